//! All that a venue may see and touch during one step.

use xchg_fix::{Message, Version};
use xchg_market::{Event, Market, Participant};
use xchg_session::{BusinessRejectReason, SessionId, Sessions};
use xchg_units::Timestamp;

use crate::Outbox;

pub struct Context<'a> {
    pub now: Timestamp,
    pub market: &'a mut Market,
    /// What the market has done and the venue has not yet been told. [`Venue::settle`](crate::Venue::settle)
    /// empties it.
    pub events: &'a mut Vec<Event>,
    pub sessions: &'a Sessions,
    pub outbox: &'a mut Outbox,
}

impl Context<'_> {
    pub fn version(&self, session: SessionId) -> Version {
        self.sessions[session].version()
    }

    /// Sends a Business Message Reject, or a Reject in the versions that lack it.
    pub fn business_reject(
        &mut self,
        session: SessionId,
        request: &Message,
        reason: BusinessRejectReason,
        text: &str,
    ) {
        let version = self.version(session);
        self.outbox
            .send_chosen(session, |body| xchg_session::business_reject(version, request, reason, text, body));
    }
}

/// Who a session is in the market.
pub fn participant_of(session: SessionId) -> Participant {
    Participant::client(session.0)
}

/// `None` for the house, to which nothing is reported.
pub fn session_of(participant: Participant) -> Option<SessionId> {
    participant.as_client().map(SessionId)
}
