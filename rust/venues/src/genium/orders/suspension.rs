//! Suspension when a connection is lost (section 5.2.4), and suspension or release in bulk (tables 32 and 33).

use xchg_fix::{Fields, Message, Writer, quoted, values};
use xchg_market::{CancelReason, InstrumentId, Market, OrderState, Reason, Selection, Status};
use xchg_session::SessionId;
use xchg_units::Set;

use super::PublicId;
use super::requests::side;
use crate::blocks::codes::NO_SYMBOL;
use crate::genium::Genium;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::ownership::{echo_parties, write_route};
use crate::genium::parties::PARTIES;
use crate::genium::rejection::{Fault, Rejection};
use crate::genium::securities::attributes::{Attributes, books_with};
use crate::genium::securities::{INSTRUMENT, UNDERLYING};
use crate::genium::segments::segment_of;
use crate::genium::states::{DAY_SESSION, SubSession};
use crate::{Context, CopiedReports, OnDisconnect, Venue, participant_of};

values! {
    enum Action { Suspend = b"1", Release = b"2" }

    /// MassActionRequestScope. The same value accepts the request, and up to 6 says which field was at fault.
    enum Scope {
        Security = b"1",
        Underlying = b"2",
        Product = b"3",
        CfiCode = b"4",
        SecurityType = b"5",
        TradingSession = b"6",
        All = b"7",
        Segment = b"8",
    }
}

const RESPONSE_REJECTED: &[u8] = b"0";
const REASON_UNKNOWN_SEGMENT: &[u8] = b"7";
const REASON_OTHER: &[u8] = b"99";
/// Beyond this, a report gives the number of orders and leaves their names to their execution reports.
const ORDERS_LISTED_MAX: usize = 1000;

impl Genium {
    pub(in crate::genium) fn on_connection_end(
        &mut self,
        context: &mut Context,
        session: SessionId,
        orderly: bool,
    ) {
        let policy =
            self.order_entry.of(context.sessions, session).map(|it| it.on_disconnect).unwrap_or_default();
        if policy != OnDisconnect::Keep {
            self.quotes.cancel_on_disconnect(context, session);
        }
        for id in context.market.select(&Selection::owned_by(participant_of(session))) {
            let Some(order) = context.market.order(id) else { continue };
            let is_marked =
                self.orders.records.get(&order).is_some_and(|it| it.details.suspend_on_connection_loss);
            // The market refuses only an order that is out of the book already.
            if policy == OnDisconnect::Suspend || (is_marked && !orderly) {
                context.market.suspend(context.now, id, context.events).ok();
            } else if policy == OnDisconnect::Cancel {
                context.market.cancel(context.now, id, CancelReason::Disconnected, context.events).ok();
            }
        }
        self.restate(context, "Suspended due to connection loss");
    }

    pub(in crate::genium) fn mass_action(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        let action: Action = request.required(tag::MASS_ACTION_TYPE)?;
        let books = self.books_in_scope(context.market, request)?;
        let side = request.has(tag::SIDE).then(|| side(request)).transpose()?;
        let sub_session: Option<SubSession> = request.optional(tag::TRADING_SESSION_SUB_ID)?;
        let in_scope = |order: &OrderState| {
            let phases = &order.terms.instructions().phases;
            books.as_ref().is_none_or(|books| books.contains(&order.instrument))
                && sub_session.is_none_or(|sub| phases.is_empty() || phases == sub.trading_phases())
                && (order.status == Status::Suspended) == (action == Action::Release)
                && self.may_manage(session, &actor, order)
        };
        let Context { now, market, events, .. } = context;
        let selected = market.select(&Selection { side, ..Selection::default() });
        let mut orders: Vec<_> =
            selected.into_iter().filter_map(|id| market.order(id)).filter(in_scope).collect();
        orders.retain(|order| match action {
            Action::Suspend => market.suspend(*now, order.id, events).is_ok(),
            Action::Release => market.release(*now, order.id, events).is_ok(),
        });
        self.report_mass_action(context, session, request, Ok(&orders));
        self.restate(
            context,
            if action == Action::Suspend { "Suspended on request" } else { "Released on request" },
        );
        Ok(())
    }

    pub(in crate::genium) fn report_mass_action(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        outcome: Result<&[OrderState], &Rejection>,
    ) {
        let report_id = self.next_report_id();
        let copies = self.drop_copies.recipients(context.sessions, session);
        let copies = copies.filter(|(_, wanted)| outcome.is_ok() && *wanted == CopiedReports::Orders);
        for recipient in std::iter::once(session).chain(copies.map(|(recipient, _)| recipient)) {
            context.outbox.send(recipient, msg_type::ORDER_MASS_SUSPEND_OR_RELEASE_REPORT, |writer| {
                if recipient == session {
                    write_route(writer, request);
                    writer.optional(tag::CL_ORD_ID, request.get(tag::CL_ORD_ID));
                    writer.optional(tag::SECONDARY_CL_ORD_ID, request.get(tag::SECONDARY_CL_ORD_ID));
                } else {
                    writer.field(tag::COPY_MSG_INDICATOR, true);
                }
                writer.field(tag::MASS_SUSP_REL_REPORT_ID, report_id);
                match outcome {
                    Ok(orders) => self.write_affected(writer, recipient, request, orders),
                    Err(why) => write_refusal(writer, request, why),
                }
                repeat_scope(writer, request);
                writer.field(tag::TRANSACT_TIME, context.now);
            });
        }
    }

