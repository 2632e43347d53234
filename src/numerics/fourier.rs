//! Fourier integrals ∫₀^∞ F(u) e^(−iuk) du for many k, from one set of values of F.
//!
//! This is Filon's method. F is expanded in Legendre polynomials on panels that grow as it allows,
//! after its own steady rotation has been taken out, and each polynomial is integrated against
//! the exponential exactly. So the values needed depend on how smooth F is, not on k, and there is
//! no fixed cut-off.

use std::array::from_fn;
use std::sync::LazyLock;

use num_complex::Complex64;

use super::quadrature::GaussLegendre;
use crate::error::{Error, Result};

/// Values of F on each panel.
const NODES: usize = 16;
/// Below this angle the recurrence for the Bessel functions is unstable, and a series is used.
const SMALL_ANGLE: f64 = 3.5;
const MAX_ATTEMPTS: usize = 300;

/// F at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub value: Complex64,
    pub error: f64,
    /// The argument of F's main factor, continued along the line. It affects only the speed.
    pub phase: f64,
}

/// A number with a bound on its error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounded<T> {
    pub value: T,
    pub error: f64,
}

pub(crate) struct FourierIntegral {
    panels: Vec<Panel>,
    /// A bound on ∫|F| beyond the last panel.
    remainder: f64,
    /// Why the panels stop short, if they do.
    pub failure: Option<Error>,
}

struct Rule {
    gauss: GaussLegendre,
    /// Row n takes values at the nodes to the coefficient of Pₙ.
    legendre: [[f64; NODES]; NODES],
    /// Row m takes them to ∫ F xᵐ/m!.
    moments: [[f64; NODES]; 2 * NODES],
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let gauss = GaussLegendre::new(NODES);
    let (mut legendre, mut moments) = ([[0.0; NODES]; NODES], [[0.0; NODES]; 2 * NODES]);
    for (j, (x, weight)) in gauss.on(-1.0, 1.0).enumerate() {
        let (mut before, mut p, mut power) = (0.0, 1.0, weight);
        for (n, row) in (0..).map(f64::from).zip(&mut legendre) {
            row[j] = (n + 0.5) * weight * p;
            (before, p) = (p, ((2.0 * n + 1.0) * x * p - n * before) / (n + 1.0));
        }
        for (m, row) in (1..).map(f64::from).zip(&mut moments) {
            row[j] = power;
            power *= x / m;
        }
    }
    Rule { gauss, legendre, moments }
});

struct Panel {
    middle: f64,
    half: f64,
    /// The rate of rotation that was taken out.
    spin: f64,
    /// The panel's integral as a sum of spherical Bessel functions of the angle, and as a power series.
    bessel: [Complex64; NODES],
    series: [Complex64; 2 * NODES],
    /// The error of the expansion, and the error that the samples bring.
    truncation: f64,
    noise: f64,
    /// ∫|F| over the panel.
    mass: f64,
    /// |F| at the far end, and the power of u with which it falls.
    end_size: f64,
    decay: f64,
}

impl Panel {
    fn new(from: f64, to: f64, points: &[f64], samples: &[Sample]) -> Self {
        let (middle, half, last) = (0.5 * (from + to), 0.5 * (to - from), NODES - 1);
        let spin = (samples[last].phase - samples[0].phase) / (points[last] - points[0]);
        let values: [Complex64; NODES] =
            from_fn(|j| samples[j].value * Complex64::cis(-spin * half * RULE.gauss.nodes[j]));
        let apply = |row: &[f64; NODES]| {
            half * row.iter().zip(&values).map(|(a, v)| a * v).sum::<Complex64>()
        };
        let quarter_turns =
            |n: usize| [Complex64::ONE, -Complex64::I, -Complex64::ONE, Complex64::I][n % 4];
        let bessel: [Complex64; NODES] =
            from_fn(|n| 2.0 * quarter_turns(n) * apply(&RULE.legendre[n]));
        let series = from_fn(|m| quarter_turns(m) * apply(&RULE.moments[m]));

        // The terms left out continue the decay of the last ones, and |j₁₆| never exceeds 0.08.
        let pair = |n: usize| bessel[n].l1_norm() + bessel[n + 1].l1_norm();
        let truncation = 0.1 * pair(NODES - 2) * (4.0 * pair(NODES - 2) / pair(NODES - 4)).min(1.0);
        let sizes: [f64; NODES] = from_fn(|j| values[j].l1_norm());
        let integral = |f: &dyn Fn(usize) -> f64| {
            half * (0..NODES).map(|j| RULE.gauss.weights[j] * f(j)).sum::<f64>()
        };
        let mass = integral(&|j| sizes[j]);
        let noise = integral(&|j| samples[j].error) + 2.0 * f64::EPSILON * mass;
        let envelope =
            |from: usize| values[from..].iter().map(Complex64::norm_sqr).fold(0.0, f64::max).sqrt();
        let (earlier, later) = (NODES / 2, NODES - 3);
        let decay =
            (envelope(earlier) / envelope(later)).ln() / (points[later] / points[earlier]).ln();
        Self {
            middle,
            half,
            spin,
            bessel,
            series,
            truncation,
            noise,
            mass,
            end_size: envelope(later),
            decay,
        }
    }

