//! The `chix` venue: the Chi-X Australia Trade Feed, version 5.6.
//!
//! The main port is the standard venue, which here refuses an order that the feed could not report. Each order
//! that it accepts leaves a ticket of what the feed will say of it. The feed is one more listener to the market:
//! it joins each trade with its two tickets, and sends a report of each side to the sessions entitled to it.

mod carried;
mod codes;
mod command;
mod config;
mod entered;
mod feed;
mod off_exchange;
mod participants;
mod profile;
mod readers;
mod report;
mod tickets;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, msg_type};
use xchg_market::{Event, InstrumentId, Market, OrderId, Terms, TradeId};
use xchg_session::{BusinessRejectReason, SessionId, Sessions};
use xchg_units::{Map, Set, Text, Timestamp};

use self::carried::Made;
use self::codes::tag;
pub use self::command::ChixCommand;
pub use self::config::ChixConfig;
use self::entered::Entered;
use self::participants::Participants;
pub use self::profile::PROFILE;
use self::readers::Readers;
use self::report::Quote;
use self::tickets::{Ticket, Tickets};
use crate::blocks::refusal::Refusal;
use crate::standard::Standard;
use crate::{Command, CommandError, Config, ConfigError, Context, OrderIdentity, ScriptedRejection, Venue};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chix {
    config: ChixConfig,
    standard: Standard,
    tickets: Tickets,
    readers: Readers,
    attributed: Set<Text>,
    primary_quotes: Map<InstrumentId, Quote>,
    quotes_at_trades: Map<TradeId, Quote>,
    entered: Map<TradeId, Entered>,
    /// The trade of each trade report and each cancel of one, by its ClOrdID.
    reported: Map<(SessionId, Text), TradeId>,
    reissues: u64,
    #[serde(skip)]
    day_has_ended: bool,
}

impl Chix {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        Ok(Self {
            config: config.chix.clone(),
            standard: Standard::new(config)?,
            tickets: Tickets::new(Participants::new(&config.chix)),
            readers: Readers::new(&config.chix),
            attributed: config.chix.attributed.iter().cloned().collect(),
            primary_quotes: Map::default(),
            quotes_at_trades: Map::default(),
            entered: Map::default(),
            reported: Map::default(),
            reissues: 0,
            day_has_ended: false,
        })
    }

    fn enter(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let entry = &mut self.standard.order_entry;
        let (token, order) = (entry.orders.next_token(), context.market.next_order_id());
        let mut ticket = self.tickets.read(request, context.sessions[session].comp_id(), Made::OnBook);
        if entry.enter(context, session, request, |terms| vet(&self.tickets, &mut ticket, terms))
            && let Ok(ticket) = ticket
        {
            self.tickets.keep(token, order, ticket);
        }
    }

    fn replace(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let entry = &mut self.standard.order_entry;
        let order = entry.orders.named(context.market, session, request, tag::ORIG_CL_ORD_ID).ok();
        let old = order.as_ref().and_then(|order| self.tickets.at(order.token, order.id)).cloned();
        let Some((order, old)) = order.zip(old) else {
            return self.standard.on_message(context, session, request);
        };
        let mut ticket = self.tickets.replaced(old, request);
        if entry.replace(context, session, request, |terms| vet(&self.tickets, &mut ticket, terms))
            && let Ok(ticket) = ticket
        {
            self.tickets.keep(order.token, order.id, ticket);
        }
    }

    fn forget_the_day(&mut self) {
        let orders = &self.standard.order_entry.orders;
        self.tickets.retain(|token, order| orders.at(token, order).is_some());
        self.primary_quotes.clear();
        (self.quotes_at_trades, self.entered, self.reported) = Default::default();
    }
}

/// A ticket's refusal waits for this moment, so that a repeated or misaddressed request is answered as such.
fn vet(tickets: &Tickets, ticket: &mut Result<Ticket, Refusal>, terms: Terms) -> Result<Terms, Refusal> {
    let ticket = ticket.as_mut().map_err(|refusal| refusal.clone())?;
    Ok(ticket.shape(terms, tickets.preference_group(ticket)))
}

impl Venue for Chix {
    fn check_config(&self, market: &Market, sessions: &Sessions) -> Result<(), ConfigError> {
        self.standard.check_config(market, sessions)?;
        self.config.check(sessions)
    }

    fn on_message(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        match request.msg_type() {
            msg_type::NEW_ORDER_SINGLE if request.flag(tag::OFF_EXCHANGE_TRADE) => {
                self.report_trade(context, session, request);
            }
            msg_type::NEW_ORDER_SINGLE => self.enter(context, session, request),
            msg_type::ORDER_CANCEL_REPLACE_REQUEST => self.replace(context, session, request),
            msg_type::ORDER_CANCEL_REQUEST => match self.reported_as(session, request, tag::ORIG_CL_ORD_ID) {
                Some(trade) => self.cancel_report(context, session, request, trade),
                None => self.standard.on_message(context, session, request),
            },
            msg_type::NEW_ORDER_LIST
            | msg_type::NEW_ORDER_MULTILEG
            | msg_type::MULTILEG_ORDER_CANCEL_REPLACE
            | msg_type::QUOTE
            | msg_type::MASS_QUOTE => {
                let text = "The feed reports single orders only: send a NewOrderSingle";
                context.business_reject(session, request, BusinessRejectReason::UnsupportedMessageType, text);
            }
            _ => self.standard.on_message(context, session, request),
        }
    }

    fn on_market_event(&mut self, context: &mut Context, event: &Event) {
        self.standard.on_market_event(context, event);
        self.listen(context, event);
    }

    fn on_settled(&mut self, context: &mut Context) {
        self.standard.on_settled(context);
        if std::mem::take(&mut self.day_has_ended) {
            self.forget_the_day();
        }
    }

    fn on_logon(&mut self, context: &mut Context, session: SessionId) {
        self.standard.on_logon(context, session);
        self.catch_up(context, session);
    }

    fn on_logout(&mut self, context: &mut Context, session: SessionId, orderly: bool) {
        self.standard.on_logout(context, session, orderly);
    }

    fn on_command(&mut self, context: &mut Context, command: &Command) -> Result<(), CommandError> {
        match command {
            Command::Chix(command) => self.execute(context, command),
            other => self.standard.on_command(context, other),
        }
    }

    fn next_deadline(&self) -> Option<Timestamp> {
        self.standard.next_deadline()
    }

    fn on_timer(&mut self, context: &mut Context) {
        self.standard.on_timer(context);
    }

    fn reject(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &ScriptedRejection,
    ) {
        self.standard.reject(context, session, request, why);
    }

    fn report_pending(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        self.standard.report_pending(context, session, request);
    }

    fn order_of(&self, session: SessionId, cl_ord_id: &[u8]) -> Option<OrderId> {
        self.standard.order_of(session, cl_ord_id)
    }

    fn find_orders(&self, market: &Market, id: &[u8]) -> Vec<OrderId> {
        self.standard.find_orders(market, id)
    }

    fn identify_order(&self, market: &Market, order: OrderId) -> Option<OrderIdentity> {
        self.standard.identify_order(market, order)
    }
}
