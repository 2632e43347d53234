//! The committed statistics and the published fits, recomputed when the market files are present.

use affine_vol::prelude::*;

use std::env;
use std::path::{Path, PathBuf};

use crate::support::{assert_close, assert_relative};

fn committed(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data/statistics").join(name)
}

#[test]
fn the_committed_autocorrelation_is_that_of_the_market_file() -> Result<()> {
    let series = CourseData::locate()?.realized_variance(".SPX")?;
    if series.is_synthetic() {
        eprintln!("not checked: the realized variances are absent");
        return Ok(());
    }
    let fresh = Autocorrelation::of(series.until(Date::new(2019, 9, 13)?).values(), 100)?;
    let stored = Autocorrelation::load(committed("spx-autocorrelation.json"))?;
    assert_eq!((fresh.observations(), fresh.lags()), (stored.observations(), stored.lags()));
    for (&fresh, &stored) in fresh.values().iter().zip(stored.values()) {
        assert_close(fresh, stored, 1e-13);
    }
    Ok(())
}

#[test]
fn the_committed_swaps_are_those_of_the_market_file() -> Result<()> {
    let quotes = CourseData::locate()?.spx_quotes()?;
    if quotes.is_synthetic() {
        eprintln!("not checked: the SPX quotes are absent");
        return Ok(());
    }
    assert_eq!(
        quotes.report().to_string(),
        "6749 usable quotes in 7423 rows; left out: 674 one-sided"
    );
    for (method, name) in [
        (Fukasawa::Accurate, "spx-swaps-2023-02-15.json"),
        (Fukasawa::Lecture, "spx-swaps-2023-02-15-lecture.json"),
    ] {
        let (fresh, stored) = (method.swaps(&quotes)?, SwapCurve::load(committed(name))?);
        assert_eq!(fresh.expiries(), stored.expiries());
        for (fresh, stored) in fresh.rows().iter().zip(stored.rows()) {
            assert_eq!(fresh.quotes, stored.quotes);
            for (fresh, stored) in [(fresh.variance, stored.variance), (fresh.gamma, stored.gamma)]
            {
                assert_relative(fresh.bid, stored.bid, 1e-10);
                assert_relative(fresh.mid, stored.mid, 1e-10);
                assert_relative(fresh.ask, stored.ask, 1e-10);
            }
        }
    }
    Ok(())
}

/// Checks a fit to the digits given, if the file is in `AFFINE_VOL_DATA`.
fn check_fit(name: &str, expected: LeverageParameters, objective: f64) -> Result<()> {
    let path = env::var_os("AFFINE_VOL_DATA").map(|folder| Path::new(&folder).join(name));
    let Some(path) = path.filter(|path| path.is_file()) else {
        eprintln!("not checked: {name} is absent");
        return Ok(());
    };
    let swaps = Fukasawa::Accurate.swaps(&MarketFile::new(path).quotes()?)?;
    let fit = swaps.fit_leverage()?;
    assert_close(fit.parameters.hurst, expected.hurst, 5e-5);
    assert_close(fit.parameters.rho_nu, expected.rho_nu, 5e-5);
    assert_close(fit.parameters.lambda, expected.lambda, 5e-4);
    assert_close(fit.report.objective, objective, 5e-3);
    assert!(swaps.smooth_curve()?.repairs.is_empty());
    Ok(())
}

#[test]
fn the_leverage_fit_of_19_may_2017() -> Result<()> {
    let expected = LeverageParameters { hurst: 0.0120, rho_nu: -0.3181, lambda: 1.002 };
    check_fit("spx_vols_20170519.rData", expected, 11098.71)
}

#[test]
fn the_leverage_fit_of_24_april_2017() -> Result<()> {
    let expected = LeverageParameters { hurst: 0.2251, rho_nu: -0.4398, lambda: 1.591 };
    check_fit("spxVols20170424.csv", expected, 5386.73)
}
