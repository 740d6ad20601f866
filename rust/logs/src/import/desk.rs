//! The engine as the importer drives it: a gateway with no sockets, and an operator.

use std::path::Path;

use xchg_engine::{Engine, Options};
use xchg_exchange::{
    Command, Config, ConnectionId, Event, FaultCommand, Outcome, Output, Port, Query, SessionAction,
    SessionCommand, Verdict,
};
use xchg_fix::{Fields, Message, Version, tag};
use xchg_journal::Header;
use xchg_market::{Command as MarketCommand, Market, OperatorOrder, OrderId, Side};
use xchg_units::{Decimal, Text, Timestamp};

use crate::logged::fields_of;
use crate::{Direction, Error, Logged, Remark};

pub struct Desk {
    engine: Engine,
    pub now: Timestamp,
    /// What is to be said of the message in hand.
    pub remarks: Vec<Remark>,
}

impl Desk {
    pub fn open(mut config: Config, start: Timestamp, path: &Path) -> Result<Self, Error> {
        // The venue has judged these already, and logs are often stripped of their heartbeats.
        config.protocol.check_sending_time = false;
        config.protocol.keep_alive = false;
        let header = Header { imported: true, manual_clock: true, ..Header::new(config, start) };
        Ok(Self {
            engine: Engine::create(header, Some(path), Options::default())?,
            now: start,
            remarks: Vec::new(),
        })
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.engine.take_notices();
        Ok(self.engine.flush(|_| ())?)
    }

    /// Gives the number of events.
    pub fn close(mut self) -> Result<u64, Error> {
        let events = self.engine.events();
        self.engine.close()?;
        Ok(events)
    }

    pub fn move_to(&mut self, time: Timestamp) -> Result<(), Error> {
        self.now = time;
        Ok(self.engine.tick(time)?)
    }

    pub fn observe(&mut self, direction: Direction, bytes: &[u8]) -> Result<(), Error> {
        self.apply(&Event::Observed { inbound: direction == Direction::In, bytes })
    }

    /// A log does not say which port a session used. The configuration may; or else the first report that the
    /// session is sent does, if it is one that the feed could send.
    pub fn port_of(&self, client: &Text, first_report: Option<&Logged>) -> Port {
        let sessions = self.engine.exchange().sessions();
        if let Some(session) = sessions.find(client) {
            return sessions[session].port();
        }
        let services = self.engine.header().config.venue.profile().services;
        let feed = services.iter().find(|service| service.port == Port::Feed);
        let is_of_feed = feed.zip(first_report).is_some_and(|(feed, report)| {
            let sends = |&version| (feed.dictionary)(version).validate_sent(&report.fields()).is_ok();
            feed.rules.versions.iter().any(sends)
        });
        if is_of_feed { Port::Feed } else { Port::Main }
    }

    pub fn connect(&mut self, port: Port) -> Result<ConnectionId, Error> {
        let connection = self.engine.exchange().next_connection();
        self.apply(&Event::Connected { connection, port }).map(|()| connection)
    }

    pub fn disconnect(&mut self, connection: ConnectionId) -> Result<(), Error> {
        if self.engine.exchange().sessions().session_of(connection).is_some() {
            self.apply(&Event::Disconnected { connection })?;
        }
        Ok(())
    }

    /// The frame must be sound and its passwords masked.
    pub fn receive(&mut self, connection: ConnectionId, bytes: &[u8]) -> Result<(), Error> {
        self.apply(&Event::Inbound { connection, bytes, password: Verdict::Unchecked })?;
        while self.engine.outputs().list().contains(&Output::More { connection }) {
            self.apply(&Event::Drained { connection })?;
        }
        Ok(())
    }

