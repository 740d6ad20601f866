//! The OrderCancelReject, which refuses a cancel or a replace and says how the order stands.

use xchg_fix::{Fields, Message, msg_type, tag};
use xchg_session::SessionId;

use super::order_entry::OrderEntry;
use super::reply::Address;
use crate::Context;
use crate::blocks::codes::{CxlRejReason, CxlRejResponseTo, NO_ORDER_ID, OrdStatus};
use crate::blocks::refusal::{Cause, Refusal};

impl OrderEntry {
    pub fn reject_change(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &Refusal,
    ) {
        self.end_pending(context.market, session, request);
        let order = self.orders.named(context.market, session, request, tag::ORIG_CL_ORD_ID).ok();
        let record = order.as_ref().and_then(|order| self.orders.get(order));
        let latest_id = record.map_or(NO_ORDER_ID.as_bytes(), |record| self.orders.cl_ord_id(record));
        let pending = order.as_ref().filter(|it| it.status.is_open()).and_then(|it| self.pending_status(it));
        let status = pending.or(order.as_ref().map(OrdStatus::of)).unwrap_or(OrdStatus::Rejected);
        let status = status.in_version(context.version(session));
        let response_to = match request.msg_type() {
            msg_type::ORDER_CANCEL_REQUEST => CxlRejResponseTo::Cancel,
            _ => CxlRejResponseTo::Replace,
        };
        Address::answering(context, session, request).send(
            context.outbox,
            msg_type::ORDER_CANCEL_REJECT,
            |body| {
                match &order {
                    Some(order) => body.field(tag::ORDER_ID, order.id.0),
                    None => body.field(tag::ORDER_ID, NO_ORDER_ID),
                };
                body.field(tag::CL_ORD_ID, request.get(tag::CL_ORD_ID).unwrap_or(NO_ORDER_ID.as_bytes()))
                    .field(tag::ORIG_CL_ORD_ID, request.get(tag::ORIG_CL_ORD_ID).unwrap_or(latest_id))
                    .field(tag::ORD_STATUS, status)
                    .optional(tag::ACCOUNT, request.get(tag::ACCOUNT))
                    .time(tag::TRANSACT_TIME, context.now)
                    .field(tag::CXL_REJ_RESPONSE_TO, response_to);
                let reasons = [why.cause.cxl_rej_reason(), CxlRejReason::Other, CxlRejReason::ExchangeOption];
                match why.cause {
                    Cause::Scripted(Some(code)) => body.field(tag::CXL_REJ_REASON, code),
                    _ => body.code(tag::CXL_REJ_REASON, reasons),
                };
                body.field(tag::TEXT, &why.text);
            },
        );
    }
}
