//! Seeded stand-ins for market data, for when the real files are not at hand.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};

use super::{Date, Quote, Quotes, Series};
use crate::error::Result;
use crate::model::{AffineModel, ForwardCurve, RoughHeston};
use crate::numerics::{geomspace, linspace};
use crate::pricing::CharacteristicFunction;

const MODEL: RoughHeston = RoughHeston { hurst: 0.2, nu: 0.45, rho: -0.7, lambda: 1.0 };
const SPOT: f64 = 4000.0;
const CARRY: f64 = 0.03;
const STRIKE_STEP: f64 = 5.0;
/// An option worth less than this, in index points, has no bid.
const LEAST_BID: f64 = 0.05;

/// The median daily variance: 13% a year.
const DAILY_VARIANCE: f64 = 0.13 * 0.13 / 252.0;
/// Log-variance is a sum of independent AR(1) factors, each given by its memory in days and its
/// standard deviation. Equal weight on a geometric ladder of memories is what makes it rough.
const FACTORS: [(f64, f64); 5] =
    [(0.5, 0.5), (4.0, 0.4), (20.0, 0.45), (100.0, 0.45), (500.0, 0.45)];

impl Quotes {
    /// An invented day that looks like SPX: 48 expiries from a day to five years, with up to 41
    /// strikes each.
    ///
    /// The smiles are those of rough Heston with H = 0.2, ν = 0.45, ρ = −0.7, λ = 1 and
    /// ξ(t) = 0.05 − 0.025 e⁻ᵗ. Spreads widen in the wings, the cheapest options have no bid, and
    /// `seed` moves each mid by up to a quarter of its spread.
    ///
    /// # Errors
    ///
    /// Only if the model cannot be priced, which does not depend on `seed`.
    pub fn synthetic(seed: u64) -> Result<Self> {
        let model = MODEL.with_curve(ForwardCurve::from_fn(|t| 0.05 - 0.025 * (-t).exp()))?;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut rows = Vec::new();
        let mut days = 0.0;
        for ideal in geomspace(1.0, 1826.0, 48) {
            days = ideal.round().max(days + 1.0);
            rows.extend(quote_expiry(&model, days / 365.25, &mut rng)?);
        }
        Ok(Self::new(rows)?.into_synthetic())
    }
}

fn quote_expiry(model: &AffineModel, expiry: f64, rng: &mut ChaCha8Rng) -> Result<Vec<Quote>> {
    let forward = SPOT * (CARRY * expiry).exp();
    let width = 0.2 * expiry.sqrt();
    // From seven widths below the forward to two above it, densest at the money.
    let listed = |t: f64| (forward * (width * t.sinh()).exp() / STRIKE_STEP).round() * STRIKE_STEP;
    let mut strikes: Vec<f64> = linspace(-2.65, 1.45, 41).into_iter().map(listed).collect();
    strikes.dedup();
    let log_strikes: Vec<f64> = strikes.iter().map(|strike| (strike / forward).ln()).collect();

    let smile = model.smile(expiry, &log_strikes)?;
    let mut quotes = Vec::with_capacity(strikes.len());
    for (&strike, point) in strikes.iter().zip(smile.points()) {
        let half_spread = 0.005 + 0.002 * (point.log_strike / width).powi(2);
        let noise: f64 = rng.random_range(-0.5..0.5);
        let side =
            |sign: f64| point.implied_vol.map(|vol| vol * (1.0 + (noise + sign) * half_spread));
        let bid = side(-1.0).filter(|_| point.otm_price * forward >= LEAST_BID);
        quotes.push(Quote { expiry, strike, forward, bid, ask: side(1.0) });
    }
    Ok(quotes)
}

impl Series {
    /// An invented daily realized variance, on the weekdays from 2000 to June 2022. It is
    /// log-normal and rough, with about the level and the memory of an equity index's.
    ///
    /// The values depend on `seed` alone; `name` is only a label.
    ///
    /// # Errors
    ///
    /// None for any name or seed. The result has the type of a series read from a file.
    pub fn synthetic(name: impl Into<String>, seed: u64) -> Result<Self> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut normal = || -> f64 { StandardNormal.sample(&mut rng) };
        let mut states = FACTORS.map(|(_, deviation)| deviation * normal());
        let days = Date::new(2000, 1, 3)?.unix_days()..=Date::new(2022, 6, 28)?.unix_days();
        let mut observations = Vec::new();
        // Day 0 was a Thursday.
        for day in days.filter(|day| (day + 3) % 7 < 5) {
            for (state, (memory, deviation)) in states.iter_mut().zip(FACTORS) {
                let kept = (-1.0 / memory).exp();
                *state = kept * *state + deviation * (1.0 - kept * kept).sqrt() * normal();
            }
            let variance = DAILY_VARIANCE * states.iter().sum::<f64>().exp();
            observations.push((Date::from_unix_days(day)?, Some(variance)));
        }
        Ok(Self::new(name, observations)?.into_synthetic())
    }
}
