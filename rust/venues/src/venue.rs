//! What the exchange asks of every venue.

use serde::{Deserialize, Serialize};
use xchg_fix::Message;
use xchg_market::{Event, Market, OrderId};
use xchg_session::{BusinessRejectReason, Service, SessionId, Sessions};
use xchg_units::Timestamp;

use crate::{Command, CommandError, ConfigError, Context};

/// What never changes about a venue.
pub struct Profile {
    /// The session rules and dictionaries of each port.
    pub services: &'static [Service],
    pub market_rules: xchg_market::Rules,
}

/// A rejection that a script chose, in the numbers of the message that will carry it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScriptedRejection {
    /// OrdRejReason, CxlRejReason or BusinessRejectReason. `None` is the venue's catch-all.
    pub reason: Option<u32>,
    pub text: String,
}

impl ScriptedRejection {
    /// The reason, for a request that has no reject of its own. A number that FIX lacks becomes Other.
    pub fn business_reject_reason(&self) -> BusinessRejectReason {
        use BusinessRejectReason as Reason;
        let reasons = [
            Reason::UnknownId,
            Reason::UnknownSecurity,
            Reason::UnsupportedMessageType,
            Reason::ApplicationNotAvailable,
            Reason::ConditionallyRequiredFieldMissing,
            Reason::NotAuthorized,
            Reason::DeliverToFirmNotAvailable,
        ];
        reasons.into_iter().find(|&reason| Some(reason as u32) == self.reason).unwrap_or(Reason::Other)
    }
}

/// The names under which an order's owner knows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct OrderIdentity {
    pub session: SessionId,
    pub order_id: String,
    /// The latest of its replace chain.
    pub cl_ord_id: String,
}

/// The two mappings of a venue: message to market command, and market event to message.
///
/// The exchange calls [`Venue::settle`] after each other call that takes a [`Context`], and after anything that
/// it does to the market itself.
pub trait Venue {
    /// Checks, once at the start, that the venue's settings name sessions and instruments that can exist.
    fn check_config(&self, _market: &Market, _sessions: &Sessions) -> Result<(), ConfigError> {
        Ok(())
    }

    /// An application message that the session layer has validated.
    fn on_message(&mut self, context: &mut Context, session: SessionId, message: &Message);

    /// Something that happened in the market, whoever caused it.
    fn on_market_event(&mut self, context: &mut Context, event: &Event);

    /// The market is at rest again: the time for whatever is published once for many events.
    fn on_settled(&mut self, _context: &mut Context) {}

    fn on_logon(&mut self, _context: &mut Context, _session: SessionId) {}

    /// The session has lost its connection: after a Logout if `orderly`.
    fn on_logout(&mut self, _context: &mut Context, _session: SessionId, _orderly: bool) {}

    /// The session's numbers have started again, so what it has not received can no longer be resent.
    fn on_sequence_reset(&mut self, _context: &mut Context, _session: SessionId) {}

    fn on_command(&mut self, context: &mut Context, command: &Command) -> Result<(), CommandError>;

    fn next_deadline(&self) -> Option<Timestamp> {
        None
    }

    fn on_timer(&mut self, _context: &mut Context) {}

    /// Answers a request with the message that rejects its type, in place of [`Venue::on_message`].
    fn reject(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &ScriptedRejection,
    );

    /// Reports Pending New, Pending Cancel or Pending Replace for a request that will reach
    /// [`Venue::on_message`] later. Other requests have no such state, and get nothing.
    fn report_pending(&mut self, context: &mut Context, session: SessionId, request: &Message);

    /// The order of this session that has or had the ClOrdID.
    fn order_of(&self, session: SessionId, cl_ord_id: &[u8]) -> Option<OrderId>;

    /// The orders that have or had this OrderID or ClOrdID. Sessions choose ClOrdIDs, so there may be several.
    fn find_orders(&self, market: &Market, id: &[u8]) -> Vec<OrderId>;

    /// `None` for an order that no session entered, or that closed before today.
    fn identify_order(&self, market: &Market, order: OrderId) -> Option<OrderIdentity>;

    /// Tells the venue of every pending market event, and of those that its answers cause. A venue that must see
    /// a command's events all at once replaces this.
    fn settle(&mut self, context: &mut Context) {
        while !context.events.is_empty() {
            let mut events = std::mem::take(context.events);
            events.iter().for_each(|event| self.on_market_event(context, event));
            events.clear();
            if context.events.is_empty() {
                // Keep the allocation for the next step.
                *context.events = events;
            }
        }
        self.on_settled(context);
    }
}
