//! The command line and its exit statuses.

use crate::support::{Checkout, figure};

#[test]
fn usage_errors_exit_with_2() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    checkout.run(&[]).exits(2).says("no command");
    checkout.run(&["chek"]).exits(2).says("unknown command");
    checkout.run(&["check", "--fast"]).exits(2).says("unknown option");
    checkout.run(&["check", "--root"]).exits(2).says("needs a folder");
    checkout.run(&["fetch", "one"]).exits(2).says("takes no names");
    checkout.run(&["accept", "two"]).exits(2).says("no notebook \"two\"; there are: one");
    checkout.run(&["--help"]).exits(0).says("usage: xtask");
}

#[test]
fn a_folder_without_notebooks_neither_passes_nor_loses_its_baselines() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    checkout.remove("notebooks/one.ipynb");
    checkout.run(&["check"]).exits(2).says("no notebooks");
    checkout.run(&["accept"]).exits(2);
    assert!(checkout.has("data/figures/smile.txt"));
}

#[test]
fn an_io_error_exits_with_2_and_names_the_file() {
    let checkout = Checkout::accepted(&[figure("smile")]);
    checkout.write("build/report.html/in-the-way", "");
    checkout.run(&["check"]).exits(2).says("report.html");
}
