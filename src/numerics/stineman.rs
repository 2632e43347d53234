//! Stineman's (1980) interpolant, which follows the data without the wiggles of a spline.
//!
//! On each interval it is the chord plus a rational term made of u and v, the heights of the two
//! end tangents above the chord at the fraction f of the interval: uv/(u + v) if they have the
//! same sign, and uv(2f − 1)/(u − v) if not.

/// The interpolant through one or more points, flat beyond the first and the last.
#[derive(Debug, Clone)]
pub(crate) struct Stineman {
    points: Vec<(f64, f64)>,
    /// For each interval, the a and b of u = af and v = b(1 − f).
    heights: Vec<(f64, f64)>,
}

impl Stineman {
    /// Neighbouring x must differ by more than this fraction of their range, or the products in
    /// the slopes could underflow.
    pub const LEAST_GAP: f64 = 1e-60;

    /// `points` are finite (x, y) with x increasing. The slopes are taken with both axes scaled to
    /// unit range, so the shape does not depend on units.
    pub fn new(points: Vec<(f64, f64)>) -> Self {
        let width = range(points.iter().map(|point| point.0));
        let height = range(points.iter().map(|point| point.1));
        let chords: Vec<(f64, f64)> = points
            .windows(2)
            .map(|pair| ((pair[1].0 - pair[0].0) / width, (pair[1].1 - pair[0].1) / height))
            .collect();
        let heights = chords
            .iter()
            .zip(slopes(&chords).windows(2))
            .map(|(&(dx, dy), ends)| ((ends[0] * dx - dy) * height, (dy - ends[1] * dx) * height))
            .collect();
        Self { points, heights }
    }

    /// The first point and the last.
    pub fn ends(&self) -> [(f64, f64); 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    pub fn at(&self, x: f64) -> f64 {
        let after = self.points.partition_point(|point| point.0 <= x);
        if after == 0 || after == self.points.len() {
            return self.points[after.saturating_sub(1)].1;
        }
        let ((x0, y0), (x1, y1)) = (self.points[after - 1], self.points[after]);
        let (a, b) = self.heights[after - 1];
        let f = (x - x0) / (x1 - x0);
        let (u, v) = (a * f, b * (1.0 - f));
        let bulge = if u == 0.0 || v == 0.0 {
            0.0
        } else if (u > 0.0) == (v > 0.0) {
            u * (v / (u + v))
        } else {
            u * (v / (u - v)) * (2.0 * f - 1.0)
        };
        y0 + f * (y1 - y0) + bulge
    }

    /// The integral from the first point to the last, in closed form.
    pub fn integral(&self) -> f64 {
        let intervals = self.points.windows(2).zip(&self.heights);
        intervals
            .map(|(pair, &(a, b))| {
                (pair[1].0 - pair[0].0) * (0.5 * (pair[0].1 + pair[1].1) + mean_bulge(a, b))
            })
            .sum()
    }
}

/// The greatest value less the least, or 1 if they are equal.
fn range(values: impl Iterator<Item = f64>) -> f64 {
    let (low, high) =
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
    if high > low { high - low } else { 1.0 }
}

/// The slope at each point: inside, that of the circle through it and its two neighbours.
fn slopes(chords: &[(f64, f64)]) -> Vec<f64> {
    let circle = |pair: &[(f64, f64)]| {
        let ((dx0, dy0), (dx1, dy1)) = (pair[0], pair[1]);
        let (square0, square1) = (dx0 * dx0 + dy0 * dy0, dx1 * dx1 + dy1 * dy1);
        (dy0 * square1 + dy1 * square0) / (dx0 * square1 + dx1 * square0)
    };
    match *chords {
        [] => Vec::new(),
        [(dx, dy)] => vec![dy / dx; 2],
        [first, .., last] => {
            let mut slopes = Vec::with_capacity(chords.len() + 1);
            slopes.push(end_slope(first, circle(&chords[..2])));
            slopes.extend(chords.windows(2).map(circle));
            slopes.push(end_slope(last, slopes[chords.len() - 1]));
            slopes
        }
    }
}

/// The slope of a parabola over the end chord, held back where that could change its sign.
fn end_slope((dx, dy): (f64, f64), next: f64) -> f64 {
    let slope = dy / dx;
    let excess = slope - next;
    if slope * excess >= 0.0 {
        slope + excess
    } else {
        slope + slope.abs() * excess / (slope.abs() + excess.abs())
    }
}

/// The mean over an interval of the interpolant's height above the chord.
///
/// With t = 2f − 1, p = |a|, q = |b| and r = (p − q)/(p + q), that height is
/// sign(a) pq/(2(p + q)) · (1 − t²)/(1 + rt), times −t if a and b differ in sign. Over t in
/// (−1, 1) the last factor has the mean (r − (1 − r²) artanh r)/r³ = ⅔ + rJ, and with −t the mean
/// J = Σ 2r²ⁿ⁺¹/((2n + 3)(2n + 5)).
fn mean_bulge(a: f64, b: f64) -> f64 {
    let (p, q) = (a.abs(), b.abs());
    // The height is below both p and q, so next to the larger this is nothing.
    if p.min(q) <= 1e-100 * p.max(q) {
        return 0.0;
    }
    let sum = p + q;
    let (p, q) = (p / sum, q / sum);
    let (r, one_less_r_squared) = (p - q, 4.0 * p * q);
    let odd = if r.abs() < 0.25 {
        let coefficient = |n: i32| 2.0 / f64::from((2 * n + 3) * (2 * n + 5));
        // Even and odd n in two chains, which run side by side.
        let chain = |first: i32| {
            let terms = [10, 8, 6, 4, 2, 0].map(|n| coefficient(n + first));
            terms.into_iter().fold(0.0, |tail, term| term + r.powi(4) * tail)
        };
        r * (chain(0) + r * r * chain(1))
    } else {
        (r - 0.5 * one_less_r_squared * (p / q).ln() - 2.0 / 3.0 * r.powi(3)) / r.powi(4)
    };
    let mean = if (a > 0.0) == (b > 0.0) { 2.0 / 3.0 + r * odd } else { odd };
    (one_less_r_squared * sum / 8.0).copysign(a) * mean
}

#[cfg(test)]
mod tests {
    use super::Stineman;
    use crate::numerics::integrate;

