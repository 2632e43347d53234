//! How large an input may be. The largest course file unpacks to 2.6 MB and holds 320,000 values.

use crate::error::{Error, Result};

pub(super) const MIB: u64 = 1 << 20;
pub(super) const FILE_BYTES: u64 = 128 * MIB;
pub(super) const UNPACKED_BYTES: u64 = 256 * MIB;
pub(super) const NESTING: usize = 128;
pub(super) const COLUMNS: usize = 10_000;
pub(super) const TABLES: usize = 10_000;
const VALUES: usize = 20_000_000;

/// Counts the values of one file, since a few bytes can describe a great many of them.
#[derive(Default)]
pub(super) struct Budget {
    spent: usize,
}

impl Budget {
    /// Call this before making room for `values` more.
    pub fn spend(&mut self, values: usize, origin: &str) -> Result<()> {
        self.spent = self.spent.saturating_add(values);
        if self.spent > VALUES {
            let millions = VALUES / 1_000_000;
            return Err(exceeded(origin, &format!("{millions} million values")));
        }
        Ok(())
    }
}

pub(super) fn exceeded(origin: &str, limit: &str) -> Error {
    Error::data(origin, format!("the file is over the limit of {limit}"))
}
