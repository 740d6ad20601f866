//! The state of order entry, and the way from a new order to a command for the market.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Version, msg_type, tag};
use xchg_market::{
    CancelReason, InstrumentId, Market, NewOrder, OrderId, OrderState, Selection, SelfTrade, Side, Terms,
};
use xchg_session::{Route, SessionId, Sessions};
use xchg_units::{Map, Set, Text};

use super::captures::Criteria;
use super::changes::Answering;
use super::lists::Draft;
use super::multileg::Multileg;
use super::pending::Pending;
use super::quotes::QuoteDetails;
use super::report::StatusRequest;
use super::{PROFILE, echoed};
use crate::blocks::codes::OrderSide;
use crate::blocks::drop_copy::DropCopies;
use crate::blocks::echo::{Echo, Echoes};
use crate::blocks::entry_settings::EntrySettings;
use crate::blocks::exec_ids::ExecIds;
use crate::blocks::instrument;
use crate::blocks::lists::Lists;
use crate::blocks::orders::{self, Orders};
use crate::blocks::quotes::Quotes;
use crate::blocks::refusal::{Cause, Refusal};
use crate::blocks::subscriptions::Subscriptions;
use crate::blocks::terms::{self, ExecInstructions};
use crate::blocks::whole_books::WholeBooks;
use crate::{Config, ConfigError, Context, OnDisconnect, participant_of};

/// What the reports of an order need that the market does not know.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Details {
    pub side: OrderSide,
    pub version: Version,
    pub on_disconnect: OnDisconnect,
    pub echo: Echo,
    pub route: Echo,
}

/// What is read from a new order for its [`Details`].
pub type Note = (OrderSide, OnDisconnect);

/// The last word on an order's terms before the market has them.
pub trait Vet: FnOnce(Terms) -> Result<Terms, Refusal> {}

impl<F: FnOnce(Terms) -> Result<Terms, Refusal>> Vet for F {}

/// An order or a side of a quote, as its owner knows it.
pub struct Known<'a> {
    pub session: SessionId,
    pub cl_ord_id: &'a [u8],
    pub quote_name: Option<&'a [u8]>,
    pub details: Details,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OrderEntry {
    pub orders: Orders<Details>,
    pub quotes: Quotes<QuoteDetails>,
    pub echoes: Echoes,
    pub exec_ids: ExecIds,
    pub drop_copies: DropCopies,
    /// Trade capture subscriptions, by the session that reads them.
    pub captures: Subscriptions<SessionId, Criteria>,
    pub pending: BTreeMap<OrderId, Pending>,
    pub multilegs: Map<OrderId, Multileg>,
    pub lists: Lists,
    pub drafts: Map<SessionId, Draft>,
    /// The lists that have just had an order close, each by its first order.
    #[serde(skip)]
    pub closing_lists: Set<OrderId>,
    settings: EntrySettings,
    pub whole_books: WholeBooks,
    /// The ClOrdIDs of today's rejected orders.
    pub rejected: Set<(SessionId, Text)>,
    #[serde(skip)]
    pub answering: Option<Answering>,
    #[serde(skip)]
    pub day_has_ended: bool,
}

