//! Multileg orders (chapter 6): for a pre-defined combination, or for a strategy that has no product.
//!
//! Once [`requests`] has dealt with its legs, a multileg order is entered, replaced and cancelled as a single order
//! is. [`reports`] adds the legs to what is said of it.

mod reports;
mod requests;

use serde::{Deserialize, Serialize};
use xchg_market::{InstrumentId, Market, OrderId};
use xchg_units::{Map, Text};

pub use self::reports::write_rules;
use super::config::MultilegReports;

/// What orders said of their legs, where they said anything.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LegNotes {
    by_leg: Map<(OrderId, InstrumentId), LegNote>,
    /// MultiLegRptTypeReq, which overrides the marketplace's setting.
    reports: Map<OrderId, MultilegReports>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct LegNote {
    /// The fields of table 78 that follow LegOrderQty.
    echoed: Text,
    /// As a single order gives them.
    allocations: Text,
}

impl LegNotes {
    /// The allocations that take the place of the order's own in this leg.
    pub fn allocations(&self, order: OrderId, leg: InstrumentId) -> Option<&[u8]> {
        self.by_leg.get(&(order, leg)).map(|note| note.allocations.as_bytes()).filter(|it| !it.is_empty())
    }

    pub fn forget_closed(&mut self, market: &Market) {
        self.by_leg.retain(|&(order, _), _| market.order(order).is_some());
        self.reports.retain(|&order, _| market.order(order).is_some());
    }
}
