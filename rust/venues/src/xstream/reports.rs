//! Execution Reports about orders that the market has, with the fields that table 21 gives each.

use xchg_fix::{Fields, Message, Writer, msg_type, tag};
use xchg_market::{
    CancelReason, Change, Expiry, Fill, Liquidity, Market, OrderState, Restatement, Visibility,
};
use xchg_session::SessionId;
use xchg_units::{Decimal, Notional, Text, Timestamp};

use super::codes::{ExecType, OrdStatus, Role, TriggerPriceType, TriggerType, Validity};
use super::config::OrderIdOnAmend;
use super::order::Details;
use super::ownership::OwnershipId;
use super::{Xstream, board};
use crate::{Context, CopiedReports};

/// The contra firm of a trade with a starting book, the operator or a simulated trader.
const HOUSE: &str = "HOUSE";

struct Report<'a> {
    exec_type: ExecType,
    order: &'a OrderState,
    /// In place of the order's own.
    cl_ord_id: Option<&'a [u8]>,
    orig_cl_ord_id: Option<&'a [u8]>,
    fill: Option<&'a Fill>,
    /// In place of the order's own Text.
    reason: Option<&'static str>,
}

impl<'a> Report<'a> {
    fn new(exec_type: ExecType, order: &'a OrderState) -> Self {
        Self { exec_type, order, cl_ord_id: None, orig_cl_ord_id: None, fill: None, reason: None }
    }

    fn of_fill(exec_type: ExecType, order: &'a OrderState, fill: &'a Fill) -> Self {
        Self { fill: Some(fill), ..Self::new(exec_type, order) }
    }

    fn is_cancel(&self) -> bool {
        matches!(self.exec_type, ExecType::Cancelled | ExecType::PendingCancel)
    }
}

impl Xstream {
    pub(super) fn report_change(&mut self, context: &mut Context, order: &OrderState, change: &Change) {
        let Some(record) = self.orders.get_mut(order) else { return };
        if *change == (Change::Amended { reranked: true })
            && self.config.order_id_on_amend == OrderIdOnAmend::Renew
        {
            record.details.renew_order_id();
        }
        if self.answer.as_ref().is_some_and(|answer| answer.order == order.id) {
            return self.confirm(context, order, change);
        }
        if matches!(change, Change::Suspended | Change::Released) {
            record.details.deactivated = *change == Change::Suspended && !self.is_disconnecting;
        }
        let report = match change {
            // Appendix C has no ExecType for a trigger, an activation or a restatement.
            Change::Accepted | Change::Triggered | Change::Activated | Change::Released => {
                Report::new(ExecType::New, order)
            }
            Change::Restated(Restatement::NewDay) => Report::new(ExecType::New, order),
            Change::Restated(Restatement::Refreshed) | Change::LegFilled(_) => return,
            Change::Restated(_) | Change::Amended { .. } => Report::new(ExecType::Replaced, order),
            Change::Suspended | Change::Deactivated => Report::new(ExecType::Stopped, order),
            Change::Expired => Report::new(ExecType::Expired, order),
            Change::Cancelled(reason) => {
                Report { reason: explain(*reason), ..Report::new(ExecType::Cancelled, order) }
            }
            Change::Filled(fill) => Report::of_fill(ExecType::Trade, order, fill),
            Change::Busted(fill) => Report::of_fill(ExecType::TradeCancel, order, fill),
            // Nor for a correction, which is told as a cancelled trade and a new one.
            Change::Corrected(fill) => {
                let (price, quantity) = self.before_correction;
                let old = Fill { price, quantity, ..fill.clone() };
                self.send(context, &Report::of_fill(ExecType::TradeCancel, order, &old));
                Report::of_fill(ExecType::Trade, order, fill)
            }
        };
        self.send(context, &report);
    }

    pub(super) fn report_pending_cancel(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) {
        let Ok((order, _)) = self.open_target(context, session, request) else { return };
        let report =
            Report { cl_ord_id: request.get(tag::CL_ORD_ID), ..Report::new(ExecType::PendingCancel, &order) };
        let exec_id = self.exec_ids.take();
        let facts = Facts { market: context.market, now: context.now, exec_id };
        context
            .outbox
            .send(session, msg_type::EXECUTION_REPORT, |writer| self.write(writer, &facts, &report));
    }

