//! The sample autocorrelation of a daily series, and the two models' decay fitted to it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, check};
use crate::model::rough_autocorrelation;
use crate::numerics::least_squares::{
    FitReport, LeastSquares, Parameter, Solution, sum_of_squares,
};
use crate::numerics::linear::dot;
use crate::storage::{self, Stored};

const TRADING_DAYS: f64 = 252.0;
/// The lecture multiplies its sums of squares by this.
const OBJECTIVE_SCALE: f64 = 1000.0;

/// The sample autocorrelation at lags of 1, 2, … observations.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// let acf = Autocorrelation::of(&[1.0, 2.0, 3.0, 4.0], 2)?;
/// assert_eq!(acf.values(), [0.25, -0.3]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Autocorrelation(Sample);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Sample {
    observations: usize,
    values: Vec<f64>,
}

impl Stored for Sample {
    const FORMAT: &'static str = "affine-vol autocorrelation";
    const VERSION: u32 = 1;
}

/// The autocorrelation of variance in the Heston model.
///
/// # Formula
///
/// ρ(Δ) = ρ₀ exp(−λΔ/252), with Δ in trading days
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ExponentialDecay {
    /// The limit ρ₀ at short lags, in \[0, 1\]. Noise in the measured variance puts it below 1.
    pub rho0: f64,
    /// The speed of mean reversion λ ≥ 0, per year.
    pub lambda: f64,
}

/// The autocorrelation of variance in the rough Heston model.
///
/// # Formula
///
/// ρ(Δ) = G(Δ/θ), with Δ in trading days and G the [`rough_autocorrelation`]
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct RoughDecay {
    /// The Hurst exponent H in (0, 1]. The correlation decays if it is below ½.
    pub hurst: f64,
    /// The time scale θ > 0, in trading days.
    pub scale: f64,
}

/// The result of [`Autocorrelation::fit_heston`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ExponentialFit {
    /// The best parameters.
    pub parameters: ExponentialDecay,
    /// The objective there, and how the search ended.
    pub report: FitReport,
}

/// The result of [`Autocorrelation::fit_rough`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RoughFit {
    /// The best parameters.
    pub parameters: RoughDecay,
    /// The objective there, and how the search ended.
    pub report: FitReport,
}

impl ExponentialDecay {
    /// The correlation at `lag` trading days.
    ///
    /// # Errors
    ///
    /// A negative `lag`, or a parameter out of range.
    pub fn at(&self, lag: f64) -> Result<f64> {
        let rho0 = check::between("rho0", self.rho0, 0.0, 1.0)?;
        let years = check::non_negative("lag", lag)? / TRADING_DAYS;
        Ok(rho0 * (-check::non_negative("lambda", self.lambda)? * years).exp())
    }
}

impl RoughDecay {
    /// The correlation at `lag` trading days.
    ///
    /// # Errors
    ///
    /// A negative `lag`, or a parameter out of range.
    pub fn at(&self, lag: f64) -> Result<f64> {
        let scale = check::positive("scale", self.scale)?;
        rough_autocorrelation(self.hurst, check::non_negative("lag", lag)? / scale)
    }

    /// α = H + ½.
    pub fn alpha(&self) -> f64 {
        self.hurst + 0.5
    }
}

impl Autocorrelation {
    /// The autocorrelation of `values` up to `max_lag`, as R's `acf` defines it.
    ///
    /// # Formula
    ///
    /// ρ̂(Δ) = Σₜ (xₜ − x̄)(x_{t+Δ} − x̄) / Σₜ (xₜ − x̄)²
    ///
    /// # Errors
    ///
    /// If a value is not finite, all values are equal, or `max_lag` is zero or not less than the
    /// number of values.
    pub fn of(values: &[f64], max_lag: usize) -> Result<Self> {
        values.iter().try_for_each(|&value| check::finite("value", value).map(drop))?;
        if values.iter().all(|&value| value == values[0]) {
            return Err(Error::input("an autocorrelation needs at least two different values"));
        }
        let observations = values.len();
        check::count("max_lag", max_lag, 1, observations - 1)?;

        // In units of the largest value no product overflows, and the variance cannot underflow.
        let largest = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
        let mean = values.iter().map(|value| value / largest).sum::<f64>() / observations as f64;
        let centred: Vec<f64> = values.iter().map(|value| value / largest - mean).collect();
        let variance = dot(&centred, &centred);
        let values = (1..=max_lag).map(|lag| dot(&centred[lag..], &centred) / variance).collect();
        Self::checked(Sample { observations, values })
    }

