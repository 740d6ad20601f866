//! The bodies of Reject and Business Message Reject, with only the fields that each version has.

use xchg_fix::{Fields, Message, Version, Writer, msg_type, tag};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BusinessRejectReason {
    Other = 0,
    UnknownId = 1,
    UnknownSecurity = 2,
    UnsupportedMessageType = 3,
    ApplicationNotAvailable = 4,
    ConditionallyRequiredFieldMissing = 5,
    NotAuthorized = 6,
    DeliverToFirmNotAvailable = 7,
}

impl BusinessRejectReason {
    fn code_in(self, version: Version) -> u32 {
        match self {
            Self::NotAuthorized | Self::DeliverToFirmNotAvailable if version < Version::Fix43 => {
                Self::Other as u32
            }
            reason => reason as u32,
        }
    }
}

pub(crate) struct Reject<'a> {
    pub version: Version,
    pub tag: Option<i64>,
    pub code: Option<u32>,
    pub text: &'a str,
}

impl Reject<'_> {
    pub fn write(&self, rejected: &Message, writer: &mut Writer) {
        writer.optional(tag::REF_SEQ_NUM, sequence_of(rejected));
        if self.version >= Version::Fix42 {
            writer
                .optional(tag::REF_TAG_ID, self.tag)
                .field(tag::REF_MSG_TYPE, rejected.msg_type())
                .optional(tag::SESSION_REJECT_REASON, self.code);
        }
        writer.field(tag::TEXT, self.text);
    }
}

/// Appends the body of a Business Message Reject of `message`, and gives the MsgType to send it with.
/// That message is new in FIX 4.2, so older versions get a Reject.
pub fn business_reject(
    version: Version,
    message: &Message,
    reason: BusinessRejectReason,
    text: &str,
    body: &mut Vec<u8>,
) -> &'static [u8] {
    let mut writer = Writer::new(body);
    writer.optional(tag::REF_SEQ_NUM, sequence_of(message));
    if version < Version::Fix42 {
        writer.field(tag::TEXT, text);
        return msg_type::REJECT;
    }
    writer
        .field(tag::REF_MSG_TYPE, message.msg_type())
        .optional(tag::BUSINESS_REJECT_REF_ID, business_id(message))
        .field(tag::BUSINESS_REJECT_REASON, reason.code_in(version))
        .field(tag::TEXT, text);
    msg_type::BUSINESS_MESSAGE_REJECT
}

pub(crate) fn sequence_of(message: &Message) -> Option<u64> {
    message.required(tag::MSG_SEQ_NUM).ok()
}

/// The value of the field by which the sender knows this message.
fn business_id<'a>(message: &Message<'a>) -> Option<&'a [u8]> {
    // The order matters where a message has several: its own identifier comes before those that it refers to.
    const IDENTIFIERS: &[u32] = &[
        tag::TRADE_REPORT_ID,
        tag::ALLOC_ID,
        tag::EXEC_ID,
        tag::CROSS_ID,
        tag::LIST_ID,
        tag::QUOTE_RESP_ID,
        tag::CL_ORD_ID,
        tag::QUOTE_STATUS_REQ_ID,
        tag::QUOTE_ID,
        tag::QUOTE_REQ_ID,
        tag::RFQ_REQ_ID,
        tag::IOI_ID,
        tag::ADV_ID,
        tag::MD_REQ_ID,
        tag::MASS_STATUS_REQ_ID,
        tag::TRADE_REQUEST_ID,
        tag::SECURITY_RESPONSE_ID,
        tag::SECURITY_REQ_ID,
        tag::SECURITY_STATUS_REQ_ID,
        tag::TRAD_SES_REQ_ID,
        tag::SETTL_INST_ID,
        tag::REGIST_ID,
        tag::BID_ID,
        tag::EMAIL_THREAD_ID,
        tag::HEADLINE,
    ];
    match message.msg_type() {
        msg_type::NEW_ORDER_SINGLE
        | msg_type::ORDER_CANCEL_REQUEST
        | msg_type::ORDER_CANCEL_REPLACE_REQUEST => message.get(tag::CL_ORD_ID),
        _ => IDENTIFIERS.iter().find_map(|&identifier| message.get(identifier)),
    }
}
