//! What the solvers are asked, and what they answer.

use num_complex::Complex64;

use crate::model::AffineModel;
use crate::numerics::complex::{mean_decay, sqrt};

/// The exponent zX + b⟨X⟩ + cζ of the joint transform.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Exponent {
    pub z: Complex64,
    pub b: Complex64,
    pub c: Complex64,
}

impl Exponent {
    pub fn of_price(z: Complex64) -> Self {
        Self { z, ..Self::default() }
    }

    /// The exponent whose transform bounds this one's modulus.
    pub fn real_part(&self) -> Self {
        Self { z: self.z.re.into(), b: self.b.re.into(), c: self.c.re.into() }
    }

    /// Whether the transform is at most 1 in modulus, whatever the model.
    pub fn is_bounded(&self) -> bool {
        (0.0..=1.0).contains(&self.z.re) && self.b.re <= 0.0 && self.c.re <= 0.0
    }

    /// g where p = 0.
    pub fn source(&self) -> Complex64 {
        self.b + 0.5 * self.z * (self.z - 1.0)
    }
}

impl std::fmt::Display for Exponent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Adding zero turns −0 into 0.
        write!(f, "a = {:.4}", -Complex64::I * self.z + Complex64::ZERO)?;
        let mut others =
            [("b", self.b), ("c", self.c)].into_iter().filter(|other| other.1 != Complex64::ZERO);
        others.try_for_each(|(name, value)| write!(f, ", {name} = {:.3e}", value + Complex64::ZERO))
    }
}

/// The logarithm of the transform at one exponent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Solution {
    pub log: Complex64,
    /// A bound on the numerical error of `log`. It leaves out the error of Adams or Padé itself.
    pub error: f64,
    /// p at the expiry, which is κ⋆g when c = 0.
    pub end: Complex64,
}

impl Solution {
    /// A value that is right but for rounding.
    pub fn exact(log: Complex64, end: Complex64) -> Self {
        Self { log, error: 2.0 * f64::EPSILON * log.l1_norm(), end }
    }
}

/// When a solver may stop refining. It reports the error reached, whether or not that is enough.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// An error that is small enough in the logarithm.
    pub log: f64,
    /// The logarithm of an error that is small enough in the transform itself.
    pub value: f64,
    /// Whether the relative error of [`Solution::end`] counts too.
    pub with_end: bool,
    /// The most intervals to spend.
    pub max_size: usize,
}

impl Goal {
    pub fn in_log(error: f64) -> Self {
        Self { log: error, value: f64::NEG_INFINITY, with_end: false, max_size: usize::MAX }
    }

    /// An error in the transform, in units of exp(`log_unit`).
    pub fn in_value(error: f64, log_unit: f64) -> Self {
        Self { value: error.ln() + log_unit, ..Self::in_log(0.0) }
    }

    /// The error allowed in a logarithm of about `log`.
    pub fn allowed(&self, log: Complex64) -> f64 {
        self.log.max((self.value - log.re).exp().min(0.1))
    }
}

/// The equation as p = c·F + W R(p), with R(p) = ν g(p) − λp.
///
/// For rough Heston W is the fractional integral and F = κ̄ + λWκ̄. For any other kernel W is the
/// convolution with it, ν = 1, λ = 0 and F = κ̄.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
    pub nu: f64,
    pub lambda: f64,
    pub rho: f64,
}

impl Equation {
    pub fn of(model: &AffineModel) -> Self {
        let (nu, lambda) = model.as_rough_heston().map_or((1.0, 0.0), |p| (p.nu, p.lambda));
        Self { nu, lambda, rho: model.rho() }
    }

    pub fn g(&self, exponent: &Exponent, p: Complex64) -> Complex64 {
        exponent.source() + p * (self.rho * exponent.z + 0.5 * p)
    }

    /// The size of the terms that cancel in g, which sets its rounding error.
    pub fn g_size(&self, exponent: &Exponent, p: Complex64) -> f64 {
        exponent.source().l1_norm() + p.norm_sqr()
    }

    /// R(p) and R′(p).
    pub fn right_side(&self, exponent: &Exponent, p: Complex64) -> (Complex64, Complex64) {
        let slope = self.nu * (self.rho * exponent.z + p) - self.lambda;
        (self.nu * self.g(exponent, p) - self.lambda * p, slope)
    }

    /// |R′| at the start p, or at the root of R that the solution tends to if it is larger there.
    pub fn rate(&self, exponent: &Exponent, p: Complex64) -> f64 {
        let (value, slope) = self.right_side(exponent, p);
        slope.norm_sqr().max((slope * slope - 2.0 * self.nu * value).norm_sqr().sqrt()).sqrt()
    }

    /// A first guess at p: the classical Riccati solution from `start`, after the time
    /// `elapsed` = W1. It is right for small and for large times.
    pub fn guess(&self, exponent: &Exponent, start: Complex64, elapsed: f64) -> Complex64 {
        let (value, slope) = self.right_side(exponent, start);
        let square = 0.25 * elapsed * elapsed * (slope * slope - 2.0 * self.nu * value);
        // √(1 + x²) is a cheap x coth x that does not oscillate, but on the way to a moment
        // explosion it would meet its branch point.
        let x_coth_x = if exponent.is_bounded() {
            sqrt(1.0 + square)
        } else {
            let x = sqrt(square);
            mean_decay(2.0 * x).inv() - x
        };
        start + value * elapsed / (x_coth_x - 0.5 * elapsed * slope)
    }
}
