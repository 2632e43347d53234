//! The parameters of an order flow, and its moments.

use num_complex::Complex64;

use super::laplace::invert;
use super::{HawkesKernel, JumpSize};
use crate::error::{Error, Result, check};

/// An affine forward intensity (AFI) model: buy and sell orders of random size, each arriving at a
/// rate λ that earlier orders raise.
///
/// # Formula
///
/// With J⁺ and J⁻ the running totals of buy and sell sizes,
///
/// dX = −m_X λ dt + dJ⁺ − dJ⁻,
///
/// λ(t) = μ + μ₀ S(t) + ∫₀ᵗ φ(t − s) (γ⁺ dJ⁺ + γ⁻ dJ⁻)(s).
///
/// S(t) is the share of φ's mass beyond t, so μ₀ S(t) is what a steady flow before time 0 leaves
/// behind. The variance of X per unit time is V = v_J λ.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// let tick = JumpSize::Fixed { size: 0.01 };
/// let flow = OrderFlow {
///     base_intensity: 20.0,
///     inherited_intensity: 0.0,
///     gamma_buy: 20.0,
///     gamma_sell: 70.0,
///     buy_size: tick,
///     sell_size: tick,
///     kernel: HawkesKernel::Exponential { mass: 1.0, rate: 30.0 },
/// };
/// assert!((flow.branching_ratio()? - 0.9).abs() < 1e-12);
/// assert!(flow.rho()? < 0.0);
/// let path = flow.simulate(1.0, 7)?;
/// assert_eq!(path.log_price.len(), path.times.len());
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OrderFlow {
    /// μ: orders a year on each side that no other order triggers. At least 0.
    pub base_intensity: f64,
    /// μ₀: the part of λ(0) due to orders before time 0. With 0 the flow starts from rest.
    pub inherited_intensity: f64,
    /// γ⁺: the excitation per unit of buy size. At least 0.
    pub gamma_buy: f64,
    /// γ⁻: the excitation per unit of sell size. At least 0.
    pub gamma_sell: f64,
    /// ζ₊, the law of a buy's size.
    pub buy_size: JumpSize,
    /// ζ₋, the law of a sell's size.
    pub sell_size: JumpSize,
    /// The Hawkes kernel φ.
    pub kernel: HawkesKernel,
}

impl OrderFlow {
    /// n, the mean number of orders that one order triggers directly.
    ///
    /// # Formula
    ///
    /// n = γ̂ ∫φ, where γ̂ = γ⁺m₊ + γ⁻m₋ and m± are the mean sizes.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range.
    pub fn branching_ratio(&self) -> Result<f64> {
        let ratio = self.mean_excitation()? * self.kernel.checked_mass()?;
        check::answer("the branching ratio", ratio)
    }

    /// Whether n < 1, so that the mean rate of orders stays bounded.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range.
    pub fn is_stable(&self) -> Result<bool> {
        Ok(self.branching_ratio()? < 1.0)
    }

    /// m_X, the drift per unit of intensity that makes exp X a martingale.
    ///
    /// # Formula
    ///
    /// m_X = ∫(eˣ − 1) ζ₊(dx) + ∫(e⁻ˣ − 1) ζ₋(dx).
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or buy sizes are exponential with a mean of 1 or more.
    pub fn martingale_drift(&self) -> Result<f64> {
        self.check_orders()?;
        let drift = self.buy_size.mean_return(1.0)? + self.sell_size.mean_return(-1.0)?;
        check::answer("the martingale drift", drift)
    }

    /// v_J, the variance of X per unit of integrated intensity.
    ///
    /// # Formula
    ///
    /// v_J = v⁺ + v⁻, where v± = ∫x² ζ±(dx). These are second moments, not variances: the number
    /// of orders is random too.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or all orders have size 0.
    pub fn jump_variance(&self) -> Result<f64> {
        self.check_orders()?;
        let total = self.buy_size.second_moment() + self.sell_size.second_moment();
        check::positive("the summed second moment of buy_size and sell_size", total)
    }

