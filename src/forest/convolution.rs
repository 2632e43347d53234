//! Convolution with a model's kernel, on grids that are refined until the answer settles.

use num_complex::Complex64;

use crate::error::{Error, Result, check};
use crate::model::AffineModel;
use crate::numerics::linear::solve_linear;
use crate::riccati::grid::{Grid, SIZES};

const METHOD: &str = "convolution with the kernel";

/// How closely two grids must agree, relative to the answer.
const TOLERANCE: f64 = 1e-10;

/// The rounding error allowed on top of that, relative to the summed sizes of the terms.
const ROUNDING: f64 = 1e-13;

/// How far the terms may exceed their sum before too few of its digits are left.
const MAX_CANCELLATION: f64 = 1e8;

/// The map from g to κ⋆g, for functions known at the nodes of one grid.
pub(super) struct Convolution {
    nodes: usize,
    /// By rows.
    matrix: Vec<f64>,
}

impl Convolution {
    pub fn constant(&self, value: Complex64) -> Vec<Complex64> {
        vec![value; self.nodes]
    }

    /// κ⋆g.
    pub fn apply(&self, g: &[Complex64]) -> Vec<Complex64> {
        self.matrix.chunks_exact(self.nodes).map(|row| weighted_sum(row, g)).collect()
    }

    /// The u that solves u = ρ κ⋆(1 + u). Solving for u, not 1 + u, keeps its digits when it is
    /// small.
    pub fn resolve(&self, rho: f64) -> Result<Vec<Complex64>> {
        let mut system: Vec<f64> = self.matrix.iter().map(|entry| -rho * entry).collect();
        system.iter_mut().step_by(self.nodes + 1).for_each(|diagonal| *diagonal += 1.0);
        let rows = self.matrix.chunks_exact(self.nodes);
        let mut solution: Vec<f64> = rows.map(|row| rho * row.iter().sum::<f64>()).collect();
        solve_linear(&mut system, &mut solution)
            .ok_or_else(|| Error::numerical(METHOD, "the linear system is singular"))?;
        Ok(solution.into_iter().map(Complex64::from).collect())
    }
}

/// ∫₀ᵀ ξ(T − τ) g(τ) dτ, where g is the sum of the densities that `terms` builds.
pub(super) fn integrate_density(
    model: &AffineModel,
    expiry: f64,
    terms: impl Fn(&Convolution) -> Result<Vec<Vec<Complex64>>>,
) -> Result<Complex64> {
    check::positive("expiry", expiry)?;
    let mut previous: Option<Complex64> = None;
    for size in SIZES.into_iter().filter(|&size| size > 10) {
        let grid = Grid::for_kernel(model.kernel(), expiry, model.rho(), size)?;
        let weights = grid.curve_weights(model.curve())?;
        let kernel = Convolution { nodes: grid.len(), matrix: grid.convolution(model.kernel())? };
        let (mut sum, mut scale) = (Complex64::ZERO, 0.0);
        for density in terms(&kernel)? {
            let term = weighted_sum(&weights, &density);
            sum += term;
            scale += term.norm();
        }
        let allowed = TOLERANCE * sum.norm() + ROUNDING * check::answer(METHOD, scale)?;
        if previous.is_some_and(|previous| (sum - previous).norm() <= allowed) {
            if scale > MAX_CANCELLATION * sum.norm() {
                let reason = "the terms cancel to rounding error; shorten the expiry";
                return Err(Error::numerical(METHOD, reason));
            }
            return Ok(sum);
        }
        previous = Some(sum);
    }
    Err(Error::numerical(METHOD, "no two grids agree; lower the order or shorten the expiry"))
}

fn weighted_sum(weights: &[f64], values: &[Complex64]) -> Complex64 {
    weights.iter().zip(values).map(|(&weight, &value)| value * weight).sum()
}