    fn confirm(&mut self, context: &mut Context, order: &OrderState, change: &Change) {
        let Some(answer) = self.answer.take_if(|answer| answer.is_complete_at(change)) else { return };
        let exec_type =
            if matches!(change, Change::Cancelled(_)) { ExecType::Cancelled } else { ExecType::Replaced };
        self.send(
            context,
            &Report { orig_cl_ord_id: Some(&answer.orig_cl_ord_id), ..Report::new(exec_type, order) },
        );
    }

    fn send(&mut self, context: &mut Context, report: &Report) {
        let facts = Facts { market: context.market, now: context.now, exec_id: self.exec_ids.take() };
        let Some(record) = self.orders.get(report.order) else { return };
        for session in std::iter::once(record.session).chain(record.details.deputy) {
            context
                .outbox
                .send(session, msg_type::EXECUTION_REPORT, |writer| self.write(writer, &facts, report));
        }
        if self.drop_copies.is_empty() {
            return;
        }
        for (copy, wanted) in self.drop_copies.recipients(context.sessions, record.session) {
            if wanted == CopiedReports::Orders || (wanted == CopiedReports::Fills && report.fill.is_some()) {
                context.outbox.send(copy, msg_type::EXECUTION_REPORT, |writer| {
                    self.write(writer, &facts, report);
                    writer.field(tag::COPY_MSG_INDICATOR, true);
                });
            }
        }
    }

    fn write(&self, writer: &mut Writer, facts: &Facts, report: &Report) {
        let Report { order, exec_type, .. } = *report;
        let Some(record) = self.orders.get(order) else { return };
        let (details, current_id) = (&record.details, self.orders.cl_ord_id(record).as_bytes());
        let (ownership, remarks) = (&self.ownerships[details.ownership], details.remarks.as_deref());
        let capacity =
            ownership.capacity.filter(|_| report.fill.is_none() && exec_type != ExecType::PendingCancel);
        // Table 21 has an OrigClOrdID in every cancel, asked for or not.
        let names_original = report.is_cancel() || exec_type == ExecType::Replaced;
        writer
            .field(tag::CL_ORD_ID, report.cl_ord_id.unwrap_or(current_id))
            .field(tag::EXEC_ID, facts.exec_id)
            .field(tag::ORDER_ID, details.order_id(order.id))
            .optional(tag::ORIG_CL_ORD_ID, report.orig_cl_ord_id.or(names_original.then_some(current_id)))
            .optional(tag::CROSS_ID, remarks.and_then(|remarks| remarks.cross_id.as_ref()))
            .field(tag::EXEC_TYPE, exec_type);
        if !report.is_cancel() {
            self.write_parties(writer, details.ownership, report.fill);
        }
        board::write(writer, facts.market, order.instrument);
        writer
            .field(tag::ACCOUNT, &ownership.account)
            .optional(tag::ORDER_CAPACITY, capacity.map(|code| [code]))
            .field(tag::ORD_STATUS, status(details, report))
            .field(tag::CUM_QTY, order.filled)
            .field(tag::LEAVES_QTY, order.leaves)
            .field(tag::TRANSACT_TIME, facts.now);
        write_terms(writer, details, report);
        if let Some(fill) = report.fill {
            self.write_fill(writer, facts, order, fill);
        }
        if exec_type != ExecType::PendingCancel {
            let own_text = remarks.and_then(|remarks| remarks.text.as_deref());
            writer.optional(tag::TEXT, report.reason.map(str::as_bytes).or(own_text));
        }
        if let Some(remarks) = remarks {
            writer.raw(&remarks.echoed);
        }
    }

