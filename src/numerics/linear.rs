//! Small dense linear systems.

use std::ops::SubAssign;

use num_complex::ComplexFloat;

/// Solves A x = b by elimination with partial pivoting, for real or complex entries.
///
/// `matrix` holds A by rows and is overwritten; `rhs` holds b and becomes x. Returns `None` if A
/// is singular.
pub(crate) fn solve_linear<T>(matrix: &mut [T], rhs: &mut [T]) -> Option<()>
where
    T: ComplexFloat<Real = f64> + SubAssign,
{
    let n = rhs.len();
    for k in 0..n {
        let size = |row: usize| matrix[row * n + k].l1_norm();
        let pivot = (k..n).max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
        if pivot != k {
            (k..n).for_each(|column| matrix.swap(k * n + column, pivot * n + column));
            rhs.swap(k, pivot);
        }
        let (done, below) = matrix.split_at_mut((k + 1) * n);
        let pivot_row = &mut done[k * n + k..];
        pivot_row[0] = pivot_row[0].recip();
        for (i, row) in below.chunks_exact_mut(n).enumerate() {
            let factor = row[k] * pivot_row[0];
            row[k + 1..].iter_mut().zip(&pivot_row[1..]).for_each(|(x, &p)| *x -= factor * p);
            let change = factor * rhs[k];
            rhs[k + 1 + i] -= change;
        }
    }
    for k in (0..n).rev() {
        let known = (k + 1..n).fold(rhs[k], |sum, j| sum - matrix[k * n + j] * rhs[j]);
        rhs[k] = known * matrix[k * n + k];
    }
    rhs.iter().all(|x| x.is_finite()).then_some(())
}

/// The dot product, in four running sums so that it vectorises.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|i| sums[i] + a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
