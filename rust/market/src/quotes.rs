//! Standing two-sided quotes.
//!
//! Each side of a tradeable quote is an ordinary day order, so it ranks, trades and is published as any other, and
//! matching knows nothing of quotes. What is special is the update: both sides are checked before either changes, and
//! both leave the book before either returns, so that a quote never trades with its own stale side. The sides of an
//! indicative quote are only shown.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Timestamp};

use crate::day::Timer;
use crate::market::Step;
use crate::order::Place;
use crate::reject::require;
use crate::store::Slot;
use crate::{
    BookAction, CancelReason, Change, Event, Instructions, InstrumentConfig, InstrumentId, Market, NewOrder,
    OrderId, Participant, Reason, Reject, Side, Terms,
};

/// A quote's place among the day's quotes. It outlasts its sides, and is forgotten when the day ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct QuoteId(pub u32);

/// One side of a quote. Only an indicative one may do without a quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct QuotedSide {
    pub price: Decimal,
    pub quantity: Option<Decimal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SideUpdate {
    /// A side of the other kind, tradeable or indicative, is withdrawn all the same.
    Keep,
    Withdraw,
    /// The quantity is what is open from now on, whatever has traded before.
    Set(QuotedSide),
}

#[derive(Clone, Debug)]
pub struct QuoteUpdate<'a> {
    /// `None` starts a new quote.
    pub quote: Option<QuoteId>,
    pub owner: Participant,
    /// Given to the orders of both sides, and repeated in the quote's events.
    pub token: u32,
    pub instrument: InstrumentId,
    pub is_tradeable: bool,
    /// The bid, then the offer.
    pub sides: [SideUpdate; 2],
    pub valid_until: Option<Timestamp>,
    pub instructions: &'a Option<Arc<Instructions>>,
}

