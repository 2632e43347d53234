//! The Mittag-Leffler function on the real line.

use mittagleffler::MittagLeffler as _;

use super::special::reciprocal_gamma;
use crate::error::{Error, Result, check};

/// The Mittag-Leffler function, to about 1e-13 of its size near zero.
///
/// # Formula
///
/// E_{α,β}(z) = Σ zᵏ / Γ(αk + β). With α = β = 1 it is eᶻ.
///
/// # Errors
///
/// `alpha` outside (0, 2], `beta` outside (0, 100], `z` not finite, or a value that overflows.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// assert!((mittag_leffler(0.5, 1.0, -30.0)? - 0.018795888861416751).abs() < 1e-16);
/// # Ok::<(), Error>(())
/// ```
pub fn mittag_leffler(alpha: f64, beta: f64, z: f64) -> Result<f64> {
    MittagLeffler::new(alpha, beta)?.at(z)
}

/// The terms of the series cancel by about exp(|z|^(1/α)); it is used up to this exponent.
const SERIES_REACH: f64 = 4.0;
/// The expansion at −∞ errs by about exp(−|z|^(1/α)); it is used from this exponent on.
const EXPANSION_REACH: f64 = 45.0;
const MAX_TERMS: usize = 200;

/// E_{α,β} for many arguments: the series near zero, the expansion far to the left, and
/// Garrappa's contour integral between them.
#[derive(Clone, Debug)]
pub(crate) struct MittagLeffler {
    alpha: f64,
    beta: f64,
    radius: f64,
    series: Vec<f64>,
}

impl MittagLeffler {
    pub fn new(alpha: f64, beta: f64) -> Result<Self> {
        check::that(alpha > 0.0 && alpha <= 2.0, "alpha", alpha, "in (0, 2]")?;
        check::that(beta > 0.0 && beta <= 100.0, "beta", beta, "in (0, 100]")?;
        // A larger β damps the largest terms, so the same cancellation comes further out.
        let reach = SERIES_REACH + 2.0 * (beta - 2.0).clamp(0.0, 1.0);
        let radius = if alpha < 0.25 { 0.75 } else { reach.powf(alpha) };
        let mut series = vec![reciprocal_gamma(beta)];
        let mut power = 1.0;
        for k in 1..MAX_TERMS {
            series.push(reciprocal_gamma(alpha * k as f64 + beta));
            power *= radius;
            if series[k] * power < 1e-18 * series[0] {
                break;
            }
        }
        Ok(Self { alpha, beta, radius, series })
    }

    pub fn at(&self, z: f64) -> Result<f64> {
        check::finite("z", z)?;
        if z.abs() <= self.radius {
            return Ok(self.series.iter().rev().fold(0.0, |sum, c| sum * z + c));
        }
        let reach = z.abs().powf(self.alpha.recip());
        // Above α = 1 the function also oscillates, and that part must have died away.
        let damping = -(std::f64::consts::PI / self.alpha.max(1.0)).cos();
        let is_exponential = self.alpha == 1.0 && self.beta == 1.0;
        if z < 0.0 && reach * damping > EXPANSION_REACH + self.beta && !is_exponential {
            return Ok(self.expansion(z));
        }
        let overflows = z > 0.0 && reach > 750.0;
        let (alpha, beta) = (self.alpha, self.beta);
        let value = match overflows {
            true => None,
            // E_{α,α} falls like 1/z². Taking out one z keeps the contour's absolute error small.
            false if alpha == beta && !is_exponential => {
                z.mittag_leffler(alpha, 0.0).map(|value| value / z)
            }
            false => z.mittag_leffler(alpha, beta),
        };
        value.map(|value| value.re).filter(|value| value.is_finite()).ok_or_else(|| {
            let reason = format!("E({z}) with α = {alpha}, β = {beta} is beyond the range of f64");
            Error::numerical("the Mittag-Leffler function", reason)
        })
    }

    /// −Σ z⁻ᵏ/Γ(β − αk), cut before its terms start to grow.
    fn expansion(&self, z: f64) -> f64 {
        let terms = ((EXPANSION_REACH + self.beta) / self.alpha).min(2000.0) as usize;
        let (mut sum, mut power, mut last) = (0.0, 1.0, f64::INFINITY);
        for k in 1..=terms {
            power /= z;
            let term = power * reciprocal_gamma(self.beta - self.alpha * k as f64);
            sum -= term;
            // One small term may only be a pole of Γ.
            if term != 0.0 && term.abs().max(last) < 1e-18 * sum.abs() {
                break;
            }
            last = term.abs();
        }
        sum
    }
}
