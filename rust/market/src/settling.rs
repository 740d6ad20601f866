//! What follows from a change to a book, in a fixed order and until nothing more does.
//!
//! First the stops that have been set off enter, oldest first; those that they set off in turn queue behind
//! them. Then pegs move to their new prices, oldest first. Then orders with a condition on quantity that rest
//! across the other side try again, oldest first. Last, orders for the close meet, where the rules let them.

use std::collections::VecDeque;

use xchg_units::Decimal;

use crate::book::{Book, Touch};
use crate::market::Step;
use crate::order::{Order, Place};
use crate::store::Slot;
use crate::{Change, Event, InstrumentId, Market, MarketOnClose, Peg, Phase, Restatement, Side, Status};

impl Market {
    pub(crate) fn settle(&mut self, instrument: InstrumentId, step: &mut Step) {
        let book = &self.books[instrument];
        if book.combination.is_none() && book.dependants.is_empty() {
            self.settle_book(instrument, step);
            if self.disturbed.is_empty() {
                return;
            }
        }
        self.settle_related(instrument, step);
    }

    pub(crate) fn settle_book(&mut self, instrument: InstrumentId, step: &mut Step) {
        while self.books[instrument].has_watchers()
            && (self.fire_stops(instrument, step)
                || self.move_pegs(instrument, step)
                || self.retry_conditionals(instrument, step))
        {}
        if self.rules.market_on_close == MarketOnClose::MatchEarly {
            self.match_early(instrument, step);
        }
        let book = &mut self.books[instrument];
        book.swept = None;
        if book.auction.is_some() || book.indicative.is_some() {
            let uncross = book.auction.and_then(|_| book.equilibrium());
            if std::mem::replace(&mut book.indicative, uncross) != uncross {
                step.events.push(Event::Indicative { instrument, uncross });
            }
        }
        if book.state.one_sided() == Some(Phase::IssuerModification) {
            self.foresee(instrument, step);
        }
    }

    pub(crate) fn by_rank(&self, slots: impl Iterator<Item = Slot>) -> Vec<Slot> {
        let mut slots: Vec<Slot> = slots.collect();
        slots.sort_unstable_by_key(|&slot| self.orders[slot].rank);
        slots
    }

    /// Returns whether any fired.
    fn fire_stops(&mut self, instrument: InstrumentId, step: &mut Step) -> bool {
        let mut queue = VecDeque::from(self.lift_triggered(instrument, step));
        let any = !queue.is_empty();
        while let Some(slot) = queue.pop_front() {
            // The fill of a stop before it may have cancelled it, if they are in one list.
            if !self.orders[slot].status.is_open() {
                continue;
            }
            self.orders[slot].triggered = true;
            self.reenter(slot, Change::Triggered, step);
            queue.extend(self.lift_triggered(instrument, step));
        }
        any
    }

    fn lift_triggered(&mut self, instrument: InstrumentId, step: &mut Step) -> Vec<Slot> {
        let book = &mut self.books[instrument];
        let range = book.swept.take().or(book.statistics.last.map(|last| (last, last)));
        let Some((low, high)) = range.filter(|_| book.is_trading()) else { return Vec::new() };
        let book = &self.books[instrument];
        let slots = self
            .by_rank(book[Side::Buy].stops_set_off_by(high).chain(book[Side::Sell].stops_set_off_by(low)));
        for &slot in &slots {
            self.lift(slot, step);
        }
        slots
    }

    /// Returns whether any moved.
    fn move_pegs(&mut self, instrument: InstrumentId, step: &mut Step) -> bool {
        let book = &mut self.books[instrument];
        if book.pegs.is_empty() {
            return false;
        }
        let touch = book.touch_for_pegs();
        if book.pegged_to.replace(touch) == Some(touch) {
            return false;
        }
        let book = &self.books[instrument];
        let moved = self.by_rank(book.pegs.iter().copied().filter(|&slot| {
            let order = &self.orders[slot];
            order.status != Status::Suspended && book.pegged_price(order, touch) != order.price()
        }));
        // All leave before any returns, so that none trades with another at a stale price.
        for &slot in &moved {
            self.lift(slot, step);
        }
        for &slot in &moved {
            self.reenter(slot, Change::Restated(Restatement::Repriced), step);
        }
        !moved.is_empty()
    }

    /// Returns whether one of them did anything.
    fn retry_conditionals(&mut self, instrument: InstrumentId, step: &mut Step) -> bool {
        let book = &self.books[instrument];
        let is_crossed =
            book[Side::Buy].best_price().is_some_and(|bid| book.is_crossed_by(Side::Buy, Some(bid)));
        if !is_crossed || !book.is_trading() {
            return false;
        }
        let across = self.by_rank(book.conditionals.iter().copied().filter(|&slot| {
            let order = &self.orders[slot];
            order.place == Place::Level && book.is_crossed_by(order.side, order.price())
        }));
        let events_before = step.events.len();
        across.into_iter().any(|slot| {
            self.trade_from_book(slot, step);
            step.events.len() > events_before
        })
    }
}

impl Book {
    /// Outside continuous trading there is nothing to follow.
    fn touch_for_pegs(&self) -> Touch {
        if self.is_trading() { self.touch() } else { (None, None) }
    }

    /// Prices a peg that is about to be placed. With no price, it waits.
    pub(crate) fn reprice(&mut self, order: &mut Order) {
        let touch = self.touch_for_pegs();
        self.pegged_to = self.pegged_to.filter(|&pegged_to| pegged_to == touch);
        order.set_price(self.pegged_price(order, touch).filter(|_| order.status == Status::Working));
        if order.status == Status::Working && order.price().is_none() {
            order.status = Status::Waiting;
        }
    }

    fn pegged_price(&self, order: &Order, (bid, ask): Touch) -> Option<Decimal> {
        let (side, offset) = (order.side, order.instructions().peg_offset.unwrap_or_default());
        let (near, far) = if side == Side::Buy { (bid, ask) } else { (ask, bid) };
        let price = match order.peg()? {
            Peg::Primary => self.config.round_passively(side, near? + offset),
            Peg::Market => self.config.round_passively(side, far? + offset),
            // Measured from its own side, a midpoint that needs a tenth place is cut in the order's favour.
            Peg::Mid => near? + Decimal::from_billionths((far? - near?).billionths() / 2) + offset,
        };
        let price = order.stated_price().map_or(price, |limit| side.tighter(limit, price));
        (self.admits(order) && self.config.allows_sign_of(price) && price.abs() <= Decimal::MAX)
            .then_some(price)
    }
}
