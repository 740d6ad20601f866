//! The quick test that nearly every sound value passes. One that fails it is judged in full.

use super::data_type::{are_digits, is_exact_timestamp, is_float};
use super::{DataType, FieldDefinition};

#[derive(Clone, Copy, Debug)]
pub(super) enum Glance {
    Text,
    Digits,
    Number,
    Timestamp,
    /// A bit for each listed value that is one ASCII character.
    Listed([u64; 2]),
    /// A rare type, or a field that holds data or counts a group.
    None,
}

impl Glance {
    pub fn at(field: &FieldDefinition) -> Self {
        let characters = field.values.iter().fold(0u128, |bits, listed| match listed.value.as_bytes() {
            &[character] => bits | 1 << character,
            _ => bits,
        });
        match field.data_type {
            DataType::Data | DataType::XmlData => Self::None,
            _ if field.is_closed => Self::Listed([characters as u64, (characters >> 64) as u64]),
            DataType::String => Self::Text,
            DataType::Length | DataType::SeqNum | DataType::Int => Self::Digits,
            DataType::Qty | DataType::Price => Self::Number,
            DataType::UtcTimestamp => Self::Timestamp,
            _ => Self::None,
        }
    }

    /// The value is not empty.
    #[inline(always)]
    pub fn passes(&self, value: &[u8]) -> bool {
        match (self, value) {
            (Self::Text, _) => true,
            (Self::Digits, _) => are_digits(value),
            (Self::Number, _) => is_float(value),
            (Self::Timestamp, _) => is_exact_timestamp(value),
            (Self::Listed(bits), &[byte @ 0..128]) => bits[usize::from(byte / 64)] >> (byte % 64) & 1 == 1,
            _ => false,
        }
    }
}
