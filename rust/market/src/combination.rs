//! Combinations: instruments made of legs, which trade all together or not at all.
//!
//! A combination has a book like any other, priced net: the sum over its legs of price times ratio, where a leg
//! that its buyer sells counts as negative. A *strategy* is a combination that an order brings along. It is not
//! listed, so nobody sees its book. `legs` trades both kinds, and `implied` shows them in their legs' books.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Text, Timestamp};

use crate::book::Book;
use crate::implied::Implied;
use crate::reject::{demand, require};
use crate::transition::TradingState;
use crate::{
    DefinitionError, Event, InstrumentConfig, InstrumentId, Market, OrderKind, OrderState, Phase, Reason,
    Reject, Side, Terms, Trade,
};

pub const LEGS_MAX: usize = 16;
pub const RATIO_MAX: u32 = 1_000_000;
/// A strategy's book is never freed, so this keeps a client that invents them from filling the memory.
const STRATEGIES_MAX: usize = 100_000;

/// A leg as `[[instrument]]` gives it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LegConfig {
    pub symbol: Text,
    /// What the combination's buyer does.
    pub side: Side,
    /// The default is 1.
    pub ratio: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Leg {
    pub instrument: InstrumentId,
    /// What the combination's buyer does.
    pub side: Side,
    /// Its quantity in one unit of the combination.
    pub ratio: u32,
    /// How much of its currency makes one of the net price's. Only for a strategy that trades at once.
    pub currency_ratio: Option<Decimal>,
    /// A limit on its own price. Only for a strategy that trades at once.
    pub limit: Option<Decimal>,
}

impl Leg {
    pub fn new(instrument: InstrumentId, side: Side, ratio: u32) -> Self {
        Self { instrument, side, ratio, currency_ratio: None, limit: None }
    }

    /// What an order of this side does in the leg.
    pub fn side_for(&self, order: Side) -> Side {
        if order == Side::Buy { self.side } else { self.side.opposite() }
    }

    pub fn quantity(&self, units: Decimal) -> Decimal {
        units * i64::from(self.ratio)
    }

    /// A multileg order as it stands in this leg.
    pub fn part_of(&self, order: &OrderState) -> OrderState {
        OrderState {
            instrument: self.instrument,
            side: self.side_for(order.side),
            terms: Terms { quantity: self.quantity(order.terms.quantity), instructions: None, ..order.terms },
            filled: self.quantity(order.filled),
            leaves: self.quantity(order.leaves),
            displayed: self.quantity(order.displayed),
            ..*order
        }
    }

    /// The units of the combination that a quantity of the leg is enough for.
    pub(crate) fn units(&self, quantity: Decimal) -> Decimal {
        Decimal::from_billionths(quantity.billionths() / i128::from(self.ratio))
    }

    /// A price of the leg with the sign and the currency that it has in the net price.
    pub(crate) fn signed(&self, price: Decimal) -> Decimal {
        let price = self.currency_ratio.map_or(price, |ratio| price.scaled(Decimal::ONE, ratio));
        if self.side == Side::Buy { price } else { -price }
    }

    /// What a price of the leg adds to the net price.
    pub(crate) fn worth(&self, price: Decimal) -> Decimal {
        self.signed(price) * i64::from(self.ratio)
    }
}

/// Splits the legs' quantities into a number of units and the least whole ratios. `None` if a ratio is too great.
pub fn units_and_ratios(quantities: &[Decimal]) -> Option<(Decimal, Vec<u32>)> {
    let unit = quantities.iter().map(|quantity| quantity.billionths()).fold(0, greatest_common_divisor);
    let ratio = |quantity: &Decimal| u32::try_from(quantity.billionths().checked_div(unit)?).ok();
    Some((Decimal::from_billionths(unit), quantities.iter().map(ratio).collect::<Option<_>>()?))
}

