//! One instrument's state: its price levels, the orders that wait outside them, and its prices.

use std::collections::btree_map::{Entry, OccupiedEntry};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Bound, Index, IndexMut};

use serde::{Deserialize, Serialize};
use xchg_units::Decimal;

use crate::combination::Combination;
use crate::order::Order;
use crate::store::{Orders, Queue, Slot};
use crate::transition::TradingState;
use crate::{InstrumentConfig, InstrumentId, Phase, PriceLevel, Rank, Side, Statistics, TradeId, Uncross};

/// The orders at one price, with running totals so that nobody has to walk them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Level {
    pub lit: Queue,
    pub hidden: Queue,
    pub totals: Totals,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub displayed: Decimal,
    /// All that would take part in an auction, seen or not.
    pub unconditional: Decimal,
    pub displayed_orders: u32,
    /// The orders that a peg may follow.
    pub firm_orders: u32,
}

impl Totals {
    pub fn of(order: &Order) -> Self {
        let (is_displayed, is_conditional) = (order.displayed.is_positive(), order.is_conditional());
        Self {
            displayed: order.displayed,
            unconditional: if is_conditional { Decimal::ZERO } else { order.unfilled },
            displayed_orders: is_displayed.into(),
            firm_orders: (is_displayed
                && !is_conditional
                && order.peg().is_none()
                && !order.tie.is_implied())
            .into(),
        }
    }

    pub fn add(&mut self, other: Self) {
        self.displayed += other.displayed;
        self.unconditional += other.unconditional;
        self.displayed_orders += other.displayed_orders;
        self.firm_orders += other.firm_orders;
    }

    pub fn subtract(&mut self, other: Self) {
        self.displayed -= other.displayed;
        self.unconditional -= other.unconditional;
        self.displayed_orders -= other.displayed_orders;
        self.firm_orders -= other.firm_orders;
    }

    pub fn visible_at(self, price: Decimal) -> PriceLevel {
        PriceLevel { price, quantity: self.displayed, orders: self.displayed_orders }
    }
}

impl Level {
    pub fn queue_for(&mut self, order: &Order) -> &mut Queue {
        if order.is_hidden() { &mut self.hidden } else { &mut self.lit }
    }

    pub fn is_empty(&self) -> bool {
        self.lit.is_empty() && self.hidden.is_empty()
    }

    /// Its orders by priority.
    pub fn slots<'a>(&self, orders: &'a Orders) -> impl Iterator<Item = Slot> + use<'a> {
        orders.queued(self.lit).chain(orders.queued(self.hidden))
    }
}

/// One side of a book.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ladder {
    side: Side,
    /// Bids are keyed by their negated price, so that on both sides the best comes first.
    levels: BTreeMap<Decimal, Level>,
    /// The market orders of an auction, and their total.
    pub unpriced: Queue,
    pub unpriced_quantity: Decimal,
    /// The imbalance-only orders of an auction, and their total.
    pub balancing: Queue,
    pub balancing_quantity: Decimal,
    /// Keyed so that the first to trigger comes first.
    stops: BTreeMap<(Decimal, Rank), Slot>,
}

impl Ladder {
    fn new(side: Side) -> Self {
        Self {
            side,
            levels: BTreeMap::new(),
            unpriced: Queue::default(),
            unpriced_quantity: Decimal::ZERO,
            balancing: Queue::default(),
            balancing_quantity: Decimal::ZERO,
            stops: BTreeMap::new(),
        }
    }

    /// Turns a price into its key, and a key into its price.
    fn key(&self, price: Decimal) -> Decimal {
        match self.side {
            Side::Buy => -price,
            Side::Sell => price,
        }
    }

    /// Best first.
    pub fn levels(&self) -> impl Iterator<Item = (Decimal, &Level)> {
        self.levels.iter().map(|(&key, level)| (self.key(key), level))
    }

    pub fn best_price(&self) -> Option<Decimal> {
        self.levels.first_key_value().map(|(&key, _)| self.key(key))
    }

    pub fn price_after(&self, price: Decimal) -> Option<Decimal> {
        let mut worse = self.levels.range((Bound::Excluded(self.key(price)), Bound::Unbounded));
        worse.next().map(|(&key, _)| self.key(key))
    }

    pub fn level(&self, price: Decimal) -> Option<&Level> {
        self.levels.get(&self.key(price))
    }

    pub fn level_or_new(&mut self, price: Decimal) -> &mut Level {
        self.levels.entry(self.key(price)).or_default()
    }

    pub fn level_of(&mut self, order: &Order) -> OccupiedEntry<'_, Decimal, Level> {
        match self.levels.entry(self.key(order.level_price())) {
            Entry::Occupied(level) => level,
            Entry::Vacant(_) => unreachable!("order {} rests at a price that has no level", order.id),
        }
    }

    /// The queue for an order without a price, and that queue's total.
    pub fn unpriced_for(&mut self, order: &Order) -> (&mut Queue, &mut Decimal) {
        if order.instructions().imbalance_only {
            (&mut self.balancing, &mut self.balancing_quantity)
        } else {
            (&mut self.unpriced, &mut self.unpriced_quantity)
        }
    }

    fn stop_key(&self, order: &Order) -> (Decimal, Rank) {
        (-self.key(order.instructions().stop_price.unwrap_or_default()), order.rank)
    }

    pub fn add_stop(&mut self, order: &Order, slot: Slot) {
        self.stops.insert(self.stop_key(order), slot);
    }

    pub fn remove_stop(&mut self, order: &Order) {
        self.stops.remove(&self.stop_key(order));
    }

    pub fn stops(&self) -> impl Iterator<Item = Slot> {
        self.stops.values().copied()
    }

    pub fn stops_set_off_by(&self, price: Decimal) -> impl Iterator<Item = Slot> {
        self.stops.range(..=(-self.key(price), Rank(u64::MAX))).map(|(_, &slot)| slot)
    }
}

