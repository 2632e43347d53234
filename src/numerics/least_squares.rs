//! Nonlinear least squares in a box: Levenberg-Marquardt with an active set, as an argmin solver.

mod report;
mod step;
#[cfg(test)]
mod tests;

use argmin::core::{
    Error as ArgminError, Executor, IterState, KV, Operator, Problem, Solver, State,
    TerminationReason, TerminationStatus,
};

use super::linear::dot;
use crate::error::{Error, Result, check};
pub use report::{BoundSide, BoundTouched, FitReport, StopReason};
use step::Quadratic;

const METHOD: &str = "Levenberg-Marquardt";
const FIRST_DAMPING: f64 = 1e-2;
const LEAST_DAMPING: f64 = 1e-14;
/// The damping grows by 2, 4, 8, …, so this many rejections shrink any step to nothing.
const MAX_REJECTIONS: i32 = 30;

/// One unknown. Equal bounds hold it fixed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Parameter {
    pub name: &'static str,
    pub start: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Parameter {
    fn is_fixed(&self) -> bool {
        self.lower == self.upper
    }

    /// What steps from `value` are measured against. It stays positive when `value` is zero.
    fn size(&self, value: f64) -> f64 {
        value.abs().max(0.1 * (self.upper - self.lower).min(1.0))
    }

    fn bound_touched(&self, value: f64) -> Option<BoundTouched> {
        let side = if value == self.lower { BoundSide::Lower } else { BoundSide::Upper };
        let touched = !self.is_fixed() && (value == self.lower || value == self.upper);
        touched.then(|| BoundTouched { parameter: self.name.into(), side, value })
    }
}

/// The settings of a fit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LeastSquares {
    /// The step of the forward differences, relative to each parameter. About the square root of
    /// the residuals' relative noise is best.
    pub difference_step: f64,
    /// Stop when a step lowers the objective by less than this fraction.
    pub objective_tolerance: f64,
    /// Stop when a step moves no parameter by more than this fraction.
    pub step_tolerance: f64,
    pub max_iterations: usize,
}

impl Default for LeastSquares {
    /// For residuals that are good to rounding.
    fn default() -> Self {
        Self {
            difference_step: 1e-7,
            objective_tolerance: 1e-13,
            step_tolerance: 1e-10,
            max_iterations: 500,
        }
    }
}

/// The best point found, in the order of the parameters.
#[derive(Debug, Clone)]
pub(crate) struct Solution {
    pub values: Vec<f64>,
    pub report: FitReport,
}

impl Solution {
    /// Refuses a point that is not a minimum.
    pub fn converged(self) -> Result<Self> {
        if self.report.stop.is_converged() {
            return Ok(self);
        }
        Err(Error::numerical(METHOD, self.report.to_string()))
    }
}

impl LeastSquares {
    /// Minimises the sum of the squared `residuals`, which are only asked for inside the bounds.
    ///
    /// An error from `residuals` is returned if it is at the start; anywhere else it makes the
    /// search avoid that point. `progress` is given each iteration's number and objective.
    pub fn minimize(
        &self,
        parameters: &[Parameter],
        residuals: impl Fn(&[f64]) -> Result<Vec<f64>>,
        progress: impl FnMut(usize, f64),
    ) -> Result<Solution> {
        let start = parameters
            .iter()
            .map(|p| check::between(p.name, check::finite(p.name, p.start)?, p.lower, p.upper))
            .collect::<Result<Vec<f64>>>()?;
        let residuals = Residuals(residuals);
        let solver = LevenbergMarquardt {
            settings: *self,
            parameters,
            progress,
            current: residuals.at(&start)?,
            damping: FIRST_DAMPING,
            scales: vec![0.0; parameters.len()],
            iteration: 0,
            last_failure: None,
            stop: None,
        };
        let run = Executor::new(residuals, solver)
            .configure(|state: Search| state.max_iters(self.max_iterations as u64))
            .ctrlc(false)
            .run()
            .map_err(|error| Error::numerical(METHOD, error.to_string()))?;

        let Point { values, objective, .. } = run.solver.current;
        let report = FitReport {
            objective,
            iterations: run.state.get_iter() as usize,
            evaluations: 1 + run.problem.counts.values().sum::<u64>() as usize,
            stop: run.solver.stop.unwrap_or(StopReason::IterationLimit),
            bounds: parameters
                .iter()
                .zip(&values)
                .filter_map(|(p, &x)| p.bound_touched(x))
                .collect(),
        };
        Ok(Solution { values, report })
    }
}

/// The objective that [`LeastSquares::minimize`] lowers.
pub(crate) fn sum_of_squares(residuals: &[f64]) -> Result<f64> {
    check::answer("the sum of squares", dot(residuals, residuals))
}

struct Point {
    values: Vec<f64>,
    residuals: Vec<f64>,
    objective: f64,
}

struct Residuals<F>(F);

impl<F: Fn(&[f64]) -> Result<Vec<f64>>> Residuals<F> {
    fn at(&self, values: &[f64]) -> Result<Point> {
        let residuals = (self.0)(values)?;
        Ok(Point { values: values.to_vec(), objective: sum_of_squares(&residuals)?, residuals })
    }
}

impl<F: Fn(&[f64]) -> Result<Vec<f64>>> Operator for Residuals<F> {
    type Param = Vec<f64>;
    type Output = Point;

    fn apply(&self, values: &Vec<f64>) -> Result<Point, ArgminError> {
        Ok(self.at(values)?)
    }
}

/// Anything that argmin can evaluate to a [`Point`].
trait Objective: Operator<Param = Vec<f64>, Output = Point> {}

