//! Pending Cancel and Pending Replace: the state of an order while a script holds a request to change it.

use serde::{Deserialize, Serialize};
use xchg_fix::{Message, msg_type, quoted, tag};
use xchg_market::{Market, OrderState};
use xchg_session::SessionId;
use xchg_units::Text;

use super::order_entry::{OrderEntry, cl_ord_id};
use super::report::{Execution, Report};
use crate::Context;
use crate::blocks::codes::OrdStatus;
use crate::blocks::refusal::{Cause, Refusal};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pending {
    cl_ord_id: Text,
    is_replace: bool,
}

impl OrderEntry {
    pub fn report_pending(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let (execution, is_replace) = match request.msg_type() {
            msg_type::NEW_ORDER_SINGLE | msg_type::NEW_ORDER_MULTILEG => {
                return self.report_pending_new(context, session, request);
            }
            msg_type::ORDER_CANCEL_REQUEST => (Execution::PendingCancel, false),
            msg_type::ORDER_CANCEL_REPLACE_REQUEST | msg_type::MULTILEG_ORDER_CANCEL_REPLACE => {
                (Execution::PendingReplace, true)
            }
            _ => return,
        };
        // A request that is bound to be rejected is never pending.
        let Ok(order) = self.order_to_change(context.market, session, request) else { return };
        self.pending.insert(order.id, Pending { cl_ord_id: cl_ord_id(request).into(), is_replace });
        let exec_id = self.exec_ids.take();
        let Some(report) = self.report(context, &order, execution, exec_id) else { return };
        let (cl_ord_id, orig_cl_ord_id) = (cl_ord_id(request), Some(report.cl_ord_id));
        Report { cl_ord_id, orig_cl_ord_id, ..report }.send(context);
    }

    /// Ends the pending state, if this is the request that began it.
    pub fn end_pending(&mut self, market: &Market, session: SessionId, request: &Message) {
        if !self.pending.is_empty()
            && let Ok(order) = self.orders.named(market, session, request, tag::ORIG_CL_ORD_ID)
            && self.pending.get(&order.id).is_some_and(|it| it.cl_ord_id.as_bytes() == cl_ord_id(request))
        {
            self.pending.remove(&order.id);
        }
    }

    pub fn check_not_pending(&self, order: &OrderState) -> Result<(), Refusal> {
        let Some(pending) = self.pending.get(&order.id) else { return Ok(()) };
        let text =
            format!("The order has a request pending: wait for the answer to {}", quoted(&pending.cl_ord_id));
        Err(Refusal::new(Cause::AlreadyPending, text))
    }

    /// Of the statuses that an order has at once, FIX reports a pending one before any other.
    pub fn pending_status(&self, order: &OrderState) -> Option<OrdStatus> {
        let pending = self.pending.get(&order.id)?;
        Some(if pending.is_replace { OrdStatus::PendingReplace } else { OrdStatus::PendingCancel })
    }
}
