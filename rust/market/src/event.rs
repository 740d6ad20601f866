//! What happened, in the order in which it happened. Each event holds the facts as they stood at that moment.

use serde::{Deserialize, Serialize};
use xchg_units::{Date, Decimal, Timestamp};

use crate::{
    InstrumentId, NegotiationEvent, OneSidedEvent, OrderId, OrderKind, Participant, Phase, QuoteEvent, Rank,
    RoundId, Side, Terms, TradeId,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// Something that an order's owner should hear of, with the order as it was just afterwards.
    Order {
        order: OrderState,
        change: Change,
    },
    /// Comes before the fills of its orders: the aggressor's first, or else the buyer's.
    Trade(Trade),
    /// Comes before the changes to its orders.
    TradeBusted(Trade),
    /// Comes before the changes to its orders.
    TradeCorrected {
        trade: Trade,
        old_price: Decimal,
        old_quantity: Decimal,
    },
    /// Follows the last trade of a round, and the fate of the aggressor's remainder.
    RoundEnded {
        instrument: InstrumentId,
        round: RoundId,
    },
    /// A change to the visible book. Sent only after [`Market::publish_books`](crate::Market::publish_books).
    Book(BookChange),
    /// What an auction would do if it ended now; `None` when nothing would trade.
    Indicative {
        instrument: InstrumentId,
        uncross: Option<Uncross>,
    },
    /// An auction has traded; follows its round.
    Uncrossed {
        instrument: InstrumentId,
        auction: Phase,
        uncross: Uncross,
    },
    Quote(QuoteEvent),
    Negotiation(NegotiationEvent),
    OneSided {
        instrument: InstrumentId,
        event: OneSidedEvent,
    },
    /// One instrument's phase has changed. A halt and its end are such changes.
    Phase {
        instrument: InstrumentId,
        phase: Phase,
        previous: Phase,
    },
    /// The whole market, or one segment, is moving to a phase; its instruments' own events follow.
    MarketPhase {
        segment: Option<String>,
        phase: Phase,
    },
    Instrument {
        instrument: InstrumentId,
        change: ListingChange,
    },
    /// Follows the day's expiries. The market has now forgotten its closed orders and its trades.
    DayEnded {
        date: Date,
    },
    /// Comes before the restatement of the orders that outlived the night.
    DayStarted {
        date: Date,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListingChange {
    Listed,
    /// Its definition or its reference price.
    Changed,
    Delisted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    Accepted,
    Amended {
        reranked: bool,
    },
    Filled(Fill),
    /// A multileg order's part in the trade of one leg. It follows the fill of the order as a whole.
    LegFilled(Box<LegFill>),
    Cancelled(CancelReason),
    Expired,
    /// A stop's price has traded.
    Triggered,
    /// It was waiting for a phase, which has come.
    Activated,
    /// Its phases are over for now, so it waits outside the book.
    Deactivated,
    Suspended,
    Released,
    /// The market itself has changed the order.
    Restated(Restatement),
    Busted(Fill),
    /// Holds the new price and quantity.
    Corrected(Fill),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CancelReason {
    /// By its owner, alone or by an amendment.
    Requested,
    MassCancel,
    Disconnected,
    Operator,
    /// What an IOC, FOK, market or counter order could not trade at once.
    Unfilled,
    SelfTrade,
    /// A post-only order that came to cross the book after it was accepted.
    WouldTake,
    PriceBand,
    Halt,
    Delisted,
    /// Another order's fill or end took this one with it.
    Contingency,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restatement {
    /// It has outlived the night.
    NewDay,
    /// A peg has moved, or a market-to-limit order has got its limit from an auction.
    Repriced,
    /// An iceberg shows a new slice, under a new rank.
    Refreshed,
    /// Self-trade prevention has lowered its quantity.
    Decremented,
    /// A fill of another order in its list has lowered its quantity.
    Reduced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// In the book, or on its way there.
    Working,
    /// A stop whose price has not traded.
    Untriggered,
    /// Outside the book until its phase comes or, for a peg, until there is a price to follow.
    Waiting,
    Suspended,
    Filled,
    Cancelled,
    Expired,
}

impl Status {
    pub fn is_open(self) -> bool {
        !matches!(self, Status::Filled | Status::Cancelled | Status::Expired)
    }
}

/// An order at one moment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct OrderState {
    pub id: OrderId,
    pub rank: Rank,
    pub owner: Participant,
    pub token: u32,
    pub instrument: InstrumentId,
    pub side: Side,
    pub status: Status,
    /// As entered or last amended, except that a market-to-limit order turns into a limit order.
    pub terms: Terms,
    /// Its limit now: for a peg, the pegged price.
    pub working_price: Option<Decimal>,
    pub filled: Decimal,
    /// Zero once it is closed.
    pub leaves: Decimal,
    /// What the book shows of it, or would if it rested now.
    pub displayed: Decimal,
    /// Zero until it has a fill.
    pub average_price: Decimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Liquidity {
    Added,
    Removed,
    Auction,
    OffBook,
}

/// One order's part in a trade.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fill {
    pub trade: TradeId,
    pub round: RoundId,
    pub price: Decimal,
    pub quantity: Decimal,
    pub liquidity: Liquidity,
    pub kind: TradeKind,
    pub counterparty: Party,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LegFill {
    pub instrument: InstrumentId,
    pub side: Side,
    pub fill: Fill,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TradeKind {
    /// In continuous trading, against a resting order of this kind.
    Continuous {
        resting: OrderKind,
        hidden: bool,
    },
    Auction(Phase),
    /// Between orders for the close, before it. A correction gives it the closing price.
    AtClose,
    /// The house filled an order, whatever the book held.
    Imposed,
    /// Both sides came from one participant, and passed the book by.
    Cross,
    /// One party to a private negotiation hit what the other had proposed.
    Negotiated,
    /// Agreed elsewhere and reported: a block trade.
    Reported,
    /// Reported, and counted as if it had been made on the book.
    ReportedWithImpact,
    /// One leg of a trade in a combination's own book, at a price that the market worked out.
    Leg,
    /// Never a trade's kind, only a fill's: a multileg order has traded with its legs' books. The trades follow,
    /// and the fill names the first.
    AgainstLegs,
}

impl TradeKind {
    /// Only such trades move the last price, set off stops and count as open, high or low.
    pub fn is_on_book(self) -> bool {
        matches!(self, Self::Continuous { .. } | Self::Auction(_) | Self::ReportedWithImpact)
    }

    /// Such a trade fills no order, even if its parties name one.
    pub fn is_reported(self) -> bool {
        matches!(self, Self::Reported | Self::ReportedWithImpact)
    }
}

/// One side of a trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Party {
    pub owner: Participant,
    pub order: Option<OrderId>,
    pub token: u32,
}

impl Party {
    pub fn without_order(owner: Participant) -> Self {
        Self { owner, order: None, token: 0 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trade {
    pub id: TradeId,
    pub round: RoundId,
    pub time: Timestamp,
    pub instrument: InstrumentId,
    pub price: Decimal,
    pub quantity: Decimal,
    pub buyer: Party,
    pub seller: Party,
    pub aggressor: Option<Side>,
    pub kind: TradeKind,
    pub busted: bool,
}

impl Trade {
    pub fn party(&self, side: Side) -> Party {
        match side {
            Side::Buy => self.buyer,
            Side::Sell => self.seller,
        }
    }

    /// The trade as one of its sides sees it.
    pub fn fill(&self, side: Side) -> Fill {
        let liquidity = match (self.aggressor, self.kind) {
            (Some(aggressor), _) if aggressor == side => Liquidity::Removed,
            (Some(_), _) => Liquidity::Added,
            (None, TradeKind::Auction(_)) => Liquidity::Auction,
            (None, _) => Liquidity::OffBook,
        };
        let Trade { id: trade, round, price, quantity, kind, .. } = *self;
        Fill { trade, round, price, quantity, liquidity, kind, counterparty: self.party(side.opposite()) }
    }
}

/// One displayed order has come, changed size in place, or gone. Re-ranking is a going and a coming.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BookChange {
    pub instrument: InstrumentId,
    pub side: Side,
    pub action: BookAction,
    pub rank: Rank,
    pub order: OrderId,
    pub owner: Participant,
    /// What the order now shows.
    pub quantity: Decimal,
    /// Its price level afterwards, which has no orders if this was the last.
    pub level: PriceLevel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BookAction {
    /// Ranks decide its place in the level: lowest first.
    Added,
    Changed,
    Removed,
}

/// All that is displayed at one price.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct PriceLevel {
    pub price: Decimal,
    pub quantity: Decimal,
    pub orders: u32,
}

/// An auction's outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Uncross {
    pub price: Decimal,
    pub volume: Decimal,
    /// What would trade at that price but finds no counterparty.
    pub surplus: Decimal,
    pub surplus_side: Option<Side>,
}
