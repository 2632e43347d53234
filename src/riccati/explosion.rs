//! Tells a moment explosion from a solver's failure.

use super::equation::Exponent;
use crate::error::Result;
use crate::model::AffineModel;
use crate::numerics::linear::dot;

const STEPS: usize = 1000;

/// Whether the solution for a real exponent blows up before the expiry.
///
/// Each implicit Euler step is a quadratic equation, and the blow-up is where it loses its roots.
/// That happens a few steps early, so this is asked only after collocation has failed.
pub(super) fn explodes(
    model: &AffineModel,
    expiry: f64,
    window: f64,
    exponent: &Exponent,
) -> Result<bool> {
    let kernel = model.kernel();
    let time = |j: usize| expiry * j as f64 / STEPS as f64;
    let integrals = (0..=STEPS).map(|j| kernel.integral(time(j))).collect::<Result<Vec<f64>>>()?;
    let weights: Vec<f64> = integrals.windows(2).rev().map(|pair| pair[1] - pair[0]).collect();
    let (source, tilt, newest) =
        (exponent.source().re, model.rho() * exponent.z.re, weights[STEPS - 1]);
    let mut g = Vec::with_capacity(STEPS);
    for n in 1..=STEPS {
        let bar =
            if window > 0.0 { kernel.integral(time(n) + window)? - integrals[n] } else { 0.0 };
        let known = exponent.c.re * bar + dot(&weights[STEPS - n..], &g) + newest * source;
        let slope = 1.0 - newest * tilt;
        let root = (slope * slope - 2.0 * newest * known).sqrt();
        if root.is_nan() || slope + root <= 0.0 {
            return Ok(true);
        }
        let p = 2.0 * known / (slope + root);
        g.push(source + p * (tilt + 0.5 * p));
    }
    Ok(false)
}
