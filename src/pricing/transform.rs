//! A model's transform at one expiry, as the Fourier methods see it.

use num_complex::Complex64;

use super::CharacteristicFunction;
use crate::error::{Error, Result};
use crate::riccati::{Exponent, Goal, Session, Solution};

/// The error allowed in an implied vol when the transform is in closed form.
const CLOSED_FORM_TOLERANCE: f64 = 1e-10;

/// log E\[exp(zX + b⟨X⟩ + cζ)\] at one expiry. It cannot be named outside the crate.
pub struct Transform<'a> {
    pub(super) expiry: f64,
    /// The error allowed in an implied vol.
    pub(super) tolerance: f64,
    /// Whether a value at a real z shows that the moment is finite.
    pub(super) detects_explosion: bool,
    /// Whether a probability law is known to stand behind the transform.
    pub(super) has_law: bool,
    source: Source<'a>,
}

enum Source<'a> {
    /// log φ(a).
    Formula(Box<dyn Fn(Complex64) -> Result<Complex64> + 'a>),
    Solver(Box<Session<'a>>),
}

impl<'a> Transform<'a> {
    pub(super) fn of_formula<M: CharacteristicFunction + ?Sized>(
        model: &'a M,
        expiry: f64,
    ) -> Self {
        let source = Source::Formula(Box::new(move |a| model.log_characteristic(expiry, a)));
        Self {
            expiry,
            tolerance: CLOSED_FORM_TOLERANCE,
            detects_explosion: model.reports_moment_explosion(),
            has_law: true,
            source,
        }
    }

    pub(super) fn of_session(session: Session<'a>) -> Self {
        Self {
            expiry: session.expiry(),
            tolerance: session.tolerance(),
            detects_explosion: session.detects_explosion(),
            has_law: session.has_law(),
            source: Source::Solver(Box::new(session)),
        }
    }

    pub(super) fn try_each(
        &self,
        exponents: &[Exponent],
        goal: Goal,
    ) -> Result<Vec<Result<Solution>>> {
        let formula = match &self.source {
            Source::Solver(session) => return session.solve(exponents, goal),
            Source::Formula(formula) => formula,
        };
        let evaluate = |exponent: &Exponent| {
            let a = -Complex64::I * exponent.z;
            let log = formula(a)?;
            // The logarithm of a φ that has underflowed.
            let log = if log.re == f64::NEG_INFINITY { Complex64::from(-1e3) } else { log };
            if !log.is_finite() {
                return Err(Error::input(format!(
                    "the characteristic function's logarithm is {log} at a = {a}"
                )));
            }
            Ok(Solution::exact(log, Complex64::ZERO))
        };
        Ok(exponents.iter().map(evaluate).collect())
    }

    pub(super) fn each(
        &self,
        exponents: impl IntoIterator<Item = Exponent>,
        goal: Goal,
    ) -> Result<Vec<Solution>> {
        self.try_each(&exponents.into_iter().collect::<Vec<_>>(), goal)?.into_iter().collect()
    }

    /// The total variance of the Black model that has the same E\[√S\]. It sets every scale.
    pub(super) fn variance(&self) -> Result<f64> {
        let log = self.each([Exponent::of_price(0.5.into())], Goal::in_log(1e-4))?[0].log.re;
        if log > 0.0 {
            return Err(Error::input("E[√S] is above 1, so S is not a martingale with forward 1"));
        }
        Ok(8.0 * log.abs())
    }

    /// [`variance`](Self::variance), for results that do not exist without any.
    pub(super) fn positive_variance(&self) -> Result<f64> {
        let variance = self.variance()?;
        if variance < 1e-24 {
            return Err(Error::input("the model has no variance up to this expiry"));
        }
        Ok(variance)
    }
}
