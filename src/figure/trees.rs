//! Drawings of diamond trees and forests.

use plotters::style::RGBColor;

use super::canvas::{Canvas, Font, Pen};
use super::geometry::Point;
use super::record::{Record, Shown};
use super::text;
use crate::error::{Error, Result};
use crate::forest::{Forest, Tree};

const LEAF_GAP: f64 = 26.0;
const LEVEL_GAP: f64 = 24.0;
const MARGIN: f64 = 16.0;
const CAPTION: f64 = 44.0;
const PAGE_WIDTH: f64 = 760.0;
const MAX_LEAVES: usize = 2000;
const INK: RGBColor = RGBColor(60, 60, 60);
/// The colours of the plain leaf, and of M.
const LEAVES: [RGBColor; 2] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0)];

/// One tree with its root at the bottom, in its own coordinates: leaves on y = 0.
#[derive(Default)]
struct Sketch {
    branches: Vec<Vec<Point>>,
    /// Each leaf's place, and whether it is M.
    leaves: Vec<(Point, bool)>,
    joints: Vec<Point>,
}

impl Sketch {
    /// Adds `tree` to the right of what is there, and gives its root.
    fn add(&mut self, tree: &Tree) -> Point {
        let is_m = *tree == Tree::m();
        let Some((left, right)) = tree.children().filter(|_| !is_m) else {
            let place = [LEAF_GAP * self.leaves.len() as f64, 0.0];
            self.leaves.push((place, is_m));
            return place;
        };
        let (left, right) = (self.add(&left), self.add(&right));
        // Branches meet at one angle, so none crosses another.
        let slope = 2.0 * LEVEL_GAP / LEAF_GAP / 1.5;
        let x = 0.5 * (left[0] + right[0] + (right[1] - left[1]) / slope);
        let root = [x, left[1] + slope * (x - left[0])];
        self.branches.push(vec![left, root, right]);
        self.joints.push(root);
        root
    }
}

/// Draws the trees in rows, each over its caption.
fn draw(terms: &[(&Tree, String)], leaf: &str) -> Result<String> {
    if terms.iter().fold(0, |sum: usize, (tree, _)| sum.saturating_add(tree.leaves())) > MAX_LEAVES
    {
        return Err(Error::input(format!(
            "more than {MAX_LEAVES} leaves are too many to draw; print them instead"
        )));
    }
    let mut placed = Vec::new();
    let (mut x, mut top, mut right, mut bottom) = (0.0, MARGIN + 14.0, 0.0_f64, 0.0_f64);
    for (tree, caption) in terms {
        let mut sketch = Sketch::default();
        let depth = sketch.add(tree)[1];
        let span = LEAF_GAP * (sketch.leaves.len() - 1) as f64;
        let width = span.max(text::width(caption, 14.0)) + 2.5 * MARGIN;
        if x > 0.0 && x + width > PAGE_WIDTH {
            (x, top) = (0.0, bottom + MARGIN + 14.0);
        }
        placed.push((
            sketch,
            [x + 0.5 * (width - span), top],
            [x + 0.5 * width, top + depth + 0.55 * CAPTION],
            caption,
        ));
        x += width;
        (right, bottom) = (right.max(x), bottom.max(top + depth + CAPTION));
    }
    let mut canvas = Canvas::new(right.ceil(), bottom.ceil())?;
    for (sketch, [dx, dy], below, caption) in placed {
        let moved =
            |points: &[Point]| points.iter().map(|[x, y]| [x + dx, y + dy]).collect::<Vec<Point>>();
        canvas.lines(
            &sketch.branches.iter().map(|branch| moved(branch)).collect::<Vec<_>>(),
            Pen::solid(INK, 1.5),
        )?;
        let diamond =
            |&[x, y]: &Point| moved(&[[x - 4.5, y], [x, y - 6.0], [x + 4.5, y], [x, y + 6.0]]);
        canvas.polygons(&sketch.joints.iter().map(diamond).collect::<Vec<_>>(), INK, 1.0)?;
        for (is_m, name) in [(false, leaf), (true, "M")] {
            let places: Vec<Point> =
                sketch.leaves.iter().filter(|leaf| leaf.1 == is_m).map(|leaf| leaf.0).collect();
            let (places, colour) = (moved(&places), LEAVES[usize::from(is_m)]);
            canvas.discs(&places, 5.0, colour)?;
            let labels: Vec<(Point, &str)> =
                places.iter().map(|&[x, y]| ([x, y - 15.0], name)).collect();
            canvas.labels(&labels, Font { colour, ..Font::new(13.0) })?;
        }
        canvas.labels(&[(below, caption)], Font::new(14.0))?;
    }
    Ok(canvas.into_svg())
}

fn show(svg: Result<String>, text: String) {
    let shown = |svg| Shown {
        blocks: vec![("image/svg+xml", svg), ("text/plain", text)],
        series: Vec::new(),
        private: false,
    };
    Record::new("drawing", None).display(svg.map(shown));
}

impl Tree {
    /// A drawing of the tree, as an SVG document.
    ///
    /// # Errors
    ///
    /// More than 2,000 leaves.
    pub fn to_svg(&self) -> Result<String> {
        draw(&[(self, self.to_string())], "X")
    }

    /// Draws the tree in a notebook; evcxr calls this on the last value of a cell.
    pub fn evcxr_display(&self) {
        show(self.to_svg(), self.to_string());
    }
}

impl Forest {
    /// A drawing of each tree over its coefficient, as an SVG document.
    ///
    /// # Errors
    ///
    /// More than 2,000 leaves in all.
    pub fn to_svg(&self) -> Result<String> {
        let terms: Vec<_> = self
            .terms()
            .iter()
            .map(|(tree, coefficient)| (tree, coefficient.to_string()))
            .collect();
        draw(&terms, self.leaf())
    }

    /// Draws the forest in a notebook; evcxr calls this on the last value of a cell.
    pub fn evcxr_display(&self) {
        show(self.to_svg(), self.to_string());
    }
}
