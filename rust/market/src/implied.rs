//! Keeping combinations in step with their legs, and showing their orders in the legs' books.
//!
//! An *implied order* rests in one leg at the price that, with the best of the other legs, would meet a multileg
//! order's limit. It is only a sign: whoever meets it trades with the multileg order, as far as the other legs then
//! allow. Implied orders are worked out again once everything else has settled, and never from each other.

use std::collections::BTreeSet;
use std::mem::take;

use serde::{Deserialize, Serialize};
use xchg_units::Decimal;

use crate::legs::{Offer, Sight, best_of};
use crate::market::Step;
use crate::matching::Round;
use crate::order::{Place, Tie};
use crate::store::Slot;
use crate::{
    InstrumentId, Leg, Market, NewOrder, OrderId, Participant, Rank, Side, Status, Terms, TimeInForce,
};

/// How many orders on each side of a combination are shown in its legs. It bounds what a leg's every change costs.
const SOURCES_MAX: usize = 10;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Implied {
    slot: Slot,
    source: Rank,
}

/// An implied order that there should be.
#[derive(Clone, Copy)]
struct Implication {
    source: Rank,
    instrument: InstrumentId,
    side: Side,
    price: Decimal,
    quantity: Decimal,
}

impl Market {
    /// The multileg order behind an implied order that is in the book.
    pub fn source_of(&self, implied: OrderId) -> Option<OrderId> {
        Some(self.orders[self.source(self.orders.open(implied)?)?].id)
    }

    fn source(&self, slot: Slot) -> Option<Slot> {
        let Tie::Implied(combination) = self.orders[slot].tie else { return None };
        let implied =
            self.books[combination].combination.as_ref()?.implied.iter().find(|it| it.slot == slot)?;
        self.orders.ranked(implied.source).filter(|&source| self.orders[source].place == Place::Level)
    }

    /// An implied order promises no size for certain, so an order with a condition on its quantity passes it by.
    pub(crate) fn meet_implied(&mut self, round: &mut Round, implied: Slot, step: &mut Step) {
        let Some(slot) = self.source(implied) else { return };
        let (aggressor, source, sign) =
            (&self.orders[round.aggressor], &self.orders[slot], &self.orders[implied]);
        let has_condition = aggressor.is_conditional() || aggressor.time_in_force == TimeInForce::FillOrKill;
        if has_condition || aggressor.avoids(source) || source.avoids(aggressor) {
            return;
        }
        let quantity = source.gives(sign.gives(round.room));
        let taker = Offer { slot: round.aggressor, price: sign.level_price(), quantity };
        for clip in self.plan_legs(source, quantity, Some(taker)) {
            let id = *round.id.get_or_insert_with(|| self.tape.new_round());
            round.room -= clip.units;
            self.trade_clip(slot, &clip, id, Some(round.aggressor), step);
        }
    }

    /// Has the legs' books tell a combination of their changes, for as long as it has orders.
    pub(crate) fn watch_legs(&mut self, combination: InstrumentId) {
        for leg in self.legs(combination).to_vec() {
            if self.books[leg.instrument].dependants.insert(combination) {
                self.note_whether_legs_trade(combination);
            }
        }
    }

    /// Returns whether that has changed.
    fn note_whether_legs_trade(&mut self, combination: InstrumentId) -> bool {
        let legs_trade = self.idle_leg(&self.books[combination]).is_none();
        let combination = self.books[combination].combination.as_mut();
        combination.is_some_and(|it| std::mem::replace(&mut it.legs_trade, legs_trade) != legs_trade)
    }

    /// Settles every book that a change to this one reaches, through a combination or a list.
    #[cold]
    pub(crate) fn settle_related(&mut self, instrument: InstrumentId, step: &mut Step) {
        let mut reached = BTreeSet::new();
        self.disturbed.insert(instrument);
        while let Some(id) = self.disturbed.pop_first() {
            self.settle_book(id, step);
            let book = &self.books[id];
            let itself = book.combination.as_ref().map(|_| id);
            for combination in book.dependants.iter().copied().chain(itself).collect::<Vec<_>>() {
                self.follow_legs(combination, step);
                reached.insert(combination);
            }
        }
        // All that are stale go first, so that none stands in the way of a new one.
        let missing: Vec<_> = reached.iter().map(|&id| self.prune_implied(id, step)).collect();
        for (combination, implications) in reached.into_iter().zip(missing) {
            implications.into_iter().for_each(|it| self.show_implied(combination, it, step));
            if self.books[combination].slots(&self.orders).next().is_none() {
                for leg in self.legs(combination).to_vec() {
                    self.books[leg.instrument].dependants.remove(&combination);
                }
            }
        }
    }

    fn follow_legs(&mut self, combination: InstrumentId, step: &mut Step) {
        if self.note_whether_legs_trade(combination) {
            self.review_orders(combination, step);
            self.disturbed.insert(combination);
        }
        for side in Side::BOTH {
            while let Some(slot) = self.first_to_reach_legs(combination, side) {
                let unfilled = self.orders[slot].unfilled;
                self.run_round(slot, step);
                if self.orders[slot].unfilled == unfilled {
                    break;
                }
            }
        }
    }

