//! How much the market will hold, so that no client can fill the memory.

use serde::{Deserialize, Serialize};

use crate::reject::{demand, require};
use crate::{DefinitionError, Market, Reason, Reject};

/// The market's part of `[limits]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// Delisted ones count, since their books are kept.
    pub instruments_max: usize,
    pub open_orders_max: usize,
    /// Those that are open, and those that have closed since the day began.
    pub day_orders_max: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { instruments_max: 100_000, open_orders_max: 10_000_000, day_orders_max: 100_000_000 }
    }
}

impl Market {
    pub fn with_limits(mut self, limits: Limits) -> Result<Self, DefinitionError> {
        let listed = self.books.count();
        demand!(
            listed <= limits.instruments_max,
            "limits.instruments_max",
            "is below the {listed} instruments that are configured"
        );
        self.limits = limits;
        Ok(self)
    }

    #[inline]
    pub(crate) fn check_room_for_order(&self) -> Result<(), Reject> {
        let Limits { open_orders_max, day_orders_max, .. } = self.limits;
        require!(
            self.orders.open_count() < open_orders_max,
            Reason::Limit,
            "the exchange is full: it has {open_orders_max} open orders (open_orders_max)"
        );
        require!(
            self.orders.held_count() < day_orders_max,
            Reason::Limit,
            "the exchange is full until the day ends: it has had {day_orders_max} orders (day_orders_max)"
        );
        Ok(())
    }

    pub(crate) fn check_room_for_instrument(&self) -> Result<(), DefinitionError> {
        let most = self.limits.instruments_max;
        demand!(
            self.books.count() < most,
            "symbol",
            "is unknown, and the exchange lists no more than {most} (instruments_max)"
        );
        Ok(())
    }
}
