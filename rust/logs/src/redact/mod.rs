//! Makes a journal that can be shared.
//!
//! The journal is read twice: once to learn every name, and once to run its events again under their aliases. The
//! outputs are therefore the exchange's own, and the result replays.

mod aliases;
mod messages;
mod settings;

use std::borrow::Cow;
use std::path::Path;

use serde::Serialize;
use xchg_engine::{Engine, Options};
use xchg_exchange::Event;
use xchg_fix::{Fields, tag};
use xchg_journal::{Cursor, Header, Reader, Record, StoredOutput};
use xchg_units::Text;

use crate::Error;
use crate::logged::fields_of;
use aliases::{Aliases, Kind};

/// Garbled bytes have no fields to pick out, and what they were makes no difference to the exchange.
const GARBLED: &[u8] = b"(redacted)";

#[derive(Debug, Serialize)]
pub struct Redacted {
    pub events: u64,
    /// Each original and its alias.
    pub aliases: Vec<(Text, Text)>,
    /// The first event to which the exchange gave another kind of answer, as when a name was refused for its form.
    pub first_changed_event: Option<u64>,
}

pub struct Redactor {
    reader: Reader,
    cursor: Cursor,
    engine: Engine,
    aliases: Aliases,
    first_changed_event: Option<u64>,
}

impl Redactor {
    /// `extra_tags` are replaced as well as the usual ones.
    pub fn create(journal: &Path, output: &Path, extra_tags: Vec<u32>) -> Result<Self, Error> {
        let reader = Reader::open(journal)?;
        let chosen = extra_tags.into_iter().map(|tag| (tag, Kind::Other));
        let mut aliases =
            Aliases::new(messages::naming_fields(&reader.header().config).chain(chosen).collect());
        settings::redact(&reader.header().config, &mut aliases)?;
        let mut cursor = reader.start();
        while let Some(record) = reader.next(&mut cursor)? {
            with_redacted(&record.event, &mut aliases, |_| ())?;
        }
        aliases.seek_within_values();
        let config = settings::redact(&reader.header().config, &mut aliases)?;
        let engine =
            Engine::create(Header { config, ..reader.header().clone() }, Some(output), Options::default())?;
        Ok(Self { cursor: reader.start(), reader, engine, aliases, first_changed_event: None })
    }

    pub fn bytes_read(&self) -> u64 {
        self.cursor.position().offset
    }

    /// Runs up to so many events. False when the journal has ended.
    pub fn advance(&mut self, events: usize) -> Result<bool, Error> {
        for _ in 0..events {
            let Some(record) = self.reader.next(&mut self.cursor)? else { return Ok(false) };
            with_redacted(&record.event, &mut self.aliases, |event| self.engine.apply(record.time, event))??
                .ok();
            if self.first_changed_event.is_none() && !is_answered_alike(&record, &self.engine) {
                self.first_changed_event = Some(record.number);
            }
        }
        self.engine.flush(|_| ())?;
        Ok(true)
    }

    pub fn finish(mut self) -> Result<Redacted, Error> {
        let events = self.engine.events();
        self.engine.close()?;
        Ok(Redacted {
            events,
            aliases: self.aliases.into_pairs(),
            first_changed_event: self.first_changed_event,
        })
    }
}

fn with_redacted<T>(
    event: &Event,
    aliases: &mut Aliases,
    take: impl FnOnce(&Event) -> T,
) -> Result<T, Error> {
    Ok(match *event {
        Event::Inbound { connection, bytes, password } => {
            take(&Event::Inbound { connection, bytes: &messages::redact(bytes, aliases), password })
        }
        Event::Observed { inbound, bytes } if !bytes.is_empty() => {
            take(&Event::Observed { inbound, bytes: &messages::redact(bytes, aliases) })
        }
        Event::Garbled { connection, ref cause, .. } => {
            take(&Event::Garbled { connection, bytes: GARBLED, cause: cause.clone() })
        }
        Event::Command(ref command) => {
            take(&Event::Command(Cow::Owned(settings::redact(command.as_ref(), aliases)?)))
        }
        _ => take(event),
    })
}

fn is_answered_alike(record: &Record, engine: &Engine) -> bool {
    fn kind(output: StoredOutput<'_>) -> Option<[Option<&[u8]>; 2]> {
        let StoredOutput::Message { bytes, .. } = output else { return None };
        let fields = fields_of(bytes);
        Some([fields.get(tag::MSG_TYPE), fields.get(tag::ORD_STATUS)])
    }
    record.outputs.iter().copied().map(kind).eq(StoredOutput::all_of(engine.outputs()).map(kind))
}
