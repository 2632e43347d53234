//! `swaps FILE [OBJECT]`: variance and gamma swaps from a file of implied volatilities.
//!
//! Prints annualised mid values as CSV on standard output, and what was left out on standard error.

mod common;

use affine_vol::prelude::*;

const USAGE: &str = "usage: swaps FILE [OBJECT]";

fn main() -> std::process::ExitCode {
    common::run(USAGE, |arguments| {
        let file = match arguments {
            [path] => MarketFile::new(path),
            [path, object] => MarketFile::new(path).object(object.to_string_lossy()),
            _ => return Err(USAGE.into()),
        };
        let quotes = file.quotes()?;
        let curve = Fukasawa::default().swaps(&quotes)?;
        if !quotes.report().is_clean() {
            common::note(quotes.report());
        }
        if !curve.skipped().is_empty() {
            common::note(format!("expiries left out: {}", curve.skipped().len()));
        }
        curve.skipped().iter().for_each(common::note);

        let mut table = String::from("expiry,variance_swap,gamma_swap\n");
        for row in curve.rows() {
            table += &format!("{},{},{}\n", row.expiry, row.variance.mid, row.gamma.mid);
        }
        Ok(table)
    })
}
