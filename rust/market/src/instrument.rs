//! An instrument's definition, as `[[instrument]]` gives it, and the prices and quantities that it allows.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Duration, Notional, Text};

use crate::reject::{demand, require};
use crate::{DefinitionError, LegConfig, Reason, Reject, Side};

const SYMBOL_BYTES_MAX: usize = 256;
const HUNDRED: Decimal = Decimal::new(100, 0);

/// Whatever is left out sets no limit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct InstrumentConfig {
    pub symbol: Text,
    pub description: Option<String>,
    pub segment: Option<String>,
    pub currency: Option<String>,
    pub security_type: Option<String>,
    /// Its other names, by scheme: `isin`, `cusip`, `ric` and so on.
    pub identifiers: BTreeMap<String, Text>,
    /// Reference data that a venue publishes and matching ignores.
    pub attributes: BTreeMap<String, Text>,
    /// The tick below the first row of `tick_table`.
    pub tick: Option<Decimal>,
    pub tick_table: Vec<TickBand>,
    pub lot: Option<Decimal>,
    pub quantity_min: Option<Decimal>,
    pub quantity_max: Option<Decimal>,
    pub notional_max: Option<Decimal>,
    /// Allows zero and below, as a spread needs.
    pub negative_prices: Option<bool>,
    pub reference_price: Option<Decimal>,
    /// A limit further than this from the reference price is refused.
    pub static_band_percent: Option<Decimal>,
    /// Matching stops short of a price further than this from the last trade.
    pub dynamic_band_percent: Option<Decimal>,
    /// The length of the auction that starts when a band stops matching. Without it, the order is cancelled.
    pub volatility_auction: Option<Duration>,
    pub allocation: Option<Allocation>,
    /// The starting book, which belongs to the house.
    pub bids: Vec<StartingOrder>,
    pub asks: Vec<StartingOrder>,
    /// Makes it a combination of instruments that are listed before it.
    pub legs: Vec<LegConfig>,
}

/// The tick for prices from this one up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TickBand {
    pub from: Decimal,
    pub tick: Decimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StartingOrder {
    pub price: Decimal,
    pub quantity: Decimal,
}

/// How the orders at one price share an aggressor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Allocation {
    #[default]
    PriceTime,
    /// By displayed size, rounded down to lots; what is left over goes by time.
    ProRata,
}

impl InstrumentConfig {
    pub fn named(symbol: impl Into<Text>) -> Self {
        Self { symbol: symbol.into(), ..Self::default() }
    }

    pub fn tick_at(&self, price: Decimal) -> Option<Decimal> {
        let band = self.tick_table.iter().rfind(|band| band.from <= price);
        band.map(|band| band.tick).or(self.tick).or(self.tick_table.first().map(|band| band.tick))
    }

    /// The nearest price on a tick that is no more generous for this side.
    pub fn round_passively(&self, side: Side, price: Decimal) -> Decimal {
        let tick = self.tick_at(price).unwrap_or_default();
        match side {
            Side::Buy => price.floor_to(tick),
            Side::Sell => price.ceil_to(tick),
        }
    }

    /// The step for quantities that the market works out itself.
    pub fn lot_or_one(&self) -> Decimal {
        self.lot.unwrap_or(Decimal::ONE)
    }

    pub(crate) fn allows_sign_of(&self, price: Decimal) -> bool {
        price.is_positive() || self.negative_prices == Some(true)
    }

    pub(crate) fn band(&self, centre: Decimal, percent: Decimal) -> (Decimal, Decimal) {
        let width = centre.abs().scaled(percent, HUNDRED);
        (self.round_passively(Side::Sell, centre - width), self.round_passively(Side::Buy, centre + width))
    }

    pub(crate) fn check_sign(&self, name: &str, price: Decimal) -> Result<(), Reject> {
        require!(self.allows_sign_of(price), Reason::Price, "{name} {price} must be greater than zero");
        Ok(())
    }

    /// Checks a price's sign and tick. `name` is what the refusal calls it.
    pub fn check_price(&self, name: &str, price: Decimal) -> Result<(), Reject> {
        self.check_sign(name, price)?;
        if let Some(tick) = self.tick_at(price) {
            require!(
                price.is_multiple_of(tick),
                Reason::Tick,
                "{name} {price} is not a multiple of the tick {tick}; the nearest are {} and {}",
                price.floor_to(tick),
                price.ceil_to(tick)
            );
        }
        Ok(())
    }

    /// Checks a quantity's sign and lot. `name` is what the refusal calls it.
    pub fn check_lots(&self, name: &str, quantity: Decimal) -> Result<(), Reject> {
        require!(quantity.is_positive(), Reason::Quantity, "{name} {quantity} must be greater than zero");
        if let Some(lot) = self.lot {
            let is_whole = quantity.is_multiple_of(lot);
            require!(is_whole, Reason::Quantity, "{name} {quantity} is not a multiple of the lot size {lot}");
        }
        Ok(())
    }

