//! Reading fields by tag, from a whole message or from one entry of a repeating group.

use crate::value::digits;
use crate::{FromFix, RejectReason, Violation, quoted};

/// Where a field lies: its tag starts at `head`, and its value is `start..end`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub tag: u32,
    pub head: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    #[inline]
    pub fn value(self, bytes: &[u8]) -> &[u8] {
        &bytes[self.start as usize..self.end as usize]
    }

    #[inline]
    pub fn field(self, bytes: &[u8]) -> Field<'_> {
        Field {
            tag: self.tag,
            value: self.value(bytes),
            bytes: &bytes[self.head as usize..=self.end as usize],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field<'a> {
    pub tag: u32,
    pub value: &'a [u8],
    /// The field as it was sent, with its tag and its delimiter.
    pub bytes: &'a [u8],
}

impl<'a> Field<'a> {
    /// Stands for a number that cannot be a tag.
    pub const INVALID_TAG: u32 = 0;

    /// The tag as it was sent.
    pub fn tag_text(&self) -> &'a [u8] {
        &self.bytes[..(self.bytes.len() - self.value.len()).saturating_sub(b"=\x01".len())]
    }
}

/// A run of fields. A tag that occurs more than once gives its first value.
pub trait Fields<'a> {
    fn scope(&self) -> Entry<'a, '_>;

    #[inline]
    fn get(&self, tag: u32) -> Option<&'a [u8]> {
        let scope = self.scope();
        scope.spans.iter().find(|span| span.tag == tag).map(|span| span.value(scope.bytes))
    }

    #[inline(always)]
    fn has(&self, tag: u32) -> bool {
        self.get(tag).is_some()
    }

    /// Whether a Boolean field is present and true.
    #[inline(always)]
    fn flag(&self, tag: u32) -> bool {
        matches!(self.get(tag), Some(b"Y"))
    }

    #[inline(always)]
    fn optional<T: FromFix<'a>>(&self, tag: u32) -> Result<Option<T>, Violation> {
        let Some(value) = self.get(tag) else { return Ok(None) };
        T::from_fix(value).map(Some).ok_or_else(|| unreadable(tag, value, T::REASON, T::EXPECTED))
    }

    #[inline]
    fn required<T: FromFix<'a>>(&self, tag: u32) -> Result<T, Violation> {
        self.optional(tag)?.ok_or_else(|| Violation::missing(tag))
    }

    /// The entries of the repeating group that this tag counts; none if it is absent.
    ///
    /// Only a dictionary knows where the last entry ends, so here it runs on to the end of the enclosing
    /// fields. Its own tags are found all the same.
    #[inline]
    fn group(&self, count_tag: u32) -> Group<'a, '_> {
        let Entry { bytes, spans } = self.scope();
        let count = self.get(count_tag).and_then(digits).unwrap_or(0);
        let start = (count > 0).then(|| spans.iter().position(|span| span.tag == count_tag)).flatten();
        Group { rest: Entry { bytes, spans: start.map_or(&[], |index| &spans[index + 1..]) }, count }
    }
}

#[cold]
fn unreadable(tag: u32, value: &[u8], reason: RejectReason, expected: &str) -> Violation {
    match value {
        [] => Violation::new(RejectReason::TagWithoutValue, tag, ""),
        _ => Violation::new(reason, tag, format_args!("is {}, not {expected}", quoted(value))),
    }
}

/// One entry of a repeating group.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a, 'm> {
    pub(crate) bytes: &'a [u8],
    pub(crate) spans: &'m [Span],
}

impl<'a, 'm> Entry<'a, 'm> {
    pub fn iter(
        self,
    ) -> impl DoubleEndedIterator<Item = Field<'a>> + ExactSizeIterator + Clone + use<'a, 'm> {
        self.spans.iter().map(move |span| span.field(self.bytes))
    }
}

impl<'a> Fields<'a> for Entry<'a, '_> {
    #[inline]
    fn scope(&self) -> Entry<'a, '_> {
        *self
    }
}

/// The entries of a repeating group, each starting with the tag that starts the first.
#[derive(Clone, Debug)]
pub struct Group<'a, 'm> {
    rest: Entry<'a, 'm>,
    count: u64,
}

impl<'a, 'm> Iterator for Group<'a, 'm> {
    type Item = Entry<'a, 'm>;

    fn next(&mut self) -> Option<Self::Item> {
        self.count = self.count.checked_sub(1)?;
        let (first, others) = self.rest.spans.split_first()?;
        let length = 1 + others.iter().take_while(|span| span.tag != first.tag).count();
        let (spans, rest) = self.rest.spans.split_at(length);
        self.rest.spans = rest;
        Some(Entry { bytes: self.rest.bytes, spans })
    }
}
