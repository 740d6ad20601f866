//! Sums of price times quantity.

use std::fmt;
use std::ops::{Add, AddAssign, Sub, SubAssign};

use ethnum::I256;
use serde::{Deserialize, Serialize, Serializer};

use crate::decimal::{Decimal, SCALE};

/// An exact sum of products of two [`Decimal`]s, from which an average price is rounded once, not fill by fill.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
pub struct Notional([u64; 4]);

impl Notional {
    pub const ZERO: Self = Self([0; 4]);

    #[inline]
    pub fn of(price: Decimal, quantity: Decimal) -> Self {
        let (price, quantity) = (price.billionths(), quantity.billionths());
        Self::narrow(match (i64::try_from(price), i64::try_from(quantity)) {
            (Ok(price), Ok(quantity)) => I256::new(i128::from(price) * i128::from(quantity)),
            _ => I256::new(price) * I256::new(quantity),
        })
    }

    /// The price that `quantity` averaged, to nine places with a half going away from zero; zero for no quantity.
    #[inline]
    pub fn average(self, quantity: Decimal) -> Decimal {
        if !quantity.is_positive() {
            return Decimal::ZERO;
        }
        let (sum, quantity) = (self.wide(), I256::new(quantity.billionths()));
        Decimal::saturating((sum.abs() + (quantity >> 1)) / quantity * sum.signum())
    }

    /// The sum itself, rounded as [`average`](Self::average) rounds.
    pub fn amount(self) -> Decimal {
        self.average(Decimal::ONE)
    }

    /// Whether its size, whatever its sign, is more than `limit`.
    pub fn exceeds(self, limit: Decimal) -> bool {
        self.wide().abs() > I256::new(limit.billionths()) * SCALE
    }

    fn wide(self) -> I256 {
        let word = |high: u64, low: u64| (u128::from(high) << 64 | u128::from(low)) as i128;
        I256::from_words(word(self.0[3], self.0[2]), word(self.0[1], self.0[0]))
    }

    fn narrow(wide: I256) -> Self {
        let (high, low) = wide.into_words();
        Self([low as u64, (low >> 64) as u64, high as u64, (high >> 64) as u64])
    }
}

impl Add for Notional {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::narrow(self.wide() + other.wide())
    }
}

impl Sub for Notional {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::narrow(self.wide() - other.wide())
    }
}

impl AddAssign for Notional {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Notional {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// A snapshot holds every bit. What is made for people, and never read back, holds the amount.
impl Serialize for Notional {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            self.amount().serialize(serializer)
        } else {
            self.0.serialize(serializer)
        }
    }
}

impl fmt::Display for Notional {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.amount().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_average_is_rounded_once() {
        let sum = Notional::of(10.into(), 1.into()) + Notional::of(11.into(), 2.into());
        assert_eq!(sum.average(3.into()).to_string(), "10.666666667");
        assert_eq!((Notional::ZERO - sum).average(3.into()).to_string(), "-10.666666667");
        assert_eq!(sum.average(Decimal::ZERO), Decimal::ZERO);
    }

    #[test]
    fn the_largest_price_and_quantity_lose_nothing() {
        assert_eq!(Notional::of(Decimal::MAX, Decimal::MAX).average(Decimal::MAX), Decimal::MAX);
        assert_eq!(Notional::of(Decimal::MIN, Decimal::MAX).average(Decimal::MAX), Decimal::MIN);
    }
}
