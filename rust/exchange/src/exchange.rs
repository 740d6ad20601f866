//! The state, and the way of an event through it.

use serde::{Deserialize, Serialize};
use xchg_fix::Message;
use xchg_market::{DefinitionError, Event as MarketEvent, Market};
use xchg_session::{Archive, ConnectionId, Happening, Outputs, SessionId, Sessions, Settings, Step};
use xchg_traders::Traders;
use xchg_units::Timestamp;
use xchg_venues::{AnyVenue, Context, Outbox, Venue, VenueName};

use crate::faults::Faults;
use crate::{Config, ConfigError, Event, Outcome, Reply};

#[derive(Serialize, Deserialize)]
pub struct Exchange {
    pub(crate) now: Timestamp,
    pub(crate) events: u64,
    pub(crate) manual_clock: bool,
    last_connection: u64,
    pub(crate) sessions: Sessions,
    pub(crate) venue_name: VenueName,
    pub(crate) venue: AnyVenue,
    pub(crate) market: Market,
    pub(crate) faults: Faults,
    traders: Traders,
    // Both are empty between steps, and kept only for their allocations.
    #[serde(skip)]
    market_events: Vec<MarketEvent>,
    #[serde(skip)]
    outbox: Outbox,
}

impl Exchange {
    pub fn new(config: &Config, now: Timestamp, manual_clock: bool) -> Result<Self, ConfigError> {
        config.limits.check()?;
        let profile = config.venue.profile();
        let settings = Settings {
            comp_id: config.comp_id.clone(),
            sessions: config.session.clone(),
            limits: config.limits.sessions.clone(),
            protocol: config.protocol.clone(),
            manual_clock,
        };
        let sessions = Sessions::new(settings, profile.services, now)
            .map_err(|error| ConfigError { path: error.path, cause: error.message })?;
        let undefined = |error: DefinitionError| ConfigError { path: error.path, cause: error.cause };
        let market =
            Market::new(profile.market_rules, &config.instrument, config.schedule.clone(), config.seed, now)
                .and_then(|market| market.with_limits(config.limits.market))
                .map_err(undefined)?;
        let traders = Traders::new(config.traders.as_ref(), &config.history, &market, config.seed, now)
            .map_err(undefined)?;
        let venue = AnyVenue::new(config.venue, &config.venues)?;
        venue.check_config(&market, &sessions)?;
        let faults = Faults::new(&config.fault, config.seed, &sessions, profile.services)?;
        Ok(Self {
            now,
            events: 0,
            manual_clock,
            last_connection: 0,
            sessions,
            venue_name: config.venue,
            venue,
            market,
            faults,
            traders,
            market_events: Vec::new(),
            outbox: Outbox::default(),
        })
    }

    /// Takes one event, which happens at `now`, and appends all that it causes to `outputs`.
    pub fn step(
        &mut self,
        now: Timestamp,
        event: &Event,
        archive: &mut dyn Archive,
        outputs: &mut Outputs,
    ) -> Reply {
        (self.now, self.events) = (now, self.events + 1);
        let first_output = outputs.list().len();
        let step = &mut Step { now, services: self.venue_name.profile().services, archive, outputs };
        let mut reply = Ok(Outcome::Done);
        match *event {
            Event::Inbound { connection, bytes, password } => {
                let mut message = Message::default();
                if let Some(session) = self.sessions.receive(step, connection, bytes, password, &mut message)
                {
                    self.on_message(step, session, &message);
                }
            }
            Event::Garbled { connection, ref cause, .. } => self.sessions.garbled(step, connection, cause),
            Event::Connected { connection, port } => {
                self.last_connection = self.last_connection.max(connection.0);
                self.sessions.connected(step, connection, port);
            }
            Event::Disconnected { connection } => {
                self.faults.disconnected(connection);
                self.sessions.disconnected(step, connection);
            }
            Event::Drained { connection } => self.sessions.drained(step, connection),
            Event::Timer => self.on_timer(step),
            Event::Command(ref command) => reply = self.execute(step, command),
            Event::Restarted { manual_clock } => {
                self.manual_clock = manual_clock;
                self.faults.restarted();
                self.sessions.restarted(step, manual_clock);
            }
            Event::Stopped => self.sessions.shut_down(step),
            Event::Observed { .. } => {}
        }
        self.hear_sessions(step);
        if !self.faults.are_idle() {
            self.script_replies(step, first_output);
        }
        reply
    }

