//! Chebyshev nodes in a stretched time, and the integrals of functions known at those nodes.
//!
//! Solutions are smooth in y = τ^α but change quickly below some y₀, so the nodes are Chebyshev
//! points in x = log(1 + y/y₀). What is interpolated is g·eˣ, because beyond y₀ a stiff solution
//! falls like 1/y.

use std::f64::consts::PI;

use crate::error::Result;
use crate::model::{ForwardCurve, Kernel};
use crate::numerics::gamma;

use crate::numerics::quadrature::{GaussLegendre, Node, tanh_sinh};
use crate::numerics::simd::{InstructionSet, MulAdd, VectorKernel};

/// Numbers of intervals to try in turn, until two results agree.
pub(crate) const SIZES: [usize; 14] = [6, 8, 11, 14, 18, 22, 27, 33, 40, 50, 64, 80, 104, 136];

/// `size + 1` nodes from 0 to `expiry`.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    expiry: f64,
    /// The γ of y = τ^γ.
    power: f64,
    /// x at the expiry.
    stretch: f64,
    /// y/y₀ at the expiry.
    span: f64,
    /// y/y₀ at each node.
    levels: Vec<f64>,
    /// Row k holds the coefficient of Tₖ in each node's cardinal function.
    cardinals: Vec<f64>,
}

impl Grid {
    pub fn new(expiry: f64, power: f64, stretch: f64, size: usize) -> Self {
        let cosines: Vec<f64> =
            (0..2 * size).map(|j| (PI * j as f64 / size as f64).cos()).collect();
        let levels: Vec<f64> =
            cosines[..=size].iter().map(|cos| (0.5 * stretch * (1.0 - cos)).exp_m1()).collect();
        let halve = |j: usize| if j == 0 || j == size { 0.5 } else { 1.0 };
        let mut cardinals = Vec::with_capacity((size + 1) * (size + 1));
        for k in 0..=size {
            let (scale, mut angle) = (2.0 / size as f64 * halve(k), 0);
            cardinals.extend(levels.iter().enumerate().map(|(j, level)| {
                let coefficient = scale * halve(j) * (1.0 + level) * cosines[angle];
                angle += k;
                angle -= if angle >= 2 * size { 2 * size } else { 0 };
                coefficient
            }));
        }
        Self { expiry, power, stretch, span: levels[size], levels, cardinals }
    }

    /// A grid for g = 1 + `rate`·κ⋆g and equations like it.
    pub fn for_kernel(kernel: &dyn Kernel, expiry: f64, rate: f64, size: usize) -> Result<Self> {
        let scales = KernelScales::of(kernel, expiry)?;
        Ok(Self::new(expiry, scales.power, scales.stiffness(rate).ln_1p().max(0.5), size))
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.levels.len()
    }

    /// (τ/T)^γ at each node.
    pub fn fractions(&self) -> impl Iterator<Item = f64> {
        self.levels.iter().map(|level| level / self.span)
    }

    /// τ at each node.
    pub fn times(&self) -> Vec<f64> {
        self.fractions().map(|fraction| self.expiry * fraction.powf(self.power.recip())).collect()
    }

    /// The matrix, by rows, that takes g at the nodes to κ⋆g at the nodes.
    pub fn convolution(&self, kernel: &dyn Kernel) -> Result<Vec<f64>> {
        let rule = self.rule(kernel.hurst() + 0.5);
        let times = self.times();
        self.matrix(&rule, |i, q| {
            Ok(times[i] * rule[q].weight * kernel.value(times[i] * rule[q].right)?)
        })
    }

    /// The matrix of the fractional integral Iᵅ.
    pub fn fractional_integral(&self, alpha: f64) -> Result<Vec<f64>> {
        let rule = self.rule(alpha);
        let shape: Vec<f64> =
            rule.iter().map(|node| node.weight * node.right.powf(alpha - 1.0)).collect();
        let scale: Vec<f64> =
            self.times().iter().map(|tau| tau.powf(alpha) / gamma(alpha)).collect();
        self.matrix(&rule, |i, q| Ok(scale[i] * shape[q]))
    }

