//! Which messages to show.

use serde::Deserialize;
use xchg_fix::{Message, msg_type};
use xchg_units::{Duration, Text, Timestamp};

use crate::{Delivery, Direction, Logged};

/// A message passes if it meets every condition. An empty list is no condition.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    /// Any of these as sender or target.
    pub sessions: Vec<Text>,
    pub msg_types: Vec<Text>,
    pub hides_admin: bool,
    pub direction: Option<Direction>,
    /// Each tag must be there, with one of its values if it has any.
    pub fields: Vec<(u32, Vec<Text>)>,
    pub since: Option<Bound>,
    pub until: Option<Bound>,
}

/// One end of a range, which includes it.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Bound {
    Event(u64),
    TimeNs(i64),
    /// On every day, in UTC.
    TimeOfDayNs(i64),
}

impl Bound {
    fn compare(self, message: &Logged) -> Option<std::cmp::Ordering> {
        Some(match self {
            Self::Event(event) => message.event.cmp(&event),
            Self::TimeNs(nanos) => message.time?.cmp(&Timestamp::from_nanos(nanos)),
            Self::TimeOfDayNs(nanos) => message.time?.time_of_day().cmp(&Duration::from_nanos(nanos)),
        })
    }
}

impl Filter {
    pub fn first_event(&self) -> u64 {
        if let Some(Bound::Event(event)) = self.since { event } else { 1 }
    }

    /// Whether no later message can pass.
    pub fn is_spent(&self, message: &Logged) -> bool {
        matches!(self.until, Some(Bound::Event(last)) if message.event > last)
    }

    pub fn passes(&self, message: &Logged) -> bool {
        let heading = &message.heading;
        let is_session = |comp_id: &Text| *comp_id == heading.sender || *comp_id == heading.target;
        (self.sessions.is_empty() || self.sessions.iter().any(is_session))
            && (self.msg_types.is_empty() || self.msg_types.contains(&heading.msg_type))
            && !(self.hides_admin && is_housekeeping(message))
            && self.direction.is_none_or(|direction| message.direction == Some(direction))
            && self.is_in_range(message)
            && (self.fields.is_empty() || self.has_fields(&message.fields()))
    }

    fn is_in_range(&self, message: &Logged) -> bool {
        let is_after =
            self.since.is_none_or(|since| since.compare(message).is_some_and(|order| order.is_ge()));
        let is_before =
            self.until.is_none_or(|until| until.compare(message).is_some_and(|order| order.is_le()));
        match (self.since, self.until) {
            (Some(Bound::TimeOfDayNs(since)), Some(Bound::TimeOfDayNs(until))) if since > until => {
                is_after || is_before
            }
            _ => is_after && is_before,
        }
    }

    pub(crate) fn has_fields(&self, fields: &Message) -> bool {
        self.fields.iter().all(|(tag, values)| {
            let is_wanted =
                |value: &[u8]| values.iter().any(|wanted| crate::diff::is_same_value(wanted, value));
            fields.iter().any(|field| field.tag == *tag && (values.is_empty() || is_wanted(field.value)))
        })
    }
}

/// A session message other than a Reject, which is about what the application sent.
pub(crate) fn is_housekeeping(message: &Logged) -> bool {
    msg_type::is_admin(&message.heading.msg_type)
        && !message.is(msg_type::REJECT)
        && message.delivery != Delivery::Garbled
}
