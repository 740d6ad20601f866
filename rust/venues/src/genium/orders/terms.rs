//! An order's terms, from a request and back into a report (section 5.2.2).

use xchg_fix::{Fields, FromFix, Message, Writer, quoted, values};
use xchg_market::{
    Expiry, Instructions, OrderKind, OrderState, Phase, Rank, Reason, RefreshTo, RefreshWhen, Status, Terms,
    TimeInForce, Visibility,
};

use super::{Details, PublicId};
use crate::blocks::terms as standard;
use crate::genium::config::{GeniumConfig, OrderType, SegmentConfig, admits};
use crate::genium::dictionary::tag;
use crate::genium::rejection::Rejection;
use crate::genium::states::{DAY_SESSION, SubSession};

values! {
    pub enum OrdType { Market = b"1", Limit = b"2", CounterOrderSelection = b"Q" }
    pub enum ExecInst { AllOrNone = b"G", Suspend = b"S", ImbalanceOnly = b"i", Release = b"v", SuspendOnConnectionLoss = b"z" }
    enum DisplayWhen { Immediate = b"1", Exhaust = b"2" }
    enum DisplayMethod { Initial = b"1", New = b"2" }
    enum DiscretionInst { AveragePriceGuarantee = b"7" }
    enum RefOrderIdSource { SecondaryOrderId = b"0" }
}

pub const ORDER_TYPES: [(OrderType, OrdType); 3] = [
    (OrderType::Market, OrdType::Market),
    (OrderType::Limit, OrdType::Limit),
    (OrderType::HitTake, OrdType::CounterOrderSelection),
];

/// Table 23.
pub const TIMES_IN_FORCE: [(TimeInForce, &[u8]); 10] = [
    (TimeInForce::Day, b"0"),
    (TimeInForce::GoodTillCancel, b"1"),
    (TimeInForce::AtTheOpen, b"2"),
    (TimeInForce::ImmediateOrCancel, b"3"),
    (TimeInForce::FillOrKill, b"4"),
    (TimeInForce::GoodTillAuction, b"5"),
    (TimeInForce::GoodTillDate, b"6"),
    (TimeInForce::AtTheClose, b"7"),
    (TimeInForce::GoodThroughAuction, b"y"),
    (TimeInForce::AtNextAuction, b"z"),
];

/// What ExecInst asks for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Asked {
    all_or_none: bool,
    imbalance_only: bool,
    release: bool,
    pub suspend: bool,
    pub suspend_on_connection_loss: bool,
}

impl Asked {
    pub fn read(order: &Message) -> Result<Self, Rejection> {
        let mut asked = Self::default();
        let Some(values) = order.get(tag::EXEC_INST) else { return Ok(asked) };
        for value in values.split(|&byte| byte == b' ').filter(|value| !value.is_empty()) {
            match ExecInst::from_fix(value) {
                Some(ExecInst::AllOrNone) => asked.all_or_none = true,
                Some(ExecInst::ImbalanceOnly) => asked.imbalance_only = true,
                Some(ExecInst::Release) => asked.release = true,
                Some(ExecInst::Suspend) => asked.suspend = true,
                Some(ExecInst::SuspendOnConnectionLoss) => asked.suspend_on_connection_loss = true,
                None => {
                    return Err(unsupported(format!(
                        "ExecInst (18) {} is not for a single order",
                        quoted(value)
                    )));
                }
            }
        }
        if asked.suspend && asked.release {
            return Err(unsupported("ExecInst (18) cannot both suspend (S) and release (v)"));
        }
        Ok(asked)
    }
}

