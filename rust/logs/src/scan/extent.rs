//! Where one logged message ends, and what it was on the wire.
//!
//! A message whose BodyLength and CheckSum hold is taken at its word. Any other is read field by field: a
//! separator counts only where a tag follows it, so `58=a|b` keeps its bar.

use memchr::{memchr, memchr2, memmem};
use xchg_fix::{SOH, checksum, tag};

use super::escapes;
use crate::Remark;

pub const OPENING: &[u8] = b"8=FIX";
const TRAILER: &[u8] = b"10=";
const CHECKSUM_DIGITS: usize = 3;
const SEPARATOR_BYTES_MAX: usize = 12;
/// The longest BeginString, a separator and the next tag.
const OPENING_BYTES_MAX: usize = b"8=FIX.5.0SP2".len() + SEPARATOR_BYTES_MAX + b"35=".len();
const MESSAGE_BYTES_USUAL: usize = 256;
const TAG_DIGITS_MAX: usize = 9;

pub enum Extent {
    Whole {
        bytes: Vec<u8>,
        logged_bytes: usize,
        flaw: Option<Remark>,
    },
    /// It only began like one, as `58=FIX engine` does.
    NoMessage,
    CutShort,
    /// Its separators have been dropped, so nothing says where a value ends and the next tag begins.
    Unseparated,
    Unfinished,
}

/// Measures the message that `text` begins with. `is_all` says that no more text will follow.
pub fn measure(text: &[u8], is_all: bool) -> Extent {
    let Some(separator) = separator(text) else {
        return match begin_string_end(text) {
            _ if !is_all && text.len() < OPENING_BYTES_MAX => Extent::Unfinished,
            Some(end) if text[end..].starts_with(b"9=") => Extent::Unseparated,
            Some(_) => Extent::CutShort,
            None => Extent::NoMessage,
        };
    };
    if let &[byte] = separator {
        match declared_end(text, byte) {
            Some(end) if end > text.len() && !is_all && !is_followed(text) => return Extent::Unfinished,
            Some(end) if end <= text.len() => {
                if let Some(bytes) = intact(&text[..end], byte) {
                    return Extent::Whole { bytes, logged_bytes: end, flaw: None };
                }
                if let Some(extent) = unwrapped(text, end, byte, is_all) {
                    return extent;
                }
            }
            _ => {}
        }
    }
    let splitter = Splitter { text, separator, is_all, spans_lines: false };
    match splitter.measure() {
        // A value may hold a line break, but only an intact message is believed about that.
        Extent::CutShort => match (Splitter { spans_lines: true, ..splitter }).measure() {
            extent @ (Extent::Whole { flaw: None, .. } | Extent::Unfinished) => extent,
            _ => Extent::CutShort,
        },
        extent => extent,
    }
}

/// Whether text runs on so far that a message which claims still more is not worth waiting for.
fn is_followed(text: &[u8]) -> bool {
    const WAIT_BYTES_MAX: usize = 64 << 10;
    text.len() > WAIT_BYTES_MAX
}

fn begin_string_end(text: &[u8]) -> Option<usize> {
    let version = text.strip_prefix(OPENING)?;
    let rest = match version.strip_prefix(b"T").unwrap_or(version) {
        [b'.', b'0'..=b'9', b'.', b'0'..=b'9', b'S', b'P', b'0'..=b'9', rest @ ..]
        | [b'.', b'0'..=b'9', b'.', b'0'..=b'9', rest @ ..] => rest,
        _ => return None,
    };
    Some(text.len() - rest.len())
}

/// What stands between BeginString and BodyLength, or MsgType where a paste has no BodyLength.
fn separator(text: &[u8]) -> Option<&[u8]> {
    let rest = &text[begin_string_end(text)?..];
    let before = &rest[..memchr(b'=', &rest[..rest.len().min(SEPARATOR_BYTES_MAX + b"35=".len())])?];
    before.strip_suffix(b"9").or_else(|| before.strip_suffix(b"35")).filter(|separator| !separator.is_empty())
}