    fn write_parties(&self, writer: &mut Writer, own: OwnershipId, fill: Option<&Fill>) {
        let Some(Fill { counterparty, .. }) = fill else {
            return self.ownerships.write_parties(writer, own, &[]);
        };
        let house = Text::from(HOUSE);
        let contra = counterparty.order.and_then(|order| self.orders.at(counterparty.token, order));
        let contra = contra.map(|record| &self.ownerships[record.details.ownership]);
        let others = [
            (Role::ContraFirm, Some(contra.map_or(&house, |contra| &contra.firm))),
            (Role::ContraGiveUpFirm, contra.and_then(|contra| contra.give_up.as_ref())),
        ];
        self.ownerships.write_parties(writer, own, &others);
    }

    fn write_fill(&self, writer: &mut Writer, facts: &Facts, order: &OrderState, fill: &Fill) {
        let is_aggressor = match fill.liquidity {
            Liquidity::Removed => Some(true),
            Liquidity::Added | Liquidity::OffBook => Some(false),
            Liquidity::Auction => None,
        };
        writer
            .field(tag::AVG_PX, order.average_price)
            .field(tag::LAST_PX, fill.price)
            .field(tag::LAST_QTY, fill.quantity)
            .field(tag::SETTL_DATE, self.settlement_date(facts.market, facts.now))
            .field(tag::GROSS_TRADE_AMT, Notional::of(fill.price, fill.quantity).amount())
            .field(tag::TRD_MATCH_ID, fill.trade.0)
            .optional(tag::AGGRESSOR_INDICATOR, is_aggressor);
    }
}

/// What every copy of one report shares.
struct Facts<'a> {
    market: &'a Market,
    now: Timestamp,
    exec_id: u64,
}

fn status(details: &Details, report: &Report) -> OrdStatus {
    match (report.exec_type, details.status(report.order)) {
        (ExecType::PendingCancel, _) => OrdStatus::PendingCancel,
        (ExecType::Replaced, OrdStatus::New) => OrdStatus::Replaced,
        (_, status) => status,
    }
}

fn write_terms(writer: &mut Writer, details: &Details, report: &Report) {
    let terms = &report.order.terms;
    let instructions = terms.instructions();
    writer
        .field(tag::SIDE, details.side)
        .field(tag::ORDER_QTY, terms.quantity)
        .field(tag::TIME_IN_FORCE, Validity::of(terms.time_in_force))
        .optional(tag::DISPLAY_QTY, display_quantity(details, report));
    if let Some(Expiry::Date(date)) = instructions.expiry {
        writer.field(tag::EXPIRE_DATE, date);
    }
    if report.exec_type == ExecType::PendingCancel {
        return;
    }
    writer.field(tag::ORD_TYPE, details.ord_type).optional(tag::PRICE, terms.price);
    if report.is_cancel() {
        return;
    }
    writer.optional(tag::MIN_QTY, instructions.min_quantity);
    if let Some(price) = instructions.stop_price {
        writer
            .field(tag::TRIGGER_TYPE, TriggerType::PartialExecution)
            .field(tag::TRIGGER_PRICE_TYPE, TriggerPriceType::LastTrade)
            .field(tag::TRIGGER_PRICE, price);
    }
}

fn display_quantity(details: &Details, report: &Report) -> Option<Decimal> {
    let leaves = report.order.leaves;
    match (report.order.terms.instructions().visibility, report.fill) {
        (Visibility::Iceberg(iceberg), None) => Some(iceberg.peak),
        (Visibility::Iceberg(iceberg), Some(_)) => Some(iceberg.peak.min(leaves)),
        (_, Some(_)) => Some(leaves),
        (_, None) => details.remarks.as_ref()?.display_quantity,
    }
}

fn explain(reason: CancelReason) -> Option<&'static str> {
    match reason {
        CancelReason::Operator | CancelReason::MassCancel => Some("Cancelled by Market Control"),
        CancelReason::Disconnected => Some("Cancelled because the connection was lost"),
        CancelReason::SelfTrade => Some("Cancelled to prevent a trade with an order of the same session"),
        CancelReason::PriceBand => Some("Cancelled at the edge of the price band"),
        CancelReason::Delisted => Some("Cancelled because the security was delisted"),
        _ => None,
    }
}
