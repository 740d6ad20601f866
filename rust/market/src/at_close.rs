//! Market-on-close orders that trade with each other during the day, under [`MarketOnClose::MatchEarly`].
//!
//! They trade at the last price, which is provisional. Once the closing price is known, each such trade is
//! corrected to it, and later ones are made at it. What finds no partner joins the closing auction as usual.

use xchg_units::{Decimal, Timestamp};

use crate::market::Step;
use crate::order::Order;
use crate::store::Slot;
use crate::trades::Deal;
use crate::{
    Event, InstrumentId, Market, MarketOnClose, OrderKind, Reject, Rules, Side, Status, TimeInForce,
    TradeKind,
};

impl Order {
    pub(crate) fn seeks_early_match(&self, rules: &Rules) -> bool {
        rules.market_on_close == MarketOnClose::MatchEarly
            && (self.kind, self.time_in_force) == (OrderKind::Market, TimeInForce::AtTheClose)
            && self.status == Status::Waiting
            && !self.instructions().imbalance_only
    }
}

impl Market {
    /// Pairs the two sides off, oldest first, for as long as there is a price to go by.
    pub(crate) fn match_early(&mut self, instrument: InstrumentId, step: &mut Step) {
        let mut round = None;
        while let Some((price, [resting, aggressor])) = self.next_early_match(instrument) {
            let (taker, maker) = (&self.orders[aggressor], &self.orders[resting]);
            if taker.avoids(maker) {
                self.prevent_self_trade(aggressor, resting, step);
                continue;
            }
            let deal = Deal {
                round: *round.get_or_insert_with(|| self.tape.new_round()),
                price,
                quantity: taker.unfilled.min(maker.unfilled),
                aggressor: Some(taker.side),
                kind: TradeKind::AtClose,
            };
            self.trade_orders(aggressor, resting, deal, step);
        }
        if let Some(round) = round {
            self.end_round(instrument, round, step);
        }
    }

    /// The price, and the first order of each side with the older of them in front.
    fn next_early_match(&self, instrument: InstrumentId) -> Option<(Decimal, [Slot; 2])> {
        let book = &self.books[instrument];
        let [buys, sells] = Side::BOTH.map(|side| &book.awaiting_close[side as usize]);
        let (buy, sell) = (buys.first()?, sells.first()?);
        let price = book.statistics.close.or(book.recent_price).filter(|_| book.is_trading())?;
        Some((price, [buy.min(sell).1, buy.max(sell).1]))
    }

    /// Takes a closing price from elsewhere, such as the instrument's primary market.
    pub(crate) fn set_closing_price(
        &mut self,
        now: Timestamp,
        instrument: InstrumentId,
        price: Decimal,
        events: &mut Vec<Event>,
    ) -> Result<(), Reject> {
        self.books[instrument].config.check_sign("price", price)?;
        self.rules.bounds.map_or(Ok(()), |bounds| bounds.check_price(price))?;
        self.books[instrument].statistics.close = Some(price);
        let step = &mut Step { now, events };
        self.confirm_close(instrument, step);
        self.settle(instrument, step);
        Ok(())
    }

    /// Corrects each provisional trade, even one whose price was right: that is how its owners learn it is final.
    pub(crate) fn confirm_close(&mut self, instrument: InstrumentId, step: &mut Step) {
        let book = &mut self.books[instrument];
        if book.provisional_trades.is_empty() {
            return;
        }
        let close = book.statistics.close.or(book.statistics.last).or(book.recent_price);
        for id in std::mem::take(&mut book.provisional_trades) {
            let Some(index) = self.tape.position(id).filter(|&it| !self.tape.trades[it].busted) else {
                continue;
            };
            let old = self.tape.trades[index].clone();
            self.tape.trades[index].price = close.unwrap_or(old.price);
            let trade = self.tape.trades[index].clone();
            step.events.push(Event::TradeCorrected {
                trade,
                old_price: old.price,
                old_quantity: old.quantity,
            });
            self.restate_orders(&old, index, step);
        }
        self.recount(instrument);
    }
}
