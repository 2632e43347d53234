//! `xtask accept`: makes the last run the baseline, and commits its outputs to the notebooks.
//!
//! Everything is planned before anything is written, so a refusal leaves the checkout as it was.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};

use crate::baseline::Baseline;
use crate::compare::compare;
use crate::execution::{self, Drawing, Execution};
use crate::figure::{MIME, Payload};
use crate::notebook::{self, METADATA_KEY};
use crate::project::{self, Baselines, Project, Selection};
use crate::{Verdict, files};

pub fn accept(project: &Project, names: &[String], out: &mut dyn Write) -> Result<Verdict> {
    let selection = project.select(names)?;
    let baselines = project.baselines()?;
    let mut plan = Plan::new(project);
    let mut executions = Vec::new();
    for name in &selection.notebooks {
        match Execution::load(project, name)? {
            Ok(execution) => executions.push(execution),
            Err(reason) => plan.refuse(name, &reason),
        }
    }
    for (name, message) in execution::duplicates(&executions) {
        plan.refuse(&name, &message);
    }
    for execution in &executions {
        let invalid = execution.drawings.iter().filter_map(|one| one.payload.as_ref().err());
        for fault in execution.failures.iter().chain(invalid) {
            plan.refuse(&execution.name, fault);
        }
        for payload in execution.payloads() {
            plan.guard_other_notebook(&payload.name, &baselines, &selection)?;
            plan.add_baseline(&execution.name, payload, &baselines);
        }
        plan.add_notebook(execution)?;
    }
    for (name, baseline) in &baselines {
        let drawn = executions.iter().any(|execution| execution.draws(name));
        if selection.covers(baseline) && !drawn && plan.may_replace(name, &baselines) {
            plan.removals.push(project.baseline(name));
        }
    }
    plan.carry_out(out)
}

struct Plan<'a> {
    project: &'a Project,
    /// This machine's folders, which must not get into a committed file.
    local_paths: Vec<String>,
    refusals: Vec<String>,
    notes: Vec<String>,
    writes: Vec<(PathBuf, Vec<u8>)>,
    removals: Vec<PathBuf>,
}

impl<'a> Plan<'a> {
    fn new(project: &'a Project) -> Self {
        let local_paths = [project.root.clone(), project.given_root.clone()]
            .into_iter()
            .chain(std::env::home_dir())
            .filter(|path| path.is_absolute() && path.parent().is_some())
            .map(|path| path.to_string_lossy().trim_end_matches(['/', '\\']).to_owned())
            .collect();
        Self {
            project,
            local_paths,
            refusals: Vec::new(),
            notes: Vec::new(),
            writes: Vec::new(),
            removals: Vec::new(),
        }
    }

    fn refuse(&mut self, subject: &str, reason: &str) {
        self.refusals.push(format!("{subject}: {reason}"));
    }

    /// A damaged baseline may be replaced; one in a later format is refused, as it may hold more.
    fn may_replace(&mut self, figure: &str, baselines: &Baselines) -> bool {
        match baselines.get(figure) {
            Some(Err(unreadable)) if unreadable.newer => {
                self.refuse(&format!("data/figures/{figure}.txt"), &unreadable.to_string());
                false
            }
            _ => true,
        }
    }

    /// Refuses to take a name from a notebook that was not chosen, unless it has given it up.
    fn guard_other_notebook(
        &mut self,
        figure: &str,
        baselines: &Baselines,
        selection: &Selection,
    ) -> Result<()> {
        let other = baselines.get(figure).filter(|baseline| !selection.covers(baseline));
        let Some(owner) = other.and_then(project::owner) else { return Ok(()) };
        if !self.project.notebooks()?.iter().any(|name| name == owner) {
            return Ok(());
        }
        let given_up = Execution::load(self.project, owner)?
            .is_ok_and(|execution| execution.failures.is_empty() && !execution.draws(figure));
        if !given_up {
            let advice = "choose another name, or run that notebook without the figure first";
            self.refuse(figure, &format!("the name belongs to notebook \"{owner}\": {advice}"));
        }
        Ok(())
    }

