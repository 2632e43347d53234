//! Delimited text to a table: finds the separator and the header, and keeps each row's line number.
//!
//! Fields are split here because polars' reader does not say which line a row came from.

use std::borrow::Cow;
use std::cmp::Reverse;

use polars::prelude::Column;

use super::limits::{Budget, COLUMNS};
use super::table::{Field, Table};
use super::{date, header, number, text};
use crate::error::{Error, Result};

/// The header is looked for in this many rows, not counting empty ones.
const HEADER_SEARCH: usize = 100;

/// Labels of the summary rows that a spreadsheet puts under a table.
const SUMMARIES: &[&str] = &["total", "totals", "grandtotal", "sum", "average", "mean"];

pub(super) fn read(text: &str, origin: &str) -> Result<Table> {
    if text::trim(text).is_empty() {
        return Err(Error::data(origin, "the file is empty"));
    }
    let (header, records) = find_header(text, origin)?;
    let separator = records.separator;
    let mut budget = Budget::default();
    let mut rows = Vec::new();
    for record in records {
        let record = record?;
        if !record.is_comment() {
            budget.spend(record.fields.len(), origin)?;
            rows.push(record);
        }
    }
    while rows.last().is_some_and(Record::is_summary) {
        rows.pop();
    }

    let mut names = header.fields;
    if has_row_names(&rows, names.len()) {
        names.insert(0, Cow::Borrowed(""));
    }
    let named = filled_width(&names);
    for row in &rows {
        row.check_width(named, names.len(), origin)?;
    }
    // One unnamed column at the end may be an index; any more are a spreadsheet's padding.
    if names.len() > named {
        let used = rows.iter().any(|row| filled_width(&row.fields) > named);
        names.truncate(named + usize::from(used));
    }
    let fields = names.iter().enumerate().map(|(index, name)| {
        let cells: Vec<Option<&str>> =
            rows.iter().map(|row| row.fields.get(index).map(|cell| &**cell)).collect();
        (Field::plain(name), Column::new("".into(), cells))
    });
    let mut table = Table::new(origin, fields.collect())?;
    table.lines = rows.iter().map(|row| row.line).collect();
    table.point_by_default = matches!(separator, ',' | ' ');
    Ok(table)
}

/// The likeliest header row under any separator, and the records that follow it.
fn find_header<'a>(text: &'a str, origin: &'a str) -> Result<(Record<'a>, Records<'a>)> {
    let best = |separators: &[char]| {
        let starts = separators.iter().map(|&separator| Records::new(text, separator, origin));
        starts.flat_map(candidates).min_by_key(|candidate| Reverse(candidate.score))
    };
    let found = best(&['\t', ';', '|', ','])
        .or_else(|| best(&[' ']).filter(|candidate| candidate.score.above_data));
    if let Some(candidate) = found {
        return Ok((candidate.header, candidate.rest));
    }
    // A row that cannot be split at all is the more useful thing to report.
    Records::new(text, ',', origin).take(HEADER_SEARCH).try_for_each(|record| record.map(drop))?;
    let reason = format!(
        "no header in the first {HEADER_SEARCH} rows: one row must name the columns, separated by \
         commas, semicolons or tabs"
    );
    Err(Error::data(origin, reason))
}

/// How much a row looks like the header. The fields are compared in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    known_names: usize,
    above_data: bool,
    names: usize,
}

struct Candidate<'a> {
    score: Score,
    header: Record<'a>,
    rest: Records<'a>,
}

