//! Continuous trading: one aggressor's round against the other side, best price first.

use xchg_units::{Decimal, Set};

use crate::fillable::Budget;
use crate::market::Step;
use crate::order::{Order, Place, Tie};
use crate::store::Slot;
use crate::trades::Deal;
use crate::{
    Allocation, CancelReason, Change, Market, Rank, Restatement, RoundId, SelfTrade, Side, TradeKind,
};

/// One aggressor's progress through the book.
pub(crate) struct Round {
    pub aggressor: Slot,
    /// Given out at the first trade.
    pub id: Option<RoundId>,
    /// What it may still trade at the price in hand.
    pub room: Decimal,
    hit_band: bool,
}

impl Market {
    /// A working order reaches a book that is trading.
    pub(crate) fn arrive(&mut self, slot: Slot, step: &mut Step) {
        let order = &self.orders[slot];
        let book = &self.books[order.instrument];
        if !book.is_crossed_by(order.side, order.price()) && book.combination.is_none() {
            self.rest_or_cancel(slot, step);
        } else if order.instructions().post_only {
            self.cancel_order(slot, CancelReason::WouldTake, step);
        } else {
            self.run_round(slot, step);
        }
    }

    /// Lets a resting order take what it now can, without losing its place.
    pub(crate) fn trade_from_book(&mut self, slot: Slot, step: &mut Step) {
        let order = &self.orders[slot];
        let book = &self.books[order.instrument];
        if !book.is_crossed_by(order.side, order.price()) {
            return;
        }
        if !order.instructions().post_only {
            self.run_round(slot, step);
        } else if !order.is_conditional()
            && book
                .unconditional_price(order.side.opposite())
                .is_some_and(|best| order.side.accepts(order.level_price(), best))
        {
            self.cancel_order(slot, CancelReason::WouldTake, step);
        }
    }

    pub(crate) fn run_round(&mut self, slot: Slot, step: &mut Step) {
        let instrument = self.orders[slot].instrument;
        let mut round = Round { aggressor: slot, id: None, room: self.round_size(slot), hit_band: false };
        match self.orders[slot].instructions().counter_order {
            Some(rank) => self.take_one(&mut round, rank, step),
            None => self.sweep(&mut round, step),
        }
        let interruption = self.books[instrument].config.volatility_auction.filter(|_| round.hit_band);
        let is_in_flight = |order: &Order| order.status.is_open() && order.place == Place::Nowhere;
        match interruption {
            None if round.hit_band => self.cancel_order(slot, CancelReason::PriceBand, step),
            None if is_in_flight(&self.orders[slot]) => self.rest_or_cancel(slot, step),
            _ => {}
        }
        if let Some(id) = round.id {
            self.end_round(instrument, id, step);
        }
        if let Some(length) = interruption {
            let remainder = Some(slot).filter(|&slot| is_in_flight(&self.orders[slot]));
            self.interrupt(instrument, step.now + length, remainder, step);
        }
    }

    fn take_one(&mut self, round: &mut Round, rank: Rank, step: &mut Step) {
        let order = &self.orders[round.aggressor];
        let book = &self.books[order.instrument];
        let Some(target) = self.target_of(order, rank) else { return };
        if book.bands(order.side)(self.orders[target].level_price()) {
            self.meet(round, target, step);
        } else {
            round.hit_band = round.room.is_positive();
        }
    }

