//! Cuts a byte stream into messages and garbled runs.
//!
//! A message starts with BeginString and BodyLength, and ends with the first CheckSum field at or after the
//! place that BodyLength names. If that is not the very place, or the sum is wrong, the whole stretch is
//! garbled; so a BodyLength that is too long takes the next message with it, as it does in QuickFIX.
//!
//! Bytes that start no message are reported at once up to their first delimiter, so that the cause can be
//! shown, and after that in large runs, so that noise makes few events. Line ends between messages are dropped.
//!
//! Every decision depends on the stream alone, never on how much of it has arrived, and a search that runs
//! out of bytes goes on later from where it stopped.

use memchr::{memchr, memmem, memrchr};
use serde::{Deserialize, Serialize};

use crate::value::digits;
use crate::{SOH, checksum};

const START: &[u8] = b"8=FIX";
const TRAILER_START: &[u8] = b"\x0110=";
const CHECK_SUM_FIELD_BYTES: usize = b"10=000\x01".len();
const BEGIN_STRING_FIELD_BYTES_MAX: usize = 16;
const BODY_LENGTH_DIGITS_MAX: usize = 18;
const NOISE_BYTES_MAX: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame<'a> {
    /// BodyLength and CheckSum hold.
    Message(&'a [u8]),
    Garbled(&'a [u8], Garbled),
}

/// Why bytes are no message. The standard has them ignored, with no Reject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub enum Garbled {
    #[error("the bytes do not start with 8=FIX")]
    Noise,
    #[error("BeginString (8) does not end with SOH (byte 1), the only separator on the wire")]
    BeginString,
    #[error("the second field is not a BodyLength (9)")]
    NoBodyLength,
    #[error("BodyLength (9) does not lead to CheckSum (10)")]
    BodyLength,
    #[error("the message is longer than message_bytes_max")]
    TooLong,
    #[error("CheckSum (10) is wrong")]
    CheckSum,
    #[error("the third field is not a MsgType (35)")]
    NoMsgType,
    #[error("a field is not of the form tag=value")]
    Field,
}

/// What the first two fields say.
enum Head {
    Incomplete,
    Sound { body_end: usize },
    Bad { bytes: usize, cause: Garbled },
}

/// The length of the next frame, and its fault if it has one.
type Cut = (usize, Option<Garbled>);

#[derive(Clone, Debug)]
pub struct Framer {
    buffer: Vec<u8>,
    /// How much of the buffer has been handed out.
    taken: usize,
    /// How far into the pending bytes the end of the frame has been sought in vain.
    searched: usize,
    /// Whether the last frame ended for want of a sound head, which makes what follows the same noise.
    in_noise: bool,
    message_bytes_max: usize,
}

impl Framer {
    pub fn new(message_bytes_max: usize) -> Self {
        Self { buffer: Vec::new(), taken: 0, searched: 0, in_noise: false, message_bytes_max }
    }

