//! The two schemes, and what can be asked of a simulation.

use std::ops::Range;

use super::block::Outcome;
use super::memory::reserve;
use super::run::Run;
use super::setup::{Design, Setup};
use super::{PathPayoff, SimulatedPath, SimulatedSmile, Terminal, plain};
use crate::error::{Result, check};
use crate::model::AffineModel;
use crate::numerics::Estimate;
use crate::numerics::linear::dot;

/// The hybrid quadratic-exponential scheme of Gatheral (2022). Its weak order is about 1.
///
/// # Formula
///
/// A step draws two independent [`Qe`](super::Qe) numbers of mean ξ̂/2. Their sum is the new
/// variance, and the first gives the shock χ that moves the price and the forward variance curve.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
/// let model = Heston::BCC.to_affine()?;
/// let smile = Hqe { steps: 50, paths: 20_000, seed: 1 }.smile(&model, 1.0, &[0.0])?;
/// assert!(smile.vols()?[0].z_score(model.implied_vol(1.0, 0.0)?).abs() < 4.0);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hqe {
    /// Equal steps to the horizon, up to 50,000.
    pub steps: usize,
    /// Independent paths.
    pub paths: usize,
    /// One seed gives the same numbers on any number of threads.
    pub seed: u64,
}

/// The Riemann-sum quadratic-exponential scheme. It converges slowly when H is small.
///
/// # Formula
///
/// A step draws one [`Qe`](super::Qe) number of mean ξ̂ as the new variance V, and χ = (V − ξ̂)/b*₁.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rsqe {
    /// Equal steps to the horizon, up to 50,000.
    pub steps: usize,
    /// Independent paths.
    pub paths: usize,
    /// One seed gives the same numbers on any number of threads.
    pub seed: u64,
}

/// Some of a simulation's paths, from [`Simulation::path_range`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PathRange {
    pub(super) design: Design,
    pub(super) paths: Range<usize>,
    pub(super) total: usize,
}

mod sealed {
    pub trait Paths {
        fn range(&self) -> super::PathRange;
    }
}

impl sealed::Paths for Hqe {
    fn range(&self) -> PathRange {
        let Self { steps, paths, seed } = *self;
        PathRange { design: Design { hybrid: true, steps, seed }, paths: 0..paths, total: paths }
    }
}

impl sealed::Paths for Rsqe {
    fn range(&self) -> PathRange {
        let Self { steps, paths, seed } = *self;
        PathRange { design: Design { hybrid: false, steps, seed }, paths: 0..paths, total: paths }
    }
}

impl sealed::Paths for PathRange {
    fn range(&self) -> PathRange {
        self.clone()
    }
}

impl Simulation for Hqe {}
impl Simulation for Rsqe {}
impl Simulation for PathRange {}

/// What [`Hqe`], [`Rsqe`] and a [`PathRange`] of either can estimate.
///
/// Prices are undiscounted, for a forward of 1. An estimate's memory does not grow with the
/// paths. Runs of more than two seconds show their progress, unless `AFFINE_VOL_PROGRESS=0`.
pub trait Simulation: sealed::Paths {
    /// Only these of the paths, counted from 0. Ranges can be run apart and put together with
    /// [`SimulatedSmile::merge`] or [`Estimate::pool`].
    fn path_range(&self, paths: Range<usize>) -> PathRange {
        PathRange { paths, ..self.range() }
    }

    /// The smile, with variance reduction: each path gives Black's price given its variance, and
    /// three sums of known mean serve as controls. The scheme's bias is left as it is.
    ///
    /// # Errors
    ///
    /// A parameter out of range, or fewer than two paths.
    fn smile(
        &self,
        model: &AffineModel,
        expiry: f64,
        log_strikes: &[f64],
    ) -> Result<SimulatedSmile> {
        SimulatedSmile::simulate(&self.range(), model, expiry, log_strikes, true)
    }

    /// The smile from the mean payoffs, without variance reduction.
    ///
    /// # Errors
    ///
    /// As for [`smile`](Self::smile).
    fn plain_smile(
        &self,
        model: &AffineModel,
        expiry: f64,
        log_strikes: &[f64],
    ) -> Result<SimulatedSmile> {
        SimulatedSmile::simulate(&self.range(), model, expiry, log_strikes, false)
    }

    /// The mean of a payoff of the values at the horizon.
    ///
    /// # Errors
    ///
    /// As for [`smile`](Self::smile), and a payoff that is not finite.
    fn expectation(
        &self,
        model: &AffineModel,
        expiry: f64,
        payoff: impl Fn(&Terminal) -> f64 + Sync,
    ) -> Result<Estimate> {
        Ok(self.expectations(model, expiry, |terminal| [payoff(terminal)])?[0])
    }

    /// The means of several payoffs, from the same paths.
    ///
    /// # Errors
    ///
    /// As for [`expectation`](Self::expectation).
    ///
    /// # Examples
    ///
    /// ```
    /// use affine_vol::prelude::*;
    /// let run = Hqe { steps: 20, paths: 10_000, seed: 1 };
    /// let [price, variance] = run.expectations(&Heston::BCC.to_affine()?, 1.0, |end| {
    ///     [end.log_price.exp(), end.variance]
    /// })?;
    /// assert!(price.z_score(1.0).abs() < 4.0 && variance.z_score(0.04).abs() < 4.0);
    /// # Ok::<(), Error>(())
    /// ```
    fn expectations<const N: usize>(
        &self,
        model: &AffineModel,
        expiry: f64,
        payoffs: impl Fn(&Terminal) -> [f64; N] + Sync,
    ) -> Result<[Estimate; N]> {
        let fill =
            |terminal: &Terminal, values: &mut [f64]| values.copy_from_slice(&payoffs(terminal));
        let estimates = self.range().expect(model, expiry, N, &fill)?;
        Ok(std::array::from_fn(|i| estimates[i]))
    }