/// All the terms of a new order or of a replacement, which inherits none.
pub fn read(
    order: &Message,
    asked: &Asked,
    config: &GeniumConfig,
    segment: &SegmentConfig,
) -> Result<Terms, Rejection> {
    let ord_type: OrdType = order.required(tag::ORD_TYPE)?;
    Rejection::require(order, tag::ORDER_QTY, "for an order")?;
    let quantity = standard::quantity(order, tag::ORDER_QTY)?.unwrap_or_default();
    if ord_type == OrdType::Limit && !asked.imbalance_only {
        Rejection::require(order, tag::PRICE, "for a limit order")?;
    }
    if config.require_order_capacity {
        Rejection::require(order, tag::ORDER_CAPACITY, "in this market")?;
    }
    // A market order's Price is not used, so it is no fault to send one.
    let price =
        standard::price(order, tag::PRICE)?.filter(|_| ord_type != OrdType::Market || asked.imbalance_only);
    if asked.imbalance_only && price.is_some() {
        return Err(unsupported("An imbalance order has no Price (44)"));
    }
    let time_in_force = time_in_force(order)?;
    check_segment(segment, ord_type, time_in_force)?;
    let min_quantity = standard::quantity(order, tag::MIN_QTY)?.filter(|least| !least.is_zero());
    if asked.all_or_none && min_quantity.is_some_and(|least| least != quantity) {
        return Err(Rejection::because(
            Reason::Quantity,
            "The MinQty of an all-or-none order must be its OrderQty",
        ));
    }
    let instructions = Instructions {
        expiry: expiry(order, time_in_force)?,
        visibility: visibility(order, quantity)?,
        min_quantity,
        match_increment: standard::quantity(order, tag::MATCH_INCREMENT)?,
        all_or_none: asked.all_or_none,
        imbalance_only: asked.imbalance_only,
        average_price: order.optional::<DiscretionInst>(tag::DISCRETION_INST)?.is_some(),
        counter_order: counter_order(order, ord_type)?,
        phases: phases(order, time_in_force)?,
        cancel_on_halt: config.cancel_on_halt,
        ..Instructions::default()
    };
    let kind = if price.is_some() { OrderKind::Limit } else { OrderKind::Market };
    Ok(Terms { kind, price, quantity, time_in_force, instructions: instructions.shared() })
}

/// Writes an order's terms as they now stand.
pub fn write(writer: &mut Writer, order: &OrderState, details: &Details) {
    let Terms { price, quantity, time_in_force, .. } = order.terms;
    let instructions = order.terms.instructions();
    let ord_type = match (instructions.counter_order, price) {
        (Some(_), _) => OrdType::CounterOrderSelection,
        (None, Some(_)) => OrdType::Limit,
        (None, None) => OrdType::Market,
    };
    let validity = TIMES_IN_FORCE.iter().find(|(known, _)| *known == time_in_force).map(|(_, code)| *code);
    writer.field(tag::ORDER_QTY, quantity).field(tag::ORD_TYPE, ord_type).optional(tag::PRICE, price);
    writer.optional(tag::TIME_IN_FORCE, validity).optional(tag::PRE_TRADE_ANONYMITY, details.anonymous);
    write_exec_inst(writer, order, details);
    if order.terms.instructions.is_some() {
        write_instructions(writer, order, details);
    }
}

fn write_exec_inst(writer: &mut Writer, order: &OrderState, details: &Details) {
    let instructions = order.terms.instructions();
    let held = [
        (instructions.all_or_none, ExecInst::AllOrNone),
        (instructions.imbalance_only, ExecInst::ImbalanceOnly),
        (details.suspend_on_connection_loss, ExecInst::SuspendOnConnectionLoss),
        (order.status == Status::Suspended, ExecInst::Suspend),
    ];
    if held.iter().any(|(holds, _)| *holds) {
        let values: Vec<_> =
            held.iter().filter(|(holds, _)| *holds).map(|(_, value)| value.as_bytes()).collect();
        writer.field(tag::EXEC_INST, values.join(&b' ').as_slice());
    }
}

fn write_instructions(writer: &mut Writer, order: &OrderState, details: &Details) {
    let instructions = order.terms.instructions();
    match instructions.expiry {
        Some(Expiry::Date(date)) => writer.field(tag::EXPIRE_DATE, date),
        Some(Expiry::Time(time)) => writer.field(tag::EXPIRE_TIME, time),
        None => writer,
    };
    writer
        .optional(
            tag::DISCRETION_INST,
            instructions.average_price.then_some(DiscretionInst::AveragePriceGuarantee),
        )
        .optional(tag::MIN_QTY, instructions.min_quantity)
        .optional(tag::MATCH_INCREMENT, instructions.match_increment);
    if let Visibility::Iceberg(iceberg) = instructions.visibility {
        let when = match iceberg.refresh_when {
            RefreshWhen::Immediate => DisplayWhen::Immediate,
            RefreshWhen::Exhausted => DisplayWhen::Exhaust,
        };
        writer
            .field(tag::DISPLAY_QTY, order.displayed)
            .optional(tag::DISPLAY_WHEN, details.has_display_when.then_some(when));
        match iceberg.refresh_to {
            RefreshTo::Quantity(size) => {
                writer.field(tag::DISPLAY_METHOD, DisplayMethod::New).field(tag::REFRESH_QTY, size)
            }
            _ => writer.field(tag::DISPLAY_METHOD, DisplayMethod::Initial),
        };
    }
    if let Some(rank) = instructions.counter_order {
        writer
            .field(tag::REF_ORDER_ID, PublicId(rank))
            .field(tag::REF_ORDER_ID_SOURCE, RefOrderIdSource::SecondaryOrderId);
    }
}

