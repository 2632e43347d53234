//! Lewis's formula for a whole smile.
//!
//! With M(z) = E[e^(zX)], the integral (1/π) ∫₀^∞ Re[e^((1−z)k) M(z)/(z(z − 1))] du along
//! z = p + iu is the call for p > 1, the put for p < 0, and the call less 1 in between. The line
//! p = ½ serves all strikes near the money, and `wings` moves it for the others.

use std::f64::consts::PI;

use super::black::{self, check_log_strike};
use super::line::{Line, lewis_factor};
use super::smile::{Smile, SmilePoint};
use super::transform::Transform;
use super::{arbitrage, wings};
use crate::error::{Error, Result};

/// The error below which rounding takes over on the central line.
const FLOOR: f64 = 2e-16;

pub(super) fn smile(transform: &Transform, log_strikes: &[f64]) -> Result<Smile> {
    if transform.has_law {
        return invert(transform, log_strikes);
    }
    let witnesses = arbitrage::witnesses(log_strikes, transform.variance()?)?;
    let mut smile = invert(transform, &[log_strikes, &witnesses].concat())?;
    arbitrage::screen(&mut smile)?;
    smile.points.truncate(log_strikes.len());
    Ok(smile)
}

fn invert(transform: &Transform, log_strikes: &[f64]) -> Result<Smile> {
    let (expiry, tolerance) = (transform.expiry, transform.tolerance);
    let unknown = |&k: &f64| check_log_strike(k).map(SmilePoint::unknown);
    let mut points = log_strikes.iter().map(unknown).collect::<Result<Vec<_>>>()?;
    let variance = transform.variance()?;
    if variance == 0.0 {
        let still = |point| SmilePoint {
            price_error: 0.0,
            implied_vol: Some(0.0),
            vol_error: 0.0,
            ..point
        };
        return Ok(Smile { expiry, points: points.into_iter().map(still).collect() });
    }

    // Aim at strikes whose vega is at least a small fraction of that at the money. The integral
    // usually comes out several times better than its target.
    let furthest = log_strikes.iter().fold(0.0, |far: f64, k| far.max(k.abs()));
    let vega =
        black::vega(0.0, variance.sqrt()) * (-0.6 * furthest.powi(2) / variance).exp().max(3e-3);
    let target = (4.0 * tolerance * expiry.sqrt() * vega).max(FLOOR);
    let mut failure = central(transform, variance, target, &mut points)?;
    if transform.detects_explosion && failure.is_none() {
        wings::resolve(transform, variance, &mut points)?;
    }
    // What is left has no better line: only more digits on this one can help.
    let hopeful = |point: &&SmilePoint| {
        point.implied_vol.is_none() && point.price_error > FLOOR * (0.5 * point.log_strike).exp()
    };
    let wanted = |point: &SmilePoint| {
        point.allowed_price_error(tolerance).unwrap_or(0.0) * (-0.5 * point.log_strike).exp()
    };
    if let Some(wanted) = points
        .iter()
        .filter(hopeful)
        .map(wanted)
        .reduce(f64::min)
        .filter(|_| failure.is_none() && target > FLOOR)
    {
        failure = central(transform, variance, wanted.min(0.1 * target).max(FLOOR), &mut points)
            .unwrap_or_else(Some);
    }
    match failure {
        Some(error) if points.iter().all(|point| point.implied_vol.is_none()) => Err(error),
        _ => Ok(Smile { expiry, points }),
    }
}

/// Prices the unresolved strikes on the line p = ½, and says why the integral stopped short.
fn central(
    transform: &Transform,
    variance: f64,
    target: f64,
    points: &mut [SmilePoint],
) -> Result<Option<Error>> {
    let integral = Line::central(variance, target).integrate(transform, lewis_factor)?;
    for point in points.iter_mut().filter(|point| point.implied_vol.is_none()) {
        let k = point.log_strike;
        let (correction, unit) = (integral.at(k), (0.5 * k).exp() / PI);
        let control = black::otm_price(k, variance.sqrt());
        let error = unit * correction.error + 4.0 * f64::EPSILON * control;
        point.improve(
            control + unit * correction.value.re,
            error,
            transform.expiry,
            transform.tolerance,
        );
    }
    Ok(integral.failure)
}
