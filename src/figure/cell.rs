//! One entry of a table.

use super::text;
use crate::error::Compact;
use crate::numerics::Estimate;

/// One entry of a [`Table`](super::Table): a number, a count, text, or nothing.
///
/// It converts from `f64`, `usize`, `Option<f64>` and strings, and from references to them.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell(Content);

#[derive(Clone, Debug, PartialEq)]
enum Content {
    Number(f64),
    Count(usize),
    Text(String),
    Missing,
}

impl Cell {
    pub(super) fn number(&self) -> Option<f64> {
        match self.0 {
            Content::Number(value) => Some(value),
            Content::Count(count) => Some(count as f64),
            Content::Text(_) | Content::Missing => None,
        }
    }

    pub(super) fn text(&self) -> Option<&str> {
        match &self.0 {
            Content::Text(words) => Some(words.as_str()),
            _ => None,
        }
    }

    /// As a reader sees it. A count is never rounded.
    pub(super) fn shown(&self, digits: usize) -> String {
        match &self.0 {
            Content::Number(value) => significant(*value, digits),
            Content::Count(count) => count.to_string(),
            Content::Text(words) => text::one_line(words),
            Content::Missing => "–".into(),
        }
    }

    pub(super) fn csv(&self) -> String {
        match &self.0 {
            Content::Number(value) => Compact(*value).to_string(),
            Content::Count(count) => count.to_string(),
            Content::Text(words) => text::csv(words),
            Content::Missing => String::new(),
        }
    }
}

/// `value ± std_error`, with the value to the error's last place unless that is too far down.
pub(super) fn with_error(value: f64, std_error: f64, digits: usize) -> String {
    if std_error >= 1e-9 && value.abs() < 1e9 {
        Estimate { value, std_error }.to_string()
    } else {
        format!("{} ± {}", significant(value, digits), significant(std_error, 2))
    }
}

/// `value` to `digits` significant digits. Trailing zeros are dropped only if it is exact without them.
fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let decimals = digits.saturating_sub(1);
    let rounded = format!("{value:.decimals$e}");
    let Some((mantissa, exponent)) = rounded.split_once('e') else { return rounded };
    let near = rounded.parse::<f64>().unwrap_or(value);
    let exact = (near - value).abs() <= 4.0 * f64::EPSILON * value.abs();
    match exponent.parse::<i32>().ok().filter(|power| (-4..digits.max(6) as i32).contains(power)) {
        Some(_) if exact => near.to_string(),
        Some(power) => format!("{near:.*}", (decimals as i32 - power).max(0) as usize),
        None if exact => format!("{near:e}"),
        None => format!("{mantissa}e{exponent}"),
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self(Content::Number(value))
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self(Content::Count(count))
    }
}

impl From<Option<f64>> for Cell {
    fn from(value: Option<f64>) -> Self {
        Self(value.map_or(Content::Missing, Content::Number))
    }
}

impl From<String> for Cell {
    fn from(words: String) -> Self {
        Self(Content::Text(words))
    }
}

impl From<&str> for Cell {
    fn from(words: &str) -> Self {
        Self(Content::Text(words.to_owned()))
    }
}

impl From<&f64> for Cell {
    fn from(value: &f64) -> Self {
        Self::from(*value)
    }
}

impl From<&usize> for Cell {
    fn from(count: &usize) -> Self {
        Self::from(*count)
    }
}

impl From<&Option<f64>> for Cell {
    fn from(value: &Option<f64>) -> Self {
        Self::from(*value)
    }
}

impl From<&String> for Cell {
    fn from(words: &String) -> Self {
        Self::from(words.as_str())
    }
}

impl From<&&str> for Cell {
    fn from(words: &&str) -> Self {
        Self::from(*words)
    }
}
