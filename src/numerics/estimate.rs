//! A Monte Carlo estimate with its standard error.

use std::fmt;

use crate::error::{Error, Result, check};

/// A simulated value and its standard error.
#[derive(Clone, Copy, PartialEq)]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// Its standard deviation over seeds.
    pub std_error: f64,
}

impl Estimate {
    /// The mean of independent samples.
    ///
    /// # Errors
    ///
    /// Fewer than two samples, or one that is not finite.
    pub fn mean(samples: &[f64]) -> Result<Self> {
        if samples.len() < 2 {
            return Err(Error::input("a standard error needs at least two samples"));
        }
        let n = samples.len() as f64;
        let value = check::finite("the samples' mean", samples.iter().sum::<f64>() / n)?;
        let squares: f64 = samples.iter().map(|x| (x - value).powi(2)).sum();
        Ok(Self {
            value,
            std_error: check::answer("the mean", (squares / (n * (n - 1.0))).sqrt())?,
        })
    }

    /// The mean of all the samples behind several means, each given with its number of samples.
    ///
    /// # Errors
    ///
    /// No parts, a part with fewer than two samples, or one that is not finite.
    pub fn pool(parts: &[(Self, usize)]) -> Result<Self> {
        if parts.is_empty() || parts.iter().any(|(_, count)| *count < 2) {
            return Err(Error::input(
                "pooling needs one or more parts, each of two or more samples",
            ));
        }
        let sum = |term: &dyn Fn(&Self, f64) -> f64| {
            parts.iter().map(|(part, count)| term(part, *count as f64)).sum::<f64>()
        };
        let total = sum(&|_, n| n);
        let value = sum(&|part, n| n * part.value) / total;
        let squares =
            sum(&|part, n| n * ((n - 1.0) * part.std_error.powi(2) + (part.value - value).powi(2)));
        Ok(Self {
            value,
            std_error: check::answer("pooling", (squares / (total * (total - 1.0))).sqrt())?,
        })
    }

    /// The estimate of the absolute value, as for drawing errors on a log axis.
    pub fn abs(self) -> Self {
        Self { value: self.value.abs(), ..self }
    }

    /// Richardson extrapolation of a first-order scheme, from independent runs.
    ///
    /// # Formula
    ///
    /// 2S₂ₙ − Sₙ, where `coarse` is Sₙ and `fine` is S₂ₙ.
    pub fn richardson(coarse: Self, fine: Self) -> Self {
        Self {
            value: 2.0 * fine.value - coarse.value,
            std_error: (2.0 * fine.std_error).hypot(coarse.std_error),
        }
    }

    /// How many standard errors the estimate lies above `exact`.
    pub fn z_score(&self, exact: f64) -> f64 {
        if self.value == exact { 0.0 } else { (self.value - exact) / self.std_error }
    }
}

impl fmt::Display for Estimate {
    /// Shows two digits of the standard error, and the value to the same place.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = (1.0 - self.std_error.log10().floor()).clamp(0.0, 15.0) as usize;
        write!(f, "{:.places$} ± {:.places$}", self.value, self.std_error)
    }
}

impl fmt::Debug for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