    /// Checks an order's size against every limit.
    pub fn check_size(&self, quantity: Decimal, price: Option<Decimal>) -> Result<(), Reject> {
        self.check_lots("quantity", quantity)?;
        if let Some(least) = self.quantity_min {
            require!(
                quantity >= least,
                Reason::Quantity,
                "quantity {quantity} is below the minimum of {least}"
            );
        }
        if let Some(most) = self.quantity_max {
            require!(quantity <= most, Reason::Limit, "quantity {quantity} is above the maximum of {most}");
        }
        if let (Some(most), Some(price)) = (self.notional_max, price) {
            let value = Notional::of(price, quantity);
            require!(
                !value.exceeds(most),
                Reason::Limit,
                "notional value {value} is above the maximum of {most}"
            );
        }
        Ok(())
    }

    /// This definition with every setting that `changes` gives.
    pub(crate) fn updated(self, changes: Self) -> Self {
        Self {
            symbol: self.symbol,
            description: changes.description.or(self.description),
            segment: changes.segment.or(self.segment),
            currency: changes.currency.or(self.currency),
            security_type: changes.security_type.or(self.security_type),
            identifiers: self.identifiers.into_iter().chain(changes.identifiers).collect(),
            attributes: self.attributes.into_iter().chain(changes.attributes).collect(),
            tick: changes.tick.or(self.tick),
            tick_table: if changes.tick_table.is_empty() { self.tick_table } else { changes.tick_table },
            lot: changes.lot.or(self.lot),
            quantity_min: changes.quantity_min.or(self.quantity_min),
            quantity_max: changes.quantity_max.or(self.quantity_max),
            notional_max: changes.notional_max.or(self.notional_max),
            negative_prices: changes.negative_prices.or(self.negative_prices),
            reference_price: changes.reference_price.or(self.reference_price),
            static_band_percent: changes.static_band_percent.or(self.static_band_percent),
            dynamic_band_percent: changes.dynamic_band_percent.or(self.dynamic_band_percent),
            volatility_auction: changes.volatility_auction.or(self.volatility_auction),
            allocation: changes.allocation.or(self.allocation),
            bids: changes.bids,
            asks: changes.asks,
            legs: self.legs,
        }
    }

    pub fn validate(&self) -> Result<(), DefinitionError> {
        demand!(!self.symbol.is_empty(), "symbol", "is missing");
        demand!(self.symbol.len() <= SYMBOL_BYTES_MAX, "symbol", "is longer than {SYMBOL_BYTES_MAX} bytes");
        self.validate_limits()?;
        self.validate_prices()
    }

    fn validate_limits(&self) -> Result<(), DefinitionError> {
        let settings = [
            ("tick", self.tick),
            ("lot", self.lot),
            ("quantity_min", self.quantity_min),
            ("quantity_max", self.quantity_max),
            ("notional_max", self.notional_max),
            ("static_band_percent", self.static_band_percent),
            ("dynamic_band_percent", self.dynamic_band_percent),
        ];
        for (key, value) in settings {
            demand!(value.is_none_or(Decimal::is_positive), key, "must be greater than zero");
        }
        if let (Some(least), Some(most)) = (self.quantity_min, self.quantity_max) {
            demand!(least <= most, "quantity_min", "must be at most quantity_max, which is {most}");
        }
        let lasts = self.volatility_auction.is_none_or(|length| length > Duration::ZERO);
        demand!(lasts, "volatility_auction", "must last some time, such as \"2m\"");
        Ok(())
    }

    fn validate_prices(&self) -> Result<(), DefinitionError> {
        let table = &self.tick_table;
        demand!(
            table.iter().all(|band| band.tick.is_positive()),
            "tick_table",
            "must have ticks greater than zero"
        );
        demand!(
            table.is_sorted_by(|lower, higher| lower.from < higher.from),
            "tick_table",
            "must go from low prices to high"
        );
        let is_allowed = self.reference_price.is_none_or(|price| self.allows_sign_of(price));
        demand!(is_allowed, "reference_price", "must be greater than zero, unless negative_prices is true");
        for (key, orders) in [("bids", &self.bids), ("asks", &self.asks)] {
            for order in orders {
                let checked =
                    self.check_price("price", order.price).and(self.check_lots("quantity", order.quantity));
                checked.map_err(|fault| DefinitionError::new(key, format!("has an order whose {fault}")))?;
            }
        }
        let price = |order: &StartingOrder| order.price;
        if let (Some(bid), Some(ask)) = (self.bids.iter().map(price).max(), self.asks.iter().map(price).min())
        {
            demand!(bid < ask, "bids", "must be below the asks, but {bid} is not below {ask}");
        }
        Ok(())
    }
}
