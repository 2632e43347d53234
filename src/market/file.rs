//! A file of quotes or series, and the choice of one object in it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use polars::prelude::DataFrame;

use super::series::{self, Dated};
use super::table::{Options, Table};
use super::unpack::{self, Content};
use super::{DateOrder, DecimalMark, delimited, quotes, text, workspace};
use crate::error::{Error, Result, check};
use crate::estimation::{Quotes, Series};

/// A file of option quotes or dated series: delimited text, `.rData` or `.rds`.
///
/// The format, compression, encoding, separator, decimal mark and date order are told from the
/// content. Where the content leaves a doubt that would change the result, reading fails with a
/// message that names the option that settles it. The file is read anew by each call.
///
/// # Errors
///
/// Every reader returns [`Error::Io`] if the file cannot be read. It returns [`Error::Data`], with
/// the row and column where there is one, if the file is of another format, truncated, ambiguous or
/// over a limit: 128 MiB, 256 MiB unpacked, 20 million values, 10,000 columns, 10,000 tables or 128
/// levels of nesting.
///
/// # Examples
///
/// ```
/// use affine_vol::market::{DateOrder, MarketFile};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("variance.csv");
/// std::fs::write(&path, "Date;RV\n01/02/2024;0,00012\n02/02/2024;0,00015\n")?;
/// assert!(MarketFile::new(&path).series().is_err()); // January or February?
///
/// let series = MarketFile::new(&path).date_order(DateOrder::DayFirst).series()?;
/// assert_eq!(series.dates()[0].to_string(), "2024-02-01");
/// assert_eq!(series.values(), [0.00012, 0.00015]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MarketFile {
    path: PathBuf,
    object: Option<String>,
    options: Options,
}

impl MarketFile {
    /// The file at `path`. Nothing is read yet.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().to_owned(), object: None, options: Options::default() }
    }

    /// Chooses an object of an R workspace, an element of a list, or the column of a series.
    ///
    /// If nothing has exactly this name, case and punctuation are ignored, so `"SPX"` finds `.SPX`.
    /// Names can be joined as in R: `"rv.list$.SPX"`.
    pub fn object(mut self, name: impl Into<String>) -> Self {
        self.object = Some(name.into());
        self
    }

    /// Says how to read `01/02/2024`. Needed only if no date in the column has a day above 12.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.options.date_order = Some(order);
        self
    }

    /// Says how to read `1,234`. Needed only if the other numbers in the file do not show it.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.options.decimal_mark = Some(mark);
        self
    }

    /// Puts R's time stamps on the days that they have `hours` ahead of UTC, from −12 to 14.
    ///
    /// Where clocks change, give the summer offset: 2 for Frankfurt, −4 for New York.
    pub fn utc_offset(mut self, hours: f64) -> Self {
        self.options.utc_offset = Some(hours);
        self
    }

    /// Says that a vol of 20% is written as `20`. A vol written as `20%` needs no option.
    pub fn vols_in_percent(mut self) -> Self {
        self.options.vols_in_percent = true;
        self
    }

    /// The quotes in the columns `Texp` (years), `Strike`, `Bid`, `Ask` (implied vols) and `Fwd`.
    ///
    /// Common synonyms are known, and other columns are ignored. One-sided, crossed and duplicate
    /// quotes are counted in [`Quotes::report`].
    ///
    /// # Errors
    ///
    /// Those of [every reader](Self#errors), and [`Error::Data`] for a missing column, a cell that
    /// is not a number or is out of range, vols that look like percentages without the sign, or
    /// several tables of quotes with none chosen.
    pub fn quotes(&self) -> Result<Quotes> {
        let tables = self.tables()?;
        let mut chosen = self.choose(table_items(&tables))?;
        let has_quotes = |item: &Item<'_>| quotes::columns(item.table).is_ok();
        if chosen.iter().any(has_quotes) {
            chosen.retain(has_quotes);
        } else {
            // Reading the first says which column is missing.
            chosen.truncate(1);
        }
        quotes::read(self.only(&chosen, "tables of quotes")?.table, self.options)
    }

    /// The file's only series, or the one chosen with [`object`](Self::object).
    ///
    /// # Errors
    ///
    /// Those of [`all_series`](Self::all_series), and [`Error::Data`], listing the names, if there
    /// are several series and none is chosen.
    pub fn series(&self) -> Result<Series> {
        let tables = self.tables()?;
        let chosen = self.chosen_series(&tables)?;
        let item = self.only(&chosen, "series")?;
        Dated::new(item.table, self.options)?.series(item.column, &item.name)
    }

    /// Every series in the file, or in the list or table chosen with [`object`](Self::object).
    ///
    /// # Errors
    ///
    /// Those of [every reader](Self#errors), and [`Error::Data`] if there are no dates, a cell is
    /// not a number or a date, or a date has two different values.
    pub fn all_series(&self) -> Result<Vec<Series>> {
        let tables = self.tables()?;
        let chosen = self.chosen_series(&tables)?;
        let mut all = Vec::with_capacity(chosen.len());
        for items in chosen.chunk_by(|a, b| std::ptr::eq(a.table, b.table)) {
            let dated = Dated::new(items[0].table, self.options)?;
            for item in items {
                all.push(dated.series(item.column, &item.name)?);
            }
        }
        Ok(all)
    }

    /// Names that [`object`](Self::object) accepts, in the file's order: the tables of an R file,
    /// or the series of a file that is a single table. A single table of quotes has none.
    ///
    /// # Errors
    ///
    /// Those of [every reader](Self#errors).
    pub fn objects(&self) -> Result<Vec<String>> {
        let tables = self.tables()?;
        let items = match tables.as_slice() {
            [table] if table.path.is_empty() && quotes::columns(table).is_ok() => Vec::new(),
            [table] if table.path.is_empty() => {
                series_items(table_items(&tables), true).unwrap_or_default()
            }
            _ => table_items(&tables),
        };
        Ok(items.into_iter().map(|item| item.name).collect())
    }

    /// The file's only table, or the one chosen with [`object`](Self::object), with all its columns.
    ///
    /// Columns of numbers are `Float64` and the rest are `String`, with nulls for missing cells.
    /// R's dates are written as `2024-01-31`. An empty or repeated header gets its column's number.
    ///
    /// # Errors
    ///
    /// Those of [every reader](Self#errors), and [`Error::Data`], listing the names, if there are
    /// several tables and none is chosen.
    pub fn frame(&self) -> Result<DataFrame> {
        let tables = self.tables()?;
        let chosen = self.choose(table_items(&tables))?;
        self.only(&chosen, "tables")?.table.to_frame(self.options)
    }

    fn tables(&self) -> Result<Vec<Table>> {
        if let Some(hours) = self.options.utc_offset {
            check::between("utc_offset", hours, -12.0, 14.0)?;
        }
        let origin = self.path.display().to_string();
        match unpack::open(&self.path, &origin)? {
            Content::Text(text) => Ok(vec![delimited::read(&text, &origin)?]),
            Content::R(bytes) => workspace::read(&bytes, &origin),
        }
    }

    fn chosen_series<'a>(&self, tables: &'a [Table]) -> Result<Vec<Item<'a>>> {
        let alone = tables.len() == 1;
        match self.choose(table_items(tables)) {
            Ok(chosen) => series_items(chosen, alone),
            // The name is not a table's, but it may be a column's.
            Err(_) => self.choose(series_items(table_items(tables), alone)?),
        }
    }

    /// The items that the chosen name leads to, or all of them if there is no choice.
    fn choose<'a>(&self, mut items: Vec<Item<'a>>) -> Result<Vec<Item<'a>>> {
        let Some(wanted) = self.object.as_deref() else { return Ok(items) };
        let spellings: [fn(&str) -> String; 2] = [str::to_owned, text::key];
        for spell in spellings {
            let parts: Vec<String> = wanted.split('$').map(spell).collect();
            let matches = |item: &Item<'_>| {
                let path: Vec<String> = item.path.iter().copied().map(spell).collect();
                item.name == wanted || path.windows(parts.len()).any(|window| window == parts)
            };
            if items.iter().any(matches) {
                items.retain(matches);
                return Ok(items);
            }
        }
        let there = if items.iter().all(|item| item.path.is_empty()) {
            "the file is a single table".to_owned()
        } else {
            format!("the file has {}", names(&items))
        };
        Err(self.error(format!("nothing is named {}; {there}", text::quoted(wanted))))
    }

    fn only<'a, 'b>(&self, items: &'b [Item<'a>], what: &str) -> Result<&'b Item<'a>> {
        match items {
            [item] => Ok(item),
            _ => Err(self.error(format!(
                "there are {} {what}; choose one by name: {}",
                items.len(),
                names(items)
            ))),
        }
    }

    fn error(&self, reason: String) -> Error {
        Error::data(self.path.display(), reason)
    }
}

