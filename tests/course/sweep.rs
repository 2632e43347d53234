//! Seeded sweeps over the whole range of parameters.

use affine_vol::prelude::*;
use proptest::prelude::*;

use crate::support::*;

fn log_uniform(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low.ln()..high.ln()).prop_map(f64::exp)
}

prop_compose! {
    fn parameters(hurst: std::ops::Range<f64>)(
        hurst in hurst,
        nu in prop_oneof![1 => Just(0.0), 12 => log_uniform(0.01, 3.0)],
        rho in prop_oneof![1 => Just(-1.0), 1 => Just(1.0), 12 => -0.99..0.99],
        lambda in prop_oneof![1 => Just(0.0), 2 => log_uniform(0.01, 20.0)],
    ) -> RoughHeston {
        RoughHeston { hurst, nu, rho, lambda }
    }
}

/// From an hour to 30 years.
fn expiry() -> impl Strategy<Value = f64> {
    log_uniform(1.0 / 8766.0, 30.0)
}

fn strikes(variance: f64) -> Vec<f64> {
    linspace(-6.0, 6.0, 13).iter().map(|z| z * variance.sqrt()).collect()
}

/// Calls fall with the strike and are convex in it, to within their stated errors.
fn assert_free_of_arbitrage(smile: &Smile) {
    let call = |p: &SmilePoint| p.otm_price + (-p.log_strike.exp_m1()).max(0.0);
    let slope = |pair: &[SmilePoint]| {
        let width = pair[1].log_strike.exp() - pair[0].log_strike.exp();
        (
            (call(&pair[1]) - call(&pair[0])) / width,
            (pair[0].price_error + pair[1].price_error + 1e-15) / width,
        )
    };
    let slopes: Vec<(f64, f64)> = smile.points().windows(2).map(slope).collect();
    assert!(
        slopes.iter().all(|(slope, error)| (-1.0 - error..=*error).contains(slope)),
        "{smile:?}"
    );
    assert!(
        slopes.windows(2).all(|pair| pair[1].0 - pair[0].0 >= -pair[0].1 - pair[1].1),
        "{smile:?}"
    );
}

fn assert_errors_are_bounded(smile: &Smile, better: &Smile) {
    for (a, b) in smile.points().iter().zip(better.points()) {
        assert!(
            (a.otm_price - b.otm_price).abs() <= a.price_error + b.price_error,
            "{a:?} against {b:?}"
        );
        if let (Some(x), Some(y)) = (a.implied_vol, b.implied_vol) {
            assert!(
                x.is_finite() && (x - y).abs() <= a.vol_error + b.vol_error,
                "{a:?} against {b:?}"
            );
        }
    }
}

proptest! {
    #![proptest_config(proptest_config(150))]

    #[test]
    fn rough_smiles_are_sound_and_their_errors_bounded(rough in parameters(0.001..0.5), xi in log_uniform(0.002, 0.5), expiry in expiry()) {
        let (model, k) = (rough.with_curve(ForwardCurve::flat(xi))?, strikes(xi * expiry));
        let smile = match model.smile(expiry, &k) {
            // With perfect correlation the transform can decay too slowly to follow.
            Err(Error::Numerical { .. }) if rough.rho.abs() == 1.0 => return Ok(()),
            smile => smile?,
        };
        assert_free_of_arbitrage(&smile);
        if rough.rho.abs() < 1.0 {
            prop_assert!(smile.points()[3..10].iter().all(|point| point.implied_vol.is_some()), "{smile:?}");
        }
        assert_errors_are_bounded(&model.solved_by(Solver::Accurate { tolerance: 1e-5 }).smile(expiry, &k)?, &smile);
        if let Ok(better) = model.solved_by(Solver::Accurate { tolerance: 1e-11 }).smile(expiry, &k) {
            assert_errors_are_bounded(&smile, &better);
        }
        for a in [Complex64::ZERO, -I] {
            assert_complex(model.characteristic(expiry, a)?, Complex64::ONE, 1e-14);
        }
    }

    #[test]
    fn errors_bound_the_distance_to_the_closed_form(rough in parameters(0.1..0.2), v0 in log_uniform(0.002, 0.5), expiry in expiry()) {
        let heston = Heston { v0, v_bar: 0.04, lambda: rough.lambda, eta: rough.nu, rho: rough.rho };
        let k = strikes(heston.curve().integral(expiry)?);
        let exact = heston.smile(expiry, &k)?;
        assert_free_of_arbitrage(&exact);
        prop_assert!(exact.points()[6].implied_vol.is_some());
        match heston.to_affine()?.smile(expiry, &k) {
            Ok(solved) => assert_errors_are_bounded(&solved, &exact),
            Err(error) => prop_assert!(rough.rho.abs() == 1.0, "{error}"),
        }
    }

    /// Above ½ no probability law need stand behind the transform, so a refusal is an answer.
    #[test]
    fn smooth_kernels_give_bounded_errors_or_a_refusal(rough in parameters(0.5..1.0), xi in log_uniform(0.002, 0.5), expiry in expiry()) {
        let (model, k) = (rough.with_curve(ForwardCurve::flat(xi))?, strikes(xi * expiry));
        match model.smile(expiry, &k) {
            Ok(smile) => {
                assert_free_of_arbitrage(&smile);
                assert_errors_are_bounded(&model.solved_by(Solver::Accurate { tolerance: 1e-5 }).smile(expiry, &k)?, &smile);
            }
            Err(error) => prop_assert!(rough.nu * expiry.powf(rough.hurst) > 0.1 * xi.sqrt() || rough.rho.abs() > 0.7 || rough.lambda * expiry > 5.0, "{error}"),
        }
    }

    #[test]
    fn the_lectures_solvers_never_give_nan(rough in parameters(0.001..1.0), expiry in expiry(), order in 2..=6_usize, steps in 1..60_usize) {
        let model = rough.with_curve(ForwardCurve::flat(0.04))?;
        for solver in [Solver::Pade(order), Solver::Adams(steps), Solver::ExplicitAdams(steps), Solver::AdamsRichardson(steps)] {
            for point in model.solved_by(solver).smile(expiry, &strikes(0.04 * expiry)).iter().flat_map(Smile::points) {
                prop_assert!((point.otm_price + point.price_error + point.implied_vol.unwrap_or(0.0)).is_finite());
            }
        }
    }
}
