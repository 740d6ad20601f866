//! How a message breaks the rules: what a session-level Reject says.

use std::fmt::Display;

use crate::{Version, tag};

/// The values of SessionRejectReason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RejectReason {
    InvalidTagNumber = 0,
    RequiredTagMissing = 1,
    TagNotDefinedForMessageType = 2,
    UndefinedTag = 3,
    TagWithoutValue = 4,
    ValueIncorrect = 5,
    IncorrectDataFormat = 6,
    DecryptionProblem = 7,
    SignatureProblem = 8,
    CompIdProblem = 9,
    SendingTimeAccuracy = 10,
    InvalidMsgType = 11,
    XmlValidation = 12,
    TagAppearsMoreThanOnce = 13,
    TagOutOfOrder = 14,
    GroupFieldsOutOfOrder = 15,
    IncorrectNumInGroup = 16,
    DelimiterInValue = 17,
    UnsupportedApplicationVersion = 18,
    Other = 99,
}

impl RejectReason {
    pub const fn code(self) -> u32 {
        self as u32
    }

    /// The code, if that version has it. Where it has not, a Reject leaves the field out.
    pub fn code_in(self, version: Version) -> Option<u32> {
        let since = match self {
            Self::UnsupportedApplicationVersion => Version::Fix50,
            Self::Other => Version::Fix44,
            _ if self.code() > Self::InvalidMsgType.code() => Version::Fix43,
            _ => Version::Fix42,
        };
        (version >= since).then_some(self.code())
    }

    pub const fn text(self) -> &'static str {
        match self {
            Self::InvalidTagNumber => "Invalid tag number",
            Self::RequiredTagMissing => "Required tag missing",
            Self::TagNotDefinedForMessageType => "Tag not defined for this message type",
            Self::UndefinedTag => "Undefined tag",
            Self::TagWithoutValue => "Tag specified without a value",
            Self::ValueIncorrect => "Value is incorrect (out of range) for this tag",
            Self::IncorrectDataFormat => "Incorrect data format for value",
            Self::DecryptionProblem => "Decryption problem",
            Self::SignatureProblem => "Signature problem",
            Self::CompIdProblem => "CompID problem",
            Self::SendingTimeAccuracy => "SendingTime accuracy problem",
            Self::InvalidMsgType => "Invalid MsgType",
            Self::XmlValidation => "XML validation error",
            Self::TagAppearsMoreThanOnce => "Tag appears more than once",
            Self::TagOutOfOrder => "Tag specified out of required order",
            Self::GroupFieldsOutOfOrder => "Repeating group fields out of order",
            Self::IncorrectNumInGroup => "Incorrect NumInGroup count for repeating group",
            Self::DelimiterInValue => "Non-data value includes field delimiter",
            Self::UnsupportedApplicationVersion => "Unsupported application version",
            Self::Other => "Other",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text}")]
pub struct Violation {
    pub reason: RejectReason,
    /// RefTagID. It is signed because a client's bad tag is quoted back as it came.
    pub tag: Option<i64>,
    /// The reason in words, then the field by name and what is wrong with it.
    pub text: String,
}

impl Violation {
    /// `detail` goes on from the field's name, as in `"must be above zero"`. It may be empty.
    #[cold]
    pub fn new(reason: RejectReason, tag: u32, detail: impl Display) -> Self {
        Self::labelled(reason, tag, &tag::label(tag), detail)
    }

    #[cold]
    pub fn missing(tag: u32) -> Self {
        Self::new(RejectReason::RequiredTagMissing, tag, "")
    }

    /// A fault of the message as a whole.
    #[cold]
    pub fn untagged(reason: RejectReason, detail: impl Display) -> Self {
        Self { reason, tag: None, text: format!("{}: {detail}", reason.text()) }
    }

    pub(crate) fn labelled(reason: RejectReason, tag: u32, label: &str, detail: impl Display) -> Self {
        let text = format!("{}: {label} {detail}", reason.text()).trim_end().to_owned();
        Self { reason, tag: Some(tag.into()), text }
    }
}

/// A client's value, made short and printable so that a Text can quote it.
pub fn quoted(value: &[u8]) -> String {
    const BYTES_MAX: usize = 40;
    let ellipsis = if value.len() > BYTES_MAX { "..." } else { "" };
    format!("'{}{ellipsis}'", value[..value.len().min(BYTES_MAX)].escape_ascii())
}
