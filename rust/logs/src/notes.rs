//! What was repaired, skipped or supplied while reading a log, and where.

use serde::Serialize;

/// Where a message lies in the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    /// The file's position among those being read.
    pub source: usize,
    /// A line, or a packet of a capture, from 1.
    pub number: u64,
}

/// Something that a reader of the log should be told.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Remark {
    NoMessage,
    Fragment,
    CutShort,
    Unseparated,
    TooLong,
    WrongLength,
    WrongChecksum,
    NoEnvelope,
    Duplicate,
    NoHeader,
    OtherVenue,
    NoLogon,
    Gap,
    SequenceRestart,
    OddTime,
    EndOfDay,
    EarlierOrder,
    FillSupplied,
    CancelSupplied,
    RefusalSupplied,
    FillUnseen,
    NotFollowed,
    Refused,
}

/// Every occurrence of one remark in one file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Note {
    pub source: usize,
    pub remark: Remark,
    pub count: u64,
    /// The first [`Notes::PLACES_MAX`] lines or packets.
    pub places: Vec<u64>,
}

/// The remarks on a log, in bounded memory however many there are.
#[derive(Debug, Default)]
pub struct Notes(std::collections::BTreeMap<(usize, Remark), Note>);

impl Notes {
    pub const PLACES_MAX: usize = 10_000;

    pub fn add(&mut self, Place { source, number }: Place, remark: Remark) {
        let note =
            self.0.entry((source, remark)).or_insert(Note { source, remark, count: 0, places: Vec::new() });
        note.count += 1;
        if note.places.len() < Self::PLACES_MAX && note.places.last() != Some(&number) {
            note.places.push(number);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Note> {
        self.0.values()
    }
}
