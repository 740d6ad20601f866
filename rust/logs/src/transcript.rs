//! The messages of a journal.

use std::collections::VecDeque;
use std::path::Path;

use serde::Deserialize;
use xchg_exchange::{ConnectionId, Event};
use xchg_journal::{Cursor, Error, Header, Position, Reader, Record, StoredOutput};
use xchg_units::{Map, Text};

use crate::{Delivery, Direction, Heading, Logged, Place};

/// Whose account of an imported journal to give. Any other journal has only xchg's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Speaker {
    /// What xchg was given, and what it answered.
    Xchg,
    /// The log as it was: the clients' own words and the real venue's answers.
    Venue,
}

pub struct Transcript {
    reader: Reader,
    cursor: Cursor,
    teller: Teller,
}

impl Transcript {
    pub fn open(path: &Path, speaker: Speaker) -> Result<Self, Error> {
        let reader = Reader::open(path)?;
        Ok(Self { cursor: reader.start(), reader, teller: Teller::new(speaker) })
    }

    pub fn header(&self) -> &Header {
        self.reader.header()
    }

    pub fn bytes_read(&self) -> u64 {
        self.cursor.position().offset
    }

    pub fn events_read(&self) -> u64 {
        self.cursor.position().events
    }

    /// Passes quickly over most of what comes before an event.
    pub fn approach(&mut self, event: u64) -> Result<(), Error> {
        // The event before may be the original of this one.
        self.reader.skip_to(&mut self.cursor, event.saturating_sub(2))
    }

    /// Carries on from another place in the same journal.
    pub fn jump(&mut self, position: Position) {
        self.cursor = Cursor::at(position);
        self.teller = Teller::new(self.teller.speaker);
    }

    /// `None` at the end. A journal that is being served may have more later.
    pub fn next_message(&mut self) -> Result<Option<Logged>, Error> {
        self.next_message_until(u64::MAX)
    }

    /// Reads no further than `last_event`, however few events have messages.
    pub fn next_message_until(&mut self, last_event: u64) -> Result<Option<Logged>, Error> {
        while self.teller.ready.is_empty() && self.events_read() < last_event {
            let Some(record) = self.reader.next(&mut self.cursor)? else { break };
            self.teller.tell(&record);
        }
        Ok(self.teller.ready.pop_front())
    }
}

struct Teller {
    speaker: Speaker,
    ready: VecDeque<Logged>,
    /// Who is on each connection, for garbled bytes that do not say.
    clients: Map<ConnectionId, Text>,
    /// The client's own message in the last record, which the next may repeat in xchg's identifiers.
    original: Option<Heading>,
}

impl Teller {
    fn new(speaker: Speaker) -> Self {
        Self { speaker, ready: VecDeque::new(), clients: Map::default(), original: None }
    }

    fn tell(&mut self, record: &Record) {
        let message = |bytes: &[u8], direction, delivery| Logged {
            event: record.number,
            place: Place { source: 0, number: record.number },
            direction: Some(direction),
            delivery,
            ..Logged::new(bytes.to_vec(), Some(record.time))
        };
        let original = self.original.take();
        match record.event {
            Event::Inbound { connection, bytes, .. } => {
                let inbound = message(bytes, Direction::In, Delivery::Sent);
                self.clients.entry(connection).or_insert_with(|| inbound.heading.sender.clone());
                if !original.is_some_and(|original| stands_for(&original, &inbound.heading)) {
                    self.ready.push_back(inbound);
                }
            }
            Event::Garbled { connection, bytes, .. } => {
                let mut garbled = message(bytes, Direction::In, Delivery::Garbled);
                if let Some(client) = self.clients.get(&connection) {
                    garbled.heading.sender = client.clone();
                }
                self.ready.push_back(garbled);
            }
            Event::Disconnected { connection } => drop(self.clients.swap_remove(&connection)),
            Event::Observed { inbound, bytes } if self.speaker == Speaker::Venue => {
                let observed =
                    message(bytes, if inbound { Direction::In } else { Direction::Out }, Delivery::Sent);
                self.original = inbound.then(|| observed.heading.clone());
                self.ready.extend((!bytes.is_empty()).then_some(observed));
            }
            _ => {}
        }
        for output in record.outputs.iter().filter(|_| self.speaker == Speaker::Xchg) {
            if let StoredOutput::Message { connection, bytes, .. } = *output {
                let delivery = if connection.is_some() { Delivery::Sent } else { Delivery::Held };
                self.ready.push_back(message(bytes, Direction::Out, delivery));
            }
        }
    }
}

/// An empty original marks a message that the importer supplied.
fn stands_for(original: &Heading, fed: &Heading) -> bool {
    original.msg_type.is_empty() || (original.sender == fed.sender && original.msg_type == fed.msg_type)
}
