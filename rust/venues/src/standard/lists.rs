//! Lists of orders: entered whole or not at all, cancelled together, and perhaps contingent on each other.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Version, msg_type, quoted, tag, values};
use xchg_market::{CancelReason, Contingency, LIST_ORDERS_MAX, Market, NewOrder, OrderState, Reason};
use xchg_session::{BusinessRejectReason, SessionId};
use xchg_units::{Decimal, Set, Text};

use super::order_entry::{OrderEntry, cl_ord_id};
use super::reply::{self, Address};
use crate::Context;
use crate::blocks::codes::{OrdRejReason, OrdStatus};
use crate::blocks::excerpt::Excerpt;
use crate::blocks::lists::{List, check_distinct};
use crate::blocks::refusal::{Cause, Refusal};
use crate::blocks::{instrument, terms};

values! {
    enum ContingencyType { OneCancelsTheOther = b"1", UpdatesByQuantity = b"3", UpdatesInProportion = b"4" }
    enum BidType { NoBidding = b"3" }
    enum ListExecInstType { Immediate = b"1" }
    enum StatusType { Ack = b"1", Response = b"2", ExecStarted = b"4", AllDone = b"5" }
    enum ListOrderStatus { Received = b"2", Executing = b"3", AllDone = b"6", Reject = b"7" }
    enum ListRejectReason { Duplicate = b"6", Unsupported = b"11", Other = b"99" }
}

const CONTINGENCIES: [(ContingencyType, Contingency); 3] = [
    (ContingencyType::OneCancelsTheOther, Contingency::Cancel),
    (ContingencyType::UpdatesByQuantity, Contingency::ReduceByQuantity),
    (ContingencyType::UpdatesInProportion, Contingency::ReduceInProportion),
];

/// A list whose orders come in several messages. A session has one at a time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Draft {
    id: Text,
    orders: Vec<Excerpt>,
}

/// Why a list is refused, and the place of the order at fault if one is.
type Fault = (Refusal, Option<usize>);

struct ListStatus<'a> {
    id: &'a [u8],
    kind: StatusType,
    status: ListOrderStatus,
    contingency: Option<Contingency>,
    fault: Option<&'a Fault>,
    rows: Vec<Row<'a>>,
}

struct Row<'a> {
    cl_ord_id: &'a [u8],
    status: OrdStatus,
    filled: Decimal,
    leaves: Decimal,
    cancelled: Decimal,
    average_price: Decimal,
}

impl OrderEntry {
    pub fn enter_list(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let id = request.get(tag::LIST_ID).unwrap_or_default();
        let earlier = self.drafts.swap_remove(&session).filter(|draft| draft.id.as_bytes() == id);
        let mut excerpts = earlier.map(|draft| draft.orders).unwrap_or_default();
        excerpts.extend(orders_of(request));
        let orders = match excerpts.iter().map(Excerpt::message).collect::<Result<Vec<_>, _>>() {
            Ok(orders) => orders,
            Err(why) => {
                return reply::business_reject(
                    context,
                    session,
                    request,
                    BusinessRejectReason::Other,
                    &why.text,
                );
            }
        };
        let outcome =
            self.check_list(session, request, orders.len()).map_err(|why| (why, None)).and_then(|whole| {
                whole
                    .map(|contingency| self.submit_list(context, session, id, &orders, contingency))
                    .transpose()
            });
        let (kind, status, of_orders) = match outcome {
            Ok(Some(_)) => (StatusType::ExecStarted, ListOrderStatus::Executing, OrdStatus::New),
            Ok(None) => (StatusType::Ack, ListOrderStatus::Received, OrdStatus::PendingNew),
            Err(_) => (StatusType::Ack, ListOrderStatus::Reject, OrdStatus::Rejected),
        };
        let rows = orders.iter().map(|order| Row::unbooked(order, of_orders)).collect();
        let contingency = contingency(request).ok().flatten();
        let report = ListStatus { id, kind, status, contingency, fault: outcome.as_ref().err(), rows };
        match &outcome {
            // Until FIX 4.2, a ListStatus has no way to refuse.
            Err((why, _)) if context.version(session) < Version::Fix42 => {
                orders.iter().for_each(|order| self.reject_order(context, session, order, why));
            }
            _ => report.send(context, &Address::answering(context, session, request)),
        }
        if matches!(outcome, Ok(None)) {
            drop(orders);
            self.drafts.insert(session, Draft { id: Text::new(id), orders: excerpts });
        }
    }

