//! Smiles from simulation, with standard errors.

use std::ops::Range;

use super::block::Outcome;
use super::run::Run;
use super::scheme::PathRange;
use super::setup::Design;
use super::tally::{Series, Tally};
use crate::error::{Error, Result, check};
use crate::model::AffineModel;
use crate::numerics::{Estimate, normal_cdf};
use crate::pricing::Smile;
use crate::pricing::black::{self, check_log_strike};

/// The control variates of a smile with variance reduction.
const CONTROLS: usize = 3;

/// One expiry's simulated prices and implied volatilities.
///
/// The prices are the scheme's own. S is not quite a martingale in it, so the implied vols are
/// taken against the simulated [`forward`](Self::forward): puts and calls then give one smile.
#[derive(Clone, Debug, PartialEq)]
pub struct SimulatedSmile {
    expiry: f64,
    forward: Estimate,
    points: Vec<SimulatedPoint>,
    /// The paths behind it. An extrapolated smile has none.
    source: Option<Source>,
}

#[derive(Clone, Debug, PartialEq)]
struct Source {
    design: Design,
    /// Numbers that tell one model and estimator from another.
    signature: Vec<f64>,
    ranges: Vec<Range<usize>>,
    controls: usize,
    /// The controls, the forward, and then each strike.
    tally: Tally,
}

/// One strike of a [`SimulatedSmile`], for a forward of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulatedPoint {
    /// k = log(K/F).
    pub log_strike: f64,
    /// The price of the put for k < 0, and of the call otherwise.
    pub otm_price: Estimate,
    /// The implied volatility, or `None` where the price is within two standard errors of zero.
    pub implied_vol: Option<Estimate>,
}

impl SimulatedSmile {
    pub(super) fn simulate(
        range: &PathRange,
        model: &AffineModel,
        expiry: f64,
        log_strikes: &[f64],
        reduced: bool,
    ) -> Result<Self> {
        let strike =
            |&k: &f64| Ok((check_log_strike(k)?, k.exp(), if k < 0.0 { -1.0 } else { 1.0 }));
        let strikes = log_strikes.iter().map(strike).collect::<Result<Vec<(f64, f64, f64)>>>()?;
        let run = Run::new(range, model, expiry)?;
        let (setup, rho) = (&run.setup, model.rho());
        let plain = |outcome: &Outcome, lanes: Range<usize>| {
            let prices: Vec<f64> =
                lanes.map(|lane| outcome.terminal(setup, lane).log_price.exp()).collect();
            let mut samples = Vec::with_capacity(prices.len() * (1 + strikes.len()));
            samples.extend(&prices);
            for (_, strike, sign) in &strikes {
                samples.extend(prices.iter().map(|price| f64::max(sign * (price - strike), 0.0)));
            }
            Ok(samples)
        };
        // Given the variance's path, X is normal and the option has Black's price.
        let conditional = |outcome: &Outcome, lanes: Range<usize>| {
            let law = |l: usize| {
                let (w, shock) = (outcome.integrated[l], outcome.shock[l]);
                let log_forward = rho * shock - 0.5 * rho * rho * w;
                (log_forward, log_forward.exp(), ((1.0 - rho * rho) * w).sqrt())
            };
            let laws: Vec<(f64, f64, f64)> = lanes.clone().map(law).collect();
            let mut samples = Vec::with_capacity(laws.len() * (CONTROLS + 1 + strikes.len()));
            samples.extend(lanes.clone().map(|l| outcome.shock[l]));
            samples.extend(
                lanes.clone().map(|l| outcome.shock[l].powi(2) - outcome.shock_variance[l]),
            );
            samples.extend(lanes.map(|l| outcome.innovation[l]));
            samples.extend(laws.iter().map(|law| law.1));
            for (k, strike, sign) in &strikes {
                samples.extend(laws.iter().map(|&(log_forward, forward, deviation)| {
                    let time_value = if forward > 1e-100 {
                        forward * black::otm_price(k - log_forward, deviation)
                    } else {
                        0.0
                    };
                    f64::max(sign * (forward - strike), 0.0) + time_value
                }));
            }
            Ok(samples)
        };
        let tally = if reduced {
            run.tally(false, CONTROLS + 1, conditional)?
        } else {
            run.tally(false, 1, plain)?
        };
        let sums = [&setup.curve, &setup.lags].map(|values| values.iter().sum());
        let signature = vec![rho, setup.draw_variances[0], sums[0], sums[1], reduced.into()];
        let controls = if reduced { CONTROLS } else { 0 };
        Self::from_source(
            expiry,
            log_strikes,
            Source {
                design: range.design,
                signature,
                ranges: vec![range.paths.clone()],
                controls,
                tally,
            },
        )
    }

