//! Claims on one non-negative variable Y: realized variance, or the squared VIX.
//!
//! Only E[e^(−sY)] with Re s > 0 is used. It is finite in every model, so no moment explosion can
//! be met: puts come from it, and calls from parity.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::affine::joint_transform;
use super::black::{implied_deviation, vega};
use super::line::Line;
use super::transform::Transform;
use crate::error::{Error, Result, check};
use crate::numerics::fourier::{Bounded, FourierIntegral};
use crate::numerics::quadrature::GaussLegendre;
use crate::riccati::{Exponent, Goal, SolvedModel};

/// The 30 days that the VIX looks ahead, in years.
pub const VIX_WINDOW: f64 = 30.0 / 365.0;

/// Options on annualised realized variance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VarianceOptions {
    /// The variance swap, E\[⟨X⟩/T\].
    pub swap: f64,
    /// The strikes, as variances.
    pub strikes: Vec<f64>,
    /// The call at each strike.
    pub calls: Vec<f64>,
    /// The put at each strike.
    pub puts: Vec<f64>,
}

/// Options on the VIX.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VixOptions {
    /// The future.
    pub future: f64,
    /// The strikes, as volatilities.
    pub strikes: Vec<f64>,
    /// The call at each strike.
    pub calls: Vec<f64>,
    /// The put at each strike.
    pub puts: Vec<f64>,
    /// Black's implied vol on the future. It is `None` where the price does not fix it to 1e-4,
    /// as below the floor of the VIX, where the put is worthless.
    pub implied_vols: Vec<Option<f64>>,
}

/// The law of Y, in units of its mean.
pub(super) struct VarianceLaw<'a> {
    transform: Transform<'a>,
    /// The annualised mean.
    mean: f64,
    /// The exponent that is Y/mean.
    unit: Exponent,
}

impl<'a> VarianceLaw<'a> {
    pub fn realized(model: &'a SolvedModel, expiry: f64) -> Result<Self> {
        let transform = joint_transform(model, expiry, 0.0)?;
        let total = check::positive("the total variance", model.model().curve().integral(expiry)?)?;
        Ok(Self {
            transform,
            mean: total / expiry,
            unit: Exponent { b: total.recip().into(), ..Default::default() },
        })
    }

    pub fn vix_squared(model: &'a SolvedModel, expiry: f64) -> Result<Self> {
        let (transform, curve) =
            (joint_transform(model, expiry, VIX_WINDOW)?, model.model().curve());
        let total = check::positive(
            "the forward variance",
            curve.integral(expiry + VIX_WINDOW)? - curve.integral(expiry)?,
        )?;
        Ok(Self {
            transform,
            mean: total / VIX_WINDOW,
            unit: Exponent { c: total.recip().into(), ..Default::default() },
        })
    }

    fn exponent(&self, s: Complex64) -> Exponent {
        Exponent { z: Complex64::ZERO, b: s * self.unit.b, c: s * self.unit.c }
    }

    /// E[√Y], by the trapezoid rule in log s. Taking away a constant Y makes both tails small.
    pub fn mean_root(&self) -> Result<f64> {
        const STEP: f64 = 1.0 / 3.0;
        const BATCH: i32 = 8;
        let tolerance = self.transform.tolerance;
        let (mut sum, mut error) = (0.0, 0.0);
        for first in (-8..40).map(|batch| batch * BATCH) {
            let s: Vec<f64> = (first..first + BATCH).map(|j| (STEP * f64::from(j)).exp()).collect();
            let goal = Goal::in_value(0.01 * tolerance * s[0].sqrt(), 0.0);
            let solutions =
                self.transform.each(s.iter().map(|s| self.exponent((-s).into())), goal)?;
            for (s, solution) in s.iter().zip(solutions) {
                let (weight, log) = (STEP / (2.0 * (PI * s).sqrt()), solution.log.re);
                sum += weight * log.exp() * (-s - log).exp_m1();
                error += weight * log.exp() * solution.error;
                // The transform falls, so the terms left fall at least like 1/√s.
                if *s > 1.0 && 7.0 * weight * log.exp() < 0.01 * tolerance {
                    return if error <= tolerance {
                        Ok(self.mean.sqrt() * (1.0 + sum))
                    } else {
                        Err(too_rough(error))
                    };
                }
            }
        }
        Err(too_rough(f64::INFINITY))
    }

    /// The puts with strikes up to `highest`, in units of the mean.
    fn puts(&self, highest: f64) -> Result<Puts> {
        let damping = 2.0 / highest.max(1.0);
        let line = Line {
            start: self.exponent((-damping).into()),
            direction: self.exponent(Complex64::I),
            // The tail can be a power law, which turns at the rate of the floor of Y.
            detuning: 0.05,
            ..Line::through(0.0, 0.7 * damping, 0.5 * self.transform.tolerance)
        };
        let scale = (self.unit.b + self.unit.c).re;
        let integral = line
            .integrate(&self.transform, |exponent| (scale / (exponent.b + exponent.c)).powi(2))?;
        Ok(Puts { damping, integral })
    }

