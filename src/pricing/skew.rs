//! What the implicit equation for implied volatility gives: the vol itself, the skew and the SSR.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::black::{check_log_strike, vega};
use super::lewis;
use super::line::{Line, lewis_factor};
use super::transform::Transform;
use super::{Black, CharacteristicFunction};
use crate::error::{Error, Result};

/// Solves ∫ Re[e^(−iuk) (φ − φ_Black)]/(u² + ¼) du = 0 for Black's volatility.
pub(super) fn implicit_vol(transform: &Transform, k: f64) -> Result<f64> {
    const TARGET: f64 = 1e-15;
    check_log_strike(k)?;
    let (variance, root) = (transform.positive_variance()?, transform.expiry.sqrt());
    // Both transforms are measured from one Black model, which cancels in the difference.
    let side = |transform: &Transform| {
        Ok::<_, Error>(Line::central(variance, TARGET).integrate(transform, lewis_factor)?.at(k))
    };
    let model = side(transform)?;
    let (mut low, mut high, mut deviation) =
        (0.0, f64::INFINITY, variance.sqrt().max(k.abs() / 4.0));
    for _ in 0..100 {
        let black = side(&Black { vol: deviation / root }.transform(transform.expiry)?)?;
        let (excess, noise) = (black.value.re - model.value.re, black.error + model.error);
        let slope = PI * (-0.5 * k).exp() * vega(k, deviation);
        if excess.abs() <= noise {
            if 2.0 * noise <= transform.tolerance * root * slope {
                return Ok((deviation - excess / slope) / root);
            }
            break;
        }
        *if excess > 0.0 { &mut high } else { &mut low } = deviation;
        let (newton, ceiling) = (deviation - excess / slope, high.min(3.0 * deviation));
        deviation = if newton > low && newton < ceiling { newton } else { 0.5 * (low + ceiling) };
    }
    let reason =
        format!("rounding hides the root at log-strike {k}; `implied_vol` reaches further");
    Err(Error::numerical("the implicit equation", reason))
}

/// ∫ u Im φ(u − i/2)/(u² + ¼) du, to within `tolerance`.
fn skew_integral(transform: &Transform, tolerance: f64) -> Result<f64> {
    let line = Line::central(transform.positive_variance()?, 0.1 * tolerance);
    Ok(line
        .integrate(transform, |exponent| -exponent.z.im * lewis_factor(exponent))?
        .within(0.0, tolerance)?
        .im)
}

pub(super) fn atm_skew(transform: &Transform) -> Result<f64> {
    let (expiry, vol) = (transform.expiry, lewis::smile(transform, &[0.0])?.points[0].vol()?);
    Ok(-(vol * vol * expiry / 8.0).exp()
        * (2.0 / (PI * expiry)).sqrt()
        * skew_integral(transform, transform.tolerance)?)
}

pub(super) fn skew_stickiness(transform: &Transform, rho: f64) -> Result<f64> {
    let tolerance = transform.tolerance;
    let skew = skew_integral(transform, tolerance)?;
    if skew.abs() < 100.0 * tolerance {
        return Err(Error::input(
            "the skew-stickiness ratio is 0/0 here, because the smile has no skew",
        ));
    }
    let scale = 0.4 / transform.positive_variance()?.sqrt();
    let line = Line { times_convolution: true, ..Line::through(0.5, scale, 0.1 * tolerance) };
    let response: Complex64 = line
        .integrate(transform, |exponent| -lewis_factor(exponent))?
        .within(0.0, 10.0 * tolerance)?;
    Ok(rho * response.re / skew)
}
