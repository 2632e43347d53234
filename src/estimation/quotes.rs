//! One day's option quotes, in implied volatility.

use std::cmp::Ordering;
use std::fmt;

use crate::error::{Compact, Error, Result, check};

/// The bid and ask of one option, as Black implied volatilities (0.2 is 20%).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quote {
    /// The time to expiry, in years.
    pub expiry: f64,
    /// The strike.
    pub strike: f64,
    /// The forward price for this expiry.
    pub forward: f64,
    /// The bid, if there is one.
    pub bid: Option<f64>,
    /// The ask, if there is one.
    pub ask: Option<f64>,
}

impl Quote {
    /// k = log(strike / forward).
    pub fn log_strike(&self) -> f64 {
        (self.strike / self.forward).ln()
    }

    /// The mean of bid and ask, if there are both.
    pub fn mid(&self) -> Option<f64> {
        Some(f64::midpoint(self.bid?, self.ask?))
    }

    /// The error names the field at fault.
    pub(crate) fn validate(&self) -> Result<()> {
        check::positive("expiry", self.expiry)?;
        check::positive("strike", self.strike)?;
        check::positive("forward", self.forward)?;
        check::positive("strike / forward", self.strike / self.forward)?;
        for (name, vol) in [("bid", self.bid), ("ask", self.ask)] {
            if let Some(vol) = vol {
                check::non_negative(name, vol)?;
            }
        }
        Ok(())
    }

    /// Bid and ask, if there are both and they are not crossed.
    fn market(&self) -> Option<(f64, f64)> {
        self.bid.zip(self.ask).filter(|(bid, ask)| bid <= ask)
    }

    /// A total order: by option, and for one option the narrowest usable market first.
    fn order(&self, other: &Self) -> Ordering {
        let key = |quote: &Self| {
            let spread = quote.market().map_or(f64::INFINITY, |(bid, ask)| ask - bid);
            let [bid, ask] = [quote.bid, quote.ask].map(|vol| vol.unwrap_or(f64::INFINITY));
            [quote.expiry, quote.strike, spread, bid, ask, quote.forward]
        };
        // Validated quotes hold no NaN.
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }
}

/// One day's quotes: checked, sorted by expiry and strike, and one to an option.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// let quote =
///     Quote { expiry: 0.5, strike: 100.0, forward: 101.0, bid: Some(0.19), ask: Some(0.21) };
/// let quotes = Quotes::new([quote, quote, Quote { strike: 50.0, bid: None, ..quote }])?;
/// let report = quotes.report();
/// assert_eq!((report.usable, report.one_sided, report.duplicates), (1, 1, 1));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Quotes {
    rows: Vec<Quote>,
    report: QuoteReport,
    synthetic: bool,
}

/// What became of the rows that [`Quotes`] were made from. Each row is in exactly one of the
/// counts after `rows`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct QuoteReport {
    /// The rows given.
    pub rows: usize,
    /// Quotes with a bid no higher than their ask. The estimators use these.
    pub usable: usize,
    /// Quotes with only a bid or only an ask.
    pub one_sided: usize,
    /// Rows with neither a bid nor an ask.
    pub unquoted: usize,
    /// Quotes with a bid above their ask.
    pub crossed: usize,
    /// Rows identical to another.
    pub duplicates: usize,
    /// Rows that differ from the one kept for the same expiry and strike.
    pub conflicting: usize,
}

/// The usable quotes of one expiry, by increasing log-strike.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct QuoteSlice {
    /// The time to expiry, in years.
    pub expiry: f64,
    /// The forward. If the rows disagree it is that of the quote nearest the money.
    pub forward: f64,
    /// log(strike / forward), each quote with its own forward.
    pub log_strikes: Vec<f64>,
    /// The bid volatilities.
    pub bids: Vec<f64>,
    /// The ask volatilities.
    pub asks: Vec<f64>,
    /// The means of bid and ask.
    pub mids: Vec<f64>,
}

