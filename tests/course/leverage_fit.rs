//! Rough Heston fitted to the normalized leverage swap.

use affine_vol::prelude::*;

use std::fs;

use proptest::{prop_assert, proptest};

use crate::support::{assert_close, assert_relative, proptest_config};

const VERSION_1: &str = r#"{
  "format": "affine-vol leverage fit",
  "version": 1,
  "parameters": {"hurst": 0.1, "rho_nu": -0.25, "lambda": 0.0},
  "report": {
    "objective": 12.5,
    "iterations": 7,
    "evaluations": 29,
    "stop": "small_improvement",
    "bounds": [{"parameter": "lambda", "side": "lower", "value": 0.0}]
  }
}"#;

fn committed(name: &str) -> Result<SwapCurve> {
    SwapCurve::load(format!("{}/data/statistics/{name}", env!("CARGO_MANIFEST_DIR")))
}

fn swaps_with(expiries: usize, leverage: impl Fn(f64) -> f64) -> Result<SwapCurve> {
    SwapCurve::new(geomspace(0.01, 3.0, expiries).into_iter().map(|expiry| SwapRow {
        expiry,
        quotes: 0,
        variance: BidMidAsk::exact(0.04),
        gamma: BidMidAsk::exact(0.04 * (1.0 + leverage(expiry))),
    }))
}

fn distance(a: LeverageParameters, b: LeverageParameters) -> f64 {
    (a.hurst - b.hurst).abs().max((a.rho_nu - b.rho_nu).abs()).max((a.lambda - b.lambda).abs())
}

#[test]
fn the_lectures_objective_and_fit() -> Result<()> {
    let swaps = committed("spx-swaps-2023-02-15-lecture.json")?;
    let printed = LeverageParameters {
        hurst: 0.511599077352271,
        rho_nu: -0.971373372486767 * 1.04560609788161,
        lambda: 2.23552496281365,
    };
    assert_relative(swaps.leverage_objective(printed)?, 11204.3325174844, 1e-9);
    let fit = swaps.fit_leverage()?;
    assert!(distance(fit.parameters, printed) < 1e-3, "{fit:?}");
    assert!(fit.report.objective <= 11204.3325, "{fit:?}");
    assert!(fit.report.bounds.is_empty());
    Ok(())
}

#[test]
fn the_accurate_fit_is_reached_from_distant_starts() -> Result<()> {
    let swaps = committed("spx-swaps-2023-02-15.json")?;
    let expected = LeverageParameters { hurst: 0.50605, rho_nu: -1.00147, lambda: 2.18465 };
    for fit in [
        swaps.fit_leverage()?,
        swaps.fit_leverage_from(LeverageParameters { hurst: 0.9, rho_nu: -5.0, lambda: 8.0 })?,
        swaps.fit_leverage_from(LeverageParameters { hurst: 0.5, rho_nu: 0.0, lambda: 0.0 })?,
    ] {
        assert!(distance(fit.parameters, expected) < 2e-5, "{fit:?}");
        assert_close(fit.report.objective, 10302.70, 0.005);
    }
    Ok(())
}

#[test]
fn erratum_rho_and_nu_are_fitted_only_as_a_product() -> Result<()> {
    let fit = committed("spx-swaps-2023-02-15-lecture.json")?.fit_leverage()?;
    assert_close(fit.model(-0.9714)?.nu, 1.0456, 1e-3);
    for rho in [-1.0, -0.9714, -0.3] {
        let leverage = fit.model(rho)?.normalized_leverage(1.0)?;
        assert_relative(leverage, fit.parameters.normalized_leverage(1.0)?, 1e-12);
    }
    for rho in [0.0, -0.0, 0.5, -1.5, f64::NAN] {
        assert!(fit.model(rho).unwrap_err().to_string().starts_with("rho = "));
    }
    Ok(())
}

/// The model's own smile knows nothing of λ′, so it decides between λ − ρν and λ − ρη.
#[test]
fn erratum_the_shifted_reversion_is_lambda_less_rho_nu() -> Result<()> {
    let rough = RoughHeston { hurst: 0.1, nu: 0.3, rho: -0.65, lambda: 1.0 };
    let model = rough.with_curve(ForwardCurve::flat(0.025))?;
    let swaps = swaps_from_smile(1.0, |k| model.implied_vol(1.0, k))?;
    assert_relative(swaps.variance, 0.025, 1e-6);

    let rho_nu = rough.rho * rough.nu;
    let shifted = rough.lambda - rho_nu;
    let formula = rho_nu / shifted * (1.0 - mittag_leffler(0.6, 2.0, -shifted)?);
    assert_close(swaps.normalized_leverage(), formula, 1e-6);
    let parameters = LeverageParameters { hurst: rough.hurst, rho_nu, lambda: rough.lambda };
    assert_relative(parameters.normalized_leverage(1.0)?, formula, 1e-11);
    Ok(())
}

proptest! {
    #![proptest_config(proptest_config(24))]

    #[test]
    fn a_models_own_swaps_give_back_its_parameters(
        hurst in 0.02..0.7_f64,
        rho_nu in -1.5..-0.05_f64,
        lambda in 0.0..5.0_f64,
    ) {
        let truth = LeverageParameters { hurst, rho_nu, lambda };
        let swaps = swaps_with(20, |expiry| truth.normalized_leverage(expiry).unwrap()).unwrap();
        let fit = swaps.fit_leverage().unwrap();
        prop_assert!(distance(fit.parameters, truth) < 1e-6, "{:?}", fit);
    }
}

#[test]
fn no_skew_or_an_upward_one_puts_rho_nu_on_its_bound() -> Result<()> {
    assert_close(swaps_with(10, |_| 0.0)?.fit_leverage()?.parameters.rho_nu, 0.0, 1e-9);
    let fit = swaps_with(10, |expiry| 0.1 * expiry)?.fit_leverage()?;
    let touched = fit.report.bounds.iter().find(|bound| bound.parameter == "rho_nu").unwrap();
    assert_eq!((touched.side, touched.value), (BoundSide::Upper, 0.0));
    assert_eq!(fit.model(-0.7)?.nu, 0.0);
    Ok(())
}

#[test]
fn too_few_expiries_or_a_start_out_of_bounds_is_an_error() -> Result<()> {
    assert!(swaps_with(2, |_| -0.1)?.fit_leverage().is_err());
    let start = LeverageParameters { hurst: 0.1, rho_nu: 0.2, lambda: 1.0 };
    let message = swaps_with(5, |_| -0.1)?.fit_leverage_from(start).unwrap_err().to_string();
    assert!(message.starts_with("rho_nu = 0.2"), "{message}");
    Ok(())
}

#[test]
fn version_1_opens_and_survives_a_round_trip() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fit.json");
    fs::write(&path, VERSION_1).unwrap();
    let mut fit = LeverageFit::load(&path)?;
    assert_eq!(fit.model(-0.5)?, RoughHeston { hurst: 0.1, nu: 0.5, rho: -0.5, lambda: 0.0 });
    assert_eq!(
        fit.report.to_string(),
        "objective 12.5 after 7 iterations and 29 evaluations; converged: the objective stopped \
         falling; lambda is on its lower bound 0"
    );
    fit.save(&path)?;
    assert_eq!(LeverageFit::load(&path)?, fit);
    assert!(SwapCurve::load(&path).is_err());

    fit.parameters.lambda = f64::NAN;
    assert!(fit.save(&path).is_err());
    fs::write(&path, VERSION_1.replace("0.1", "7.0")).unwrap();
    assert!(LeverageFit::load(&path).unwrap_err().to_string().contains("hurst = 7"));
    Ok(())
}
