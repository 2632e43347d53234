//! Variance, gamma and leverage swaps in an affine forward variance model.

use num_complex::Complex64;

use super::NormalizedLeverage;
use super::convolution::{Convolution, integrate_density};
use super::value::MAX_ORDER;
use crate::error::{Error, Result, check};
use crate::model::AffineModel;
use crate::numerics::mittag_leffler::MittagLeffler;

/// A model's fair swap values at one expiry, each divided by the expiry T.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ModelSwaps {
    /// The variance swap, −2 E\[X\] / T.
    pub variance: f64,
    /// The gamma swap, 2 E\[X exp X\] / T.
    pub gamma: f64,
    /// The leverage swap: gamma less variance.
    pub leverage: f64,
}

impl ModelSwaps {
    /// The leverage swap as a fraction of the variance swap, or 0 if there is no variance.
    pub fn normalized_leverage(&self) -> f64 {
        if self.variance == 0.0 { 0.0 } else { self.leverage / self.variance }
    }
}

/// A route to the leverage swap 𝔏, here not divided by the expiry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SwapMethod {
    /// X⋄M + X⋄(X⋄M) + …, cut off after the given number of trees, at most 200. For any kernel.
    Forest(usize),
    /// ρν ∫ξ(T − τ) τ^α E_{α,1+α}(−λ′τ^α) dτ with λ′ = λ − ρν, which may have either sign or be 0.
    /// For rough and classical Heston.
    MittagLeffler,
    /// ∫ξ(T − τ) (g(τ) − 1) dτ, where g solves the linear equation g = 1 + ρ κ⋆g. For any kernel.
    Convolution,
}

impl AffineModel {
    /// The variance, gamma and leverage swaps: by the Mittag-Leffler formula for (rough) Heston,
    /// and by the convolution equation for other kernels.
    ///
    /// # Errors
    ///
    /// An `expiry` that is not positive, a value that overflows, or no convergence.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    ///
    /// let swaps = Heston::BCC.to_affine()?.swaps(1.0)?;
    /// assert!((swaps.variance - 0.04).abs() < 1e-12);
    /// assert!(swaps.gamma < swaps.variance);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn swaps(&self, expiry: f64) -> Result<ModelSwaps> {
        let method = match self.as_rough_heston() {
            Some(_) => SwapMethod::MittagLeffler,
            None => SwapMethod::Convolution,
        };
        self.swaps_by(method, expiry)
    }

    /// The [swaps](Self::swaps) by a named route.
    ///
    /// # Errors
    ///
    /// Those of [`swaps`](Self::swaps), more than 200 trees, or the Mittag-Leffler formula on a
    /// model that is not (rough) Heston.
    pub fn swaps_by(&self, method: SwapMethod, expiry: f64) -> Result<ModelSwaps> {
        let variance = self.curve().integral(check::positive("expiry", expiry)?)? / expiry;
        let rho = self.rho();
        let total = match method {
            SwapMethod::Forest(order) => {
                check::count("order", order, 0, MAX_ORDER)?;
                integrate_density(self, expiry, |kernel| Ok(chain(kernel, rho, order)))?.re
            }
            SwapMethod::MittagLeffler => mittag_leffler_leverage(self, expiry)?,
            SwapMethod::Convolution => {
                integrate_density(self, expiry, |kernel| Ok(vec![kernel.resolve(rho)?]))?.re
            }
        };
        let leverage = total / expiry;
        let gamma = check::answer("the gamma swap", variance + leverage)?;
        Ok(ModelSwaps { variance, gamma, leverage })
    }
}

/// The densities of the first `count` of the trees X⋄M, X⋄(X⋄M), ….
fn chain(kernel: &Convolution, rho: f64, count: usize) -> Vec<Vec<Complex64>> {
    let next = |g: &[Complex64]| kernel.apply(g).iter().map(|h| h * rho).collect::<Vec<_>>();
    let m = kernel.constant(Complex64::ONE);
    std::iter::successors(Some(m), |g| Some(next(g.as_slice()))).skip(1).take(count).collect()
}

fn mittag_leffler_leverage(model: &AffineModel, expiry: f64) -> Result<f64> {
    let rough = model.as_rough_heston().ok_or_else(|| {
        Error::input("the Mittag-Leffler formula needs a (rough) Heston kernel: use Convolution")
    })?;
    let (alpha, rho_nu) = (rough.hurst + 0.5, rough.rho * rough.nu);
    if let Some(xi) = model.curve().as_flat() {
        let normalized = NormalizedLeverage::new(rough.hurst, rho_nu, rough.lambda)?.at(expiry)?;
        return Ok(xi * expiry * normalized);
    }
    let function = MittagLeffler::new(alpha, 1.0 + alpha)?;
    model.curve().convolve(expiry, |tau| {
        let y = tau.powf(alpha);
        Ok(rho_nu * y * function.at((rho_nu - rough.lambda) * y)?)
    })
}
