//! The few MessagePack values that records are made of.

use rmp::{Marker, decode, encode};
use xchg_exchange::ConnectionId;

/// Appends MessagePack. Writing to a `Vec` cannot fail, so the results are let go. The shortest forms,
/// of which every record has ten, are written in place.
pub(crate) struct Packer<'a>(pub(crate) &'a mut Vec<u8>);

impl Packer<'_> {
    #[inline(always)]
    pub(crate) fn array(&mut self, length: usize) -> &mut Self {
        match length {
            0..16 => self.0.push(Marker::FixArray(length as u8).to_u8()),
            _ => _ = encode::write_array_len(self.0, length as u32),
        }
        self
    }

    #[inline(always)]
    pub(crate) fn unsigned(&mut self, number: u64) -> &mut Self {
        match number {
            0..128 => self.0.push(Marker::FixPos(number as u8).to_u8()),
            _ => _ = encode::write_uint(self.0, number),
        }
        self
    }

    #[inline]
    pub(crate) fn signed(&mut self, number: i64) -> &mut Self {
        let _ = encode::write_sint(self.0, number);
        self
    }

    #[inline]
    pub(crate) fn optional(&mut self, number: Option<u64>) -> &mut Self {
        if let Some(number) = number {
            return self.unsigned(number);
        }
        let _ = encode::write_nil(self.0);
        self
    }

    pub(crate) fn flag(&mut self, flag: bool) -> &mut Self {
        let _ = encode::write_bool(self.0, flag);
        self
    }

    #[inline]
    pub(crate) fn text(&mut self, text: &str) -> &mut Self {
        let _ = encode::write_str(self.0, text);
        self
    }

    #[inline]
    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        match u8::try_from(bytes.len()) {
            Ok(length) => self.0.extend_from_slice(&[Marker::Bin8.to_u8(), length]),
            Err(_) => _ = encode::write_bin_len(self.0, bytes.len() as u32),
        }
        self.0.extend_from_slice(bytes);
        self
    }
}

/// Takes MessagePack values off the front of a payload.
pub(crate) struct Unpacker<'a>(pub(crate) &'a [u8]);

impl<'a> Unpacker<'a> {
    #[inline]
    pub(crate) fn array(&mut self) -> Result<u32, &'static str> {
        decode::read_array_len(&mut self.0).map_err(|_| "an array was expected")
    }

    #[inline]
    pub(crate) fn unsigned<T: TryFrom<u64>>(&mut self) -> Result<T, &'static str> {
        let number: u64 = decode::read_int(&mut self.0).map_err(|_| "a number was expected")?;
        number.try_into().map_err(|_| "a number is too large")
    }

    #[inline]
    pub(crate) fn signed(&mut self) -> Result<i64, &'static str> {
        decode::read_int(&mut self.0).map_err(|_| "a time was expected")
    }

    #[inline]
    pub(crate) fn optional<T: TryFrom<u64>>(&mut self) -> Result<Option<T>, &'static str> {
        let Some(rest) = self.0.strip_prefix(&[Marker::Null.to_u8()]) else {
            return self.unsigned().map(Some);
        };
        self.0 = rest;
        Ok(None)
    }

    #[inline]
    pub(crate) fn connection(&mut self) -> Result<ConnectionId, &'static str> {
        self.unsigned().map(ConnectionId)
    }

    pub(crate) fn flag(&mut self) -> Result<bool, &'static str> {
        decode::read_bool(&mut self.0).map_err(|_| "true or false was expected")
    }

    #[inline]
    pub(crate) fn text(&mut self) -> Result<&'a [u8], &'static str> {
        decode::read_str_len(&mut self.0).ok().and_then(|length| self.take(length)).ok_or("text was expected")
    }

    #[inline]
    pub(crate) fn bytes(&mut self) -> Result<&'a [u8], &'static str> {
        decode::read_bin_len(&mut self.0)
            .ok()
            .and_then(|length| self.take(length))
            .ok_or("bytes were expected")
    }

    pub(crate) fn one_of<T: Copy>(&mut self, table: &[(T, &str)]) -> Result<T, &'static str> {
        let text = self.text()?;
        table
            .iter()
            .find(|(_, name)| name.as_bytes() == text)
            .map(|&(value, _)| value)
            .ok_or("a word is unknown")
    }

    #[inline]
    fn take(&mut self, length: u32) -> Option<&'a [u8]> {
        self.0.split_off(..length as usize)
    }
}
