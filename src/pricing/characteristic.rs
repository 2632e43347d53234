//! Everything that follows from a characteristic function.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::black::{EuropeanOption, Normalized};
use super::line::Line;
use super::smile::Smile;
use super::transform::Transform;
use super::{lewis, skew};
use crate::error::{Result, check};
use crate::model::{AffineModel, Heston};
use crate::riccati::{Exponent, Goal, Session, SolvedModel};

/// A model of X = log(S/F) with a known characteristic function, and so with prices, smiles,
/// densities and skews. One method defines it.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// /// Variance 0.01 or 0.09 a year, on the toss of a coin.
/// struct Coin;
/// impl CharacteristicFunction for Coin {
///     fn log_characteristic(&self, expiry: f64, a: Complex64) -> Result<Complex64> {
///         let black = |variance: f64| (-0.5 * variance * expiry * a * (a + I)).exp();
///         Ok((0.5 * (black(0.01) + black(0.09))).ln())
///     }
/// }
/// assert!(Coin.implied_vol(1.0, 0.3)? > Coin.implied_vol(1.0, 0.0)?);
/// # Ok::<(), Error>(())
/// ```
pub trait CharacteristicFunction {
    /// log φ(a), where φ(a) = E\[exp(iaX)\] and E\[exp(X)\] = 1. Any branch of the logarithm
    /// gives the same prices; a continuous one gives them sooner.
    ///
    /// # Errors
    ///
    /// A parameter out of range, or an `a` beyond the moment explosion.
    fn log_characteristic(&self, expiry: f64, a: Complex64) -> Result<Complex64>;

    /// Whether [`log_characteristic`](Self::log_characteristic) returns an error, such as
    /// [`Error::moment_explosion`](crate::Error::moment_explosion), wherever E\[exp(−Im a · X)\]
    /// is infinite. Only then is it called outside −1 ≤ Im a ≤ 0, which far wings need.
    fn reports_moment_explosion(&self) -> bool {
        false
    }

    /// φ(a).
    ///
    /// # Errors
    ///
    /// As for [`log_characteristic`](Self::log_characteristic), and overflow.
    fn characteristic(&self, expiry: f64, a: Complex64) -> Result<Complex64> {
        let value = self.log_characteristic(expiry, a)?.exp();
        check::answer("the characteristic function", value.l1_norm()).map(|_| value)
    }

    /// Prices and implied vols at the log-strikes k = log(K/F), which share their values of φ.
    ///
    /// The tolerance in vol is the solver's, or 1e-10 for a closed form. A strike that misses it
    /// is marked, and the others are kept.
    ///
    /// # Formula
    ///
    /// Lewis's: C/F = 1 − (e^(k/2)/π) ∫₀^∞ Re\[e^(−iuk) φ(u − i/2)\] du/(u² + ¼).
    ///
    /// # Errors
    ///
    /// A parameter out of range, or a solver that fails before any strike is resolved.
    fn smile(&self, expiry: f64, log_strikes: &[f64]) -> Result<Smile> {
        lewis::smile(&self.transform(expiry)?, log_strikes)
    }

    /// The implied volatility at one log-strike.
    ///
    /// # Errors
    ///
    /// As for [`smile`](Self::smile), and a strike that is not resolved.
    fn implied_vol(&self, expiry: f64, log_strike: f64) -> Result<f64> {
        self.smile(expiry, &[log_strike])?.points[0].vol()
    }

    /// The discounted price of a European option.
    ///
    /// # Errors
    ///
    /// As for [`smile`](Self::smile), and a price that is known neither to the tolerance in vol
    /// nor to 1e-12 of the forward.
    fn price(&self, option: &EuropeanOption) -> Result<f64> {
        let Normalized { log_strike, intrinsic, unit } = option.normalized()?;
        let point = self.smile(option.expiry, &[log_strike])?.points[0];
        if point.price_error > 1e-12 {
            point.vol()?;
        }
        check::answer("Lewis's formula", unit * (intrinsic + point.otm_price))
    }