/// The best bid and offer that pegs follow.
pub(crate) type Touch = (Option<Decimal>, Option<Decimal>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Book {
    pub config: InstrumentConfig,
    pub is_listed: bool,
    pub state: TradingState,
    pub halt_reason: Option<String>,
    /// The auction that the book's orders are gathering for. A halt can keep it waiting past its phase.
    pub auction: Option<Phase>,
    bids: Ladder,
    asks: Ladder,
    pub aside: Queue,
    pub pegs: BTreeSet<Slot>,
    /// The orders entered with a condition on quantity, which can rest across the other side.
    pub conditionals: BTreeSet<Slot>,
    /// Of the orders set aside, the buys and the sells for the close that may meet before it.
    pub awaiting_close: [BTreeSet<(Rank, Slot)>; 2],
    /// The trades that they have made, until the closing price is known.
    pub provisional_trades: Vec<TradeId>,
    /// What every peg is priced from, if they all agree.
    pub pegged_to: Option<Touch>,
    /// The lowest and highest prices traded since the stops were last looked at.
    pub swept: Option<(Decimal, Decimal)>,
    /// The centre of the static band: the configured price, then each auction's, then the day's close.
    pub reference_price: Option<Decimal>,
    /// The centre of the dynamic band: the last trade, or the reference price if that is newer.
    pub recent_price: Option<Decimal>,
    pub indicative: Option<Uncross>,
    pub statistics: Statistics,
    pub combination: Option<Box<Combination>>,
    /// The combinations that have this instrument as a leg, and have orders.
    pub dependants: BTreeSet<InstrumentId>,
}

impl Book {
    pub fn new(config: InstrumentConfig, state: TradingState) -> Self {
        Self {
            is_listed: true,
            state,
            halt_reason: None,
            auction: None,
            bids: Ladder::new(Side::Buy),
            asks: Ladder::new(Side::Sell),
            aside: Queue::default(),
            pegs: BTreeSet::new(),
            conditionals: BTreeSet::new(),
            awaiting_close: Default::default(),
            provisional_trades: Vec::new(),
            pegged_to: None,
            swept: None,
            reference_price: config.reference_price,
            recent_price: config.reference_price,
            indicative: None,
            statistics: Statistics::default(),
            combination: None,
            dependants: BTreeSet::new(),
            config,
        }
    }

    pub fn is_trading(&self) -> bool {
        self.state.phase() == Phase::Continuous
    }

    pub fn set_reference_price(&mut self, price: Decimal) {
        (self.reference_price, self.recent_price) = (Some(price), Some(price));
    }

    /// Whether settling could have anything to do.
    pub fn has_watchers(&self) -> bool {
        !(self.bids.stops.is_empty()
            && self.asks.stops.is_empty()
            && self.pegs.is_empty()
            && self.conditionals.is_empty())
    }

    /// Whether an order of this side and limit would reach any resting order, seen or not.
    pub fn is_crossed_by(&self, side: Side, limit: Option<Decimal>) -> bool {
        let best = self[side.opposite()].best_price();
        best.is_some_and(|best| limit.is_none_or(|limit| side.accepts(limit, best)))
    }

    pub fn firm_price(&self, side: Side) -> Option<Decimal> {
        self[side].levels().find(|(_, level)| level.totals.firm_orders > 0).map(|(price, _)| price)
    }

    /// The best price at which an order of any size is sure to trade.
    pub fn unconditional_price(&self, side: Side) -> Option<Decimal> {
        self[side]
            .levels()
            .find(|(_, level)| level.totals.unconditional.is_positive())
            .map(|(price, _)| price)
    }

    pub fn touch(&self) -> Touch {
        (self.firm_price(Side::Buy), self.firm_price(Side::Sell))
    }

    pub fn static_band(&self) -> Option<(Decimal, Decimal)> {
        Some(self.config.band(self.reference_price?, self.config.static_band_percent?))
    }

    pub fn dynamic_band(&self) -> Option<(Decimal, Decimal)> {
        Some(self.config.band(self.recent_price?, self.config.dynamic_band_percent?))
    }

    /// Whether the bands let an aggressor of this side trade at the price.
    pub fn bands(&self, side: Side) -> impl Fn(Decimal) -> bool + use<> {
        let bands = [self.static_band(), self.dynamic_band()];
        // With no auction to find a new price, a stale bargain beyond the near edge would block the book for good.
        let both_edges = self.config.volatility_auction.is_some();
        move |price| {
            bands.iter().flatten().all(|&(low, high)| match side {
                _ if both_edges => low <= price && price <= high,
                Side::Buy => price <= high,
                Side::Sell => price >= low,
            })
        }
    }

    /// Every open order, in no useful order.
    pub fn slots<'a>(&'a self, orders: &'a Orders) -> impl Iterator<Item = Slot> {
        let sides = [&self.bids, &self.asks].into_iter().flat_map(|ladder| {
            let resting = ladder.levels.values().flat_map(|level| level.slots(orders));
            resting
                .chain(orders.queued(ladder.unpriced))
                .chain(orders.queued(ladder.balancing))
                .chain(ladder.stops())
        });
        sides.chain(orders.queued(self.aside))
    }
}

impl Index<Side> for Book {
    type Output = Ladder;

    fn index(&self, side: Side) -> &Ladder {
        match side {
            Side::Buy => &self.bids,
            Side::Sell => &self.asks,
        }
    }
}

impl IndexMut<Side> for Book {
    fn index_mut(&mut self, side: Side) -> &mut Ladder {
        match side {
            Side::Buy => &mut self.bids,
            Side::Sell => &mut self.asks,
        }
    }
}
