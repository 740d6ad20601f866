//! How venues differ in matching. The market reads this table and never asks whose it is.

use serde::{Deserialize, Serialize};

use crate::Bounds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rules {
    pub amend_to_filled: AmendToFilled,
    pub during_halt: DuringHalt,
    pub after_trade_change: AfterTradeChange,
    /// Whether the book shows an order whose quantity conditions let others trade past it. If it does, the
    /// visible book can be crossed.
    pub show_conditional_orders: bool,
    pub market_on_close: MarketOnClose,
    /// Whether a trade made elsewhere can be reported while the book is closed.
    pub takes_reports_while_closed: bool,
    pub bounds: Option<Bounds>,
}

impl Rules {
    pub const STANDARD: Rules = Rules {
        amend_to_filled: AmendToFilled::Reject,
        during_halt: DuringHalt::ReduceOnly,
        after_trade_change: AfterTradeChange::RestateOrders,
        show_conditional_orders: false,
        market_on_close: MarketOnClose::WaitForAuction,
        takes_reports_while_closed: false,
        bounds: None,
    };
}

/// What an amendment does when its quantity is no more than what has been filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum AmendToFilled {
    Reject,
    /// The quantity becomes what has been filled, and the order is Filled.
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DuringHalt {
    /// Takes cancels, and amendments that keep priority.
    ReduceOnly,
    /// Takes orders as an auction does, and uncrosses them when trading resumes.
    Collect,
}

/// When a market order for the close can trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MarketOnClose {
    WaitForAuction,
    /// Also during the day, with its like, at a price that is corrected once the close is known.
    MatchEarly,
}

/// What a bust or a correction does to the orders that made the trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum AfterTradeChange {
    /// Their filled quantities follow the trade, and an open one can trade the difference again.
    RestateOrders,
    LeaveOrders,
}
