//! The choice of a solver.

use std::fmt;
use std::sync::Arc;

use super::Session;
use super::collocation::OperatorCache;
use crate::error::Result;
use crate::model::AffineModel;

/// A method for the convolution Riccati equation.
///
/// Adams and Padé need a rough Heston model. The errors reported with their results are those of
/// the integration only: the scheme's own error comes on top.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Solver {
    /// Chebyshev collocation, refined until the tolerance is met. It takes any kernel.
    Accurate {
        /// The error allowed in an implied volatility, from 1e-13 to 1e-2. The default is 1e-9.
        tolerance: f64,
    },
    /// The rational approximation of this order, 2 to 6. It errs by some 1e-3 in vol.
    Pade(usize),
    /// The fractional Adams scheme with this many steps. Its corrector is a quadratic equation
    /// and is solved exactly, so it is stable. The error falls like steps^−min(1 + α, 2).
    Adams(usize),
    /// [`Adams`](Self::Adams) with this many steps and twice as many, extrapolated at that order.
    AdamsRichardson(usize),
    /// The Adams scheme as published: one prediction and one correction a step. It blows up
    /// once ν|a|Δ^α is about 1.
    ExplicitAdams(usize),
}

impl Default for Solver {
    fn default() -> Self {
        Self::Accurate { tolerance: 1e-9 }
    }
}

/// A model with a chosen [`Solver`]. It keeps the matrices that all expiries share.
#[derive(Clone)]
pub struct SolvedModel {
    model: AffineModel,
    solver: Solver,
    operators: Arc<OperatorCache>,
}

impl AffineModel {
    /// This model, to be solved by `solver` instead of the default.
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    /// let rough = RoughHeston { hurst: 0.05, nu: 0.4, rho: -0.65, lambda: 0.0 }
    ///     .with_curve(ForwardCurve::flat(0.025))?;
    /// let pade = rough.solved_by(Solver::Pade(3)).implied_vol(1.0, 0.0)?;
    /// assert!((pade - rough.implied_vol(1.0, 0.0)?).abs() < 2e-3);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn solved_by(&self, solver: Solver) -> SolvedModel {
        SolvedModel { model: self.clone(), solver, operators: Arc::default() }
    }

    /// Prepares the default solver for one expiry.
    pub(crate) fn session(&self, expiry: f64) -> Result<Session<'_>> {
        Session::new(self, Solver::default(), Arc::default(), expiry, 0.0)
    }
}

impl SolvedModel {
    /// The model.
    pub fn model(&self) -> &AffineModel {
        &self.model
    }

    /// The solver.
    pub fn solver(&self) -> Solver {
        self.solver
    }

    /// Prepares the solver for one expiry. `window` is the Δ of ζ, or 0 if ζ is not needed.
    pub(crate) fn session(&self, expiry: f64, window: f64) -> Result<Session<'_>> {
        Session::new(&self.model, self.solver, self.operators.clone(), expiry, window)
    }
}

impl fmt::Debug for SolvedModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}, solved by {:?}", self.model, self.solver)
    }
}
