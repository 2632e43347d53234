//! Everything that follows from the joint transform of an affine model.

use num_complex::Complex64;

use super::claims::{Corridor, DoubleDigital, TargetVolCall};
use super::transform::Transform;
use super::variance_law::{VIX_WINDOW, VarianceLaw, VarianceOptions, VixOptions};
use super::{CharacteristicFunction, skew};
use crate::error::{Result, check};
use crate::model::{AffineModel, Heston};
use crate::riccati::{Exponent, Goal, SolvedModel, Solver};

/// The exponent zX + b⟨X⟩ + cζ of the joint transform, where ζ = ∫ ξ_T(u) du over (T, T + Δ).
/// The slides write a for z. The default is zero, with the VIX's window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JointArgument {
    /// The coefficient of the log-price X. In φ(a) it is ia.
    pub z: Complex64,
    /// The coefficient of the quadratic variation ⟨X⟩.
    pub b: Complex64,
    /// The coefficient of the forward variance ζ.
    pub c: Complex64,
    /// The window Δ of ζ, in years.
    pub window: f64,
}

impl Default for JointArgument {
    fn default() -> Self {
        Self { z: Complex64::ZERO, b: Complex64::ZERO, c: Complex64::ZERO, window: VIX_WINDOW }
    }
}

/// The solution of the convolution Riccati equation at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RiccatiValue {
    /// g(τ; a).
    pub g: Complex64,
    /// (κ⋆g)(τ; a). For rough Heston it is νh.
    pub convolution: Complex64,
}

mod sealed {
    pub trait Solve {
        fn solved(&self) -> crate::Result<super::SolvedModel>;
    }
}

impl sealed::Solve for SolvedModel {
    fn solved(&self) -> Result<SolvedModel> {
        Ok(self.clone())
    }
}

impl sealed::Solve for AffineModel {
    fn solved(&self) -> Result<SolvedModel> {
        Ok(self.solved_by(Solver::default()))
    }
}

impl sealed::Solve for Heston {
    fn solved(&self) -> Result<SolvedModel> {
        self.to_affine()?.solved()
    }
}

impl AffinePricing for SolvedModel {}
impl AffinePricing for AffineModel {}
impl AffinePricing for Heston {}

/// The Riccati solution, the skew-stickiness ratio and claims on variance, for [`Heston`],
/// [`AffineModel`] and [`SolvedModel`].
///
/// Prices are undiscounted, for a forward of 1. Variances and volatilities are annualised, so
/// realized variance is ⟨X⟩/T. Every method gives an error for a parameter out of range, and where
/// the solver cannot reach its tolerance.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// // The square root is concave, so the volatility swap is below √0.04.
/// assert!(Heston::BCC.volatility_swap(1.0)? < 0.2);
/// let vix = Heston::BCC.vix_options(0.25, &[0.15, 0.2, 0.25])?;
/// assert!(vix.calls[0] > vix.future - 0.15);
/// # Ok::<(), Error>(())
/// ```
pub trait AffinePricing: sealed::Solve {
    /// Solves g = −a(a + i)/2 + iρa κ⋆g + (κ⋆g)²/2 up to `tau`.
    ///
    /// # Errors
    ///
    /// Also an `a` beyond the moment explosion, a pole of Padé, and a blow-up of explicit Adams.
    fn riccati(&self, tau: f64, a: Complex64) -> Result<RiccatiValue> {
        let (solved, exponent) = (self.solved()?, Exponent::of_price(Complex64::I * a));
        let convolution = if tau == 0.0 {
            check::finite("a", a.l1_norm()).map(|_| Complex64::ZERO)?
        } else {
            let session = solved.session(tau, 0.0)?;
            session
                .solve_checked(
                    exponent,
                    Goal { with_end: true, ..Goal::in_log(session.tolerance()) },
                )?
                .end
        };
        let g = exponent.source()
            + convolution * (solved.model().rho() * exponent.z + 0.5 * convolution);
        Ok(RiccatiValue { g, convolution })
    }

