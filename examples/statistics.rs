//! Recomputes the statistics in `data/statistics/` from the market files.
//!
//! ```text
//! cargo run --release --features market --example statistics
//! ```

use std::fs;
use std::path::Path;

use affine_vol::prelude::*;

fn main() -> Result<()> {
    let data = CourseData::locate()?;
    let (quotes, variance) = (data.spx_quotes()?, data.realized_variance(".SPX")?);
    if quotes.is_synthetic() || variance.is_synthetic() {
        return Err(Error::input(
            "the statistics must come from the market files: run `make data` or set AFFINE_VOL_DATA",
        ));
    }
    // The lecture's copy of the series ends on this day.
    let variance = variance.until(Date::new(2019, 9, 13)?);
    println!("realized variance: {}", variance.report());
    println!("quotes: {}", quotes.report());

    let autocorrelation = Autocorrelation::of(variance.values(), 100)?;
    let accurate = Fukasawa::Accurate.swaps(&quotes)?;
    let lecture = Fukasawa::Lecture.swaps(&quotes)?;

    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("data/statistics");
    fs::create_dir_all(&folder)
        .map_err(|error| Error::input(format!("{}: {error}", folder.display())))?;
    autocorrelation.save(folder.join("spx-autocorrelation.json"))?;
    accurate.save(folder.join("spx-swaps-2023-02-15.json"))?;
    lecture.save(folder.join("spx-swaps-2023-02-15-lecture.json"))?;
    println!("wrote three files to {}", folder.display());
    Ok(())
}
