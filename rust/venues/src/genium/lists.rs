//! Contingent orders (chapter 7): lists in which one order updates the others in proportion.

use xchg_fix::{Entry, Fields, Message, quoted, values};
use xchg_market::{CancelReason, Contingency, LIST_ORDERS_MAX, NewOrder, Reason};
use xchg_session::SessionId;
use xchg_units::{Set, Text};

use super::Genium;
use super::dictionary::{msg_type, tag};
use super::orders::terms::OrdType;
use super::orders::{self, ord_rej_reason};
use super::ownership::write_route;
use super::parties::{NESTED_PARTIES, PARTIES, ROOT_PARTIES};
use super::rejection::{Fault, Rejection};
use crate::Context;
use crate::blocks::codes::NO_SYMBOL;
use crate::blocks::excerpt::Excerpt;
use crate::blocks::lists::{List, check_distinct};
use crate::blocks::refusal::Cause;

values! {
    enum ContingencyType { UpdatesInProportion = b"4" }
    enum ListStatusType { Response = b"2" }
    enum ListOrderStatus { Executing = b"3", Reject = b"7" }
    enum ListRejectReason { TooLate = b"4", Unknown = b"5", Duplicate = b"6", Unsupported = b"11", Other = b"99" }
}

const CONTINGENCY: Option<Contingency> = Some(Contingency::ReduceInProportion);

/// What an order takes from the first of its list, a row at a time, unless it has the row's first field itself
/// (section 7.2.3.3).
const COMMON: [&[u32]; 8] = [
    &[tag::ALLOC_ID],
    &[
        tag::NO_ALLOCS,
        tag::ALLOC_ACCOUNT,
        tag::ALLOC_ACCT_ID_SOURCE,
        tag::INDIVIDUAL_ALLOC_ID,
        NESTED_PARTIES.count,
        NESTED_PARTIES.id,
        NESTED_PARTIES.source,
        NESTED_PARTIES.role,
    ],
    // An order with a TimeInForce of its own has no use for the expiry that goes with another's.
    &[tag::TIME_IN_FORCE, tag::EXPIRE_DATE, tag::EXPIRE_TIME],
    &[tag::NO_TRADING_SESSIONS, tag::TRADING_SESSION_ID, tag::TRADING_SESSION_SUB_ID],
    &[tag::ORDER_CAPACITY],
    &[tag::ORDER_RESTRICTIONS],
    &[tag::EXEC_INST],
    &[tag::PRE_TRADE_ANONYMITY],
];

/// A rejection, and the place of the order at fault if one is.
type Refused<'a> = (&'a Rejection, Option<usize>);

