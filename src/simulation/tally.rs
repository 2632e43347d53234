//! Running means and covariances, which merge without losing digits.

use std::array::from_fn;

use crate::error::{Error, Result};
use crate::numerics::Estimate;
use crate::numerics::linear::{dot, solve_linear};

/// The most series whose covariances with all the others are kept.
const LEADING: usize = 4;
/// With fewer paths the regression on control variates is too noisy to help.
const LEAST_FOR_CONTROLS: f64 = 500.0;

/// The moments of several series of samples.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Tally {
    count: f64,
    leading: usize,
    series: Vec<Series>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Series {
    mean: f64,
    /// Sums of products of deviations: with itself, and with each leading series.
    square: f64,
    cross: [f64; LEADING],
}

impl Tally {
    /// `samples` holds `count` values of each series in turn, and is overwritten.
    pub fn of(samples: &mut [f64], count: usize, leading: usize) -> Self {
        let centre = |values: &mut [f64]| {
            let mean = values.iter().sum::<f64>() / count as f64;
            values.iter_mut().for_each(|value| *value -= mean);
            mean
        };
        let means: Vec<f64> = samples.chunks_exact_mut(count).map(centre).collect();
        let series = samples.chunks_exact(count).zip(means).map(|(values, mean)| {
            let cross =
                |j: usize| if j < leading { dot(values, &samples[j * count..]) } else { 0.0 };
            Series { mean, square: dot(values, values), cross: from_fn(cross) }
        });
        Self { count: count as f64, leading, series: series.collect() }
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
            for ((own, other), leading_gap) in
                own.cross.iter_mut().zip(other.cross).zip(&gaps[..self.leading])
            {
                *own += other + self.count * share * gap * leading_gap;
            }
        }
        self.count += other.count;
    }

    pub fn series(&self) -> &[Series] {
        &self.series
    }

    /// `series` less `amount` times one of the leading series.
    pub fn less(&self, series: &Series, amount: f64, leading: usize) -> Series {
        let other = &self.series[leading];
        Series {
            mean: series.mean - amount * other.mean,
            square: series.square - amount * (2.0 * series.cross[leading] - amount * other.square),
            cross: from_fn(|j| series.cross[j] - amount * other.cross[j]),
        }
    }

    /// The mean of `series`, less its regression on the first `controls` series, whose own means
    /// are known to be zero.
    pub fn estimate(&self, series: &Series, controls: usize) -> Result<Estimate> {
        let controls = &self.series[..if self.count < LEAST_FOR_CONTROLS { 0 } else { controls }];
        let size = controls.len();
        let mut matrix: Vec<f64> =
            controls.iter().flat_map(|control| &control.cross[..size]).copied().collect();
        // A control that is constant, or repeats another, then gets no weight.
        matrix
            .iter_mut()
            .step_by(size + 1)
            .for_each(|diagonal| *diagonal = *diagonal * (1.0 + 1e-9) + 1e-100);
        let mut slopes = series.cross[..size].to_vec();
        if solve_linear(&mut matrix, &mut slopes).is_none() {
            slopes.clear();
        }
        let value = series.mean
            - slopes.iter().zip(controls).map(|(slope, control)| slope * control.mean).sum::<f64>();
        let residual = series.square - dot(&slopes, &series.cross);
        if !(value + residual).is_finite() {
            return Err(Error::input(
                "a payoff is not finite on every path, or its variance overflows",
            ));
        }
        let variance = residual.max(0.0) / (self.count - 1.0 - slopes.len() as f64);
        Ok(Estimate { value, std_error: (variance / self.count).sqrt() })
    }

    /// The plain mean of each series.
    pub fn estimates(&self) -> Result<Vec<Estimate>> {
        self.series.iter().map(|series| self.estimate(series, 0)).collect()
    }
}
