//! The schemes on a block of paths, in vector lanes.
//!
//! A step is taken in single precision, whose rounding is far below the noise of any feasible
//! number of paths. Sums along a path are moved to double precision after each stage.

use super::history::{STAGE, Stage};
use super::path::{SimulatedPath, Terminal};
use super::plain::SWITCH;
use super::random::{Generator, LANES, Row, Stream, log, normal, normal_argument, row, uniform};
use super::setup::{FLOOR, Setup};
use crate::numerics::simd::{MulAdd, VectorKernel};

const ZERO: Row = Row([0.0; LANES]);

pub(super) struct Block<'a> {
    pub setup: &'a Setup,
    pub stages: &'a [Stage],
    pub index: usize,
    /// Whether to keep every step.
    pub record: bool,
}

/// What a block's paths came to.
pub(super) struct Outcome {
    variance: Row,
    /// Σχ.
    pub shock: Row<f64>,
    /// ∫V, by the trapezoid rule.
    pub integrated: Row<f64>,
    /// ΣV̄Δ, whose mean is that of (Σχ)².
    pub shock_variance: Row<f64>,
    /// The part of ΣV that is linear in the draws. Its mean is zero, floor or no floor.
    pub innovation: Row<f64>,
    vix_squared: Row<f64>,
    /// The part of X that is independent of the variance is one normal number at the horizon.
    normal: Row,
    /// V, χ and Z at each step, if they were kept.
    steps: Vec<[Row; 3]>,
}

impl Outcome {
    pub fn terminal(&self, setup: &Setup, lane: usize) -> Terminal {
        let (w, rho) = (self.integrated[lane], setup.rho);
        Terminal {
            log_price: rho * self.shock[lane] - 0.5 * w
                + ((1.0 - rho * rho) * w).sqrt() * f64::from(self.normal[lane]),
            variance: self.variance[lane].into(),
            integrated_variance: w,
            vix: self.vix_squared[lane].max(0.0).sqrt(),
        }
    }

    /// Overwrites `path` with one of the recorded paths.
    pub fn trace(&self, setup: &Setup, lane: usize, path: &mut SimulatedPath) {
        let Setup { rho, step, .. } = *setup;
        let (mut log_price, mut last) = (0.0, setup.curve[0]);
        path.restart();
        for rows in &self.steps {
            let [variance, chi, z] = rows.each_ref().map(|row| f64::from(row[lane]));
            let w = 0.5 * (last + variance) * step;
            log_price += rho * chi - 0.5 * w + ((1.0 - rho * rho) * w).sqrt() * z;
            path.push(log_price, variance, chi);
            last = variance;
        }
    }
}

