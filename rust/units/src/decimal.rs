//! Exact prices and quantities.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};
use std::str::FromStr;

use ethnum::I256;

use crate::digits;
use crate::written::written;

/// Billionths in one.
pub(crate) const SCALE: i128 = 1_000_000_000;

/// A number with nine places after the point.
///
/// Parsing admits 18 digits before the point and the representation holds 29, so no sum of parsed values that
/// fits in memory can overflow.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(Rust, packed(8))] // An i128's own alignment would pad every order that holds one.
pub struct Decimal(i128);

/// Why some text is not a [`Decimal`]. It reads as the rest of a sentence that starts with the value's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecimalError {
    #[error("is not a decimal number")]
    Malformed,
    #[error("has more than {} digits before the point", Decimal::DIGITS_MAX)]
    TooLarge,
    #[error("has more than {} digits after the point", Decimal::PLACES)]
    TooPrecise,
}

impl Decimal {
    pub const PLACES: u32 = 9;
    pub const DIGITS_MAX: u32 = 18;
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(SCALE);
    /// The smallest step between two values.
    pub const EPSILON: Self = Self(1);
    /// The largest value that parses.
    pub const MAX: Self = Self(10_i128.pow(Self::DIGITS_MAX + Self::PLACES) - 1);
    pub const MIN: Self = Self(-Self::MAX.0);

    /// `digits` with the point `places` from the right: `new(1050, 2)` is 10.50.
    pub const fn new(digits: i64, places: u32) -> Self {
        Self(digits as i128 * 10_i128.pow(Self::PLACES - places))
    }

    pub const fn from_billionths(billionths: i128) -> Self {
        Self(billionths)
    }

    pub const fn billionths(self) -> i128 {
        self.0
    }

    /// Reads an optional minus, digits and an optional point. Zeros may pad either end.
    #[inline]
    pub fn parse(text: &[u8]) -> Result<Self, DecimalError> {
        let unsigned = text.strip_prefix(b"-").unwrap_or(text);
        let (whole, fraction) = match unsigned.iter().position(|byte| !byte.is_ascii_digit()) {
            Some(point) if unsigned[point] == b'.' => (&unsigned[..point], &unsigned[point + 1..]),
            Some(_) => return Err(DecimalError::Malformed),
            None => (unsigned, &[][..]),
        };
        if whole.len() + fraction.len() == 0 || !fraction.iter().all(u8::is_ascii_digit) {
            return Err(DecimalError::Malformed);
        }
        let (padding, whole) = whole.split_at(whole.len().saturating_sub(Self::DIGITS_MAX as usize));
        if padding.iter().any(|&digit| digit != b'0') {
            return Err(DecimalError::TooLarge);
        }
        let (fraction, padding) = fraction.split_at(fraction.len().min(Self::PLACES as usize));
        if padding.iter().any(|&digit| digit != b'0') {
            return Err(DecimalError::TooPrecise);
        }
        let value = |digits: &[u8]| digits.iter().fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0'));
        let billionths = value(fraction) * BILLIONTHS_IN_PLACE[fraction.len()];
        let magnitude = i128::from(value(whole)) * SCALE + i128::from(billionths);
        Ok(Self(if unsigned.len() < text.len() { -magnitude } else { magnitude }))
    }

    /// Appends the shortest exact spelling: no exponent and no trailing zero.
    #[inline]
    pub fn write(self, out: &mut Vec<u8>) {
        if self.is_zero() {
            return out.push(b'0');
        }
        if self.is_negative() {
            out.push(b'-');
        }
        let magnitude = self.billionths().unsigned_abs();
        // Dividing a u128 is a library call; nearly every value fits a u64.
        let fraction = if let Ok(small) = u64::try_from(magnitude) {
            digits::write(small / SCALE as u64, out);
            (small % SCALE as u64) as u32
        } else {
            digits::write_long(magnitude / SCALE as u128, out);
            (magnitude % SCALE as u128) as u32
        };
        if fraction != 0 {
            digits::write_fraction(fraction, out);
        }
    }

    pub const fn is_zero(self) -> bool {
        self.0 == 0
    }

    pub const fn is_positive(self) -> bool {
        self.0 > 0
    }

    pub const fn is_negative(self) -> bool {
        self.0 < 0
    }

    pub const fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// How many digits after the point it needs.
    pub fn places(self) -> u32 {
        BILLIONTHS_IN_PLACE.iter().take_while(|&&unit| self.0 % i128::from(unit) != 0).count() as u32
    }

    /// The value as an integer, if it is one.
    pub fn to_integer(self) -> Option<i64> {
        self.is_multiple_of(Self::ONE).then(|| i64::try_from(self.0 / SCALE).ok()).flatten()
    }

