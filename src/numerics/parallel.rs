//! Work on several threads, in a pool that ends with the call.
//!
//! Rayon's global pool is never used: a notebook would start a new one in every cell.

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use crate::error::{Error, Result, check};

/// Runs `work` with this crate's computations on `threads` threads.
///
/// Without it they use the rayon pool that the caller is in, or else every core
/// (`RAYON_NUM_THREADS` lowers that). Results never depend on the number of threads.
///
/// # Errors
///
/// `threads` outside \[1, 1024\], or threads that cannot be started.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let vol = with_threads(1, || Heston::BCC.implied_vol(1.0, 0.0))??;
/// assert_eq!(vol, Heston::BCC.implied_vol(1.0, 0.0)?);
/// # Ok::<(), Error>(())
/// ```
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    ThreadPoolBuilder::new()
        .num_threads(check::count("threads", threads, 1, 1024)?)
        .build_scoped(|thread| thread.run(), |pool| pool.install(work))
        .map_err(|error| Error::input(format!("cannot start {threads} threads: {error}")))
}

/// `work(0)`, `work(1)`, … `work(count − 1)`, in that order, computed on all threads.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let in_turn = || (0..count).map(&work).collect();
    let together = || (0..count).into_par_iter().with_max_len(1).map(&work).collect();
    if count < 2 {
        in_turn()
    } else if rayon::current_thread_index().is_some() {
        together()
    } else {
        ThreadPoolBuilder::new()
            .build_scoped(|thread| thread.run(), |pool| pool.install(together))
            .unwrap_or_else(|_| in_turn())
    }
}

/// As [`map`], giving the first error in order.
pub(crate) fn try_map<T: Send>(
    count: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    map(count, work).into_iter().collect()
}
