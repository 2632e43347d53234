//! The chain of calls that describes a figure.

use std::mem;

use super::axis::Scale;
use super::panel::{Kind, Panel, Series};
use super::points::Points;
use super::record::{Record, Tolerance};

const MAX_COLUMNS: usize = 6;

/// A picture of one or more panels, which carries its numbers.
///
/// Axis settings and series go to the current panel. Series with the same label look the same in
/// every panel and share one legend entry; an empty label gets none. A mistake is reported when the
/// figure is displayed, converted or saved.
///
/// ```
/// use affine_vol::prelude::*;
///
/// let lags = [1.0, 2.0, 5.0, 10.0];
/// let svg = Figure::new("autocorrelation")
///     .axes("Lag (days)", "Autocorrelation")
///     .log_x()
///     .points("Data", (lags, [0.71, 0.64, 0.49, 0.37]))
///     .line("Fit", Points::from_fn(&lags, |lag| 0.75 * (-0.08 * lag).exp()))
///     .same_colour()
///     .to_svg()
///     .unwrap();
/// assert!(svg.contains("Lag (days)"));
/// ```
#[derive(Clone, Debug)]
#[must_use = "a figure is shown only if it is the last value of a cell"]
pub struct Figure {
    pub(super) record: Record,
    pub(super) columns: Option<usize>,
    earlier: Vec<Panel>,
    current: Panel,
}

impl Figure {
    /// An empty figure. `name` is the name of its baseline and must match `[a-z0-9-]+`.
    pub fn new(name: impl Into<String>) -> Self {
        Self::empty(Some(name.into()))
    }

    /// An empty figure that the figure check does not see, for timings and the like.
    pub fn unchecked() -> Self {
        Self::empty(None)
    }

    fn empty(name: Option<String>) -> Self {
        let record = Record::new("figure", name);
        Self { record, columns: None, earlier: Vec::new(), current: Panel::default() }
    }

