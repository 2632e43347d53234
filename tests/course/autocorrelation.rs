//! Dates, series, the sample autocorrelation and its two fits.

use affine_vol::prelude::*;

use std::fs;

use proptest::{prop_assert, prop_assert_eq, proptest};

use crate::support::{assert_close, assert_relative, proptest_config};

fn spx() -> Result<Autocorrelation> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/data/statistics/spx-autocorrelation.json");
    Autocorrelation::load(path)
}

fn open(observations: usize, values: &[f64]) -> Result<Autocorrelation> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("acf.json");
    let text = format!(
        r#"{{"format": "affine-vol autocorrelation", "version": 1,
            "observations": {observations}, "values": {values:?}}}"#
    );
    fs::write(&path, text).unwrap();
    Autocorrelation::load(&path)
}

fn september(day: u32) -> Date {
    Date::new(2019, 9, day).unwrap()
}

#[test]
fn dates_follow_the_gregorian_calendar() -> Result<()> {
    assert_eq!(Date::from_unix_days(0)?.to_string(), "1970-01-01");
    assert_eq!(format!("{:?}", Date::from_unix_days(-1)?), "1969-12-31");
    assert_eq!(september(13).unix_days(), 18152);
    assert_eq!(Date::new(2000, 2, 29)?.unix_days(), 11016);
    assert_eq!(Date::new(2020, 7, 2)?.decimal_year(), 2020.5);
    for (year, month, day) in [(1900, 2, 29), (2019, 13, 1), (2019, 4, 31), (2019, 1, 0), (0, 1, 1)]
    {
        assert!(Date::new(year, month, day).is_err(), "{year}-{month}-{day}");
    }
    assert!(Date::from_unix_days(i64::MAX).is_err() && Date::from_unix_days(i64::MIN).is_err());
    Ok(())
}

proptest! {
    #![proptest_config(proptest_config(256))]

    #[test]
    fn day_numbers_and_dates_correspond(days in -719_162_i64..2_932_896) {
        let date = Date::from_unix_days(days).unwrap();
        prop_assert_eq!(date.unix_days(), days);
        prop_assert_eq!(Date::new(date.year(), date.month(), date.day()).unwrap(), date);
        prop_assert!(date < Date::from_unix_days(days + 1).unwrap());
    }
}

#[test]
fn a_series_accounts_for_every_row() -> Result<()> {
    let rows = [(13, Some(1.0)), (9, Some(0.0)), (12, None), (10, Some(2.0)), (13, Some(1.0))];
    let series = Series::new("rv", rows.map(|(day, value)| (september(day), value)))?;
    assert_eq!(series.dates(), [9, 10, 13].map(september));
    assert_eq!(series.values(), [0.0, 2.0, 1.0]);

    let logs = series.log();
    assert_eq!(logs.values(), [2f64.ln(), 0.0]);
    assert_eq!(
        logs.report().to_string(),
        "2 observations; left out: 1 missing, 1 duplicate, 1 zero or negative under the logarithm"
    );
    let early = series.until(september(10));
    assert_eq!(early.values(), [0.0, 2.0]);
    assert!(early.report().is_clean());
    assert!(series.until(september(1)).is_empty());
    Ok(())
}

#[test]
fn a_bad_value_is_refused_with_its_date() {
    let series = |values: [f64; 2]| Series::new("rv", values.map(|x| (september(9), Some(x))));
    for refused in [series([1.0, 2.0]), series([f64::NAN; 2])] {
        assert!(refused.unwrap_err().to_string().contains("2019-09-09"));
    }
    assert_eq!(series([-1.0; 2]).unwrap().log().report().not_positive, 1);
}

#[test]
fn the_synthetic_series_is_seeded_marked_and_persistent() -> Result<()> {
    let series = Series::synthetic(".SPX", 1)?;
    assert_eq!(series, Series::synthetic(".SPX", 1)?);
    assert_ne!(series.values(), Series::synthetic(".SPX", 2)?.values());
    assert!(series.until(september(13)).log().is_synthetic());
    assert!(series.dates().contains(&september(13)) && !series.dates().contains(&september(14)));

    let acf = Autocorrelation::of(series.log().values(), 100)?;
    assert!(acf.values()[0] > 0.6 && acf.values()[99] < 0.5);
    let hurst = acf.fit_rough()?.parameters.hurst;
    assert!((0.05..0.35).contains(&hurst), "{hurst}");
    Ok(())
}

#[test]
fn the_autocorrelation_is_rs_acf_in_any_units() -> Result<()> {
    for unit in [1.0, -1e-200, 1e300] {
        let acf = Autocorrelation::of(&[1.0, 2.0, 3.0, 4.0, 5.0].map(|x: f64| x * unit), 4)?;
        assert_eq!(acf.lags(), [1.0, 2.0, 3.0, 4.0]);
        for (&actual, expected) in acf.values().iter().zip([0.4, -0.1, -0.4, -0.4]) {
            assert_close(actual, expected, 1e-14);
        }
    }
    Ok(())
}

