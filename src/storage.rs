//! Files that the crate writes: replaced by rename, and versioned where they are read back.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fs, process};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// Saved fits and statistics are a few kilobytes.
const MAX_BYTES: u64 = 64 << 20;

/// Writes `bytes` beside `path` and renames, so a failure leaves the old file whole.
pub(crate) fn write_by_rename(path: &Path, bytes: &[u8]) -> Result<()> {
    static WRITES: AtomicU64 = AtomicU64::new(0);
    let mut name = path
        .file_name()
        .ok_or_else(|| Error::input(format!("{} does not name a file", path.display())))?
        .to_owned();
    name.push(format!(".{}-{}.part", process::id(), WRITES.fetch_add(1, Ordering::Relaxed)));
    let part = path.with_file_name(name);
    let write = || {
        let mut file = fs::File::create(&part)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&part, path)
    };
    write().map_err(|source| {
        // The write's own error is the one to report.
        let _ = fs::remove_file(&part);
        Error::io(path, source)
    })
}

/// A value stored as a JSON object that begins with its `format` and `version`.
pub(crate) trait Stored: Serialize + DeserializeOwned {
    const FORMAT: &'static str;
    const VERSION: u32;
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
}

pub(crate) fn save<T: Stored>(value: &T, path: &Path) -> Result<()> {
    #[derive(Serialize)]
    struct File<'a, T> {
        #[serde(flatten)]
        header: Header,
        #[serde(flatten)]
        value: &'a T,
    }
    let header = Header { format: T::FORMAT.into(), version: T::VERSION };
    let text = serde_json::to_string_pretty(&File { header, value })
        .map_err(|error| Error::data(path.display(), error.to_string()))?;
    write_by_rename(path, (text + "\n").as_bytes())
}

pub(crate) fn load<T: Stored>(path: &Path) -> Result<T> {
    let refuse = |reason: String| Error::data(path.display(), reason);
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|source| Error::io(path, source))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(refuse(format!("larger than the limit of {} MiB", MAX_BYTES >> 20)));
    }
    let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let malformed = |error| refuse(format!("not a whole {} file in UTF-8: {error}", T::FORMAT));
    let header: Header = serde_json::from_slice(json).map_err(malformed)?;
    if header.format != T::FORMAT {
        return Err(refuse(format!("holds {:?}, not {:?}", header.format, T::FORMAT)));
    }
    if header.version != T::VERSION {
        let (found, known) = (header.version, T::VERSION);
        return Err(refuse(format!(
            "has format version {found}; this release reads version {known}"
        )));
    }
    serde_json::from_slice(json).map_err(malformed)
}
