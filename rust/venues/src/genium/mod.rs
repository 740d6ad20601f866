//! The `genium` venue: OMX's GENIUM FIX 2.0.2, a draft of FIX 5.0 SP1 with messages and fields of its own.
//!
//! The modules follow the specification's chapters. [`parties`], [`securities`], [`allocations`] and [`rejection`]
//! are its business layer, which every request passes. [`orders`] and [`trades`] answer clients. [`feeds`],
//! [`states`], [`news`] and [`reference`] push to the sessions that are configured as feeds, since nothing can be
//! subscribed to. This file only routes requests and market events to them.

mod allocations;
mod auctions;
mod audience;
mod command;
mod config;
mod config_check;
mod dictionary;
mod feeds;
mod indications;
mod lists;
mod multileg;
mod negotiation;
mod news;
mod orders;
mod ownership;
mod parties;
mod quotes;
mod reference;
mod rejection;
mod reported;
mod request_ids;
mod securities;
mod segments;
mod states;
mod trades;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, FromFix, Message, Version, quoted};
use xchg_market::{AfterTradeChange, AmendToFilled, Event, Market, OrderId, Phase, Reason, Reject, Trade};
use xchg_session::{BadPassword, DefaultApplVerId, Port, Service, SessionId, Sessions};
use xchg_units::{Date, Timestamp};

pub use self::command::GeniumCommand;
pub use self::config::GeniumConfig;
use self::dictionary::{DICTIONARY, msg_type, tag};
use self::ownership::Ownership;
use self::parties::{Actor, Participants, PartyTags};
use self::rejection::{Fault, Rejection};
use crate::blocks::drop_copy::DropCopies;
use crate::blocks::echo::Echoes;
use crate::blocks::entry_settings::EntrySettings;
use crate::blocks::lists::Lists;
use crate::blocks::quotes::{Quotes, is_quote};
use crate::{
    Command, CommandError, Config, ConfigError, Context, OrderIdentity, Profile, ScriptedRejection, Venue,
};

const SESSION_RULES: xchg_session::Rules = xchg_session::Rules {
    // The specification claims 5.0 SP1, lists only 5.0 for ApplVerID, and leaves DefaultApplVerID open.
    versions: &[Version::Fix50Sp1, Version::Fix50, Version::Fix50Sp2],
    default_appl_ver_id: DefaultApplVerId::Chooses,
    bad_password: BadPassword::Disconnect,
    unsupported_text: "GW;1005;Unsupported Message Type",
    ..xchg_session::Rules::STANDARD
};

