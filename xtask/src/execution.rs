//! What happened when a notebook was run: its failures and its figures.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use crate::figure::{MIME, Payload};
use crate::files;
use crate::notebook::{self, Notebook};
use crate::project::Project;

/// A run of a notebook's current code.
pub struct Execution {
    pub name: String,
    pub source: Notebook,
    pub executed: Notebook,
    /// The cells that failed, as messages.
    pub failures: Vec<String>,
    pub drawings: Vec<Drawing>,
}

/// An output that carries a figure or table.
pub struct Drawing {
    /// The cell, counted from 1 over all cells of the executed copy.
    pub cell: usize,
    /// The output's index in its cell.
    pub output: usize,
    /// The name it gave, valid or not.
    pub name: Option<String>,
    pub picture: Option<String>,
    /// Its numbers, or what is wrong with them.
    pub payload: Result<Payload, String>,
}

#[derive(Deserialize)]
struct Record {
    failures: Vec<Failure>,
}

#[derive(Deserialize)]
struct Failure {
    /// Absent when the kernel failed before the first cell.
    cell: Option<usize>,
    kind: String,
    #[serde(default)]
    message: String,
}

impl Execution {
    /// Reads a notebook's executed copy.
    ///
    /// The outer error is an I/O error. The inner one says why there is no run of the current code.
    pub fn load(project: &Project, name: &str) -> Result<Result<Self, String>> {
        let source = files::read(&project.source(name))?;
        let executed = files::read(&project.executed(name))?;
        Ok(Self::from_files(name, source, executed).map_err(|error| format!("{error:#}")))
    }

    fn from_files(name: &str, source: Option<Vec<u8>>, executed: Option<Vec<u8>>) -> Result<Self> {
        let source = Notebook::parse(&source.context("the source is gone")?)
            .context("the source is not a valid notebook")?;
        let executed = Notebook::parse(&executed.context("it has no executed copy: run `make`")?)
            .context("the executed copy is not a valid notebook")?;
        let record = executed.run_record();
        let version = record["version"]
            .as_u64()
            .context("the executed copy has no record of its run: run `make`")?;
        ensure!(version == 1, "the record of its run has version {version}; this tool reads 1");
        let record = Record::deserialize(record).context("the record of its run is malformed")?;
        ensure!(
            source.has_same_code(&executed),
            "the executed copy is stale, as the code has changed since: run `make`"
        );

        let mut failures: Vec<String> = record.failures.iter().map(Failure::describe).collect();
        let mut drawings = Vec::new();
        for (cell, content) in executed.code_cells() {
            let recorded = record.failures.iter().any(|failure| failure.cell == Some(cell));
            for (index, output) in notebook::items(&content["outputs"]).iter().enumerate() {
                match output["output_type"].as_str() {
                    Some("error") if !recorded => failures.push(format!(
                        "cell {cell}: error output: {}: {}",
                        output["ename"].as_str().unwrap_or_default(),
                        output["evalue"].as_str().unwrap_or_default()
                    )),
                    Some("execute_result" | "display_data") => {
                        drawings.extend(Drawing::find(cell, index, output));
                    }
                    _ => {}
                }
            }
        }
        Ok(Self { name: name.to_owned(), source, executed, failures, drawings })
    }

    /// The valid figures.
    pub fn payloads(&self) -> impl Iterator<Item = &Payload> {
        self.drawings.iter().filter_map(|drawing| drawing.payload.as_ref().ok())
    }

    /// Whether any output, valid or not, has this name.
    pub fn draws(&self, figure: &str) -> bool {
        self.drawings.iter().any(|drawing| drawing.name.as_deref() == Some(figure))
    }
}

impl Failure {
    fn describe(&self) -> String {
        let place = self.cell.map(|cell| format!("cell {cell}: ")).unwrap_or_default();
        format!("{place}{}: {}", self.kind, self.message.trim())
    }
}

impl Drawing {
    fn find(cell: usize, index: usize, output: &Value) -> Option<Self> {
        let entry = output["data"].get(MIME)?;
        let json = match notebook::text(entry) {
            Some(text) => serde_json::from_str::<Value>(&text).context("its data is not JSON"),
            None => Ok(entry.clone()),
        };
        let name = json.as_ref().ok().and_then(|json| json["name"].as_str()).map(str::to_owned);
        let payload = json
            .and_then(|json| Payload::from_json(&json))
            .map_err(|error| format!("the figure in cell {cell} is invalid: {error:#}"));
        Some(Self { cell, output: index, name, picture: notebook::picture(output), payload })
    }
}

/// A message for each name that more than one output has.
pub fn duplicates(executions: &[Execution]) -> BTreeMap<String, String> {
    let mut places: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for execution in executions {
        for drawing in &execution.drawings {
            if let Some(name) = &drawing.name {
                let place = format!("cell {} of \"{}\"", drawing.cell, execution.name);
                places.entry(name.clone()).or_default().push(place);
            }
        }
    }
    places
        .into_iter()
        .filter(|(_, places)| places.len() > 1)
        .map(|(name, places)| {
            (name, format!("the name is used more than once: in {}", places.join(" and ")))
        })
        .collect()
}
