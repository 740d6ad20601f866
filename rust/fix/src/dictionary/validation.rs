//! Checks a message against its layout, in one pass and with no allocation unless it fails.

use std::fmt::Display;

use smallvec::{SmallVec, smallvec};

use super::Dictionary;
use super::layout::{Layout, Level, Section, Slot};
use crate::fields::{Entry, Span};
use crate::value::digits;
use crate::{Field, Fields, FromFix, Message, RejectReason, Violation, msg_type, quoted, tag};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strictness {
    /// Passes over tags that the message does not define, and over what engines commonly bend.
    #[default]
    Tolerant,
    Strict,
}

type Outcome = Result<(), Violation>;

/// Which of a level's slots have been filled.
struct Seen<'a>(&'a mut [u64]);

impl Seen<'_> {
    /// The words for a level's slots.
    #[inline]
    fn room(level: &Level) -> SmallVec<[u64; 8]> {
        match level.slots.len().div_ceil(64) {
            ..=8 => SmallVec::from_buf([0; 8]),
            words => smallvec![0; words],
        }
    }

    #[inline]
    fn has(&self, slot: usize) -> bool {
        self.0[slot / 64] & 1 << (slot % 64) != 0
    }

    /// Says whether the slot was empty.
    #[inline]
    fn insert(&mut self, slot: usize) -> bool {
        let word = &mut self.0[slot / 64];
        std::mem::replace(word, *word | 1 << (slot % 64)) != *word
    }
}

pub(super) struct Validation<'a> {
    dictionary: &'a Dictionary,
    layout: &'a Layout,
    message: &'a Message<'a>,
    fields: Entry<'a, 'a>,
    /// The index of the field to check next.
    next: usize,
    is_strict: bool,
}

impl<'a> Validation<'a> {
    #[inline]
    pub fn new(
        dictionary: &'a Dictionary,
        layout: &'a Layout,
        message: &'a Message,
        strictness: Strictness,
    ) -> Self {
        let is_strict = strictness == Strictness::Strict;
        Self { dictionary, layout, message, fields: message.scope(), next: 0, is_strict }
    }

    pub fn run(mut self) -> Outcome {
        let level = &self.layout.top;
        let mut room = Seen::room(level);
        let mut seen = Seen(&mut room);
        let mut section = Section::Header;
        while let Some(&span) = self.fields.spans.get(self.next) {
            let Some(index) = level.find(span.tag) else {
                self.stranger(span)?;
                self.check_not_astray(span.tag, &seen)?;
                continue;
            };
            let slot = &level.slots[index];
            if !seen.insert(index) {
                return self.fail(RejectReason::TagAppearsMoreThanOnce, span.tag, "");
            }
            if slot.section < section {
                let place =
                    if slot.section == Section::Header { "in the header" } else { "before the trailer" };
                return self.fail(RejectReason::TagOutOfOrder, span.tag, format_args!("belongs {place}"));
            }
            section = slot.section;
            self.member(slot, span)?;
        }
        self.complete(level, &seen)
    }

    /// Takes the next field, and with it the entries that it counts.
    #[inline(always)]
    fn member(&mut self, slot: &Slot, span: Span) -> Outcome {
        let value = span.value(self.fields.bytes);
        if (1..=slot.bytes_max).contains(&value.len()) && slot.glance.passes(value) {
            self.next += 1;
            return Ok(());
        }
        self.member_in_full(slot, value)
    }

    #[inline(never)]
    fn member_in_full(&mut self, slot: &Slot, value: &[u8]) -> Outcome {
        let is_open_to = |value: &[u8]| !slot.is_closed && (1..=slot.bytes_max).contains(&value.len());
        if !(is_open_to(value) && self.is_well_formed(slot, value)) {
            self.value(slot, value)?;
        }
        if slot.data_type.is_data() {
            self.data(slot.tag, value)?;
        }
        self.next += 1;
        slot.group.as_ref().map_or(Ok(()), |entry| self.group(slot.tag, value, entry))
    }

