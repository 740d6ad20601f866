//! Dates and times as FIX spells them: `20260507`, `21:35:21.405` and `20260507-21:35:21.405`.

use serde::{Deserialize, Serialize};
use xchg_units::{Date, Timestamp, digits};

use crate::{FromFix, ToFix, Version};

const NANOS_PER_SECOND: i64 = 1_000_000_000;
const NANOS_PER_DAY: i64 = 86_400 * NANOS_PER_SECOND;
const NANO_PLACES: usize = 9;
const PICO_PLACES: usize = 12;
const DATE_BYTES: usize = b"YYYYMMDD".len();

/// How many places of a second are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Precision {
    Seconds = 0,
    #[default]
    Millis = 3,
    Micros = 6,
    Nanos = 9,
}

impl Precision {
    /// Fractions of a second came with FIX 4.2, and older engines reject them.
    pub fn in_version(self, version: Version) -> Self {
        if version < Version::Fix42 { Self::Seconds } else { self }
    }
}

/// A UTCTimestamp to a chosen precision. A bare [`Timestamp`] is written in milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp(pub Timestamp, pub Precision);

/// An instant's time of day, as a UTCTimeOnly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeOnly(pub Timestamp, pub Precision);

/// For each place, the number that starts there and is two digits long; or `None` unless `text` has a digit wherever
/// `shape` has a zero, and agrees with it elsewhere. Every message has two times or more, so all eight are done at once.
#[inline(always)]
fn pairs_of_digits(text: &[u8; 8], shape: &[u8; 8]) -> Option<[u8; 8]> {
    let digits = u64::from_le_bytes(*text) ^ u64::from_le_bytes(*shape);
    let room_below_16 = u64::from_le_bytes(shape.map(|byte| if byte == b'0' { 6 } else { 15 }));
    let fits = (digits | digits.wrapping_add(room_below_16)) & u64::from_le_bytes([0xf0; 8]) == 0;
    fits.then(|| (digits * 10 + (digits >> 8)).to_le_bytes())
}

/// Nanoseconds since midnight. A leap second runs into the next minute, and picoseconds are dropped.
#[inline(always)]
pub(crate) fn time_of_day_ns(value: &[u8]) -> Option<i64> {
    let (whole, fraction) = value.split_first_chunk()?;
    let [hour, _, _, minute, _, _, second, _] = pairs_of_digits(whole, b"00:00:00")?;
    let is_leap_second = second == 60 && minute == 59;
    if hour > 23 || minute > 59 || (second > 59 && !is_leap_second) {
        return None;
    }
    let seconds = (i64::from(hour) * 60 + i64::from(minute)) * 60 + i64::from(second);
    let nanos = match fraction {
        [] => 0,
        // Milliseconds are what nearly everybody sends.
        &[b'.', hundreds @ b'0'..=b'9', tens @ b'0'..=b'9', units @ b'0'..=b'9'] => {
            [hundreds, tens, units].iter().fold(0, |millis, digit| millis * 10 + i64::from(digit - b'0'))
                * 1_000_000
        }
        [b'.', places @ ..] if (1..=PICO_PLACES).contains(&places.len()) => {
            places.iter().all(u8::is_ascii_digit).then_some(())?;
            let digit = |place| places.get(place).map_or(0, |&digit: &u8| i64::from(digit - b'0'));
            (0..NANO_PLACES).fold(0, |nanos, place| nanos * 10 + digit(place))
        }
        _ => return None,
    };
    Some(seconds * NANOS_PER_SECOND + nanos)
}

/// Where only its soundness is asked, inlining leaves out the arithmetic.
#[inline(always)]
pub(crate) fn date_and_time_ns(value: &[u8]) -> Option<(Date, i64)> {
    let (date, [b'-', time @ ..]) = value.split_at_checked(DATE_BYTES)? else { return None };
    Some((Date::from_fix(date)?, time_of_day_ns(time)?))
}

impl FromFix<'_> for Date {
    const EXPECTED: &'static str = "a date as YYYYMMDD";

    #[inline(always)]
    fn from_fix(value: &[u8]) -> Option<Self> {
        let [century, _, year, _, month, _, day, _] = pairs_of_digits(value.try_into().ok()?, b"00000000")?;
        Date::new(i16::from(century) * 100 + i16::from(year), month as i8, day as i8)
    }
}

impl FromFix<'_> for Timestamp {
    const EXPECTED: &'static str = "a time as YYYYMMDD-HH:MM:SS, with or without a fraction";

    /// Years that a `Timestamp` cannot hold, such as the 9999 that stands for never, give its nearest end.
    #[inline]
    fn from_fix(value: &[u8]) -> Option<Self> {
        let (date, time_ns) = date_and_time_ns(value)?;
        Some(Timestamp::from_nanos(date.midnight().as_nanos().saturating_add(time_ns)))
    }
}

impl ToFix for Date {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        let (year, month, day) = self.year_month_day();
        let year = u32::from(year.unsigned_abs());
        out.extend_from_slice(&digits::eight(year * 10_000 + month as u32 * 100 + day as u32));
    }
}

impl ToFix for TimeOnly {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        let since_midnight = self.0.as_nanos().rem_euclid(NANOS_PER_DAY);
        let (seconds, nanos) =
            ((since_midnight / NANOS_PER_SECOND) as u32, (since_midnight % NANOS_PER_SECOND) as u32);
        let mut text = digits::eight(seconds / 3600 * 1_000_000 + seconds / 60 % 60 * 1000 + seconds % 60);
        (text[2], text[5]) = (b':', b':');
        out.extend_from_slice(&text);
        if self.1 != Precision::Seconds {
            digits::append_first(out, digits::fraction(nanos), ".".len() + self.1 as usize);
        }
    }
}

impl ToFix for Stamp {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        self.0.date().write(out);
        out.push(b'-');
        TimeOnly(self.0, self.1).write(out);
    }
}

impl ToFix for Timestamp {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        Stamp(*self, Precision::Millis).write(out);
    }
}