    pub fn cancel_list(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let Some(list) = self.named_list(context, session, request) else { return };
        // If any is cancelled, the list is reported as done once they all have been.
        if context.market.cancel_each(context.now, &list.orders, CancelReason::Requested, context.events) == 0
        {
            self.tell_list_status(context, session, request);
        }
    }

    pub fn tell_list_status(&self, context: &mut Context, session: SessionId, request: &Message) {
        if let Some(list) = self.named_list(context, session, request) {
            let address = Address::answering(context, session, request);
            self.status_of(context.market, list, StatusType::Response).send(context, &address);
        }
    }

    /// Reports each list whose last order has just closed.
    pub fn report_finished_lists(&mut self, context: &mut Context) {
        for first in std::mem::take(&mut self.closing_lists) {
            let Some(list) = self.lists.of(first).filter(|list| !list.is_open(context.market)) else {
                continue;
            };
            let status = self.status_of(context.market, list, StatusType::AllDone);
            // After the end of the day the market has no orders left to tell of.
            let Some(order) = context.market.order(first).and_then(|order| self.orders.get(&order)) else {
                continue;
            };
            let address = Address::of(context, list.session);
            status.send_by(context, &address, self.echoes.get(order.details.route));
        }
    }

    /// `None` while more orders are to come.
    fn check_list(
        &self,
        session: SessionId,
        request: &Message,
        count: usize,
    ) -> Result<Option<Option<Contingency>>, Refusal> {
        self.lists.check_unused(session, request.get(tag::LIST_ID).unwrap_or_default())?;
        terms::supported::<BidType>(request, tag::BID_TYPE, "3 (no bidding process)")?;
        terms::supported::<ListExecInstType>(request, tag::LIST_EXEC_INST_TYPE, "1 (immediate)")?;
        let total = request.optional::<u64>(tag::TOT_NO_ORDERS)?.unwrap_or_default();
        if total.max(count as u64) > LIST_ORDERS_MAX as u64 {
            return Err(Refusal::because(Reason::Limit, format!("A list may have {LIST_ORDERS_MAX} orders")));
        }
        if count as u64 > total {
            return Err(Refusal::because(
                Reason::Terms,
                format!("TotNoOrders (68) is {total}, but {count} have come"),
            ));
        }
        Ok(Some(contingency(request)?).filter(|_| count as u64 == total))
    }

    fn submit_list(
        &mut self,
        context: &mut Context,
        session: SessionId,
        id: &[u8],
        requests: &[Message],
        contingency: Option<Contingency>,
    ) -> Result<(), Fault> {
        let (mut names, mut orders, mut notes) = (Set::default(), Vec::new(), Vec::new());
        for (index, request) in requests.iter().enumerate() {
            let mut read = || {
                check_distinct(&mut names, cl_ord_id(request))?;
                let (order, note) = self.read_order(
                    context,
                    session,
                    request,
                    |it| instrument::find_or_list(it, request),
                    Ok,
                )?;
                context.market.check_in_list(context.now, &order, contingency)?;
                Ok((order, note))
            };
            let (order, note) = read().map_err(|why| (why, Some(index)))?;
            orders.push(NewOrder { token: self.orders.token_after(index), ..order });
            notes.push(note);
        }
        let orders = context.market.submit_list(context.now, orders, contingency, context.events);
        let orders = orders.map_err(|why| (why.into(), None))?;
        for ((request, note), &order) in requests.iter().zip(notes).zip(&orders) {
            self.remember(context, session, request, order, note);
        }
        self.lists.insert(List { session, id: Text::new(id), contingency, orders });
        Ok(())
    }

    fn named_list(&self, context: &mut Context, session: SessionId, request: &Message) -> Option<&List> {
        let id = request.get(tag::LIST_ID).unwrap_or_default();
        self.lists.named(session, id).or_else(|| {
            let text = format!("This session has no ListID {}", quoted(id));
            reply::business_reject(context, session, request, BusinessRejectReason::UnknownId, &text);
            None
        })
    }

