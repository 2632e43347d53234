//! Reading, listing and replacing files, with the path in every error.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// The file's bytes, or `None` if there is no such file.
pub fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).with_context(|| format!("cannot read {}", path.display())),
    }
}

/// The bytes after a UTF-8 byte order mark, which some editors add.
pub fn without_bom(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)
}

/// The sorted names, less `suffix`, of the files in `folder` that end in it.
///
/// Hidden files are left out: editors keep their locks and drafts in them.
pub fn stems(folder: &Path, suffix: &str) -> Result<Vec<String>> {
    let context = || format!("cannot list {}", folder.display());
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.with_context(context)?,
    };
    let mut stems = Vec::new();
    for entry in entries {
        let entry = entry.with_context(context)?;
        let name = entry.file_name();
        if let Some(stem) = name.to_string_lossy().strip_suffix(suffix)
            && !stem.is_empty()
            && !stem.starts_with('.')
            && entry.path().is_file()
        {
            stems.push(stem.to_owned());
        }
    }
    stems.sort();
    Ok(stems)
}

/// Replaces the file by a rename, unless it already holds `bytes`. Returns whether it wrote.
pub fn write(path: &Path, bytes: &[u8]) -> Result<bool> {
    if read(path)?.as_deref() == Some(bytes) {
        return Ok(false);
    }
    replace(path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(true)
}

fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().context("the path has no folder")?;
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    builder.prefix(".xtask-");
    #[cfg(unix)]
    {
        // A temporary file is private by default; this one should follow the umask like any other.
        use std::os::unix::fs::PermissionsExt;
        builder.permissions(fs::Permissions::from_mode(0o666));
    }
    let mut file = builder.tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

/// Removes a file.
pub fn remove(path: &Path) -> Result<()> {
    fs::remove_file(path).with_context(|| format!("cannot remove {}", path.display()))
}
