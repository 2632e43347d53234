//! The chain of calls that describes a table.

use super::cell::Cell;
use super::record::{Record, Tolerance};
use crate::error::{Compact, Result};

/// Seventeen digits identify any `f64`.
const MAX_DIGITS: usize = 17;

/// A table of results, which carries its numbers as a [`Figure`](super::Figure) does.
///
/// Build it by columns, by rows, or one value at a time. A mistake is reported when the table is
/// displayed, converted or saved.
///
/// ```
/// use affine_vol::prelude::*;
///
/// let by_columns = Table::new("vols")
///     .column("Model", ["Heston", "Rough Heston"])
///     .column("Vol", [0.18, 0.14]);
/// let by_rows = Table::new("vols")
///     .headers(["Model", "Vol"])
///     .row("Heston", [0.18])
///     .row("Rough Heston", [0.14]);
/// assert_eq!(by_columns.to_string(), by_rows.to_string());
/// assert_eq!(by_rows.to_csv().unwrap(), "Model,Vol\nHeston,0.18\nRough Heston,0.14\n");
/// ```
#[derive(Clone, Debug)]
#[must_use = "a table is shown only if it is the last value of a cell"]
pub struct Table {
    pub(super) record: Record,
    pub(super) columns: Vec<Column>,
    pub(super) digits: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub header: String,
    pub cells: Vec<Cell>,
    pub std_errors: Option<Vec<Cell>>,
}

impl Table {
    /// An empty table. `name` is the name of its baseline and must match `[a-z0-9-]+`.
    pub fn new(name: impl Into<String>) -> Self {
        Self::empty(Some(name.into()))
    }

    /// An empty table that the figure check does not see, for timings and the like.
    pub fn unchecked() -> Self {
        Self::empty(None)
    }

    fn empty(name: Option<String>) -> Self {
        Self { record: Record::new("table", name), columns: Vec::new(), digits: 6 }
    }

    /// Sets the caption.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.record.title = title.into();
        self
    }

    /// Adds a column on the right.
    pub fn column(
        mut self,
        header: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Cell>>,
    ) -> Self {
        let cells = values.into_iter().map(Into::into).collect();
        self.columns.push(Column { header: header.into(), cells, std_errors: None });
        self
    }

    /// Gives the last column its standard errors, shown to two digits with the value to the same
    /// place. `None` stands for a value that has none.
    pub fn std_errors(mut self, values: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        match self.columns.last_mut() {
            Some(column) => column.std_errors = Some(values.into_iter().map(Into::into).collect()),
            None => self.record.refuse("std_errors() must follow the column that they belong to"),
        }
        self
    }

    /// Adds empty columns for [`Table::row`] to fill. The first header stands over the rows' labels.
    pub fn headers(self, headers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        headers.into_iter().fold(self, |table, header| table.column(header, Vec::<Cell>::new()))
    }

    /// Adds a row: `label` in the first column and `values` in the others.
    pub fn row(
        mut self,
        label: impl Into<Cell>,
        values: impl IntoIterator<Item = impl Into<Cell>>,
    ) -> Self {
        let mut cells: Vec<Cell> = vec![label.into()];
        cells.extend(values.into_iter().map(Into::<Cell>::into));
        let (found, expected) = (cells.len(), self.columns.len());
        if found == expected {
            for (column, cell) in self.columns.iter_mut().zip(cells) {
                column.cells.push(cell);
            }
        } else {
            let label = cells[0].shown(self.digits);
            self.record.refuse(format!(
                "row {label:?} has {found} cells, counting its label, but there are {expected} headers"
            ));
        }
        self
    }

    /// Adds a row to a table of two columns, headed "Quantity" and "Value" unless it has headers.
    pub fn value(self, label: impl Into<String>, value: f64) -> Self {
        let label: String = label.into();
        let table =
            if self.columns.is_empty() { self.headers(["Quantity", "Value"]) } else { self };
        table.row(label, [value])
    }

    /// Sets the significant digits shown, from 1 to 17. The default is 6. The CSV and the numbers
    /// for the figure check always have full precision.
    pub fn digits(mut self, digits: usize) -> Self {
        if (1..=MAX_DIGITS).contains(&digits) {
            self.digits = digits;
        } else {
            self.record.refuse(format!("digits = {digits} must be in [1, {MAX_DIGITS}]"));
        }
        self
    }

    /// Sets how far the numbers may move from their baseline, and says why.
    pub fn tolerance(mut self, tolerance: Tolerance, reason: impl Into<String>) -> Self {
        self.record.tolerance = tolerance;
        self.record.reason = reason.into();
        self
    }

    /// Says whether the data is a synthetic stand-in. If so, the caption says "synthetic".
    pub fn synthetic(mut self, synthetic: bool) -> Self {
        self.record.synthetic = synthetic;
        self
    }

    /// The number of rows, if the table is valid.
    pub(super) fn checked_rows(&self) -> Result<usize> {
        self.record.check()?;
        let first =
            self.columns.first().ok_or_else(|| self.record.error("there is no column to show"))?;
        let rows = first.cells.len();
        for column in &self.columns {
            let fault = |reason: String| {
                self.record.error(&format!("in column {:?}, {reason}", column.header))
            };
            column.check(rows).map_err(fault)?;
        }
        Ok(rows)
    }
}

impl Column {
    /// Whether the column holds text and no number.
    pub fn is_text(&self) -> bool {
        self.cells.iter().any(|cell| cell.text().is_some())
            && self.cells.iter().all(|cell| cell.number().is_none())
    }

    fn check(&self, rows: usize) -> Result<(), String> {
        let errors = self.std_errors.as_ref().map_or(rows, Vec::len);
        for (name, length) in [("values", self.cells.len()), ("standard errors", errors)] {
            if length != rows {
                return Err(format!("there are {length} {name} for {rows} rows"));
            }
        }
        for (row, cell) in (1..=rows).zip(&self.cells) {
            if let Some(value) = cell.number().filter(|value| !value.is_finite()) {
                return Err(format!("row {row} holds {value}, which is not finite"));
            }
        }
        for (row, cell) in (1..=rows).zip(self.std_errors.iter().flatten()) {
            if cell.text().is_some() {
                return Err(format!("the standard error in row {row} is text"));
            }
            if let Some(error) = cell.number().filter(|&error| !error.is_finite() || error < 0.0) {
                let error = Compact(error);
                return Err(format!(
                    "the standard error {error} in row {row} must be finite and at least 0"
                ));
            }
        }
        Ok(())
    }
}
