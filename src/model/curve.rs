//! The forward variance curve ξ(t), today's expectation of the variance at time t.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result, check};
use crate::numerics::mittag_leffler::MittagLeffler;
use crate::numerics::quadrature::integrate_power;

/// A forward variance curve ξ(t) = E\[Vₜ\], in annual variance against years from now.
///
/// Its parameters are checked where it is used.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let rising = ForwardCurve::from_fn(|t| 0.04 - 0.02 * (-3.0 * t).exp());
/// assert_eq!(rising.value(0.0)?, 0.02);
/// let steps = ForwardCurve::stepwise(&[0.5, 1.0], &[0.02, 0.04]);
/// assert!((steps.integral(1.0)? - 0.03).abs() < 1e-15);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct ForwardCurve {
    shape: Shape,
    /// Ascending times at which the curve jumps or has a kink.
    breaks: Arc<[f64]>,
}

#[derive(Clone)]
enum Shape {
    Flat(f64),
    Stepwise {
        ends: Arc<[f64]>,
        levels: Arc<[f64]>,
    },
    /// The function is E_α, absent if the parameters are out of range.
    MeanReverting(MeanReversion, Option<Arc<MittagLeffler>>),
    Function(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
}

/// The curve ξ(t) = v̄ + (v₀ − v̄) E_α(−λt^α) with α = H + ½. At H = ½ it is Heston's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MeanReversion {
    /// Today's variance v₀ ≥ 0.
    pub v0: f64,
    /// The long-run variance v̄ ≥ 0.
    pub v_bar: f64,
    /// The speed of mean reversion λ ≥ 0.
    pub lambda: f64,
    /// The Hurst exponent H in (0, 1].
    pub hurst: f64,
}

impl MeanReversion {
    pub(crate) fn check(&self) -> Result<f64> {
        check::non_negative("v0", self.v0)?;
        check::non_negative("v_bar", self.v_bar)?;
        check::non_negative("lambda", self.lambda)?;
        Ok(check::hurst(self.hurst)? + 0.5)
    }
}

impl ForwardCurve {
    fn smooth(shape: Shape) -> Self {
        Self { shape, breaks: Arc::new([]) }
    }

    /// The same variance `xi` at every time.
    pub fn flat(xi: f64) -> Self {
        Self::smooth(Shape::Flat(xi))
    }

    /// `levels[i]` up to and including `ends[i]`, and the last level after the last end.
    pub fn stepwise(ends: &[f64], levels: &[f64]) -> Self {
        Self::smooth(Shape::Stepwise { ends: ends.into(), levels: levels.into() }).with_breaks(ends)
    }

    /// The curve of a (rough) Heston model with a constant long-run variance.
    pub fn mean_reverting(parameters: MeanReversion) -> Self {
        let decay = parameters.check().and_then(|alpha| MittagLeffler::new(alpha, 1.0));
        Self::smooth(Shape::MeanReverting(parameters, decay.ok().map(Arc::new)))
    }

    /// A curve of your own. Name any jumps or kinks with [`with_breaks`](Self::with_breaks).
    pub fn from_fn(xi: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::smooth(Shape::Function(Arc::new(xi)))
    }

    /// Names times at which the curve is not smooth, so that integrals are split there.
    pub fn with_breaks(self, times: &[f64]) -> Self {
        let mut breaks = [&self.breaks, times].concat();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        Self { breaks: breaks.into(), ..self }
    }

    /// ξ(t).
    ///
    /// # Errors
    ///
    /// A negative `t`, a parameter out of range, or a value that is negative or not finite.
    pub fn value(&self, t: f64) -> Result<f64> {
        self.check()?;
        self.at(check::non_negative("t", t)?)
    }