/// A table or a series that can be chosen.
struct Item<'a> {
    name: String,
    path: Vec<&'a str>,
    table: &'a Table,
    /// The column of a series; unused for a table.
    column: usize,
}

fn names(items: &[Item<'_>]) -> String {
    text::listed(items.iter().map(|item| &item.name))
}

/// A table goes by its own name, or by its whole path if that name is not unique.
fn table_items(tables: &[Table]) -> Vec<Item<'_>> {
    let mut uses: HashMap<&String, usize> = HashMap::new();
    for name in tables.iter().filter_map(|table| table.path.last()) {
        *uses.entry(name).or_default() += 1;
    }
    let mut items = Vec::with_capacity(tables.len());
    for table in tables {
        let name = match table.path.last() {
            Some(name) if uses.get(name) == Some(&1) => name.clone(),
            _ => table.path.join("$"),
        };
        let path = table.path.iter().map(String::as_str).collect();
        items.push(Item { name, path, table, column: 0 });
    }
    items
}

/// The series in `tables`. A table without any is an error only if no other has one.
///
/// A series is named after its column if the table is `alone` in its file, and otherwise after its
/// table, followed by the column if there are several.
fn series_items(tables: Vec<Item<'_>>, alone: bool) -> Result<Vec<Item<'_>>> {
    let mut items = Vec::new();
    let mut first_error = None;
    for Item { name: table_name, path, table, .. } in tables {
        let columns = series::value_columns(table).unwrap_or_else(|error| {
            first_error.get_or_insert(error);
            Vec::new()
        });
        for (position, &column) in columns.iter().enumerate() {
            let header = table.fields[column].header.as_str();
            let label =
                if header.is_empty() { format!("V{}", position + 1) } else { header.to_owned() };
            let name = if table_name.is_empty() || (alone && !header.is_empty()) {
                label
            } else if columns.len() == 1 {
                table_name.clone()
            } else {
                format!("{table_name}${label}")
            };
            let path = path.iter().copied().chain([header]).collect();
            items.push(Item { name, path, table, column });
        }
    }
    match first_error {
        Some(error) if items.is_empty() => Err(error),
        _ => Ok(items),
    }
}