    fn sweep(&mut self, round: &mut Round, step: &mut Step) {
        let order = &self.orders[round.aggressor];
        let (instrument, side) = (order.instrument, order.side.opposite());
        let book = &self.books[instrument];
        let (in_bands, mut budget) = (book.bands(order.side), Budget::new(order, round.room, &book.config));
        let (mut next, has_legs) = (book[side].best_price(), book.combination.is_some());
        loop {
            if has_legs {
                self.take_legs(round, &mut budget, next, step);
            }
            let Some(price) = next else { return };
            let room = budget.room_at(price);
            if !room.is_positive() {
                return;
            }
            round.room = room;
            let filled_before = self.orders[round.aggressor].filled();
            if in_bands(price) {
                self.take_level(round, side, price, step);
            } else if self.would_trade_at(round, side, price) {
                round.hit_band = true;
                return;
            }
            let order = &self.orders[round.aggressor];
            budget.spend(price, order.filled() - filled_before);
            if !order.status.is_open() {
                return;
            }
            // Self-trade prevention can take quantity without a trade.
            budget.wanted = budget.wanted.min(order.unfilled);
            next = self.books[instrument][side].price_after(price);
        }
    }

    fn would_trade_at(&self, round: &Round, side: Side, price: Decimal) -> bool {
        let level = self.books[self.orders[round.aggressor].instrument][side].level(price);
        level.is_some_and(|it| {
            it.slots(&self.orders).any(|slot| self.orders[slot].gives(round.room).is_positive())
        })
    }

    fn take_level(&mut self, round: &mut Round, side: Side, price: Decimal, step: &mut Step) {
        let instrument = self.orders[round.aggressor].instrument;
        let book = &self.books[instrument];
        let Some(level) = book[side].level(price) else { return };
        let heads = [level.lit.head, level.hidden.head];
        if book.config.allocation == Some(Allocation::ProRata) {
            let shares = self.pro_rata_shares(round, side, price);
            if !shares.is_empty() {
                return shares
                    .into_iter()
                    .for_each(|(slot, share)| self.execute_with(round, slot, share, step));
            }
        }
        for (queue, mut cursor) in heads.into_iter().enumerate() {
            if let Some(group) = self.orders[round.aggressor].instructions().preference_group {
                self.take_preferred(round, group, cursor, step);
                let level = self.books[instrument][side].level(price);
                cursor = level.and_then(|level| [level.lit.head, level.hidden.head][queue]);
            }
            while let Some(slot) = cursor.filter(|_| self.wants_more(round)) {
                if self.orders[slot].place != Place::Level {
                    // A fill has cancelled it, as one of a list. Whatever is left is found from the head.
                    let (level, is_hidden) =
                        (self.books[instrument][side].level(price), self.orders[slot].is_hidden());
                    cursor =
                        level.and_then(|level| if is_hidden { level.hidden.head } else { level.lit.head });
                    continue;
                }
                let (next, rank) = (self.orders[slot].in_queue.next, self.orders[slot].rank);
                self.meet(round, slot, step);
                // A refreshed iceberg has gone to the back, which is here again if it was last.
                cursor = next.or((self.orders[slot].rank != rank).then_some(slot));
            }
        }
    }

    /// Meets the orders of the aggressor's own group in one queue, ahead of their turn.
    fn take_preferred(&mut self, round: &mut Round, group: u32, head: Option<Slot>, step: &mut Step) {
        let queue = std::iter::successors(head, |&slot| self.orders[slot].in_queue.next);
        let is_preferred = |order: &Order| {
            order.instructions().preference_group == Some(group)
                && !self.orders[round.aggressor].avoids(order)
        };
        let preferred: Vec<Slot> = queue.filter(|&slot| is_preferred(&self.orders[slot])).collect();
        for slot in preferred {
            if self.wants_more(round) {
                self.meet(round, slot, step);
            }
        }
    }

    fn wants_more(&self, round: &Round) -> bool {
        round.room.is_positive() && self.orders[round.aggressor].status.is_open()
    }

