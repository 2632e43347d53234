//! The term structure of variance and gamma swaps on one day.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Compact, Error, Result, check};
use crate::storage::{self, Stored};

/// One value estimated three times: from the bid, the mid and the ask volatilities.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct BidMidAsk {
    /// From the bids.
    pub bid: f64,
    /// From the mid volatilities.
    pub mid: f64,
    /// From the asks.
    pub ask: f64,
}

impl BidMidAsk {
    /// A value with no spread.
    pub fn exact(value: f64) -> Self {
        Self { bid: value, mid: value, ask: value }
    }
}

/// The swaps of one expiry, in annual variance.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct SwapRow {
    /// The time to expiry, in years.
    pub expiry: f64,
    /// The number of option quotes behind the estimates; 0 if they come from elsewhere.
    pub quotes: usize,
    /// The variance swap, −2 E\[X\]/T with X = log(S_T/F).
    pub variance: BidMidAsk,
    /// The gamma swap, 2 E\[X exp(X)\]/T.
    pub gamma: BidMidAsk,
}

impl SwapRow {
    fn validate(&self) -> Result<()> {
        check::positive("expiry", self.expiry)?;
        for (name, BidMidAsk { bid, mid, ask }) in
            [("variance", self.variance), ("gamma", self.gamma)]
        {
            for value in [bid, mid, ask] {
                check::positive(name, value)?;
            }
        }
        check::positive("variance × expiry", self.variance.mid * self.expiry)?;
        check::positive("gamma / variance", self.gamma.mid / self.variance.mid).map(drop)
    }
}

/// An expiry with too few usable quotes for an estimate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SkippedExpiry {
    /// The time to expiry, in years.
    pub expiry: f64,
    /// The usable quotes that it has.
    pub quotes: usize,
    /// The least number for an estimate.
    pub needed: usize,
}

impl fmt::Display for SkippedExpiry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { expiry, quotes, needed } = *self;
        let expiry = Compact(expiry);
        write!(f, "expiry {expiry} has too few usable quotes: {quotes} of the {needed} needed")
    }
}

/// Variance and gamma swaps by expiry, from [`Fukasawa::swaps`](super::Fukasawa::swaps) or from
/// numbers of your own.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// let (variance, gamma) = (BidMidAsk::exact(0.04), BidMidAsk::exact(0.03));
/// let swaps = SwapCurve::new([SwapRow { expiry: 1.0, quotes: 0, variance, gamma }])?;
/// assert!((swaps.normalized_leverage()[0] + 0.25).abs() < 1e-15);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SwapCurve(Contents);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Contents {
    pub synthetic: bool,
    pub rows: Vec<SwapRow>,
    pub skipped: Vec<SkippedExpiry>,
}

impl Stored for Contents {
    const FORMAT: &'static str = "affine-vol swap curve";
    const VERSION: u32 = 1;
}

impl SwapCurve {
    /// Checks the rows and sorts them by expiry.
    ///
    /// # Errors
    ///
    /// If there are no rows, two have the same expiry, or a number is not positive and finite.
    pub fn new(rows: impl IntoIterator<Item = SwapRow>) -> Result<Self> {
        let rows = rows.into_iter().collect();
        Self::checked(Contents { synthetic: false, rows, skipped: Vec::new() })
    }

    pub(super) fn checked(mut contents: Contents) -> Result<Self> {
        let rows = &mut contents.rows;
        if rows.is_empty() {
            return Err(Error::input("a swap curve needs at least one expiry"));
        }
        for row in rows.iter() {
            row.validate().map_err(|error| {
                Error::input(format!("the swaps at expiry {}: {error}", Compact(row.expiry)))
            })?;
        }
        rows.sort_by(|a, b| a.expiry.total_cmp(&b.expiry));
        if let Some(pair) = rows.windows(2).find(|pair| pair[0].expiry == pair[1].expiry) {
            let expiry = Compact(pair[0].expiry);
            return Err(Error::input(format!("expiry {expiry} is in the swap curve twice")));
        }
        for skipped in &contents.skipped {
            check::positive("expiry", skipped.expiry)?;
        }
        Ok(Self(contents))
    }

    /// One row for each expiry, shortest first.
    pub fn rows(&self) -> &[SwapRow] {
        &self.0.rows
    }

    /// The expiries that were quoted too thinly for an estimate.
    pub fn skipped(&self) -> &[SkippedExpiry] {
        &self.0.skipped
    }

    /// Whether the swaps were estimated from synthetic quotes.
    pub fn is_synthetic(&self) -> bool {
        self.0.synthetic
    }

    /// The expiries, in years.
    pub fn expiries(&self) -> Vec<f64> {
        self.column(|row| row.expiry)
    }

    /// The mid variance swaps, in annual variance.
    pub fn variance_swaps(&self) -> Vec<f64> {
        self.column(|row| row.variance.mid)
    }

    /// The mid gamma swaps, in annual variance.
    pub fn gamma_swaps(&self) -> Vec<f64> {
        self.column(|row| row.gamma.mid)
    }

    /// The mid leverage swaps: gamma swap less variance swap.
    pub fn leverage_swaps(&self) -> Vec<f64> {
        self.column(|row| row.gamma.mid - row.variance.mid)
    }

    /// The mid leverage swaps as fractions of the variance swaps: gamma/variance − 1.
    pub fn normalized_leverage(&self) -> Vec<f64> {
        self.column(|row| row.gamma.mid / row.variance.mid - 1.0)
    }

    fn column(&self, value: impl Fn(&SwapRow) -> f64) -> Vec<f64> {
        self.rows().iter().map(value).collect()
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
    /// If the file cannot be read, is of another kind or version, or holds rows that
    /// [`new`](Self::new) would refuse.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        super::load_checked(path.as_ref(), Self::checked)
    }
}