/// What replaces a side that has traded out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Replenishment {
    pub quantity: Decimal,
    /// How far the price moves away from the other side.
    #[serde(default)]
    pub step: Decimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct IndicativeSide {
    pub quote: QuoteId,
    pub owner: Participant,
    pub token: u32,
    pub instrument: InstrumentId,
    pub side: Side,
    pub quoted: QuotedSide,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QuoteEvent {
    /// A side of an indicative quote has come, changed or gone.
    Indicated { side: IndicativeSide, action: BookAction },
    /// An indicative quote's time is up. A tradeable one has the events of its orders instead.
    Expired { token: u32 },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Quote {
    owner: Participant,
    token: u32,
    instrument: InstrumentId,
    valid_until: Option<Timestamp>,
    sides: [Standing; 2],
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Standing {
    Nothing,
    /// It may have closed since.
    Order(OrderId),
    Indicative(QuotedSide),
}

/// What an acceptable update does to one side.
enum Plan {
    Keep,
    Withdraw,
    Indicate(QuotedSide),
    /// Less at the same price, which keeps its place.
    Reduce(Slot, Terms),
    Move(Slot, Terms),
    Replace(Terms),
}

impl Market {
    /// Enters, changes or withdraws a quote: all of the update, or none of it.
    pub fn quote(
        &mut self,
        now: Timestamp,
        update: &QuoteUpdate,
        events: &mut Vec<Event>,
    ) -> Result<QuoteId, Reject> {
        check_validity(now, update.valid_until)?;
        let standing = update.quote.and_then(|id| self.quotes.get(id.0 as usize)).map(|quote| quote.sides);
        let [old_bid, old_offer] = standing.unwrap_or([Standing::Nothing; 2]);
        let (bid, bid_price) = self.plan(now, update, Side::Buy, old_bid)?;
        let (offer, offer_price) = self.plan(now, update, Side::Sell, old_offer)?;
        check_spread(bid_price, offer_price)?;

        let (id, step) = (self.keep_quote(update), &mut Step { now, events });
        self.clear_way(id, Side::Buy, &bid, step);
        self.clear_way(id, Side::Sell, &offer, step);
        self.carry_out(id, Side::Buy, bid, step);
        self.carry_out(id, Side::Sell, offer, step);
        self.settle(update.instrument, step);
        Ok(id)
    }

    /// Takes both sides away, in any phase that takes cancels.
    pub fn withdraw_quote(
        &mut self,
        now: Timestamp,
        id: QuoteId,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) -> Result<(), Reject> {
        let Some(quote) = self.quotes.get(id.0 as usize) else { return Ok(()) };
        let (instrument, step) = (quote.instrument, &mut Step { now, events });
        if reason == CancelReason::Requested {
            self.check_not_locked(instrument, quote.owner)?;
        }
        for side in Side::BOTH {
            self.take_away(id, side, Change::Cancelled(reason), step);
        }
        self.settle(instrument, step);
        Ok(())
    }

    /// Puts a new order in the place of a side that has traded out, and says whether it did.
    ///
    /// It does so only in continuous trading and at a price that would rest. A replenishment that could trade at
    /// once might be used up and renewed without end.
    pub fn replenish(
        &mut self,
        now: Timestamp,
        id: QuoteId,
        exhausted: OrderId,
        with: Replenishment,
        events: &mut Vec<Event>,
    ) -> bool {
        let Some((quote, old)) = self.quotes.get(id.0 as usize).zip(self.order(exhausted)) else {
            return false;
        };
        let (side, book) = (old.side, &self.books[quote.instrument]);
        let away = if side == Side::Buy { -with.step } else { with.step };
        let price = old.working_price.map(|price| book.config.round_passively(side, price + away));
        let terms = Terms { price, quantity: with.quantity, ..old.terms };
        let is_due = matches!(quote.sides[side as usize], Standing::Order(order) if order == exhausted)
            && !old.status.is_open()
            && book.is_trading()
            && !book.is_crossed_by(side, price)
            && self.check(now, &quote.order(side, terms.clone())).is_ok();
        if is_due {
            let step = &mut Step { now, events };
            self.carry_out(id, side, Plan::Replace(terms), step);
            self.settle(old.instrument, step);
        }
        is_due
    }

    /// The bid and the offer as they stand in the market.
    pub fn quoted(&self, id: QuoteId) -> [Option<QuotedSide>; 2] {
        let sides = self.quotes.get(id.0 as usize).map_or([Standing::Nothing; 2], |quote| quote.sides);
        sides.map(|standing| match standing {
            Standing::Indicative(quoted) => Some(quoted),
            _ => self.resting(standing).map(|slot| {
                let order = &self.orders[slot];
                QuotedSide { price: order.level_price(), quantity: Some(order.unfilled) }
            }),
        })
    }

    /// The latest order of each side, open or not.
    pub fn quote_orders(&self, id: QuoteId) -> impl Iterator<Item = OrderId> + use<> {
        let sides = self.quotes.get(id.0 as usize).map(|quote| quote.sides).into_iter().flatten();
        sides.filter_map(|standing| match standing {
            Standing::Order(order) => Some(order),
            _ => None,
        })
    }

    /// Of every instrument, oldest quote first.
    pub fn indicative_sides(&self) -> impl Iterator<Item = IndicativeSide> {
        self.quotes.iter().zip(0..).flat_map(|(quote, index)| {
            Side::BOTH.into_iter().filter_map(move |side| match quote.sides[side as usize] {
                Standing::Indicative(quoted) => Some(quote.indicative(QuoteId(index), side, quoted)),
                _ => None,
            })
        })
    }

    pub(crate) fn expire_quote(&mut self, id: QuoteId, step: &mut Step) {
        let quote = &mut self.quotes[id.0 as usize];
        let (token, instrument, due) = (quote.token, quote.instrument, quote.valid_until.take());
        if quote.sides.iter().any(|side| matches!(side, Standing::Indicative(_))) {
            step.events.push(Event::Quote(QuoteEvent::Expired { token }));
        }
        self.move_timer(Timer::Quote(id), due, None);
        for side in Side::BOTH {
            self.take_away(id, side, Change::Expired, step);
        }
        self.settle(instrument, step);
    }

    /// Of one instrument, or else of all.
    pub(crate) fn expire_quotes(&mut self, instrument: Option<InstrumentId>, step: &mut Step) {
        for index in 0..self.quotes.len() {
            if instrument.is_none_or(|instrument| instrument == self.quotes[index].instrument) {
                self.expire_quote(QuoteId(index as u32), step);
            }
        }
    }

    /// Also gives the price that the side will have.
    fn plan(
        &self,
        now: Timestamp,
        update: &QuoteUpdate,
        side: Side,
        standing: Standing,
    ) -> Result<(Plan, Option<Decimal>), Reject> {
        let resting = self.resting(standing);
        let quoted = match (update.sides[side as usize], standing, resting) {
            (SideUpdate::Set(quoted), ..) => quoted,
            (SideUpdate::Keep, _, Some(slot)) if update.is_tradeable => {
                return Ok((Plan::Keep, self.orders[slot].price()));
            }
            (SideUpdate::Keep, Standing::Indicative(quoted), _) if !update.is_tradeable => {
                return Ok((Plan::Keep, Some(quoted.price)));
            }
            _ => {
                self.check_not_locked(update.instrument, update.owner)?;
                return Ok((Plan::Withdraw, None));
            }
        };
        let book = &self.books[update.instrument];
        let plan = match (update.is_tradeable, quoted.quantity) {
            (true, Some(quantity)) => {
                let terms = Terms::limit(quantity, quoted.price);
                let terms = Terms { instructions: update.instructions.clone(), ..terms };
                self.plan_order(now, NewOrder::new(update.owner, update.instrument, side, terms), resting)?
            }
            _ => {
                self.check_takes_orders(book)?;
                self.check_not_locked(update.instrument, update.owner)?;
                quoted.check(&book.config, update.is_tradeable)?;
                Plan::Indicate(quoted)
            }
        };
        Ok((plan, Some(quoted.price)))
    }

    fn plan_order(&self, now: Timestamp, new: NewOrder, resting: Option<Slot>) -> Result<Plan, Reject> {
        let own = resting.map(|slot| (slot, &self.orders[slot])).filter(|(_, old)| old.owner == new.owner);
        let quantity = new.terms.quantity;
        match own {
            Some((_, old)) if old.price() == new.terms.price && quantity == old.unfilled => Ok(Plan::Keep),
            Some((slot, old))
                if old.price() == new.terms.price && quantity.is_positive() && quantity < old.unfilled =>
            {
                let terms = Terms { quantity: quantity + old.filled(), ..new.terms };
                self.judge_amendment(now, slot, &terms)?;
                Ok(Plan::Reduce(slot, terms))
            }
            _ => {
                self.check(now, &new)?;
                // Moving an order leaves no closed one behind. One that has traded makes way, lest its total grow.
                Ok(match own.filter(|(_, old)| old.filled().is_zero()) {
                    Some((slot, _)) => Plan::Move(slot, new.terms),
                    None => Plan::Replace(new.terms),
                })
            }
        }
    }

    fn keep_quote(&mut self, update: &QuoteUpdate) -> QuoteId {
        let QuoteUpdate { owner, token, instrument, valid_until, .. } = *update;
        let id = update.quote.filter(|id| (id.0 as usize) < self.quotes.len()).unwrap_or_else(|| {
            let sides = [Standing::Nothing; 2];
            self.quotes.push(Quote { owner, token, instrument, valid_until: None, sides });
            QuoteId(self.quotes.len() as u32 - 1)
        });
        let quote = &mut self.quotes[id.0 as usize];
        quote.owner = owner;
        let due = std::mem::replace(&mut quote.valid_until, valid_until);
        self.move_timer(Timer::Quote(id), due, valid_until);
        id
    }

    fn clear_way(&mut self, id: QuoteId, side: Side, plan: &Plan, step: &mut Step) {
        match (plan, self.quotes[id.0 as usize].sides[side as usize]) {
            (Plan::Keep, _) | (Plan::Indicate(_), Standing::Indicative(_)) => {}
            (Plan::Reduce(slot, terms), _) => self.amend_in_place(*slot, terms.clone(), step),
            (Plan::Move(slot, _), _) => self.lift(*slot, step),
            _ => self.take_away(id, side, Change::Cancelled(CancelReason::Requested), step),
        }
    }

    fn carry_out(&mut self, id: QuoteId, side: Side, plan: Plan, step: &mut Step) {
        let quote = &mut self.quotes[id.0 as usize];
        match plan {
            Plan::Keep | Plan::Withdraw | Plan::Reduce(..) => {}
            Plan::Indicate(quoted) => {
                let action =
                    match std::mem::replace(&mut quote.sides[side as usize], Standing::Indicative(quoted)) {
                        Standing::Indicative(old) if old == quoted => return,
                        Standing::Indicative(_) => BookAction::Changed,
                        _ => BookAction::Added,
                    };
                let side = quote.indicative(id, side, quoted);
                step.events.push(Event::Quote(QuoteEvent::Indicated { side, action }));
            }
            Plan::Move(slot, terms) => self.reenter_amended(slot, terms, step),
            Plan::Replace(terms) => {
                quote.sides[side as usize] = Standing::Order(self.orders.next_id());
                let order = quote.order(side, terms);
                self.admit(order, step);
            }
        }
    }

    fn take_away(&mut self, id: QuoteId, side: Side, change: Change, step: &mut Step) {
        let quote = &mut self.quotes[id.0 as usize];
        match quote.sides[side as usize] {
            Standing::Nothing => {}
            Standing::Order(order) => match (self.orders.open(order), change) {
                (Some(slot), Change::Cancelled(reason)) => self.cancel_order(slot, reason, step),
                (Some(slot), _) => self.expire(slot, step),
                // Forgotten, so that a side that has traded out is not replenished after all.
                (None, _) => quote.sides[side as usize] = Standing::Nothing,
            },
            Standing::Indicative(quoted) => {
                quote.sides[side as usize] = Standing::Nothing;
                let side = quote.indicative(id, side, quoted);
                step.events.push(Event::Quote(QuoteEvent::Indicated { side, action: BookAction::Removed }));
            }
        }
    }

    fn resting(&self, standing: Standing) -> Option<Slot> {
        let Standing::Order(order) = standing else { return None };
        self.orders.open(order).filter(|&slot| self.orders[slot].place == Place::Level)
    }
}

impl Quote {
    fn order(&self, side: Side, terms: Terms) -> NewOrder {
        NewOrder { token: self.token, ..NewOrder::new(self.owner, self.instrument, side, terms) }
    }

    fn indicative(&self, quote: QuoteId, side: Side, quoted: QuotedSide) -> IndicativeSide {
        let Self { owner, token, instrument, .. } = *self;
        IndicativeSide { quote, owner, token, instrument, side, quoted }
    }
}

impl QuotedSide {
    pub(crate) fn check(self, config: &InstrumentConfig, is_tradeable: bool) -> Result<(), Reject> {
        config.check_price("price", self.price)?;
        match self.quantity {
            Some(quantity) => config.check_size(quantity, Some(self.price)),
            None if is_tradeable => {
                Err(Reject::new(Reason::Quantity, "each side of a tradeable quote needs a size"))
            }
            None => Ok(()),
        }
    }
}

pub(crate) fn check_spread(bid: Option<Decimal>, offer: Option<Decimal>) -> Result<(), Reject> {
    if let Some((bid, offer)) = bid.zip(offer) {
        require!(bid < offer, Reason::Spread, "the quote's bid {bid} must be below its offer {offer}");
    }
    Ok(())
}

pub(crate) fn check_validity(now: Timestamp, until: Option<Timestamp>) -> Result<(), Reject> {
    if let Some(until) = until {
        require!(now < until, Reason::Expiry, "the time {until} has passed; it is now {now}");
    }
    Ok(())
}
