//! The QAGS algorithm of QUADPACK (Piessens, de Doncker-Kapenga, Überhuber and Kahaner, 1983),
//! which is also R's `integrate`: bisection under a 21-point Gauss-Kronrod rule, with Wynn's
//! epsilon algorithm to extrapolate the sums as the smallest intervals shrink.
//!
//! It bisects and stops where QUADPACK does, so that at a loose tolerance it makes the same error.
//! Where QUADPACK gives up early on detecting round-off, this runs on to the limit on intervals.

use crate::error::{Error, Result};

const METHOD: &str = "QAGS quadrature";

/// The rule on (−1, 1), right of the centre: node, Kronrod weight, and Gauss weight if any.
const RULE: [(f64, f64, f64); 10] = [
    (0.9956571630258081, 0.011694638867371874, 0.0),
    (0.9739065285171717, 0.032558162307964725, 0.06667134430868814),
    (0.9301574913557082, 0.054755896574351995, 0.0),
    (0.8650633666889845, 0.07503967481091996, 0.1494513491505806),
    (0.7808177265864169, 0.0931254545836976, 0.0),
    (0.6794095682990244, 0.10938715880229764, 0.21908636251598204),
    (0.5627571346686047, 0.12349197626206584, 0.0),
    (0.4333953941292472, 0.13470921731147334, 0.26926671930999635),
    (0.2943928627014602, 0.14277593857706009, 0.0),
    (0.14887433898163122, 0.14773910490133849, 0.29552422471475287),
];
const CENTRE_WEIGHT: f64 = 0.1494455540029169;

/// A depth that every interval is above.
const ANY_DEPTH: u32 = u32::MAX;

/// When to stop: the error estimate must meet one of the two tolerances.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Qags {
    pub absolute: f64,
    pub relative: f64,
    pub max_intervals: usize,
}

impl Qags {
    /// The integral of `f` over (`from`, `to`), with `from` ≤ `to`.
    pub fn integrate(
        &self,
        from: f64,
        to: f64,
        mut f: impl FnMut(f64) -> Result<f64>,
    ) -> Result<f64> {
        let whole = Interval::new(&mut f, from, to, 0)?;
        if whole.error <= self.allowed_error(whole.value) && !whole.unresolved {
            return Ok(whole.value);
        }
        let mut partition = Partition { settings: *self, f, intervals: vec![whole] };
        if partition.bisect_worst(ANY_DEPTH)? {
            return Ok(partition.value());
        }
        let mut table = EpsilonTable::new(whole.value, partition.value());
        let mut target = self.allowed_error(partition.value());
        let mut least_error = f64::INFINITY;
        let mut depth = 2;
        while !partition.refine(depth, target)? {
            let limit = table.push(partition.value());
            if limit.error < least_error {
                (least_error, target) = (limit.error, self.allowed_error(limit.value));
                if limit.error <= target {
                    return partition.vouch_for(limit.value, &whole);
                }
            }
            depth = if table.is_exhausted() { ANY_DEPTH } else { depth + 1 };
        }
        Ok(partition.value())
    }

    fn allowed_error(&self, value: f64) -> f64 {
        self.absolute.max(self.relative * value.abs())
    }
}

#[derive(Clone, Copy)]
struct Interval {
    from: f64,
    to: f64,
    /// The bisections that led to it.
    depth: u32,
    value: f64,
    error: f64,
    /// The integral of |f|.
    magnitude: f64,
    /// The error estimate is as large as the variation of f, so it cannot be relied on.
    unresolved: bool,
}

