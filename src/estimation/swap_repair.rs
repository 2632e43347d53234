//! The least change to variance swaps that makes total variance rise with expiry.

use std::fmt;

use super::SwapRow;

/// The least forward variance, as a fraction of the lowest variance swap.
const FLOOR: f64 = 0.1;
/// The floor gives way to the spreads, but not if they leave less than this fraction of it.
const LEAST_ROOM: f64 = 1e-3;
/// A narrower relative spread is weighted as this one.
const LEAST_SPREAD: f64 = 1e-6;
/// Relative differences below this are rounding.
const ROUNDING: f64 = 1e-13;

/// A variance swap that was moved so that forward variance stays positive.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Repair {
    /// The time to expiry, in years.
    pub expiry: f64,
    /// The mid swap, in annual variance.
    pub quoted: f64,
    /// The swap that the curve prices instead.
    pub repaired: f64,
    /// Whether `repaired` is between the bid and the ask. If not, the swaps themselves allow a
    /// calendar arbitrage.
    pub within_spread: bool,
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { expiry, quoted, repaired, within_spread } = *self;
        let place = if within_spread { "within" } else { "outside" };
        write!(f, "variance swap at expiry {expiry:.4} moved from {quoted:.6} to {repaired:.6}, ")?;
        write!(f, "{place} its spread")
    }
}

/// The total variance at each expiry after repair, and the repairs.
///
/// With a floor c on forward variance, T·(swap − c) must not fall. That is an isotonic regression,
/// here weighted by the inverse squared spreads and bounded by bid and ask, and pooling adjacent
/// violators solves it exactly.
pub(super) fn rising_total_variances(rows: &[SwapRow]) -> (Vec<f64>, Vec<Repair>) {
    let floor = forward_variance_floor(rows);
    let mut pools: Vec<Pool> = Vec::new();
    for row in rows {
        let mut pool = Pool::of(row, floor);
        while let Some(earlier) = pools.pop_if(|earlier| earlier.level() > pool.level()) {
            pool = earlier.merge(pool);
        }
        pools.push(pool);
    }

    let levels = pools.iter().flat_map(|pool| std::iter::repeat_n(pool.level(), pool.size));
    let (mut totals, mut repairs) = (Vec::new(), Vec::new());
    for (row, level) in rows.iter().zip(levels) {
        let (expiry, quoted) = (row.expiry, row.variance.mid);
        let repaired = level / expiry + floor;
        let rounding = ROUNDING * quoted;
        if (repaired - quoted).abs() > rounding {
            let (low, high) = spread(row);
            let within_spread = (low - rounding..=high + rounding).contains(&repaired);
            repairs.push(Repair { expiry, quoted, repaired, within_spread });
        }
        totals.push(repaired * expiry);
    }
    (totals, repairs)
}

/// Estimates from bids, mids and asks need not come out in that order.
fn spread(row: &SwapRow) -> (f64, f64) {
    let swap = row.variance;
    (swap.bid.min(swap.mid).min(swap.ask), swap.bid.max(swap.mid).max(swap.ask))
}

/// The usual floor, or half of the highest one that the spreads allow if that is lower.
fn forward_variance_floor(rows: &[SwapRow]) -> f64 {
    let usual = FLOOR * rows.iter().map(|row| row.variance.mid).fold(f64::INFINITY, f64::min);
    let mut room = f64::INFINITY;
    for (index, far) in rows.iter().enumerate() {
        for near in &rows[..index] {
            let greatest_rise = spread(far).1 * far.expiry - spread(near).0 * near.expiry;
            room = room.min(greatest_rise / (far.expiry - near.expiry));
        }
    }
    if room > LEAST_ROOM * usual { usual.min(0.5 * room) } else { usual }
}

/// Neighbouring expiries that share one value of T·(swap − floor).
#[derive(Clone, Copy)]
struct Pool {
    size: usize,
    weight: f64,
    mean: f64,
    highest_bid: f64,
    lowest_ask: f64,
}

impl Pool {
    fn of(row: &SwapRow, floor: f64) -> Self {
        let (low, high) = spread(row);
        let width = row.expiry * (high - low).max(LEAST_SPREAD * row.variance.mid);
        let excess = |swap: f64| row.expiry * (swap - floor);
        Self {
            size: 1,
            weight: width.powi(-2),
            mean: excess(row.variance.mid),
            highest_bid: excess(low),
            lowest_ask: excess(high),
        }
    }

    fn merge(self, other: Self) -> Self {
        let weight = self.weight + other.weight;
        Self {
            size: self.size + other.size,
            weight,
            mean: self.mean + (other.mean - self.mean) * (other.weight / weight),
            highest_bid: self.highest_bid.max(other.highest_bid),
            lowest_ask: self.lowest_ask.min(other.lowest_ask),
        }
    }

    /// The mean, held inside every spread or, if they do not overlap, in the gap between them.
    fn level(&self) -> f64 {
        let (bid, ask) = (self.highest_bid, self.lowest_ask);
        self.mean.max(bid.min(ask)).min(bid.max(ask))
    }
}
