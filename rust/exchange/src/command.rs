//! What an operator can ask for. Journals hold these by name, so a name is never changed or dropped.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Duration};
pub use xchg_venues::CommandError;

use crate::{Book, FaultCommand, FaultStatus, NamedTrade, Query, SessionCommand, Status};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Command {
    /// Changes nothing, so it need not be an event.
    Query(Query),
    /// A manual clock has moved by so much, to the time of this event.
    Advance {
        duration: Duration,
    },
    Market(xchg_market::Command),
    Venue(xchg_venues::Command),
    Order(OrderCommand),
    Session(SessionCommand),
    Fault(FaultCommand),
}

/// Acts on an order that is named as its owner knows it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OrderCommand {
    /// A ClOrdID or an OrderID.
    pub id: String,
    /// The owner's CompID, needed only where several have used the same ClOrdID.
    #[serde(default)]
    pub session: Option<String>,
    pub action: OrderAction,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum OrderAction {
    /// With no counterparty. The defaults are all that is left, at the order's own price.
    Fill {
        #[serde(default)]
        quantity: Option<Decimal>,
        #[serde(default)]
        price: Option<Decimal>,
    },
    Cancel {},
    Suspend {},
    Release {},
}

/// What a command has to tell the operator.
#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Outcome {
    Done,
    Market(xchg_market::Outcome),
    Status(Box<Status>),
    Book(Box<Book>),
    Trades(Vec<NamedTrade>),
    Faults(Vec<FaultStatus>),
}

/// Any event but a command gives [`Outcome::Done`].
pub type Reply = Result<Outcome, CommandError>;
