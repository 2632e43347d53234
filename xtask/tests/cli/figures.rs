//! The faults of a figure, each against a checkout that passes without it.

use serde_json::{Value, json};

use crate::support::{Checkout, Outcome, drawing, figure, table, with};

/// Accepts `old`, sees it pass, and checks `new` against it.
fn check(old: Value, new: &[Value]) -> Outcome {
    let checkout = Checkout::accepted(&[old]);
    checkout.run(&["check"]).exits(0).counts(1, 0, 0);
    checkout.put("one", &drawing(new));
    checkout.run(&["check"])
}

fn changed(pointer: &str, part: Value) -> Outcome {
    check(figure("smile"), &[with(figure("smile"), pointer, part)])
}

#[test]
fn the_absolute_tolerance_bounds_a_move_at_zero() {
    changed("/series/0/y/0", json!(1e-6)).exits(0);
    changed("/series/0/y/0", json!(-1.01e-6)).exits(1).says("1 of 3 points moved").counts(0, 1, 0);
}

#[test]
fn the_relative_tolerance_scales_with_the_old_value() {
    changed("/series/0/y/1", json!(99.9)).exits(0);
    changed("/series/0/y/1", json!(100.10005)).exits(1).says("y of series \"exact\", point 2");
}

#[test]
fn x_is_compared_too() {
    changed("/series/0/x/2", json!(2.001)).exits(0);
    changed("/series/0/x/2", json!(2.003)).exits(1).says("x of series \"exact\", point 3");
}

#[test]
fn nulls_must_match() {
    changed("/series/0/y/0", Value::Null).exits(1).says("0.0 became null");
    changed("/series/0/y/2", json!(0.0)).exits(1).says("null became 0.0");
}

#[test]
fn another_point_count_fails() {
    let shorter = json!({"panel": "", "label": "exact", "x": [0.0, 1.0], "y": [0.0, 100.0]});
    changed("/series/0", shorter).exits(1).says("had 3 points and now has 2");
}

#[test]
fn a_missing_extra_or_renamed_series_fails() {
    let both = figure("smile");
    let first = with(both.clone(), "/series", json!([both["series"][0]]));
    check(both.clone(), std::slice::from_ref(&first)).exits(1).says("\"right\" is missing");
    check(first, &[both]).exits(1).says("\"right\" is not in the baseline");
    changed("/series/0/label", json!("other"))
        .exits(1)
        .says("\"exact\" is missing")
        .says("\"other\" is not in the baseline");
    changed("/series/1/panel", json!("left")).exits(1).says("\"left\" is not in the baseline");
}

#[test]
fn the_order_of_series_does_not_matter() {
    let old = figure("smile");
    changed("/series", json!([old["series"][1], old["series"][0]])).exits(0);
}

#[test]
fn a_missing_extra_or_renamed_figure_fails() {
    check(figure("smile"), &[]).exits(1).says("no notebook draws").counts(0, 1, 0);
    let two = [figure("smile"), figure("skew")];
    check(figure("smile"), &two).exits(1).says("FAILED: skew (one)").counts(1, 1, 0);
    changed("/name", json!("grin")).exits(1).says("no baseline").says("smile.txt").counts(0, 2, 0);
}

#[test]
fn simulated_values_may_move_by_four_standard_errors_of_the_difference() {
    // Standard errors of 0.3 and 0.4 make 0.5 for the difference.
    let simulated = |y: f64| {
        let noisier = with(figure("smile"), "/series/1/std_error/0", json!(0.4));
        check(figure("smile"), &[with(noisier, "/series/1/y/0", json!(y))])
    };
    simulated(1.99).exits(0);
    simulated(2.01).exits(1).says("moved");
}

#[test]
fn the_standard_error_is_bounded_and_must_stay() {
    changed("/series/1/std_error/0", json!(0.449)).exits(0);
    changed("/series/1/std_error/0", json!(0.451)).exits(1).says("standard error grew");
    changed("/series/1/std_error", Value::Null).exits(1).says("standard error is lost");
}

#[test]
fn a_new_standard_error_excuses_no_move() {
    let old = with(figure("smile"), "/series/1/std_error", Value::Null);
    check(old, &[with(figure("smile"), "/series/1/y/0", json!(0.1))]).exits(1).says("moved");
}

#[test]
fn the_baselines_tolerance_rules_and_may_not_change() {
    changed("/tolerance/absolute", json!(1e-7)).exits(1).says("tolerance changed");
    changed("/tolerance/reason", json!("why not")).exits(1).says("tolerance changed");
    let loose = with(figure("smile"), "/tolerance/relative", json!(0.5));
    check(figure("smile"), &[with(loose, "/series/0/y/1", json!(101.0))])
        .exits(1)
        .says("tolerance changed")
        .says("moved");
}

#[test]
fn tables_are_checked_with_their_rows() {
    let edited =
        |pointer: &str, part: Value| check(table("fit"), &[with(table("fit"), pointer, part)]);
    edited("/series/0/y/1", json!(8.0)).exits(1).says("row \"ν\"");
    edited("/series/0/rows/0", json!("α")).exits(1).says("now headed \"α\"");
    edited("/kind", json!("figure")).exits(1).says("was a table");
}

#[test]
fn invalid_figures_fail() {
    let twice = figure("smile")["series"][0].clone();
    for (pointer, part, words) in [
        ("/tolerance/reason", json!(" "), "no reason"),
        ("/tolerance/absolute", json!(-1.0), "negative"),
        ("/name", json!("../smile"), "a-z, 0-9"),
        ("/name", json!(""), "a-z, 0-9"),
        ("/version", json!(2), "version 2"),
        ("/series/0/y", json!([1.0]), "3 x but 1 y"),
        ("/series/0/x/0", Value::Null, "malformed"),
        ("/series/1/std_error", json!([]), "1 x but 0 std_error"),
        ("/series/1/std_error/0", json!(-0.3), "negative standard error"),
        ("/series/1", twice, "appears twice"),
        ("", json!({"version": 1, "name": "smile", "error": "y is NaN"}), "y is NaN"),
        ("", json!("{ not json"), "not JSON"),
        ("", json!(7), "no format version"),
    ] {
        changed(pointer, part).exits(1).says("cell 2 is invalid").says(words);
    }
}

#[test]
fn the_numbers_may_come_as_a_string_or_as_lines() {
    let text = serde_json::to_string_pretty(&figure("smile")).unwrap();
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    changed("", json!(lines)).exits(0).counts(1, 0, 0);
    changed("", json!(text)).exits(0).counts(1, 0, 0);
}

#[test]
fn synthetic_figures_are_not_checked() {
    changed("/synthetic", json!(true)).exits(0).says("not checked: smile (one)").counts(0, 0, 1);
    let new = with(figure("skew"), "/synthetic", json!(true));
    check(figure("smile"), &[figure("smile"), new]).exits(0).counts(1, 0, 1);
}

#[test]
fn synthetic_figures_fail_when_market_data_was_promised() {
    let checkout = Checkout::new();
    checkout.put("one", &drawing(&[with(figure("smile"), "/synthetic", json!(true))]));
    checkout.run_with(&["check"], &[("AFFINE_VOL_DATA", "")]).exits(0).counts(0, 0, 1);
    checkout
        .run_with(&["check"], &[("AFFINE_VOL_DATA", "market")])
        .exits(1)
        .says("AFFINE_VOL_DATA is set")
        .counts(0, 1, 0);
}