    fn is_well_formed(&self, slot: &Slot, value: &[u8]) -> bool {
        slot.data_type.admits(value) && (!self.is_strict || slot.data_type.is_exact(value))
    }

    #[inline(never)]
    fn value(&self, slot: &Slot, value: &[u8]) -> Outcome {
        let field = &self.dictionary.definitions.fields[&slot.tag];
        let refuse = |reason, expected: &str| {
            self.fail(reason, slot.tag, format_args!("is {}, not {expected}", quoted(value)))
        };
        if value.is_empty() {
            self.fail(RejectReason::TagWithoutValue, slot.tag, "")
        } else if value.len() > slot.bytes_max {
            let detail = format_args!("has {} characters, and may have {}", value.len(), slot.bytes_max);
            self.fail(RejectReason::ValueIncorrect, slot.tag, detail)
        } else if field.lists(value) {
            Ok(())
        } else if !self.is_well_formed(slot, value) {
            refuse(RejectReason::IncorrectDataFormat, slot.data_type.expected())
        } else {
            const LISTED_MAX: usize = 16;
            let mut values: Vec<&str> = field.values.iter().map(|listed| &*listed.value).collect();
            values.sort_by_key(|value| (value.len(), *value));
            let expected = match values.len() {
                ..=LISTED_MAX => format!("one of {}", values.join(" ")),
                _ => "one of its values".to_owned(),
            };
            refuse(RejectReason::ValueIncorrect, &expected)
        }
    }

    #[cold]
    fn data(&self, tag: u32, data: &[u8]) -> Outcome {
        let field = &self.dictionary.definitions.fields[&tag];
        let Some(length_tag) = field.length_tag else { return Ok(()) };
        let before = self.fields.spans[self.next.saturating_sub(1)];
        let misplaced = |reason| {
            self.fail(
                reason,
                length_tag,
                format_args!("must come just before {}", self.dictionary.label(tag)),
            )
        };
        if before.tag != length_tag {
            let is_present = self.message.has(length_tag);
            return misplaced(if is_present {
                RejectReason::TagOutOfOrder
            } else {
                RejectReason::RequiredTagMissing
            });
        }
        if digits(before.value(self.fields.bytes)) != Some(data.len() as u64) {
            let detail = format_args!("is not the length of {}", self.dictionary.label(tag));
            return self.fail(RejectReason::ValueIncorrect, length_tag, detail);
        }
        let needs_encoding =
            field.name.contains("Encoded") && self.dictionary.is_header(tag::MESSAGE_ENCODING);
        if self.is_strict && needs_encoding && !self.message.has(tag::MESSAGE_ENCODING) {
            let detail = format_args!("must say how {} is encoded", self.dictionary.label(tag));
            return self.fail(RejectReason::RequiredTagMissing, tag::MESSAGE_ENCODING, detail);
        }
        Ok(())
    }

    fn group(&mut self, count_tag: u32, count: &[u8], level: &Level) -> Outcome {
        let mut entries = 0;
        while self.next_in(level)?.is_some() {
            self.entry(count_tag, level)?;
            entries += 1;
        }
        if digits(count) == Some(entries) {
            return Ok(());
        }
        let detail = format_args!("is {}, but the entries that follow number {entries}", quoted(count));
        self.fail(RejectReason::IncorrectNumInGroup, count_tag, detail)
    }

    fn entry(&mut self, count_tag: u32, level: &Level) -> Outcome {
        let dictionary = self.dictionary;
        let label = |slot: usize| dictionary.label(level.slots[slot].tag);
        let mut room = Seen::room(level);
        let mut seen = Seen(&mut room);
        let mut previous = 0;
        while let Some((index, span)) = self.next_in(level)? {
            if index == 0 && seen.has(0) {
                break;
            }
            if !seen.insert(index) || !seen.has(0) {
                let group = self.dictionary.label(count_tag);
                let detail = format_args!("is in an entry of {group} that does not start with {}", label(0));
                return self.fail(RejectReason::GroupFieldsOutOfOrder, span.tag, detail);
            }
            if index < previous && self.is_strict {
                let detail = format_args!("must come before {}", label(previous));
                return self.fail(RejectReason::GroupFieldsOutOfOrder, span.tag, detail);
            }
            previous = index;
            self.member(&level.slots[index], span)?;
        }
        self.complete(level, &seen)
    }

