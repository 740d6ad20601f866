//! The record of a trade that no order made.

use serde::{Deserialize, Serialize};
use xchg_market::TradeId;
use xchg_units::{Date, Text, Timestamp};

use super::off_exchange::Reporter;
use super::report::Reference;
use super::tickets::Ticket;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entered {
    /// The buyer's, then the seller's.
    pub tickets: [Ticket; 2],
    pub time: Timestamp,
    /// The day from which settlement counts, if it is not the market's.
    pub date: Option<Date>,
    pub reference: Reference,
    pub reporter: Option<Reporter>,
    pub cancel_cl_ord_id: Option<Text>,
}

impl Entered {
    pub fn new(trade: TradeId, time: Timestamp, tickets: [Ticket; 2]) -> Self {
        Self {
            tickets,
            time,
            date: None,
            reference: Reference::Trade(trade.0),
            reporter: None,
            cancel_cl_ord_id: None,
        }
    }
}
