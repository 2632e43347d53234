//! Evenly spaced points, and a straight line through points on log axes.

use crate::error::{Error, Result, check};

/// `count` evenly spaced numbers from `from` to `to`, both included.
///
/// ```
/// assert_eq!(affine_vol::prelude::linspace(0.0, 1.0, 3), [0.0, 0.5, 1.0]);
/// ```
pub fn linspace(from: f64, to: f64, count: usize) -> Vec<f64> {
    let last = count.saturating_sub(1).max(1) as f64;
    (0..count).map(|i| from * ((last - i as f64) / last) + to * (i as f64 / last)).collect()
}

/// `count` numbers from `from` to `to`, both positive, evenly spaced on a log axis.
pub fn geomspace(from: f64, to: f64, count: usize) -> Vec<f64> {
    linspace(0.0, 1.0, count).into_iter().map(|s| from.powf(1.0 - s) * to.powf(s)).collect()
}

/// The curve y = `coefficient` · x^`exponent`: a rate of convergence, or a skew's decay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerLaw {
    /// The value at x = 1.
    pub coefficient: f64,
    /// The slope on log-log axes.
    pub exponent: f64,
}

impl PowerLaw {
    /// The least-squares line through (log x, log y).
    ///
    /// # Errors
    ///
    /// Unequal lengths, a value that is not positive, or fewer than two different `x`.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    /// let law = PowerLaw::fit(&[1.0, 2.0, 4.0], &[8.0, 2.0, 0.5])?;
    /// assert!((law.exponent + 2.0).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn fit(x: &[f64], y: &[f64]) -> Result<Self> {
        check::same_length(("x", x.len()), ("y", y.len()))?;
        if x.iter().all(|&other| other == x[0]) {
            return Err(Error::input("a power law needs at least two different x"));
        }
        let logs = |name, values: &[f64]| -> Result<(Vec<f64>, f64)> {
            let logs = values.iter().map(|&value| check::positive(name, value).map(f64::ln));
            let logs = logs.collect::<Result<Vec<_>>>()?;
            let mean = logs.iter().sum::<f64>() / logs.len() as f64;
            Ok((logs.iter().map(|log| log - mean).collect(), mean))
        };
        let ((x, x_mean), (y, y_mean)) = (logs("x", x)?, logs("y", y)?);
        let exponent = super::linear::dot(&x, &y) / super::linear::dot(&x, &x);
        let coefficient = check::answer("the power-law fit", (y_mean - exponent * x_mean).exp())?;
        Ok(Self { coefficient, exponent })
    }

    /// The curve at `x`.
    pub fn at(&self, x: f64) -> f64 {
        self.coefficient * x.powf(self.exponent)
    }
}
