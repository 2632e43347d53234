//! The fit to a whole surface.

use affine_vol::prelude::*;

use crate::support::*;

const TRUTH: RoughHeston = RoughHeston { hurst: 0.12, nu: 0.35, rho: -0.7, lambda: 0.8 };

fn curve() -> ForwardCurve {
    ForwardCurve::stepwise(&[0.1, 0.5, 2.0], &[0.02, 0.03, 0.04])
}

fn surface(vol: impl Fn(f64, f64) -> f64) -> Quotes {
    let mut rows = Vec::new();
    for expiry in [0.02_f64, 0.1, 0.5, 2.0] {
        for k in linspace(-0.5, 0.25, 7).iter().map(|z| z * expiry.sqrt()) {
            let vol = vol(expiry, k);
            rows.push(Quote {
                expiry,
                strike: 100.0 * k.exp(),
                forward: 100.0,
                bid: Some(vol - 0.002),
                ask: Some(vol + 0.002),
            });
        }
    }
    Quotes::new(rows).unwrap()
}

fn surface_of(rough: RoughHeston) -> Quotes {
    let model = rough.with_curve(curve()).unwrap();
    surface(|expiry, k| model.implied_vol(expiry, k).unwrap())
}

fn assert_recovers(calibration: &Calibration, truth: RoughHeston) -> SurfaceFit {
    let fit = calibration.fit(&surface_of(truth), &curve()).unwrap();
    let values = |p: RoughHeston| [p.hurst, p.nu, p.rho, p.lambda];
    values(fit.parameters)
        .into_iter()
        .zip(values(truth))
        .for_each(|(found, known)| assert_close(found, known, 1e-6));
    assert!(
        fit.errors.rms < 1e-7
            && fit.errors.by_expiry.iter().all(|errors| errors.within_spread == 1.0)
    );
    fit
}

#[test]
fn known_parameters_are_recovered_from_distant_starts_with_any_weights() {
    let starts = [
        (RoughHeston { hurst: 0.49, nu: 2.0, rho: 0.5, lambda: 10.0 }, Weights::Equal),
        (RoughHeston { hurst: 0.01, nu: 0.02, rho: -0.95, lambda: 0.0 }, Weights::Spread),
        (RoughHeston { hurst: 0.6, nu: 0.1, rho: 0.0, lambda: 3.0 }, Weights::Vega),
    ];
    for (start, weights) in starts {
        assert!(
            assert_recovers(&Calibration::rough().starting_at(start).weights(weights), TRUTH)
                .report
                .bounds
                .is_empty()
        );
    }
}

#[test]
fn classical_heston_is_the_same_code_and_ranges_are_counted() {
    let calibration = Calibration::classical().expiries(0.05..=5.0).log_strikes(-0.6..=1.0);
    let fit = assert_recovers(&calibration, RoughHeston { hurst: 0.5, nu: 0.6, ..TRUTH });
    assert_eq!(
        (fit.errors.quotes, fit.errors.out_of_range, fit.errors.by_expiry.len()),
        (20, 8, 3)
    );
    assert_refused(
        calibration.deviations(50.0..=60.0).fit(&surface_of(TRUTH), &curve()),
        "28 lie outside",
    );
    assert_refused(
        Calibration::rough().fix(ModelParameter::Rho, -2.0).fit(&surface_of(TRUTH), &curve()),
        "rho = -2",
    );
}

#[test]
fn a_flat_surface_ends_on_a_bound_and_says_so() {
    let fit = Calibration::rough().fit(&surface(|_, _| 0.2), &ForwardCurve::flat(0.04)).unwrap();
    assert!(fit.errors.rms < 1e-6, "{fit:?}");
    assert!(
        fit.report
            .bounds
            .iter()
            .any(|bound| bound.parameter == "nu" && bound.side == BoundSide::Lower),
        "{fit:?}"
    );
}

#[test]
fn a_fit_is_saved_whole_and_version_one_still_opens() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fit.json");
    let fit = assert_recovers(&Calibration::rough().fix(ModelParameter::Lambda, 0.8), TRUTH);
    fit.save(&path).unwrap();
    assert_eq!(SurfaceFit::load(&path).unwrap(), fit);

    let frozen = include_str!("surface-fit-v1.json");
    std::fs::write(&path, frozen).unwrap();
    let old = SurfaceFit::load(&path).unwrap();
    assert_eq!((old.parameters, old.errors.by_expiry[0].quotes), (TRUTH, 7));
    std::fs::write(&path, frozen.replace("\"version\": 1", "\"version\": 2")).unwrap();
    assert_refused(SurfaceFit::load(&path), "version 2");
}

/// Each SPX day in the folder that `AFFINE_VOL_DATA` names, with the default settings.
#[cfg(feature = "market")]
#[test]
fn every_real_day_is_fitted_without_tuning() {
    let Some(folder) = std::env::var_os("AFFINE_VOL_DATA").filter(|folder| !folder.is_empty())
    else {
        return eprintln!("skipped: AFFINE_VOL_DATA is not set");
    };
    for (name, required) in [
        ("spx_implied_vol_20230215.csv", true),
        ("spx_vols_20170519.rData", false),
        ("spxVols20170424.csv", false),
    ] {
        let path = std::path::Path::new(&folder).join(name);
        if required || path.exists() {
            let quotes = MarketFile::new(path).quotes().unwrap();
            let curve = Fukasawa::default().swaps(&quotes).unwrap().stepwise_curve().unwrap().curve;
            let [rough, classical] = [Calibration::rough(), Calibration::classical()]
                .map(|settings| settings.fit(&quotes, &curve).unwrap());
            assert!(rough.report.objective < classical.report.objective, "{name}: {rough:?}");
            assert!(
                rough.report.objective.sqrt() < 0.02 && rough.parameters.rho < -0.4,
                "{name}: {rough:?}"
            );
        }
    }
}
