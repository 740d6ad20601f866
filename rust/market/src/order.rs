//! An order as the market holds it: small when it is plain, with the rest behind two pointers.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Notional};

use crate::contingency::ListId;
use crate::store::Links;
use crate::{
    Iceberg, Instructions, InstrumentId, NewOrder, OrderId, OrderKind, OrderState, Participant, Party, Peg,
    Rank, Rules, Side, Status, Terms, TimeInForce, Visibility,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Order {
    pub id: OrderId,
    pub rank: Rank,
    pub owner: Participant,
    pub token: u32,
    pub instrument: InstrumentId,
    pub side: Side,
    pub kind: OrderKind,
    pub time_in_force: TimeInForce,
    pub status: Status,
    pub place: Place,
    pub triggered: bool,
    pub tie: Tie,
    // An `Option<Decimal>` would take twice the room.
    has_price: bool,
    price: Decimal,
    /// The quantity less what is filled. A closed order keeps it, though it has no leaves.
    pub unfilled: Decimal,
    pub displayed: Decimal,
    pub instructions: Option<Arc<Instructions>>,
    extra: Option<Box<Extra>>,
    pub in_queue: Links,
    pub among_owners: Links,
}

const _: () = assert!(size_of::<Order>() <= 128, "a million resting orders should fit in 128 MB");

/// What only an order that has traded, or is pegged, needs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Extra {
    filled: Decimal,
    value: Notional,
    average_price: Decimal,
    peg_limit: Option<Decimal>,
}

/// The part of its book that holds an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Place {
    /// Closed, or on its way from one place to another.
    Nowhere,
    Level,
    /// Among the market orders of an auction.
    Unpriced,
    Stops,
    /// Suspended or waiting.
    Aside,
    /// Kept from the book by [`Market::hold_immediate_orders`](crate::Market::hold_immediate_orders).
    Held,
}

/// What makes an order depend on others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Tie {
    None,
    List(ListId),
    /// It stands for an order in this combination's book.
    Implied(InstrumentId),
}

impl Tie {
    pub fn list(self) -> Option<ListId> {
        match self {
            Self::List(list) => Some(list),
            _ => None,
        }
    }

    pub fn is_implied(self) -> bool {
        matches!(self, Self::Implied(_))
    }
}

impl Order {
    pub fn new(id: OrderId, new: NewOrder) -> Self {
        let mut order = Self {
            id,
            rank: Rank::default(),
            owner: new.owner,
            token: new.token,
            instrument: new.instrument,
            side: new.side,
            kind: new.terms.kind,
            time_in_force: new.terms.time_in_force,
            status: if new.suspended { Status::Suspended } else { Status::Working },
            place: Place::Nowhere,
            triggered: false,
            tie: Tie::None,
            has_price: false,
            price: Decimal::ZERO,
            unfilled: Decimal::ZERO,
            displayed: Decimal::ZERO,
            instructions: None,
            extra: None,
            in_queue: Links::default(),
            among_owners: Links::default(),
        };
        order.set_terms(new.terms);
        order
    }

    /// A peg keeps its working price, which is the market's to set.
    pub fn set_terms(&mut self, terms: Terms) {
        self.triggered &= terms.instructions().stop_price == self.instructions().stop_price;
        self.kind = terms.kind;
        self.time_in_force = terms.time_in_force;
        self.unfilled = terms.quantity - self.filled();
        self.instructions = terms.instructions;
        match self.peg() {
            Some(_) => self.extra.get_or_insert_default().peg_limit = terms.price,
            None => self.set_price(terms.price),
        }
    }

    pub fn terms(&self) -> Terms {
        Terms {
            kind: self.kind,
            price: self.stated_price(),
            quantity: self.unfilled + self.filled(),
            time_in_force: self.time_in_force,
            instructions: self.instructions.clone(),
        }
    }

    pub fn state(&self) -> OrderState {
        let if_open = |quantity| if self.status.is_open() { quantity } else { Decimal::ZERO };
        OrderState {
            id: self.id,
            rank: self.rank,
            owner: self.owner,
            token: self.token,
            instrument: self.instrument,
            side: self.side,
            status: self.status,
            terms: self.terms(),
            working_price: self.price(),
            filled: self.filled(),
            leaves: if_open(self.unfilled),
            displayed: if_open(self.displayed),
            average_price: self.average_price(),
        }
    }

    pub fn party(&self) -> Party {
        Party { owner: self.owner, order: Some(self.id), token: self.token }
    }

    pub fn instructions(&self) -> &Instructions {
        self.instructions.as_deref().unwrap_or(Instructions::none())
    }

    /// Its limit now.
    pub fn price(&self) -> Option<Decimal> {
        self.has_price.then_some(self.price)
    }

    /// The price of the level that holds it, if one does.
    pub fn level_price(&self) -> Decimal {
        self.price
    }

