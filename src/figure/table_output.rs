//! A table as HTML, as aligned text, as CSV and in a notebook.

use std::fmt;
use std::path::Path;

use super::cell::{Cell, with_error};
use super::points::Points;
use super::record::{Numbers, Shown, label_or_number, number_repeats};
use super::table::{Column, Table};
use super::text;
use crate::error::Result;
use crate::storage::write_by_rename;

impl Table {
    /// The table as an HTML `<table>` element.
    ///
    /// # Errors
    ///
    /// If the table has no column; if a cell holds a NaN or infinity; if lengths differ; or if the
    /// name or another setting is not allowed.
    pub fn to_html(&self) -> Result<String> {
        let mut html = format!("<table class=\"{}\">\n", text::NO_MATHJAX);
        let caption = self.caption();
        if !caption.is_empty() {
            html += &format!(
                "<caption style=\"caption-side:top\">{}</caption>\n",
                text::html(&caption)
            );
        }
        let sides: Vec<_> = self
            .columns
            .iter()
            .map(|column| if column.is_text() { "left" } else { "right" })
            .collect();
        for (index, line) in self.lines()?.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            html += if index == 0 { "<thead><tr>" } else { "<tr>" };
            for (entry, side) in line.iter().zip(&sides) {
                html +=
                    &format!("<{tag} style=\"text-align:{side}\">{}</{tag}>", text::html(entry));
            }
            html += if index == 0 { "</tr></thead>\n<tbody>\n" } else { "</tr>\n" };
        }
        Ok(html + "</tbody>\n</table>\n")
    }

    /// The table as CSV, in full precision. Standard errors get a column of their own.
    ///
    /// # Errors
    ///
    /// As for [`Table::to_html`].
    pub fn to_csv(&self) -> Result<String> {
        let rows = self.checked_rows()?;
        let mut headers = Vec::new();
        let mut columns = Vec::new();
        for column in &self.columns {
            headers.push(text::csv(&column.header));
            columns.push(&column.cells);
            if let Some(errors) = &column.std_errors {
                headers.push(text::csv(&format!("{} std_error", column.header)));
                columns.push(errors);
            }
        }
        let mut csv = headers.join(",") + "\n";
        for row in 0..rows {
            let fields: Vec<_> = columns.iter().map(|cells| cells[row].csv()).collect();
            csv += &fields.join(",");
            csv.push('\n');
        }
        Ok(csv)
    }

    /// Writes [`Table::to_csv`] to `path`. A failure leaves an existing file whole.
    ///
    /// # Errors
    ///
    /// As for [`Table::to_html`], or if the file cannot be written.
    pub fn save_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        write_by_rename(path.as_ref(), self.to_csv()?.as_bytes())
    }

    /// Shows the table in a notebook; evcxr calls this on the last value of a cell.
    ///
    /// An invalid table prints its error to standard error and fails the figure check.
    pub fn evcxr_display(&self) {
        self.record.display(self.shown());
    }

    fn shown(&self) -> Result<Shown> {
        let blocks = vec![("text/html", self.to_html()?), ("text/plain", self.aligned()?)];
        Ok(Shown { blocks, series: self.numbers()?, private: false })
    }

    fn caption(&self) -> String {
        let stamp = if self.record.synthetic { "(synthetic)" } else { "" };
        format!("{} {stamp}", text::one_line(&self.record.title)).trim().to_owned()
    }

    /// The headers and then each row, as a reader sees them.
    fn lines(&self) -> Result<Vec<Vec<String>>> {
        let rows = self.checked_rows()?;
        let mut lines: Vec<Vec<String>> =
            vec![self.columns.iter().map(|column| text::one_line(&column.header)).collect()];
        for row in 0..rows {
            lines.push(self.columns.iter().map(|column| self.entry(column, row)).collect());
        }
        Ok(lines)
    }

    fn entry(&self, column: &Column, row: usize) -> String {
        let cell = &column.cells[row];
        let error = column.std_errors.as_ref().and_then(|errors| errors[row].number());
        match cell.number().zip(error) {
            Some((value, error)) => with_error(value, error, self.digits),
            None => cell.shown(self.digits),
        }
    }

    fn aligned(&self) -> Result<String> {
        let mut lines = self.lines()?;
        let mut rule = Vec::new();
        for (index, column) in self.columns.iter().enumerate() {
            let width = lines.iter().map(|line| text::columns(&line[index])).max().unwrap_or(0);
            let left = column.is_text();
            for line in &mut lines {
                let entry = &mut line[index];
                let padding = " ".repeat(width - text::columns(entry));
                let at = if left { entry.len() } else { 0 };
                entry.insert_str(at, &padding);
            }
            rule.push("-".repeat(width));
        }
        lines.insert(1, rule);
        let caption = Some(self.caption()).filter(|caption| !caption.is_empty());
        let body = lines.iter().map(|line| line.join("  ").trim_end().to_owned());
        Ok(caption.into_iter().chain(body).collect::<Vec<_>>().join("\n"))
    }

    /// One series for each numeric column. The text of each row goes with every series.
    fn numbers(&self) -> Result<Vec<Numbers>> {
        let count = self.checked_rows()?;
        let words = |row: usize| -> Vec<&str> {
            self.columns.iter().filter_map(|column| column.cells[row].text()).collect()
        };
        let has_text = (0..count).any(|row| !words(row).is_empty());
        let rows: Option<Vec<String>> =
            has_text.then(|| (0..count).map(|row| words(row).join(" | ")).collect());
        let mut series = Vec::new();
        for (index, column) in
            self.columns.iter().enumerate().filter(|(_, column)| !column.is_text())
        {
            let x = (0..count).map(|row| row as f64).collect();
            let y = column.cells.iter().map(Cell::number).collect();
            let errors = column
                .std_errors
                .as_ref()
                .map(|errors| errors.iter().map(|error| error.number().unwrap_or(0.0)).collect());
            let numbers = Numbers::new(
                "",
                label_or_number(&column.header, index),
                Points::with_gaps(x, y, errors),
            );
            series.push(Numbers { rows: rows.clone(), ..numbers });
        }
        number_repeats(&mut series);
        Ok(series)
    }
}

/// Aligned text, or the error if the table is invalid.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.aligned().unwrap_or_else(|error| error.to_string()))
    }
}
