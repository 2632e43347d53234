//! What `accept` writes, keeps, removes and refuses.

use serde_json::{Value, json};

use crate::support::{Checkout, display, drawing, executed, figure, stream, text, with};

const SOURCE: &str = "notebooks/one.ipynb";
const SMILE: &str = "data/figures/smile.txt";

fn smile_at(y: f64) -> Value {
    with(figure("smile"), "/series/0/y/1", json!(y))
}

#[test]
fn the_notebook_is_written_in_jupyters_layout() {
    let checkout = Checkout::new();
    let outputs = vec![stream("ρ\r\n1\r2"), display(&figure("smile"), "<svg>\n</svg>")];
    checkout.put("one", &executed(&[outputs]));
    checkout.edit(SOURCE, "/cells/0/source", json!("Edited\nafter the run"));
    checkout.edit(SOURCE, "/metadata", json!({"title": "Kept", "affine_vol": {"version": 1}}));
    checkout.run(&["accept"]).exits(0).says("2 written, 0 removed");
    let expected = r#"{
 "cells": [
  {
   "cell_type": "markdown",
   "metadata": {},
   "source": [
    "Edited\n",
    "after the run"
   ]
  },
  {
   "cell_type": "code",
   "execution_count": 1,
   "metadata": {},
   "outputs": [
    {
     "name": "stdout",
     "output_type": "stream",
     "text": [
      "ρ\r\n",
      "1\r",
      "2"
     ]
    },
    {
     "data": {
      "image/svg+xml": [
       "<svg>\n",
       "</svg>"
      ]
     },
     "execution_count": 1,
     "metadata": {
      "affine_vol": {
       "name": "smile"
      }
     },
     "output_type": "execute_result"
    }
   ],
   "source": [
    "let a = 1;\n",
    "draw(a)"
   ]
  }
 ],
 "metadata": {
  "title": "Kept"
 },
 "nbformat": 4,
 "nbformat_minor": 4
}
"#;
    assert_eq!(checkout.read(SOURCE), expected);
}

#[test]
fn a_figure_that_still_passes_touches_no_file() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    let before = checkout.snapshot();
    checkout.rerun("one", &drawing(&[smile_at(100.01)]));
    checkout.run(&["accept"]).exits(0).says("0 written");
    assert_eq!(checkout.snapshot(), before);
}

#[test]
fn a_moved_point_changes_one_line() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    let before = checkout.read(SMILE);
    checkout.rerun("one", &drawing(&[smile_at(101.0)]));
    checkout.run(&["accept"]).exits(0).says("wrote data/figures/smile.txt");
    assert_eq!(checkout.read(SMILE), before.replace("\n1.0 100.0\n", "\n1.0 101.0\n"));
    checkout.run(&["check"]).exits(0);
}

#[test]
fn a_new_tolerance_shows_in_the_baseline() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    checkout.rerun("one", &drawing(&[with(figure("smile"), "/tolerance/relative", json!(0.1))]));
    checkout.run(&["accept"]).exits(0);
    assert!(checkout.read(SMILE).contains("\nrelative 1e-1\n"));
}

#[test]
fn only_the_chosen_notebooks_lose_their_unused_baselines() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    checkout.put("two", &drawing(&[figure("skew")]));
    checkout.run(&["accept"]).exits(0);
    checkout.put("one", &drawing(&[]));
    checkout.remove("notebooks/two.ipynb");
    checkout.run(&["accept", "one"]).exits(0).says("removed data/figures/smile.txt");
    assert!(!checkout.has(SMILE) && checkout.has("data/figures/skew.txt"));
    checkout.run(&["accept"]).exits(0);
    assert!(!checkout.has("data/figures/skew.txt"));
}

