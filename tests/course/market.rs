//! Reading quotes and series. Every fixture is made here; the real files are read only from the
//! folder that `AFFINE_VOL_DATA` names.

use affine_vol::prelude::*;

use std::fmt::Debug;
use std::io::Write;

use affine_vol::market::MarketFile;
use tempfile::NamedTempFile;

mod limits;
mod quotes;
mod r_files;
mod r_writer;
mod real_files;
mod series;

const QUOTES: &str = "\
Expiry,Texp,Strike,Bid,Ask,Fwd
01/02/2024,0.25,3900,,0.237,4146.75
01/02/2024,0.25,4200,0.181,0.207,4146.75
01/05/2024,0.5,4000,0.2,0.21,4190.5
";

/// The content of [`QUOTES`].
fn clean_quotes() -> Quotes {
    let rows = [
        Quote { expiry: 0.25, strike: 3900.0, forward: 4146.75, bid: None, ask: Some(0.237) },
        Quote {
            expiry: 0.25,
            strike: 4200.0,
            forward: 4146.75,
            bid: Some(0.181),
            ask: Some(0.207),
        },
        Quote { expiry: 0.5, strike: 4000.0, forward: 4190.5, bid: Some(0.2), ask: Some(0.21) },
    ];
    Quotes::new(rows).unwrap()
}

/// Saves `content` under a name without an extension, and reads it.
fn with_file<T>(content: impl AsRef<[u8]>, read: impl FnOnce(MarketFile) -> T) -> T {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(content.as_ref()).unwrap();
    read(MarketFile::new(file.path()))
}

fn read_quotes(content: impl AsRef<[u8]>) -> Result<Quotes> {
    with_file(content, |file| file.quotes())
}

fn read_series(content: impl AsRef<[u8]>) -> Result<Series> {
    with_file(content, |file| file.series())
}

fn days(series: &Series) -> Vec<String> {
    series.dates().iter().map(Date::to_string).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The result is a one-line [`Error::Data`] that holds every one of `parts`.
#[track_caller]
fn assert_refused<T: Debug>(result: Result<T>, parts: &[&str]) {
    let error = result.unwrap_err();
    let message = error.to_string();
    assert!(matches!(error, Error::Data { .. }) && !message.contains('\n'), "{message}");
    for &part in parts {
        assert!(message.contains(part), "{part:?} is not in: {message}");
    }
}
