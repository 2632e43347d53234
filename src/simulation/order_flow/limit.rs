//! From an order flow to an affine forward variance model, and back.

use num_complex::Complex64;

use super::laplace::invert;
use super::{HawkesKernel, JumpSize, OrderFlow};
use crate::error::{Result, check};
use crate::model::{
    AffineModel, ForwardCurve, Heston, Kernel, MeanReversion, MittagLefflerKernel, RoughHeston,
};

/// How fine a [rescaled](OrderFlow::rescaled) flow is, and the forward variance curve
/// v̄ + (v₀ − v̄) E_α(−λt^α) that it follows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rescaling {
    /// ε, which is the flow's v_J. Orders have size about √ε, and 2V/ε of them arrive in a year.
    pub epsilon: f64,
    /// Today's variance v₀ ≥ 0.
    pub v0: f64,
    /// The long-run variance v̄ ≥ 0.
    pub v_bar: f64,
}

impl OrderFlow {
    /// The flow that converges in law to a rough Heston model as ε → 0.
    ///
    /// At every ε it has η = 1, the model's ρ and κ, and the model's forward variance curve. Only
    /// a v₀ under v̄(1 − n) is out of reach and is raised to that, which vanishes with ε.
    ///
    /// Buys and sells have one fixed size if ρ² ≤ ½. A stronger correlation needs unequal sizes,
    /// with only the larger side exciting the flow.
    ///
    /// # Formula
    ///
    /// The branching ratio is n = γ̂ν / (γ̂ν + λε). As γ̂ is of order √ε, so is 1 − n.
    ///
    /// # Errors
    ///
    /// A parameter out of range. `nu` and `lambda` must be positive, and `hurst` at most ½.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    ///
    /// let rough = RoughHeston { hurst: 0.1, nu: 0.3, rho: -0.65, lambda: 1.0 };
    /// let flow = OrderFlow::rescaled(rough, Rescaling { epsilon: 1e-4, v0: 0.04, v_bar: 0.04 })?;
    /// assert!((flow.branching_ratio()? - 0.97).abs() < 1e-3);
    /// assert!((flow.expected_orders(1.0)? - 800.0).abs() < 1e-6);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn rescaled(model: RoughHeston, rescaling: Rescaling) -> Result<Self> {
        let epsilon = check::positive("epsilon", rescaling.epsilon)?;
        let v0 = check::non_negative("v0", rescaling.v0)?;
        let v_bar = check::non_negative("v_bar", rescaling.v_bar)?;
        let rho = check::rho(model.rho)?;
        check::positive("nu", model.nu)?;

        let square = rho * rho;
        let (buy_share, gamma_buy, gamma_sell) = if square <= 0.5 {
            let middle = (1.0 - square).sqrt();
            (0.5, (middle + rho).max(0.0), (middle - rho).max(0.0))
        } else if rho < 0.0 {
            (1.0 - square, 0.0, -rho.recip())
        } else {
            (square, rho.recip(), 0.0)
        };
        let size = |share: f64| JumpSize::Fixed { size: (share * epsilon).sqrt() };
        let at_rest = Self {
            base_intensity: 0.0,
            inherited_intensity: 0.0,
            gamma_buy,
            gamma_sell,
            buy_size: size(buy_share),
            sell_size: size(1.0 - buy_share),
            kernel: HawkesKernel::Exponential { mass: 0.0, rate: 1.0 },
        }
        .with_kappa(model.kernel())?;

