//! What a participant asks for. A plain order is five values; everything rarer is in [`Instructions`].

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xchg_units::{Date, Decimal, Timestamp};

use crate::{InstrumentId, Participant, Phase, Rank};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Buy,
    Sell,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Buy, Side::Sell];

    pub fn opposite(self) -> Side {
        match self {
            Side::Buy => Side::Sell,
            Side::Sell => Side::Buy,
        }
    }

    /// Whether an order of this side with this limit may trade at the price.
    pub fn accepts(self, limit: Decimal, price: Decimal) -> bool {
        match self {
            Side::Buy => price <= limit,
            Side::Sell => price >= limit,
        }
    }

    /// Of two limits, the one that gives less away.
    pub(crate) fn tighter(self, one: Decimal, other: Decimal) -> Decimal {
        if self.accepts(one, other) { other } else { one }
    }
}

/// How an order is priced. A stop is a market order, and a stop-limit a limit order, with a
/// [`Instructions::stop_price`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OrderKind {
    Limit,
    /// Takes any price. It waits in an auction, and never rests in continuous trading.
    Market,
    /// Becomes a limit order at the best opposite price, or at the auction's price.
    MarketToLimit,
    /// Follows the book. [`Terms::price`], if given, is a limit that it never passes.
    Pegged(Peg),
}

/// The price that a pegged order follows, among displayed orders that are not pegged themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Peg {
    /// The best price of its own side: the near point.
    Primary,
    /// The best price of the other side: the far point.
    Market,
    /// Halfway between the two, on a tick or not. Never displayed.
    Mid,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TimeInForce {
    #[default]
    Day,
    GoodTillCancel,
    ImmediateOrCancel,
    FillOrKill,
    /// Until [`Instructions::expiry`].
    GoodTillDate,
    /// For the opening auction alone.
    AtTheOpen,
    /// For the closing auction alone; it waits outside the book until then.
    AtTheClose,
    /// For the next auction alone; it waits outside the book until then.
    AtNextAuction,
    /// Expires as the next auction starts.
    GoodTillAuction,
    /// Expires when the next auction has uncrossed.
    GoodThroughAuction,
    /// Expires when the schedule or the operator ends the present phase. A halt or an interruption does not.
    GoodForPhase,
}

impl TimeInForce {
    pub fn is_immediate(self) -> bool {
        matches!(self, Self::ImmediateOrCancel | Self::FillOrKill)
    }

    pub fn outlives_the_day(self) -> bool {
        matches!(self, Self::GoodTillCancel | Self::GoodTillDate)
    }

    pub(crate) fn is_for_one_auction(self) -> bool {
        matches!(self, Self::AtTheOpen | Self::AtTheClose | Self::AtNextAuction)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Expiry {
    /// The end of this trading day.
    Date(Date),
    Time(Timestamp),
}

/// How much of an order the market shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Visibility {
    #[default]
    Full,
    /// Nothing; it ranks behind every other order at its price.
    Hidden,
    Iceberg(Iceberg),
}

/// An order shown a slice at a time. Each new slice goes to the back of the queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Iceberg {
    /// The first slice.
    pub peak: Decimal,
    pub refresh_when: RefreshWhen,
    pub refresh_to: RefreshTo,
}

impl Iceberg {
    /// Equal slices, each shown when the last has gone.
    pub fn new(peak: Decimal) -> Self {
        Self { peak, refresh_when: RefreshWhen::Exhausted, refresh_to: RefreshTo::Peak }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RefreshWhen {
    Exhausted,
    /// After every round in which it traded.
    Immediate,
}

/// The size of every slice after the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RefreshTo {
    Peak,
    Quantity(Decimal),
    /// `low` plus a random number of lots, up to `high`.
    Random {
        low: Decimal,
        high: Decimal,
    },
}

/// What an incoming order does on meeting a resting order of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SelfTrade {
    CancelIncoming,
    CancelResting,
    CancelBoth,
    /// Both lose the smaller of their quantities, and an order left with none is cancelled.
    Decrement,
}