pub static PROFILE: Profile = Profile {
    services: &[Service { port: Port::Main, rules: SESSION_RULES, dictionary: |_| &DICTIONARY }],
    market_rules: xchg_market::Rules {
        amend_to_filled: AmendToFilled::Close,
        show_conditional_orders: true,
        after_trade_change: AfterTradeChange::LeaveOrders,
        ..xchg_market::Rules::STANDARD
    },
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Genium {
    /// As the exchange started. The operator changes `participants` and `segments`.
    config: GeniumConfig,
    order_entry: EntrySettings,
    drop_copies: DropCopies,
    participants: Participants,
    segments: segments::Segments,
    securities: securities::Securities,
    echoes: Echoes,
    orders: orders::ClientOrders,
    quotes: Quotes<Ownership>,
    negotiations: negotiation::Negotiations,
    indications: indications::Indications,
    auctions: auctions::Auctions,
    request_ids: request_ids::RequestIds,
    round: orders::Round,
    leg_notes: multileg::LegNotes,
    lists: Lists,
    reported: reported::ReportedTrades,
    trades: trades::Trades,
    feeds: feeds::Feeds,
    states: states::States,
    news: news::Newsroom,
    reference: reference::Published,
    last_report_id: u64,
    /// The scheduled day under way. The market has moved on to the next when it reports this one's last auction.
    today: Option<Date>,
}

impl Genium {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let own = &config.genium;
        Ok(Self {
            config: own.clone(),
            order_entry: EntrySettings::new(&config.order_entry)?,
            drop_copies: DropCopies::new(&config.drop_copy),
            participants: Participants::new(&own.participant),
            segments: segments::Segments::new(&own.segment),
            securities: securities::Securities::default(),
            echoes: Echoes::default(),
            orders: orders::ClientOrders::default(),
            quotes: Quotes::default(),
            negotiations: negotiation::Negotiations::default(),
            indications: indications::Indications::default(),
            auctions: auctions::Auctions::default(),
            request_ids: request_ids::RequestIds::default(),
            round: orders::Round::default(),
            leg_notes: multileg::LegNotes::default(),
            lists: Lists::default(),
            reported: reported::ReportedTrades::default(),
            trades: trades::Trades::new(&own.participant),
            feeds: feeds::Feeds::new(&own.feed),
            states: states::States::default(),
            news: news::Newsroom::default(),
            reference: reference::Published::default(),
            last_report_id: 0,
            today: None,
        })
    }

    fn serve(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        match request.msg_type() {
            msg_type::NEW_ORDER_SINGLE => self.new_order(context, session, request),
            msg_type::ORDER_CANCEL_REPLACE_REQUEST => self.replace_order(context, session, request),
            msg_type::ORDER_CANCEL_REQUEST => self.cancel_order(context, session, request),
            msg_type::ORDER_MASS_SUSPEND_OR_RELEASE_REQUEST => self.mass_action(context, session, request),
            msg_type::NEW_ORDER_MULTILEG => self.new_multileg(context, session, request),
            msg_type::MULTILEG_ORDER_CANCEL_REPLACE => self.replace_multileg(context, session, request),
            msg_type::NEW_ORDER_LIST => self.new_list(context, session, request),
            msg_type::LIST_CANCEL_REQUEST => self.cancel_list(context, session, request),
            msg_type::QUOTE => self.quote(context, session, request),
            msg_type::MASS_QUOTE => self.mass_quote(context, session, request),
            msg_type::QUOTE_CANCEL => self.cancel_quotes(context, session, request),
            msg_type::QUOTE_REQUEST => self.request_quotes(context, session, request),
            msg_type::QUOTE_REQUEST_REJECT => self.decline_request(context, session, request),
            msg_type::QUOTE_RESPONSE => self.respond_to_quote(context, session, request),
            msg_type::IOI => self.indicate(context, session, request),
            msg_type::ONE_SIDED_AUCTION_REQUEST => self.request_auction(context, session, request),
            msg_type::TRADE_CAPTURE_REPORT => self.on_trade_report(context, session, request),
            msg_type::NEWS_PUBLICATION_REQUEST => self.request_news(context, session, request),
            msg_type::DONT_KNOW_TRADE => self.disown_execution(request),
            _ => Err(Rejection::new(Fault::UnsupportedMessage, "Unsupported Message Type")),
        }
    }

    /// Sends the reject that the request's chapter assigns to it.
    fn refuse(&mut self, context: &mut Context, session: SessionId, request: &Message, why: &Rejection) {
        match request.msg_type() {
            _ if why.fault == Fault::FieldMissing => why.send_business_reject(context, session, request),
            // These have a reason of their own for a party that is not authorised.
            msg_type::TRADE_CAPTURE_REPORT => self.reject_trade_report(context, session, request, why),
            msg_type::NEWS_PUBLICATION_REQUEST => news::reject(context, session, request, why),
            msg_type::QUOTE_REQUEST => negotiation::reject_request(context, session, request, why),
            msg_type::ONE_SIDED_AUCTION_REQUEST => auctions::reject(context, session, request, why),
            _ if why.is_from_gateway() => why.send_business_reject(context, session, request),
            msg_type::QUOTE | msg_type::MASS_QUOTE | msg_type::QUOTE_CANCEL | msg_type::QUOTE_RESPONSE => {
                self.reject_quote(context, session, request, why);
            }
            msg_type::NEW_ORDER_LIST | msg_type::LIST_CANCEL_REQUEST => {
                self.answer_list(context, session, request, Some((why, None)));
            }
            msg_type::NEW_ORDER_SINGLE | msg_type::NEW_ORDER_MULTILEG => {
                self.reject_order(context, session, request, why)
            }
            msg_type::ORDER_CANCEL_REPLACE_REQUEST
            | msg_type::MULTILEG_ORDER_CANCEL_REPLACE
            | msg_type::ORDER_CANCEL_REQUEST => {
                self.reject_update(context, session, request, why);
            }
            msg_type::ORDER_MASS_SUSPEND_OR_RELEASE_REQUEST => {
                self.report_mass_action(context, session, request, Err(why))
            }
            _ => why.send_business_reject(context, session, request),
        }
    }

    /// Section 4.9 gives a Don't Know Trade no answer and no effect. The session layer tells the operator.
    fn disown_execution(&self, request: &Message) -> Result<(), Rejection> {
        let exec_id = request.get(tag::EXEC_ID).unwrap_or_default();
        if u64::from_fix(exec_id).is_some_and(|id| self.round.has_issued(id)) {
            return Ok(());
        }
        Err(Rejection::new(
            Fault::UnknownExecution,
            format!("No execution report had ExecID {}", quoted(exec_id)),
        ))
    }

    fn authorise(
        &self,
        context: &Context,
        session: SessionId,
        request: &Message,
        tags: PartyTags,
    ) -> Result<Actor, Rejection> {
        self.participants.authorise(context.sessions[session].comp_id(), request, tags)
    }

    /// Whether something that `entered_by` entered with this ownership belongs to a request's firm.
    fn is_own(
        &self,
        session: SessionId,
        actor: &Actor,
        entered_by: Option<SessionId>,
        ownership: &Ownership,
    ) -> bool {
        self.echoes.get(ownership.firm) == actor.firm.as_bytes()
            || (entered_by == Some(session) && !actor.is_named)
    }

    /// While the whole market is closed, a request does not reach the trading engine (section 4.8).
    fn explain(&self, context: &Context, reject: Reject) -> Rejection {
        match (reject.reason, context.market.market_phase()) {
            (Reason::Closed, Phase::Closed) => Rejection::new(Fault::MarketClosed, reject.text),
            _ => reject.into(),
        }
    }

    /// Checks a request's MarketID and MarketSegmentID, where it gives them.
    fn check_market_and_segment(&self, market: &Market, request: &Message) -> Result<(), Rejection> {
        match (request.get(tag::MARKET_ID), request.get(tag::MARKET_SEGMENT_ID)) {
            (Some(id), _) if id != self.config.market_id.as_bytes() => Err(Rejection::new(
                Fault::UnknownMarket,
                format!("The only MarketID is {}", self.config.market_id),
            )),
            (_, Some(id)) if !self.segments.exists(market, id) => {
                Err(Rejection::new(Fault::UnknownSegment, format!("Unknown MarketSegmentID {}", quoted(id))))
            }
            _ => Ok(()),
        }
    }

    fn trade_date(&self, market: &Market, time: Timestamp) -> Date {
        self.today.unwrap_or_else(|| market.trading_date(time))
    }

    /// One series numbers every kind of report that has no better name.
    fn next_report_id(&mut self) -> u64 {
        self.last_report_id += 1;
        self.last_report_id
    }

    /// Sends what the round has gathered: execution reports, then confirmations, then the ticker.
    fn report_round(&mut self, context: &mut Context) {
        if self.round.is_empty() {
            return;
        }
        for report in self.round.reports() {
            if self.is_wanted(context.market, report) {
                self.send_report(context, report);
            }
        }
        if !self.round.trades.is_empty() {
            self.confirm_round(context);
            self.publish_round(context);
        }
        self.round.clear();
    }

    fn end_day(&mut self, market: &Market, now: Timestamp) {
        self.orders.forget_closed(market);
        self.leg_notes.forget_closed(market);
        self.lists.forget_closed(market);
        self.reported = reported::ReportedTrades::default();
        self.trades.forget();
        self.news.forget_requests();
        self.quotes = Quotes::default();
        self.request_ids = request_ids::RequestIds::default();
        self.indications.end_day(now);
        let of_orders = self.orders.records.details_mut().flat_map(|details| details.ownership.echoes_mut());
        self.echoes.retain(of_orders.chain(self.auctions.end_day()));
    }
}