#[test]
fn one_bad_notebook_stops_every_write() {
    let fine = drawing(&[figure("skew")]);
    let panic = json!([{"cell": 2, "kind": "panic", "message": "it broke"}]);
    for (copy, words) in [
        (with(fine.clone(), "/cells/1/source", json!("older()")), "stale"),
        (with(fine.clone(), "/metadata/affine_vol/failures", panic), "it broke"),
        (drawing(&[figure("Not a name")]), "invalid"),
        (drawing(&[figure("smile")]), "more than once"),
    ] {
        let checkout = Checkout::accepted(&[figure("smile"), figure("gone")]);
        checkout.put("one", &drawing(&[smile_at(5.0)]));
        checkout.put("two", &fine);
        checkout.rerun("two", &copy);
        let before = checkout.snapshot();
        checkout.run(&["accept"]).exits(1).says(words).says("Nothing was written");
        assert_eq!(checkout.snapshot(), before);
    }
}

#[test]
fn a_name_is_not_taken_from_a_notebook_that_still_draws_it() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    checkout.put("two", &drawing(&[figure("smile")]));
    checkout.run(&["accept", "two"]).exits(1).says("belongs to notebook \"one\"");
    checkout.put("one", &drawing(&[]));
    checkout.run(&["accept", "two"]).exits(0);
    assert!(checkout.read(SMILE).contains("notebook \"two\""));
}

#[test]
fn a_cell_that_drew_a_private_figure_is_committed_without_outputs() {
    let checkout = Checkout::new();
    let private = with(figure("smile"), "/private", json!(true));
    let first = vec![stream("a quote"), display(&private, "<svg>quotes</svg>")];
    checkout.put("one", &executed(&[first, vec![stream("kept")]]));
    checkout.run(&["accept"]).exits(0);
    let committed = checkout.json(SOURCE);
    assert_eq!(committed["cells"][1]["outputs"], json!([]));
    assert_eq!(committed["cells"][2]["outputs"][0]["text"], json!(["kept"]));
    checkout.run(&["check"]).exits(0).counts(1, 0, 0);
}

#[test]
fn synthetic_figures_reach_neither_a_baseline_nor_the_notebook() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    let synthetic = |figure: Value| with(figure, "/synthetic", json!(true));
    let figures = [synthetic(smile_at(5.0)), synthetic(figure("new")), figure("model")];
    checkout.put("one", &drawing(&figures));
    let before = (checkout.read(SOURCE), checkout.read(SMILE));
    checkout.run(&["accept"]).exits(0).says("left notebooks/one.ipynb alone");
    assert_eq!((checkout.read(SOURCE), checkout.read(SMILE)), before);
    assert!(!checkout.has("data/figures/new.txt") && checkout.has("data/figures/model.txt"));
}

#[test]
fn paths_of_this_machine_are_refused() {
    let checkout = Checkout::new();
    let home = [("HOME", "/home/al")];
    let labelled = with(figure("smile"), "/series/0/label", json!("/home/al/quotes.csv"));
    for output in [
        stream(text(&checkout.path("data"))),
        stream("saved in /home/al/plots"),
        display(&labelled, "<svg/>"),
    ] {
        checkout.put("one", &executed(&[vec![output]]));
        let before = checkout.snapshot();
        checkout.run_with(&["accept"], &home).exits(1).says("this machine's path");
        assert_eq!(checkout.snapshot(), before);
    }
    checkout.put("one", &executed(&[vec![stream("/home/alice")]]));
    checkout.run_with(&["accept"], &home).exits(0);
    checkout.run_with(&["accept"], &[("HOME", "/")]).exits(0);
}

#[test]
fn a_damaged_baseline_is_replaced_but_a_newer_one_is_not() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    let sound = checkout.read(SMILE);
    checkout.write(SMILE, "<<<<<<< HEAD\n");
    checkout.run(&["accept"]).exits(0);
    assert_eq!(checkout.read(SMILE), sound);
    checkout.write(SMILE, "affine-vol baseline 2\n");
    checkout.run(&["accept"]).exits(1).says("newer");
    assert_eq!(checkout.read(SMILE), "affine-vol baseline 2\n");
}

#[cfg(unix)]
#[test]
fn written_files_have_ordinary_permissions() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    checkout.write("ordinary", "");
    let permissions = |file: &str| checkout.path(file).metadata().unwrap().permissions();
    assert_eq!(permissions(SMILE), permissions("ordinary"));
}
