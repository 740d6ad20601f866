//! Follows one sender's sequence numbers through gaps, resends and resets.

use std::collections::BTreeMap;

use xchg_fix::{Fields, msg_type, tag};

use crate::{Logged, Place};

/// Numbers that were passed over, from `first` to `last` inclusive, and where that showed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub first: u64,
    pub last: u64,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// The next number, or one that was missing.
    New,
    AfterGap,
    /// A resend of what was seen before.
    Repeat,
    /// A used number on a message that is no resend.
    Backwards {
        expected: u64,
    },
}

#[derive(Debug, Default)]
pub struct Numbering {
    /// `None` before the first message: a log may start anywhere.
    next: Option<u64>,
    /// What was next before a Logon started again from 1, which stands if that Logon is refused.
    next_before_reset: Option<u64>,
    gaps: BTreeMap<u64, Gap>,
    /// Gaps that a reset has put beyond repair.
    abandoned: Vec<Gap>,
}

impl Numbering {
    pub fn next(&self) -> Option<u64> {
        self.next
    }

    pub fn take(&mut self, message: &Logged) -> Arrival {
        let Some(sequence) = message.heading.sequence else { return Arrival::New };
        let mut after = sequence.saturating_add(1);
        if message.is(msg_type::SEQUENCE_RESET) {
            let fields = message.fields();
            after = fields.optional(tag::NEW_SEQ_NO).ok().flatten().unwrap_or(after).max(1);
            if !fields.flag(tag::GAP_FILL_FLAG) {
                self.fill(0, after - 1);
                self.next = Some(after);
                return Arrival::New;
            }
        }
        if message.is(msg_type::LOGON) {
            self.log_on(sequence);
        }
        let expected = self.next.unwrap_or(sequence);
        self.next = Some(expected.max(after));
        if sequence > expected {
            self.gaps.insert(expected, Gap { first: expected, last: sequence - 1, place: message.place });
            return Arrival::AfterGap;
        }
        let was_missing = !self.gaps.is_empty() && self.fill(sequence, after - 1);
        // The refusal of a Logon, and the Logon itself, stand outside the numbering.
        if sequence == expected || was_missing || message.is(msg_type::LOGON) || message.is(msg_type::LOGOUT)
        {
            Arrival::New
        } else if message.heading.is_resent {
            Arrival::Repeat
        } else {
            self.restart(after);
            Arrival::Backwards { expected }
        }
    }

    /// Every gap that was never filled.
    pub fn into_gaps(self) -> impl Iterator<Item = Gap> {
        self.abandoned.into_iter().chain(self.gaps.into_values())
    }

    fn log_on(&mut self, sequence: u64) {
        if sequence == 1 {
            self.next_before_reset = self.next.max(self.next_before_reset);
            self.restart(1);
        } else if self.next_before_reset.take() == Some(sequence) {
            self.next = Some(sequence);
        }
    }

    fn restart(&mut self, next: u64) {
        self.abandoned.extend(std::mem::take(&mut self.gaps).into_values());
        self.next = Some(next);
    }

    /// Whether any of these numbers was missing.
    fn fill(&mut self, first: u64, last: u64) -> bool {
        let overlapping = self.gaps.range(..=last).rev().map(|(_, gap)| *gap);
        let touched: Vec<Gap> = overlapping.take_while(|gap| gap.last >= first && first <= last).collect();
        for gap in &touched {
            self.gaps.remove(&gap.first);
            if gap.first < first {
                self.gaps.insert(gap.first, Gap { last: first - 1, ..*gap });
            }
            if gap.last > last {
                self.gaps.insert(last + 1, Gap { first: last + 1, ..*gap });
            }
        }
        !touched.is_empty()
    }
}
