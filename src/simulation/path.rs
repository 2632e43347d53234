//! What a simulation gives of each path.

use std::sync::Arc;

use super::setup::Setup;

/// A path's values at the horizon, for a forward of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Terminal {
    /// X = log S.
    pub log_price: f64,
    /// The instantaneous variance V.
    pub variance: f64,
    /// ∫V dt, the quadratic variation ⟨X⟩. It is not annualised.
    pub integrated_variance: f64,
    /// The root of the mean forward variance over the next 30 days. A VIX of 20 is 0.2.
    pub vix: f64,
}

/// A whole path, at the ends of the steps and at time 0.
#[derive(Clone, Debug, PartialEq)]
pub struct SimulatedPath {
    times: Arc<[f64]>,
    pub(super) log_prices: Vec<f64>,
    pub(super) variances: Vec<f64>,
    pub(super) shocks: Vec<f64>,
}

impl SimulatedPath {
    pub(super) fn starting(setup: &Setup) -> Self {
        let with = |first: &[f64]| {
            let mut values = Vec::with_capacity(setup.times.len());
            values.extend(first);
            values
        };
        Self {
            times: setup.times.clone(),
            log_prices: with(&[0.0]),
            variances: with(&setup.curve[..1]),
            shocks: with(&[]),
        }
    }

    pub(super) fn restart(&mut self) {
        self.log_prices.truncate(1);
        self.variances.truncate(1);
        self.shocks.clear();
    }

    pub(super) fn push(&mut self, log_price: f64, variance: f64, shock: f64) {
        self.log_prices.push(log_price);
        self.variances.push(variance);
        self.shocks.push(shock);
    }

    /// The times, from 0 to the horizon.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// X = log S at each time, from X = 0.
    pub fn log_prices(&self) -> &[f64] {
        &self.log_prices
    }

    /// V at each time.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// S at the horizon.
    pub fn final_price(&self) -> f64 {
        self.log_prices[self.log_prices.len() - 1].exp()
    }

    /// The highest S at any of the times.
    pub fn highest_price(&self) -> f64 {
        self.log_prices.iter().copied().fold(0.0, f64::max).exp()
    }

    /// The lowest S at any of the times.
    pub fn lowest_price(&self) -> f64 {
        self.log_prices.iter().copied().fold(0.0, f64::min).exp()
    }
}
