//! The forward variance curve that prices a term structure of variance swaps.

use super::swap_repair::rising_total_variances;
use super::{Repair, SwapCurve};
use crate::error::{Compact, Error, Result};
use crate::model::ForwardCurve;

/// Each sweep over the knots at least halves their error.
const SWEEPS: usize = 60;

/// A forward variance curve, and the swaps that had to be moved to keep it positive.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CurveFit {
    /// The curve. It prices every mid variance swap, or its repair, exactly.
    pub curve: ForwardCurve,
    /// The swaps that were moved, by expiry.
    pub repairs: Vec<Repair>,
}

impl SwapCurve {
    /// The forward variance curve that is constant between expiries, and after the last.
    ///
    /// Quoted total variance can fall from one expiry to the next, which would make ξ negative.
    /// So ξ is kept above a tenth of the lowest swap (less, if the spreads demand it) by the least
    /// squared change to the swaps, measured in spreads. The changes stay between bid and ask
    /// wherever that is possible, and all are listed in [`CurveFit::repairs`].
    ///
    /// # Formula
    ///
    /// ξ = (Tᵢ Mᵢ − Tᵢ₋₁ Mᵢ₋₁)/(Tᵢ − Tᵢ₋₁) on (Tᵢ₋₁, Tᵢ], with Mᵢ the annualised variance swap
    ///
    /// # Errors
    ///
    /// If two expiries are so close that the variance between them is lost in rounding.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    ///
    /// let row = |expiry, swap| {
    ///     let variance = BidMidAsk::exact(swap);
    ///     SwapRow { expiry, quotes: 0, variance, gamma: variance }
    /// };
    /// let fit = SwapCurve::new([row(1.0, 0.04), row(2.0, 0.05)])?.stepwise_curve()?;
    /// assert!((fit.curve.value(1.5)? - 0.06).abs() < 1e-15);
    /// assert!(fit.repairs.is_empty());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn stepwise_curve(&self) -> Result<CurveFit> {
        let (steps, repairs) = self.steps()?;
        let levels: Vec<f64> = steps.iter().map(|step| step.level).collect();
        Ok(CurveFit { curve: ForwardCurve::stepwise(&self.expiries(), &levels), repairs })
    }

    /// A continuous, positive forward variance curve with the same integral between expiries as
    /// the [`stepwise_curve`](Self::stepwise_curve), and flat after the last.
    ///
    /// It is quadratic between expiries, and minimises ∫ ξ′(t)² dt while its value at each expiry
    /// stays within a factor of two of the lower step beside it. Its slope is continuous too,
    /// except where that limit binds.
    ///
    /// # Errors
    ///
    /// As for [`stepwise_curve`](Self::stepwise_curve).
    pub fn smooth_curve(&self) -> Result<CurveFit> {
        let (steps, repairs) = self.steps()?;
        let spline = Spline::over(steps);
        let curve = ForwardCurve::from_fn(move |t| spline.at(t)).with_breaks(&self.expiries());
        Ok(CurveFit { curve, repairs })
    }

    fn steps(&self) -> Result<(Vec<Step>, Vec<Repair>)> {
        let (totals, repairs) = rising_total_variances(self.rows());
        let (mut from, mut accrued) = (0.0, 0.0);
        let mut steps = Vec::with_capacity(totals.len());
        for (to, total) in self.expiries().into_iter().zip(totals) {
            let level: f64 = (total - accrued) / (to - from);
            if !(level > 0.0 && level.is_finite()) {
                let (from, to) = (Compact(from), Compact(to));
                return Err(Error::input(format!(
                    "the variance between expiries {from} and {to} is lost in rounding"
                )));
            }
            steps.push(Step { from, to, level });
            (from, accrued) = (to, total);
        }
        Ok((steps, repairs))
    }
}

/// The mean forward variance between two expiries.
struct Step {
    from: f64,
    to: f64,
    level: f64,
}

/// On each step, the quadratic with the step's mean and the knots' values at its ends. It is
/// positive because both ends are positive and at most twice the mean.
struct Spline {
    steps: Vec<Step>,
    knots: Vec<f64>,
}

impl Spline {
    /// Minimises ∫ ξ′² one knot at a time, each within its limits.
    fn over(steps: Vec<Step>) -> Self {
        let knots = steps.iter().take(1).chain(&steps).map(|step| step.level).collect();
        let mut spline = Self { steps, knots };
        for _ in 0..SWEEPS {
            for index in 0..=spline.steps.len() {
                spline.knots[index] = spline.best_knot(index);
            }
        }
        spline
    }

    /// The value that makes the slope continuous at a knot, or zero at the first and the last.
    fn best_knot(&self, index: usize) -> f64 {
        let before = index.checked_sub(1).map(|i| (&self.steps[i], self.knots[i]));
        let after = self.steps.get(index).map(|step| (step, self.knots[index + 1]));
        let (mut pull, mut stiffness, mut lowest) = (0.0, 0.0, f64::INFINITY);
        for (step, far_knot) in before.into_iter().chain(after) {
            let length = step.to - step.from;
            pull += (3.0 * step.level - far_knot) / length;
            stiffness += 2.0 / length;
            lowest = lowest.min(step.level);
        }
        f64::max(pull / stiffness, 0.5 * lowest).min(2.0 * lowest)
    }

    fn at(&self, t: f64) -> f64 {
        let index = self.steps.partition_point(|step| step.to <= t);
        let start = self.knots[index];
        let Some(step) = self.steps.get(index) else { return start };
        let end = self.knots[index + 1];
        let f = (t - step.from) / (step.to - step.from);
        start + f * (end - start) + f * (1.0 - f) * (6.0 * step.level - 3.0 * (start + end))
    }
}