/// The number that `text` begins with, and what follows it.
fn number(text: &[u8]) -> Option<(usize, &[u8])> {
    let digits = text.iter().take(TAG_DIGITS_MAX + 1).take_while(|byte| byte.is_ascii_digit()).count();
    let value = text[..digits].iter().fold(0, |value, digit| value * 10 + usize::from(digit - b'0'));
    (1..=TAG_DIGITS_MAX).contains(&digits).then(|| (value, &text[digits..]))
}

/// Where BodyLength says that the digits of CheckSum end.
fn declared_end(text: &[u8], separator: u8) -> Option<usize> {
    let (length, rest) = number(text.get(begin_string_end(text)? + 1..)?.strip_prefix(b"9=")?)?;
    let body = rest.strip_prefix(&[separator])?;
    Some(text.len() - body.len() + length + TRAILER.len() + CHECKSUM_DIGITS)
}

fn intact(logged: &[u8], separator: u8) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(logged.len() + 1);
    bytes.extend(logged.iter().map(|&byte| if byte == separator { SOH } else { byte }));
    bytes.push(SOH);
    flaw(&bytes).is_none().then_some(bytes)
}

/// The message of `length` bytes that a mail or a terminal has broken over several lines, if it is then intact.
fn unwrapped(text: &[u8], length: usize, separator: u8, is_all: bool) -> Option<Extent> {
    let first_break = memchr2(b'\r', b'\n', &text[..length])?;
    if memmem::rfind(&text[..first_break], &[&[separator], TRAILER].concat())
        .is_some_and(|at| first_break - at > TRAILER.len() + CHECKSUM_DIGITS)
    {
        return None;
    }
    let mut joined = Vec::with_capacity(length);
    for (at, &byte) in text.iter().enumerate().filter(|(_, byte)| !matches!(byte, b'\r' | b'\n')) {
        joined.push(byte);
        if joined.len() == length {
            return Some(Extent::Whole {
                bytes: intact(&joined, separator)?,
                logged_bytes: at + 1,
                flaw: None,
            });
        }
    }
    (!is_all && !is_followed(text) && !matches!(separator, b'\r' | b'\n')).then_some(Extent::Unfinished)
}

/// What is wrong with the envelope of a message whose every field ends in SOH.
fn flaw(bytes: &[u8]) -> Option<Remark> {
    let Some(end) = declared_end(bytes, SOH) else {
        let has_length = begin_string_end(bytes).is_some_and(|end| !bytes[end..].starts_with(b"\x0135="));
        return Some(if has_length { Remark::WrongLength } else { Remark::NoEnvelope });
    };
    let (summed, trailer) = bytes.split_at_checked(end - TRAILER.len() - CHECKSUM_DIGITS).unwrap_or_default();
    if summed.last() == Some(&SOH) && trailer.is_empty() {
        return Some(Remark::NoEnvelope);
    }
    match trailer.strip_prefix(TRAILER).filter(|_| summed.last() == Some(&SOH)) {
        None => Some(Remark::WrongLength),
        Some(digits) => {
            let holds = digits.len() == CHECKSUM_DIGITS + 1
                && number(digits) == Some((checksum(summed).into(), &[SOH]));
            (!holds).then_some(Remark::WrongChecksum)
        }
    }
}

#[derive(Clone, Copy)]
struct Splitter<'a> {
    text: &'a [u8],
    separator: &'a [u8],
    is_all: bool,
    spans_lines: bool,
}

/// What ends a value.
enum Stop {
    Field,
    /// The end of the line, or the start of another message.
    Break,
    EndOfText,
}

