//! The tables in an R file: data frames, xts and zoo series, and matrices with column names.

use polars::prelude::Column;

use super::limits::{self, Budget, COLUMNS, TABLES};
use super::table::{Field, Kind, Table};
use super::text;
use super::xdr::{self, Object, Text, Value};
use crate::error::{Error, Result};

/// A column takes about as much memory as this many values, however short it is.
const COLUMN_COST: usize = 64;

pub(super) fn read(bytes: &[u8], origin: &str) -> Result<Vec<Table>> {
    let mut budget = Budget::default();
    let root = xdr::read(bytes, origin, &mut budget)?;
    let mut search = Search { origin, budget, path: Vec::new(), tables: Vec::new() };
    search.visit(&root)?;
    if search.tables.is_empty() {
        return Err(Error::data(origin, "the R file holds no data frame, xts or zoo series"));
    }
    Ok(search.tables)
}

type Columns = Vec<(Field, Column)>;

struct Search<'a> {
    origin: &'a str,
    budget: Budget,
    path: Vec<String>,
    tables: Vec<Table>,
}

impl Search<'_> {
    fn visit(&mut self, object: &Object) -> Result<()> {
        match &object.value {
            Value::List(columns) if object.inherits("data.frame") => {
                let columns = self.data_frame(object, columns)?;
                self.keep(columns)
            }
            Value::List(items) => {
                let names = object.texts("names");
                let mut items = items.iter().enumerate();
                items.try_for_each(|(index, item)| self.enter(name(names, index), index, item))
            }
            Value::Pairs(pairs) => pairs.iter().enumerate().try_for_each(|(index, (tag, item))| {
                self.enter(tag.as_deref().unwrap_or(""), index, item)
            }),
            Value::Numbers(values) => {
                let columns = self.matrix(object, values)?;
                self.keep(columns)
            }
            _ => Ok(()),
        }
    }

    /// An element without a name goes by its position, as it does in R.
    fn enter(&mut self, name: &str, index: usize, object: &Object) -> Result<()> {
        let name =
            if name.is_empty() { (index + 1).to_string() } else { text::shortened(name, 200) };
        self.path.push(name);
        self.visit(object)?;
        self.path.pop();
        Ok(())
    }

    fn keep(&mut self, columns: Columns) -> Result<()> {
        if columns.is_empty() {
            return Ok(());
        }
        if self.tables.len() == TABLES {
            return Err(limits::exceeded(self.origin, &format!("{TABLES} tables")));
        }
        // Each series will carry the table's path.
        let path_cost: usize = self.path.iter().map(|name| 3 + name.len() / 8).sum();
        self.budget.spend(path_cost * columns.len(), self.origin)?;
        let origin = if self.path.is_empty() {
            self.origin.to_owned()
        } else {
            format!("{}, object {}", self.origin, text::quoted(&self.path.join("$")))
        };
        let mut table = Table::new(&origin, columns)?;
        table.path.clone_from(&self.path);
        self.tables.push(table);
        Ok(())
    }

    fn allow_columns(&mut self, count: usize) -> Result<()> {
        if count > COLUMNS {
            return Err(limits::exceeded(self.origin, &format!("{COLUMNS} columns")));
        }
        self.budget.spend(COLUMN_COST * count, self.origin)
    }

    /// Columns that are lists or matrices are left out.
    fn data_frame(&mut self, frame: &Object, items: &[Object]) -> Result<Columns> {
        self.allow_columns(items.len())?;
        let names = frame.texts("names");
        let mut columns = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let is_wide = dimensions(item).is_some_and(|(_, width)| width != 1);
            if !is_wide {
                columns.extend(self.column(name(names, index), item)?);
            }
        }
        let rows = columns.first().map_or(0, |(_, column)| column.len());
        if let Some(labels) = row_labels(frame.texts("row.names"), rows) {
            columns.insert(0, labels);
        }
        Ok(columns)
    }

    fn column(&mut self, name: &str, object: &Object) -> Result<Option<(Field, Column)>> {
        let column = match &object.value {
            Value::Texts(texts) => text_column(texts),
            Value::Numbers(codes) if object.inherits("factor") => {
                let levels = object.texts("levels");
                let level = |&code: &f64| levels.get((code as usize).checked_sub(1)?)?.as_deref();
                let cells: Vec<Option<&str>> = codes.iter().map(level).collect();
                let copied = cells.iter().flatten().map(|level| level.len() / 8);
                self.budget.spend(copied.fold(0, usize::saturating_add), self.origin)?;
                Column::new("".into(), cells)
            }
            Value::Numbers(bits) if object.inherits("integer64") => {
                let integer = |x: &f64| match x.to_bits().cast_signed() {
                    i64::MIN => f64::NAN,
                    integer => integer as f64,
                };
                number_column(&bits.iter().map(integer).collect::<Vec<f64>>())
            }
            Value::Numbers(numbers) => number_column(numbers),
            _ => return Ok(None),
        };
        let kind = if object.inherits("Date") {
            Kind::Days
        } else if object.inherits("POSIXct") {
            Kind::Seconds(zone(object).to_owned())
        } else {
            Kind::Plain
        };
        Ok(Some((Field::new(name, kind), column)))
    }

    /// No columns, unless the numbers have a time index or column names.
    fn matrix(&mut self, object: &Object, values: &[f64]) -> Result<Columns> {
        let (rows, width) = dimensions(object).unwrap_or((values.len(), 1));
        let names = dimension_names(object, 1);
        let index = object.attribute("index").filter(|_| object.inherits("zoo"));
        let is_table = index.is_some() || !names.is_empty();
        if !is_table || rows == 0 || rows.checked_mul(width) != Some(values.len()) {
            return Ok(Vec::new());
        }
        self.allow_columns(width + 1)?;
        let mut labels = match index {
            Some(index) => self.column("Date", index)?,
            None => row_labels(dimension_names(object, 0), rows),
        };
        // xts counts seconds whatever the class of its index. Old versions keep the zone outside it.
        if object.inherits("xts")
            && let (Some(index), Some((field, _))) = (index, &mut labels)
        {
            let named = [zone(index), zone(object)].into_iter().find(|zone| !zone.is_empty());
            field.kind = Kind::Seconds(named.unwrap_or("").to_owned());
        }
        let series = values.chunks(rows).enumerate();
        let series = series.map(|(i, cells)| (Field::plain(name(names, i)), number_column(cells)));
        Ok(labels.into_iter().chain(series).collect())
    }
}

