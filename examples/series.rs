//! `series FILE [NAME]`: one dated series from a file.
//!
//! Prints it as CSV on standard output, and what was left out on standard error.

mod common;

use affine_vol::prelude::*;

const USAGE: &str = "usage: series FILE [NAME]";

fn main() -> std::process::ExitCode {
    common::run(USAGE, |arguments| {
        let series = match arguments {
            [path] => MarketFile::new(path).series()?,
            [path, name] => MarketFile::new(path).object(name.to_string_lossy()).series()?,
            _ => return Err(USAGE.into()),
        };
        if !series.report().is_clean() {
            common::note(series.report());
        }
        let mut table = String::from("date,value\n");
        for (date, value) in series.dates().iter().zip(series.values()) {
            table += &format!("{date},{value}\n");
        }
        Ok(table)
    })
}