impl Quotes {
    /// Checks and sorts the rows. The result does not depend on their order.
    ///
    /// A volatility of zero means that side is not quoted. Of several rows for one expiry and
    /// strike, the one with the narrowest uncrossed market is kept. The
    /// [`report`](Self::report) accounts for every row.
    ///
    /// # Errors
    ///
    /// If there are no rows, an expiry, strike or forward is not positive, a volatility is
    /// negative, or any number is not finite.
    pub fn new(rows: impl IntoIterator<Item = Quote>) -> Result<Self> {
        let mut rows: Vec<Quote> = rows.into_iter().collect();
        if rows.is_empty() {
            return Err(Error::input("there are no quotes"));
        }
        for (index, row) in rows.iter_mut().enumerate() {
            row.validate().map_err(|error| {
                let (number, expiry, strike) =
                    (index + 1, Compact(row.expiry), Compact(row.strike));
                Error::input(format!("quote {number} (expiry {expiry}, strike {strike}): {error}"))
            })?;
            row.bid = row.bid.filter(|&vol| vol > 0.0);
            row.ask = row.ask.filter(|&vol| vol > 0.0);
        }
        rows.sort_unstable_by(Quote::order);

        let mut report = QuoteReport { rows: rows.len(), ..QuoteReport::default() };
        rows.dedup();
        report.duplicates = report.rows - rows.len();
        rows.dedup_by_key(|row| (row.expiry, row.strike));
        report.conflicting = report.rows - report.duplicates - rows.len();
        for row in &rows {
            match (row.bid, row.ask) {
                (Some(bid), Some(ask)) if bid <= ask => report.usable += 1,
                (Some(_), Some(_)) => report.crossed += 1,
                (None, None) => report.unquoted += 1,
                _ => report.one_sided += 1,
            }
        }
        Ok(Self { rows, report, synthetic: false })
    }

    pub(super) fn into_synthetic(self) -> Self {
        Self { synthetic: true, ..self }
    }

    /// One row for each expiry and strike, including one-sided and crossed quotes.
    pub fn rows(&self) -> &[Quote] {
        &self.rows
    }

    /// How many rows are usable, and why the others are not.
    pub fn report(&self) -> QuoteReport {
        self.report
    }

    /// Whether the quotes come from [`Quotes::synthetic`] and not from a market.
    pub fn is_synthetic(&self) -> bool {
        self.synthetic
    }

    /// The distinct expiries, increasing, including any without a usable quote.
    pub fn expiries(&self) -> Vec<f64> {
        self.by_expiry().map(|rows| rows[0].expiry).collect()
    }

    /// The usable quotes of each expiry that has some, shortest expiry first.
    pub fn slices(&self) -> Vec<QuoteSlice> {
        self.by_expiry().filter_map(QuoteSlice::of).collect()
    }

    fn by_expiry(&self) -> impl Iterator<Item = &[Quote]> {
        self.rows.chunk_by(|a, b| a.expiry == b.expiry)
    }
}

impl QuoteSlice {
    fn of(rows: &[Quote]) -> Option<Self> {
        let mut usable: Vec<(f64, (f64, f64), &Quote)> =
            rows.iter().filter_map(|row| Some((row.log_strike(), row.market()?, row))).collect();
        usable.sort_by(|a, b| a.0.total_cmp(&b.0));
        let &(_, _, central) = usable.iter().min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
        let (bids, asks): (Vec<f64>, Vec<f64>) = usable.iter().map(|quote| quote.1).unzip();
        Some(Self {
            expiry: central.expiry,
            forward: central.forward,
            log_strikes: usable.iter().map(|quote| quote.0).collect(),
            mids: bids.iter().zip(&asks).map(|(&bid, &ask)| f64::midpoint(bid, ask)).collect(),
            bids,
            asks,
        })
    }
}

impl QuoteReport {
    /// Whether no row was crossed, duplicate or conflicting. Strikes that lack a bid or an ask
    /// are normal in the wings, and do not count against this.
    pub fn is_clean(&self) -> bool {
        self.crossed + self.duplicates + self.conflicting == 0
    }
}

impl fmt::Display for QuoteReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        super::write_tally(
            f,
            &format!("{} usable quotes in {} rows", self.usable, self.rows),
            &[
                (self.one_sided, "one-sided"),
                (self.unquoted, "unquoted"),
                (self.crossed, "crossed"),
                (self.duplicates, "duplicate"),
                (self.conflicting, "conflicting"),
            ],
        )
    }
}
