//! Moving an instrument from one phase to another, and what that does to its orders.
//!
//! An auction that is ending uncrosses first, and its leftovers go. Then the new phase is announced, orders
//! that it does not suit leave the book, those that were waiting for it enter, and the book settles.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Timestamp};

use crate::day::Timer;
use crate::market::Step;
use crate::order::{Order, Place};
use crate::store::Slot;
use crate::{
    CancelReason, Change, DuringHalt, Event, InstrumentId, Market, OrderKind, Phase, Restatement, Rules,
    Status, TimeInForce,
};

/// A halt overrides a volatility auction, which overrides the phase that the schedule or the operator set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct TradingState {
    set: Phase,
    interrupted_until: Option<Timestamp>,
    /// The stage of a one-sided auction, which overrides every phase that takes orders.
    one_sided: Option<Phase>,
    is_halted: bool,
}

impl TradingState {
    pub fn new(phase: Phase) -> Self {
        Self { set: phase, interrupted_until: None, one_sided: None, is_halted: false }
    }

    pub fn phase(self) -> Phase {
        if self.is_halted { Phase::Halted } else { self.unhalted() }
    }

    pub fn unhalted(self) -> Phase {
        match self.one_sided {
            Some(stage) if !matches!(self.set, Phase::Closed | Phase::Quiescent | Phase::PostClose) => stage,
            _ if self.interrupted_until.is_some() => Phase::VolatilityAuction,
            _ => self.set,
        }
    }

    pub fn one_sided(self) -> Option<Phase> {
        self.one_sided
    }

    pub fn with_one_sided(self, stage: Option<Phase>) -> Self {
        Self { one_sided: stage, interrupted_until: None, ..self }
    }

    /// The auction that orders gather for in this state, given one that has yet to uncross.
    pub fn auction(self, pending: Option<Phase>, rules: &Rules) -> Option<Phase> {
        let collects = self.is_halted && rules.during_halt == DuringHalt::Collect;
        let reopening = (collects && self.unhalted() == Phase::Continuous).then_some(Phase::IntradayAuction);
        Some(self.unhalted()).filter(|phase| phase.is_auction()).or(pending).or(reopening)
    }

    /// Setting [`Phase::Halted`] halts. Setting another phase leaves a halt in force.
    pub fn moved_to(self, phase: Phase) -> Self {
        match phase {
            Phase::Halted => Self { is_halted: true, ..self },
            _ => Self { set: phase, interrupted_until: None, ..self },
        }
    }

    pub fn resumed(self) -> Self {
        Self { is_halted: false, ..self }
    }
}

/// Whether going from one phase to the other is the moment to uncross.
fn ends_auction(previous: Phase, next: Phase) -> bool {
    let runs_on = previous.is_opening() && next.is_opening()
        || previous == Phase::VolatilityAuction && next.is_auction()
        || next == Phase::Halted;
    previous != next && (next == Phase::Continuous || previous.is_auction() && !runs_on)
}

/// The instruments that an operator's or the schedule's change covers.
#[derive(Clone, Copy)]
pub(crate) enum Scope<'a> {
    Market,
    Segment(&'a str),
    Instrument(InstrumentId),
}

impl Market {
    pub(crate) fn covered(&self, scope: Scope) -> Vec<InstrumentId> {
        match scope {
            Scope::Market => self.instruments().collect(),
            Scope::Segment(name) => self
                .instruments()
                .filter(|&id| self.instrument(id).segment.as_deref() == Some(name))
                .collect(),
            Scope::Instrument(id) => vec![id],
        }
    }

    pub(crate) fn change_state(
        &mut self,
        scope: Scope,
        change: impl Fn(TradingState) -> TradingState,
        step: &mut Step,
    ) {
        let instruments = self.covered(scope);
        match (scope, instruments.first()) {
            (Scope::Market, _) => {
                let previous = self.state.phase();
                self.state = change(self.state);
                if self.state.phase() != previous {
                    step.events.push(Event::MarketPhase { segment: None, phase: self.state.phase() });
                }
            }
            (Scope::Segment(name), Some(&first)) => {
                let phase = change(self.books[first].state).phase();
                step.events.push(Event::MarketPhase { segment: Some(name.to_owned()), phase });
            }
            _ => {}
        }
        for id in instruments {
            self.move_to(id, change(self.books[id].state), step);
        }
    }

    /// Starts a volatility auction, which what is left of the order that caused it joins.
    pub(crate) fn interrupt(
        &mut self,
        instrument: InstrumentId,
        until: Timestamp,
        remainder: Option<Slot>,
        step: &mut Step,
    ) {
        let state = TradingState { interrupted_until: Some(until), ..self.books[instrument].state };
        self.shift(instrument, state, remainder, step);
    }

    pub(crate) fn end_interruption(&mut self, instrument: InstrumentId, step: &mut Step) {
        let state = TradingState { interrupted_until: None, ..self.books[instrument].state };
        self.move_to(instrument, state, step);
    }

    pub(crate) fn move_to(&mut self, instrument: InstrumentId, state: TradingState, step: &mut Step) {
        self.shift(instrument, state, None, step);
        self.settle(instrument, step);
    }