    /// When it next wants an [`Event::Timer`].
    #[inline]
    pub fn next_deadline(&self) -> Option<Timestamp> {
        [
            self.market.next_deadline(),
            self.venue.next_deadline(),
            self.traders.next_deadline(),
            self.faults.next_deadline(),
            self.sessions.next_deadline(),
        ]
        .into_iter()
        .flatten()
        .min()
    }

    /// The time of the last event.
    pub fn now(&self) -> Timestamp {
        self.now
    }

    pub fn has_manual_clock(&self) -> bool {
        self.manual_clock
    }

    /// A number that no connection has had.
    pub fn next_connection(&self) -> ConnectionId {
        ConnectionId(self.last_connection + 1)
    }

    pub fn sessions(&self) -> &Sessions {
        &self.sessions
    }

    pub fn market(&self) -> &Market {
        &self.market
    }

    pub fn venue(&self) -> &AnyVenue {
        &self.venue
    }

    #[inline]
    fn on_message(&mut self, step: &mut Step, session: SessionId, message: &Message) {
        if self.faults.are_idle() {
            self.ask_venue(step, session, message);
        } else {
            self.script_request(step, session, message);
        }
    }

    #[inline]
    pub(crate) fn ask_venue(&mut self, step: &mut Step, session: SessionId, message: &Message) {
        self.with_venue(step, |venue, context| venue.on_message(context, session, message));
    }

    #[inline]
    pub(crate) fn hear_sessions(&mut self, step: &mut Step) {
        while let Some(happening) = self.sessions.poll(step) {
            self.on_happening(step, happening);
        }
    }

    fn on_happening(&mut self, step: &mut Step, happening: Happening) {
        match happening {
            Happening::LoggedOn { session, .. } => {
                self.with_venue(step, |venue, context| venue.on_logon(context, session))
            }
            Happening::LoggedOut { session, orderly } => {
                self.with_venue(step, |venue, context| venue.on_logout(context, session, orderly));
            }
            Happening::Reset { session } => {
                self.with_venue(step, |venue, context| venue.on_sequence_reset(context, session));
            }
            Happening::Message { session, frame } => {
                if let Some(message) = self.sessions.parse(step.services, session, &frame) {
                    self.on_message(step, session, &message);
                }
            }
        }
    }

    /// The sessions come last, since whatever the others send puts off a heartbeat.
    fn on_timer(&mut self, step: &mut Step) {
        let now = step.now;
        let is_due = |deadline: Option<Timestamp>| deadline.is_some_and(|deadline| deadline <= now);
        if is_due(self.market.next_deadline()) {
            self.with_market(step, Market::on_timer);
        }
        if is_due(self.venue.next_deadline()) {
            self.with_venue(step, AnyVenue::on_timer);
        }
        if is_due(self.traders.next_deadline()) {
            self.traders.on_timer(&mut self.market, now, &mut self.market_events);
            self.with_venue(step, |_, _| {});
        }
        self.do_scripted_tasks(step);
        if is_due(self.sessions.next_deadline()) {
            self.sessions.on_timer(step);
        }
    }

    /// Acts on the market from outside the venue, which then hears of it as of anything else.
    pub(crate) fn with_market<T>(
        &mut self,
        step: &mut Step,
        action: impl FnOnce(&mut Market, Timestamp, &mut Vec<MarketEvent>) -> T,
    ) -> T {
        let result = action(&mut self.market, step.now, &mut self.market_events);
        let day_ended =
            self.market_events.iter().position(|event| matches!(event, MarketEvent::DayEnded { .. }));
        if let Some(last_of_day) = day_ended {
            // A session's numbers may start again overnight, between the day's last message and the morning's first.
            let morning = self.market_events.split_off(last_of_day + 1);
            self.with_venue(step, |_, _| {});
            self.sessions.end_of_day(step);
            self.market_events.extend(morning);
        }
        self.with_venue(step, |_, _| result)
    }

    /// Lets the venue act and hear what the market made of it, and sends what it has said.
    #[inline]
    pub(crate) fn with_venue<T>(
        &mut self,
        step: &mut Step,
        action: impl FnOnce(&mut AnyVenue, &mut Context) -> T,
    ) -> T {
        let context = &mut Context {
            now: step.now,
            market: &mut self.market,
            events: &mut self.market_events,
            sessions: &self.sessions,
            outbox: &mut self.outbox,
        };
        let result = action(&mut self.venue, context);
        self.venue.settle(context);
        for letter in self.outbox.letters() {
            self.sessions.send(step, letter.session, letter.msg_type, letter.body);
        }
        self.outbox.clear();
        result
    }
}
