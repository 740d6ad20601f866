//! A log read with a window on what comes next, so that each message can be given its direction.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use serde::Deserialize;
use xchg_fix::msg_type;
use xchg_units::{Map, Text};

use crate::sides::Sides;
use crate::{Log, Logged, Remark, SourceError};

/// How many messages are in view. Importing looks here for the fills and resends that follow a message.
const WINDOW: usize = 2048;
/// How far to read for a sign of which side is the venue. A quiet night is nothing but heartbeats.
const WINDOW_MAX: usize = 200_000;
/// How many sequence numbers apart two copies of a message may lie.
const DUPLICATE_REACH: u64 = 1024;

#[derive(Clone, Debug, Default, Deserialize)]
pub struct Reading {
    /// The venue's CompIDs. With none, they are worked out.
    pub venues: Vec<Text>,
    /// Never wait for input only to look ahead, because the log is still being written.
    pub is_live: bool,
    /// Drop a second copy of a message, as when files overlap or both parties' logs are given.
    pub drops_duplicates: bool,
}

pub struct Conversation {
    pub log: Log,
    reading: Reading,
    sides: Sides,
    sightings: Sightings,
    window: VecDeque<Logged>,
    resent_in_window: usize,
    reports_in_window: usize,
    has_ended: bool,
}

impl Conversation {
    pub fn new(log: Log, reading: Reading) -> Self {
        let (sides, sightings) = (Sides::new(&reading.venues), Sightings::default());
        Self {
            log,
            reading,
            sides,
            sightings,
            window: VecDeque::new(),
            resent_in_window: 0,
            reports_in_window: 0,
            has_ended: false,
        }
    }

    /// Whether the next message can be had without waiting for input.
    pub fn is_ready(&self) -> bool {
        !self.reading.is_live || !self.window.is_empty() || self.log.is_ready()
    }

    pub fn has_named_venues(&self) -> bool {
        self.sides.are_named()
    }

    /// The messages in view after the last one taken. Their directions may not be settled yet.
    pub fn ahead(&self) -> impl Iterator<Item = &Logged> {
        self.window.iter()
    }

    pub fn has_resend_ahead(&self) -> bool {
        self.resent_in_window > 0
    }

    pub fn has_report_ahead(&self) -> bool {
        self.reports_in_window > 0
    }

    /// Fills the window, and shows it.
    pub fn look_ahead(&mut self) -> Result<impl Iterator<Item = &Logged>, SourceError> {
        while self.window.len() < WINDOW && self.read_one()? {}
        Ok(self.ahead())
    }

    pub fn next_message(&mut self) -> Result<Option<Logged>, SourceError> {
        self.look_ahead().map(drop)?;
        let mut at_last = false;
        while let Some(first) = self.window.front_mut().filter(|first| first.direction.is_none()) {
            first.direction = self.sides.settle(first, at_last);
            if at_last || first.direction.is_some() || !first.heading.is_complete() || self.sides.are_named()
            {
                break;
            }
            at_last = self.window.len() >= WINDOW_MAX || !self.read_one()?;
        }
        let Some(message) = self.window.pop_front() else { return Ok(None) };
        self.resent_in_window -= usize::from(message.heading.is_resent);
        self.reports_in_window -= usize::from(message.is(msg_type::EXECUTION_REPORT));
        Ok(Some(message))
    }

    /// False if there is nothing to read for now.
    fn read_one(&mut self) -> Result<bool, SourceError> {
        if self.has_ended || (self.reading.is_live && !self.window.is_empty() && !self.log.is_ready()) {
            return Ok(false);
        }
        let Some(mut message) = self.log.next_message()? else {
            self.has_ended = true;
            return Ok(false);
        };
        if self.reading.drops_duplicates && self.sightings.is_duplicate(&message) {
            self.log.notes.add(message.place, Remark::Duplicate);
            return Ok(true);
        }
        if message.heading.is_complete() {
            message.direction = self.sides.learn(&message);
        }
        self.resent_in_window += usize::from(message.heading.is_resent);
        self.reports_in_window += usize::from(message.is(msg_type::EXECUTION_REPORT));
        self.window.push_back(message);
        Ok(true)
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Sighting {
    digest: u64,
    source: usize,
}

/// For each sender and target, the recent messages by sequence number.
#[derive(Default)]
struct Sightings(Map<(Text, Text), Vec<Sighting>>);

impl Sightings {
    fn is_duplicate(&mut self, message: &Logged) -> bool {
        let Some(sequence) = message.heading.sequence else { return false };
        let recent =
            self.0.entry((message.heading.sender.clone(), message.heading.target.clone())).or_default();
        let digest = foldhash::quality::FixedState::default().hash_one(&message.bytes);
        let sighting = Sighting { digest, source: message.place.source };
        let slot = (sequence % DUPLICATE_REACH) as usize;
        let earlier = recent.get(slot).filter(|earlier| earlier.digest == digest);
        if message.is(msg_type::LOGON) && earlier.is_none_or(|earlier| *earlier == sighting) {
            // A client that starts again within one tick of its clock repeats itself byte for byte.
            recent.clear();
        } else if earlier.is_some() {
            return true;
        }
        recent.resize(recent.len().max(slot + 1), Sighting::default());
        recent[slot] = sighting;
        false
    }
}
