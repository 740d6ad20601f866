//! Stands in for the liquidity that a client's log does not show.
//!
//! The measure is CumQty. Whatever the venue reports beyond what xchg has matched is supplied, so a trade between
//! two clients of the same log is not made twice, and a resent report does nothing.

use xchg_fix::{Fields, Message, msg_type, tag, values};
use xchg_market::{OrderId, Side};
use xchg_units::{Decimal, Duration, Map};

use super::desk::Desk;
use super::orders::{Orders, Request};
use crate::report::{Report, State};
use crate::{Conversation, Error, Logged, Remark};

/// An answer is not looked for beyond this.
const ANSWER_DELAY_MAX: Duration = Duration::from_secs(10);
/// A broker may work a market order for minutes.
const FILL_DELAY_MAX: Duration = Duration::from_secs(15 * 60);
/// `diff` knows this text, and shows each such refusal as a disagreement.
pub const REFUSAL_TEXT: &str = "Refused as in the log";

values! { enum Immediate { ImmediateOrCancel = b"3", FillOrKill = b"4" } }
values! { enum Unpriced { Market = b"1", MarketToLimit = b"K" } }
values! { enum Buying { Buy = b"1", BuyMinus = b"3" } }

/// Brings an order up to a report of the venue's, or remarks that it now lags.
pub fn follow(message: &Logged, orders: &mut Orders, supplies: bool, desk: &mut Desk) -> Result<(), Error> {
    let report = Report::read(&message.fields());
    let is_rejection = report.status == Some(State::Rejected);
    let Some(order) = orders.find(message, &report) else {
        desk.remarks.extend((!is_rejection).then_some(Remark::EarlierOrder));
        return Ok(());
    };
    let has_ended = report.is_withdrawn() || (is_rejection && !orders.is_accepted_by_venue(order));
    if !is_rejection {
        orders.note_accepted(order, &report);
    }
    if !supplies {
        desk.remarks
            .extend(report.fill().and_then(|_| shortfall(order, &report, desk)).map(|_| Remark::FillUnseen));
        return Ok(());
    }
    supply_fill(order, &report, desk)?;
    if has_ended && desk.cancel(order)? {
        desk.remarks.push(Remark::CancelSupplied);
    }
    Ok(())
}

/// Supplies what the venue traded before it dealt with a request, although the log reports it after.
///
/// Returns the resting orders put in the way of a new one, which are to be withdrawn once it has been run.
pub fn anticipate(
    message: &Logged,
    request: &Request,
    orders: &Orders,
    conversation: &Conversation,
    desk: &mut Desk,
) -> Result<Vec<OrderId>, Error> {
    if message.is(msg_type::NEW_ORDER_SINGLE) {
        return offer_liquidity(message, conversation, desk);
    }
    if let Some(order) = request.order.filter(|_| changes_order(message)) {
        for fill in fills_before_answer(message, order, orders, conversation) {
            supply_fill(order, &fill, desk)?;
        }
    }
    Ok(Vec::new())
}

/// Whether the venue goes on to refuse a request that, in xchg, would do what cannot be undone: change an order, or
/// trade. Any other order that it refuses is cancelled afterwards.
pub fn must_refuse(message: &Logged, request: &Request, conversation: &Conversation, desk: &Desk) -> bool {
    let is_lasting = if message.is(msg_type::NEW_ORDER_SINGLE) {
        let fields = message.fields();
        let price = fields.optional(tag::PRICE).ok().flatten();
        fields.get(tag::SYMBOL).is_some_and(|symbol| desk.would_trade(symbol, side_of(&fields), price))
    } else {
        changes_order(message) && request.order.is_some_and(|order| desk.market().is_open(order))
    };
    if !is_lasting || message.heading.is_resent {
        return false;
    }
    let verdict = answers_ahead(message, conversation, ANSWER_DELAY_MAX)
        .filter(|answer| answer.heading.cl_ord_id == message.heading.cl_ord_id)
        .find_map(|answer| {
            let report = Report::read(&answer.fields());
            let is_refusal =
                answer.is(msg_type::ORDER_CANCEL_REJECT) || report.event == Some(State::Rejected);
            let is_pending = matches!(
                report.event,
                Some(State::PendingNew | State::PendingCancel | State::PendingReplace)
            );
            (is_refusal || !is_pending).then_some(is_refusal)
        });
    verdict == Some(true)
}

fn changes_order(message: &Logged) -> bool {
    message.is(msg_type::ORDER_CANCEL_REQUEST) || message.is(msg_type::ORDER_CANCEL_REPLACE_REQUEST)
}

