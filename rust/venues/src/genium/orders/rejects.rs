//! The rejects of table 21.

use xchg_fix::{Fields, FromFix, Message};
use xchg_market::{Market, OrderId, Reason};
use xchg_session::SessionId;
use xchg_units::Decimal;

use crate::Context;
use crate::blocks::codes::{CxlRejReason, CxlRejResponseTo, ExecType, NO_ORDER_ID, OrdRejReason, OrdStatus};
use crate::blocks::refusal::Cause;
use crate::genium::Genium;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::ownership::{echo_parties, write_route};
use crate::genium::rejection::{Fault, Rejection};
use crate::genium::securities::INSTRUMENT;

const STALE_ORDER: &[u8] = b"8";
const INCORRECT_ALLOCATED_QUANTITY: &[u8] = b"14";
const MOD_TIME_DOES_NOT_MATCH: &[u8] = b"5";

/// The fields of an order that its reject repeats.
const REPEATED: [u32; 7] = [
    tag::SIDE,
    tag::ORDER_QTY,
    tag::ORD_TYPE,
    tag::PRICE,
    tag::TIME_IN_FORCE,
    tag::REF_ORDER_ID,
    tag::REF_ORDER_ID_SOURCE,
];

impl Genium {
    pub(in crate::genium) fn reject_order(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &Rejection,
    ) {
        let exec_id = self.round.next_exec_id();
        let instrument = self.securities.find(context.market, request);
        context.outbox.send(session, msg_type::EXECUTION_REPORT, |writer| {
            write_route(writer, request);
            writer.field(tag::ORDER_ID, NO_ORDER_ID).optional(tag::CL_ORD_ID, request.get(tag::CL_ORD_ID));
            echo_parties(writer, request);
            writer.field(tag::EXEC_ID, exec_id).field(tag::EXEC_TYPE, ExecType::Rejected);
            writer.field(tag::ORD_STATUS, OrdStatus::Rejected);
            match why.scripted_code() {
                Some(code) => writer.field(tag::ORD_REJ_REASON, code),
                None => writer.field(tag::ORD_REJ_REASON, ord_rej_reason(why.fault)),
            };
            match instrument {
                Ok(instrument) => self.securities.write(writer, context.market, instrument, INSTRUMENT),
                Err(_) => INSTRUMENT.echo(writer, request),
            }
            for tag in REPEATED {
                writer.optional(tag, request.get(tag));
            }
            for tag in [tag::LAST_QTY, tag::LEAVES_QTY, tag::CUM_QTY] {
                writer.field(tag, Decimal::ZERO);
            }
            writer.field(tag::TRANSACT_TIME, context.now).field(tag::TEXT, why);
        });
    }

    pub(in crate::genium) fn reject_update(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &Rejection,
    ) {
        let order = self.named_order(context, session, request).ok();
        let order_id =
            order.as_ref().map(|it| it.id).or_else(|| self.closed_order(context.market, session, request));
        let response_to = match request.msg_type() {
            msg_type::ORDER_CANCEL_REQUEST => CxlRejResponseTo::Cancel,
            _ => CxlRejResponseTo::Replace,
        };
        context.outbox.send(session, msg_type::ORDER_CANCEL_REJECT, |writer| {
            write_route(writer, request);
            match order_id {
                Some(id) => writer.field(tag::ORDER_ID, id.0),
                None => writer.field(tag::ORDER_ID, NO_ORDER_ID),
            };
            writer
                .optional(tag::CL_ORD_ID, request.get(tag::CL_ORD_ID))
                .optional(tag::ORIG_CL_ORD_ID, request.get(tag::ORIG_CL_ORD_ID))
                .field(tag::ORD_STATUS, order.as_ref().map_or(OrdStatus::Rejected, OrdStatus::of))
                .field(tag::TRANSACT_TIME, context.now)
                .field(tag::CXL_REJ_RESPONSE_TO, response_to);
            match why.scripted_code() {
                Some(code) => writer.field(tag::CXL_REJ_REASON, code),
                None => writer.field(tag::CXL_REJ_REASON, cxl_rej_reason(why.fault)),
            };
            writer.field(tag::TEXT, why);
        });
    }

    /// Tables 44 and 49 give the OrderID of an order that has left the book.
    fn closed_order(&mut self, market: &Market, session: SessionId, request: &Message) -> Option<OrderId> {
        let order = match request.get(tag::ORDER_ID) {
            Some(id) => market.order(OrderId(u64::from_fix(id)?)),
            None => {
                let book = self.securities.find(market, request).ok()?;
                self.orders.known(market, session, book, request.get(tag::ORIG_CL_ORD_ID)?)
            }
        };
        order.map(|order| order.id)
    }
}

/// What has no value of its own in the dictionary is Exchange Option, and the Text tells (section 4.7).
pub fn ord_rej_reason(fault: Fault) -> &'static [u8] {
    match fault {
        Fault::Allocation => INCORRECT_ALLOCATED_QUANTITY,
        Fault::Engine(Cause::Market(Reason::CounterOrderPrice)) => STALE_ORDER,
        Fault::Engine(cause) => match cause.ord_rej_reason() {
            OrdRejReason::PriceExceedsBand | OrdRejReason::Other => OrdRejReason::ExchangeOption.as_bytes(),
            reason => reason.as_bytes(),
        },
        _ => OrdRejReason::ExchangeOption.as_bytes(),
    }
}

fn cxl_rej_reason(fault: Fault) -> &'static [u8] {
    match fault {
        Fault::Stale => MOD_TIME_DOES_NOT_MATCH,
        Fault::Engine(cause) => match cause.cxl_rej_reason() {
            CxlRejReason::PriceExceedsBand | CxlRejReason::Other => CxlRejReason::ExchangeOption.as_bytes(),
            reason => reason.as_bytes(),
        },
        _ => CxlRejReason::ExchangeOption.as_bytes(),
    }
}
