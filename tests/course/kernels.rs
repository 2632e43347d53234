//! Special functions, kernels, curves and the covariances of variance.

use affine_vol::prelude::*;

use crate::support::*;

#[test]
fn mittag_leffler_matches_mpmath() {
    for row in reference("mittag_leffler.csv") {
        let value =
            mittag_leffler(row.number("alpha"), row.number("beta"), row.number("z")).unwrap();
        // Just above α = 1 the function is small after crossing zero, and the error is absolute.
        let floor = if row.text("alpha") == "1.0116" { 2e-17 } else { 0.0 };
        assert_close(value, row.number("value"), 1e-14 * row.number("value").abs() + floor);
    }
}

#[test]
fn mittag_leffler_hard_cases() {
    assert_relative(mittag_leffler(0.5, 1.0, -30.0).unwrap(), 0.01879588886141675, 1e-14);
    assert_relative(mittag_leffler(0.125, 1.0, -1.0 + 1e-12).unwrap(), 0.4819520815352996, 1e-14);
    assert_refused(mittag_leffler(0.5, 1.0, 1e6), "beyond the range");
    assert_refused(mittag_leffler(0.5, 1.0, f64::NAN), "z = NaN");
}

#[test]
fn mittag_leffler_keeps_its_recurrence_across_its_methods() {
    for alpha in [0.5, 0.51, 0.75, 0.999, 1.0, 1.001, 1.3, 1.5] {
        for (z, beta) in
            geomspace(0.1, 1e5, 60).into_iter().flat_map(|x| [(-x, 1.0), (-x, 2.0), (-x, alpha)])
        {
            let e = |beta| mittag_leffler(alpha, beta, z).unwrap();
            assert_close(e(beta), 1.0 / gamma(beta) + z * e(alpha + beta), 2e-12);
        }
    }
}

#[test]
fn erratum_mittag_leffler_is_positive_at_large_argument() {
    assert_relative(mittag_leffler(0.55, 1.0, -1e6).unwrap(), 1e-6 / gamma(0.45), 1e-5);
}

#[test]
fn closed_form_integrals_match_quadrature() {
    fn compare(kernel: impl Kernel + Copy) {
        for tau in [1e-3, 0.5, 7.0] {
            assert_relative(
                kernel.integral(tau).unwrap(),
                Opaque(kernel).integral(tau).unwrap(),
                1e-11,
            );
            assert_relative(
                kernel.square_integral(tau).unwrap(),
                Opaque(kernel).square_integral(tau).unwrap(),
                1e-11,
            );
        }
    }
    for lambda in [0.0, 1e-9, 2.0] {
        compare(ExponentialKernel { eta: 0.4, lambda });
        for hurst in [0.001, 0.1, 0.5, 0.8] {
            compare(PowerLawKernel { hurst, nu: 0.4 });
            compare(GammaKernel { hurst, nu: 0.4, lambda });
            compare(MittagLefflerKernel { hurst, nu: 0.4, lambda });
        }
    }
    let classical = MittagLefflerKernel { hurst: 0.5, nu: 0.4, lambda: 3.0 };
    assert_relative(classical.value(2.0).unwrap(), 0.4 * (-6.0_f64).exp(), 1e-13);
}

#[test]
fn the_fractional_integral_of_a_power_is_a_power() {
    for alpha in [0.01, 0.55, 1.0, 2.5] {
        let expected = gamma(1.5) / gamma(1.5 + alpha) * 2_f64.powf(0.5 + alpha);
        assert_relative(fractional_integral(f64::sqrt, alpha, 2.0).unwrap(), expected, 1e-11);
    }
}

#[test]
fn curves_integrate_to_their_closed_forms() {
    let heston = Heston { v0: 0.09, ..Heston::BCC }.curve();
    assert_relative(
        heston.integral(2.0).unwrap(),
        0.08 + 0.05 * (1.0 - (-2.3_f64).exp()) / 1.15,
        1e-13,
    );
    let steps = ForwardCurve::stepwise(&[0.5, 1.0], &[0.02, 0.04]);
    assert_eq!([0.5, 0.6, 9.0].map(|t| steps.value(t).unwrap()), [0.02, 0.04, 0.04]);
    let own = ForwardCurve::from_fn(|t| if t <= 0.5 { 0.02 } else { 0.04 });
    assert_refused(own.integral(1.3), "kink");
    assert_relative(
        own.with_breaks(&[0.5]).integral(1.3).unwrap(),
        steps.integral(1.3).unwrap(),
        1e-13,
    );
}

