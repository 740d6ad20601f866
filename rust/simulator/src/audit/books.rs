//! No book is crossed that should not be, and price and time decide who trades.

use std::collections::BTreeMap;

use xchg_market::{
    Allocation, BookView, InstrumentId, Market, OrderKind, OrderState, Peg, Phase, Side, Status, Trade,
    TradeKind, Visibility,
};

use super::ledger::Changes;
use crate::Finding;
use crate::finding::ensure;

/// Each book as it was before the event.
pub(super) struct Books(BTreeMap<InstrumentId, BookView>);

impl Books {
    pub fn new(market: &Market) -> Self {
        Self(market.instruments().filter_map(|id| Some((id, view(market, id)?))).collect())
    }

    pub fn check(&mut self, market: &Market, changes: &Changes) -> Result<(), Finding> {
        for trade in &changes.trades {
            self.check_priority(market, trade)?;
        }
        for (before, after) in &changes.orders {
            before.iter().try_for_each(|before| check_rank(before, after))?;
        }
        for id in market.instruments() {
            let has_changed = changes.day_ended
                || changes.orders.iter().any(|(_, order)| order.instrument == id)
                || self.0.get(&id).is_none_or(|book| book.phase != market.phase(id));
            if let Some(book) = has_changed.then(|| view(market, id)).flatten() {
                check_uncrossed(market, &book)?;
                self.0.insert(id, book);
            }
        }
        Ok(())
    }

    /// An order that rested in one place all through the event must not have been passed by.
    fn check_priority(&self, market: &Market, trade: &Trade) -> Result<(), Finding> {
        let (TradeKind::Continuous { .. }, Some(aggressor), Some(book)) =
            (trade.kind, trade.aggressor, self.0.get(&trade.instrument))
        else {
            return Ok(());
        };
        let taker = trade.party(aggressor).order.and_then(|id| market.order(id));
        let Some(wishes) = taker.as_ref().map(|taker| taker.terms.instructions()) else { return Ok(()) };
        if wishes.counter_order.is_some() || market.is_multileg(trade) {
            return Ok(());
        }
        let (side, maker) = (aggressor.opposite(), trade.party(aggressor.opposite()).order);
        let queue = if side == Side::Buy { &book.bids } else { &book.asks };
        let maker_was = queue.iter().find(|order| Some(order.id) == maker);
        let by_time = market.instrument(trade.instrument).allocation != Some(Allocation::ProRata)
            && wishes.preference_group.is_none();
        for rival in queue.iter().filter(|order| Some(order.id) != maker && is_firm(market, order)) {
            let Some(price) = rival.working_price else { continue };
            let has_better_price = if side == Side::Buy { price > trade.price } else { price < trade.price };
            let came_first = price == trade.price
                && !is_hidden(rival)
                && maker_was.is_none_or(|maker| rival.rank < maker.rank || is_hidden(maker));
            let stayed = || {
                market.order(rival.id).is_some_and(|now| {
                    (now.status, now.rank, now.working_price) == (Status::Working, rival.rank, Some(price))
                })
            };
            ensure!(
                !((has_better_price || by_time && came_first) && stayed()),
                Priority,
                "trade {} at {} passed by order {} at {price}",
                trade.id,
                trade.price,
                rival.id
            );
        }
        Ok(())
    }
}

fn view(market: &Market, id: InstrumentId) -> Option<BookView> {
    market.view(&market.instrument(id).symbol)
}

fn is_hidden(order: &OrderState) -> bool {
    order.terms.instructions().visibility == Visibility::Hidden
        || order.terms.kind == OrderKind::Pegged(Peg::Mid)
}

/// Whether it must take any trade at its price, whatever the size. An implied order promises no size.
fn is_firm(market: &Market, order: &OrderState) -> bool {
    let it = order.terms.instructions();
    market.source_of(order.id).is_none()
        && !it.all_or_none
        && it.match_increment.is_none()
        && (it.min_quantity.is_none() || order.filled.is_positive())
}

/// An order that asks for more, or for another price, goes to the back.
fn check_rank(before: &OrderState, after: &OrderState) -> Result<(), Finding> {
    let is_in_place =
        before.rank == after.rank && [before, after].iter().all(|order| order.status == Status::Working);
    let has_new_price = before.terms.price.is_some() && before.terms.price != after.terms.price;
    ensure!(
        !(is_in_place && (has_new_price || after.terms.quantity > before.terms.quantity)),
        Priority,
        "order {} kept its place through a change from {:?} to {:?}",
        after.id,
        before.terms,
        after.terms
    );
    Ok(())
}

fn check_uncrossed(market: &Market, book: &BookView) -> Result<(), Finding> {
    let prices = |orders: &[OrderState]| -> Vec<_> {
        orders.iter().filter(|order| is_firm(market, order)).filter_map(|order| order.working_price).collect()
    };
    let touch = prices(&book.bids).into_iter().max().zip(prices(&book.asks).into_iter().min());
    if let (Phase::Continuous, Some((bid, ask))) = (book.phase, touch) {
        ensure!(bid < ask, Crossed, "{} is trading with a bid at {bid} and an offer at {ask}", book.symbol);
    }
    Ok(())
}
