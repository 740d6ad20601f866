//! A message whose fields have been found but not copied.

use std::ops::Range;

use smallvec::SmallVec;

use crate::fields::{Entry, Field, Fields, Span};
use crate::value::digits;
use crate::{Garbled, SOH, tag};

/// More fields than this go to the heap. An order or a report has fewer.
const FIELDS_INLINE: usize = 40;
const TAG_DIGITS_MAX: usize = 9;
const MSG_TYPE_INDEX: usize = 2;

#[derive(Clone)]
pub struct Message<'a> {
    bytes: &'a [u8],
    spans: SmallVec<[Span; FIELDS_INLINE]>,
    /// By a tag's low byte: one more than the index from which to look for it, or zero if it is absent.
    first: [u8; 256],
}

impl<'a> Message<'a> {
    /// Finds the fields of a whole message. BodyLength and CheckSum are the [`crate::Framer`]'s to check.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Garbled> {
        let mut message = Self::default();
        message.read(bytes, tag::data_after)?;
        Ok(message)
    }

    /// Finds the fields of a part of a message, such as a body.
    pub fn parse_fields(bytes: &'a [u8]) -> Result<Self, Garbled> {
        let mut message = Self::empty(bytes);
        message.scan(read_tag, tag::data_after)?;
        Ok(message)
    }

    /// Becomes the whole message in `bytes`.
    pub(crate) fn read(
        &mut self,
        bytes: &'a [u8],
        data_after: impl Fn(u32) -> Option<u32>,
    ) -> Result<(), Garbled> {
        if !self.spans.is_empty() {
            *self = Self::default();
        }
        self.bytes = bytes;
        self.scan(read_tag, data_after)?;
        let tag_at = |index: usize| self.spans.get(index).map(|span| span.tag);
        match (tag_at(0), tag_at(1), tag_at(MSG_TYPE_INDEX)) {
            (Some(tag::BEGIN_STRING), Some(tag::BODY_LENGTH), Some(tag::MSG_TYPE)) => Ok(()),
            (Some(tag::BEGIN_STRING), Some(tag::BODY_LENGTH), _) => Err(Garbled::NoMsgType),
            (Some(tag::BEGIN_STRING), ..) => Err(Garbled::NoBodyLength),
            _ => Err(Garbled::Noise),
        }
    }

    /// Takes any bytes. What follows the last delimiter is left out.
    pub(crate) fn salvage(bytes: &'a [u8], data_after: impl Fn(u32) -> Option<u32>) -> Self {
        let mut message = Self::empty(bytes);
        let read_any = |bytes: &[u8], head| read_tag(bytes, head).or(Some((Field::INVALID_TAG, head)));
        _ = message.scan(read_any, data_after);
        message
    }

    #[inline]
    fn empty(bytes: &'a [u8]) -> Self {
        Self { bytes, spans: SmallVec::new(), first: [0; 256] }
    }

    #[inline]
    fn scan(
        &mut self,
        read_tag: impl Fn(&[u8], usize) -> Option<(u32, usize)>,
        data_after: impl Fn(u32) -> Option<u32>,
    ) -> Result<(), Garbled> {
        let bytes = self.bytes;
        u32::try_from(bytes.len()).map_err(|_| Garbled::TooLong)?;
        let mut head = 0;
        while head < bytes.len() {
            let (tag, start) = read_tag(bytes, head).ok_or(Garbled::Field)?;
            head = self.add(tag, head, start..delimiter(bytes, start).ok_or(Garbled::Field)?);
            if let Some(data_tag) = data_after(tag) {
                head = self.add_data(data_tag, head).unwrap_or(head);
            }
        }
        Ok(())
    }

    /// Gives the place of the next field.
    #[inline(always)]
    fn add(&mut self, tag: u32, head: usize, value: Range<usize>) -> usize {
        let first = &mut self.first[usize::from(tag as u8)];
        if *first == 0 {
            *first = (self.spans.len() + 1).min(u8::MAX.into()) as u8;
        }
        self.spans.push(Span { tag, head: head as u32, start: value.start as u32, end: value.end as u32 });
        value.end + 1
    }

    /// A data field follows its length. With a wrong one it is read like any other, and left for validation to reject.
    #[cold]
    fn add_data(&mut self, data_tag: u32, head: usize) -> Option<usize> {
        let (bytes, length) = (self.bytes, self.spans.last()?.value(self.bytes));
        let (_, start) = read_tag(bytes, head).filter(|&(tag, _)| tag == data_tag)?;
        let end = start.checked_add(usize::try_from(digits(length)?).ok()?)?;
        // The last delimiter of a whole message ends its CheckSum, which no data field may swallow.
        let limit = bytes.len() - usize::from(bytes.starts_with(b"8="));
        (end < limit && bytes[end] == SOH).then(|| self.add(data_tag, head, start..end))
    }

    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    #[inline]
    pub fn begin_string(&self) -> &'a [u8] {
        self.get(tag::BEGIN_STRING).unwrap_or_default()
    }

    #[inline]
    pub fn msg_type(&self) -> &'a [u8] {
        self.get(tag::MSG_TYPE).unwrap_or_default()
    }

    /// Every field, in the order sent.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Field<'a>> + ExactSizeIterator + Clone + '_ {
        self.scope().iter()
    }

    /// The fields whose tags are wanted, in the order sent.
    #[inline]
    pub fn select(&self, is_wanted: impl Fn(u32) -> bool) -> impl Iterator<Item = Field<'a>> {
        self.spans.iter().filter(move |span| is_wanted(span.tag)).map(|span| span.field(self.bytes))
    }

    /// The index of the first field with this tag.
    #[inline]
    pub(crate) fn position(&self, tag: u32) -> Option<usize> {
        let from = self.earliest(tag)?;
        self.spans[from..].iter().position(|span| span.tag == tag).map(|offset| from + offset)
    }

    /// Most of the tags that a venue asks for are absent, and this one look says so.
    #[inline(always)]
    fn earliest(&self, tag: u32) -> Option<usize> {
        usize::from(self.first[usize::from(tag as u8)]).checked_sub(1)
    }

    #[inline(never)]
    fn value_from(&self, from: usize, tag: u32) -> Option<&'a [u8]> {
        let span = self.spans.get(from..)?.iter().find(|span| span.tag == tag)?;
        self.bytes.get(span.start as usize..span.end as usize)
    }
}

