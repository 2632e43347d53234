//! A temporary checkout, and builders for notebooks and figures.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use serde_json::{Value, json};
use tempfile::TempDir;

pub const MIME: &str = "application/vnd.affine-vol+json";

/// A figure of two series.
pub fn figure(name: &str) -> Value {
    json!({
        "version": 1, "kind": "figure", "name": name, "synthetic": false, "private": false,
        "tolerance": {"absolute": 1e-6, "relative": 1e-3, "reason": "rounding"},
        "series": [
            {"panel": "", "label": "exact", "x": [0.0, 1.0, 2.0], "y": [0.0, 100.0, null]},
            {"panel": "right", "label": "simulated", "x": [1.0], "y": [0.0], "std_error": [0.3]},
        ],
    })
}

/// A table of one column.
pub fn table(name: &str) -> Value {
    let column =
        json!({"panel": "", "label": "fit", "x": [0, 1], "y": [0.125, 7.5], "rows": ["H", "ν"]});
    with(with(figure(name), "/kind", json!("table")), "/series", json!([column]))
}

/// `value` with the part at a JSON pointer replaced.
pub fn with(mut value: Value, pointer: &str, part: Value) -> Value {
    *value.pointer_mut(pointer).unwrap() = part;
    value
}

pub fn display(payload: &Value, svg: &str) -> Value {
    json!({
        "output_type": "execute_result", "execution_count": 1, "metadata": {},
        "data": {MIME: payload, "image/svg+xml": svg},
    })
}

pub fn stream(text: &str) -> Value {
    json!({"output_type": "stream", "name": "stdout", "text": text})
}

/// An executed notebook: a markdown cell, then a code cell for each list of outputs.
pub fn executed(cells: &[Vec<Value>]) -> Value {
    let mut all = vec![json!({"cell_type": "markdown", "metadata": {}, "source": "# Title"})];
    all.extend(cells.iter().enumerate().map(|(index, outputs)| {
        json!({
            "cell_type": "code", "execution_count": index + 1, "source": "let a = 1;\ndraw(a)",
            "metadata": {"execution": {"started": "12:00"}}, "outputs": outputs,
        })
    }));
    json!({
        "cells": all, "nbformat": 4, "nbformat_minor": 4,
        "metadata": {"affine_vol": {"version": 1, "seconds": 1.5, "failures": []}},
    })
}

/// An executed notebook with one figure a cell.
pub fn drawing(figures: &[Value]) -> Value {
    let cells: Vec<_> = figures.iter().map(|one| vec![display(one, "<svg/>")]).collect();
    executed(&cells)
}

pub struct Checkout(TempDir);

impl Checkout {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A checkout whose notebook `one` has drawn these figures and been accepted.
    pub fn accepted(figures: &[Value]) -> Self {
        let checkout = Self::new();
        checkout.put("one", &drawing(figures));
        checkout.run(&["accept"]).exits(0);
        checkout
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    pub fn write(&self, relative: &str, content: &str) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.path(relative)).unwrap()
    }

    pub fn json(&self, relative: &str) -> Value {
        serde_json::from_str(&self.read(relative)).unwrap()
    }

    pub fn has(&self, relative: &str) -> bool {
        self.path(relative).exists()
    }

    pub fn remove(&self, relative: &str) {
        fs::remove_file(self.path(relative)).unwrap();
    }

    pub fn edit(&self, relative: &str, pointer: &str, part: Value) {
        self.write(relative, &with(self.json(relative), pointer, part).to_string());
    }

    /// Writes an executed copy and leaves the source as it is.
    pub fn rerun(&self, name: &str, copy: &Value) {
        self.write(&format!("build/notebooks/{name}.ipynb"), &copy.to_string());
    }

    /// Writes an executed copy, and a source with the same code and no outputs.
    pub fn put(&self, name: &str, copy: &Value) {
        self.rerun(name, copy);
        let mut source = with(copy.clone(), "/metadata", json!({}));
        for cell in source["cells"].as_array_mut().unwrap().iter_mut().skip(1) {
            cell["execution_count"] = Value::Null;
            cell["metadata"] = json!({});
            cell["outputs"] = json!([]);
        }
        self.write(&format!("notebooks/{name}.ipynb"), &source.to_string());
    }

    /// The content and time of every file outside `build/`.
    pub fn snapshot(&self) -> BTreeMap<PathBuf, (String, SystemTime)> {
        let mut files = BTreeMap::new();
        let mut folders = vec![self.0.path().to_owned()];
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(folder).unwrap() {
                let path = entry.unwrap().path();
                if path.is_file() {
                    let time = path.metadata().unwrap().modified().unwrap();
                    let content = fs::read_to_string(&path).unwrap();
                    files.insert(path, (content, time));
                } else if path != self.path("build") {
                    folders.push(path);
                }
            }
        }
        files
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        self.run_with(arguments, &[])
    }

    /// Runs the binary with no market folder, mirror or proxy but those in `variables`.
    pub fn run_with(&self, arguments: &[&str], variables: &[(&str, &str)]) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
        command.env_remove("AFFINE_VOL_DATA").env_remove("AFFINE_VOL_MIRROR");
        for proxy in ["ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY"] {
            command.env_remove(proxy).env_remove(proxy.to_lowercase());
        }
        command.envs(variables.iter().copied()).arg("--root").arg(self.0.path()).args(arguments);
        let output = command.output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        Outcome { code: output.status.code(), text }
    }
}

pub fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

pub struct Outcome {
    code: Option<i32>,
    pub text: String,
}

impl Outcome {
    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.text);
        self
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.text.contains(words), "no {words:?} in:\n{}", self.text);
        self
    }

    #[track_caller]
    pub fn counts(&self, passed: usize, failed: usize, skipped: usize) -> &Self {
        let line = format!("figures: {passed} passed, {failed} failed, {skipped} skipped");
        assert_eq!(self.text.lines().last(), Some(line.as_str()), "{}", self.text);
        self
    }
}