    /// Take every frame after each push: what is then held back is less than one message.
    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.taken);
        self.taken = 0;
        self.buffer.extend_from_slice(bytes);
    }

    /// The bytes that are not yet a frame.
    pub fn pending(&self) -> &[u8] {
        &self.buffer[self.taken..]
    }

    pub fn next_frame(&mut self) -> Option<Frame<'_>> {
        while let [b'\r' | b'\n', ..] = self.pending() {
            self.taken += 1;
        }
        let (length, fault) = match self.head(self.pending()) {
            Head::Incomplete => return None,
            Head::Sound { body_end } => {
                self.in_noise = false;
                self.cut_message(body_end)?
            }
            Head::Bad { bytes, cause } => {
                let is_noise = self.in_noise || cause == Garbled::Noise;
                let cut =
                    if is_noise { (self.cut_noise()?, Some(Garbled::Noise)) } else { (bytes, Some(cause)) };
                self.in_noise = true;
                cut
            }
        };
        let bytes = &self.buffer[self.taken..][..length];
        self.taken += length;
        self.searched = 0;
        Some(fault.map_or(Frame::Message(bytes), |cause| Frame::Garbled(bytes, cause)))
    }

    #[inline]
    fn head(&self, bytes: &[u8]) -> Head {
        if !bytes.starts_with(START) {
            let cause = Garbled::Noise;
            return if START.starts_with(bytes) { Head::Incomplete } else { Head::Bad { bytes: 1, cause } };
        }
        let in_version = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'.';
        let version =
            bytes.iter().take(BEGIN_STRING_FIELD_BYTES_MAX).skip(START.len()).take_while(in_version);
        let version_end = START.len() + version.count();
        let after_version = match &bytes[version_end..] {
            [] | [SOH] | [SOH, b'9'] => return Head::Incomplete,
            [SOH, b'9', b'=', rest @ ..] => rest,
            [SOH, ..] => return Head::Bad { bytes: version_end + 1, cause: Garbled::NoBodyLength },
            _ => return Head::Bad { bytes: version_end, cause: Garbled::BeginString },
        };
        let count =
            after_version.iter().take(BODY_LENGTH_DIGITS_MAX).take_while(|b| b.is_ascii_digit()).count();
        let length_end = bytes.len() - after_version.len() + count;
        match (bytes.get(length_end), digits(&after_version[..count])) {
            (None, _) => Head::Incomplete,
            (Some(&SOH), Some(length)) => {
                let body_end = length + length_end as u64 + 1;
                if body_end + CHECK_SUM_FIELD_BYTES as u64 > self.message_bytes_max as u64 {
                    return Head::Bad { bytes: length_end + 1, cause: Garbled::TooLong };
                }
                Head::Sound { body_end: body_end as usize }
            }
            _ => Head::Bad { bytes: length_end, cause: Garbled::NoBodyLength },
        }
    }

    #[inline]
    fn cut_message(&mut self, body_end: usize) -> Option<Cut> {
        let pending = self.pending();
        if let [SOH, b'1', b'0', b'=', sum @ .., SOH] =
            pending.get(body_end - 1..body_end + CHECK_SUM_FIELD_BYTES)?
            && digits(sum) == Some(checksum(&pending[..body_end]).into())
        {
            return Some((body_end + CHECK_SUM_FIELD_BYTES, None));
        }
        self.cut_damaged_message(body_end)
    }

    #[cold]
    fn cut_damaged_message(&mut self, body_end: usize) -> Option<Cut> {
        let pending = &self.buffer[self.taken..];
        let window = &pending[..pending.len().min(self.message_bytes_max)];
        let from = self.searched.max(body_end - 1);
        let found = memmem::find(&window[from..], TRAILER_START).map(|offset| from + offset + 1);
        self.searched = found.map_or(window.len().saturating_sub(TRAILER_START.len()), |start| start - 1);
        if let Some(start) = found {
            let field = &window[start..window.len().min(start + CHECK_SUM_FIELD_BYTES)];
            let whole = (field.len() == CHECK_SUM_FIELD_BYTES).then_some(field.len());
            if let Some(length) = memchr(SOH, field).map(|end| end + 1).or(whole) {
                let cause = if start == body_end { Garbled::CheckSum } else { Garbled::BodyLength };
                return Some((start + length, Some(cause)));
            }
        }
        (window.len() == self.message_bytes_max).then_some((window.len(), Some(Garbled::BodyLength)))
    }

    #[cold]
    fn cut_noise(&mut self) -> Option<usize> {
        let pending = &self.buffer[self.taken..];
        for end in self.searched.max(1)..NOISE_BYTES_MAX {
            if !self.in_noise && matches!(pending[end - 1], SOH | b'\n') {
                return Some(end);
            }
            match self.head(&pending[end..]) {
                Head::Sound { .. } => return Some(end),
                Head::Bad { .. } => {}
                Head::Incomplete => {
                    self.searched = end;
                    return None;
                }
            }
        }
        // Ending at a delimiter keeps a field in one piece, so that a password in it can be found and masked.
        let run = &pending[..NOISE_BYTES_MAX - 1];
        Some(memrchr(SOH, run).map_or(run.len(), |delimiter| delimiter + 1))
    }
}
