//! Requests about many orders at once: mass cancel, mass suspend and release, and mass status.

use xchg_fix::{Fields, Message, msg_type, tag, values};
use xchg_market::{CancelReason, Market, OrderId, Selection};
use xchg_session::SessionId;

use super::order_entry::{OrderEntry, cl_ord_id};
use super::reply::Address;
use super::report::StatusRequest;
use crate::blocks::fitted::Fitted;
use crate::blocks::{instrument, terms};
use crate::{Context, is_quote, participant_of};

values! {
    /// The values that MassCancelRequestType, MassActionScope and MassStatusReqType share.
    enum Scope { Security = b"1", SecurityType = b"5", TradingSession = b"6", All = b"7", MarketSegment = b"9" }

    /// The values that MassCancelRejectReason and MassActionRejectReason share.
    enum RejectReason {
        NotSupported = b"0",
        UnknownSecurity = b"1",
        UnknownSecurityType = b"5",
        UnknownMarketSegment = b"8",
        Other = b"99",
    }

    enum Action { Suspend = b"1", Release = b"2", Cancel = b"3" }
    enum Response { Rejected = b"0", Accepted = b"1" }
}

/// How many orders were affected, or why none were looked at.
type Outcome = Result<usize, (RejectReason, String)>;

impl OrderEntry {
    pub fn mass_cancel(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let outcome = self.act(context, session, request, tag::MASS_CANCEL_REQUEST_TYPE, Action::Cancel);
        let scope = request.get(tag::MASS_CANCEL_REQUEST_TYPE);
        let id = format!("M{}", self.exec_ids.take());
        let address = Address::answering(context, session, request);
        address.send(context.outbox, msg_type::ORDER_MASS_CANCEL_REPORT, |body| {
            body.field(tag::CL_ORD_ID, cl_ord_id(request))
                .field(tag::ORDER_ID, &id)
                .field(tag::MASS_ACTION_REPORT_ID, &id)
                .optional(tag::MASS_CANCEL_REQUEST_TYPE, scope)
                .field(
                    tag::MASS_CANCEL_RESPONSE,
                    scope.filter(|_| outcome.is_ok()).unwrap_or(Response::Rejected.as_bytes()),
                )
                .time(tag::TRANSACT_TIME, context.now);
            write_outcome(body, request, tag::MASS_CANCEL_REJECT_REASON, &outcome);
        });
    }

    pub fn mass_action(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let outcome = match request.required(tag::MASS_ACTION_TYPE) {
            Ok(action) => self.act(context, session, request, tag::MASS_ACTION_SCOPE, action),
            Err(violation) => Err((RejectReason::NotSupported, violation.text)),
        };
        let id = format!("M{}", self.exec_ids.take());
        let address = Address::answering(context, session, request);
        address.send(context.outbox, msg_type::ORDER_MASS_ACTION_REPORT, |body| {
            body.field(tag::CL_ORD_ID, cl_ord_id(request))
                .field(tag::MASS_ACTION_REPORT_ID, &id)
                .optional(tag::MASS_ACTION_TYPE, request.get(tag::MASS_ACTION_TYPE))
                .optional(tag::MASS_ACTION_SCOPE, request.get(tag::MASS_ACTION_SCOPE))
                .field(
                    tag::MASS_ACTION_RESPONSE,
                    if outcome.is_ok() { Response::Accepted } else { Response::Rejected },
                )
                .time(tag::TRANSACT_TIME, context.now);
            write_outcome(body, request, tag::MASS_ACTION_REJECT_REASON, &outcome);
        });
    }

    pub fn mass_status(&self, context: &mut Context, session: SessionId, request: &Message) {
        let orders = match select(context.market, session, request, tag::MASS_STATUS_REQ_TYPE) {
            Ok(orders) if !orders.is_empty() => orders,
            Ok(_) => return self.report_no_orders(context, session, request, "No open orders"),
            Err((_, text)) => return self.report_no_orders(context, session, request, &text),
        };
        let mass_id = request.get(tag::MASS_STATUS_REQ_ID);
        for (index, &id) in orders.iter().enumerate() {
            let series = Some((orders.len(), index + 1 == orders.len()));
            if let Some(order) = context.market.order(id) {
                self.report_status(context, &order, StatusRequest { id: None, mass_id, series });
            }
        }
    }

    /// The orders' own reports follow the mass report, when the market's events are heard.
    fn act(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        scope_tag: u32,
        action: Action,
    ) -> Outcome {
        let unused = self.orders.check_unused(context.market, session, cl_ord_id(request));
        unused.map_err(|refusal| (RejectReason::Other, refusal.text))?;
        let orders = select(context.market, session, request, scope_tag)?;
        self.orders.reserve(session, cl_ord_id(request));
        let Context { market, now, events, .. } = context;
        Ok(match action {
            Action::Cancel => market.cancel_each(*now, &orders, CancelReason::MassCancel, events),
            Action::Suspend => market.suspend_each(*now, &orders, events),
            Action::Release => {
                orders.into_iter().filter(|&order| market.release(*now, order, events).is_ok()).count()
            }
        })
    }
}

fn write_outcome(body: &mut Fitted, request: &Message, reason_tag: u32, outcome: &Outcome) {
    body.optional(tag::SYMBOL, request.get(tag::SYMBOL)).optional(tag::SIDE, request.get(tag::SIDE));
    match outcome {
        Ok(affected) => body.field(tag::TOTAL_AFFECTED_ORDERS, affected),
        Err((reason, text)) => {
            body.code(reason_tag, [*reason, RejectReason::NotSupported]).field(tag::TEXT, text)
        }
    };
}

/// The session's open orders that the request covers, oldest first.
fn select(
    market: &Market,
    session: SessionId,
    request: &Message,
    scope_tag: u32,
) -> Result<Vec<OrderId>, (RejectReason, String)> {
    let accepted = "1 (a security), 5 (a security type) or 7 (all)";
    let scope =
        terms::supported(request, scope_tag, accepted).map_err(|it| (RejectReason::NotSupported, it.text))?;
    let needed =
        |tag, reason| request.get(tag).ok_or_else(|| (reason, format!("Give a {}", tag::label(tag))));
    let mut selection = Selection::owned_by(participant_of(session));
    if request.has(tag::SIDE) {
        selection.side = Some(terms::side(request).map_err(|it| (RejectReason::Other, it.text))?.in_market());
    }
    let mut security_type = None;
    match scope.unwrap_or(Scope::All) {
        Scope::Security => {
            let unknown =
                || (RejectReason::UnknownSecurity, "Give the Symbol (55) of a listed instrument".to_owned());
            selection.instrument = Some(instrument::find(market, request).ok_or_else(unknown)?);
        }
        Scope::MarketSegment => {
            let segment = needed(tag::MARKET_SEGMENT_ID, RejectReason::UnknownMarketSegment)?;
            selection.segment = Some(String::from_utf8_lossy(segment).into_owned());
        }
        Scope::SecurityType => {
            security_type = Some(needed(tag::SECURITY_TYPE, RejectReason::UnknownSecurityType)?)
        }
        Scope::TradingSession | Scope::All => {}
    }
    let mut orders = market.select(&selection);
    // Quotes have a cancel and a status request of their own.
    orders.retain(|&order| market.order(order).is_some_and(|order| !is_quote(&order)));
    if security_type.is_some() {
        let type_of = |order| market.instrument(market.order(order)?.instrument).security_type.as_deref();
        orders.retain(|&order| type_of(order).map(str::as_bytes) == security_type);
    }
    Ok(orders)
}
