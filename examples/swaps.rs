//! `swaps FILE [OBJECT]`: variance and gamma swaps from a file of implied volatilities.
//!
//! Prints annualised mid values as CSV on standard output, and what was left out on standard error.

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use affine_vol::estimation::Fukasawa;
use affine_vol::market::MarketFile;

const USAGE: &str = "usage: swaps FILE [OBJECT]";

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    match run(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            note(&error.to_string());
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[OsString]) -> Result<(), Box<dyn Error>> {
    let file = match arguments {
        [flag] if flag == "-h" || flag == "--help" => return Ok(print(&format!("{USAGE}\n"))?),
        [path] => MarketFile::new(path),
        [path, object] => MarketFile::new(path).object(object.to_string_lossy()),
        _ => return Err(USAGE.into()),
    };
    let quotes = file.quotes()?;
    let curve = Fukasawa::default().swaps(&quotes)?;
    if !quotes.report().is_clean() {
        note(&quotes.report().to_string());
    }
    if !curve.skipped().is_empty() {
        note(&format!("expiries left out: {}", curve.skipped().len()));
    }
    for expiry in curve.skipped() {
        note(&expiry.to_string());
    }

    let mut table = String::from("expiry,variance_swap,gamma_swap\n");
    let swaps = curve.variance_swaps().into_iter().zip(curve.gamma_swaps());
    for (expiry, (variance, gamma)) in curve.expiries().into_iter().zip(swaps) {
        table += &format!("{expiry},{variance},{gamma}\n");
    }
    Ok(print(&table)?)
}

/// A reader that stops early, as `head` does, is not an error.
fn print(text: &str) -> io::Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// One line on standard error. Unlike `eprintln!`, this does not panic if that is closed.
fn note(message: &str) {
    let _ = writeln!(io::stderr(), "{}", message.replace('\n', " "));
}
