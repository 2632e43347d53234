//! The baseline format.

use xtask::baseline::Baseline;
use xtask::figure::Point;

use crate::support::{Checkout, drawing, figure};

/// Files like this one are in people's checkouts. Never edit it: it must always open.
const VERSION_1: &str = r#"affine-vol baseline 1
notebook "one"
kind figure
absolute 1e-6
relative 1e-3
reason "rounding"

series "exact"
panel ""
points 3
0.0 0.0
1.0 100.0
2.0 null

series "simulated"
panel "right"
points 1
1.0 0.0 +- 0.3

end
"#;

fn with_baseline(text: &str) -> Checkout {
    let checkout = Checkout::new();
    checkout.put("one", &drawing(&[figure("smile")]));
    checkout.write("data/figures/smile.txt", text);
    checkout
}

#[test]
fn version_1_opens_and_is_what_accept_writes() {
    with_baseline(VERSION_1).run(&["check"]).exits(0).counts(1, 0, 0);
    assert_eq!(Checkout::accepted(&[figure("smile")]).read("data/figures/smile.txt"), VERSION_1);
}

#[test]
fn crlf_and_a_byte_order_mark_are_tolerated() {
    let text = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    with_baseline(&text).run(&["check"]).exits(0).counts(1, 0, 0);
}

#[test]
fn any_text_and_any_finite_number_survive() {
    let text = " \"ρ\" = −0.64\\n\r\nend\t\u{2028}\0 +- ";
    let mut baseline = Baseline::parse(VERSION_1.as_bytes()).unwrap();
    baseline.notebook = text.to_owned();
    baseline.figure.tolerance.reason = text.to_owned();
    let series = &mut baseline.figure.series[0];
    series.label = text.to_owned();
    series.panel = text.to_owned();
    series.points = [0.1 + 0.2, -1.0 / 3.0, 5e-324, f64::MAX, 1e21]
        .into_iter()
        .map(|x: f64| Point {
            x,
            y: Some(-x),
            std_error: Some(x.abs()),
            row: Some(text.to_owned()),
        })
        .collect();
    assert_eq!(Baseline::parse(baseline.to_string().as_bytes()).unwrap(), baseline);
}

#[test]
fn damage_is_reported_with_its_line() {
    for (sound, damaged, line, words) in [
        ("baseline 1", "baseline 2", 1, "newer"),
        ("kind figure", "kind sketch", 3, "sketch"),
        ("absolute 1e-6", "absolute inf", 4, "finite"),
        ("relative 1e-3", "relative -1", 5, "negative"),
        ("\"rounding\"", "\"\"", 6, "no reason"),
        ("\"exact\"", "exact", 8, "double quotes"),
        ("1.0 100.0", "1.0 NaN", 12, "finite"),
        ("1.0 100.0", "=======", 12, "point 2 of 3"),
        ("points 3", "points 2", 13, "expected `series`"),
        ("points 3", "points 99999999", 15, "point 4 of"),
        ("\"simulated\"\npanel \"right\"", "\"exact\"\npanel \"\"", 16, "twice"),
        ("\nend\n", "\nend\nmore\n", 21, "after `end`"),
    ] {
        with_baseline(&VERSION_1.replace(sound, damaged))
            .run(&["check"])
            .exits(1)
            .says(&format!("data/figures/smile.txt, line {line}: "))
            .says(words);
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let whole = VERSION_1.trim_end().as_bytes();
    assert!(Baseline::parse(whole).is_ok());
    for length in 0..whole.len() {
        assert!(Baseline::parse(&whole[..length]).is_err(), "cut at {length}");
    }
}

#[test]
fn bytes_that_are_not_text_are_reported_with_their_line() {
    assert_eq!(Baseline::parse(b"affine-vol baseline 1\n\xff\n").unwrap_err().line, 2);
}
