//! From market data to models: autocorrelations, swaps from smiles, and the fits to both.
//!
//! The estimators take plain data, [`Quotes`] and [`Series`], so they need no file reader.

mod autocorrelation;
mod curve_from_swaps;
mod date;
mod fukasawa;
mod leverage_fit;
mod quotes;
mod series;
mod smile_swaps;
mod surface_errors;
mod surface_fit;
mod swap_curve;
mod swap_repair;
mod synthetic;

use std::fmt;
use std::path::Path;

use crate::error::{Error, Result};
use crate::storage::{self, Stored};

pub use crate::numerics::least_squares::{BoundSide, BoundTouched, FitReport, StopReason};
pub use autocorrelation::{
    Autocorrelation, ExponentialDecay, ExponentialFit, RoughDecay, RoughFit,
};
pub use curve_from_swaps::CurveFit;
pub use date::Date;
pub use fukasawa::Fukasawa;
pub use leverage_fit::{LeverageFit, LeverageParameters};
pub use quotes::{Quote, QuoteReport, QuoteSlice, Quotes};
pub use series::{Series, SeriesReport};
pub use smile_swaps::{SmileSwaps, swaps_from_smile};
pub use surface_errors::{ExpiryErrors, SurfaceErrors};
pub use surface_fit::{Calibration, ModelParameter, SurfaceFit, Weights};
pub use swap_curve::{BidMidAsk, SkippedExpiry, SwapCurve, SwapRow};
pub use swap_repair::Repair;

/// Writes what was kept, then each count of what was left out that is not zero.
fn write_tally(f: &mut fmt::Formatter<'_>, kept: &str, left_out: &[(usize, &str)]) -> fmt::Result {
    f.write_str(kept)?;
    let mut separator = "; left out: ";
    for (count, why) in left_out.iter().filter(|(count, _)| *count > 0) {
        write!(f, "{separator}{count} {why}")?;
        separator = ", ";
    }
    Ok(())
}

/// Reads a stored value and checks it. Either kind of error names the file.
fn load_checked<S: Stored, T>(path: &Path, check: impl FnOnce(S) -> Result<T>) -> Result<T> {
    check(storage::load(path)?).map_err(|error| Error::data(path.display(), error.to_string()))
}
