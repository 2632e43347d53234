//! The law of the delay between an order and one that it triggers, prepared for simulation.

use std::f64::consts::PI;

use rand::RngExt;
use rand::distr::Open01;
use rand::rngs::ChaCha8Rng;
use rand_distr::Exp1;

use super::HawkesKernel;
use crate::error::Result;
use crate::numerics::mittag_leffler::{MittagLeffler, mittag_leffler};

/// Intervals in the table of E_α(−x). Cubic interpolation in it is good to about 1e-12.
const INTERVALS: usize = 2048;

pub(super) enum Delay {
    Exponential {
        rate: f64,
    },
    MittagLeffler {
        alpha: f64,
        rate: f64,
        /// E_α(−x) at equal steps in x/(1 + x), from 0 to 1.
        table: Vec<f64>,
    },
    PowerLaw {
        alpha: f64,
        scale: f64,
    },
}

impl Delay {
    /// `kernel` must have been checked.
    pub fn new(kernel: HawkesKernel) -> Result<Self> {
        Ok(match kernel {
            HawkesKernel::MittagLeffler { alpha, rate, .. } if alpha < 1.0 => {
                let decay = MittagLeffler::new(alpha, 1.0)?;
                let entry = |i: usize| match INTERVALS - i {
                    0 => Ok(0.0),
                    rest => decay.at(-(i as f64) / rest as f64),
                };
                let table = (0..=INTERVALS).map(entry).collect::<Result<_>>()?;
                Self::MittagLeffler { alpha, rate, table }
            }
            HawkesKernel::MittagLeffler { rate, .. } | HawkesKernel::Exponential { rate, .. } => {
                Self::Exponential { rate }
            }
            HawkesKernel::PowerLaw { alpha, scale, .. } => Self::PowerLaw { alpha, scale },
        })
    }

    /// An exact draw. A Mittag-Leffler delay is an exponential one with a random scale, whose
    /// distribution function has an elementary inverse.
    pub fn draw(&self, rng: &mut ChaCha8Rng) -> f64 {
        let exponential: f64 = rng.sample(Exp1);
        match *self {
            Self::Exponential { rate } => exponential / rate,
            Self::MittagLeffler { alpha, rate, .. } => {
                let uniform: f64 = rng.sample(Open01);
                let ratio = (alpha * PI * (1.0 - uniform)).sin() / (alpha * PI * uniform).sin();
                exponential * (ratio / rate).powf(alpha.recip())
            }
            Self::PowerLaw { alpha, scale } => scale * (exponential / alpha).exp_m1(),
        }
    }

    /// The probability that the delay exceeds `tau`.
    pub fn survival(&self, tau: f64) -> f64 {
        match *self {
            Self::Exponential { rate } => (-rate * tau).exp(),
            Self::MittagLeffler { alpha, rate, ref table } => {
                let position = (1.0 - (1.0 + rate * tau.powf(alpha)).recip()) * INTERVALS as f64;
                let first = (position as usize).clamp(1, INTERVALS - 2) - 1;
                cubic(&table[first..first + 4], position - first as f64)
            }
            Self::PowerLaw { alpha, scale } => (1.0 + tau / scale).powf(-alpha),
        }
    }

    /// The integral of [`Self::survival`] from 0 to `tau`.
    pub fn survival_integral(&self, tau: f64) -> Result<f64> {
        Ok(match *self {
            Self::Exponential { rate } => -(-rate * tau).exp_m1() / rate,
            Self::MittagLeffler { alpha, rate, .. } => {
                tau * mittag_leffler(alpha, 2.0, -rate * tau.powf(alpha))?
            }
            Self::PowerLaw { alpha, scale } => {
                scale * ((1.0 - alpha) * (tau / scale).ln_1p()).exp_m1() / (1.0 - alpha)
            }
        })
    }
}

/// The cubic through `y` at 0, 1, 2 and 3, in Newton's form.
fn cubic(y: &[f64], x: f64) -> f64 {
    let first = y[1] - y[0];
    let second = y[2] - y[1] - first;
    let third = y[3] - y[0] - 3.0 * (y[2] - y[1]);
    y[0] + x * (first + (x - 1.0) / 2.0 * (second + (x - 2.0) / 3.0 * third))
}
