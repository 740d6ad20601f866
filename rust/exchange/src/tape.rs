//! The day's trades as the operator sees them, with the numbers that a bust or a correction takes.

use serde::Serialize;
use xchg_market::{InstrumentId, Party, Trade, TradeId};
use xchg_units::{Decimal, Text};
use xchg_venues::session_of;

use crate::Exchange;

const TRADES_LISTED_MAX: usize = 1000;

#[derive(Debug, Serialize)]
pub struct NamedTrade {
    pub trade: TradeId,
    pub time: String,
    pub symbol: Text,
    pub quantity: Decimal,
    pub price: Decimal,
    /// A CompID; `None` for the house.
    pub buyer: Option<Text>,
    pub seller: Option<Text>,
}

impl Exchange {
    /// The latest trades that still stand, oldest first.
    pub fn trades(&self, instrument: Option<InstrumentId>) -> Vec<NamedTrade> {
        let wanted = |trade: &&Trade| !trade.busted && instrument.is_none_or(|id| id == trade.instrument);
        let latest = self.market.trades().iter().rev().filter(wanted).take(TRADES_LISTED_MAX);
        let mut trades: Vec<_> = latest.map(|trade| self.named_trade(trade)).collect();
        trades.reverse();
        trades
    }

    pub fn named_trade(&self, trade: &Trade) -> NamedTrade {
        let name =
            |party: Party| session_of(party.owner).map(|session| self.sessions[session].comp_id().clone());
        NamedTrade {
            trade: trade.id,
            time: trade.time.to_string(),
            symbol: self.market.instrument(trade.instrument).symbol.clone(),
            quantity: trade.quantity,
            price: trade.price,
            buyer: name(trade.buyer),
            seller: name(trade.seller),
        }
    }
}
