//! Runs a range of paths on all threads, with results that do not depend on how many there are.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::block::{Block, Outcome};
use super::history::{Stage, stages};
use super::random::LANES;
use super::scheme::PathRange;
use super::setup::Setup;
use super::tally::Tally;
use crate::error::{Result, check};
use crate::model::AffineModel;
use crate::numerics::parallel;
use crate::numerics::progress::Progress;
use crate::numerics::simd::InstructionSet;

/// Blocks that one thread takes at a time.
const CHUNK: usize = 16;
/// Chunks whose results are held at once.
const WAVE: usize = 256;
/// Counts are exact in a double far beyond this, and no run of this size would end.
const MAX_PATHS: usize = usize::MAX >> if usize::BITS > 32 { 24 } else { 1 };

pub(super) struct Run {
    pub setup: Setup,
    stages: Vec<Stage>,
    paths: Range<usize>,
}

impl Run {
    pub fn new(range: &PathRange, model: &AffineModel, expiry: f64) -> Result<Self> {
        check::count("paths", range.paths.len(), 1, MAX_PATHS)?;
        check::count("the end of the path range", range.paths.end, 1, range.total.min(MAX_PATHS))?;
        let setup = Setup::new(range.design, model, expiry)?;
        Ok(Self { stages: stages(&setup.lags), setup, paths: range.paths.clone() })
    }

    /// Calls `visit` on each block with the lanes that are in the range, and `merge` on the
    /// results in the order of the paths: within each chunk, and then across them.
    pub fn fold<T: Default + Send>(
        &self,
        mut total: T,
        record: bool,
        visit: impl Fn(&Outcome, Range<usize>) -> Result<T> + Sync,
        merge: impl Fn(&mut T, T) + Sync,
    ) -> Result<T> {
        let Self { setup, stages, paths } = self;
        let blocks = paths.start / LANES..paths.end.div_ceil(LANES);
        let (progress, done) = (Progress::new(), AtomicUsize::new(0));
        let chunk = |first: usize| {
            let mut part = T::default();
            for index in first..blocks.end.min(first + CHUNK) {
                let outcome = InstructionSet::best().run(Block { setup, stages, index, record });
                let lanes = paths.start.saturating_sub(index * LANES)
                    ..(paths.end - index * LANES).min(LANES);
                merge(&mut part, visit(&outcome, lanes)?);
            }
            let share = ((done.fetch_add(CHUNK, Ordering::Relaxed) + CHUNK) as f64
                / blocks.len() as f64)
                .min(1.0);
            progress.report(|elapsed| {
                let (percent, left) = (100.0 * share, elapsed.as_secs_f64() * (1.0 / share - 1.0));
                format!(
                    "{} paths of {} steps: {percent:.0}%, about {left:.0} s left",
                    paths.len(),
                    setup.design.steps
                )
            });
            Ok(part)
        };
        for first in blocks.clone().step_by(CHUNK * WAVE) {
            let count = (blocks.end - first).div_ceil(CHUNK).min(WAVE);
            parallel::try_map(count, |i| chunk(first + i * CHUNK))?
                .into_iter()
                .for_each(|part| merge(&mut total, part));
        }
        Ok(total)
    }

    /// Tallies the samples that `sample` lays out for each block, as [`Tally::of`] takes them.
    pub fn tally(
        &self,
        record: bool,
        leading: usize,
        sample: impl Fn(&Outcome, Range<usize>) -> Result<Vec<f64>> + Sync,
    ) -> Result<Tally> {
        check::count("paths", self.paths.len(), 2, MAX_PATHS)?;
        let visit = |outcome: &Outcome, lanes: Range<usize>| {
            Ok(Tally::of(&mut sample(outcome, lanes.clone())?, lanes.len(), leading))
        };
        self.fold(Tally::default(), record, visit, Tally::merge)
    }

    /// Keeps what `keep` makes of each path, in `results`.
    pub fn collect<T: Send>(
        &self,
        results: Vec<T>,
        record: bool,
        keep: impl Fn(&Outcome, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.fold(
            results,
            record,
            |outcome, lanes| lanes.map(|lane| keep(outcome, lane)).collect(),
            Extend::extend,
        )
    }
}
