//! Numbers as people write them: either decimal mark, grouped thousands, a percent sign.

use super::text;

/// The character between a number's whole part and its fraction.
///
/// It is normally told from the file. See [`MarketFile::decimal_mark`](super::MarketFile::decimal_mark).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// A finite number as it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number {
    /// The value, already divided by 100 if it is a percentage.
    pub value: f64,
    pub is_percentage: bool,
}

/// What a cell means under each decimal mark.
#[derive(Clone, Copy)]
pub(super) struct Readings {
    pub point: Option<Number>,
    pub comma: Option<Number>,
}

impl Readings {
    /// With `percent`, the cell is a percentage whether or not it has the sign.
    pub fn of(cell: &str, percent: bool) -> Self {
        let cell: String = cell.chars().map(text::plain).collect();
        let read = |mark, group| parse(&cell, mark, group, percent);
        Self { point: read('.', ','), comma: read(',', '.') }
    }

    pub fn under(self, mark: DecimalMark) -> Option<Number> {
        match mark {
            DecimalMark::Point => self.point,
            DecimalMark::Comma => self.comma,
        }
    }

    /// True for `1,234` and `1.234`.
    pub fn is_ambiguous(self) -> bool {
        self.point.zip(self.comma).is_some_and(|(point, comma)| point != comma)
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    let readings = Readings::of(cell, false);
    readings.point.or(readings.comma).is_some()
}

/// How many cells show each decimal mark beyond doubt, and how many could have either.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    pub point: usize,
    pub comma: usize,
    pub ambiguous: usize,
}

impl Evidence {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut evidence = Self::default();
        for readings in cells.map(|cell| Readings::of(cell, false)) {
            match (readings.point, readings.comma) {
                (Some(_), None) => evidence.point += 1,
                (None, Some(_)) => evidence.comma += 1,
                _ => evidence.ambiguous += usize::from(readings.is_ambiguous()),
            }
        }
        evidence
    }

    /// The mark, if some cell shows it and none shows the other.
    pub fn unanimous(self) -> Option<DecimalMark> {
        match (self.point, self.comma) {
            (1.., 0) => Some(DecimalMark::Point),
            (0, 1..) => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}

/// A percentage is scaled by lowering the exponent, so `20.7%` is exactly the `f64` that `0.207` is.
fn parse(cell: &str, mark: char, group: char, percent: bool) -> Option<Number> {
    let (cell, is_percentage) = match cell.strip_suffix('%') {
        Some(rest) => (rest.trim_end(), true),
        None => (cell, percent),
    };
    let (sign, cell) = match cell.strip_prefix('-') {
        Some(rest) => ("-", rest),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (digits, exponent) = match cell.split_once(['e', 'E']) {
        Some((digits, _)) if digits.contains(group) => return None,
        Some((digits, exponent)) => (digits, exponent.parse::<i32>().ok()?),
        None => (cell, 0),
    };
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    if (whole.is_empty() && fraction.is_empty()) || !all_digits(fraction) {
        return None;
    }
    let whole = ungrouped(whole, group)?;
    let exponent = exponent.checked_sub(if is_percentage { 2 } else { 0 })?;
    let value: f64 = format!("{sign}0{whole}.{fraction}0e{exponent}").parse().ok()?;
    value.is_finite().then_some(Number { value, is_percentage })
}

/// The digits of a whole part, if any separators in it stand where thousands separators do.
fn ungrouped(whole: &str, group: char) -> Option<String> {
    if all_digits(whole) {
        return Some(whole.to_owned());
    }
    let separators = [group, ' ', '\''];
    let mut groups = whole.split(separators);
    let first = groups.next()?;
    let grouped = (1..=3).contains(&first.len())
        && all_digits(first)
        && !first.starts_with('0')
        && groups.all(|digits| digits.len() == 3 && all_digits(digits));
    grouped.then(|| whole.replace(separators, ""))
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
