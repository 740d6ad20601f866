//! Execution reports (table 28), and who gets them.

use xchg_fix::{Writer, values};
use xchg_market::{
    CancelReason, Change, Liquidity, Market, OrderId, OrderState, Restatement, Status, TradeKind,
};
use xchg_units::{Decimal, Timestamp};

use super::round::Traded;
use super::{Details, PublicId, Report, terms};
use crate::blocks::codes::{ExecType, OrdStatus, OrderSide};
use crate::blocks::orders::Record;
use crate::genium::Genium;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::securities::INSTRUMENT;
use crate::genium::states::{DAY_SESSION, SubSession};
use crate::{Context, CopiedReports, is_quote};

values! {
    enum RestatementReason { Repricing = b"3", CancelOnHalt = b"6", CancelOnSystemFailure = b"7", Other = b"99" }
}

/// The ExecID of every status report.
const STATUS_EXEC_ID: u64 = 0;

/// How one session's copy of a report differs from another's.
#[derive(Clone, Copy, Default)]
struct Address<'a> {
    route: &'a [u8],
    cl_ord_id: Option<&'a [u8]>,
    orig_cl_ord_id: Option<&'a [u8]>,
    is_copy: bool,
}

impl Genium {
    /// Sends a report to the session that asked, the order's own session, and the drop copies of the latter.
    pub(in crate::genium) fn send_report(&self, context: &mut Context, report: &Report) {
        let Some(record) = self.orders.records.get(&report.order) else {
            return self.report_quote_fill(context, report);
        };
        let Context { now, market, sessions, outbox, .. } = context;
        let mut send = |session, address| {
            outbox.send(session, msg_type::EXECUTION_REPORT, |writer| {
                self.write_order(writer, market, &report.order, record, address);
                self.write_event(writer, market, report, *now);
            });
        };
        let copy = Address { is_copy: true, ..Address::default() };
        let request = self.round.request.as_ref().filter(|request| request.order == report.order.id);
        match request {
            Some(request) => {
                send(
                    request.session,
                    Address {
                        route: request.route.as_ref().map_or(&[], |route| route.bytes()),
                        cl_ord_id: Some(&request.cl_ord_id),
                        orig_cl_ord_id: request.orig_cl_ord_id.as_deref(),
                        is_copy: false,
                    },
                );
                if request.session != record.session {
                    send(record.session, Address { route: self.address_of(record).route, ..copy });
                }
            }
            // What market operations do on an owner's behalf carries no ClOrdID (section 5.2.2.1.1).
            None if report.change == Change::Cancelled(CancelReason::Operator) => {
                send(record.session, Address { cl_ord_id: None, ..self.address_of(record) });
            }
            None => send(record.session, self.address_of(record)),
        }
        if self.drop_copies.is_empty() {
            return;
        }
        for (session, wanted) in self.drop_copies.recipients(sessions, record.session) {
            let is_wanted = wanted == CopiedReports::Orders
                || (wanted == CopiedReports::Fills && report.traded.is_some());
            if is_wanted && request.is_none_or(|request| request.session != session) {
                send(session, copy);
            }
        }
    }

    /// Answers an order that was sent again with PossResend (table 55).
    pub(super) fn report_status(&self, context: &mut Context, order: OrderId) {
        let Some(order) = context.market.order(order) else { return };
        let Some(record) = self.orders.records.get(&order) else { return };
        context.outbox.send(record.session, msg_type::EXECUTION_REPORT, |writer| {
            self.write_order(writer, context.market, &order, record, self.address_of(record));
            writer.field(tag::EXEC_ID, STATUS_EXEC_ID).field(tag::EXEC_TYPE, ExecType::OrderStatus);
            write_time(writer, SubSession::now(context.market, order.instrument), record.details.reported_at);
        });
    }

    fn address_of<'a>(&'a self, record: &'a Record<Details>) -> Address<'a> {
        let route = self.echoes.get(record.details.ownership.route);
        Address { route, cl_ord_id: Some(self.orders.cl_ord_id(record)), ..Address::default() }
    }

