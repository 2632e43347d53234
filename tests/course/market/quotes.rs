//! Quotes from text and from data frames.

use affine_vol::market::DecimalMark;
use affine_vol::market::polars::df;
use affine_vol::market::polars::prelude::DataType;

use super::*;

fn each_line(change: impl Fn(&str) -> String) -> String {
    QUOTES.lines().map(|line| change(line) + "\n").collect()
}

fn european() -> String {
    QUOTES.replace(',', ";").replace('.', ",")
}

#[test]
fn layouts_give_the_same_quotes() {
    let (header, rows) = QUOTES.split_once('\n').unwrap();
    let reversed: Vec<&str> = rows.lines().rev().collect();
    let variants = [
        QUOTES.to_owned(),
        QUOTES.replace('\n', "\r\n"),
        QUOTES.replace('\n', "\r"),
        QUOTES.replacen('\n', "\r\n", 2),
        QUOTES.trim_end().to_owned(),
        QUOTES.replace(',', "\t"),
        QUOTES.replace(',', "|"),
        QUOTES.replace(',', ", "),
        QUOTES.replace(",,", ",NA,").replace(',', "  "),
        QUOTES.replace('\n', "\n\n  \n,,,,,\n"),
        QUOTES.to_uppercase(),
        format!("sep=;\n{}", european()),
        format!("SPX report,,,,,\nSpot,4100\n# Date: 2024-01-02\n\n{QUOTES}"),
        format!("```csv\n{QUOTES}```\n"),
        format!("{QUOTES}Total,1,12100,0.381,0.654,12484\n"),
        format!("{header}\n,-,-,-,-,-\n{rows}"),
        format!("{header}\n{}", reversed.join("\n")),
        format!("Maturity,Expiry (years), strike price ,bid_iv,Ask Vol,Forward\n{rows}"),
        each_line(|line| line.rsplit(',').collect::<Vec<_>>().join(",")),
        each_line(|line| format!("\"{}\"", line.replace(',', "\",\""))),
        each_line(|line| format!("{line},\"a \"\"remark\"\",\non two lines\"")),
        each_line(|line| format!("{line},,")),
    ];
    for text in variants {
        assert_eq!(read_quotes(&text).expect(&text), clean_quotes(), "{text}");
    }
}

#[test]
fn write_table_leaves_the_row_numbers_out_of_the_header() {
    let (header, rows) = QUOTES.split_once('\n').unwrap();
    let rows: Vec<String> =
        rows.lines().zip(1..).map(|(row, n)| format!("\"{n}\",{row}")).collect();
    assert_eq!(read_quotes(format!("{header}\n{}\n", rows.join("\n"))).unwrap(), clean_quotes());
}

#[test]
fn encodings_give_the_same_quotes() {
    let marked =
        format!("\u{FEFF}{}", each_line(|line| line[line.find(',').unwrap() + 1..].into()));
    let variants: [Vec<u8>; 7] = [
        marked.as_bytes().to_vec(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        QUOTES.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&QUOTES.replace("Expiry", "Échéance")).0.into_owned(),
        encoding_rs::SHIFT_JIS.encode(&format!("価格表\n{QUOTES}")).0.into_owned(),
        gzip(QUOTES.as_bytes()),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        assert_eq!(read_quotes(bytes).unwrap(), clean_quotes(), "variant {index}");
    }
}

#[test]
fn spellings_of_numbers_give_the_same_quotes() {
    let mut variants = vec![
        european(),
        european().replace("4146", "4.146").replace("3900", "3.900"),
        european().replace("4146", "4\u{A0}146"),
        QUOTES.replace("4146.75", "\"4,146.75\"").replace("3900", "\"3,900\""),
        QUOTES.replace("3900", "3.900E+03").replace("4200", "４２００"),
        QUOTES.replace("0.237", "23.7%").replace("0.207", "20.7 %").replace("0.181", "18.1%"),
    ];
    for missing in ["NA", "n/a", "#N/A", "NaN", "null", "-", " "] {
        variants.push(QUOTES.replace(",,", &format!(",{missing},")));
    }
    for text in variants {
        assert_eq!(read_quotes(&text).expect(&text), clean_quotes(), "{text}");
    }
}

#[test]
fn percentages_without_the_sign_need_saying() {
    let text = "T,K,Bid,Ask,F\n.25,3900,,23.7,4146.75\n.25,4200,18.1,20.7,4146.75\n\
                .5,4000,20,21,4190.5\n";
    assert_refused(read_quotes(text), &["column \"Bid\"", "percentages", "vols_in_percent"]);
    assert_eq!(with_file(text, |file| file.vols_in_percent().quotes()).unwrap(), clean_quotes());
    assert_eq!(read_quotes(text.replace("Bid,Ask", "Bid (%),ask_pct")).unwrap(), clean_quotes());
}

#[test]
fn a_far_wing_vol_is_not_a_percentage() {
    assert_eq!(read_quotes(QUOTES.replace("0.237", "7.8")).unwrap().rows()[0].ask, Some(7.8));
}

