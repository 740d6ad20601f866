//! New orders, replacements and cancels.

use xchg_fix::{Fields, FromFix, Message, quoted};
use xchg_market::{CancelReason, InstrumentId, NewOrder, OrderId, OrderState, Reason, Side, Status, Terms};
use xchg_session::{Session, SessionId};
use xchg_units::{Text, Timestamp};

use super::terms::{self, Asked};
use super::{Details, Request};
use crate::blocks::codes::{NO_SYMBOL, OrderSide};
use crate::blocks::echo::copy_named;
use crate::blocks::refusal::Cause;
use crate::blocks::terms::supported;
use crate::genium::dictionary::tag;
use crate::genium::feeds::least_fill;
use crate::genium::ownership::Ownership;
use crate::genium::parties::{Actor, PARTIES};
use crate::genium::rejection::{Fault, Rejection};
use crate::genium::{Genium, PROFILE, allocations};
use crate::{Context, participant_of, session_of};

impl Genium {
    pub(in crate::genium) fn new_order(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        let instrument = self.securities.find_or_list(context, request)?;
        self.enter_order(context, session, request, &actor, (instrument, side(request)?)).map(drop)
    }

    /// `None` for an order that has been sent again, and is only reported.
    pub(in crate::genium) fn enter_order(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        actor: &Actor,
        (instrument, side): (InstrumentId, Side),
    ) -> Result<Option<OrderId>, Rejection> {
        if self.answer_resend(context, session, request, Some(instrument)) {
            return Ok(None);
        }
        let key = self.claim(context, session, instrument, request)?;
        let (terms, asked) = self.read_order(context, session, instrument, request)?;
        let counter_order = terms.instructions().counter_order;
        let order = NewOrder {
            suspended: asked.suspend,
            token: self.orders.records.next_token(),
            ..NewOrder::new(participant_of(session), instrument, side, terms)
        };
        let id = context.market.submit(context.now, order, context.events).map_err(|reject| {
            let missed = counter_order.filter(|_| reject.reason == Reason::CounterOrderGone);
            match missed {
                Some(rank) if self.orders.has_moved(context.market, rank) => Rejection::because(
                    Reason::CounterOrderPrice,
                    "The order has been amended, and has a new SecondaryOrderID",
                ),
                Some(_) => terms::no_counter_order(request.get(tag::REF_ORDER_ID).unwrap_or_default()),
                None => self.explain(context, reject),
            }
        })?;
        let details = self.details(&context.sessions[session], actor, &asked, request);
        self.orders.records.insert(session, &key, id, details);
        Ok(Some(id))
    }

    pub(in crate::genium) fn replace_order(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        if self.answer_resend(context, session, request, None) {
            return Ok(());
        }
        let order = self.target(context, session, &actor, request)?;
        let key = self.claim(context, session, order.instrument, request)?;
        let (terms, asked) = self.read_order(context, session, order.instrument, request)?;
        self.amend(context, &order, terms, asked.suspend).map_err(|reject| self.explain(context, reject))?;
        let amended = context.market.order(order.id);
        if amended.as_ref().is_some_and(|amended| amended.rank != order.rank) {
            self.orders.note_reranking(order.id, order.rank);
        }
        let mut details = self.details(&context.sessions[session], &actor, &asked, request);
        if let Some(record) = self.orders.records.get_mut(&order) {
            if record.session != session {
                details.ownership.route = record.details.ownership.route;
            }
            if record.details.anonymous != details.anonymous
                || amended.as_ref().and_then(least_fill) != least_fill(&order)
            {
                self.feeds.note_description(&order);
            }
            record.details = details;
        }
        self.accept_update(session, &order, &key, request);
        Ok(())
    }

    pub(in crate::genium) fn cancel_order(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        if self.answer_resend(context, session, request, None) {
            return Ok(());
        }
        let order = self.target(context, session, &actor, request)?;
        let key = self.claim(context, session, order.instrument, request)?;
        if self.lists.of(order.id).is_some() {
            let text = "A contingent order cannot be cancelled alone: send a List Cancel Request";
            return Err(Rejection::because(Reason::Terms, text));
        }
        context.market.cancel(context.now, order.id, CancelReason::Requested, context.events)?;
        self.accept_update(session, &order, &key, request);
        Ok(())
    }

