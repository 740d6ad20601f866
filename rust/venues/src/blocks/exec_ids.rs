//! ExecIDs: one series for the whole exchange, with a memory of each trade's, to which a bust must refer.

use serde::{Deserialize, Serialize};
use xchg_market::{Fill, Liquidity, Side, TradeId};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ExecIds {
    last: u64,
    /// The trade that `pairs` starts with. The market numbers trades without gaps.
    first_trade: TradeId,
    /// For each of the day's trades, the first of the two ExecIDs of its latest reports.
    pairs: Vec<u64>,
    /// The pair that the latest bust or correction took the place of.
    superseded: u64,
}

impl ExecIds {
    pub fn take(&mut self) -> u64 {
        self.last += 1;
        self.last
    }

    /// Sets aside an ExecID for each side of a trade, a bust or a correction.
    pub fn take_pair(&mut self, trade: TradeId) {
        let pair = self.take();
        self.take();
        if self.pairs.is_empty() {
            self.first_trade = trade;
        }
        let Some(index) = self.index(trade) else { return };
        if self.pairs.len() <= index {
            self.pairs.resize(index + 1, 0);
        }
        self.superseded = std::mem::replace(&mut self.pairs[index], pair);
    }

    /// The ExecID of the latest report of one side of a trade.
    pub fn of(&self, fill: &Fill, side: Side) -> u64 {
        let pair = self.index(fill.trade).and_then(|index| self.pairs.get(index));
        pair.map_or(0, |pair| pair + place_in_pair(fill, side))
    }

    /// While a bust or a correction is being reported, the ExecID that it refers to.
    pub fn superseded(&self, fill: &Fill, side: Side) -> u64 {
        self.superseded + place_in_pair(fill, side)
    }

    pub fn forget_trades(&mut self) {
        self.pairs = Vec::new();
    }

    fn index(&self, trade: TradeId) -> Option<usize> {
        trade.0.checked_sub(self.first_trade.0).map(|index| index as usize)
    }
}

/// The order in which the market reports the sides, so that a session's ExecIDs always rise.
fn place_in_pair(fill: &Fill, side: Side) -> u64 {
    match fill.liquidity {
        Liquidity::Removed => 0,
        Liquidity::Added => 1,
        Liquidity::Auction | Liquidity::OffBook => u64::from(side == Side::Sell),
    }
}
