//! Trade Capture Reports: one for each side of a trade, to its owner on request and to its drop copies.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, FromFix, Message, Version, msg_type, tag, values};
use xchg_market::{Fill, InstrumentId, OrderId, Reason, Side, Trade, TradeKind};
use xchg_session::{BusinessRejectReason, SessionId};
use xchg_units::{Date, Text, Timestamp};

use super::echoed::Echoed;
use super::order_entry::OrderEntry;
use super::reply::{self, Address, Enquiry};
use super::report::{Report, is_aggressor};
use crate::Context;
use crate::blocks::codes::{ExecType, NO_SYMBOL, OrderSide};
use crate::blocks::fitted::Fitted;
use crate::blocks::refusal::Refusal;
use crate::blocks::{instrument, terms};

const NANOS_PER_MILLI: i64 = 1_000_000;

values! {
    enum TradeRequestType { All = b"0", Matched = b"1" }
    enum TradeRequestResult { Successful = b"0", UnknownInstrument = b"1", TypeNotSupported = b"8", Other = b"99" }
    enum TradeRequestStatus { Accepted = b"0", Completed = b"1", Rejected = b"2" }
}

/// Which trades a request is for. `None` is any.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Criteria {
    instrument: Option<InstrumentId>,
    side: Option<Side>,
    order_id: Option<Text>,
    cl_ord_id: Option<Text>,
    exec_id: Option<Text>,
    trade_id: Option<Text>,
    period: Period,
}

/// From NoDates. One entry gives a day, and a time from which; two give the first and the last of each.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Period {
    dates: [Option<Date>; 2],
    times: [Option<Timestamp>; 2],
}

impl Period {
    fn read(request: &Message) -> Result<Self, Refusal> {
        let mut period = Self::default();
        for (index, entry) in request.group(tag::NO_DATES).enumerate() {
            if index >= period.dates.len() {
                let text = "NoDates (580) must be 1 for a day, or 2 for the first and the last of a range";
                return Err(Refusal::because(Reason::Terms, text));
            }
            period.dates[index..].fill(entry.optional(tag::TRADE_DATE)?);
            period.times[index] = entry.optional(tag::TRANSACT_TIME)?;
        }
        Ok(period)
    }

    fn contains(&self, date: Date, time: Timestamp) -> bool {
        fn is_within<T: Ord + Copy>([first, last]: [Option<T>; 2], value: T) -> bool {
            first.is_none_or(|first| first <= value) && last.is_none_or(|last| value <= last)
        }
        // A range that ends at the time which a report gave must hold that trade.
        let as_reported = Timestamp::from_nanos(time.as_nanos() - time.as_nanos() % NANOS_PER_MILLI);
        is_within(self.dates, date) && is_within(self.times, as_reported)
    }
}

impl Criteria {
    fn read(context: &mut Context, request: &Message) -> Result<Self, (TradeRequestResult, String)> {
        terms::supported::<TradeRequestType>(request, tag::TRADE_REQUEST_TYPE, "0 (all) or 1 (matched)")
            .map_err(|refusal| (TradeRequestResult::TypeNotSupported, refusal.text))?;
        let instrument = instrument::is_named(request).then(|| instrument::find_or_list(context, request));
        let side = request.has(tag::SIDE).then(|| terms::side(request).map(OrderSide::in_market));
        let text = |tag| request.get(tag).map(Text::new);
        Ok(Self {
            instrument: instrument
                .transpose()
                .map_err(|it| (TradeRequestResult::UnknownInstrument, it.text))?,
            side: side.transpose().map_err(|refusal| (TradeRequestResult::Other, refusal.text))?,
            order_id: text(tag::ORDER_ID),
            cl_ord_id: text(tag::CL_ORD_ID),
            exec_id: text(tag::EXEC_ID).or_else(|| text(tag::TRADE_REPORT_ID)),
            trade_id: text(tag::TRD_MATCH_ID).or_else(|| text(tag::TRADE_ID)),
            period: Period::read(request).map_err(|refusal| (TradeRequestResult::Other, refusal.text))?,
        })
    }

    fn admit(&self, capture: &Capture) -> bool {
        let is = |wanted: &Option<Text>, number| {
            wanted.as_ref().is_none_or(|id| u64::from_fix(id) == Some(number))
        };
        self.instrument.is_none_or(|instrument| instrument == capture.instrument)
            && self.side.is_none_or(|side| side == capture.side.in_market())
            && self.cl_ord_id.as_ref().is_none_or(|id| id.as_bytes() == capture.cl_ord_id)
            && is(&self.order_id, capture.order.0)
            && is(&self.exec_id, capture.exec_id)
            && is(&self.trade_id, capture.fill.trade.0)
            && self.period.contains(capture.date, capture.time)
    }
}

