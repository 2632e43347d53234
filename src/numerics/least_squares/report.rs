//! What a fit says about itself.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Compact, Result, check};

/// How a least-squares fit ended.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FitReport {
    /// The objective, a weighted sum of squares, at the fitted parameters.
    pub objective: f64,
    /// The iterations taken, each with one Jacobian.
    pub iterations: usize,
    /// The evaluations of the model, including those for the Jacobians.
    pub evaluations: usize,
    /// Why the search stopped.
    pub stop: StopReason,
    /// The parameters that ended on a bound. Fixed parameters are not listed.
    pub bounds: Vec<BoundTouched>,
}

/// Why a fit stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopReason {
    /// The last step lowered the objective by a negligible fraction.
    SmallImprovement,
    /// The last step moved every parameter by a negligible fraction.
    SmallStep,
    /// The gradient is zero, except where it points out of the bounds.
    Stationary,
    /// Even tiny steps did not lower the objective: a minimum, to the accuracy of the model.
    Stalled,
    /// The way downhill leads to parameters where the model gives no answer. Not a minimum.
    Blocked,
    /// The iterations ran out. Not a minimum.
    IterationLimit,
}

/// A parameter that ended on one of its bounds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BoundTouched {
    /// The parameter, as the API spells it.
    pub parameter: String,
    /// Which bound.
    pub side: BoundSide,
    /// The bound, which is also the parameter's value.
    pub value: f64,
}

/// One end of a parameter's range.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BoundSide {
    /// The least value allowed.
    Lower,
    /// The greatest value allowed.
    Upper,
}

impl FitReport {
    /// For a report that was read from a file.
    pub(crate) fn validate(&self) -> Result<()> {
        check::non_negative("objective", self.objective).map(drop)
    }
}

impl StopReason {
    /// Whether the search ended at a local minimum within the bounds.
    pub fn is_converged(self) -> bool {
        !matches!(self, Self::Blocked | Self::IterationLimit)
    }
}

impl fmt::Display for FitReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { objective, iterations, evaluations, stop, bounds } = self;
        let rounded = format!("{objective:.8e}").parse().unwrap_or(*objective);
        write!(f, "objective {} ", Compact(rounded))?;
        write!(f, "after {iterations} iterations and {evaluations} evaluations; {stop}")?;
        if bounds.is_empty() {
            return f.write_str("; no parameter is on a bound");
        }
        bounds.iter().try_for_each(|bound| write!(f, "; {bound}"))
    }
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SmallImprovement => "converged: the objective stopped falling",
            Self::SmallStep => "converged: the parameters stopped moving",
            Self::Stationary => "converged: the gradient within the bounds is zero",
            Self::Stalled => "converged: no nearby point is lower",
            Self::Blocked => "not converged: the model gives no answer further downhill",
            Self::IterationLimit => "not converged: the iteration limit was reached",
        })
    }
}

impl fmt::Display for BoundTouched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is on its {} bound {}", self.parameter, self.side, Compact(self.value))
    }
}

impl fmt::Display for BoundSide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Lower => "lower",
            Self::Upper => "upper",
        })
    }
}
