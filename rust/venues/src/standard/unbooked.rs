//! Execution reports about an order that the market does not have: rejected, still pending, or unknown.

use xchg_fix::{Fields, Message, Version, msg_type, tag};
use xchg_session::SessionId;
use xchg_units::Decimal;

use super::echoed::Echoed;
use super::order_entry::{OrderEntry, copy_echoed};
use super::order_events::STATUS_EXEC_ID;
use super::reply::Address;
use super::report::{StatusRequest, write_state};
use crate::Context;
use crate::blocks::codes::{ExecType, NO_ORDER_ID, NO_SYMBOL, OrdRejReason, OrdStatus};
use crate::blocks::fitted::Fitted;
use crate::blocks::refusal::{Cause, Refusal};

/// The Side of a report that is about no order.
const UNDISCLOSED: &[u8] = b"7";

/// A report that takes all that it says of the order from the request.
struct Unbooked<'a> {
    exec_id: u64,
    exec_type: ExecType,
    status: OrdStatus,
    text: Option<&'a str>,
}

/// How many rejected orders are remembered in a day, and the longest ClOrdID that is.
const REMEMBERED_MAX: usize = 100_000;
const REMEMBERED_BYTES_MAX: usize = 256;

impl OrderEntry {
    pub fn reject_order(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &Refusal,
    ) {
        if let Some(cl_ord_id) = request.get(tag::CL_ORD_ID).filter(|id| id.len() <= REMEMBERED_BYTES_MAX)
            && self.rejected.len() < REMEMBERED_MAX
        {
            self.rejected.insert((session, cl_ord_id.into()));
        }
        let (exec_type, status) = (ExecType::Rejected, OrdStatus::Rejected);
        let report = Unbooked { exec_id: self.exec_ids.take(), exec_type, status, text: Some(&why.text) };
        report.send(context, session, request, |body| match why.cause {
            Cause::Scripted(Some(code)) => _ = body.field(tag::ORD_REJ_REASON, code),
            cause => write_reason(body, cause.ord_rej_reason()),
        });
    }

    pub fn report_pending_new(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let (exec_type, status) = (ExecType::PendingNew, OrdStatus::PendingNew);
        let report = Unbooked { exec_id: self.exec_ids.take(), exec_type, status, text: None };
        report.send(context, session, request, |_| {});
    }

    pub fn report_unknown(&self, context: &mut Context, session: SessionId, request: &Message, text: &str) {
        Unbooked::status(text).send(context, session, request, |body| {
            write_reason(body, OrdRejReason::UnknownOrder);
            StatusRequest::single(request).write(body);
        });
    }

    /// A mass status request that finds nothing still needs an answer.
    pub fn report_no_orders(&self, context: &mut Context, session: SessionId, request: &Message, text: &str) {
        let answer = StatusRequest {
            id: None,
            mass_id: request.get(tag::MASS_STATUS_REQ_ID),
            series: Some((0, true)),
        };
        Unbooked::status(text).send(context, session, request, |body| answer.write(body));
    }
}

fn write_reason(body: &mut Fitted, reason: OrdRejReason) {
    body.code(tag::ORD_REJ_REASON, [reason, OrdRejReason::Other, OrdRejReason::ExchangeOption]);
}

impl<'a> Unbooked<'a> {
    fn status(text: &'a str) -> Self {
        Self {
            exec_id: STATUS_EXEC_ID,
            exec_type: ExecType::OrderStatus,
            status: OrdStatus::Rejected,
            text: Some(text),
        }
    }

    fn send(
        &self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        more: impl FnOnce(&mut Fitted),
    ) {
        let address = Address::answering(context, session, request);
        let (version, mut fields) = (address.version, Vec::new());
        copy_echoed(context.sessions, session, request, &mut fields);
        // Before FIX 4.2, the quantities are required whether they mean anything or not.
        let zero = (version < Version::Fix42).then_some(b"0".as_slice());
        let quantity = request.get(tag::ORDER_QTY);
        let leaves = quantity.filter(|_| self.status == OrdStatus::PendingNew).unwrap_or(b"0");
        address.send(context.outbox, msg_type::EXECUTION_REPORT, |body| {
            body.field(tag::ORDER_ID, NO_ORDER_ID)
                .optional(tag::CL_ORD_ID, request.get(tag::CL_ORD_ID))
                .field(tag::EXEC_ID, self.exec_id);
            write_state(body.writer, version, self.exec_type, self.status, None);
            more(body);
            body.field(tag::SYMBOL, request.get(tag::SYMBOL).unwrap_or(NO_SYMBOL))
                .field(tag::SIDE, request.get(tag::SIDE).unwrap_or(UNDISCLOSED))
                .optional(tag::ORDER_QTY, quantity.or(zero))
                .optional(tag::PRICE, request.get(tag::PRICE));
            Echoed { fields: &fields, version }.write(
                body.writer,
                &context.sessions[session],
                self.text.is_some(),
            );
            body.optional(tag::LAST_QTY, zero)
                .optional(tag::LAST_PX, zero)
                .field(tag::LEAVES_QTY, leaves)
                .field(tag::CUM_QTY, Decimal::ZERO)
                .field(tag::AVG_PX, Decimal::ZERO)
                .time(tag::TRANSACT_TIME, context.now)
                .optional(tag::TEXT, self.text);
        });
    }
}