impl Venue for Genium {
    fn check_config(&self, market: &Market, sessions: &Sessions) -> Result<(), ConfigError> {
        self.order_entry.check(sessions)?;
        self.drop_copies.check(sessions)?;
        config_check::check(&self.config, &self.segments, market, sessions)
    }

    fn on_message(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        if let Err(why) = self.serve(context, session, request) {
            self.refuse(context, session, request, &why);
        }
    }

    fn on_market_event(&mut self, context: &mut Context, event: &Event) {
        match event {
            Event::Order { order, change } if is_quote(order) => self.on_quote_side(context, order, change),
            Event::Quote(event) => self.on_quote_event(event),
            Event::Order { order, change } if order.owner.as_client().is_some() => {
                match context.market.legs(order.instrument) {
                    [] => self.round.add(order, change),
                    _ => self.note_multileg(context, order, change),
                }
            }
            Event::Trade(trade) => {
                if self.round.is_ended_by(trade.round) {
                    self.report_round(context);
                }
                self.round.trades.push(trade.clone());
            }
            Event::Book(change) => self.feeds.note_book_change(change),
            Event::Indicative { instrument, .. } => self.note_statistics(context, *instrument),
            Event::Uncrossed { instrument, .. } => self.update_price_limits(context, *instrument),
            Event::Order { .. } | Event::RoundEnded { .. } => {}
            // Whatever else happens, clients first hear of the orders and trades that came before it.
            _ => {
                self.report_round(context);
                self.announce(context, event);
            }
        }
    }