    fn remainder(&self) -> f64 {
        if self.end_size == 0.0 {
            0.0
        } else if self.decay > 1.05 {
            self.end_size * (self.middle + self.half) / (self.decay - 1.0)
        } else {
            f64::INFINITY
        }
    }

    /// Away from F's own frequency the tail oscillates, and parts of it cancel.
    fn oscillating_remainder(&self, detuning: f64) -> f64 {
        if self.decay > 0.0 { 4.0 * self.end_size / detuning.abs() } else { f64::INFINITY }
    }

    fn at(&self, k: f64) -> Complex64 {
        let angle = (k - self.spin) * self.half;
        let sum = if angle.abs() < SMALL_ANGLE {
            let (square, mut even, mut odd) = (angle * angle, Complex64::ZERO, Complex64::ZERO);
            for pair in self.series.as_chunks::<2>().0.iter().rev() {
                (even, odd) = (even * square + pair[0], odd * square + pair[1]);
            }
            even + odd * angle
        } else {
            let ((sin, cos), inverse) = (angle.sin_cos(), angle.recip());
            let (mut before, mut bessel, mut sum) = (cos * inverse, sin * inverse, Complex64::ZERO);
            for (n, coefficient) in self.bessel.iter().enumerate() {
                sum += coefficient * bessel;
                (before, bessel) = (bessel, (2.0 * n as f64 + 1.0) * inverse * bessel - before);
            }
            sum
        };
        sum * Complex64::cis(-k * self.middle)
    }
}

impl FourierIntegral {
    /// Samples F until the integral is known to about `target`.
    ///
    /// `scale` is the distance over which F first changes. The target holds for frequencies at
    /// least `detuning` away from F's own, where a slow tail cancels.
    /// `sample` gets the points of a panel
    /// and the error that it may make in each value.
    pub fn new(
        scale: f64,
        target: f64,
        detuning: f64,
        mut sample: impl FnMut(&[f64], f64) -> Result<Vec<Sample>>,
    ) -> Result<Self> {
        const METHOD: &str = "the Fourier integral";
        let mut result = Self { panels: Vec::new(), remainder: f64::INFINITY, failure: None };
        let (mut from, mut width, mut failures) = (0.0, scale, 0);
        let share = 0.1 * target;
        for _ in 0..MAX_ATTEMPTS {
            let points: Vec<f64> = RULE.gauss.on(from, from + width).map(|(u, _)| u).collect();
            let panel = sample(&points, share / width).and_then(|samples| {
                let panel = Panel::new(from, from + width, &points, &samples);
                if (panel.mass + panel.noise).is_finite() {
                    return Ok(panel);
                }
                Err(Error::numerical(
                    METHOD,
                    format!("the transform is not finite near u = {from:.3e}"),
                ))
            });
            let panel = match panel {
                Ok(panel) => panel,
                // A shorter panel may end before the trouble, and F may be negligible by then.
                Err(_) if failures < 3 => {
                    (width, failures) = (0.4 * width, failures + 1);
                    continue;
                }
                Err(error) if result.panels.is_empty() => return Err(error),
                Err(error) => return Ok(Self { failure: Some(error), ..result }),
            };
            let allowed = share.max(panel.noise).max(8.0 * f64::EPSILON * panel.mass);
            let room = (allowed / panel.truncation).powf(1.0 / NODES as f64);
            if panel.truncation > 4.0 * allowed && width > 1e-4 * from.max(1e-4 * scale) {
                width *= (0.85 * room).clamp(0.1, 0.7);
                continue;
            }
            // Panels grow with their distance from the singularities near the origin.
            let growth =
                if from == 0.0 { 1.2 } else { ((from + width) / from.max(0.5 * width)).min(2.5) };
            from += width;
            width = (width * growth * (0.85 * room).clamp(0.7, 1.25)).min(4.0 * from);
            result.remainder = panel.remainder();
            let lost_in_noise = panel.mass < panel.noise && result.panels.len() > 2;
            let finished = result.remainder.min(panel.oscillating_remainder(detuning)) <= share
                || (lost_in_noise && result.remainder <= panel.noise);
            result.panels.push(panel);
            if finished {
                return Ok(result);
            }
            if from > 1e18 * scale {
                break;
            }
        }
        let failure =
            Error::numerical(METHOD, "the transform is too irregular or decays too slowly");
        Ok(Self { failure: Some(failure), ..result })
    }

    /// The integral at frequency `k`.
    pub fn at(&self, k: f64) -> Bounded<Complex64> {
        let tail = self
            .panels
            .last()
            .map_or(f64::INFINITY, |last| last.oscillating_remainder(k - last.spin));
        let mut result = Bounded { value: Complex64::ZERO, error: self.remainder.min(tail) };
        for panel in &self.panels {
            let value = panel.at(k);
            result.value += value;
            result.error += panel.truncation
                + panel.noise
                + f64::EPSILON * (k * panel.middle).abs() * value.l1_norm();
        }
        result
    }

    /// The integral at `k`, or an error if it is not known to within `tolerance`.
    pub fn within(&mut self, k: f64, tolerance: f64) -> Result<Complex64> {
        let Bounded { value, error } = self.at(k);
        if error <= tolerance {
            return Ok(value);
        }
        let reason = format!("its error estimate is {error:.1e} and the tolerance {tolerance:.1e}");
        Err(self.failure.take().unwrap_or_else(|| Error::numerical("the Fourier integral", reason)))
    }
}