    fn status_of<'a>(&'a self, market: &Market, list: &'a List, kind: StatusType) -> ListStatus<'a> {
        let row = |order: OrderState| {
            Some(Row {
                cl_ord_id: self.orders.cl_ord_id(self.orders.get(&order)?),
                status: OrdStatus::of(&order),
                filled: order.filled,
                leaves: order.leaves,
                cancelled: order.terms.quantity - order.filled - order.leaves,
                average_price: order.average_price,
            })
        };
        let rows = list.orders.iter().filter_map(|&id| row(market.order(id)?)).collect();
        let status = if list.is_open(market) { ListOrderStatus::Executing } else { ListOrderStatus::AllDone };
        ListStatus { id: &list.id, kind, status, contingency: list.contingency, fault: None, rows }
    }
}

fn contingency(request: &Message) -> Result<Option<Contingency>, Refusal> {
    let accepted = "1 (one cancels the other), or 3 or 4 (one updates the other)";
    let asked = terms::supported::<ContingencyType>(request, tag::CONTINGENCY_TYPE, accepted)?;
    Ok(CONTINGENCIES.iter().find(|(code, _)| Some(*code) == asked).map(|&(_, contingency)| contingency))
}

/// Each order as a NewOrderSingle. Before FIX 4.2, a message has one and no group.
fn orders_of(request: &Message) -> Vec<Excerpt> {
    let start = || Excerpt::of(request, msg_type::NEW_ORDER_SINGLE);
    match request.has(tag::NO_ORDERS) {
        true => request
            .group(tag::NO_ORDERS)
            .take(LIST_ORDERS_MAX + 1)
            .map(|it| start().with(it.iter()))
            .collect(),
        false => vec![start().with(request.iter())],
    }
}

impl<'a> Row<'a> {
    fn unbooked(order: &Message<'a>, status: OrdStatus) -> Self {
        let quantity = terms::quantity(order, tag::ORDER_QTY).ok().flatten();
        let leaves = quantity.filter(|_| status != OrdStatus::Rejected).unwrap_or_default();
        let none = Decimal::ZERO;
        Self {
            cl_ord_id: cl_ord_id(order),
            status,
            filled: none,
            leaves,
            cancelled: none,
            average_price: none,
        }
    }
}

impl ListStatus<'_> {
    fn send(&self, context: &mut Context, address: &Address) {
        self.send_by(context, address, &[]);
    }

    fn send_by(&self, context: &mut Context, address: &Address, route: &[u8]) {
        let contingency =
            CONTINGENCIES.iter().find(|(_, it)| Some(*it) == self.contingency).map(|(code, _)| code);
        let reason = self.fault.map(|(why, _)| match why.cause {
            Cause::DuplicateClOrdId => ListRejectReason::Duplicate,
            Cause::Market(Reason::Terms) => ListRejectReason::Unsupported,
            _ => ListRejectReason::Other,
        });
        address.send(context.outbox, msg_type::LIST_STATUS, |body| {
            body.writer.raw(route);
            body.field(tag::LIST_ID, self.id)
                .field(tag::LIST_STATUS_TYPE, self.kind)
                .field(tag::NO_RPTS, 1)
                .field(tag::LIST_ORDER_STATUS, self.status)
                .optional(tag::CONTINGENCY_TYPE, contingency)
                .optional(tag::LIST_REJECT_REASON, reason)
                .field(tag::RPT_SEQ, 1)
                .optional(tag::LIST_STATUS_TEXT, self.fault.map(|(why, _)| &why.text))
                .time(tag::TRANSACT_TIME, context.now)
                .field(tag::TOT_NO_ORDERS, self.rows.len())
                .field(tag::NO_ORDERS, self.rows.len());
            for (index, row) in self.rows.iter().enumerate() {
                body.field(tag::CL_ORD_ID, row.cl_ord_id)
                    .field(tag::CUM_QTY, row.filled)
                    .field(tag::ORD_STATUS, row.status)
                    .field(tag::LEAVES_QTY, row.leaves)
                    .field(tag::CXL_QTY, row.cancelled)
                    .field(tag::AVG_PX, row.average_price);
                if let Some((why, _)) = self.fault.filter(|(_, place)| *place == Some(index)) {
                    let reasons =
                        [why.cause.ord_rej_reason(), OrdRejReason::Other, OrdRejReason::ExchangeOption];
                    body.code(tag::ORD_REJ_REASON, reasons).field(tag::TEXT, &why.text);
                }
            }
        });
    }
}
