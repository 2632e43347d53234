//! The `xtask` command. See the library for what it does.

use std::process::ExitCode;

use xtask::Verdict;

fn main() -> ExitCode {
    match xtask::run(std::env::args_os().skip(1), &mut std::io::stdout().lock()) {
        Ok(Verdict::Pass) => ExitCode::SUCCESS,
        Ok(Verdict::Fail) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
