//! The crate's one error type, and the checks that raise it.

use std::fmt;
use std::path::PathBuf;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a computation gave no answer.
///
/// `Debug` prints the same sentence as `Display`, because `Debug` is what a notebook and
/// `fn main() -> Result<()>` show.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is outside its range. NaN is outside every range.
    #[error("{name} = {} is not allowed: it must be {allowed}", Compact(*.value))]
    #[non_exhaustive]
    Parameter {
        /// The parameter, as the API spells it.
        name: &'static str,
        /// The value given.
        value: f64,
        /// The range, in words.
        allowed: String,
    },
    /// The input has the wrong shape or content: lengths differ, too few points, and the like.
    #[error("{reason}")]
    #[non_exhaustive]
    Input {
        /// What is wrong.
        reason: String,
    },
    /// The expectation asked for is infinite.
    #[error("moment explosion: {moment} is infinite at expiry {}", Compact(*.expiry))]
    #[non_exhaustive]
    MomentExplosion {
        /// The expectation, as a formula.
        moment: String,
        /// The expiry, in years.
        expiry: f64,
    },
    /// A numerical method did not reach its tolerance, or broke down.
    #[error("{method} gave no answer: {reason}")]
    #[non_exhaustive]
    Numerical {
        /// The method.
        method: &'static str,
        /// What happened, and what to change.
        reason: String,
    },
    /// A file or table was read, but its content cannot be used.
    #[error("{origin}{}: {reason}", position(*.row, .column.as_deref()))]
    #[non_exhaustive]
    Data {
        /// The file, or a description of the table.
        origin: String,
        /// The row, counted from 1 as an editor shows it.
        row: Option<usize>,
        /// The column's header.
        column: Option<String>,
        /// What is wrong.
        reason: String,
    },
    /// A file could not be read or written.
    #[error("{}: {source}", .path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The operating system's reason.
        source: std::io::Error,
    },
}

impl Error {
    /// An [`Error::Input`], for a kernel, payoff or characteristic function of your own to return.
    pub fn input(reason: impl Into<String>) -> Self {
        Self::Input { reason: reason.into() }
    }

    /// An [`Error::MomentExplosion`] for E\[exp(pX)\] with p = `order`.
    pub fn moment_explosion(order: f64, expiry: f64) -> Self {
        Self::MomentExplosion { moment: format!("E[exp({} X)]", Compact(order)), expiry }
    }

    pub(crate) fn parameter(name: &'static str, value: f64, allowed: impl Into<String>) -> Self {
        Self::Parameter { name, value, allowed: allowed.into() }
    }

    pub(crate) fn numerical(method: &'static str, reason: impl Into<String>) -> Self {
        Self::Numerical { method, reason: reason.into() }
    }

    /// An [`Error::Data`] about a whole file.
    pub(crate) fn data(origin: impl fmt::Display, reason: impl Into<String>) -> Self {
        Self::Data { origin: origin.to_string(), row: None, column: None, reason: reason.into() }
    }

    pub(crate) fn io(path: impl Into<PathBuf>, source: std::io::Error) -> Self {
        Self::Io { path: path.into(), source }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn position(row: Option<usize>, column: Option<&str>) -> String {
    let row = row.map(|row| format!(", row {row}"));
    let column = column.map(|column| format!(", column {column:?}"));
    row.unwrap_or_default() + &column.unwrap_or_default()
}

/// Prints a number in full, with an exponent where plain digits would run long.
pub(crate) struct Compact(pub f64);

impl fmt::Display for Compact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-5..1e15).contains(&self.0.abs()) {
            write!(f, "{}", self.0)
        } else {
            write!(f, "{:e}", self.0)
        }
    }
}

/// Range checks. Each returns the value, so it can stand where the value is used.
pub(crate) mod check {
    use super::{Compact, Error, Result};

    /// Passes `value` if `holds`; `allowed` completes the sentence "it must be …".
    pub fn that(holds: bool, name: &'static str, value: f64, allowed: &str) -> Result<f64> {
        if holds { Ok(value) } else { Err(Error::parameter(name, value, allowed)) }
    }

    pub fn finite(name: &'static str, value: f64) -> Result<f64> {
        that(value.is_finite(), name, value, "finite")
    }

    pub fn positive(name: &'static str, value: f64) -> Result<f64> {
        that(value > 0.0 && value.is_finite(), name, value, "positive and finite")
    }

    pub fn non_negative(name: &'static str, value: f64) -> Result<f64> {
        that(value >= 0.0 && value.is_finite(), name, value, "finite and at least 0")
    }

    /// Both ends are allowed.
    pub fn between(name: &'static str, value: f64, low: f64, high: f64) -> Result<f64> {
        if (low..=high).contains(&value) {
            return Ok(value);
        }
        Err(Error::parameter(name, value, format!("in [{}, {}]", Compact(low), Compact(high))))
    }

    /// Both ends are allowed.
    pub fn count(name: &'static str, value: usize, low: usize, high: usize) -> Result<usize> {
        between(name, value as f64, low as f64, high as f64).map(|_| value)
    }

    pub fn hurst(value: f64) -> Result<f64> {
        that(value > 0.0 && value <= 1.0, "hurst", value, "in (0, 1]")
    }

    pub fn rho(value: f64) -> Result<f64> {
        between("rho", value, -1.0, 1.0)
    }

    /// Two slices that describe the same points.
    pub fn same_length(first: (&str, usize), second: (&str, usize)) -> Result<()> {
        if first.1 == second.1 {
            return Ok(());
        }
        let ((a, m), (b, n)) = (first, second);
        Err(Error::input(format!("{a} has {m} values but {b} has {n}")))
    }

    pub fn same_strikes(first: &[f64], second: &[f64]) -> Result<()> {
        if first == second {
            Ok(())
        } else {
            Err(Error::input("the smiles have different strikes"))
        }
    }

    /// Guards an answer against overflow on its way out.
    pub fn answer(method: &'static str, value: f64) -> Result<f64> {
        if value.is_finite() {
            return Ok(value);
        }
        Err(Error::numerical(method, "the result is beyond the range of f64"))
    }
}
