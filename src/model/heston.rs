//! The classical Heston model and the closed form of its transform.

use num_complex::Complex64;

use super::{AffineModel, ExponentialKernel, ForwardCurve, MeanReversion};
use crate::error::{Error, Result, check};
use crate::numerics::complex::{log1p_ratio, mean_decay, sqrt};

/// The classical Heston model.
///
/// # Formula
///
/// dSₜ/Sₜ = √vₜ dZₜ and dvₜ = −λ(vₜ − v̄) dt + η √vₜ dWₜ, with d⟨Z, W⟩ = ρ dt.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let bcc = Heston { v0: 0.04, v_bar: 0.04, lambda: 1.15, eta: 0.39, rho: -0.64 };
/// let flatter = Heston { rho: -0.3, ..bcc };
/// assert!(flatter.atm_skew(1.0)? > bcc.atm_skew(1.0)?);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heston {
    /// Today's variance v₀ ≥ 0.
    pub v0: f64,
    /// The long-run variance v̄ ≥ 0.
    pub v_bar: f64,
    /// The speed of mean reversion λ ≥ 0.
    pub lambda: f64,
    /// The volatility of variance η ≥ 0.
    pub eta: f64,
    /// The correlation ρ in \[−1, 1\].
    pub rho: f64,
}

/// The functions in log E\[exp(iaX)\] = C v̄ + D v₀.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HestonExponents {
    /// C, the coefficient of v̄.
    pub c: Complex64,
    /// D, the coefficient of v₀.
    pub d: Complex64,
}

impl Heston {
    /// The lectures' running example, after Bakshi, Cao and Chen (1997).
    pub const BCC: Self = Self { v0: 0.04, v_bar: 0.04, lambda: 1.15, eta: 0.39, rho: -0.64 };

    /// The kernel κ(τ) = η e^(−λτ).
    pub fn kernel(&self) -> ExponentialKernel {
        ExponentialKernel { eta: self.eta, lambda: self.lambda }
    }

    /// The forward variance curve ξ(t) = v̄ + (v₀ − v̄) e^(−λt).
    pub fn curve(&self) -> ForwardCurve {
        ForwardCurve::mean_reverting(self.mean_reversion())
    }

    /// The same model in forward variance form, which the solvers and simulations take.
    ///
    /// # Errors
    ///
    /// A parameter out of range.
    pub fn to_affine(&self) -> Result<AffineModel> {
        AffineModel::new(self.kernel(), self.rho, self.curve())
    }

    /// C and D at `a`, in the form whose principal logarithm is continuous in `a`.
    ///
    /// # Formula
    ///
    /// With l = λ − iρηa, d = √(l² + η²a(a + i)), r± = (l ± d)/η² and g = r₋/r₊:
    ///
    /// D = r₋ (1 − e^(−dτ)) / (1 − g e^(−dτ)),
    /// C = λ { r₋τ − (2/η²) log((1 − g e^(−dτ)) / (1 − g)) }.
    ///
    /// They are evaluated so that η = 0, λ = 0 and d = 0 give the limit.
    ///
    /// # Errors
    ///
    /// A parameter out of range, or E\[exp(−Im a · X)\] infinite at this expiry.
    pub fn exponents(&self, expiry: f64, a: Complex64) -> Result<HestonExponents> {
        self.check()?;
        check::non_negative("expiry", expiry)?;
        check::finite("a", a.re + a.im)?;
        if expiry >= self.explosion_time(-a.im) {
            return Err(Error::moment_explosion(-a.im, expiry));
        }
        let (constant, l, d) = self.quadratic(a);
        if constant == Complex64::ZERO {
            return Ok(HestonExponents { c: constant, d: constant });
        }
        let gamma = 0.5 * self.eta * self.eta;
        let decay = expiry * mean_decay(d * expiry);
        let exponents = if (l + d).l1_norm() == 0.0 {
            HestonExponents { c: Complex64::ZERO, d: constant * expiry }
        } else {
            // r₋ is computed from whichever of l ± d does not cancel.
            let r = if (l * d.conj()).re >= 0.0 {
                2.0 * constant / (l + d)
            } else {
                (l - d) / (2.0 * gamma)
            };
            let z = gamma * r * decay;
            let c = self.lambda * r * (expiry - decay * log1p_ratio(z));
            HestonExponents { c, d: constant * decay / (1.0 + z) }
        };
        check::answer("the Heston transform", (exponents.c + exponents.d).l1_norm())?;
        Ok(exponents)
    }

    /// C and D with C as Heston (1993) wrote it. Its principal logarithm jumps as `a` grows,
    /// so it is for teaching, not for pricing.
    ///
    /// # Formula
    ///
    /// C = λ { r₊τ − (2/η²) log((e^(dτ) − g) / (1 − g)) }
    ///
    /// # Errors
    ///
    /// As for [`exponents`](Self::exponents); also η = 0, and overflow of e^(dτ).
    pub fn original_exponents(&self, expiry: f64, a: Complex64) -> Result<HestonExponents> {
        let continuous = self.exponents(expiry, a)?;
        let (_, l, d) = self.quadratic(a);
        let g = (l - d) / (l + d);
        let log = (((d * expiry).exp() - g) / (1.0 - g)).ln();
        let c = self.lambda * ((l + d) * expiry - 2.0 * log)
            / check::positive("eta", self.eta)?.powi(2);
        check::answer("Heston's original form", c.l1_norm())?;
        Ok(HestonExponents { c, ..continuous })
    }

    /// −a(a + i)/2, l and d.
    fn quadratic(&self, a: Complex64) -> (Complex64, Complex64, Complex64) {
        let Self { lambda, eta, rho, .. } = *self;
        let z = Complex64::I * a;
        // Expanded in z, so that the z² terms cancel exactly at ρ = ±1.
        let square =
            lambda * lambda + z * eta * (eta - 2.0 * rho * lambda - z * eta * (1.0 - rho * rho));
        (0.5 * z * (z - 1.0), lambda - rho * eta * z, sqrt(square))
    }

    /// When E\[exp(pX)\] becomes infinite (Andersen and Piterbarg, 2007).
    fn explosion_time(&self, p: f64) -> f64 {
        if (0.0..=1.0).contains(&p) {
            return f64::INFINITY;
        }
        let (_, l, d) = self.quadratic(Complex64::new(0.0, -p));
        match (l.re, d.re, d.im.abs()) {
            (l, _, frequency) if frequency > 0.0 => 2.0 * frequency.atan2(-l) / frequency,
            (l, _, _) if l >= 0.0 => f64::INFINITY,
            (l, 0.0, _) => -2.0 / l,
            (l, d, _) => 2.0 * (-d / l).min(1.0).atanh() / d,
        }
    }

    fn mean_reversion(&self) -> MeanReversion {
        MeanReversion { v0: self.v0, v_bar: self.v_bar, lambda: self.lambda, hurst: 0.5 }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.mean_reversion().check()?;
        check::non_negative("eta", self.eta)?;
        check::rho(self.rho).map(drop)
    }
}
