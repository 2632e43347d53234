//! The numbers that the figure check reads, and the blocks that carry output to a notebook.

use std::collections::HashSet;

use serde::Serialize;

use super::points::Points;
use crate::error::{Compact, Error, Result};

const MIME_TYPE: &str = "application/vnd.affine-vol+json";
const VERSION: u32 = 1;
const DEFAULT_REASON: &str =
    "deterministic; allows for solver tolerance and another processor's rounding";

/// How far the numbers of a figure or table may move from their baseline.
///
/// The default, 10⁻⁹ absolute and 10⁻⁷ relative, suits a deterministic computation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    /// The allowance in the units of the values.
    pub absolute: f64,
    /// The allowance as a fraction of the baseline's value.
    pub relative: f64,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { absolute: 1e-9, relative: 1e-7 }
    }
}

/// One series, as the check reads it.
#[derive(Serialize)]
pub(super) struct Numbers {
    pub panel: String,
    pub label: String,
    pub x: Vec<f64>,
    pub y: Vec<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub std_error: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<Vec<String>>,
}

impl Numbers {
    pub fn new(panel: &str, label: String, points: Points) -> Self {
        let Points { x, y, std_error } = points;
        Self { panel: panel.to_owned(), label, x, y, std_error, rows: None }
    }
}

/// `label`, or "series N" for the unlabelled series at `index`.
pub(super) fn label_or_number(label: &str, index: usize) -> String {
    if label.is_empty() { format!("series {}", index + 1) } else { label.to_owned() }
}

/// Adds " (2)", " (3)" and so on to labels that repeat within a panel.
pub(super) fn number_repeats(series: &mut [Numbers]) {
    let mut seen = HashSet::new();
    for numbers in series {
        let label = numbers.label.clone();
        let mut repeat = 1;
        while !seen.insert((numbers.panel.clone(), numbers.label.clone())) {
            repeat += 1;
            numbers.label = format!("{label} ({repeat})");
        }
    }
}

/// A MIME type and its content.
pub(super) type Block = (&'static str, String);

/// What a valid figure or table sends to the notebook.
pub(super) struct Shown {
    pub blocks: Vec<Block>,
    pub series: Vec<Numbers>,
    pub private: bool,
}

/// What figures and tables have in common.
#[derive(Clone, Debug)]
pub(super) struct Record {
    kind: &'static str,
    /// `None` if the check is not to see it.
    name: Option<String>,
    pub title: String,
    pub synthetic: bool,
    pub tolerance: Tolerance,
    pub reason: String,
    /// The first mistake made while building.
    mistake: Option<String>,
}

impl Record {
    pub fn new(kind: &'static str, name: Option<String>) -> Self {
        Self {
            kind,
            name,
            title: String::new(),
            synthetic: false,
            tolerance: Tolerance::default(),
            reason: DEFAULT_REASON.to_owned(),
            mistake: None,
        }
    }

    /// Keeps a mistake for [`Record::check`] to report.
    pub fn refuse(&mut self, reason: impl Into<String>) {
        if self.mistake.is_none() {
            self.mistake = Some(reason.into());
        }
    }

    /// An error that says which figure or table it is about.
    pub fn error(&self, reason: &str) -> Error {
        match &self.name {
            Some(name) => Error::input(format!("{} {name:?}: {reason}", self.kind)),
            None => Error::input(format!("{}: {reason}", self.kind)),
        }
    }

    pub fn is_checked(&self) -> bool {
        self.name.is_some()
    }

    pub fn check(&self) -> Result<()> {
        let allowed = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-');
        if self.name.as_ref().is_some_and(|name| name.is_empty() || !name.chars().all(allowed)) {
            return Err(self.error("the name becomes a file name, so it must match [a-z0-9-]+"));
        }
        let Tolerance { absolute, relative } = self.tolerance;
        for (name, value) in [("absolute", absolute), ("relative", relative)] {
            if !value.is_finite() || value < 0.0 {
                let value = Compact(value);
                let reason = format!("the {name} tolerance {value} must be finite and at least 0");
                return Err(self.error(&reason));
            }
        }
        if self.reason.trim().is_empty() {
            return Err(self.error("the tolerance needs a reason"));
        }
        match &self.mistake {
            Some(mistake) => Err(self.error(mistake)),
            None => Ok(()),
        }
    }

    /// Prints the blocks and the numbers, or else the error, in the form that evcxr reads.
    pub fn display(&self, shown: Result<Shown>) {
        let blocks = shown.and_then(|shown| self.blocks(shown)).unwrap_or_else(|error| {
            eprintln!("{error}");
            self.failure(&error).into_iter().collect()
        });
        for (mime_type, content) in blocks {
            // An underscore in each format's own escape, so that no text spells one of evcxr's markers.
            let harmless = match mime_type {
                MIME_TYPE => "EVCXR\\u005f",
                "text/plain" => "EVCXR\u{2060}_",
                _ => "EVCXR&#95;",
            };
            let content = content.trim_end().replace("EVCXR_", harmless);
            println!("EVCXR_BEGIN_CONTENT {mime_type}\n{content}\nEVCXR_END_CONTENT");
        }
    }

    fn blocks(&self, shown: Shown) -> Result<Vec<Block>> {
        #[derive(Serialize)]
        struct Allowance<'a> {
            absolute: f64,
            relative: f64,
            reason: &'a str,
        }
        #[derive(Serialize)]
        struct Document<'a> {
            version: u32,
            kind: &'a str,
            name: &'a str,
            synthetic: bool,
            private: bool,
            tolerance: Allowance<'a>,
            series: Vec<Numbers>,
        }
        let Shown { mut blocks, series, private } = shown;
        if let Some(name) = &self.name {
            let Tolerance { absolute, relative } = self.tolerance;
            let document = Document {
                version: VERSION,
                kind: self.kind,
                name,
                synthetic: self.synthetic,
                private,
                tolerance: Allowance { absolute, relative, reason: &self.reason },
                series,
            };
            let json =
                serde_json::to_string(&document).map_err(|error| self.error(&error.to_string()))?;
            blocks.push((MIME_TYPE, json));
        }
        Ok(blocks)
    }

    /// The block that makes the check fail.
    fn failure(&self, error: &Error) -> Option<Block> {
        let name = serde_json::Value::from(self.name.as_deref()?);
        let error = serde_json::Value::from(error.to_string());
        Some((MIME_TYPE, format!(r#"{{"version":{VERSION},"name":{name},"error":{error}}}"#)))
    }
}