    /// The active order that a cancel or a replace names, whoever owns it. The OrderID takes precedence.
    pub(in crate::genium) fn named_order(
        &mut self,
        context: &Context,
        session: SessionId,
        request: &Message,
    ) -> Result<OrderState, Rejection> {
        let market = &*context.market;
        let (order, name) = if let Some(id) = request.get(tag::ORDER_ID) {
            (u64::from_fix(id).and_then(|id| market.order(OrderId(id))), id)
        } else {
            let id = Rejection::require(request, tag::ORIG_CL_ORD_ID, "when there is no OrderID")?;
            let book = match self.securities.find(market, request) {
                Err(rejection) if rejection.is_from_gateway() => return Err(rejection),
                book => book.ok(),
            };
            (book.and_then(|book| self.orders.active(market, session, book, id)), id)
        };
        let unknown = || {
            Rejection::because(Reason::UnknownOrder, format!("No active order {} in this book", quoted(name)))
        };
        order.filter(|order| order.status.is_open()).ok_or_else(unknown)
    }

    /// A firm manages its orders from any of its sessions.
    pub(in crate::genium) fn may_manage(
        &self,
        session: SessionId,
        actor: &Actor,
        order: &OrderState,
    ) -> bool {
        self.orders.records.get(order).is_some_and(|record| {
            self.is_own(session, actor, Some(record.session), &record.details.ownership)
        })
    }

    fn target(
        &mut self,
        context: &Context,
        session: SessionId,
        actor: &Actor,
        request: &Message,
    ) -> Result<OrderState, Rejection> {
        let order = self.named_order(context, session, request)?;
        let Some(record) =
            self.orders.records.get(&order).filter(|_| self.may_manage(session, actor, &order))
        else {
            return Err(Rejection::new(
                Fault::NotAuthorised,
                format!("The order does not belong to {}", actor.firm),
            ));
        };
        let latest = self.orders.cl_ord_id(record);
        let fault =
            if record.session == session && request.get(tag::ORIG_CL_ORD_ID).is_some_and(|id| id != latest) {
                format!("OrigClOrdID (41) is not the order's latest ClOrdID, which is {}", quoted(latest))
            } else if !is_by_order_id_alone(request)
                && self.securities.find(context.market, request)? != order.instrument
            {
                "The order is in another order book".to_owned()
            } else if side(request)? != order.side {
                "Side (54) is not that of the order".to_owned()
            } else {
                return check_current(record.details.reported_at, request).map(|()| order);
            };
        Err(Rejection::new(Fault::Engine(Cause::Mismatch), fault))
    }

    pub(in crate::genium) fn read_order(
        &self,
        context: &Context,
        session: SessionId,
        instrument: InstrumentId,
        request: &Message,
    ) -> Result<(Terms, Asked), Rejection> {
        let asked = Asked::read(request)?;
        let mut terms =
            terms::read(request, &asked, &self.config, self.segments.rules_of(context.market, instrument))?;
        if let Some(self_trade) = self.order_entry.of(context.sessions, session).and_then(|it| it.self_trade)
        {
            let instructions =
                xchg_market::Instructions { self_trade: Some(self_trade), ..terms.instructions().clone() };
            terms = terms.with(instructions);
        }
        allocations::check(request)?;
        Ok((terms, asked))
    }

    pub(in crate::genium) fn details(
        &mut self,
        session: &Session,
        actor: &Actor,
        asked: &Asked,
        request: &Message,
    ) -> Details {
        let mut ownership = Ownership::keep(&mut self.echoes, actor, request);
        if !session.echo_tags().is_empty() {
            ownership.named =
                self.echoes.keep_written(|out| copy_named(session, PROFILE.services, request, out));
        }
        Details {
            ownership,
            anonymous: request.get(tag::PRE_TRADE_ANONYMITY).and_then(bool::from_fix),
            suspend_on_connection_loss: asked.suspend_on_connection_loss,
            has_display_when: request.has(tag::DISPLAY_WHEN),
            reported_at: Timestamp::default(),
        }
    }

