//! Kernels: how a shock to variance today moves forward variance τ years ahead.

use crate::error::{Result, check};
use crate::numerics::quadrature::{integrate_power, try_integrate};
use crate::numerics::special::mean_decay;
use crate::numerics::{gamma, mittag_leffler};

/// The kernel κ of an affine forward variance model, dξₜ(u) = κ(u − t) √Vₜ dWₜ.
///
/// Two methods define one. It must be smooth for τ > 0, and behave like τ^(H − ½) near zero.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// struct Hyperbolic;
/// impl Kernel for Hyperbolic {
///     fn value(&self, tau: f64) -> Result<f64> { Ok(0.5 / (1.0 + tau)) }
///     fn hurst(&self) -> f64 { 0.5 }
/// }
/// assert!((Hyperbolic.integral(1.0)? - 0.5 * 2_f64.ln()).abs() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
pub trait Kernel: Send + Sync {
    /// κ(τ) for τ > 0.
    ///
    /// # Errors
    ///
    /// A parameter out of range, or a `tau` where the kernel is not finite.
    fn value(&self, tau: f64) -> Result<f64>;

    /// The H for which κ(τ) behaves like τ^(H − ½) near zero: ½ if κ(0) is finite and not zero.
    fn hurst(&self) -> f64;

    /// ∫₀^τ κ(s) ds.
    ///
    /// # Errors
    ///
    /// A negative `tau`, and those of [`value`](Self::value).
    fn integral(&self, tau: f64) -> Result<f64> {
        try_integrate(check::non_negative("tau", tau)?, |s, _| self.value(s))
    }

    /// ∫₀^τ κ(s)² ds.
    ///
    /// # Errors
    ///
    /// As for [`integral`](Self::integral).
    fn square_integral(&self, tau: f64) -> Result<f64> {
        let power = 2.0 * check::hurst(self.hurst())?;
        integrate_power(power, check::non_negative("tau", tau)?, |s, _| Ok(self.value(s)?.powi(2)))
    }

    /// The kernel as a [`MittagLefflerKernel`], if it is one. Such a kernel makes a rough Heston
    /// model, which has faster solvers and closed forms.
    fn as_mittag_leffler(&self) -> Option<MittagLefflerKernel> {
        None
    }
}

/// κ(τ) = η e^(−λτ), the kernel of the classical Heston model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExponentialKernel {
    /// The volatility of variance η ≥ 0.
    pub eta: f64,
    /// The speed of mean reversion λ ≥ 0.
    pub lambda: f64,
}

/// κ(τ) = ν τ^(α−1) / Γ(α) with α = H + ½: rough Heston without mean reversion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerLawKernel {
    /// The Hurst exponent H in (0, 1].
    pub hurst: f64,
    /// The volatility of variance ν ≥ 0.
    pub nu: f64,
}

/// κ(τ) = ν τ^(α−1) E_{α,α}(−λτ^α) with α = H + ½, the kernel of rough Heston.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MittagLefflerKernel {
    /// The Hurst exponent H in (0, 1].
    pub hurst: f64,
    /// The volatility of variance ν ≥ 0.
    pub nu: f64,
    /// The speed of mean reversion λ ≥ 0.
    pub lambda: f64,
}

/// κ(τ) = ν τ^(α−1) e^(−λτ) / Γ(α) with α = H + ½: rough, with a short memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GammaKernel {
    /// The Hurst exponent H in (0, 1].
    pub hurst: f64,
    /// The volatility of variance ν ≥ 0.
    pub nu: f64,
    /// The rate of decay λ ≥ 0.
    pub lambda: f64,
}

/// Checks the arguments that the rough kernels share, and gives α.
fn alpha(hurst: f64, nu: f64, lambda: f64, tau: f64) -> Result<f64> {
    check::non_negative("nu", nu)?;
    check::non_negative("lambda", lambda)?;
    check::non_negative("tau", tau)?;
    Ok(check::hurst(hurst)? + 0.5)
}

/// τ^(α−1), refusing the pole at zero.
fn power(alpha: f64, tau: f64) -> Result<f64> {
    check::that(tau > 0.0 || alpha >= 1.0, "tau", tau, "positive when hurst < 0.5")?;
    Ok(tau.powf(alpha - 1.0))
}

