//! The two market files of the course, or synthetic stand-ins for them.

use std::path::{Path, PathBuf};
use std::{env, fmt};

use super::{MarketFile, text};
use crate::error::{Error, Result};
use crate::estimation::{Quotes, Series};

const VARIABLE: &str = "AFFINE_VOL_DATA";
const QUOTES_FILE: &str = "spx_implied_vol_20230215.csv";
const VARIANCES_FILE: &str = "OxfordRV20220628.rData";
const QUOTES_SEED: u64 = 20_230_215;

#[rustfmt::skip]
const INDICES: [&str; 31] = [
    ".AEX", ".AORD", ".BFX", ".BSESN", ".BVLG", ".BVSP", ".DJI", ".FCHI", ".FTMIB", ".FTSE",
    ".GDAXI", ".GSPTSE", ".HSI", ".IBEX", ".IXIC", ".KS11", ".KSE", ".MXX", ".N225", ".NSEI",
    ".OMXC20", ".OMXHPI", ".OMXSPI", ".OSEAX", ".RUT", ".SMSI", ".SPX", ".SSEC", ".SSMI", ".STI",
    ".STOXX50E",
];

/// The market data of the course: SPX quotes from Jim Gatheral's course material, and realized
/// variances from the Oxford-Man Institute's Realized Library.
///
/// The files are not part of this crate. Where one is absent, a seeded stand-in takes its place,
/// and says so through `is_synthetic()`. Neither `Display` nor `Debug` shows a path.
///
/// # Examples
///
/// ```no_run
/// use affine_vol::market::CourseData;
///
/// let spx = CourseData::locate()?.realized_variance("SPX")?;
/// println!("{} days, synthetic: {}", spx.len(), spx.is_synthetic());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct CourseData {
    quotes: Option<PathBuf>,
    variances: Option<PathBuf>,
}

impl CourseData {
    /// Looks for the files.
    ///
    /// If the environment variable `AFFINE_VOL_DATA` is set and not empty, it names their folder.
    /// Otherwise the folder is `data/market`, in the current directory or in its nearest ancestor
    /// that has `data/manifest.json`, and a file that is not there is replaced by a stand-in.
    ///
    /// # Errors
    ///
    /// [`Error::Data`], naming the file, if `AFFINE_VOL_DATA` is set and either file is missing.
    pub fn locate() -> Result<Self> {
        match env::var_os(VARIABLE).filter(|folder| !folder.is_empty()) {
            Some(folder) => Self::required(Path::new(&folder)),
            None => Ok(Self::near(&env::current_dir().unwrap_or_default())),
        }
    }

    fn required(folder: &Path) -> Result<Self> {
        let file = |name: &str| {
            let path = folder.join(name);
            if path.is_file() {
                return Ok(Some(path));
            }
            let reason = format!("the file is missing from the folder that {VARIABLE} names");
            Err(Error::data(path.display(), reason))
        };
        Ok(Self { quotes: file(QUOTES_FILE)?, variances: file(VARIANCES_FILE)? })
    }

    fn near(start: &Path) -> Self {
        let root = if start.join("data/market").is_dir() {
            Some(start)
        } else {
            start.ancestors().find(|folder| folder.join("data/manifest.json").is_file())
        };
        let file = |name: &str| {
            root.map(|root| root.join("data/market").join(name)).filter(|path| path.is_file())
        };
        Self { quotes: file(QUOTES_FILE), variances: file(VARIANCES_FILE) }
    }

    /// SPX implied volatilities on 15 February 2023.
    ///
    /// # Errors
    ///
    /// Those of [`MarketFile::quotes`]. A damaged file is never replaced by the stand-in.
    pub fn spx_quotes(&self) -> Result<Quotes> {
        match &self.quotes {
            Some(path) => MarketFile::new(path).quotes(),
            None => Quotes::synthetic(QUOTES_SEED),
        }
    }

    /// The daily realized variance of one index, such as `".SPX"` or `"SPX"`.
    ///
    /// # Errors
    ///
    /// [`Error::Data`], listing the indices, if there is none of that name, and those of
    /// [`MarketFile::series`].
    pub fn realized_variance(&self, index: &str) -> Result<Series> {
        if let Some(path) = &self.variances {
            return MarketFile::new(path).object(index).series();
        }
        let Some(name) = INDICES.into_iter().find(|name| text::key(name) == text::key(index))
        else {
            let (index, known) = (text::quoted(index), text::listed(INDICES));
            let reason = format!("nothing is named {index}; there are {known}");
            return Err(Error::data("the synthetic realized variances", reason));
        };
        stand_in(name)
    }

    /// The daily realized variances of all 31 indices, in alphabetical order.
    ///
    /// # Errors
    ///
    /// Those of [`MarketFile::all_series`].
    pub fn realized_variances(&self) -> Result<Vec<Series>> {
        match &self.variances {
            Some(path) => MarketFile::new(path).all_series(),
            None => INDICES.into_iter().map(stand_in).collect(),
        }
    }
}

/// The seed is the FNV-1a hash of the name, which is the same on every machine and Rust version.
fn stand_in(name: &str) -> Result<Series> {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    Series::synthetic(name, name.bytes().fold(0xcbf2_9ce4_8422_2325, mix))
}

impl fmt::Display for CourseData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [quotes, variances] = [&self.quotes, &self.variances]
            .map(|file| if file.is_some() { "market data" } else { "synthetic stand-in" });
        write!(f, "SPX quotes: {quotes}; realized variances: {variances}")
    }
}

impl fmt::Debug for CourseData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_named_folder_must_hold_both_files() {
        let folder = tempfile::tempdir().unwrap();
        for name in [QUOTES_FILE, VARIANCES_FILE] {
            let message = CourseData::required(folder.path()).unwrap_err().to_string();
            assert!(message.contains(name) && message.contains(VARIABLE), "{message}");
            fs::write(folder.path().join(name), "").unwrap();
        }
        let data = CourseData::required(folder.path()).unwrap();
        assert_eq!(format!("{data:?}"), "SPX quotes: market data; realized variances: market data");
        assert!(data.spx_quotes().unwrap_err().to_string().contains("empty"));
    }

    #[test]
    fn the_download_folder_is_found_from_inside_a_checkout() {
        let root = tempfile::tempdir().unwrap();
        let (market, notebooks) = (root.path().join("data/market"), root.path().join("notebooks"));
        fs::create_dir_all(&market).unwrap();
        fs::create_dir_all(&notebooks).unwrap();
        fs::write(market.join(QUOTES_FILE), "").unwrap();
        assert!(CourseData::near(root.path()).quotes.is_some());

        fs::write(root.path().join("data/manifest.json"), "").unwrap();
        let data = CourseData::near(&notebooks);
        assert_eq!((data.quotes, data.variances), (Some(market.join(QUOTES_FILE)), None));
    }

    #[test]
    fn stand_ins_are_marked_and_seeded_by_name() {
        let data = CourseData { quotes: None, variances: None };
        assert!(data.spx_quotes().unwrap().is_synthetic());
        let all = data.realized_variances().unwrap();
        assert_eq!(all.iter().map(Series::name).collect::<Vec<_>>(), INDICES);
        assert!(all.iter().all(Series::is_synthetic));
        assert_eq!(data.realized_variance("aex").unwrap().values(), all[0].values());
        assert_ne!(all[0].values(), all[1].values());
        assert!(data.realized_variance("SP500").unwrap_err().to_string().contains("\".SPX\""));
    }
}
