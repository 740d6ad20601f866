//! What a participant can ask: enter, amend, cancel, suspend and release, singly or in mass.
//!
//! The market does not ask who is asking. Whether an order is the caller's to touch is the venue's question.

use xchg_units::{Decimal, Timestamp};

use crate::admission::Amendment;
use crate::market::Step;
use crate::order::{Order, Place, Tie};
use crate::reject::require;
use crate::store::Slot;
use crate::{
    CancelReason, Change, Event, InstrumentId, Market, NewOrder, OrderId, Reason, Reject, Selection, Status,
    Terms,
};

impl Market {
    /// The id that the next accepted order will get.
    pub fn next_order_id(&self) -> OrderId {
        self.orders.next_id()
    }

    pub fn submit(
        &mut self,
        now: Timestamp,
        order: NewOrder,
        events: &mut Vec<Event>,
    ) -> Result<OrderId, Reject> {
        self.check(now, &order)?;
        let (id, instrument, step) = (self.next_order_id(), order.instrument, &mut Step { now, events });
        self.admit(order, step);
        self.settle(instrument, step);
        Ok(id)
    }

    /// Takes in an order that has been checked.
    pub(crate) fn admit(&mut self, order: NewOrder, step: &mut Step) {
        let slot = self.accept(order, step);
        if !(self.holds_immediate_orders && self.hold(slot)) {
            self.place(slot, step);
        }
    }

    /// While this is on, a new order that could not rest is accepted and then kept off the book, so that a
    /// script can [`fill`](Market::fill) it or [`let it go`](Market::let_go).
    pub fn hold_immediate_orders(&mut self, hold: bool) {
        self.holds_immediate_orders = hold;
    }

    /// Sends a held order on to the book. Any other order is left alone.
    pub fn let_go(&mut self, now: Timestamp, id: OrderId, events: &mut Vec<Event>) {
        if let Some(slot) = self.orders.open(id).filter(|&slot| self.orders[slot].place == Place::Held) {
            let step = &mut Step { now, events };
            self.lift(slot, step);
            self.place(slot, step);
            self.settle(self.orders[slot].instrument, step);
        }
    }

    /// Gives an order its id and announces it, leaving it to the caller to place.
    pub(crate) fn accept(&mut self, order: NewOrder, step: &mut Step) -> Slot {
        self.accept_tied(order, Tie::None, step)
    }

    pub(crate) fn accept_tied(&mut self, order: NewOrder, tie: Tie, step: &mut Step) -> Slot {
        let slot = self.orders.insert(order);
        self.orders[slot].tie = tie;
        self.watch(slot);
        self.prepare(slot);
        self.report(slot, Change::Accepted, step);
        slot
    }

    /// Replaces all of an order's terms.
    pub fn amend(
        &mut self,
        now: Timestamp,
        id: OrderId,
        terms: Terms,
        events: &mut Vec<Event>,
    ) -> Result<(), Reject> {
        let slot = self.open_order(id)?;
        let (instrument, step) = (self.orders[slot].instrument, &mut Step { now, events });
        match self.judge_amendment(now, slot, &terms)? {
            Amendment::InPlace => self.amend_in_place(slot, terms, step),
            Amendment::Rerank => {
                self.lift(slot, step);
                self.reenter_amended(slot, terms, step);
            }
            Amendment::Close => {
                self.lift(slot, step);
                self.orders[slot].unfilled = Decimal::ZERO;
                self.close(slot, Status::Filled, Change::Amended { reranked: false }, step);
            }
        }
        self.settle(instrument, step);
        Ok(())
    }

    /// Places a lifted order under new terms.
    pub(crate) fn reenter_amended(&mut self, slot: Slot, terms: Terms, step: &mut Step) {
        self.unwatch(slot);
        self.orders[slot].set_terms(terms);
        self.watch(slot);
        self.reenter(slot, Change::Amended { reranked: true }, step);
    }

    pub(crate) fn amend_in_place(&mut self, slot: Slot, terms: Terms, step: &mut Step) {
        let was_conditional = self.orders[slot].is_conditional();
        self.unwatch(slot);
        self.resize(slot, step, |order, rules| {
            let old_peak = order.iceberg().map(|iceberg| iceberg.peak);
            order.set_terms(terms);
            if let Some(iceberg) = order.iceberg().filter(|iceberg| Some(iceberg.peak) != old_peak) {
                order.displayed = order.displayed.min(iceberg.peak);
            }
            order.fit_display(rules);
        });
        self.watch(slot);
        self.report(slot, Change::Amended { reranked: false }, step);
        let order = &self.orders[slot];
        if was_conditional && order.place == Place::Level && self.books[order.instrument].is_trading() {
            self.trade_from_book(slot, step);
        }
    }

    pub fn cancel(
        &mut self,
        now: Timestamp,
        id: OrderId,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) -> Result<(), Reject> {
        let (slot, step) = (self.open_order(id)?, &mut Step { now, events });
        if reason != CancelReason::Operator {
            self.check_not_locked(self.orders[slot].instrument, self.orders[slot].owner)?;
        }
        self.cancel_order(slot, reason, step);
        self.settle(self.orders[slot].instrument, step);
        Ok(())
    }