fn time_in_force(order: &Message) -> Result<TimeInForce, Rejection> {
    let Some(value) = order.get(tag::TIME_IN_FORCE) else { return Ok(TimeInForce::Day) };
    let known = TIMES_IN_FORCE.iter().find(|(_, code)| *code == value).map(|(known, _)| *known);
    known.ok_or_else(|| unsupported(format!("TimeInForce (59) {} is not supported", quoted(value))))
}

fn check_segment(
    segment: &SegmentConfig,
    ord_type: OrdType,
    time_in_force: TimeInForce,
) -> Result<(), Rejection> {
    if !ORDER_TYPES.iter().any(|(kind, code)| *code == ord_type && admits(&segment.order_types, kind)) {
        return Err(unsupported(format!("Segment {} does not take this OrdType (40)", segment.id)));
    }
    if !admits(&segment.times_in_force, &time_in_force) {
        return Err(unsupported(format!("Segment {} does not take this TimeInForce (59)", segment.id)));
    }
    Ok(())
}

fn expiry(order: &Message, time_in_force: TimeInForce) -> Result<Option<Expiry>, Rejection> {
    let expiry = standard::expiry(order)?;
    if time_in_force == TimeInForce::GoodTillDate && expiry.is_none() {
        Rejection::require(order, tag::EXPIRE_DATE, "for a good-till-date order that has no ExpireTime")?;
    }
    Ok(expiry)
}

fn visibility(order: &Message, quantity: xchg_units::Decimal) -> Result<Visibility, Rejection> {
    if ![tag::DISPLAY_QTY, tag::DISPLAY_METHOD, tag::DISPLAY_WHEN, tag::REFRESH_QTY]
        .iter()
        .any(|&tag| order.has(tag))
    {
        return Ok(Visibility::Full);
    }
    Rejection::require(order, tag::DISPLAY_QTY, "for a reserve order")?;
    if Rejection::require(order, tag::DISPLAY_METHOD, "for a reserve order")? == DisplayMethod::New.as_bytes()
    {
        Rejection::require(order, tag::REFRESH_QTY, "with DisplayMethod 2")?;
    }
    match standard::visibility(order, quantity)? {
        Visibility::Hidden => {
            Err(Rejection::because(Reason::Quantity, "DisplayQty (1138) must be above zero"))
        }
        visibility => Ok(visibility),
    }
}

fn counter_order(order: &Message, ord_type: OrdType) -> Result<Option<Rank>, Rejection> {
    if ord_type != OrdType::CounterOrderSelection {
        return Ok(None);
    }
    let id = Rejection::require(order, tag::REF_ORDER_ID, "for a hit or a take")?;
    PublicId::rank_of(id).map(Some).ok_or_else(|| no_counter_order(id))
}

pub fn no_counter_order(id: &[u8]) -> Rejection {
    let text = format!("The other side of the book shows no order with SecondaryOrderID {}", quoted(id));
    Rejection::because(Reason::CounterOrderGone, text)
}

/// The phases to which TrdgSesGrp confines a day order (table 232).
fn phases(order: &Message, time_in_force: TimeInForce) -> Result<Vec<Phase>, Rejection> {
    if !order.has(tag::NO_TRADING_SESSIONS) {
        return Ok(Vec::new());
    }
    let mut entries = order.group(tag::NO_TRADING_SESSIONS);
    let Some(entry) = entries.next() else { return Ok(Vec::new()) };
    if entries.next().is_some() || time_in_force != TimeInForce::Day {
        return Err(unsupported("Only a day order may name a trading session, and only one"));
    }
    if entry.get(tag::TRADING_SESSION_ID) != Some(DAY_SESSION) {
        return Err(unsupported("The only TradingSessionID (336) is 1 (day)"));
    }
    match entry.optional::<SubSession>(tag::TRADING_SESSION_SUB_ID)?.map(SubSession::trading_phases) {
        Some([]) => Err(unsupported("No order can trade in this TradingSessionSubID (625)")),
        phases => Ok(phases.unwrap_or_default().to_vec()),
    }
}

fn unsupported(description: impl Into<String>) -> Rejection {
    Rejection::because(Reason::Terms, description)
}
