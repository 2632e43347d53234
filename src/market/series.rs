//! Dated series from a table.

use std::collections::BTreeMap;

use polars::prelude::DataFrame;

use super::header::{self, DATE};
use super::table::{Cell, Kind, Options, Table};
use super::text;
use crate::error::Result;
use crate::estimation::{Date, Series};

impl Series {
    /// The series in `column`, dated by the frame's column of dates.
    ///
    /// The dates are in the column named `Date`, or else in the only column that holds dates. They
    /// may be polars dates or times, text, or numbers such as 20240131. A null or NaN value counts
    /// as missing.
    ///
    /// # Errors
    ///
    /// [`Error::Data`](crate::error::Error::Data) for a missing column, a cell that is not a number
    /// or a date, an ambiguous date, or a date with two different values. Rows are counted from 1.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::estimation::Series;
    /// use affine_vol::market::polars::df;
    ///
    /// let frame = df!("date" => ["2024-01-03", "2024-01-02"], "rv" => [2e-4, 1e-4])?;
    /// assert_eq!(Series::from_frame(&frame, "rv")?.values(), [1e-4, 2e-4]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_frame(frame: &DataFrame, column: &str) -> Result<Self> {
        let table = Table::from_frame(frame)?;
        let headers = || table.fields.iter().map(|field| field.header.as_str());
        let found = headers()
            .position(|header| header == column)
            .or_else(|| headers().position(|header| text::key(header) == text::key(column)));
        let Some(found) = found else {
            let (column, headers) = (text::quoted(column), text::listed(headers()));
            return Err(table.error(format!("missing column {column}; the columns are {headers}")));
        };
        Dated::new(&table, Options::default())?.series(found, &table.fields[found].header)
    }
}

fn date_column(table: &Table) -> Result<usize> {
    if let Some(column) = table.find(&DATE, |_| true)? {
        return Ok(column);
    }
    let mut columns: Vec<usize> = (0..table.fields.len()).collect();
    columns.retain(|&column| table.holds_dates(column));
    // A price such as 38000 is also a spreadsheet's date, so a plainer date goes before it.
    let is_plain_date = |&column: &usize| {
        table.fields[column].kind != Kind::Plain
            || table.first(column).is_none_or(|cell| !cell.is_number())
    };
    let is_labelled = |&column: &usize| {
        ["", "day", "time", "index"].contains(&text::key(&table.fields[column].header).as_str())
    };
    if columns.iter().any(is_plain_date) {
        columns.retain(is_plain_date);
    } else {
        columns.retain(is_labelled);
    }
    match *columns.as_slice() {
        [] => Err(table.lacks(&DATE)),
        [column] => Ok(column),
        _ => {
            let headers = text::listed(columns.iter().map(|&column| &table.fields[column].header));
            Err(table.error(format!("several columns hold dates: {headers}; name one \"Date\"")))
        }
    }
}

/// The columns that can be read as a series.
pub(super) fn value_columns(table: &Table) -> Result<Vec<usize>> {
    let dates = date_column(table)?;
    let others: Vec<usize> = (0..table.fields.len())
        .filter(|&column| column != dates && table.fields[column].kind == Kind::Plain)
        .collect();
    if others.len() == 1 {
        return Ok(others);
    }
    let numeric = others.into_iter().filter(|&column| holds_values(table, column));
    let numeric: Vec<usize> = numeric.collect();
    if numeric.is_empty() {
        return Err(table.error("missing column: there are dates but no column of numbers"));
    }
    Ok(numeric)
}

/// Mostly numbers, so that a column with a typing error is reported and not passed over.
fn holds_values(table: &Table, column: usize) -> bool {
    let cells: Vec<Cell<'_>> = table.cells(column).into_iter().flatten().collect();
    let is_count = |cell: &Cell<'_>| match cell {
        Cell::Number(number) => number.fract() == 0.0,
        Cell::Text(text) => text.parse::<usize>().is_ok(),
    };
    let header = &table.fields[column].header;
    let numbers = cells.iter().filter(|cell| cell.is_number()).count();
    // Row numbers come first; a later column without a header, as in a bare matrix, holds values.
    let numbers_rows = header::names_row_numbers(header)
        && (column == 0 || !header.is_empty())
        && cells.iter().all(is_count);
    numbers > 0 && 2 * numbers >= cells.len() && !numbers_rows
}

/// A table whose dates have been read, once for all its series.
pub(super) struct Dated<'a> {
    table: &'a Table,
    options: Options,
    date_column: usize,
    dates: Vec<Option<Date>>,
}

impl<'a> Dated<'a> {
    pub fn new(table: &'a Table, options: Options) -> Result<Self> {
        let date_column = date_column(table)?;
        Ok(Self { table, options, date_column, dates: table.dates(date_column, options)? })
    }

    pub fn series(&self, column: usize, name: &str) -> Result<Series> {
        let table = self.table;
        let numbers = table.numbers(column, false, self.options)?;
        let mut seen = BTreeMap::new();
        let mut observations = Vec::with_capacity(numbers.len());
        for (row, (&date, number)) in self.dates.iter().zip(numbers).enumerate() {
            let value = number.map(|number| number.value);
            match (date, value) {
                (None, None) => {}
                (None, Some(_)) => {
                    return Err(table.error_at(row, self.date_column, "the date is missing"));
                }
                (Some(date), None) => observations.push((date, None)),
                (Some(date), Some(value)) => {
                    let (first_row, first) = *seen.entry(date).or_insert((row, value));
                    if first != value {
                        let line = table.line(first_row);
                        let reason = format!("{date} already has another value, in row {line}");
                        return Err(table.error_at(row, column, reason));
                    }
                    observations.push((date, Some(value)));
                }
            }
        }
        if seen.is_empty() {
            return Err(table.error_in(column, "the column has no values"));
        }
        Series::new(name, observations).map_err(|error| table.error_in(column, error.to_string()))
    }
}