    /// Takes an order out of the book and keeps it. It can still be amended or cancelled, and it still expires.
    pub fn suspend(&mut self, now: Timestamp, id: OrderId, events: &mut Vec<Event>) -> Result<(), Reject> {
        let (slot, step) = (self.open_order(id)?, &mut Step { now, events });
        require!(
            self.orders[slot].status != Status::Suspended,
            Reason::State,
            "order {id} is already suspended"
        );
        self.check_not_locked(self.orders[slot].instrument, self.orders[slot].owner)?;
        self.set_aside(slot, Status::Suspended, Change::Suspended, step);
        self.settle(self.orders[slot].instrument, step);
        Ok(())
    }

    /// Enters a suspended order as if it were new.
    pub fn release(&mut self, now: Timestamp, id: OrderId, events: &mut Vec<Event>) -> Result<(), Reject> {
        let (slot, step) = (self.open_order(id)?, &mut Step { now, events });
        self.check_release(id, &self.orders[slot].terms())?;
        self.lift(slot, step);
        self.orders[slot].status = Status::Working;
        self.reenter(slot, Change::Released, step);
        self.settle(self.orders[slot].instrument, step);
        Ok(())
    }

    /// The open orders that a selection covers, oldest first.
    pub fn select(&self, selection: &Selection) -> Vec<OrderId> {
        self.selected(selection).into_iter().map(|slot| self.orders[slot].id).collect()
    }

    pub(crate) fn selected(&self, selection: &Selection) -> Vec<Slot> {
        let mut slots: Vec<Slot> = match (selection.owner, selection.instrument) {
            (Some(owner), _) => self.orders.owned_by(owner).collect(),
            (None, Some(instrument)) => self.books[instrument].slots(&self.orders).collect(),
            (None, None) => self.orders.all_open().collect(),
        };
        slots.retain(|&slot| self.covers(selection, &self.orders[slot]));
        slots.sort_unstable_by_key(|&slot| self.orders[slot].id);
        slots
    }

    fn covers(&self, selection: &Selection, order: &Order) -> bool {
        !order.tie.is_implied()
            && selection.instrument.is_none_or(|instrument| instrument == order.instrument)
            && selection.side.is_none_or(|side| side == order.side)
            && (selection.segment.is_none() || selection.segment == self.instrument(order.instrument).segment)
            && !(selection.day_only && order.time_in_force.outlives_the_day())
    }

    /// Returns how many it cancelled.
    pub fn cancel_all(
        &mut self,
        now: Timestamp,
        selection: &Selection,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) -> usize {
        self.cancel_each(now, &self.select(selection), reason, events)
    }

    /// Cancels together those of these distinct orders that are open, and returns how many.
    pub fn cancel_each(
        &mut self,
        now: Timestamp,
        orders: &[OrderId],
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) -> usize {
        let slots: Vec<Slot> = orders.iter().filter_map(|&id| self.orders.open(id)).collect();
        self.act_on_all(&slots, &mut Step { now, events }, |market, slot, step| {
            market.cancel_order(slot, reason, step);
        });
        slots.len()
    }

    /// Returns how many it suspended.
    pub fn suspend_all(&mut self, now: Timestamp, selection: &Selection, events: &mut Vec<Event>) -> usize {
        self.suspend_each(now, &self.select(selection), events)
    }

    /// Suspends together those of these distinct orders that can be, and returns how many.
    pub fn suspend_each(&mut self, now: Timestamp, orders: &[OrderId], events: &mut Vec<Event>) -> usize {
        let open = orders.iter().filter_map(|&id| self.orders.open(id));
        let slots: Vec<Slot> = open.filter(|&slot| self.orders[slot].status != Status::Suspended).collect();
        self.act_on_all(&slots, &mut Step { now, events }, |market, slot, step| {
            market.set_aside(slot, Status::Suspended, Change::Suspended, step);
        });
        slots.len()
    }

    /// Returns how many it released. An order that would be refused stays suspended.
    pub fn release_all(&mut self, now: Timestamp, selection: &Selection, events: &mut Vec<Event>) -> usize {
        self.select(selection).into_iter().filter(|&id| self.release(now, id, events).is_ok()).count()
    }

    /// Books settle only after the last order, so that none of these can trade on its way out.
    pub(crate) fn act_on_all(
        &mut self,
        slots: &[Slot],
        step: &mut Step,
        act: impl Fn(&mut Self, Slot, &mut Step),
    ) {
        let mut instruments: Vec<InstrumentId> =
            slots.iter().map(|&slot| self.orders[slot].instrument).collect();
        instruments.sort_unstable();
        instruments.dedup();
        for &slot in slots {
            act(self, slot, step);
        }
        for instrument in instruments {
            self.settle(instrument, step);
        }
    }
}
