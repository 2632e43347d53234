//! Reading `.ipynb` files, and writing them in Jupyter's own layout.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde_json::ser::{PrettyFormatter, Serializer};
use serde_json::{Value, json};

use crate::files;

/// Our key in the metadata of a notebook (the record of its run) and of an output (its name).
pub const METADATA_KEY: &str = "affine_vol";
const SVG: &str = "image/svg+xml";

/// A notebook's JSON, known to be an object with a list of cells that are objects.
#[derive(Clone)]
pub struct Notebook(Value);

impl Notebook {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let json: Value = serde_json::from_slice(files::without_bom(bytes))?;
        let cells = json["cells"].as_array().context("it has no list of cells")?;
        for (index, cell) in cells.iter().enumerate() {
            let whole = cell["cell_type"].is_string() && text(&cell["source"]).is_some();
            ensure!(whole, "cell {} lacks a type or a source", index + 1);
        }
        Ok(Self(json))
    }

    /// What the runner recorded about the run; null if nothing.
    pub fn run_record(&self) -> &Value {
        &self.0["metadata"][METADATA_KEY]
    }

    /// The code cells, each with its number counted from 1 over all cells.
    pub fn code_cells(&self) -> impl Iterator<Item = (usize, &Value)> {
        (1usize..).zip(items(&self.0["cells"])).filter(|(_, cell)| is_code(cell))
    }

    /// Whether the two hold the same code in the same cells, whatever their prose.
    pub fn has_same_code(&self, other: &Self) -> bool {
        let mine = self.code_cells().map(|(_, cell)| text(&cell["source"]));
        mine.eq(other.code_cells().map(|(_, cell)| text(&cell["source"])))
    }

    /// The SVG of each named figure in a committed notebook.
    pub fn pictures(&self) -> BTreeMap<String, String> {
        self.code_cells()
            .flat_map(|(_, cell)| items(&cell["outputs"]))
            .filter_map(|output| {
                let name = output["metadata"][METADATA_KEY]["name"].as_str()?;
                Some((name.to_owned(), picture(output)?))
            })
            .collect()
    }

    /// A copy without a run record, whose code cells have these execution counts and outputs.
    pub fn with_results(&self, results: Vec<(Value, Vec<Value>)>) -> Self {
        let mut json = self.0.clone();
        if let Some(metadata) = json.get_mut("metadata").and_then(Value::as_object_mut) {
            metadata.remove(METADATA_KEY);
        }
        let cells = items_mut(&mut json, "cells").filter(|cell| is_code(cell));
        for (cell, (count, outputs)) in cells.zip(results) {
            cell["execution_count"] = count;
            cell["outputs"] = Value::Array(outputs);
        }
        Self(json)
    }

    /// The file as `nbformat` writes it, so that saving in JupyterLab makes no diff.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut json = self.0.clone();
        for cell in items_mut(&mut json, "cells") {
            split_field(cell, "source");
            if let Some(attachments) = cell.get_mut("attachments").and_then(Value::as_object_mut) {
                attachments.values_mut().for_each(split_bundle);
            }
            for output in items_mut(cell, "outputs") {
                split_field(output, "text");
                if let Some(bundle) = output.get_mut("data") {
                    split_bundle(bundle);
                }
            }
        }
        json.sort_all_objects();
        let mut bytes = Vec::new();
        let formatter = PrettyFormatter::with_indent(b" ");
        json.serialize(&mut Serializer::with_formatter(&mut bytes, formatter))?;
        bytes.push(b'\n');
        Ok(bytes)
    }
}

/// A list's items; none if the value is not a list.
pub fn items(list: &Value) -> &[Value] {
    list.as_array().map(Vec::as_slice).unwrap_or_default()
}

/// A notebook's text, which is either a string or a list of lines.
pub fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Array(lines) => lines.iter().map(Value::as_str).collect(),
        _ => None,
    }
}

/// An output's SVG.
pub fn picture(output: &Value) -> Option<String> {
    text(&output["data"][SVG])
}

fn is_code(cell: &Value) -> bool {
    cell["cell_type"] == "code"
}

fn items_mut<'a>(object: &'a mut Value, key: &str) -> std::slice::IterMut<'a, Value> {
    match object.get_mut(key) {
        Some(Value::Array(list)) => list.iter_mut(),
        _ => Default::default(),
    }
}

fn split_field(object: &mut Value, key: &str) {
    if let Some(value) = object.get_mut(key) {
        split(value);
    }
}

fn split_bundle(bundle: &mut Value) {
    for (mime, value) in bundle.as_object_mut().into_iter().flatten() {
        if mime.starts_with("text/") || [SVG, "application/javascript"].contains(&mime.as_str()) {
            split(value);
        }
    }
}

/// Turns text into a list of lines, breaking where Python's `str.splitlines` does.
fn split(value: &mut Value) {
    const BREAKS: &str = "\n\r\u{b}\u{c}\u{1c}\u{1d}\u{1e}\u{85}\u{2028}\u{2029}";
    let Some(whole) = text(value) else { return };
    let mut lines: Vec<String> = Vec::new();
    for piece in whole.split_inclusive(|c: char| BREAKS.contains(c)) {
        match lines.last_mut() {
            Some(last) if piece == "\n" && last.ends_with('\r') => last.push('\n'),
            _ => lines.push(piece.to_owned()),
        }
    }
    *value = json!(lines);
}
