//! Rough Heston fitted to the term structure of the normalized leverage swap.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::SwapCurve;
use crate::error::{Compact, Error, Result, check};
use crate::forest::NormalizedLeverage;
use crate::model::RoughHeston;
use crate::numerics::least_squares::{
    FitReport, LeastSquares, Parameter, Solution, sum_of_squares,
};
use crate::storage::{self, Stored};

/// The lecture divides each squared error by this power of the expiry.
const WEIGHT_POWER: f64 = 0.9;
/// The lecture multiplies its sum of squares by this.
const OBJECTIVE_SCALE: f64 = 1e6;

/// The rough Heston parameters that leverage swaps determine. They see ρ and ν only as a product.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct LeverageParameters {
    /// The Hurst exponent H in (0, 1].
    pub hurst: f64,
    /// The product ρν of the correlation and the volatility of variance.
    pub rho_nu: f64,
    /// The speed of mean reversion λ ≥ 0.
    pub lambda: f64,
}

impl LeverageParameters {
    /// The model's gamma/variance − 1 on a flat forward variance curve.
    ///
    /// # Formula
    ///
    /// L(T) = (ρν/λ′) (1 − E_{α,2}(−λ′T^α)), with α = H + ½ and λ′ = λ − ρν
    ///
    /// # Errors
    ///
    /// A negative `expiry`, or a parameter out of range.
    pub fn normalized_leverage(&self, expiry: f64) -> Result<f64> {
        self.formula()?.at(expiry)
    }

    fn formula(&self) -> Result<NormalizedLeverage> {
        NormalizedLeverage::new(self.hurst, self.rho_nu, self.lambda)
    }
}

/// The result of [`SwapCurve::fit_leverage`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeverageFit {
    /// The best parameters.
    pub parameters: LeverageParameters,
    /// The objective there, and how the search ended.
    pub report: FitReport,
}

impl Stored for LeverageFit {
    const FORMAT: &'static str = "affine-vol leverage fit";
    const VERSION: u32 = 1;
}

impl LeverageFit {
    /// The fitted model with the correlation `rho`, and ν = ρν/ρ. Every choice fits equally well.
    ///
    /// # Errors
    ///
    /// If `rho` is zero, outside \[−1, 1\], or opposite in sign to the fitted ρν.
    pub fn model(&self, rho: f64) -> Result<RoughHeston> {
        self.validate()?;
        let LeverageParameters { hurst, rho_nu, lambda } = self.parameters;
        let nu = rho_nu / check::rho(rho)?;
        let allowed = format!("away from 0, with the sign of rho_nu = {}", Compact(rho_nu));
        check::that(nu >= 0.0 && nu.is_finite(), "rho", rho, &allowed)?;
        // The quotient may be −0.
        Ok(RoughHeston { hurst, nu: nu.abs(), rho, lambda })
    }

    fn validate(&self) -> Result<()> {
        self.parameters.formula()?;
        self.report.validate()
    }

    /// Writes a JSON file that [`load`](Self::load) reads back exactly.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or the file cannot be written. An earlier file is then
    /// left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.validate()?;
        storage::save(self, path.as_ref())
    }

    /// Reads a file written by [`save`](Self::save).
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is of another kind or version, or holds impossible values.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        super::load_checked(path.as_ref(), |fit: Self| fit.validate().map(|()| fit))
    }
}

impl SwapCurve {
    /// How far the model's normalized leverage is from this curve's.
    ///
    /// # Formula
    ///
    /// 10⁶ Σ (L(T) − L̂(T))² / T^0.9 over the expiries
    ///
    /// # Errors
    ///
    /// A parameter out of range.
    pub fn leverage_objective(&self, parameters: LeverageParameters) -> Result<f64> {
        sum_of_squares(&self.leverage_residuals()(parameters)?)
    }

    /// [`fit_leverage_from`](Self::fit_leverage_from) the lecture's start: H = 0.05, ρν = −0.16
    /// and λ = 0.3.
    ///
    /// # Errors
    ///
    /// If there are fewer than three expiries, or the search does not converge.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    ///
    /// let swaps = Fukasawa::Accurate.swaps(&Quotes::synthetic(1)?)?;
    /// let model = swaps.fit_leverage()?.model(-0.7)?;
    /// assert!(model.hurst < 0.5);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn fit_leverage(&self) -> Result<LeverageFit> {
        self.fit_leverage_from(LeverageParameters { hurst: 0.05, rho_nu: -0.16, lambda: 0.3 })
    }

    /// Minimises the [`leverage_objective`](Self::leverage_objective) over H in \[0.0001, 1\],
    /// ρν in \[−10, 0\] and λ in \[0, 10\]. The report names any bound that is touched.
    ///
    /// # Errors
    ///
    /// If `start` is outside those bounds, there are fewer than three expiries, or the search does
    /// not converge.
    pub fn fit_leverage_from(&self, start: LeverageParameters) -> Result<LeverageFit> {
        let unknowns = [
            Parameter { name: "hurst", start: start.hurst, lower: 1e-4, upper: 1.0 },
            Parameter { name: "rho_nu", start: start.rho_nu, lower: -10.0, upper: 0.0 },
            Parameter { name: "lambda", start: start.lambda, lower: 0.0, upper: 10.0 },
        ];
        let expiries = self.rows().len();
        if expiries < unknowns.len() {
            return Err(Error::input(format!(
                "a fit of three parameters needs at least three expiries, not {expiries}"
            )));
        }
        let residuals = self.leverage_residuals();
        let named = |p: &[f64]| LeverageParameters { hurst: p[0], rho_nu: p[1], lambda: p[2] };
        let Solution { values, report } = LeastSquares::default()
            .minimize(&unknowns, |p| residuals(named(p)), |_, _| {})?
            .converged()?;
        Ok(LeverageFit { parameters: named(&values), report })
    }

    /// The weighted residuals, as a function of the parameters.
    fn leverage_residuals(&self) -> impl Fn(LeverageParameters) -> Result<Vec<f64>> {
        let weight = |expiry: f64| (OBJECTIVE_SCALE / expiry.powf(WEIGHT_POWER)).sqrt();
        let market = self.expiries().into_iter().zip(self.normalized_leverage());
        let terms: Vec<_> = market.map(|(t, estimate)| (t, estimate, weight(t))).collect();
        move |parameters| {
            let model = parameters.formula()?;
            terms
                .iter()
                .map(|&(t, estimate, weight)| Ok(weight * (model.at(t)? - estimate)))
                .collect()
        }
    }
}