    /// η, the factor on κ in the limit dξ(T) = η κ(T − t) √V dW.
    ///
    /// # Formula
    ///
    /// η² = ((γ⁺)² v⁺ + (γ⁻)² v⁻) / v_J.
    ///
    /// # Errors
    ///
    /// As for [`jump_variance`](Self::jump_variance).
    pub fn eta(&self) -> Result<f64> {
        let (buy, sell) = self.variance_shares()?;
        check::answer("eta", (self.gamma_buy * buy.sqrt()).hypot(self.gamma_sell * sell.sqrt()))
    }

    /// ρ, the correlation between moves of the price and of its variance. It is 0 when orders
    /// excite nothing.
    ///
    /// # Formula
    ///
    /// ρ = (γ⁺v⁺ − γ⁻v⁻) / (η v_J).
    ///
    /// # Errors
    ///
    /// As for [`jump_variance`](Self::jump_variance).
    pub fn rho(&self) -> Result<f64> {
        let (buy, sell) = self.variance_shares()?;
        let eta = self.eta()?;
        let covariance = self.gamma_buy * buy - self.gamma_sell * sell;
        Ok(if eta == 0.0 { 0.0 } else { (covariance / eta).clamp(-1.0, 1.0) })
    }

    /// ξ(t) = E\[V(t)\], for any of the kernels.
    ///
    /// # Formula
    ///
    /// ξ = v_J (μ + μ₀S) + γ̂ φ⋆ξ, solved by inverting its Laplace transform.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, the flow is not stable, or `time` is negative.
    pub fn forward_variance(&self, time: f64) -> Result<f64> {
        let ratio = self.stable_ratio()?;
        let intensity = if check::non_negative("time", time)? == 0.0 {
            self.initial_intensity()
        } else {
            invert(|s| self.intensity_transform(ratio, s), time)
        };
        Ok(check::answer("the forward variance", self.jump_variance()? * intensity)?.max(0.0))
    }

    /// The mean number of orders, buys and sells together, up to `horizon`.
    ///
    /// # Formula
    ///
    /// 2 ∫₀ᵀ ξ(t) dt / v_J.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, the flow is not stable, or `horizon` is not positive.
    pub fn expected_orders(&self, horizon: f64) -> Result<f64> {
        let ratio = self.stable_ratio()?;
        check::positive("horizon", horizon)?;
        let one_side = invert(|s| self.intensity_transform(ratio, s).fdiv(s), horizon);
        Ok(check::answer("the expected number of orders", 2.0 * one_side)?.max(0.0))
    }

    /// The Laplace transform of E\[λ\].
    fn intensity_transform(&self, ratio: f64, s: Complex64) -> Complex64 {
        let complement = self.kernel.delay_transform(s).complement;
        let source = complement * self.inherited_intensity + self.base_intensity;
        (source / (complement * ratio + (1.0 - ratio))).fdiv(s)
    }

    pub(super) fn initial_intensity(&self) -> f64 {
        self.base_intensity + self.inherited_intensity
    }

    /// The branching ratio, if it is under 1. This checks every parameter.
    pub(super) fn stable_ratio(&self) -> Result<f64> {
        let ratio = self.branching_ratio()?;
        if ratio < 1.0 {
            return Ok(ratio);
        }
        let allowed = "under 1, or the order flow is unstable: lower gamma_buy, gamma_sell or mass";
        Err(Error::parameter("the branching ratio", ratio, allowed))
    }

    /// γ̂.
    pub(super) fn mean_excitation(&self) -> Result<f64> {
        self.check_orders()?;
        Ok(self.gamma_buy * self.buy_size.mean() + self.gamma_sell * self.sell_size.mean())
    }

    /// v⁺/v_J and v⁻/v_J.
    fn variance_shares(&self) -> Result<(f64, f64)> {
        let total = self.jump_variance()?;
        Ok((self.buy_size.second_moment() / total, self.sell_size.second_moment() / total))
    }

    /// Checks every parameter but the kernel's.
    fn check_orders(&self) -> Result<()> {
        check::non_negative("base_intensity", self.base_intensity)?;
        check::non_negative("inherited_intensity", self.inherited_intensity)?;
        check::non_negative("gamma_buy", self.gamma_buy)?;
        check::non_negative("gamma_sell", self.gamma_sell)?;
        check::non_negative("buy_size", self.buy_size.mean())?;
        check::non_negative("sell_size", self.sell_size.mean())?;
        Ok(())
    }
}