    fn on_settled(&mut self, context: &mut Context) {
        self.report_round(context);
        self.report_quote_changes(context);
        self.finish_states(context);
        self.publish_books(context);
        self.today = context.market.schedule().map(|_| context.market.trading_date(context.now));
    }

    fn on_logon(&mut self, context: &mut Context, session: SessionId) {
        if self.feeds.connect(context, session) {
            self.download_reference_data(context, Some(session));
            self.download_states(context, session);
            self.download_statistics(context, session);
            self.download_indicative_quotes(context, session);
        }
        self.download_auctions(context, session);
    }

    fn on_logout(&mut self, context: &mut Context, session: SessionId, orderly: bool) {
        self.feeds.disconnect(session);
        self.on_connection_end(context, session, orderly);
    }

    fn on_sequence_reset(&mut self, context: &mut Context, session: SessionId) {
        self.feeds.stop_if_away(context.market, session);
    }

    fn on_command(&mut self, context: &mut Context, command: &Command) -> Result<(), CommandError> {
        match command {
            Command::News(news) => self.publish_operator_news(context, news),
            Command::Genium(command) => self.obey(context, command),
            _ => Err(command.not_for_this_venue()),
        }
    }

    fn next_deadline(&self) -> Option<Timestamp> {
        let deadlines =
            [self.news.next_deadline(), self.feeds.statistics_due, self.reported.withheld.next_deadline()];
        deadlines.into_iter().flatten().min()
    }

    fn on_timer(&mut self, context: &mut Context) {
        self.publish_due_news(context);
        self.publish_deferred(context, context.now);
        if self.feeds.statistics_due.is_some_and(|due| due <= context.now) {
            self.publish_statistics(context);
        }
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

    /// The venue has no pending states (section 5.5.1).
    fn report_pending(&mut self, _context: &mut Context, _session: SessionId, _request: &Message) {}

    fn order_of(&self, session: SessionId, cl_ord_id: &[u8]) -> Option<OrderId> {
        self.orders.records.by_cl_ord_id(session, cl_ord_id).map(|record| record.order)
    }

    fn find_orders(&self, market: &Market, id: &[u8]) -> Vec<OrderId> {
        [self.orders.records.find(market, id), self.quotes.find(market, id)].concat()
    }

    fn identify_order(&self, market: &Market, order: OrderId) -> Option<OrderIdentity> {
        self.orders.identify(market, order).or_else(|| self.quotes.identify(market, order))
    }
}

impl Genium {
    /// The market events that are no part of a round.
    fn announce(&mut self, context: &mut Context, event: &Event) {
        match event {
            Event::TradeBusted(trade @ Trade { price: old_price, .. })
            | Event::TradeCorrected { trade, old_price, .. } => {
                self.confirm_change(context, trade);
                if !self.reported.withheld.update(trade) {
                    self.publish_trade_change(context, trade, *old_price);
                }
            }
            Event::MarketPhase { segment, phase } => {
                self.update_schedules(context, segment.as_deref(), *phase);
                self.on_market_phase(context, segment.as_deref(), *phase);
            }
            Event::Phase { instrument, phase, previous } => {
                self.feeds.note_visibility(*instrument);
                self.on_phase(context, *instrument, *phase, *previous);
            }
            Event::Instrument { instrument, change } => {
                self.securities.on_listing_changed(context, *instrument);
                self.feeds.note_visibility(*instrument);
                self.update_security(context, *instrument, *change);
            }
            Event::Negotiation(event) => self.on_negotiation_event(context, *event),
            Event::OneSided { instrument, event } => self.on_auction_event(context, *instrument, event),
            Event::DayEnded { date } => {
                self.report_quote_changes(context);
                self.finish_states(context);
                self.end_reporting_day(context);
                self.publish_closing_statistics(context, *date);
                self.end_day(context.market, context.now);
            }
            Event::DayStarted { .. } => self.download_reference_data(context, None),
            _ => {}
        }
    }
}