/// One side of a trade, of its bust or of its correction. Its TradeReportID is the execution report's ExecID.
pub struct Capture<'a> {
    owner: SessionId,
    instrument: InstrumentId,
    order: OrderId,
    cl_ord_id: &'a [u8],
    side: OrderSide,
    echoed: Echoed<'a>,
    fill: Fill,
    exec_type: ExecType,
    exec_id: u64,
    refers_to: Option<u64>,
    time: Timestamp,
    date: Date,
}

/// Why a reader is sent a report.
#[derive(Clone, Copy)]
enum Occasion<'a> {
    Copy,
    Subscription { request_id: &'a [u8] },
    Answer { request_id: &'a [u8], total: usize, is_last: bool },
}

impl<'a> Capture<'a> {
    /// `None` for a report that is not about a trade.
    pub fn of(context: &Context, report: &Report<'a>) -> Option<Self> {
        let Report { owner, order, execution, exec_id, time, cl_ord_id, side, echoed, .. } = *report;
        Some(Self {
            owner,
            instrument: order.instrument,
            order: order.id,
            cl_ord_id,
            side,
            echoed,
            fill: execution.fill().filter(|fill| fill.kind != TradeKind::AgainstLegs)?.clone(),
            exec_type: execution.exec_type(),
            exec_id,
            refers_to: execution.refers_to(),
            time,
            date: context.market.trading_date(time),
        })
    }

    pub fn send_copy(&self, context: &mut Context, reader: SessionId) {
        self.send(context, &Address::of(context, reader), Occasion::Copy);
    }

    fn send(&self, context: &mut Context, address: &Address, occasion: Occasion) {
        let symbol = &context.market.instrument(self.instrument).symbol;
        let owner = context.sessions[self.owner].comp_id();
        address.send(context.outbox, msg_type::TRADE_CAPTURE_REPORT, |body| {
            if address.session != self.owner && !address.is_routed() {
                body.writer.field(tag::ON_BEHALF_OF_COMP_ID, owner);
            }
            self.write_identity(body, occasion);
            body.field(tag::SYMBOL, symbol)
                .field(tag::LAST_QTY, self.fill.quantity)
                .field(tag::LAST_PX, self.fill.price)
                .field(tag::TRADE_DATE, self.date)
                .time(tag::TRANSACT_TIME, self.time);
            self.write_side(body);
        });
    }

    fn write_identity(&self, body: &mut Fitted, occasion: Occasion) {
        // TradeReportTransType was a letter in FIX 4.3.
        let (letter, number) = match self.exec_type {
            ExecType::TradeCancel => ("C", "1"),
            ExecType::TradeCorrect => ("R", "2"),
            _ => ("N", "0"),
        };
        let transaction = if body.version == Version::Fix43 { letter } else { number };
        body.field(tag::TRADE_REPORT_ID, self.exec_id)
            .field(tag::TRADE_ID, self.fill.trade.0)
            .field(tag::TRADE_REPORT_TRANS_TYPE, transaction)
            .field(tag::EXEC_TYPE, self.exec_type)
            .optional(tag::TRADE_REPORT_REF_ID, self.refers_to)
            .field(tag::TRD_MATCH_ID, self.fill.trade.0)
            .field(tag::EXEC_ID, self.exec_id)
            .field(tag::PREVIOUSLY_REPORTED, matches!(occasion, Occasion::Answer { .. }));
        match occasion {
            Occasion::Copy => body.field(tag::UNSOLICITED_INDICATOR, true),
            Occasion::Subscription { request_id } => {
                body.field(tag::TRADE_REQUEST_ID, request_id).field(tag::UNSOLICITED_INDICATOR, true)
            }
            Occasion::Answer { request_id, total, is_last } => body
                .field(tag::TRADE_REQUEST_ID, request_id)
                .field(tag::TOT_NUM_TRADE_REPORTS, total)
                .field(tag::LAST_RPT_REQUESTED, is_last),
        };
    }

    /// The fields of a group have an order, and FIX 5.0 SP2 moved the order's identifiers to the end.
    fn write_side(&self, body: &mut Fitted) {
        let write_ids = |body: &mut Fitted| {
            _ = body.field(tag::ORDER_ID, self.order.0).field(tag::CL_ORD_ID, self.cl_ord_id)
        };
        body.field(tag::NO_SIDES, 1).field(tag::SIDE, self.side);
        if body.version < Version::Fix50Sp2 {
            write_ids(body);
        }
        self.echoed.write_owners(body.writer, body.version);
        body.optional(tag::AGGRESSOR_INDICATOR, is_aggressor(&self.fill));
        if body.version >= Version::Fix50Sp2 {
            write_ids(body);
        }
    }
}

impl OrderEntry {
    pub fn request_captures(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let enquiry = Enquiry::read(session, request, tag::TRADE_REQUEST_ID);
        if !enquiry.admit(context, request, &mut self.captures) {
            return;
        }
        let criteria = match Criteria::read(context, request) {
            Ok(criteria) => criteria,
            Err((result, text)) => return acknowledge(context, session, request, Err((result, &text))),
        };
        let sides = context.market.trades().iter().flat_map(|trade| Side::BOTH.map(|side| (trade, side)));
        let captures: Vec<Capture> = sides
            .filter_map(|(trade, side)| self.capture(context, trade, side))
            .filter(|it| self.drop_copies.entitles(context.sessions, session, it.owner) && criteria.admit(it))
            .collect();
        let (request_id, total) = (enquiry.subscriber.request_id.as_bytes(), captures.len());
        acknowledge(context, session, request, Ok((total, enquiry.subscribes())));
        let address = Address::answering(context, session, request);
        for (index, capture) in captures.iter().enumerate() {
            capture.send(
                context,
                &address,
                Occasion::Answer { request_id, total, is_last: index + 1 == total },
            );
        }
        if enquiry.subscribes() {
            self.captures.add(&enquiry.subscriber, session, criteria);
        }
    }

    pub fn send_to_capture_subscribers(&self, context: &mut Context, capture: &Capture) {
        let copying = self.drop_copies.recipients(context.sessions, capture.owner).map(|(reader, _)| reader);
        let readers: BTreeSet<SessionId> = copying.chain([capture.owner]).collect();
        for (subscriber, criteria) in readers.into_iter().flat_map(|reader| self.captures.of(reader)) {
            if criteria.admit(capture) {
                let occasion = Occasion::Subscription { request_id: &subscriber.request_id };
                capture.send(context, &Address::of(context, subscriber.session), occasion);
            }
        }
    }

    /// One side of one of the day's trades, as it now stands.
    fn capture(&self, context: &Context, trade: &Trade, side: Side) -> Option<Capture<'_>> {
        let (party, fill) = (trade.party(side), trade.fill(side));
        let order = party.order?;
        let record = self.known(party.token, order, side)?;
        let is_leg = context.market.order(order)?.instrument != trade.instrument;
        Some(Capture {
            owner: record.session,
            instrument: trade.instrument,
            order,
            cl_ord_id: record.cl_ord_id,
            side: if is_leg { side.into() } else { record.details.side },
            echoed: Echoed { fields: self.echoes.get(record.details.echo), version: record.details.version },
            exec_type: if trade.busted { ExecType::TradeCancel } else { ExecType::Trade },
            exec_id: self.exec_ids.of(&fill, side),
            fill,
            refers_to: None,
            time: trade.time,
            date: context.market.trading_date(trade.time),
        })
    }
}