    /// Only zero is a multiple of zero.
    #[inline]
    pub fn is_multiple_of(self, step: Self) -> bool {
        let (value, step) = (self.billionths().unsigned_abs(), step.billionths().unsigned_abs());
        match (u64::try_from(value), u64::try_from(step)) {
            (Ok(value), Ok(step)) => value.is_multiple_of(step),
            _ => value.is_multiple_of(step),
        }
    }

    /// The nearest multiple of `step` at or below. A step of zero leaves the value alone.
    #[inline]
    pub fn floor_to(self, step: Self) -> Self {
        let excess = match (i64::try_from(self.0), i64::try_from(step.0)) {
            (Ok(value), Ok(step)) => value.checked_rem_euclid(step).map(i128::from),
            _ => self.billionths().checked_rem_euclid(step.0),
        };
        Self(self.0 - excess.unwrap_or(0))
    }

    /// The nearest multiple of `step` at or above. A step of zero leaves the value alone.
    pub fn ceil_to(self, step: Self) -> Self {
        -(-self).floor_to(step)
    }

    /// `self × numerator ÷ denominator`, cut towards zero and kept within [`MIN`](Self::MIN) and
    /// [`MAX`](Self::MAX). A denominator of zero gives zero.
    pub fn scaled(self, numerator: Self, denominator: Self) -> Self {
        let product = I256::new(self.0) * I256::new(numerator.0);
        Self::saturating(product.checked_div(I256::new(denominator.0)).unwrap_or(I256::ZERO))
    }

    pub(crate) fn saturating(billionths: I256) -> Self {
        Self(billionths.clamp(I256::new(Self::MIN.0), I256::new(Self::MAX.0)).as_i128())
    }
}

const BILLIONTHS_IN_PLACE: [u64; 10] =
    [1_000_000_000, 100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1_000, 100, 10, 1];

impl From<i64> for Decimal {
    fn from(integer: i64) -> Self {
        Self::new(integer, 0)
    }
}

impl Add for Decimal {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Decimal {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Decimal {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<i64> for Decimal {
    type Output = Self;

    fn mul(self, times: i64) -> Self {
        Self::saturating(I256::new(self.0) * I256::from(times))
    }
}

impl AddAssign for Decimal {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Decimal {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Decimal {
    fn sum<I: Iterator<Item = Self>>(values: I) -> Self {
        values.fold(Self::ZERO, Add::add)
    }
}

impl FromStr for Decimal {
    type Err = DecimalError;

    fn from_str(text: &str) -> Result<Self, DecimalError> {
        Self::parse(text.as_bytes())
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = Vec::new();
        self.write(&mut text);
        f.pad(&String::from_utf8_lossy(&text))
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

written!(Decimal as i128, "a decimal number such as \"10.50\"", |integer| {
    Some(Decimal::from(integer)).filter(|value| value.abs() <= Decimal::MAX)
});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    fn decimal(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn padding_and_a_bare_point_change_nothing() {
        for (text, shortest) in [
            ("00023.23", "23.23"),
            ("23.", "23"),
            ("23.0000000000000", "23"),
            (".5", "0.5"),
            ("-0", "0"),
            ("-0.000000001", "-0.000000001"),
            ("0000000000000000000001", "1"),
            ("999999999999999999.999999999", "999999999999999999.999999999"),
        ] {
            assert_eq!(decimal(text).to_string(), shortest);
        }
    }

    #[test]
    fn what_cannot_be_held_is_refused_and_never_rounded() {
        assert_eq!("0.0000000001".parse::<Decimal>(), Err(DecimalError::TooPrecise));
        assert_eq!("1000000000000000000".parse::<Decimal>(), Err(DecimalError::TooLarge));
        for text in ["", "-", ".", "+1", "1e3", "1.2.3", "1,000", " 1", "--1"] {
            assert_eq!(text.parse::<Decimal>(), Err(DecimalError::Malformed), "{text:?}");
        }
    }

    #[test]
    fn writing_and_parsing_are_inverse() {
        let mut random = Random::new(1);
        for _ in 0..10_000 {
            let wide = (i128::from(random.next_u64() as i64) << 24) + i128::from(random.below(1 << 24));
            let value = Decimal::from_billionths(wide >> random.below(88));
            assert_eq!(decimal(&value.to_string()), value);
        }
    }

    #[test]
    fn rounding_to_a_step_goes_the_same_way_below_zero() {
        let tick = decimal("0.05");
        assert_eq!(decimal("1.03").floor_to(tick), decimal("1"));
        assert_eq!(decimal("1.03").ceil_to(tick), decimal("1.05"));
        assert_eq!(decimal("-1.03").floor_to(tick), decimal("-1.05"));
        assert_eq!(decimal("-1.03").ceil_to(tick), decimal("-1"));
        assert!(decimal("-1.05").is_multiple_of(tick) && !decimal("1.03").is_multiple_of(tick));
    }
}
