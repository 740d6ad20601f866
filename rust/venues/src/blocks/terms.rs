//! Reading an order's terms from the standard fields. Whether they make sense together is the market's to say.

use xchg_fix::{Fields, FromFix, Message, quoted, tag, values};
use xchg_market::{
    Expiry, Iceberg, Instructions, OrderKind, Peg, Reason, RefreshTo, RefreshWhen, SelfTrade, Terms,
    TimeInForce, Visibility,
};
use xchg_units::Decimal;

use crate::OnDisconnect;
use crate::blocks::codes::{ExecInst, OrdType, OrderSide, Validity};
use crate::blocks::refusal::Refusal;

/// Two fields that came to FIX after 5.0 SP2.
const SELF_MATCH_PREVENTION_ID: u32 = 2362;
const SELF_MATCH_PREVENTION_INSTRUCTION: u32 = 2964;

values! {
    enum PegPriceType { MidPrice = b"2", Market = b"4", Primary = b"5" }
    enum DisplayWhen { Immediate = b"1", Exhaust = b"2" }
    enum DisplayMethod { Initial = b"1", New = b"2", Random = b"3", Undisclosed = b"4" }
    enum SelfMatchPrevention { CancelAggressive = b"1", CancelPassive = b"2", CancelBoth = b"3", Decrement = b"4" }
}

/// What ExecInst asks for. Instructions to a broker, such as Not Held, mean nothing to an exchange.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExecInstructions {
    pub all_or_none: bool,
    pub post_only: bool,
    pub imbalance_only: bool,
    pub cancel_on_halt: bool,
    pub suspend: bool,
    pub peg: Option<Peg>,
    pub on_disconnect: Option<OnDisconnect>,
}

impl ExecInstructions {
    pub fn read(order: &Message) -> Result<Self, Refusal> {
        let mut asked = Self::default();
        let Some(values) = order.get(tag::EXEC_INST) else { return Ok(asked) };
        for instruction in values.split(|&byte| byte == b' ').filter_map(ExecInst::from_fix) {
            match instruction {
                ExecInst::AllOrNone => asked.all_or_none = true,
                ExecInst::ParticipateDoNotInitiate => asked.post_only = true,
                ExecInst::ImbalanceOnly => asked.imbalance_only = true,
                ExecInst::CancelOnTradingHalt => asked.cancel_on_halt = true,
                ExecInst::Suspend => asked.suspend = true,
                ExecInst::PrimaryPeg => choose(&mut asked.peg, Peg::Primary)?,
                ExecInst::MarketPeg => choose(&mut asked.peg, Peg::Market)?,
                ExecInst::MidPricePeg => choose(&mut asked.peg, Peg::Mid)?,
                ExecInst::ReinstateOnConnectionLoss | ExecInst::ReinstateOnSystemFailure => {
                    choose(&mut asked.on_disconnect, OnDisconnect::Keep)?;
                }
                ExecInst::CancelOnConnectionLoss | ExecInst::CancelOnSystemFailure => {
                    choose(&mut asked.on_disconnect, OnDisconnect::Cancel)?;
                }
                ExecInst::SuspendOnConnectionLoss | ExecInst::SuspendOnSystemFailure => {
                    choose(&mut asked.on_disconnect, OnDisconnect::Suspend)?;
                }
            }
        }
        Ok(asked)
    }
}

fn choose<T: PartialEq + Copy>(choice: &mut Option<T>, value: T) -> Result<(), Refusal> {
    match choice.replace(value) {
        Some(earlier) if earlier != value => Err(contradiction(
            "ExecInst (18) contradicts itself: give at most one peg and one instruction for a lost connection",
        )),
        _ => Ok(()),
    }
}

/// All the terms of a NewOrderSingle or an OrderCancelReplaceRequest. `self_trade` holds unless the order has
/// an instruction of its own.
pub fn read(
    order: &Message,
    asked: &ExecInstructions,
    self_trade: Option<SelfTrade>,
) -> Result<Terms, Refusal> {
    let ord_type: OrdType = supported(
        order,
        tag::ORD_TYPE,
        "1 (market), 2 (limit), 3 (stop), 4 (stop limit), K (market to limit) or P (pegged)",
    )?
    .ok_or_else(|| contradiction("OrdType (40) is required"))?;
    let quantity = quantity(order, tag::ORDER_QTY)?
        .ok_or_else(|| Refusal::because(Reason::Quantity, "OrderQty (38) is required"))?;
    let kind = kind(order, ord_type, asked)?;
    // Many clients send a Price of zero for an order that has none.
    let price = price(order, tag::PRICE)?.filter(|price| kind == OrderKind::Limit || !price.is_zero());
    let instructions = Instructions {
        stop_price: stop_price(order, ord_type)?,
        peg_offset: self::price(order, tag::PEG_OFFSET_VALUE)?.filter(|offset| !offset.is_zero()),
        expiry: expiry(order)?,
        visibility: visibility(order, quantity)?,
        min_quantity: self::quantity(order, tag::MIN_QTY)?.filter(|least| !least.is_zero()),
        match_increment: self::quantity(order, tag::MATCH_INCREMENT)?,
        all_or_none: asked.all_or_none,
        post_only: asked.post_only,
        imbalance_only: asked.imbalance_only,
        cancel_on_halt: asked.cancel_on_halt,
        self_trade: self::self_trade(order, self_trade)?,
        self_trade_group: order.get(SELF_MATCH_PREVENTION_ID).map(Box::from),
        ..Instructions::default()
    };
    let time_in_force = time_in_force(order, ord_type)?;
    if time_in_force == TimeInForce::GoodTillDate && instructions.expiry.is_none() {
        return Err(contradiction("A good-till-date order needs an ExpireDate (432) or an ExpireTime (126)"));
    }
    Ok(Terms { kind, price, quantity, time_in_force, instructions: instructions.shared() })
}

