//! One smile of 101 strikes. Our times include building the model and the implied vols.

use affine_vol::prelude::*;
use serde_json::json;

use crate::harness::*;

pub fn heston() -> Outcome {
    println!("Heston: the one-year BCC smile, 101 strikes, one thread");
    let (k, Heston { v0, v_bar, lambda, eta, rho }) = (linspace(-0.5, 0.5, 101), Heston::BCC);
    let (ours, smile) = time(1, || std::hint::black_box(Heston::BCC).smile(1.0, &k))?;
    let theirs = peer(json!({
        "case": "heston", "v0": v0, "v_bar": v_bar, "lambda": lambda, "eta": eta, "rho": rho, "expiry": 1.0, "log_strikes": k,
    }))?;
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
    let (pade, adams) =
        (quantlib_rough("pade", &[(1.0, &k)])?, quantlib_rough("adams", &[(1.0, &k)])?);
    let report = |name: &str, seconds: f64, error: f64| {
        line(name, format_args!("{:.3} ms, error in vol {error:.1e}", 1e3 * seconds))
    };
    report(&pade.name, pade.seconds, error(&pade));
    report(&adams.name, adams.seconds, error(&adams));
    let mut ours = Vec::new();
    for solver in [Solver::default(), Solver::Pade(3), Solver::Adams(1024)] {
        let (seconds, found) = time(1, || smile(solver))?;
        let error = found.distance(&reference)?;
        report(&format!("affine-vol, {solver:?}"), seconds, error);
        ours.push((seconds, error));
    }
    at_least("the accurate solver, times as fast as their Padé", pade.seconds / ours[0].0, 1.0);
    at_most("its error in vol", ours[0].1, 1e-9);
    at_least("our Padé, times as fast as theirs", pade.seconds / ours[1].0, 10.0);
    Ok(())
}
