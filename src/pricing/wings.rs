//! Far strikes, priced on lines near their saddle points.
//!
//! On the line Re z = p the integrand is largest at u = 0, where it is about
//! e^((1−p)k) M(p)/(p(p − 1)). Errors are a fraction of that, so a tiny price keeps its digits
//! only on a line where this is nearly as small as it gets, and M(p) must be finite there.

use std::f64::consts::PI;

use super::line::{Line, lewis_factor};
use super::smile::SmilePoint;
use super::transform::Transform;
use crate::error::Result;
use crate::riccati::{Exponent, Goal};

/// Moments tried at once.
const PROBES: usize = 8;
/// The logarithm of the smallest price that a double holds in full.
const UNDERFLOW: f64 = -700.0;

/// A line at distance `depth` outside the strip 0 ≤ p ≤ 1.
#[derive(Clone, Copy)]
struct Moment {
    depth: f64,
    p: f64,
    /// log M(p).
    log: f64,
}

impl Moment {
    /// The logarithm of the integrand at u = 0.
    fn height(&self, k: f64) -> f64 {
        (1.0 - self.p) * k + self.log - (self.depth * (1.0 + self.depth)).ln()
    }
}

/// The finite moments found on one side, by rising depth.
struct Wing {
    calls: bool,
    moments: Vec<Moment>,
    /// A depth at which the moment is infinite, or too near to that to be of use.
    limit: f64,
}

pub(super) fn resolve(
    transform: &Transform,
    variance: f64,
    points: &mut [SmilePoint],
) -> Result<()> {
    for calls in [false, true] {
        let on_this_side = |point: &&mut SmilePoint| {
            point.implied_vol.is_none() && (point.log_strike >= 0.0) == calls
        };
        let mut open: Vec<&mut SmilePoint> = points.iter_mut().filter(on_this_side).collect();
        open.sort_by(|a, b| a.log_strike.abs().total_cmp(&b.log_strike.abs()));
        if open.is_empty() {
            continue;
        }
        let log_strikes: Vec<f64> = open.iter().map(|point| point.log_strike).collect();
        let wing = Wing::explore(transform, calls, variance, &log_strikes)?;
        if wing.moments.is_empty() {
            continue;
        }
        open.retain_mut(|point| {
            // Chernoff's bound on the price.
            let k = point.log_strike;
            let bound =
                wing.moments.iter().map(|m| (1.0 - m.p) * k + m.log + 1.0).fold(0.0, f64::min);
            point.improve(
                0.0,
                bound.exp().max(f64::MIN_POSITIVE),
                transform.expiry,
                transform.tolerance,
            );
            bound > UNDERFLOW
        });
        // First few lines, each serving many strikes; then more lines and more digits.
        // The solver needs many nodes near the explosion, so the first lines keep away from it.
        let easy = wing.moments.partition_point(|moment| moment.depth < 0.85 * wing.limit).max(1);
        wing.price(transform, &mut open, &wing.moments[..easy], 3.0, 0.1);
        open.retain(|point| point.implied_vol.is_none());
        wing.price(transform, &mut open, &wing.moments, 1.0, 1e-6);
    }
    Ok(())
}

impl Wing {
    /// Finds moments out to the saddle point of the furthest strike whose price does not
    /// underflow, or to the explosion.
    fn explore(
        transform: &Transform,
        calls: bool,
        variance: f64,
        log_strikes: &[f64],
    ) -> Result<Self> {
        let mut wing = Self { calls, moments: Vec::new(), limit: f64::INFINITY };
        // Few nodes are spent here, which keeps the lines clear of the explosion.
        let goal = Goal { max_size: 22, ..Goal::in_log(1e-3) };
        for _ in 0..12 {
            let last = wing.moments.last().copied();
            let reached = last.map_or(0.0, |moment| moment.depth);
            let depth = |i: usize| match wing.limit.is_finite() {
                true => reached + (wing.limit - reached) * (i + 1) as f64 / (PROBES + 1) as f64,
                false if reached == 0.0 => 0.5 * (i + 1) as f64 / variance.sqrt(),
                false => reached * 1.13_f64.powi(i as i32 + 1),
            };
            let lines: [(f64, f64); PROBES] =
                std::array::from_fn(|i| (depth(i), if calls { 1.0 + depth(i) } else { -depth(i) }));
            let solutions =
                transform.try_each(&lines.map(|(_, p)| Exponent::of_price(p.into())), goal)?;
            for ((depth, p), solution) in lines.into_iter().zip(solutions) {
                let before = wing.moments.last().map_or(0.0, |moment| moment.log);
                match solution {
                    Ok(s) if s.error + s.log.im.abs() < 1e-2 && s.log.re > before => {
                        wing.moments.push(Moment { depth, p, log: s.log.re })
                    }
                    _ => {
                        wing.limit = depth;
                        break;
                    }
                }
            }
            if let [.., before, last] = wing.moments[..] {
                let in_range = |k: &&f64| last.height(**k) > UNDERFLOW - 50.0;
                let Some(&furthest) = log_strikes.iter().rfind(in_range) else { break };
                let gain = (wing.limit - last.depth) * furthest.abs();
                let passed = last.height(furthest) > before.height(furthest);
                if passed || gain < 1.5 {
                    break;
                }
            }
        }
        Ok(wing)
    }

