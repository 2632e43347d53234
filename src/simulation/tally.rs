//! Running means and covariances, which merge without losing digits.

use crate::error::{Error, Result};
use crate::numerics::Estimate;
use crate::numerics::linear::{dot, solve_linear};

/// Control variates: quantities whose mean is exactly zero.
pub(super) const CONTROLS: usize = 3;
/// With fewer paths the regression on the controls is too noisy to help.
const LEAST_FOR_CONTROLS: f64 = 500.0;

/// The moments of some payoffs, after those of the controls if there are any.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Tally {
    count: f64,
    controls: usize,
    series: Vec<Series>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Series {
    mean: f64,
    /// Sums of products of deviations: with itself, and with each control.
    square: f64,
    cross: [f64; CONTROLS],
}

impl Tally {
    /// `samples` holds `count` values of each series in turn, and is overwritten.
    pub fn of(samples: &mut [f64], count: usize, controls: usize) -> Self {
        let centre = |values: &mut [f64]| {
            let mean = values.iter().sum::<f64>() / count as f64;
            values.iter_mut().for_each(|value| *value -= mean);
            mean
        };
        let means: Vec<f64> = samples.chunks_exact_mut(count).map(centre).collect();
        let series = samples.chunks_exact(count).zip(means).map(|(values, mean)| {
            let cross =
                |j: usize| if j < controls { dot(values, &samples[j * count..]) } else { 0.0 };
            Series { mean, square: dot(values, values), cross: std::array::from_fn(cross) }
        });
        Self { count: count as f64, controls, series: series.collect() }
    }

    /// Chan's update.
    pub fn merge(&mut self, other: Self) {
        if self.count == 0.0 {
            *self = other;
            return;
        }
        let share = other.count / (self.count + other.count);
        let gaps: Vec<f64> =
            self.series.iter().zip(&other.series).map(|(a, b)| b.mean - a.mean).collect();
        for ((own, other), gap) in self.series.iter_mut().zip(&other.series).zip(&gaps) {
            own.mean += share * gap;
            own.square += other.square + self.count * share * gap * gap;
            for ((own, other), control_gap) in
                own.cross.iter_mut().zip(other.cross).zip(&gaps[..self.controls])
            {
                *own += other + self.count * share * gap * control_gap;
            }
        }
        self.count += other.count;
    }

    /// Each payoff's mean, less its regression on the controls.
    pub fn estimates(&self) -> Result<Vec<Estimate>> {
        let (controls, payoffs) = self.series.split_at(self.controls);
        let used = if self.count < LEAST_FOR_CONTROLS { 0 } else { controls.len() };
        let estimate = |payoff: &Series| {
            let mut matrix: Vec<f64> =
                controls[..used].iter().flat_map(|control| control.cross).collect();
            // A control that is constant, or repeats another, then gets no weight.
            matrix
                .iter_mut()
                .step_by(CONTROLS + 1)
                .for_each(|diagonal| *diagonal = *diagonal * (1.0 + 1e-9) + 1e-100);
            let mut slopes = payoff.cross[..used].to_vec();
            if solve_linear(&mut matrix, &mut slopes).is_none() {
                slopes.clear();
            }
            let value = payoff.mean
                - slopes
                    .iter()
                    .zip(controls)
                    .map(|(slope, control)| slope * control.mean)
                    .sum::<f64>();
            let residual = payoff.square - dot(&slopes, &payoff.cross);
            if !(value + residual).is_finite() {
                return Err(Error::input(
                    "a payoff is not finite on every path, or its variance overflows",
                ));
            }
            let variance = residual.max(0.0) / (self.count - 1.0 - slopes.len() as f64);
            Ok(Estimate { value, std_error: (variance / self.count).sqrt() })
        };
        payoffs.iter().map(estimate).collect()
    }
}
