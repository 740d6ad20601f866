//! From what the market did with an order to the reports of it, and their copies.

use xchg_fix::Version;
use xchg_market::{CancelReason, Change, Event, OrderKind, OrderState, QuoteEvent, Restatement, TradeKind};

use super::captures::Capture;
use super::echoed::Echoed;
use super::order_entry::{Known, OrderEntry};
use super::report::{Execution, Report, StatusRequest};
use crate::blocks::codes::ExecRestatementReason;
use crate::blocks::quotes::codes::QuoteStatus;
use crate::blocks::quotes::is_quote;
use crate::{Context, CopiedReports};

/// FIX gives this ExecID to every answer to a status request.
pub const STATUS_EXEC_ID: u64 = 0;

impl OrderEntry {
    pub fn on_market_event(&mut self, context: &mut Context, event: &Event) {
        match event {
            // Of all that happens to a side of a quote, only its trades get execution reports.
            Event::Order { order, change }
                if is_quote(order)
                    && !matches!(
                        change,
                        Change::Filled(_) | Change::LegFilled(_) | Change::Busted(_) | Change::Corrected(_)
                    ) =>
            {
                self.quotes.note_change(order, change);
            }
            Event::Quote(QuoteEvent::Expired { token }) => self.quotes.note(*token, QuoteStatus::Expired),
            Event::Order { order, change: Change::LegFilled(leg) } if order.owner.as_client().is_some() => {
                self.report_leg(context, order, leg);
            }
            Event::Order { order, change } if order.owner.as_client().is_some() => {
                self.report_change(context, order, change);
            }
            Event::Trade(trade) | Event::TradeBusted(trade) | Event::TradeCorrected { trade, .. } => {
                self.exec_ids.take_pair(trade.id);
            }
            Event::DayEnded { .. } => {
                self.exec_ids.forget_trades();
                self.day_has_ended = true;
            }
            _ => {}
        }
    }

    pub fn report_status(&self, context: &mut Context, order: &OrderState, request: StatusRequest) {
        if let Some(report) = self.report(context, order, Execution::Status(&request), STATUS_EXEC_ID) {
            report.send(context);
        }
    }

