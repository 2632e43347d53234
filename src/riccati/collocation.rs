//! The accurate solver: Chebyshev collocation on finer and finer grids, until two agree.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use super::equation::{Equation, Exponent, Goal, Solution};
use super::grid::{Grid, KernelScales, SIZES};
use super::lanes::{LANES, Lanes};
use super::newton::Newton;
use crate::error::{Error, Result};
use crate::model::AffineModel;
use crate::numerics::gamma;
use crate::numerics::linear::dot;
use crate::numerics::simd::InstructionSet;

/// A grid's place in [`SIZES`], and its stretch.
type Key = (usize, u32);
/// By rows.
type Matrix = Arc<[f64]>;

/// Matrices of the fractional integral on (0, 1), which serve every expiry of one model. The
/// flag tells grids for the joint transform from the others.
#[derive(Default)]
pub(super) struct OperatorCache(Mutex<HashMap<(Key, bool), Matrix>>);

/// The grids of one model at one expiry.
pub(super) struct Grids<'a> {
    model: &'a AffineModel,
    shared: Arc<OperatorCache>,
    pub equation: Equation,
    expiry: f64,
    /// The Δ of ζ, or 0.
    window: f64,
    window_variance: f64,
    /// α, if the model is rough Heston.
    alpha: Option<f64>,
    scales: KernelScales,
    /// κ̄(0).
    window_kernel: f64,
    built: RefCell<HashMap<Key, Rc<Level>>>,
}

pub(super) struct Level {
    key: Key,
    pub grid: Grid,
    /// The weights of ∫ξg.
    pub weights: Vec<f64>,
    operator: OnceCell<Operator>,
    refinement: OnceCell<Vec<f64>>,
}

struct Operator {
    /// W, in units of `scale`.
    matrix: Matrix,
    scale: f64,
    /// κ̄ and F at the nodes.
    window_kernel: Vec<f64>,
    forcing: Vec<f64>,
}

impl<'a> Grids<'a> {
    pub fn new(
        model: &'a AffineModel,
        shared: Arc<OperatorCache>,
        expiry: f64,
        window: f64,
    ) -> Result<Self> {
        let alpha = model.as_rough_heston().map(|rough| rough.hurst + 0.5);
        let mut scales = KernelScales::of(model.kernel(), expiry)?;
        let (mut window_variance, mut window_kernel) = (0.0, 0.0);
        if window > 0.0 {
            window_variance =
                model.curve().integral(expiry + window)? - model.curve().integral(expiry)?;
            window_kernel = model.kernel().integral(window)?;
        } else if let Some(alpha) = alpha {
            scales.power = alpha;
        }
        let (equation, built) = (Equation::of(model), RefCell::default());
        Ok(Self {
            model,
            shared,
            equation,
            expiry,
            window,
            window_variance,
            alpha,
            scales,
            window_kernel,
            built,
        })
    }

    /// The stretch that suits the stiffest of these exponents, rounded so that grids are reused.
    pub fn stretch(&self, exponents: &[Exponent]) -> u32 {
        let rate =
            |exponent: &Exponent| self.equation.rate(exponent, exponent.c * self.window_kernel);
        let rate = exponents.iter().map(rate).fold(0.0, f64::max);
        let mut stiffness = match self.alpha {
            Some(alpha) => rate * self.expiry.powf(alpha) / gamma(1.0 + alpha),
            None => self.scales.stiffness(rate),
        };
        let alpha = self.model.kernel().hurst() + 0.5;
        if self.window > 0.0 {
            stiffness = stiffness.max((self.expiry / self.window).powf(alpha));
        }
        (1.0 + stiffness.powf(self.scales.power / alpha)).ln().round().clamp(1.0, 60.0) as u32
    }

    pub fn level(&self, key: Key) -> Result<Rc<Level>> {
        if let Some(level) = self.built.borrow().get(&key) {
            return Ok(level.clone());
        }
        let grid = Grid::new(self.expiry, self.scales.power, key.1.into(), SIZES[key.0]);
        let weights = grid.curve_weights(self.model.curve())?;
        let level = Rc::new(Level {
            key,
            grid,
            weights,
            operator: OnceCell::new(),
            refinement: OnceCell::new(),
        });
        self.built.borrow_mut().insert(key, level.clone());
        Ok(level)
    }

