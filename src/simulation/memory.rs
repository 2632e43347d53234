//! Refuses results that cannot fit in memory, before any work is done.

use std::fs::read_to_string;

use crate::error::{Error, Result};

/// An empty vector with room for `paths` results of `bytes_each`, heap included.
pub(super) fn reserve<T>(paths: usize, bytes_each: usize) -> Result<Vec<T>> {
    let (needed, available) = (paths as f64 * bytes_each as f64, available_bytes());
    let mut results = Vec::new();
    if needed <= available && results.try_reserve_exact(paths).is_ok() {
        return Ok(results);
    }
    Err(Error::input(format!(
        "keeping {paths} paths needs {:.1} GB of memory and {:.1} GB is available; `smile`, \
         `expectation` and `price` keep none, and `path_range` takes a part",
        needed / 1e9,
        available / 1e9
    )))
}

/// What Linux says is available, within any container's limit. Elsewhere, a laptop's worth.
fn available_bytes() -> f64 {
    let system = read_to_string("/proc/meminfo").ok().and_then(|text| {
        let line = text.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
        Some(1024.0 * line.split_whitespace().next()?.parse::<f64>().ok()?)
    });
    let container =
        read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    system.unwrap_or(8e9).min(container.unwrap_or(f64::INFINITY))
}
