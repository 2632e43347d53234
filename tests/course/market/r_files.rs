//! Quotes and series from `.rData` and `.rds` files.

use super::r_writer::*;
use super::*;

/// Thursday, Friday and Monday.
const DAYS: [&str; 3] = ["2024-02-01", "2024-02-02", "2024-02-05"];
const UNIX_DAYS: [f64; 3] = [19754.0, 19755.0, 19758.0];
const VALUES: [f64; 3] = [0.1, 0.2, 0.3];

/// A series stamped `hours` after the start of each day in UTC.
fn stamped(hours: f64, zone: &str) -> Bytes {
    xts(&UNIX_DAYS.map(|day| 86400.0 * day + 3600.0 * hours), zone, &VALUES)
}

fn packed(bytes: &[u8]) -> [Bytes; 4] {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(bytes).unwrap();
    let mut xz = liblzma::write::XzEncoder::new(Vec::new(), 1);
    xz.write_all(bytes).unwrap();
    [bytes.to_vec(), gzip(bytes), bzip2.finish().unwrap(), xz.finish().unwrap()]
}

#[test]
fn every_container_and_compression_opens() {
    for file in [rds(clean_frame()), workspace(&[("spx", clean_frame())])] {
        for bytes in packed(&file) {
            assert_eq!(read_quotes(bytes).unwrap(), clean_quotes());
        }
    }
}

#[test]
fn a_file_cut_anywhere_is_truncated() {
    for bytes in packed(&workspace(&[("spx", clean_frame())])) {
        for length in 5..bytes.len() {
            assert_refused(read_quotes(&bytes[..length]), &["truncated"]);
        }
    }
}

#[test]
fn factors_give_their_levels_and_not_their_codes() {
    let levels = [("levels", strings(&["3900", "4000", "4200"])), ("class", strings(&["factor"]))];
    let strikes = with(integers(&[1, 3, 2]), &levels);
    assert_eq!(read_quotes(rds(quote_frame(strikes))).unwrap(), clean_quotes());
}

#[test]
fn compact_vectors_are_expanded() {
    let strikes = |column: Bytes| -> Vec<f64> {
        read_quotes(rds(quote_frame(column))).unwrap().rows().iter().map(|q| q.strike).collect()
    };
    let state = || [words(&[2]), integers(&[7, 8, 9]), integers(&[0])].concat();
    assert_eq!(strikes(compact("compact_intseq", reals(&[3.0, 7.0, 1.0]))), [7.0, 8.0, 9.0]);
    assert_eq!(strikes(compact("wrap_integer", state())), [7.0, 8.0, 9.0]);
    assert_eq!(strikes(compact("deferred_string", state())), [7.0, 8.0, 9.0]);
    // Three plain numbers that only look like a range.
    assert_eq!(strikes(reals(&[2.0, 7.0, 1.0])), [2.0, 7.0, 1.0]);
}

#[test]
fn functions_environments_and_pointers_are_stepped_over() {
    // The call f(), shared, as the one constant of a compiled function.
    let call = [words(&[244, 0, 6, NULL, 0]), symbol("f"), words(&[0, NULL])].concat();
    let function = [words(&[0x403, 253, NULL, 21, 2]), integers(&[12, 1]), words(&[1]), call];
    let file = workspace(&[
        ("function", function.concat()),
        ("environment", words(&[4, 0, 253, NULL, NULL, NULL])),
        ("pointer", words(&[22, NULL, NULL])),
        ("reference", words(&[0x1FF])),
        ("other", data_frame(&[("a", reals(&VALUES))])),
        ("spx", clean_frame()),
    ]);
    assert_eq!(read_quotes(file).unwrap(), clean_quotes());
}

