//! A data frame that remembers where it came from, and reads its columns as numbers or dates.

use std::cell::OnceCell;
use std::collections::HashSet;

use polars::prelude::{Column, DataFrame, DataType, PolarsError, TimeUnit};

use super::date::{self, DateOrder};
use super::header::Role;
use super::number::{self, DecimalMark, Evidence, Number};
use super::text;
use crate::error::{Compact, Error, Result};
use crate::estimation::Date;

/// What the user has said about a file that it does not show by itself.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
    pub utc_offset: Option<f64>,
    pub vols_in_percent: bool,
}

/// What the numbers in a column count.
#[derive(Clone, PartialEq)]
pub(super) enum Kind {
    Plain,
    /// Days since 1970.
    Days,
    /// Seconds since 1970, to be seen in the named time zone. The name may be empty.
    Seconds(String),
}

/// A column's header as it was written, which may be empty or repeated, and its kind.
pub(super) struct Field {
    pub header: String,
    pub kind: Kind,
}

impl Field {
    pub fn new(header: &str, kind: Kind) -> Self {
        Self { header: text::shortened(text::trim(header), 200), kind }
    }

    pub fn plain(header: &str) -> Self {
        Self::new(header, Kind::Plain)
    }
}

/// A cell that is not missing.
#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    Number(f64),
    Text(&'a str),
}

impl Cell<'_> {
    pub fn is_number(self) -> bool {
        match self {
            Self::Number(_) => true,
            Self::Text(text) => number::is_number(text),
        }
    }

    pub fn as_date(self) -> date::Readings {
        match self {
            Self::Number(number) => date::Readings::of_number(number),
            Self::Text(text) => date::Readings::of_text(text),
        }
    }

    fn shown(self) -> String {
        match self {
            Self::Number(number) => Compact(number).to_string(),
            Self::Text(text) => text::quoted(text),
        }
    }
}

pub(super) struct Table {
    pub origin: String,
    /// The names that lead to this table in an R file. Empty if the table is the whole file.
    pub path: Vec<String>,
    pub fields: Vec<Field>,
    /// Each row's line in a text file. Other tables count their rows from 1.
    pub lines: Vec<usize>,
    /// Whether `1.234` has a decimal point when no other cell settles it.
    pub point_by_default: bool,
    /// Every column is `Float64` or `String`.
    frame: DataFrame,
    evidence: OnceCell<Evidence>,
}

pub(super) fn polars_error(origin: &str, error: &PolarsError) -> Error {
    Error::data(origin, error.to_string().replace('\n', " "))
}

impl Table {
    pub fn new(origin: &str, columns: Vec<(Field, Column)>) -> Result<Self> {
        let (fields, mut columns): (Vec<Field>, Vec<Column>) = columns.into_iter().unzip();
        let mut taken = HashSet::new();
        for (index, (field, column)) in fields.iter().zip(&mut columns).enumerate() {
            let mut name = field.header.clone();
            while name.is_empty() || !taken.insert(name.clone()) {
                name = format!("{}_{}", if name.is_empty() { "column" } else { &name }, index + 1);
            }
            column.rename(name.as_str().into());
        }
        Ok(Self {
            origin: origin.to_owned(),
            path: Vec::new(),
            fields,
            lines: Vec::new(),
            point_by_default: true,
            frame: DataFrame::new_infer_height(columns).map_err(|e| polars_error(origin, &e))?,
            evidence: OnceCell::new(),
        })
    }

    /// Columns that are neither numbers, dates nor text are left out.
    pub fn from_frame(frame: &DataFrame) -> Result<Self> {
        let convert = |column: &Column| {
            let numbers = || column.to_physical_repr().cast(&DataType::Float64).ok();
            let (kind, cells) = match column.dtype() {
                DataType::Date => (Kind::Days, numbers()?),
                DataType::Datetime(unit, zone) => {
                    let zone = zone.as_ref().map_or_else(|| "UTC".to_owned(), |z| z.to_string());
                    (Kind::Seconds(zone), in_seconds(&numbers()?, *unit)?)
                }
                dtype if dtype.is_primitive_numeric() => (Kind::Plain, numbers()?),
                _ => (Kind::Plain, column.cast(&DataType::String).ok()?),
            };
            Some((Field::new(column.name().as_str(), kind), cells))
        };
        Self::new("the data frame", frame.columns().iter().filter_map(convert).collect())
    }

