//! Writing fields, and the envelope of BeginString, BodyLength and CheckSum around them.

use xchg_units::digits;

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

    #[inline(always)]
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

    #[inline(always)]
    fn tag(&mut self, tag: u32) {
        match LABELS.get(tag as usize) {
            Some(&(label, length)) => digits::append_first(self.out, label, length.into()),
            None => self.long_tag(tag),
        }
    }

    #[inline(never)]
    fn long_tag(&mut self, tag: u32) {
        tag.write(self.out);
        self.out.push(b'=');
    }
}

/// Each tag of up to three digits with its equals sign, and how many bytes that makes.
static LABELS: [([u8; 4], u8); 1000] = {
    let (mut labels, mut tag) = ([([0; 4], 0); 1000], 0);
    while tag < labels.len() {
        let [hundreds, tens, units] = three_digits(tag);
        labels[tag] = match tag {
            0..10 => ([units, b'=', 0, 0], 2),
            10..100 => ([tens, units, b'=', 0], 3),
            _ => ([hundreds, tens, units, b'='], 4),
        };
        tag += 1;
    }
    labels
};

const fn three_digits(number: usize) -> [u8; 3] {
    [b'0' + (number / 100) as u8, b'0' + (number / 10 % 10) as u8, b'0' + (number % 10) as u8]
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
    match out.len() - body_start {
        length @ 100..1000 => out[place].copy_from_slice(&three_digits(length)),
        length => _ = out.splice(place, itoa::Buffer::new().format(length).bytes()),
    }
    let [hundreds, tens, units] = three_digits(checksum(&out[start..]).into());
    out.extend_from_slice(&[b'1', b'0', b'=', hundreds, tens, units, SOH]);
}

/// The sum of the bytes, modulo 256.
#[inline]
pub fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}
