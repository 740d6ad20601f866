//! The entries of market data messages: orders and levels, trades, and the day's figures.

use serde::{Deserialize, Serialize};
use xchg_fix::{Precision, TimeOnly, tag, values};
use xchg_market::{InstrumentId, Market, OrderId, Side, Trade, TradeId};
use xchg_units::{Decimal, Timestamp};

use crate::blocks::book_view::{Action, BookEntry};
use crate::blocks::fitted::Fitted;

values! {
    #[derive(Serialize, Deserialize)]
    pub enum EntryType {
        Bid = b"0",
        Offer = b"1",
        Trade = b"2",
        OpeningPrice = b"4",
        ClosingPrice = b"5",
        High = b"7",
        Low = b"8",
        Vwap = b"9",
        Imbalance = b"A",
        TradeVolume = b"B",
        AuctionClearingPrice = b"Q",
    }

    enum UpdateAction { New = b"0", Change = b"1", Delete = b"2" }
    enum TradeCondition { MoreBuyers = b"P", MoreSellers = b"Q" }
}

impl EntryType {
    pub fn of_side(side: Side) -> Self {
        match side {
            Side::Buy => Self::Bid,
            Side::Sell => Self::Offer,
        }
    }
}

/// A statistic of the day, or what an auction would do. There is at most one of each type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Figure {
    pub kind: EntryType,
    price: Option<Decimal>,
    size: Option<Decimal>,
    surplus_side: Option<Side>,
}

impl Figure {
    /// `None` while there is no such figure, and for the types that are not figures.
    pub fn of(market: &Market, instrument: InstrumentId, kind: EntryType) -> Option<Self> {
        let day = market.statistics(instrument);
        let figure = |price, size| Self { kind, price, size, surplus_side: None };
        let price = |price: Option<Decimal>| price.map(|price| figure(Some(price), None));
        match kind {
            EntryType::Bid | EntryType::Offer | EntryType::Trade => None,
            EntryType::OpeningPrice => price(day.open),
            EntryType::ClosingPrice => price(day.close.or(day.previous_close)),
            EntryType::High => price(day.high),
            EntryType::Low => price(day.low),
            EntryType::Vwap => price(day.vwap()),
            EntryType::TradeVolume => day.volume.is_positive().then(|| figure(None, Some(day.volume))),
            EntryType::AuctionClearingPrice => {
                market.indicative(instrument).map(|it| figure(Some(it.price), Some(it.volume)))
            }
            EntryType::Imbalance => market
                .indicative(instrument)
                .map(|it| Self { surplus_side: it.surplus_side, ..figure(Some(it.price), Some(it.surplus)) }),
        }
    }

    /// A snapshot's trade.
    pub fn last_trade(market: &Market, instrument: InstrumentId) -> Option<Self> {
        let day = market.statistics(instrument);
        Some(Self {
            kind: EntryType::Trade,
            price: Some(day.last?),
            size: Some(day.last_quantity),
            surplus_side: None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Book { side: Side, entry: BookEntry, position: Option<usize> },
    Trade { id: TradeId, price: Decimal, quantity: Decimal, time: Timestamp },
    Figure(Figure),
}

impl From<&Trade> for Entry {
    fn from(trade: &Trade) -> Self {
        Self::Trade { id: trade.id, price: trade.price, quantity: trade.quantity, time: trade.time }
    }
}

impl Entry {
    pub fn write_in_snapshot(&self, body: &mut Fitted) {
        self.write_identity(body);
        self.write_values(body, true);
    }

    pub fn write_in_refresh(&self, body: &mut Fitted, action: Action, symbol: &[u8]) {
        let code = match action {
            Action::New => UpdateAction::New,
            Action::Change => UpdateAction::Change,
            Action::Delete => UpdateAction::Delete,
        };
        body.field(tag::MD_UPDATE_ACTION, code);
        self.write_identity(body);
        body.field(tag::SYMBOL, symbol);
        self.write_values(body, action != Action::Delete);
    }

    /// A level has no MDEntryID: it is known by its type and price.
    fn write_identity(&self, body: &mut Fitted) {
        match *self {
            Self::Book { side, entry, .. } => body
                .field(tag::MD_ENTRY_TYPE, EntryType::of_side(side))
                .optional(tag::MD_ENTRY_ID, order_id(entry)),
            Self::Trade { id, .. } => body
                .field(tag::MD_ENTRY_TYPE, EntryType::Trade)
                .field(tag::MD_ENTRY_ID, format_args!("T{id}")),
            Self::Figure(figure) => body.field(tag::MD_ENTRY_TYPE, figure.kind),
        };
    }

    fn write_values(&self, body: &mut Fitted, exists: bool) {
        match *self {
            Self::Book { entry, position, .. } => {
                let is_level = entry.order.is_none();
                body.field(tag::MD_ENTRY_PX, entry.price)
                    .optional(tag::MD_ENTRY_SIZE, exists.then_some(entry.quantity))
                    .optional(tag::ORDER_ID, order_id(entry))
                    .optional(tag::NUMBER_OF_ORDERS, (exists && is_level).then_some(entry.orders))
                    .optional(tag::MD_ENTRY_POSITION_NO, position)
                    .optional(tag::MD_PRICE_LEVEL, position.filter(|_| is_level))
            }
            Self::Trade { id, price, quantity, time } => body
                .field(tag::MD_ENTRY_PX, price)
                .field(tag::MD_ENTRY_SIZE, quantity)
                .field(tag::MD_ENTRY_DATE, time.date())
                .field(tag::MD_ENTRY_TIME, TimeOnly(time, Precision::Millis))
                .field(tag::TRADE_ID, id.0),
            Self::Figure(Figure { price, size, surplus_side, .. }) => {
                let condition = surplus_side.map(|side| match side {
                    Side::Buy => TradeCondition::MoreBuyers,
                    Side::Sell => TradeCondition::MoreSellers,
                });
                body.optional(tag::MD_ENTRY_PX, price)
                    .optional(tag::MD_ENTRY_SIZE, size)
                    .code(tag::TRADE_CONDITION, condition)
            }
        };
    }
}

fn order_id(entry: BookEntry) -> Option<u64> {
    entry.order.map(|(_, OrderId(id))| id)
}