#[test]
fn a_mark_that_could_group_thousands_needs_saying() {
    let text = "Texp;Strike;Bid;Ask;Fwd\n1;4,125;20%;21%;4\n";
    assert_refused(read_quotes(text), &["row 2", "column \"Strike\"", "ambiguous", "decimal_mark"]);
    for (mark, strike) in [(DecimalMark::Point, 4125.0), (DecimalMark::Comma, 4.125)] {
        let quotes = with_file(text, |file| file.decimal_mark(mark).quotes()).unwrap();
        assert_eq!(quotes.rows()[0].strike, strike);
    }
}

#[test]
fn errors_give_the_line_that_an_editor_shows() {
    let text = format!("\"A title\non two lines\"\n\n{}", QUOTES.replace("0.181", "about 0.181"));
    let Error::Data { row, column, reason, .. } = read_quotes(text).unwrap_err() else {
        panic!("not an error in the data");
    };
    assert_eq!((row, column.as_deref()), (Some(6), Some("Bid")));
    assert_eq!(reason, "\"about 0.181\" is not a number");
}

#[test]
fn bad_cells_and_columns_are_named() {
    let cases = [
        ("Fwd", "Spot", ["missing column Fwd", "\"Spot\""]),
        ("Texp", "Other", ["missing column Texp", "years"]),
        ("Expiry", "strike", ["columns 1 and 3", "Strike"]),
        ("4200", "-4200", ["row 3, column \"Strike\"", "not positive"]),
        ("4200", "", ["row 3, column \"Strike\"", "missing"]),
        ("4200", "101%", ["row 3, column \"Strike\"", "percentage"]),
        ("0.5", "0", ["row 4, column \"Texp\"", "not positive"]),
        ("0.5", "182", ["row 4, column \"Texp\"", "not days"]),
        ("0.207", "-0.207", ["row 3, column \"Ask\"", "negative"]),
        ("0.207", "inf", ["row 3, column \"Ask\"", "not a number"]),
        ("0.207", "#DIV/0!", ["row 3, column \"Ask\"", "not a number"]),
        ("0.207", "0,207", ["row 3", "this row has 7"]),
        ("0.207,", "", ["row 3", "only 5"]),
    ];
    for (old, new, parts) in cases {
        assert_refused(read_quotes(QUOTES.replace(old, new)), &parts);
    }
}

#[test]
fn empty_and_truncated_files_are_refused() {
    assert_refused(read_quotes(" \n"), &["empty"]);
    assert_refused(read_quotes("Texp,Strike,Bid,Ask,Fwd\n"), &["no rows"]);
    assert_refused(read_quotes(QUOTES.split_once('\n').unwrap().1), &["no header"]);
    assert_refused(read_quotes(&QUOTES[..QUOTES.len() - 10]), &["row 4", "truncated"]);
    assert_refused(read_quotes(format!("{QUOTES}\"01/0")), &["row 5", "truncated"]);
    assert_refused(read_quotes(b"\xFF\xFET\0e"), &["truncated"]);
    assert!(matches!(MarketFile::new("no/such/file").quotes(), Err(Error::Io { .. })));
}

#[test]
fn other_formats_are_named() {
    assert_refused(read_quotes(b"PK\x03\x04...."), &["unsupported", "Excel"]);
    assert_refused(read_quotes("PAR1...."), &["unsupported", "Parquet"]);
    assert_refused(read_quotes("[{\"Texp\": 1}]"), &["unsupported", "JSON"]);
    assert_refused(read_quotes("RDA3\nA\n3\n"), &["unsupported", "ascii"]);
    assert_refused(read_quotes([1_u8, 2, 3, 4]), &["unsupported", "binary"]);
}

#[test]
fn doubtful_quotes_reach_the_report() {
    let text = format!("{QUOTES}x,0.5,4000,0.2,0.21,4190.5\nx,0.5,4100,0.3,0.2,4190.5\n");
    let report = read_quotes(text).unwrap().report();
    assert_eq!((report.one_sided, report.crossed, report.duplicates), (1, 1, 1));
}

#[test]
fn frames_go_both_ways() {
    let frame = with_file(european(), |file| file.frame()).unwrap();
    assert_eq!(frame.shape(), (3, 6));
    assert_eq!(frame.column("Expiry").unwrap().dtype(), &DataType::String);
    assert_eq!(frame.column("Bid").unwrap().null_count(), 1);
    assert_eq!(frame.column("Fwd").unwrap().dtype(), &DataType::Float64);
    assert_eq!(Quotes::from_frame(&frame).unwrap(), clean_quotes());
    assert_eq!(Quotes::from_frame(&clean_quotes().to_frame().unwrap()).unwrap(), clean_quotes());
}

#[test]
fn a_frame_counts_its_rows_from_one() {
    let frame = df!(
        "Texp" => [1, 1], "Strike" => [90, 0], "Bid" => [f64::NAN, 0.2], "Ask" => [0.3, 0.3],
        "Fwd" => [100, 100],
    );
    assert_refused(Quotes::from_frame(&frame.unwrap()), &["row 2, column \"Strike\""]);
}