    /// The total variance ∫₀ᵗ ξ(s) ds.
    ///
    /// # Errors
    ///
    /// As for [`value`](Self::value), and a jump or kink that was not named.
    pub fn integral(&self, t: f64) -> Result<f64> {
        self.check()?;
        check::non_negative("t", t)?;
        match self.shape {
            Shape::Flat(_) | Shape::Stepwise { .. } => {
                let area = |(from, to): (f64, f64)| Ok((to - from) * self.at(0.5 * (from + to))?);
                self.pieces(t).map(area).sum()
            }
            _ => self.convolve(t, |_| Ok(1.0)),
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.breaks.iter().try_for_each(|&t| check::non_negative("break", t).map(drop))?;
        match &self.shape {
            Shape::Flat(xi) => check::non_negative("xi", *xi).map(drop),
            Shape::Stepwise { ends, levels } => {
                check::same_length(("ends", ends.len()), ("levels", levels.len()))?;
                if ends.is_empty() || !ends.is_sorted_by(|a, b| a < b) {
                    return Err(Error::input("a stepwise curve needs one or more rising ends"));
                }
                levels.iter().try_for_each(|&xi| check::non_negative("level", xi).map(drop))
            }
            Shape::MeanReverting(parameters, _) => parameters.check().map(drop),
            Shape::Function(_) => Ok(()),
        }
    }

    /// ξ(t) for a curve that has passed [`check`](Self::check).
    pub(crate) fn at(&self, t: f64) -> Result<f64> {
        let xi = match &self.shape {
            Shape::Flat(xi) => *xi,
            Shape::Stepwise { ends, levels } => {
                levels[ends.partition_point(|&end| end < t).min(levels.len() - 1)]
            }
            Shape::MeanReverting(p, decay) => {
                let z = -p.lambda * t.powf(p.hurst + 0.5);
                let left = decay.as_ref().map_or(Ok(f64::NAN), |decay| decay.at(z))?;
                p.v0 * left + p.v_bar * (1.0 - left)
            }
            Shape::Function(xi) => xi(t),
        };
        if xi >= 0.0 && xi.is_finite() {
            return Ok(xi);
        }
        Err(Error::parameter("xi", xi, format!("finite and at least 0, also at t = {t}")))
    }

    /// The level, if the curve was made flat.
    pub(crate) fn as_flat(&self) -> Option<f64> {
        match self.shape {
            Shape::Flat(xi) => Some(xi),
            _ => None,
        }
    }

    /// The intervals that make up (0, `expiry`), on each of which the curve is smooth.
    pub(crate) fn pieces(&self, expiry: f64) -> impl Iterator<Item = (f64, f64)> {
        let inner = self.breaks.iter().copied().filter(move |&t| t > 0.0 && t < expiry);
        std::iter::once(0.0).chain(inner.clone()).zip(inner.chain([expiry]))
    }

    /// ∫₀ᵀ ξ(T − τ) f(τ) dτ, where f may have an integrable singularity at τ = 0.
    pub(crate) fn convolve(&self, expiry: f64, f: impl Fn(f64) -> Result<f64>) -> Result<f64> {
        self.convolve_power(1.0, expiry, f)
    }

    /// As [`convolve`](Self::convolve), for f that behaves like τ^(`power` − 1) near zero.
    pub(crate) fn convolve_power(
        &self,
        power: f64,
        expiry: f64,
        f: impl Fn(f64) -> Result<f64>,
    ) -> Result<f64> {
        let piece = |(from, to): (f64, f64)| {
            let power = if to == expiry { power } else { 1.0 };
            integrate_power(power, to - from, |before_end, after_start| {
                let t = (from + after_start).min(to.next_down()).max(from.next_up());
                Ok(self.at(t)? * f(expiry - to + before_end)?)
            })
        };
        self.pieces(expiry).map(piece).sum()
    }
}

impl fmt::Debug for ForwardCurve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.shape {
            Shape::Flat(xi) => write!(f, "flat at {xi}"),
            Shape::Stepwise { levels, .. } => write!(f, "stepwise in {} steps", levels.len()),
            Shape::MeanReverting(parameters, _) => parameters.fmt(f),
            Shape::Function(xi) => write!(f, "a function from ξ(0) = {}", xi(0.0)),
        }
    }
}
