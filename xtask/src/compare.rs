//! Comparing a figure's numbers with its baseline's.

use std::fmt;

use crate::baseline::Baseline;
use crate::figure::{Figure, Point, Series, Tolerance};

/// How many standard errors of their difference two simulated values may lie apart.
const STANDARD_ERRORS: f64 = 4.0;
/// The factor by which a standard error may grow, so that a noisier run cannot excuse itself.
const ERROR_GROWTH: f64 = 1.5;

/// The outcome of a comparison. The figure passes if there are no faults.
#[derive(Default)]
pub struct Comparison {
    pub faults: Vec<String>,
    /// The largest change of any x or y, if one changed at all.
    pub largest: Option<Difference>,
}

/// One number that changed.
#[derive(Clone)]
pub struct Difference {
    place: String,
    old: f64,
    new: f64,
    allowed: f64,
}

impl Difference {
    fn size(&self) -> f64 {
        (self.new - self.old).abs()
    }

    fn keep_if_largest(&self, largest: &mut Option<Self>) {
        if self.size() > largest.as_ref().map_or(0.0, Self::size) {
            *largest = Some(self.clone());
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { place, old, new, allowed } = self;
        write!(f, "{:.2e} in {place}: {old:?} became {new:?} ({allowed:.2e} allowed)", self.size())
    }
}

/// Compares `new`, as drawn by `notebook`, with its baseline, under the baseline's tolerance.
pub fn compare(baseline: &Baseline, notebook: &str, new: &Figure) -> Comparison {
    let old = &baseline.figure;
    let mut result = Comparison::default();
    if baseline.notebook != notebook {
        result.faults.push(format!(
            "its baseline belongs to notebook \"{}\", but \"{notebook}\" now draws it",
            baseline.notebook
        ));
    }
    if old.kind != new.kind {
        result.faults.push(format!("it was a {} and is now a {}", old.kind, new.kind));
    }
    if old.tolerance != new.tolerance {
        let (before, after) = (&old.tolerance, &new.tolerance);
        result.faults.push(format!("the tolerance changed from {before} to {after}"));
    }
    for before in &old.series {
        match new.series.iter().find(|after| after.is_named_like(before)) {
            Some(after) => result.add_series(before, after, &old.tolerance),
            None => result.faults.push(format!("{} is missing", before.title())),
        }
    }
    for after in &new.series {
        if !old.series.iter().any(|before| before.is_named_like(after)) {
            result.faults.push(format!("{} is not in the baseline", after.title()));
        }
    }
    result
}

impl Comparison {
    /// Adds at most two faults a series: its worst move, and its first fault of any other sort.
    fn add_series(&mut self, old: &Series, new: &Series, tolerance: &Tolerance) {
        let title = old.title();
        let (count, new_count) = (old.points.len(), new.points.len());
        if count != new_count {
            self.faults.push(format!("{title} had {count} points and now has {new_count}"));
            return;
        }
        let mut moved = 0;
        let mut worst = None;
        let mut first_mismatch = None;
        for (index, (before, after)) in old.points.iter().zip(&new.points).enumerate() {
            let place = match &before.row {
                Some(row) => format!("{title}, row \"{row}\""),
                None => format!("{title}, point {} (x = {:?})", index + 1, before.x),
            };
            let changes = differences(before, after, tolerance, &place);
            for change in &changes {
                change.keep_if_largest(&mut self.largest);
            }
            let mut point_moved = false;
            for change in changes.iter().filter(|change| change.size() > change.allowed) {
                change.keep_if_largest(&mut worst);
                point_moved = true;
            }
            moved += usize::from(point_moved);
            if first_mismatch.is_none() {
                first_mismatch =
                    mismatch(before, after, tolerance).map(|fault| format!("{place}: {fault}"));
            }
        }
        if let Some(worst) = worst {
            self.faults.push(format!("{moved} of {count} points moved, by up to {worst}"));
        }
        self.faults.extend(first_mismatch);
    }
}

fn differences(old: &Point, new: &Point, tolerance: &Tolerance, place: &str) -> Vec<Difference> {
    let mut found = vec![Difference {
        place: format!("x of {place}"),
        old: old.x,
        new: new.x,
        allowed: tolerance.around(old.x),
    }];
    if let (Some(before), Some(after)) = (old.y, new.y) {
        let noise = old.std_error.map_or(0.0, |error| error.hypot(new.std_error.unwrap_or(0.0)));
        found.push(Difference {
            place: format!("y of {place}"),
            old: before,
            new: after,
            allowed: tolerance.around(before) + STANDARD_ERRORS * noise,
        });
    }
    found
}

/// A fault of a point other than a move.
fn mismatch(old: &Point, new: &Point, tolerance: &Tolerance) -> Option<String> {
    if old.row != new.row {
        return Some(match &new.row {
            Some(row) => format!("the row is now headed \"{row}\""),
            None => "the row lost its heading".to_owned(),
        });
    }
    match (old.y, new.y) {
        (Some(y), None) => return Some(format!("{y:?} became null")),
        (None, Some(y)) => return Some(format!("null became {y:?}")),
        _ => {}
    }
    let before = old.std_error?;
    let Some(after) = new.std_error else {
        return Some("the standard error is lost".to_owned());
    };
    let limit = ERROR_GROWTH * before + tolerance.absolute;
    (after > limit).then(|| {
        format!("the standard error grew from {before:.2e} to {after:.2e} ({limit:.2e} allowed)")
    })
}