    /// The mean of a payoff of the whole path: a [`Barrier`](super::Barrier), a
    /// [`Lookback`](super::Lookback), or a closure `|path: &SimulatedPath| …`.
    ///
    /// # Errors
    ///
    /// As for [`expectation`](Self::expectation).
    fn price(&self, model: &AffineModel, expiry: f64, payoff: impl PathPayoff) -> Result<Estimate> {
        self.range().price_paths(model, expiry, &payoff)
    }

    /// Every path's values at the horizon. The variances are those of [`paths`](Self::paths). The
    /// log-prices have the same law but other values, as their own noise is drawn all at once.
    ///
    /// # Errors
    ///
    /// A parameter out of range, or more paths than fit in memory.
    fn terminal_values(&self, model: &AffineModel, expiry: f64) -> Result<Vec<Terminal>> {
        self.range().keep_terminal_values(model, expiry)
    }

    /// Every whole path.
    ///
    /// # Errors
    ///
    /// As for [`terminal_values`](Self::terminal_values).
    fn paths(&self, model: &AffineModel, expiry: f64) -> Result<Vec<SimulatedPath>> {
        self.range()
            .keep_paths(model, expiry, 3 * self.range().design.steps.min(1 << 24), |path| path)
    }

    /// For every path, the forward variance curve ξ_T(u) at the horizon T, at the `maturities` u.
    ///
    /// # Formula
    ///
    /// ξ_T(u) = ξ(u) + Σ b*(u − tₖ) χₖ, floored at zero, where b* is the root mean square of the
    /// kernel over a step.
    ///
    /// # Errors
    ///
    /// As for [`terminal_values`](Self::terminal_values), and a maturity not beyond the horizon.
    fn forward_curves(
        &self,
        model: &AffineModel,
        expiry: f64,
        maturities: &[f64],
    ) -> Result<Vec<Vec<f64>>> {
        let setup = Setup::new(self.range().design, model, expiry)?;
        let sums = maturities
            .iter()
            .map(|&u| setup.forward_variance(model, u))
            .collect::<Result<Vec<_>>>()?;
        self.range().keep_paths(model, expiry, sums.len(), |path| {
            sums.iter().map(|sum| (sum.today + dot(&sum.weights, &path.shocks)).max(0.0)).collect()
        })
    }

    /// Path number `index` by the scheme's plain definition, in double precision and with the
    /// full history sum. It uses the random numbers of [`paths`](Self::paths), and so checks it.
    ///
    /// # Errors
    ///
    /// A parameter out of range.
    fn plain_path(&self, model: &AffineModel, expiry: f64, index: usize) -> Result<SimulatedPath> {
        let PathRange { design, total, .. } = self.range();
        check::that(index < total, "index", index as f64, "below the number of paths")?;
        Ok(plain::path(&Setup::new(design, model, expiry)?, index))
    }
}

/// These take `dyn` payoffs so that they are compiled with the library, not in a notebook's cell.
impl PathRange {
    fn expect(
        &self,
        model: &AffineModel,
        expiry: f64,
        count: usize,
        payoffs: &(dyn Fn(&Terminal, &mut [f64]) + Sync),
    ) -> Result<Vec<Estimate>> {
        let run = Run::new(self, model, expiry)?;
        let sample = |outcome: &Outcome, lanes: Range<usize>| {
            let (width, mut values) = (lanes.len(), vec![0.0; count]);
            let mut samples = vec![0.0; width * count];
            for (place, lane) in lanes.enumerate() {
                payoffs(&outcome.terminal(&run.setup, lane), &mut values);
                values
                    .iter()
                    .enumerate()
                    .for_each(|(i, &value)| samples[i * width + place] = value);
            }
            Ok(samples)
        };
        run.tally(false, 0, sample)?.estimates()
    }

    fn price_paths(
        &self,
        model: &AffineModel,
        expiry: f64,
        payoff: &dyn PathPayoff,
    ) -> Result<Estimate> {
        let run = Run::new(self, model, expiry)?;
        let sample = |outcome: &Outcome, lanes: Range<usize>| {
            let mut path = SimulatedPath::starting(&run.setup);
            let pay = |lane| {
                outcome.trace(&run.setup, lane, &mut path);
                payoff.pay(&path)
            };
            lanes.map(pay).collect()
        };
        Ok(run.tally(true, 0, sample)?.estimates()?[0])
    }

    fn keep_terminal_values(&self, model: &AffineModel, expiry: f64) -> Result<Vec<Terminal>> {
        let results = reserve(self.paths.len(), size_of::<Terminal>())?;
        let run = Run::new(self, model, expiry)?;
        run.collect(results, false, |outcome, lane| Ok(outcome.terminal(&run.setup, lane)))
    }

    /// Keeps what `keep` makes of each whole path, which holds `numbers` doubles on the heap.
    fn keep_paths<T: Send>(
        &self,
        model: &AffineModel,
        expiry: f64,
        numbers: usize,
        keep: impl Fn(SimulatedPath) -> T + Sync,
    ) -> Result<Vec<T>> {
        let results = reserve(self.paths.len(), size_of::<T>() + size_of::<f64>() * (numbers + 8))?;
        let run = Run::new(self, model, expiry)?;
        run.collect(results, true, |outcome, lane| {
            let mut path = SimulatedPath::starting(&run.setup);
            outcome.trace(&run.setup, lane, &mut path);
            Ok(keep(path))
        })
    }
}
