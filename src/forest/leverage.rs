//! The normalized leverage swap of rough Heston on a flat curve.

use crate::error::{Result, check};
use crate::model::RoughHeston;
use crate::numerics::mittag_leffler::MittagLeffler;

impl RoughHeston {
    /// The leverage swap as a fraction of the variance swap, on a flat forward variance curve of
    /// any level.
    ///
    /// # Formula
    ///
    /// With λ′ = λ − ρν,
    ///
    /// L(T) = (ρν/λ′) (1 − E_{α,2}(−λ′T^α)) = ρν T^α E_{α,2+α}(−λ′T^α).
    ///
    /// The second form is the one computed, as it also holds at λ′ = 0. Only the product of ρ and
    /// ν enters.
    ///
    /// # Errors
    ///
    /// A parameter out of range, a negative `expiry`, or a value that overflows.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    ///
    /// let model = RoughHeston { hurst: 0.5, nu: 1.0, rho: -1.0, lambda: 0.0 };
    /// assert!((model.normalized_leverage(1.0)? + (-1.0_f64).exp()).abs() < 1e-14);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn normalized_leverage(&self, expiry: f64) -> Result<f64> {
        let rho_nu = check::rho(self.rho)? * check::non_negative("nu", self.nu)?;
        NormalizedLeverage::new(self.hurst, rho_nu, self.lambda)?.at(expiry)
    }
}

/// [`RoughHeston::normalized_leverage`] for many expiries, in the parameters that it depends on.
#[derive(Debug, Clone)]
pub(crate) struct NormalizedLeverage {
    alpha: f64,
    rho_nu: f64,
    /// λ′.
    reversion: f64,
    function: MittagLeffler,
}

impl NormalizedLeverage {
    pub fn new(hurst: f64, rho_nu: f64, lambda: f64) -> Result<Self> {
        let alpha = check::hurst(hurst)? + 0.5;
        let reversion = check::non_negative("lambda", lambda)? - check::finite("rho_nu", rho_nu)?;
        Ok(Self { alpha, rho_nu, reversion, function: MittagLeffler::new(alpha, 2.0 + alpha)? })
    }

    pub fn at(&self, expiry: f64) -> Result<f64> {
        let y = check::non_negative("expiry", expiry)?.powf(self.alpha);
        let value = self.rho_nu * y * self.function.at(-self.reversion * y)?;
        check::answer("the normalized leverage", value)
    }
}
