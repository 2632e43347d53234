//! How closely the three random variables of one step move together.

use crate::error::{Result, check};
use crate::model::Kernel;
use crate::numerics::quadrature::try_integrate;

/// The correlations, over one step Δ, between the shock u to spot variance, the shock χ to the
/// price, and the shock to the next step's forward variance ξ̂.
///
/// # Formula
///
/// With Kᵢ = ∫κ(s + iΔ) ds and Kᵢⱼ = ∫κ(s + iΔ) κ(s + jΔ) ds over (0, Δ), they are
/// K₀/√(K₀₀Δ), K₀₁/√(K₀₀K₁₁) and K₁/√(K₁₁Δ).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StepCorrelations {
    /// Between u and χ.
    pub u_chi: f64,
    /// Between u and ξ̂.
    pub u_xi: f64,
    /// Between ξ̂ and χ.
    pub xi_chi: f64,
}

impl StepCorrelations {
    /// The correlations for a kernel and a step. For a power law they depend on H alone.
    ///
    /// # Errors
    ///
    /// A parameter out of range, or a kernel that is zero.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    /// let rough = StepCorrelations::of(&PowerLawKernel { hurst: 0.05, nu: 1.0 }, 0.01)?;
    /// assert!(rough.u_chi < 0.6 && rough.xi_chi > 0.99);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn of(kernel: &dyn Kernel, step: f64) -> Result<Self> {
        let k0 = kernel.integral(check::positive("step", step)?)?;
        let k00 = check::positive("the kernel's square integral", kernel.square_integral(step)?)?;
        let k1 = try_integrate(step, |s, _| kernel.value(s + step))?;
        let k01 = try_integrate(step, |s, _| Ok(kernel.value(s)? * kernel.value(s + step)?))?;
        let k11 = try_integrate(step, |s, _| Ok(kernel.value(s + step)?.powi(2)))?;
        check::positive("the kernel's square integral over the second step", k11)?;
        Ok(Self {
            u_chi: k0 / (k00 * step).sqrt(),
            u_xi: k01 / (k00 * k11).sqrt(),
            xi_chi: k1 / (k11 * step).sqrt(),
        })
    }
}
