//! `xtask check`: judges the executed notebooks and writes the report, and nothing else.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;

use crate::baseline::Unreadable;
use crate::compare::compare;
use crate::execution::{self, Drawing, Execution};
use crate::finding::{self, Finding, Side, Status};
use crate::notebook::Notebook;
use crate::project::{self, Baselines, Project};
use crate::{Verdict, files, report};

/// The lines of one message that the summary shows. The report has them all.
const SUMMARY_LINES: usize = 6;

pub fn check(project: &Project, names: &[String], out: &mut dyn Write) -> Result<Verdict> {
    let selection = project.select(names)?;
    let mut findings = Vec::new();
    let mut executions = Vec::new();
    let mut not_run = Vec::new();
    for name in &selection.notebooks {
        let title = format!("notebook {name}");
        match Execution::load(project, name)? {
            Ok(execution) => {
                if !execution.failures.is_empty() {
                    findings.push(Finding::failure(title, execution.failures.clone()));
                }
                executions.push(execution);
            }
            Err(reason) => {
                findings.push(Finding::failure(title, vec![reason]));
                not_run.push(name.as_str());
            }
        }
    }

    let judge = Judge {
        baselines: project.baselines()?,
        pictures: committed_pictures(project)?,
        duplicates: execution::duplicates(&executions),
        needs_market_data: project.market_override.is_some(),
    };
    for execution in &executions {
        let drawings = execution.drawings.iter();
        findings.extend(drawings.map(|drawing| judge.drawn(&execution.name, drawing)));
    }
    for (name, baseline) in &judge.baselines {
        let drawn = executions.iter().any(|execution| execution.draws(name));
        // A notebook that was not run has failed once already; it may well still draw the figure.
        let unknown = project::owner(baseline).is_some_and(|owner| not_run.contains(&owner));
        if selection.covers(baseline) && !drawn && !unknown {
            findings.push(judge.not_drawn(name));
        }
    }
    findings.sort_by_key(|finding| finding.status);

    files::write(&project.report(), report::render(&findings).as_bytes())?;
    summarise(project, &findings, out)?;
    let failed = findings.iter().any(|finding| finding.status == Status::Failed);
    Ok(if failed { Verdict::Fail } else { Verdict::Pass })
}

/// SVG by notebook, then by figure.
type Pictures = BTreeMap<String, BTreeMap<String, String>>;

/// Reads every notebook, chosen or not, because a figure may have come from any of them.
fn committed_pictures(project: &Project) -> Result<Pictures> {
    let mut pictures = Pictures::new();
    for name in project.notebooks()? {
        if let Some(bytes) = files::read(&project.source(&name))?
            && let Ok(notebook) = Notebook::parse(&bytes)
        {
            pictures.insert(name, notebook.pictures());
        }
    }
    Ok(pictures)
}

struct Judge {
    baselines: Baselines,
    pictures: Pictures,
    duplicates: BTreeMap<String, String>,
    needs_market_data: bool,
}

impl Judge {
    fn old_side(&self, name: &str) -> Option<Side> {
        let baseline = self.baselines.get(name)?.as_ref().ok()?;
        let picture = self.pictures.get(&baseline.notebook).and_then(|all| all.get(name));
        Some(Side { figure: baseline.figure.clone(), picture: picture.cloned() })
    }

    fn drawn(&self, notebook: &str, drawing: &Drawing) -> Finding {
        let name = drawing.name.as_deref().unwrap_or("(no name)");
        let mut finding = Finding::failure(format!("{name} ({notebook})"), Vec::new());
        finding.old = self.old_side(name);
        let payload = match &drawing.payload {
            Ok(payload) => payload,
            Err(reason) => {
                finding.notes.push(reason.clone());
                return finding;
            }
        };
        finding.new =
            Some(Side { figure: payload.figure.clone(), picture: drawing.picture.clone() });
        if let Some(message) = self.duplicates.get(name) {
            finding.notes.push(message.clone());
            return finding;
        }
        match self.baselines.get(name) {
            Some(Err(unreadable)) => finding.notes.push(describe(name, unreadable)),
            _ if payload.synthetic && self.needs_market_data => {
                let note = "it was drawn from synthetic data although AFFINE_VOL_DATA is set";
                finding.notes.push(note.to_owned());
            }
            _ if payload.synthetic => {
                finding.status = Status::NotChecked;
                finding.notes.push("it was drawn from the synthetic stand-in".to_owned());
            }
            None => finding.notes.push("it has no baseline: it is new or renamed".to_owned()),
            Some(Ok(baseline)) => {
                let comparison = compare(baseline, notebook, &payload.figure);
                if comparison.faults.is_empty() {
                    finding.status = Status::Passed;
                }
                finding.notes = comparison.faults;
                finding.largest = comparison.largest;
            }
        }
        finding
    }

    fn not_drawn(&self, name: &str) -> Finding {
        let mut title = name.to_owned();
        let mut notes = vec![format!("no notebook draws the baseline data/figures/{name}.txt")];
        match self.baselines.get(name) {
            Some(Ok(baseline)) => title = format!("{name} ({})", baseline.notebook),
            Some(Err(unreadable)) => notes.push(describe(name, unreadable)),
            None => {}
        }
        Finding { old: self.old_side(name), ..Finding::failure(title, notes) }
    }
}

fn describe(name: &str, unreadable: &Unreadable) -> String {
    format!("cannot read data/figures/{name}.txt, {unreadable}")
}

fn summarise(project: &Project, findings: &[Finding], out: &mut dyn Write) -> Result<()> {
    for finding in findings.iter().filter(|finding| finding.status != Status::Passed) {
        writeln!(out, "{}: {}", finding.status.label(), finding.title)?;
        for note in &finding.notes {
            for line in note.lines().take(SUMMARY_LINES) {
                writeln!(out, "    {line}")?;
            }
            if note.lines().count() > SUMMARY_LINES {
                writeln!(out, "    (the rest is in the report)")?;
            }
        }
    }
    let changed = |finding: &Finding| {
        finding.status == Status::Failed && (finding.old.is_some() || finding.new.is_some())
    };
    if findings.iter().any(changed) {
        writeln!(out, "If the figures were meant to change, run `make accept`.")?;
    }
    writeln!(out, "report: {}", project.report().display())?;
    writeln!(out, "{}", finding::tally(findings))?;
    Ok(())
}
