//! Moving an order into, within and out of its book. Only this module links orders or touches a level's totals.

use xchg_units::Decimal;

use crate::book::{Book, Totals};
use crate::day::Timer;
use crate::market::Step;
use crate::order::{Order, Place};
use crate::store::Slot;
use crate::{
    BookAction, BookChange, CancelReason, Change, Event, Market, OrderKind, Phase, RefreshTo, Restatement,
    Rules, Status, TimeInForce,
};

impl Market {
    pub(crate) fn report(&self, slot: Slot, change: Change, step: &mut Step) {
        step.events.push(Event::Order { order: self.orders[slot].state(), change });
    }

    /// Works out the status, price and display of an order that is about to be placed.
    pub(crate) fn prepare(&mut self, slot: Slot) {
        let order = &mut self.orders[slot];
        let book = &mut self.books[order.instrument];
        order.reset_display(&self.rules);
        if order.status != Status::Suspended {
            order.status = match order.instructions().stop_price {
                Some(_) if !order.triggered => Status::Untriggered,
                _ if book.admits(order) => Status::Working,
                _ => Status::Waiting,
            };
        }
        match order.kind {
            OrderKind::Pegged(_) => book.reprice(order),
            OrderKind::MarketToLimit if order.status == Status::Working && book.is_trading() => {
                if let Some(price) = book.unconditional_price(order.side.opposite()) {
                    order.kind = OrderKind::Limit;
                    order.set_price(Some(price));
                }
            }
            _ => {}
        }
    }

    /// Sends a prepared order where its status says, trading on the way if it can.
    pub(crate) fn place(&mut self, slot: Slot, step: &mut Step) {
        let order = &mut self.orders[slot];
        let book = &mut self.books[order.instrument];
        match order.status {
            Status::Working if book.is_trading() => self.arrive(slot, step),
            Status::Working => self.rest_or_cancel(slot, step),
            Status::Waiting if order.time_in_force.is_immediate() => {
                self.cancel_order(slot, CancelReason::Unfilled, step);
            }
            Status::Untriggered => {
                order.place = Place::Stops;
                book[order.side].add_stop(order, slot);
            }
            _ => {
                if order.seeks_early_match(&self.rules) {
                    book.awaiting_close[order.side as usize].insert((order.rank, slot));
                }
                order.place = Place::Aside;
                self.orders.enqueue(&mut book.aside, slot);
            }
        }
    }

    /// Holds a prepared order if it would trade or go at once, and says whether it did.
    pub(crate) fn hold(&mut self, slot: Slot) -> bool {
        let order = &mut self.orders[slot];
        let book = &mut self.books[order.instrument];
        let is_immediate = order.time_in_force.is_immediate() || order.kind == OrderKind::Market;
        let holds = is_immediate && order.status == Status::Working && book.is_trading();
        if holds {
            order.place = Place::Held;
            self.orders.enqueue(&mut book.aside, slot);
        }
        holds
    }

    /// Places a lifted order as if it had just arrived, announcing why.
    pub(crate) fn reenter(&mut self, slot: Slot, change: Change, step: &mut Step) {
        self.orders.rerank(slot);
        self.prepare(slot);
        self.report(slot, change, step);
        self.place(slot, step);
    }

    /// The fate of what an order could not trade on arrival.
    pub(crate) fn rest_or_cancel(&mut self, slot: Slot, step: &mut Step) {
        let order = &mut self.orders[slot];
        let book = &mut self.books[order.instrument];
        let may_wait = !order.time_in_force.is_immediate() && order.instructions().counter_order.is_none();
        if may_wait && order.price().is_some() {
            self.rest(slot, step);
        } else if may_wait && book.auction.is_some() && !order.is_conditional() {
            order.place = Place::Unpriced;
            let (queue, total) = book[order.side].unpriced_for(order);
            *total += order.unfilled;
            self.orders.enqueue(queue, slot);
        } else {
            self.cancel_order(slot, CancelReason::Unfilled, step);
        }
    }

    /// Puts an order at the back of its price level.
    pub(crate) fn rest(&mut self, slot: Slot, step: &mut Step) {
        let order = &mut self.orders[slot];
        order.place = Place::Level;
        let level = self.books[order.instrument][order.side].level_or_new(order.level_price());
        level.totals.add(Totals::of(order));
        if self.publishes_books {
            publish(order, Decimal::ZERO, order.displayed, level.totals, step);
        }
        let queue = level.queue_for(order);
        self.orders.enqueue(queue, slot);
    }

    /// Takes an order out of wherever it is.
    pub(crate) fn lift(&mut self, slot: Slot, step: &mut Step) {
        let order = &mut self.orders[slot];
        let book = &mut self.books[order.instrument];
        match std::mem::replace(&mut order.place, Place::Nowhere) {
            Place::Nowhere => {}
            Place::Level => {
                let mut entry = book[order.side].level_of(order);
                let level = entry.get_mut();
                level.totals.subtract(Totals::of(order));
                if self.publishes_books {
                    publish(order, order.displayed, Decimal::ZERO, level.totals, step);
                }
                let queue = level.queue_for(order);
                self.orders.dequeue(queue, slot);
                if level.is_empty() {
                    entry.remove();
                }
            }
            Place::Unpriced => {
                let (queue, total) = book[order.side].unpriced_for(order);
                *total -= order.unfilled;
                self.orders.dequeue(queue, slot);
            }
            Place::Stops => book[order.side].remove_stop(order),
            Place::Aside | Place::Held => {
                book.awaiting_close[order.side as usize].remove(&(order.rank, slot));
                self.orders.dequeue(&mut book.aside, slot);
            }
        }
    }

