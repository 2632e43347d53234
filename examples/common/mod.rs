//! What the example programs share: how they print, and how they end.

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

pub type Failure = Box<dyn Error>;

/// Prints the text that `program` makes of the arguments, or its error as one line.
pub fn run(usage: &str, program: impl FnOnce(&[OsString]) -> Result<String, Failure>) -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let output = match &arguments[..] {
        [flag] if flag == "-h" || flag == "--help" => Ok(format!("{usage}\n")),
        arguments => program(arguments),
    };
    let printed = output.and_then(|text| match io::stdout().write_all(text.as_bytes()) {
        // A reader that stops early, as `head` does, is not an error.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    });
    printed.inspect_err(|error| note(error)).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

/// One line on standard error. Unlike `eprintln!`, this does not panic if that is closed.
pub fn note(message: impl ToString) {
    let _ = writeln!(io::stderr(), "{}", message.to_string().replace('\n', " "));
}
