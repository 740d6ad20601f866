//! Compares two accounts of a conversation.
//!
//! Messages are paired by what they are about, not by position, so that one extra message is one difference. Those
//! left over at the end are paired more loosely, to show an acceptance beside the rejection that took its place.

mod fields;

use std::collections::{BTreeMap, VecDeque};

use serde::Serialize;
use xchg_fix::{Fields, msg_type, tag};
use xchg_units::{Entry, Map, Set, Text};

use crate::filter::is_housekeeping;
use crate::numbering::{Arrival, Numbering};
use crate::report::{Report, State};
use crate::{Delivery, Direction, Error, Logged, Transcript};
pub(crate) use fields::is_same_value;
pub use fields::{FieldDifference, Leniency};

/// The first of these that a message has says what it is about. The client chooses each, so both accounts agree.
const REFERENCES: [u32; 9] = [
    tag::CL_ORD_ID,
    tag::REF_SEQ_NUM,
    tag::TEST_REQ_ID,
    tag::QUOTE_ID,
    tag::QUOTE_REQ_ID,
    tag::MD_REQ_ID,
    tag::SECURITY_REQ_ID,
    tag::TRADE_REQUEST_ID,
    tag::SYMBOL,
];

/// A message that the accounts give differently. One that has no partner is `None` on the other side.
#[derive(Debug)]
pub struct Difference {
    pub messages: [Option<Logged>; 2],
    pub fields: Vec<FieldDifference>,
    /// The second account has it before a message that the first has it after.
    pub is_reordered: bool,
}

#[derive(Debug, Default, Serialize)]
pub struct Outcome {
    pub pairs: u64,
    pub difference_count: u64,
    /// For each account, the tags that were not compared because only it sends them.
    pub unshared_tags: [Vec<u32>; 2],
    /// Sessions that were not compared because the log holds nothing that the venue sent them.
    pub unheard_sessions: Vec<Text>,
    /// Reports that were not compared because they only say that the venue has yet to act, which xchg does at once.
    pub pending_count: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Subject {
    session: Text,
    direction: Option<Direction>,
    reference: Text,
    msg_type: Text,
    event: Option<&'static [u8]>,
}

impl Subject {
    fn of(message: &Logged) -> Self {
        let fields = message.fields();
        let event = message.is(msg_type::EXECUTION_REPORT).then(|| Report::read(&fields).event).flatten();
        Self {
            session: message.session().clone(),
            direction: message.direction,
            reference: Text::new(REFERENCES.iter().find_map(|&tag| fields.get(tag)).unwrap_or_default()),
            msg_type: message.heading.msg_type.clone(),
            event: event.map(|event| event.as_bytes()),
        }
    }
}

/// A message, and how many of its account came before it.
type Counted = (u64, Logged);

/// For each subject, the messages of one account or the other that await a partner.
#[derive(Default)]
struct Waiting(Map<Subject, (usize, VecDeque<Counted>)>);

impl Waiting {
    fn pair(&mut self, subject: Subject, side: usize, message: Counted) -> Option<[Counted; 2]> {
        let mut entry = match self.0.entry(subject) {
            Entry::Occupied(entry) => entry,
            Entry::Vacant(entry) => entry.insert_entry((side, VecDeque::with_capacity(1))),
        };
        let (waiting_side, queue) = entry.get_mut();
        let Some(partner) = (*waiting_side != side).then(|| queue.pop_front()).flatten() else {
            queue.push_back(message);
            return None;
        };
        if queue.is_empty() {
            entry.swap_remove();
        }
        Some(if side == 0 { [message, partner] } else { [partner, message] })
    }

    /// Drops the first account's reports that something is pending, and counts them.
    fn drop_pending(&mut self) -> u64 {
        let pending = [State::PendingNew, State::PendingCancel, State::PendingReplace];
        let mut count = 0;
        self.0.retain(|subject, (side, queue)| {
            let is_dropped =
                *side == 0 && pending.iter().any(|state| subject.event == Some(state.as_bytes()));
            count += if is_dropped { queue.len() as u64 } else { 0 };
            !is_dropped
        });
        count
    }

    fn into_messages(self) -> Vec<(Subject, usize, Counted)> {
        let mut messages = Vec::new();
        for (subject, (side, queue)) in self.0 {
            messages.extend(queue.into_iter().map(|message| (subject.clone(), side, message)));
        }
        messages.sort_by_key(|(_, side, (count, _))| (*count, *side));
        messages
    }
}

pub struct Comparison {
    transcripts: [Transcript; 2],
    leniency: Leniency,
    differences_max: usize,
    counts: [u64; 2],
    has_ended: [bool; 2],
    numberings: [Map<Text, Numbering>; 2],
    waiting: Waiting,
    /// For each session and direction, the counts of the last pair.
    last_pairs: Map<(Text, Option<Direction>), [u64; 2]>,
    differences: BTreeMap<(u64, u64), Difference>,
    unshared_tags: [Set<u32>; 2],
    outcome: Outcome,
}

impl Comparison {
    pub fn new(transcripts: [Transcript; 2], leniency: Leniency, differences_max: usize) -> Self {
        let (counts, has_ended, numberings, waiting, last_pairs, differences, unshared_tags, outcome) =
            Default::default();
        Self {
            transcripts,
            leniency,
            differences_max,
            counts,
            has_ended,
            numberings,
            waiting,
            last_pairs,
            differences,
            unshared_tags,
            outcome,
        }
    }

