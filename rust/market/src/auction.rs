//! Finding an auction's price, and trading at it.
//!
//! Among the limits in the book, the price is the one that trades most; then the one that leaves least over;
//! then the highest if only buyers are left over, or the lowest if only sellers are; then the price nearest the
//! last trade or reference price. Hidden quantity takes part. Pegs, stops and conditional orders do not.

use std::cmp::Reverse;

use xchg_units::Decimal;

use crate::book::Book;
use crate::market::Step;
use crate::store::Slot;
use crate::trades::Deal;
use crate::{Event, InstrumentId, Market, Phase, Side, TradeKind, Uncross};

impl Uncross {
    fn at(price: Decimal, demand: Decimal, supply: Decimal) -> Self {
        let surplus_side = (demand != supply).then_some(if demand > supply { Side::Buy } else { Side::Sell });
        Self { price, volume: demand.min(supply), surplus: (demand - supply).abs(), surplus_side }
    }

    fn merit(&self) -> (Decimal, Reverse<Decimal>) {
        (self.volume, Reverse(self.surplus))
    }
}

impl Book {
    /// What an uncross would do now.
    pub(crate) fn equilibrium(&self) -> Option<Uncross> {
        let mut outcomes = self.outcomes();
        let best = outcomes.iter().map(Uncross::merit).max();
        outcomes.retain(|outcome| Some(outcome.merit()) == best);
        let price = if outcomes.is_empty() { self.recent_price } else { self.break_tie(&outcomes) }?;
        let (demand, supply) = (self.willing(Side::Buy, price), self.willing(Side::Sell, price));
        let plain = Some(Uncross::at(price, demand, supply)).filter(|it| it.volume.is_positive())?;
        // Imbalance-only orders have no say in the price. They only take up what is left over at it.
        let balance = |side: Side| self[side].balancing_quantity.min(plain.surplus);
        Some(match plain.surplus_side {
            Some(Side::Buy) => Uncross::at(price, demand, supply + balance(Side::Sell)),
            Some(Side::Sell) => Uncross::at(price, demand + balance(Side::Buy), supply),
            None => plain,
        })
    }

    /// The outcome at each limit that the other side reaches, lowest price first.
    fn outcomes(&self) -> Vec<Uncross> {
        let mut limits: Vec<(Decimal, Side, Decimal)> = Vec::new();
        for side in Side::BOTH {
            let other = &self[side.opposite()];
            let is_reached = |price| {
                other.unpriced_quantity.is_positive()
                    || other.best_price().is_some_and(|best| side.accepts(price, best))
            };
            let levels = self[side].levels().take_while(|&(price, _)| is_reached(price));
            limits.extend(levels.map(|(price, level)| (price, side, level.totals.unconditional)));
        }
        limits.retain(|&(.., quantity)| quantity.is_positive());
        limits.sort_unstable();
        let total = |limits: &[(Decimal, Side, Decimal)], side| -> Decimal {
            limits.iter().filter(|limit| limit.1 == side).map(|limit| limit.2).sum()
        };
        let mut demand = self[Side::Buy].unpriced_quantity + total(&limits, Side::Buy);
        let mut supply = self[Side::Sell].unpriced_quantity;
        let outcomes = limits.chunk_by(|one, other| one.0 == other.0).map(|at_price| {
            supply += total(at_price, Side::Sell);
            let outcome = Uncross::at(at_price[0].0, demand, supply);
            demand -= total(at_price, Side::Buy);
            outcome
        });
        outcomes.collect()
    }

    /// Chooses among outcomes of equal merit, given lowest price first.
    fn break_tie(&self, outcomes: &[Uncross]) -> Option<Decimal> {
        let pressed_up = outcomes.iter().rfind(|it| it.surplus_side == Some(Side::Buy));
        let pressed_down = outcomes.iter().find(|it| it.surplus_side == Some(Side::Sell));
        let low = pressed_up.or(outcomes.first())?.price;
        let high = pressed_down.or(outcomes.last())?.price;
        let target = self.recent_price.unwrap_or(Decimal::from_billionths((low + high).billionths() / 2));
        Some(self.config.round_passively(Side::Buy, target).max(low).min(high))
    }

    /// How much of one side would trade at the price.
    fn willing(&self, side: Side, price: Decimal) -> Decimal {
        let levels = self[side].levels().take_while(|&(limit, _)| side.accepts(limit, price));
        self[side].unpriced_quantity + levels.map(|(_, level)| level.totals.unconditional).sum()
    }
}

impl Market {
    /// Trades all that crosses, and returns the price if anything did.
    pub(crate) fn uncross(
        &mut self,
        instrument: InstrumentId,
        auction: Phase,
        step: &mut Step,
    ) -> Option<Decimal> {
        let uncross = self.books[instrument].equilibrium()?;
        let Uncross { price, volume: mut left, .. } = uncross;
        let round = self.tape.new_round();
        let [mut buyers, mut sellers] =
            Side::BOTH.map(|side| self.bidders(instrument, side, price).into_iter().peekable());
        while let (Some(&buyer), Some(&seller)) = (buyers.peek(), sellers.peek())
            && left.is_positive()
        {
            let quantity = left.min(self.orders[buyer].unfilled).min(self.orders[seller].unfilled);
            let deal = Deal { round, price, quantity, aggressor: None, kind: TradeKind::Auction(auction) };
            self.trade_orders(buyer, seller, deal, step);
            left -= quantity;
            buyers.next_if(|&slot| !self.orders[slot].status.is_open());
            sellers.next_if(|&slot| !self.orders[slot].status.is_open());
        }
        self.end_round(instrument, round, step);
        let book = &mut self.books[instrument];
        book.set_reference_price(price);
        if auction == Phase::ClosingAuction {
            book.statistics.close = Some(price);
        }
        step.events.push(Event::Uncrossed { instrument, auction, uncross });
        Some(price)
    }

    /// One side's orders that would trade at the price, by priority. An iceberg takes part whole.
    pub(crate) fn bidders(&self, instrument: InstrumentId, side: Side, price: Decimal) -> Vec<Slot> {
        let ladder = &self.books[instrument][side];
        let levels = ladder.levels().take_while(|&(limit, _)| side.accepts(limit, price));
        let limits = levels.flat_map(|(_, level)| level.slots(&self.orders));
        let limits = limits.filter(|&slot| !self.orders[slot].is_conditional());
        self.orders
            .queued(ladder.unpriced)
            .chain(limits)
            .chain(self.orders.queued(ladder.balancing))
            .collect()
    }
}