impl Interval {
    fn new(f: &mut impl FnMut(f64) -> Result<f64>, from: f64, to: f64, depth: u32) -> Result<Self> {
        let (centre, half) = (0.5 * (from + to), 0.5 * (to - from));
        let middle = f(centre)?;
        let mut pairs = [(0.0, 0.0); RULE.len()];
        for (pair, (node, ..)) in pairs.iter_mut().zip(RULE) {
            *pair = (f(centre - half * node)?, f(centre + half * node)?);
        }
        let kronrod = |g: &dyn Fn(f64) -> f64| {
            let sides = pairs.iter().zip(RULE).map(|(pair, rule)| rule.1 * (g(pair.0) + g(pair.1)));
            CENTRE_WEIGHT * g(middle) + sides.sum::<f64>()
        };
        let gauss: f64 =
            pairs.iter().zip(RULE).map(|(pair, rule)| rule.2 * (pair.0 + pair.1)).sum();
        let sum = kronrod(&|y| y);
        let magnitude = half * kronrod(&f64::abs);
        let variation = half * kronrod(&|y| (y - 0.5 * sum).abs());
        if !(magnitude + variation).is_finite() {
            return Err(Error::numerical(METHOD, "the integrand is not finite"));
        }
        let mut error = half * (sum - gauss).abs();
        if variation > 0.0 {
            error = variation * (200.0 * error / variation).powf(1.5).min(1.0);
        }
        error = error.max(50.0 * f64::EPSILON * magnitude);
        let unresolved = error > 0.0 && error == variation;
        Ok(Self { from, to, depth, value: half * sum, error, magnitude, unresolved })
    }
}

struct Partition<F> {
    settings: Qags,
    f: F,
    /// By decreasing error.
    intervals: Vec<Interval>,
}

impl<F: FnMut(f64) -> Result<f64>> Partition<F> {
    fn value(&self) -> f64 {
        self.intervals.iter().map(|interval| interval.value).sum()
    }

    /// The error of the intervals shallower than `depth`.
    fn error(&self, depth: u32) -> f64 {
        self.intervals.iter().filter(|i| i.depth < depth).map(|i| i.error).sum()
    }