    pub fn bytes_read(&self) -> u64 {
        self.transcripts[0].bytes_read()
    }

    /// Reads up to so many messages. False when both accounts have ended.
    pub fn advance(&mut self, messages: usize) -> Result<bool, Error> {
        for _ in 0..messages {
            // Keeping the two abreast keeps the waiting few.
            let unfinished = (0..2).filter(|&side| !self.has_ended[side]);
            let Some(side) = unfinished.min_by_key(|&side| self.transcripts[side].events_read()) else {
                return Ok(false);
            };
            match self.transcripts[side].next_message()? {
                Some(message) => self.take(side, message),
                None => self.has_ended[side] = true,
            }
        }
        Ok(true)
    }

    /// The tally, and the earliest differences up to the limit.
    pub fn finish(mut self) -> (Outcome, Vec<Difference>) {
        if self.leniency.is_another_venue && !self.leniency.is_exact {
            self.outcome.pending_count = self.waiting.drop_pending();
        }
        let by_reference = |subject| Subject { msg_type: Text::default(), event: None, ..subject };
        self.pair_again(|subject| if subject.reference.is_empty() { subject } else { by_reference(subject) });
        if !self.leniency.is_another_venue {
            self.pair_again(|subject| Subject { reference: Text::default(), event: None, ..subject });
        }
        let mut unheard = Set::default();
        for (subject, side, (_, message)) in std::mem::take(&mut self.waiting).into_messages() {
            if self.leniency.is_another_venue && !self.numberings[0].contains_key(&subject.session) {
                unheard.insert(subject.session);
            } else if !(self.leniency.is_another_venue && message.delivery == Delivery::Held) {
                let messages = if side == 0 { [Some(message), None] } else { [None, Some(message)] };
                self.record(Difference { messages, fields: Vec::new(), is_reordered: false });
            }
        }
        let outcome = Outcome {
            unshared_tags: self.unshared_tags.map(|tags| tags.sorted_by(u32::cmp).collect()),
            unheard_sessions: unheard.into_iter().collect(),
            ..self.outcome
        };
        (outcome, self.differences.into_values().collect())
    }

    fn take(&mut self, side: usize, message: Logged) {
        if self.is_compared(side, &message) {
            self.counts[side] += 1;
            if let Some(pair) = self.waiting.pair(Subject::of(&message), side, (self.counts[side], message)) {
                let is_reordered = self.is_reordered(&pair);
                self.compare(pair, is_reordered);
            }
        }
    }

    fn is_compared(&mut self, side: usize, message: &Logged) -> bool {
        if self.leniency.is_another_venue {
            // Both heard the same clients, and each keeps its own sessions alive in its own way.
            message.direction == Some(Direction::Out)
                && self.numberings[side].entry(message.session().clone()).or_default().take(message)
                    != Arrival::Repeat
                && !is_housekeeping(message)
        } else {
            self.leniency.is_exact
                || !message.is(msg_type::HEARTBEAT)
                || message.fields().has(tag::TEST_REQ_ID)
        }
    }

    /// Another venue takes its own time over each order, so only two runs of xchg are held to one order.
    fn is_reordered(&mut self, [(first, message), (second, _)]: &[Counted; 2]) -> bool {
        if self.leniency.is_another_venue && !self.leniency.is_exact {
            return false;
        }
        let last = self.last_pairs.insert((message.session().clone(), message.direction), [*first, *second]);
        last.is_some_and(|last| (*first < last[0]) != (*second < last[1]))
    }

    fn pair_again(&mut self, loosened: impl Fn(Subject) -> Subject) {
        for (_, side, message) in std::mem::take(&mut self.waiting).into_messages() {
            if let Some(pair) = self.waiting.pair(loosened(Subject::of(&message.1)), side, message) {
                self.compare(pair, false);
            }
        }
    }

    fn compare(&mut self, [(_, first), (_, second)]: [Counted; 2], is_reordered: bool) {
        self.outcome.pairs += 1;
        let fields = self.leniency.compare([&first, &second], &mut self.unshared_tags);
        if is_reordered || !fields.is_empty() {
            self.record(Difference { messages: [Some(first), Some(second)], fields, is_reordered });
        }
    }

    fn record(&mut self, difference: Difference) {
        self.outcome.difference_count += 1;
        let event =
            difference.messages.iter().flatten().map(|message| message.event).min().unwrap_or_default();
        self.differences.insert((event, self.outcome.difference_count), difference);
        if self.differences.len() > self.differences_max {
            self.differences.pop_last();
        }
    }
}