    fn operator<'l>(&self, level: &'l Level) -> Result<&'l Operator> {
        if let Some(operator) = level.operator.get() {
            return Ok(operator);
        }
        let kernel = self.model.kernel();
        let (matrix, scale) = match self.alpha {
            Some(alpha) => (self.fractional_integral(level.key, alpha)?, self.expiry.powf(alpha)),
            None => (level.grid.convolution(kernel)?.into(), 1.0),
        };
        let nodes = level.grid.len();
        let (mut window_kernel, mut forcing) = (vec![0.0; nodes], vec![0.0; nodes]);
        if self.window > 0.0 {
            for (bar, tau) in window_kernel.iter_mut().zip(level.grid.times()) {
                *bar = kernel.integral(tau + self.window)? - kernel.integral(tau)?;
            }
            for (i, row) in matrix.chunks_exact(nodes).enumerate() {
                forcing[i] =
                    window_kernel[i] + self.equation.lambda * scale * dot(row, &window_kernel);
            }
        }
        Ok(level.operator.get_or_init(|| Operator { matrix, scale, window_kernel, forcing }))
    }

    fn fractional_integral(&self, key: Key, alpha: f64) -> Result<Matrix> {
        let cache = || self.shared.0.lock().unwrap_or_else(PoisonError::into_inner);
        let shared_key = (key, self.window > 0.0);
        if let Some(matrix) = cache().get(&shared_key) {
            return Ok(matrix.clone());
        }
        let grid = Grid::new(1.0, self.scales.power, key.1.into(), SIZES[key.0]);
        let matrix: Matrix = grid.fractional_integral(alpha)?.into();
        cache().insert(shared_key, matrix.clone());
        Ok(matrix)
    }

    /// The place in [`SIZES`] at which to start. It affects only the time taken.
    pub fn first_size(&self, stretch: u32, goal: Goal) -> usize {
        let digits = (-if goal.log > 0.0 { goal.log } else { goal.allowed(0.0.into()) }.log10())
            .clamp(3.0, 14.0);
        let wanted = ((digits - 1.2) * (1.1 + 0.5 * f64::from(stretch.min(6))))
            .min(0.6 * goal.max_size as f64);
        SIZES.partition_point(|&size| (size as f64) < wanted).min(SIZES.len() - 4)
    }

    /// Solves for up to [`LANES`] exponents.
    pub fn collocate(&self, exponents: &[Exponent], goal: Goal) -> Result<Vec<Result<Solution>>> {
        let stretch = self.stretch(exponents);
        let (mut ladders, mut rescues) = (vec![Ladder::default(); exponents.len()], 0);
        let mut coarse: Option<(Rc<Level>, Vec<Lanes>)> = None;
        for place in
            self.first_size(stretch, goal)..SIZES.partition_point(|&size| size <= goal.max_size)
        {
            let level = self.level((place, stretch))?;
            let operator = self.operator(&level)?;
            let newton = |p: &mut [Lanes], scale: f64, goal: Goal| {
                InstructionSet::best().run(Newton {
                    equation: self.equation,
                    exponents,
                    goal,
                    operator: &operator.matrix,
                    scale,
                    forcing: &operator.forcing,
                    weights: &level.weights,
                    window_variance: self.window_variance,
                    p,
                })
            };
            let mut p = self.start(exponents, operator, operator.scale, coarse.as_ref(), &ladders);
            // Newton's method can find false solutions, as when ρ = ±1. The true one is then
            // followed from a time so short that the guess is good.
            if rescues < 2 && goal.max_size == usize::MAX && ladders.iter().any(Ladder::is_lost) {
                let stages = (1..=stretch as i32 + 1)
                    .rev()
                    .map(|stage| operator.scale * 0.4_f64.powi(stage));
                let earliest = stages.clone().fold(operator.scale, f64::min);
                p = self.start(exponents, operator, earliest, None, &[Ladder::default()]);
                stages.for_each(|scale| _ = newton(&mut p, scale, Goal::in_log(1.0)));
                rescues += 1;
            }
            let iterated = newton(&mut p, operator.scale, goal);
            for (l, ladder) in ladders.iter_mut().enumerate() {
                ladder.climb(iterated.solutions[l], iterated.rounding[l], goal);
            }
            if ladders.iter().all(|ladder| ladder.done) {
                break;
            }
            coarse = Some((level, p));
        }
        let failure = |exponent: &Exponent| {
            let reason = format!("no two grids agree at {exponent}");
            Error::numerical("collocation", reason)
        };
        Ok(ladders
            .iter()
            .zip(exponents)
            .map(|(ladder, e)| ladder.best.ok_or_else(|| failure(e)))
            .collect())
    }

    /// The coarser grid's solution where there is one, and a guess elsewhere.
    fn start(
        &self,
        exponents: &[Exponent],
        operator: &Operator,
        scale: f64,
        coarse: Option<&(Rc<Level>, Vec<Lanes>)>,
        ladders: &[Ladder],
    ) -> Vec<Lanes> {
        let nodes = operator.forcing.len();
        let mut p = match coarse {
            Some((level, p)) => {
                let refinement = level.refinement.get_or_init(|| level.grid.refinement(nodes - 1));
                refinement
                    .chunks_exact(p.len())
                    .map(|row| Lanes::combine::<false>(row, p))
                    .collect()
            }
            None => vec![Lanes::ZERO; nodes],
        };
        let unsolved = |&l: &usize| !ladders[l.min(ladders.len() - 1)].on_track;
        if (0..LANES).any(|l| unsolved(&l)) {
            for (i, row) in operator.matrix.chunks_exact(nodes).enumerate() {
                let elapsed = scale * row.iter().sum::<f64>();
                for l in (0..LANES).filter(unsolved) {
                    let exponent = &exponents[l.min(exponents.len() - 1)];
                    p[i].set(
                        l,
                        self.equation.guess(
                            exponent,
                            exponent.c * operator.window_kernel[i],
                            elapsed,
                        ),
                    );
                }
            }
        }
        p[0] = Lanes::of(exponents, |exponent| exponent.c * operator.window_kernel[0]);
        p
    }
}

