//! European options, Black's formula and its inverse.

use std::f64::consts::TAU;

use implied_vol::{
    DefaultSpecialFn, ImpliedBlackVolatilityNormalised, PriceBlackScholesNormalised,
};
use num_complex::Complex64;

use super::CharacteristicFunction;
use crate::error::{Compact, Error, Result, check};

/// The widest log-strike: beyond it strikes and prices overflow.
pub(crate) const MAX_LOG_STRIKE: f64 = 300.0;

/// A call or a put.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionKind {
    /// Pays (S − K)⁺.
    Call,
    /// Pays (K − S)⁺.
    Put,
}

/// A European option and its market. The default is a one-year call with spot and strike 1.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let option = EuropeanOption { strike: 0.9, ..Default::default() };
/// let price = Black { vol: 0.23 }.price(&option)?;
/// assert!((option.implied_vol(price)? - 0.23).abs() < 1e-14);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EuropeanOption {
    /// Call or put.
    pub kind: OptionKind,
    /// Today's price of the underlying.
    pub spot: f64,
    /// The strike.
    pub strike: f64,
    /// Years to expiry.
    pub expiry: f64,
    /// The interest rate, continuously compounded.
    pub rate: f64,
    /// The dividend yield, continuously compounded.
    pub dividend: f64,
}

impl Default for EuropeanOption {
    fn default() -> Self {
        Self {
            kind: OptionKind::Call,
            spot: 1.0,
            strike: 1.0,
            expiry: 1.0,
            rate: 0.0,
            dividend: 0.0,
        }
    }
}

/// An option on a forward of 1, and the factor that takes its price back to money.
pub(super) struct Normalized {
    pub log_strike: f64,
    pub intrinsic: f64,
    pub unit: f64,
}

impl EuropeanOption {
    /// The volatility at which Black's formula gives `price`, by Jäckel's method.
    ///
    /// # Errors
    ///
    /// A parameter out of range, or a price outside the no-arbitrage bounds, which are stated.
    pub fn implied_vol(&self, price: f64) -> Result<f64> {
        let Normalized { log_strike, intrinsic, unit } = self.normalized()?;
        let (low, high) = (unit * intrinsic, unit * (intrinsic + log_strike.min(0.0).exp()));
        let outside = || {
            let bounds = format!("at least {} and below {}", Compact(low), Compact(high));
            Error::parameter("price", price, format!("{bounds}, the no-arbitrage bounds"))
        };
        let rounding = if intrinsic > 0.0 { 4.0 * f64::EPSILON * high } else { 0.0 };
        if !(low - rounding..high).contains(&price) {
            return Err(outside());
        }
        let deviation =
            implied_deviation(log_strike, ((price - low) / unit).max(0.0)).ok_or_else(outside)?;
        Ok(deviation / self.expiry.sqrt())
    }

    pub(super) fn normalized(&self) -> Result<Normalized> {
        let expiry = check::positive("expiry", self.expiry)?;
        let moneyness =
            check::positive("strike", self.strike)? / check::positive("spot", self.spot)?;
        let carry = check::finite("rate", self.rate)? - check::finite("dividend", self.dividend)?;
        let log_strike = check_log_strike(moneyness.ln() - carry * expiry)?;
        let sign = if self.kind == OptionKind::Call { -1.0 } else { 1.0 };
        let unit =
            check::positive("the discounted forward", self.spot * (-self.dividend * expiry).exp())?;
        Ok(Normalized { log_strike, intrinsic: (sign * log_strike.exp_m1()).max(0.0), unit })
    }
}

/// The Black-Scholes model: a constant volatility.
///
/// # Formula
///
/// A call is worth e^(−rT) (F N(d₊) − K N(d₋)), with d± = log(F/K)/(σ√T) ± σ√T/2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Black {
    /// The volatility σ ≥ 0.
    pub vol: f64,
}

impl CharacteristicFunction for Black {
    fn log_characteristic(&self, expiry: f64, a: Complex64) -> Result<Complex64> {
        let variance =
            check::non_negative("vol", self.vol)?.powi(2) * check::non_negative("expiry", expiry)?;
        check::finite("a", a.l1_norm())?;
        let log = -0.5 * variance * a * (a + Complex64::I);
        check::answer("Black's transform", log.l1_norm()).map(|_| log)
    }

    fn reports_moment_explosion(&self) -> bool {
        true
    }

    fn price(&self, option: &EuropeanOption) -> Result<f64> {
        let Normalized { log_strike, intrinsic, unit } = option.normalized()?;
        let deviation = check::non_negative("vol", self.vol)? * option.expiry.sqrt();
        check::answer("Black's formula", unit * (intrinsic + otm_price(log_strike, deviation)))
    }
}

pub(crate) fn check_log_strike(k: f64) -> Result<f64> {
    check::between("log_strike", k, -MAX_LOG_STRIKE, MAX_LOG_STRIKE)
}

/// The out-of-the-money price on a forward of 1, for the total deviation σ√T.
pub(crate) fn otm_price(k: f64, deviation: f64) -> f64 {
    let option =
        PriceBlackScholesNormalised::builder().log_moneyness(-k.abs()).total_volatility(deviation);
    (0.5 * k).exp() * option.build_unchecked().calculate::<DefaultSpecialFn>()
}

/// The derivative of [`otm_price`] in the deviation.
pub(crate) fn vega(k: f64, deviation: f64) -> f64 {
    (-0.5 * (k / deviation - 0.5 * deviation).powi(2)).exp() / TAU.sqrt()
}

/// The inverse of [`otm_price`].
pub(crate) fn implied_deviation(k: f64, otm_price: f64) -> Option<f64> {
    let option = ImpliedBlackVolatilityNormalised::builder().log_moneyness(-k.abs());
    let option = option.normalised_price(otm_price * (-0.5 * k).exp()).build()?;
    option.calculate::<DefaultSpecialFn>().filter(|deviation| deviation.is_finite())
}
