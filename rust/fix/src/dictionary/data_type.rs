//! The data types of FIX and their lexical rules.

use xchg_units::Date;

use crate::FromFix;
use crate::time::{date_and_time_ns, time_of_day_ns};
use crate::value::digits;

macro_rules! data_types {
    ($($variant:ident $name:literal $expected:expr,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum DataType { $($variant),+ }

        impl DataType {
            const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name that the standard gives it.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            /// What a value looks like, to end the sentence "Price is 'x', not …".
            pub(super) fn expected(self) -> &'static str {
                match self { $(Self::$variant => $expected),+ }
            }
        }
    };
}

const WHOLE_SECONDS_BYTES: usize = b"YYYYMMDD-HH:MM:SS".len();
const COUNT: &str = "a whole number from 0 up";
const NUMBER: &str = "a number of digits with an optional minus and point";

data_types! {
    Int "int" "a whole number",
    Length "Length" COUNT,
    NumInGroup "NumInGroup" COUNT,
    SeqNum "SeqNum" COUNT,
    TagNum "TagNum" "a tag, which has no leading zero",
    DayOfMonth "DayOfMonth" "a day from 1 to 31",
    Float "float" NUMBER,
    Qty "Qty" NUMBER,
    Price "Price" NUMBER,
    PriceOffset "PriceOffset" NUMBER,
    Amt "Amt" NUMBER,
    Percentage "Percentage" NUMBER,
    Char "char" "one character",
    Boolean "Boolean" "Y or N",
    String "String" "text",
    MultipleCharValue "MultipleCharValue" "characters with one space between each two",
    MultipleStringValue "MultipleStringValue" "values with one space between each two",
    Country "Country" "a country code of two letters",
    Currency "Currency" "a currency code of three letters",
    Exchange "Exchange" "a market's code",
    Language "Language" "a language code of two letters",
    MonthYear "MonthYear" "a month as YYYYMM, YYYYMMDD or YYYYMMwN",
    UtcTimestamp "UTCTimestamp" "a time as YYYYMMDD-HH:MM:SS, with no fraction or one of 3, 6 or 9 digits",
    UtcTimeOnly "UTCTimeOnly" "a time as HH:MM:SS, with no fraction or one of 3, 6 or 9 digits",
    UtcDateOnly "UTCDateOnly" Date::EXPECTED,
    LocalMktDate "LocalMktDate" Date::EXPECTED,
    TzTimeOnly "TZTimeOnly" "a time as HH:MM[:SS], then Z or an offset",
    TzTimestamp "TZTimestamp" "a time as YYYYMMDD-HH:MM[:SS], then Z or an offset",
    Data "data" "data",
    XmlData "XMLData" "data",
}

/// What older versions and QuickFIX call some of the types.
const OTHER_NAMES: [(&str, DataType); 6] = [
    ("MultipleValueString", DataType::MultipleStringValue),
    ("UTCDate", DataType::UtcDateOnly),
    ("Date", DataType::UtcDateOnly),
    ("Time", DataType::UtcTimestamp),
    ("month-year", DataType::MonthYear),
    ("Quantity", DataType::Qty),
];

