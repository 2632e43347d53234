//! The schemes as they are defined: one path, in double precision, with the full history sum.

use super::path::SimulatedPath;
use super::random::{Generator, LANES, SIGN, Stream, uniform};
use super::setup::{FLOOR, Setup};
use crate::error::{Result, check};
use crate::numerics::normal_quantile;

/// The ψ at which the QE law changes from quadratic to exponential.
pub(super) const SWITCH: f64 = 1.5;

/// Andersen's quadratic-exponential law: non-negative, with a given mean and variance.
///
/// # Formula
///
/// For ψ < 3/2 it is m(β + Z)²/(1 + β²), with Z normal and β² = 2/ψ − 1 + √(2/ψ) √(2/ψ − 1).
/// Otherwise, with p = 2/(1 + ψ) and U uniform, it is (m/p) log(p/U) if U < p, and else 0.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let law = Qe { mean: 0.04, psi: 3.0 };
/// assert_eq!(law.draw(0.25)?, 0.0);
/// assert!(law.draw(0.99)? > 0.2);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Qe {
    /// The mean m ≥ 0.
    pub mean: f64,
    /// The variance over the squared mean, ψ ≥ 0.
    pub psi: f64,
}

impl Qe {
    /// The draw for a uniform number `u`, with Z = N⁻¹(u) and U = 1 − u.
    ///
    /// # Errors
    ///
    /// A negative `mean` or `psi`, or `u` outside (0, 1).
    pub fn draw(&self, u: f64) -> Result<f64> {
        check::non_negative("mean", self.mean)?;
        check::non_negative("psi", self.psi)?;
        check::that(u > 0.0 && u < 1.0, "u", u, "in (0, 1)")?;
        check::answer("the QE step", self.mean + self.deviation(normal_quantile(u), 1.0 - u))
    }

    /// The draw less its mean, written so that it keeps its digits as ψ → 0.
    fn deviation(&self, z: f64, u: f64) -> f64 {
        let Self { mean, psi } = *self;
        if psi < SWITCH {
            // a = 1/(1 + β²) and s = 1 − a.
            let s = (1.0 - 0.5 * psi).sqrt();
            let a = 0.5 * psi / (1.0 + s);
            mean * (2.0 * (s * a).sqrt() * z + a * (z * z - 1.0))
        } else {
            let p = 2.0 / (1.0 + psi);
            if u < p { mean / p * (p / u).ln() - mean } else { -mean }
        }
    }
}

/// Path number `index`, from the random numbers that the tuned code uses for it.
pub(super) fn path(setup: &Setup, index: usize) -> SimulatedPath {
    let mut generators = [Stream::Variance, Stream::Price]
        .map(|stream| Generator::new(setup.design, index / LANES, stream));
    let mut draw = |generator: usize| {
        let bits = generators[generator].next()[index % LANES];
        let u = f64::from(uniform(bits));
        (if bits & SIGN == 0 { -1.0 } else { 1.0 } * normal_quantile(0.5 * u), u)
    };
    let Setup { step, rho, lag_weight, .. } = *setup;
    let mut path = SimulatedPath::starting(setup);
    for n in 1..=setup.design.steps {
        let history: f64 = path.shocks.iter().rev().zip(&setup.lags).map(|(chi, b)| b * chi).sum();
        let forecast = (setup.curve[n] + history).max(FLOOR);
        let last = path.variances[n - 1];
        let average = (1.0 - lag_weight) * forecast + lag_weight * last;

        let mean = if setup.design.hybrid { 0.5 * forecast } else { forecast };
        let mut deviations = [0.0; 2];
        for (deviation, variance) in
            deviations.iter_mut().zip(&setup.draw_variances[..setup.draws()])
        {
            let (z, u) = draw(0);
            *deviation = Qe { mean, psi: average * variance / (mean * mean) }.deviation(z, u);
        }
        let variance = (forecast + deviations[0] + deviations[1]).max(0.0);
        let chi = setup.shock_scale * deviations[0];

        let w = 0.5 * (last + variance) * step;
        let log_price = path.log_prices[n - 1] - 0.5 * w
            + ((1.0 - rho * rho) * w).sqrt() * draw(1).0
            + rho * chi;
        path.push(log_price, variance, chi);
    }
    path
}
