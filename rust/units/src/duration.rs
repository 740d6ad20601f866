//! Lengths of time.

use std::fmt;
use std::ops::{Add, Mul, Sub};
use std::str::FromStr;

use crate::Decimal;
use crate::written::written;

/// A length of time in nanoseconds, written as `250ms`, `30s`, `1.5h` or `1h30m`. Its arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration(i64);

/// Each unit with its spellings, the one that is printed first.
const UNITS: [(Duration, &[&str]); 7] = [
    (Duration::from_days(1), &["d", "day", "days"]),
    (Duration::from_secs(3600), &["h", "hr", "hour", "hours"]),
    (Duration::from_secs(60), &["m", "min", "mins", "minute", "minutes"]),
    (Duration::from_secs(1), &["s", "sec", "secs", "second", "seconds"]),
    (Duration::from_millis(1), &["ms"]),
    (Duration::from_nanos(1000), &["us", "µs"]),
    (Duration::from_nanos(1), &["ns"]),
];

impl Duration {
    pub const ZERO: Self = Self(0);

    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    pub const fn from_millis(millis: i64) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    pub const fn from_secs(secs: i64) -> Self {
        Self(secs.saturating_mul(1_000_000_000))
    }

    pub const fn from_days(days: i64) -> Self {
        Self::from_secs(days.saturating_mul(86_400))
    }

    pub const fn as_nanos(self) -> i64 {
        self.0
    }

    pub const fn as_secs(self) -> i64 {
        self.0 / 1_000_000_000
    }

    pub const fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    fn parse(text: &str) -> Option<Self> {
        let is_numeric = |letter: char| letter.is_ascii_digit() || letter == '.';
        let (mut rest, mut total) = (text.trim(), None);
        while !rest.is_empty() {
            let (count, tail) = rest.split_at(rest.find(|letter| !is_numeric(letter))?);
            let (name, tail) = tail.split_at(tail.find(is_numeric).unwrap_or(tail.len()));
            let names_it = |known: &&str| known.eq_ignore_ascii_case(name.trim());
            let (unit, _) = UNITS.iter().find(|(_, names)| names.iter().any(names_it))?;
            let nanos = count.parse::<Decimal>().ok()?.billionths().checked_mul(unit.0.into())?;
            let nanos = Decimal::from_billionths(nanos).to_integer()?;
            total = Some(nanos.checked_add(total.unwrap_or(0))?);
            rest = tail;
        }
        total.map(Self)
    }
}

impl Add for Duration {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Duration {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<i64> for Duration {
    type Output = Self;

    fn mul(self, times: i64) -> Self {
        Self(self.0.saturating_mul(times))
    }
}

impl FromStr for Duration {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text).ok_or("is not a length of time such as 250ms, 30s, 5m or 1h30m")
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0.signum() {
            0 => return f.write_str("0s"),
            -1 => f.write_str("-")?,
            _ => {}
        }
        let mut rest = self.abs().0;
        for (unit, names) in UNITS {
            if rest >= unit.0 {
                write!(f, "{}{}", rest / unit.0, names[0])?;
                rest %= unit.0;
            }
        }
        Ok(())
    }
}

// A bare number has no unit, so only zero is unambiguous.
written!(Duration as i64, "a length of time such as \"30s\"", |number| (number == 0)
    .then_some(Duration::ZERO));

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_combine_and_may_be_spelt_out() {
        for text in ["90m", "1h30m", "1.5h", "1 Hour 30 min", "5400000ms"] {
            assert_eq!(text.parse(), Ok(Duration::from_secs(5400)), "{text}");
        }
        assert_eq!(Duration::from_millis(90_500).to_string(), "1m30s500ms");
    }

    #[test]
    fn a_length_needs_a_count_and_a_unit_and_must_fit() {
        for text in ["", "30", "s", "-5s", "5 weeks", "0.1ns", "99999999999d"] {
            assert!(text.parse::<Duration>().is_err(), "{text}");
        }
    }
}
