//! Quote Status Report, Mass Quote Acknowledgement, and the execution report of a quote's fill.

use xchg_fix::{Fields, Message, Version, Writer};
use xchg_market::{InstrumentId, Market, QuotedSide};
use xchg_session::SessionId;
use xchg_units::Decimal;

use super::is_cancel_of_one;
use crate::blocks::codes::{NO_SYMBOL, OrdStatus, OrderSide};
use crate::blocks::fitted::Fitted;
use crate::blocks::quotes::codes::{QuoteStatus, QuoteType, RejectReason};
use crate::blocks::quotes::{Quote, acks};
use crate::genium::Genium;
use crate::genium::dictionary::{DICTIONARY, msg_type, tag};
use crate::genium::orders::{PublicId, Report};
use crate::genium::ownership::{Ownership, echo_parties, write_route};
use crate::genium::rejection::{Fault, Rejection};
use crate::genium::securities::INSTRUMENT;
use crate::{Context, CopiedReports, session_of};

/// What a Quote Status Report says of a quote, whatever the occasion.
pub struct StatusReport<'a> {
    name: &'a [u8],
    instrument: InstrumentId,
    is_tradeable: bool,
    sides: [Option<QuotedSide>; 2],
    status: QuoteStatus,
}

impl<'a> StatusReport<'a> {
    pub fn new(
        name: &'a [u8],
        instrument: InstrumentId,
        is_tradeable: bool,
        sides: [Option<QuotedSide>; 2],
        status: QuoteStatus,
    ) -> Self {
        Self { name, instrument, is_tradeable, sides, status }
    }

    pub fn of(market: &Market, quote: &'a Quote<Ownership>, status: QuoteStatus) -> Self {
        Self::new(&quote.name, quote.instrument, quote.is_tradeable, quote.sides(market), status)
    }
}

impl Genium {
    pub(in crate::genium) fn answer_with_status(
        &self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        report: &StatusReport,
    ) {
        self.send_status(context, session, report, |writer| repeat_request(writer, request));
    }

    /// `start` writes the route, and the identifiers other than QuoteID.
    pub(in crate::genium) fn send_status(
        &self,
        context: &mut Context,
        session: SessionId,
        report: &StatusReport,
        start: impl FnOnce(&mut Writer),
    ) {
        context.outbox.send(session, msg_type::QUOTE_STATUS_REPORT, |writer| {
            start(writer);
            writer
                .field(tag::QUOTE_ID, report.name)
                .field(tag::QUOTE_TYPE, QuoteType::of(report.is_tradeable));
            self.securities.write(writer, context.market, report.instrument, INSTRUMENT);
            acks::write_sides(writer, report.sides);
            writer.field(tag::TRANSACT_TIME, context.now).field(tag::QUOTE_STATUS, report.status);
        });
    }

    /// Rejects a Quote, a Mass Quote, a Quote Cancel or a Quote Response (tables 91, 94 and 122).
    pub(in crate::genium) fn reject_quote(
        &self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &Rejection,
    ) {
        match request.msg_type() {
            msg_type::QUOTE_RESPONSE => {}
            _ if !self.response_level(request).answers(true) => return,
            msg_type::QUOTE => {}
            _ if is_cancel_of_one(request) => {}
            _ => return acknowledge(context, session, request, true, Some(why), |_, _| {}),
        }
        context.outbox.send(session, msg_type::QUOTE_STATUS_REPORT, |writer| {
            repeat_request(writer, request);
            writer.field(tag::QUOTE_ID, request.get(tag::QUOTE_ID).unwrap_or(NO_SYMBOL));
            INSTRUMENT.echo(writer, request);
            writer.field(tag::TRANSACT_TIME, context.now);
            write_outcome(&mut fitted(writer, msg_type::QUOTE_STATUS_REPORT), true, Some(why));
        });
    }

    /// Tells issuers of the quotes that have changed unasked, and feeds of the indicative ones.
    #[inline]
    pub(in crate::genium) fn report_quote_changes(&mut self, context: &mut Context) {
        self.publish_indicative_quotes(context);
        if !self.quotes.has_notices() {
            return;
        }
        for (token, status) in self.quotes.take_notices() {
            let Some(quote) = self.quotes.get(token) else { continue };
            let report = StatusReport::of(context.market, quote, status);
            self.send_status(context, quote.session, &report, |writer| {
                writer.raw(self.echoes.get(quote.details.route)).field(tag::QUOTE_MSG_ID, &quote.message_id);
                quote.details.write_parties(writer, &self.echoes, None);
            });
        }
    }

