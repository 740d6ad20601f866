//! What can be worked out from a journal, kept in a folder beside it: `day.xj.cache/`.
//!
//! It only ever saves time. An entry that is damaged, made by another build or made from another journal is passed
//! over, and a failure to write one is no error.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Cursor, Position, Reader};

#[derive(Debug)]
pub struct Cache {
    folder: PathBuf,
    /// Tells apart programs whose entries might mean different things.
    build: u32,
}

/// Where the last record that an entry takes in starts and ends. Reading that one record back proves that the
/// journal is the same all the way up to it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct LastRecord {
    pub start: Position,
    pub end: Position,
}

impl Cache {
    pub fn beside(journal: &Path, build: u32) -> Self {
        Self { folder: journal.with_added_extension("cache"), build }
    }

    pub fn names(&self) -> impl Iterator<Item = String> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok())
    }

    /// Gives the entry's size in bytes, if it could be written.
    pub fn store(&self, name: &str, last: LastRecord, value: &impl Serialize) -> Option<u64> {
        let mut bytes = postcard::to_allocvec(&((self.build, last), value)).ok()?;
        bytes.extend_from_slice(&crc32fast::hash(&bytes).to_be_bytes());
        let draft = self.folder.join(format!("{name}.{}", std::process::id()));
        let stored = fs::create_dir_all(&self.folder)
            .and_then(|()| fs::File::create(&draft)?.write_all(&bytes))
            .and_then(|()| fs::rename(&draft, self.folder.join(name)));
        if stored.is_err() {
            let _ = fs::remove_file(&draft);
        }
        stored.ok().map(|()| bytes.len() as u64)
    }

    /// The entry with its size in bytes. One that is of no use is removed.
    pub fn load<T: DeserializeOwned>(&self, name: &str, journal: &Reader) -> Option<(T, LastRecord, u64)> {
        let path = self.folder.join(name);
        let loaded = self.decode(journal, &fs::read(&path).ok()?);
        if loaded.is_none() {
            let _ = fs::remove_file(path);
        }
        loaded
    }

    fn decode<T: DeserializeOwned>(&self, journal: &Reader, file: &[u8]) -> Option<(T, LastRecord, u64)> {
        let (bytes, checksum) = file.split_last_chunk()?;
        if u32::from_be_bytes(*checksum) != crc32fast::hash(bytes) {
            return None;
        }
        let ((build, last), bytes): ((u32, LastRecord), _) = postcard::take_from_bytes(bytes).ok()?;
        let mut cursor = Cursor::at(last.start);
        journal.skip_to(&mut cursor, last.end.events).ok()?;
        if build != self.build || cursor.position() != last.end {
            return None;
        }
        Some((postcard::from_bytes(bytes).ok()?, last, file.len() as u64))
    }
}