    pub fn set_price(&mut self, price: Option<Decimal>) {
        self.has_price = price.is_some();
        self.price = price.unwrap_or_default();
    }

    /// The price in its terms.
    pub fn stated_price(&self) -> Option<Decimal> {
        match self.peg() {
            Some(_) => self.extra.as_ref().and_then(|extra| extra.peg_limit),
            None => self.price(),
        }
    }

    pub fn filled(&self) -> Decimal {
        self.extra.as_ref().map_or(Decimal::ZERO, |extra| extra.filled)
    }

    pub fn average_price(&self) -> Decimal {
        self.extra.as_ref().map_or(Decimal::ZERO, |extra| extra.average_price)
    }

    /// Whether its quantity and average price say all that its fills did.
    pub fn has_exact_average(&self) -> bool {
        self.extra.as_ref().is_none_or(|extra| extra.value == Notional::of(extra.average_price, extra.filled))
    }

    pub fn peg(&self) -> Option<Peg> {
        match self.kind {
            OrderKind::Pegged(peg) => Some(peg),
            _ => None,
        }
    }

    pub fn iceberg(&self) -> Option<Iceberg> {
        match self.instructions.as_ref()?.visibility {
            Visibility::Iceberg(iceberg) => Some(iceberg),
            _ => None,
        }
    }

    pub fn is_hidden(&self) -> bool {
        self.kind == OrderKind::Pegged(Peg::Mid)
            || self.instructions.as_ref().is_some_and(|it| it.visibility == Visibility::Hidden)
    }

    /// Whether it may refuse a trade for its size. Others pass such an order by, and auctions leave it out.
    pub fn is_conditional(&self) -> bool {
        self.instructions.as_ref().is_some_and(|it| {
            it.all_or_none
                || it.match_increment.is_some()
                || it.min_quantity.is_some() && self.filled().is_zero()
        })
    }

    /// The least that it would trade in one round.
    pub fn least_round(&self) -> Decimal {
        let instructions = self.instructions();
        match instructions.min_quantity {
            _ if instructions.all_or_none => self.unfilled,
            Some(least) if self.filled().is_zero() => least.min(self.unfilled),
            _ => Decimal::ZERO,
        }
    }

    /// How much it trades, while resting, with an order that wants this much.
    pub fn gives(&self, wanted: Decimal) -> Decimal {
        if !self.is_conditional() {
            return wanted.min(if self.is_hidden() { self.unfilled } else { self.displayed });
        }
        let increment = self.instructions().match_increment.unwrap_or_default();
        let quantity = wanted.min(self.unfilled).floor_to(increment);
        if quantity < self.least_round() { Decimal::ZERO } else { quantity }
    }

    pub fn is_shown(&self, rules: &Rules) -> bool {
        !self.is_hidden() && (rules.show_conditional_orders || !self.is_conditional())
    }

    /// Shows all of it, its first slice or nothing, as its terms say.
    pub fn reset_display(&mut self, rules: &Rules) {
        self.displayed = match self.iceberg() {
            _ if !self.is_shown(rules) => Decimal::ZERO,
            Some(iceberg) => iceberg.peak.min(self.unfilled),
            None => self.unfilled,
        };
    }

    /// Brings the display in line with a new quantity or new terms, without giving an iceberg a new slice.
    pub fn fit_display(&mut self, rules: &Rules) {
        if self.iceberg().is_some() && self.is_shown(rules) && self.displayed.is_positive() {
            self.displayed = self.displayed.min(self.unfilled);
        } else {
            self.reset_display(rules);
        }
    }

    pub fn fill(&mut self, price: Decimal, quantity: Decimal, rules: &Rules) {
        let was_shown = self.is_shown(rules);
        self.account(price, quantity);
        if was_shown && self.place == Place::Level {
            self.displayed -= quantity.min(self.displayed);
        } else {
            self.fit_display(rules);
        }
    }

    /// Moves a quantity from unfilled to filled, or back if it is negative.
    pub fn account(&mut self, price: Decimal, quantity: Decimal) {
        self.unfilled -= quantity;
        let extra = self.extra.get_or_insert_default();
        // Most orders trade at one price, and so need no wide division.
        let one_price = extra.filled.is_zero() && quantity.is_positive();
        extra.filled += quantity;
        extra.value += Notional::of(price, quantity);
        extra.average_price = if one_price { price } else { extra.value.average(extra.filled) };
    }

    /// Whether self-trade prevention keeps this incoming order from trading with that resting one. The orders
    /// of one contingent list always avoid each other.
    pub fn avoids(&self, resting: &Order) -> bool {
        self.tie.list().is_some() && self.tie == resting.tie
            || self.instructions.as_ref().is_some_and(|it| {
                it.self_trade.is_some()
                    && match &it.self_trade_group {
                        Some(group) => resting.instructions().self_trade_group.as_ref() == Some(group),
                        None => resting.owner == self.owner,
                    }
            })
    }
}
