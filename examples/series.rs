//! `series FILE [NAME]`: one dated series from a file.
//!
//! Prints it as CSV on standard output, and what was left out on standard error.

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use affine_vol::market::MarketFile;

const USAGE: &str = "usage: series FILE [NAME]";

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
        [path, name] => MarketFile::new(path).object(name.to_string_lossy()),
        _ => return Err(USAGE.into()),
    };
    let series = file.series()?;
    if !series.report().is_clean() {
        note(&series.report().to_string());
    }

    let mut table = String::from("date,value\n");
    for (date, value) in series.dates().iter().zip(series.values()) {
        table += &format!("{date},{value}\n");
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
