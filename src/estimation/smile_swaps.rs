//! Variance and gamma swaps from a smile that is known at every strike.

use std::collections::HashMap;

use crate::error::{Compact, Error, Result, check};
use crate::numerics::normal_cdf;
use crate::numerics::qags::Qags;

/// On a smooth smile the error is orders of magnitude below this estimate of it. The limit on
/// intervals leaves room for a smile with a kink at each of a hundred strikes.
const QUADRATURE: Qags = Qags { absolute: 0.0, relative: 1e-8, max_intervals: 2000 };

// A wing ends at a depth |k|/s − s/2, in standard deviations s = σ√T at that strike. What lies
// beyond depth 6.7 is about 1e-12 s², and beyond depth 6 about 1e-10 s².
const AIMED_DEPTH: f64 = 7.0;
const ENOUGH_DEPTH: f64 = 6.7;
const LEAST_DEPTH: f64 = 6.0;
const LONGEST_STRIDE: f64 = 1.5;
const SHORTEST_STRIDE: f64 = 0.1;
const MAX_STRIDES: usize = 200;
/// exp(|k|) must stay finite.
const MAX_DISTANCE: f64 = 600.0;

/// The swaps of one expiry, in annual variance.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SmileSwaps {
    /// The variance swap.
    pub variance: f64,
    /// The gamma swap.
    pub gamma: f64,
}

impl SmileSwaps {
    /// The leverage swap: gamma swap less variance swap.
    pub fn leverage(&self) -> f64 {
        self.gamma - self.variance
    }

    /// The leverage swap as a fraction of the variance swap.
    pub fn normalized_leverage(&self) -> f64 {
        self.leverage() / self.variance
    }
}

/// The variance and gamma swaps that a `smile`, implied volatility against log-strike, implies.
///
/// Each wing is followed until it no longer matters. A smooth smile is called about 200 times,
/// and the result is good to 1e-9 relative if the smile is.
///
/// # Formula
///
/// These are [Fukasawa's averages](super::Fukasawa) of σ², integrated by parts so that they need
/// neither the smile's slope nor an inverse. With Q(k) the out-of-the-money Black price on a
/// forward of 1,
///
/// variance swap = (2/T) ∫ Q(k) e⁻ᵏ dk, gamma swap = (2/T) ∫ Q(k) dk.
///
/// # Errors
///
/// If `expiry` is not positive, the smile fails or is not positive at a strike that matters, or a
/// wing rises so fast that its swap may be infinite.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// let skewed = swaps_from_smile(1.0, |k| Ok(0.2 - 0.05 * k.tanh()))?;
/// assert!(skewed.gamma < skewed.variance);
/// # Ok::<(), Error>(())
/// ```
pub fn swaps_from_smile(expiry: f64, smile: impl Fn(f64) -> Result<f64>) -> Result<SmileSwaps> {
    let root_expiry = check::positive("expiry", expiry)?.sqrt();
    // The two swaps ask for mostly the same strikes.
    let mut known: HashMap<u64, f64> = HashMap::new();
    let mut deviation = |k: f64| -> Result<f64> {
        if let Some(&deviation) = known.get(&k.to_bits()) {
            return Ok(deviation);
        }
        let vol = smile(k)?;
        let deviation = vol * root_expiry;
        if !(deviation > 0.0 && deviation.is_finite()) {
            let allowed = format!("positive and finite, also at log-strike {}", Compact(k));
            return Err(Error::parameter("vol", vol, allowed));
        }
        known.insert(k.to_bits(), deviation);
        Ok(deviation)
    };
    let central = deviation(0.0)?;
    let puts = Wing::integrate(central, |distance| deviation(-distance))?;
    let calls = Wing::integrate(central, deviation)?;
    let annual = |total: f64| check::positive("the swap value", 2.0 * total / expiry);
    Ok(SmileSwaps {
        variance: annual(puts.plain + calls.damped)?,
        gamma: annual(puts.damped + calls.plain)?,
    })
}

/// Integrals over the distance x = |k| of q(x), the price of a call at log-strike x. By put-call
/// symmetry a put at −x with the same volatility is worth q(x) e⁻ˣ.
struct Wing {
    /// ∫ q dx.
    plain: f64,
    /// ∫ q e⁻ˣ dx.
    damped: f64,
}

impl Wing {
    /// `deviation` is σ√T against the distance, and `central` its value at the money.
    fn integrate(central: f64, mut deviation: impl FnMut(f64) -> Result<f64>) -> Result<Self> {
        // x = central · sinh t is even near the money and geometric in a heavy wing.
        let end = (wing_end(central, &mut deviation)? / central).asinh();
        let mut integral = |decay: f64| {
            QUADRATURE.integrate(0.0, end, |t| {
                let x = central * t.sinh();
                let s = deviation(x)?;
                let call = normal_cdf(0.5 * s - x / s) - x.exp() * normal_cdf(-0.5 * s - x / s);
                Ok(call * (-decay * x).exp() * central * t.cosh())
            })
        };
        Ok(Self { plain: integral(0.0)?, damped: integral(1.0)? })
    }
}

/// Walks outward in short strides, because a model's smile may be undefined not far beyond the
/// last strike that matters.
fn wing_end(central: f64, deviation: &mut impl FnMut(f64) -> Result<f64>) -> Result<f64> {
    let (mut distance, mut s, mut stride) = (0.0, central, LONGEST_STRIDE);
    for _ in 0..MAX_STRIDES {
        let depth: f64 = distance / s - 0.5 * s;
        if depth >= ENOUGH_DEPTH {
            return Ok(distance);
        }
        let next = s * ((depth + stride).min(AIMED_DEPTH) + 0.5 * s);
        if next > MAX_DISTANCE {
            break;
        }
        match deviation(next) {
            Ok(there) => (distance, s) = (next, there),
            Err(_) if stride > SHORTEST_STRIDE => stride *= 0.5,
            Err(_) if depth >= LEAST_DEPTH => return Ok(distance),
            Err(error) => return Err(error),
        }
    }
    let reason = format!(
        "options {distance:.1} from the money in log-strike still carry weight, so the swap may be \
         infinite; in the wings σ²T must stay well below 2|k|"
    );
    Err(Error::numerical("Fukasawa's formula", reason))
}
