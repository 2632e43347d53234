//! The faults of a run, and of the course as a whole.

use serde_json::json;

use crate::support::{Checkout, display, drawing, executed, figure, with};

const SOURCE: &str = "notebooks/one.ipynb";
const COPY: &str = "build/notebooks/one.ipynb";

fn passing() -> Checkout {
    let checkout = Checkout::accepted(&[figure("smile")]);
    checkout.run(&["check"]).exits(0).counts(1, 0, 0);
    checkout
}

#[test]
fn each_kind_of_failed_cell_fails_even_when_the_figures_pass() {
    for kind in ["compile error", "panic", "Err", "time-out", "dead kernel"] {
        let checkout = passing();
        let failures = json!([{"cell": 2, "kind": kind, "message": "it broke"}]);
        checkout.edit(COPY, "/metadata/affine_vol/failures", failures);
        checkout
            .run(&["check"])
            .exits(1)
            .says(&format!("cell 2: {kind}: it broke"))
            .counts(1, 1, 0);
    }
}

#[test]
fn an_error_output_fails_without_a_recorded_failure() {
    let checkout = passing();
    let error =
        json!({"output_type": "error", "ename": "Error", "evalue": "oops", "traceback": []});
    checkout.put("one", &executed(&[vec![display(&figure("smile"), "<svg/>")], vec![error]]));
    checkout.run(&["check"]).exits(1).says("cell 3: error output").says("oops");
}

#[test]
fn a_missing_or_damaged_copy_fails_once() {
    let checkout = passing();
    checkout.write(COPY, "{\"cells\": [");
    checkout.run(&["check"]).exits(1).says("not a valid notebook").counts(0, 1, 0);
    checkout.remove(COPY);
    checkout.run(&["check"]).exits(1).says("no executed copy").counts(0, 1, 0);
}

#[test]
fn a_copy_needs_a_whole_record_of_its_run() {
    for (metadata, words) in [
        (json!({}), "no record of its run"),
        (json!({"affine_vol": {"version": 1}}), "malformed"),
        (json!({"affine_vol": {"version": 2, "failures": []}}), "version 2"),
    ] {
        let checkout = passing();
        checkout.edit(COPY, "/metadata", metadata);
        checkout.run(&["check"]).exits(1).says(words);
    }
}

#[test]
fn changed_code_makes_a_copy_stale_but_changed_prose_does_not() {
    let checkout = passing();
    checkout.edit(SOURCE, "/cells/0/source", json!("# A better title"));
    checkout.run(&["check"]).exits(0);
    checkout.edit(SOURCE, "/cells/1/source", json!("draw(2)"));
    checkout.run(&["check"]).exits(1).says("stale").counts(0, 1, 0);
}

#[test]
fn an_added_code_cell_makes_a_copy_stale() {
    let checkout = passing();
    checkout.put("one", &drawing(&[figure("smile"), figure("skew")]));
    checkout.rerun("one", &drawing(&[figure("smile")]));
    checkout.run(&["check"]).exits(1).says("stale");
}

#[test]
fn display_data_counts_as_a_figure() {
    let checkout = passing();
    checkout.edit(COPY, "/cells/1/outputs/0/output_type", json!("display_data"));
    checkout.run(&["check"]).exits(0).counts(1, 0, 0);
}

#[test]
fn a_figure_that_went_to_another_notebook_fails() {
    let checkout = passing();
    checkout.put("one", &drawing(&[]));
    checkout.put("two", &drawing(&[figure("smile")]));
    checkout.run(&["check"]).exits(1).says("belongs to notebook \"one\"").counts(0, 1, 0);
}

#[test]
fn a_name_may_be_used_once_in_the_course() {
    let checkout = passing();
    checkout.put("two", &drawing(&[figure("smile")]));
    checkout.run(&["check"]).exits(1).says("cell 2 of \"one\" and cell 2 of \"two\"");
}

#[test]
fn names_narrow_the_notebooks_and_the_baselines() {
    let checkout = passing();
    checkout.put("part two", &drawing(&[figure("skew")]));
    checkout.run(&["accept"]).exits(0);
    checkout.run(&["check"]).exits(0).counts(2, 0, 0);
    checkout.put("part two", &drawing(&[]));
    checkout.run(&["check", "one", "notebooks/one.ipynb"]).exits(0).counts(1, 0, 0);
    checkout.run(&["check", "part two"]).exits(1).says("skew.txt").counts(0, 1, 0);
    checkout.remove("notebooks/part two.ipynb");
    checkout.run(&["check"]).exits(1).says("skew.txt").counts(1, 1, 0);
}

#[test]
fn check_writes_nothing_outside_build() {
    let checkout = Checkout::accepted(&[figure("smile"), figure("gone")]);
    let moved = with(figure("smile"), "/series/0/y/1", json!(5.0));
    checkout.rerun("one", &drawing(&[moved, figure("new")]));
    let before = checkout.snapshot();
    checkout.run(&["check"]).exits(1).says("report.html").counts(0, 3, 0);
    assert_eq!(checkout.snapshot(), before);
    assert!(checkout.has("build/report.html"));
}