/// The rare terms of an order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Instructions {
    /// Waits outside the book until a trade at this price or beyond: above for a buy, below for a sell.
    pub stop_price: Option<Decimal>,
    /// Added to the price that a peg follows.
    pub peg_offset: Option<Decimal>,
    pub expiry: Option<Expiry>,
    pub visibility: Visibility,
    /// The least that its first round may trade.
    pub min_quantity: Option<Decimal>,
    /// Every round trades a multiple of this.
    pub match_increment: Option<Decimal>,
    pub all_or_none: bool,
    /// Refused if it would take liquidity.
    pub post_only: bool,
    /// A market order that trades only against an auction's surplus, after all others.
    pub imbalance_only: bool,
    /// On entry it may pass its limit, as long as the round's average price does not.
    pub average_price: bool,
    /// Trades with this resting order alone, and never rests.
    pub counter_order: Option<Rank>,
    pub self_trade: Option<SelfTrade>,
    /// Orders are each other's "own" when their groups are equal; with no group, when their owners are.
    pub self_trade_group: Option<Box<[u8]>>,
    /// At each price it meets resting orders of this group first, though displayed ones still go before hidden.
    pub preference_group: Option<u32>,
    /// Outside these phases it waits off the book. Empty means every phase.
    pub phases: Vec<Phase>,
    pub cancel_on_halt: bool,
}

impl Instructions {
    pub(crate) fn none() -> &'static Instructions {
        static NONE: Instructions = Instructions {
            stop_price: None,
            peg_offset: None,
            expiry: None,
            visibility: Visibility::Full,
            min_quantity: None,
            match_increment: None,
            all_or_none: false,
            post_only: false,
            imbalance_only: false,
            average_price: false,
            counter_order: None,
            self_trade: None,
            self_trade_group: None,
            preference_group: None,
            phases: Vec::new(),
            cancel_on_halt: false,
        };
        &NONE
    }

    /// The form that [`Terms`] holds: nothing at all for a plain order.
    pub fn shared(self) -> Option<Arc<Instructions>> {
        (self != *Self::none()).then(|| Arc::new(self))
    }

    pub(crate) fn restrict_quantity(&self) -> bool {
        self.all_or_none || self.min_quantity.is_some() || self.match_increment.is_some()
    }
}

/// All that an amendment can change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub kind: OrderKind,
    pub price: Option<Decimal>,
    /// The total, with what has been filled.
    pub quantity: Decimal,
    pub time_in_force: TimeInForce,
    pub instructions: Option<Arc<Instructions>>,
}

impl Terms {
    pub fn limit(quantity: Decimal, price: Decimal) -> Self {
        Self { kind: OrderKind::Limit, price: Some(price), ..Self::market(quantity) }
    }

    pub fn market(quantity: Decimal) -> Self {
        let time_in_force = TimeInForce::Day;
        Self { kind: OrderKind::Market, price: None, quantity, time_in_force, instructions: None }
    }

    pub fn lasting(self, time_in_force: TimeInForce) -> Self {
        Self { time_in_force, ..self }
    }

    pub fn with(self, instructions: Instructions) -> Self {
        Self { instructions: instructions.shared(), ..self }
    }

    /// Whether it trades only if enough can trade at once.
    pub fn is_conditional(&self) -> bool {
        self.time_in_force == TimeInForce::FillOrKill || self.instructions().restrict_quantity()
    }

    pub fn instructions(&self) -> &Instructions {
        self.instructions.as_deref().unwrap_or(Instructions::none())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewOrder {
    pub owner: Participant,
    pub instrument: InstrumentId,
    pub side: Side,
    pub terms: Terms,
    /// Starts outside the book, until it is released.
    pub suspended: bool,
    /// The caller's own number, repeated in every event: an index into its records saves it a lookup.
    pub token: u32,
}

impl NewOrder {
    pub fn new(owner: Participant, instrument: InstrumentId, side: Side, terms: Terms) -> Self {
        Self { owner, instrument, side, terms, suspended: false, token: 0 }
    }
}

/// Which open orders a mass action or a query covers. `None` means any.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub owner: Option<Participant>,
    pub instrument: Option<InstrumentId>,
    pub segment: Option<String>,
    pub side: Option<Side>,
    /// Leaves out GTC and GTD orders.
    pub day_only: bool,
}

impl Selection {
    pub fn owned_by(owner: Participant) -> Self {
        Self { owner: Some(owner), ..Self::default() }
    }
}