#[test]
fn bad_kernels_and_curves_are_named() {
    let rough = RoughHeston { hurst: 0.1, nu: 0.3, rho: -0.5, lambda: 0.0 };
    let flat = || ForwardCurve::flat(0.04);
    assert_refused(
        RoughHeston { hurst: 0.0, ..rough }.with_curve(flat()),
        "hurst = 0 is not allowed: it must be in (0, 1]",
    );
    assert_refused(RoughHeston { nu: f64::NAN, ..rough }.with_curve(flat()), "nu = NaN");
    assert_refused(RoughHeston { rho: -1.2, ..rough }.with_curve(flat()), "rho = -1.2");
    assert_refused(RoughHeston { lambda: -1.0, ..rough }.with_curve(flat()), "lambda = -1");
    assert_refused(rough.with_curve(ForwardCurve::flat(-0.1)), "xi = -0.1");
    assert_refused(rough.with_curve(ForwardCurve::stepwise(&[1.0, 0.5], &[0.1, 0.1])), "rising");
    assert_refused(rough.with_curve(ForwardCurve::stepwise(&[1.0], &[])), "levels has 0");
    let falling = rough.with_curve(ForwardCurve::from_fn(|t| 0.04 - t)).unwrap();
    assert_refused(falling.smile(1.0, &[0.0]), "at t =");
}

#[test]
fn variance_of_variance_matches_the_closed_forms() {
    // The variance of the square-root process. With v₀ ≠ v̄ it tells κ(T − s)² from κ(s − t)².
    let Heston { v_bar, lambda, eta, .. } = Heston::BCC;
    let (v0, decay) = (0.09, (-2.0 * lambda).exp());
    let exact =
        eta * eta / lambda * (v0 * (decay - decay * decay) + 0.5 * v_bar * (1.0 - decay).powi(2));
    let model = Heston { v0, ..Heston::BCC }.to_affine().unwrap();
    assert_relative(model.variance_of_variance(2.0).unwrap(), exact, 1e-12);
    assert_relative(
        model.variance_autocovariance(2.0, 0.3).unwrap(),
        exact * (-0.3 * lambda).exp(),
        1e-12,
    );

    let rough = RoughHeston { hurst: 0.01, nu: 0.3, rho: 0.0, lambda: 0.0 }
        .with_curve(ForwardCurve::flat(0.04))
        .unwrap();
    let variance = 0.09 * 0.04 * 2_f64.powf(0.02) / (0.02 * gamma(0.51).powi(2));
    assert_relative(rough.variance_of_variance(2.0).unwrap(), variance, 1e-11);
    assert_relative(
        rough.variance_autocovariance(2.0, 0.5).unwrap(),
        variance * rough_autocorrelation(0.01, 0.25).unwrap(),
        1e-11,
    );
}

#[test]
fn erratum_g_has_two_alpha_less_one_in_the_numerator() {
    assert_relative(rough_autocorrelation(0.1, 0.0).unwrap(), 1.0, 1e-12);
    // The hypergeometric series ₂F₁(1 − α, α; α + 1; −1/Δ).
    let (alpha, lag, mut term, mut sum) = (0.6, 4.0_f64, 1.0, 0.0);
    for n in (0..40).map(f64::from) {
        sum += term;
        term *= -(1.0 - alpha + n) * (alpha + n) / ((alpha + 1.0 + n) * (n + 1.0) * lag);
    }
    let exact = (2.0 * alpha - 1.0) / alpha * lag.powf(alpha - 1.0) * sum;
    assert_relative(rough_autocorrelation(0.1, lag).unwrap(), exact, 1e-12);
}

#[test]
fn the_slides_eta_is_their_nu() {
    assert_close(slides_model().as_rough_heston().unwrap().nu, 0.4089, 5e-5);
}