#[test]
fn series_without_an_autocorrelation_are_refused() -> Result<()> {
    assert!(Autocorrelation::of(&[], 1).is_err());
    assert!(Autocorrelation::of(&[0.1; 9], 1).is_err());
    assert!(Autocorrelation::of(&[1.0, f64::NAN, 2.0], 1).is_err());
    assert!(Autocorrelation::of(&[1.0, 3.0, 2.0], 0).is_err());
    assert!(Autocorrelation::of(&[1.0, 3.0, 2.0], 3).is_err());
    assert!(Autocorrelation::of(&[1.0, 3.0, 2.0], 1)?.fit_heston().is_err());
    Ok(())
}

#[test]
fn the_lectures_heston_objective_and_fit() -> Result<()> {
    let acf = spx()?;
    assert_eq!((acf.observations(), acf.values().len()), (4944, 100));
    let objective = acf.heston_objective(ExponentialDecay { rho0: 0.6, lambda: 5.0 })?;
    assert_close(objective, 131.343742123962, 1e-9);

    let fit = acf.fit_heston()?;
    assert_relative(fit.parameters.rho0, 0.590911, 1e-5);
    assert_relative(fit.parameters.lambda, 4.49473, 1e-5);
    assert!(fit.report.objective <= 105.351901415746 + 1e-10, "{}", fit.report);
    assert_eq!(fit.report.objective, acf.heston_objective(fit.parameters)?);
    assert!(fit.report.bounds.is_empty());
    Ok(())
}

#[test]
fn the_lectures_rough_objective_and_fit() -> Result<()> {
    let acf = spx()?;
    let objective = acf.rough_objective(RoughDecay { hurst: 0.1, scale: 20.0 })?;
    assert_relative(objective, 479.893870983545, 1e-8);

    let fit = acf.fit_rough()?;
    assert_relative(fit.parameters.alpha(), 0.633316, 1e-4);
    assert_relative(fit.parameters.scale, 13.6592, 1e-3);
    // R's optimiser stopped short: SciPy, on the same objective, also ends here.
    assert_close(fit.parameters.scale, 13.6627, 1e-4);
    assert!(fit.report.objective <= 327.261726, "{}", fit.report);
    Ok(())
}

/// With 2α − 1 in the denominator, as printed, it would start at 25.
#[test]
fn erratum_the_rough_autocorrelation_starts_at_one() -> Result<()> {
    assert_close(RoughDecay { hurst: 0.1, scale: 20.0 }.at(0.0)?, 1.0, 1e-12);
    Ok(())
}

#[test]
fn each_fit_recovers_its_own_model() -> Result<()> {
    let lags = linspace(1.0, 60.0, 60);
    let heston = ExponentialDecay { rho0: 0.25, lambda: 40.0 };
    let values = lags.iter().map(|&lag| heston.at(lag)).collect::<Result<Vec<f64>>>()?;
    let found = open(1000, &values)?.fit_heston()?.parameters;
    assert_relative(found.rho0, heston.rho0, 1e-7);
    assert_relative(found.lambda, heston.lambda, 1e-7);

    let rough = RoughDecay { hurst: 0.3, scale: 90.0 };
    let values = lags.iter().map(|&lag| rough.at(lag)).collect::<Result<Vec<f64>>>()?;
    let found = open(1000, &values)?.fit_rough()?.parameters;
    assert_relative(found.hurst, rough.hurst, 1e-7);
    assert_relative(found.scale, rough.scale, 1e-6);
    Ok(())
}

#[test]
fn a_rising_autocorrelation_puts_lambda_on_its_bound() -> Result<()> {
    let fit = open(100, &[0.2, 0.3, 0.4])?.fit_heston()?;
    assert_close(fit.parameters.rho0, 0.3, 1e-6);
    assert!(fit.report.to_string().contains("lambda is on its lower bound 0"), "{}", fit.report);
    Ok(())
}

#[test]
fn version_1_opens_and_impossible_contents_do_not() -> Result<()> {
    let acf = open(5, &[0.4, -0.1])?;
    assert_eq!((acf.observations(), acf.values()), (5, [0.4, -0.1].as_slice()));
    for refused in [open(5, &[1.5]), open(5, &[]), open(2, &[0.4, -0.1])] {
        assert!(refused.unwrap_err().to_string().contains("acf.json"));
    }
    Ok(())
}

#[test]
fn saving_and_loading_changes_no_digit() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("acf.json");
    let acf = Autocorrelation::of(Series::synthetic("rv", 3)?.values(), 50)?;
    acf.save(&path)?;
    assert_eq!(Autocorrelation::load(&path)?, acf);
    Ok(())
}