fn greatest_common_divisor(one: i128, other: i128) -> i128 {
    if other == 0 { one.abs() } else { greatest_common_divisor(other, one % other) }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Combination {
    pub legs: Vec<Leg>,
    pub is_strategy: bool,
    /// Whether every leg is in continuous trading. While one is not, the orders wait outside the book.
    pub legs_trade: bool,
    pub implied: Vec<Implied>,
}

impl Combination {
    pub fn new(legs: Vec<Leg>, is_strategy: bool) -> Box<Self> {
        Box::new(Self { legs, is_strategy, legs_trade: false, implied: Vec::new() })
    }
}

impl Book {
    pub fn legs(&self) -> &[Leg] {
        self.combination.as_ref().map_or(&[], |combination| &combination.legs)
    }

    pub fn is_strategy(&self) -> bool {
        self.combination.as_ref().is_some_and(|combination| combination.is_strategy)
    }
}

impl Market {
    /// Empty unless the instrument is a combination.
    pub fn legs(&self, instrument: InstrumentId) -> &[Leg] {
        self.books[instrument].legs()
    }

    pub fn is_strategy(&self, instrument: InstrumentId) -> bool {
        self.books[instrument].is_strategy()
    }

    /// The unlisted book for orders with these legs, which is made on first use.
    pub fn strategy(&mut self, legs: &[Leg]) -> Result<InstrumentId, Reject> {
        let mut config = InstrumentConfig::named(self.name_of_strategy(legs));
        if let Some(known) = self.books.named(&config.symbol) {
            let name = &config.symbol;
            require!(self.is_strategy(known), Reason::UnknownInstrument, "{name} is a listed symbol");
            return Ok(known);
        }
        self.fit_to_legs(&mut config, legs)
            .map_err(|it| Reject::new(Reason::UnknownInstrument, it.to_string()))?;
        self.check_room_for_strategy()?;
        self.strategies += 1;
        // Its phase never changes: its legs' phases decide what it takes and when it trades.
        let mut book = Book::new(config, TradingState::new(Phase::Continuous));
        (book.is_listed, book.combination) = (false, Some(Combination::new(legs.to_vec(), true)));
        Ok(self.books.add(book))
    }

    /// Lists a combination that an order has named and spelt out. It counts towards the limit on strategies.
    pub fn list_combination(
        &mut self,
        now: Timestamp,
        symbol: &[u8],
        legs: &[Leg],
        events: &mut Vec<Event>,
    ) -> Result<InstrumentId, Reject> {
        let mut config = InstrumentConfig::named(symbol);
        let is_free = self.lists_on_first_use() && self.books.named(symbol).is_none();
        require!(is_free, Reason::UnknownInstrument, "symbol {} cannot be listed", config.symbol);
        self.check_room_for_strategy()?;
        config.legs.extend(legs.iter().map(|leg| LegConfig {
            symbol: self.instrument(leg.instrument).symbol.clone(),
            side: leg.side,
            ratio: Some(leg.ratio),
        }));
        let listed = self.define(now, config, events);
        let instrument = listed.map_err(|it| Reject::new(Reason::UnknownInstrument, it.to_string()))?;
        self.strategies += 1;
        Ok(instrument)
    }

    fn check_room_for_strategy(&self) -> Result<(), Reject> {
        let has_room = self.strategies < STRATEGIES_MAX;
        require!(has_room, Reason::Limit, "the exchange takes {STRATEGIES_MAX} different strategies");
        Ok(())
    }

    /// Such as `+1 ACME -2 BETA`, whatever the order of the legs.
    fn name_of_strategy(&self, legs: &[Leg]) -> String {
        let mut legs = legs.to_vec();
        legs.sort_by_key(|leg| leg.instrument);
        let names = legs.iter().map(|leg| {
            let sign = if leg.side == Side::Buy { '+' } else { '-' };
            let limit = leg.limit.map(|limit| format!(" @{limit}")).unwrap_or_default();
            let currency = leg.currency_ratio.map(|ratio| format!(" /{ratio}")).unwrap_or_default();
            let symbol = self.instrument(leg.instrument).symbol.escape_ascii();
            format!("{sign}{} {symbol}{limit}{currency}", leg.ratio)
        });
        names.collect::<Vec<_>>().join(" ")
    }

    /// The combination that a new definition describes, if it has legs.
    pub(crate) fn resolve_legs(
        &mut self,
        config: &mut InstrumentConfig,
        events: &mut Vec<Event>,
    ) -> Result<Option<Box<Combination>>, DefinitionError> {
        if config.legs.is_empty() {
            return Ok(None);
        }
        demand!(config.legs.len() <= LEGS_MAX, "legs", "must be 2 to {LEGS_MAX}");
        let mut legs = Vec::new();
        for LegConfig { symbol, side, ratio } in &config.legs {
            demand!(*symbol != config.symbol, "legs", "must not name {symbol} itself");
            let instrument = self.find_or_list(symbol, events).map_err(|_| {
                DefinitionError::new(
                    "legs",
                    format!("name {symbol}, which must be listed before the combination"),
                )
            })?;
            legs.push(Leg::new(instrument, *side, ratio.unwrap_or(1)));
        }
        self.fit_to_legs(config, &legs)?;
        Ok(Some(Combination::new(legs, false)))
    }

    /// Checks the legs, and gives the definition the lot and the signs of price that follow from them.
    fn fit_to_legs(&self, config: &mut InstrumentConfig, legs: &[Leg]) -> Result<(), DefinitionError> {
        demand!((2..=LEGS_MAX).contains(&legs.len()), "legs", "must be 2 to {LEGS_MAX}");
        let mut lot = config.lot_or_one().billionths().max(1);
        for (index, leg) in legs.iter().enumerate() {
            let book = &self.books[leg.instrument];
            let symbol = &book.config.symbol;
            let is_new = legs[..index].iter().all(|earlier| earlier.instrument != leg.instrument);
            demand!(is_new, "legs", "name {symbol} twice");
            demand!(book.combination.is_none(), "legs", "name {symbol}, which has legs of its own");
            demand!((1..=RATIO_MAX).contains(&leg.ratio), "legs", "must have ratios from 1 to {RATIO_MAX}");
            demand!(
                leg.currency_ratio.is_none_or(Decimal::is_positive),
                "legs",
                "need currency ratios above zero"
            );
            let Some(own_lot) = book.config.lot.map(Decimal::billionths) else { continue };
            let step = own_lot / greatest_common_divisor(own_lot, leg.ratio.into());
            lot = (lot / greatest_common_divisor(lot, step)).saturating_mul(step);
            demand!(lot <= Decimal::MAX.billionths(), "legs", "have lots with no common multiple");
        }
        let lot = Decimal::from_billionths(lot);
        demand!(
            config.lot.is_none_or(|it| it == lot),
            "lot",
            "must make whole lots of every leg, as {lot} does"
        );
        config.lot = Some(lot);
        let can_subtract = |leg: &Leg| {
            leg.side == Side::Sell || self.instrument(leg.instrument).negative_prices == Some(true)
        };
        config.negative_prices.get_or_insert(legs.iter().any(can_subtract));
        Ok(())
    }

    pub(crate) fn check_multileg_terms(&self, book: &Book, terms: &Terms) -> Result<(), Reject> {
        let it = terms.instructions();
        require!(
            matches!(terms.kind, OrderKind::Limit | OrderKind::Market)
                && !(it.stop_price.is_some() || it.post_only || it.average_price || it.imbalance_only),
            Reason::Terms,
            "a multileg order must be a plain market or limit order"
        );
        require!(
            terms.time_in_force.is_immediate()
                || book.legs().iter().all(|leg| leg.limit.or(leg.currency_ratio).is_none()),
            Reason::Terms,
            "a strategy with a price or a currency ratio for a leg must be IOC or FOK"
        );
        let only_sells = |leg: &Leg| {
            leg.side == Side::Sell && self.instrument(leg.instrument).negative_prices != Some(true)
        };
        require!(
            terms.price.is_none_or(Decimal::is_negative) || !book.legs().iter().all(only_sells),
            Reason::Price,
            "every leg is sold, so the net price must be below zero"
        );
        for leg in book.legs() {
            let (config, quantity) = (self.instrument(leg.instrument), leg.quantity(terms.quantity));
            let in_leg = |it: Reject| Reject::new(it.reason, format!("in leg {}, {it}", config.symbol));
            require!(
                quantity <= Decimal::MAX,
                Reason::Limit,
                "the quantity of leg {} is too great",
                config.symbol
            );
            config.check_size(quantity, None).map_err(in_leg)?;
        }
        Ok(())
    }

    /// The first leg that is not in continuous trading.
    pub(crate) fn idle_leg(&self, book: &Book) -> Option<&Book> {
        book.legs()
            .iter()
            .map(|leg| &self.books[leg.instrument])
            .find(|leg| !(leg.is_listed && leg.is_trading()))
    }

    /// Whether a trade is one of several that stand or fall together.
    pub fn is_multileg(&self, trade: &Trade) -> bool {
        let mut orders = Side::BOTH.into_iter().filter_map(|side| self.order(trade.party(side).order?));
        orders.any(|order| !self.legs(order.instrument).is_empty())
    }
}
