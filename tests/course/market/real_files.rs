//! The real files, when `AFFINE_VOL_DATA` names their folder. The two course files must be there.

use std::path::PathBuf;

use affine_vol::market::CourseData;

use super::*;

fn folder() -> Option<PathBuf> {
    std::env::var_os("AFFINE_VOL_DATA").filter(|folder| !folder.is_empty()).map(PathBuf::from)
}

fn optional(name: &str) -> Option<MarketFile> {
    folder().map(|folder| folder.join(name)).filter(|path| path.is_file()).map(MarketFile::new)
}

#[test]
fn the_course_files_have_the_shape_that_the_lectures_use() {
    if folder().is_none() {
        return;
    }
    let data = CourseData::locate().unwrap();
    let quotes = data.spx_quotes().unwrap();
    assert!(!quotes.is_synthetic());
    assert_eq!((quotes.report().rows, quotes.expiries().len()), (7423, 48));

    let spx = data.realized_variance("SPX").unwrap();
    assert_eq!((spx.name(), spx.len()), (".SPX", 5635));
    assert_eq!(spx.dates()[0].to_string(), "2000-01-03");
    assert_eq!(spx.until(Date::new(2019, 9, 13).unwrap()).len(), 4944);
    let all = data.realized_variances().unwrap();
    assert_eq!(all.len(), 31);
    assert_eq!(all[26], spx);
}

#[test]
fn the_other_files_open() {
    let files = [
        ("vix_implied_vol_20230215.csv", 637),
        ("spxVols20170424.csv", 2921),
        ("spx_vols_20170519.rData", 3826),
    ];
    for (name, rows) in files {
        if let Some(file) = optional(name) {
            assert_eq!(file.quotes().unwrap().report().rows, rows, "{name}");
            assert_eq!(file.frame().unwrap().height(), rows, "{name}");
        }
    }
}

#[test]
fn the_2023_workspace_agrees_with_the_csv() {
    let Some(file) = optional("spx_vix_vols_20230215.rData") else { return };
    assert_refused(file.quotes(), &["spxIvols20230215", "vixIvols20230215"]);
    let from_r = file.object("spxIvols20230215").quotes().unwrap();
    let from_csv = CourseData::locate().unwrap().spx_quotes().unwrap();
    assert_eq!(from_r.report(), from_csv.report());
    for (a, b) in from_r.rows().iter().zip(from_csv.rows()) {
        assert_eq!(a.strike, b.strike);
        assert!((a.ask.unwrap_or(0.0) - b.ask.unwrap_or(0.0)).abs() < 1e-14);
    }
}
