//! How the library's results become points of a figure, and show themselves in a notebook.

use super::{Figure, Points, Table};
use crate::estimation::{
    Autocorrelation, CurveFit, ExponentialFit, FitReport, LeverageFit, Quotes, RoughFit, Series,
    SurfaceErrors, SurfaceFit, SwapCurve,
};
use crate::numerics::Estimate;
use crate::pricing::{Density, Greeks, Smile, VarianceOptions, VixOptions};
use crate::simulation::{LogPriceSample, OrderFlowPath, SimulatedPath, SimulatedSmile};

impl Points {
    /// Simulated values at `x`, with their standard errors.
    pub fn from_estimates(x: &[f64], y: &[Estimate]) -> Self {
        Self::of_estimates(x.to_vec(), y.iter().copied().map(Some).collect())
    }

    fn of_estimates(x: Vec<f64>, y: Vec<Option<Estimate>>) -> Self {
        let errors = y.iter().map(|y| y.map_or(0.0, |y| y.std_error)).collect();
        Self::with_gaps(x, y.iter().map(|y| y.map(|y| y.value)).collect(), Some(errors))
    }
}

/// Implied vol against log-strike, with gaps where it is not resolved.
impl From<&Smile> for Points {
    fn from(smile: &Smile) -> Self {
        Self::with_gaps(
            smile.log_strikes(),
            smile.points().iter().map(|point| point.implied_vol).collect(),
            None,
        )
    }
}

/// Implied vol against log-strike, with standard errors.
impl From<&SimulatedSmile> for Points {
    fn from(smile: &SimulatedSmile) -> Self {
        Self::of_estimates(
            smile.log_strikes(),
            smile.points().iter().map(|point| point.implied_vol).collect(),
        )
    }
}

/// Implied vol against strike.
impl From<&VixOptions> for Points {
    fn from(options: &VixOptions) -> Self {
        Self::with_gaps(options.strikes.clone(), options.implied_vols.clone(), None)
    }
}

impl From<&Density> for Points {
    fn from(density: &Density) -> Self {
        (&density.x, &density.values).into()
    }
}

/// Autocorrelation against lag.
impl From<&Autocorrelation> for Points {
    fn from(sample: &Autocorrelation) -> Self {
        (sample.lags(), sample.values()).into()
    }
}

/// Gives each type the method that evcxr looks for, showing a figure or table that is not checked.
macro_rules! shows {
    ($($type:ty, $it:ident => $view:expr;)*) => {$(
        impl $type {
            /// Shows this in a notebook; evcxr calls it on the last value of a cell.
            pub fn evcxr_display(&self) {
                let $it = self;
                $view.evcxr_display();
            }
        }
    )*};
}

fn smile_figure(expiry: f64, points: Points) -> Figure {
    Figure::unchecked()
        .title(format!("Expiry {expiry:.4} years"))
        .axes("Log-strike k", "Implied volatility")
        .line_points("", points)
}

fn fit_table(parameters: &[(&str, f64)], report: &FitReport) -> Table {
    parameters.iter().fold(Table::unchecked().title(report.to_string()), |table, &(name, value)| {
        table.value(name, value)
    })
}

fn option_table(title: String, strikes: &[f64], calls: &[f64], puts: &[f64]) -> Table {
    Table::unchecked()
        .title(title)
        .column("Strike", strikes)
        .column("Call", calls)
        .column("Put", puts)
}

fn path_figure(times: &[f64], log_prices: &[f64], variances: &[f64]) -> Figure {
    let price = Figure::unchecked()
        .panel("Price")
        .axes("Time (years)", "Log-price X")
        .line("", (times, log_prices));
    price.panel("Variance").axes("Time (years)", "Variance V").line("", (times, variances))
}

shows! {
    Smile, smile => smile_figure(smile.expiry(), smile.into());
    SimulatedSmile, smile => smile_figure(smile.expiry(), smile.into());
    Density, density => Figure::unchecked().axes("Log-price x", "Density").line("", density);
    SimulatedPath, path => path_figure(path.times(), path.log_prices(), path.variances());
    OrderFlowPath, path => path_figure(&path.times, &path.log_price, &path.variance);
    Autocorrelation, sample => Figure::unchecked().axes("Lag", "Autocorrelation").points("", sample);
    LogPriceSample, sample => Table::unchecked().value("Horizon", sample.horizon).value("Paths", sample.values.len() as f64);
    Greeks, greeks => Table::unchecked()
        .value("Price", greeks.price)
        .value("Delta", greeks.delta)
        .value("Gamma", greeks.gamma)
        .value("Sensitivity to v₀", greeks.variance_sensitivity);
    VarianceOptions, options => option_table(format!("Variance swap {:.6}", options.swap), &options.strikes, &options.calls, &options.puts);
    VixOptions, options => option_table(format!("Future {:.6}", options.future), &options.strikes, &options.calls, &options.puts)
        .column("Implied vol", options.implied_vols.iter().copied());
    // Summaries only: single quotes and days are not ours to put in a stored notebook.
    Quotes, quotes => Table::unchecked()
        .title(quotes.report().to_string())
        .value("Expiries", quotes.expiries().len() as f64)
        .synthetic(quotes.is_synthetic());
    Series, series => Table::unchecked()
        .title(format!("{}: {}", series.name(), series.report()))
        .value("Days", series.len() as f64)
        .synthetic(series.is_synthetic());
    SwapCurve, swaps => Figure::unchecked()
        .axes("Expiry (years)", "Swap (annual variance)")
        .line_points("Variance swap", (swaps.expiries(), swaps.variance_swaps()))
        .line_points("Gamma swap", (swaps.expiries(), swaps.gamma_swaps()))
        .synthetic(swaps.is_synthetic());
    CurveFit, fit => fit.repairs.iter().fold(
        Table::unchecked().title(format!("{:?}", fit.curve)).value("Swaps repaired", fit.repairs.len() as f64),
        |table, repair| table.value(repair.to_string(), repair.repaired),
    );
    ExponentialFit, fit => fit_table(&[("ρ₀", fit.parameters.rho0), ("λ", fit.parameters.lambda)], &fit.report);
    RoughFit, fit => fit_table(&[("H", fit.parameters.hurst), ("Scale", fit.parameters.scale)], &fit.report);
    LeverageFit, fit => {
        let p = fit.parameters;
        fit_table(&[("H", p.hurst), ("ρν", p.rho_nu), ("λ", p.lambda)], &fit.report)
    };
    SurfaceFit, fit => {
        let p = fit.parameters;
        fit_table(&[("H", p.hurst), ("ν", p.nu), ("ρ", p.rho), ("λ", p.lambda), ("RMS error in vol", fit.errors.rms)], &fit.report)
    };
    SurfaceErrors, errors => Table::unchecked()
        .title(format!("RMS error {:.5} over {} quotes, {} of them unresolved", errors.rms, errors.quotes, errors.unresolved))
        .column("Expiry", errors.by_expiry.iter().map(|row| row.expiry))
        .column("Quotes", errors.by_expiry.iter().map(|row| row.quotes))
        .column("RMS", errors.by_expiry.iter().map(|row| row.rms))
        .column("Bias", errors.by_expiry.iter().map(|row| row.bias))
        .column("Worst", errors.by_expiry.iter().map(|row| row.worst))
        .column("Within the spread", errors.by_expiry.iter().map(|row| row.within_spread))
        .digits(3);
}
