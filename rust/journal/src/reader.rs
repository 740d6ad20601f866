//! Reading records in order, and telling a torn end from damage.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::frame::{self, PREFIX_BYTES, Prefix};
use crate::{Error, Fault, Header, Position, Record, Source, record};

/// Small enough to stay in the processor's cache between being read and being checksummed.
/// Reads start small, since a resend may want one record, and double while a reader goes on.
const CHUNK_BYTES: Range<usize> = (8 << 10)..(128 << 10);

/// A journal on disk, open for reading. It may be growing: a cursor at its end finds the new records.
#[derive(Debug)]
pub struct Reader {
    path: PathBuf,
    file: File,
    header: Header,
    first: Position,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let file = File::open(path).map_err(|error| Fault::Unreadable(error).of(path))?;
        let (header, first) = Header::read(&file).map_err(|fault| fault.of(path))?;
        Ok(Self { path: path.into(), file, header, first })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    pub fn source(&self) -> &dyn Source {
        &self.file
    }

    /// A cursor before the first event.
    pub fn start(&self) -> Cursor {
        Cursor::at(self.first)
    }

    /// The record after `cursor`, or `None` at the end.
    #[inline]
    pub fn next<'a>(&self, cursor: &'a mut Cursor) -> Result<Option<Record<'a>>, Error> {
        cursor.next(&self.file).map_err(|fault| fault.of(&self.path))
    }

    /// Moves `cursor` to just after the event `number`, or to the end, checking the records that it passes.
    pub fn skip_to(&self, cursor: &mut Cursor, number: u64) -> Result<(), Error> {
        while cursor.position.events < number {
            if cursor.next_payload(&self.file).map_err(|fault| fault.of(&self.path))?.is_none() {
                break;
            }
        }
        Ok(())
    }

    /// The file's length now.
    pub fn bytes(&self) -> Result<u64, Error> {
        self.file.metadata().map(|data| data.len()).map_err(|error| Fault::Unreadable(error).of(&self.path))
    }
}

/// A place in a journal, with what has been read ahead of it.
#[derive(Debug)]
pub struct Cursor {
    position: Position,
    buffer: Vec<u8>,
    /// The part of `buffer` that holds the bytes after `position`.
    ahead: Range<usize>,
}

impl Cursor {
    pub fn at(position: Position) -> Self {
        Self { position, buffer: Vec::new(), ahead: 0..0 }
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// `None` at the end, where a torn record counts as never written.
    #[inline]
    pub fn next(&mut self, source: &dyn Source) -> Result<Option<Record<'_>>, Fault> {
        let number = self.position.events + 1;
        let Some(payload) = self.next_payload(source)? else { return Ok(None) };
        record::read(payload).map(Some).map_err(|cause| Fault::Unknown { record: number, cause })
    }

    #[inline]
    fn next_payload(&mut self, source: &dyn Source) -> Result<Option<&[u8]>, Fault> {
        let Some(prefix) = self.peek(source, PREFIX_BYTES)?.and_then(<[u8]>::first_chunk) else {
            return Ok(None);
        };
        let Some(Prefix { length, checksum }) = Prefix::decode(prefix) else {
            return self.torn_or_damaged(source, PREFIX_BYTES, "has a damaged length");
        };
        let (frame_bytes, previous) = (PREFIX_BYTES + length as usize, self.position.checksum);
        let Some(frame) = self.peek(source, frame_bytes)? else { return Ok(None) };
        if frame::checksum(previous, &frame[PREFIX_BYTES..]) != checksum {
            return self.torn_or_damaged(source, frame_bytes, "fails its checksum");
        }
        let Position { events, offset, .. } = self.position;
        self.position = Position { events: events + 1, offset: offset + frame_bytes as u64, checksum };
        self.ahead.start += frame_bytes;
        Ok(Some(&self.buffer[self.ahead.start - length as usize..self.ahead.start]))
    }

    /// The next `count` bytes, if there are so many.
    #[inline]
    fn peek(&mut self, source: &dyn Source, count: usize) -> Result<Option<&[u8]>, Fault> {
        if self.ahead.len() < count {
            self.refill(source, count)?;
        }
        Ok(self.buffer[self.ahead.clone()].get(..count))
    }

    /// Reads afresh from `position`, keeping nothing: a writer may since have replaced a torn end.
    #[cold]
    fn refill(&mut self, source: &dyn Source, count: usize) -> Result<(), Fault> {
        self.ahead = 0..0;
        while self.ahead.end < count {
            if self.ahead.end == self.buffer.len() || self.buffer.len() < CHUNK_BYTES.end {
                self.buffer.resize((self.buffer.len() * 2).max(CHUNK_BYTES.start), 0);
            }
            let offset = self.position.offset + self.ahead.end as u64;
            match source.read_at(offset, &mut self.buffer[self.ahead.end..]).map_err(Fault::Unreadable)? {
                0 => break,
                read => self.ahead.end += read,
            }
        }
        Ok(())
    }

    /// After a loss of power a file can end in zeros where its last blocks should be. That is a torn end too; a
    /// whole frame never ends in two of them.
    #[cold]
    fn torn_or_damaged(
        &mut self,
        source: &dyn Source,
        bad_bytes: usize,
        cause: &'static str,
    ) -> Result<Option<&[u8]>, Fault> {
        let Position { events, offset, .. } = self.position;
        let mut at = offset + bad_bytes as u64 - 2;
        self.ahead = 0..0;
        loop {
            match source.read_at(at, &mut self.buffer).map_err(Fault::Unreadable)? {
                0 => return Ok(None),
                read if self.buffer[..read].iter().all(|&byte| byte == 0) => at += read as u64,
                _ => return Err(Fault::Damaged { record: events + 1, offset, cause }),
            }
        }
    }
}