    pub fn options(&self, strikes: &[f64]) -> Result<VarianceOptions> {
        let mut transform = self.puts(highest(strikes, check::non_negative)? / self.mean)?;
        let put = |strike: &f64| {
            let Bounded { value, error } = transform.at(strike / self.mean);
            transform
                .require(error, 10.0 * self.transform.tolerance * (strike / self.mean).max(1.0))?;
            Ok((self.mean * value).clamp((strike - self.mean).max(0.0), *strike))
        };
        let puts = strikes.iter().map(put).collect::<Result<Vec<f64>>>()?;
        let calls = puts
            .iter()
            .zip(strikes)
            .map(|(put, strike)| (put + self.mean - strike).max(0.0))
            .collect();
        Ok(VarianceOptions { swap: self.mean, strikes: strikes.to_vec(), calls, puts })
    }

    /// Options on √Y, from (K − √y)⁺ = (K² − y)⁺/(2K) + ∫₀ᴷ (r² − y)⁺ dr/(2r²).
    pub fn root_options(&self, strikes: &[f64]) -> Result<VixOptions> {
        let (future, unit, tolerance) =
            (self.mean_root()?, self.mean.sqrt(), self.transform.tolerance);
        let mut transform = self.puts((highest(strikes, check::positive)? / unit).powi(2))?;
        let (mut calls, mut puts, mut implied_vols) = (Vec::new(), Vec::new(), Vec::new());
        let floor = transform.floor(tolerance);
        for &strike in strikes {
            let top = strike / unit;
            let (last, strip) =
                (transform.at(top * top), transform.strip(floor.min(top), top, tolerance));
            let error = strip.error + last.error / (2.0 * top.max(floor));
            transform.require(error, 100.0 * tolerance * top.max(1.0))?;
            let put =
                if top <= floor { 0.0 } else { unit * (last.value / (2.0 * top) + strip.value) };
            let put = put.clamp((strike - future).max(0.0), strike);
            let call = (put + future - strike).max(0.0);
            let (k, root) = ((strike / future).ln(), self.transform.expiry.sqrt());
            let resolved = |deviation: &f64| {
                unit * (error + tolerance) < 1e-4 * root * future * vega(k, *deviation)
            };
            implied_vols.push(
                implied_deviation(k, put.min(call) / future)
                    .filter(resolved)
                    .map(|deviation| deviation / root),
            );
            calls.push(call);
            puts.push(put);
        }
        Ok(VixOptions { future, strikes: strikes.to_vec(), calls, puts, implied_vols })
    }
}

fn highest(strikes: &[f64], check: fn(&'static str, f64) -> Result<f64>) -> Result<f64> {
    strikes.iter().try_fold(0.0, |highest: f64, &strike| Ok(highest.max(check("strike", strike)?)))
}

fn too_rough(error: f64) -> Error {
    let reason = format!(
        "its error estimate is {error:.1e}, above the tolerance; a looser `Solver::Accurate` may do"
    );
    Error::numerical("the inversion of the law of variance", reason)
}

/// E[(y − Y)⁺] = (1/π) ∫₀^∞ Re[e^(−sy) E[e^(sY)]/s²] du, along s = −damping + iu.
struct Puts {
    damping: f64,
    integral: FourierIntegral,
}

impl Puts {
    fn at(&self, strike: f64) -> Bounded<f64> {
        let (result, unit) = (self.integral.at(strike), (self.damping * strike).exp() / PI);
        Bounded { value: unit * result.value.re, error: unit * result.error }
    }

    fn require(&mut self, error: f64, tolerance: f64) -> Result<()> {
        if error <= tolerance {
            Ok(())
        } else {
            Err(self.integral.failure.take().unwrap_or_else(|| too_rough(error)))
        }
    }

    /// The √y below which puts cannot be told from zero. A rough model's forward variance has a
    /// floor above zero, and the puts are not smooth there.
    fn floor(&self, tolerance: f64) -> f64 {
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..40 {
            let middle: f64 = 0.5 * (low + high);
            let put = self.at(middle * middle);
            *if put.value > put.error.max(0.01 * tolerance * middle) {
                &mut high
            } else {
                &mut low
            } = middle;
        }
        low
    }

    /// ∫ put(r²) dr/(2r²), halving panels until two Gauss sums agree.
    fn strip(&self, from: f64, to: f64, tolerance: f64) -> Bounded<f64> {
        let gauss = GaussLegendre::new(8);
        let panel = |from: f64, to: f64| {
            gauss.on(from, to).fold(Bounded { value: 0.0, error: 0.0 }, |sum, (r, weight)| {
                let (put, weight) = (self.at(r * r), weight / (2.0 * r * r));
                Bounded {
                    value: sum.value + weight * put.value,
                    error: sum.error + weight * put.error,
                }
            })
        };
        let mut total = Bounded { value: 0.0, error: 0.0 };
        let mut pending =
            if to > from { vec![(from, to, panel(from, to).value, 0)] } else { Vec::new() };
        while let Some((from, to, whole, depth)) = pending.pop() {
            let middle = 0.5 * (from + to);
            let (left, right) = (panel(from, middle), panel(middle, to));
            let (change, noise) =
                ((left.value + right.value - whole).abs(), left.error + right.error);
            if depth >= 20 || (depth >= 2 && change <= noise.max(0.01 * tolerance)) {
                total = Bounded {
                    value: total.value + left.value + right.value,
                    error: total.error + change + noise,
                };
            } else {
                pending.extend([
                    (from, middle, left.value, depth + 1),
                    (middle, to, right.value, depth + 1),
                ]);
            }
        }
        total
    }
}
