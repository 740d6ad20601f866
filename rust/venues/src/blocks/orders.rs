//! What a venue remembers of its clients' orders: their ClOrdIDs, and whatever else its reports need.
//!
//! The market repeats an order's `token` in every event, and the token is the order's place in a slab here, so a
//! report costs no lookup. Each session has a table of the ClOrdIDs that it has used, in which nothing
//! moves, so a record holds the place of its ClOrdID and no second copy.

mod used_ids;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, FromFix, Message, quoted, tag};
use xchg_market::{Market, OrderId, OrderState, Reason};
use xchg_session::SessionId;
use xchg_units::Text;

use self::used_ids::{Place, UsedIds};
use crate::blocks::refusal::{Cause, Refusal};
use crate::{OrderIdentity, session_of};

/// How venues differ in the naming of orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rules {
    pub unique: Unique,
    /// Whether a cancel or a replace may name an order by a ClOrdID that has since been replaced.
    pub replaced_id_names_order: bool,
}

impl Rules {
    pub const STANDARD: Rules = Rules { unique: Unique::ForTheDay, replaced_id_names_order: false };
}

/// How long a session may not use a ClOrdID again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unique {
    /// Until the end of the day on which its order closes.
    ForTheDay,
    WhileOpen,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record<T> {
    pub order: OrderId,
    pub session: SessionId,
    cl_ord_id_place: Place,
    pub details: T,
}

/// A session's ClOrdIDs, each with its order's token; none for a request that made no order.
type ClOrdIds = UsedIds<Option<u32>>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Orders<T> {
    rules: Rules,
    records: Vec<Option<Record<T>>>,
    free_tokens: Vec<u32>,
    by_session: Vec<ClOrdIds>,
}

impl<T> Orders<T> {
    pub fn new(rules: Rules) -> Self {
        Self { rules, records: Vec::new(), free_tokens: Vec::new(), by_session: Vec::new() }
    }

    /// The token to give the market with the order that will next be [inserted](Self::insert).
    pub fn next_token(&self) -> u32 {
        self.token_after(0)
    }

    /// The token that will be next after so many more insertions, for a request that makes several orders.
    pub fn token_after(&self, insertions: usize) -> u32 {
        let reused = self.free_tokens.iter().rev().nth(insertions).copied();
        reused.unwrap_or_else(|| (self.records.len() + insertions - self.free_tokens.len()) as u32)
    }

    pub fn check_unused(&self, market: &Market, session: SessionId, cl_ord_id: &[u8]) -> Result<(), Refusal> {
        let is_taken = match self.rules.unique {
            Unique::ForTheDay => self.ids(session).is_some_and(|ids| ids.get(cl_ord_id).is_some()),
            Unique::WhileOpen => self.state_by_cl_ord_id(market, session, cl_ord_id).is_some_and(is_open),
        };
        if is_taken {
            let text = format!("Duplicate ClOrdID {}: each request needs a new one", quoted(cl_ord_id));
            return Err(Refusal::new(Cause::DuplicateClOrdId, text));
        }
        Ok(())
    }

    /// Remembers an order that the market has accepted.
    pub fn insert(&mut self, session: SessionId, cl_ord_id: &[u8], order: OrderId, details: T) {
        let token = self.next_token();
        let cl_ord_id_place = self.use_id(session, cl_ord_id, Some(token));
        let record = Some(Record { order, session, cl_ord_id_place, details });
        match self.free_tokens.pop() {
            Some(token) => self.records[token as usize] = record,
            None => self.records.push(record),
        }
    }

    /// Gives an order the ClOrdID of an accepted cancel or replace, and returns the one that it had.
    pub fn rename(&mut self, order: &OrderState, cl_ord_id: &[u8]) -> Option<Text> {
        let record = self.get(order)?;
        let (session, previous) = (record.session, self.cl_ord_id(record).clone());
        self.get_mut(order)?.cl_ord_id_place = self.use_id(session, cl_ord_id, Some(order.token));
        Some(previous)
    }

    /// Uses up the ClOrdID of a request that makes no order, such as a mass cancel.
    pub fn reserve(&mut self, session: SessionId, cl_ord_id: &[u8]) {
        self.use_id(session, cl_ord_id, None);
    }

    /// `None` for an order of the house.
    pub fn get(&self, order: &OrderState) -> Option<&Record<T>> {
        self.at(order.token, order.id)
    }

    /// The record of one side of a trade.
    pub fn at(&self, token: u32, order: OrderId) -> Option<&Record<T>> {
        self.records.get(token as usize)?.as_ref().filter(|record| record.order == order)
    }

    pub fn get_mut(&mut self, order: &OrderState) -> Option<&mut Record<T>> {
        self.records.get_mut(order.token as usize)?.as_mut().filter(|record| record.order == order.id)
    }

    /// The latest ClOrdID of the order's chain.
    pub fn cl_ord_id(&self, record: &Record<T>) -> &Text {
        self.by_session[record.session.0 as usize].at(record.cl_ord_id_place)
    }

    /// The order that has or had this ClOrdID.
    pub fn by_cl_ord_id(&self, session: SessionId, cl_ord_id: &[u8]) -> Option<&Record<T>> {
        let token = (*self.ids(session)?.get(cl_ord_id)?)?;
        self.records[token as usize].as_ref()
    }

    pub fn state_by_cl_ord_id(&self, market: &Market, session: SessionId, id: &[u8]) -> Option<OrderState> {
        market.order(self.by_cl_ord_id(session, id)?.order)
    }

