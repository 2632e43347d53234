//! The general affine forward variance model, and rough Heston as a case of it.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{ForwardCurve, Kernel, MittagLefflerKernel};
use crate::error::{Result, check};
use crate::numerics::gamma;

/// An affine forward variance model: a kernel, a correlation and today's forward variance curve.
///
/// # Formula
///
/// dSₜ/Sₜ = √Vₜ dZₜ and dξₜ(u) = κ(u − t) √Vₜ dWₜ, with Vₜ = ξₜ(t) and d⟨Z, W⟩ = ρ dt.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let kernel = GammaKernel { hurst: 0.1, nu: 0.3, lambda: 1.0 };
/// let model = AffineModel::new(kernel, -0.65, ForwardCurve::flat(0.025))?;
/// assert!(model.atm_skew(0.25)? < 0.0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct AffineModel {
    kernel: Arc<dyn Kernel>,
    rho: f64,
    curve: ForwardCurve,
}

impl AffineModel {
    /// Puts a model together.
    ///
    /// # Errors
    ///
    /// `rho` outside \[−1, 1\], or a parameter of the kernel or the curve out of range.
    pub fn new(kernel: impl Kernel + 'static, rho: f64, curve: ForwardCurve) -> Result<Self> {
        check::hurst(kernel.hurst())?;
        check::finite("the kernel at 0.001", kernel.value(1e-3)?)?;
        curve.value(0.0)?;
        Ok(Self { kernel: Arc::new(kernel), rho: check::rho(rho)?, curve })
    }

    /// The kernel κ.
    pub fn kernel(&self) -> &dyn Kernel {
        &*self.kernel
    }

    /// The correlation ρ between the price and its variance.
    pub fn rho(&self) -> f64 {
        self.rho
    }

    /// Today's forward variance curve ξ.
    pub fn curve(&self) -> &ForwardCurve {
        &self.curve
    }

    /// The model's parameters, if it is a rough or classical Heston model.
    pub fn as_rough_heston(&self) -> Option<RoughHeston> {
        let MittagLefflerKernel { hurst, nu, lambda } = self.kernel.as_mittag_leffler()?;
        Some(RoughHeston { hurst, nu, rho: self.rho, lambda })
    }
}

impl fmt::Debug for AffineModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_rough_heston() {
            Some(parameters) => parameters.fmt(f)?,
            None => write!(f, "A model with hurst {} and rho {}", self.kernel.hurst(), self.rho)?,
        }
        write!(f, ", its curve {:?}", self.curve)
    }
}

/// The parameters of the rough Heston model. A forward variance curve completes it.
///
/// # Formula
///
/// κ(τ) = ν τ^(α−1) E_{α,α}(−λτ^α), with α = H + ½.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let rough = RoughHeston { hurst: 0.05, nu: 0.4, rho: -0.65, lambda: 0.0 }
///     .with_curve(ForwardCurve::flat(0.025))?;
/// assert!((rough.implied_vol(1.0, 0.0)? - 0.112).abs() < 1e-3);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RoughHeston {
    /// The Hurst exponent H in (0, 1]; ½ is classical Heston. Above ½ the kernel rises and no
    /// non-negative variance process has this law, but the transform is still defined. A smile
    /// then leaves out the strikes at which it would admit arbitrage.
    pub hurst: f64,
    /// The volatility of variance ν ≥ 0.
    pub nu: f64,
    /// The correlation ρ in \[−1, 1\].
    pub rho: f64,
    /// The speed of mean reversion λ ≥ 0.
    pub lambda: f64,
}

impl RoughHeston {
    /// The model with these parameters and today's forward variance curve.
    ///
    /// # Errors
    ///
    /// A parameter out of range, here or in the curve.
    pub fn with_curve(self, curve: ForwardCurve) -> Result<AffineModel> {
        AffineModel::new(self.kernel(), self.rho, curve)
    }

    /// The kernel κ.
    pub fn kernel(&self) -> MittagLefflerKernel {
        MittagLefflerKernel { hurst: self.hurst, nu: self.nu, lambda: self.lambda }
    }

    /// Sets ν from the η of a kernel written as κ(τ) = η √(2H) τ^(α−1).
    ///
    /// # Formula
    ///
    /// ν = η √(2H) Γ(α)
    ///
    /// # Errors
    ///
    /// A negative `eta`, or `hurst` outside (0, 1].
    pub fn with_eta(self, eta: f64) -> Result<Self> {
        let scale = (2.0 * check::hurst(self.hurst)?).sqrt() * gamma(self.hurst + 0.5);
        Ok(Self { nu: check::non_negative("eta", eta)? * scale, ..self })
    }
}