    fn checked(sample: Sample) -> Result<Self> {
        check::count("lags", sample.values.len(), 1, sample.observations.saturating_sub(1))?;
        for &value in &sample.values {
            check::between("autocorrelation", value, -1.0, 1.0)?;
        }
        Ok(Self(sample))
    }

    /// The lags 1, 2, …, as numbers to plot or to put in a formula.
    pub fn lags(&self) -> Vec<f64> {
        (1..=self.0.values.len()).map(|lag| lag as f64).collect()
    }

    /// The autocorrelation at each of the [`lags`](Self::lags).
    pub fn values(&self) -> &[f64] {
        &self.0.values
    }

    /// The length of the series.
    pub fn observations(&self) -> usize {
        self.0.observations
    }

    /// 1000 Σ (ρ̂(Δ) − ρ(Δ))² over the lags, for the Heston model.
    ///
    /// # Errors
    ///
    /// A parameter out of range.
    pub fn heston_objective(&self, decay: ExponentialDecay) -> Result<f64> {
        sum_of_squares(&self.residuals(|lag| decay.at(lag))?)
    }

    /// 1000 Σ (ρ̂(Δ) − ρ(Δ))² over the lags, for the rough Heston model.
    ///
    /// # Errors
    ///
    /// A parameter out of range.
    pub fn rough_objective(&self, decay: RoughDecay) -> Result<f64> {
        sum_of_squares(&self.residuals(|lag| decay.at(lag))?)
    }

    /// Minimises the [`heston_objective`](Self::heston_objective) from ρ₀ = 0.6 and λ = 1, over
    /// ρ₀ in \[0, 1\] and λ in \[0, 1000\].
    ///
    /// # Errors
    ///
    /// If there is only one lag, or the search does not converge.
    pub fn fit_heston(&self) -> Result<ExponentialFit> {
        let parameters = [
            Parameter { name: "rho0", start: 0.6, lower: 0.0, upper: 1.0 },
            Parameter { name: "lambda", start: 1.0, lower: 0.0, upper: 1000.0 },
        ];
        let decay = |p: &[f64]| ExponentialDecay { rho0: p[0], lambda: p[1] };
        let Solution { values, report } = self.fit(&parameters, |p, lag| decay(p).at(lag))?;
        Ok(ExponentialFit { parameters: decay(&values), report })
    }

    /// Minimises the [`rough_objective`](Self::rough_objective) from H = 0.1 and θ = 20, over
    /// H in \[0.0001, ½\] and θ in \[0.01, 10000\].
    ///
    /// # Errors
    ///
    /// If there is only one lag, or the search does not converge.
    pub fn fit_rough(&self) -> Result<RoughFit> {
        let parameters = [
            Parameter { name: "hurst", start: 0.1, lower: 1e-4, upper: 0.5 },
            Parameter { name: "scale", start: 20.0, lower: 0.01, upper: 1e4 },
        ];
        let decay = |p: &[f64]| RoughDecay { hurst: p[0], scale: p[1] };
        let Solution { values, report } = self.fit(&parameters, |p, lag| decay(p).at(lag))?;
        Ok(RoughFit { parameters: decay(&values), report })
    }

    fn fit(
        &self,
        parameters: &[Parameter],
        model: impl Fn(&[f64], f64) -> Result<f64>,
    ) -> Result<Solution> {
        if self.0.values.len() < parameters.len() {
            return Err(Error::input("a fit of two parameters needs at least two lags"));
        }
        let residuals = |p: &[f64]| self.residuals(|lag| model(p, lag));
        LeastSquares::default().minimize(parameters, residuals, |_, _| {})?.converged()
    }

    fn residuals(&self, model: impl Fn(f64) -> Result<f64>) -> Result<Vec<f64>> {
        let points = self.lags().into_iter().zip(self.values());
        points.map(|(lag, value)| Ok(OBJECTIVE_SCALE.sqrt() * (model(lag)? - value))).collect()
    }

    /// Writes a JSON file that [`load`](Self::load) reads back exactly.
    ///
    /// # Errors
    ///
    /// If the file cannot be written. An earlier file is then left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        storage::save(&self.0, path.as_ref())
    }

    /// Reads a file written by [`save`](Self::save).
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is of another kind or version, or holds impossible values.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        super::load_checked(path.as_ref(), Self::checked)
    }
}
