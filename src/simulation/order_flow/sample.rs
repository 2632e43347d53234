//! The law of the log-price at the horizon, from many paths.

use std::fmt;

use super::OrderFlow;
use super::cascade::Cascade;
use crate::error::{Result, check};
use crate::numerics::{Estimate, parallel};

/// The most paths in a sample, which then takes 160 MB.
const MAX_PATHS: usize = 20_000_000;

/// The most orders in a run, which then takes hours.
const MAX_TOTAL_ORDERS: f64 = 1e11;

/// The paths that a thread takes at a time.
const BLOCK: usize = 64;

/// Independent draws of the log-price X at one horizon. X starts from 0, so the forward is 1.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct LogPriceSample {
    /// The horizon, in years.
    pub horizon: f64,
    /// One value a path.
    pub values: Vec<f64>,
}

impl OrderFlow {
    /// Simulates X at `horizon` on `paths` paths, with no time-step error.
    ///
    /// Each path has its own random stream, so the numbers do not depend on the threads, and a
    /// longer run starts with the values of a shorter one.
    ///
    /// # Errors
    ///
    /// Those of [`simulate`](Self::simulate), `paths` outside \[2, 2 × 10⁷\], or more than 10¹¹
    /// orders expected in all.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    ///
    /// let flow = OrderFlow::rescaled_heston(Heston::BCC, 1e-3)?;
    /// let sample = flow.log_prices(1.0, 2_000, 1)?;
    /// let prices: Vec<f64> = sample.values.iter().map(|x| x.exp()).collect();
    /// assert!(Estimate::mean(&prices)?.z_score(1.0).abs() < 4.0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn log_prices(&self, horizon: f64, paths: usize, seed: u64) -> Result<LogPriceSample> {
        check::count("paths", paths, 2, MAX_PATHS)?;
        let cascade = Cascade::new(self, horizon)?;
        let total = (cascade.cost * paths as f64).round();
        let allowed = format!("at most {MAX_TOTAL_ORDERS:e}: use fewer paths or larger orders");
        check::that(total <= MAX_TOTAL_ORDERS, "the expected number of orders", total, &allowed)?;

        let background = cascade.background(horizon)?;
        let log_price = |path: usize| {
            let (mut net_jump, mut integral) = (0.0, background);
            cascade.run(seed, path as u64, |order| {
                net_jump += order.jump;
                integral += order.excitation * (1.0 - cascade.delay.survival(horizon - order.time));
            })?;
            check::answer("the order flow simulation", net_jump - cascade.drift * integral)
        };
        let blocks = parallel::try_map(paths.div_ceil(BLOCK), |block| {
            let first = block * BLOCK;
            (first..paths.min(first + BLOCK)).map(&log_price).collect::<Result<Vec<f64>>>()
        })?;
        Ok(LogPriceSample { horizon, values: blocks.concat() })
    }
}

impl LogPriceSample {
    /// The probability that X ≤ `x`.
    ///
    /// # Errors
    ///
    /// If `x` is not finite.
    pub fn cdf(&self, x: f64) -> Result<Estimate> {
        check::finite("x", x)?;
        self.mean_of(|value| f64::from(u8::from(value <= x)))
    }

    /// The price of the out-of-the-money option: a put if `log_strike` < 0, else a call.
    ///
    /// # Errors
    ///
    /// If `log_strike` is not finite.
    pub fn otm_price(&self, log_strike: f64) -> Result<Estimate> {
        let strike = check::finite("log_strike", log_strike)?.exp();
        let sign = if log_strike < 0.0 { -1.0 } else { 1.0 };
        self.mean_of(|value| (sign * (value.exp() - strike)).max(0.0))
    }

    fn mean_of(&self, payoff: impl Fn(f64) -> f64) -> Result<Estimate> {
        Estimate::mean(&self.values.iter().copied().map(payoff).collect::<Vec<_>>())
    }
}

impl fmt::Debug for LogPriceSample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} log-prices at horizon {}", self.values.len(), self.horizon)
    }
}
