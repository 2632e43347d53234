//! The rational approximation of Gatheral and Radoičić, for any λ ≥ 0.

use num_complex::Complex64;

use super::collocation::{Grids, Ladder};
use super::equation::{Exponent, Goal, Solution};
use super::grid::SIZES;
use crate::error::{Error, Result};
use crate::model::RoughHeston;
use crate::numerics::complex::{sqrt, stable_root};
use crate::numerics::gamma;
use crate::numerics::linear::solve_linear;
use crate::numerics::special::reciprocal_gamma;

pub(super) const MAX_ORDER: usize = 6;
const METHOD: &str = "the Padé approximation";

type Coefficients = [Complex64; MAX_ORDER + 1];

/// Approximants of one order for one model and expiry, in s = (τ/T)^α.
pub(super) struct Pade {
    rough: RoughHeston,
    order: usize,
    /// T^α.
    scale: f64,
    /// Γ(1 + kα)/Γ(1 + (k + 1)α).
    short: [f64; MAX_ORDER],
    /// Γ(1 − kα)/Γ(1 − (k + 1)α).
    long: [f64; MAX_ORDER],
}

impl Pade {
    pub fn new(rough: RoughHeston, order: usize, expiry: f64) -> Self {
        let alpha = rough.hurst + 0.5;
        let short = |k: usize| gamma(1.0 + k as f64 * alpha) / gamma(1.0 + (k + 1) as f64 * alpha);
        let long = |k: usize| {
            let ratio = |alpha: f64| {
                gamma(1.0 - k as f64 * alpha) * reciprocal_gamma(1.0 - (k + 1) as f64 * alpha)
            };
            // At a pole of Γ the approximant has a limit, which a nearby α gives.
            match ratio(alpha) {
                _ if alpha == 1.0 => -(k as f64),
                exact if exact.abs() < 1e10 => exact,
                _ => ratio(alpha + 1e-10),
            }
        };
        let (short, long) = (std::array::from_fn(short), std::array::from_fn(long));
        Self { rough, order, scale: expiry.powf(alpha), short, long }
    }

    /// The numerator and the denominator of h.
    fn approximant(&self, exponent: &Exponent) -> Option<(Coefficients, Coefficients)> {
        let (RoughHeston { nu, rho, lambda, .. }, n) = (self.rough, self.order);
        let source = self.scale * exponent.source();
        let l = self.scale * (lambda - rho * nu * exponent.z);
        let curvature = self.scale * 0.5 * nu * nu;
        let product =
            |x: &Coefficients, k: usize| (1..k).map(|i| x[i] * x[k - i]).sum::<Complex64>();

        let [mut b, mut c, mut q] = [[Complex64::ZERO; MAX_ORDER + 1]; 3];
        q[0] = Complex64::ONE;
        b[1] = source * self.short[0];
        for k in 1..n {
            b[k + 1] = (curvature * product(&b, k) - l * b[k]) * self.short[k];
        }
        let rate = sqrt(l * l - 4.0 * curvature * source);
        // The expiry is then so short that the series is exact, and there is no long-time limit.
        if source == Complex64::ZERO || rate.l1_norm() + l.l1_norm() < 1e-8 {
            return Some((b, q));
        }
        c[0] = stable_root(source, -l, curvature);
        for k in 1..n {
            c[k] = (curvature * product(&c, k) - c[k - 1] * self.long[k - 1]) / rate;
        }

        // The numerator's k-th coefficient follows from either expansion; equating the two gives q.
        let mut matrix = [Complex64::ZERO; MAX_ORDER * MAX_ORDER];
        for k in 1..=n {
            for j in 1..=n {
                matrix[(k - 1) * n + j - 1] = if j < k { -b[k - j] } else { c[j - k] };
            }
            q[k] = b[k];
        }
        solve_linear(&mut matrix[..n * n], &mut q[1..=n])?;
        let p = std::array::from_fn(|k| (0..k).map(|j| q[j] * b[k - j]).sum());
        Some((p, q))
    }

    /// Integrates g, taken from the right-hand side of the equation, on grids of rising size.
    pub fn solve(
        &self,
        grids: &Grids,
        exponents: &[Exponent],
        goal: Goal,
    ) -> Result<Vec<Result<Solution>>> {
        let stretch = grids.stretch(exponents);
        let approximants: Vec<_> =
            exponents.iter().map(|exponent| self.approximant(exponent)).collect();
        let mut ladders = vec![Ladder::default(); exponents.len()];
        for place in grids.first_size(stretch, goal)..SIZES.len() {
            let level = grids.level((place, stretch))?;
            for ((ladder, approximant), exponent) in
                ladders.iter_mut().zip(&approximants).zip(exponents)
            {
                let (false, Some((numerator, denominator))) = (ladder.done, approximant) else {
                    continue;
                };
                let (mut log, mut end, mut size) = (Complex64::ZERO, Complex64::ZERO, 0.0);
                for (s, weight) in level.grid.fractions().zip(&level.weights) {
                    let at = |c: &Coefficients| {
                        c[..=self.order].iter().rev().fold(Complex64::ZERO, |sum, c| sum * s + c)
                    };
                    end = self.rough.nu * at(numerator) / at(denominator);
                    log += weight * grids.equation.g(exponent, end);
                    size += weight.abs() * grids.equation.g_size(exponent, end);
                }
                ladder.climb(Solution { log, error: 0.0, end }, 4.0 * f64::EPSILON * size, goal);
            }
            if ladders.iter().all(|ladder| ladder.done) {
                break;
            }
        }
        let answer = |(ladder, exponent): (&Ladder, &Exponent)| {
            ladder.best.ok_or_else(|| {
                let order = self.order;
                Error::numerical(METHOD, format!("order {order} has a pole at {exponent}; try another order or the default solver"))
            })
        };
        Ok(ladders.iter().zip(exponents).map(answer).collect())
    }
}
