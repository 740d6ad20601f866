//! Implied prices in a book by order (section 14.2.4.4).

use serde::{Deserialize, Serialize};
use xchg_market::{Market, OrderId, Rank};
use xchg_units::Map;

use super::ladder::Step;

/// QuoteCondition.
pub const IMPLIED_PRICE: &[u8] = b"K";

/// Each implied order that has been published, with the public number of its multileg order. A deletion needs that
/// when the market no longer knows it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ImpliedEntries(Map<Rank, (OrderId, Rank)>);

impl ImpliedEntries {
    pub fn note(&mut self, market: &Market, steps: &[Step]) {
        for (rank, order) in steps.iter().filter_map(|step| step.entry?.order) {
            if let Some(source) = market.source_of(order).and_then(|source| market.order(source)) {
                self.0.insert(rank, (order, source.rank));
            }
        }
    }

    pub fn forget_withdrawn(&mut self, market: &Market) {
        self.0.retain(|_, (order, _)| market.source_of(*order).is_some());
    }

    /// An implied price goes by its multileg order's SecondaryOrderID, so that its owner can tell it.
    pub fn source_of(&self, rank: Rank) -> Option<Rank> {
        self.0.get(&rank).map(|&(_, source)| source)
    }
}
