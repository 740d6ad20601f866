//! One instrument's figures for the day.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Notional};

use crate::Trade;

/// Every trade counts towards volume and turnover. Only those made on the book set prices.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statistics {
    pub last: Option<Decimal>,
    pub last_quantity: Decimal,
    pub open: Option<Decimal>,
    pub high: Option<Decimal>,
    pub low: Option<Decimal>,
    /// The closing auction's price, or else the last price once the day has ended.
    pub close: Option<Decimal>,
    pub previous_close: Option<Decimal>,
    pub volume: Decimal,
    pub trades: u64,
    pub turnover: Notional,
}

impl Statistics {
    /// The average price, weighted by volume.
    pub fn vwap(&self) -> Option<Decimal> {
        self.volume.is_positive().then(|| self.turnover.average(self.volume))
    }

    /// The figures as they would be without these trades, which must not have been made on the book.
    pub fn without<'a>(&self, trades: impl Iterator<Item = &'a Trade>) -> Self {
        let mut figures = self.clone();
        for trade in trades.filter(|trade| !trade.busted) {
            figures.volume -= trade.quantity;
            figures.trades = figures.trades.saturating_sub(1);
            figures.turnover -= Notional::of(trade.price, trade.quantity);
        }
        figures
    }

    pub(crate) fn count(&mut self, trade: &Trade) {
        let price = trade.price;
        self.volume += trade.quantity;
        self.trades += 1;
        self.turnover += Notional::of(price, trade.quantity);
        if trade.kind.is_on_book() {
            (self.last, self.last_quantity) = (Some(price), trade.quantity);
            self.open.get_or_insert(price);
            self.high = self.high.max(Some(price));
            self.low = Some(self.low.map_or(price, |low| low.min(price)));
        }
    }

    /// Counts the day again, after one of its trades has changed.
    pub(crate) fn recount<'a>(&mut self, trades: impl Iterator<Item = &'a Trade>) {
        *self = Self { close: self.close, previous_close: self.previous_close, ..Self::default() };
        trades.filter(|trade| !trade.busted).for_each(|trade| self.count(trade));
    }

    pub(crate) fn start_day(&mut self) {
        *self = Self { previous_close: self.close.or(self.previous_close), ..Self::default() };
    }
}