    /// Weights that take g at the nodes to ∫₀ᵀ ξ(T − τ) g(τ) dτ.
    pub fn curve_weights(&self, curve: &ForwardCurve) -> Result<Vec<f64>> {
        let mut terms = Terms::default();
        let mut add = |tau: f64, t: f64, weight: f64| -> Result<()> {
            terms.push(self.level(tau), weight * curve.at(t)?);
            Ok(())
        };
        let (rule, mut gauss) = (self.rule(1.0), None);
        for (from, to) in curve.pieces(self.expiry) {
            let (near, far, width) = (self.expiry - to, self.expiry - from, to - from);
            // Away from both ends the integrand is analytic, and a few Gauss panels do.
            if from > 0.0 && far < 3.0 * near {
                let gauss = gauss.get_or_insert_with(|| GaussLegendre::new(4 + self.len() / 4));
                let angle = |tau| self.position(self.level(tau)).max(-1.0).acos();
                let turn = angle(far) - angle(near);
                let panels = (turn * 2.0).ceil().max(1.0);
                for panel in 0..panels as usize {
                    let start = from + width * panel as f64 / panels;
                    for (t, weight) in gauss.on(start, start + width / panels) {
                        add(self.expiry - t, t, weight)?;
                    }
                }
            } else {
                for node in &rule {
                    let t = (from + width * node.right).min(to.next_down()).max(from.next_up());
                    add(near + width * node.left, t, width * node.weight)?;
                }
            }
        }
        let mut weights = Vec::with_capacity(self.len());
        terms.drain_into(self, &mut weights);
        Ok(weights)
    }

    fn level(&self, tau: f64) -> f64 {
        self.span * (tau / self.expiry).powf(self.power)
    }

    /// The Chebyshev variable, which runs from 1 at τ = 0 to −1 at the expiry.
    fn position(&self, level: f64) -> f64 {
        1.0 - 2.0 / self.stretch * (1.0 + level).ln()
    }

    /// A rule for ∫₀¹ (1 − r)^(α−1) g(τr) dr. It refines with the grid, so that comparing two
    /// grids also checks the quadrature.
    fn rule(&self, alpha: f64) -> Vec<Node> {
        let step = (2.6 / self.len() as f64).min(0.25);
        tanh_sinh(step, (34.0 + self.stretch / self.power, 34.0 / alpha.min(1.0)))
    }

    fn matrix(
        &self,
        rule: &[Node],
        weight: impl Fn(usize, usize) -> Result<f64>,
    ) -> Result<Vec<f64>> {
        let shrink: Vec<f64> =
            rule.iter().map(|node| (self.power * node.log_left()).exp()).collect();
        let mut matrix = vec![0.0; self.len()];
        let mut terms = Terms::default();
        for (i, level) in self.levels.iter().enumerate().skip(1) {
            for (q, shrink) in shrink.iter().enumerate() {
                terms.push(level * shrink, weight(i, q)?);
            }
            terms.drain_into(self, &mut matrix);
        }
        Ok(matrix)
    }

    /// The matrix that takes values at this grid's nodes to those of a grid of `size` intervals
    /// with the same stretch, by plain polynomial interpolation.
    pub fn refinement(&self, size: usize) -> Vec<f64> {
        let positions = |size: usize| (0..=size).map(move |j| (PI * j as f64 / size as f64).cos());
        let (last, nodes): (_, Vec<f64>) = (self.len() - 1, positions(self.len() - 1).collect());
        let mut matrix = Vec::with_capacity((size + 1) * self.len());
        for x in positions(size) {
            let start = matrix.len();
            matrix.extend(nodes.iter().enumerate().map(|(j, node)| {
                let weight =
                    if j % last == 0 { 0.5 } else { 1.0 } * if j % 2 == 0 { 1.0 } else { -1.0 };
                weight / if x == *node { 1e-100 } else { x - node }
            }));
            let total: f64 = matrix[start..].iter().sum();
            matrix[start..].iter_mut().for_each(|entry| *entry /= total);
        }
        matrix
    }
}

