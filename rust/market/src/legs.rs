//! Trading a multileg order: against its legs' books, or against another order for the combination.
//!
//! All that it will take from the legs is planned before any of it trades, and nothing in a plan can disturb the
//! rest of it. So the legs trade in ratio or not at all.

use std::collections::VecDeque;

use xchg_units::{Decimal, Notional};

use crate::contingency::ListId;
use crate::fillable::Budget;
use crate::market::Step;
use crate::matching::Round;
use crate::order::{Order, Tie};
use crate::store::Slot;
use crate::trades::Deal;
use crate::{
    Change, Event, Fill, Leg, LegFill, Liquidity, Market, OrderKind, Participant, Party, RoundId, Side,
    Trade, TradeKind,
};

/// What one order in a leg's book can give.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub slot: Slot,
    pub price: Decimal,
    pub quantity: Decimal,
}

/// Some units of a combination at one net price, and the offers that make them up.
pub(crate) struct Clip {
    pub units: Decimal,
    pub price: Decimal,
    offers: Vec<Offer>,
}

impl Clip {
    /// At one price, the combination's own book goes first.
    pub fn beats(&self, side: Side, price: Decimal) -> bool {
        !side.accepts(self.price, price)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sight {
    Displayed,
    Everything,
}

impl Market {
    /// What a multileg order could take from one leg, by priority, until there is enough for so many units.
    ///
    /// A fill of one contingent order changes the others, so only the first of each list is counted on.
    pub(crate) fn offers(
        &self,
        order: &Order,
        (leg, units): (&Leg, Decimal),
        sight: Sight,
        lists_met: &mut Vec<ListId>,
    ) -> VecDeque<Offer> {
        let (book, side) = (&self.books[leg.instrument], leg.side_for(order.side));
        let (in_bands, mut wanted, mut offers) = (book.bands(side), leg.quantity(units), VecDeque::new());
        let is_within = |price| in_bands(price) && leg.limit.is_none_or(|limit| side.accepts(limit, price));
        for (price, level) in book[side.opposite()].levels().take_while(|&(price, _)| is_within(price)) {
            let displayed = self.orders.queued(level.lit).map(|slot| (slot, self.orders[slot].displayed));
            let unseen =
                (sight == Sight::Everything).then(|| level.slots(&self.orders)).into_iter().flatten();
            let unseen = unseen.map(|slot| (slot, self.orders[slot].unfilled - self.orders[slot].displayed));
            for (slot, quantity) in displayed.chain(unseen).filter(|(_, quantity)| quantity.is_positive()) {
                let resting = &self.orders[slot];
                match resting.tie {
                    _ if resting.is_conditional() || order.avoids(resting) || resting.avoids(order) => {
                        continue;
                    }
                    Tie::Implied(_) => continue,
                    Tie::List(list) if lists_met.contains(&list) => continue,
                    Tie::List(list) => lists_met.push(list),
                    Tie::None => {}
                }
                offers.push_back(Offer { slot, price, quantity });
                wanted -= quantity;
                if !wanted.is_positive() {
                    return offers;
                }
            }
        }
        offers
    }

    /// What an order could trade with its legs' books within its limit, best price first. `taker` stands for the
    /// whole book of its leg: it is an order that has met this one's implied order.
    pub(crate) fn plan_legs(&self, order: &Order, units: Decimal, taker: Option<Offer>) -> Vec<Clip> {
        let book = &self.books[order.instrument];
        let lot = book.config.lot_or_one();
        let is_shut = book.combination.is_none() || self.idle_leg(book).is_some();
        // One lot shows cheaply that a large order has no business with the legs.
        if is_shut || units < lot || units > lot && self.plan_legs(order, lot, taker).is_empty() {
            return Vec::new();
        }
        let mut lists_met = Vec::from_iter(taker.and_then(|taker| self.orders[taker.slot].tie.list()));
        let mut supply = |leg: &Leg| match taker {
            Some(taker) if self.orders[taker.slot].instrument == leg.instrument => VecDeque::from([taker]),
            _ => self.offers(order, (leg, units), Sight::Everything, &mut lists_met),
        };
        let mut supplies: Vec<_> = book.legs().iter().map(|leg| (*leg, supply(leg))).collect();
        let (mut clips, mut left) = (Vec::new(), units);
        while let Some(clip) = cut_clip(&mut supplies, left, lot)
            && order.price().is_none_or(|limit| order.side.accepts(limit, clip.price))
        {
            left -= clip.units;
            clips.push(clip);
        }
        clips
    }

    /// Lets an aggressor take from its legs' books all that beats the next price of its own book.
    pub(crate) fn take_legs(
        &mut self,
        round: &mut Round,
        budget: &mut Budget,
        next: Option<Decimal>,
        step: &mut Step,
    ) {
        let order = &self.orders[round.aggressor];
        let side = order.side;
        let clips = self.plan_legs(order, budget.wanted, None);
        for clip in clips.iter().take_while(|clip| next.is_none_or(|price| clip.beats(side, price))) {
            let id = *round.id.get_or_insert_with(|| self.tape.new_round());
            budget.wanted -= clip.units;
            self.trade_clip(round.aggressor, clip, id, None, step);
        }
    }

    pub(crate) fn trade_clip(
        &mut self,
        slot: Slot,
        clip: &Clip,
        round: RoundId,
        taker: Option<Slot>,
        step: &mut Step,
    ) {
        let (party, combination) = (self.orders[slot].party(), self.orders[slot].instrument);
        let fill = Fill {
            trade: self.tape.next_trade(),
            round,
            price: clip.price,
            quantity: clip.units,
            liquidity: if taker.is_some() { Liquidity::Added } else { Liquidity::Removed },
            kind: TradeKind::AgainstLegs,
            counterparty: Party::without_order(Participant::HOUSE),
        };
        self.apply_fill(slot, fill, step);
        self.disturbed.insert(combination);
        for &Offer { slot: other_slot, price, quantity } in &clip.offers {
            let other = &self.orders[other_slot];
            let (instrument, side, is_taker) = (other.instrument, other.side, taker == Some(other_slot));
            let (aggressor, kind) = match is_taker {
                true => (side, TradeKind::Continuous { resting: OrderKind::Limit, hidden: false }),
                false => (
                    side.opposite(),
                    TradeKind::Continuous { resting: other.kind, hidden: other.is_hidden() },
                ),
            };
            let deal = Deal { round, price, quantity, aggressor: Some(aggressor), kind };
            let trade = self.record(instrument, (side, other.party()), party, deal, step);
            for reported in [aggressor, aggressor.opposite()] {
                match reported == side {
                    true => self.apply_fill(other_slot, trade.fill(side), step),
                    false => self.report_leg(&trade, reported, step),
                }
            }
            self.disturbed.insert(instrument);
        }
    }

    /// Follows a trade in a combination's own book with a trade in each leg, between the same parties.
    pub(crate) fn trade_legs(&mut self, whole: &Trade, step: &mut Step) {
        let legs = self.legs(whole.instrument).to_vec();
        for (leg, price) in legs.iter().zip(self.price_legs(&legs, whole.price)) {
            let deal = Deal {
                round: whole.round,
                price,
                quantity: leg.quantity(whole.quantity),
                aggressor: whole.aggressor.map(|side| leg.side_for(side)),
                kind: TradeKind::Leg,
            };
            let trade = self.record(leg.instrument, (leg.side, whole.buyer), whole.seller, deal, step);
            let first = trade.aggressor.unwrap_or(Side::Buy);
            self.report_leg(&trade, first, step);
            self.report_leg(&trade, first.opposite(), step);
        }
    }

    fn report_leg(&self, trade: &Trade, side: Side, step: &mut Step) {
        if let Some(order) = trade.party(side).order.and_then(|id| self.orders.state(id)) {
            let leg = LegFill { instrument: trade.instrument, side, fill: trade.fill(side) };
            step.events.push(Event::Order { order, change: Change::LegFilled(Box::new(leg)) });
        }
    }

    /// Prices that add up to the net price. Every leg but one trades at its own market, and the last that can
    /// takes up the difference. If none can, they share the net price equally.
    fn price_legs(&self, legs: &[Leg], net: Decimal) -> Vec<Decimal> {
        let solve = |mut prices: Vec<Decimal>, index: usize| {
            let others: Decimal = legs.iter().zip(&prices).map(|(leg, &price)| leg.worth(price)).sum();
            let missing = legs[index].signed(net - others);
            prices[index] = (prices[index] + legs[index].units(missing)).clamp(Decimal::MIN, Decimal::MAX);
            prices
        };
        let mut choices: Vec<usize> = (0..legs.len()).rev().collect();
        // A ratio of one divides any difference exactly.
        choices.sort_by_key(|&index| legs[index].ratio != 1);
        let anchors: Vec<Decimal> = legs.iter().map(|leg| self.going_price(leg)).collect();
        let mut solutions = choices.iter().map(|&index| (index, solve(anchors.clone(), index)));
        match solutions
            .find(|(index, prices)| self.instrument(legs[*index].instrument).allows_sign_of(prices[*index]))
        {
            Some((_, prices)) => prices,
            None => {
                let weight: Decimal = legs.iter().map(|leg| leg.worth(Decimal::ONE)).sum();
                solve(vec![net.scaled(Decimal::ONE, weight); legs.len()], choices[0])
            }
        }
    }

    fn going_price(&self, leg: &Leg) -> Decimal {
        let book = &self.books[leg.instrument];
        let (bid, ask) = book.touch();
        let price = book.recent_price.or(bid).or(ask).unwrap_or(Decimal::ONE);
        let price = bid.map_or(price, |bid| price.max(bid));
        ask.map_or(price, |ask| price.min(ask))
    }
}

/// Takes the next clip off the legs' offers: all that their best prices give, or else one lot from several prices.
fn cut_clip(supplies: &mut [(Leg, VecDeque<Offer>)], most: Decimal, lot: Decimal) -> Option<Clip> {
    let at_best =
        supplies.iter().map(|(leg, offers)| leg.units(best_of(offers).map_or(Decimal::ZERO, |it| it.1)));
    let units = at_best.min()?.max(lot).min(most).floor_to(lot);
    let (mut value, mut taken) = (Notional::ZERO, Vec::new());
    for (leg, offers) in supplies {
        let mut wanted = leg.quantity(units);
        while wanted.is_positive() {
            let offer = offers.front_mut()?;
            let quantity = wanted.min(offer.quantity);
            value += Notional::of(leg.signed(offer.price), quantity);
            taken.push(Offer { quantity, ..*offer });
            wanted -= quantity;
            offer.quantity -= quantity;
            if offer.quantity.is_zero() {
                offers.pop_front();
            }
        }
    }
    units.is_positive().then(|| Clip { units, price: value.average(units), offers: taken })
}

/// The best price among offers, and the quantity there.
pub(crate) fn best_of(offers: &VecDeque<Offer>) -> Option<(Decimal, Decimal)> {
    let price = offers.front()?.price;
    Some((price, offers.iter().take_while(|offer| offer.price == price).map(|offer| offer.quantity).sum()))
}
