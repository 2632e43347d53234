//! The colour, dashes and marker of each series.

use plotters::style::RGBColor;

use super::canvas::Pen;
use super::geometry::Point;
use super::panel::{Kind, Panel, Series};

/// Okabe and Ito's palette without its yellow, which is faint on white.
const PALETTE: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
/// For the lines and bands that span a panel as a guide to the eye.
const GREY: RGBColor = RGBColor(110, 110, 110);

const DASHES: [&[f64]; 5] = [
    &[6.0, 5.0],
    &[9.0, 4.5, 0.1, 4.5],
    &[13.0, 5.5],
    &[2.5, 4.5],
    &[9.0, 4.0, 0.1, 4.0, 0.1, 4.0],
];
const DOTS: [&[f64]; 3] = [&[0.1, 4.2], &[0.1, 7.5], &[0.1, 3.8, 0.1, 9.0]];

/// The corners of markers of about the same weight as the unit disc, which has none.
const MARKERS: [&[Point]; 5] = [
    &[],
    &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
    &[[0.0, -1.4], [1.25, 0.8], [-1.25, 0.8]],
    &[[0.0, -1.3], [1.3, 0.0], [0.0, 1.3], [-1.3, 0.0]],
    &[[0.0, 1.4], [1.25, -0.8], [-1.25, -0.8]],
];

/// How one series looks.
#[derive(Clone, Copy)]
pub(super) struct Look {
    pub kind: Kind,
    pub colour: RGBColor,
    /// Picks the dash pattern or the marker.
    variant: usize,
}

impl Look {
    /// The pen for the line through the points, if this kind has one.
    pub fn pen(self) -> Option<Pen> {
        let (width, dashes): (f64, &'static [f64]) = match (self.kind, self.variant) {
            (Kind::Line, 0) => (1.8, &[]),
            (Kind::Line, n) => (1.8, DASHES[DASHES.len() - 1 - (n - 1) % DASHES.len()]),
            (Kind::Dashed, n) => (1.8, DASHES[n % DASHES.len()]),
            (Kind::Dotted, n) => (2.2, DOTS[n % DOTS.len()]),
            (Kind::LinePoints, _) => (1.4, &[]),
            (Kind::Horizontal, n) => (1.1, DASHES[n % DASHES.len()]),
            _ => return None,
        };
        Some(Pen { colour: self.colour, width, dashes })
    }

    pub fn marker_corners(self) -> &'static [Point] {
        MARKERS[self.variant % MARKERS.len()]
    }
}

/// A line of the legend. A label that is drawn in two ways, as points and as a line, has two looks.
pub(super) struct Entry<'a> {
    pub label: &'a str,
    pub looks: Vec<Look>,
}

/// Hands out looks, panel by panel, and gathers the legend.
#[derive(Default)]
pub(super) struct Styles<'a> {
    pub entries: Vec<Entry<'a>>,
}

impl<'a> Styles<'a> {
    /// The look of each series of `panel`.
    pub fn assign(&mut self, panel: &'a Panel) -> Vec<Look> {
        let mut looks = Vec::new();
        for series in &panel.series {
            let colour = self.colour(series, &looks);
            let variant = self.variant(series, colour, &looks);
            let look = Look { kind: series.kind, colour, variant };
            self.remember(&series.label, look);
            looks.push(look);
        }
        looks
    }

    fn in_legend(&self) -> impl Iterator<Item = Look> {
        self.entries.iter().flat_map(|entry| entry.looks.iter().copied())
    }

    /// The looks that `label` has had so far.
    fn known(&self, label: &str) -> &[Look] {
        match self.entries.iter().find(|entry| entry.label == label) {
            Some(entry) => &entry.looks,
            None => &[],
        }
    }

    fn colour(&self, series: &Series, in_panel: &[Look]) -> RGBColor {
        let borrowed = in_panel.last().filter(|_| series.same_colour);
        if let Some(look) = borrowed.or(self.known(&series.label).first()) {
            return look.colour;
        }
        let first_of_kind = self.in_legend().all(|look| look.kind != series.kind);
        if series.kind.spans_panel() && (series.label.is_empty() || first_of_kind) {
            return GREY;
        }
        let uses = |colour: &RGBColor| {
            let here = in_panel.iter().filter(|look| look.colour == *colour).count();
            (here, self.in_legend().filter(|look| look.colour == *colour).count())
        };
        PALETTE.into_iter().min_by_key(uses).unwrap_or(GREY)
    }

    fn variant(&self, series: &Series, colour: RGBColor, in_panel: &[Look]) -> usize {
        let kind = series.kind;
        let alike =
            |look: &Look| look.kind == kind || (look.kind.has_markers() && kind.has_markers());
        if let Some(look) = self.known(&series.label).iter().copied().find(alike) {
            return look.variant;
        }
        match (series.label.is_empty(), kind) {
            (false, Kind::Line) => {
                self.in_legend().filter(|look| alike(look) && look.colour == colour).count()
            }
            (false, _) => self.in_legend().filter(alike).count(),
            (true, Kind::Line | Kind::Horizontal) => 0,
            (true, _) if series.same_colour && !kind.has_markers() => 0,
            (true, _) => in_panel.iter().copied().filter(alike).count(),
        }
    }

    fn remember(&mut self, label: &'a str, look: Look) {
        if label.is_empty() || self.known(label).iter().any(|known| known.kind == look.kind) {
            return;
        }
        match self.entries.iter_mut().find(|entry| entry.label == label) {
            Some(entry) => entry.looks.push(look),
            None => self.entries.push(Entry { label, looks: vec![look] }),
        }
    }
}
