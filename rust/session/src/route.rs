//! Third-party routing: an answer goes back the way its question came.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Writer, tag};

const OPPOSITES: [(u32, u32); 3] = [
    (tag::ON_BEHALF_OF_COMP_ID, tag::DELIVER_TO_COMP_ID),
    (tag::ON_BEHALF_OF_SUB_ID, tag::DELIVER_TO_SUB_ID),
    (tag::ON_BEHALF_OF_LOCATION_ID, tag::DELIVER_TO_LOCATION_ID),
];

/// The header fields that take an answer to the party for whom a hub sent a message.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route(#[serde(with = "serde_bytes")] Box<[u8]>);

impl Route {
    /// `None` when the message has no routing fields, as nearly all have none.
    pub fn answering(message: &Message) -> Option<Route> {
        if !OPPOSITES.iter().any(|&(one, other)| message.has(one) || message.has(other)) {
            return None;
        }
        let mut fields = Vec::new();
        for (on_behalf_of, deliver_to) in OPPOSITES {
            Writer::new(&mut fields)
                .optional(on_behalf_of, message.get(deliver_to))
                .optional(deliver_to, message.get(on_behalf_of));
        }
        (!fields.is_empty()).then(|| Route(fields.into()))
    }

    /// Whole fields. They belong to the header, so they must come first in a body.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}
