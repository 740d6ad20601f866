//! The `xstream` and `xstream-2.0` venues: the FIX gateway of the X-stream INET trading platform.
//!
//! `xstream.dict` has the specification's tables, and [`edition`] how its versions differ. Requests come in through
//! [`entry`], [`amendment`] and [`block_trades`], and are answered in [`reports`] and [`rejects`]. Where the
//! specification is unclear, `docs/venues/xstream.md` gives the choice made.

mod amendment;
mod block_trades;
mod board;
mod codes;
mod config;
mod edition;
mod entry;
mod members;
mod news;
mod order;
mod ownership;
mod parties;
mod rejects;
mod reports;
mod terms;

use serde::{Deserialize, Serialize};
use xchg_fix::{Message, msg_type};
use xchg_market::{CancelReason, Event, Market, OrderId, Selection};
use xchg_session::{BusinessRejectReason, SessionId, Sessions};
use xchg_units::{Date, Decimal, Set, Text, Timestamp};

use self::amendment::Answer;
use self::block_trades::BlockTrades;
pub use self::config::XstreamConfig;
use self::edition::Edition;
pub use self::edition::{PROFILE, PROFILE_2_0};
use self::members::Members;
use self::order::Details;
use self::ownership::Ownerships;
use crate::blocks::drop_copy::DropCopies;
use crate::blocks::entry_settings::EntrySettings;
use crate::blocks::exec_ids::ExecIds;
use crate::blocks::orders::{self, Orders};
use crate::{
    Command, CommandError, Config, ConfigError, Context, OnDisconnect, OrderIdentity, ScriptedRejection,
    Venue, participant_of,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Xstream {
    edition: Edition,
    config: XstreamConfig,
    entry_settings: EntrySettings,
    drop_copies: DropCopies,
    members: Members,
    orders: Orders<Details>,
    ownerships: Ownerships,
    /// Those used today.
    cross_ids: Set<(SessionId, Text)>,
    block_trades: BlockTrades,
    exec_ids: ExecIds,
    #[serde(skip)]
    answer: Option<Answer>,
    /// The price and quantity that the trade being corrected had.
    #[serde(skip)]
    before_correction: (Decimal, Decimal),
    /// The suspensions being reported are for a lost connection, not the work of Market Control.
    #[serde(skip)]
    is_disconnecting: bool,
    #[serde(skip)]
    day_has_ended: bool,
}

impl Xstream {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        config.xstream.check()?;
        Ok(Self {
            edition: Edition::V2_2,
            config: config.xstream.clone(),
            entry_settings: EntrySettings::new(&config.order_entry)?,
            drop_copies: DropCopies::new(&config.drop_copy),
            members: Members::new(&config.xstream.firm)?,
            orders: Orders::new(orders::Rules::STANDARD),
            cross_ids: Set::default(),
            block_trades: BlockTrades::default(),
            exec_ids: ExecIds::default(),
            ownerships: Ownerships::default(),
            answer: None,
            before_correction: Default::default(),
            is_disconnecting: false,
            day_has_ended: false,
        })
    }

    pub fn new_2_0(config: &Config) -> Result<Self, ConfigError> {
        Ok(Self { edition: Edition::V2_0, ..Self::new(config)? })
    }

    fn settlement_date(&self, market: &Market, now: Timestamp) -> Date {
        market.business_days_after(market.trading_date(now), self.config.settlement_days)
    }
}

impl Venue for Xstream {
    fn check_config(&self, _market: &Market, sessions: &Sessions) -> Result<(), ConfigError> {
        self.entry_settings.check(sessions)?;
        self.drop_copies.check(sessions)?;
        self.members.check(sessions)
    }

