//! The data of one series.

use crate::error::{Compact, Result};

/// The points of one series: x, y and, for simulated values, the standard error of each y.
///
/// The methods of [`Figure`](super::Figure) take anything that converts: `(x, y)` or
/// `(x, y, std_error)` of slices, arrays or vectors, or a vector of pairs.
///
/// ```
/// use affine_vol::prelude::*;
///
/// let x = [1.0, 2.0, 3.0];
/// let squares = Points::from_fn(&x, |x| x * x);
/// assert_eq!(squares, Points::from((x, [1.0, 4.0, 9.0])));
/// assert_eq!(squares, x.iter().map(|&x| (x, x * x)).collect::<Points>());
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Points {
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<Option<f64>>,
    pub(super) std_error: Option<Vec<f64>>,
}

impl Points {
    /// The graph of `f` at `xs`.
    pub fn from_fn(xs: &[f64], f: impl Fn(f64) -> f64) -> Self {
        xs.iter().map(|&x| (x, f(x))).collect()
    }

    /// The graph at `xs` of a function that can fail.
    ///
    /// # Errors
    ///
    /// The first error that `f` returns.
    pub fn try_from_fn(xs: &[f64], f: impl Fn(f64) -> Result<f64>) -> Result<Self> {
        xs.iter().map(|&x| f(x).map(|y| (x, y))).collect()
    }

    /// A `None` in `y` is a gap in the line. The standard error at a gap is taken as 0.
    pub(crate) fn with_gaps(
        x: Vec<f64>,
        y: Vec<Option<f64>>,
        mut std_error: Option<Vec<f64>>,
    ) -> Self {
        for (error, value) in std_error.iter_mut().flatten().zip(&y) {
            if value.is_none() {
                *error = 0.0;
            }
        }
        Self { x, y, std_error }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (f64, Option<f64>)> {
        self.x.iter().copied().zip(self.y.iter().copied())
    }

    /// Each x with the ends of its error bar, y ± 2 standard errors.
    pub(super) fn bars(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        self.iter().zip(self.std_error.iter().flatten()).filter_map(|((x, y), &error)| {
            y.map(|y| (x, (y - 2.0 * error).max(f64::MIN), (y + 2.0 * error).min(f64::MAX)))
        })
    }

    /// Why these points cannot be drawn, if they cannot.
    pub(super) fn check(&self) -> Result<(), String> {
        let count = self.x.len();
        let errors = self.std_error.as_ref().map_or(count, Vec::len);
        for (name, length) in [("y", self.y.len()), ("std_error", errors)] {
            if length != count {
                return Err(format!("x has {count} values but {name} has {length}"));
            }
        }
        for (i, (x, y)) in self.iter().enumerate() {
            for (name, value) in [("x", x), ("y", y.unwrap_or(0.0))] {
                if !value.is_finite() {
                    return Err(format!("{name}[{i}] = {value} is not finite"));
                }
            }
        }
        for (i, &error) in self.std_error.iter().flatten().enumerate() {
            if !error.is_finite() || error < 0.0 {
                let error = Compact(error);
                return Err(format!("std_error[{i}] = {error} must be finite and at least 0"));
            }
        }
        Ok(())
    }
}

impl<X: AsRef<[f64]>, Y: AsRef<[f64]>> From<(X, Y)> for Points {
    fn from((x, y): (X, Y)) -> Self {
        Self::with_gaps(x.as_ref().to_vec(), y.as_ref().iter().copied().map(Some).collect(), None)
    }
}

impl<X: AsRef<[f64]>, Y: AsRef<[f64]>, E: AsRef<[f64]>> From<(X, Y, E)> for Points {
    fn from((x, y, std_error): (X, Y, E)) -> Self {
        Self { std_error: Some(std_error.as_ref().to_vec()), ..Self::from((x, y)) }
    }
}

impl From<Vec<(f64, f64)>> for Points {
    fn from(pairs: Vec<(f64, f64)>) -> Self {
        pairs.into_iter().collect()
    }
}

impl From<&Vec<(f64, f64)>> for Points {
    fn from(pairs: &Vec<(f64, f64)>) -> Self {
        pairs.iter().copied().collect()
    }
}

impl From<&Points> for Points {
    fn from(points: &Points) -> Self {
        points.clone()
    }
}

impl FromIterator<(f64, f64)> for Points {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(pairs: I) -> Self {
        let (x, y) = pairs.into_iter().map(|(x, y)| (x, Some(y))).unzip();
        Self::with_gaps(x, y, None)
    }
}
