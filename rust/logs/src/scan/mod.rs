//! Finds the messages in a stream of text.
//!
//! No log format is known here. A message is whatever begins with a BeginString, and what stands between
//! that and the next field is its separator. Everything between messages is only counted.

mod escapes;
mod extent;
#[cfg(test)]
mod tests;

use memchr::{memchr_iter, memchr2, memmem, memrchr2};

use crate::Remark;
use extent::{Extent, OPENING};

/// A longer message is skipped. This bounds the memory that a stream can hold.
pub const MESSAGE_BYTES_MAX: usize = 1 << 20;
/// How much of an unfinished line waits for its end before it is judged.
const LINE_BYTES_HELD_MAX: usize = 4096;

/// A message as it was logged, but with SOH between its fields.
#[derive(Debug, PartialEq, Eq)]
pub struct Scanned {
    pub line: u64,
    pub bytes: Vec<u8>,
    /// Why its BodyLength or CheckSum does not hold.
    pub flaw: Option<Remark>,
}

/// What the line in hand has held so far.
#[derive(Default)]
struct Line {
    has_text: bool,
    has_message: bool,
    /// The fields that follow belong to a message that has been reported as damaged.
    is_in_damage: bool,
}

pub struct Scanner {
    finder: memmem::Finder<'static>,
    buffer: Vec<u8>,
    position: usize,
    has_ended: bool,
    line_number: u64,
    line: Line,
    follows_return: bool,
}

impl Default for Scanner {
    fn default() -> Self {
        Self {
            finder: memmem::Finder::new(OPENING),
            buffer: Vec::new(),
            position: 0,
            has_ended: false,
            line_number: 1,
            line: Line::default(),
            follows_return: false,
        }
    }
}

impl Scanner {
    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.position);
        self.position = 0;
        self.buffer.extend_from_slice(bytes);
    }

    /// No more will be pushed, so what is unfinished must be judged as it is.
    pub fn end(&mut self) {
        self.has_ended = true;
    }

    /// The next message, or `None` when more input is needed. `skip` is told of each line that is passed over.
    pub fn next(&mut self, skip: &mut impl FnMut(u64, Remark)) -> Option<Scanned> {
        loop {
            let Some(distance) = self.finder.find(&self.buffer[self.position..]) else {
                self.pass_rest(skip);
                return None;
            };
            self.pass_text(distance, skip);
            let rest = &self.buffer[self.position..];
            let is_full = rest.len() >= MESSAGE_BYTES_MAX;
            let text = &rest[..rest.len().min(MESSAGE_BYTES_MAX)];
            let why = match extent::measure(text, self.has_ended && !is_full) {
                Extent::Whole { bytes, logged_bytes, flaw } => {
                    let line = self.line_number;
                    self.line_number += memchr_iter(b'\n', &text[..logged_bytes]).count() as u64;
                    self.position += logged_bytes;
                    self.follows_return = false;
                    self.line = Line { has_message: true, ..Line::default() };
                    return Some(Scanned { line, bytes, flaw });
                }
                Extent::NoMessage => {
                    self.pass_text(OPENING.len(), skip);
                    continue;
                }
                Extent::Unfinished if !is_full => return None,
                Extent::Unfinished => Remark::TooLong,
                Extent::CutShort => Remark::CutShort,
                Extent::Unseparated => Remark::Unseparated,
            };
            skip(self.line_number, why);
            self.line = Line { has_message: true, is_in_damage: true, ..Line::default() };
            self.pass_text(OPENING.len(), skip);
        }
    }

    /// Passes over what cannot be the start of a message, whatever comes next.
    fn pass_rest(&mut self, skip: &mut impl FnMut(u64, Remark)) {
        let rest = &self.buffer[self.position..];
        if self.has_ended {
            self.pass_text(rest.len(), skip);
            return self.end_line(skip);
        }
        let whole_lines = memrchr2(b'\n', b'\r', rest).map_or(0, |last| last + 1);
        let is_long = rest.len() - whole_lines > LINE_BYTES_HELD_MAX;
        self.pass_text(if is_long { rest.len() - OPENING.len() } else { whole_lines }, skip);
    }

    fn pass_text(&mut self, length: usize, skip: &mut impl FnMut(u64, Remark)) {
        let end = self.position + length;
        while self.position < end {
            let rest = &self.buffer[self.position..end];
            let text = &rest[..memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())];
            self.line.has_text |= text.iter().any(u8::is_ascii_alphanumeric);
            if !self.line.is_in_damage && holds_fields(text) {
                skip(self.line_number, Remark::Fragment);
                self.line = Line { has_message: true, is_in_damage: true, ..Line::default() };
            }
            let line_break = rest.get(text.len()).copied();
            let completes_crlf = text.is_empty() && self.follows_return && line_break == Some(b'\n');
            self.position += text.len() + usize::from(line_break.is_some());
            self.follows_return = line_break == Some(b'\r');
            if line_break.is_some() && !completes_crlf {
                self.end_line(skip);
                self.line_number += 1;
            }
        }
    }

    fn end_line(&mut self, skip: &mut impl FnMut(u64, Remark)) {
        let line = std::mem::take(&mut self.line);
        if line.has_text && !line.has_message {
            skip(self.line_number, Remark::NoMessage);
        }
    }
}

/// Whether text looks like the remains of a message rather than like prose.
fn holds_fields(text: &[u8]) -> bool {
    const FIELDS_MIN: usize = 3;
    memchr_iter(b'=', text)
        .filter(|&at| at > 0 && text[at - 1].is_ascii_digit())
        .nth(FIELDS_MIN - 1)
        .is_some()
}
