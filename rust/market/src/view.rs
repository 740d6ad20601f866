//! Questions about the market. What is public keeps hidden quantity hidden; [`BookView`] is the operator's.

use serde::Serialize;
use xchg_units::{Decimal, Text};

use crate::order::Place;
use crate::{
    IndicativeSide, InstrumentId, Market, OrderId, OrderState, Participant, Phase, PriceLevel, Rank, Side,
    Statistics, Uncross,
};

/// An order as the book shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct DisplayedOrder {
    pub rank: Rank,
    pub order: OrderId,
    pub owner: Participant,
    pub price: Decimal,
    pub quantity: Decimal,
}

/// What stands before a resting order at its own price.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct QueuePosition {
    pub orders_ahead: u32,
    /// Only the present slice of an iceberg counts, since its next will go behind.
    pub quantity_ahead: Decimal,
}

/// All of one book, hidden orders included.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct BookView {
    pub symbol: Text,
    pub phase: Phase,
    /// By priority, starting with the market orders of an auction.
    pub bids: Vec<OrderState>,
    pub asks: Vec<OrderState>,
    /// Stops, and orders that are suspended or waiting, oldest first.
    pub outside: Vec<OrderState>,
    pub indicative_quotes: Vec<IndicativeSide>,
    pub indicative: Option<Uncross>,
    pub reference_price: Option<Decimal>,
    pub statistics: Statistics,
}

impl Market {
    /// The id that the next trade will get.
    pub fn next_trade_id(&self) -> crate::TradeId {
        self.tape.next_trade()
    }

    /// An open order, or one that closed today.
    pub fn order(&self, id: OrderId) -> Option<OrderState> {
        self.orders.state(id)
    }

    pub fn is_open(&self, id: OrderId) -> bool {
        self.orders.open(id).is_some()
    }

    /// `None` unless the order rests at a price.
    pub fn queue_position(&self, id: OrderId) -> Option<QueuePosition> {
        let slot = self.orders.open(id).filter(|&slot| self.orders[slot].place == Place::Level)?;
        let order = &self.orders[slot];
        let level = self.books[order.instrument][order.side].level(order.level_price())?;
        let mut position = QueuePosition::default();
        for ahead in level.slots(&self.orders).take_while(|&other| other != slot).map(|it| &self.orders[it]) {
            position.orders_ahead += 1;
            position.quantity_ahead += ahead.gives(ahead.unfilled);
        }
        Some(position)
    }

    /// The visible book by price, best first.
    pub fn levels(&self, instrument: InstrumentId, side: Side) -> impl Iterator<Item = PriceLevel> {
        let levels = self.books[instrument][side].levels();
        levels.map(|(price, level)| level.totals.visible_at(price)).filter(|level| level.orders > 0)
    }

    pub fn level(&self, instrument: InstrumentId, side: Side, price: Decimal) -> Option<PriceLevel> {
        let level = self.books[instrument][side].level(price)?;
        Some(level.totals.visible_at(price)).filter(|level| level.orders > 0)
    }

    /// The visible book by order, in priority.
    pub fn displayed_orders(
        &self,
        instrument: InstrumentId,
        side: Side,
    ) -> impl Iterator<Item = DisplayedOrder> {
        let slots =
            self.books[instrument][side].levels().flat_map(|(_, level)| self.orders.queued(level.lit));
        slots.map(|slot| &self.orders[slot]).filter(|order| order.displayed.is_positive()).map(|order| {
            DisplayedOrder {
                rank: order.rank,
                order: order.id,
                owner: order.owner,
                price: order.level_price(),
                quantity: order.displayed,
            }
        })
    }

    pub fn statistics(&self, instrument: InstrumentId) -> &Statistics {
        &self.books[instrument].statistics
    }

    /// What the auction under way would do if it ended now.
    pub fn indicative(&self, instrument: InstrumentId) -> Option<Uncross> {
        self.books[instrument].indicative
    }

    pub fn phase(&self, instrument: InstrumentId) -> Phase {
        self.books[instrument].state.phase()
    }

    /// What the operator said on halting the instrument, while the halt lasts.
    pub fn halt_reason(&self, instrument: InstrumentId) -> Option<&str> {
        self.books[instrument].halt_reason.as_deref()
    }

    /// The phase that lies under a halt.
    pub fn scheduled_phase(&self, instrument: InstrumentId) -> Phase {
        self.books[instrument].state.unhalted()
    }

    pub fn market_phase(&self) -> Phase {
        self.state.phase()
    }

    /// The configured price at first, then each auction's, then the day's close.
    pub fn reference_price(&self, instrument: InstrumentId) -> Option<Decimal> {
        self.books[instrument].reference_price
    }

    /// The lowest and highest limits that are accepted.
    pub fn price_band(&self, instrument: InstrumentId) -> Option<(Decimal, Decimal)> {
        self.books[instrument].static_band()
    }

    pub fn view(&self, symbol: &[u8]) -> Option<BookView> {
        let instrument = self.find(symbol).or(self.books.named(symbol).filter(|&id| self.is_strategy(id)))?;
        let book = &self.books[instrument];
        let [bids, asks] = Side::BOTH.map(|side| {
            let ladder = &book[side];
            let limits = ladder.levels().flat_map(|(_, level)| level.slots(&self.orders));
            let slots =
                self.orders.queued(ladder.unpriced).chain(limits).chain(self.orders.queued(ladder.balancing));
            slots.map(|slot| self.orders[slot].state()).collect()
        });
        let stops = book[Side::Buy].stops().chain(book[Side::Sell].stops());
        let outside = self.by_rank(stops.chain(self.orders.queued(book.aside)));
        Some(BookView {
            symbol: book.config.symbol.clone(),
            phase: book.state.phase(),
            bids,
            asks,
            outside: outside.into_iter().map(|slot| self.orders[slot].state()).collect(),
            indicative_quotes: self.indicative_sides().filter(|it| it.instrument == instrument).collect(),
            indicative: book.indicative,
            reference_price: book.reference_price,
            statistics: book.statistics.clone(),
        })
    }
}
