//! The fit of rough Heston to all the quotes of a day.

use std::ops::RangeInclusive;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::surface_errors::{SurfaceErrors, smiles, vol_or_bound};
use super::{FitReport, QuoteSlice, Quotes, load_checked};
use crate::error::{Error, Result};
use crate::model::{AffineModel, ForwardCurve, RoughHeston};
use crate::numerics::least_squares::{LeastSquares, Parameter};
use crate::numerics::progress::Progress;
use crate::pricing::black::vega;
use crate::riccati::Solver;
use crate::storage::{self, Stored};

/// The solver's tolerance in the last stage of a fit, and in the errors reported.
const TOLERANCE: f64 = 1e-8;

/// A parameter of [`RoughHeston`], with the bounds that a fit keeps it in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelParameter {
    /// H, in \[0.001, 1\].
    Hurst,
    /// ν, in \[0.001, 20\].
    Nu,
    /// ρ, in \[−0.999, 0.999\].
    Rho,
    /// λ, in \[0, 100\].
    Lambda,
}

/// The weight of each quote's squared error in implied vol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// The same for all. The many far, short-dated puts then have the most say.
    Equal,
    /// One over the squared bid-ask spread, which counts as at least 0.001.
    #[default]
    Spread,
    /// The squared Black vega per unit of σ√T, which favours quotes near the money.
    Vega,
}

/// The settings of a fit of H, ν, ρ and λ to quotes, for a given forward variance curve.
///
/// # Formula
///
/// It minimises the weighted mean of (model vol − mid vol)², by Levenberg-Marquardt.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let quotes = Quotes::synthetic(1)?;
/// let curve = Fukasawa::default().swaps(&quotes)?.stepwise_curve()?.curve;
/// let fit = Calibration::classical().expiries(0.5..=1.0).fit(&quotes, &curve)?;
/// assert!(fit.parameters.hurst == 0.5 && fit.parameters.rho < 0.0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    start: RoughHeston,
    fixed: Vec<(ModelParameter, f64)>,
    weights: Weights,
    log_strikes: RangeInclusive<f64>,
    deviations: RangeInclusive<f64>,
    expiries: RangeInclusive<f64>,
}

impl Calibration {
    /// All four parameters from all usable quotes, starting at H = 0.2, ν = 0.4, ρ = −0.6, λ = 1.
    pub fn rough() -> Self {
        let all = f64::NEG_INFINITY..=f64::INFINITY;
        Self {
            start: RoughHeston { hurst: 0.2, nu: 0.4, rho: -0.6, lambda: 1.0 },
            fixed: Vec::new(),
            weights: Weights::default(),
            log_strikes: all.clone(),
            deviations: all.clone(),
            expiries: all,
        }
    }

    /// Classical Heston: the same with H held at ½.
    pub fn classical() -> Self {
        Self::rough().fix(ModelParameter::Hurst, 0.5)
    }

    /// Starts the search here.
    pub fn starting_at(self, start: RoughHeston) -> Self {
        Self { start, ..self }
    }

    /// Holds a parameter at `value`.
    pub fn fix(mut self, parameter: ModelParameter, value: f64) -> Self {
        self.fixed.push((parameter, value));
        self
    }

    /// Weights the quotes in this way.
    pub fn weights(self, weights: Weights) -> Self {
        Self { weights, ..self }
    }

    /// Uses only quotes with k = log(K/F) in this range.
    pub fn log_strikes(self, log_strikes: RangeInclusive<f64>) -> Self {
        Self { log_strikes, ..self }
    }

    /// Uses only quotes with k/(σ√T) in this range, where σ is the mid vol nearest the money.
    pub fn deviations(self, deviations: RangeInclusive<f64>) -> Self {
        Self { deviations, ..self }
    }

    /// Uses only expiries in this range, in years.
    pub fn expiries(self, expiries: RangeInclusive<f64>) -> Self {
        Self { expiries, ..self }
    }

    /// Runs the fit. One that takes more than two seconds shows its progress.
    ///
    /// # Errors
    ///
    /// No quote in range, a start outside the bounds or one that cannot be priced, or a search
    /// that ends without converging.
    pub fn fit(&self, quotes: &Quotes, curve: &ForwardCurve) -> Result<SurfaceFit> {
        let (slices, out_of_range) = self.select(quotes)?;
        let scales = self.scales(&slices);
        let model = |x: &[f64]| RoughHeston { hurst: x[0], nu: x[1], rho: x[2], lambda: x[3] };
        let progress = Progress::new();
        let search = |start: RoughHeston, tolerance: f64, settings: LeastSquares| {
            let residuals = |x: &[f64]| {
                let solved =
                    model(x).with_curve(curve.clone())?.solved_by(Solver::Accurate { tolerance });
                let errors = smiles(&solved, &slices)?.into_iter().zip(&slices).flat_map(
                    |(smile, slice)| {
                        smile
                            .into_iter()
                            .zip(&slice.mids)
                            .map(|(point, mid)| vol_or_bound(&point, slice.expiry) - mid)
                    },
                );
                Ok(errors.zip(&scales).map(|(error, scale)| error * scale).collect())
            };
            settings.minimize(&self.parameters(start), residuals, |iteration, objective| {
                progress.report(|elapsed| {
                    let (error, seconds) = (objective.sqrt(), elapsed.as_secs());
                    format!("fit to {tolerance:e}: step {iteration}, weighted error {error:.6}, {seconds} s")
                });
            })
        };
        // Most of the way is covered with cheap prices.
        let rough = LeastSquares {
            difference_step: 1e-3,
            objective_tolerance: 1e-4,
            step_tolerance: 1e-3,
            max_iterations: 100,
        };
        let fine = LeastSquares {
            difference_step: 1e-5,
            objective_tolerance: 1e-7,
            step_tolerance: 1e-8,
            ..rough
        };
        let first = search(self.start, 1e-5, rough)?;
        let mut last = search(model(&first.values), TOLERANCE, fine)?.converged()?;
        last.report.iterations += first.report.iterations;
        last.report.evaluations += first.report.evaluations;
        let parameters = model(&last.values);
        let errors = errors(&parameters.with_curve(curve.clone())?, &slices, out_of_range)?;
        Ok(SurfaceFit { parameters, report: last.report, errors })
    }

