//! Times the library beside QuantLib and plain NumPy, in one run. `make bench` sets it up.
//!
//! Arguments choose cases by name. A missed goal is reported, and does not fail the run.

mod harness;
mod pricing;
mod simulation;
mod surface;

use harness::Outcome;

type Case = fn() -> Outcome;

fn main() -> Outcome {
    let cases: [(&str, Case); 5] = [
        ("heston", pricing::heston),
        ("rough", pricing::rough),
        ("swaps", surface::swaps),
        ("surface", surface::pricing_and_fit),
        ("hqe", simulation::hqe),
    ];
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if chosen == [simulation::MEMORY_RUN] {
        return simulation::memory_run();
    }
    if let Some(unknown) = chosen.iter().find(|name| cases.iter().all(|(known, _)| known != name)) {
        return Err(format!(
            "there is no case {unknown:?}; there are {:?}",
            cases.map(|(name, _)| name)
        )
        .into());
    }
    let wanted =
        |(name, _): &&(&str, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name);
    cases.iter().filter(wanted).try_for_each(|(_, case)| case())
}
