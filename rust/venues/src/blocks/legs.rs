//! Reading the legs of a multileg order.

use xchg_fix::{Entry, Fields, Message, quoted, tag};
use xchg_market::{
    InstrumentConfig, InstrumentId, LEGS_MAX, Leg, Market, RATIO_MAX, Reason, units_and_ratios,
};
use xchg_units::Decimal;

use super::codes::OrderSide;
use super::refusal::Refusal;
use super::terms;
use crate::Context;

/// One entry of NoLegs.
pub struct AskedLeg {
    instrument: InstrumentId,
    side: Option<OrderSide>,
    ratio: Option<Decimal>,
    quantity: Option<Decimal>,
}

impl AskedLeg {
    pub fn read(entry: &Entry, instrument: InstrumentId) -> Result<Self, Refusal> {
        let quantity = terms::quantity(entry, tag::LEG_ORDER_QTY)?.or(terms::quantity(entry, tag::LEG_QTY)?);
        let ratio = terms::quantity(entry, tag::LEG_RATIO_QTY)?;
        if ![quantity, ratio].into_iter().flatten().all(Decimal::is_positive) {
            return Err(Refusal::because(Reason::Quantity, "A leg's quantity and ratio must be above zero"));
        }
        let side = terms::supported(entry, tag::LEG_SIDE, "1 (buy) or 2 (sell)")?;
        Ok(Self { instrument, side, ratio, quantity })
    }
}

pub fn entries<'a, 'm>(request: &'m Message<'a>) -> Result<Vec<Entry<'a, 'm>>, Refusal> {
    let entries: Vec<_> = request.group(tag::NO_LEGS).take(LEGS_MAX + 1).collect();
    if entries.len() > LEGS_MAX {
        return Err(Refusal::because(Reason::Terms, format!("An order may have {LEGS_MAX} legs")));
    }
    Ok(entries)
}

/// The legs of a strategy and its quantity, from whichever of OrderQty, ratios and leg quantities are given.
pub fn strategy(asked: &[AskedLeg], order_qty: Option<Decimal>) -> Result<(Vec<Leg>, Decimal), Refusal> {
    let incorrect = |text: &str| Refusal::because(Reason::Quantity, text);
    let by_ratio = asked.iter().find_map(|leg| Some(leg.quantity?.scaled(Decimal::ONE, leg.ratio?)));
    let by_quantities =
        || units_and_ratios(&asked.iter().map(|leg| leg.quantity).collect::<Option<Vec<_>>>()?);
    let units =
        order_qty.or(by_ratio).or_else(|| Some(by_quantities()?.0)).filter(|units| units.is_positive());
    let units =
        units.ok_or_else(|| incorrect("Give an OrderQty (38) above zero, or a quantity for every leg"))?;
    let leg = |asked: &AskedLeg| {
        let side = asked.side.filter(|side| !side.is_multileg());
        let side =
            side.ok_or_else(|| Refusal::because(Reason::Terms, "Every leg needs a LegSide (624) of 1 or 2"))?;
        let ratio =
            asked.ratio.or(asked.quantity.map(|it| it.scaled(Decimal::ONE, units))).unwrap_or(Decimal::ONE);
        let ratio = ratio
            .to_integer()
            .and_then(|it| u32::try_from(it).ok())
            .filter(|it| (1..=RATIO_MAX).contains(it));
        let ratio = ratio
            .ok_or_else(|| incorrect(&format!("A leg's ratio must be a whole number to {RATIO_MAX}")))?;
        let leg = Leg::new(asked.instrument, side.in_market(), ratio);
        match asked.quantity {
            Some(quantity) if quantity != leg.quantity(units) => Err(incorrect(&format!(
                "A leg's quantity {quantity} is not {ratio} times the order's {units}"
            ))),
            _ => Ok(leg),
        }
    };
    Ok((asked.iter().map(leg).collect::<Result<_, _>>()?, units))
}

/// For a product that an open exchange has listed without being told its legs: its price may be zero or below.
pub fn allow_net_prices(context: &mut Context, product: InstrumentId) -> Result<(), Refusal> {
    let named = InstrumentConfig::named(context.market.instrument(product).symbol.clone());
    let change = InstrumentConfig { negative_prices: Some(true), ..named };
    match context.market.define(context.now, change, context.events) {
        Ok(_) => Ok(()),
        Err(fault) => Err(Refusal::because(Reason::UnknownInstrument, fault.to_string())),
    }
}

/// An order for a combination that exists need not repeat its legs, but what it says of them must be true.
pub fn check_restated(market: &Market, combination: InstrumentId, asked: &[AskedLeg]) -> Result<(), Refusal> {
    let agrees = |asked: &AskedLeg, leg: &Leg| {
        asked.instrument == leg.instrument
            && asked.side.is_none_or(|side| side.in_market() == leg.side)
            && asked.ratio.is_none_or(|ratio| ratio == leg.quantity(Decimal::ONE))
    };
    match asked.iter().find(|asked| !market.legs(combination).iter().any(|leg| agrees(asked, leg))) {
        None => Ok(()),
        Some(leg) => {
            let [leg, whole] = [leg.instrument, combination].map(|id| quoted(&market.instrument(id).symbol));
            let text = format!("{whole} has no leg {leg} with this side and ratio");
            Err(Refusal::because(Reason::UnknownInstrument, text))
        }
    }
}
