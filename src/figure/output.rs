//! A figure as SVG, as CSV and in a notebook.

use std::path::Path;

use super::builder::Figure;
use super::panel::Series;
use super::record::{Numbers, Shown, number_repeats};
use super::{layout, text};
use crate::error::{Compact, Result};
use crate::storage::write_by_rename;

impl Figure {
    /// The picture, as an SVG document.
    ///
    /// # Errors
    ///
    /// If the figure has no series; if a series holds a NaN or infinity, or its lengths differ; or
    /// if the name, a range or another setting is not allowed.
    pub fn to_svg(&self) -> Result<String> {
        self.check()?;
        layout::draw(self)
    }

    /// The numbers in full precision, one point a row, under `panel,series,x,y,std_error`.
    /// Private series are included, as they are in the picture.
    ///
    /// # Errors
    ///
    /// As for [`Figure::to_svg`].
    pub fn to_csv(&self) -> Result<String> {
        self.check()?;
        let field =
            |value: Option<f64>| value.map(|value| Compact(value).to_string()).unwrap_or_default();
        let mut csv = String::from("panel,series,x,y,std_error\n");
        for series in self.numbers(|_| true) {
            let (panel, label) = (text::csv(&series.panel), text::csv(&series.label));
            for (i, (&x, &y)) in series.x.iter().zip(&series.y).enumerate() {
                let error = y.and(series.std_error.as_ref()).map(|errors| errors[i]);
                csv += &format!("{panel},{label},{},{},{}\n", Compact(x), field(y), field(error));
            }
        }
        Ok(csv)
    }

    /// Writes [`Figure::to_svg`] to `path`. A failure leaves an existing file whole.
    ///
    /// # Errors
    ///
    /// As for [`Figure::to_svg`], or if the file cannot be written.
    pub fn save_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        write_by_rename(path.as_ref(), self.to_svg()?.as_bytes())
    }

    /// Writes [`Figure::to_csv`] to `path`. A failure leaves an existing file whole.
    ///
    /// # Errors
    ///
    /// As for [`Figure::to_svg`], or if the file cannot be written.
    pub fn save_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        write_by_rename(path.as_ref(), self.to_csv()?.as_bytes())
    }

    /// Shows the figure in a notebook; evcxr calls this on the last value of a cell.
    ///
    /// An invalid figure prints its error to standard error and fails the figure check.
    pub fn evcxr_display(&self) {
        self.record.display(self.to_svg().map(|svg| Shown {
            blocks: vec![("image/svg+xml", svg)],
            series: self.numbers(|series| !series.private),
            private: self.panels().flat_map(|panel| &panel.series).any(|series| series.private),
        }));
    }

    fn check(&self) -> Result<()> {
        self.record.check()?;
        if self.panels().all(|panel| panel.series.is_empty()) {
            return Err(self.record.error("there is no series to draw"));
        }
        self.panels().try_for_each(|panel| {
            panel.check().map_err(|reason| match panel.title() {
                "" => self.record.error(&reason),
                title => self.record.error(&format!("panel {title:?}: {reason}")),
            })
        })
    }

    fn numbers(&self, keep: fn(&Series) -> bool) -> Vec<Numbers> {
        let mut numbers: Vec<_> = self.panels().flat_map(|panel| panel.numbers(keep)).collect();
        number_repeats(&mut numbers);
        numbers
    }
}
