//! How much an aggressor may trade, and how much it would: a dry run for orders with a condition on quantity.
//!
//! The dry run must never promise more than `matching` then delivers. So it meets orders in the same sequence:
//! at each price what is displayed, then icebergs' reserves, then hidden orders.

use xchg_units::{Decimal, Map, Notional};

use crate::book::Level;
use crate::contingency::ListId;
use crate::order::{Order, Tie};
use crate::store::Slot;
use crate::{InstrumentConfig, Market, Rank, SelfTrade, Side, TimeInForce};

/// What is left of an aggressor's quantity and, for an average-price order, of its savings.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    side: Side,
    limit: Option<Decimal>,
    pub wanted: Decimal,
    /// What it has saved against its limit, and the lot in which it may spend that beyond the limit.
    savings: Option<(Notional, Decimal)>,
}

impl Budget {
    pub fn new(order: &Order, wanted: Decimal, config: &InstrumentConfig) -> Self {
        let savings = order.instructions().average_price.then(|| (Notional::ZERO, config.lot_or_one()));
        Self { side: order.side, limit: order.price(), wanted, savings }
    }

    /// The most that it may trade at this price.
    pub fn room_at(&self, price: Decimal) -> Decimal {
        match (self.limit, self.savings) {
            (Some(limit), None) if !self.side.accepts(limit, price) => Decimal::ZERO,
            (Some(limit), Some((saved, lot))) if !self.side.accepts(limit, price) => {
                let excess = (price - limit).abs();
                let rounded = saved.average(excess).floor_to(lot);
                let overspends =
                    (saved - Notional::of(excess, rounded)).average(Decimal::EPSILON).is_negative();
                self.wanted.min(if overspends { rounded - lot } else { rounded })
            }
            _ => self.wanted,
        }
    }

    pub fn spend(&mut self, price: Decimal, quantity: Decimal) {
        self.wanted -= quantity;
        if let (Some(limit), Some((saved, _))) = (self.limit, &mut self.savings) {
            *saved +=
                Notional::of(if self.side == Side::Buy { limit - price } else { price - limit }, quantity);
        }
    }
}

/// What a dry run found at one price.
struct Yield {
    quantity: Decimal,
    /// Self-trade prevention would end the round here.
    is_last: bool,
}

impl Market {
    /// The most that the order may trade in a round now: nothing if its conditions cannot be met.
    pub(crate) fn round_size(&self, slot: Slot) -> Decimal {
        /// Each try asks for less, but resting conditions could make the descent as long as the book.
        const TRIES_MAX: usize = 16;

        let order = &self.orders[slot];
        let is_fill_or_kill = order.time_in_force == TimeInForce::FillOrKill;
        if !is_fill_or_kill && !order.is_conditional() {
            return order.unfilled;
        }
        let least = if is_fill_or_kill { order.unfilled } else { order.least_round() };
        let Some(increment) = order.instructions().match_increment else {
            return if self.fillable(order, order.unfilled) >= least {
                order.unfilled
            } else {
                Decimal::ZERO
            };
        };
        // Asking for less can put a resting all-or-none order out of reach, so the rounded size is tried again.
        let mut size = order.unfilled.floor_to(increment);
        for _ in 0..TRIES_MAX {
            let fillable = self.fillable(order, size);
            if fillable == size {
                return if size >= least { size } else { Decimal::ZERO };
            }
            size = fillable.floor_to(increment);
        }
        Decimal::ZERO
    }

    /// The order that this one has chosen, if it is still there and within the limit.
    pub(crate) fn target_of(&self, order: &Order, rank: Rank) -> Option<Slot> {
        let target = self.counter_order(&self.books[order.instrument], order.side, rank)?;
        let price = self.orders[target].level_price();
        order.price().is_none_or(|limit| order.side.accepts(limit, price)).then_some(target)
    }

    fn fillable(&self, order: &Order, wanted: Decimal) -> Decimal {
        let book = &self.books[order.instrument];
        let in_bands = book.bands(order.side);
        if let Some(rank) = order.instructions().counter_order {
            let target = self.target_of(order, rank).map(|slot| &self.orders[slot]);
            let target = target.filter(|target| !order.avoids(target) && in_bands(target.level_price()));
            return target.map_or(Decimal::ZERO, |target| target.gives(wanted));
        }
        let mut budget = Budget::new(order, wanted, &book.config);
        let (mut clips, mut from_lists) =
            (self.plan_legs(order, wanted, None).into_iter().peekable(), Map::default());
        let mut levels = book[order.side.opposite()].levels();
        loop {
            let next = levels.next();
            while let Some(clip) =
                clips.next_if(|clip| next.is_none_or(|(price, _)| clip.beats(order.side, price)))
            {
                budget.wanted -= clip.units.min(budget.wanted);
            }
            let Some((price, level)) = next else { break };
            let room = budget.room_at(price);
            if !room.is_positive() || !in_bands(price) {
                break;
            }
            let found = self.yield_of(level, order, room, &mut from_lists);
            budget.spend(price, found.quantity);
            if found.is_last {
                break;
            }
        }
        wanted - budget.wanted
    }

    fn yield_of(
        &self,
        level: &Level,
        order: &Order,
        room: Decimal,
        from_lists: &mut Map<ListId, Decimal>,
    ) -> Yield {
        let passes_own_orders = order.instructions().self_trade == Some(SelfTrade::CancelResting);
        let mut left = room;
        for queue in [level.lit, level.hidden] {
            let mut reserves = Decimal::ZERO;
            for resting in self.orders.queued(queue).map(|slot| &self.orders[slot]) {
                let quantity = match resting.tie {
                    Tie::None => resting.gives(left),
                    Tie::List(_) => self.contingent_gives(resting, left, from_lists),
                    Tie::Implied(_) => Decimal::ZERO,
                };
                if left.is_zero() {
                    break;
                } else if quantity.is_zero() || !order.avoids(resting) {
                    left -= quantity;
                    if !resting.is_conditional() && resting.tie == Tie::None {
                        reserves += resting.unfilled - quantity;
                    }
                } else if !passes_own_orders {
                    return Yield { quantity: room - left, is_last: true };
                }
            }
            left -= reserves.min(left);
        }
        Yield { quantity: room - left, is_last: false }
    }
}
