//! Single orders (chapter 5).
//!
//! [`requests`] turns a message into a market command. [`round`] gathers the market's events into one [`Report`]
//! for each order, and [`reports`] writes them.

mod public_id;
mod rejects;
mod reports;
mod requests;
mod round;
mod suspension;
pub mod terms;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xchg_market::{InstrumentId, Market, OrderId, OrderState, Rank, Status};
use xchg_session::SessionId;
use xchg_units::{Text, Timestamp};

pub use self::public_id::PublicId;
pub use self::rejects::ord_rej_reason;
pub use self::requests::{duplicate, side};
pub use self::round::{Report, Request, Round};
use super::ownership::Ownership;
use crate::OrderIdentity;
use crate::blocks::orders::{Orders, Record, Rules, Unique};

/// What the venue knows of an order and the market does not.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Details {
    pub ownership: Ownership,
    /// PreTradeAnonymity, which overrides the segment's rule.
    pub anonymous: Option<bool>,
    pub suspend_on_connection_loss: bool,
    /// Table 28 lacks DisplayWhen, so only a client that sends it may be able to read it.
    pub has_display_when: bool,
    /// The TransactTime of its latest report, which an update may give as OrigOrdModTime.
    pub reported_at: Timestamp,
}

/// The clients' orders. A ClOrdID need only be unique among one session's active orders in one book.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClientOrders {
    /// Keyed by ClOrdID or, when the session has that active in another book, by ClOrdID and book.
    pub records: Orders<Details>,
    has_qualified_keys: bool,
    /// The public number that each amended order last gave up, to tell a stale hit from one on an unknown order.
    /// They grow all day, and a hash table would pause to do so.
    former_ranks: BTreeMap<Rank, OrderId>,
    former_rank_of: BTreeMap<OrderId, Rank>,
}

/// Divides a key, and can be in no ClOrdID.
const QUALIFIER: u8 = xchg_fix::SOH;

impl Default for ClientOrders {
    fn default() -> Self {
        Self {
            records: Orders::new(Rules { unique: Unique::WhileOpen, ..Rules::STANDARD }),
            has_qualified_keys: false,
            former_ranks: BTreeMap::new(),
            former_rank_of: BTreeMap::new(),
        }
    }
}

impl ClientOrders {
    /// The session's active order in this book that has or had the ClOrdID.
    pub fn active(
        &self,
        market: &Market,
        session: SessionId,
        book: InstrumentId,
        cl_ord_id: &[u8],
    ) -> Option<OrderState> {
        let under =
            |key: &[u8]| self.open_under(market, session, key).filter(|order| order.instrument == book);
        under(cl_ord_id).or_else(|| self.has_qualified_keys.then(|| under(&qualified(cl_ord_id, book)))?)
    }

    /// The same, or else the one that closed today.
    pub fn known(
        &self,
        market: &Market,
        session: SessionId,
        book: InstrumentId,
        cl_ord_id: &[u8],
    ) -> Option<OrderState> {
        let under = |key: &[u8]| {
            self.records.state_by_cl_ord_id(market, session, key).filter(|order| order.instrument == book)
        };
        let closed = || under(cl_ord_id).or_else(|| under(&qualified(cl_ord_id, book)));
        self.active(market, session, book, cl_ord_id).or_else(closed)
    }

    /// The key under which to record a ClOrdID, or else the active order that has it already.
    pub fn claim(
        &mut self,
        market: &Market,
        session: SessionId,
        book: InstrumentId,
        cl_ord_id: &[u8],
    ) -> Result<Text, OrderId> {
        let holder = self.open_under(market, session, cl_ord_id);
        if holder.is_none() && !self.has_qualified_keys {
            return Ok(Text::new(cl_ord_id));
        }
        if let Some(order) = self.active(market, session, book, cl_ord_id) {
            return Err(order.id);
        }
        self.has_qualified_keys = true;
        Ok(if holder.is_some() { qualified(cl_ord_id, book) } else { Text::new(cl_ord_id) })
    }

    pub fn cl_ord_id(&self, record: &Record<Details>) -> &[u8] {
        let key = self.records.cl_ord_id(record);
        if self.has_qualified_keys { key.split(|&byte| byte == QUALIFIER).next().unwrap_or(key) } else { key }
    }

    pub fn identify(&self, market: &Market, order: OrderId) -> Option<OrderIdentity> {
        let cl_ord_id = self.cl_ord_id(self.records.get(&market.order(order)?)?);
        let cl_ord_id = String::from_utf8_lossy(cl_ord_id).into_owned();
        Some(OrderIdentity { cl_ord_id, ..self.records.identify(market, order)? })
    }

    pub fn forget_closed(&mut self, market: &Market) {
        self.records.forget_closed(market);
        self.former_ranks.clear();
        self.former_rank_of.clear();
    }

    fn note_reranking(&mut self, order: OrderId, former: Rank) {
        if let Some(older) = self.former_rank_of.insert(order, former) {
            self.former_ranks.remove(&older);
        }
        self.former_ranks.insert(former, order);
    }

    /// Whether the order that had this public number is still in the book, under another.
    fn has_moved(&self, market: &Market, rank: Rank) -> bool {
        let order = self.former_ranks.get(&rank).and_then(|&order| market.order(order));
        order.is_some_and(|order| order.status == Status::Working)
    }

    fn open_under(&self, market: &Market, session: SessionId, key: &[u8]) -> Option<OrderState> {
        self.records.state_by_cl_ord_id(market, session, key).filter(|order| order.status.is_open())
    }
}

fn qualified(cl_ord_id: &[u8], book: InstrumentId) -> Text {
    Text::new(&[cl_ord_id, &[QUALIFIER], book.0.to_string().as_bytes()].concat())
}