    /// Each displayed order's share, or none at all if there is enough for every one and time can decide.
    fn pro_rata_shares(&self, round: &Round, side: Side, price: Decimal) -> Vec<(Slot, Decimal)> {
        let aggressor = &self.orders[round.aggressor];
        let book = &self.books[aggressor.instrument];
        let sizes = book[side].level(price).into_iter().flat_map(|level| self.orders.queued(level.lit));
        let sizes = sizes
            .filter(|&slot| !self.orders[slot].is_conditional() && !aggressor.avoids(&self.orders[slot]));
        // A fill changes the rest of a list, and an implied order is not sure of its size.
        let mut lists_met = Set::default();
        let sizes = sizes.filter(|&slot| match self.orders[slot].tie {
            Tie::None => true,
            Tie::List(list) => lists_met.insert(list),
            Tie::Implied(_) => false,
        });
        let mut shares: Vec<_> = sizes.map(|slot| (slot, self.orders[slot].displayed)).collect();
        let total: Decimal = shares.iter().map(|&(_, size)| size).sum();
        if round.room >= total {
            return Vec::new();
        }
        share_by_size(&mut shares, round.room, book.config.lot_or_one());
        shares
    }

    fn meet(&mut self, round: &mut Round, resting: Slot, step: &mut Step) {
        if self.orders[resting].tie.is_implied() {
            return self.meet_implied(round, resting, step);
        }
        let quantity = self.orders[resting].gives(round.room);
        if quantity.is_zero() {
            return;
        }
        if self.orders[round.aggressor].avoids(&self.orders[resting]) {
            self.prevent_self_trade(round.aggressor, resting, step);
            round.room = round.room.min(self.orders[round.aggressor].unfilled);
        } else {
            self.execute_with(round, resting, quantity, step);
        }
    }

    fn execute_with(&mut self, round: &mut Round, resting: Slot, quantity: Decimal, step: &mut Step) {
        let maker = &self.orders[resting];
        let deal = Deal {
            round: *round.id.get_or_insert_with(|| self.tape.new_round()),
            price: maker.level_price(),
            quantity,
            aggressor: Some(maker.side.opposite()),
            kind: TradeKind::Continuous { resting: maker.kind, hidden: maker.is_hidden() },
        };
        round.room -= quantity;
        self.trade_orders(round.aggressor, resting, deal, step);
        if self.orders[resting].displayed.is_zero() {
            self.refresh(resting, step);
        }
    }

    pub(crate) fn prevent_self_trade(&mut self, aggressor: Slot, resting: Slot, step: &mut Step) {
        let losers: &[Slot] = match self.orders[aggressor].instructions().self_trade {
            Some(SelfTrade::CancelResting) => &[resting],
            Some(SelfTrade::CancelBoth) => &[resting, aggressor],
            Some(SelfTrade::Decrement) => return self.decrement([resting, aggressor], step),
            Some(SelfTrade::CancelIncoming) | None => &[aggressor],
        };
        for &slot in losers {
            self.cancel_order(slot, CancelReason::SelfTrade, step);
        }
    }

    fn decrement(&mut self, pair: [Slot; 2], step: &mut Step) {
        let overlap = self.orders[pair[0]].unfilled.min(self.orders[pair[1]].unfilled);
        for slot in pair {
            if self.orders[slot].unfilled == overlap {
                self.cancel_order(slot, CancelReason::SelfTrade, step);
            } else {
                self.resize(slot, step, |order, rules| {
                    order.unfilled -= overlap;
                    order.fit_display(rules);
                });
                self.report(slot, Change::Restated(Restatement::Decremented), step);
            }
        }
    }
}

/// Turns sizes into shares of `total`: in proportion and in whole lots, and what that leaves over to the first in
/// line. Those that get nothing are dropped.
pub(crate) fn share_by_size(sizes: &mut Vec<(Slot, Decimal)>, total: Decimal, lot: Decimal) {
    let sum: Decimal = sizes.iter().map(|&(_, size)| size).sum();
    let in_proportion = |size: Decimal| size.scaled(total, sum).floor_to(lot);
    let mut left_over = total - sizes.iter().map(|&(_, size)| in_proportion(size)).sum();
    for (_, size) in sizes.iter_mut() {
        let share = in_proportion(*size);
        let more = left_over.min(*size - share);
        *size = share + more;
        left_over -= more;
    }
    sizes.retain(|&(_, share)| share.is_positive());
}
