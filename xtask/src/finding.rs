//! What the check found about one figure or notebook, for the summary and the report.

use crate::compare::Difference;
use crate::figure::Figure;

/// In the order of the report.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Failed,
    NotChecked,
    Passed,
}

impl Status {
    pub fn label(self) -> &'static str {
        match self {
            Self::Failed => "FAILED",
            Self::NotChecked => "not checked",
            Self::Passed => "passed",
        }
    }
}

/// One entry of the summary and the report.
pub struct Finding {
    pub status: Status,
    pub title: String,
    /// Why it failed or was not checked.
    pub notes: Vec<String>,
    pub old: Option<Side>,
    pub new: Option<Side>,
    pub largest: Option<Difference>,
}

/// The old or the new version of a figure.
pub struct Side {
    pub figure: Figure,
    pub picture: Option<String>,
}

impl Finding {
    /// A failure with nothing to show but its notes.
    pub fn failure(title: String, notes: Vec<String>) -> Self {
        Self { status: Status::Failed, title, notes, old: None, new: None, largest: None }
    }
}

/// The summary's last line. A failed notebook counts as a failure too.
pub fn tally(findings: &[Finding]) -> String {
    let count = |status: Status| findings.iter().filter(|found| found.status == status).count();
    format!(
        "figures: {} passed, {} failed, {} skipped",
        count(Status::Passed),
        count(Status::Failed),
        count(Status::NotChecked)
    )
}