pub fn side(order: &Message) -> Result<OrderSide, Refusal> {
    side_of(order, false)
}

/// An order with legs may also be "as defined" or "opposite".
#[inline]
pub fn side_of(order: &Message, has_legs: bool) -> Result<OrderSide, Refusal> {
    let side: OrderSide =
        supported(order, tag::SIDE, "1 (buy), 2 (sell), 5 (sell short) or 6 (sell short exempt)")?
            .ok_or_else(|| contradiction("Side (54) is required"))?;
    if side.is_multileg() && !has_legs {
        return Err(contradiction("Side (54) B and C are only for a multileg order"));
    }
    Ok(side)
}

#[inline(always)]
pub fn price<'a>(fields: &impl Fields<'a>, tag: u32) -> Result<Option<Decimal>, Refusal> {
    decimal(fields, tag, Reason::Price)
}

#[inline(always)]
pub fn quantity<'a>(fields: &impl Fields<'a>, tag: u32) -> Result<Option<Decimal>, Refusal> {
    decimal(fields, tag, Reason::Quantity)
}

/// An enumerated field, whose refusal goes on to offer `accepted`.
#[inline(always)]
pub fn supported<'a, T: FromFix<'a>>(
    fields: &impl Fields<'a>,
    tag: u32,
    accepted: &str,
) -> Result<Option<T>, Refusal> {
    let Some(value) = fields.get(tag) else { return Ok(None) };
    T::from_fix(value).map(Some).ok_or_else(|| unsupported(tag, value, accepted))
}

#[cold]
fn unsupported(tag: u32, value: &[u8], accepted: &str) -> Refusal {
    contradiction(format!("{} {} is not supported: use {accepted}", tag::label(tag), quoted(value)))
}

pub fn expiry(order: &Message) -> Result<Option<Expiry>, Refusal> {
    let time = order.optional(tag::EXPIRE_TIME)?.map(Expiry::Time);
    Ok(time.or(order.optional(tag::EXPIRE_DATE)?.map(Expiry::Date)))
}

/// From DisplayQty and its refresh fields, or from the older MaxFloor.
pub fn visibility(order: &Message, order_quantity: Decimal) -> Result<Visibility, Refusal> {
    let method =
        supported(order, tag::DISPLAY_METHOD, "1 (initial), 2 (new), 3 (random) or 4 (undisclosed)")?;
    let peak = quantity(order, tag::DISPLAY_QTY)?.or(quantity(order, tag::MAX_FLOOR)?);
    let peak = match (peak, method) {
        (_, Some(DisplayMethod::Undisclosed)) | (Some(Decimal::ZERO), _) => return Ok(Visibility::Hidden),
        (None, None) => return Ok(Visibility::Full),
        (None, Some(_)) => return Err(contradiction("DisplayMethod (1084) needs a DisplayQty (1138)")),
        (Some(peak), _) if peak >= order_quantity => return Ok(Visibility::Full),
        (Some(peak), _) => peak,
    };
    let needed = |tag| {
        quantity(order, tag)?
            .ok_or_else(|| contradiction(format!("This DisplayMethod needs {}", tag::label(tag))))
    };
    let refresh_to = match method {
        Some(DisplayMethod::New) => RefreshTo::Quantity(needed(tag::REFRESH_QTY)?),
        Some(DisplayMethod::Random) => {
            RefreshTo::Random { low: needed(tag::DISPLAY_LOW_QTY)?, high: needed(tag::DISPLAY_HIGH_QTY)? }
        }
        _ => RefreshTo::Peak,
    };
    let refresh_when = match supported(order, tag::DISPLAY_WHEN, "1 (immediate) or 2 (exhaust)")? {
        Some(DisplayWhen::Immediate) => RefreshWhen::Immediate,
        Some(DisplayWhen::Exhaust) | None => RefreshWhen::Exhausted,
    };
    Ok(Visibility::Iceberg(Iceberg { peak, refresh_when, refresh_to }))
}

