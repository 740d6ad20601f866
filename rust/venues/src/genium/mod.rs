//! The `genium` venue: OMX's GENIUM FIX 2.0.2, a draft of FIX 5.0 SP1 with messages and fields of its own.
//!
//! The modules follow the specification's chapters. [`parties`], [`securities`], [`allocations`] and [`rejection`]
//! are its business layer, which every request passes. [`orders`] and [`trades`] answer clients. [`feeds`],
//! [`states`], [`news`] and [`reference`] push to the sessions that are configured as feeds, since nothing can be
//! subscribed to. [`requests`] and [`events`] route to them all, and this file holds their state.

mod allocations;
mod auctions;
mod audience;
mod command;
mod config;
mod config_check;
mod dictionary;
mod events;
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
mod requests;
mod securities;
mod segments;
mod states;
mod trades;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Version, quoted};
use xchg_market::{AfterTradeChange, AmendToFilled, Event, Market, OrderId, Phase, Reason, Reject};
use xchg_session::{BadPassword, DefaultApplVerId, Port, Service, SessionId, Sessions};
use xchg_units::{Date, Timestamp};

pub use self::command::GeniumCommand;
pub use self::config::GeniumConfig;
use self::dictionary::{DICTIONARY, tag};
use self::ownership::Ownership;
use self::parties::{Actor, Participants, PartyTags};
use self::rejection::{Fault, Rejection};
use crate::blocks::drop_copy::DropCopies;
use crate::blocks::echo::Echoes;
use crate::blocks::entry_settings::EntrySettings;
use crate::blocks::lists::Lists;
use crate::blocks::quotes::Quotes;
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
    speakers: audience::Speakers,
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
            speakers: audience::Speakers::default(),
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

    fn authorise(
        &mut self,
        context: &Context,
        session: SessionId,
        request: &Message,
        tags: PartyTags,
    ) -> Result<Actor, Rejection> {
        let comp_id = context.sessions[session].comp_id();
        let actor = self.participants.authorise(comp_id, request, tags)?;
        if actor.is_named {
            self.speakers.note(comp_id, &actor.firm);
        }
        Ok(actor)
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
        self.route_event(context, event);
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