    /// Sets the title above all the panels.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.record.title = title.into();
        self
    }

    /// Labels the axes.
    pub fn axes(mut self, x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        self.current.x.label = x_label.into();
        self.current.y.label = y_label.into();
        self
    }

    /// Makes the x axis logarithmic. Points with x ≤ 0 leave the picture but stay in the numbers.
    pub fn log_x(mut self) -> Self {
        self.current.x.log = true;
        self
    }

    /// Makes the y axis logarithmic. Points with y ≤ 0 leave the picture but stay in the numbers;
    /// a band or an error bar that reaches 0 runs to the foot of the panel.
    pub fn log_y(mut self) -> Self {
        self.current.y.log = true;
        self
    }

    /// Fixes the ends of the x axis. What lies beyond is clipped, but stays in the numbers.
    pub fn x_range(mut self, low: f64, high: f64) -> Self {
        self.current.x.range = Some((low, high));
        self
    }

    /// Fixes the ends of the y axis. What lies beyond is clipped, but stays in the numbers.
    pub fn y_range(mut self, low: f64, high: f64) -> Self {
        self.current.y.range = Some((low, high));
        self
    }

    /// Adds a solid line. Once the seven colours are used up, further labelled lines are dashed.
    pub fn line(self, label: impl Into<String>, data: impl Into<Points>) -> Self {
        self.with_series(Kind::Line, label.into(), data.into(), None)
    }

    /// Adds a dashed line. Successive ones have different dashes.
    pub fn dashed(self, label: impl Into<String>, data: impl Into<Points>) -> Self {
        self.with_series(Kind::Dashed, label.into(), data.into(), None)
    }

    /// Adds a dotted line. Successive ones have different spacings.
    pub fn dotted(self, label: impl Into<String>, data: impl Into<Points>) -> Self {
        self.with_series(Kind::Dotted, label.into(), data.into(), None)
    }

    /// Adds a marker at each point. Successive series have different shapes.
    pub fn points(self, label: impl Into<String>, data: impl Into<Points>) -> Self {
        self.with_series(Kind::Points, label.into(), data.into(), None)
    }

    /// Adds markers joined by a line.
    pub fn line_points(self, label: impl Into<String>, data: impl Into<Points>) -> Self {
        self.with_series(Kind::LinePoints, label.into(), data.into(), None)
    }

    /// Adds markers with bars of ±2 standard errors. `data` must have standard errors.
    pub fn error_bars(self, label: impl Into<String>, data: impl Into<Points>) -> Self {
        self.with_series(Kind::ErrorBars, label.into(), data.into(), None)
    }

    /// Fills the space between two curves, which must have the same x values.
    pub fn band(
        self,
        label: impl Into<String>,
        lower: impl Into<Points>,
        upper: impl Into<Points>,
    ) -> Self {
        self.with_series(Kind::Band, label.into(), lower.into(), Some(upper.into()))
    }

    /// Adds a thin line across the panel at height `y`.
    pub fn horizontal(self, label: impl Into<String>, y: f64) -> Self {
        self.with_series(Kind::Horizontal, label.into(), level(y), None)
    }

    /// Fills the panel between the heights `low` and `high`.
    pub fn horizontal_band(self, label: impl Into<String>, low: f64, high: f64) -> Self {
        self.with_series(Kind::HorizontalBand, label.into(), level(low), Some(level(high)))
    }

    fn with_series(
        mut self,
        kind: Kind,
        label: String,
        data: Points,
        upper: Option<Points>,
    ) -> Self {
        let series = Series { label, kind, data, upper, same_colour: false, private: false };
        self.current.series.push(series);
        self
    }

    /// Gives the series just added the colour of the one before it, as for data and its fit.
    pub fn same_colour(mut self) -> Self {
        match self.current.series.as_mut_slice() {
            [.., _, last] => last.same_colour = true,
            _ => self.record.refuse("same_colour() must follow two series of one panel"),
        }
        self
    }

    /// Marks the series just added as single market quotes or days, which are not ours to
    /// distribute. It is drawn, but the figure check gets none of its numbers, and `make accept`
    /// keeps the picture out of the stored notebook. For that the figure needs a name.
    pub fn private(mut self) -> Self {
        if !self.record.is_checked() {
            self.record.refuse("private() needs a figure with a name, not an unchecked one");
        }
        match self.current.series.last_mut() {
            Some(last) => last.private = true,
            None => self.record.refuse("private() must follow the series that it marks"),
        }
        self
    }

    /// Starts a panel; on an empty figure, titles the first one.
    ///
    /// A panel takes the axis labels and logarithmic axes of the one before, but not its ranges.
    /// So put panels with linear axes first.
    pub fn panel(mut self, title: impl Into<String>) -> Self {
        if self.current.title.is_some() || !self.current.series.is_empty() {
            let inherit = |scale: &Scale| Scale { range: None, ..scale.clone() };
            let (x, y) = (inherit(&self.current.x), inherit(&self.current.y));
            self.earlier.push(mem::replace(&mut self.current, Panel { x, y, ..Panel::default() }));
        }
        self.current.title = Some(title.into());
        self
    }

    /// Sets the number of panels in a row, from 1 to 6. The default is 2, or 3 for six panels.
    pub fn columns(mut self, columns: usize) -> Self {
        if (1..=MAX_COLUMNS).contains(&columns) {
            self.columns = Some(columns);
        } else {
            self.record.refuse(format!("columns = {columns} must be in [1, {MAX_COLUMNS}]"));
        }
        self
    }

    /// Sets how far the numbers may move from their baseline, and says why.
    pub fn tolerance(mut self, tolerance: Tolerance, reason: impl Into<String>) -> Self {
        self.record.tolerance = tolerance;
        self.record.reason = reason.into();
        self
    }

    /// Says whether the data is a synthetic stand-in. If so, the picture is stamped "synthetic".
    pub fn synthetic(mut self, synthetic: bool) -> Self {
        self.record.synthetic = synthetic;
        self
    }

    /// The panels in order. There is always at least one.
    pub(super) fn panels(&self) -> impl Iterator<Item = &Panel> {
        self.earlier.iter().chain([&self.current])
    }
}

fn level(y: f64) -> Points {
    Points::from(([0.0], [y]))
}
