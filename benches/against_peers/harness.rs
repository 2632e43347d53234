//! Timing, the Python peers, and the lines of the report.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use affine_vol::prelude::*;
use serde::Deserialize;

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const ROUNDS: usize = 4;

/// The best time of `job` on `threads` threads, and its result. It runs at least three times and
/// for at least a second.
pub fn time<T: Send>(threads: usize, job: impl Fn() -> Result<T> + Sync) -> Outcome<(f64, T)> {
    let repeat = || -> Result<(f64, T)> {
        let (start, mut best, mut runs) = (Instant::now(), f64::INFINITY, 0);
        loop {
            let before = Instant::now();
            let result = std::hint::black_box(job()?);
            (best, runs) = (best.min(before.elapsed().as_secs_f64()), runs + 1);
            if runs >= 3 && start.elapsed().as_secs() >= 1 {
                return Ok((best, result));
            }
        }
    };
    Ok(with_threads(threads, repeat)??)
}

/// Runs two timings in turn, several times, and keeps the best of each. A slow spell of the machine
/// then cannot fall on one side alone.
pub fn in_turn<A, B>(
    first: impl Fn() -> Outcome<(f64, A)>,
    second: impl Fn() -> Outcome<(f64, B)>,
) -> Outcome<((f64, A), (f64, B))> {
    let (mut a, mut b) = (first()?, second()?);
    for _ in 1..ROUNDS {
        (a.0, b.0) = (a.0.min(first()?.0), b.0.min(second()?.0));
    }
    Ok((a, b))
}

/// The best time of `job` on one thread and its result, and those of a peer, taken in turn.
pub fn race<T: Send>(
    job: impl Fn() -> Result<T> + Sync,
    rival: impl Fn() -> Outcome<Peer>,
) -> Outcome<(f64, T, Peer)> {
    let ((ours, result), (seconds, peer)) =
        in_turn(|| time(1, &job), || rival().map(|peer| (peer.seconds, peer)))?;
    Ok((ours, result, Peer { seconds, ..peer }))
}

#[derive(Deserialize)]
pub struct Peer {
    /// Its best time.
    pub seconds: f64,
    pub values: Vec<Option<f64>>,
    #[serde(rename = "peer")]
    pub name: String,
}

/// Runs a script with the Python that `AFFINE_VOL_PYTHON` names.
pub fn python(arguments: &[&str], request: &serde_json::Value) -> Outcome<Peer> {
    let program =
        std::env::var_os("AFFINE_VOL_PYTHON").ok_or("the peers need Python: run `make bench`")?;
    let mut child = Command::new(program)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    child.stdin.take().ok_or("no pipe to the peer")?.write_all(request.to_string().as_bytes())?;
    let output = child.wait_with_output()?;
    if !output.status.success() {
        return Err(format!("{arguments:?} failed: {}", output.status).into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

pub fn peer(request: serde_json::Value) -> Outcome<Peer> {
    python(&["benches/peers/main.py"], &request)
}

pub fn line(what: &str, figure: impl std::fmt::Display) {
    println!("  {what:<66} {figure}");
}

pub fn milliseconds(what: &str, seconds: f64) {
    line(what, format_args!("{:.3} ms", 1e3 * seconds));
}

pub fn at_least(what: &str, value: f64, goal: f64) {
    line(
        what,
        format_args!(
            "{value:.2}  (goal: at least {goal}; {})",
            if value >= goal { "met" } else { "MISSED" }
        ),
    );
}

pub fn at_most(what: &str, value: f64, goal: f64) {
    let verdict = if value <= goal { "met" } else { "MISSED" };
    if goal < 0.01 {
        line(what, format_args!("{value:.1e}  (goal: at most {goal:e}; {verdict})"));
    } else {
        line(what, format_args!("{value:.2}  (goal: at most {goal}; {verdict})"));
    }
}

pub fn largest_gap(a: &[f64], b: &[Option<f64>]) -> f64 {
    a.iter().zip(b).map(|(a, b)| b.map_or(f64::INFINITY, |b| (a - b).abs())).fold(0.0, f64::max)
}

/// Parameters (14) of the slides.
pub const XI: f64 = 0.025;
pub fn slides() -> Result<RoughHeston> {
    RoughHeston { hurst: 0.05, nu: 0.0, rho: -0.65, lambda: 0.0 }.with_eta(0.8)
}

/// QuantLib's rough Heston engine on (14), for a list of expiries with their log-strikes.
pub fn quantlib_rough(method: &str, slices: &[(f64, &[f64])]) -> Outcome<Peer> {
    let RoughHeston { hurst, nu, rho, lambda } = slides()?;
    let slices: Vec<_> = slices
        .iter()
        .map(|(expiry, k)| serde_json::json!({ "expiry": expiry, "log_strikes": k }))
        .collect();
    let mut request = serde_json::json!({
        "case": "rough", "hurst": hurst, "nu": nu, "rho": rho, "lambda": lambda, "xi": XI, "method": method, "slices": slices,
    });
    if method == "adams" {
        request["steps"] = 1024.into();
    }
    peer(request)
}
