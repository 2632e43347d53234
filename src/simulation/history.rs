//! The history sum Σ b*·χ at a cost that is linear in the steps, for any kernel.
//!
//! The steps are taken in stages. Shocks of the current stage are summed directly. All earlier
//! ones are held in a few orthonormal combinations, the state, chosen at each stage so that the
//! effect of the past on every later step is kept to a checked error.

use crate::numerics::linear::dot;

/// Steps in a stage.
pub(super) const STAGE: usize = 16;
/// The error that one stage may add to a history sum, relative to its standard deviation when
/// the shocks are of equal size. It is about the rounding of such a sum in single precision.
const TOLERANCE: f64 = 5e-7;

/// The weights of one stage. Their inputs are the state, then the stage's own shocks.
pub(super) struct Stage {
    /// The size of the state on entry.
    pub rank: usize,
    /// For each step, the weights that give its history sum.
    pub sums: Vec<Vec<f32>>,
    /// For each part of the next state, the weights that give it.
    pub updates: Vec<Vec<f32>>,
}

/// `lags[j]` is the weight of the shock j + 1 steps back; there are `lags.len() + 1` steps.
pub(super) fn stages(lags: &[f64]) -> Vec<Stage> {
    let allowed = TOLERANCE.powi(2) * dot(lags, lags);
    let single = |row: &[f64]| row.iter().map(|&weight| weight as f32).collect::<Vec<f32>>();
    // The effect of the state on each step still to come, by rows.
    let (mut effects, mut rank, mut left) = (Vec::new(), 0, lags.len() + 1);
    let mut stages = Vec::new();
    while left > 0 {
        let inputs = |i: usize| {
            let shocks = (0..i.min(STAGE)).map(move |j| lags[i - j - 1]);
            effects[i * rank..][..rank].iter().copied().chain(shocks)
        };
        let sums = (0..left.min(STAGE)).map(|i| single(&inputs(i).collect::<Vec<f64>>())).collect();
        let later: Vec<f64> = (STAGE..left).flat_map(inputs).collect();
        let basis = row_basis(later.clone(), rank + STAGE, allowed);
        effects = later
            .chunks_exact(rank + STAGE)
            .flat_map(|row| basis.iter().map(|b| dot(row, b)))
            .collect();
        stages.push(Stage { rank, sums, updates: basis.iter().map(|b| single(b)).collect() });
        (rank, left) = (basis.len(), left.saturating_sub(STAGE));
    }
    stages
}

/// Orthonormal vectors whose span holds every row to a squared distance of `allowed`, by
/// Gram-Schmidt with pivoting.
fn row_basis(mut rows: Vec<f64>, width: usize, allowed: f64) -> Vec<Vec<f64>> {
    let remove = |row: &mut [f64], direction: &[f64]| {
        let along = dot(row, direction);
        row.iter_mut().zip(direction).for_each(|(x, d)| *x -= along * d);
    };
    let mut basis: Vec<Vec<f64>> = Vec::new();
    while basis.len() < width {
        let sizes = rows.chunks_exact(width).map(|row| (dot(row, row), row));
        let Some((_, row)) =
            sizes.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(size, _)| *size > allowed)
        else {
            break;
        };
        let mut direction = row.to_vec();
        // What is left of a row is mostly rounding along the earlier directions.
        basis.iter().for_each(|earlier| remove(&mut direction, earlier));
        let length = dot(&direction, &direction).sqrt();
        direction.iter_mut().for_each(|x| *x /= length);
        rows.chunks_exact_mut(width).for_each(|row| remove(row, &direction));
        basis.push(direction);
    }
    basis
}
