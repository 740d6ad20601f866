//! The record of a trade that no order made.

use serde::{Deserialize, Serialize};
use xchg_market::TradeId;
use xchg_units::{Text, Timestamp};

use super::off_exchange::Reporter;
use super::report::Reference;
use super::tickets::Ticket;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entered {
    /// The buyer's, then the seller's.
    pub tickets: [Ticket; 2],
    pub time: Timestamp,
    pub reference: Reference,
    pub reporter: Option<Reporter>,
    pub cancel_cl_ord_id: Option<Text>,
}

impl Entered {
    pub fn new(trade: TradeId, time: Timestamp, tickets: [Ticket; 2]) -> Self {
        Self { tickets, time, reference: Reference::Trade(trade.0), reporter: None, cancel_cl_ord_id: None }
    }
}
