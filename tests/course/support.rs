//! Reference tables, comparisons, and the models that many tests share.

use std::collections::HashMap;
use std::fmt::Debug;

use affine_vol::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// A row of a table in `tests/reference`.
#[derive(Debug)]
pub struct Row(HashMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap()
    }

    pub fn rough_heston(&self) -> RoughHeston {
        let [hurst, nu, rho, lambda] =
            ["hurst", "nu", "rho", "lambda"].map(|name| self.number(name));
        RoughHeston { hurst, nu, rho, lambda }
    }
}

/// Only a table's last column may hold a comma.
pub fn reference(name: &str) -> Vec<Row> {
    let text =
        std::fs::read_to_string(format!("{}/tests/reference/{name}", env!("CARGO_MANIFEST_DIR")))
            .unwrap();
    let mut lines = text.lines();
    let header: Vec<String> = lines.next().unwrap().split(',').map(String::from).collect();
    let row = |line: &str| {
        Row(header.iter().cloned().zip(line.splitn(header.len(), ',').map(String::from)).collect())
    };
    let rows: Vec<Row> = lines.map(row).collect();
    assert!(!rows.is_empty());
    rows
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    let gap = (actual - expected).abs();
    assert!(
        gap <= tolerance,
        "{actual:e} is {gap:.2e} from {expected:e}; allowed: {tolerance:.2e}"
    );
}

#[track_caller]
pub fn assert_relative(actual: f64, expected: f64, tolerance: f64) {
    assert_close(actual, expected, tolerance * expected.abs());
}

#[track_caller]
pub fn assert_complex(actual: Complex64, expected: Complex64, tolerance: f64) {
    assert!(
        (actual - expected).norm() <= tolerance,
        "{actual} is not {expected} within {tolerance:.2e}"
    );
}

/// Within four standard errors, which must themselves be at most `largest_error`.
#[track_caller]
pub fn assert_consistent(estimate: Estimate, exact: f64, largest_error: f64) {
    assert!(estimate.z_score(exact).abs() <= 4.0, "{estimate} is far from {exact}");
    assert!(estimate.std_error <= largest_error, "{estimate} is too noisy to tell");
}

#[track_caller]
pub fn assert_refused<T: Debug>(result: Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}

pub fn proptest_config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(20_230_215),
        failure_persistence: None,
        max_shrink_iters: 32,
        ..Config::default()
    }
}

/// Parameters (14) of the slides.
pub fn slides_model() -> AffineModel {
    let rough = RoughHeston { hurst: 0.05, nu: 0.0, rho: -0.65, lambda: 0.0 };
    rough.with_eta(0.8).unwrap().with_curve(ForwardCurve::flat(0.025)).unwrap()
}

/// Hides what a kernel is, so that it takes the route of a user's own.
pub struct Opaque<K>(pub K);

impl<K: Kernel> Kernel for Opaque<K> {
    fn value(&self, tau: f64) -> Result<f64> {
        self.0.value(tau)
    }

    fn hurst(&self) -> f64 {
        self.0.hurst()
    }
}
