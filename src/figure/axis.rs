//! The range of an axis, and its ticks.

use crate::error::Compact;

/// The room left at each end of an automatic range, as a fraction of the data's span.
const PADDING: f64 = 0.04;
/// A logarithmic axis with more decades than this is labelled in powers of ten.
const SHORT_DECADES: f64 = 3.5;
/// Positions are held to this many axis lengths, so that clipping cannot overflow.
const FAR: f64 = 1e9;
/// A span or a value below this counts as 0.
const TINY: f64 = 1e-290;

/// An axis as the user set it.
#[derive(Clone, Debug, Default)]
pub(super) struct Scale {
    pub label: String,
    pub log: bool,
    pub range: Option<(f64, f64)>,
}

impl Scale {
    /// Why the range, set by the method `name`, cannot be used, if it cannot.
    pub fn check(&self, name: &str) -> Result<(), String> {
        let Some((low, high)) = self.range else { return Ok(()) };
        let fault = if !low.is_finite() || !high.is_finite() || low >= high {
            "must be finite and increasing"
        } else if self.log && low <= 0.0 {
            "must be positive on a logarithmic axis"
        } else if too_narrow(low, high, self.log) {
            "is too narrow to draw"
        } else {
            return Ok(());
        };
        Err(format!("{name}({}, {}) {fault}", Compact(low), Compact(high)))
    }

    pub fn shows(&self, value: f64) -> bool {
        match self.range {
            Some((low, high)) => (low..=high).contains(&value),
            None => !self.log || value > 0.0,
        }
    }
}

/// Whether rounding would blur the ticks between two values.
fn too_narrow(low: f64, high: f64, log: bool) -> bool {
    if log {
        high.log10() - low.log10() < 1e-9
    } else {
        high - low < (1e-12 * low.abs().max(high.abs())).max(TINY)
    }
}

fn coordinate(value: f64, log: bool) -> f64 {
    if log { value.log10() } else { value }
}

pub(super) struct Tick {
    /// From 0 at the low end of the axis to 1 at the high end.
    pub position: f64,
    pub label: String,
}

/// An axis with its ends settled. On a logarithmic axis the ends are logarithms to base 10.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    log: bool,
    low: f64,
    high: f64,
}

impl Axis {
    /// The axis for a checked `scale`. An automatic range covers the finite `values`.
    pub fn new(scale: &Scale, values: &[f64]) -> Self {
        let log = scale.log;
        if let Some((low, high)) = scale.range {
            return Self { log, low: coordinate(low, log), high: coordinate(high, log) };
        }
        let shown = values.iter().copied().filter(|&value| scale.shows(value));
        let Some((least, most)) = shown.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        else {
            return Self { log, low: 0.0, high: 1.0 };
        };
        let (low, high) = (coordinate(least, log), coordinate(most, log));
        let padding = if !too_narrow(least, most, log) {
            PADDING * high - PADDING * low
        } else if log || high.abs() < 10.0 * TINY {
            0.5
        } else {
            0.1 * high.abs()
        };
        Self { log, low: (low - padding).max(f64::MIN), high: (high + padding).min(f64::MAX) }
    }

    /// Where `value` lies: 0 at the low end, 1 at the high end. `None` if it has no logarithm.
    pub fn position(self, value: f64) -> Option<f64> {
        (!self.log || value > 0.0).then(|| self.fraction(coordinate(value, self.log)))
    }

    /// As [`Axis::position`], but a value without a logarithm lies far below the axis.
    pub fn position_or_below(self, value: f64) -> f64 {
        self.position(value).unwrap_or(-FAR)
    }

    fn fraction(self, at: f64) -> f64 {
        // Halved, because the difference of two finite numbers can overflow.
        ((0.5 * at - 0.5 * self.low) / (0.5 * self.high - 0.5 * self.low)).clamp(-FAR, FAR)
    }

