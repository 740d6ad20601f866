//! A part of a request, written out as a request of its own.
//!
//! An order in a list, a multileg order without its legs and one side of a trade report all say what a single order
//! says, in another place or under other tags. Put back in the usual form, they are read by the usual code.

use xchg_fix::{Field, Fields, Message, ToFix, Writer, tag};
use xchg_market::Reason;

use super::refusal::Refusal;

/// What an answer needs of the header.
const HEADER: [u32; 7] = [
    tag::POSS_RESEND,
    tag::ON_BEHALF_OF_COMP_ID,
    tag::ON_BEHALF_OF_SUB_ID,
    tag::ON_BEHALF_OF_LOCATION_ID,
    tag::DELIVER_TO_COMP_ID,
    tag::DELIVER_TO_SUB_ID,
    tag::DELIVER_TO_LOCATION_ID,
];

/// Where a tag comes twice, a reader takes the first. So a field that overrides is added before the others, and a
/// default after them.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Excerpt(Vec<u8>);

impl Excerpt {
    /// Starts a message of this type that came the way the request did.
    pub fn of(request: &Message, msg_type: &[u8]) -> Self {
        let mut bytes = Vec::new();
        let writer = &mut Writer::new(&mut bytes);
        writer.field(tag::BEGIN_STRING, request.begin_string()).field(tag::BODY_LENGTH, 0_u32);
        writer.field(tag::MSG_TYPE, msg_type);
        for tag in HEADER {
            writer.optional(tag, request.get(tag));
        }
        Self(bytes)
    }

    pub fn field(mut self, tag: u32, value: impl ToFix) -> Self {
        Writer::new(&mut self.0).field(tag, value);
        self
    }

    pub fn with<'a>(mut self, fields: impl Iterator<Item = Field<'a>>) -> Self {
        fields.for_each(|field| self.0.extend_from_slice(field.bytes));
        self
    }

    /// Adds the fields that have the first tag of a pair, each under the second.
    pub fn with_renamed<'a>(self, fields: impl Iterator<Item = Field<'a>>, pairs: &[(u32, u32)]) -> Self {
        let renamed =
            fields.filter_map(|field| Some((pairs.iter().find(|it| it.0 == field.tag)?.1, field.value)));
        renamed.fold(self, |excerpt, (tag, value)| excerpt.field(tag, value))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn message(&self) -> Result<Message<'_>, Refusal> {
        Message::parse_fields(&self.0).map_err(|_| {
            Refusal::because(Reason::Terms, "This message cannot carry a data field that FIX does not define")
        })
    }
}