    fn add_baseline(&mut self, notebook: &str, payload: &Payload, baselines: &Baselines) {
        let Payload { name, figure, .. } = payload;
        if payload.synthetic || !self.may_replace(name, baselines) {
            return;
        }
        if let Some(Ok(old)) = baselines.get(name)
            && compare(old, notebook, figure).faults.is_empty()
        {
            return;
        }
        let text = Baseline { notebook: notebook.to_owned(), figure: figure.clone() }.to_string();
        self.refuse_local_paths(name, &Value::from(text.as_str()));
        self.writes.push((self.project.baseline(name), text.into_bytes()));
    }

    fn add_notebook(&mut self, execution: &Execution) -> Result<()> {
        let name = &execution.name;
        if execution.payloads().any(|payload| payload.synthetic) {
            self.notes.push(format!(
                "left notebooks/{name}.ipynb alone: it drew synthetic figures, which get no baseline"
            ));
            return Ok(());
        }
        let mut results = Vec::new();
        for (number, cell) in execution.executed.code_cells() {
            let drawings: Vec<&Drawing> =
                execution.drawings.iter().filter(|drawing| drawing.cell == number).collect();
            let outputs = committed_outputs(cell, &drawings);
            for output in &outputs {
                self.refuse_local_paths(&format!("{name}, cell {number}"), output);
            }
            results.push((cell["execution_count"].clone(), outputs));
        }
        let bytes = execution.source.with_results(results).to_bytes()?;
        self.writes.push((self.project.source(name), bytes));
        Ok(())
    }

    fn refuse_local_paths(&mut self, subject: &str, content: &Value) {
        let found = self.local_paths.iter().find(|path| mentions(content, path)).cloned();
        if let Some(path) = found {
            self.refuse(subject, &format!("the output holds this machine's path {path}"));
        }
    }

    fn carry_out(&self, out: &mut dyn Write) -> Result<Verdict> {
        if !self.refusals.is_empty() {
            for refusal in &self.refusals {
                writeln!(out, "refused: {refusal}")?;
            }
            writeln!(out, "Nothing was written.")?;
            return Ok(Verdict::Fail);
        }
        let shown = |path: &Path| {
            path.strip_prefix(&self.project.root).unwrap_or(path).display().to_string()
        };
        let mut lines = Vec::new();
        for (path, bytes) in &self.writes {
            if files::write(path, bytes)? {
                lines.push(format!("wrote {}", shown(path)));
            }
        }
        let written = lines.len();
        for path in &self.removals {
            files::remove(path)?;
            lines.push(format!("removed {}", shown(path)));
        }
        // Printed last, so that a closed pipe cannot stop the writes half way.
        for line in lines.iter().chain(&self.notes) {
            writeln!(out, "{line}")?;
        }
        writeln!(out, "accepted: {written} written, {} removed", self.removals.len())?;
        Ok(Verdict::Pass)
    }
}

/// A cell's outputs as they are committed: none if it drew single quotes, and otherwise with
/// each figure's name in place of its numbers.
fn committed_outputs(cell: &Value, drawings: &[&Drawing]) -> Vec<Value> {
    if drawings.iter().any(|drawing| drawing.payload.as_ref().is_ok_and(|one| one.private)) {
        return Vec::new();
    }
    let mut outputs = notebook::items(&cell["outputs"]).to_vec();
    for drawing in drawings {
        let Some(Value::Object(output)) = outputs.get_mut(drawing.output) else { continue };
        if let Some(Value::Object(data)) = output.get_mut("data") {
            data.remove(MIME);
        }
        output.insert("metadata".to_owned(), json!({ METADATA_KEY: { "name": drawing.name } }));
    }
    outputs
}

/// Whether any text in `value` holds `path` whole: `/home/al` is not in `/home/alice`.
fn mentions(value: &Value, path: &str) -> bool {
    match value {
        Value::String(text) => text
            .split(path)
            .skip(1)
            .any(|rest| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '-' || c == '_')),
        Value::Array(items) => items.iter().any(|item| mentions(item, path)),
        Value::Object(fields) => fields.values().any(|field| mentions(field, path)),
        _ => false,
    }
}
