//! Calendar days from text, from spreadsheet numbers and from time stamps.

use super::text;
use crate::estimation::Date;

/// Which number comes first in a date such as `01/02/2024`.
///
/// It is normally told from the file. See [`MarketFile::date_order`](super::MarketFile::date_order).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// `01/02/2024` is 1 February.
    DayFirst,
    /// `01/02/2024` is 2 January.
    MonthFirst,
}

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;

/// 1 January 1970 as a spreadsheet counts days.
const SPREADSHEET_1970: f64 = 25_569.0;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The hours ahead of UTC at the eastern edge of a region. Shifted by that much, a stamp at local
/// midnight or in trading hours lands on its own day anywhere in the region, summer or winter.
const REGIONS: &[(&[&str], f64)] = &[
    (&["UTC", "GMT", "Etc/UTC", "Etc/GMT"], 0.0),
    (&["America", "US", "Canada", "Brazil", "EST", "EST5EDT", "CST6CDT", "PST8PDT"], -2.0),
    (&["Europe", "Africa", "CET", "EET", "WET"], 4.0),
    (&["Asia", "Japan", "Hongkong", "Singapore"], 9.0),
    (&["Australia"], 11.0),
    (&["Pacific/Auckland", "NZ"], 13.0),
];

/// What a cell means under each order. The two are equal unless the spelling leaves room.
#[derive(Clone, Copy, Default)]
pub(super) struct Readings {
    pub day_first: Option<Date>,
    pub month_first: Option<Date>,
}

impl Readings {
    pub fn of_text(cell: &str) -> Self {
        if cell.len() > 100 {
            return Self::default();
        }
        let cell = cell.chars().map(text::plain).collect::<String>().to_lowercase();
        match cell.replace(',', ".").parse() {
            Ok(number) => Self::of_number(number),
            Err(_) => spelled(without_time(&cell)).unwrap_or_default(),
        }
    }

    /// The ranges do not overlap: spreadsheet days from 1970 to 2099, `yyyymmdd`, then Unix time
    /// in seconds and in milliseconds.
    pub fn of_number(number: f64) -> Self {
        Self::certain(if (SPREADSHEET_1970..73_051.0).contains(&number) {
            from_days(number - SPREADSHEET_1970)
        } else if (1e7..3e7).contains(&number) && number.fract() == 0.0 {
            let digits = number as u32;
            Date::new((digits / 10_000) as i32, digits / 100 % 100, digits % 100).ok()
        } else if (1e8..4e9).contains(&number) {
            from_days(number / DAY)
        } else if (1e11..4e12).contains(&number) {
            from_days(number / (1000.0 * DAY))
        } else {
            None
        })
    }

    pub fn certain(date: Option<Date>) -> Self {
        Self { day_first: date, month_first: date }
    }

    pub fn under(self, order: DateOrder) -> Option<Date> {
        match order {
            DateOrder::DayFirst => self.day_first,
            DateOrder::MonthFirst => self.month_first,
        }
    }

    pub fn either(self) -> Option<Date> {
        self.day_first.or(self.month_first)
    }

    /// The order, if the cell is a date under that one alone.
    pub fn order(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

/// The day that holds the moment `days` after the start of 1970.
pub(super) fn from_days(days: f64) -> Option<Date> {
    if days.abs() < 1e7 { Date::from_unix_days(days.floor() as i64).ok() } else { None }
}

/// The day of a Unix time stamp, `hours` ahead of UTC.
pub(super) fn from_stamp(seconds: f64, hours: f64) -> Option<Date> {
    from_days((seconds + hours * HOUR) / DAY)
}

/// The hours to add to daily time stamps to put each on its day, or `None` if that is in doubt.
///
/// R often records no zone. A stamp late in the UTC day is then either a closing time in the west
/// or midnight in the east, a day apart. The reading with fewer weekend days is taken.
pub(super) fn hours_ahead(zone: &str, stamps: &[f64]) -> Option<f64> {
    let region = zone.split('/').next().unwrap_or(zone);
    let known = REGIONS.iter().find(|(names, _)| names.contains(&zone) || names.contains(&region));
    if let Some((_, hours)) = known {
        return Some(*hours);
    }
    let east = 13.0;
    if stamps.iter().all(|&stamp| from_stamp(stamp, 0.0) == from_stamp(stamp, east)) {
        return Some(0.0);
    }
    // 1 January 1970 was a Thursday.
    let weekend = |hours: f64| {
        let weekday = |stamp: f64| ((stamp + hours * HOUR) / DAY + 3.0).rem_euclid(7.0);
        stamps.iter().filter(|&&stamp| weekday(stamp) >= 5.0).count()
    };
    // A series that runs every day differs by a day or two at its ends, which proves nothing.
    match (weekend(0.0), weekend(east)) {
        (utc, eastern) if 2 * utc < eastern => Some(0.0),
        (utc, eastern) if 2 * eastern < utc => Some(east),
        _ => None,
    }
}

/// Cuts off a time of day and whatever follows it: the day is the one that is written.
fn without_time(cell: &str) -> &str {
    let Some((before, _)) = cell.split_once(':') else { return cell };
    let before = before.trim_end_matches(|c: char| c.is_ascii_digit());
    before.strip_suffix('t').unwrap_or(before)
}

fn spelled(cell: &str) -> Option<Readings> {
    let mut month = None;
    for word in cell.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
        let abbreviates = |name: &&str| word.len() >= 3 && name.starts_with(word);
        if let Some(index) = MONTHS.iter().position(abbreviates) {
            month = Some(index as u32 + 1);
        } else if !WEEKDAYS.iter().any(abbreviates)
            && !["st", "nd", "rd", "th", "utc", "z", "年", "月", "日"].contains(&word)
        {
            return None;
        }
    }
    let numbers: Vec<&str> =
        cell.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty()).collect();
    let small = |digits: &str| digits.parse::<u32>().ok().filter(|_| digits.len() <= 2);
    let date = |y: &str, m: Option<u32>, d: &str| Date::new(year(y)?, m?, small(d)?).ok();
    Some(match (month, numbers.as_slice()) {
        (Some(_), &[y, d]) if y.len() == 4 => Readings::certain(date(y, month, d)),
        (Some(_), &[d, y]) => Readings::certain(date(y, month, d)),
        (None, &[digits]) if digits.len() == 8 => Readings::of_number(digits.parse().ok()?),
        (None, &[y, m, d]) if y.len() == 4 => Readings::certain(date(y, small(m), d)),
        (None, &[a, b, y]) => {
            Readings { day_first: date(y, small(b), a), month_first: date(y, small(a), b) }
        }
        _ => return None,
    })
}

/// Two digits mean 1969 to 2068, as in POSIX and R.
fn year(digits: &str) -> Option<i32> {
    match (digits.len(), digits.parse::<i32>().ok()?) {
        (4, year) => Some(year),
        (2, year @ 69..) => Some(1900 + year),
        (2, year) => Some(2000 + year),
        _ => None,
    }
}
