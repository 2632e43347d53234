//! A named series of daily values.

use std::fmt;

use super::Date;
use crate::error::{Compact, Error, Result};

/// Finite values on distinct dates, oldest first: realized variance, for example.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// let day = |day| Date::new(2019, 9, day);
/// let rows = [(day(13)?, Some(1e-4)), (day(12)?, None), (day(11)?, Some(2e-4))];
/// let series = Series::new("variance", rows)?;
/// assert_eq!(series.values(), [2e-4, 1e-4]);
/// assert_eq!(series.report().missing, 1);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    name: String,
    dates: Vec<Date>,
    values: Vec<f64>,
    left_out: Vec<(Date, LeftOut)>,
    synthetic: bool,
}

/// Why a row is not among the values.
#[derive(Debug, Clone, Copy, PartialEq)]
enum LeftOut {
    Missing,
    Duplicate,
    NotPositive,
}

/// What became of the rows that a [`Series`] was made from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct SeriesReport {
    /// The values kept.
    pub observations: usize,
    /// Rows with a date but no value.
    pub missing: usize,
    /// Rows that repeat the date and value of another.
    pub duplicates: usize,
    /// Zeros and negative values that [`Series::log`] left out.
    pub not_positive: usize,
}

impl Series {
    /// Sorts the observations by date. Missing values and exact repeats are left out and counted
    /// in the [`report`](Self::report).
    ///
    /// # Errors
    ///
    /// If a value is not finite, or one date has two different values.
    pub fn new(
        name: impl Into<String>,
        observations: impl IntoIterator<Item = (Date, Option<f64>)>,
    ) -> Result<Self> {
        let mut rows: Vec<_> = observations.into_iter().collect();
        rows.sort_by_key(|&(date, value)| (date, value.is_none()));
        let mut series = Self::empty(name.into());
        for (date, value) in rows {
            match value {
                Some(value) => series.push(date, value)?,
                None => series.left_out.push((date, LeftOut::Missing)),
            }
        }
        Ok(series)
    }

    fn empty(name: String) -> Self {
        Self { name, dates: Vec::new(), values: Vec::new(), left_out: Vec::new(), synthetic: false }
    }

    /// Appends a value whose date is not before the last one.
    fn push(&mut self, date: Date, value: f64) -> Result<()> {
        let name = &self.name;
        if !value.is_finite() {
            return Err(Error::input(format!("{name} is {value} on {date}: it must be finite")));
        }
        match self.values.last().filter(|_| self.dates.last() == Some(&date)) {
            Some(&earlier) if earlier == value => self.left_out.push((date, LeftOut::Duplicate)),
            Some(&earlier) => {
                let (first, second) = (Compact(earlier), Compact(value));
                return Err(Error::input(format!(
                    "{name} has two different values on {date}: {first} and {second}"
                )));
            }
            None => {
                self.dates.push(date);
                self.values.push(value);
            }
        }
        Ok(())
    }

    pub(super) fn into_synthetic(self) -> Self {
        Self { synthetic: true, ..self }
    }

    /// The name, such as `.SPX`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The dates, increasing.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// One value for each date.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Whether the values come from [`Series::synthetic`] and not from a market.
    pub fn is_synthetic(&self) -> bool {
        self.synthetic
    }

    /// How many rows were kept, and how many were left out and why.
    pub fn report(&self) -> SeriesReport {
        let count = |why| self.left_out.iter().filter(|row| row.1 == why).count();
        SeriesReport {
            observations: self.len(),
            missing: count(LeftOut::Missing),
            duplicates: count(LeftOut::Duplicate),
            not_positive: count(LeftOut::NotPositive),
        }
    }

    /// The series up to and including `date`. Its report covers the same days.
    pub fn until(&self, date: Date) -> Self {
        let kept = self.dates.partition_point(|&day| day <= date);
        Self {
            name: self.name.clone(),
            dates: self.dates[..kept].to_vec(),
            values: self.values[..kept].to_vec(),
            left_out: self.left_out.iter().copied().filter(|row| row.0 <= date).collect(),
            synthetic: self.synthetic,
        }
    }

    /// The natural logarithm, under the same name. Zeros are left out and counted in the report,
    /// and so are negative values, which a realized kernel can give.
    pub fn log(&self) -> Self {
        let mut logs = Self { dates: Vec::new(), values: Vec::new(), ..self.clone() };
        for (&date, &value) in self.dates.iter().zip(&self.values) {
            if value <= 0.0 {
                logs.left_out.push((date, LeftOut::NotPositive));
            } else {
                logs.dates.push(date);
                logs.values.push(value.ln());
            }
        }
        logs
    }
}

impl SeriesReport {
    /// Whether every row was kept.
    pub fn is_clean(&self) -> bool {
        self.missing + self.duplicates + self.not_positive == 0
    }
}

impl fmt::Display for SeriesReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        super::write_tally(
            f,
            &format!("{} observations", self.observations),
            &[
                (self.missing, "missing"),
                (self.duplicates, "duplicate"),
                (self.not_positive, "zero or negative under the logarithm"),
            ],
        )
    }
}