    /// The best resting order that its legs' books can now fill.
    fn first_to_reach_legs(&self, combination: InstrumentId, side: Side) -> Option<Slot> {
        let book = &self.books[combination];
        let resting = book[side].levels().flat_map(|(_, level)| level.slots(&self.orders));
        for slot in resting.take_while(|_| book.is_trading()) {
            let order = &self.orders[slot];
            let reaches = !self.plan_legs(order, book.config.lot_or_one(), None).is_empty();
            if reaches && self.round_size(slot).is_positive() {
                return Some(slot);
            }
            // Those behind it have no better price, unless it was only its owner's orders that it would not take.
            if !reaches && order.instructions().self_trade.is_none() {
                break;
            }
        }
        None
    }

    /// Withdraws or lowers the implied orders that no longer hold, and returns those that are missing.
    fn prune_implied(&mut self, combination: InstrumentId, step: &mut Step) -> Vec<Implication> {
        let mut missing: Vec<_> =
            Side::BOTH.iter().flat_map(|&it| self.implications(combination, it)).collect();
        let mut shown = take(self.implied_mut(combination));
        shown.retain(|&Implied { slot, source }| {
            let order = &self.orders[slot];
            let holds = |it: &Implication| {
                (it.source, it.instrument, it.price) == (source, order.instrument, order.level_price())
                    && it.quantity <= order.unfilled
                    && !self.books[it.instrument].is_crossed_by(it.side, Some(it.price))
            };
            let kept = missing.iter().position(holds).map(|index| missing.remove(index).quantity);
            match kept {
                Some(quantity) => {
                    self.resize(slot, step, |it, _| (it.unfilled, it.displayed) = (quantity, quantity))
                }
                None => self.withdraw(slot, step),
            }
            kept.is_some()
        });
        *self.implied_mut(combination) = shown;
        missing
    }

    /// Takes every implied order out of a book that is leaving continuous trading.
    pub(crate) fn withdraw_implied(&mut self, leg: InstrumentId, step: &mut Step) {
        for combination in self.books[leg].dependants.clone() {
            for implied in take(self.implied_mut(combination)) {
                self.withdraw(implied.slot, step);
            }
        }
    }

    fn withdraw(&mut self, slot: Slot, step: &mut Step) {
        self.lift(slot, step);
        self.orders[slot].status = Status::Cancelled;
        self.orders.retire(slot);
    }

    fn show_implied(&mut self, combination: InstrumentId, implication: Implication, step: &mut Step) {
        let Implication { source, instrument, side, price, quantity } = implication;
        if !self.books[instrument].is_crossed_by(side, Some(price)) {
            let terms = Terms::limit(quantity, price);
            let slot = self.orders.insert(NewOrder::new(Participant::IMPLIED, instrument, side, terms));
            (self.orders[slot].tie, self.orders[slot].displayed) = (Tie::Implied(combination), quantity);
            self.rest(slot, step);
            self.implied_mut(combination).push(Implied { slot, source });
        }
    }

    fn implied_mut(&mut self, combination: InstrumentId) -> &mut Vec<Implied> {
        &mut self.books[combination].combination.as_mut().expect("only a combination depends on legs").implied
    }

    /// What one side of a combination implies, from what is displayed alone. A leg whose ratio is above one gets
    /// nothing, since an order there could take a part of a unit.
    fn implications(&self, combination: InstrumentId, side: Side) -> Vec<Implication> {
        let book = &self.books[combination];
        let resting =
            book[side].levels().flat_map(|(_, level)| self.orders.queued(level.lit)).take(SOURCES_MAX);
        let sources: Vec<_> =
            resting.map(|slot| &self.orders[slot]).filter(|it| !it.is_conditional()).collect();
        let Some(first) = sources.first().filter(|_| book.is_trading()) else { return Vec::new() };
        let (wanted, mut lists_met) = (sources.iter().map(|order| order.displayed).sum(), Vec::new());
        let best =
            |leg: &Leg| (*leg, best_of(&self.offers(first, (leg, wanted), Sight::Displayed, &mut lists_met)));
        let legs: Vec<_> = book.legs().iter().map(best).collect();
        let mut implications = Vec::new();
        for (leg, _) in legs.iter().filter(|(leg, _)| leg.ratio == 1) {
            let mut others = legs.iter().filter(|(other, _)| other != leg);
            let backing = others.try_fold((Decimal::ZERO, wanted), |(worth, units), (other, best)| {
                best.map(|(price, quantity)| (worth + other.worth(price), units.min(other.units(quantity))))
            });
            let Some((worth, mut units)) = backing else { continue };
            let (own, side) = (&self.books[leg.instrument], leg.side_for(side));
            for source in &sources {
                let price = own.config.round_passively(side, leg.signed(source.level_price() - worth));
                let quantity = source.displayed.min(units).floor_to(book.config.lot_or_one());
                let is_allowed = own.config.allows_sign_of(price) && price.abs() <= Decimal::MAX;
                if quantity.is_positive() && is_allowed && Side::BOTH.iter().all(|&it| own.bands(it)(price)) {
                    let (source, instrument) = (source.rank, leg.instrument);
                    implications.push(Implication { source, instrument, side, price, quantity });
                    units -= quantity;
                }
            }
        }
        implications
    }
}
