//! The limits of a venue whose messages cannot carry every value that the market can hold.

use serde::{Deserialize, Serialize};
use xchg_units::Decimal;

use crate::reject::{demand, require};
use crate::{DefinitionError, InstrumentConfig, Reason, RefreshTo, Reject, Terms, Visibility};

/// They hold for every instrument, and for the house as for clients.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    pub symbol_bytes_max: usize,
    /// The last decimal place that a price may use.
    pub price_step: Decimal,
    pub price_max: Decimal,
    pub quantity_step: Decimal,
    pub quantity_max: Decimal,
}

impl Bounds {
    pub fn check_price(&self, price: Decimal) -> Result<(), Reject> {
        let Self { price_step: step, price_max: max, .. } = *self;
        let places = step.places();
        require!(
            price.is_multiple_of(step),
            Reason::Tick,
            "price {price} has more than {places} decimal places"
        );
        require!(price.abs() <= max, Reason::Price, "price {price} is above the maximum of {max}");
        Ok(())
    }

    pub fn check_quantity(&self, quantity: Decimal) -> Result<(), Reject> {
        let Self { quantity_step: step, quantity_max: max, .. } = *self;
        require!(
            quantity.is_multiple_of(step),
            Reason::Quantity,
            "quantity {quantity} is not a multiple of {step}"
        );
        require!(quantity <= max, Reason::Limit, "quantity {quantity} is above the maximum of {max}");
        Ok(())
    }

    pub(crate) fn check_deal(&self, price: Decimal, quantity: Decimal) -> Result<(), Reject> {
        self.check_price(price).and_then(|()| self.check_quantity(quantity))
    }

    /// Covers whatever in an order can become the price or the quantity of a trade.
    pub(crate) fn check_terms(&self, terms: &Terms) -> Result<(), Reject> {
        self.check_quantity(terms.quantity)?;
        terms.price.map_or(Ok(()), |price| self.check_price(price))?;
        let Some(it) = &terms.instructions else { return Ok(()) };
        let (peak, slice) = match it.visibility {
            Visibility::Iceberg(iceberg) => match iceberg.refresh_to {
                RefreshTo::Peak => (Some(iceberg.peak), None),
                RefreshTo::Quantity(low) | RefreshTo::Random { low, .. } => (Some(iceberg.peak), Some(low)),
            },
            Visibility::Full | Visibility::Hidden => (None, None),
        };
        [it.stop_price, it.peg_offset].into_iter().flatten().try_for_each(|price| self.check_price(price))?;
        let quantities = [it.min_quantity, it.match_increment, peak, slice];
        quantities.into_iter().flatten().try_for_each(|quantity| self.check_quantity(quantity))
    }

    pub(crate) fn check_definition(&self, config: &InstrumentConfig) -> Result<(), DefinitionError> {
        let (symbol, max) = (&config.symbol, self.symbol_bytes_max);
        demand!(symbol.len() <= max, "symbol", "{symbol} is longer than {max} characters");
        let unfit = |key| move |reject: Reject| DefinitionError::new(key, format!("does not fit: {reject}"));
        config.reference_price.map_or(Ok(()), |it| self.check_price(it)).map_err(unfit("reference_price"))?;
        config.lot.map_or(Ok(()), |lot| self.check_quantity(lot)).map_err(unfit("lot"))?;
        for (key, orders) in [("bids", &config.bids), ("asks", &config.asks)] {
            orders.iter().try_for_each(|it| self.check_deal(it.price, it.quantity)).map_err(unfit(key))?;
        }
        Ok(())
    }
}
