//! The kernel through which one order raises the rate of later ones.

use num_complex::Complex64;

use crate::error::{Result, check};
use crate::model::{Kernel, MittagLefflerKernel};
use crate::numerics::gamma;

/// A Hawkes kernel φ: its `mass` ∫φ times the density of the delay between an order and one that
/// it triggers.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum HawkesKernel {
    /// φ(τ) = mass · rate · exp(−rate · τ), which leads to the Heston model.
    Exponential {
        /// ∫φ, at least 0.
        mass: f64,
        /// One over the mean delay, positive.
        rate: f64,
    },
    /// φ(τ) = mass · rate · τ^(α−1) E_{α,α}(−rate · τ^α), which leads to rough Heston with
    /// H = α − ½. Its κ is of the same family.
    MittagLeffler {
        /// ∫φ, at least 0.
        mass: f64,
        /// The tail exponent α, in (½, 1].
        alpha: f64,
        /// Positive. Delays scale as rate^(−1/α).
        rate: f64,
    },
    /// φ(τ) = mass · (α/scale) · (1 + τ/scale)^(−1−α). It is bounded, and its tail alone leads to
    /// rough Heston with H = α − ½ as `scale` shrinks.
    PowerLaw {
        /// ∫φ, at least 0.
        mass: f64,
        /// The tail exponent α, in (½, 1).
        alpha: f64,
        /// The delay beyond which the power law holds, in years; positive.
        scale: f64,
    },
}

/// The Laplace transform of the delay's density, and one minus it, each free of cancellation.
pub(super) struct DelayTransform {
    pub density: Complex64,
    pub complement: Complex64,
}

impl HawkesKernel {
    /// φ(τ).
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or `tau` is not positive.
    pub fn value(&self, tau: f64) -> Result<f64> {
        let mass = self.checked_mass()?;
        check::positive("tau", tau)?;
        let density = match *self {
            Self::Exponential { rate, .. } => rate * (-rate * tau).exp(),
            Self::MittagLeffler { alpha, rate, .. } => {
                MittagLefflerKernel { hurst: alpha - 0.5, nu: rate, lambda: rate }.value(tau)?
            }
            Self::PowerLaw { alpha, scale, .. } => {
                alpha / scale * (1.0 + tau / scale).powf(-1.0 - alpha)
            }
        };
        check::answer("the Hawkes kernel", mass * density)
    }

    /// Checks every parameter, and returns ∫φ.
    pub(super) fn checked_mass(&self) -> Result<f64> {
        let mass = match *self {
            Self::Exponential { mass, rate } => {
                check::positive("rate", rate)?;
                mass
            }
            Self::MittagLeffler { mass, alpha, rate } => {
                check::that(alpha > 0.5 && alpha <= 1.0, "alpha", alpha, "in (0.5, 1]")?;
                check::positive("rate", rate)?;
                mass
            }
            Self::PowerLaw { mass, alpha, scale } => {
                check::that(alpha > 0.5 && alpha < 1.0, "alpha", alpha, "in (0.5, 1)")?;
                check::positive("scale", scale)?;
                mass
            }
        };
        check::non_negative("mass", mass)
    }

    /// α and the rate of the Mittag-Leffler kernel that has the same tail.
    pub(super) fn tail(&self) -> (f64, f64) {
        match *self {
            Self::Exponential { rate, .. } => (1.0, rate),
            Self::MittagLeffler { alpha, rate, .. } => (alpha, rate),
            Self::PowerLaw { alpha, scale, .. } => (alpha, scale.powf(-alpha) / gamma(1.0 - alpha)),
        }
    }

    /// The transform at `s`, continued to the plane cut along the negative real axis.
    pub(super) fn delay_transform(&self, s: Complex64) -> DelayTransform {
        if let Self::PowerLaw { alpha, scale, .. } = *self {
            return power_law_transform(alpha, s * scale);
        }
        let (alpha, rate) = self.tail();
        let power = s.powf(alpha);
        let inverse = (power + rate).finv();
        DelayTransform { density: inverse * rate, complement: inverse * power }
    }
}

/// With the path of integration turned so that sτ = u is real, the complement is
/// ∫exp(−u) (1 + u/z)^(−α) du, where z = s · scale. The trapezoid rule in log u converges
/// geometrically.
fn power_law_transform(alpha: f64, z: Complex64) -> DelayTransform {
    const STEP: f64 = 0.1;
    let inverse = z.finv();
    let (mut density, mut complement) = (Complex64::ZERO, Complex64::ZERO);
    for node in -700..40 {
        let u = (f64::from(node) * STEP).exp();
        let base = inverse * u + 1.0;
        let term = base.powf(-alpha) * (STEP * u * (-u).exp());
        complement += term;
        density += term / base;
    }
    DelayTransform { density: density * inverse * alpha, complement }
}
