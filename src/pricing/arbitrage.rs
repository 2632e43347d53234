//! Keeps prices that admit arbitrage out of a smile.
//!
//! With H > ½ the Riccati equation still has a solution, but its "density" can be negative. The
//! prices are then exact and meaningless.

use super::black::{MAX_LOG_STRIKE, check_log_strike};
use super::smile::{Smile, SmilePoint};
use crate::error::{Error, Result};
use crate::numerics::linspace;

/// Log-strikes to price beside those asked for, from around the money out to the furthest.
pub(super) fn witnesses(log_strikes: &[f64], variance: f64) -> Result<Vec<f64>> {
    let reach = |sign: f64| {
        let furthest = log_strikes
            .iter()
            .try_fold(0.0, |far: f64, &k| Ok::<_, Error>(far.max(sign * check_log_strike(k)?)))?;
        Ok::<_, Error>(sign * (furthest + 0.25 * variance.sqrt()).min(MAX_LOG_STRIKE))
    };
    // Denser near the money.
    let side = |end: f64| linspace(0.0, 1.0, 13).into_iter().map(move |x| end * x * x);
    Ok(side(reach(-1.0)?).chain(side(reach(1.0)?).skip(1)).collect())
}

/// Marks the strikes beyond the first at which prices stop falling, or stop being convex.
pub(super) fn screen(smile: &mut Smile) -> Result<()> {
    let mut sorted = smile.points.clone();
    sorted.sort_by(|a, b| a.log_strike.total_cmp(&b.log_strike));
    sorted.dedup_by(|a, b| a.log_strike - b.log_strike < 1e-14);
    let mut sound = f64::NEG_INFINITY..f64::INFINITY;
    for points in sorted.windows(3) {
        // Slopes of puts or of calls, whichever are small here.
        let side = if points[1].log_strike < 0.0 { 1.0 } else { -1.0 };
        let slope = |a: &SmilePoint, b: &SmilePoint| {
            let [low, high] = [a, b]
                .map(|point| point.otm_price + f64::max(side * point.log_strike.exp_m1(), 0.0));
            let width = a.log_strike.exp() * (b.log_strike - a.log_strike).exp_m1();
            (
                (high - low) / width,
                (a.price_error + b.price_error + 8.0 * f64::EPSILON * low.max(high)) / width,
            )
        };
        let (left, right) = (slope(&points[0], &points[1]), slope(&points[1], &points[2]));
        let bounded = |(slope, error): (f64, f64)| (-error..=1.0 + error).contains(&(side * slope));
        if bounded(left) && bounded(right) && right.0 - left.0 >= -(left.1 + right.1) {
            continue;
        }
        match points[1].log_strike {
            k if k < 0.0 => sound.start = sound.start.max(k.next_up()),
            k => sound.end = sound.end.min(k),
        }
    }
    if !sound.contains(&0.0) {
        let reason = "its prices admit arbitrage at the money; with hurst > 0.5 this much vol of vol is not a model";
        return Err(Error::numerical("Lewis's formula", reason));
    }
    for point in smile.points.iter_mut().filter(|point| !sound.contains(&point.log_strike)) {
        *point = SmilePoint::unknown(point.log_strike);
    }
    Ok(())
}