fn candidates(mut records: Records<'_>) -> Vec<Candidate<'_>> {
    let mut found = Vec::new();
    for _ in 0..HEADER_SEARCH {
        let Some(Ok(header)) = records.next() else { break };
        let names: Vec<&str> = header.filled().collect();
        let known_names = header::known(&names);
        let has_values = names.iter().any(|&name| match known_names {
            0 => is_value(name),
            _ => is_value(name) && !number::is_number(name),
        });
        if header.fields.len() < 2 || names.is_empty() || has_values {
            continue;
        }
        let next = records.clone().next().and_then(Result::ok);
        let above_data = next.is_some_and(|row| row.fields.len() > 1 && row.filled().any(is_value));
        let score = Score { known_names, above_data, names: names.len() };
        found.push(Candidate { score, header, rest: records.clone() });
    }
    found
}

fn is_value(cell: &str) -> bool {
    number::is_number(cell) || date::Readings::of_text(cell).either().is_some()
}

/// R's `write.table` numbers the rows and leaves that column out of the header.
fn has_row_names(rows: &[Record<'_>], width: usize) -> bool {
    let numbered = |(index, row): (usize, &Record<'_>)| {
        row.fields.len() == width + 1 && row.fields[0].parse::<usize>() == Ok(index + 1)
    };
    rows.iter().enumerate().all(numbered) && rows.iter().any(|row| !row.fields[width].is_empty())
}

/// The number of fields, less any empty ones at the end.
fn filled_width(fields: &[Cow<'_, str>]) -> usize {
    fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

fn at_line(origin: &str, line: usize, reason: String) -> Error {
    Error::Data { origin: origin.to_owned(), row: Some(line), column: None, reason }
}

/// One row, with its fields unquoted and trimmed.
struct Record<'a> {
    line: usize,
    fields: Vec<Cow<'a, str>>,
    has_line_end: bool,
}

impl Record<'_> {
    fn filled(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| &**field).filter(|field| !text::is_missing(field))
    }

    /// A remark or a Markdown fence. A row that starts with `#N/A` has values too, and is neither.
    fn is_comment(&self) -> bool {
        self.fields[0].starts_with(['#', '`']) && !self.filled().any(is_value)
    }

    fn is_summary(&self) -> bool {
        self.filled().next().is_some_and(|label| SUMMARIES.contains(&text::key(label).as_str()))
    }

    /// A row with a field too few or too many has its values under the wrong names.
    fn check_width(&self, least: usize, most: usize, origin: &str) -> Result<()> {
        let count = self.fields.len();
        let reason = if count < least && !self.has_line_end {
            format!("the file is truncated: its last row stops after {count} of {least} fields")
        } else if count < least {
            format!("the header has {least} fields but this row has only {count}")
        } else if filled_width(&self.fields) > most {
            format!(
                "the header has {most} fields but this row has {count}; a value that holds the \
                 separator needs quotes"
            )
        } else {
            return Ok(());
        };
        Err(at_line(origin, self.line, reason))
    }
}

/// The rows that are not empty, quoted as in RFC 4180.
#[derive(Clone)]
struct Records<'a> {
    rest: &'a str,
    line: usize,
    separator: char,
    origin: &'a str,
}

impl<'a> Records<'a> {
    fn new(text: &'a str, separator: char, origin: &'a str) -> Self {
        Self { rest: text, line: 1, separator, origin }
    }

    fn record(&mut self) -> Result<Record<'a>> {
        let line = self.line;
        let mut fields = Vec::new();
        while fields.len() < COLUMNS {
            fields.push(self.field()?);
            let mut rest = self.rest.chars();
            let end = rest.next();
            self.rest = rest.as_str();
            if end != Some(self.separator) {
                self.line += 1;
                return Ok(Record { line, fields, has_line_end: end.is_some() });
            }
        }
        Err(at_line(self.origin, line, format!("the row is over the limit of {COLUMNS} columns")))
    }

    /// Reads up to the next separator or line end that is outside quotes.
    fn field(&mut self) -> Result<Cow<'a, str>> {
        self.rest = self.rest.trim_start_matches(' ');
        let Some(inside) = self.rest.strip_prefix('"') else {
            return Ok(Cow::Borrowed(self.unquoted()));
        };
        let Some(end) = closing_quote(inside) else {
            let reason = "a quote opens here and never closes: the file may be truncated";
            return Err(at_line(self.origin, self.line, reason.to_owned()));
        };
        let quoted = &inside[..end];
        self.line += quoted.matches('\n').count();
        self.rest = &inside[end + 1..];
        let after = self.unquoted();
        Ok(if after.is_empty() && !quoted.contains('"') {
            Cow::Borrowed(text::trim(quoted))
        } else {
            Cow::Owned(quoted.replace("\"\"", "\"") + after)
        })
    }

    fn unquoted(&mut self) -> &'a str {
        let end = self.rest.find([self.separator, '\n']).unwrap_or(self.rest.len());
        let (field, rest) = self.rest.split_at(end);
        self.rest = rest;
        text::trim(field)
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let rest = self.rest.trim_start_matches('\n');
            self.line += self.rest.len() - rest.len();
            self.rest = rest;
            if rest.is_empty() {
                return None;
            }
            let record = self.record();
            if !record.as_ref().is_ok_and(|record| filled_width(&record.fields) == 0) {
                return Some(record);
            }
        }
    }
}

/// The position of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}
