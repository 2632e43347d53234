//! What a figure holds: panels of series.

use super::axis::Scale;
use super::points::Points;
use super::record::{Numbers, label_or_number};

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Line,
    Dashed,
    Dotted,
    Points,
    LinePoints,
    ErrorBars,
    Band,
    Horizontal,
    HorizontalBand,
}

impl Kind {
    pub fn has_markers(self) -> bool {
        matches!(self, Self::Points | Self::LinePoints | Self::ErrorBars)
    }

    pub fn is_filled(self) -> bool {
        matches!(self, Self::Band | Self::HorizontalBand)
    }

    /// Such a series has one point, whose x means nothing.
    pub fn spans_panel(self) -> bool {
        matches!(self, Self::Horizontal | Self::HorizontalBand)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Series {
    pub label: String,
    pub kind: Kind,
    /// The points, or the lower edge of a band.
    pub data: Points,
    /// The upper edge of a band.
    pub upper: Option<Points>,
    pub same_colour: bool,
    pub private: bool,
}

impl Series {
    fn check(&self) -> Result<(), String> {
        self.data.check()?;
        if let Some(upper) = &self.upper {
            upper.check().map_err(|reason| format!("on the upper edge, {reason}"))?;
            if upper.x != self.data.x {
                return Err("the two edges of a band must have the same x values".into());
            }
        }
        if self.kind == Kind::ErrorBars && self.data.std_error.is_none() {
            return Err("error bars need standard errors: pass (x, y, std_error)".into());
        }
        Ok(())
    }

    /// Every point that the picture of this series reaches.
    fn reach(&self) -> Vec<(f64, f64)> {
        let edges = self.data.iter().chain(self.upper.iter().flat_map(|upper| upper.iter()));
        let mut reach: Vec<_> = edges.filter_map(|(x, y)| y.map(|y| (x, y))).collect();
        if self.kind == Kind::ErrorBars {
            reach.extend(self.data.bars().flat_map(|(x, low, high)| [(x, low), (x, high)]));
        }
        reach
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Panel {
    /// `None` until `Figure::panel` has been called.
    pub title: Option<String>,
    pub x: Scale,
    pub y: Scale,
    pub series: Vec<Series>,
}

impl Panel {
    pub fn title(&self) -> &str {
        self.title.as_deref().unwrap_or_default()
    }

    /// Why this panel cannot be drawn, if it cannot.
    pub fn check(&self) -> Result<(), String> {
        self.x.check("x_range")?;
        self.y.check("y_range")?;
        self.series.iter().enumerate().try_for_each(|(index, series)| {
            let label = label_or_number(&series.label, index);
            series.check().map_err(|reason| format!("in {label:?}, {reason}"))
        })
    }

    /// The values that an automatic x range must cover.
    pub fn x_values(&self) -> Vec<f64> {
        let placed = self.series.iter().filter(|series| !series.kind.spans_panel());
        placed.flat_map(Series::reach).map(|(x, _)| x).collect()
    }

    /// The values that an automatic y range must cover: those above the visible part of the x axis.
    pub fn y_values(&self) -> Vec<f64> {
        let mut values = Vec::new();
        for series in &self.series {
            let mut reach = series.reach();
            let visible = |&(x, _): &(f64, f64)| self.x.shows(x);
            // A line can cross the panel although none of its points is inside.
            if !series.kind.spans_panel()
                && (series.kind.has_markers() || reach.iter().any(visible))
            {
                reach.retain(visible);
            }
            values.extend(reach.into_iter().map(|(_, y)| y));
        }
        values
    }

    /// The numbers of the series that `keep` accepts. A band gives one series for each edge.
    pub fn numbers(&self, keep: fn(&Series) -> bool) -> Vec<Numbers> {
        let mut numbers = Vec::new();
        for (index, series) in self.series.iter().enumerate().filter(|(_, series)| keep(series)) {
            let label = label_or_number(&series.label, index);
            let mut add = |label: String, points: &Points| {
                numbers.push(Numbers::new(self.title(), label, points.clone()));
            };
            match &series.upper {
                Some(upper) => {
                    add(format!("{label}: lower"), &series.data);
                    add(format!("{label}: upper"), upper);
                }
                None => add(label, &series.data),
            }
        }
        numbers
    }
}
