//! Several files read as one log.
//!
//! Each file keeps its own order, and the earliest message of any comes next. Times are coarse and two machines'
//! clocks differ, so an answer also waits a little for the request that it names.

use std::collections::VecDeque;

use xchg_fix::msg_type;
use xchg_units::{Duration, Map, Set, Text, Timestamp};

use crate::scan::Scanner;
use crate::{Logged, Notes, Place, Remark};

/// How far an answer may seem to come before its request.
const CLOCK_SKEW_MAX: Duration = Duration::from_secs(2);
const REQUESTS_REMEMBERED: usize = 1 << 16;

/// The next bytes of one stream. A text file is one stream; a capture has two for each connection.
#[derive(Debug, Default)]
pub struct Piece {
    /// Empty where the stream ends or breaks off.
    pub bytes: Vec<u8>,
    pub stream: u64,
    pub packet: Option<u64>,
    pub time: Option<Timestamp>,
    pub from_acceptor: Option<bool>,
}

pub type SourceError = Box<dyn std::error::Error + Send + Sync>;
pub type Source = Box<dyn Iterator<Item = Result<Piece, SourceError>> + Send + Sync>;

/// One file, and the messages of its last piece.
struct File {
    index: usize,
    source: Option<Source>,
    scanners: Map<u64, Scanner>,
    ready: VecDeque<Logged>,
    /// The time of the last message taken, which stands in for a time that the next one lacks.
    time: Timestamp,
}

impl File {
    fn fill(&mut self, notes: &mut Notes) -> Result<(), SourceError> {
        while let Some(source) = self.source.as_mut().filter(|_| self.ready.is_empty()) {
            match source.next().transpose()? {
                Some(piece) => self.scan(&piece, notes),
                None => {
                    self.source = None;
                    while let Some((&stream, _)) = self.scanners.last() {
                        self.scan(&Piece { stream, ..Piece::default() }, notes);
                    }
                }
            }
        }
        Ok(())
    }

    fn scan(&mut self, piece: &Piece, notes: &mut Notes) {
        let scanner = self.scanners.entry(piece.stream).or_default();
        if piece.bytes.is_empty() {
            scanner.end()
        } else {
            scanner.push(&piece.bytes)
        }
        let place = |line| Place { source: self.index, number: piece.packet.unwrap_or(line) };
        // A capture holds every protocol on the wire, so only what began as a FIX message is missed.
        let is_missed =
            |remark| piece.packet.is_none() || !matches!(remark, Remark::NoMessage | Remark::Fragment);
        while let Some(scanned) = scanner.next(&mut |line, remark| {
            if is_missed(remark) {
                notes.add(place(line), remark);
            }
        }) {
            let (place, flaw) = (place(scanned.line), scanned.flaw);
            flaw.inspect(|&flaw| notes.add(place, flaw));
            let logged = Logged::new(scanned.bytes, piece.time);
            self.ready.push_back(Logged { place, flaw, from_acceptor: piece.from_acceptor, ..logged });
        }
        if piece.bytes.is_empty() {
            self.scanners.swap_remove(&piece.stream);
        }
    }

    fn next_time(&self) -> Timestamp {
        self.ready.front().and_then(|message| message.time).unwrap_or(self.time)
    }
}

pub struct Log {
    open: Vec<File>,
    /// Files whose first message is not yet due, latest first. Rotated files thus cost nothing until their turn.
    waiting: Vec<File>,
    requests: Requests,
    counts: Vec<u64>,
    taken: u64,
    pub notes: Notes,
}

impl Log {
    pub fn new(sources: Vec<Source>) -> Result<Self, SourceError> {
        let mut notes = Notes::default();
        let counts = vec![0; sources.len()];
        let mut waiting = Vec::new();
        for (index, source) in sources.into_iter().enumerate() {
            let (scanners, ready, time) = Default::default();
            let mut file = File { index, source: Some(source), scanners, ready, time };
            file.fill(&mut notes)?;
            waiting.push(file);
        }
        waiting.retain(|file| !file.ready.is_empty());
        waiting.sort_by_key(|file| std::cmp::Reverse((file.next_time(), file.index)));
        Ok(Self { open: Vec::new(), waiting, requests: Requests::default(), counts, taken: 0, notes })
    }

    /// Whether no message is left.
    pub fn is_empty(&self) -> bool {
        self.open.is_empty() && self.waiting.is_empty()
    }

    /// How many messages each source has given.
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// Whether the next message can be had without reading, which on a pipe might mean waiting.
    pub fn is_ready(&self) -> bool {
        self.open.iter().all(|file| !file.ready.is_empty())
    }

    pub fn next_message(&mut self) -> Result<Option<Logged>, SourceError> {
        if !self.is_ready() {
            self.open.iter_mut().try_for_each(|file| file.fill(&mut self.notes))?;
            self.open.retain(|file| !file.ready.is_empty());
        }
        while let Some(file) = self
            .waiting
            .pop_if(|next| self.open.iter().all(|file| next.next_time() <= file.next_time() + CLOCK_SKEW_MAX))
        {
            self.open.push(file);
        }
        let is_merging = self.open.len() + self.waiting.len() > 1;
        let earliest = self.open.iter_mut().min_by_key(|file| is_merging.then(|| self.requests.turn(file)));
        let Some(file) = earliest else { return Ok(None) };
        file.time = file.next_time();
        let Some(mut message) = file.ready.pop_front() else { return Ok(None) };
        if is_merging {
            self.requests.note(&message);
        }
        self.counts[file.index] += 1;
        self.taken += 1;
        message.event = self.taken;
        Ok(Some(message))
    }
}

/// The ClOrdIDs of recent requests, in two generations so that forgetting costs nothing.
#[derive(Default)]
struct Requests {
    newer: Set<Text>,
    older: Set<Text>,
}

impl Requests {
    fn note(&mut self, message: &Logged) {
        if !is_answer(message) && !message.heading.cl_ord_id.is_empty() {
            if self.newer.len() == REQUESTS_REMEMBERED {
                self.older = std::mem::take(&mut self.newer);
            }
            self.newer.insert(message.heading.cl_ord_id.clone());
        }
    }

    /// The file with the least turn goes next. At one instant: session messages, then answers, then requests.
    fn turn(&self, file: &File) -> (Timestamp, u8, usize) {
        let time = file.next_time();
        match file.ready.front() {
            Some(message) if is_answer(message) => {
                let id = &message.heading.cl_ord_id;
                let is_due = id.is_empty() || self.newer.contains(id) || self.older.contains(id);
                (if is_due { time } else { time + CLOCK_SKEW_MAX }, 1, file.index)
            }
            Some(message) if message.is(msg_type::LOGOUT) => (time, 3, file.index),
            Some(message) if msg_type::is_admin(&message.heading.msg_type) => (time, 0, file.index),
            _ => (time, 2, file.index),
        }
    }
}

fn is_answer(message: &Logged) -> bool {
    message.is(msg_type::EXECUTION_REPORT) || message.is(msg_type::ORDER_CANCEL_REJECT)
}