    /// Round values along the axis, with at most about `room` intervals between them.
    pub fn ticks(self, room: f64) -> Vec<Tick> {
        let room = room.max(5.0);
        if !self.log {
            return self.labelled(&evenly_spaced(self.low, self.high, room));
        }
        let decades = self.high - self.low;
        if decades > SHORT_DECADES {
            let stride = (decades / room).ceil() as i32;
            let exponents =
                (self.low.floor() as i32..=self.high.ceil() as i32).filter(|e| e % stride == 0);
            let ticks = exponents
                .map(|e| Tick { position: self.fraction(f64::from(e)), label: power_of_ten(e) });
            return ticks.filter(|tick| on_axis(tick.position)).collect();
        }
        let ticks = self.labelled(&self.in_each_decade(&[1, 2, 5]));
        if ticks.len() < 3 {
            let (low, high) = (10f64.powf(self.low), 10f64.powf(self.high).min(f64::MAX));
            self.labelled(&evenly_spaced(low, high, room.min(7.0)))
        } else if ticks.len() as f64 > room + 2.0 {
            self.labelled(&self.in_each_decade(&[1]))
        } else {
            ticks
        }
    }

    fn in_each_decade(self, leading: &[i64]) -> Vec<Round> {
        (self.low.floor() as i32..=self.high.ceil() as i32)
            .flat_map(|exponent| leading.iter().map(move |&digits| Round { digits, exponent }))
            .collect()
    }

    /// The ticks for those `values` that lie on the axis, all in one notation.
    fn labelled(self, values: &[Round]) -> Vec<Tick> {
        let placed: Vec<(f64, Round)> = values
            .iter()
            .filter_map(|&round| self.position(round.value()).map(|position| (position, round)))
            .filter(|&(position, _)| on_axis(position))
            .collect();
        let largest = placed.iter().map(|(_, round)| round.value().abs()).fold(0.0, f64::max);
        let many_zeros = self.log && placed.iter().any(|(_, round)| round.value() < 1e-5);
        let plain = (1e-4..=1e6).contains(&largest) && !many_zeros;
        let tick = |(position, round): (f64, Round)| {
            let label = if plain { round.plain() } else { round.scientific() };
            Tick { position, label: label.replace('-', "−") }
        };
        placed.into_iter().map(tick).collect()
    }
}

/// Whether a position is between the ends, allowing for rounding.
pub(super) fn on_axis(position: f64) -> bool {
    (-1e-9..=1.0 + 1e-9).contains(&position)
}

/// The decimal number `digits` × 10^`exponent`.
#[derive(Clone, Copy)]
struct Round {
    digits: i64,
    exponent: i32,
}

impl Round {
    /// Parsing gives the nearest `f64`, which a product with a power of ten need not be.
    fn value(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }

    fn plain(self) -> String {
        let decimals = (-self.exponent).max(0) as usize;
        format!("{:.decimals$}", self.value())
    }

    fn scientific(self) -> String {
        let text = format!("{:e}", self.value());
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text.as_str(), "0"));
        let power = power_of_ten(exponent.parse().unwrap_or(0));
        match mantissa {
            "0" => "0".into(),
            "1" => power,
            "-1" => format!("-{power}"),
            _ => format!("{mantissa}×{power}"),
        }
    }
}

/// Multiples of the least step of 1, 2 or 5 times a power of ten that fits `room` times or fewer
/// between `low` and `high`. The first and last may lie outside.
fn evenly_spaced(low: f64, high: f64, room: f64) -> Vec<Round> {
    let least = high / room - low / room;
    if !least.is_normal() {
        return Vec::new();
    }
    let exponent = least.log10().floor() as i32;
    let step = [1, 2, 5]
        .into_iter()
        .map(|digits| Round { digits, exponent })
        .find(|step| step.value() >= least * (1.0 - 1e-9))
        .unwrap_or(Round { digits: 1, exponent: exponent + 1 });
    let (first, last) = ((low / step.value()).floor() as i64, (high / step.value()).ceil() as i64);
    (first..=last).map(|i| Round { digits: i * step.digits, ..step }).collect()
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    let raised: String = exponent.to_string().chars().map(raise).collect();
    format!("10{raised}")
}