    /// Changes an order's quantities without moving it.
    pub(crate) fn resize(&mut self, slot: Slot, step: &mut Step, change: impl FnOnce(&mut Order, &Rules)) {
        let order = &mut self.orders[slot];
        let ladder = &mut self.books[order.instrument][order.side];
        let (before, unfilled_before) = (Totals::of(order), order.unfilled);
        change(order, &self.rules);
        match order.place {
            Place::Level => {
                let totals = &mut ladder.level_of(order).into_mut().totals;
                totals.subtract(before);
                totals.add(Totals::of(order));
                if self.publishes_books {
                    publish(order, before.displayed, order.displayed, *totals, step);
                }
            }
            Place::Unpriced => *ladder.unpriced_for(order).1 += order.unfilled - unfilled_before,
            Place::Nowhere | Place::Stops | Place::Aside | Place::Held => {}
        }
    }

    /// Gives a resting iceberg its next slice, at the back of the queue, if that is more than it shows.
    pub(crate) fn refresh(&mut self, slot: Slot, step: &mut Step) {
        let order = &self.orders[slot];
        let Some(iceberg) = order.iceberg() else { return };
        if order.place != Place::Level || !order.is_shown(&self.rules) {
            return;
        }
        let slice = match iceberg.refresh_to {
            RefreshTo::Peak => iceberg.peak,
            RefreshTo::Quantity(slice) => slice,
            RefreshTo::Random { low, high } => {
                let lot = self.books[order.instrument].config.lot_or_one();
                let lots = u32::try_from((high - low).billionths() / lot.billionths()).unwrap_or(u32::MAX);
                low + lot * self.random.below(u64::from(lots) + 1) as i64
            }
        };
        let slice = slice.min(order.unfilled);
        if slice > order.displayed {
            self.lift(slot, step);
            self.orders.rerank(slot);
            self.orders[slot].displayed = slice;
            self.report(slot, Change::Restated(Restatement::Refreshed), step);
            self.rest(slot, step);
        }
    }

    pub(crate) fn set_aside(&mut self, slot: Slot, status: Status, change: Change, step: &mut Step) {
        self.lift(slot, step);
        self.orders[slot].status = status;
        self.prepare(slot);
        self.report(slot, change, step);
        self.place(slot, step);
    }

    pub(crate) fn cancel_order(&mut self, slot: Slot, reason: CancelReason, step: &mut Step) {
        self.close(slot, Status::Cancelled, Change::Cancelled(reason), step);
    }

    pub(crate) fn expire(&mut self, slot: Slot, step: &mut Step) {
        self.close(slot, Status::Expired, Change::Expired, step);
    }

    pub(crate) fn close(&mut self, slot: Slot, status: Status, change: Change, step: &mut Step) {
        self.lift(slot, step);
        self.unwatch(slot);
        self.orders[slot].status = status;
        self.report(slot, change, step);
        self.orders.retire(slot);
    }

    /// Enters an order in the lists of those that can change without being asked to.
    pub(crate) fn watch(&mut self, slot: Slot) {
        if self.books[self.orders[slot].instrument].combination.is_some() {
            self.watch_legs(self.orders[slot].instrument);
        }
        let order = &self.orders[slot];
        let book = &mut self.books[order.instrument];
        if order.peg().is_some() {
            book.pegs.insert(slot);
        }
        let Some(instructions) = &order.instructions else { return };
        if instructions.restrict_quantity() {
            book.conditionals.insert(slot);
        }
        if let Some(time) = self.calendar.expiry_time(instructions) {
            self.timers.insert((time, Timer::Expiry(order.id)));
        }
    }

    pub(crate) fn unwatch(&mut self, slot: Slot) {
        let order = &self.orders[slot];
        let book = &mut self.books[order.instrument];
        if order.peg().is_some() {
            book.pegs.remove(&slot);
        }
        let Some(instructions) = &order.instructions else { return };
        book.conditionals.remove(&slot);
        if let Some(time) = self.calendar.expiry_time(instructions) {
            self.timers.remove(&(time, Timer::Expiry(order.id)));
        }
    }
}

impl Book {
    /// Whether this is one of the phases in which the order wants to be in the book.
    pub(crate) fn admits(&self, order: &Order) -> bool {
        let instructions = order.instructions();
        let is_its_time = match order.time_in_force {
            TimeInForce::AtTheOpen => self.auction.is_some_and(Phase::is_opening),
            TimeInForce::AtTheClose => self.auction == Some(Phase::ClosingAuction),
            TimeInForce::AtNextAuction => self.auction.is_some(),
            _ => !instructions.imbalance_only || self.auction.is_some(),
        };
        is_its_time
            && (order.tie.list().is_none() || self.is_trading())
            && self.combination.as_ref().is_none_or(|combination| combination.legs_trade)
            && (instructions.phases.is_empty()
                || instructions.phases.contains(&self.auction.unwrap_or(self.state.unhalted())))
    }
}

/// Tells the feed that an order's display went from one quantity to another.
fn publish(order: &Order, before: Decimal, after: Decimal, totals: Totals, step: &mut Step) {
    let action = match (before.is_zero(), after.is_zero()) {
        _ if before == after => return,
        (true, _) => BookAction::Added,
        (_, true) => BookAction::Removed,
        _ => BookAction::Changed,
    };
    step.events.push(Event::Book(BookChange {
        instrument: order.instrument,
        side: order.side,
        action,
        rank: order.rank,
        order: order.id,
        owner: order.owner,
        quantity: after,
        level: totals.visible_at(order.level_price()),
    }));
}