/// ∫₀^τ s^(p−1) e^(−λs) ds.
fn damped_power_integral(p: f64, lambda: f64, tau: f64) -> f64 {
    if lambda * tau < 1e-17 {
        return tau.powf(p) / p;
    }
    spec_math::cephes64::igam(p, lambda * tau) * gamma(p) / lambda.powf(p)
}

impl ExponentialKernel {
    fn check(&self, tau: f64) -> Result<f64> {
        check::non_negative("eta", self.eta)?;
        Ok(check::non_negative("lambda", self.lambda)? * check::non_negative("tau", tau)?)
    }
}

impl Kernel for ExponentialKernel {
    fn value(&self, tau: f64) -> Result<f64> {
        Ok(self.eta * (-self.check(tau)?).exp())
    }

    fn hurst(&self) -> f64 {
        0.5
    }

    fn integral(&self, tau: f64) -> Result<f64> {
        Ok(self.eta * tau * mean_decay(self.check(tau)?))
    }

    fn square_integral(&self, tau: f64) -> Result<f64> {
        Ok(self.eta.powi(2) * tau * mean_decay(2.0 * self.check(tau)?))
    }

    fn as_mittag_leffler(&self) -> Option<MittagLefflerKernel> {
        Some(MittagLefflerKernel { hurst: 0.5, nu: self.eta, lambda: self.lambda })
    }
}

impl PowerLawKernel {
    fn undamped(&self) -> GammaKernel {
        GammaKernel { hurst: self.hurst, nu: self.nu, lambda: 0.0 }
    }
}

impl Kernel for PowerLawKernel {
    fn value(&self, tau: f64) -> Result<f64> {
        self.undamped().value(tau)
    }

    fn hurst(&self) -> f64 {
        self.hurst
    }

    fn integral(&self, tau: f64) -> Result<f64> {
        self.undamped().integral(tau)
    }

    fn square_integral(&self, tau: f64) -> Result<f64> {
        self.undamped().square_integral(tau)
    }

    fn as_mittag_leffler(&self) -> Option<MittagLefflerKernel> {
        self.undamped().as_mittag_leffler()
    }
}

impl Kernel for MittagLefflerKernel {
    fn value(&self, tau: f64) -> Result<f64> {
        if self.lambda == 0.0 {
            return PowerLawKernel { hurst: self.hurst, nu: self.nu }.value(tau);
        }
        let alpha = alpha(self.hurst, self.nu, self.lambda, tau)?;
        let decay = mittag_leffler(alpha, alpha, -self.lambda * tau.powf(alpha))?;
        Ok(self.nu * power(alpha, tau)? * decay)
    }

    fn hurst(&self) -> f64 {
        self.hurst
    }

    fn integral(&self, tau: f64) -> Result<f64> {
        let alpha = alpha(self.hurst, self.nu, self.lambda, tau)?;
        let y = tau.powf(alpha);
        Ok(self.nu * y * mittag_leffler(alpha, alpha + 1.0, -self.lambda * y)?)
    }

    fn as_mittag_leffler(&self) -> Option<MittagLefflerKernel> {
        Some(*self)
    }
}

impl Kernel for GammaKernel {
    fn value(&self, tau: f64) -> Result<f64> {
        let alpha = alpha(self.hurst, self.nu, self.lambda, tau)?;
        Ok(self.nu * power(alpha, tau)? * (-self.lambda * tau).exp() / gamma(alpha))
    }

    fn hurst(&self) -> f64 {
        self.hurst
    }

    fn integral(&self, tau: f64) -> Result<f64> {
        let alpha = alpha(self.hurst, self.nu, self.lambda, tau)?;
        Ok(self.nu / gamma(alpha) * damped_power_integral(alpha, self.lambda, tau))
    }

    fn square_integral(&self, tau: f64) -> Result<f64> {
        let scale = self.nu / gamma(alpha(self.hurst, self.nu, self.lambda, tau)?);
        Ok(scale * scale * damped_power_integral(2.0 * self.hurst, 2.0 * self.lambda, tau))
    }

    fn as_mittag_leffler(&self) -> Option<MittagLefflerKernel> {
        let Self { hurst, nu, lambda } = *self;
        (lambda == 0.0 || hurst == 0.5).then_some(MittagLefflerKernel { hurst, nu, lambda })
    }
}