    /// The errors of any model at the quotes that this fit would use.
    ///
    /// # Errors
    ///
    /// No quote in range, or a model that cannot be priced.
    pub fn errors(&self, quotes: &Quotes, model: &AffineModel) -> Result<SurfaceErrors> {
        let (slices, out_of_range) = self.select(quotes)?;
        errors(model, &slices, out_of_range)
    }

    fn parameters(&self, start: RoughHeston) -> [Parameter; 4] {
        let mut parameters = [
            Parameter { name: "hurst", start: start.hurst, lower: 0.001, upper: 1.0 },
            Parameter { name: "nu", start: start.nu, lower: 0.001, upper: 20.0 },
            Parameter { name: "rho", start: start.rho, lower: -0.999, upper: 0.999 },
            Parameter { name: "lambda", start: start.lambda, lower: 0.0, upper: 100.0 },
        ];
        for &(parameter, value) in &self.fixed {
            let parameter = &mut parameters[parameter as usize];
            (parameter.start, parameter.lower, parameter.upper) = (value, value, value);
        }
        parameters
    }

    /// The quotes in range, and how many are not.
    fn select(&self, quotes: &Quotes) -> Result<(Vec<QuoteSlice>, usize)> {
        let (mut slices, mut out_of_range) = (quotes.slices(), 0);
        for slice in &mut slices {
            let by_distance = slice
                .log_strikes
                .iter()
                .zip(&slice.mids)
                .min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
            let deviation = by_distance.map_or(1.0, |(_, vol)| vol * slice.expiry.sqrt());
            let wanted = |k: &f64| {
                self.expiries.contains(&slice.expiry)
                    && self.log_strikes.contains(k)
                    && self.deviations.contains(&(k / deviation))
            };
            let kept: Vec<bool> = slice.log_strikes.iter().map(wanted).collect();
            for column in
                [&mut slice.log_strikes, &mut slice.bids, &mut slice.asks, &mut slice.mids]
            {
                *column = column
                    .iter()
                    .zip(&kept)
                    .filter(|(_, kept)| **kept)
                    .map(|(value, _)| *value)
                    .collect();
            }
            out_of_range += kept.len() - slice.mids.len();
        }
        slices.retain(|slice| !slice.mids.is_empty());
        if slices.is_empty() {
            return Err(Error::input(format!(
                "no two-sided quote lies in the chosen ranges; {out_of_range} lie outside"
            )));
        }
        Ok((slices, out_of_range))
    }

    /// The roots of the weights, which sum to 1.
    fn scales(&self, slices: &[QuoteSlice]) -> Vec<f64> {
        let scale = |slice: &QuoteSlice, i: usize| match self.weights {
            Weights::Equal => 1.0,
            Weights::Spread => (slice.asks[i] - slice.bids[i]).max(1e-3).recip(),
            Weights::Vega => {
                vega(slice.log_strikes[i], slice.mids[i] * slice.expiry.sqrt()).max(1e-100)
            }
        };
        let scales: Vec<f64> = slices
            .iter()
            .flat_map(|slice| (0..slice.mids.len()).map(move |i| scale(slice, i)))
            .collect();
        let norm = scales.iter().map(|scale| scale * scale).sum::<f64>().sqrt();
        scales.iter().map(|scale| scale / norm).collect()
    }
}

fn errors(
    model: &AffineModel,
    slices: &[QuoteSlice],
    out_of_range: usize,
) -> Result<SurfaceErrors> {
    SurfaceErrors::new(
        &model.solved_by(Solver::Accurate { tolerance: TOLERANCE }),
        slices,
        out_of_range,
    )
}

/// The result of a [`Calibration`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SurfaceFit {
    /// The best parameters found.
    pub parameters: RoughHeston,
    /// The weighted mean square error, why the search stopped, and the bounds it touched.
    pub report: FitReport,
    /// The errors that are left.
    pub errors: SurfaceErrors,
}

impl Stored for SurfaceFit {
    const FORMAT: &'static str = "affine-vol surface fit";
    const VERSION: u32 = 1;
}

impl SurfaceFit {
    /// Writes the fit as JSON. The curve is not part of it: save the
    /// [`SwapCurve`](super::SwapCurve) that it came from.
    ///
    /// # Errors
    ///
    /// The file cannot be written. An older one is then left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        storage::save(self, path.as_ref())
    }

    /// Reads a fit that [`save`](Self::save) wrote.
    ///
    /// # Errors
    ///
    /// A file that is missing, damaged, of another kind or from a newer release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load_checked(path.as_ref(), |fit: Self| {
            fit.parameters.with_curve(ForwardCurve::flat(0.0))?;
            fit.report.validate().map(|()| fit)
        })
    }
}
