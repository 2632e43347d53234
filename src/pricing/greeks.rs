//! Heston's sensitivities, by differentiating under Lewis's integral.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::CharacteristicFunction;
use super::black::{EuropeanOption, Normalized, OptionKind};
use super::line::{Line, lewis_factor};
use crate::error::Result;
use crate::model::Heston;
use crate::riccati::Exponent;

/// An option's price and its first sensitivities.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Greeks {
    /// The discounted price.
    pub price: f64,
    /// Its derivative in the spot.
    pub delta: f64,
    /// Its second derivative in the spot.
    pub gamma: f64,
    /// Its derivative in today's variance v₀.
    pub variance_sensitivity: f64,
}

impl Heston {
    /// The price, delta, gamma and variance sensitivity of a European option.
    ///
    /// # Formula
    ///
    /// With z = ½ + iu, the integrand e^((1−z)k) φ/(z(z − 1)) of Lewis's formula is multiplied by
    /// z for delta, by z(z − 1) for gamma, and by D for the derivative in v₀.
    ///
    /// # Errors
    ///
    /// A parameter out of range, or a model without variance.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    /// let greeks = Heston::BCC.greeks(&EuropeanOption::default())?;
    /// assert!(greeks.delta > 0.5 && greeks.gamma > 0.0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn greeks(&self, option: &EuropeanOption) -> Result<Greeks> {
        const TOLERANCE: f64 = 1e-10;
        let Normalized { log_strike: k, unit, .. } = option.normalized()?;
        let transform = self.transform(option.expiry)?;
        let width = transform.positive_variance()?.sqrt().recip();
        let integral = |size: f64, factor: &dyn Fn(&Exponent) -> Complex64| -> Result<f64> {
            let line = Line::through(0.5, 0.4 * width.min(1.0), 1e-3 * TOLERANCE * size);
            Ok((0.5 * k).exp() / PI
                * line.integrate(&transform, factor)?.within(k, TOLERANCE * size)?.re)
        };
        // The transform fails first wherever D does.
        let d = |exponent: &Exponent| {
            self.exponents(option.expiry, -Complex64::I * exponent.z)
                .map_or(f64::NAN.into(), |e| e.d)
        };
        let call_delta =
            (1.0 + integral(1.0, &|exponent| (exponent.z - 1.0).inv())?).clamp(0.0, 1.0);
        Ok(Greeks {
            price: self.price(option)?,
            delta: unit / option.spot * (call_delta - f64::from(option.kind == OptionKind::Put)),
            gamma: unit / option.spot.powi(2) * integral(width, &|_| Complex64::ONE)?.max(0.0),
            variance_sensitivity: unit
                * integral(width * option.expiry, &|exponent| {
                    d(exponent) * lewis_factor(exponent)
                })?,
        })
    }
}
