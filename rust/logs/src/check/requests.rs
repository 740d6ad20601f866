//! Whether each request was answered.

use xchg_fix::{Fields, Message, msg_type, tag};
use xchg_units::{Map, Text};

use super::Wrong;
use crate::{Logged, Place};

/// The field of a request that its answer repeats, for the requests that every venue must answer.
fn identifying_tag(msg_type: &[u8]) -> Option<u32> {
    use msg_type::*;
    Some(match msg_type {
        NEW_ORDER_SINGLE | NEW_ORDER_MULTILEG => tag::CL_ORD_ID,
        ORDER_CANCEL_REQUEST | ORDER_CANCEL_REPLACE_REQUEST | ORDER_MASS_CANCEL_REQUEST => tag::CL_ORD_ID,
        TEST_REQUEST => tag::TEST_REQ_ID,
        _ => return None,
    })
}

struct Request {
    msg_type: Text,
    sequence: Option<u64>,
    place: Place,
}

/// One sender's requests that await an answer.
#[derive(Default)]
pub struct Requests {
    open: Map<(u32, Text), Request>,
    /// A Reject names its request by number alone.
    by_sequence: Map<u64, (u32, Text)>,
}

impl Requests {
    pub fn ask(&mut self, message: &Logged, fields: &Message) {
        let heading = &message.heading;
        let Some(tag) = identifying_tag(&heading.msg_type) else { return };
        // A venue rightly ignores what it has seen before.
        let Some(id) = fields.get(tag).filter(|_| !fields.flag(tag::POSS_RESEND)) else { return };
        let key = (tag, Text::new(id));
        self.by_sequence.extend(heading.sequence.map(|sequence| (sequence, key.clone())));
        let request =
            Request { msg_type: heading.msg_type.clone(), sequence: heading.sequence, place: message.place };
        self.open.insert(key, request);
    }

    /// Takes a message that came the other way.
    pub fn answer(&mut self, message: &Logged, fields: &Message) {
        if self.open.is_empty() || identifying_tag(&message.heading.msg_type).is_some() {
            return;
        }
        let refused = fields.optional::<u64>(tag::REF_SEQ_NUM).ok().flatten();
        let named = |request_tag, tag| fields.get(tag).map(|id| (request_tag, Text::new(id)));
        let keys = [
            named(tag::CL_ORD_ID, tag::CL_ORD_ID),
            named(tag::CL_ORD_ID, tag::BUSINESS_REJECT_REF_ID),
            named(tag::TEST_REQ_ID, tag::TEST_REQ_ID),
            refused.and_then(|sequence| self.by_sequence.get(&sequence).cloned()),
        ];
        for key in keys.into_iter().flatten() {
            if let Some(sequence) = self.open.swap_remove(&key).and_then(|request| request.sequence) {
                self.by_sequence.swap_remove(&sequence);
            }
        }
    }

    pub fn into_unanswered(self) -> impl Iterator<Item = (Place, Wrong)> {
        let unanswered = |((_, id), request): (_, Request)| {
            (request.place, Wrong::Unanswered { msg_type: request.msg_type, id })
        };
        self.open.into_iter().map(unanswered)
    }
}
