//! The `standard` venue: the whole market in plain FIX, from 4.0 to 5.0 SP2, each session in its own version.

mod cancel_reject;
mod captures;
mod changes;
mod echoed;
mod entries;
mod lists;
mod market_data;
mod mass;
mod multileg;
mod news;
mod order_entry;
mod order_events;
mod pending;
mod quotes;
mod reply;
mod report;
mod securities;
mod states;
mod unbooked;

use serde::{Deserialize, Serialize};
use xchg_fix::{Dictionary, Message, msg_type};
use xchg_market::{Event, Market, OrderId};
use xchg_session::{BusinessRejectReason, Port, Service, SessionId, Sessions};

use self::market_data::MarketData;
use self::order_entry::OrderEntry;
pub use self::report::write_state;
use self::securities::Securities;
use self::states::States;
use crate::{
    Command, CommandError, Config, ConfigError, Context, OrderIdentity, Profile, ScriptedRejection, Venue,
};

pub const SERVICE: Service =
    Service { port: Port::Main, rules: xchg_session::Rules::STANDARD, dictionary: Dictionary::standard };

pub static PROFILE: Profile = Profile { services: &[SERVICE], market_rules: xchg_market::Rules::STANDARD };

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Standard {
    pub order_entry: OrderEntry,
    market_data: MarketData,
    securities: Securities,
    states: States,
}

impl Standard {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        Ok(Self {
            order_entry: OrderEntry::new(config)?,
            market_data: MarketData::default(),
            securities: Securities::default(),
            states: States::default(),
        })
    }
}

impl Venue for Standard {
    fn check_config(&self, _market: &Market, sessions: &Sessions) -> Result<(), ConfigError> {
        self.order_entry.check_config(sessions)
    }

    fn on_message(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let Self { order_entry: orders, market_data, securities, states } = self;
        match request.msg_type() {
            msg_type::NEW_ORDER_SINGLE | msg_type::NEW_ORDER_MULTILEG => {
                _ = orders.enter(context, session, request, Ok)
            }
            msg_type::ORDER_CANCEL_REQUEST => orders.cancel(context, session, request),
            msg_type::ORDER_CANCEL_REPLACE_REQUEST | msg_type::MULTILEG_ORDER_CANCEL_REPLACE => {
                _ = orders.replace(context, session, request, Ok)
            }
            msg_type::NEW_ORDER_LIST => orders.enter_list(context, session, request),
            msg_type::LIST_CANCEL_REQUEST => orders.cancel_list(context, session, request),
            msg_type::LIST_STATUS_REQUEST => orders.tell_list_status(context, session, request),
            msg_type::ORDER_STATUS_REQUEST => orders.tell_status(context, session, request),
            msg_type::ORDER_MASS_CANCEL_REQUEST => orders.mass_cancel(context, session, request),
            msg_type::ORDER_MASS_ACTION_REQUEST => orders.mass_action(context, session, request),
            msg_type::ORDER_MASS_STATUS_REQUEST => orders.mass_status(context, session, request),
            msg_type::QUOTE
            | msg_type::MASS_QUOTE
            | msg_type::QUOTE_CANCEL
            | msg_type::QUOTE_STATUS_REQUEST => {
                orders.serve_quotes(context, session, request);
            }
            msg_type::TRADE_CAPTURE_REPORT_REQUEST => orders.request_captures(context, session, request),
            msg_type::MARKET_DATA_REQUEST => market_data.request(context, session, request),
            msg_type::SECURITY_LIST_REQUEST => securities.request_list(context, session, request),
            msg_type::SECURITY_DEFINITION_REQUEST => securities.request_definition(context, session, request),
            msg_type::SECURITY_STATUS_REQUEST => states.request_security(context, session, request),
            msg_type::TRADING_SESSION_STATUS_REQUEST => states.request_session(context, session, request),
            // Answers to the exchange's own messages, which FIX leaves unanswered. The journal has them.
            msg_type::DONT_KNOW_TRADE
            | msg_type::EXECUTION_ACKNOWLEDGEMENT
            | msg_type::TRADE_CAPTURE_REPORT_ACK
            | msg_type::BUSINESS_MESSAGE_REJECT => {}
            _ => {
                let reason = BusinessRejectReason::UnsupportedMessageType;
                reply::business_reject(context, session, request, reason, SERVICE.rules.unsupported_text);
            }
        }
    }

    fn on_market_event(&mut self, context: &mut Context, event: &Event) {
        self.order_entry.on_market_event(context, event);
        if !matches!(event, Event::Order { .. }) {
            self.market_data.on_market_event(event);
            self.securities.on_market_event(context, event);
            self.states.on_market_event(context, event);
        }
    }

    fn on_settled(&mut self, context: &mut Context) {
        if self.order_entry.quotes.has_notices() {
            self.order_entry.report_quote_notices(context);
        }
        if !self.order_entry.closing_lists.is_empty() {
            self.order_entry.report_finished_lists(context);
        }
        self.order_entry.on_settled(context.market);
        self.market_data.publish(context);
    }

    fn on_logout(&mut self, context: &mut Context, session: SessionId, _orderly: bool) {
        self.market_data.on_logout(context, session);
        self.securities.on_logout(session);
        self.states.on_logout(session);
        self.order_entry.on_logout(context, session);
    }

    fn on_command(&mut self, context: &mut Context, command: &Command) -> Result<(), CommandError> {
        match command {
            Command::News(news) => news::publish(context, news),
            other => Err(other.not_for_this_venue()),
        }
    }

    fn reject(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &ScriptedRejection,
    ) {
        match request.msg_type() {
            msg_type::NEW_ORDER_SINGLE | msg_type::NEW_ORDER_MULTILEG => {
                self.order_entry.reject_order(context, session, request, &why.into())
            }
            msg_type::ORDER_CANCEL_REQUEST
            | msg_type::ORDER_CANCEL_REPLACE_REQUEST
            | msg_type::MULTILEG_ORDER_CANCEL_REPLACE => {
                self.order_entry.reject_change(context, session, request, &why.into());
            }
            msg_type::QUOTE | msg_type::MASS_QUOTE | msg_type::QUOTE_CANCEL => {
                quotes::reject(context, session, request, &why.into());
            }
            msg_type::MARKET_DATA_REQUEST => {
                market_data::reject(context, session, request, why.reason, &why.text)
            }
            _ => reply::business_reject(context, session, request, why.business_reject_reason(), &why.text),
        }
    }

    fn report_pending(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        self.order_entry.report_pending(context, session, request);
    }

    fn order_of(&self, session: SessionId, cl_ord_id: &[u8]) -> Option<OrderId> {
        self.order_entry.orders.by_cl_ord_id(session, cl_ord_id).map(|record| record.order)
    }

    fn find_orders(&self, market: &Market, id: &[u8]) -> Vec<OrderId> {
        [self.order_entry.orders.find(market, id), self.order_entry.quotes.find(market, id)].concat()
    }

    fn identify_order(&self, market: &Market, order: OrderId) -> Option<OrderIdentity> {
        self.order_entry
            .orders
            .identify(market, order)
            .or_else(|| self.order_entry.quotes.identify(market, order))
    }
}
