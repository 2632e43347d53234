//! Integrals of a transform along a vertical line z = p + iu.

use num_complex::Complex64;

use super::transform::Transform;
use crate::error::Result;
use crate::numerics::fourier::{FourierIntegral, Sample};
use crate::riccati::{Exponent, Goal, Solution};

/// The integrand M(z)·factor(z), where M is the transform divided by exp(`log_unit`).
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// The exponent at u = 0.
    pub start: Exponent,
    /// How the exponent moves with u.
    pub direction: Exponent,
    pub log_unit: f64,
    /// The total variance of a Black transform to take from M. That cancels the poles of Lewis's
    /// factor at z = 0 and z = 1, which would otherwise need many short panels.
    pub control: Option<f64>,
    /// Whether to multiply by κ⋆g at the expiry.
    pub times_convolution: bool,
    /// The distance over which the integrand first changes.
    pub scale: f64,
    /// The error allowed in the integral.
    pub target: f64,
    /// See [`FourierIntegral::new`].
    pub detuning: f64,
}

impl Line {
    /// The line Re z = `p`.
    pub fn through(p: f64, scale: f64, target: f64) -> Self {
        let (start, direction) = (Exponent::of_price(p.into()), Exponent::of_price(Complex64::I));
        Self {
            start,
            direction,
            log_unit: 0.0,
            control: None,
            times_convolution: false,
            scale,
            target,
            detuning: 0.0,
        }
    }

    /// Lewis's line Re z = ½, less the Black model of the given total variance.
    pub fn central(variance: f64, target: f64) -> Self {
        Self { control: Some(variance), ..Self::through(0.5, 0.4 / variance.sqrt(), target) }
    }

    pub fn integrate(
        &self,
        transform: &Transform,
        factor: impl Fn(&Exponent) -> Complex64,
    ) -> Result<FourierIntegral> {
        let (start, direction) = (self.start, self.direction);
        // The transform falls along the line, so the last panel says how many digits matter.
        let mut known: Vec<(f64, f64)> = Vec::new();
        FourierIntegral::new(self.scale, self.target, self.detuning, |points, allowed| {
            let at = |u: &f64| Exponent {
                z: start.z + u * direction.z,
                b: start.b + u * direction.b,
                c: start.c + u * direction.c,
            };
            let exponents: Vec<Exponent> = points.iter().map(at).collect();
            let factors: Vec<Complex64> = exponents.iter().map(&factor).collect();
            let mut typical =
                factors.iter().map(|factor| factor.l1_norm()).sum::<f64>() / factors.len() as f64;
            if self.times_convolution {
                typical *= exponents[points.len() - 1].z.l1_norm();
            }
            // Solvers stop at an error well below what is allowed, so three times that is asked.
            let goal = Goal {
                with_end: self.times_convolution,
                ..Goal::in_value(3.0 * allowed / typical, self.log_unit)
            };
            let before =
                known.iter().rfind(|(u, _)| *u < points[0]).map_or(self.log_unit, |&(_, log)| log);
            let goal = Goal { log: goal.allowed(before.into()), ..goal };
            let solutions = transform.each(exponents.iter().copied(), goal)?;
            known.retain(|(u, _)| *u < points[0]);
            known.extend(points.iter().zip(&solutions).map(|(&u, solution)| (u, solution.log.re)));
            // While the control matters, the difference has no one rate of rotation.
            let controlled = self
                .control
                .is_some_and(|w| -0.5 * w * points[0].powi(2) > solutions[0].log.re - 12.0);
            let sample = |((solution, exponent), factor): ((&Solution, &Exponent), &Complex64)| {
                let factor = if self.times_convolution { factor * solution.end } else { *factor };
                let value = (solution.log - self.log_unit).exp();
                let black = self.control.map_or(0.0, |w| (w * exponent.source().re).exp());
                let error = value.l1_norm() * (solution.error + f64::EPSILON) * factor.l1_norm();
                Sample {
                    value: (value - black) * factor,
                    error,
                    phase: if controlled { 0.0 } else { solution.log.im },
                }
            };
            Ok(solutions.iter().zip(&exponents).zip(&factors).map(sample).collect())
        })
    }
}

/// 1/(z(z − 1)), the transform of a call's payoff.
pub(super) fn lewis_factor(exponent: &Exponent) -> Complex64 {
    (exponent.z * (exponent.z - 1.0)).inv()
}