impl DataType {
    /// Letter case makes no difference.
    pub fn from_name(name: &str) -> Option<Self> {
        let mut names = Self::ALL.iter().map(|&data_type| (data_type.name(), data_type)).chain(OTHER_NAMES);
        names.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, data_type)| data_type)
    }

    pub fn is_integer(self) -> bool {
        use DataType::*;
        matches!(self, Int | Length | NumInGroup | SeqNum | TagNum | DayOfMonth)
    }

    pub fn is_decimal(self) -> bool {
        use DataType::*;
        matches!(self, Float | Qty | Price | PriceOffset | Amt | Percentage)
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::UtcTimestamp | Self::UtcTimeOnly | Self::TzTimestamp | Self::TzTimeOnly)
    }

    pub fn is_data(self) -> bool {
        matches!(self, Self::Data | Self::XmlData)
    }

    /// Whether a value is a list with spaces between its items.
    pub fn is_multiple(self) -> bool {
        matches!(self, Self::MultipleCharValue | Self::MultipleStringValue)
    }

    /// Whether the value, which is not empty, can be read as this type.
    #[inline]
    pub(super) fn admits(self, value: &[u8]) -> bool {
        use DataType::*;
        match self {
            String | Country | Currency | Exchange | Language | Data | XmlData => true,
            Int => are_digits(value.strip_prefix(b"-").unwrap_or(value)),
            Length | NumInGroup | SeqNum => are_digits(value),
            TagNum => are_digits(value) && !value.starts_with(b"0"),
            DayOfMonth => matches!(digits(value), Some(1..=31)),
            Float | Qty | Price | PriceOffset | Amt | Percentage => is_float(value),
            Char => value.len() == 1,
            Boolean => bool::from_fix(value).is_some(),
            MultipleCharValue => items(value).all(|item| item.len() == 1),
            MultipleStringValue => items(value).all(|item| !item.is_empty()),
            MonthYear => is_month_year(value),
            UtcTimestamp => is_timestamp(value),
            UtcTimeOnly => time_of_day_ns(value).is_some(),
            UtcDateOnly | LocalMktDate => Date::from_fix(value).is_some(),
            TzTimeOnly => is_zoned_time(value),
            TzTimestamp => matches!(
                value.split_at_checked(b"YYYYMMDD".len()),
                Some((date, [b'-', time @ ..])) if Date::from_fix(date).is_some() && is_zoned_time(time)
            ),
        }
    }

    /// Whether a value that the type admits also keeps the rules that engines commonly bend.
    #[inline]
    pub(super) fn is_exact(self, value: &[u8]) -> bool {
        let are_letters = |count| value.len() == count && value.iter().all(u8::is_ascii_alphabetic);
        match self {
            Self::Currency => are_letters(3),
            Self::Country | Self::Language => are_letters(2),
            Self::UtcTimestamp | Self::UtcTimeOnly => {
                value.iter().rev().position(|&byte| byte == b'.').is_none_or(|places| places % 3 == 0)
            }
            _ => true,
        }
    }
}

/// The items of a multiple value.
pub(super) fn items(value: &[u8]) -> impl Iterator<Item = &[u8]> {
    value.split(|&byte| byte == b' ')
}

#[inline]
pub(super) fn are_digits(value: &[u8]) -> bool {
    !value.is_empty() && value.iter().all(u8::is_ascii_digit)
}

#[inline]
pub(super) fn is_float(value: &[u8]) -> bool {
    let unsigned = value.strip_prefix(b"-").unwrap_or(value);
    let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match &unsigned[whole..] {
        [] | [b'.'] => whole > 0,
        [b'.', fraction @ ..] => are_digits(fraction),
        _ => false,
    }
}

/// With no fraction, or one of 3, 6, 9 or 12 digits.
#[inline]
pub(super) fn is_exact_timestamp(value: &[u8]) -> bool {
    (value.len().is_multiple_of(3) || value.len() == WHOLE_SECONDS_BYTES) && is_timestamp(value)
}

#[inline(never)]
fn is_timestamp(value: &[u8]) -> bool {
    date_and_time_ns(value).is_some()
}

fn is_month_year(value: &[u8]) -> bool {
    match value.split_at_checked(b"YYYYMM".len()) {
        Some((month, [] | [b'w', b'1'..=b'5'])) => Date::from_fix(&[month, b"01"].concat()).is_some(),
        _ => Date::from_fix(value).is_some(),
    }
}

fn is_zoned_time(value: &[u8]) -> bool {
    let is_time = |time: &[u8], omitted: &[u8]| time_of_day_ns(&[time, omitted].concat()).is_some();
    let (time, zone) =
        value.split_at(value.iter().position(|byte| b"Z+-".contains(byte)).unwrap_or(value.len()));
    let is_zone = match zone {
        [] | [b'Z'] => true,
        [b'+' | b'-', offset @ ..] => is_time(offset, b":00") || is_time(offset, b":00:00"),
        _ => false,
    };
    is_zone && (is_time(time, b"") || is_time(time, b":00"))
}
