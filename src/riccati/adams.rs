//! The fractional Adams scheme of Diethelm, Ford and Freed.

use num_complex::Complex64;

use super::equation::{Equation, Exponent, Solution};
use super::lanes::{LANES, Lanes};
use crate::error::{Error, Result};
use crate::model::AffineModel;
use crate::numerics::complex::stable_root;
use crate::numerics::gamma;
use crate::numerics::linear::dot;
use crate::numerics::quadrature::GaussLegendre;
use crate::numerics::simd::{InstructionSet, VectorKernel};

/// The scheme's weights for one model, expiry and number of steps.
pub(super) struct Adams {
    equation: Equation,
    /// The trapezoid weights of Iᵅ, longest lag first, ending with the weight of the new node.
    corrector: Vec<f64>,
    /// The trapezoid weight of the node at zero, for each step.
    origin: Vec<f64>,
    /// The rectangle weights, longest lag first. Without them the corrector is solved exactly.
    predictor: Option<Vec<f64>>,
    /// F at the nodes.
    forcing: Vec<f64>,
    /// The weights of ∫ξg, with g linear between the nodes.
    weights: Vec<f64>,
    window_variance: f64,
}

impl Adams {
    pub fn new(
        model: &AffineModel,
        expiry: f64,
        window: f64,
        steps: usize,
        explicit: bool,
    ) -> Result<Self> {
        let (kernel, curve, equation) = (model.kernel(), model.curve(), Equation::of(model));
        let (alpha, step) = (kernel.hurst() + 0.5, expiry / steps as f64);
        // (j + 1)^power − j^power, without cancellation.
        let rise = |j: usize, power: f64| match j as f64 {
            0.0 => 1.0,
            j => j.powf(power) * (power * j.recip().ln_1p()).exp_m1(),
        };
        let unit = step.powf(alpha) / gamma(alpha + 2.0);
        let trapezoid = |lag: usize| {
            rise(lag, alpha + 1.0) - lag.checked_sub(1).map_or(0.0, |j| rise(j, alpha + 1.0))
        };
        let corrector: Vec<f64> = (0..steps).rev().map(|lag| unit * trapezoid(lag)).collect();
        let origin: Vec<f64> = (0..steps)
            .map(|j| unit * ((alpha + 1.0) * ((j + 1) as f64).powf(alpha) - rise(j, alpha + 1.0)))
            .collect();
        let rectangle = |lag| unit * (alpha + 1.0) * rise(lag, alpha);
        let predictor = explicit.then(|| (0..steps).rev().map(rectangle).collect());

        let (mut forcing, mut window_variance) = (vec![0.0; steps + 1], 0.0);
        if window > 0.0 {
            let bar = |j| {
                Ok(kernel.integral(j as f64 * step + window)? - kernel.integral(j as f64 * step)?)
            };
            let bar = (0..=steps).map(bar).collect::<Result<Vec<f64>>>()?;
            forcing[0] = bar[0];
            for n in 1..=steps {
                let integral = origin[n - 1] * bar[0] + dot(&corrector[steps - n..], &bar[1..=n]);
                forcing[n] = bar[n] + equation.lambda * integral;
            }
            window_variance = curve.integral(expiry + window)? - curve.integral(expiry)?;
        }

        let (mut weights, gauss) = (vec![0.0; steps + 1], GaussLegendre::new(4));
        for (from, to) in curve.pieces(expiry) {
            let (near, far) = ((expiry - to) / step, (expiry - from) / step);
            for cell in near as usize..(far.ceil() as usize).min(steps) {
                for (x, weight) in gauss.on(near.max(cell as f64), far.min((cell + 1) as f64)) {
                    let mass = step * weight * curve.at((expiry - x * step).max(0.0))?;
                    weights[cell] += mass * ((cell + 1) as f64 - x);
                    weights[cell + 1] += mass * (x - cell as f64);
                }
            }
        }
        Ok(Self { equation, corrector, origin, predictor, forcing, weights, window_variance })
    }

    /// Solves for up to [`LANES`] exponents.
    pub fn solve(&self, exponents: &[Exponent]) -> Vec<Result<Solution>> {
        let marched = InstructionSet::best().run(March { scheme: self, exponents });
        let answer = |(solution, exponent): (Solution, &Exponent)| {
            // A true solution stays within about |a| of zero; an unstable one leaves at once.
            let reach = 1.0 + self.equation.g_size(exponent, exponent.c * self.forcing[0]).sqrt();
            let stable = !exponent.is_bounded() || solution.end.l1_norm() < 10.0 * reach;
            if stable && solution.log.is_finite() {
                return Ok(solution);
            }
            let steps = self.origin.len();
            let reason = format!("it blows up at {exponent} with {steps} steps; take more steps");
            Err(Error::numerical("the Adams scheme", reason))
        };
        marched.into_iter().zip(exponents).map(answer).collect()
    }
}

struct March<'a> {
    scheme: &'a Adams,
    exponents: &'a [Exponent],
}

impl VectorKernel for March<'_> {
    type Output = [Solution; LANES];

    #[inline(always)]
    fn run<const FMA: bool>(self) -> Self::Output {
        let Adams { equation, corrector, origin, predictor, forcing, weights, .. } = self.scheme;
        let steps = origin.len();
        let newest = corrector[steps - 1];
        let c = Lanes::of(self.exponents, |exponent| exponent.c);
        let mut solutions = [Solution::exact(Complex64::ZERO, Complex64::ZERO); LANES];
        let mut right = vec![Lanes::ZERO; steps + 1];
        for n in 0..=steps {
            let mut known = c.scaled(forcing[n]);
            let mut predicted = known;
            if n > 0 {
                let history = Lanes::combine::<FMA>(&corrector[steps - n..steps - 1], &right[1..]);
                known = known
                    .plus_scaled::<FMA>(origin[n - 1], &right[0])
                    .plus_scaled::<FMA>(1.0, &history);
                if let Some(predictor) = predictor {
                    let history = Lanes::combine::<FMA>(&predictor[steps - n..], &right);
                    predicted = predicted.plus_scaled::<FMA>(1.0, &history);
                }
            }
            for (l, (exponent, solution)) in self.exponents.iter().zip(&mut solutions).enumerate() {
                let p = if n == 0 {
                    known.get(l)
                } else if predictor.is_some() {
                    known.get(l) + newest * equation.right_side(exponent, predicted.get(l)).0
                } else {
                    let (value, slope) = equation.right_side(exponent, Complex64::ZERO);
                    stable_root(
                        known.get(l) + newest * value,
                        newest * slope - 1.0,
                        0.5 * newest * equation.nu,
                    )
                };
                right[n].set(l, equation.right_side(exponent, p).0);
                solution.log += weights[n] * equation.g(exponent, p);
                solution.error += 8.0 * f64::EPSILON * weights[n] * equation.g_size(exponent, p);
                solution.end = p;
            }
        }
        for (l, solution) in solutions.iter_mut().enumerate() {
            solution.log += c.get(l) * self.scheme.window_variance;
        }
        solutions
    }
}
