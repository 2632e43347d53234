//! One smile of 101 strikes. Our times include building the model and the implied vols.

use affine_vol::prelude::*;
use serde_json::json;

use crate::harness::*;

pub fn heston() -> Outcome {
    println!("Heston: the one-year BCC smile, 101 strikes, one thread");
    let (k, Heston { v0, v_bar, lambda, eta, rho }) = (linspace(-0.5, 0.5, 101), Heston::BCC);
    let request = json!({
        "case": "heston", "v0": v0, "v_bar": v_bar, "lambda": lambda, "eta": eta, "rho": rho, "expiry": 1.0, "log_strikes": k,
    });
    let (ours, smile, theirs) =
        race(|| std::hint::black_box(Heston::BCC).smile(1.0, &k), || peer(request.clone()))?;
    milliseconds(&theirs.name, theirs.seconds);
    milliseconds("affine-vol", ours);
    at_least("times as fast", theirs.seconds / ours, 10.0);
    at_most("largest difference in price", largest_gap(&smile.otm_prices(), &theirs.values), 1e-11);
    Ok(())
}

pub fn rough() -> Outcome {
    println!("Rough Heston: the one-year smile for parameters (14), 101 strikes, one thread");
    let k = linspace(-0.5, 0.5, 101);
    let smile =
        |solver| slides()?.with_curve(ForwardCurve::flat(XI))?.solved_by(solver).smile(1.0, &k);
    // An independent method, so that the error is not measured against the solver itself.
    let reference = smile(Solver::AdamsRichardson(20_000))?;
    let vols = reference.vols()?;
    let error = |peer: &Peer| {
        let vol = |(price, &k): (&Option<f64>, &f64)| {
            let kind = if k < 0.0 { OptionKind::Put } else { OptionKind::Call };
            EuropeanOption { kind, strike: k.exp(), ..Default::default() }
                .implied_vol((*price)?)
                .ok()
        };
        largest_gap(&vols, &peer.values.iter().zip(&k).map(vol).collect::<Vec<_>>())
    };
    let report = |name: &str, seconds: f64, error: f64| {
        line(name, format_args!("{:.3} ms, error in vol {error:.1e}", 1e3 * seconds))
    };
    for (solver, method, goal) in [
        (Solver::default(), "pade", Some(1.0)),
        (Solver::Pade(3), "pade", Some(10.0)),
        (Solver::Adams(1024), "adams", None),
    ] {
        let (ours, found, theirs) =
            race(|| smile(solver), || quantlib_rough(method, &[(1.0, &k)]))?;
        let distance = found.distance(&reference)?;
        report(&theirs.name, theirs.seconds, error(&theirs));
        report(&format!("affine-vol, {solver:?}"), ours, distance);
        if let Some(goal) = goal {
            at_least("times as fast", theirs.seconds / ours, goal);
        }
        if let Solver::Accurate { tolerance } = solver {
            at_most("its error in vol", distance, tolerance);
        }
    }
    Ok(())
}