/// One exponent's results on successive grids. The change from one grid to the next measures the
/// error of the coarser, and is reported as a bound on the error of the finer.
#[derive(Clone, Copy, Default)]
pub(super) struct Ladder {
    last: Option<Solution>,
    pub best: Option<Solution>,
    setbacks: usize,
    /// Whether the last solution is fit to start from. Newton's method can find false ones.
    on_track: bool,
    pub done: bool,
}

impl Ladder {
    fn is_lost(&self) -> bool {
        self.last.is_some() && !self.on_track && !self.done
    }

    pub fn climb(&mut self, fine: Solution, rounding: f64, goal: Goal) {
        self.on_track = fine.error.is_finite();
        let Some(coarse) = self.last.replace(fine) else { return };
        if !(coarse.error + fine.error + fine.log.l1_norm()).is_finite() {
            return;
        }
        let mut change = (fine.log - coarse.log).l1_norm();
        if goal.with_end {
            change = change
                .max((fine.end - coarse.end).l1_norm() / (fine.end.l1_norm() + f64::MIN_POSITIVE));
        }
        let error = change + fine.error + rounding;
        self.on_track = error < 1e-3 * fine.log.l1_norm().max(1.0);
        if self.best.is_some_and(|best| error >= best.error) {
            self.setbacks += usize::from(error < 1e4 * rounding);
        } else if error < 0.2 {
            self.best = Some(Solution { error, ..fine });
        }
        let reached = error <= goal.allowed(fine.log).max(16.0 * rounding);
        self.done |= self.best.is_some() && (reached || self.setbacks >= 2);
    }
}
