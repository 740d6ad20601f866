//! Rebuilding an exchange from its journal, to any event.

use std::path::Path;

use xchg_exchange::{Exchange, Outputs};
use xchg_journal::{Cursor, LastRecord, Reader, StoredOutput};

use crate::snapshots::Snapshots;
use crate::state::{Failure, State};
use crate::{Difference, Error};

pub struct Replayer {
    pub(crate) journal: Reader,
    pub(crate) state: State,
    pub(crate) last: LastRecord,
    pub(crate) snapshots: Snapshots,
    cursor: Cursor,
    outputs: Outputs,
    difference: Option<Difference>,
}

impl Replayer {
    /// Stands before the first event.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let journal = Reader::open(path)?;
        let (state, cursor) = (State::new(journal.header())?, journal.start());
        let last = LastRecord { start: cursor.position(), end: cursor.position() };
        let snapshots = Snapshots::of(path);
        Ok(Self { journal, state, last, snapshots, cursor, outputs: Outputs::default(), difference: None })
    }

    pub fn journal(&self) -> &Reader {
        &self.journal
    }

    pub fn exchange(&self) -> &Exchange {
        &self.state.exchange
    }

    /// The number of the last event taken.
    pub fn events(&self) -> u64 {
        self.last.end.events
    }

    /// How far into the file that is.
    pub fn offset(&self) -> u64 {
        self.last.end.offset
    }

    /// What this release makes of the last event taken.
    pub fn outputs(&self) -> &Outputs {
        &self.outputs
    }

    /// The first difference met. From there on the state is this release's, not the one that clients saw.
    pub fn difference(&self) -> Option<&Difference> {
        self.difference.as_ref()
    }

    /// Takes the next event and compares its outputs with the recorded ones. False at the end of the journal.
    #[inline]
    pub fn step(&mut self) -> Result<bool, Error> {
        let start = self.cursor.position();
        let Some(record) = self.journal.next(&mut self.cursor)? else { return Ok(false) };
        match self.state.step(self.journal.source(), start, record.time, &record.event, &mut self.outputs) {
            Ok(_) => {}
            Err(Failure::Resend(fault)) => {
                Err(xchg_journal::Error { path: self.journal.path().into(), fault })?
            }
            Err(Failure::Panic(cause)) => {
                Err(Error::Panicked { journal: name_of(&self.journal), event: record.number, cause })?
            }
        }
        if self.difference.is_none() {
            let replayed = StoredOutput::all_of(&self.outputs);
            self.difference = Difference::first(record.number, &record.outputs, replayed);
        }
        drop(record);
        self.last = LastRecord { start, end: self.cursor.position() };
        Ok(true)
    }

    /// Takes every event up to `number`, trusting no snapshot, and stops early at a difference.
    pub fn verify_to(&mut self, number: u64) -> Result<(), Error> {
        while self.events() < number && self.difference.is_none() && self.step()? {}
        Ok(())
    }

    /// Goes to the nearest snapshot, or the start, if that is the quicker way to the event `number`.
    pub fn approach(&mut self, number: u64) -> Result<(), Error> {
        if number < self.events() {
            *self = Self::open(self.journal.path())?;
        }
        if let Some((state, last)) = self.snapshots.load(&self.journal, self.events() + 1..=number) {
            (self.state, self.last, self.cursor) = (state, last, Cursor::at(last.end));
            self.outputs.clear();
        }
        Ok(())
    }

    /// Stands after the event `number`, or after the last, and leaves snapshots on the way for the next seek.
    pub fn seek(&mut self, number: u64) -> Result<(), Error> {
        self.approach(number)?;
        while self.events() < number && self.step()? {
            if self.difference.is_none() {
                self.snapshots.store_if_due(&self.state, self.last);
            }
        }
        Ok(())
    }
}

pub(crate) fn name_of(journal: &Reader) -> String {
    journal.path().display().to_string()
}
