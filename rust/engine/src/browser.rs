//! Reading a journal's records from any event or time, without running them.

use std::path::Path;

use xchg_journal::{Cache, Cursor, Error, Landmarks, Position, Reader, Record, Writer};
use xchg_units::Timestamp;

use crate::snapshots::cache_of;

pub struct Browser {
    journal: Reader,
    cursor: Cursor,
    cache: Cache,
    landmarks: Landmarks,
}

impl Browser {
    /// Stands before the first event.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (journal, cache) = (Reader::open(path)?, cache_of(path));
        Ok(Self { cursor: journal.start(), landmarks: Landmarks::load(&journal, &cache), journal, cache })
    }

    pub fn journal(&self) -> &Reader {
        &self.journal
    }

    pub fn position(&self) -> Position {
        self.cursor.position()
    }

    /// Stands after the event `number`, or after the last if there are fewer, and says which that is.
    pub fn seek(&mut self, number: u64) -> Result<u64, Error> {
        self.cursor = self.landmarks.after(&self.journal, &self.cache, number)?;
        Ok(self.position().events)
    }

    /// The number of the last event at or before `time`; 0 if all are later.
    pub fn event_at(&mut self, time: Timestamp) -> Result<u64, Error> {
        self.landmarks.event_at(&self.journal, &self.cache, time)
    }

    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, Error> {
        self.journal.next(&mut self.cursor)
    }

    /// Writes a new journal of all that lies before this place.
    pub fn fork(&self, path: &Path) -> Result<(), Error> {
        Writer::copy(self.journal.source(), self.position().offset, path)
    }
}