    pub(crate) fn set_interruption_timer(&mut self, instrument: InstrumentId, until: Option<Timestamp>) {
        if let Some(old) = self.books[instrument].state.interrupted_until {
            self.timers.remove(&(old, Timer::EndOfInterruption(instrument)));
        }
        self.timers.extend(until.map(|until| (until, Timer::EndOfInterruption(instrument))));
    }

    /// Leaves the settling to its caller, which may be in the middle of it.
    fn shift(
        &mut self,
        instrument: InstrumentId,
        state: TradingState,
        arriving: Option<Slot>,
        step: &mut Step,
    ) {
        let (previous, phase) = (self.books[instrument].state.phase(), state.phase());
        if phase != Phase::Continuous {
            self.withdraw_implied(instrument, step);
        }
        // Orders that gather for a one-sided auction must not meet in any other.
        if state.one_sided.is_some() {
            self.books[instrument].auction = None;
        } else if ends_auction(previous, phase) {
            self.finish_auction(instrument, step);
        }
        if matches!(state.set, Phase::PostClose | Phase::Closed)
            || previous == Phase::ClosingAuction && ends_auction(previous, phase)
        {
            self.confirm_close(instrument, step);
        }
        if state.set != self.books[instrument].state.set {
            self.expire_with_phase(instrument, step);
        }
        self.set_interruption_timer(instrument, state.interrupted_until);
        let book = &mut self.books[instrument];
        (book.state, book.pegged_to) = (state, None);
        book.halt_reason.take_if(|_| !state.is_halted);
        book.auction = state.auction(book.auction, &self.rules);
        if phase != previous {
            step.events.push(Event::Phase { instrument, phase, previous });
        }
        if let Some(slot) = arriving {
            self.rest_or_cancel(slot, step);
        }
        self.review_orders(instrument, step);
    }

    fn finish_auction(&mut self, instrument: InstrumentId, step: &mut Step) {
        let auction = self.books[instrument].auction;
        // Even with no auction called, orders that waited for a phase can have crossed during a halt.
        let price = self.uncross(instrument, auction.unwrap_or(Phase::IntradayAuction), step);
        if auction.is_none() {
            return;
        }
        for slot in self.unusual_orders(instrument) {
            let order = &self.orders[slot];
            let was_its_last = order.time_in_force == TimeInForce::GoodThroughAuction
                || order.time_in_force.is_for_one_auction() && self.books[instrument].admits(order);
            match price {
                _ if was_its_last => self.expire(slot, step),
                _ if order.place != Place::Unpriced => {}
                Some(price) if order.kind == OrderKind::MarketToLimit => self.give_limit(slot, price, step),
                _ => self.cancel_order(slot, CancelReason::Unfilled, step),
            }
        }
        self.books[instrument].auction = None;
    }

    fn expire_with_phase(&mut self, instrument: InstrumentId, step: &mut Step) {
        for slot in self.unusual_orders(instrument) {
            if self.orders[slot].time_in_force == TimeInForce::GoodForPhase {
                self.expire(slot, step);
            }
        }
    }

    fn give_limit(&mut self, slot: Slot, price: Decimal, step: &mut Step) {
        self.lift(slot, step);
        self.orders[slot].kind = OrderKind::Limit;
        self.orders[slot].set_price(Some(price));
        self.reenter(slot, Change::Restated(Restatement::Repriced), step);
    }

    /// Pegs are left to settling, which knows their prices.
    pub(crate) fn review_orders(&mut self, instrument: InstrumentId, step: &mut Step) {
        let slots = self.unusual_orders(instrument);
        for &slot in &slots {
            let (order, book) = (&self.orders[slot], &self.books[instrument]);
            if book.state.is_halted && order.instructions().cancel_on_halt {
                self.cancel_order(slot, CancelReason::Halt, step);
            } else if book.auction.is_some() && order.time_in_force == TimeInForce::GoodTillAuction {
                self.expire(slot, step);
            } else if order.status == Status::Working && order.peg().is_none() && !book.admits(order) {
                self.set_aside(slot, Status::Waiting, Change::Deactivated, step);
            }
        }
        for slot in slots {
            let order = &self.orders[slot];
            if order.status == Status::Waiting
                && order.peg().is_none()
                && self.books[instrument].admits(order)
            {
                self.lift(slot, step);
                self.reenter(slot, Change::Activated, step);
            }
        }
    }

    /// The orders that a change of phase could affect, oldest first.
    fn unusual_orders(&self, instrument: InstrumentId) -> Vec<Slot> {
        let is_unusual = |order: &Order| {
            order.kind != OrderKind::Limit
                || order.instructions.is_some()
                || order.tie.list().is_some()
                || self.books[instrument].combination.is_some()
                || !matches!(order.time_in_force, TimeInForce::Day | TimeInForce::GoodTillCancel)
        };
        self.by_rank(
            self.books[instrument].slots(&self.orders).filter(|&slot| is_unusual(&self.orders[slot])),
        )
    }
}
