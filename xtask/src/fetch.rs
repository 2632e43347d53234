//! `xtask fetch`: puts the market files in place, or verifies a folder that has them.

use std::io::{Read, Write};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};
use ureq::Agent;
use ureq::config::Config;

use crate::manifest::{Manifest, MarketFile};
use crate::project::Project;
use crate::{Verdict, files};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);
const SILENCE_TIMEOUT: Duration = Duration::from_secs(15);
const DOWNLOAD_TIMEOUT: Duration = Duration::from_secs(300);

pub fn fetch(project: &Project, out: &mut dyn Write) -> Result<Verdict> {
    let path = project.manifest();
    let bytes = files::read(&path)?.with_context(|| format!("{} is missing", path.display()))?;
    let manifest =
        Manifest::parse(&bytes).with_context(|| format!("cannot use {}", path.display()))?;
    match &project.market_override {
        Some(folder) => verify(&manifest, folder, out),
        None => download_missing(&manifest, &project.market(), out),
    }
}

/// Checks the user's own folder, and changes nothing in it.
fn verify(manifest: &Manifest, folder: &Path, out: &mut dyn Write) -> Result<Verdict> {
    let mut verdict = Verdict::Pass;
    for file in &manifest.files {
        let path = folder.join(&file.name);
        let fault = match files::read(&path)? {
            Some(bytes) => wrong_sum(file, &bytes),
            None => Some("is missing".to_owned()),
        };
        if let Some(fault) = fault {
            writeln!(out, "FAILED: AFFINE_VOL_DATA is set, but {} {fault}", path.display())?;
            verdict = Verdict::Fail;
        }
    }
    if verdict == Verdict::Pass {
        writeln!(out, "market data: verified in {}", folder.display())?;
    }
    Ok(verdict)
}

fn download_missing(manifest: &Manifest, folder: &Path, out: &mut dyn Write) -> Result<Verdict> {
    let mirror = std::env::var_os("AFFINE_VOL_MIRROR").filter(|mirror| !mirror.is_empty());
    let base = mirror.map_or_else(|| manifest.base.clone(), |m| m.to_string_lossy().into_owned());
    ensure!(
        base.starts_with("https://") || base.starts_with("http://"),
        "the address {base:?} does not start with https:// or http://"
    );
    let wanted = clear_wrong_files(manifest, folder, out)?;
    // This fails only if a provider is already in place, which then serves.
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum ciphers; the files are public and summed"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let agent = Config::builder()
        .timeout_resolve(Some(CONNECT_TIMEOUT))
        .timeout_connect(Some(CONNECT_TIMEOUT))
        .timeout_per_read(Some(SILENCE_TIMEOUT))
        .timeout_global(Some(DOWNLOAD_TIMEOUT))
        .build()
        .new_agent();
    let mut missing = wanted.len();
    let mut verdict = Verdict::Pass;
    for file in wanted {
        let name = &file.name;
        let address =
            format!("{}/{}", base.trim_end_matches('/'), file.path.trim_start_matches('/'));
        writeln!(out, "downloading {name} ({})", file.credit)?;
        let bytes = match download(&agent, &address, manifest.max_bytes.saturating_add(1)) {
            Ok(bytes) => bytes,
            Err(ureq::Error::StatusCode(status)) => {
                writeln!(out, "The server answered with error {status} for {address}.")?;
                continue;
            }
            Err(error @ (ureq::Error::BadUri(_) | ureq::Error::Http(_))) => {
                anyhow::bail!("{address:?} is not a valid address: {error}");
            }
            Err(error) => {
                writeln!(out, "No connection to {base} ({error}).")?;
                break;
            }
        };
        let fault = if bytes.len() as u64 > manifest.max_bytes {
            Some(format!("is larger than the limit of {} bytes", manifest.max_bytes))
        } else {
            wrong_sum(file, &bytes)
        };
        if let Some(fault) = fault {
            writeln!(out, "FAILED: the download of {name} {fault}; it was not kept")?;
            verdict = Verdict::Fail;
        } else {
            files::write(&folder.join(name), &bytes)?;
            missing -= 1;
        }
    }
    if missing == 0 {
        writeln!(out, "market data: verified in {}", folder.display())?;
    } else if verdict == Verdict::Pass {
        writeln!(
            out,
            "The notebooks will use the synthetic stand-in for the missing market data."
        )?;
        writeln!(out, "Run `make data` to try again.")?;
    }
    Ok(verdict)
}

/// Returns the files to download. A wrong one goes first, so that no notebook reads it even if
/// the download then fails.
fn clear_wrong_files<'a>(
    manifest: &'a Manifest,
    folder: &Path,
    out: &mut dyn Write,
) -> Result<Vec<&'a MarketFile>> {
    let mut wanted = Vec::new();
    for file in &manifest.files {
        let path = folder.join(&file.name);
        if let Some(bytes) = files::read(&path)? {
            let Some(fault) = wrong_sum(file, &bytes) else { continue };
            files::remove(&path)?;
            writeln!(out, "removed {}, which {fault}", path.display())?;
        }
        wanted.push(file);
    }
    Ok(wanted)
}

/// At most `limit` bytes of the body, counted after any decompression.
fn download(agent: &Agent, address: &str, limit: u64) -> Result<Vec<u8>, ureq::Error> {
    let mut bytes = Vec::new();
    agent.get(address).call()?.into_body().into_reader().take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn wrong_sum(file: &MarketFile, bytes: &[u8]) -> Option<String> {
    let found = format!("{:x}", Sha256::digest(bytes));
    (!found.eq_ignore_ascii_case(&file.sha256))
        .then(|| format!("has the wrong SHA-256: expected {}, found {found}", file.sha256))
}
