//! Busting and correcting today's trades.

use xchg_units::{Decimal, Timestamp};

use crate::market::Step;
use crate::reject::require;
use crate::{
    AfterTradeChange, Change, Event, InstrumentId, Market, Reason, Reject, Side, Status, Trade, TradeId,
};

impl Market {
    /// Undoes one of today's trades. An open order gets the quantity back; a filled one ends as cancelled.
    pub fn bust(&mut self, now: Timestamp, id: TradeId, events: &mut Vec<Event>) -> Result<(), Reject> {
        let index = self.standing_trade(id)?;
        let old = self.tape.trades[index].clone();
        self.tape.trades[index].busted = true;
        events.push(Event::TradeBusted(self.tape.trades[index].clone()));
        self.restate_trade(&old, index, &mut Step { now, events });
        Ok(())
    }

    /// Changes the price of one of today's trades, or lowers its quantity as a partial bust would.
    pub fn correct(
        &mut self,
        now: Timestamp,
        id: TradeId,
        price: Option<Decimal>,
        quantity: Option<Decimal>,
        events: &mut Vec<Event>,
    ) -> Result<(), Reject> {
        let index = self.standing_trade(id)?;
        let old = self.tape.trades[index].clone();
        require!(
            price.or(quantity).is_some(),
            Reason::Terms,
            "a correction needs a new price or a new quantity"
        );
        let (price, quantity) = (price.unwrap_or(old.price), quantity.unwrap_or(old.quantity));
        self.check_correction(id, price, quantity)?;
        let trade = Trade { price, quantity, ..old.clone() };
        self.tape.trades[index] = trade.clone();
        events.push(Event::TradeCorrected { trade, old_price: old.price, old_quantity: old.quantity });
        self.restate_trade(&old, index, &mut Step { now, events });
        Ok(())
    }

    /// What [`Market::correct`] would say.
    pub fn check_correction(&self, id: TradeId, price: Decimal, quantity: Decimal) -> Result<(), Reject> {
        let old = &self.tape.trades[self.standing_trade(id)?];
        self.books[old.instrument].config.check_sign("price", price)?;
        self.check_bounds(price, quantity)?;
        require!(
            quantity.is_positive() && quantity <= old.quantity,
            Reason::Quantity,
            "the corrected quantity of trade {id} must be above zero and at most {}",
            old.quantity
        );
        Ok(())
    }

    fn standing_trade(&self, id: TradeId) -> Result<usize, Reject> {
        let Some(index) = self.tape.position(id) else {
            let text = match (self.trades().first(), self.trades().last()) {
                (Some(first), Some(last)) => {
                    format!("unknown trade {id}; today's are {} to {}", first.id, last.id)
                }
                _ => format!("unknown trade {id}; nothing has traded today"),
            };
            return Err(Reject::new(Reason::UnknownTrade, text));
        };
        require!(!self.tape.trades[index].busted, Reason::State, "trade {id} is already busted");
        require!(
            !self.is_multileg(&self.tape.trades[index]),
            Reason::State,
            "trade {id} is part of a multileg order, whose legs must stay in ratio"
        );
        Ok(index)
    }

    /// Brings orders and statistics in line with a trade that has changed on the tape.
    fn restate_trade(&mut self, old: &Trade, index: usize, step: &mut Step) {
        self.recount(old.instrument);
        let book = &mut self.books[old.instrument];
        book.recent_price = book.statistics.last.or(book.reference_price);
        self.restate_orders(old, index, step);
        self.settle(old.instrument, step);
    }

    pub(crate) fn recount(&mut self, instrument: InstrumentId) {
        let trades = self.tape.trades.iter().filter(|trade| trade.instrument == instrument);
        self.books[instrument].statistics.recount(trades);
    }

    pub(crate) fn restate_orders(&mut self, old: &Trade, index: usize, step: &mut Step) {
        let new = self.tape.trades[index].clone();
        let restates_orders =
            !old.kind.is_reported() && self.rules.after_trade_change == AfterTradeChange::RestateOrders;
        for side in Side::BOTH {
            let order = old.party(side).order.filter(|_| restates_orders);
            let Some(slot) = order.and_then(|id| self.orders.recall(id)) else { continue };
            self.resize(slot, step, |order, rules| {
                order.account(old.price, -old.quantity);
                if !new.busted {
                    order.account(new.price, new.quantity);
                }
                order.fit_display(rules);
                if order.status == Status::Filled && order.unfilled.is_positive() {
                    order.status = Status::Cancelled;
                }
            });
            let change = if new.busted { Change::Busted } else { Change::Corrected };
            self.report(slot, change(new.fill(side)), step);
        }
    }
}
