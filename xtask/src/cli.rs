//! The command line.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail};

use crate::project::Project;
use crate::{Verdict, accept, check, fetch};

const USAGE: &str = "\
usage: xtask [--root DIR] COMMAND

  check [NAME...]   compare the executed notebooks' figures with their baselines
  accept [NAME...]  write the baselines, and the outputs of the committed notebooks
  fetch             download the market files, or verify those in $AFFINE_VOL_DATA

NAME stands for notebooks/NAME.ipynb; without one, every notebook is taken.
Exit status: 0 passed, 1 failed, 2 usage or I/O error.";

/// Runs the command in `arguments` (without the program's name) and writes its summary to `out`.
///
/// # Errors
///
/// On a usage or I/O error. A failed check is not an error but [`Verdict::Fail`].
pub fn run(arguments: impl IntoIterator<Item = OsString>, out: &mut dyn Write) -> Result<Verdict> {
    let mut arguments = arguments.into_iter();
    let mut root = PathBuf::from(".");
    let mut words = Vec::new();
    let mut options_ended = false;
    while let Some(argument) = arguments.next() {
        let word = argument.into_string().map_err(|word| anyhow!("{word:?} is not UTF-8"))?;
        if options_ended || !word.starts_with('-') {
            words.push(word);
            continue;
        }
        match word.as_str() {
            "--" => options_ended = true,
            "--root" => root = arguments.next().context("--root needs a folder")?.into(),
            "--help" | "-h" => {
                writeln!(out, "{USAGE}")?;
                return Ok(Verdict::Pass);
            }
            _ => bail!("unknown option {word}\n\n{USAGE}"),
        }
    }
    let Some((command, names)) = words.split_first() else {
        bail!("no command given\n\n{USAGE}");
    };
    let project = Project::open(&root)?;
    match command.as_str() {
        "check" => check::check(&project, names, out),
        "accept" => accept::accept(&project, names, out),
        "fetch" if names.is_empty() => fetch::fetch(&project, out),
        "fetch" => bail!("fetch takes no names\n\n{USAGE}"),
        _ => bail!("unknown command {command:?}\n\n{USAGE}"),
    }
}
