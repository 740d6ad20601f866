//! Fields of an order that mean nothing to the market and come back on its reports.
//!
//! They are kept as they were sent, so that a report copies them in one move. A client sends the same account,
//! parties and order type again and again, so each distinct run of fields is kept once and an order holds four
//! bytes.

use serde::{Deserialize, Serialize};
use xchg_fix::{Dictionary, Fields, Message, msg_type, tag};
use xchg_session::{Service, Session};
use xchg_units::{Set, Text};

/// A set of standard tags that answers in one step.
#[derive(Clone, Debug)]
pub struct Tags([u64; Self::WORDS]);

impl Tags {
    const WORDS: usize = 32;

    pub fn contains(&self, tag: u32) -> bool {
        self.0.get(tag as usize / 64).is_some_and(|word| word >> (tag % 64) & 1 == 1)
    }
}

impl FromIterator<u32> for Tags {
    /// # Panics
    /// On a tag above 2047. Give those to [`Selection::named`].
    fn from_iter<I: IntoIterator<Item = u32>>(tags: I) -> Self {
        let mut words = [0; Self::WORDS];
        tags.into_iter().for_each(|tag| words[tag as usize / 64] |= 1 << (tag % 64));
        Self(words)
    }
}

/// Which fields to copy from a message.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    /// Single fields.
    pub fields: &'a Tags,
    /// The count fields of groups to copy whole.
    pub groups: &'a [u32],
    /// Further tags of any kind: a field, a data field or a group's count.
    pub named: &'a [u32],
    /// Says where each group ends.
    pub dictionary: &'a Dictionary,
}

impl Selection<'_> {
    /// Appends the selected fields, in the order in which they were sent.
    pub fn copy(&self, message: &Message, out: &mut Vec<u8>) {
        if self.named.is_empty() && !self.groups.iter().any(|&count_tag| message.has(count_tag)) {
            let fields = message.select(|tag| self.fields.contains(tag));
            return fields.for_each(|field| out.extend_from_slice(field.bytes));
        }
        let mut copied_bytes_ahead = 0;
        for field in message.iter() {
            if copied_bytes_ahead > 0 {
                copied_bytes_ahead -= field.bytes.len().min(copied_bytes_ahead);
            } else if self.fields.contains(field.tag) {
                out.extend_from_slice(field.bytes);
            } else if self.groups.contains(&field.tag) || self.is_named(field.tag) {
                let bytes = self.dictionary.group_bytes(message, field.tag).unwrap_or(field.bytes.into());
                out.extend_from_slice(&bytes);
                copied_bytes_ahead = bytes.len().saturating_sub(field.bytes.len());
            }
        }
    }

    /// A data field and its length come together, whichever of them was named.
    fn is_named(&self, tag: u32) -> bool {
        self.named.iter().any(|&named| {
            named == tag || tag::data_after(tag) == Some(named) || tag::data_after(named) == Some(tag)
        })
    }
}

/// Appends the fields of a session's `echo_tags`, but for those that the venue's execution report has a place for:
/// the venue writes these itself.
pub fn copy_named(session: &Session, services: &[Service], request: &Message, out: &mut Vec<u8>) {
    let Some(service) = services.iter().find(|service| service.port == session.port()) else { return };
    let own = (service.dictionary)(session.version());
    let named = session.echo_tags().iter().copied();
    let named: Vec<u32> = named.filter(|&tag| !own.has_field(msg_type::EXECUTION_REPORT, tag)).collect();
    if !named.is_empty() {
        let dictionary = session.dictionary(services);
        Selection { fields: &Tags::from_iter([]), groups: &[], named: &named, dictionary }.copy(request, out);
    }
}

/// A run of encoded fields in [`Echoes`]. The default is the empty run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Echo(u32);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Echoes {
    runs: Set<Text>,
    #[serde(skip)]
    scratch: Vec<u8>,
}

impl Echoes {
    pub fn keep(&mut self, fields: &[u8]) -> Echo {
        Self::keep_in(&mut self.runs, fields)
    }

    /// Keeps whatever `write` appends.
    pub fn keep_written(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Echo {
        self.scratch.clear();
        write(&mut self.scratch);
        Self::keep_in(&mut self.runs, &self.scratch)
    }

    pub fn get(&self, echo: Echo) -> &[u8] {
        echo.0.checked_sub(1).map_or(&[], |index| &self.runs[index as usize])
    }

    /// Forgets every run but those of `in_use`, which are renumbered.
    pub fn retain<'a>(&mut self, in_use: impl Iterator<Item = &'a mut Echo>) {
        let old = std::mem::take(self);
        in_use.for_each(|echo| *echo = self.keep(old.get(*echo)));
    }

    fn keep_in(runs: &mut Set<Text>, fields: &[u8]) -> Echo {
        if fields.is_empty() {
            return Echo::default();
        }
        let index = runs.get_index_of(fields).unwrap_or_else(|| runs.insert_full(Text::new(fields)).0);
        Echo(index as u32 + 1)
    }
}
