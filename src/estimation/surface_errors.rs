//! How far a model's smiles are from a day's quotes.

use serde::{Deserialize, Serialize};

use super::QuoteSlice;
use crate::error::Result;
use crate::numerics::parallel;
use crate::pricing::black::implied_deviation;
use crate::pricing::{CharacteristicFunction, SmilePoint};
use crate::riccati::SolvedModel;

/// A model's implied vols less the mid quotes, without weights.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SurfaceErrors {
    /// The root mean square over all quotes used.
    pub rms: f64,
    /// The quotes used.
    pub quotes: usize,
    /// The usable quotes that the ranges of strikes and expiries left out.
    pub out_of_range: usize,
    /// The quotes at which the model's vol missed its tolerance, usually because the price
    /// underflows. Each counts with the highest vol that the bound on its price allows.
    pub unresolved: usize,
    /// By rising expiry.
    pub by_expiry: Vec<ExpiryErrors>,
}

/// One expiry's part of [`SurfaceErrors`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExpiryErrors {
    /// Years to expiry.
    pub expiry: f64,
    /// The quotes used.
    pub quotes: usize,
    /// The root mean square error.
    pub rms: f64,
    /// The mean error: positive where the model is too high.
    pub bias: f64,
    /// The largest absolute error.
    pub worst: f64,
    /// The fraction of the model's vols that lie between bid and ask.
    pub within_spread: f64,
}

/// The model's smile at each slice's strikes.
pub(super) fn smiles(model: &SolvedModel, slices: &[QuoteSlice]) -> Result<Vec<Vec<SmilePoint>>> {
    parallel::try_map(slices.len(), |i| {
        Ok(model.smile(slices[i].expiry, &slices[i].log_strikes)?.points().to_vec())
    })
}

/// The implied vol, or an upper bound on it where it is not resolved. A fit is thereby neither
/// stopped by such a strike nor rewarded for losing it.
pub(super) fn vol_or_bound(point: &SmilePoint, expiry: f64) -> f64 {
    point.implied_vol.unwrap_or_else(|| {
        let highest = (point.otm_price + point.price_error)
            .clamp(1e-300, 0.99 * point.log_strike.min(0.0).exp());
        implied_deviation(point.log_strike, highest).unwrap_or(0.0) / expiry.sqrt()
    })
}

impl SurfaceErrors {
    pub(super) fn new(
        model: &SolvedModel,
        slices: &[QuoteSlice],
        out_of_range: usize,
    ) -> Result<Self> {
        let smiles = smiles(model, slices)?;
        let summarise = |(slice, smile): (&QuoteSlice, &Vec<SmilePoint>)| {
            let vols: Vec<f64> =
                smile.iter().map(|point| vol_or_bound(point, slice.expiry)).collect();
            let mean = |term: &dyn Fn(usize) -> f64| {
                (0..vols.len()).map(term).sum::<f64>() / vols.len() as f64
            };
            let error = |i: usize| vols[i] - slice.mids[i];
            ExpiryErrors {
                expiry: slice.expiry,
                quotes: vols.len(),
                rms: mean(&|i| error(i).powi(2)).sqrt(),
                bias: mean(&error),
                worst: (0..vols.len()).map(|i| error(i).abs()).fold(0.0, f64::max),
                within_spread: mean(&|i| (slice.bids[i]..=slice.asks[i]).contains(&vols[i]).into()),
            }
        };
        let by_expiry: Vec<ExpiryErrors> = slices.iter().zip(&smiles).map(summarise).collect();
        let quotes = by_expiry.iter().map(|errors| errors.quotes).sum();
        let squares: f64 =
            by_expiry.iter().map(|errors| errors.quotes as f64 * errors.rms.powi(2)).sum();
        let unresolved =
            smiles.iter().flatten().filter(|point| point.implied_vol.is_none()).count();
        Ok(Self {
            rms: (squares / quotes as f64).sqrt(),
            quotes,
            out_of_range,
            unresolved,
            by_expiry,
        })
    }
}