    #[test]
    fn the_closed_form_matches_quadrature_for_every_balance_of_the_tangents() {
        for b in [1.0, 1.0 + 1e-9, 0.7, 0.61, 0.59, 0.1, 1e-5, 1e-14, 0.0, 3.0, 1e3] {
            for (a, b) in [(1.0, b), (1.0, -b), (-1.0, b), (-1.0, -b)] {
                let curve =
                    Stineman { points: vec![(1.0, 5.0), (3.0, 6.0)], heights: vec![(a, b)] };
                let expected = integrate(|x| curve.at(x), 1.0, 3.0).unwrap();
                assert!((curve.integral() - expected).abs() < 1e-10, "a = {a}, b = {b}");
            }
        }
    }

    #[test]
    fn it_meets_its_points_and_does_not_overshoot_a_steep_rise() {
        let points = vec![(0.0, 0.0), (1.0, 0.1), (2.0, 0.2), (2.5, 5.0), (3.5, 5.1), (4.5, 5.2)];
        let curve = Stineman::new(points.clone());
        assert!(points.iter().all(|&(x, y)| curve.at(x) == y));
        let values: Vec<f64> = (-10..=460).map(|i| curve.at(0.01 * f64::from(i))).collect();
        assert!(values.is_sorted());
    }

    #[test]
    fn one_point_two_points_and_a_flat_line_need_no_slopes() {
        assert_eq!(Stineman::new(vec![(1.0, 2.0)]).integral(), 0.0);
        assert_eq!(Stineman::new(vec![(0.0, 1.0), (2.0, 3.0)]).at(0.5), 1.5);
        assert_eq!(Stineman::new(vec![(0.0, 2.0), (1e-59, 2.0), (1.0, 2.0)]).integral(), 2.0);
    }
}
