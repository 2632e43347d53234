//! Newton's method on the collocation equations, for eight exponents at once.

use super::equation::{Equation, Exponent, Goal, Solution};
use super::jacobian::Factors;
use super::lanes::{LANES, Lanes, keep_lanes_together};
use crate::numerics::simd::VectorKernel;

const MAX_ITERATIONS: usize = 24;

/// Solves p = c·F + W R(p) at the nodes, starting from `p`.
pub(super) struct Newton<'a> {
    pub equation: Equation,
    pub exponents: &'a [Exponent],
    pub goal: Goal,
    /// W by rows, in units of `scale`.
    pub operator: &'a [f64],
    pub scale: f64,
    /// F at the nodes.
    pub forcing: &'a [f64],
    /// The weights of ∫ξg.
    pub weights: &'a [f64],
    /// ζ₀.
    pub window_variance: f64,
    pub p: &'a mut [Lanes],
}

/// The error of each solution is that of the iteration, and infinite where it diverged.
pub(super) struct Iterated {
    pub solutions: [Solution; LANES],
    /// The rounding error of each logarithm.
    pub rounding: [f64; LANES],
}

impl VectorKernel for Newton<'_> {
    type Output = Iterated;

    #[inline(always)]
    fn run<const FMA: bool>(self) -> Iterated {
        let Self { equation, exponents, goal, operator, scale, forcing, weights, p, .. } = self;
        let (nodes, n) = (p.len(), p.len() - 1);
        let source = Lanes::of(exponents, Exponent::source);
        let tilt = Lanes::of(exponents, |exponent| equation.rho * exponent.z);
        let c = Lanes::of(exponents, |exponent| exponent.c);
        let (nu, lambda) = (scale * equation.nu, scale * equation.lambda);
        let mut factors = Factors::new(n);
        let (mut right, mut step) = (vec![Lanes::ZERO; nodes], vec![Lanes::ZERO; n]);
        let mut solutions = [Solution::exact(0.0.into(), 0.0.into()); LANES];
        let (mut rounding, mut last_move) = ([0.0; LANES], [f64::INFINITY; LANES]);
        let (mut settled, mut setbacks, mut refactor) = ([false; LANES], [0; LANES], true);

        for _ in 0..MAX_ITERATIONS {
            for (right, p) in right.iter_mut().zip(&*p) {
                let g = source.plus_product::<FMA>(p, &tilt.plus_scaled::<FMA>(0.5, p));
                *right = g.scaled(nu).plus_scaled::<FMA>(-lambda, p);
                keep_lanes_together();
            }
            for (i, row) in operator.chunks_exact(nodes).enumerate().skip(1) {
                let image = Lanes::combine::<FMA>(row, &right).plus_scaled::<FMA>(forcing[i], &c);
                step[i - 1] = image.plus_scaled::<FMA>(-1.0, &p[i]);
            }
            if refactor {
                for (slope, p) in factors.slopes.iter_mut().zip(&p[1..]) {
                    *slope = tilt.plus_scaled::<FMA>(1.0, p).scaled(nu).plus_real(-lambda);
                    keep_lanes_together();
                }
                factors.factorize::<FMA>(operator);
            }
            factors.solve::<FMA>(&mut step);

            let (mut moved, mut size, mut change) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
            for ((p, step), weight) in p[1..].iter_mut().zip(&step).zip(&weights[1..]) {
                *p = p.plus_scaled::<FMA>(1.0, step);
                moved = moved.plus_scaled::<FMA>(1.0, &step.size());
                size = size.plus_scaled::<FMA>(1.0, &p.size());
                let in_g = tilt.plus_scaled::<FMA>(1.0, p).times::<FMA>(step);
                change = change.plus_scaled::<FMA>(weight.abs(), &in_g.size());
            }
            let (mut log, mut cancelled) = (c.scaled(self.window_variance), Lanes::ZERO);
            for (p, weight) in p.iter().zip(weights) {
                let response = p.times::<FMA>(&tilt.plus_scaled::<FMA>(0.5, p));
                log = log.plus_scaled::<FMA>(*weight, &source.plus_scaled::<FMA>(1.0, &response));
                let terms = source.size().plus_scaled::<FMA>(1.0, &response.size());
                cancelled = cancelled.plus_scaled::<FMA>(weight.abs(), &terms);
            }

            refactor = false;
            for l in 0..LANES {
                let (moved, log) = (moved.get(l).re, log.get(l));
                let relative = if moved == 0.0 { 0.0 } else { moved / size.get(l).re };
                rounding[l] = 2.0 * f64::EPSILON * (cancelled.get(l).re + log.l1_norm());
                let slow = moved > 0.25 * last_move[l];
                setbacks[l] += usize::from(moved > last_move[l]);
                let mut error = change.get(l).re.max(if goal.with_end { relative } else { 0.0 });
                let converged =
                    relative < 1e-3 && error <= rounding[l].max(0.05 * goal.allowed(log));
                let stalled = relative < 1e-10 && slow;
                if relative.is_nan() || relative >= 1e-3 || !log.is_finite() {
                    error = f64::INFINITY;
                }
                solutions[l] = Solution { log, error, end: p[n].get(l) };
                settled[l] |= converged || stalled || !relative.is_finite() || setbacks[l] > 3;
                refactor |= !settled[l] && (slow || relative > 0.02);
                last_move[l] = moved;
            }
            if !settled.contains(&false) {
                break;
            }
        }
        Iterated { solutions, rounding }
    }
}
