//! Appending records, to a file or to memory.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use xchg_exchange::{Event, Outputs};
use xchg_units::Timestamp;

use crate::{Error, Fault, Header, Position, Source, frame, record};

/// What a committed record survives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Durability {
    /// The death of the process: the record is with the kernel.
    #[default]
    Process,
    /// The loss of power: the record is on the disk.
    Power,
}

/// Records gather in memory until [`commit`](Self::commit) writes them all at once. With no file they stay there.
#[derive(Debug)]
pub struct Writer {
    path: PathBuf,
    file: Option<File>,
    durability: Durability,
    pending: Vec<u8>,
    end: Position,
}

impl Writer {
    pub fn in_memory(header: &Header) -> Self {
        let mut pending = Vec::new();
        let end = header.write(&mut pending);
        Self { path: "the journal".into(), file: None, durability: Durability::Process, pending, end }
    }

    /// Starts a journal at `path`, where there must be nothing, or an empty file.
    pub fn create(path: &Path, header: &Header, durability: Durability) -> Result<Self, Error> {
        let file = Some(create_locked(path)?);
        let mut writer = Self { path: path.into(), file, durability, ..Self::in_memory(header) };
        writer.commit()?;
        if durability == Durability::Power {
            let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
            File::open(folder)
                .and_then(|folder| folder.sync_all())
                .map_err(|error| writer.unwritable(error))?;
        }
        Ok(writer)
    }

    /// Takes the journal at `path` for itself and changes nothing. Call [`continue_from`](Self::continue_from) next.
    pub fn lock(path: &Path, durability: Durability) -> Result<Self, Error> {
        let file = Some(open_locked(path, false)?);
        Ok(Self { path: path.into(), file, durability, pending: Vec::new(), end: Position::default() })
    }

    /// Cuts off whatever follows `end`, the place after the last whole record.
    pub fn continue_from(&mut self, end: Position) -> Result<(), Error> {
        self.end = end;
        self.file.iter().try_for_each(|file| file.set_len(end.offset)).map_err(|error| self.unwritable(error))
    }

    /// What errors call it: its path, if it has one.
    pub fn name(&self) -> &Path {
        &self.path
    }

    pub fn end(&self) -> Position {
        self.end
    }

    pub fn pending_bytes(&self) -> usize {
        self.pending.len()
    }

    #[inline]
    pub fn append(&mut self, time: Timestamp, event: &Event, outputs: &Outputs) {
        let (before, events) = (self.pending.len(), self.end.events + 1);
        let checksum = frame::append(&mut self.pending, self.end.checksum, |out| {
            record::write(out, events, time, event, outputs);
        });
        self.end =
            Position { events, offset: self.end.offset + (self.pending.len() - before) as u64, checksum };
    }

    /// Writes what has been appended. On failure the file ends where the last commit left it.
    pub fn commit(&mut self) -> Result<(), Error> {
        let Some(file) = self.file.as_ref().filter(|_| !self.pending.is_empty()) else { return Ok(()) };
        let committed = self.committed_bytes();
        let written = file.write_all_at(&self.pending, committed).and_then(|()| match self.durability {
            Durability::Process => Ok(()),
            Durability::Power => file.sync_data(),
        });
        if let Err(error) = written {
            // If this fails too, what is left is a torn end or records that nobody was told of. Both are safe.
            let _ = file.set_len(committed);
            return Err(self.unwritable(error));
        }
        self.pending.clear();
        Ok(())
    }

    /// Gives up the lock. What has been written can still be read.
    pub fn unlock(&self) {
        let _ = self.file.as_ref().map(File::unlock);
    }

    /// Writes the first `bytes` of a journal as a new one at `path`.
    pub fn copy(source: &dyn Source, bytes: u64, path: &Path) -> Result<(), Error> {
        let mut file = create_locked(path)?;
        let (mut chunk, mut copied) = (vec![0; bytes.min(1 << 20) as usize], 0);
        let mut copy_all = || -> io::Result<()> {
            while copied < bytes {
                let wanted = (bytes - copied).min(chunk.len() as u64) as usize;
                match source.read_at(copied, &mut chunk[..wanted])? {
                    0 => return Err(ErrorKind::UnexpectedEof.into()),
                    read => file.write_all(&chunk[..read]).map(|()| copied += read as u64)?,
                }
            }
            Ok(())
        };
        copy_all().map_err(|error| {
            // Half a copy would pass for a journal that ends early.
            let _ = std::fs::remove_file(path);
            Fault::Unwritable(error).of(path)
        })
    }

    /// Names this journal in a fault that came of reading it as a [`Source`].
    pub fn error(&self, fault: Fault) -> Error {
        fault.of(&self.path)
    }

    fn committed_bytes(&self) -> u64 {
        self.end.offset - self.pending.len() as u64
    }

    fn unwritable(&self, error: io::Error) -> Error {
        self.error(Fault::Unwritable(error))
    }
}

impl Source for Writer {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match (offset.checked_sub(self.committed_bytes()), &self.file) {
            (None, Some(file)) => Source::read_at(file, offset, buffer),
            (within_pending, _) => self.pending.read_at(within_pending.unwrap_or(0), buffer),
        }
    }
}

fn create_locked(path: &Path) -> Result<File, Error> {
    let file = open_locked(path, true)?;
    match file.metadata() {
        Ok(metadata) if metadata.len() == 0 => Ok(file),
        Ok(_) => Err(Fault::Exists.of(path)),
        Err(error) => Err(Fault::Unwritable(error).of(path)),
    }
}

/// The lock is the kernel's, so it goes when the process does, however that ends.
fn open_locked(path: &Path, create: bool) -> Result<File, Error> {
    let unwritable = |error| Fault::Unwritable(error).of(path);
    let file = OpenOptions::new().read(true).write(true).create(create).open(path).map_err(unwritable)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Fault::InUse.of(path)),
        Err(TryLockError::Error(error)) => Err(unwritable(error)),
    }
}
