//! One model's solver at one expiry.

use std::sync::Arc;

use super::Solver;
use super::adams::Adams;
use super::collocation::{Grids, OperatorCache};
use super::equation::{Exponent, Goal, Solution};
use super::explosion::explodes;
use super::lanes::LANES;
use super::pade::{MAX_ORDER, Pade};
use crate::error::{Compact, Error, Result, check};
use crate::model::AffineModel;
use crate::numerics::parallel;

pub(crate) struct Session<'a> {
    model: &'a AffineModel,
    solver: Solver,
    expiry: f64,
    window: f64,
    grids: Grids<'a>,
    method: Method,
}

enum Method {
    Collocation,
    Pade(Pade),
    /// A weighted sum of runs.
    Adams(Vec<(f64, Adams)>),
}

impl<'a> Session<'a> {
    pub(super) fn new(
        model: &'a AffineModel,
        solver: Solver,
        operators: Arc<OperatorCache>,
        expiry: f64,
        window: f64,
    ) -> Result<Self> {
        const MAX_STEPS: usize = 200_000;
        check::between("expiry", expiry, 1e-12, 1e4)?;
        let rough = || {
            let reason =
                format!("{solver:?} needs a rough Heston kernel; the default solver takes any");
            model.as_rough_heston().ok_or_else(|| Error::input(reason))
        };
        let adams = |steps: usize, factor: usize, explicit: bool| {
            rough()?;
            Adams::new(
                model,
                expiry,
                window,
                factor * check::count("steps", steps, 1, MAX_STEPS)?,
                explicit,
            )
        };
        let method = match solver {
            Solver::Accurate { tolerance } => {
                check::between("tolerance", tolerance, 1e-13, 1e-2).map(|_| Method::Collocation)?
            }
            Solver::Pade(_) if window > 0.0 => {
                return Err(Error::input(
                    "Padé cannot solve for the forward variance ζ; use Adams or the default solver",
                ));
            }
            Solver::Pade(order) => Method::Pade(Pade::new(
                rough()?,
                check::count("order", order, 2, MAX_ORDER)?,
                expiry,
            )),
            Solver::Adams(steps) => Method::Adams(vec![(1.0, adams(steps, 1, false)?)]),
            Solver::ExplicitAdams(steps) => Method::Adams(vec![(1.0, adams(steps, 1, true)?)]),
            Solver::AdamsRichardson(steps) => {
                let excess = 1.0 / (2_f64.powf((rough()?.hurst + 1.5).min(2.0)) - 1.0);
                Method::Adams(vec![
                    (-excess, adams(steps, 1, false)?),
                    (1.0 + excess, adams(steps, 2, false)?),
                ])
            }
        };
        let grids = Grids::new(model, operators, expiry, window)?;
        Ok(Session { model, solver, expiry, window, grids, method })
    }

    pub fn expiry(&self) -> f64 {
        self.expiry
    }

    /// The error allowed in an implied volatility.
    pub fn tolerance(&self) -> f64 {
        match self.solver {
            Solver::Accurate { tolerance } => tolerance,
            Solver::Pade(_) => 1e-6,
            _ => 1e-9,
        }
    }

    /// A kernel that rises can drive variance below zero, so no law need have this transform.
    pub fn has_law(&self) -> bool {
        self.model.kernel().hurst() <= 0.5
    }

    /// Whether a solution at a real exponent shows that the moment is finite.
    pub fn detects_explosion(&self) -> bool {
        matches!(self.method, Method::Collocation)
    }

    /// Solves at each exponent. The caller makes sure that the moments are finite.
    pub fn solve(&self, exponents: &[Exponent], goal: Goal) -> Result<Vec<Result<Solution>>> {
        let batches: Vec<&[Exponent]> = exponents.chunks(LANES).collect();
        let solved = match &self.method {
            Method::Collocation => batches
                .iter()
                .map(|batch| self.grids.collocate(batch, goal))
                .collect::<Result<_>>()?,
            Method::Pade(pade) => vec![pade.solve(&self.grids, exponents, goal)?],
            Method::Adams(runs) => parallel::map(batches.len(), |i| extrapolate(runs, batches[i])),
        };
        let screen = |(solution, exponent): (Result<Solution>, &Exponent)| match solution {
            Ok(Solution { log, error, .. }) if exponent.is_bounded() && log.re > 1e-6 + error => {
                let reason = "a transform that is at most 1 came out above it, so the method (or, for hurst > 0.5, the model) is unstable here";
                Err(Error::numerical("the Riccati solver", reason))
            }
            other => other,
        };
        Ok(solved.into_iter().flatten().zip(exponents).map(screen).collect())
    }

    /// Solves at one exponent, after checking that the transform exists there.
    pub fn solve_checked(&self, exponent: Exponent, goal: Goal) -> Result<Solution> {
        check::finite(
            "the transform's argument",
            (exponent.z + exponent.b + exponent.c).l1_norm(),
        )?;
        if !exponent.is_bounded() {
            self.check_moment(exponent.real_part())?;
            if matches!(self.method, Method::Pade(_)) {
                return Err(Error::input(
                    "Padé holds only where −1 ≤ Im a ≤ 0 and Re b ≤ 0; use the default solver",
                ));
            }
        }
        let solution = self.solve(&[exponent], goal)?.remove(0)?;
        let allowed = goal.allowed(solution.log).max(1e-11) * solution.log.l1_norm().max(1.0);
        if solution.error > allowed {
            let reason = format!(
                "its error estimate is {:.1e} and the tolerance {allowed:.1e}",
                solution.error
            );
            return Err(Error::numerical("the Riccati solver", reason));
        }
        Ok(solution)
    }

    fn check_moment(&self, real: Exponent) -> Result<()> {
        let solution = self.grids.collocate(&[real], Goal::in_log(1e-6))?.remove(0);
        let converged =
            solution.is_ok_and(|s| s.error + s.log.im.abs() <= 1e-5 * s.log.re.abs().max(1.0));
        if converged {
            return Ok(());
        }
        if !explodes(self.model, self.expiry, self.window, &real)? {
            return Err(Error::numerical(
                "collocation",
                "the argument is too near the moment explosion",
            ));
        }
        let terms = [(real.z.re, "X"), (real.b.re, "⟨X⟩"), (real.c.re, "ζ")]
            .into_iter()
            .filter(|term| term.0 != 0.0);
        let terms: Vec<String> =
            terms.map(|(factor, name)| format!("{} {name}", Compact(factor))).collect();
        Err(Error::MomentExplosion {
            moment: format!("E[exp({})]", terms.join(" + ")),
            expiry: self.expiry,
        })
    }
}

fn extrapolate(runs: &[(f64, Adams)], exponents: &[Exponent]) -> Vec<Result<Solution>> {
    let mut sums: Vec<_> =
        exponents.iter().map(|_| Ok(Solution::exact(0.0.into(), 0.0.into()))).collect();
    for (weight, run) in runs {
        let add = |(sum, term): (Result<Solution>, Result<Solution>)| {
            let (sum, term) = (sum?, term?);
            let error = sum.error + weight.abs() * term.error;
            Ok(Solution {
                log: sum.log + weight * term.log,
                error,
                end: sum.end + weight * term.end,
            })
        };
        sums = sums.into_iter().zip(run.solve(exponents)).map(add).collect();
    }
    sums
}
