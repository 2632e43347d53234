//! The law of the price move that one order causes.

use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand_distr::Exp1;

use crate::error::{Result, check};

/// The law ζ of the size of an order, measured as the distance it moves the log-price.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum JumpSize {
    /// Every order has the same size.
    Fixed {
        /// The size, at least 0.
        size: f64,
    },
    /// Sizes are exponentially distributed.
    Exponential {
        /// The mean size, at least 0. For buys it must be under 1, or the price has no mean.
        mean: f64,
    },
}

impl JumpSize {
    /// ∫x ζ(dx).
    pub(super) fn mean(self) -> f64 {
        match self {
            Self::Fixed { size } => size,
            Self::Exponential { mean } => mean,
        }
    }

    /// ∫x² ζ(dx).
    pub(super) fn second_moment(self) -> f64 {
        match self {
            Self::Fixed { size } => size * size,
            Self::Exponential { mean } => 2.0 * mean * mean,
        }
    }

    /// ∫(exp(`sign` · x) − 1) ζ(dx), the mean return of the price on one order.
    pub(super) fn mean_return(self, sign: f64) -> Result<f64> {
        match self {
            Self::Fixed { size } => Ok((sign * size).exp_m1()),
            Self::Exponential { mean } => {
                let allowed = "under 1 on average, or the price has no mean";
                check::that(sign * mean < 1.0, "buy_size", mean, allowed)?;
                Ok(sign * mean / (1.0 - sign * mean))
            }
        }
    }

    pub(super) fn draw(self, rng: &mut ChaCha8Rng) -> f64 {
        match self {
            Self::Fixed { size } => size,
            Self::Exponential { mean } => mean * rng.sample::<f64, _>(Exp1),
        }
    }
}
