//! Second moments of the variance process.

use super::AffineModel;
use crate::error::{Result, check};
use crate::numerics::quadrature::integrate_power;

impl AffineModel {
    /// The variance of the instantaneous variance at time `t`.
    ///
    /// # Formula
    ///
    /// var\[Vₜ\] = ∫₀ᵗ ξ(s) κ(t − s)² ds
    ///
    /// # Errors
    ///
    /// A negative `t`, or a kernel or curve that cannot be integrated.
    pub fn variance_of_variance(&self, t: f64) -> Result<f64> {
        self.variance_autocovariance(t, 0.0)
    }

    /// The covariance of the instantaneous variances at `t` and `t + lag`.
    ///
    /// # Formula
    ///
    /// cov\[Vₜ, Vₜ₊Δ\] = ∫₀ᵗ ξ(s) κ(t − s) κ(t + Δ − s) ds
    ///
    /// # Errors
    ///
    /// A negative `t` or `lag`, or a kernel or curve that cannot be integrated.
    pub fn variance_autocovariance(&self, t: f64, lag: f64) -> Result<f64> {
        let kernel = self.kernel();
        let power = singularity(kernel.hurst(), check::non_negative("lag", lag)?);
        let product = |tau| Ok(kernel.value(tau)? * kernel.value(tau + lag)?);
        self.curve().convolve_power(power, check::non_negative("t", t)?, product)
    }
}

/// The autocorrelation G(Δ) of rough Heston variance, with the lag in units of the horizon.
///
/// # Formula
///
/// G(Δ) = 2H ∫₀¹ s^(α−1) (s + Δ)^(α−1) ds with α = H + ½, so that G(0) = 1.
///
/// # Errors
///
/// `hurst` outside (0, 1], or a negative `lag`.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// assert!((rough_autocorrelation(0.1, 0.0)? - 1.0).abs() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
pub fn rough_autocorrelation(hurst: f64, lag: f64) -> Result<f64> {
    let power = singularity(check::hurst(hurst)?, check::non_negative("lag", lag)?);
    Ok(2.0 * hurst * integrate_power(power, 1.0, |s, _| Ok((s * (s + lag)).powf(hurst - 0.5)))?)
}

/// The p for which κ(τ) κ(τ + lag) behaves like τ^(p−1) near zero.
fn singularity(hurst: f64, lag: f64) -> f64 {
    if lag == 0.0 { 2.0 * hurst } else { hurst + 0.5 }
}
