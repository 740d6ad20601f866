//! Finding a session's sent messages in the journal, for a resend.
//!
//! An entry for each message would grow without end. Instead a session is marked whenever it sends more than
//! [`SPAN_BYTES`] past its last mark, so each of its messages lies within that distance of a mark, and a quiet
//! session's resend never reads through a busy one's day.

use serde::{Deserialize, Serialize};
use xchg_exchange::{Archive, Outputs, SessionId};

use crate::{Cursor, Fault, Position, Source, StoredOutput};

const SPAN_BYTES: u64 = 96 << 10;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct SentIndex {
    sessions: Vec<Trail>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Trail {
    /// In order of sequence number.
    marks: Vec<Mark>,
    last_sequence: u64,
}

#[derive(Debug, Serialize, Deserialize)]
struct Mark {
    sequence: u64,
    record: Position,
    /// Which of the record's outputs it is. Those before may be from ahead of a reset.
    output: usize,
}

impl SentIndex {
    /// Takes note of the outputs of the record that starts at `record`.
    #[inline]
    pub fn note(&mut self, record: Position, outputs: &Outputs) {
        for (output, stored) in StoredOutput::all_of(outputs).enumerate() {
            let StoredOutput::Message { session: Some(session), sequence: Some(sequence), .. } = stored
            else {
                continue;
            };
            let index = session.0 as usize;
            if self.sessions.len() <= index {
                self.sessions.resize_with(index + 1, Trail::default);
            }
            let Trail { marks, last_sequence } = &mut self.sessions[index];
            let went_back = sequence <= *last_sequence;
            if went_back {
                marks.truncate(marks.partition_point(|mark| mark.sequence < sequence));
            }
            if went_back || marks.last().is_none_or(|mark| record.offset > mark.record.offset + SPAN_BYTES) {
                marks.push(Mark { sequence, record, output });
            }
            *last_sequence = sequence;
        }
    }
}

/// Serves resends for one step. The session layer cannot act on a failed read, so it is kept for the caller.
pub struct SentArchive<'a> {
    index: &'a SentIndex,
    source: &'a dyn Source,
    outcome: Result<(), Fault>,
}

impl<'a> SentArchive<'a> {
    pub fn new(index: &'a SentIndex, source: &'a dyn Source) -> Self {
        Self { index, source, outcome: Ok(()) }
    }

    pub fn finish(self) -> Result<(), Fault> {
        self.outcome
    }

    /// Gives each message of `wanted` from `mark` on, while they are within its span and numbered `last` or less.
    fn scan_span(
        &self,
        wanted: SessionId,
        mark: &Mark,
        last: u64,
        mut each: impl FnMut(u64, &[u8]),
    ) -> Result<(), Fault> {
        let (mut cursor, mut skipped, mut previous) = (Cursor::at(mark.record), mark.output, 0);
        while previous < last && cursor.position().offset <= mark.record.offset + SPAN_BYTES {
            let Some(record) = cursor.next(self.source)? else { break };
            for &output in record.outputs.iter().skip(std::mem::take(&mut skipped)) {
                match output {
                    StoredOutput::Message { session, sequence: Some(sequence), bytes, .. }
                        if session == Some(wanted) =>
                    {
                        if sequence <= previous || sequence > last {
                            return Ok(());
                        }
                        previous = sequence;
                        each(sequence, bytes);
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

impl Archive for SentArchive<'_> {
    fn scan(&mut self, session: SessionId, from: u64, to: u64, each: &mut dyn FnMut(u64, &[u8])) {
        let Some(Trail { marks, last_sequence }) = self.index.sessions.get(session.0 as usize) else {
            return;
        };
        let first = marks.partition_point(|mark| mark.sequence <= from).saturating_sub(1);
        for (index, mark) in marks.iter().enumerate().skip(first).take_while(|(_, mark)| mark.sequence <= to)
        {
            let last = marks.get(index + 1).map_or(*last_sequence, |next| next.sequence - 1).min(to);
            let scanned = self.scan_span(session, mark, last, |sequence, bytes| {
                if sequence >= from {
                    each(sequence, bytes);
                }
            });
            if scanned.is_err() {
                self.outcome = scanned;
                return;
            }
        }
    }
}
