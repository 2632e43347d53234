//! The numbers of a figure or table, and the JSON in which a notebook emits them.

use std::collections::BTreeSet;
use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::Value;

/// The MIME type under which an output carries its numbers.
pub const MIME: &str = "application/vnd.affine-vol+json";

/// What is compared: everything about a figure or table but its looks.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// Whether it is drawn or tabulated.
    pub kind: Kind,
    /// How far its numbers may move.
    pub tolerance: Tolerance,
    /// Its curves or columns.
    pub series: Vec<Series>,
}

/// Whether numbers are drawn or tabulated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Shown as SVG.
    Figure,
    /// Shown as HTML.
    Table,
}

/// A number passes when `|new − old| ≤ absolute + relative·|old|`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Tolerance {
    /// The part that does not depend on the number's size.
    pub absolute: f64,
    /// The part in proportion to the baseline's number.
    pub relative: f64,
    /// Why the tolerance is this wide.
    #[serde(default)]
    pub reason: String,
}

/// A curve or a column, identified by its panel and label.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// Empty in a figure of one panel.
    pub panel: String,
    /// The legend entry or column heading.
    pub label: String,
    /// The points, in order.
    pub points: Vec<Point>,
}

/// One point of a series.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// The abscissa.
    pub x: f64,
    /// The value, or `None` for a gap.
    pub y: Option<f64>,
    /// The standard error of a simulated value.
    pub std_error: Option<f64>,
    /// The heading of a table's row.
    pub row: Option<String>,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Figure => "figure",
            Self::Table => "table",
        })
    }
}

impl Tolerance {
    /// How far a number may move from `old`.
    pub fn around(&self, old: f64) -> f64 {
        self.absolute + self.relative * old.abs()
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "absolute {:e}, relative {:e} ({})", self.absolute, self.relative, self.reason)
    }
}

impl Series {
    /// Whether the two have the same panel and label.
    pub fn is_named_like(&self, other: &Self) -> bool {
        self.panel == other.panel && self.label == other.label
    }

    /// The series' name for a message.
    pub fn title(&self) -> String {
        if self.panel.is_empty() {
            format!("series \"{}\"", self.label)
        } else {
            format!("series \"{}\" in panel \"{}\"", self.label, self.panel)
        }
    }
}

/// A valid figure as a cell emitted it.
pub(crate) struct Payload {
    pub name: String,
    pub synthetic: bool,
    pub private: bool,
    pub figure: Figure,
}

#[derive(Deserialize)]
struct WireFigure {
    kind: Kind,
    name: String,
    synthetic: bool,
    private: bool,
    tolerance: Tolerance,
    series: Vec<WireSeries>,
}

#[derive(Deserialize)]
struct WireSeries {
    #[serde(default)]
    panel: String,
    label: String,
    x: Vec<f64>,
    y: Vec<Option<f64>>,
    std_error: Option<Vec<Option<f64>>>,
    rows: Option<Vec<String>>,
}

impl Payload {
    /// Reads and validates the JSON object found under [`MIME`].
    pub fn from_json(json: &Value) -> Result<Self> {
        let version = json["version"].as_u64().context("its data has no format version")?;
        ensure!(version == 1, "its data has format version {version}; this tool reads version 1");
        if let Some(error) = json["error"].as_str() {
            bail!("{error}");
        }
        let WireFigure { kind, name, synthetic, private, tolerance, series } =
            WireFigure::deserialize(json).context("its data is malformed")?;
        let allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-';
        ensure!(
            (1..=200).contains(&name.len()) && name.chars().all(allowed),
            "a name must be 1 to 200 of the characters a-z, 0-9 and -"
        );
        ensure!(
            tolerance.absolute >= 0.0 && tolerance.relative >= 0.0,
            "its tolerance is negative"
        );
        ensure!(!tolerance.reason.trim().is_empty(), "its tolerance has no reason");
        let series = series.iter().map(WireSeries::to_series).collect::<Result<Vec<_>>>()?;
        let mut seen = BTreeSet::new();
        for one in &series {
            ensure!(seen.insert((&one.panel, &one.label)), "{} appears twice", one.title());
        }
        Ok(Self { name, synthetic, private, figure: Figure { kind, tolerance, series } })
    }
}

impl WireSeries {
    fn to_series(&self) -> Result<Series> {
        let points = self.x.iter().zip(&self.y).enumerate().map(|(i, (&x, &y))| Point {
            x,
            y,
            std_error: self.std_error.as_ref().and_then(|errors| errors.get(i).copied().flatten()),
            row: self.rows.as_ref().and_then(|rows| rows.get(i).cloned()),
        });
        let series = Series {
            panel: self.panel.clone(),
            label: self.label.clone(),
            points: points.collect(),
        };
        let expected = self.x.len();
        for (field, length) in [
            ("y", Some(self.y.len())),
            ("std_error", self.std_error.as_ref().map(Vec::len)),
            ("rows", self.rows.as_ref().map(Vec::len)),
        ] {
            let length = length.unwrap_or(expected);
            ensure!(length == expected, "{} has {expected} x but {length} {field}", series.title());
        }
        ensure!(
            series.points.iter().filter_map(|point| point.std_error).all(|error| error >= 0.0),
            "{} has a negative standard error",
            series.title()
        );
        Ok(series)
    }
}
