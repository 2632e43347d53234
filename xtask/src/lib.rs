//! The course's tooling: check and accept figures, and fetch market data.
//!
//! `docs/figure-check.md` is the manual. [`run`] is the whole command line.

mod accept;
pub mod baseline;
mod check;
mod cli;
mod compare;
mod execution;
mod fetch;
pub mod figure;
mod files;
mod finding;
pub mod manifest;
mod notebook;
mod project;
mod report;

pub use cli::run;

/// How a command that ran to its end turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Exit status 0.
    Pass,
    /// Exit status 1: a check failed, `accept` refused, or a market file is wrong.
    Fail,
}
