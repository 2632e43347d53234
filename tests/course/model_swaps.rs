//! Variance, gamma and leverage swaps in the model.

use affine_vol::prelude::*;
use proptest::prelude::*;

use crate::support::{assert_close, assert_relative, proptest_config};

const ROUGH: RoughHeston = RoughHeston { hurst: 0.1, nu: 0.4, rho: -0.65, lambda: 1.0 };

const ROUTES: [SwapMethod; 3] =
    [SwapMethod::Forest(60), SwapMethod::MittagLeffler, SwapMethod::Convolution];

fn flat() -> ForwardCurve {
    ForwardCurve::flat(0.04)
}

fn sloped() -> ForwardCurve {
    ForwardCurve::from_fn(|t| 0.04 - 0.02 * (-3.0 * t).exp())
}

#[test]
fn the_three_routes_agree_on_flat_sloped_and_stepwise_curves() -> Result<()> {
    let steps = ForwardCurve::stepwise(&[0.1, 0.7, 2.0], &[0.02, 0.05, 0.03]);
    for curve in [flat(), sloped(), steps] {
        // λ′ is positive in the first two, then zero, then negative.
        for (rho, lambda) in [(-0.65, 0.0), (-0.65, 1.0), (0.5, 0.2), (0.9, 0.1)] {
            let model = RoughHeston { rho, lambda, ..ROUGH }.with_curve(curve.clone())?;
            let exact = model.swaps(1.5)?;
            assert_relative(exact.variance, curve.integral(1.5)? / 1.5, 1e-14);
            assert_close(exact.gamma - exact.variance, exact.leverage, 1e-16);
            for route in [SwapMethod::Forest(30), SwapMethod::Convolution] {
                assert_relative(model.swaps_by(route, 1.5)?.leverage, exact.leverage, 1e-9);
            }
        }
    }
    Ok(())
}

#[test]
fn under_the_share_measure_hestons_variance_reverts_at_lambda_less_rho_nu() -> Result<()> {
    let heston = Heston { v0: 0.09, ..Heston::BCC };
    let reversion = heston.lambda - heston.rho * heston.eta;
    let level = heston.lambda * heston.v_bar / reversion;
    let exact = level + (heston.v0 - level) * (1.0 - (-2.0 * reversion).exp()) / (2.0 * reversion);
    for route in ROUTES {
        assert_relative(heston.to_affine()?.swaps_by(route, 2.0)?.gamma, exact, 1e-10);
    }
    Ok(())
}

#[test]
fn the_normalized_leverage_has_the_lectures_forms() -> Result<()> {
    let (rho_nu, y) = (-0.26, 3.0_f64.powf(0.6));
    let without = RoughHeston { lambda: 0.0, ..ROUGH }.normalized_leverage(3.0)?;
    assert_relative(without, mittag_leffler(0.6, 2.0, rho_nu * y)? - 1.0, 1e-12);
    let with = rho_nu / 1.26 * (1.0 - mittag_leffler(0.6, 2.0, -1.26 * y)?);
    assert_relative(ROUGH.normalized_leverage(3.0)?, with, 1e-10);
    assert_relative(ROUGH.with_curve(flat())?.swaps(3.0)?.normalized_leverage(), with, 1e-10);

    let balanced = RoughHeston { rho: 0.5, lambda: 0.2, ..ROUGH };
    assert_relative(balanced.normalized_leverage(3.0)?, 0.2 * y / gamma(2.6), 1e-14);
    assert_eq!(ROUGH.normalized_leverage(0.0)?, 0.0);
    Ok(())
}

#[test]
fn a_truncated_forest_is_a_partial_sum_of_the_series() -> Result<()> {
    let model = RoughHeston { lambda: 0.0, ..ROUGH }.with_curve(flat())?;
    let x = -0.26 * 3.0_f64.powf(0.6);
    let mut sum = 0.0;
    for order in 0..=3 {
        let swaps = model.swaps_by(SwapMethod::Forest(order), 3.0)?;
        assert_close(swaps.normalized_leverage(), sum, 1e-10);
        let k = order as f64 + 1.0;
        sum += x.powi(order as i32 + 1) / gamma(2.0 + 0.6 * k);
    }
    Ok(())
}

#[test]
fn another_kernel_takes_the_forest_and_the_convolution() -> Result<()> {
    let kernel = GammaKernel { hurst: 0.1, nu: 0.4, lambda: 2.0 };
    let model = AffineModel::new(kernel, -0.65, flat())?;
    // Damping commutes with convolution, so the resolvent is the power law's times exp(−λτ).
    let resolvent = MittagLefflerKernel { hurst: 0.1, nu: 0.26, lambda: 0.26 };
    let weighted = |t: f64| (1.0 - t) * (-2.0 * t).exp() * resolvent.value(t).unwrap();
    let exact = -0.04 * integrate(weighted, 0.0, 1.0)?;
    assert_relative(model.swaps(1.0)?.leverage, exact, 1e-9);
    assert_relative(model.swaps_by(SwapMethod::Forest(20), 1.0)?.leverage, exact, 1e-9);
    assert!(model.swaps_by(SwapMethod::MittagLeffler, 1.0).is_err());
    Ok(())
}

#[test]
fn fukasawas_formulas_recover_the_swaps_from_the_models_smile() -> Result<()> {
    let model = RoughHeston { nu: 0.2, ..ROUGH }.with_curve(sloped())?;
    let exact = model.swaps(0.5)?;
    let from_smile = swaps_from_smile(0.5, |k| model.implied_vol(0.5, k))?;
    assert_relative(from_smile.variance, exact.variance, 1e-6);
    assert_relative(from_smile.gamma, exact.gamma, 1e-6);
    Ok(())
}

#[test]
fn leverage_needs_correlation_vol_of_vol_and_variance() -> Result<()> {
    for model in [
        RoughHeston { rho: 0.0, ..ROUGH }.with_curve(sloped())?,
        RoughHeston { nu: 0.0, lambda: 0.0, ..ROUGH }.with_curve(sloped())?,
        ROUGH.with_curve(ForwardCurve::flat(0.0))?,
    ] {
        for route in ROUTES {
            let swaps = model.swaps_by(route, 1.0)?;
            assert_eq!((swaps.leverage, swaps.normalized_leverage()), (0.0, 0.0));
        }
    }
    Ok(())
}

#[test]
fn bad_input_and_overflow_are_errors() -> Result<()> {
    let model = ROUGH.with_curve(flat())?;
    for expiry in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(model.swaps(expiry).unwrap_err().to_string().contains("expiry"));
    }
    assert!(model.swaps_by(SwapMethod::Forest(usize::MAX), 1.0).is_err());
    assert!(RoughHeston { rho: -1.5, ..ROUGH }.normalized_leverage(1.0).is_err());
    assert!(RoughHeston { rho: 1.0, nu: 50.0, ..ROUGH }.normalized_leverage(100.0).is_err());
    Ok(())
}

proptest! {
    #![proptest_config(proptest_config(24))]

    #[test]
    fn the_convolution_equation_matches_the_closed_form(
        hurst in 0.01_f64..0.8,
        nu in 0.05_f64..1.2,
        rho in -1.0_f64..0.5,
        lambda in 0.0_f64..4.0,
        expiry in 0.003_f64..5.0,
    ) {
        let rough = RoughHeston { hurst, nu, rho, lambda };
        let swaps = rough.with_curve(flat()).unwrap().swaps_by(SwapMethod::Convolution, expiry);
        let exact = rough.normalized_leverage(expiry).unwrap();
        assert_relative(swaps.unwrap().normalized_leverage(), exact, 1e-8);
    }
}
