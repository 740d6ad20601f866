//! One message of a log or a journal.

use serde::Deserialize;
use xchg_fix::{Fields, Message, tag};
use xchg_units::{Text, Timestamp};

use crate::{Place, Remark};

/// Which way a message went, as the venue sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    In,
    Out,
}

impl Direction {
    pub fn name(self) -> &'static str {
        match self {
            Self::In => "in",
            Self::Out => "out",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Delivery {
    #[default]
    Sent,
    /// Numbered and kept for a client that was away.
    Held,
    /// Bytes that the exchange received and could not frame.
    Garbled,
}

impl Delivery {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sent => "sent",
            Self::Held => "held",
            Self::Garbled => "garbled",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Logged {
    /// With SOH between the fields, whatever the log had.
    pub bytes: Vec<u8>,
    pub heading: Heading,
    /// A journal's event, or a log's count of messages, from 1.
    pub event: u64,
    pub place: Place,
    /// The journal's or the capture's time, or else SendingTime.
    pub time: Option<Timestamp>,
    pub direction: Option<Direction>,
    pub delivery: Delivery,
    /// Why its BodyLength or CheckSum does not hold.
    pub flaw: Option<Remark>,
    /// Whether its sender accepted the TCP connection, where a capture shows that.
    pub from_acceptor: Option<bool>,
}

/// The fields that are asked for so often that they are found once. Those that are absent are empty.
#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub msg_type: Text,
    pub sender: Text,
    pub target: Text,
    pub cl_ord_id: Text,
    pub sequence: Option<u64>,
    pub is_resent: bool,
}

impl Heading {
    pub fn is_complete(&self) -> bool {
        !(self.msg_type.is_empty() || self.sender.is_empty() || self.target.is_empty())
    }
}

impl Logged {
    pub fn new(bytes: Vec<u8>, time: Option<Timestamp>) -> Self {
        let fields = fields_of(&bytes);
        let text = |tag| Text::new(fields.get(tag).unwrap_or_default());
        let heading = Heading {
            msg_type: text(tag::MSG_TYPE),
            sender: text(tag::SENDER_COMP_ID),
            target: text(tag::TARGET_COMP_ID),
            cl_ord_id: text(tag::CL_ORD_ID),
            sequence: fields.optional(tag::MSG_SEQ_NUM).ok().flatten(),
            is_resent: fields.flag(tag::POSS_DUP_FLAG),
        };
        let time = time.or_else(|| fields.optional(tag::SENDING_TIME).ok().flatten());
        drop(fields);
        Self { bytes, heading, time, ..Self::default() }
    }

    /// None at all, if the bytes are not tag=value.
    pub fn fields(&self) -> Message<'_> {
        fields_of(&self.bytes)
    }

    pub fn is(&self, msg_type: &[u8]) -> bool {
        *self.heading.msg_type == *msg_type
    }

    /// The client's CompID, which names the session. Where the direction is unknown, the sender's.
    pub fn session(&self) -> &Text {
        if self.direction == Some(Direction::Out) { &self.heading.target } else { &self.heading.sender }
    }

    /// The other CompID.
    pub fn venue(&self) -> &Text {
        if self.direction == Some(Direction::Out) { &self.heading.sender } else { &self.heading.target }
    }
}

#[inline]
pub(crate) fn fields_of(bytes: &[u8]) -> Message<'_> {
    Message::parse_fields(bytes).unwrap_or_else(|_| Message::parse_fields(&[]).expect("nothing is no fields"))
}
