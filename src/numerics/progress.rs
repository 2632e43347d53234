//! Progress of long runs, on standard error.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Shorter runs stay silent.
const QUIET: Duration = Duration::from_secs(2);

/// One line that rewrites itself in a terminal, and an occasional line in a notebook or a log.
/// `AFFINE_VOL_PROGRESS=0` turns it off.
pub(crate) struct Progress {
    start: Instant,
    enabled: bool,
    in_notebook: bool,
    in_terminal: bool,
    last: Mutex<Option<(Instant, usize)>>,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            start: Instant::now(),
            enabled: std::env::var_os("AFFINE_VOL_PROGRESS").is_none_or(|value| value != "0"),
            in_notebook: std::env::var_os("EVCXR_IS_RUNTIME").is_some(),
            in_terminal: std::io::stderr().is_terminal(),
            last: Mutex::new(None),
        }
    }

    /// Shows `message(elapsed)` if it is time to.
    pub fn report(&self, message: impl FnOnce(Duration) -> String) {
        let elapsed = self.start.elapsed();
        if !self.enabled || elapsed < QUIET {
            return;
        }
        let Ok(mut last) = self.last.try_lock() else { return };
        // The kernel passes on whole lines only, so a notebook gets new ones, ever less often.
        let seconds = match (self.in_notebook, self.in_terminal) {
            (true, _) => (elapsed.as_secs_f64() / 4.0).max(3.0),
            (false, true) => 0.2,
            (false, false) => 10.0,
        };
        if last.is_some_and(|(at, _)| at.elapsed().as_secs_f64() < seconds) {
            return;
        }
        let text = message(elapsed);
        let width = last.map_or(0, |(_, width)| width).max(text.chars().count());
        *last = Some((Instant::now(), width));
        // Progress that cannot be shown must not stop the run.
        let _ = if self.in_notebook {
            writeln!(std::io::stdout(), "{text}")
        } else if self.in_terminal {
            write!(std::io::stderr(), "\r{text:width$}")
        } else {
            writeln!(std::io::stderr(), "{text}")
        };
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let (true, Ok(Some((_, width)))) = (self.in_terminal, self.last.get_mut()) {
            let _ = write!(std::io::stderr(), "\r{:width$}\r", "", width = *width);
        }
    }
}
