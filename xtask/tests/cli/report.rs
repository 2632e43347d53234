//! The HTML report.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use crate::support::{Checkout, MIME, display, drawing, executed, figure, table, with};

const REPORT: &str = "build/report.html";

#[track_caller]
fn position(report: &str, words: &str) -> usize {
    report.find(words).unwrap_or_else(|| panic!("no {words:?} in:\n{report}"))
}

#[test]
fn failures_come_first_and_passes_last() {
    let checkout = Checkout::accepted(&[figure("a")]);
    let synthetic = with(figure("b"), "/synthetic", json!(true));
    checkout.put("one", &drawing(&[figure("a"), synthetic, figure("c")]));
    checkout.run(&["check"]).exits(1).counts(1, 1, 1);
    let report = checkout.read(REPORT);
    let places = ["FAILED: c", "not checked: b", "passed: a"].map(|one| position(&report, one));
    assert!(places.is_sorted(), "{report}");
}

#[test]
fn old_and_new_are_shown_with_the_largest_difference_and_the_tolerance() {
    let checkout = Checkout::new();
    let (old, new) = ("<svg>\nold</svg>", "<svg>\nnew</svg>");
    checkout.put("one", &executed(&[vec![display(&figure("smile"), old)]]));
    checkout.run(&["accept"]).exits(0);
    let moved = with(figure("smile"), "/series/0/y", json!([1.0, 103.0, null]));
    checkout.rerun("one", &executed(&[vec![display(&moved, new)]]));
    checkout.run(&["check"]).exits(1);
    let report = checkout.read(REPORT);
    assert!(position(&report, &STANDARD.encode(old)) < position(&report, &STANDARD.encode(new)));
    let largest = "Largest difference: 3.00e0 in y of series &quot;exact&quot;, point 2 (x = 1.0)";
    assert!(report.contains(largest), "{report}");
    assert!(report.contains("Tolerance: absolute 1e-6, relative 1e-3 (rounding)"), "{report}");
}

#[test]
fn tables_are_rendered_from_their_numbers() {
    let checkout = Checkout::accepted(&[table("fit")]);
    let moved = with(table("fit"), "/series/0/y/1", json!(8.25));
    let data = json!({MIME: moved, "text/html": "<p>the notebook's own markup</p>"});
    checkout.rerun("one", &executed(&[vec![with(display(&moved, ""), "/data", data)]]));
    checkout.run(&["check"]).exits(1);
    let report = checkout.read(REPORT);
    assert!(position(&report, "ν</th><td>7.5<") < position(&report, "ν</th><td>8.25<"));
    assert!(!report.contains("own markup"));
}

#[test]
fn text_from_a_notebook_is_never_markup() {
    let markup = "<script>\"&'";
    let mut marked = table("fit");
    for pointer in ["/tolerance/reason", "/series/0/label", "/series/0/panel", "/series/0/rows/0"] {
        marked = with(marked, pointer, json!(markup));
    }
    let checkout = Checkout::accepted(std::slice::from_ref(&marked));
    let moved = with(marked, "/series/0/y/0", json!(9.0));
    let outputs = [moved, figure(markup), figure("smile")].map(|one| display(&one, markup));
    let failures = json!([{"cell": 2, "kind": markup, "message": markup}]);
    let copy = with(executed(&[outputs.to_vec()]), "/metadata/affine_vol/failures", failures);
    checkout.put("one", &copy);
    checkout.run(&["check"]).exits(1).counts(0, 4, 0);
    let report = checkout.read(REPORT);
    assert!(report.contains("&lt;script&gt;&quot;&amp;&#39;"), "{report}");
    assert!(!report.contains("<script") && !report.contains("://"), "{report}");
}
