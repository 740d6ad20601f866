//! Finding an event by its number or its time without reading all those before it.

use serde::{Deserialize, Serialize};
use xchg_units::Timestamp;

use crate::{Cache, Cursor, Error, LastRecord, Position, Reader};

const EVENTS_APART: u64 = 1024;
/// Reading fewer events than this again is quicker than keeping a file about them.
const EVENTS_WORTH_CACHING: u64 = 100_000;
const NAME: &str = "landmarks";

/// The start and the time of every 1,024th record, as far into the journal as anyone has asked.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Landmarks {
    marks: Vec<(Position, Timestamp)>,
    last: LastRecord,
    /// How many of the events passed are not in the cache, which a follower adds to a few at a time.
    #[serde(skip)]
    uncached_events: u64,
}

impl Landmarks {
    pub fn load(journal: &Reader, cache: &Cache) -> Self {
        let start = journal.start().position();
        let fresh = || Self { last: LastRecord { start, end: start }, ..Self::default() };
        cache.load(NAME, journal).map_or_else(fresh, |(landmarks, ..)| landmarks)
    }

    /// A cursor just after the event `number`, or at the end if there is none.
    pub fn after(&mut self, journal: &Reader, cache: &Cache, number: u64) -> Result<Cursor, Error> {
        self.extend(journal, cache, |end, _| end.events >= number)?;
        let mark = self.marks.get((number / EVENTS_APART) as usize);
        let mut cursor = Cursor::at(mark.map_or(self.last.end, |&(position, _)| position));
        journal.skip_to(&mut cursor, number)?;
        Ok(cursor)
    }

    /// The number of the last event at or before `time`; 0 if all are later.
    pub fn event_at(&mut self, journal: &Reader, cache: &Cache, time: Timestamp) -> Result<u64, Error> {
        self.extend(journal, cache, |_, last_mark| last_mark > time)?;
        let passed = &self.marks[..self.marks.partition_point(|&(_, marked)| marked <= time)];
        let Some(&(position, _)) = passed.last() else { return Ok(0) };
        let (mut cursor, mut number) = (Cursor::at(position), position.events);
        while let Some(record) = journal.next(&mut cursor)?.filter(|record| record.time <= time) {
            number = record.number;
        }
        Ok(number)
    }

    /// Reads on until `is_enough` says so of the place reached and of the last landmark's time.
    fn extend(
        &mut self,
        journal: &Reader,
        cache: &Cache,
        is_enough: impl Fn(Position, Timestamp) -> bool,
    ) -> Result<(), Error> {
        let (known, mut cursor) = (self.last.end.events, Cursor::at(self.last.end));
        while !self.marks.last().is_some_and(|&(_, time)| is_enough(self.last.end, time)) {
            let start = cursor.position();
            let Some(time) = journal.next(&mut cursor)?.map(|record| record.time) else { break };
            if start.events.is_multiple_of(EVENTS_APART) {
                self.marks.push((start, time));
            }
            self.last = LastRecord { start, end: cursor.position() };
        }
        self.uncached_events += self.last.end.events - known;
        if self.uncached_events >= EVENTS_WORTH_CACHING {
            cache.store(NAME, self.last, self);
            self.uncached_events = 0;
        }
        Ok(())
    }
}
