//! The SPX surface of 2023-02-15, or the synthetic stand-in if the file is not there.

use std::time::Instant;

use affine_vol::prelude::*;
use serde_json::json;

use crate::harness::*;

fn quotes(title: &str) -> Outcome<Quotes> {
    let quotes = CourseData::locate()?.spx_quotes()?;
    let origin = if quotes.is_synthetic() { "SYNTHETIC stand-in" } else { "SPX on 2023-02-15" };
    println!(
        "{title}: {origin}, {} quotes, {} expiries, one thread",
        quotes.report().usable,
        quotes.slices().len()
    );
    Ok(quotes)
}

pub fn swaps() -> Outcome {
    let quotes = quotes("Swaps and the leverage fit")?;
    let rows: Vec<Quote> =
        quotes.rows().iter().copied().filter(|quote| quote.mid().is_some()).collect();
    let job = || {
        let swaps = Fukasawa::default().swaps(&quotes)?;
        let fit = swaps.fit_leverage()?;
        Ok((swaps, fit))
    };
    let column = |field: fn(&Quote) -> Option<f64>| rows.iter().map(field).collect::<Vec<_>>();
    let request = json!({
        "case": "swaps", "expiry": column(|q| Some(q.expiry)), "strike": column(|q| Some(q.strike)),
        "forward": column(|q| Some(q.forward)), "bid": column(|q| q.bid), "ask": column(|q| q.ask),
    });
    let (ours, (swaps, fit), theirs) = race(job, || peer(request.clone()))?;
    milliseconds(&theirs.name, theirs.seconds);
    milliseconds("affine-vol", ours);
    at_least("times as fast", theirs.seconds / ours, 10.0);
    let values = [swaps.variance_swaps(), swaps.gamma_swaps()].concat();
    line(
        "largest difference in a swap",
        format_args!("{:.1e}", largest_gap(&values, &theirs.values)),
    );
    let LeverageParameters { hurst, rho_nu, lambda } = fit.parameters;
    let gap = largest_gap(&[hurst, rho_nu, lambda], &theirs.values[values.len()..]);
    line("largest difference in a fitted parameter", format_args!("{gap:.1e}"));
    Ok(())
}

pub fn pricing_and_fit() -> Outcome {
    let quotes = quotes("Every quote, for parameters (14)")?;
    let slices = quotes.slices();
    let smiles = |tolerance| {
        let model =
            slides()?.with_curve(ForwardCurve::flat(XI))?.solved_by(Solver::Accurate { tolerance });
        slices
            .iter()
            .map(|slice| model.smile(slice.expiry, &slice.log_strikes))
            .collect::<Result<Vec<Smile>>>()
    };
    let grid: Vec<_> = slices.iter().map(|slice| (slice.expiry, &slice.log_strikes[..])).collect();
    let (ours, found, theirs) = race(|| smiles(1e-7), || quantlib_rough("pade", &grid))?;
    milliseconds(&theirs.name, theirs.seconds);
    milliseconds("affine-vol, tolerance 1e-7", ours);
    at_least("times as fast", theirs.seconds / ours, 1.0);
    let errors = found
        .iter()
        .zip(smiles(1e-10)?)
        .map(|(smile, better)| smile.distance(&better))
        .collect::<Result<Vec<f64>>>()?;
    at_most(
        "largest error in vol, against tolerance 1e-10",
        errors.into_iter().fold(0.0, f64::max),
        1e-7,
    );

    let curve = Fukasawa::default().swaps(&quotes)?.stepwise_curve()?.curve;
    let start = Instant::now();
    let fit = Calibration::rough().fit(&quotes, &curve)?;
    at_most(
        &format!("seconds for the whole fit, all threads ({} surfaces)", fit.report.evaluations),
        start.elapsed().as_secs_f64(),
        60.0,
    );
    Ok(())
}
