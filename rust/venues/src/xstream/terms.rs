//! An order's terms as New Order Single and Order Cancel/Replace Request give them.

use xchg_fix::{Fields, Message, tag};
use xchg_market::{Expiry, Iceberg, Instructions, OrderKind, Reason, Reject, SelfTrade, Terms, Visibility};
use xchg_units::Decimal;

use super::codes::{OrdType, Validity};
use crate::blocks::refusal::Refusal;
use crate::blocks::terms::{price, quantity};

/// Appendix E. To ignore one of these, as other unknown fields are, would show a hidden order or fire a stop.
const REPLACED_FIELDS: [(u32, u32); 2] =
    [(tag::MAX_FLOOR, tag::DISPLAY_QTY), (tag::STOP_PX, tag::TRIGGER_PRICE)];

pub fn read(order: &Message, ord_type: OrdType, self_trade: Option<SelfTrade>) -> Result<Terms, Refusal> {
    if let Some(&(old, new)) = REPLACED_FIELDS.iter().find(|(old, _)| order.has(*old)) {
        let text = format!("{} is not supported: use {}", tag::label(old), tag::label(new));
        return Err(Refusal::because(Reason::Terms, text));
    }
    let (kind, limit) = match ord_type {
        OrdType::Market | OrdType::Stop => (OrderKind::Market, None),
        OrdType::Limit | OrdType::StopLimit => {
            (OrderKind::Limit, Some(needed(price(order, tag::PRICE)?, tag::PRICE, "a limit order")?))
        }
    };
    let stop_price = price(order, tag::TRIGGER_PRICE)?;
    if matches!(ord_type, OrdType::Stop | OrdType::StopLimit) {
        needed(stop_price, tag::TRIGGER_PRICE, "a stop order")?;
    }
    let validity = order.optional(tag::TIME_IN_FORCE)?.unwrap_or(Validity::Day);
    let expire_date = match validity {
        Validity::GoodTillDate => {
            Some(needed(order.optional(tag::EXPIRE_DATE)?, tag::EXPIRE_DATE, "a GTD order")?)
        }
        _ => None,
    };
    let total = needed(quantity(order, tag::ORDER_QTY)?, tag::ORDER_QTY, "an order")?;
    // A market order is never on show.
    let peak = part(order, tag::DISPLAY_QTY, total)?.filter(|&peak| peak < total && limit.is_some());
    let instructions = Instructions {
        stop_price,
        expiry: expire_date.map(Expiry::Date),
        visibility: peak.map_or(Visibility::Full, |peak| Visibility::Iceberg(Iceberg::new(peak))),
        min_quantity: part(order, tag::MIN_QTY, total)?,
        self_trade,
        ..Instructions::default()
    };
    let time_in_force = validity.in_market();
    Ok(Terms { kind, price: limit, quantity: total, time_in_force, instructions: instructions.shared() })
}

pub fn display_quantity<'a>(order: &impl Fields<'a>) -> Result<Option<Decimal>, Refusal> {
    Ok(quantity(order, tag::DISPLAY_QTY)?.filter(|peak| !peak.is_zero()))
}

pub fn needed<T>(value: Option<T>, tag: u32, by: &str) -> Result<T, Refusal> {
    value.ok_or_else(|| Refusal::because(Reason::Terms, format!("{} is required for {by}", tag::label(tag))))
}

/// A quantity that is some of the order's. Zero is how many clients say that there is none.
fn part(order: &Message, tag: u32, total: Decimal) -> Result<Option<Decimal>, Refusal> {
    match quantity(order, tag)?.filter(|part| !part.is_zero()) {
        Some(part) if part.is_negative() || (part > total && total.is_positive()) => {
            let text = format!("{} must be between 0 and the OrderQty, {total}", tag::label(tag));
            Err(Refusal::because(Reason::Quantity, text))
        }
        part => Ok(part),
    }
}

/// Names the field that made the market refuse these terms. The market has the same reasons for all prices and
/// for all quantities, so `check` asks it again without each of the rarer ones.
#[cold]
pub fn blame(reject: Reject, terms: &Terms, check: impl Fn(Terms) -> Result<(), Reject>) -> Refusal {
    let given = || terms.instructions().clone();
    let suspects = [
        (tag::TRIGGER_PRICE, Instructions { stop_price: None, ..given() }),
        (tag::MIN_QTY, Instructions { min_quantity: None, ..given() }),
        (tag::DISPLAY_QTY, Instructions { visibility: Visibility::Full, ..given() }),
    ];
    let culprit = suspects.into_iter().find(|(_, without)| {
        without != terms.instructions() && check(terms.clone().with(without.clone())).as_ref() != Err(&reject)
    });
    match culprit {
        Some((tag, _)) => labelled(reject, tag),
        None => blame_plain(reject, tag::PRICE, tag::ORDER_QTY),
    }
}

/// As [`blame`], for a request with one price and one quantity.
pub fn blame_plain(reject: Reject, price_tag: u32, quantity_tag: u32) -> Refusal {
    match reject.reason {
        Reason::Price | Reason::Tick | Reason::PriceBand => labelled(reject, price_tag),
        Reason::Quantity | Reason::Limit => labelled(reject, quantity_tag),
        Reason::Expiry => labelled(reject, tag::EXPIRE_DATE),
        _ => reject.into(),
    }
}

fn labelled(reject: Reject, tag: u32) -> Refusal {
    Refusal::because(reject.reason, format!("{}: {}", tag::label(tag), reject.text))
}