fn side_of(order: &Message) -> Side {
    if matches!(order.optional::<Buying>(tag::SIDE), Ok(Some(_))) { Side::Buy } else { Side::Sell }
}

/// The fills that beat a cancel or an amendment. If no answer is in view, there is no telling that any did.
fn fills_before_answer<'a>(
    request: &'a Logged,
    order: OrderId,
    orders: &Orders,
    conversation: &'a Conversation,
) -> Vec<Report<'a>> {
    let mut fills = Vec::new();
    for answer in answers_ahead(request, conversation, ANSWER_DELAY_MAX) {
        let report = Report::read(&answer.fields());
        let is_pending = matches!(report.event, Some(State::PendingCancel | State::PendingReplace))
            || (report.fill().is_some()
                && matches!(report.status, Some(State::PendingCancel | State::PendingReplace)));
        if answer.heading.cl_ord_id == request.heading.cl_ord_id
            && (!is_pending || answer.is(msg_type::ORDER_CANCEL_REJECT))
        {
            return fills;
        }
        if report.fill().is_some() && orders.find(answer, &report) == Some(order) {
            fills.push(report);
        }
    }
    Vec::new()
}

/// An order that never rests cannot be filled afterwards, so its fills must be waiting in the book.
fn offer_liquidity(
    message: &Logged,
    conversation: &Conversation,
    desk: &mut Desk,
) -> Result<Vec<OrderId>, Error> {
    let fields = message.fields();
    let never_rests = matches!(fields.optional::<Immediate>(tag::TIME_IN_FORCE), Ok(Some(_)))
        || matches!(fields.optional::<Unpriced>(tag::ORD_TYPE), Ok(Some(_)))
        || fields.has(tag::MIN_QTY);
    let mut offered = Vec::new();
    let Some(symbol) = fields.get(tag::SYMBOL).or(fields.get(tag::SECURITY_ID)).filter(|_| never_rests)
    else {
        return Ok(offered);
    };
    let side = side_of(&fields).opposite();
    let mut resting = Map::<Decimal, Decimal>::default();
    for (quantity, price) in fills_ahead(message, conversation) {
        // What already rests at that price is another client of the log, and trades first.
        let resting = resting.entry(price).or_insert_with(|| desk.resting(symbol, side, price));
        let lacking = quantity - *resting;
        *resting = (-lacking).max(Decimal::ZERO);
        if lacking.is_positive() {
            let order = desk.rest(symbol, side, lacking, price)?;
            desk.remarks.extend(order.map(|_| Remark::FillSupplied));
            offered.extend(order);
        }
    }
    Ok(offered)
}

/// The quantity and price of each fill that a new order is about to get.
fn fills_ahead(order: &Logged, conversation: &Conversation) -> Vec<(Decimal, Decimal)> {
    let mut fills = Vec::new();
    for answer in answers_ahead(order, conversation, FILL_DELAY_MAX) {
        if answer.heading.cl_ord_id == order.heading.cl_ord_id && !answer.heading.is_resent {
            let report = Report::read(&answer.fields());
            fills.extend(report.fill().zip(report.last_price));
            if report.is_final() {
                break;
            }
        }
    }
    fills
}

fn answers_ahead<'a>(
    request: &'a Logged,
    conversation: &'a Conversation,
    delay_max: Duration,
) -> impl Iterator<Item = &'a Logged> {
    let deadline = request.time.map(|time| time + delay_max);
    let is_answer = |next: &&Logged| {
        next.heading.target == request.heading.sender
            && (next.is(msg_type::EXECUTION_REPORT) || next.is(msg_type::ORDER_CANCEL_REJECT))
    };
    conversation.ahead().take_while(move |next| deadline.is_none() || next.time <= deadline).filter(is_answer)
}

fn supply_fill(order: OrderId, report: &Report, desk: &mut Desk) -> Result<(), Error> {
    if let Some(quantity) = shortfall(order, report, desk) {
        let price = report.last_price.filter(|_| report.fill().is_some());
        if desk.fill(order, quantity, price)? {
            desk.remarks.push(Remark::FillSupplied);
        } else if report.fill().is_some() {
            desk.remarks.push(Remark::NotFollowed);
        }
    }
    Ok(())
}

/// How much more of an order the venue has filled than xchg has.
fn shortfall(order: OrderId, report: &Report, desk: &Desk) -> Option<Decimal> {
    let cumulative = report.cumulative.filter(|quantity| quantity.is_positive() && !report.is_leg)?;
    Some(cumulative - desk.market().order(order)?.filled).filter(|quantity| quantity.is_positive())
}
