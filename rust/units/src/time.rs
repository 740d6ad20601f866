//! Instants and calendar dates.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use jiff::civil;
use serde::{Deserialize, Deserializer, Serialize};

use crate::Duration;
use crate::written::{Written, written};

const NANOS_IN_DAY: i64 = Duration::from_days(1).as_nanos();
const DAYS_IN_4_YEARS: i32 = 1461;
const DAYS_IN_400_YEARS: i32 = 146_097;
/// From the 1st of March of the year 0 to 1970, and from there to the end of four-digit years.
const DAYS_FROM_YEAR_0: i32 = 719_468;
const DAYS_TO_YEAR_10000: i32 = 2_932_897;

/// An instant, in nanoseconds since 1970 began in UTC. Its arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Timestamp(i64);

impl Timestamp {
    pub const MAX: Self = Self(i64::MAX);

    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    pub const fn as_nanos(self) -> i64 {
        self.0
    }

    /// Its date in UTC.
    pub const fn date(self) -> Date {
        Date(self.0.div_euclid(NANOS_IN_DAY) as i32)
    }

    /// How long after midnight in UTC it is.
    pub const fn time_of_day(self) -> Duration {
        Duration::from_nanos(self.0.rem_euclid(NANOS_IN_DAY))
    }
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, length: Duration) -> Self {
        Self(self.0.saturating_add(length.as_nanos()))
    }
}

impl Sub<Duration> for Timestamp {
    type Output = Self;

    fn sub(self, length: Duration) -> Self {
        Self(self.0.saturating_sub(length.as_nanos()))
    }
}

impl Sub for Timestamp {
    type Output = Duration;

    fn sub(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }
}

impl FromStr for Timestamp {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let instant = text.parse::<jiff::Timestamp>().or_else(|_| format!("{text}Z").parse()).ok();
        let nanos = instant.and_then(|instant| i64::try_from(instant.as_nanosecond()).ok());
        nanos.map(Self).ok_or("is not a time such as 2026-03-02T09:30:00Z")
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        jiff::Timestamp::from_nanosecond(self.0.into()).map_err(|_| fmt::Error)?.fmt(f)
    }
}

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if !deserializer.is_human_readable() {
            return i64::deserialize(deserializer).map(Self);
        }
        let expected = "a time such as \"2026-03-02T09:30:00Z\"";
        deserializer.deserialize_any(Written::new(expected, |nanos| Some(Self(nanos))))
    }
}

/// A day of the calendar, in no time zone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(i32);

impl Date {
    /// `None` if the calendar has no such day.
    #[inline(always)]
    pub fn new(year: i16, month: i8, day: i8) -> Option<Self> {
        let days_in_month = match month {
            2 => 28 + i8::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        let exists =
            (-9999..=9999).contains(&year) && (1..=12).contains(&month) && (1..=days_in_month).contains(&day);
        exists.then(|| Self::counted(year, month, day))
    }

    /// Every message has a date or two, so this and its inverse are plain arithmetic. Years that start in March put
    /// the leap day last, and then the months' lengths follow a line of 153 days in 5.
    #[inline]
    pub fn year_month_day(self) -> (i16, i8, i8) {
        let days = self.0.clamp(-DAYS_FROM_YEAR_0, DAYS_TO_YEAR_10000 - 1) + DAYS_FROM_YEAR_0;
        let (century, day_of_century) =
            ((4 * days + 3) / DAYS_IN_400_YEARS, (4 * days + 3) % DAYS_IN_400_YEARS / 4);
        let (year, day_of_year) =
            ((4 * day_of_century + 3) / DAYS_IN_4_YEARS, (4 * day_of_century + 3) % DAYS_IN_4_YEARS / 4);
        let month = (5 * day_of_year + 2) / 153;
        let day = day_of_year - (153 * month + 2) / 5 + 1;
        ((100 * century + year + month / 10) as i16, ((month + 2) % 12 + 1) as i8, day as i8)
    }

    /// Monday is 0 and Sunday is 6.
    pub const fn weekday(self) -> u8 {
        const THURSDAY: i64 = 3;
        (self.0 as i64 + THURSDAY).rem_euclid(7) as u8
    }

    pub const fn plus_days(self, days: i32) -> Self {
        Self(self.0.saturating_add(days))
    }

    /// The instant at which it begins in UTC.
    pub const fn midnight(self) -> Timestamp {
        Timestamp((self.0 as i64).saturating_mul(NANOS_IN_DAY))
    }

    fn from_civil(date: civil::Date) -> Self {
        Self::counted(date.year(), date.month(), date.day())
    }

    #[inline]
    fn counted(year: i16, month: i8, day: i8) -> Self {
        let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
        let (year, day_of_year) = (i32::from(year), (153 * i32::from(month) + 2) / 5 + i32::from(day) - 1);
        let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
        Self(365 * year + leap_days + day_of_year - DAYS_FROM_YEAR_0)
    }
}

impl FromStr for Date {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self::from_civil).map_err(|_| "is not a date such as 2026-03-02")
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (year, month, day) = self.year_month_day();
        write!(f, "{year:04}-{month:02}-{day:02}")
    }
}

written!(Date as i32, "a date such as \"2026-03-02\"", |digits| digits.to_string().parse().ok());

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_exists_just_when_jiff_says_so() {
        for year in [-10_000, -9999, 0, 1900, 2000, 2024, 2026, 9999, 10_000] {
            for (month, day) in (0..=13).flat_map(|month| (0..=32).map(move |day| (month, day))) {
                assert_eq!(Date::new(year, month, day).is_some(), civil::Date::new(year, month, day).is_ok());
            }
        }
    }

    #[test]
    fn the_billionth_second_fell_on_a_sunday_in_2001() {
        let instant = Timestamp::default() + Duration::from_secs(1_000_000_000);
        assert_eq!(instant.to_string(), "2001-09-09T01:46:40Z");
        assert_eq!("2001-09-09 01:46:40".parse(), Ok(instant));
        assert_eq!("2001-09-09T11:46:40+10:00".parse(), Ok(instant));
        assert_eq!(instant.date().year_month_day(), (2001, 9, 9));
        assert_eq!(instant.date().weekday(), 6);
        assert_eq!(instant.date().midnight() + instant.time_of_day(), instant);
    }

    #[test]
    fn the_arithmetic_agrees_with_a_calendar_library_through_a_whole_cycle() {
        let days = civil::date(1900, 1, 1).series(jiff::Span::new().days(1)).take(DAYS_IN_400_YEARS as usize);
        for (date, count) in days.zip(-25_567..) {
            assert_eq!(Date::from_civil(date), Date(count));
            assert_eq!(Date(count).year_month_day(), (date.year(), date.month(), date.day()));
        }
    }

    #[test]
    fn only_leap_years_have_a_29th_of_february() {
        assert_eq!(Date::new(2024, 2, 29).map(|date| date.plus_days(1)), "20240301".parse().ok());
        assert_eq!(Date::new(2100, 2, 29), None);
    }
}
