//! The quadratic model of a sum of squares, and its damped minimum inside a box.

use super::Parameter;
use crate::numerics::linear::{dot, solve_linear};

/// |r + Jd|² − |r|² = 2 gᵀd + dᵀAd, with g = Jᵀr and A = JᵀJ.
pub(super) struct Quadratic {
    gradient: Vec<f64>,
    curvature: Vec<Vec<f64>>,
}

impl Quadratic {
    /// From the columns of J and the residuals r.
    pub fn new(columns: &[Vec<f64>], residuals: &[f64]) -> Self {
        let products = |with: &[f64]| columns.iter().map(|c| dot(c, with)).collect::<Vec<f64>>();
        Self {
            gradient: products(residuals),
            curvature: columns.iter().map(|column| products(column)).collect(),
        }
    }

    /// The parameters that have an effect and are not pressed against a bound.
    pub fn free_parameters(&self, parameters: &[Parameter], values: &[f64]) -> Vec<usize> {
        let is_free = |&i: &usize| {
            let pressed = (values[i] <= parameters[i].lower && self.gradient[i] >= 0.0)
                || (values[i] >= parameters[i].upper && self.gradient[i] <= 0.0);
            self.curvature[i][i] > 0.0 && !pressed
        };
        (0..values.len()).filter(is_free).collect()
    }

    pub fn is_stationary(&self, free: &[usize]) -> bool {
        free.iter().all(|&i| self.gradient[i] == 0.0)
    }

    /// How far the model says that the objective falls.
    pub fn decrease(&self, from: &[f64], to: &[f64]) -> f64 {
        let step = difference(to, from);
        let bend: f64 = self.curvature.iter().zip(&step).map(|(row, d)| d * dot(row, &step)).sum();
        -2.0 * dot(&self.gradient, &step) - bend
    }

    /// Heads for the minimum with `damping` added to the diagonal. A parameter that meets its
    /// bound stays exactly on it, and the others are solved for again.
    pub fn minimize(
        &self,
        parameters: &[Parameter],
        from: &[f64],
        free: &[usize],
        damping: &[f64],
    ) -> Option<Vec<f64>> {
        let (mut to, mut free) = (from.to_vec(), free.to_vec());
        while !free.is_empty() {
            let direction = self.newton_step(&difference(&to, from), &free, damping)?;
            let (mut fraction, mut obstacle) = (1.0, None);
            for (&i, &d) in free.iter().zip(&direction) {
                let bound = if d > 0.0 { parameters[i].upper } else { parameters[i].lower };
                if d != 0.0 && (bound - to[i]) / d < fraction {
                    (fraction, obstacle) = ((bound - to[i]) / d, Some((i, bound)));
                }
            }
            for (&i, &d) in free.iter().zip(&direction) {
                to[i] = (to[i] + fraction * d).clamp(parameters[i].lower, parameters[i].upper);
            }
            let Some((stopped, bound)) = obstacle else { break };
            to[stopped] = bound;
            free.retain(|&i| i != stopped);
        }
        Some(to)
    }

    /// What the free parameters must add to the step already `taken` to reach the minimum.
    fn newton_step(&self, taken: &[f64], free: &[usize], damping: &[f64]) -> Option<Vec<f64>> {
        let entry =
            |i: usize, j: usize| self.curvature[i][j] + if i == j { damping[i] } else { 0.0 };
        let slope =
            |i: usize| self.gradient[i] + dot(&self.curvature[i], taken) + damping[i] * taken[i];
        let mut matrix = Vec::with_capacity(free.len() * free.len());
        for &i in free {
            matrix.extend(free.iter().map(|&j| entry(i, j)));
        }
        let mut step: Vec<f64> = free.iter().map(|&i| -slope(i)).collect();
        solve_linear(&mut matrix, &mut step)?;
        Some(step)
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