    /// What any report says of an order.
    fn write_order(
        &self,
        writer: &mut Writer,
        market: &Market,
        order: &OrderState,
        record: &Record<Details>,
        address: Address,
    ) {
        let ownership = &record.details.ownership;
        writer
            .raw(address.route)
            .field(tag::ORDER_ID, order.id.0)
            .field(tag::SECONDARY_ORDER_ID, PublicId(order.rank))
            .optional(tag::CL_ORD_ID, address.cl_ord_id)
            .optional(tag::ORIG_CL_ORD_ID, address.orig_cl_ord_id)
            .optional(tag::LIST_ID, self.lists.of(order.id).map(|list| &list.id));
        ownership.write_parties(writer, &self.echoes, None);
        let status = OrdStatus::of(order);
        writer.raw(self.echoes.get(ownership.allocations)).field(tag::ORD_STATUS, status);
        writer.optional(
            tag::WORKING_INDICATOR,
            (status == OrdStatus::New).then_some(order.status == Status::Working),
        );
        self.securities.write(writer, market, order.instrument, INSTRUMENT);
        let is_strategy = market.is_strategy(order.instrument);
        writer.field(tag::SIDE, if is_strategy { OrderSide::AsDefined } else { order.side.into() });
        self.write_order_legs(writer, market, order);
        terms::write(writer, order, &record.details);
        writer
            .raw(self.echoes.get(ownership.capacity))
            .raw(self.echoes.get(ownership.named))
            .field(tag::LEAVES_QTY, order.leaves)
            .field(tag::CUM_QTY, order.filled)
            .optional(tag::COPY_MSG_INDICATOR, address.is_copy.then_some(true));
    }

    /// What has just happened to it.
    pub(in crate::genium) fn write_event(
        &self,
        writer: &mut Writer,
        market: &Market,
        report: &Report,
        now: Timestamp,
    ) {
        writer.field(tag::EXEC_ID, report.exec_id);
        let sub_session = match &report.traded {
            Some(traded) => {
                self.write_fill(writer, traded, &report.order);
                SubSession::of_trade(market, report.order.instrument, traded.last.kind)
            }
            None => {
                let (exec_type, reason) = describe(&report.change);
                writer.field(tag::EXEC_TYPE, exec_type).optional(tag::EXEC_RESTATEMENT_REASON, reason);
                writer.field(tag::LAST_QTY, Decimal::ZERO);
                writer
                    .optional(tag::TEXT, self.round.restatement.filter(|_| exec_type == ExecType::Restated));
                SubSession::now(market, report.order.instrument)
            }
        };
        write_time(writer, sub_session, now);
    }

    fn write_fill(&self, writer: &mut Writer, traded: &Traded, order: &OrderState) {
        let fill = &traded.last;
        writer.field(tag::EXEC_TYPE, ExecType::Trade).field(tag::TRD_MATCH_ID, fill.round.0);
        self.write_match_type(writer, fill.kind, self.category_of(Some(order.id), is_quote(order)));
        let is_aggressor = matches!(fill.kind, TradeKind::Continuous { .. } | TradeKind::AgainstLegs)
            .then_some(fill.liquidity == Liquidity::Removed);
        writer.optional(tag::AGGRESSOR_INDICATOR, is_aggressor);
        writer.field(tag::LAST_QTY, traded.quantity).field(tag::LAST_PX, traded.price());
    }
}

fn describe(change: &Change) -> (ExecType, Option<RestatementReason>) {
    match change {
        Change::Accepted => (ExecType::New, None),
        Change::Amended { .. } => (ExecType::Replaced, None),
        Change::Cancelled(CancelReason::Halt) => (ExecType::Canceled, Some(RestatementReason::CancelOnHalt)),
        Change::Cancelled(CancelReason::Disconnected) => {
            (ExecType::Canceled, Some(RestatementReason::CancelOnSystemFailure))
        }
        // Table 57 gives an expiry this ExecType, and leaves Expired to OrdStatus.
        Change::Cancelled(_) | Change::Expired => (ExecType::Canceled, None),
        Change::Restated(Restatement::Repriced) => (ExecType::Restated, Some(RestatementReason::Repricing)),
        _ => (ExecType::Restated, Some(RestatementReason::Other)),
    }
}

fn write_time(writer: &mut Writer, sub_session: SubSession, now: Timestamp) {
    writer.field(tag::TRADING_SESSION_ID, DAY_SESSION).field(tag::TRADING_SESSION_SUB_ID, sub_session);
    writer.field(tag::TRANSACT_TIME, now);
}
