//! Values in serde: as people write them in settings and commands, and as bare numbers in snapshots.

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use serde::de::{self, Visitor};

/// Implements both directions for a newtype that has `Display` and `FromStr`.
macro_rules! written {
    ($type:ident as $inner:ty, $expected:literal, $from_integer:expr) => {
        impl serde::Serialize for $type {
            #[inline]
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if serializer.is_human_readable() {
                    serializer.collect_str(self)
                } else {
                    { self.0 }.serialize(serializer)
                }
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                if deserializer.is_human_readable() {
                    deserializer.deserialize_any($crate::written::Written::new($expected, $from_integer))
                } else {
                    <$inner>::deserialize(deserializer).map(Self)
                }
            }
        }
    };
}
pub(crate) use written;

/// Accepts a string in the type's own spelling, or an integer through `from_integer`.
pub(crate) struct Written<T> {
    expected: &'static str,
    from_integer: fn(i64) -> Option<T>,
    value: PhantomData<T>,
}

impl<T> Written<T> {
    pub(crate) fn new(expected: &'static str, from_integer: fn(i64) -> Option<T>) -> Self {
        Self { expected, from_integer, value: PhantomData }
    }
}

impl<T: FromStr<Err: fmt::Display>> Visitor<'_> for Written<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.expected)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(|error| E::custom(format_args!("{text:?} {error}")))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        (self.from_integer)(number).ok_or_else(|| E::invalid_value(de::Unexpected::Signed(number), &self))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<T, E> {
        match i64::try_from(number) {
            Ok(number) => self.visit_i64(number),
            Err(_) => Err(E::invalid_value(de::Unexpected::Unsigned(number), &self)),
        }
    }
}
