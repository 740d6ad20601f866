//! Numbering and addressing what the exchange sends.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use xchg_fix::{
    Field, Fields, Message, Precision, Stamp, Version, Violation, Writer, envelope, msg_type, tag,
};
use xchg_units::{Text, Timestamp};

use crate::reject::{Reject, sequence_of};
use crate::session::Identity;
use crate::sessions::Parting;
use crate::{BusinessRejectReason, Output, Outputs, Route, SessionId, Sessions, Step, business_reject};

/// The two CompID fields of a session's messages, written once.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Address(#[serde(with = "serde_bytes")] Vec<u8>);

impl Address {
    pub fn new(identity: &Identity) -> Self {
        let mut fields = Vec::new();
        Writer::new(&mut fields)
            .field(tag::SENDER_COMP_ID, identity.exchange_comp_id.as_bytes())
            .field(tag::TARGET_COMP_ID, identity.comp_id.as_bytes());
        Self(fields)
    }
}

/// The SendingTime field, written once for all the messages of a millisecond.
#[derive(Debug, Clone, Default)]
pub(crate) struct Clock {
    shows: Option<(i64, bool)>,
    field: Vec<u8>,
}

impl Clock {
    pub fn sending_time(&mut self, now: Timestamp, identity: &Identity) -> &[u8] {
        const NANOS_IN_MILLI: i64 = 1_000_000;
        // FIX 4.2 was the first to allow milliseconds.
        let has_millis = identity.fixt || identity.version >= Version::Fix42;
        let shows = Some((now.as_nanos().div_euclid(NANOS_IN_MILLI), has_millis));
        if self.shows != shows {
            self.shows = shows;
            self.field.clear();
            let precision = if has_millis { Precision::Millis } else { Precision::Seconds };
            Writer::new(&mut self.field).field(tag::SENDING_TIME, Stamp(now, precision));
        }
        &self.field
    }
}

/// The fields that start every message, in the order written. A resend relies on SendingTime coming last.
pub(crate) struct Header<'a> {
    pub begin_string: &'static [u8],
    pub msg_type: &'a [u8],
    pub address: &'a Address,
    pub sequence: u64,
    pub sending_time: &'a [u8],
}

impl Header<'_> {
    pub fn write(&self, outputs: &mut Outputs, rest: impl FnOnce(&mut Writer)) -> Range<usize> {
        let start = outputs.arena.len();
        envelope(&mut outputs.arena, self.begin_string, |writer| {
            writer
                .field(tag::MSG_TYPE, self.msg_type)
                .raw(&self.address.0)
                .field(tag::MSG_SEQ_NUM, self.sequence)
                .raw(self.sending_time);
            rest(writer);
        });
        start..outputs.arena.len()
    }
}

/// As much of a text as a venue's field holds.
pub fn shortened(text: &str, bytes_max: usize) -> &str {
    let end = (0..=bytes_max.min(text.len())).rev().find(|&end| text.is_char_boundary(end)).unwrap_or(0);
    &text[..end]
}

/// A Logout's Text. Where it is too long for the venue, what follows a colon says more than what leads up to it.
pub(crate) fn gist(text: &str, bytes_max: usize) -> &str {
    let detail = text.split_once(": ").filter(|_| text.len() > bytes_max).map_or(text, |(_, detail)| detail);
    shortened(detail, bytes_max)
}

impl Sessions {
    /// Numbers a message and sends it. If the client is away, it waits in the archive for a ResendRequest.
    /// `body` is whole fields, and further header fields may lead it.
    pub fn send(&mut self, step: &mut Step, id: SessionId, msg_type: &[u8], body: &[u8]) {
        if matches!(msg_type, msg_type::REJECT | msg_type::BUSINESS_MESSAGE_REJECT)
            && let Ok(fields) = Message::parse_fields(body)
        {
            self.transmit_reject(step, id, msg_type, &fields);
            self.notice(step, id, format_args!("was sent a reject of {}", describe_reject(&fields)));
        } else {
            self.transmit(step, id, msg_type, |writer| {
                writer.raw(body);
            });
        }
    }

    /// A reject quotes a faulty message, and leaves out a quotation that would make it faulty too.
    fn transmit_reject(&mut self, step: &mut Step, id: SessionId, msg_type: &[u8], body: &Message) {
        let dictionary = self[id].dictionary(step.services);
        let is_faulty = |field: &Field| {
            let is_optional_quotation = field.tag == tag::BUSINESS_REJECT_REF_ID
                || (field.tag, msg_type) == (tag::REF_MSG_TYPE, msg_type::REJECT);
            let bytes_max = dictionary.field(field.tag).and_then(|definition| definition.bytes_max);
            is_optional_quotation && bytes_max.is_some_and(|bytes_max| field.value.len() > bytes_max)
        };
        let sound: Vec<_> = body.iter().filter(|field| !is_faulty(field)).collect();
        self.transmit(step, id, msg_type, |writer| {
            sound.iter().for_each(|field| _ = writer.raw(field.bytes))
        });
    }