    fn from_source(expiry: f64, log_strikes: &[f64], source: Source) -> Result<Self> {
        let Source { controls, ref tally, .. } = source;
        let forward = tally.estimate(&tally.series()[controls], controls)?;
        let point = |(&log_strike, payoff): (&f64, &Series)| {
            let otm_price = tally.estimate(payoff, controls)?;
            let (k, sign) =
                (log_strike - forward.value.ln(), if log_strike < 0.0 { -1.0 } else { 1.0 });
            let time_value = otm_price.value / forward.value - f64::max(-sign * k.exp_m1(), 0.0);
            let mut implied_vol = None;
            if let Some(deviation) = black::implied_deviation(k, time_value)
                .filter(|_| time_value > 2.0 * otm_price.std_error)
            {
                // The vol moves with the price of the option hedged by Black's delta.
                let delta = sign * normal_cdf(sign * (0.5 * deviation - k / deviation));
                let hedged = tally.estimate(&tally.less(payoff, delta, controls), controls)?;
                let vega = forward.value * black::vega(k, deviation) * expiry.sqrt();
                implied_vol = Some(Estimate {
                    value: deviation / expiry.sqrt(),
                    std_error: hedged.std_error / vega,
                });
            }
            Ok(SimulatedPoint { log_strike, otm_price, implied_vol })
        };
        let points = log_strikes
            .iter()
            .zip(&tally.series()[controls + 1..])
            .map(point)
            .collect::<Result<_>>()?;
        Ok(Self { expiry, forward, points, source: Some(source) })
    }

    /// Years to expiry.
    pub fn expiry(&self) -> f64 {
        self.expiry
    }

    /// The mean of S. It tends to 1 as the steps shrink.
    pub fn forward(&self) -> Estimate {
        self.forward
    }

    /// Every strike, with or without an implied vol.
    pub fn points(&self) -> &[SimulatedPoint] {
        &self.points
    }

    /// The log-strikes.
    pub fn log_strikes(&self) -> Vec<f64> {
        self.points.iter().map(|point| point.log_strike).collect()
    }

    /// The out-of-the-money prices.
    pub fn otm_prices(&self) -> Vec<Estimate> {
        self.points.iter().map(|point| point.otm_price).collect()
    }

    /// The implied volatilities.
    ///
    /// # Errors
    ///
    /// A strike that too few paths reached. [`points`](Self::points) still has the others.
    pub fn vols(&self) -> Result<Vec<Estimate>> {
        let vol = |SimulatedPoint { log_strike, otm_price, implied_vol }: &SimulatedPoint| {
            let reason =
                format!("at log-strike {log_strike} the price is {otm_price}; take more paths");
            implied_vol.ok_or_else(|| Error::numerical("the simulation", reason))
        };
        self.points.iter().map(vol).collect()
    }

    /// This smile's implied volatilities less those of `reference`.
    ///
    /// # Errors
    ///
    /// The smiles have different strikes, or one lacks an implied vol.
    pub fn minus(&self, reference: &Smile) -> Result<Vec<Estimate>> {
        check::same_strikes(&self.log_strikes(), &reference.log_strikes())?;
        let less = |(own, other): (Estimate, f64)| Estimate { value: own.value - other, ..own };
        Ok(self.vols()?.into_iter().zip(reference.vols()?).map(less).collect())
    }

    /// The smile from the paths of both, which are disjoint ranges of one simulation.
    ///
    /// # Errors
    ///
    /// The smiles differ in anything but their paths, or share a path.
    pub fn merge(&self, other: &Self) -> Result<Self> {
        let (own, other) = self.sources(other)?;
        if own.design != other.design || own.signature != other.signature {
            return Err(Error::input("only ranges of one simulation, of one model, can be merged"));
        }
        if own
            .ranges
            .iter()
            .any(|a| other.ranges.iter().any(|b| a.start < b.end && b.start < a.end))
        {
            return Err(Error::input("the path ranges overlap, so some paths would count twice"));
        }
        let mut merged = own.clone();
        merged.ranges.extend_from_slice(&other.ranges);
        merged.tally.merge(other.tally.clone());
        Self::from_source(self.expiry, &self.log_strikes(), merged)
    }

    /// Richardson extrapolation, 2S₂ₙ − Sₙ, of the prices and of the implied vols. Runs with
    /// different steps are independent even with one seed.
    ///
    /// # Errors
    ///
    /// `fine` is not the same scheme with twice the steps, at the same strikes and expiry.
    pub fn richardson(coarse: &Self, fine: &Self) -> Result<Self> {
        let (a, b) = coarse.sources(fine)?;
        if a.design.hybrid != b.design.hybrid || 2 * a.design.steps != b.design.steps {
            return Err(Error::input(
                "extrapolation needs one scheme with n steps and with 2n, in that order",
            ));
        }
        let point = |(a, b): (&SimulatedPoint, &SimulatedPoint)| SimulatedPoint {
            log_strike: a.log_strike,
            otm_price: Estimate::richardson(a.otm_price, b.otm_price),
            implied_vol: a.implied_vol.zip(b.implied_vol).map(|(a, b)| Estimate::richardson(a, b)),
        };
        Ok(Self {
            expiry: fine.expiry,
            forward: Estimate::richardson(coarse.forward, fine.forward),
            points: coarse.points.iter().zip(&fine.points).map(point).collect(),
            source: None,
        })
    }

    fn sources<'a>(&'a self, other: &'a Self) -> Result<(&'a Source, &'a Source)> {
        check::same_strikes(&self.log_strikes(), &other.log_strikes())?;
        if self.expiry != other.expiry {
            return Err(Error::input("the smiles have different expiries"));
        }
        let both = self.source.as_ref().zip(other.source.as_ref());
        both.ok_or_else(|| Error::input("an extrapolated smile cannot be combined again"))
    }
}