    /// The next field and its slot, if it is one of the group's. Tags that the message lacks do not end a group.
    #[inline]
    fn next_in(&mut self, level: &Level) -> Result<Option<(usize, Span)>, Violation> {
        while let Some(&span) = self.fields.spans.get(self.next) {
            match level.find(span.tag) {
                Some(index) => return Ok(Some((index, span))),
                None if self.layout.holds(span.tag) => break,
                None => self.stranger(span)?,
            }
        }
        Ok(None)
    }

    /// Takes a field that has no place where it stands.
    #[inline(never)]
    fn stranger(&mut self, span: Span) -> Outcome {
        let field = span.field(self.fields.bytes);
        self.next += 1;
        if field.tag == Field::INVALID_TAG {
            let violation = Violation::untagged(RejectReason::InvalidTagNumber, quoted(field.tag_text()));
            Err(Violation { tag: i32::from_fix(field.tag_text()).map(i64::from), ..violation })
        } else if field.value.is_empty() {
            self.fail(RejectReason::TagWithoutValue, field.tag, "")
        } else if !self.is_strict {
            Ok(())
        } else if self.dictionary.field(field.tag).is_none() {
            self.fail(RejectReason::InvalidTagNumber, field.tag, "is not in this session's dictionary")
        } else if self.is_foreign_to_fixt(field.tag) {
            self.fail(RejectReason::InvalidTagNumber, field.tag, "is not a field of FIXT.1.1")
        } else {
            let group = self.layout.top.group_holding(field.tag);
            let detail =
                group.map(|group| format!("belongs in the group {}", self.dictionary.label(group.tag)));
            self.fail(RejectReason::TagNotDefinedForMessageType, field.tag, detail.unwrap_or_default())
        }
    }

    /// A group's field that comes after the group has ended is not passed over: it was meant for an entry, and a
    /// reader with no dictionary would take it for part of the last.
    #[inline(never)]
    fn check_not_astray(&self, tag: u32, seen: &Seen) -> Outcome {
        let top = &self.layout.top;
        let is_past = |index: usize| {
            seen.has(index) && top.slots[index].group.as_ref().is_some_and(|entry| entry.holds(tag))
        };
        match self.layout.holds(tag).then(|| (0..top.slots.len()).find(|&index| is_past(index))).flatten() {
            Some(index) => {
                let group = self.dictionary.label(top.slots[index].tag);
                self.fail(
                    RejectReason::GroupFieldsOutOfOrder,
                    tag,
                    format_args!("is outside its place in {group}"),
                )
            }
            None => Ok(()),
        }
    }

    /// FIXT.1.1 defines the session messages by itself, so in them an application's tag means nothing.
    #[cold]
    fn is_foreign_to_fixt(&self, tag: u32) -> bool {
        let dictionary = self.dictionary;
        let mut session_messages = dictionary.messages().iter().filter(|message| message.is_admin());
        dictionary.version().is_fixt()
            && msg_type::is_admin(self.message.msg_type())
            && !session_messages.any(|message| dictionary.has_field(message.msg_type.as_bytes(), tag))
    }

    #[inline]
    fn complete(&self, level: &Level, seen: &Seen) -> Outcome {
        let used = level.conditional.iter().filter(|(slots, _)| slots.clone().any(|slot| seen.has(slot)));
        let mut required = level.required.iter().chain(used.flat_map(|(_, required)| required));
        match required.find(|&&slot| !seen.has(slot)) {
            Some(&slot) => self.fail(RejectReason::RequiredTagMissing, level.slots[slot].tag, ""),
            None => Ok(()),
        }
    }

    #[cold]
    fn fail(&self, reason: RejectReason, tag: u32, detail: impl Display) -> Outcome {
        Err(Violation::labelled(reason, tag, &self.dictionary.label(tag), detail))
    }
}