impl Genium {
    pub(super) fn new_list(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, ROOT_PARTIES)?;
        Rejection::require(request, tag::CONTINGENCY_TYPE, "in every list")?;
        let id: Text = request.required(tag::LIST_ID)?;
        self.lists.check_unused(session, &id)?;
        let excerpts = orders_of(request)?;
        let requests = excerpts.iter().map(Excerpt::message).collect::<Result<Vec<_>, _>>()?;
        let (mut names, mut orders, mut notes) = (Set::default(), Vec::new(), Vec::new());
        for (index, order) in requests.iter().enumerate() {
            match self.read_contingent(context, session, order, &mut names) {
                Ok((order, key, asked)) => {
                    orders.push(NewOrder { token: self.orders.records.token_after(index), ..order });
                    notes.push((key, asked));
                }
                Err(why) if why.is_from_gateway() => return Err(why),
                Err(why) => {
                    self.answer_list(context, session, request, Some((&why, Some(index))));
                    return Ok(());
                }
            }
        }
        let orders = context.market.submit_list(context.now, orders, CONTINGENCY, context.events)?;
        for ((request, (key, asked)), &order) in requests.iter().zip(notes).zip(&orders) {
            let details = self.details(&context.sessions[session], &actor, &asked, request);
            self.orders.records.insert(session, &key, order, details);
        }
        self.lists.insert(List { session, id, contingency: CONTINGENCY, orders });
        self.answer_list(context, session, request, None);
        Ok(())
    }

    pub(super) fn cancel_list(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        let id = request.required(tag::LIST_ID)?;
        let list = self.lists.named(session, id);
        let list = list.ok_or_else(|| {
            Rejection::because(Reason::UnknownOrder, format!("Unknown ListID {}", quoted(id)))
        })?;
        let mut open =
            list.orders.iter().filter_map(|&id| context.market.order(id)).filter(|it| it.status.is_open());
        let Some(order) = open.next() else {
            let fate = Reason::TooLate(xchg_market::Status::Cancelled);
            return Err(Rejection::because(fate, "No order of the list is active"));
        };
        if !self.may_manage(session, &actor, &order) {
            return Err(Rejection::new(
                Fault::NotAuthorised,
                format!("The list does not belong to {}", actor.firm),
            ));
        }
        context.market.cancel_each(context.now, &list.orders, CancelReason::Requested, context.events);
        self.answer_list(context, session, request, None);
        Ok(())
    }

    /// The List Status that accepts or rejects a New Order List or a List Cancel Request.
    pub(super) fn answer_list(
        &self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        refused: Option<Refused>,
    ) {
        let id = request.get(tag::LIST_ID).unwrap_or_default();
        let mut names: Vec<&[u8]> =
            request.group(tag::NO_ORDERS).filter_map(|it| it.get(tag::CL_ORD_ID)).collect();
        if names.is_empty() {
            let orders = self.lists.named(session, id).into_iter().flat_map(|list| &list.orders);
            let records = orders.filter_map(|&order| self.orders.records.get(&context.market.order(order)?));
            names.extend(records.map(|record| self.orders.cl_ord_id(record)));
        }
        // The message must list an order, and only an order's entry has room for the reason.
        names.extend(names.is_empty().then_some(NO_SYMBOL));
        context.outbox.send(session, msg_type::LIST_STATUS, |writer| {
            write_route(writer, request);
            let status = if refused.is_some() { ListOrderStatus::Reject } else { ListOrderStatus::Executing };
            writer.field(tag::LIST_ID, id).field(tag::LIST_STATUS_TYPE, ListStatusType::Response);
            writer.field(tag::NO_RPTS, 1_u32).field(tag::LIST_ORDER_STATUS, status);
            writer.field(tag::CONTINGENCY_TYPE, ContingencyType::UpdatesInProportion);
            if let Some((why, None)) = refused {
                match why.scripted_code() {
                    Some(code) => writer.field(tag::LIST_REJECT_REASON, code),
                    None => writer.field(tag::LIST_REJECT_REASON, list_reject_reason(why.fault)),
                };
            }
            writer.field(tag::RPT_SEQ, 1_u32).field(tag::TRANSACT_TIME, context.now);
            writer.field(tag::NO_ORDERS, names.len());
            for (index, name) in names.iter().enumerate() {
                writer.field(tag::CL_ORD_ID, *name);
                if let Some((why, place)) = refused.filter(|(_, place)| place.unwrap_or(0) == index) {
                    writer
                        .optional(tag::ORD_REJ_REASON, place.map(|_| ord_rej_reason(why.fault)))
                        .field(tag::TEXT, why);
                }
            }
        });
    }

    fn read_contingent(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        names: &mut Set<Text>,
    ) -> Result<(NewOrder, Text, orders::terms::Asked), Rejection> {
        let (book, cl_ord_id) =
            (self.securities.find_or_list(context, request)?, request.required(tag::CL_ORD_ID)?);
        check_distinct(names, cl_ord_id)?;
        let key = self
            .orders
            .claim(context.market, session, book, cl_ord_id)
            .map_err(|_| orders::duplicate(request))?;
        let (terms, asked) = self.read_order(context, session, book, request)?;
        let order = NewOrder::new(crate::participant_of(session), book, orders::side(request)?, terms);
        let order = NewOrder { suspended: asked.suspend, ..order };
        context
            .market
            .check_in_list(context.now, &order, CONTINGENCY)
            .map_err(|it| self.explain(context, it))?;
        Ok((order, key, asked))
    }
}

/// Each order as a New Order Single.
fn orders_of(request: &Message) -> Result<Vec<Excerpt>, Rejection> {
    let entries: Vec<_> = request.group(tag::NO_ORDERS).take(LIST_ORDERS_MAX + 1).collect();
    if !(2..=LIST_ORDERS_MAX).contains(&entries.len()) {
        return Err(Rejection::because(
            Reason::Terms,
            format!("A list must have 2 to {LIST_ORDERS_MAX} orders"),
        ));
    }
    let order = |entry: &Entry| {
        let rows = COMMON.iter().filter(|row| !entry.has(row[0]));
        let inherited = rows.flat_map(|row| entries[0].iter().filter(|field| row.contains(&field.tag)));
        Excerpt::of(request, msg_type::NEW_ORDER_SINGLE)
            .with_renamed(request.iter(), &ROOT_PARTIES.renamed(PARTIES))
            .with(entry.iter())
            .with(inherited)
            .field(tag::ORD_TYPE, if entry.has(tag::PRICE) { OrdType::Limit } else { OrdType::Market })
    };
    Ok(entries.iter().map(order).collect())
}

fn list_reject_reason(fault: Fault) -> ListRejectReason {
    match fault {
        Fault::Engine(Cause::DuplicateClOrdId) => ListRejectReason::Duplicate,
        Fault::Engine(Cause::Market(Reason::UnknownOrder)) => ListRejectReason::Unknown,
        Fault::Engine(Cause::Market(Reason::TooLate(_))) => ListRejectReason::TooLate,
        Fault::Engine(Cause::Market(Reason::Terms)) => ListRejectReason::Unsupported,
        _ => ListRejectReason::Other,
    }
}