    /// The session's own order with this OrderID. Another's is as good as unknown.
    pub fn state_by_order_id(&self, market: &Market, session: SessionId, id: &[u8]) -> Option<OrderState> {
        let order = market.order(OrderId(u64::from_fix(id)?))?;
        (session_of(order.owner) == Some(session) && self.get(&order).is_some()).then_some(order)
    }

    /// The order that a request names by OrderID or by the ClOrdID in `cl_ord_id_tag`, open or not.
    pub fn named(
        &self,
        market: &Market,
        session: SessionId,
        request: &Message,
        cl_ord_id_tag: u32,
    ) -> Result<OrderState, Refusal> {
        let (cl_ord_id, order_id) = (request.get(cl_ord_id_tag), request.get(tag::ORDER_ID));
        cl_ord_id
            .and_then(|id| self.state_by_cl_ord_id(market, session, id))
            .or_else(|| self.state_by_order_id(market, session, order_id?))
            .ok_or_else(|| {
                let text = match (cl_ord_id, order_id) {
                    (Some(id), _) => format!("Unknown order: this session has no ClOrdID {}", quoted(id)),
                    (_, Some(id)) => format!("Unknown order: this session has no OrderID {}", quoted(id)),
                    _ => format!("Unknown order: give {} or OrderID (37)", tag::label(cl_ord_id_tag)),
                };
                Refusal::because(Reason::UnknownOrder, text)
            })
    }

    /// Whether a cancel or a replace names its order as that order is now known.
    pub fn check_names(&self, market: &Market, order: &OrderState, request: &Message) -> Result<(), Refusal> {
        let Some(record) = self.get(order) else { return Ok(()) };
        let by_order_id =
            request.get(tag::ORDER_ID).and_then(|id| self.state_by_order_id(market, record.session, id));
        let latest = self.cl_ord_id(record);
        let is_latest = request.get(tag::ORIG_CL_ORD_ID) == Some(latest);
        let text = match by_order_id {
            Some(other) if other.id != order.id => "OrderID and OrigClOrdID name different orders".to_owned(),
            None if !is_latest && !self.rules.replaced_id_names_order => {
                format!("OrigClOrdID has been replaced: the order's ClOrdID is now {}", quoted(latest))
            }
            _ => return Ok(()),
        };
        Err(Refusal::new(Cause::Mismatch, text))
    }

    /// For [`Venue::find_orders`](crate::Venue::find_orders), where an OrderID is the market's own number.
    pub fn find(&self, market: &Market, id: &[u8]) -> Vec<OrderId> {
        let by_order_id = u64::from_fix(id).and_then(|id| market.order(OrderId(id))).map(|order| order.id);
        let sessions = (0..self.by_session.len() as u32).map(SessionId);
        let by_cl_ord_id = sessions.filter_map(|session| Some(self.by_cl_ord_id(session, id)?.order));
        by_cl_ord_id.filter(|&order| Some(order) != by_order_id).chain(by_order_id).collect()
    }

    /// For [`Venue::identify_order`](crate::Venue::identify_order), likewise.
    pub fn identify(&self, market: &Market, order: OrderId) -> Option<OrderIdentity> {
        let record = self.get(&market.order(order)?)?;
        let cl_ord_id = self.cl_ord_id(record).to_string();
        Some(OrderIdentity { session: record.session, order_id: order.to_string(), cl_ord_id })
    }

    /// At the end of the day, forgets all but the open orders and their chains.
    pub fn forget_closed(&mut self, market: &Market) {
        for slot in &mut self.records {
            slot.take_if(|record| !market.order(record.order).is_some_and(is_open));
        }
        self.forget_unused_ids();
        self.records.truncate(self.records.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        self.records.shrink_to_fit();
        let tokens = (0..self.records.len() as u32).rev();
        self.free_tokens = tokens.filter(|&token| self.records[token as usize].is_none()).collect();
    }

    pub fn details_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.records.iter_mut().flatten().map(|record| &mut record.details)
    }

    fn forget_unused_ids(&mut self) {
        let old = std::mem::take(&mut self.by_session);
        let is_kept = |token: &Option<u32>| token.is_some_and(|token| self.records[token as usize].is_some());
        let survivors = |ids: &ClOrdIds| {
            let mut kept = ClOrdIds::default();
            ids.iter()
                .filter(|(_, token)| is_kept(token))
                .for_each(|(id, token)| _ = kept.insert(id, *token));
            kept
        };
        self.by_session = old.iter().map(survivors).collect();
        for (token, slot) in self.records.iter_mut().enumerate() {
            let Some(record) = slot else { continue };
            let session = record.session.0 as usize;
            let (id, kept) = (old[session].at(record.cl_ord_id_place), &mut self.by_session[session]);
            // Where repeats are let in, an order that has since closed may have taken this one's ClOrdID.
            record.cl_ord_id_place = kept.insert(id, kept.get(id).copied().unwrap_or(Some(token as u32)));
        }
    }

    fn ids(&self, session: SessionId) -> Option<&ClOrdIds> {
        self.by_session.get(session.0 as usize)
    }

    fn use_id(&mut self, session: SessionId, cl_ord_id: &[u8], token: Option<u32>) -> Place {
        let index = session.0 as usize;
        if self.by_session.len() <= index {
            self.by_session.resize_with(index + 1, ClOrdIds::default);
        }
        self.by_session[index].insert(cl_ord_id, token)
    }
}

fn is_open(order: OrderState) -> bool {
    order.status.is_open()
}