    /// The messages that the last event caused.
    pub fn answers(&self) -> impl Iterator<Item = Message<'_>> {
        let outputs = self.engine.outputs();
        outputs.list().iter().filter_map(|output| match output {
            Output::Message { bytes, .. } => Some(fields_of(outputs.bytes(bytes))),
            _ => None,
        })
    }

    pub fn is_logged_on(&self, connection: ConnectionId) -> bool {
        let sessions = self.engine.exchange().sessions();
        sessions.session_of(connection).is_some_and(|session| sessions[session].is_logged_on())
    }

    /// A session's next inbound and outbound numbers, once it exists.
    pub fn sequences(&self, client: &Text) -> Option<(u64, u64)> {
        let sessions = self.engine.exchange().sessions();
        sessions
            .find(client)
            .map(|session| (sessions[session].next_inbound(), sessions[session].next_outbound()))
    }

    pub fn set_sequences(
        &mut self,
        client: &Text,
        next_in: Option<u64>,
        next_out: Option<u64>,
    ) -> Result<(), Error> {
        if self
            .sequences(client)
            .is_some_and(|now| now != (next_in.unwrap_or(now.0), next_out.unwrap_or(now.1)))
        {
            let action = SessionAction::Sequence { inbound: next_in, outbound: next_out };
            self.command(Command::Session(SessionCommand { comp_id: client.to_string(), action }))?;
        }
        Ok(())
    }

    /// The version to log on with. Under FIXT a message seldom says, and the newest that the venue speaks takes most.
    pub fn version_for(&self, message: &Message) -> Version {
        let spoken = self
            .engine
            .header()
            .config
            .venue
            .profile()
            .services
            .iter()
            .flat_map(|service| service.rules.versions);
        Version::from_begin_string(message.begin_string())
            .or_else(|| Version::from_appl_ver_id(message.get(tag::APPL_VER_ID)?))
            .or_else(|| spoken.copied().max())
            .unwrap_or(Version::Fix44)
    }

    pub fn market(&self) -> &Market {
        self.engine.exchange().market()
    }

    /// The quantity on show at a price.
    pub fn resting(&self, symbol: &[u8], side: Side, price: Decimal) -> Decimal {
        let level =
            self.market().find(symbol).and_then(|instrument| self.market().level(instrument, side, price));
        level.map_or(Decimal::ZERO, |level| level.quantity)
    }

    /// Whether an order on that side, at that price or else at any, would trade with one in the book.
    pub fn would_trade(&self, symbol: &[u8], side: Side, price: Option<Decimal>) -> bool {
        let best = self.market().find(symbol).and_then(|id| self.market().levels(id, side.opposite()).next());
        best.is_some_and(|best| price.is_none_or(|price| side.accepts(price, best.price)))
    }

    /// Enters an order of the house.
    pub fn rest(
        &mut self,
        symbol: &[u8],
        side: Side,
        quantity: Decimal,
        price: Decimal,
    ) -> Result<Option<OrderId>, Error> {
        let order = OperatorOrder {
            side,
            quantity,
            symbol: symbol.into(),
            price: Some(price),
            time_in_force: Default::default(),
        };
        Ok(match self.command(Command::Market(MarketCommand::Order(order)))? {
            Some(Outcome::Market(outcome)) => outcome.order,
            _ => None,
        })
    }

    /// False if the order is closed, or would not take the fill.
    pub fn fill(&mut self, order: OrderId, quantity: Decimal, price: Option<Decimal>) -> Result<bool, Error> {
        let Some(leaves) = self.leaves(order) else { return Ok(false) };
        let fill = MarketCommand::Fill { order, quantity: Some(quantity.min(leaves)), price };
        Ok(self.command(Command::Market(fill))?.is_some())
    }

    /// False if the order is closed already.
    pub fn cancel(&mut self, order: OrderId) -> Result<bool, Error> {
        Ok(self.leaves(order).is_some()
            && self.command(Command::Market(MarketCommand::Cancel { order }))?.is_some())
    }

    /// Adds a rule that rejects a client's next request, and gives its number.
    pub fn refuse_next(&mut self, client: &Text, text: &str) -> Result<Option<u64>, Error> {
        let rule =
            serde_json::json!({"action": "reject", "session": client.to_string(), "times": 1, "text": text});
        Ok(match self.command(Command::Fault(FaultCommand::Add(serde_json::from_value(rule)?)))? {
            Some(Outcome::Faults(rules)) => rules.first().map(|rule| rule.number),
            _ => None,
        })
    }

    /// False if the rule has acted, and so is gone.
    pub fn withdraw_rule(&mut self, number: u64) -> Result<bool, Error> {
        let is_in_force = matches!(
            self.engine.exchange().answer(&Query::Faults {}),
            Ok(Outcome::Faults(rules)) if rules.iter().any(|rule| rule.number == number)
        );
        Ok(is_in_force
            && self.command(Command::Fault(FaultCommand::Clear { number: Some(number) }))?.is_some())
    }

    /// False where a schedule ends the days.
    pub fn end_day(&mut self) -> Result<bool, Error> {
        Ok(self.market().schedule().is_none()
            && self.command(Command::Market(MarketCommand::EndOfDay {}))?.is_some())
    }

    fn leaves(&self, order: OrderId) -> Option<Decimal> {
        self.market().order(order).filter(|order| order.status.is_open()).map(|order| order.leaves)
    }

    /// `None` if the exchange refused it.
    fn command(&mut self, command: Command) -> Result<Option<Outcome>, Error> {
        Ok(self.engine.apply(self.now, &Event::Command(std::borrow::Cow::Owned(command)))?.ok())
    }

    fn apply(&mut self, event: &Event) -> Result<(), Error> {
        self.engine.apply(self.now, event)?.ok();
        Ok(())
    }
}
