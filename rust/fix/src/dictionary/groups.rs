//! Lifting a repeating group out of one message, to be repeated in another.

use std::borrow::Cow;

use super::layout::{Layout, Level};
use super::{Dictionary, Direction};
use crate::fields::Span;
use crate::{Fields, Message};

impl Dictionary {
    /// A group with its count. A tolerant session takes an entry's fields in any order and their next reader may
    /// not, so they are put in the dictionary's.
    pub fn group_bytes<'a>(&self, message: &Message<'a>, count_tag: u32) -> Option<Cow<'a, [u8]>> {
        let (count, rest) = message.scope().spans[message.position(count_tag)?..].split_first()?;
        let layout = self.layout(message.msg_type(), Direction::Both)?;
        let entry = layout.top.entry_counted_by(count_tag)?;
        let (spans, bytes) = (&rest[..extent(layout, entry, rest)], message.bytes());
        if is_plainly_in_order(entry, spans) {
            return Some(bytes[count.head as usize..=spans.last().unwrap_or(count).end as usize].into());
        }
        let mut arranged = count.field(bytes).bytes.to_vec();
        arrange(entry, spans, &mut |span| arranged.extend_from_slice(span.field(bytes).bytes));
        Some(arranged.into())
    }
}

/// How many of these fields the entries take. As in validation, a tag that the message lacks does not end them.
fn extent(layout: &Layout, entry: &Level, spans: &[Span]) -> usize {
    let (mut taken, mut next) = (0, 0);
    while let Some(span) = spans.get(next) {
        next += 1;
        match entry.find(span.tag).map(|place| &entry.slots[place]) {
            Some(slot) => {
                next += slot.group.as_ref().map_or(0, |inner| extent(layout, inner, &spans[next..]));
                taken = next;
            }
            None if layout.holds(span.tag) => break,
            None => {}
        }
    }
    taken
}

fn is_plainly_in_order(entry: &Level, spans: &[Span]) -> bool {
    let next_place = |last, span: &Span| entry.find(span.tag).filter(|&place| place == 0 || place > last);
    spans.iter().try_fold(0, next_place).is_some()
}

/// A member of an entry takes along whatever follows it and is no member: its own entries, or unknown tags.
fn arrange(entry: &Level, spans: &[Span], write: &mut dyn FnMut(&Span)) {
    for one in spans.chunk_by(|_, next| entry.find(next.tag) != Some(0)) {
        let mut members: Vec<_> = one.chunk_by(|_, next| entry.find(next.tag).is_none()).collect();
        members.sort_by_key(|member| entry.find(member[0].tag));
        for member in members {
            write(&member[0]);
            match entry.find(member[0].tag).and_then(|place| entry.slots[place].group.as_deref()) {
                Some(inner) => arrange(inner, &member[1..], write),
                None => member[1..].iter().for_each(&mut *write),
            }
        }
    }
}
