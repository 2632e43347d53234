//! The LU factors of Newton's Jacobian I − W diag(R′), in vector lanes.
//!
//! W is nearly lower triangular, so there is no pivoting. A bad factorisation would only slow the
//! iteration down, which is noticed.

use super::lanes::{Lanes, keep_lanes_together};

/// Columns that are held in registers together.
const TILE: usize = 4;

pub(super) struct Factors {
    /// R′ at the nodes after the first, padded with zeros to the length of a row.
    pub slopes: Vec<Lanes>,
    /// By rows: −L below the diagonal, and U on and above it.
    entries: Vec<Lanes>,
    /// −1/U on the diagonal.
    pivots: Vec<Lanes>,
}

impl Factors {
    pub fn new(size: usize) -> Self {
        let width = size.next_multiple_of(TILE);
        Self {
            slopes: vec![Lanes::ZERO; width],
            entries: vec![Lanes::ZERO; size * width],
            pivots: vec![Lanes::ZERO; size],
        }
    }

    /// Doolittle's method. `operator` is W by rows, with the row and column of the first node.
    #[inline(always)]
    pub fn factorize<const FMA: bool>(&mut self, operator: &[f64]) {
        let (size, tiles) = (self.pivots.len(), self.slopes.len() / TILE);
        for i in 0..size {
            let weights = &operator[(i + 1) * (size + 1) + 1..][..size];
            let (above, row) = self.entries.as_chunks_mut::<TILE>().0.split_at_mut(i * tiles);
            for (tile, slopes) in self.slopes.as_chunks::<TILE>().0.iter().enumerate() {
                let first = tile * TILE;
                let mut sums = [Lanes::ZERO; TILE];
                for t in 0..TILE {
                    let weight = weights.get(first + t).copied().unwrap_or(0.0);
                    sums[t] = slopes[t].scaled(-weight).plus_real(f64::from(first + t == i));
                }
                for (factor, upper) in
                    row.as_flattened()[..first.min(i)].iter().zip(above.chunks_exact(tiles))
                {
                    for t in 0..TILE {
                        sums[t] = sums[t].plus_product::<FMA>(factor, &upper[tile][t]);
                    }
                }
                for t in 0..TILE {
                    if first + t < i {
                        sums[t] = sums[t].times::<FMA>(&self.pivots[first + t]);
                        let upper = &above[(first + t) * tiles + tile];
                        for later in t + 1..TILE {
                            sums[later] = sums[later].plus_product::<FMA>(&sums[t], &upper[later]);
                        }
                    }
                }
                row[tile] = sums;
                keep_lanes_together();
            }
            self.pivots[i] = row.as_flattened()[i].recip().scaled(-1.0);
        }
    }

    /// Overwrites the right side `x` with the solution.
    #[inline(always)]
    pub fn solve<const FMA: bool>(&self, x: &mut [Lanes]) {
        let rows = self.entries.chunks_exact(self.slopes.len()).enumerate();
        for (i, row) in rows.clone() {
            x[i] = x[i].plus_scaled::<FMA>(1.0, &inner_product::<FMA>(&row[..i], x));
        }
        for (i, row) in rows.rev() {
            let known = inner_product::<FMA>(&x[i + 1..], &row[i + 1..]);
            x[i] = known.plus_scaled::<FMA>(-1.0, &x[i]).times::<FMA>(&self.pivots[i]);
        }
    }
}

/// Σ a·b over the length of `a`, in two running sums to hide the latency of the additions.
#[inline(always)]
fn inner_product<const FMA: bool>(a: &[Lanes], b: &[Lanes]) -> Lanes {
    let (mut even, mut odd) = (Lanes::ZERO, Lanes::ZERO);
    let (pairs, rest) = a.as_chunks::<2>();
    for (a, b) in pairs.iter().zip(b.as_chunks::<2>().0) {
        even = even.plus_product::<FMA>(&a[0], &b[0]);
        odd = odd.plus_product::<FMA>(&a[1], &b[1]);
    }
    if let [last] = rest {
        even = even.plus_product::<FMA>(last, &b[a.len() - 1]);
    }
    even.plus_scaled::<FMA>(1.0, &odd)
}
