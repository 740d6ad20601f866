//! A message whose fields have been found but not copied.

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
        Self::parse_with(bytes, tag::data_after)
    }

    /// Finds the fields of a part of a message, such as a body.
    pub fn parse_fields(bytes: &'a [u8]) -> Result<Self, Garbled> {
        let mut message = Self::empty(bytes);
        message.scan(read_tag, tag::data_after)?;
        Ok(message)
    }

    #[inline]
    pub(crate) fn parse_with(
        bytes: &'a [u8],
        data_after: impl Fn(u32) -> Option<u32>,
    ) -> Result<Self, Garbled> {
        let mut message = Self::empty(bytes);
        message.scan(read_tag, data_after)?;
        let tag_at = |index: usize| message.spans.get(index).map(|span| span.tag);
        match (tag_at(0), tag_at(1), tag_at(MSG_TYPE_INDEX)) {
            (Some(tag::BEGIN_STRING), Some(tag::BODY_LENGTH), Some(tag::MSG_TYPE)) => Ok(message),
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
        let mut position = 0;
        let mut announced_data = None;
        while position < bytes.len() {
            let (tag, start) = read_tag(bytes, position).ok_or(Garbled::Field)?;
            let end = match announced_data {
                Some((data_tag, length)) if data_tag == tag => data_end(bytes, start, length),
                _ => delimiter(bytes, start),
            };
            let end = end.ok_or(Garbled::Field)?;
            announced_data = data_after(tag).map(|data_tag| (data_tag, &bytes[start..end]));
            self.spans.push(Span { tag, head: position as u32, start: start as u32, end: end as u32 });
            let first = &mut self.first[usize::from(tag as u8)];
            if *first == 0 {
                *first = self.spans.len().min(u8::MAX.into()) as u8;
            }
            position = end + 1;
        }
        Ok(())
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

    /// The index of the first field with this tag.
    #[inline]
    pub(crate) fn position(&self, tag: u32) -> Option<usize> {
        let from = usize::from(self.first[usize::from(tag as u8)]).checked_sub(1)?;
        self.spans[from..].iter().position(|span| span.tag == tag).map(|offset| from + offset)
    }
}

impl<'a> Fields<'a> for Message<'a> {
    #[inline]
    fn scope(&self) -> Entry<'a, '_> {
        Entry { bytes: self.bytes, spans: &self.spans }
    }

    #[inline]
    fn get(&self, tag: u32) -> Option<&'a [u8]> {
        self.position(tag).map(|index| self.spans[index].value(self.bytes))
    }
}

impl std::fmt::Debug for Message<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(self.bytes).replace(char::from(SOH), "|"))
    }
}

/// The tag at `head`, and where its value starts.
#[inline]
fn read_tag(bytes: &[u8], head: usize) -> Option<(u32, usize)> {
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

/// A data field with a wrong length is read like any other, and left for validation to reject.
fn data_end(bytes: &[u8], start: usize, length: &[u8]) -> Option<usize> {
    let end = digits(length).and_then(|length| start.checked_add(usize::try_from(length).ok()?));
    // The last delimiter of a whole message ends its CheckSum, which no data field may swallow.
    let limit = bytes.len() - usize::from(bytes.starts_with(b"8="));
    end.filter(|&end| end < limit && bytes[end] == SOH).or_else(|| delimiter(bytes, start))
}

/// The next SOH. Values are too short to repay a call to `memchr`, so this looks at a word at a time.
#[inline]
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