    /// log E\[exp(zX + b⟨X⟩ + cζ)\].
    ///
    /// # Formula
    ///
    /// c ζ₀ + ∫₀ᵀ ξ(T − τ) g(τ) dτ, where g = b − z/2 + (1 − ρ²)z²/2 + (ρz + c κ̄ + κ⋆g)²/2 and
    /// κ̄(τ) is the integral of κ over (τ, τ + Δ) (Friz, Gatheral and Radoičić, 2022).
    ///
    /// # Errors
    ///
    /// Also an argument beyond the moment explosion, and Padé with c ≠ 0.
    fn log_joint_transform(&self, expiry: f64, argument: JointArgument) -> Result<Complex64> {
        let JointArgument { z, b, c, window } = argument;
        let window = if c == Complex64::ZERO { 0.0 } else { check::positive("window", window)? };
        let solved = self.solved()?;
        let session = solved.session(expiry, window)?;
        Ok(session
            .solve_checked(Exponent { z, b, c }, Goal::in_log(0.1 * session.tolerance()))?
            .log)
    }

    /// The skew-stickiness ratio: the regression of ATM vol on the log-price, over the ATM skew.
    ///
    /// # Formula
    ///
    /// ∫ Re\[ρ (κ⋆g)(T) φ\] du/(u² + ¼) divided by ∫ u Im φ du/(u² + ¼), at a = u − i/2
    /// (Friz and Gatheral, 2024). It tends to H + 3/2 at short expiry.
    ///
    /// # Errors
    ///
    /// Also a smile without skew.
    fn skew_stickiness(&self, expiry: f64) -> Result<f64> {
        let solved = self.solved()?;
        skew::skew_stickiness(&solved.transform(expiry)?, solved.model().rho())
    }

    /// The fair strike E\[√(⟨X⟩/T)\] of a volatility swap.
    ///
    /// # Formula
    ///
    /// E\[√Y\] = ∫₀^∞ (1 − E\[e^(−sY)\]) s^(−3/2) ds / (2√π)
    ///
    /// # Errors
    ///
    /// Also a model without variance.
    fn volatility_swap(&self, expiry: f64) -> Result<f64> {
        VarianceLaw::realized(&self.solved()?, expiry)?.mean_root()
    }

    /// Calls and puts on the realized variance ⟨X⟩/T.
    ///
    /// # Errors
    ///
    /// Also a negative strike, and a model without variance.
    fn variance_options(&self, expiry: f64, strikes: &[f64]) -> Result<VarianceOptions> {
        VarianceLaw::realized(&self.solved()?, expiry)?.options(strikes)
    }

    /// The VIX future E\[√(ζ/Δ)\], with Δ = [`VIX_WINDOW`]. A VIX of 20 is 0.2.
    ///
    /// # Errors
    ///
    /// Also a model without variance, and Padé.
    fn vix_future(&self, expiry: f64) -> Result<f64> {
        VarianceLaw::vix_squared(&self.solved()?, expiry)?.mean_root()
    }

    /// Calls and puts on the VIX, with their Black implied vols. A strike of 20 is 0.2.
    ///
    /// # Errors
    ///
    /// As for [`vix_future`](Self::vix_future), and a strike that is not positive.
    fn vix_options(&self, expiry: f64, strikes: &[f64]) -> Result<VixOptions> {
        VarianceLaw::vix_squared(&self.solved()?, expiry)?.root_options(strikes)
    }

    /// The fair strike of a corridor variance swap.
    ///
    /// # Errors
    ///
    /// Also a corridor whose ends are not in order.
    fn corridor_variance_swap(&self, expiry: f64, corridor: Corridor) -> Result<f64> {
        corridor.value(&self.solved()?, expiry)
    }

    /// The price of a target volatility call.
    ///
    /// # Errors
    ///
    /// Also a strike or target that is not positive.
    fn target_vol_call(&self, expiry: f64, claim: TargetVolCall) -> Result<f64> {
        claim.value(&self.solved()?, expiry)
    }

    /// The price of a double digital call, to a thousand times the solver's tolerance.
    ///
    /// # Errors
    ///
    /// Also a strike that is not positive.
    fn double_digital_call(&self, expiry: f64, claim: DoubleDigital) -> Result<f64> {
        claim.value(&self.solved()?, expiry)
    }
}

/// The transform of a model for which ζ has the given window.
pub(super) fn joint_transform(
    model: &SolvedModel,
    expiry: f64,
    window: f64,
) -> Result<Transform<'_>> {
    model.session(expiry, window).map(Transform::of_session)
}
