use std::cell::Cell;

use super::{BoundSide, LeastSquares, Parameter, Solution, StopReason};
use crate::error::{Error, Result};

const X: Parameter = Parameter { name: "x", start: -1.2, lower: -5.0, upper: 5.0 };
const Y: Parameter = Parameter { name: "y", start: 1.0, lower: -5.0, upper: 5.0 };

fn rosenbrock(p: &[f64]) -> Vec<f64> {
    vec![10.0 * (p[1] - p[0] * p[0]), 1.0 - p[0]]
}

fn solve(parameters: &[Parameter], residuals: impl Fn(&[f64]) -> Result<Vec<f64>>) -> Solution {
    LeastSquares::default().minimize(parameters, residuals, |_, _| {}).unwrap()
}

fn assert_minimum(solution: &Solution, expected: &[f64], tolerance: f64) {
    assert!(solution.report.stop.is_converged(), "{solution:?}");
    for (found, expected) in solution.values.iter().zip(expected) {
        assert!((found - expected).abs() <= tolerance, "{solution:?}");
    }
}

#[test]
fn follows_rosenbrocks_valley_and_accounts_for_its_work() {
    let (calls, mut history) = (Cell::new(0), Vec::new());
    let counted = |p: &[f64]| {
        calls.set(calls.get() + 1);
        Ok(rosenbrock(p))
    };
    let record = |iteration: usize, objective: f64| history.push((iteration, objective));
    let solution = LeastSquares::default().minimize(&[X, Y], counted, record).unwrap();
    assert_minimum(&solution, &[1.0, 1.0], 1e-8);
    let report = solution.report;
    assert_eq!(report.evaluations, calls.get());
    assert_eq!(history.last(), Some(&(report.iterations, report.objective)));
    assert!(history.is_sorted_by(|a, b| a.1 >= b.1));
    assert!(report.bounds.is_empty());
}

#[test]
fn an_optimum_on_a_bound_is_reached_from_inside_and_reported() {
    let solution = solve(&[Parameter { upper: 0.5, ..X }, Y], |p| {
        assert!(p[0] <= 0.5);
        Ok(rosenbrock(p))
    });
    assert_minimum(&solution, &[0.5, 0.25], 1e-6);
    assert_eq!(solution.report.bounds.len(), 1);
    assert_eq!(solution.report.bounds[0].side, BoundSide::Upper);
    assert!(solution.report.to_string().ends_with("x is on its upper bound 0.5"));
}

#[test]
fn a_start_on_a_bound_leaves_it() {
    let corner = [Parameter { start: 5.0, ..X }, Parameter { start: -5.0, ..Y }];
    assert_minimum(&solve(&corner, |p| Ok(rosenbrock(p))), &[1.0, 1.0], 1e-8);
}

#[test]
fn a_fixed_parameter_stays_and_is_not_a_touched_bound() {
    let fixed = Parameter { start: 2.0, lower: 2.0, upper: 2.0, ..X };
    let solution = solve(&[fixed, Y], |p| Ok(rosenbrock(p)));
    assert_minimum(&solution, &[2.0, 4.0], 1e-6);
    assert!(solution.report.bounds.is_empty());
}

#[test]
fn a_step_into_an_error_is_shortened() {
    let logarithm = |p: &[f64]| Ok(vec![crate::error::check::positive("x", p[0])?.ln() + 2.0]);
    assert_minimum(&solve(&[Parameter { start: 3.0, ..X }], logarithm), &[(-2f64).exp()], 1e-9);
}

#[test]
fn a_difference_into_an_error_is_taken_on_the_other_side() {
    let edge = |p: &[f64]| if p[0] > -1.2 { Err(Error::input("no")) } else { Ok(vec![p[0] + 3.0]) };
    assert_minimum(&solve(&[X], edge), &[-3.0], 1e-9);
}

#[test]
fn a_wall_of_errors_is_not_convergence() {
    let wall = |p: &[f64]| if p[0] > 0.3 { Err(Error::input("no")) } else { Ok(vec![p[0] - 1.0]) };
    let solution = solve(&[X], wall);
    assert_eq!(solution.report.stop, StopReason::Blocked);
    assert!(solution.converged().is_err());
}

#[test]
fn noise_in_the_residuals_ends_in_convergence() {
    let noisy = |p: &[f64]| {
        let noise = 1e-9 * (1e13 * (p[0] + 0.37 * p[1])).sin();
        Ok(vec![p[0] - 1.0 + noise, p[0] - 3.0, p[1].exp() - 1.0 - noise])
    };
    let settings = LeastSquares { difference_step: 1e-4, ..LeastSquares::default() };
    assert_minimum(&settings.minimize(&[X, Y], noisy, |_, _| {}).unwrap(), &[2.0, 0.0], 1e-3);
}

#[test]
fn the_iteration_limit_is_not_convergence() {
    let settings = LeastSquares { max_iterations: 2, ..LeastSquares::default() };
    let report = settings.minimize(&[X, Y], |p| Ok(rosenbrock(p)), |_, _| {}).unwrap().report;
    assert_eq!((report.iterations, report.stop), (2, StopReason::IterationLimit));
}

#[test]
fn a_bad_start_is_an_error() {
    let from = |start: f64, residual: f64| {
        let parameters = [Parameter { start, ..X }];
        LeastSquares::default().minimize(&parameters, |_| Ok(vec![residual]), |_, _| {})
    };
    assert!(from(6.0, 1.0).unwrap_err().to_string().starts_with("x = 6"));
    assert!(from(0.0, f64::NAN).is_err());
}