impl Splitter<'_> {
    fn measure(self) -> Extent {
        let mut bytes = Vec::with_capacity(MESSAGE_BYTES_USUAL);
        let mut at = 0;
        let mut announced_data = None;
        while let Some((tag, value_start)) = self.tag_at(at) {
            if tag == tag::CHECK_SUM {
                return self.trailer(bytes, at, value_start);
            }
            let data_end = announced_data
                .filter(|&(data_tag, _)| data_tag == tag)
                .map(|(_, length)| value_start + length);
            let (end, stop) = match data_end {
                Some(end) if self.is_field_end(end) => (end, Stop::Field),
                _ => self.value_end(value_start),
            };
            let field = &self.text[at..end];
            announced_data =
                tag::data_after(tag).zip(number(&self.text[value_start..end]).map(|(length, _)| length));
            match stop {
                Stop::Field => {
                    bytes.extend_from_slice(field);
                    bytes.push(SOH);
                    at = end + self.separator.len();
                }
                Stop::EndOfText if !self.is_all => return Extent::Unfinished,
                Stop::Break | Stop::EndOfText => {
                    let field = field.trim_ascii_end();
                    bytes.extend_from_slice(
                        field.strip_suffix(self.separator.trim_ascii_end()).unwrap_or(field),
                    );
                    bytes.push(SOH);
                    let is_whole = flaw(&bytes) == Some(Remark::NoEnvelope);
                    return if is_whole { whole(bytes, end, self.separator) } else { Extent::CutShort };
                }
            }
        }
        Extent::CutShort
    }

    fn trailer(self, mut bytes: Vec<u8>, at: usize, value_start: usize) -> Extent {
        let value = &self.text[value_start..];
        if !self.is_all && value.len() < CHECKSUM_DIGITS {
            return Extent::Unfinished;
        }
        let is_digit_or_mask = |byte: &&u8| byte.is_ascii_alphanumeric() || b"*#?".contains(byte);
        let end = value_start + value.iter().take(CHECKSUM_DIGITS).take_while(is_digit_or_mask).count();
        bytes.extend_from_slice(&self.text[at..end]);
        bytes.push(SOH);
        whole(bytes, end, self.separator)
    }

    /// The tag of the field at `at` and where its value starts, unless another message starts there.
    fn tag_at(self, at: usize) -> Option<(u32, usize)> {
        let (tag, rest) = number(self.text.get(at..)?)?;
        let value_start = self.text.len() - rest.strip_prefix(b"=")?.len();
        let last_digit = value_start - b"8=".len();
        (at == 0 || separator(&self.text[last_digit..]).is_none()).then_some((tag as u32, value_start))
    }

    fn is_field_end(self, at: usize) -> bool {
        self.text.get(at..).is_some_and(|rest| rest.starts_with(self.separator))
            && self.tag_at(at + self.separator.len()).is_some()
    }

    fn value_end(self, start: usize) -> (usize, Stop) {
        for (at, &byte) in self.text.iter().enumerate().skip(start) {
            if byte == self.separator[0] && self.is_field_end(at) {
                return (at, Stop::Field);
            }
            let ends_line = matches!(byte, b'\r' | b'\n') && !self.spans_lines;
            if ends_line
                && self.separator.contains(&byte)
                && self.text.len() - at < OPENING_BYTES_MAX
                && !self.is_all
            {
                break;
            }
            if ends_line || (byte == OPENING[0] && separator(&self.text[at..]).is_some()) {
                return (at, Stop::Break);
            }
        }
        (self.text.len(), Stop::EndOfText)
    }
}

/// Undoes the escapes of CSV, JSON or XML if that makes the envelope hold, or if the separator is itself one.
fn whole(bytes: Vec<u8>, logged_bytes: usize, separator: &[u8]) -> Extent {
    let as_logged = flaw(&bytes);
    if as_logged.is_some() {
        let (unquoted, unescaped) = (escapes::unquoted(&bytes), escapes::unescaped(&bytes));
        let both = unquoted.as_deref().and_then(escapes::unescaped);
        // A container's log holds, as JSON, each line that the program wrote as JSON.
        let twice = unescaped.as_deref().and_then(escapes::unescaped);
        let readings = [&unquoted, &unescaped, &both, &twice, &escapes::without_entities(&bytes)];
        if let Some(plain) = readings.into_iter().flatten().find(|plain| flaw(plain).is_none()) {
            return Extent::Whole { bytes: plain.clone(), logged_bytes, flaw: None };
        }
        if let Some(plain) = unescaped.filter(|_| separator.starts_with(b"\\")) {
            return Extent::Whole { flaw: flaw(&plain), bytes: plain, logged_bytes };
        }
    }
    Extent::Whole { bytes, logged_bytes, flaw: as_logged }
}
