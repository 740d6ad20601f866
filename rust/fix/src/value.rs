//! Values as FIX spells them.

use std::fmt;
use std::io::Write;

use xchg_units::{Decimal, Text};

use crate::{RejectReason, SOH};

/// A type that a field's value can be read as.
pub trait FromFix<'a>: Sized {
    /// What the value should have been, to end the sentence "Price is 'x', not …".
    const EXPECTED: &'static str;
    const REASON: RejectReason = RejectReason::IncorrectDataFormat;

    fn from_fix(value: &'a [u8]) -> Option<Self>;
}

/// A type that can be a field's value.
pub trait ToFix {
    /// Appends the value, which never holds SOH.
    fn write(&self, out: &mut Vec<u8>);
}

/// Declares an enum of a field's values that is read and written by name.
///
/// ```text
/// values! { pub enum Side { Buy = b"1", Sell = b"2" } }
/// ```
#[macro_export]
macro_rules! values {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident { $($(#[$variant_attribute:meta])* $variant:ident = $value:literal),+ $(,)? }
    )+) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $name { $($(#[$variant_attribute])* $variant),+ }

        impl $name {
            pub const fn as_bytes(self) -> &'static [u8] {
                match self { $(Self::$variant => $value),+ }
            }
        }

        impl $crate::FromFix<'_> for $name {
            const EXPECTED: &'static str = "a supported value";
            const REASON: $crate::RejectReason = $crate::RejectReason::ValueIncorrect;

            #[inline]
            fn from_fix(value: &[u8]) -> Option<Self> {
                match value {
                    $($value => Some(Self::$variant),)+
                    _ => match $crate::unpadded(value) {
                        unpadded if unpadded.len() < value.len() => Self::from_fix(unpadded),
                        _ => None,
                    },
                }
            }
        }

        impl $crate::ToFix for $name {
            #[inline]
            fn write(&self, out: &mut Vec<u8>) {
                match self.as_bytes() {
                    &[byte] => out.push(byte),
                    bytes => out.extend_from_slice(bytes),
                }
            }
        }
    )+};
}

/// One or more digits, with any number of leading zeros.
#[inline]
pub(crate) fn digits(text: &[u8]) -> Option<u64> {
    const DIGITS_THAT_ALWAYS_FIT: usize = 19;
    text.first()?;
    if text.len() <= DIGITS_THAT_ALWAYS_FIT {
        return text
            .iter()
            .try_fold(0, |number, byte| byte.is_ascii_digit().then(|| number * 10 + u64::from(byte - b'0')));
    }
    text.iter().try_fold(0u64, |number, byte| {
        let digit = byte.wrapping_sub(b'0');
        (digit < 10).then_some(())?;
        number.checked_mul(10)?.checked_add(digit.into())
    })
}

/// A whole number without its leading zeros. Anything else is left as it is.
pub fn unpadded(value: &[u8]) -> &[u8] {
    let zeros = value.iter().take(value.len().saturating_sub(1)).take_while(|&&byte| byte == b'0').count();
    if value.iter().all(u8::is_ascii_digit) { &value[zeros..] } else { value }
}

macro_rules! unsigned {
    ($($type:ty),+) => {$(
        impl FromFix<'_> for $type {
            const EXPECTED: &'static str = "a whole number from 0 up, of a size that fits";

            #[inline]
            fn from_fix(value: &[u8]) -> Option<Self> {
                digits(value)?.try_into().ok()
            }
        }
    )+};
}

macro_rules! signed {
    ($($type:ty),+) => {$(
        impl FromFix<'_> for $type {
            const EXPECTED: &'static str = "a whole number of a size that fits";

            #[inline]
            fn from_fix(value: &[u8]) -> Option<Self> {
                match value {
                    [b'-', rest @ ..] => (-i128::from(digits(rest)?)).try_into().ok(),
                    _ => digits(value)?.try_into().ok(),
                }
            }
        }
    )+};
}

// There is no `u8`: `b'1'` would be written as 49.
macro_rules! written_as_integer {
    ($($type:ty),+) => {$(
        impl ToFix for $type {
            #[inline]
            fn write(&self, out: &mut Vec<u8>) {
                let number = *self as i128;
                if number < 0 {
                    out.push(b'-');
                }
                xchg_units::digits::write(number.unsigned_abs() as u64, out);
            }
        }
    )+};
}

unsigned!(u16, u32, u64, usize);
signed!(i32, i64);
written_as_integer!(u16, u32, u64, usize, i32, i64);

impl<'a> FromFix<'a> for &'a [u8] {
    const EXPECTED: &'static str = "a value";

    #[inline]
    fn from_fix(value: &'a [u8]) -> Option<Self> {
        (!value.is_empty()).then_some(value)
    }
}

impl<'a> FromFix<'a> for &'a str {
    const EXPECTED: &'static str = "text in ASCII or UTF-8";

    fn from_fix(value: &'a [u8]) -> Option<Self> {
        std::str::from_utf8(FromFix::from_fix(value)?).ok()
    }
}

impl FromFix<'_> for Text {
    const EXPECTED: &'static str = "a value";

    #[inline]
    fn from_fix(value: &[u8]) -> Option<Self> {
        FromFix::from_fix(value).map(Text::new)
    }
}

impl FromFix<'_> for bool {
    const EXPECTED: &'static str = "Y or N";

    #[inline]
    fn from_fix(value: &[u8]) -> Option<Self> {
        match value {
            b"Y" => Some(true),
            b"N" => Some(false),
            _ => None,
        }
    }
}

impl FromFix<'_> for Decimal {
    const EXPECTED: &'static str = "a number with at most 18 digits before the point and 9 after";

    #[inline]
    fn from_fix(value: &[u8]) -> Option<Self> {
        Decimal::parse(value).ok()
    }
}

/// Text stays one field, whoever wrote it.
#[inline]
fn harmless(byte: u8) -> u8 {
    if byte == SOH { b' ' } else { byte }
}

impl ToFix for [u8] {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        match self {
            &[byte] => out.push(harmless(byte)),
            _ => out.extend(self.iter().copied().map(harmless)),
        }
    }
}

impl<const BYTES: usize> ToFix for [u8; BYTES] {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.map(harmless));
    }
}

macro_rules! written_as_bytes {
    ($($type:ty),+) => {$(
        impl ToFix for $type {
            #[inline]
            fn write(&self, out: &mut Vec<u8>) {
                ToFix::write(AsRef::<[u8]>::as_ref(self), out);
            }
        }
    )+};
}

written_as_bytes!(str, String, Text, Vec<u8>);

impl ToFix for char {
    fn write(&self, out: &mut Vec<u8>) {
        self.encode_utf8(&mut [0; 4]).write(out);
    }
}

impl ToFix for fmt::Arguments<'_> {
    fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.write_fmt(*self).expect("a vector grows");
        out[start..].iter_mut().for_each(|byte| *byte = harmless(*byte));
    }
}

impl ToFix for bool {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        out.push(if *self { b'Y' } else { b'N' });
    }
}

impl ToFix for Decimal {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        Decimal::write(*self, out);
    }
}

impl<T: ToFix + ?Sized> ToFix for &T {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        T::write(self, out);
    }
}
