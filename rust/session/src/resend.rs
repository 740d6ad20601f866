//! Serving a client the messages that it missed.
//!
//! Application messages come from the archive with PossDupFlag set and their bodies untouched. A gap fill stands
//! for each run of anything else. A connection gets one batch and then waits until its socket has room, however
//! often it asks, so neither a long resend nor many short ones can keep other sessions waiting. New messages are
//! held until the resend is over, so the client reads everything in order.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use xchg_fix::{SOH, Writer, msg_type, tag};

use crate::outbound::Header;
use crate::{ConnectionId, Output, Outputs, Session, SessionId, Sessions, Step};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Resend {
    owed: Option<RangeInclusive<u64>>,
    /// How many numbers have been resent since the socket was last known to have room.
    spent: u64,
    held: Vec<ByteBuf>,
    held_bytes: usize,
}

impl Resend {
    pub fn is_under_way(&self) -> bool {
        self.owed.is_some()
    }

    /// Keeps a new message for later, and says how many bytes are now kept.
    pub fn hold(&mut self, message: &[u8]) -> usize {
        self.held.push(message.to_vec().into());
        self.held_bytes += message.len();
        self.held_bytes
    }
}

impl Sessions {
    /// The connection's socket has room, as `Output::More` asked to hear.
    pub fn drained(&mut self, step: &mut Step, connection: ConnectionId) {
        let Some(id) = self.session_of(connection) else { return };
        if let Some(link) = self.link_mut(id) {
            link.resend.spent = 0;
            self.resend_batch(step, id);
        }
    }

    pub(crate) fn resend(&mut self, step: &mut Step, id: SessionId, wanted: RangeInclusive<u64>) {
        let Some(link) = self.link_mut(id) else { return };
        if let Some(owed) = &mut link.resend.owed {
            *owed = *owed.start().min(wanted.start())..=*owed.end().max(wanted.end());
        } else {
            link.resend.owed = Some(wanted);
            self.resend_batch(step, id);
        }
    }

    /// Gives up on what is owed, because the numbers in it have lost their meaning.
    pub(crate) fn abandon_resend(&mut self, step: &mut Step, id: SessionId) {
        if let Some(link) = self.link_mut(id) {
            link.resend.owed = None;
            self.release_held(step, id);
        }
    }

    pub(crate) fn release_held(&mut self, step: &mut Step, id: SessionId) {
        let Some(link) = self.link_mut(id) else { return };
        link.resend.held_bytes = 0;
        for message in std::mem::take(&mut link.resend.held) {
            step.outputs.repeat(id, link.connection, &message);
        }
    }

    fn resend_batch(&mut self, step: &mut Step, id: SessionId) {
        let session = &mut self.sessions[id.0 as usize];
        let Some(link) = &mut session.link else { return };
        let Some((from, end)) = link.resend.owed.take().map(RangeInclusive::into_inner) else { return };
        let connection = link.connection;

        // Numbers below the floor need no reading, so they cost the batch nothing.
        let first_kept = from.max(session.resend_floor).min(end + 1);
        let allowance = self.limits.resend_batch_max.saturating_sub(link.resend.spent);
        let stop = first_kept.saturating_add(allowance).min(end + 1);
        link.resend.spent += stop - first_kept;
        link.resend.owed = (stop <= end).then_some(stop..=end);
        link.last_sent = step.now;

        let sending_time = self.clock.sending_time(step.now, &session.identity);
        let mut batch = Batch { id, connection, session, sending_time, outputs: step.outputs, next: from };
        if first_kept < stop {
            step.archive.scan(id, first_kept, stop - 1, &mut |sequence, frame| batch.resend(sequence, frame));
        }
        batch.fill_gap_to(stop);

        if stop <= end {
            step.outputs.list.push(Output::More { connection });
        } else {
            self.release_held(step, id);
        }
    }
}

struct Batch<'a> {
    id: SessionId,
    connection: ConnectionId,
    session: &'a Session,
    sending_time: &'a [u8],
    outputs: &'a mut Outputs,
    /// The first number that has been neither resent nor filled.
    next: u64,
}

impl Batch<'_> {
    fn resend(&mut self, sequence: u64, frame: &[u8]) {
        let Some(original) = Original::read(frame) else { return };
        // QuickFIX counts the other messages that reach it early, but not a ResendRequest. It would take a gap fill
        // that began among those for a duplicate, and be left one short.
        if original.msg_type == msg_type::RESEND_REQUEST {
            self.fill_gap_to(sequence);
        }
        // Reject is the one session message that is resent: without it the client would not know of its loss.
        if msg_type::is_admin(original.msg_type) && original.msg_type != msg_type::REJECT {
            return;
        }
        self.fill_gap_to(sequence);
        self.emit(original.msg_type, original.sending_time, |writer| {
            writer.raw(original.rest);
        });
        self.next = sequence + 1;
    }

    fn fill_gap_to(&mut self, sequence: u64) {
        if self.next < sequence {
            let now = &self.sending_time[b"52=".len()..self.sending_time.len() - 1];
            self.emit(msg_type::SEQUENCE_RESET, now, |writer| {
                writer.field(tag::GAP_FILL_FLAG, true).field(tag::NEW_SEQ_NO, sequence);
            });
            self.next = sequence;
        }
    }

    fn emit(&mut self, msg_type: &[u8], orig_sending_time: &[u8], rest: impl FnOnce(&mut Writer)) {
        let header = Header {
            begin_string: self.session.identity.begin_string(),
            msg_type,
            address: &self.session.address,
            sequence: self.next,
            sending_time: self.sending_time,
        };
        let bytes = header.write(self.outputs, |writer| {
            writer.field(tag::POSS_DUP_FLAG, true).field(tag::ORIG_SENDING_TIME, orig_sending_time);
            rest(writer);
        });
        let (session, connection) = (Some(self.id), Some(self.connection));
        self.outputs.list.push(Output::Message { session, connection, sequence: None, bytes });
    }
}

/// A first sending, cut where a resend differs from it.
struct Original<'a> {
    msg_type: &'a [u8],
    sending_time: &'a [u8],
    /// All between SendingTime and CheckSum. It is never parsed, so groups and data fields cannot be harmed.
    rest: &'a [u8],
}

impl<'a> Original<'a> {
    fn read(frame: &'a [u8]) -> Option<Self> {
        const CHECKSUM_BYTES: usize = b"10=000\x01".len();
        const HEADER_FIELDS: usize = 7;
        let mut parts = frame
            .get(..frame.len().checked_sub(CHECKSUM_BYTES)?)?
            .splitn(HEADER_FIELDS + 1, |&byte| byte == SOH);
        let msg_type = parts.nth(2)?.strip_prefix(b"35=")?;
        let sending_time = parts.nth(3)?.strip_prefix(b"52=")?;
        Some(Self { msg_type, sending_time, rest: parts.next()? })
    }
}
