//! Series from text and from data frames.

use affine_vol::market::DateOrder;
use affine_vol::market::polars::df;

use super::*;

#[test]
fn spellings_of_dates_give_the_same_days() {
    let spellings = [
        ("2024-01-31", "2024-02-01"),
        ("2024/1/31", "2024/2/1"),
        ("20240131", "20240201.0"),
        ("31/01/2024", "01/02/2024"),
        ("1/31/24", "2/1/24"),
        ("31.01.2024", "01.02.2024"),
        ("31 Jan 2024", "1-FEB-24"),
        ("Wednesday, January 31st, 2024", "01Feb2024"),
        ("2024-01-31T00:00:00Z", "2024-02-01 00:00:00+01:00"),
        ("1/31/2024 4:00 PM", "2/1/2024 4:00 PM"),
        ("45322", "45323.5"),
        ("1706659200", "1706745600000"),
    ];
    for (first, second) in spellings {
        let series = read_series(format!("Date;rv\n{second};0,2\n{first};0,1\n")).expect(first);
        assert_eq!(days(&series), ["2024-01-31", "2024-02-01"], "{first}");
        assert_eq!((series.name(), series.values()), ("rv", [0.1, 0.2].as_slice()));
    }
}

#[test]
fn an_ambiguous_date_needs_saying() {
    let text = "date,rv\n03/03/2024,0.1\n03/04/2024,0.2\n";
    assert_refused(read_series(text), &["row 3, column \"date\"", "ambiguous", "date_order"]);
    let orders = [(DateOrder::DayFirst, "2024-04-03"), (DateOrder::MonthFirst, "2024-03-04")];
    for (order, day) in orders {
        let series = with_file(text, |file| file.date_order(order).series()).unwrap();
        assert_eq!(days(&series), ["2024-03-03", day]);
    }
}

#[test]
fn bad_rows_are_named() {
    let cases = [
        ("01/14/2024,0.2", "day first"),
        ("2024-02-30,0.2", "not a date"),
        (",0.2", "date is missing"),
        ("14/01/2024,low", "not a number"),
        ("13/01/2024,0.2", "another value, in row 2"),
    ];
    for (row, cause) in cases {
        assert_refused(read_series(format!("date,rv\n13/01/2024,0.1\n{row}\n")), &["row 3", cause]);
    }
    assert_refused(read_series("a,b\n1,2\n"), &["missing column Date"]);
}

#[test]
fn missing_and_repeated_days_are_counted() {
    let text = "date,rv\n2024-01-02,0\n2024-01-03,NA\n2024-01-02,0\n2024-01-04,0.1\n";
    let series = read_series(text).unwrap();
    assert_eq!(series.values(), [0.0, 0.1]);
    assert_eq!((series.report().missing, series.report().duplicates), (1, 1));
}

#[test]
fn row_numbers_and_remarks_are_not_series() {
    let text = ",close,when,Remarks\n0,38000,2024-01-02,checked\n1,38100,2024-01-03,\n";
    assert_eq!(read_series(text).unwrap().values(), [38000.0, 38100.0]);
    let unnamed_dates_last = "rv,\n0.1,2024-01-02\n";
    assert_eq!(days(&read_series(unnamed_dates_last).unwrap()), ["2024-01-02"]);
}

#[test]
fn one_of_several_columns_is_chosen_by_name() {
    with_file("date,.SPX,.DJI\n2024-01-02,0.1,0.2\n", |file| {
        assert_refused(file.series(), &["2 series", "\".SPX\", \".DJI\""]);
        assert_refused(file.clone().object("FTSE").series(), &["\"FTSE\"", "\".DJI\""]);
        assert_eq!(file.objects().unwrap(), [".SPX", ".DJI"]);
        assert_eq!(file.all_series().unwrap().len(), 2);
        assert_eq!(file.object("dji").series().unwrap().values(), [0.2]);
    });
}

#[test]
fn a_series_comes_from_a_frame() {
    let frame = df!("day" => [20240103, 20240102], "rv" => [None, Some(0.1)]).unwrap();
    let series = Series::from_frame(&frame, "RV").unwrap();
    assert_eq!(days(&series), ["2024-01-02"]);
    assert_eq!(series.report().missing, 1);
    assert_refused(Series::from_frame(&frame, "bv"), &["missing column \"bv\"", "\"rv\""]);
}