fn name(names: &[Text], index: usize) -> &str {
    names.get(index).and_then(|name| name.as_deref()).unwrap_or("")
}

fn zone(object: &Object) -> &str {
    match name(object.texts("tzone"), 0) {
        "" => name(object.texts(".indexTZ"), 0),
        zone => zone,
    }
}

fn dimensions(object: &Object) -> Option<(usize, usize)> {
    let Value::Numbers(sizes) = &object.attribute("dim")?.value else { return None };
    let (rows, others) = sizes.split_first()?;
    Some((*rows as usize, others.iter().product::<f64>() as usize))
}

fn dimension_names(object: &Object, axis: usize) -> &[Text] {
    if let Some(Value::List(axes)) = object.attribute("dimnames").map(|names| &names.value)
        && let Some(Value::Texts(names)) = axes.get(axis).map(|names| &names.value)
    {
        return names;
    }
    &[]
}

/// Row names are where `as.data.frame` leaves the dates of a series.
fn row_labels(names: &[Text], rows: usize) -> Option<(Field, Column)> {
    (rows > 0 && names.len() == rows).then(|| (Field::plain(""), text_column(names)))
}

fn text_column(texts: &[Text]) -> Column {
    let cells: Vec<Option<&str>> = texts.iter().map(|text| text.as_deref()).collect();
    Column::new("".into(), cells)
}

fn number_column(numbers: &[f64]) -> Column {
    let cells: Vec<Option<f64>> = numbers.iter().map(|&x| (!x.is_nan()).then_some(x)).collect();
    Column::new("".into(), cells)
}
