//! The legend, in centred rows below the panels.

use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Font, Pen};
use super::geometry::Point;
use super::marks::{BAND_OPACITY, BAR_WIDTH, MARKER_RADIUS, markers};
use super::panel::Kind;
use super::style::{Entry, Look};
use super::text;
use crate::error::Result;

const FONT: Font = Font { align: HPos::Left, ..Font::new(13.0) };
const ROW_HEIGHT: f64 = 21.0;
const SAMPLE_WIDTH: f64 = 32.0;
/// From the start of an entry to its label.
const INDENT: f64 = SAMPLE_WIDTH + 7.0;
/// Between entries, and at each side of the figure.
const GAP: f64 = 18.0;

pub(super) struct Legend<'a> {
    rows: Vec<&'a [Entry<'a>]>,
    width: f64,
}

fn entry_width(entry: &Entry<'_>) -> f64 {
    INDENT + text::width(entry.label, FONT.size)
}

fn row_width(row: &[Entry<'_>]) -> f64 {
    row.iter().map(|entry| entry_width(entry) + GAP).sum::<f64>() - GAP
}

impl<'a> Legend<'a> {
    /// Shares `entries` evenly among as few rows as fit a figure of this `width`.
    pub fn new(entries: &'a [Entry<'a>], width: f64) -> Self {
        let fits =
            |&length: &usize| entries.chunks(length).all(|row| row_width(row) <= width - 2.0 * GAP);
        let mut lengths = (1..=entries.len()).map(|rows| entries.len().div_ceil(rows));
        Self { rows: entries.chunks(lengths.find(fits).unwrap_or(1)).collect(), width }
    }

    pub fn height(&self) -> f64 {
        ROW_HEIGHT * self.rows.len() as f64
    }

    pub fn draw(&self, canvas: &mut Canvas, top: f64) -> Result<()> {
        for (index, &row) in self.rows.iter().enumerate() {
            let y = top + ROW_HEIGHT * (index as f64 + 0.5);
            let mut x = (0.5 * (self.width - row_width(row))).max(GAP);
            for entry in row {
                for &look in &entry.looks {
                    sample(canvas, [x, y], look)?;
                }
                let font = FONT.fitted(entry.label, self.width - x - INDENT);
                canvas.labels(&[([x + INDENT, y], entry.label)], font)?;
                x += entry_width(entry) + GAP;
            }
        }
        Ok(())
    }
}

/// A short piece of a series, from `left` rightwards.
fn sample(canvas: &mut Canvas, [left, y]: Point, look: Look) -> Result<()> {
    let (middle, right) = (left + 0.5 * SAMPLE_WIDTH, left + SAMPLE_WIDTH);
    let (above, below) = (y - 7.0, y + 7.0);
    if look.kind.is_filled() {
        let corners = vec![[left, above], [right, above], [right, below], [left, below]];
        canvas.polygons(&[corners], look.colour, BAND_OPACITY)?;
    }
    if let Some(pen) = look.pen() {
        canvas.lines(&[vec![[left, y], [right, y]]], pen)?;
    }
    if look.kind == Kind::ErrorBars {
        canvas
            .lines(&[vec![[middle, above], [middle, below]]], Pen::solid(look.colour, BAR_WIDTH))?;
    }
    if look.kind.has_markers() {
        markers(canvas, &[[middle, y]], MARKER_RADIUS, look)?;
    }
    Ok(())
}
