//! The answer that each kind of request gets when it is refused.

use xchg_fix::{Fields, Message, Writer, msg_type, tag};
use xchg_session::{BusinessRejectReason, SessionId};
use xchg_units::Decimal;

use super::codes::{ExecType, NONE, OrdStatus, RejectReason, fitting};
use super::{Xstream, block_trades};
use crate::Context;
use crate::blocks::codes::CxlRejResponseTo;
use crate::blocks::refusal::{Cause, Refusal};

/// What a rejection repeats of the order, or of one side of a cross, and of the rest of the request.
const FROM_ORDER: [u32; 4] = [tag::CL_ORD_ID, tag::ACCOUNT, tag::SIDE, tag::ORDER_QTY];
const FROM_REQUEST: [u32; 5] =
    [tag::SYMBOL, tag::SECURITY_SUB_TYPE, tag::TIME_IN_FORCE, tag::EXPIRE_DATE, tag::DISPLAY_QTY];

impl Xstream {
    pub(super) fn refuse(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &Refusal,
    ) {
        match request.msg_type() {
            msg_type::NEW_ORDER_SINGLE => self.reject_order(context, session, request, request, why),
            // One for each side, and a third side is no reason for a third.
            msg_type::NEW_ORDER_CROSS if request.group(tag::NO_SIDES).next().is_some() => {
                for side in request.group(tag::NO_SIDES).take(2) {
                    self.reject_order(context, session, request, &side, why);
                }
            }
            msg_type::ORDER_CANCEL_REQUEST => {
                self.reject_change(context, session, request, CxlRejResponseTo::Cancel, why)
            }
            msg_type::ORDER_CANCEL_REPLACE_REQUEST => {
                self.reject_change(context, session, request, CxlRejResponseTo::Replace, why);
            }
            msg_type::TRADE_CAPTURE_REPORT => block_trades::acknowledge(context, session, request, Err(why)),
            _ => context.business_reject(session, request, BusinessRejectReason::Other, fitting(&why.text)),
        }
    }

    fn reject_order<'a>(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        order: &impl Fields<'a>,
        why: &Refusal,
    ) {
        let (exec_id, now) = (self.exec_ids.take(), context.now);
        context.outbox.send(session, msg_type::EXECUTION_REPORT, |writer| {
            repeat(writer, order, &FROM_ORDER);
            repeat(writer, request, &FROM_REQUEST);
            writer
                .optional(tag::CROSS_ID, cross_id(request))
                .field(tag::EXEC_ID, exec_id)
                .field(tag::ORDER_ID, NONE)
                .field(tag::EXEC_TYPE, ExecType::Rejected)
                .field(tag::ORD_STATUS, OrdStatus::Rejected)
                .field(tag::CUM_QTY, Decimal::ZERO)
                .field(tag::LEAVES_QTY, Decimal::ZERO)
                .field(tag::TRANSACT_TIME, now);
            match why.cause {
                Cause::Scripted(Some(code)) => writer.field(tag::ORD_REJ_REASON, code),
                Cause::DuplicateClOrdId => writer.field(tag::ORD_REJ_REASON, RejectReason::DuplicateOrder),
                _ => writer.field(tag::ORD_REJ_REASON, RejectReason::Other),
            };
            writer.field(tag::TEXT, fitting(&why.text));
        });
    }

    fn reject_change(
        &self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        response_to: CxlRejResponseTo,
        why: &Refusal,
    ) {
        let (target, now) = (self.target(context, session, request), context.now);
        context.outbox.send(session, msg_type::ORDER_CANCEL_REJECT, |writer| {
            writer.optional(tag::CL_ORD_ID, request.get(tag::CL_ORD_ID));
            match &target {
                Ok((order, record)) => writer
                    .field(tag::ORDER_ID, record.details.order_id(order.id))
                    .field(tag::ORD_STATUS, record.details.status(order))
                    .field(tag::ORIG_CL_ORD_ID, self.orders.cl_ord_id(record)),
                Err(_) => writer
                    .field(tag::ORDER_ID, NONE)
                    .field(tag::ORD_STATUS, OrdStatus::Rejected)
                    .field(tag::ORIG_CL_ORD_ID, request.get(tag::ORIG_CL_ORD_ID).unwrap_or(NONE)),
            };
            match why.cause {
                Cause::Scripted(Some(code)) => writer.field(tag::CXL_REJ_REASON, code),
                _ => writer.field(tag::CXL_REJ_REASON, RejectReason::Other),
            };
            writer
                .field(tag::TRANSACT_TIME, now)
                .field(tag::CXL_REJ_RESPONSE_TO, response_to)
                .field(tag::TEXT, fitting(&why.text));
        });
    }
}

/// A New Order Single has no CrossID, whatever unknown fields it is allowed to carry.
pub fn cross_id<'a>(request: &Message<'a>) -> Option<&'a [u8]> {
    request.get(tag::CROSS_ID).filter(|_| request.msg_type() == msg_type::NEW_ORDER_CROSS)
}

pub fn repeat<'a>(writer: &mut Writer, fields: &impl Fields<'a>, tags: &[u32]) {
    for &tag in tags {
        writer.optional(tag, fields.get(tag));
    }
}