    /// Prices the strikes, nearest first, each on a line at most exp(`slack`) above its lowest.
    /// Where the vega is not yet known, the relative error aimed at is `margin` times the tolerance.
    fn price(
        &self,
        transform: &Transform,
        open: &mut [&mut SmilePoint],
        lines: &[Moment],
        slack: f64,
        margin: f64,
    ) {
        let (expiry, tolerance) = (transform.expiry, transform.tolerance);
        let suits = |moment: &Moment, k: f64| {
            lines.iter().all(|other| moment.height(k) <= other.height(k) + slack)
        };
        let mut next = 0;
        while next < open.len() {
            if open[next].implied_vol.is_some() {
                next += 1;
                continue;
            }
            // Of the lines that serve the most strikes, the shallowest is the easiest to solve on.
            let served = |moment: &Moment| {
                open[next..].iter().take_while(|point| suits(moment, point.log_strike)).count()
            };
            let Some((place, count)) =
                lines.iter().map(served).enumerate().rev().max_by_key(|&(_, count)| count)
            else {
                return;
            };
            let (moment, scale) = (self.moments[place], self.scale(place));
            let wanted = |point: &&mut SmilePoint| match point.allowed_price_error(tolerance) {
                Some(allowed) => (allowed.ln() - moment.height(point.log_strike)).exp(),
                None => margin * tolerance * scale,
            };
            let target = open[next..next + count]
                .iter()
                .map(wanted)
                .fold(1e-3 * scale, f64::min)
                .max(1e-16 * scale);
            let line = Line { log_unit: moment.log, ..Line::through(moment.p, scale, target) };
            let peak = moment.depth * (1.0 + moment.depth);
            // A line that fails leaves its strikes marked as unresolved.
            if let Ok(integral) =
                line.integrate(transform, |exponent| peak * lewis_factor(exponent))
            {
                for point in open[next..].iter_mut().filter(|point| point.implied_vol.is_none()) {
                    let height = moment.height(point.log_strike);
                    let (result, unit) = (integral.at(point.log_strike), height.exp() / PI);
                    let rounding =
                        f64::EPSILON * (height.abs() + moment.log) * result.value.re.abs();
                    point.improve(
                        unit * result.value.re,
                        (unit * (result.error + rounding)).max(f64::MIN_POSITIVE),
                        expiry,
                        tolerance,
                    );
                }
            }
            next += count.max(1);
        }
    }

    /// The width of the integrand's peak on a line, from the curvature of log M.
    fn scale(&self, place: usize) -> f64 {
        let edge = Moment { depth: 0.0, p: f64::from(self.calls), log: 0.0 };
        let at = |i: usize| {
            i.checked_sub(1).map_or(edge, |i| self.moments[i.min(self.moments.len() - 1)])
        };
        let middle = (place + 1).min(self.moments.len() - 1);
        let slope = |i: usize| (at(i + 1).log - at(i).log) / (at(i + 1).depth - at(i).depth);
        let curvature = middle
            .checked_sub(1)
            .map_or(0.0, |i| 2.0 * (slope(i + 1) - slope(i)) / (at(i + 2).depth - at(i).depth));
        let depth = self.moments[place].depth;
        (1.5 / curvature.abs().sqrt()).min(0.8 * depth).min(self.limit - depth + 0.02 * depth)
    }
}