/// A weighted sum of values of g, to be rewritten in terms of its values at the nodes.
#[derive(Default)]
struct Terms {
    levels: Vec<f64>,
    weights: Vec<f64>,
}

impl Terms {
    fn push(&mut self, level: f64, weight: f64) {
        self.levels.push(level);
        self.weights.push(weight);
    }

    /// Appends one weight for each node to `row`.
    fn drain_into(&mut self, grid: &Grid, row: &mut Vec<f64>) {
        let padded = self.weights.len().next_multiple_of(WIDTH);
        self.weights
            .iter_mut()
            .zip(&self.levels)
            .for_each(|(weight, level)| *weight /= 1.0 + level);
        self.levels.iter_mut().for_each(|level| *level = grid.position(*level));
        self.levels.resize(padded, 0.0);
        self.weights.resize(padded, 0.0);
        InstructionSet::best().run(Moments {
            grid,
            positions: &self.levels,
            weights: &self.weights,
            row,
        });
        self.levels.clear();
        self.weights.clear();
    }
}

const WIDTH: usize = 8;

/// Σ weight·Tₖ(position) for each k, combined with the cardinal functions' coefficients.
struct Moments<'a> {
    grid: &'a Grid,
    positions: &'a [f64],
    weights: &'a [f64],
    row: &'a mut Vec<f64>,
}

impl VectorKernel for Moments<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const FMA: bool>(self) {
        let Self { grid, positions, weights, row } = self;
        let mut sums = vec![[0.0; WIDTH]; grid.len()];
        for (x, weight) in
            positions.as_chunks::<WIDTH>().0.iter().zip(weights.as_chunks::<WIDTH>().0)
        {
            // The Chebyshev recurrence, started from T₋₁ = T₁.
            let (mut before, mut term) = (*weight, *weight);
            before.iter_mut().zip(x).for_each(|(before, x)| *before *= x);
            for sum in &mut sums {
                for l in 0..WIDTH {
                    sum[l] += term[l];
                    (before[l], term[l]) =
                        (term[l], (2.0 * x[l]).times_plus::<FMA>(term[l], -before[l]));
                }
            }
        }
        let start = row.len();
        row.resize(start + grid.len(), 0.0);
        for (sum, coefficients) in sums.iter().zip(grid.cardinals.chunks_exact(grid.len())) {
            let moment: f64 = sum.iter().sum();
            for (weight, coefficient) in row[start..].iter_mut().zip(coefficients) {
                *weight = moment.times_plus::<FMA>(*coefficient, *weight);
            }
        }
    }
}

/// What the choice of a grid needs to know of a kernel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KernelScales {
    /// The γ of y = τ^γ.
    pub power: f64,
    /// ∫₀ᵀκ, had κ kept to the power law it starts with.
    undamped: f64,
    /// By what factor the kernel's decay has cut that integral, less 1.
    damping: f64,
}

impl KernelScales {
    pub fn of(kernel: &dyn Kernel, expiry: f64) -> Result<Self> {
        let (alpha, early) = (kernel.hurst() + 0.5, 1e-12_f64);
        let undamped = kernel.value(early * expiry)? * early.powf(1.0 - alpha) * expiry / alpha;
        let integral = kernel.integral(expiry)?.abs();
        let damping = if integral > 0.0 { (undamped.abs() / integral - 1.0).abs() } else { 0.0 };
        // Whole powers of τ are rough in y = τ^α, and the more so the larger α is.
        let power = if alpha > 1.0 { alpha / 3.0 } else { alpha };
        Ok(Self { power, undamped: undamped.abs().max(integral), damping })
    }

    /// y/y₀ at the expiry, where g responds to κ⋆g at the given rate.
    pub fn stiffness(&self, rate: f64) -> f64 {
        rate.abs() * self.undamped + self.damping
    }
}
