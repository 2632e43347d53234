//! Calendar dates.

use std::fmt;

use crate::error::{Error, Result, check};

/// The days from 0001-01-01 to 1970-01-01.
const UNIX_EPOCH: i64 = 719_162;
const LAST_YEAR: i32 = 9999;

/// A day of the Gregorian calendar, in the years 1 to 9999. It prints as `2019-09-13`.
///
/// # Examples
///
/// ```
/// use affine_vol::prelude::*;
///
/// let date = Date::new(2019, 9, 13)?;
/// assert_eq!(date.to_string(), "2019-09-13");
/// assert_eq!(Date::from_unix_days(date.unix_days())?, date);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    year: i32,
    month: u32,
    day: u32,
}

impl Date {
    /// The date with this year, month (from 1) and day (from 1).
    ///
    /// # Errors
    ///
    /// If the calendar has no such day, or the year is outside 1 to 9999.
    pub fn new(year: i32, month: u32, day: u32) -> Result<Self> {
        check::between("year", year.into(), 1.0, LAST_YEAR.into())?;
        check::between("month", month.into(), 1.0, 12.0)?;
        let last = days_in_month(year, month);
        if !(1..=last).contains(&day) {
            let allowed = format!("in [1, {last}] for {year:04}-{month:02}");
            return Err(Error::parameter("day", day.into(), allowed));
        }
        Ok(Self { year, month, day })
    }

    /// The date this many days after 1970-01-01, which is how R counts.
    ///
    /// # Errors
    ///
    /// If the date is outside the years 1 to 9999.
    pub fn from_unix_days(days: i64) -> Result<Self> {
        let (first, last) = (new_year(1), new_year(LAST_YEAR + 1) - 1);
        check::between("days", days as f64, first as f64, last as f64)?;
        // No year is longer than 366 days, so this starts at or before the right year.
        let mut year = 1 + ((days - first) / 366) as i32;
        while new_year(year + 1) <= days {
            year += 1;
        }
        let (mut month, mut day) = (1, (days - new_year(year)) as u32 + 1);
        while day > days_in_month(year, month) {
            day -= days_in_month(year, month);
            month += 1;
        }
        Ok(Self { year, month, day })
    }

    /// The days since 1970-01-01; negative before it.
    pub fn unix_days(self) -> i64 {
        new_year(self.year) + i64::from(self.days_since_new_year())
    }

    /// The year.
    pub fn year(self) -> i32 {
        self.year
    }

    /// The month, from 1 to 12.
    pub fn month(self) -> u32 {
        self.month
    }

    /// The day of the month, from 1.
    pub fn day(self) -> u32 {
        self.day
    }

    /// The year plus the fraction of it gone when this day starts: a coordinate for a time axis.
    pub fn decimal_year(self) -> f64 {
        let length = new_year(self.year + 1) - new_year(self.year);
        f64::from(self.year) + f64::from(self.days_since_new_year()) / length as f64
    }

    fn days_since_new_year(self) -> u32 {
        (1..self.month).map(|month| days_in_month(self.year, month)).sum::<u32>() + self.day - 1
    }
}

/// The first of January, in days since 1970-01-01.
fn new_year(year: i32) -> i64 {
    let past = i64::from(year) - 1;
    365 * past + past / 4 - past / 100 + past / 400 - UNIX_EPOCH
}

fn days_in_month(year: i32, month: u32) -> u32 {
    match month {
        2 if new_year(year + 1) - new_year(year) == 366 => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:04}-{:02}-{:02}", self.year, self.month, self.day))
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
