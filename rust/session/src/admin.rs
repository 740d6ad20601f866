//! The answers to the session's own messages, Logon apart.

use std::ops::RangeInclusive;

use xchg_fix::{Fields, Message, RejectReason, Version, Violation, msg_type, tag};
use xchg_units::Text;

use crate::inbound::{OLD_INFINITY, SEQUENCE_MAX};
use crate::sessions::Parting;
use crate::{Session, SessionId, Sessions, Step};

impl Sessions {
    pub(crate) fn test_request(&mut self, step: &mut Step, id: SessionId, message: &Message) {
        self.transmit(step, id, msg_type::HEARTBEAT, |writer| {
            writer.optional(tag::TEST_REQ_ID, message.get(tag::TEST_REQ_ID));
        });
    }

    pub(crate) fn resend_request(&mut self, step: &mut Step, id: SessionId, message: &Message) {
        match requested_range(&self[id], message) {
            Ok(range) if range.is_empty() => {
                let (from, last) = (range.start(), range.end());
                self.notice(
                    step,
                    id,
                    format_args!("asked for a resend from {from}, but the last message is {last}"),
                );
            }
            Ok(range) => {
                self.notice(
                    step,
                    id,
                    format_args!("asked for messages {} to {} again", range.start(), range.end()),
                );
                self.resend(step, id, range);
            }
            Err(violation) => self.send_reject(step, id, message, violation),
        }
    }

    /// A SequenceReset that is no gap fill. Its own MsgSeqNum means nothing.
    pub(crate) fn sequence_reset(&mut self, step: &mut Step, id: SessionId, message: &Message) {
        if self.validate(step, id, message) {
            self.move_inbound(step, id, message);
        }
    }

    /// Goes forward to the message's NewSeqNo. Nothing that a client sends takes the series back.
    pub(crate) fn move_inbound(&mut self, step: &mut Step, id: SessionId, message: &Message) {
        let expected = self[id].next_inbound;
        match message.required(tag::NEW_SEQ_NO) {
            Ok(next) if (expected..=SEQUENCE_MAX).contains(&next) => self.advance_inbound(id, next, step.now),
            Ok(next) => {
                let detail = format!("is {next}, but must be from {expected} to {SEQUENCE_MAX}");
                let violation = Violation::new(RejectReason::ValueIncorrect, tag::NEW_SEQ_NO, detail);
                self.send_reject(step, id, message, violation);
            }
            Err(violation) => self.send_reject(step, id, message, violation),
        }
    }

    pub(crate) fn logout(&mut self, step: &mut Step, id: SessionId, message: &Message) {
        if self[id].link.as_ref().is_some_and(|link| !link.is_logging_out()) {
            self.send_logout(step, id, "");
        }
        let why = message.get(tag::TEXT).map(|text| format!(": {}", Text::new(text))).unwrap_or_default();
        self.unlink(step, id, Parting::Orderly, format_args!("logged out{why}"));
    }
}

/// The numbers that a ResendRequest asks for, cut to those that have been used.
fn requested_range(session: &Session, message: &Message) -> Result<RangeInclusive<u64>, Violation> {
    let from = message.required::<u64>(tag::BEGIN_SEQ_NO)?.max(1);
    let last = session.next_outbound - 1;
    match message.required(tag::END_SEQ_NO)? {
        0 => Ok(from..=last),
        OLD_INFINITY if session.version() <= Version::Fix42 => Ok(from..=last),
        to if to >= from => Ok(from..=to.min(last)),
        _ => Err(Violation::new(RejectReason::ValueIncorrect, tag::END_SEQ_NO, "is below BeginSeqNo")),
    }
}
