//! `simulate hqe|rsqe STEPS PATHS SEED`: one-year prices for parameters (14) of the slides.
//!
//! Prints CSV on standard output. The estimates use variance reduction, which leaves the scheme's
//! bias as it is.

mod common;

use std::ffi::OsString;
use std::str::FromStr;

use affine_vol::prelude::*;

const USAGE: &str = "usage: simulate hqe|rsqe STEPS PATHS SEED";
const LOG_STRIKES: [f64; 4] = [-0.2, 0.0, 0.04, 0.2];

fn whole_number<T: FromStr>(name: &str, text: &OsString) -> Result<T, String> {
    let number = text.to_string_lossy().replace('_', "").parse();
    number.map_err(|_| format!("{name} must be a whole number from 0 to 2^64 − 1, not {text:?}"))
}

fn main() -> std::process::ExitCode {
    common::run(USAGE, |arguments| {
        let [scheme, steps, paths, seed] = arguments else { return Err(USAGE.into()) };
        let (steps, paths, seed) = (
            whole_number("STEPS", steps)?,
            whole_number("PATHS", paths)?,
            whole_number("SEED", seed)?,
        );
        let model = RoughHeston { hurst: 0.05, nu: 0.0, rho: -0.65, lambda: 0.0 }
            .with_eta(0.8)?
            .with_curve(ForwardCurve::flat(0.025))?;
        let smile = match scheme.to_ascii_lowercase().to_str() {
            Some("hqe") => Hqe { steps, paths, seed }.smile(&model, 1.0, &LOG_STRIKES)?,
            Some("rsqe") => Rsqe { steps, paths, seed }.smile(&model, 1.0, &LOG_STRIKES)?,
            _ => return Err(format!("the scheme must be hqe or rsqe, not {scheme:?}").into()),
        };
        let mut table = String::from("log_strike,otm_price,std_error\n");
        for (k, price) in LOG_STRIKES.iter().zip(smile.otm_prices()) {
            table += &format!("{k},{},{}\n", price.value, price.std_error);
        }
        Ok(table)
    })
}