    /// `None` for an order that no session entered.
    pub fn report<'a>(
        &'a self,
        context: &Context,
        order: &'a OrderState,
        execution: Execution<'a>,
        exec_id: u64,
    ) -> Option<Report<'a>> {
        let Known { session, cl_ord_id, quote_name, details } =
            self.known(order.token, order.id, order.side)?;
        Some(Report {
            owner: session,
            order,
            execution,
            exec_id,
            time: context.now,
            cl_ord_id,
            quote_name,
            orig_cl_ord_id: None,
            // Even the trade that fills an order leaves the request pending, until it is rejected as too late.
            pending: self
                .pending_status(order)
                .filter(|_| order.status.is_open() || execution.fill().is_some()),
            list_id: self.lists.of(order.id).map(|list| list.id.as_bytes()),
            multileg: self.multileg_part(context.market, order),
            side: details.side,
            echoed: Echoed { fields: self.echoes.get(details.echo), version: details.version },
            route: self.echoes.get(details.route),
        })
    }

    fn report_change(&mut self, context: &mut Context, order: &OrderState, change: &Change) {
        let answering = self.answering.take_if(|answering| answering.order == order.id);
        let execution = match &answering {
            Some(answering) if answering.is_replace && !matches!(change, Change::Cancelled(_)) => {
                Some(Execution::Replaced)
            }
            _ => self.execution(order, change),
        };
        let Some(execution) = execution else { return };
        if let Some(list) = self.lists.of(order.id).filter(|_| !order.status.is_open()) {
            self.closing_lists.extend(list.orders.first());
        }
        let exec_id = match execution.fill().filter(|fill| fill.kind != TradeKind::AgainstLegs) {
            Some(fill) => self.exec_ids.of(fill, order.side),
            None => self.exec_ids.take(),
        };
        let Some(mut report) = self.report(context, order, execution, exec_id) else { return };
        report.orig_cl_ord_id = answering.as_ref().map(|answering| answering.orig_cl_ord_id.as_bytes());
        if !report.multileg.is_some_and(|part| part.is_unwanted(execution)) {
            report.send(context);
        }
        if !self.drop_copies.is_empty() || !self.captures.is_empty() {
            self.send_copies(context, &report);
        }
    }

    /// `None` for a change that leaves the order as its owner knows it.
    fn execution<'a>(&self, order: &OrderState, change: &'a Change) -> Option<Execution<'a>> {
        use ExecRestatementReason::{ExchangeOption, PartialDecline, PegRefresh, Renewal, Repricing};
        let refers_to = |fill| self.exec_ids.superseded(fill, order.side);
        let is_pegged = matches!(order.terms.kind, OrderKind::Pegged(_));
        Some(match change {
            Change::Accepted => Execution::New,
            Change::Filled(fill) => Execution::Trade(fill),
            Change::Busted(fill) => Execution::Bust { fill, refers_to: refers_to(fill) },
            Change::Corrected(fill) => Execution::Correction { fill, refers_to: refers_to(fill) },
            Change::Cancelled(reason) => cancellation(*reason),
            Change::Expired => Execution::Expired,
            Change::Suspended => Execution::Suspended,
            Change::Triggered => Execution::Triggered("The stop price has traded"),
            Change::Activated => Execution::Triggered("The order has joined the book"),
            Change::Deactivated => Execution::Restated(ExchangeOption, "The order waits outside the book"),
            Change::Released => Execution::Restated(ExchangeOption, "Released from suspension"),
            Change::Amended { .. } => Execution::Restated(ExchangeOption, "Amended by the exchange"),
            Change::Restated(Restatement::NewDay) => {
                Execution::Restated(Renewal, "Carried over to a new day")
            }
            Change::Restated(Restatement::Repriced) if is_pegged && order.working_price.is_none() => {
                Execution::Restated(PegRefresh, "The peg has no price to follow, and waits outside the book")
            }
            Change::Restated(Restatement::Repriced) if is_pegged => {
                Execution::Restated(PegRefresh, "The peg has moved")
            }
            Change::Restated(Restatement::Repriced) => {
                Execution::Restated(Repricing, "Priced by the auction")
            }
            Change::Restated(Restatement::Decremented) => {
                Execution::Restated(PartialDecline, "Reduced to prevent a self-trade")
            }
            Change::Restated(Restatement::Reduced) => {
                Execution::Restated(PartialDecline, "Reduced by a fill of another order in its list")
            }
            Change::Restated(Restatement::Refreshed) | Change::LegFilled(_) => return None,
        })
    }

    pub fn send_copies(&self, context: &mut Context, report: &Report) {
        let capture = Capture::of(context, report);
        for (reader, wanted) in self.drop_copies.recipients(context.sessions, report.owner) {
            let has_captures = context.version(reader) >= Version::Fix43;
            match (wanted, &capture) {
                (CopiedReports::TradeCapture, Some(capture)) if has_captures => {
                    capture.send_copy(context, reader)
                }
                _ if !report.suits(context.version(reader)) => {}
                (CopiedReports::Orders, _) | (_, Some(_)) if reader != report.owner => {
                    report.send_copy(context, reader)
                }
                _ => {}
            }
        }
        if let Some(capture) = &capture {
            self.send_to_capture_subscribers(context, capture);
        }
    }
}

fn cancellation(reason: CancelReason) -> Execution<'static> {
    use ExecRestatementReason::{CancelOnSystemFailure, CancelOnTradingHalt, ExchangeOption};
    let (reason, text) = match reason {
        CancelReason::Requested | CancelReason::MassCancel => return Execution::Canceled(None, None),
        CancelReason::Unfilled => (None, "The rest of the order could not trade at once"),
        CancelReason::Disconnected => (Some(CancelOnSystemFailure), "Cancelled on disconnect"),
        CancelReason::Halt => (Some(CancelOnTradingHalt), "Cancelled on a trading halt"),
        CancelReason::Operator => (Some(ExchangeOption), "Cancelled by the exchange"),
        CancelReason::SelfTrade => (Some(ExchangeOption), "Cancelled to prevent a self-trade"),
        CancelReason::WouldTake => (Some(ExchangeOption), "A post-only order may not take liquidity"),
        CancelReason::PriceBand => {
            (Some(ExchangeOption), "The rest would have traded outside the price band")
        }
        CancelReason::Delisted => (Some(ExchangeOption), "The instrument has been delisted"),
        CancelReason::Contingency => (Some(ExchangeOption), "Cancelled with the order that it was linked to"),
    };
    Execution::Canceled(reason, Some(text))
}