impl VectorKernel for Block<'_> {
    type Output = Outcome;

    #[inline(always)]
    fn run<const FMA: bool>(self) -> Outcome {
        let Self { setup, stages, index, record } = self;
        let mut generator = Generator::new(setup.design, index, Stream::Variance);
        let mut price_generator =
            record.then(|| Generator::new(setup.design, index, Stream::Price));
        let (lag_weight, shock_scale) = (setup.lag_weight as f32, setup.shock_scale as f32);
        let share = if setup.design.hybrid { 0.5_f32 } else { 1.0 };
        let [first, second] =
            setup.draw_variances.map(|variance| variance as f32 / (share * share));

        let rank = stages.iter().map(|stage| stage.rank).max().unwrap_or(0);
        let (mut inputs, mut next) = (vec![ZERO; rank + STAGE], vec![ZERO; rank + STAGE]);
        let mut steps = Vec::with_capacity(if record { setup.design.steps } else { 0 });
        let mut variance = Row([setup.curve[0] as f32; LANES]);
        let mut totals = [Row([0.0_f64; LANES]); 5];
        for (stage, start) in stages.iter().zip((0..).step_by(STAGE)) {
            let [mut shocks, mut variances, mut averages, mut innovations, mut vix] = [ZERO; 5];
            for (i, weights) in stage.sums.iter().enumerate() {
                let (curve, vix_weight) =
                    (setup.curve[start + i + 1] as f32, setup.vix.weights[start + i] as f32);
                let history = combine::<FMA>(weights, &inputs);
                let forecast = row!(l => at_least(curve + history[l], FLOOR as f32));
                let average =
                    row!(l => lag_weight.times_plus::<FMA>(variance[l] - forecast[l], forecast[l]));
                let spread = row!(l => average[l] / (forecast[l] * forecast[l]));

                let driving = qe::<FMA>(&row!(l => first * spread[l]), &generator.next());
                let other = if setup.draws() == 2 {
                    qe::<FMA>(&row!(l => second * spread[l]), &generator.next())
                } else {
                    ZERO
                };
                let change = row!(l => share * forecast[l] * (driving[l] + other[l]));
                let chi = row!(l => shock_scale * share * forecast[l] * driving[l]);

                variances = row!(l => variances[l] + variance[l]);
                variance = row!(l => at_least(forecast[l] + change[l], 0.0));
                shocks = row!(l => shocks[l] + chi[l]);
                averages = row!(l => averages[l] + average[l]);
                innovations = row!(l => innovations[l] + (history[l] + change[l]));
                vix = row!(l => vix_weight.times_plus::<FMA>(chi[l], vix[l]));
                inputs[stage.rank + i] = chi;
                if let Some(generator) = &mut price_generator {
                    steps.push([variance, chi, generator.normals::<FMA>()]);
                }
            }
            for (part, weights) in next.iter_mut().zip(&stage.updates) {
                *part = combine::<FMA>(weights, &inputs);
            }
            std::mem::swap(&mut inputs, &mut next);
            for (total, sum) in
                totals.iter_mut().zip([&shocks, &variances, &averages, &innovations, &vix])
            {
                *total = row!(l => total[l] + f64::from(sum[l]));
            }
        }

        let [shock, variances, averages, innovation, vix] = totals;
        let initial = f64::from(setup.curve[0] as f32);
        Outcome {
            variance,
            shock,
            integrated: row!(l => setup.step * (variances[l] + 0.5 * (f64::from(variance[l]) - initial))),
            shock_variance: row!(l => setup.step * averages[l]),
            innovation,
            vix_squared: row!(l => setup.vix.today + vix[l]),
            normal: generator.normals::<FMA>(),
            steps,
        }
    }
}

/// `f32::max` without its care for NaN, which costs instructions.
#[inline(always)]
fn at_least(x: f32, floor: f32) -> f32 {
    if x < floor { floor } else { x }
}

#[inline(always)]
fn combine<const FMA: bool>(weights: &[f32], rows: &[Row]) -> Row {
    let mut sum = ZERO;
    for (weight, row) in weights.iter().zip(rows) {
        for l in 0..LANES {
            sum.0[l] = weight.times_plus::<FMA>(row[l], sum[l]);
        }
    }
    sum
}

/// A QE draw of mean 1, less 1. Both branches need one logarithm, which they share.
#[inline(always)]
fn qe<const FMA: bool>(psi: &Row, bits: &Row<u32>) -> Row {
    const LIMIT: f32 = SWITCH as f32;
    let argument = row!(l => {
        let u = uniform(bits[l]);
        if psi[l] < LIMIT { normal_argument(u) } else { u * psi[l].times_plus::<FMA>(0.5, 0.5) }
    });
    let s = row!(l => at_least(psi[l].times_plus::<FMA>(-0.5, 1.0), 0.25).sqrt());
    let logs = row!(l => log::<FMA>(argument[l]));
    let a = row!(l => 0.5 * psi[l] / (1.0 + s[l]));
    let z = normal::<FMA>(bits, &logs);
    row!(l => {
        let quadratic = (2.0 * (s[l] * a[l]).sqrt()).times_plus::<FMA>(z[l], a[l] * z[l].times_plus::<FMA>(z[l], -1.0));
        let exponential = at_least(-logs[l], 0.0).times_plus::<FMA>(psi[l].times_plus::<FMA>(0.5, 0.5), -1.0);
        if psi[l] < LIMIT { quadratic } else { exponential }
    })
}