    /// Bisects until the worst interval is at `depth` and the shallower ones are within `target`,
    /// or until the plain sum is good enough, in which case the answer is true.
    fn refine(&mut self, depth: u32, target: f64) -> Result<bool> {
        while self.intervals[0].depth < depth {
            if self.bisect_worst(depth)? {
                return Ok(true);
            }
        }
        while self.error(depth) > target {
            if self.bisect_worst(depth)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Halves the worst interval shallower than `depth`, and says if the sum is now good enough.
    fn bisect_worst(&mut self, depth: u32) -> Result<bool> {
        let count = self.intervals.len();
        if count >= self.settings.max_intervals {
            let reason = format!("{count} intervals did not reach the tolerance");
            return Err(Error::numerical(METHOD, reason));
        }
        let worst = self.intervals.iter().position(|i| i.depth < depth).unwrap_or(0);
        let parent = self.intervals.remove(worst);
        let middle = 0.5 * (parent.from + parent.to);
        for (from, to) in [(parent.from, middle), (middle, parent.to)] {
            let half = Interval::new(&mut self.f, from, to, parent.depth + 1)?;
            let place = self.intervals.partition_point(|other| other.error >= half.error);
            self.intervals.insert(place, half);
        }
        Ok(self.error(ANY_DEPTH) <= self.settings.allowed_error(self.value()))
    }

    /// Extrapolation also gives divergent sums a limit, which is then far from the sums.
    fn vouch_for(&self, limit: f64, whole: &Interval) -> Result<f64> {
        let sum = self.value();
        let cancels = limit.abs().max(sum.abs()) <= 0.01 * whole.magnitude
            && whole.value.abs() < (1.0 - 50.0 * f64::EPSILON) * whole.magnitude;
        let agrees = (0.01..=100.0).contains(&(limit / sum)) && self.error(ANY_DEPTH) <= sum.abs();
        if cancels || agrees {
            return Ok(limit);
        }
        Err(Error::numerical(METHOD, "the integral is probably divergent"))
    }
}

#[derive(Clone, Copy)]
struct Limit {
    value: f64,
    error: f64,
}

/// The even columns of Wynn's epsilon table. The first is the sequence itself.
struct EpsilonTable {
    columns: Vec<Vec<f64>>,
    limits: Vec<f64>,
}

impl EpsilonTable {
    fn new(first: f64, second: f64) -> Self {
        Self { columns: vec![vec![first, second]], limits: Vec::new() }
    }

    /// Whether even the sequence itself was too regular to extrapolate.
    fn is_exhausted(&self) -> bool {
        self.columns[0].len() == 1
    }

    /// Adds a term and a diagonal, and returns the diagonal's most settled entry.
    fn push(&mut self, term: f64) -> Limit {
        self.columns[0].push(term);
        let mut best = Limit { value: term, error: f64::INFINITY };
        let mut column: usize = 0;
        while let [.., north, centre, south] = self.columns[column][..] {
            let change = (south - centre).abs() + (centre - north).abs();
            if indistinct(north, centre) && indistinct(centre, south) {
                return Limit { value: south, error: change };
            }
            let west = column.checked_sub(1).and_then(|c| self.columns[c].iter().nth_back(2));
            let Some(east) = cross_rule([north, centre, south], west.copied()) else {
                self.truncate(column);
                break;
            };
            let error = change + (east - south).abs();
            if error <= best.error {
                best = Limit { value: east, error };
            }
            column += 1;
            if column == self.columns.len() {
                self.columns.push(Vec::new());
            }
            self.columns[column].push(east);
        }
        let error = match self.limits.last_chunk::<3>() {
            Some(earlier) => earlier.iter().map(|limit| (limit - best.value).abs()).sum::<f64>(),
            None => f64::INFINITY,
        };
        self.limits.push(best.value);
        Limit { error, ..best }
    }

    /// Keeps only the entries that the newest one in `column` was made from.
    fn truncate(&mut self, column: usize) {
        self.columns.truncate(column + 1);
        for (distance, entries) in self.columns.iter_mut().rev().enumerate() {
            let stale = entries.len().saturating_sub(2 * distance + 1);
            entries.drain(..stale);
        }
    }
}

/// Solves 1/(N − C) + 1/(S − C) = 1/(W − C) + 1/(E − C) for E, unless rounding would decide it.
/// West of the first column the entries are infinite.
fn cross_rule([north, centre, south]: [f64; 3], west: Option<f64>) -> Option<f64> {
    if [north, south].into_iter().chain(west).any(|other| indistinct(other, centre)) {
        return None;
    }
    let sum = west.map_or(0.0, |west| (centre - west).recip()) + (south - centre).recip()
        - (centre - north).recip();
    ((sum * centre).abs() > 1e-4).then_some(centre + sum.recip())
}

fn indistinct(a: f64, b: f64) -> bool {
    (a - b).abs() <= f64::EPSILON * a.abs().max(b.abs())
}

#[cfg(test)]
mod tests {
    use super::Qags;

    const LOOSE: Qags = Qags { absolute: 1.0 / 8192.0, relative: 1.0 / 8192.0, max_intervals: 100 };

    #[test]
    fn one_interval_is_exact_for_degree_31() {
        let integral = LOOSE.integrate(0.0, 1.0, |x| Ok(32.0 * x.powi(31))).unwrap();
        assert!((integral - 1.0).abs() < 1e-14);
    }

    #[test]
    fn extrapolation_removes_end_singularities() {
        let logarithm = LOOSE.integrate(0.0, 1.0, |x| Ok(x.ln() / x.sqrt())).unwrap();
        assert!((logarithm + 4.0).abs() < 1e-10);
        let power = LOOSE.integrate(0.0, 1.0, |x| Ok(x.powf(-0.9))).unwrap();
        assert!((power - 10.0).abs() < 1e-10);
    }

    /// The expected value is SciPy's `quad`; the integral itself is 0.49998586.
    #[test]
    fn it_makes_the_same_error_as_quadpack() {
        let cusp = LOOSE.integrate(0.0, 1.0, |x| Ok((x - 0.3).abs().sqrt())).unwrap();
        assert!((cusp - 0.4999871238092368).abs() < 1e-14);
    }

    #[test]
    fn a_divergent_or_undefined_integral_is_an_error() {
        assert!(LOOSE.integrate(0.0, 1.0, |x| Ok(x.powf(-1.5))).is_err());
        assert!(LOOSE.integrate(-1.0, 1.0, |x| Ok(x.sqrt())).is_err());
    }
}