    /// Reports the pending events, and gives this reason for the restatements among them.
    fn restate(&mut self, context: &mut Context, reason: &'static str) {
        self.round.restatement = Some(reason);
        self.settle(context);
        self.round.restatement = None;
    }

    /// `None` is every book.
    fn books_in_scope(
        &mut self,
        market: &Market,
        request: &Message,
    ) -> Result<Option<Set<InstrumentId>>, Rejection> {
        let needed = |tag| Rejection::require(request, tag, "for this MassActionRequestScope");
        let having = |tag, read: fn(&Attributes) -> Option<String>| {
            let value = needed(tag)?;
            let books =
                books_with(market, |attributes| read(attributes).is_some_and(|it| it.as_bytes() == value));
            let text = || format!("No security has {} {}", tag::name_and_number(tag), quoted(value));
            (!books.is_empty())
                .then_some(books)
                .ok_or_else(|| Rejection::because(Reason::UnknownInstrument, text()))
        };
        Ok(Some(match request.required(tag::MASS_ACTION_REQUEST_SCOPE)? {
            Scope::Security => Set::from_iter([self.securities.find(market, request)?]),
            Scope::Underlying => {
                let symbol = UNDERLYING.symbol_of(market, request)?;
                let books =
                    books_with(market, |it| it.underlying.is_some_and(|it| *it.as_bytes() == *symbol));
                if books.is_empty() {
                    UNDERLYING.find(market, request)?;
                }
                books
            }
            Scope::Product => having(tag::PRODUCT, |it| it.product.map(|product| product.to_string()))?,
            Scope::CfiCode => having(tag::CFI_CODE, |it| it.cfi_code())?,
            Scope::SecurityType => having(tag::SECURITY_TYPE, |it| it.kind().map(str::to_owned))?,
            Scope::TradingSession if needed(tag::TRADING_SESSION_ID)? != DAY_SESSION => {
                return Err(Rejection::because(
                    Reason::UnknownInstrument,
                    "The only TradingSessionID is 1 (day)",
                ));
            }
            Scope::TradingSession | Scope::All => return Ok(None),
            Scope::Segment => {
                let segment = needed(tag::MARKET_SEGMENT_ID)?;
                self.check_market_and_segment(market, request)?;
                let lineage = |book| self.segments.lineage(segment_of(market, book));
                market
                    .instruments()
                    .filter(|&book| lineage(book).any(|id| id.as_bytes() == segment))
                    .collect()
            }
        }))
    }

    fn write_affected(
        &self,
        writer: &mut Writer,
        reader: SessionId,
        request: &Message,
        orders: &[OrderState],
    ) {
        writer.optional(tag::MASS_ACTION_RESPONSE, request.get(tag::MASS_ACTION_REQUEST_SCOPE));
        writer.field(tag::TOTAL_AFFECTED_ORDERS, orders.len());
        if !(1..=ORDERS_LISTED_MAX).contains(&orders.len()) {
            return;
        }
        writer.field(tag::NO_AFFECTED_ORDERS, orders.len());
        for order in orders {
            let record = self.orders.records.get(order).filter(|record| record.session == reader);
            writer
                .field(tag::ORIG_CL_ORD_ID, record.map_or(NO_SYMBOL, |record| self.orders.cl_ord_id(record)))
                .field(tag::AFFECTED_ORDER_ID, order.id.0)
                .field(tag::AFFECTED_SECONDARY_ORDER_ID, PublicId(order.rank));
        }
    }
}

fn write_refusal(writer: &mut Writer, request: &Message, why: &Rejection) {
    let reason = match (why.fault, why.market_reason()) {
        (Fault::UnknownMarket | Fault::UnknownSegment, _) => Some(REASON_UNKNOWN_SEGMENT),
        (_, Some(Reason::UnknownInstrument)) => request.get(tag::MASS_ACTION_REQUEST_SCOPE),
        _ => Some(REASON_OTHER),
    };
    writer
        .field(tag::MASS_ACTION_RESPONSE, RESPONSE_REJECTED)
        .optional(tag::MASS_ACTION_REJECT_REASON, reason);
    writer.field(tag::TEXT, why);
}

fn repeat_scope(writer: &mut Writer, request: &Message) {
    for tag in [
        tag::MASS_ACTION_TYPE,
        tag::MASS_ACTION_REQUEST_SCOPE,
        tag::MARKET_ID,
        tag::MARKET_SEGMENT_ID,
        tag::TRADING_SESSION_ID,
        tag::TRADING_SESSION_SUB_ID,
        tag::PRODUCT,
        tag::CFI_CODE,
        tag::SECURITY_TYPE,
        tag::SIDE,
    ] {
        writer.optional(tag, request.get(tag));
    }
    echo_parties(writer, request);
    for tags in [INSTRUMENT, UNDERLYING].into_iter().filter(|tags| tags.is_present(request)) {
        tags.echo(writer, request);
    }
}
