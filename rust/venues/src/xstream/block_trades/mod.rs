//! Chapter 7: trades agreed away from the book, and reported with Trade Capture Reports.
//!
//! A one-party report waits for its counterparty to accept it, for either side to back out, or for its time to
//! run out. A cross report and a trade of Market Control are confirmed at once. The market hears only of a
//! confirmed trade, and its number for that is the TrdMatchID.

mod counterparty;
mod reports;
mod requests;

use std::collections::VecDeque;

pub use reports::acknowledge;
use serde::{Deserialize, Serialize};
use xchg_fix::FromFix;
use xchg_market::{InstrumentId, Participant, Party, Side, Trade, TradeId, TradeReport};
use xchg_session::SessionId;
use xchg_units::{Date, Decimal, Map, Text, Timestamp};

use super::Xstream;
use super::codes::{OrderSide, TrdType};
use crate::{Context, participant_of};

/// The day's reports, by ExecID.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BlockTrades {
    by_exec_id: Map<u64, BlockTrade>,
    by_trade: Map<TradeId, u64>,
    /// The reports that wait, each with its time-out. All wait equally long, so the first is the next.
    waiting: VecDeque<(Timestamp, u64)>,
    /// The reports whose counterparty has not appeared, under each name by which it may.
    unclaimed: Map<Text, Vec<u64>>,
    /// Those whose counterparty has appeared in this step.
    #[serde(skip)]
    claimed: Vec<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct BlockTrade {
    exec_id: u64,
    origin: Origin,
    state: State,
    trd_type: TrdType,
    instrument: InstrumentId,
    price: Decimal,
    quantity: Decimal,
    trade_date: Date,
    settlement_date: Date,
    trade: Option<TradeId>,
    buyer: Leg,
    seller: Leg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Origin {
    OneParty { initiator: Side },
    Cross,
    MarketControl,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum State {
    Waiting,
    Confirmed,
    Declined,
    Withdrawn,
    TimedOut,
    Busted,
}

/// One side of a block trade.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Leg {
    /// `None` until an open exchange has met the trader.
    session: Option<SessionId>,
    side: OrderSide,
    trader: Text,
    firm: Text,
    give_up: Option<Text>,
    /// `None` until this side has sent a report of its own.
    entered: Option<Entered>,
    /// The TradeReportID of this side's latest report.
    latest_report: Option<Text>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Entered {
    user: Text,
    account: Text,
    capacity: Option<u8>,
    text: Option<Text>,
}

impl BlockTrade {
    fn leg(&self, side: Side) -> &Leg {
        match side {
            Side::Buy => &self.buyer,
            Side::Sell => &self.seller,
        }
    }

    fn leg_mut(&mut self, side: Side) -> &mut Leg {
        match side {
            Side::Buy => &mut self.buyer,
            Side::Sell => &mut self.seller,
        }
    }

    /// The exchange's TradeReportID for one side: its letter, then the ExecID.
    fn report_id(&self, side: Side) -> String {
        format!("{}{}", letter(side), self.exec_id)
    }

    fn for_market(&self) -> TradeReport {
        let [buyer, seller] = Side::BOTH.map(|side| {
            Party::without_order(self.leg(side).session.map_or(Participant::HOUSE, participant_of))
        });
        let Self { instrument, price, quantity, .. } = *self;
        TradeReport { instrument, price, quantity, buyer, seller }
    }
}

fn letter(side: Side) -> &'static str {
    match side {
        Side::Buy => "B",
        Side::Sell => "S",
    }
}

impl BlockTrades {
    pub fn next_deadline(&self) -> Option<Timestamp> {
        self.waiting.front().map(|&(deadline, _)| deadline)
    }

    /// The trade and the side that the exchange gave this TradeReportID.
    fn find(&self, report_id: &[u8]) -> Option<(&BlockTrade, Side)> {
        Side::BOTH.into_iter().find_map(|side| {
            let exec_id = u64::from_fix(report_id.strip_prefix(letter(side).as_bytes())?)?;
            Some((self.by_exec_id.get(&exec_id)?, side))
        })
    }

    fn store(&mut self, block: BlockTrade) {
        self.by_trade.extend(block.trade.map(|trade| (trade, block.exec_id)));
        self.by_exec_id.insert(block.exec_id, block);
        while self.waiting.front().is_some_and(|(_, first)| self.by_exec_id[first].state != State::Waiting) {
            self.waiting.pop_front();
        }
    }

    fn of_trade(&self, trade: TradeId) -> Option<BlockTrade> {
        self.by_exec_id.get(self.by_trade.get(&trade)?).cloned()
    }
}

impl Xstream {
    pub(super) fn time_out_block_trades(&mut self, context: &mut Context, until: Timestamp) {
        while let Some(&(_, exec_id)) =
            self.block_trades.waiting.front().filter(|(deadline, _)| *deadline <= until)
        {
            let block =
                BlockTrade { state: State::TimedOut, ..self.block_trades.by_exec_id[&exec_id].clone() };
            self.publish(context, block, None);
        }
    }

    pub(super) fn bust_block_trade(&mut self, context: &mut Context, trade: TradeId) {
        if let Some(block) = self.block_trades.of_trade(trade) {
            self.publish(context, BlockTrade { state: State::Busted, ..block }, None);
        }
    }

    /// X-stream has no report for a correction, so the parties hear of a cancelled trade and a new one.
    pub(super) fn correct_block_trade(&mut self, context: &mut Context, trade: &Trade) {
        if let Some(block) = self.block_trades.of_trade(trade.id) {
            self.bust_block_trade(context, trade.id);
            self.publish(context, BlockTrade { price: trade.price, quantity: trade.quantity, ..block }, None);
        }
    }
}