    pub(crate) fn transmit(
        &mut self,
        step: &mut Step,
        id: SessionId,
        msg_type: &[u8],
        body: impl FnOnce(&mut Writer),
    ) {
        let session = &mut self.sessions[id.0 as usize];
        let sequence = session.take_outbound_number();
        let header = Header {
            begin_string: session.identity.begin_string(),
            msg_type,
            address: &session.address,
            sequence,
            sending_time: self.clock.sending_time(step.now, &session.identity),
        };
        let bytes = header.write(step.outputs, body);
        let (mut connection, mut held_bytes) = (None, 0);
        // After its Logout the exchange sends nothing new. The client recovers such messages at its next Logon.
        if let Some(link) = session.link.as_mut().filter(|link| !link.is_logging_out()) {
            link.last_sent = step.now;
            if link.resend.is_under_way() {
                held_bytes = link.resend.hold(step.outputs.bytes(&bytes));
            } else {
                connection = Some(link.connection);
            }
        }
        step.outputs.list.push(Output::Message {
            session: Some(id),
            connection,
            sequence: Some(sequence),
            bytes,
        });
        if held_bytes > self.limits.queued_bytes_max {
            self.release_held(step, id);
        }
    }

    pub(crate) fn send_logout(&mut self, step: &mut Step, id: SessionId, text: &str) {
        let text = shortened(text, self[id].rules(step.services).logout_text_bytes_max);
        self.transmit(step, id, msg_type::LOGOUT, |writer| {
            writer.field(tag::TEXT, text);
        });
    }

    /// Ends a link over a fault that the session cannot carry on from.
    pub(crate) fn abort(&mut self, step: &mut Step, id: SessionId, why: &str) {
        if self[id].link.as_ref().is_some_and(|link| !link.is_logging_out()) {
            self.send_logout(step, id, why);
        }
        self.unlink(step, id, Parting::HangUp, format_args!("was logged out: {why}"));
    }

    pub(crate) fn send_reject(
        &mut self,
        step: &mut Step,
        id: SessionId,
        message: &Message,
        violation: Violation,
    ) {
        let session = &self[id];
        let dictionary = session.dictionary(step.services);
        let is_declared =
            |code: &u32| dictionary.has_value(tag::SESSION_REJECT_REASON, code.to_string().as_bytes());
        let reject = Reject {
            version: session.version(),
            tag: violation.tag,
            code: violation.reason.code_in(session.version()).filter(is_declared),
            text: shortened(&violation.text, session.rules(step.services).reject_text_bytes_max),
        };
        let mut body = self.answer_header(step, id, message);
        reject.write(message, &mut Writer::new(&mut body));
        let fields = Message::parse_fields(&body).expect("a Writer writes whole fields");
        self.transmit_reject(step, id, msg_type::REJECT, &fields);
        let (number, kind) = (sequence_of(message).unwrap_or(0), Text::new(message.msg_type()));
        self.notice(step, id, format_args!("was sent a reject of message {number} (35={kind}): {violation}"));
    }

    pub(crate) fn send_business_reject(
        &mut self,
        step: &mut Step,
        id: SessionId,
        message: &Message,
        reason: BusinessRejectReason,
        text: &str,
    ) {
        let text = shortened(text, self[id].rules(step.services).reject_text_bytes_max);
        let mut body = self.answer_header(step, id, message);
        let msg_type = business_reject(self[id].version(), message, reason, text, &mut body);
        self.send(step, id, msg_type, &body);
    }

    fn answer_header(&self, step: &Step, id: SessionId, message: &Message) -> Vec<u8> {
        let route = Route::answering(message).filter(|_| self[id].rules(step.services).third_party_routing);
        route.map_or_else(Vec::new, |route| route.bytes().to_vec())
    }
}

/// What a Reject or Business Message Reject refers to and why, for a notice.
pub(crate) fn describe_reject(reject: &Message) -> String {
    let field = |tag| reject.get(tag).map(Text::new);
    let number = field(tag::REF_SEQ_NUM).map_or("a message".into(), |number| format!("message {number}"));
    let kind = field(tag::REF_MSG_TYPE).map(|kind| format!(" (35={kind})")).unwrap_or_default();
    let why = field(tag::TEXT).map(|text| format!(": {text}")).unwrap_or_default();
    let place = field(tag::REF_TAG_ID).map(|tag| format!(" [tag {tag}]")).unwrap_or_default();
    format!("{number}{kind}{why}{place}")
}