impl<O: Operator<Param = Vec<f64>, Output = Point>> Objective for O {}

type Search = IterState<Vec<f64>, (), (), (), (), f64>;

struct LevenbergMarquardt<'a, P> {
    settings: LeastSquares,
    parameters: &'a [Parameter],
    progress: P,
    current: Point,
    damping: f64,
    /// The largest diagonal of JᵀJ so far, which makes the damping independent of units.
    scales: Vec<f64>,
    iteration: usize,
    /// The last iteration in which a step or a derivative could not be evaluated.
    last_failure: Option<usize>,
    stop: Option<StopReason>,
}

impl<P> LevenbergMarquardt<'_, P> {
    fn evaluate(&self, problem: &mut Problem<impl Objective>, values: Vec<f64>) -> Option<Point> {
        let point = problem.apply(&values).ok()?;
        (point.residuals.len() == self.current.residuals.len()).then_some(point)
    }

    /// A column of the Jacobian, by a forward difference or else a backward one.
    fn derivative(&self, problem: &mut Problem<impl Objective>, index: usize) -> Option<Vec<f64>> {
        let (parameter, value) = (self.parameters[index], self.current.values[index]);
        let step = self.settings.difference_step * parameter.size(value);
        let mut sides = [(value + step).min(parameter.upper), (value - step).max(parameter.lower)];
        if sides[0] - value < 0.5 * (value - sides[1]) {
            sides.reverse();
        }
        sides.into_iter().filter(|&moved| moved != value).find_map(|moved| {
            let mut values = self.current.values.clone();
            values[index] = moved;
            let point = self.evaluate(problem, values)?;
            let pairs = point.residuals.iter().zip(&self.current.residuals);
            Some(pairs.map(|(new, old)| (new - old) / (moved - value)).collect())
        })
    }

    fn linearize(&mut self, problem: &mut Problem<impl Objective>) -> Quadratic {
        let mut columns = vec![vec![0.0; self.current.residuals.len()]; self.parameters.len()];
        for (index, column) in columns.iter_mut().enumerate() {
            if self.parameters[index].is_fixed() {
                continue;
            }
            match self.derivative(problem, index) {
                Some(derivative) => *column = derivative,
                None => self.last_failure = Some(self.iteration),
            }
            self.scales[index] = self.scales[index].max(dot(column, column));
        }
        Quadratic::new(&columns, &self.current.residuals)
    }

    fn is_small_step(&self, to: &[f64]) -> bool {
        let mut moves = self.parameters.iter().zip(&self.current.values).zip(to);
        moves.all(|((parameter, &from), &to)| {
            (to - from).abs() <= self.settings.step_tolerance * parameter.size(from)
        })
    }

    /// Raises the damping until a step lowers the objective, and takes that step.
    fn descend(&mut self, problem: &mut Problem<impl Objective>) -> Option<StopReason> {
        let model = self.linearize(problem);
        let free = model.free_parameters(self.parameters, &self.current.values);
        if model.is_stationary(&free) {
            return Some(StopReason::Stationary);
        }
        let negligible = self.settings.objective_tolerance * self.current.objective;
        for rejections in 1..=MAX_REJECTIONS {
            let damping: Vec<f64> = self.scales.iter().map(|scale| scale * self.damping).collect();
            let from = &self.current.values;
            let Some(to) = model.minimize(self.parameters, from, &free, &damping) else {
                self.damping *= 2f64.powi(rejections);
                continue;
            };
            let (promised, small) = (model.decrease(from, &to), self.is_small_step(&to));
            match self.evaluate(problem, to) {
                Some(point) if point.objective < self.current.objective => {
                    let gained = self.current.objective - point.objective;
                    self.accept(point, gained / promised);
                    if small {
                        return Some(StopReason::SmallStep);
                    }
                    let settled = gained.max(promised) <= negligible;
                    return settled.then_some(StopReason::SmallImprovement);
                }
                Some(_) => {}
                None => self.last_failure = Some(self.iteration),
            }
            if small || promised <= negligible {
                return Some(StopReason::Stalled);
            }
            self.damping *= 2f64.powi(rejections);
        }
        Some(StopReason::Blocked)
    }

    /// Nielsen's rule: the nearer the gain comes to the promise, the less the damping.
    fn accept(&mut self, point: Point, gain_ratio: f64) {
        let factor = 1.0 - (2.0 * gain_ratio.clamp(0.0, 1.0) - 1.0).powi(3);
        self.damping = (self.damping * factor.max(1.0 / 3.0)).max(LEAST_DAMPING);
        self.current = point;
    }
}

impl<O: Objective, P: FnMut(usize, f64)> Solver<O, Search> for LevenbergMarquardt<'_, P> {
    fn name(&self) -> &str {
        METHOD
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<O>,
        state: Search,
    ) -> Result<(Search, Option<KV>), ArgminError> {
        self.iteration += 1;
        let stop = self.descend(problem);
        // Steps that shrank because they kept failing do not show that this is a minimum.
        let blocked = self.last_failure.is_some_and(|failure| self.iteration <= failure + 1);
        self.stop = stop.map(|reason| if blocked { StopReason::Blocked } else { reason });
        (self.progress)(self.iteration, self.current.objective);
        Ok((state.param(self.current.values.clone()).cost(self.current.objective), None))
    }

    fn terminate(&mut self, _state: &Search) -> TerminationStatus {
        self.stop.map_or(TerminationStatus::NotTerminated, |reason| {
            TerminationStatus::Terminated(TerminationReason::SolverExit(reason.to_string()))
        })
    }
}
