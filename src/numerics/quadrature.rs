//! Gauss-Legendre and tanh-sinh quadrature.

use std::f64::consts::PI;

use super::special::gamma;
use crate::error::{Error, Result, check};

/// The integral of `f` over (`from`, `to`), to about 1e-12 of the integral of |f|.
///
/// The rule is tanh-sinh, which never evaluates the ends. `f` must be smooth between them and may
/// have an integrable singularity at an end that is 0.
///
/// # Errors
///
/// An end or a value of `f` that is not finite, or no convergence: split the range at a kink.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// assert!((integrate(|x| 1.0 / x.sqrt(), 0.0, 4.0)? - 4.0).abs() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
pub fn integrate(f: impl Fn(f64) -> f64, from: f64, to: f64) -> Result<f64> {
    let width = check::finite("to", to)? - check::finite("from", from)?;
    try_integrate(width, |left, right| {
        let x = if left.abs() < right.abs() { from + left } else { to - right };
        Ok(if x == from || x == to { 0.0 } else { f(x) })
    })
}

/// The Riemann-Liouville fractional integral of `f` at `t`.
///
/// # Formula
///
/// Iᵅf(t) = ∫₀ᵗ (t − s)^(α−1) f(s) ds / Γ(α)
///
/// # Errors
///
/// `alpha` outside (0, 100], a negative `t`, and those of [`integrate`].
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let half_integral_of_one = fractional_integral(|_| 1.0, 0.5, 1.0)?;
/// assert!((half_integral_of_one - 1.0 / gamma(1.5)).abs() < 1e-12);
/// # Ok::<(), Error>(())
/// ```
pub fn fractional_integral(f: impl Fn(f64) -> f64, alpha: f64, t: f64) -> Result<f64> {
    check::that(alpha > 0.0 && alpha <= 100.0, "alpha", alpha, "in (0, 100]")?;
    let integrand = |lag: f64, s| Ok(lag.powf(alpha - 1.0) * f(s));
    Ok(integrate_power(alpha, check::non_negative("t", t)?, integrand)? / gamma(alpha))
}

/// A tanh-sinh node in (0, 1). Both distances are exact, however near an end the node is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub left: f64,
    pub right: f64,
    pub weight: f64,
}

impl Node {
    fn at(t: f64, step: f64) -> Self {
        let grow = t.exp();
        let odds = (0.5 * PI * (grow - grow.recip())).exp();
        let (left, right) = (1.0 / (1.0 + odds.recip()), 1.0 / (1.0 + odds));
        Self { left, right, weight: step * 0.5 * PI * (grow + grow.recip()) * left * right }
    }

    /// The logarithm of `left`, exact also where `left` rounds to 1.
    pub fn log_left(&self) -> f64 {
        if self.left < 0.5 { self.left.ln() } else { (-self.right).ln_1p() }
    }
}

/// The tanh-sinh rule on (0, 1), reaching about exp(−`depths`) from the left and right ends.
pub(crate) fn tanh_sinh(step: f64, depths: (f64, f64)) -> Vec<Node> {
    let count = |depth: f64| ((depth / PI).asinh() / step).ceil() as i32;
    (-count(depths.0)..=count(depths.1)).map(|j| Node::at(f64::from(j) * step, step)).collect()
}

/// Integrates over an interval of the given width. `f` takes the distances from its two ends.
pub(crate) fn try_integrate(width: f64, mut f: impl FnMut(f64, f64) -> Result<f64>) -> Result<f64> {
    if width == 0.0 {
        return Ok(0.0);
    }
    Ok(width * refine(|node| f(width * node.left, width * node.right))?)
}

/// As [`try_integrate`], for `f` that behaves like left^(`power` − 1), however small `power` is.
pub(crate) fn integrate_power(
    power: f64,
    width: f64,
    mut f: impl FnMut(f64, f64) -> Result<f64>,
) -> Result<f64> {
    if power >= 0.5 || width == 0.0 {
        return try_integrate(width, f);
    }
    // left = width · v^(1/power) removes the singularity; this near 0 the rest of f is constant.
    const DEEPEST: f64 = -200.0;
    let mean = refine(|node| {
        let log = (node.log_left() / power).max(DEEPEST);
        Ok(f(width * log.exp(), -width * log.exp_m1())? * (log * (1.0 - power)).exp())
    })?;
    Ok(width * mean / power)
}

/// Halves the step of the rule on (0, 1) until the sum settles.
fn refine(mut f: impl FnMut(&Node) -> Result<f64>) -> Result<f64> {
    const METHOD: &str = "tanh-sinh quadrature";
    const REACH: i32 = 5;
    let (mut sum, mut size) = (0.0, 0.0);
    for level in 0..=11 {
        let (count, step) = (REACH << level, 0.5_f64.powi(level));
        let previous = sum;
        (sum, size) = (0.5 * sum, 0.5 * size);
        for j in (-count..=count).filter(|j| level == 0 || j % 2 != 0) {
            let node = Node::at(f64::from(j) * step, step);
            let term = node.weight * f(&node)?;
            sum += term;
            size += term.abs();
        }
        if !size.is_finite() {
            return Err(Error::numerical(METHOD, "the integrand is not finite everywhere"));
        }
        // A level about doubles the digits, so the error is far below the last change.
        if level >= 3 && (sum - previous).abs() <= 1e-11 * size {
            return Ok(sum);
        }
    }
    Err(Error::numerical(METHOD, "no convergence; split the range where the integrand has a kink"))
}

/// A Gauss-Legendre rule on (−1, 1), nodes ascending.
#[derive(Clone, Debug)]
pub(crate) struct GaussLegendre {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
}

impl GaussLegendre {
    pub fn new(count: usize) -> Self {
        let n = count as f64;
        let value_and_slope = |x: f64| {
            let (mut before, mut p) = (0.0, 1.0);
            for k in (0..count).map(|k| k as f64) {
                (before, p) = (p, ((2.0 * k + 1.0) * x * p - k * before) / (k + 1.0));
            }
            (p, n * (x * p - before) / (x * x - 1.0))
        };
        let root = |i: usize| {
            let mut x = -(PI * (i as f64 + 0.75) / (n + 0.5)).cos();
            for _ in 0..5 {
                let (p, slope) = value_and_slope(x);
                x -= p / slope;
            }
            (x, 2.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
        };
        let (nodes, weights) = (0..count).map(root).unzip();
        Self { nodes, weights }
    }

    /// The nodes and weights moved to (`from`, `to`).
    pub fn on(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        self.nodes.iter().zip(&self.weights).map(move |(x, w)| (middle + half * x, half * w))
    }
}
