//! A book as the operator sees it: hidden orders too, each under the names that its owner uses.

use serde::Serialize;
use xchg_market::{
    IndicativeSide, OrderKind, OrderState, Participant, Phase, QuotedSide, Side, Statistics, Status,
    TimeInForce, Uncross,
};
use xchg_units::{Decimal, Text};
use xchg_venues::{Venue, is_quote, session_of};

use crate::Exchange;

#[derive(Debug, Serialize)]
pub struct Book {
    pub symbol: Text,
    pub phase: Phase,
    /// Best first.
    pub bids: Vec<Level>,
    pub asks: Vec<Level>,
    /// Stops, and orders that are suspended or waiting.
    pub outside: Vec<NamedOrder>,
    pub indicative_quotes: Vec<IndicativeQuote>,
    pub indicative: Option<Uncross>,
    pub reference_price: Option<Decimal>,
    pub statistics: Statistics,
}

/// One side of a quote that is shown and cannot trade.
#[derive(Debug, Serialize)]
pub struct IndicativeQuote {
    pub session: Option<Text>,
    pub side: Side,
    pub price: Decimal,
    pub quantity: Option<Decimal>,
}

#[derive(Debug, Serialize)]
pub struct Level {
    /// `None` for the market orders of an auction.
    pub price: Option<Decimal>,
    pub quantity: Decimal,
    pub displayed: Decimal,
    /// In order of priority.
    pub orders: Vec<NamedOrder>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct NamedOrder {
    /// The owner's CompID; `None` for the house.
    pub session: Option<Text>,
    pub cl_ord_id: Option<String>,
    pub order_id: String,
    /// One side of a quote, whose QuoteID or QuoteEntryID stands in `cl_ord_id`.
    pub is_quote: bool,
    /// It stands in a leg's book for a multileg order, whose names it has.
    pub is_implied: bool,
    pub side: Side,
    pub kind: OrderKind,
    pub time_in_force: TimeInForce,
    pub status: Status,
    pub price: Option<Decimal>,
    pub quantity: Decimal,
    pub filled: Decimal,
    pub leaves: Decimal,
    pub displayed: Decimal,
    pub average_price: Decimal,
}

impl Exchange {
    pub fn book(&self, symbol: &[u8]) -> Option<Book> {
        let view = self.market.view(symbol)?;
        Some(Book {
            bids: self.levels(&view.bids),
            asks: self.levels(&view.asks),
            outside: self.all_named(&view.outside),
            indicative_quotes: view.indicative_quotes.iter().map(|it| self.indicative_quote(it)).collect(),
            symbol: view.symbol,
            phase: view.phase,
            indicative: view.indicative,
            reference_price: view.reference_price,
            statistics: view.statistics,
        })
    }

    pub fn named(&self, order: &OrderState) -> NamedOrder {
        let source = self.market.source_of(order.id).and_then(|source| self.market.order(source));
        let named = source.as_ref().unwrap_or(order);
        let identity = self.venue.identify_order(&self.market, named.id);
        NamedOrder {
            session: self.comp_id_of(named.owner),
            is_implied: source.is_some(),
            order_id: identity
                .as_ref()
                .map_or_else(|| named.id.to_string(), |identity| identity.order_id.clone()),
            cl_ord_id: identity.map(|identity| identity.cl_ord_id),
            is_quote: is_quote(order),
            side: order.side,
            kind: order.terms.kind,
            time_in_force: order.terms.time_in_force,
            status: order.status,
            price: order.working_price,
            quantity: order.terms.quantity,
            filled: order.filled,
            leaves: order.leaves,
            displayed: order.displayed,
            average_price: order.average_price,
        }
    }

    fn indicative_quote(&self, side: &IndicativeSide) -> IndicativeQuote {
        let QuotedSide { price, quantity } = side.quoted;
        IndicativeQuote { session: self.comp_id_of(side.owner), side: side.side, price, quantity }
    }

    fn comp_id_of(&self, owner: Participant) -> Option<Text> {
        session_of(owner).map(|session| self.sessions[session].comp_id().clone())
    }

    fn all_named(&self, orders: &[OrderState]) -> Vec<NamedOrder> {
        orders.iter().map(|order| self.named(order)).collect()
    }

    fn levels(&self, orders: &[OrderState]) -> Vec<Level> {
        let levels =
            orders.chunk_by(|one, next| one.working_price == next.working_price).map(|orders| Level {
                price: orders[0].working_price,
                quantity: orders.iter().map(|order| order.leaves).sum(),
                displayed: orders.iter().map(|order| order.displayed).sum(),
                orders: self.all_named(orders),
            });
        levels.collect()
    }
}