    /// Tables 90, 92 and 93.
    pub(in crate::genium) fn report_quote_fill(&self, context: &mut Context, report: &Report) {
        let order = &report.order;
        let (Some(quote), Some(traded), Some(owner)) =
            (self.quotes.of(order), &report.traded, session_of(order.owner))
        else {
            return;
        };
        let copies = self.drop_copies.recipients(context.sessions, owner);
        let copies =
            copies.filter(|&(_, wanted)| wanted != CopiedReports::TradeCapture).map(|(reader, _)| reader);
        for session in std::iter::once(owner).chain(copies) {
            context.outbox.send(session, msg_type::EXECUTION_REPORT, |writer| {
                let ownership = &quote.details;
                if session == owner {
                    writer.raw(self.echoes.get(ownership.route)).field(tag::CL_ORD_ID, &quote.message_id);
                } else {
                    writer.field(tag::COPY_MSG_INDICATOR, true);
                }
                writer.field(tag::ORDER_ID, &quote.name).field(tag::SECONDARY_ORDER_ID, PublicId(order.rank));
                ownership.write_parties(
                    writer.field(tag::SECONDARY_CL_ORD_ID, &quote.name),
                    &self.echoes,
                    None,
                );
                writer
                    .raw(self.echoes.get(ownership.allocations))
                    .field(tag::ORD_STATUS, OrdStatus::of(order));
                self.securities.write(writer, context.market, order.instrument, INSTRUMENT);
                writer
                    .field(tag::SIDE, OrderSide::from(order.side))
                    .field(tag::ORDER_QTY, order.leaves + traded.quantity)
                    .optional(tag::PRICE, order.terms.price)
                    .raw(self.echoes.get(ownership.capacity))
                    .field(tag::LEAVES_QTY, order.leaves)
                    .field(tag::CUM_QTY, Decimal::ZERO);
                self.write_event(writer, context.market, report, context.now);
            });
        }
    }
}

/// A Mass Quote Acknowledgement. `why` is the fault of the whole message, or of its first bad entry.
pub fn acknowledge(
    context: &mut Context,
    session: SessionId,
    request: &Message,
    is_rejected: bool,
    why: Option<&Rejection>,
    write_sets: impl FnOnce(&mut Fitted, &Market),
) {
    let id_tag = if request.msg_type() == msg_type::MASS_QUOTE { tag::QUOTE_ID } else { tag::QUOTE_MSG_ID };
    context.outbox.send(session, msg_type::MASS_QUOTE_ACKNOWLEDGEMENT, |writer| {
        write_route(writer, request);
        writer.optional(tag::QUOTE_ID, request.get(id_tag));
        for tag in [tag::QUOTE_RESPONSE_LEVEL, tag::QUOTE_TYPE, tag::QUOTE_CANCEL_TYPE] {
            writer.optional(tag, request.get(tag));
        }
        echo_parties(writer, request);
        let body = &mut fitted(writer, msg_type::MASS_QUOTE_ACKNOWLEDGEMENT);
        write_outcome(body, is_rejected, why);
        write_sets(body, context.market);
    });
}

fn write_outcome(body: &mut Fitted, is_rejected: bool, why: Option<&Rejection>) {
    body.field(tag::QUOTE_STATUS, if is_rejected { QuoteStatus::Rejected } else { QuoteStatus::Accepted });
    match why.filter(|_| is_rejected).map(|why| why.fault) {
        Some(Fault::Engine(cause)) => body.code(tag::QUOTE_REJECT_REASON, RejectReason::candidates(cause)),
        fault => body.optional(tag::QUOTE_REJECT_REASON, fault.map(|_| RejectReason::Other)),
    };
    body.optional(tag::TEXT, why);
}

fn repeat_request(writer: &mut Writer, request: &Message) {
    write_route(writer, request);
    for tag in [tag::QUOTE_REQ_ID, tag::QUOTE_MSG_ID, tag::QUOTE_RESP_ID, tag::QUOTE_CANCEL_TYPE] {
        writer.optional(tag, request.get(tag));
    }
    echo_parties(writer, request);
}

/// The dictionary has few of the reasons for a reject, and decides which are sent as Other.
fn fitted<'w, 'b>(writer: &'w mut Writer<'b>, msg_type: &'static [u8]) -> Fitted<'w, 'b> {
    Fitted::new(writer, Version::Fix50Sp1, &DICTIONARY, msg_type)
}
