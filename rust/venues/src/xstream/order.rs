//! What X-stream knows of an order and the market does not.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, FromFix, tag};
use xchg_market::{OrderId, OrderState, Status};
use xchg_session::{SessionId, Sessions};
use xchg_units::{Set, Text};

use super::codes::{OrdStatus, OrdType, OrderSide};
use super::members::{self, Members};
use super::parties::Named;
use crate::blocks::refusal::Refusal;

/// An OrderID is the market's number for the order plus this much for each renewal, so it needs no index.
const RENEWAL_STEP: u64 = 1_000_000_000_000;
/// Keeps an OrderID within its 18 characters.
const RENEWALS_MAX: u32 = 999_999;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Details {
    pub ownership: Arc<Ownership>,
    pub remarks: Option<Box<Remarks>>,
    pub side: OrderSide,
    pub ord_type: OrdType,
    /// Market Control has taken it out of the market, and its owner cannot put it back.
    pub deactivated: bool,
    /// Another connection of the firm, if that was the last to act on it.
    pub deputy: Option<SessionId>,
    renewals: u32,
}

impl Details {
    pub fn new(ownership: Arc<Ownership>, side: OrderSide, ord_type: OrdType, remarks: Remarks) -> Self {
        Self {
            ownership,
            remarks: remarks.boxed(),
            side,
            ord_type,
            deactivated: false,
            deputy: None,
            renewals: 0,
        }
    }

    pub fn order_id(&self, order: OrderId) -> u64 {
        u64::from(self.renewals) * RENEWAL_STEP + order.0
    }

    pub fn renew_order_id(&mut self) {
        self.renewals = (self.renewals + 1).min(RENEWALS_MAX);
    }

    pub fn status(&self, order: &OrderState) -> OrdStatus {
        match order.status {
            Status::Working if order.filled.is_zero() => OrdStatus::New,
            Status::Working => OrdStatus::PartiallyFilled,
            Status::Untriggered => OrdStatus::Untriggered,
            Status::Suspended if !self.deactivated => OrdStatus::Private,
            Status::Suspended | Status::Waiting => OrdStatus::Unplaced,
            Status::Filled => OrdStatus::Filled,
            Status::Cancelled => OrdStatus::Cancelled,
            Status::Expired => OrdStatus::Expired,
        }
    }
}

/// The order that has or once had this OrderID.
pub fn numbered(order_id: &[u8]) -> Option<OrderId> {
    u64::from_fix(order_id).map(|number| OrderId(number % RENEWAL_STEP))
}

/// Whose an order, or one side of a block trade, is.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Ownership {
    pub trader: Text,
    pub firm: Text,
    pub give_up: Option<Text>,
    pub first_user: Text,
    pub last_user: Text,
    pub account: Text,
    pub capacity: Option<u8>,
}

impl Ownership {
    /// From an order, or from one side of a cross or a trade report.
    pub fn read<'a>(
        fields: &impl Fields<'a>,
        named: &Named,
        members: &Members,
        sessions: &Sessions,
        session: SessionId,
    ) -> Result<Self, Refusal> {
        let user = members::user(sessions, session);
        Ok(Self {
            trader: named.required_trader()?.into(),
            firm: members.authorise(sessions, session, named)?,
            give_up: named.give_up.map(Text::new),
            first_user: user.clone(),
            last_user: user.clone(),
            account: fields.required(tag::ACCOUNT)?,
            capacity: fields.get(tag::ORDER_CAPACITY).and_then(|capacity| capacity.first().copied()),
        })
    }
}

/// A client's orders name the same few parties and accounts, so they share one copy of each combination.
#[derive(Clone, Debug, Default)]
pub struct Ownerships(Set<Arc<Ownership>>);

impl Ownerships {
    pub fn share(&mut self, ownership: Ownership) -> Arc<Ownership> {
        if let Some(known) = self.0.get(&ownership) {
            return known.clone();
        }
        let new = Arc::new(ownership);
        self.0.insert(new.clone());
        new
    }
}

/// What few orders have.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remarks {
    pub text: Option<Text>,
    pub cross_id: Option<Text>,
    /// The session's `echo_tags`, as they were sent.
    pub echoed: Vec<u8>,
}

impl Remarks {
    pub fn boxed(self) -> Option<Box<Self>> {
        (self != Self::default()).then(|| Box::new(self))
    }
}
