//! Claims on the price and its realized variance together.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::CharacteristicFunction;
use super::black::check_log_strike;
use super::line::{Line, lewis_factor};
use super::transform::Transform;
use crate::error::{Error, Result, check};
use crate::numerics::fourier::{Bounded, FourierIntegral, Sample};
use crate::numerics::parallel;
use crate::riccati::{Exponent, Goal, SolvedModel};

/// A variance swap that accrues only while `low` ≤ S/F ≤ `high`.
///
/// # Formula
///
/// It pays ∫ 1{L ≤ Sₜ ≤ H} d⟨X⟩ₜ / T, which is worth (2/T) ∫ O(K) dK/K² over the corridor, where
/// O is the out-of-the-money price.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corridor {
    /// The lower end, as a fraction of the forward. It may be 0.
    pub low: f64,
    /// The upper end. It may be infinite.
    pub high: f64,
}

/// A call scaled by the ratio of a target volatility to the realized one.
///
/// # Formula
///
/// It pays (S − K)⁺ σ̄/√(⟨X⟩/T), and 1/√y = ∫₀^∞ e^(−sy) ds/√(πs).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TargetVolCall {
    /// The strike K, as a fraction of the forward.
    pub strike: f64,
    /// The target σ̄.
    pub target_vol: f64,
}

/// Pays 1 if the price and the realized variance both end at or above their strikes.
///
/// # Formula
///
/// 1{S ≥ K, ⟨X⟩/T ≥ K_v}, priced by inverting the joint transform in both variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DoubleDigital {
    /// The strike K, as a fraction of the forward.
    pub strike: f64,
    /// The strike K_v, as an annualised variance.
    pub variance_strike: f64,
}

fn log_strike(strike: f64) -> Result<f64> {
    check_log_strike(check::positive("strike", strike)?.ln())
}

/// The line Re z = ½ with b fixed. It starts with short panels, for the poles at z = 0 and z = 1.
fn tilted(b: Complex64, variance: f64, target: f64) -> Line {
    let line = Line::through(0.5, 0.4 * variance.sqrt().recip().min(1.0), target);
    Line { start: Exponent { b, ..line.start }, ..line }
}

impl Corridor {
    pub(super) fn value(&self, model: &SolvedModel, expiry: f64) -> Result<f64> {
        let low = check::non_negative("low", self.low)?;
        check::that(self.high >= low, "high", self.high, "at least `low`")?;
        let transform = model.transform(expiry)?;
        let total = model.model().curve().integral(expiry)?;
        if total == 0.0 {
            return Ok(0.0);
        }
        let tolerance = (transform.tolerance * total).max(1e-13);
        let line = tilted(Complex64::ZERO, total, 0.02 * tolerance);
        let mut integral =
            line.integrate(&transform, |exponent| lewis_factor(exponent) / exponent.z)?;
        // ∫ O(K) dK/K² above a level: Lewis's formula, integrated in k under its own integral.
        let mut above = |level: f64| -> Result<f64> {
            if level == 0.0 || level.is_infinite() {
                return Ok(if level == 0.0 { 0.5 * total } else { 0.0 });
            }
            let k = log_strike(level)?;
            let unit = (-0.5 * k).exp() / PI;
            Ok(if k < 0.0 { 1.0 - k } else { (-k).exp() }
                + unit * integral.within(k, 10.0 * tolerance / unit)?.re)
        };
        Ok((2.0 * (above(low)? - above(self.high)?)).clamp(0.0, total) / expiry)
    }
}

impl TargetVolCall {
    pub(super) fn value(&self, model: &SolvedModel, expiry: f64) -> Result<f64> {
        let (k, target_vol) =
            (log_strike(self.strike)?, check::positive("target_vol", self.target_vol)?);
        let transform = model.transform(expiry)?;
        let (variance, tolerance) = (transform.positive_variance()?, transform.tolerance);
        // The trapezoid rule in x, where s = sinh²x / variance: the integrand is even and analytic.
        const STEP: f64 = 0.125;
        let mut sum = 0.0;
        for x in (0..200).map(|j| STEP * f64::from(j)) {
            let (b, weight) = (Complex64::from(-x.sinh().powi(2) / variance), STEP * x.cosh());
            let allowed = tolerance / weight;
            let share = Exponent { b, ..Exponent::of_price(Complex64::ONE) };
            let forward =
                transform.each([share], Goal::in_value(0.01 * allowed, 0.0))?[0].log.re.exp();
            if forward < 0.01 * allowed {
                return Ok(
                    target_vol * (expiry / variance).sqrt() * 2.0 / PI.sqrt() * f64::max(sum, 0.0)
                );
            }
            let unit = (0.5 * k).exp() / PI;
            let mut integral =
                tilted(b, variance, 0.02 * allowed / unit).integrate(&transform, lewis_factor)?;
            let call = forward + unit * integral.within(k, allowed / unit)?.re;
            sum += if x == 0.0 { 0.5 } else { 1.0 } * weight * call;
        }
        Err(Error::numerical(
            "the target volatility call",
            "realized variance is too often near zero",
        ))
    }
}

impl DoubleDigital {
    pub(super) fn value(&self, model: &SolvedModel, expiry: f64) -> Result<f64> {
        let k = log_strike(self.strike)?;
        let level = expiry * check::non_negative("variance_strike", self.variance_strike)?;
        let transform = model.transform(expiry)?;
        let (variance, tolerance) =
            (transform.positive_variance()?, (1e3 * transform.tolerance).min(1e-2));
        let plain = digital(&transform, k, Complex64::ZERO, variance, 0.01 * tolerance)?;
        if level == 0.0 {
            return Ok(plain.value.re.clamp(0.0, 1.0));
        }
        // P(X ≥ k, ⟨X⟩ < level) = −(1/π) ∫₀^∞ Re[e^(−b·level) E[1{X ≥ k} e^(b⟨X⟩)]/b] dv, b = −damping + iv.
        let damping = 1.0 / level.max(variance);
        let mut outer = FourierIntegral::new(damping, 0.3 * tolerance, 0.0, |points, allowed| {
            parallel::try_map(points.len(), |j| {
                let b = Complex64::new(-damping, points[j]);
                let inner = digital(
                    &model.transform(expiry)?,
                    k,
                    b,
                    variance,
                    (allowed * b.norm()).min(1e-3),
                )?;
                Ok(Sample { value: inner.value / b, error: inner.error / b.norm(), phase: 0.0 })
            })
        })?;
        let below =
            -(damping * level).exp() / PI * outer.within(level, tolerance - plain.error)?.re;
        Ok((plain.value.re - below).clamp(0.0, 1.0))
    }
}

/// E[1{X ≥ k} e^(b⟨X⟩)] = (1/2π) ∫ e^(−zk) M(z, b) du/z over the whole line z = ½ + iu.
fn digital(
    transform: &Transform,
    k: f64,
    b: Complex64,
    variance: f64,
    target: f64,
) -> Result<Bounded<Complex64>> {
    let unit = (-0.5 * k).exp() / (2.0 * PI);
    let half = |b| {
        Ok::<_, Error>(
            tilted(b, variance, 0.5 * target / unit)
                .integrate(transform, |exponent| exponent.z.inv())?
                .at(k),
        )
    };
    let (upper, lower) = (half(b)?, half(b.conj())?);
    Ok(Bounded {
        value: unit * (upper.value + lower.value.conj()),
        error: unit * (upper.error + lower.error),
    })
}