    /// A replacement that lacks the instruction to suspend releases the order (table 64).
    fn amend(
        &self,
        context: &mut Context,
        order: &OrderState,
        terms: Terms,
        suspend: bool,
    ) -> Result<(), xchg_market::Reject> {
        let Context { now, market, events, .. } = context;
        let was_suspended = order.status == Status::Suspended;
        if suspend && !was_suspended {
            // Leave the book first, so that the new terms cannot trade.
            market.check_amend(*now, order.id, &terms)?;
            market.suspend(*now, order.id, events)?;
        }
        market.amend(*now, order.id, terms, events)?;
        if was_suspended && !suspend {
            // If the phase lets nothing into the book, the amendment stands and its report shows Suspended.
            market.release(*now, order.id, events).ok();
        }
        Ok(())
    }

    /// Whether a request has PossResend and has been received before, so that its order's status is all the answer
    /// (table 55). The book is looked up if the caller has not done so.
    pub(in crate::genium) fn answer_resend(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        book: Option<InstrumentId>,
    ) -> bool {
        if !request.flag(tag::POSS_RESEND) {
            return false;
        }
        let book = book.or_else(|| self.securities.find(context.market, request).ok());
        let order = book
            .and_then(|book| self.orders.known(context.market, session, book, request.get(tag::CL_ORD_ID)?));
        order.map(|order| self.report_status(context, order.id)).is_some()
    }

    fn claim(
        &mut self,
        context: &Context,
        session: SessionId,
        book: InstrumentId,
        request: &Message,
    ) -> Result<Text, Rejection> {
        let cl_ord_id = request.required(tag::CL_ORD_ID)?;
        self.orders.claim(context.market, session, book, cl_ord_id).map_err(|_| duplicate(request))
    }

    /// Moves the order's chain on, unless the request came from another of the firm's sessions.
    fn accept_update(&mut self, session: SessionId, order: &OrderState, key: &Text, request: &Message) {
        let is_owner = session_of(order.owner) == Some(session);
        let record = self.orders.records.get(order).filter(|_| is_owner);
        self.round.request = Some(Request {
            order: order.id,
            session,
            cl_ord_id: Text::new(request.get(tag::CL_ORD_ID).unwrap_or_default()),
            orig_cl_ord_id: record.map(|record| Text::new(self.orders.cl_ord_id(record))),
            route: xchg_session::Route::answering(request),
        });
        if is_owner {
            self.orders.records.rename(order, key);
        }
    }
}

/// An OrderID names its book too, so the Symbol beside it may be `[N/A]`.
fn is_by_order_id_alone(request: &Message) -> bool {
    request.get(tag::SYMBOL) == Some(NO_SYMBOL) && !request.has(tag::SECURITY_ID)
}

/// Refuses an update whose sender has not seen the order's latest report (table 31).
fn check_current(reported_at: Timestamp, request: &Message) -> Result<(), Rejection> {
    // A report gives milliseconds, and an engine may hand them back as whole seconds.
    const UNITS_NS: [i64; 2] = [1_000_000, 1_000_000_000];
    let Some(seen) = request.optional::<Timestamp>(tag::ORIG_ORD_MOD_TIME)? else { return Ok(()) };
    if UNITS_NS.iter().any(|unit| reported_at.as_nanos() / unit * unit == seen.as_nanos()) {
        return Ok(());
    }
    let text = format!("OrigOrdModTime (586) is not the time of the order's latest report, {reported_at}");
    Err(Rejection::new(Fault::Stale, text))
}

pub fn side<'a>(request: &impl Fields<'a>) -> Result<Side, Rejection> {
    let side: Option<OrderSide> = supported(request, tag::SIDE, "1 (buy) or 2 (sell)")?;
    if side.is_some_and(OrderSide::is_multileg) {
        return Err(Rejection::because(Reason::Terms, "Side (54) B is only for a strategy order"));
    }
    side.map(OrderSide::in_market).ok_or_else(|| Rejection::new(Fault::FieldMissing, "Side (54) is required"))
}

pub fn duplicate(request: &Message) -> Rejection {
    let id = quoted(request.get(tag::CL_ORD_ID).unwrap_or_default());
    Rejection::new(
        Fault::Engine(Cause::DuplicateClOrdId),
        format!("Duplicate ClOrdID {id}: an active order in this book has it"),
    )
}