impl OrderEntry {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        Ok(Self {
            orders: Orders::new(orders::Rules::STANDARD),
            quotes: Quotes::default(),
            echoes: Echoes::default(),
            exec_ids: ExecIds::default(),
            drop_copies: DropCopies::new(&config.drop_copy),
            captures: Subscriptions::default(),
            pending: BTreeMap::new(),
            multilegs: Map::default(),
            lists: Lists::default(),
            drafts: Map::default(),
            closing_lists: Set::default(),
            settings: EntrySettings::new(&config.order_entry)?,
            whole_books: WholeBooks::default(),
            rejected: Set::default(),
            answering: None,
            day_has_ended: false,
        })
    }

    pub fn check_config(&self, sessions: &Sessions) -> Result<(), ConfigError> {
        self.settings.check(sessions)?;
        self.drop_copies.check(sessions)
    }

    /// `None` for an order that no session entered.
    #[inline]
    pub fn known(&self, token: u32, order: OrderId, side: Side) -> Option<Known<'_>> {
        if let Some(record) = self.orders.at(token, order) {
            let (session, cl_ord_id) = (record.session, self.orders.cl_ord_id(record));
            return Some(Known { session, cl_ord_id, quote_name: None, details: record.details });
        }
        let quote = self.quotes.get(token)?;
        let QuoteDetails { version, echo, route } = quote.details;
        let details = Details { side: side.into(), version, on_disconnect: OnDisconnect::Keep, echo, route };
        Some(Known {
            session: quote.session,
            cl_ord_id: &quote.message_id,
            quote_name: Some(&quote.name),
            details,
        })
    }

    /// Says whether the order was accepted. `vet` lets a venue that builds on this one change or refuse its terms.
    pub fn enter(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        vet: impl Vet,
    ) -> bool {
        // The client has been told that this order was rejected, so a second copy must not be accepted after all.
        if request.flag(tag::POSS_RESEND)
            && self.rejected.contains(&(session, Text::new(cl_ord_id(request))))
            && self.orders.by_cl_ord_id(session, cl_ord_id(request)).is_none()
        {
            return false;
        }
        let entered = match request.msg_type() {
            msg_type::NEW_ORDER_MULTILEG => self.try_enter_multileg(context, session, request, vet),
            _ => self.try_enter(context, session, request, |it| instrument::find_or_list(it, request), vet),
        };
        let Err(refusal) = entered else { return true };
        if !self.answer_repeat(context, session, request, &refusal) {
            self.reject_order(context, session, request, &refusal);
        }
        false
    }

    pub fn tell_status(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        match self.orders.named(context.market, session, request, tag::CL_ORD_ID) {
            Ok(order) => self.report_status(context, &order, StatusRequest::single(request)),
            Err(refusal) => self.report_unknown(context, session, request, &refusal.text),
        }
    }

    pub fn on_logout(&mut self, context: &mut Context, session: SessionId) {
        self.captures.remove_session(session);
        if self.defaults(context, session).0 != OnDisconnect::Keep {
            self.quotes.cancel_on_disconnect(context, session);
        }
        let Context { market, now, events, .. } = context;
        let open = market.select(&Selection::owned_by(participant_of(session)));
        let marked = |fate| -> Vec<OrderId> {
            let fate_of = |id| Some(self.orders.get(&market.order(id)?)?.details.on_disconnect);
            open.iter().copied().filter(|&id| fate_of(id) == Some(fate)).collect()
        };
        let (to_cancel, to_suspend) = (marked(OnDisconnect::Cancel), marked(OnDisconnect::Suspend));
        market.cancel_each(*now, &to_cancel, CancelReason::Disconnected, events);
        market.suspend_each(*now, &to_suspend, events);
    }

    /// Closed orders are forgotten only now, since the market may be ahead of the events being reported.
    pub fn on_settled(&mut self, market: &Market) {
        if std::mem::take(&mut self.day_has_ended) {
            self.orders.forget_closed(market);
            self.quotes = Quotes::default();
            self.rejected.clear();
            self.multilegs.retain(|&order, _| market.order(order).is_some());
            self.lists.forget_closed(market);
            self.drafts.clear();
            self.pending.retain(|&order, _| market.order(order).is_some());
            self.echoes.retain(self.orders.details_mut().flat_map(|it| [&mut it.echo, &mut it.route]));
        }
    }

    /// `find` gives the order's book.
    pub fn try_enter(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        find: impl FnOnce(&mut Context) -> Result<InstrumentId, Refusal>,
        vet: impl Vet,
    ) -> Result<OrderId, Refusal> {
        let (order, note) = self.read_order(context, session, request, find, vet)?;
        let order = context.market.submit(context.now, order, context.events)?;
        self.remember(context, session, request, order, note);
        Ok(order)
    }

    #[inline]
    pub fn read_order(
        &self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        find: impl FnOnce(&mut Context) -> Result<InstrumentId, Refusal>,
        vet: impl Vet,
    ) -> Result<(NewOrder, Note), Refusal> {
        self.orders.check_unused(context.market, session, cl_ord_id(request))?;
        let (on_disconnect, self_trade) = self.defaults(context, session);
        let side = terms::side_of(request, request.msg_type() == msg_type::NEW_ORDER_MULTILEG)?;
        let asked = ExecInstructions::read(request)?;
        let terms = vet(terms::read(request, &asked, self_trade)?)?;
        let order = NewOrder {
            suspended: asked.suspend,
            token: self.orders.next_token(),
            ..NewOrder::new(participant_of(session), find(context)?, side.in_market(), terms)
        };
        self.check_fractions(context, session, order.instrument, &order.terms)?;
        Ok((order, (side, asked.on_disconnect.unwrap_or(on_disconnect))))
    }

    /// Keeps a record of an order that the market has accepted.
    #[inline]
    pub fn remember(
        &mut self,
        context: &Context,
        session: SessionId,
        request: &Message,
        order: OrderId,
        (side, on_disconnect): Note,
    ) {
        let details = self.details(context, session, request, side, on_disconnect);
        self.orders.insert(session, cl_ord_id(request), order, details);
        self.whole_books.note(details.version, || context.market.order(order));
    }

    #[inline]
    pub fn check_fractions(
        &self,
        context: &Context,
        session: SessionId,
        book: InstrumentId,
        terms: &Terms,
    ) -> Result<(), Refusal> {
        let version_of = |order: &OrderState| Some(self.orders.get(order)?.details.version);
        self.whole_books.check(context.market, book, (context.version(session), terms), version_of)
    }

    /// A request that is marked PossResend and has been seen before gets its order's status, not a reject.
    pub fn answer_repeat(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &Refusal,
    ) -> bool {
        let is_repeat = why.cause == Cause::DuplicateClOrdId && request.flag(tag::POSS_RESEND);
        let order = self.orders.state_by_cl_ord_id(context.market, session, cl_ord_id(request));
        order
            .filter(|_| is_repeat)
            .map(|order| self.report_status(context, &order, StatusRequest::default()))
            .is_some()
    }

    pub fn defaults(&self, context: &Context, session: SessionId) -> (OnDisconnect, Option<SelfTrade>) {
        let table = self.settings.of(context.sessions, session);
        table.map_or((OnDisconnect::Keep, None), |table| (table.on_disconnect, table.self_trade))
    }

    pub fn details(
        &mut self,
        context: &Context,
        session: SessionId,
        request: &Message,
        side: OrderSide,
        on_disconnect: OnDisconnect,
    ) -> Details {
        let echo = self.echoes.keep_written(|out| copy_echoed(context.sessions, session, request, out));
        let route =
            Route::answering(request).map_or(Echo::default(), |route| self.echoes.keep(route.bytes()));
        Details { side, version: context.version(session), on_disconnect, echo, route }
    }
}

pub fn copy_echoed(sessions: &Sessions, session: SessionId, request: &Message, out: &mut Vec<u8>) {
    echoed::copy(&sessions[session], sessions.dictionary(PROFILE.services, session), request, out);
}

pub fn cl_ord_id<'a>(request: &Message<'a>) -> &'a [u8] {
    request.get(tag::CL_ORD_ID).unwrap_or_default()
}