#[test]
fn several_candidates_are_listed() {
    let vix = quote_frame(integers(&[10, i32::MIN, 30]));
    with_file(workspace(&[("spx", clean_frame()), ("vix", vix)]), |file| {
        assert_refused(file.quotes(), &["\"spx\", \"vix\""]);
        assert_refused(file.frame(), &["\"spx\", \"vix\""]);
        assert_refused(file.clone().object("dax").quotes(), &["\"dax\"", "\"spx\", \"vix\""]);
        assert_refused(file.clone().object("vix").quotes(), &["\"vix\", row 2, column \"Strike\""]);
        assert_eq!(file.objects().unwrap(), ["spx", "vix"]);
        assert_eq!(file.object("SPX").quotes().unwrap(), clean_quotes());
    });
    assert_refused(read_quotes(rds(reals(&VALUES))), &["no data frame"]);
}

#[test]
fn series_in_a_list_go_by_their_names() {
    let both = named_list(&[(".DJI", stamped(0.0, "UTC")), (".SPX", stamped(5.0, ""))], "list");
    with_file(workspace(&[("rv.list", both)]), |file| {
        assert_refused(file.series(), &["\".DJI\", \".SPX\""]);
        let all = file.all_series().unwrap();
        assert_eq!(all.iter().map(Series::name).collect::<Vec<_>>(), [".DJI", ".SPX"]);
        for name in [".SPX", "SPX", "rv.list$.SPX"] {
            assert_eq!(file.clone().object(name).series().unwrap(), all[1]);
        }
        let frame = file.object("SPX").frame().unwrap();
        assert_eq!(days(&Series::from_frame(&frame, "column_2").unwrap()), DAYS);
    });
}

#[test]
fn time_stamps_fall_on_their_local_days() {
    let midnights = [(0.0, "UTC"), (5.0, "America/New_York"), (-1.0, "Europe/Berlin")];
    let others = [(-9.0, "Asia/Tokyo"), (-11.0, "Australia/Sydney"), (21.0, "America/New_York")];
    let unnamed = [(5.0, ""), (-1.0, ""), (21.0, "")];
    for (hours, zone) in [midnights, others, unnamed].concat() {
        let series = read_series(rds(stamped(hours, zone))).unwrap();
        assert_eq!(days(&series), DAYS, "{hours} {zone}");
        assert_eq!(series.values(), VALUES);
    }
}

#[test]
fn a_day_that_depends_on_an_unknown_zone_needs_saying() {
    with_file(rds(xts(&[86400.0 * UNIX_DAYS[0] - 3600.0], "", &[0.1])), |file| {
        assert_refused(file.series(), &["ambiguous", "utc_offset"]);
        assert_eq!(days(&file.clone().utc_offset(1.0).series().unwrap()), ["2024-02-01"]);
        assert_eq!(days(&file.clone().utc_offset(-5.0).series().unwrap()), ["2024-01-31"]);
        assert!(matches!(file.utc_offset(f64::NAN).series(), Err(Error::Parameter { .. })));
    });
}

#[test]
fn dates_come_from_columns_indices_and_row_names() {
    let dates = with(reals(&UNIX_DAYS), &[("class", strings(&["Date"]))]);
    let frame = data_frame(&[("when", dates.clone()), ("rv", reals(&VALUES))]);
    let zoo = with(reals(&VALUES), &[("index", dates), ("class", strings(&["zoo"]))]);
    let attributes = [
        ("names", strings(&["rv"])),
        ("class", strings(&["data.frame"])),
        ("row.names", strings(&DAYS)),
    ];
    for object in [frame, zoo, with(list(&[reals(&VALUES)]), &attributes)] {
        let series = read_series(rds(object)).unwrap();
        assert_eq!(days(&series), DAYS);
        assert_eq!(series.values(), VALUES);
    }
}

#[test]
fn each_column_of_an_xts_is_a_series() {
    let file = rds(xts(&[0.0, 86400.0], "UTC", &[1.0, 2.0, 3.0, 4.0]));
    assert_eq!(with_file(file, |file| file.object("V2").series()).unwrap().values(), [3.0, 4.0]);
}