/// `outcome` is how many reports follow at once, and whether more will.
fn acknowledge(
    context: &mut Context,
    session: SessionId,
    request: &Message,
    outcome: Result<(usize, bool), (TradeRequestResult, &str)>,
) {
    let address = Address::answering(context, session, request);
    // FIX 4.3 has no acknowledgement.
    match (outcome, address.version == Version::Fix43) {
        (Err((_, text)), true) => {
            reply::business_reject(context, session, request, BusinessRejectReason::Other, text)
        }
        (Ok((0, false)), true) => {
            reply::business_reject(context, session, request, BusinessRejectReason::Other, "No trades match");
        }
        (Ok(_), true) => {}
        (_, false) => address.send(context.outbox, msg_type::TRADE_CAPTURE_REPORT_REQUEST_ACK, |body| {
            let (result, status) = match outcome {
                Ok((0, false)) => (TradeRequestResult::Successful, TradeRequestStatus::Completed),
                Ok(_) => (TradeRequestResult::Successful, TradeRequestStatus::Accepted),
                Err((result, _)) => (result, TradeRequestStatus::Rejected),
            };
            for tag in [tag::TRADE_REQUEST_ID, tag::TRADE_REQUEST_TYPE, tag::SUBSCRIPTION_REQUEST_TYPE] {
                body.optional(tag, request.get(tag));
            }
            body.optional(tag::TOT_NUM_TRADE_REPORTS, outcome.ok().map(|(total, _)| total))
                .field(tag::TRADE_REQUEST_RESULT, result)
                .field(tag::TRADE_REQUEST_STATUS, status)
                .field(tag::SYMBOL, request.get(tag::SYMBOL).unwrap_or(NO_SYMBOL))
                .optional(tag::TEXT, outcome.err().map(|(_, text)| text));
        }),
    }
}
