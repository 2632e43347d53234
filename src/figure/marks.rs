//! Draws one series inside its panel.

use super::axis::{Axis, on_axis};
use super::canvas::{Canvas, Pen};
use super::geometry::{Point, clip_line, clip_polygon, runs};
use super::panel::{Kind, Series};
use super::points::Points;
use super::style::Look;
use crate::error::Result;

pub(super) const BAND_OPACITY: f64 = 0.2;
pub(super) const BAR_WIDTH: f64 = 1.1;
pub(super) const MARKER_RADIUS: f64 = 3.3;

/// The rectangle of the canvas that holds a panel's data, with its axes.
pub(super) struct Plot {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
    pub x: Axis,
    pub y: Axis,
}

impl Plot {
    /// From positions along the two axes to the canvas.
    pub fn pixel(&self, [x, y]: Point) -> Point {
        [self.left + x * self.width, self.top + (1.0 - y) * self.height]
    }

    fn pixels(&self, positions: Vec<Point>) -> Vec<Point> {
        positions.into_iter().map(|position| self.pixel(position)).collect()
    }

    pub fn draw(&self, canvas: &mut Canvas, series: &Series, look: Look) -> Result<()> {
        if let Some(upper) = &series.upper {
            return canvas.polygons(&self.band(series, upper), look.colour, BAND_OPACITY);
        }
        let stretches = self.stretches(series);
        let visible = |&[x, y]: &Point| on_axis(x) && on_axis(y);
        if let Some(pen) = look.pen() {
            let pieces = stretches.iter().flat_map(|stretch| clip_line(stretch));
            canvas.lines(&pieces.map(|piece| self.pixels(piece)).collect::<Vec<_>>(), pen)?;
        }
        if !look.kind.has_markers() {
            // A point between two gaps has no line to show it.
            let alone = stretches.into_iter().filter(|stretch| stretch.len() == 1).flatten();
            return canvas.discs(&self.pixels(alone.filter(visible).collect()), 2.0, look.colour);
        }
        let centres = self.pixels(stretches.into_iter().flatten().filter(visible).collect());
        let radius = (0.4 * self.width / centres.len().max(1) as f64).clamp(1.5, MARKER_RADIUS);
        if look.kind == Kind::ErrorBars {
            canvas.lines(&self.bars(&series.data, radius), Pen::solid(look.colour, BAR_WIDTH))?;
        }
        markers(canvas, &centres, radius, look)
    }

    /// The positions of the points, split at each gap.
    fn stretches(&self, series: &Series) -> Vec<Vec<Point>> {
        let mut positions = Vec::new();
        for (x, y) in series.data.iter() {
            let y = y.and_then(|y| self.y.position(y));
            positions.extend(self.across(series.kind, x).into_iter().map(|x| Some([x?, y?])));
        }
        runs(&positions)
    }

    /// The position of `x`, or both ends of the axis for a series that spans the panel.
    fn across(&self, kind: Kind, x: f64) -> Vec<Option<f64>> {
        if kind.spans_panel() { vec![Some(0.0), Some(1.0)] } else { vec![self.x.position(x)] }
    }

    /// The outline of each unbroken part of a band.
    fn band(&self, series: &Series, upper: &Points) -> Vec<Vec<Point>> {
        let height = |y: Option<f64>| y.map(|y| self.y.position_or_below(y));
        let mut sections = Vec::new();
        for ((x, low), &high) in series.data.iter().zip(&upper.y) {
            let (low, high) = (height(low), height(high));
            sections
                .extend(self.across(series.kind, x).into_iter().map(|x| Some((x?, low?, high?))));
        }
        let outline = |run: Vec<(f64, f64, f64)>| {
            let out = run.iter().map(|&(x, low, _)| [x, low]);
            let back = run.iter().rev().map(|&(x, _, high)| [x, high]);
            self.pixels(clip_polygon(out.chain(back).collect()))
        };
        runs(&sections).into_iter().map(outline).filter(|corners| corners.len() > 2).collect()
    }

    /// The error bars that are not hidden by markers of this `radius`.
    fn bars(&self, data: &Points, radius: f64) -> Vec<Vec<Point>> {
        let mut bars = Vec::new();
        for (x, low, high) in data.bars() {
            let Some(x) = self.x.position(x).filter(|&x| on_axis(x)) else { continue };
            let ends = [low, high].map(|y| self.y.position_or_below(y));
            let [foot, head] = ends.map(|y| self.pixel([x, y.clamp(0.0, 1.0)]));
            if foot[1] - head[1] < 1.5 * radius {
                continue;
            }
            // Crowded bars and clipped ends get no cap.
            let cap = |[x, y]: Point, end: f64| {
                let half = if radius >= MARKER_RADIUS && on_axis(end) { radius } else { 0.0 };
                [[x - half, y], [x + half, y]]
            };
            bars.push([cap(foot, ends[0]), [foot, head], cap(head, ends[1])].concat());
        }
        bars
    }
}

pub(super) fn markers(
    canvas: &mut Canvas,
    centres: &[Point],
    radius: f64,
    look: Look,
) -> Result<()> {
    let corners = look.marker_corners();
    if corners.is_empty() {
        return canvas.discs(centres, radius, look.colour);
    }
    let shape = |&[x, y]: &Point| -> Vec<Point> {
        corners.iter().map(|&[dx, dy]| [x + radius * dx, y + radius * dy]).collect()
    };
    canvas.polygons(&centres.iter().map(shape).collect::<Vec<_>>(), look.colour, 1.0)
}
