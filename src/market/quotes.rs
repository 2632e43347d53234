//! Option quotes from a table, and back.

use polars::prelude::{Column, DataFrame};

use super::header::{self, ASK, BID, EXPIRY, FORWARD, Role, STRIKE};
use super::number::Number;
use super::table::{Options, Table, polars_error};
use crate::error::{Compact, Result};
use crate::estimation::{Quote, Quotes};

/// Vols with a median above this are taken for percentages. Single far-wing quotes do reach 10.
const LARGEST_MEDIAN_VOL: f64 = 3.0;

/// A longer time to expiry is a count of days, or a date.
const LONGEST_EXPIRY: f64 = 100.0;

impl Quotes {
    /// Quotes from the columns `Texp` (years), `Strike`, `Bid`, `Ask` (implied vols) and `Fwd`.
    ///
    /// Columns are found and read as [`MarketFile::quotes`](crate::market::MarketFile::quotes)
    /// finds and reads them. A null or NaN vol means that there is no quote on that side.
    ///
    /// # Errors
    ///
    /// [`Error::Data`](crate::error::Error::Data) for a missing column, a cell that is not a number
    /// or is out of range, or vols that look like percentages. Rows are counted from 1.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::estimation::Quotes;
    /// use affine_vol::market::polars::df;
    ///
    /// let frame = df!(
    ///     "Texp" => [0.25, 0.25],
    ///     "Strike" => [95.0, 105.0],
    ///     "Bid" => [0.21, 0.17],
    ///     "Ask" => [0.22, 0.18],
    ///     "Fwd" => [100.0, 100.0],
    /// )?;
    /// assert_eq!(Quotes::from_frame(&frame)?.to_frame()?, frame);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_frame(frame: &DataFrame) -> Result<Self> {
        read(&Table::from_frame(frame)?, Options::default())
    }

    /// The quotes as the `Float64` columns `Texp`, `Strike`, `Bid`, `Ask` and `Fwd`, with a null
    /// where a side has no quote.
    ///
    /// # Errors
    ///
    /// [`Error::Data`](crate::error::Error::Data) if polars cannot build the frame.
    pub fn to_frame(&self) -> Result<DataFrame> {
        let column = |role: &Role, value: fn(&Quote) -> Option<f64>| {
            let values: Vec<Option<f64>> = self.rows().iter().map(value).collect();
            Column::new(role.name.into(), values)
        };
        let columns = vec![
            column(&EXPIRY, |quote| Some(quote.expiry)),
            column(&STRIKE, |quote| Some(quote.strike)),
            column(&BID, |quote| quote.bid),
            column(&ASK, |quote| quote.ask),
            column(&FORWARD, |quote| Some(quote.forward)),
        ];
        DataFrame::new_infer_height(columns).map_err(|error| polars_error("the quotes", &error))
    }
}

/// The columns of the expiry, strike, forward, bid and ask.
pub(super) fn columns(table: &Table) -> Result<[usize; 5]> {
    // "Expiry" is years in some files and a date in others.
    let find = |role: &Role| {
        let usable = |column: usize| role.name != EXPIRY.name || !table.holds_dates(column);
        table.find(role, usable)?.ok_or_else(|| table.lacks(role))
    };
    Ok([find(&EXPIRY)?, find(&STRIKE)?, find(&FORWARD)?, find(&BID)?, find(&ASK)?])
}

pub(super) fn read(table: &Table, options: Options) -> Result<Quotes> {
    let [expiry, strike, forward, bid, ask] = columns(table)?;
    let expiries = table.numbers(expiry, false, options)?;
    let strikes = table.numbers(strike, false, options)?;
    let forwards = table.numbers(forward, false, options)?;
    let bids = vols(table, bid, options)?;
    let asks = vols(table, ask, options)?;

    let mut quotes = Vec::with_capacity(expiries.len());
    for (row, &years) in expiries.iter().enumerate() {
        if [years, strikes[row], forwards[row], bids[row], asks[row]].iter().all(Option::is_none) {
            continue;
        }
        let positive = |column: usize, cell: Option<Number>| match cell {
            Some(Number { is_percentage: true, .. }) => {
                Err(table.error_at(row, column, "only a volatility can be a percentage"))
            }
            Some(Number { value, .. }) if value > 0.0 => Ok(value),
            Some(Number { value, .. }) => {
                Err(table.error_at(row, column, format!("{} is not positive", Compact(value))))
            }
            None => Err(table.error_at(row, column, "the value is missing")),
        };
        let quote = Quote {
            expiry: positive(expiry, years)?,
            strike: positive(strike, strikes[row])?,
            forward: positive(forward, forwards[row])?,
            bid: bids[row].map(|vol| vol.value),
            ask: asks[row].map(|vol| vol.value),
        };
        if quote.expiry > LONGEST_EXPIRY {
            let reason = format!(
                "{} is more than {LONGEST_EXPIRY} years: give the time to expiry in years, not days",
                Compact(quote.expiry)
            );
            return Err(table.error_at(row, expiry, reason));
        }
        quotes.push(quote);
    }
    if quotes.is_empty() {
        return Err(table.error("the table has no rows of quotes"));
    }
    Quotes::new(quotes).map_err(|error| table.error(error.to_string()))
}

fn vols(table: &Table, column: usize, options: Options) -> Result<Vec<Option<Number>>> {
    let percent = options.vols_in_percent || header::says_percent(&table.fields[column].header);
    let vols = table.numbers(column, percent, options)?;
    if let Some(row) = vols.iter().position(|vol| vol.is_some_and(|vol| vol.value < 0.0)) {
        return Err(table.error_at(row, column, "an implied volatility cannot be negative"));
    }
    // Some files write 0 for no bid, which says nothing about the unit.
    let bare = vols.iter().flatten().filter(|vol| !vol.is_percentage && vol.value > 0.0);
    let mut bare: Vec<f64> = bare.map(|vol| vol.value).collect();
    if bare.is_empty() {
        return Ok(vols);
    }
    let middle = (bare.len() - 1) / 2;
    let median = *bare.select_nth_unstable_by(middle, f64::total_cmp).1;
    if median > LARGEST_MEDIAN_VOL {
        let reason = format!(
            "the median is {}, so these look like percentages or prices; write a vol of 20% as 0.2 \
             or 20%, or use .vols_in_percent()",
            Compact(median)
        );
        return Err(table.error_in(column, reason));
    }
    Ok(vols)
}