        let base_intensity = v_bar * (1.0 - at_rest.stable_ratio()?) / epsilon;
        let inherited_intensity = (v0 / epsilon - base_intensity).max(0.0);
        check::answer("rescaling the order flow", base_intensity + inherited_intensity)?;
        Ok(Self { base_intensity, inherited_intensity, ..at_rest })
    }

    /// The [rescaled](Self::rescaled) flow of a classical Heston model. Its kernel is exponential.
    ///
    /// # Errors
    ///
    /// A parameter out of range. `epsilon`, `eta` and `lambda` must be positive.
    pub fn rescaled_heston(model: Heston, epsilon: f64) -> Result<Self> {
        let Heston { v0, v_bar, lambda, eta, rho } = model;
        let nu = check::positive("eta", eta)?;
        Self::rescaled(
            RoughHeston { hurst: 0.5, nu, rho, lambda },
            Rescaling { epsilon, v0, v_bar },
        )
    }

    /// κ(τ): the move in ξ, τ years ahead, per unit of surprise in γ⁺J⁺ + γ⁻J⁻.
    ///
    /// # Formula
    ///
    /// In Laplace transforms, κ̂ = v_J φ̂ / (1 − γ̂φ̂). A power-law φ is inverted numerically.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, the flow is not stable, or `tau` is not positive.
    pub fn kappa(&self, tau: f64) -> Result<f64> {
        check::positive("tau", tau)?;
        let HawkesKernel::PowerLaw { mass, .. } = self.kernel else {
            return self.kappa_kernel()?.value(tau);
        };
        let ratio = self.stable_ratio()?;
        let transform = |s: Complex64| {
            let delay = self.kernel.delay_transform(s);
            delay.density / (delay.complement * ratio + (1.0 - ratio))
        };
        Ok(check::answer("kappa", self.jump_variance()? * mass * invert(transform, tau))?.max(0.0))
    }

    /// [κ](Self::kappa) in closed form. It is exact for an exponential or Mittag-Leffler φ. For a
    /// power-law φ it is the form that κ takes at lags far beyond `scale`.
    ///
    /// # Formula
    ///
    /// H = α − ½, ν = v_J · mass · rate and λ = (1 − n) · rate. A power law has the tail of a
    /// Mittag-Leffler kernel with rate = 1 / (Γ(1 − α) scale^α).
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or the flow is not stable.
    pub fn kappa_kernel(&self) -> Result<MittagLefflerKernel> {
        let ratio = self.stable_ratio()?;
        let (alpha, rate) = self.kernel.tail();
        let nu = self.jump_variance()? * self.kernel.checked_mass()? * rate;
        let nu = check::answer("kappa", nu)?;
        Ok(MittagLefflerKernel { hurst: alpha - 0.5, nu, lambda: (1.0 - ratio) * rate })
    }

    /// This flow with the Hawkes kernel that gives `kappa`: the inverse of
    /// [`kappa_kernel`](Self::kappa_kernel).
    ///
    /// # Formula
    ///
    /// φ̂ = κ̂ / (v_J + γ̂κ̂), so rate = λ + γ̂ν/v_J and mass = ν / (v_J · rate).
    ///
    /// # Errors
    ///
    /// A parameter out of range. `hurst` must be at most ½, or φ would not be positive, and
    /// `lambda` must be positive, or the branching ratio would be exactly 1.
    pub fn with_kappa(self, kappa: MittagLefflerKernel) -> Result<Self> {
        let MittagLefflerKernel { hurst, nu, lambda } = kappa;
        check::that(hurst > 0.0 && hurst <= 0.5, "hurst", hurst, "in (0, 0.5] for an order flow")?;
        let allowed = "positive and finite: at 0 the order flow is not stable";
        check::that(lambda > 0.0 && lambda.is_finite(), "lambda", lambda, allowed)?;
        let strength = check::non_negative("nu", nu)? / self.jump_variance()?;
        let rate = check::answer("the Hawkes kernel", lambda + self.mean_excitation()? * strength)?;
        let mass = strength / rate;
        let kernel = if hurst == 0.5 {
            HawkesKernel::Exponential { mass, rate }
        } else {
            HawkesKernel::MittagLeffler { mass, alpha: hurst + 0.5, rate }
        };
        Ok(Self { kernel, ..self })
    }

    /// The affine forward variance model that describes the flow when its orders are small.
    ///
    /// # Formula
    ///
    /// Its kernel is η times [`kappa_kernel`](Self::kappa_kernel), its correlation is
    /// [ρ](Self::rho), and its curve runs from v_J λ(0) to v_J μ / (1 − n). The curve equals
    /// [`forward_variance`](Self::forward_variance) wherever that kernel is exact.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or the flow is not stable.
    pub fn limit(&self) -> Result<AffineModel> {
        let MittagLefflerKernel { hurst, nu, lambda } = self.kappa_kernel()?;
        let jump_variance = self.jump_variance()?;
        let v0 = jump_variance * self.initial_intensity();
        let v_bar = jump_variance * self.base_intensity / (1.0 - self.stable_ratio()?);
        let curve = ForwardCurve::mean_reverting(MeanReversion { v0, v_bar, lambda, hurst });
        RoughHeston { hurst, nu: self.eta()? * nu, rho: self.rho()?, lambda }.with_curve(curve)
    }
}
