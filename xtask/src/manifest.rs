//! `data/manifest.json`: where the market files come from, and their sums.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use crate::files;

/// The list of market files.
#[derive(Clone, Debug, Deserialize)]
pub struct Manifest {
    /// The address that each file's path is added to.
    pub base: String,
    /// The most that one download may hold.
    pub max_bytes: u64,
    /// The files, in the order they are fetched.
    pub files: Vec<MarketFile>,
}

/// One market file.
#[derive(Clone, Debug, Deserialize)]
pub struct MarketFile {
    /// Its name in the market folder.
    pub name: String,
    /// Its address under the base.
    pub path: String,
    /// Its SHA-256, in hexadecimal.
    pub sha256: String,
    /// Whose data it is.
    pub credit: String,
}

impl Manifest {
    /// Reads a manifest.
    ///
    /// # Errors
    ///
    /// If it is malformed or in another format, or a name is not a plain file name.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let json: Value = serde_json::from_slice(files::without_bom(bytes))?;
        let version = json["version"].as_u64().context("it has no format version")?;
        ensure!(version == 1, "it has format version {version}; this tool reads version 1");
        let manifest: Self = serde_json::from_value(json)?;
        let mut names = BTreeSet::new();
        for MarketFile { name, sha256, .. } in &manifest.files {
            let plain = !name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\\']);
            ensure!(plain, "{name:?} is not a plain file name");
            ensure!(names.insert(name), "{name} is listed twice");
            ensure!(
                sha256.len() == 64 && sha256.bytes().all(|byte| byte.is_ascii_hexdigit()),
                "the SHA-256 of {name} is not 64 hexadecimal digits"
            );
        }
        Ok(manifest)
    }
}
