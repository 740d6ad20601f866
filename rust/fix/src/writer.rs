//! Writing fields, and the envelope of BeginString, BodyLength and CheckSum around them.

use crate::{SOH, ToFix, tag};

/// Appends fields to a buffer. Whatever the values hold, the result is well formed.
pub struct Writer<'a> {
    out: &'a mut Vec<u8>,
}

impl<'a> Writer<'a> {
    #[inline]
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out }
    }

    /// FIX has no empty values, so an empty one writes nothing.
    #[inline]
    pub fn field(&mut self, tag: u32, value: impl ToFix) -> &mut Self {
        let head = self.out.len();
        self.tag(tag);
        let start = self.out.len();
        value.write(self.out);
        if self.out.len() == start {
            self.out.truncate(head);
        } else {
            self.out.push(SOH);
        }
        self
    }

    #[inline]
    pub fn optional(&mut self, tag: u32, value: Option<impl ToFix>) -> &mut Self {
        match value {
            Some(value) => self.field(tag, value),
            None => self,
        }
    }

    /// A data field, which may hold any byte, behind the field that gives its length.
    pub fn data(&mut self, length_tag: u32, data_tag: u32, data: &[u8]) -> &mut Self {
        if !data.is_empty() {
            self.field(length_tag, data.len()).tag(data_tag);
            self.raw(data).raw(&[SOH]);
        }
        self
    }

    /// Fields that are already encoded, each with its delimiter.
    #[inline]
    pub fn raw(&mut self, fields: &[u8]) -> &mut Self {
        self.out.extend_from_slice(fields);
        self
    }

    /// With a constant tag, this folds into one store.
    #[inline(always)]
    fn tag(&mut self, tag: u32) {
        let digit = |place: u32| b'0' + (tag / place % 10) as u8;
        match tag {
            0..10 => self.out.extend_from_slice(&[digit(1), b'=']),
            10..100 => self.out.extend_from_slice(&[digit(10), digit(1), b'=']),
            100..1000 => self.out.extend_from_slice(&[digit(100), digit(10), digit(1), b'=']),
            _ => {
                tag.write(self.out);
                self.out.push(b'=');
            }
        }
    }
}

/// Appends a whole message. `fields` writes all that lies between BodyLength and CheckSum, MsgType first.
#[inline]
pub fn envelope(out: &mut Vec<u8>, begin_string: &[u8], fields: impl FnOnce(&mut Writer)) {
    // Most bodies have a length of three digits. The others are moved once it is known.
    const USUAL_LENGTH: &[u8] = b"000";
    let start = out.len();
    Writer::new(out).field(tag::BEGIN_STRING, begin_string).raw(b"9=").raw(USUAL_LENGTH).raw(&[SOH]);
    let body_start = out.len();
    fields(&mut Writer::new(out));
    let place = body_start - 1 - USUAL_LENGTH.len()..body_start - 1;
    let mut digits = itoa::Buffer::new();
    let length = digits.format(out.len() - body_start).as_bytes();
    if length.len() == USUAL_LENGTH.len() {
        out[place].copy_from_slice(length);
    } else {
        out.splice(place, length.iter().copied());
    }
    let sum = checksum(&out[start..]);
    out.extend_from_slice(&[b'1', b'0', b'=', b'0' + sum / 100, b'0' + sum / 10 % 10, b'0' + sum % 10, SOH]);
}

/// The sum of the bytes, modulo 256.
#[inline]
pub fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}
