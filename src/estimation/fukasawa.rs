//! Variance and gamma swaps from quoted smiles, by Fukasawa's formulas.

use super::swap_curve::Contents;
use super::{BidMidAsk, QuoteSlice, Quotes, SkippedExpiry, SwapCurve, SwapRow};
use crate::error::{Error, Result};
use crate::numerics::qags::Qags;
use crate::numerics::special::quick_normal_cdf;
use crate::numerics::stineman::Stineman;

/// Fewer points give the smile no curvature.
const LEAST_QUOTES: usize = 3;

/// The defaults of R's `integrate`: both tolerances are 2⁻¹³.
const LECTURE_QUADRATURE: Qags =
    Qags { absolute: 1.0 / 8192.0, relative: 1.0 / 8192.0, max_intervals: 100 };

/// Fukasawa's estimates of variance and gamma swaps, and the choice of how to integrate them.
///
/// # Formula
///
/// Each swap is an average of the implied variance,
///
/// ∫₀¹ σ² dy with y = N(−k/(σ√T) ∓ σ√T/2),
///
/// with the minus sign for the variance swap and the plus sign for the gamma swap. Between the
/// quotes σ² is Stineman's interpolant in y. Beyond them it is flat, which understates a swap
/// whose smile goes on rising.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// // On a flat smile both swaps are the implied variance.
/// let (bid, ask) = (Some(0.19), Some(0.21));
/// let quote = |strike| Quote { expiry: 1.0, strike, forward: 100.0, bid, ask };
/// let swaps = Fukasawa::Accurate.swaps(&Quotes::new([80.0, 100.0, 120.0].map(quote))?)?;
/// assert!((swaps.variance_swaps()[0] - 0.04).abs() < 1e-15);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Fukasawa {
    /// Integrates the interpolant in closed form.
    #[default]
    Accurate,
    /// Integrates σ²T as R's `integrate` does by default, which gives the lecture's digits. Its
    /// absolute tolerance of 2⁻¹³ is as large as σ²T itself at short expiries, so swaps can be off
    /// by some tenths of a percent, and their difference by far more.
    Lecture,
}

#[derive(Clone, Copy)]
enum Swap {
    Variance,
    Gamma,
}

impl Fukasawa {
    /// The bid, mid and ask swaps of every expiry with at least three usable quotes. The other
    /// expiries are listed in [`SwapCurve::skipped`].
    ///
    /// # Errors
    ///
    /// If no expiry has three usable quotes, or the lecture's quadrature does not converge.
    pub fn swaps(self, quotes: &Quotes) -> Result<SwapCurve> {
        let (mut rows, mut skipped) = (Vec::new(), Vec::new());
        let mut slices = quotes.slices().into_iter().peekable();
        for expiry in quotes.expiries() {
            match slices.next_if(|slice| slice.expiry == expiry) {
                Some(slice) if slice.mids.len() >= LEAST_QUOTES => rows.push(self.row(&slice)?),
                thin => {
                    let quotes = thin.map_or(0, |slice| slice.mids.len());
                    skipped.push(SkippedExpiry { expiry, quotes, needed: LEAST_QUOTES });
                }
            }
        }
        if rows.is_empty() {
            return Err(Error::input(format!(
                "no expiry has the {LEAST_QUOTES} usable quotes that a swap needs ({})",
                quotes.report()
            )));
        }
        SwapCurve::checked(Contents { synthetic: quotes.is_synthetic(), rows, skipped })
    }

    fn row(self, slice: &QuoteSlice) -> Result<SwapRow> {
        let estimate = |swap: Swap| -> Result<BidMidAsk> {
            let side = |vols: &[f64]| -> Result<f64> {
                Ok(self.average(&total_variance_in_y(slice, vols, swap))? / slice.expiry)
            };
            Ok(BidMidAsk {
                bid: side(&slice.bids)?,
                mid: side(&slice.mids)?,
                ask: side(&slice.asks)?,
            })
        };
        Ok(SwapRow {
            expiry: slice.expiry,
            quotes: slice.mids.len(),
            variance: estimate(Swap::Variance)?,
            gamma: estimate(Swap::Gamma)?,
        })
    }

    /// The integral over (0, 1), with flat wings.
    fn average(self, curve: &Stineman) -> Result<f64> {
        let [(first, left), (last, right)] = curve.ends();
        let quoted = match self {
            Self::Accurate => curve.integral(),
            Self::Lecture => LECTURE_QUADRATURE.integrate(first, last, |y| Ok(curve.at(y)))?,
        };
        Ok(first * left + quoted + (1.0 - last) * right)
    }
}

/// σ²T against y = N(z), through the quotes of one side.
fn total_variance_in_y(slice: &QuoteSlice, vols: &[f64], swap: Swap) -> Stineman {
    let shift: f64 = match swap {
        Swap::Variance => -0.5,
        Swap::Gamma => 0.5,
    };
    let root_expiry = slice.expiry.sqrt();
    let in_z = |(k, vol): (&f64, &f64)| {
        let deviation = vol * root_expiry;
        (-k / deviation + shift * deviation, deviation * deviation)
    };
    // Without arbitrage z falls as the strike rises, but quotes do not always keep to that.
    let mut quotes: Vec<(f64, f64)> = slice.log_strikes.iter().zip(vols).rev().map(in_z).collect();
    quotes.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut points: Vec<(f64, f64)> = Vec::with_capacity(quotes.len());
    for (z, variance) in quotes {
        let y = quick_normal_cdf(z);
        // Far in the wings y rounds to 0 or 1. Of the quotes that tie there, only the one nearest
        // the money borders an interval with any weight.
        match points.last_mut().filter(|last| y - last.0 <= Stineman::LEAST_GAP) {
            None => points.push((y, variance)),
            Some(tied) if z < 0.0 => tied.1 = variance,
            Some(_) => {}
        }
    }
    Stineman::new(points)
}
