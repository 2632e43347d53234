//! HQE for parameters (14), with the plain payoffs of four strikes on both sides.

use std::process::Command;

use affine_vol::prelude::*;
use serde_json::json;

use crate::harness::*;

/// The argument that makes this program run only the large simulation, to measure its memory.
pub const MEMORY_RUN: &str = "hqe-memory";
const LOG_STRIKES: [f64; 4] = [-0.2, 0.0, 0.04, 0.2];

fn simulate(steps: usize, paths: usize) -> Result<SimulatedSmile> {
    Hqe { steps, paths, seed: 1 }.plain_smile(
        &slides()?.with_curve(ForwardCurve::flat(XI))?,
        1.0,
        &LOG_STRIKES,
    )
}

fn nanoseconds(what: &str, seconds: f64, steps: usize, paths: usize) -> f64 {
    let each = 1e9 * seconds / (steps * paths) as f64;
    line(what, format_args!("{each:.2} ns a path-step"));
    each
}

pub fn hqe() -> Outcome {
    let RoughHeston { hurst, nu, rho, .. } = slides()?;
    for (steps, paths, their_paths, goal) in
        [(128, 2_000_000, 100_000, 15.0), (1000, 1_000_000, 20_000, 25.0)]
    {
        println!("HQE: parameters (14), {steps} steps");
        let theirs = peer(json!({
            "case": "hqe", "hurst": hurst, "nu": nu, "rho": rho, "xi": XI, "expiry": 1.0,
            "steps": steps, "paths": their_paths, "seed": 1, "log_strikes": LOG_STRIKES,
        }))?;
        let baseline = nanoseconds(&theirs.name, theirs.seconds, steps, their_paths);
        let on = |threads| time(threads, || simulate(steps, paths));
        let ((one, smile), (two, _)) = in_turn(|| on(1), || on(2))?;
        let ours = nanoseconds("affine-vol, one thread", one, steps, paths);
        nanoseconds(
            "its random numbers alone",
            time(1, || Ok(draw_normals(steps, paths)))?.0,
            steps,
            paths,
        );
        at_least("times as fast", baseline / ours, goal);
        at_least("two threads, times as fast as one", one / two, 1.8);

        let (prices, errors) = theirs.values.split_at(LOG_STRIKES.len());
        let gap = |(ours, (price, error)): (Estimate, (&Option<f64>, &Option<f64>))| {
            price.zip(*error).map_or(f64::INFINITY, |(price, error)| {
                (ours.value - price).abs() / ours.std_error.hypot(error)
            })
        };
        let gaps = smile.otm_prices().into_iter().zip(prices.iter().zip(errors)).map(gap);
        at_most("largest difference in price, in standard errors", gaps.fold(0.0, f64::max), 4.0);

        let kernel =
            python(&["-m", "tools.time_in_kernel"], &json!({ "steps": steps, "paths": paths }))?;
        let inside = nanoseconds(&kernel.name, kernel.seconds, steps, paths);
        at_most("times as slow as the release build", inside / ours, 1.5);
    }
    println!("HQE: 1,000,000 paths of 1,000 steps, all threads");
    let status = Command::new(std::env::current_exe()?).arg(MEMORY_RUN).status()?;
    if status.success() { Ok(()) } else { Err(format!("the memory run failed: {status}").into()) }
}

pub fn memory_run() -> Outcome {
    let start = std::time::Instant::now();
    simulate(1000, 1_000_000)?;
    line("seconds", format_args!("{:.2}", start.elapsed().as_secs_f64()));
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    match status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok()
    }) {
        Some(kilobytes) => at_most("peak memory in MB", kilobytes * 1024.0 / 1e6, 200.0),
        None => line("peak memory", "measured on Linux only"),
    }
    Ok(())
}
