//! Drives the built `xtask` binary on temporary checkouts.

mod accept;
mod baseline;
mod fetch;
mod figures;
mod notebooks;
mod report;
mod support;
mod usage;