    /// The table with numbers as `Float64`, and dates that R stored as such in ISO form.
    pub fn to_frame(&self, options: Options) -> Result<DataFrame> {
        let mut columns = Vec::new();
        for (index, column) in self.frame.columns().iter().enumerate() {
            let name = column.name().clone();
            let cells = self.cells(index);
            columns.push(if self.fields[index].kind != Kind::Plain {
                let dates = self.dates(index, options)?.into_iter();
                let dates: Vec<Option<String>> = dates.map(|d| d.map(|d| d.to_string())).collect();
                Column::new(name, dates)
            } else if column.dtype().is_float() {
                column.clone()
            } else if cells.iter().flatten().all(|cell| cell.is_number()) {
                let numbers = self.numbers(index, false, options)?.into_iter();
                let numbers: Vec<Option<f64>> = numbers.map(|n| n.map(|n| n.value)).collect();
                Column::new(name, numbers)
            } else {
                let texts: Vec<Option<&str>> = cells.into_iter().map(as_text).collect();
                Column::new(name, texts)
            });
        }
        DataFrame::new_infer_height(columns).map_err(|error| polars_error(&self.origin, &error))
    }

    pub fn cells(&self, column: usize) -> Vec<Option<Cell<'_>>> {
        let column = &self.frame.columns()[column];
        if let Ok(texts) = column.str() {
            let trimmed = texts.iter().map(|cell| cell.map(text::trim));
            trimmed.map(|cell| cell.filter(|c| !text::is_missing(c)).map(Cell::Text)).collect()
        } else if let Ok(numbers) = column.f64() {
            numbers.iter().map(|cell| cell.filter(|x| !x.is_nan()).map(Cell::Number)).collect()
        } else {
            vec![None; column.len()]
        }
    }

    /// Whether the column is marked as dates, or starts with one.
    pub fn holds_dates(&self, column: usize) -> bool {
        self.fields[column].kind != Kind::Plain
            || self.first(column).is_some_and(|cell| cell.as_date().either().is_some())
    }

    pub fn first(&self, column: usize) -> Option<Cell<'_>> {
        self.cells(column).into_iter().flatten().next()
    }

    /// The `usable` column whose header names `role` best.
    pub fn find(&self, role: &Role, usable: impl Fn(usize) -> bool) -> Result<Option<usize>> {
        let mut ranked: Vec<(usize, usize)> = (0..self.fields.len())
            .filter_map(|column| Some((role.rank(&self.fields[column].header)?, column)))
            .filter(|&(_, column)| usable(column))
            .collect();
        ranked.sort_unstable();
        match *ranked.as_slice() {
            [(best, first), (next, second), ..] if best == next => Err(self.error(format!(
                "columns {} and {} are both named {}: remove or rename one",
                first + 1,
                second + 1,
                role.name
            ))),
            _ => Ok(ranked.first().map(|&(_, column)| column)),
        }
    }

    /// With `percent`, every number is a percentage whether or not it has the sign.
    pub fn numbers(
        &self,
        column: usize,
        percent: bool,
        options: Options,
    ) -> Result<Vec<Option<Number>>> {
        let cells = self.cells(column);
        let shown_mark = OnceCell::new();
        let read = |cell: Cell<'_>| -> Result<Number, &'static str> {
            let text = match cell {
                Cell::Number(value) if !value.is_finite() => return Err("is not a finite number"),
                Cell::Number(value) => {
                    let value = if percent { value / 100.0 } else { value };
                    return Ok(Number { value, is_percentage: percent });
                }
                Cell::Text(text) => text,
            };
            let readings = number::Readings::of(text, percent);
            let number = readings.point.or(readings.comma).ok_or("is not a number")?;
            if let Some(mark) = options.decimal_mark {
                return readings.under(mark).ok_or("does not have the decimal mark that was given");
            }
            if !readings.is_ambiguous() {
                return Ok(number);
            }
            let default = self.point_by_default && text.contains('.');
            let mark = *shown_mark.get_or_init(|| self.decimal_mark(&cells));
            mark.or(default.then_some(DecimalMark::Point)).and_then(|m| readings.under(m)).ok_or(
                "is ambiguous: its mark may separate decimals or thousands; say which with \
                 .decimal_mark(DecimalMark::Point) or .decimal_mark(DecimalMark::Comma)",
            )
        };
        let located = |row: usize, cell: Cell<'_>| {
            read(cell).map_err(|why| self.error_at(row, column, format!("{} {why}", cell.shown())))
        };
        let rows = cells.iter().enumerate();
        rows.map(|(row, cell)| cell.map(|cell| located(row, cell)).transpose()).collect()
    }

    /// The mark that most of a column shows, or else the one that the whole table agrees on.
    fn decimal_mark(&self, cells: &[Option<Cell<'_>>]) -> Option<DecimalMark> {
        let own = Evidence::of(cells.iter().copied().filter_map(as_text));
        own.unanimous().filter(|_| own.point + own.comma >= own.ambiguous).or_else(|| {
            let all = (0..self.fields.len()).flat_map(|column| self.cells(column));
            self.evidence.get_or_init(|| Evidence::of(all.filter_map(as_text))).unanimous()
        })
    }

    pub fn dates(&self, column: usize, options: Options) -> Result<Vec<Option<Date>>> {
        let cells = self.cells(column);
        let kind = &self.fields[column].kind;
        let hours = match (kind, options.utc_offset) {
            (Kind::Seconds(zone), None) => self.hours_ahead(column, zone)?,
            (_, hours) => hours.unwrap_or(0.0),
        };
        let read = |cell: Cell<'_>| match (kind, cell) {
            (Kind::Days, Cell::Number(days)) => date::Readings::certain(date::from_days(days)),
            (Kind::Seconds(_), Cell::Number(stamp)) => {
                date::Readings::certain(date::from_stamp(stamp, hours))
            }
            _ => cell.as_date(),
        };
        let readings: Vec<_> = cells.iter().map(|cell| cell.map(|c| (c, read(c)))).collect();
        let shown_order = readings.iter().flatten().find_map(|(_, readings)| readings.order());
        let order = options.date_order.or(shown_order);
        let settle = |row: usize, (cell, readings): (Cell<'_>, date::Readings)| {
            let date = match order {
                Some(order) => readings.under(order),
                None => readings.day_first.filter(|_| readings.day_first == readings.month_first),
            };
            date.ok_or_else(|| {
                let why = match (readings.either(), order) {
                    (None, _) => "is not a date; write it like 2024-01-31",
                    (_, Some(DateOrder::DayFirst)) => "is not a date with the day first",
                    (_, Some(DateOrder::MonthFirst)) => "is not a date with the month first",
                    (_, None) => {
                        "is ambiguous: the day or the month may come first; write dates like \
                         2024-01-31, or say which with .date_order(DateOrder::DayFirst) or \
                         .date_order(DateOrder::MonthFirst)"
                    }
                };
                self.error_at(row, column, format!("{} {why}", cell.shown()))
            })
        };
        let rows = readings.into_iter().enumerate();
        rows.map(|(row, cell)| cell.map(|cell| settle(row, cell)).transpose()).collect()
    }

    fn hours_ahead(&self, column: usize, zone: &str) -> Result<f64> {
        let stamps = self.numbers(column, false, Options::default())?;
        let stamps: Vec<f64> = stamps.iter().flatten().map(|stamp| stamp.value).collect();
        date::hours_ahead(zone, &stamps).ok_or_else(|| {
            let reason = "the time stamps are ambiguous: their day depends on a time zone that \
                          is not known; give it with .utc_offset(hours)";
            self.error_in(column, reason)
        })
    }

    /// The row as the user counts it.
    pub fn line(&self, row: usize) -> usize {
        self.lines.get(row).copied().unwrap_or(row + 1)
    }

    pub fn error(&self, reason: impl Into<String>) -> Error {
        Error::data(&self.origin, reason)
    }

    pub fn error_in(&self, column: usize, reason: impl Into<String>) -> Error {
        self.located(None, column, reason.into())
    }

    pub fn error_at(&self, row: usize, column: usize, reason: impl Into<String>) -> Error {
        self.located(Some(self.line(row)), column, reason.into())
    }

    /// The error for a column that is not there.
    pub fn lacks(&self, role: &Role) -> Error {
        let Role { name, meaning, .. } = role;
        let headers = text::listed(self.fields.iter().map(|field| &field.header));
        self.error(format!("missing column {name} ({meaning}); the columns are {headers}"))
    }

    fn located(&self, row: Option<usize>, column: usize, reason: String) -> Error {
        let column = Some(self.frame.columns()[column].name().to_string());
        Error::Data { origin: self.origin.clone(), row, column, reason }
    }
}

fn as_text(cell: Option<Cell<'_>>) -> Option<&str> {
    match cell? {
        Cell::Text(text) => Some(text),
        Cell::Number(_) => None,
    }
}

fn in_seconds(ticks: &Column, unit: TimeUnit) -> Option<Column> {
    let per_second = match unit {
        TimeUnit::Nanoseconds => 1e9,
        TimeUnit::Microseconds => 1e6,
        TimeUnit::Milliseconds => 1e3,
    };
    let seconds: Vec<Option<f64>> =
        ticks.f64().ok()?.iter().map(|tick| tick.map(|tick| tick / per_second)).collect();
    Some(Column::new("".into(), seconds))
}