impl From<Validity> for TimeInForce {
    fn from(validity: Validity) -> Self {
        match validity {
            Validity::Day => Self::Day,
            Validity::GoodTillCancel => Self::GoodTillCancel,
            Validity::AtTheOpening => Self::AtTheOpen,
            Validity::ImmediateOrCancel => Self::ImmediateOrCancel,
            Validity::FillOrKill => Self::FillOrKill,
            Validity::GoodTillCrossing => Self::GoodTillAuction,
            Validity::GoodTillDate => Self::GoodTillDate,
            Validity::AtTheClose => Self::AtTheClose,
            Validity::GoodThroughCrossing => Self::GoodThroughAuction,
            Validity::AtCrossing => Self::AtNextAuction,
        }
    }
}

fn kind(order: &Message, ord_type: OrdType, asked: &ExecInstructions) -> Result<OrderKind, Refusal> {
    let peg = match supported(order, tag::PEG_PRICE_TYPE, "2 (mid price), 4 (market) or 5 (primary)")? {
        Some(PegPriceType::MidPrice) => Some(Peg::Mid),
        Some(PegPriceType::Market) => Some(Peg::Market),
        Some(PegPriceType::Primary) => Some(Peg::Primary),
        None => asked.peg,
    };
    Ok(match (ord_type, peg) {
        (OrdType::Pegged, Some(peg)) => OrderKind::Pegged(peg),
        (OrdType::Pegged, None) => {
            let text = "A pegged order needs an ExecInst (18) of R (primary), P (market) or M (mid price)";
            return Err(contradiction(text));
        }
        (_, Some(_)) => return Err(contradiction("A peg instruction needs OrdType (40) P")),
        (OrdType::OnClose, _) if order.has(tag::PRICE) => OrderKind::Limit,
        (OrdType::Market | OrdType::ForexMarket | OrdType::Stop, _) => OrderKind::Market,
        (OrdType::MarketOnClose | OrdType::OnClose, _) => OrderKind::Market,
        (OrdType::Limit | OrdType::LimitOrBetter | OrdType::ForexLimit, _) => OrderKind::Limit,
        (OrdType::StopLimit | OrdType::LimitOnClose, _) => OrderKind::Limit,
        (OrdType::MarketToLimit, _) => OrderKind::MarketToLimit,
    })
}

fn stop_price(order: &Message, ord_type: OrdType) -> Result<Option<Decimal>, Refusal> {
    match (matches!(ord_type, OrdType::Stop | OrdType::StopLimit), price(order, tag::STOP_PX)?) {
        (true, Some(price)) => Ok(Some(price)),
        (true, None) => Err(Refusal::because(Reason::Price, "A stop order needs a StopPx (99)")),
        (false, None | Some(Decimal::ZERO)) => Ok(None),
        (false, Some(_)) => Err(contradiction("StopPx (99) needs OrdType (40) 3 (stop) or 4 (stop limit)")),
    }
}

fn time_in_force(order: &Message, ord_type: OrdType) -> Result<TimeInForce, Refusal> {
    let validity = supported(order, tag::TIME_IN_FORCE, "a value from 0 to 9")?.unwrap_or(Validity::Day);
    match (matches!(ord_type, OrdType::MarketOnClose | OrdType::LimitOnClose | OrdType::OnClose), validity) {
        (false, _) => Ok(validity.into()),
        (true, Validity::Day | Validity::AtTheClose) => Ok(TimeInForce::AtTheClose),
        (true, _) => Err(contradiction("An on-close order takes no TimeInForce (59) but 0 (day)")),
    }
}

fn self_trade(order: &Message, default: Option<SelfTrade>) -> Result<Option<SelfTrade>, Refusal> {
    let accepted = "1 (cancel aggressive), 2 (cancel passive), 3 (cancel both) or 4 (decrement)";
    Ok(match supported(order, SELF_MATCH_PREVENTION_INSTRUCTION, accepted)? {
        Some(SelfMatchPrevention::CancelAggressive) => Some(SelfTrade::CancelIncoming),
        Some(SelfMatchPrevention::CancelPassive) => Some(SelfTrade::CancelResting),
        Some(SelfMatchPrevention::CancelBoth) => Some(SelfTrade::CancelBoth),
        Some(SelfMatchPrevention::Decrement) => Some(SelfTrade::Decrement),
        None => default.or(order.has(SELF_MATCH_PREVENTION_ID).then_some(SelfTrade::CancelResting)),
    })
}

/// Inlined, so that an absent field costs one look.
#[inline(always)]
fn decimal<'a>(fields: &impl Fields<'a>, tag: u32, reason: Reason) -> Result<Option<Decimal>, Refusal> {
    match fields.get(tag) {
        Some(value) => parse_decimal(tag, value, reason).map(Some),
        None => Ok(None),
    }
}

#[inline(never)]
fn parse_decimal(tag: u32, value: &[u8], reason: Reason) -> Result<Decimal, Refusal> {
    let refusal = |error| Refusal::because(reason, format!("{} {} {error}", tag::label(tag), quoted(value)));
    Decimal::parse(value).map_err(refusal)
}

fn contradiction(text: impl Into<String>) -> Refusal {
    Refusal::because(Reason::Terms, text)
}
