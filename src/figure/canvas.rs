//! Shapes and text in fractional pixels, drawn by plotters into a compact SVG document.
//!
//! plotters has integer coordinates, so it draws at ten times the size and the `viewBox` shrinks
//! the result. Each call makes one `<g>`, which holds the attributes that its shapes share and the
//! dash pattern, for which plotters has no attribute.

use plotters::coord::Shift;
use plotters::prelude::{
    Circle, Color, DrawingArea, DrawingAreaErrorKind, FontDesc, FontFamily, FontStyle,
    FontTransform, IntoDrawingArea, PathElement, Polygon, RGBColor, Rectangle, SVGBackend, WHITE,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::geometry::{Point, simplify};
use super::text;
use crate::error::{Error, Result};

const UNITS_PER_PIXEL: f64 = 10.0;
/// How far, in pixels, a thinned curve may stray from its points.
const CURVE_TOLERANCE: f64 = 0.06;
const FONT_FAMILY: &str = "Helvetica, Arial, sans-serif";
/// plotters divides a font's size by this.
const FONT_FACTOR: f64 = 1.24;
const SHARED_ATTRIBUTES: [&str; 8] = [
    "opacity",
    "fill",
    "stroke",
    "stroke-width",
    "font-family",
    "font-size",
    "font-weight",
    "text-anchor",
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: RGBColor,
    pub width: f64,
    /// Lengths drawn and skipped in turn, before the round caps are added. Empty for a solid line.
    pub dashes: &'static [f64],
}

impl Pen {
    pub const fn solid(colour: RGBColor, width: f64) -> Self {
        Self { colour, width, dashes: &[] }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Font {
    pub size: f64,
    pub colour: RGBColor,
    pub bold: bool,
    pub align: HPos,
    /// Whether the text reads from bottom to top.
    pub upward: bool,
}

impl Font {
    /// Centred, in near-black.
    pub const fn new(size: f64) -> Self {
        Self { size, colour: RGBColor(34, 34, 34), bold: false, align: HPos::Center, upward: false }
    }

    /// This font, made smaller if `label` would be wider than `room`.
    pub fn fitted(self, label: &str, room: f64) -> Self {
        let size = (room / text::width(label, 1.0)).floor().max(7.0).min(self.size);
        Self { size, ..self }
    }
}

pub(super) struct Canvas {
    width: f64,
    height: f64,
    body: String,
}

fn units(pixels: f64) -> i32 {
    (pixels * UNITS_PER_PIXEL).round() as i32
}

fn place([x, y]: Point) -> (i32, i32) {
    (units(x), units(y))
}

fn outline(points: &[Point]) -> Vec<(i32, i32)> {
    simplify(points, CURVE_TOLERANCE).into_iter().map(place).collect()
}

impl Canvas {
    /// A white canvas.
    pub fn new(width: f64, height: f64) -> Result<Self> {
        let mut canvas = Self { width, height, body: String::new() };
        canvas.group(String::new(), |area| area.fill(&WHITE))?;
        Ok(canvas)
    }

    pub fn lines(&mut self, lines: &[Vec<Point>], pen: Pen) -> Result<()> {
        let style = pen.colour.stroke_width(units(pen.width) as u32);
        let mut attributes = String::new();
        if !pen.dashes.is_empty() {
            let lengths: Vec<_> =
                pen.dashes.iter().map(|&length| units(length).to_string()).collect();
            attributes = format!(" stroke-dasharray=\"{}\"", lengths.join(" "));
        }
        self.group(attributes, |area| {
            lines.iter().try_for_each(|line| area.draw(&PathElement::new(outline(line), style)))
        })
    }

    pub fn polygons(
        &mut self,
        polygons: &[Vec<Point>],
        colour: RGBColor,
        opacity: f64,
    ) -> Result<()> {
        let style = colour.mix(opacity).filled();
        self.group(String::new(), |area| {
            polygons
                .iter()
                .try_for_each(|corners| area.draw(&Polygon::new(outline(corners), style)))
        })
    }

    pub fn discs(&mut self, centres: &[Point], radius: f64, colour: RGBColor) -> Result<()> {
        let (radius, style) = (units(radius), colour.filled());
        self.group(String::new(), |area| {
            centres
                .iter()
                .try_for_each(|&centre| area.draw(&Circle::new(place(centre), radius, style)))
        })
    }

    /// The outline of the rectangle with opposite corners `a` and `b`.
    pub fn frame(&mut self, a: Point, b: Point, colour: RGBColor) -> Result<()> {
        // plotters gives a rectangle no stroke width of its own.
        let attributes = format!(" stroke-width=\"{}\"", units(1.0));
        self.group(attributes, |area| {
            area.draw(&Rectangle::new([place(a), place(b)], colour.stroke_width(1)))
        })
    }

    /// Writes each label with the middle of its height at the point given.
    pub fn labels(&mut self, labels: &[(Point, &str)], font: Font) -> Result<()> {
        let weight = if font.bold { FontStyle::Bold } else { FontStyle::Normal };
        let turn = if font.upward { FontTransform::Rotate270 } else { FontTransform::None };
        let size = font.size * UNITS_PER_PIXEL * FONT_FACTOR;
        let face = FontDesc::new(FontFamily::Name(FONT_FAMILY), size, weight).transform(turn);
        let style = face.color(&font.colour).pos(Pos::new(font.align, VPos::Center));
        self.group(String::new(), |area| {
            let mut written = labels.iter().filter(|(_, label)| !label.is_empty());
            written.try_for_each(|&(at, label)| {
                area.draw_text(&text::one_line(label), &style, place(at))
            })
        })
    }

    /// Adds the shapes that `draw` makes, all of one style, as a group with `attributes`.
    fn group(
        &mut self,
        mut attributes: String,
        draw: impl FnOnce(&Area<'_>) -> Drawn,
    ) -> Result<()> {
        let mut document = String::new();
        {
            let size = (units(self.width) as u32, units(self.height) as u32);
            let area = SVGBackend::with_string(&mut document, size).into_drawing_area();
            let drawn = draw(&area).and_then(|()| area.present());
            drawn
                .map_err(|error| Error::input(format!("the figure could not be drawn: {error}")))?;
        }
        // plotters puts each tag on its own line and escapes `<` and `"` in text, so neither the
        // closing tag nor an attribute can be confused with a label.
        let mut shapes: String =
            document.lines().skip(1).filter(|&line| line != "</svg>").collect();
        for name in SHARED_ATTRIBUTES {
            let opening = format!(" {name}=\"");
            let value = shapes.split_once(&opening).and_then(|(_, rest)| rest.split_once('"'));
            if let Some(attribute) = value.map(|(value, _)| format!("{opening}{value}\"")) {
                shapes = shapes.replace(&attribute, "");
                attributes += &attribute;
            }
        }
        if !shapes.is_empty() {
            let attributes = attributes.replace(" opacity=\"1\"", "");
            self.body += &format!("<g{attributes}>{shapes}</g>\n");
        }
        Ok(())
    }

    pub fn into_svg(self) -> String {
        let Self { width, height, body } = self;
        let (right, bottom) = place([width, height]);
        let class = text::NO_MATHJAX;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {right} {bottom}\" class=\"{class}\" \
             stroke-linecap=\"round\" stroke-linejoin=\"round\">\n{body}</svg>\n"
        )
    }
}