    fn on_message(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let outcome = match request.msg_type() {
            // A client's complaint about one of the exchange's messages needs no answer.
            msg_type::BUSINESS_MESSAGE_REJECT => return,
            _ if self.drop_copies.is_recipient(context.sessions, session) => {
                let text = "A drop copy session only receives";
                return context.business_reject(session, request, BusinessRejectReason::NotAuthorized, text);
            }
            msg_type::NEW_ORDER_SINGLE => self.enter(context, session, request),
            msg_type::NEW_ORDER_CROSS => self.cross(context, session, request),
            msg_type::ORDER_CANCEL_REQUEST => self.cancel(context, session, request),
            msg_type::ORDER_CANCEL_REPLACE_REQUEST => self.replace(context, session, request),
            msg_type::TRADE_CAPTURE_REPORT => self.take_trade_report(context, session, request),
            _ => {
                let (reason, text) =
                    (BusinessRejectReason::UnsupportedMessageType, edition::SESSION.unsupported_text);
                return context.business_reject(session, request, reason, text);
            }
        };
        if let Err(refusal) = outcome {
            self.refuse(context, session, request, &refusal);
        }
    }

    fn on_market_event(&mut self, context: &mut Context, event: &Event) {
        match event {
            Event::Order { order, change } => self.report_change(context, order, change),
            Event::TradeBusted(trade) => self.bust_block_trade(context, trade.id),
            Event::TradeCorrected { trade, old_price, old_quantity } => {
                self.before_correction = (*old_price, *old_quantity);
                self.correct_block_trade(context, trade);
            }
            Event::DayEnded { .. } => {
                self.time_out_block_trades(context, Timestamp::MAX);
                self.day_has_ended = true;
            }
            _ => {}
        }
    }

    fn on_settled(&mut self, context: &mut Context) {
        self.is_disconnecting = false;
        self.deliver_block_trades(context);
        // The day is forgotten only now, since the market may be ahead of the events being reported.
        if std::mem::take(&mut self.day_has_ended) {
            self.orders.forget_closed(context.market);
            self.cross_ids = Set::default();
            self.block_trades = BlockTrades::default();
            self.ownerships.retain(self.orders.details_mut().map(|details| &mut details.ownership));
        }
    }

    fn on_logon(&mut self, context: &mut Context, session: SessionId) {
        self.members.note_logon(context.sessions, session);
        self.members.names(context.sessions, session).for_each(|name| self.block_trades.note_arrival(name));
    }

    fn on_logout(&mut self, context: &mut Context, session: SessionId, _orderly: bool) {
        let Context { now, market, events, sessions, .. } = context;
        self.is_disconnecting = true;
        let own = Selection::owned_by(participant_of(session));
        match self.entry_settings.of(sessions, session).map(|settings| settings.on_disconnect) {
            Some(OnDisconnect::Cancel) => market.cancel_all(*now, &own, CancelReason::Disconnected, events),
            Some(OnDisconnect::Suspend) => market.suspend_all(*now, &own, events),
            Some(OnDisconnect::Keep) | None => 0,
        };
    }

    fn on_command(&mut self, context: &mut Context, command: &Command) -> Result<(), CommandError> {
        match command {
            Command::News(news) if self.edition.rules().has_news => news::publish(context, news),
            Command::ControlTrade(trade) => {
                self.enter_control_trade(context, trade).map_err(|refusal| CommandError(refusal.text))
            }
            other => Err(other.not_for_this_venue()),
        }
    }

    fn next_deadline(&self) -> Option<Timestamp> {
        self.block_trades.next_deadline()
    }

    fn on_timer(&mut self, context: &mut Context) {
        self.time_out_block_trades(context, context.now);
    }

    fn reject(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &ScriptedRejection,
    ) {
        self.refuse(context, session, request, &why.into());
    }

    /// Of the pending states, table 21 has only a cancel's.
    fn report_pending(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        if request.msg_type() == msg_type::ORDER_CANCEL_REQUEST {
            self.report_pending_cancel(context, session, request);
        }
    }

    fn order_of(&self, session: SessionId, cl_ord_id: &[u8]) -> Option<OrderId> {
        self.orders.by_cl_ord_id(session, cl_ord_id).map(|record| record.order)
    }

    fn find_orders(&self, market: &Market, id: &[u8]) -> Vec<OrderId> {
        let mut found = self.orders.find(market, id);
        let renewed =
            self.by_order_id(market, id).map(|order| order.id).filter(|order| !found.contains(order));
        found.extend(renewed);
        found
    }

    fn identify_order(&self, market: &Market, order: OrderId) -> Option<OrderIdentity> {
        let order_id = self.orders.get(&market.order(order)?)?.details.order_id(order).to_string();
        Some(OrderIdentity { order_id, ..self.orders.identify(market, order)? })
    }
}
