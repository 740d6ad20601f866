//! What X-stream knows of an order and the market does not.

use serde::{Deserialize, Serialize};
use xchg_fix::FromFix;
use xchg_market::{OrderId, OrderState, Status};
use xchg_session::SessionId;
use xchg_units::{Decimal, Text};

use super::codes::{OrdStatus, OrdType, OrderSide};
use super::ownership::OwnershipId;

/// An OrderID is the market's number for the order plus this much for each renewal, so it needs no index.
const RENEWAL_STEP: u64 = 1_000_000_000_000;
/// Keeps an OrderID within its 18 characters.
const RENEWALS_MAX: u32 = 999_999;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Details {
    pub ownership: OwnershipId,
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
    pub fn new(ownership: OwnershipId, side: OrderSide, ord_type: OrdType, remarks: Remarks) -> Self {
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

/// What few orders have.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remarks {
    pub text: Option<Text>,
    pub cross_id: Option<Text>,
    /// The session's `echo_tags`, as they were sent.
    pub echoed: Vec<u8>,
    /// As it was sent. The market does not hear of one that hides nothing.
    pub display_quantity: Option<Decimal>,
}

impl Remarks {
    pub fn boxed(self) -> Option<Box<Self>> {
        (self != Self::default()).then(|| Box::new(self))
    }
}
