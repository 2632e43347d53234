//! Prices and implied volatilities across the strikes of one expiry.

use super::black::{implied_deviation, vega};
use crate::error::{Error, Result, check};

/// One expiry's out-of-the-money prices and implied volatilities, in the order of the strikes given.
#[derive(Clone, Debug, PartialEq)]
pub struct Smile {
    pub(super) expiry: f64,
    pub(super) points: Vec<SmilePoint>,
}

/// One strike of a [`Smile`], for a forward of 1 and no discounting.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SmilePoint {
    /// k = log(K/F).
    pub log_strike: f64,
    /// The price of the put for k < 0, and of the call otherwise.
    pub otm_price: f64,
    /// A bound on the numerical error of the price.
    pub price_error: f64,
    /// The implied volatility, or `None` where it could not be found within the tolerance.
    pub implied_vol: Option<f64>,
    /// A bound on the numerical error of the implied volatility; infinite if nothing is known.
    pub vol_error: f64,
}

impl SmilePoint {
    pub(super) fn unknown(log_strike: f64) -> Self {
        let price_error = log_strike.min(0.0).exp();
        Self {
            log_strike,
            otm_price: 0.0,
            price_error,
            implied_vol: None,
            vol_error: f64::INFINITY,
        }
    }

    /// Takes this price if it is more accurate than the one held.
    pub(super) fn improve(&mut self, price: f64, error: f64, expiry: f64, tolerance: f64) {
        // Doubles lose their digits below this.
        const SMALLEST: f64 = 1e-305;
        let error = error + 4.0 * f64::EPSILON * price.abs();
        if !(error < self.price_error && price.is_finite()) {
            return;
        }
        let k = self.log_strike;
        *self = Self {
            otm_price: price.clamp(0.0, k.min(0.0).exp()),
            price_error: error,
            ..Self::unknown(k)
        };
        self.price_error = self.price_error.max((price - self.otm_price).abs());
        if let Some(deviation) =
            implied_deviation(k, price).filter(|_| price > (10.0 * error).max(SMALLEST))
        {
            self.vol_error =
                (1.2 * error / vega(k, deviation) + 4.0 * f64::EPSILON * deviation) / expiry.sqrt();
            self.implied_vol = (self.vol_error <= tolerance).then_some(deviation / expiry.sqrt());
        }
    }

    /// The error in the price that would meet the tolerance, once the vol is roughly known.
    pub(super) fn allowed_price_error(&self, tolerance: f64) -> Option<f64> {
        self.vol_error.is_finite().then_some(self.price_error * tolerance / self.vol_error)
    }

    pub(super) fn vol(&self) -> Result<f64> {
        self.implied_vol.ok_or_else(|| {
            let Self { log_strike, otm_price, price_error, .. } = self;
            let reason = format!(
                "at log-strike {log_strike} the price is {otm_price:.3e} ± {price_error:.1e}, \
                 which does not fix the implied vol within the tolerance"
            );
            Error::numerical("Lewis's formula", reason)
        })
    }
}

impl Smile {
    /// Years to expiry.
    pub fn expiry(&self) -> f64 {
        self.expiry
    }

    /// Every strike, resolved or not.
    pub fn points(&self) -> &[SmilePoint] {
        &self.points
    }

    /// The log-strikes.
    pub fn log_strikes(&self) -> Vec<f64> {
        self.points.iter().map(|point| point.log_strike).collect()
    }

    /// The out-of-the-money prices. [`points`](Self::points) has their errors.
    pub fn otm_prices(&self) -> Vec<f64> {
        self.points.iter().map(|point| point.otm_price).collect()
    }

    /// The implied volatilities.
    ///
    /// # Errors
    ///
    /// A strike that is not resolved. [`points`](Self::points) still has the others.
    pub fn vols(&self) -> Result<Vec<f64>> {
        self.points.iter().map(SmilePoint::vol).collect()
    }

    /// This smile's implied volatilities less those of `reference`.
    ///
    /// # Errors
    ///
    /// The smiles have different strikes, or one has a strike that is not resolved.
    pub fn minus(&self, reference: &Self) -> Result<Vec<f64>> {
        check::same_strikes(&self.log_strikes(), &reference.log_strikes())?;
        Ok(self.vols()?.iter().zip(reference.vols()?).map(|(own, other)| own - other).collect())
    }

    /// The largest absolute value of [`minus`](Self::minus).
    ///
    /// # Errors
    ///
    /// As for [`minus`](Self::minus).
    pub fn distance(&self, reference: &Self) -> Result<f64> {
        Ok(self.minus(reference)?.into_iter().map(f64::abs).fold(0.0, f64::max))
    }
}
