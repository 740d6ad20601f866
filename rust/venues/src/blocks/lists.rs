//! Which orders came in which list. What a fill of one does to the others is the market's business.

use serde::{Deserialize, Serialize};
use xchg_fix::quoted;
use xchg_market::{Contingency, Market, OrderId};
use xchg_session::SessionId;
use xchg_units::{Map, Set, Text};

use super::refusal::{Cause, Refusal};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct List {
    pub session: SessionId,
    pub id: Text,
    pub contingency: Option<Contingency>,
    pub orders: Vec<OrderId>,
}

/// A ListID is its session's until the end of the day on which the last of its orders closes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Lists {
    lists: Map<(SessionId, Text), List>,
    /// Places in `lists`.
    by_order: Map<OrderId, usize>,
}

impl Lists {
    pub fn check_unused(&self, session: SessionId, id: &[u8]) -> Result<(), Refusal> {
        match self.named(session, id) {
            Some(_) => Err(Refusal::new(Cause::DuplicateClOrdId, format!("Duplicate ListID {}", quoted(id)))),
            None => Ok(()),
        }
    }

    pub fn insert(&mut self, list: List) {
        self.by_order.extend(list.orders.iter().map(|&order| (order, self.lists.len())));
        self.lists.insert((list.session, list.id.clone()), list);
    }

    pub fn named(&self, session: SessionId, id: &[u8]) -> Option<&List> {
        self.lists.get(&(session, Text::new(id)))
    }

    #[inline]
    pub fn of(&self, order: OrderId) -> Option<&List> {
        self.by_order.get(&order).map(|&index| &self.lists[index])
    }

    pub fn forget_closed(&mut self, market: &Market) {
        for list in std::mem::take(self).lists.into_values().filter(|list| list.is_open(market)) {
            self.insert(list);
        }
    }
}

impl List {
    pub fn is_open(&self, market: &Market) -> bool {
        self.orders.iter().any(|&id| market.is_open(id))
    }
}

/// Refuses a ClOrdID that an earlier order of the same list has.
pub fn check_distinct(earlier: &mut Set<Text>, cl_ord_id: &[u8]) -> Result<(), Refusal> {
    if earlier.insert(Text::new(cl_ord_id)) {
        return Ok(());
    }
    Err(Refusal::new(Cause::DuplicateClOrdId, format!("Duplicate ClOrdID {} in the list", quoted(cl_ord_id))))
}