impl Default for Message<'_> {
    #[inline]
    fn default() -> Self {
        Self::empty(&[])
    }
}

impl<'a> Fields<'a> for Message<'a> {
    #[inline]
    fn scope(&self) -> Entry<'a, '_> {
        Entry { bytes: self.bytes, spans: &self.spans }
    }

    #[inline(always)]
    fn get(&self, tag: u32) -> Option<&'a [u8]> {
        self.value_from(self.earliest(tag)?, tag)
    }
}

impl std::fmt::Debug for Message<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(self.bytes).replace(char::from(SOH), "|"))
    }
}

/// The tag at `head`, and where its value starts.
#[inline(always)]
fn read_tag(bytes: &[u8], head: usize) -> Option<(u32, usize)> {
    match bytes.get(head..head + 3) {
        Some(&[tens @ b'1'..=b'9', units @ b'0'..=b'9', b'=']) => {
            Some((u32::from(tens - b'0') * 10 + u32::from(units - b'0'), head + 3))
        }
        Some(&[units @ b'1'..=b'9', b'=', _]) => Some((u32::from(units - b'0'), head + 2)),
        _ => read_long_tag(bytes, head),
    }
}

#[inline(never)]
fn read_long_tag(bytes: &[u8], head: usize) -> Option<(u32, usize)> {
    let mut tag = 0u32;
    let mut position = head;
    while let digit @ 0..=9 = bytes.get(position)?.wrapping_sub(b'0') {
        tag = tag.wrapping_mul(10).wrapping_add(digit.into());
        position += 1;
    }
    if bytes[position] == b'=' && bytes[head] != b'0' && (1..=TAG_DIGITS_MAX).contains(&(position - head)) {
        return Some((tag, position + 1));
    }
    read_invalid_tag(bytes, head)
}

/// A number that is no tag (negative, zero-padded or huge) earns a Reject; anything else is garbled.
#[cold]
fn read_invalid_tag(bytes: &[u8], head: usize) -> Option<(u32, usize)> {
    let start = head + usize::from(bytes[head] == b'-');
    let end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    (end > start && bytes.get(end) == Some(&b'=')).then_some((Field::INVALID_TAG, end + 1))
}

/// The next SOH. Values are too short to repay a call to `memchr`, so this looks at a word at a time.
#[inline(always)]
fn delimiter(bytes: &[u8], mut position: usize) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    while let Some(word) = bytes[position..].first_chunk() {
        let zero_at_soh = u64::from_le_bytes(*word) ^ (ONES * u64::from(SOH));
        let found = zero_at_soh.wrapping_sub(ONES) & !zero_at_soh & (ONES << 7);
        if found != 0 {
            return Some(position + found.trailing_zeros() as usize / 8);
        }
        position += word.len();
    }
    bytes[position..].iter().position(|&byte| byte == SOH).map(|offset| position + offset)
}
