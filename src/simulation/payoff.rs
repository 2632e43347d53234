//! Payoffs that depend on the path. Levels are fractions of the forward, and are watched at the
//! ends of the steps only.

use super::SimulatedPath;
use crate::error::{Result, check};
use crate::pricing::OptionKind;

/// Something that pays an amount at the horizon of a path. A closure
/// `|path: &SimulatedPath| …` that gives an `f64` is one.
pub trait PathPayoff: Sync {
    /// The amount paid on this path.
    ///
    /// # Errors
    ///
    /// A parameter out of range.
    fn pay(&self, path: &SimulatedPath) -> Result<f64>;
}

impl<F: Fn(&SimulatedPath) -> f64 + Sync> PathPayoff for F {
    fn pay(&self, path: &SimulatedPath) -> Result<f64> {
        Ok(self(path))
    }
}

/// What touching a barrier does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Knock {
    /// The option dies at or above the barrier.
    UpAndOut,
    /// The option comes alive at or above the barrier.
    UpAndIn,
    /// The option dies at or below the barrier.
    DownAndOut,
    /// The option comes alive at or below the barrier.
    DownAndIn,
}

/// A barrier option, watched at the ends of the steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Barrier {
    /// Call or put.
    pub kind: OptionKind,
    /// The strike, as a fraction of the forward.
    pub strike: f64,
    /// The barrier, as a fraction of the forward.
    pub barrier: f64,
    /// What touching it does.
    pub knock: Knock,
}

impl PathPayoff for Barrier {
    fn pay(&self, path: &SimulatedPath) -> Result<f64> {
        let (strike, barrier) = (
            check::non_negative("strike", self.strike)?,
            check::positive("barrier", self.barrier)?,
        );
        let alive = match self.knock {
            Knock::UpAndOut => path.highest_price() < barrier,
            Knock::UpAndIn => path.highest_price() >= barrier,
            Knock::DownAndOut => path.lowest_price() > barrier,
            Knock::DownAndIn => path.lowest_price() <= barrier,
        };
        let gain = match self.kind {
            OptionKind::Call => path.final_price() - strike,
            OptionKind::Put => strike - path.final_price(),
        };
        Ok(if alive { gain.max(0.0) } else { 0.0 })
    }
}

/// A lookback option, watched at the ends of the steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lookback {
    /// Pays the final price less the lowest.
    FloatingCall,
    /// Pays the highest price less the final one.
    FloatingPut,
    /// Pays the highest price less the strike, if that is positive.
    FixedCall {
        /// The strike, as a fraction of the forward.
        strike: f64,
    },
    /// Pays the strike less the lowest price, if that is positive.
    FixedPut {
        /// The strike, as a fraction of the forward.
        strike: f64,
    },
}

impl PathPayoff for Lookback {
    fn pay(&self, path: &SimulatedPath) -> Result<f64> {
        Ok(match *self {
            Self::FloatingCall => path.final_price() - path.lowest_price(),
            Self::FloatingPut => path.highest_price() - path.final_price(),
            Self::FixedCall { strike } => {
                (path.highest_price() - check::non_negative("strike", strike)?).max(0.0)
            }
            Self::FixedPut { strike } => {
                (check::non_negative("strike", strike)? - path.lowest_price()).max(0.0)
            }
        })
    }
}
