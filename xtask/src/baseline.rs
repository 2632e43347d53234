//! The text format of `data/figures/NAME.txt`.
//!
//! ```text
//! affine-vol baseline 1
//! notebook "02-heston"
//! kind figure
//! absolute 1e-9
//! relative 1e-7
//! reason "rounding differs between processors"
//!
//! series "simulated"
//! panel ""
//! points 2
//! -0.5 0.27 +- 0.001
//! 0.5 null
//!
//! end
//! ```
//!
//! A point is `x y`, then `+- standard error` and `"row heading"` if it has them. Text is quoted
//! as in JSON. The point counts and the last line show up a file that was cut short.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::figure::{Figure, Kind, Point, Series, Tolerance};
use crate::files;

const MAGIC: &str = "affine-vol baseline";
const VERSION: u64 = 1;

/// The accepted numbers of one figure. `Display` writes the file's text.
#[derive(Clone, Debug, PartialEq)]
pub struct Baseline {
    /// The notebook that draws the figure.
    pub notebook: String,
    /// The numbers and their tolerance.
    pub figure: Figure,
}

/// Why a baseline could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unreadable {
    /// The line at fault, counted from 1.
    pub line: usize,
    /// What is wrong with it.
    pub message: String,
    /// The file is in a later format, rather than damaged.
    pub newer: bool,
    /// The notebook that the file names, if it could be read that far.
    pub notebook: Option<String>,
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for Unreadable {}

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Figure { kind, tolerance, series } = &self.figure;
        writeln!(f, "{MAGIC} {VERSION}")?;
        writeln!(f, "notebook {}", quote(&self.notebook))?;
        writeln!(f, "kind {kind}")?;
        writeln!(f, "absolute {:e}", tolerance.absolute)?;
        writeln!(f, "relative {:e}", tolerance.relative)?;
        writeln!(f, "reason {}", quote(&tolerance.reason))?;
        for Series { panel, label, points } in series {
            writeln!(f, "\nseries {}", quote(label))?;
            writeln!(f, "panel {}", quote(panel))?;
            writeln!(f, "points {}", points.len())?;
            for point in points {
                // `{:?}` gives the shortest digits that read back as the same number.
                match point.y {
                    Some(y) => write!(f, "{:?} {y:?}", point.x)?,
                    None => write!(f, "{:?} null", point.x)?,
                }
                if let Some(error) = point.std_error {
                    write!(f, " +- {error:?}")?;
                }
                if let Some(row) = &point.row {
                    write!(f, " {}", quote(row))?;
                }
                writeln!(f)?;
            }
        }
        writeln!(f, "\nend")
    }
}

impl Baseline {
    /// Reads a baseline file. CRLF line ends, a byte order mark and blank lines are ignored.
    ///
    /// # Errors
    ///
    /// If the file is damaged or in a later format.
    pub fn parse(bytes: &[u8]) -> Result<Self, Unreadable> {
        let mut parser = Parser {
            lines: files::without_bom(bytes).split(|&byte| byte == b'\n').collect(),
            line: 0,
            newer: false,
            notebook: None,
        };
        let baseline = parser.baseline();
        baseline.map_err(|error| Unreadable {
            line: parser.line,
            message: format!("{error:#}"),
            newer: parser.newer,
            notebook: parser.notebook,
        })
    }
}

struct Parser<'a> {
    lines: Vec<&'a [u8]>,
    /// How many lines have been read, so the number of the current one.
    line: usize,
    newer: bool,
    notebook: Option<String>,
}

impl<'a> Parser<'a> {
    /// The next line that is not blank.
    fn advance(&mut self) -> Result<Option<&'a str>> {
        while let Some(&bytes) = self.lines.get(self.line) {
            self.line += 1;
            let text = std::str::from_utf8(bytes).context("the text is not UTF-8")?.trim();
            if !text.is_empty() {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    fn required(&mut self) -> Result<&'a str> {
        self.advance()?.context("the file ends too soon")
    }

    fn field(&mut self, key: &str) -> Result<&'a str> {
        value_of(self.required()?, key)
    }

    fn baseline(&mut self) -> Result<Baseline> {
        let version: u64 = self.field(MAGIC)?.parse().context("the version is not a number")?;
        self.newer = version > VERSION;
        ensure!(!self.newer, "format version {version} is newer than this tool's, {VERSION}");
        ensure!(version == VERSION, "there is no format version {version}");
        let notebook = unquote(self.field("notebook")?)?;
        self.notebook = Some(notebook.clone());
        let kind = match self.field("kind")? {
            "figure" => Kind::Figure,
            "table" => Kind::Table,
            other => bail!("expected `figure` or `table`, found `{other}`"),
        };
        let absolute = size(self.field("absolute")?)?;
        let relative = size(self.field("relative")?)?;
        let reason = unquote(self.field("reason")?)?;
        ensure!(!reason.trim().is_empty(), "the tolerance has no reason");
        let mut series = Vec::new();
        loop {
            let line = self.required()?;
            if line == "end" {
                break;
            }
            let next = self.series(line, &series)?;
            series.push(next);
        }
        ensure!(self.advance()?.is_none(), "there is text after `end`");
        let tolerance = Tolerance { absolute, relative, reason };
        Ok(Baseline { notebook, figure: Figure { kind, tolerance, series } })
    }

    fn series(&mut self, first_line: &str, earlier: &[Series]) -> Result<Series> {
        let label = unquote(value_of(first_line, "series")?)?;
        let panel = unquote(self.field("panel")?)?;
        let mut series = Series { panel, label, points: Vec::new() };
        let repeated = earlier.iter().any(|other| other.is_named_like(&series));
        ensure!(!repeated, "{} appears twice", series.title());
        let count: usize = self.field("points")?.parse().context("the count is not a number")?;
        for index in 1..=count {
            let line = self.required()?;
            series.points.push(point(line).with_context(|| format!("point {index} of {count}"))?);
        }
        Ok(series)
    }
}

fn value_of<'a>(line: &'a str, key: &str) -> Result<&'a str> {
    line.strip_prefix(key)
        .and_then(|rest| rest.strip_prefix(' '))
        .map(str::trim_start)
        .with_context(|| format!("expected `{key}`, found `{line}`"))
}

fn point(line: &str) -> Result<Point> {
    let (numbers, row) = line.split_at(line.find('"').unwrap_or(line.len()));
    let words: Vec<&str> = numbers.split_whitespace().collect();
    let (x, y, std_error) = match words[..] {
        [x, y] => (x, y, None),
        [x, y, "+-", error] => (x, y, Some(size(error)?)),
        _ => bail!("expected `x y` or `x y +- error`, found `{line}`"),
    };
    Ok(Point {
        x: number(x)?,
        y: if y == "null" { None } else { Some(number(y)?) },
        std_error,
        row: if row.is_empty() { None } else { Some(unquote(row)?) },
    })
}

fn number(text: &str) -> Result<f64> {
    text.parse::<f64>()
        .ok()
        .filter(|value| value.is_finite())
        .with_context(|| format!("`{text}` is not a finite number"))
}

/// A number that cannot be negative.
fn size(text: &str) -> Result<f64> {
    let value = number(text)?;
    ensure!(value >= 0.0, "`{text}` is negative");
    Ok(value)
}

fn quote(text: &str) -> String {
    Value::from(text).to_string()
}

fn unquote(text: &str) -> Result<String> {
    serde_json::from_str::<String>(text)
        .ok()
        .with_context(|| format!("expected text in double quotes, found `{text}`"))
}