    /// The density of X at the points `x`, to the tolerance relative to its peak.
    ///
    /// # Formula
    ///
    /// p(x) = (1/π) ∫₀^∞ Re\[e^(−iux) φ(u)\] du
    ///
    /// # Errors
    ///
    /// A parameter out of range, or a φ that decays too slowly to be inverted.
    fn density(&self, expiry: f64, x: &[f64]) -> Result<Density> {
        let transform = self.transform(expiry)?;
        let width = transform.positive_variance()?.sqrt().recip();
        let tolerance = transform.tolerance * width;
        let mut integral = Line::through(0.0, 0.4 * width, 0.02 * tolerance)
            .integrate(&transform, |_| Complex64::ONE)?;
        let at =
            |&x: &f64| Ok(integral.within(check::finite("x", x)?, tolerance)?.re.max(0.0) / PI);
        Ok(Density { x: x.to_vec(), values: x.iter().map(at).collect::<Result<_>>()? })
    }

    /// The slope ∂σ/∂k of the smile at the money.
    ///
    /// # Formula
    ///
    /// −e^(σ²T/8) √(2/(πT)) ∫₀^∞ u Im φ(u − i/2) du/(u² + ¼)
    ///
    /// # Errors
    ///
    /// As for [`implied_vol`](Self::implied_vol), and a model without variance.
    fn atm_skew(&self, expiry: f64) -> Result<f64> {
        skew::atm_skew(&self.transform(expiry)?)
    }

    /// The implied volatility from the transform alone, with no option price on the way.
    /// It is slower than [`implied_vol`](Self::implied_vol), and does not reach far wings.
    ///
    /// # Formula
    ///
    /// The σ for which ∫₀^∞ Re\[e^(−iuk) (φ(u − i/2) − e^(−(u² + ¼)σ²T/2))\] du/(u² + ¼) = 0.
    ///
    /// # Errors
    ///
    /// A parameter out of range, or a strike so far out that rounding hides the root.
    fn implicit_vol(&self, expiry: f64, log_strike: f64) -> Result<f64> {
        skew::implicit_vol(&self.transform(expiry)?, log_strike)
    }

    /// Lets the crate's own models solve for many arguments at once.
    #[doc(hidden)]
    fn transform(&self, expiry: f64) -> Result<Transform<'_>> {
        Ok(Transform::of_formula(self, check::positive("expiry", expiry)?))
    }
}

/// The density of X = log(S/F) at some points.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Density {
    /// The points.
    pub x: Vec<f64>,
    /// The density at each.
    pub values: Vec<f64>,
}

impl CharacteristicFunction for Heston {
    fn log_characteristic(&self, expiry: f64, a: Complex64) -> Result<Complex64> {
        let exponents = self.exponents(expiry, a)?;
        Ok(exponents.c * self.v_bar + exponents.d * self.v0)
    }

    fn reports_moment_explosion(&self) -> bool {
        true
    }
}

fn solve(session: &Session, a: Complex64) -> Result<Complex64> {
    let goal = Goal::in_log(0.1 * session.tolerance());
    Ok(session.solve_checked(Exponent::of_price(Complex64::I * a), goal)?.log)
}

impl CharacteristicFunction for AffineModel {
    fn log_characteristic(&self, expiry: f64, a: Complex64) -> Result<Complex64> {
        solve(&self.session(expiry)?, a)
    }

    fn reports_moment_explosion(&self) -> bool {
        true
    }

    fn transform(&self, expiry: f64) -> Result<Transform<'_>> {
        self.session(expiry).map(Transform::of_session)
    }
}

impl CharacteristicFunction for SolvedModel {
    fn log_characteristic(&self, expiry: f64, a: Complex64) -> Result<Complex64> {
        solve(&self.session(expiry, 0.0)?, a)
    }

    fn reports_moment_explosion(&self) -> bool {
        true
    }

    fn transform(&self, expiry: f64) -> Result<Transform<'_>> {
        self.session(expiry, 0.0).map(Transform::of_session)
    }
}
