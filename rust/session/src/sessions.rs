//! The register of sessions and connections, and how the two are joined and parted.

use std::collections::{BTreeSet, VecDeque};
use std::fmt::Display;
use std::ops::Index;

use serde::{Deserialize, Serialize};
use xchg_fix::{Dictionary, Message};
use xchg_units::{Duration, Map, Text, Timestamp};

use crate::link::{Connection, Link};
use crate::outbound::Clock;
use crate::session::Identity;
use crate::timers::Alarm;
use crate::{
    ConnectionId, Happening, Limits, Output, Port, Protocol, Service, Session, SessionConfig, SessionId,
    SessionStatus, Settings, SettingsError, Step,
};

/// What a configured session is sent as until its client addresses an exchange that has no CompID of its own.
const UNNAMED_EXCHANGE: &str = "XCHG";

#[derive(Clone, Serialize, Deserialize)]
pub struct Sessions {
    pub(crate) comp_id: Option<Text>,
    pub(crate) limits: Limits,
    pub(crate) protocol: Protocol,
    pub(crate) manual_clock: bool,
    pub(crate) closed: bool,
    pub(crate) sessions: Vec<Session>,
    /// For each CompID on each port, the session that last logged on.
    pub(crate) by_comp_id: Map<(Port, Text), SessionId>,
    /// The sessions of an open exchange.
    pub(crate) by_identity: Map<Identity, SessionId>,
    pub(crate) connections: Map<ConnectionId, Connection>,
    pub(crate) alarms: BTreeSet<(Timestamp, Alarm)>,
    /// Empty between steps, as is `recovering`.
    #[serde(skip)]
    pub(crate) happenings: VecDeque<Happening>,
    /// Sessions whose gap may have closed, so that early messages can have their turn.
    #[serde(skip)]
    pub(crate) recovering: Vec<SessionId>,
    #[serde(skip)]
    pub(crate) clock: Clock,
}

/// How a link ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Parting {
    /// Logout messages were exchanged.
    Orderly,
    /// The exchange hangs up without that.
    HangUp,
    /// The socket is gone already.
    Lost,
}

impl Sessions {
    pub fn new(settings: Settings, services: &[Service], now: Timestamp) -> Result<Self, SettingsError> {
        settings.check()?;
        let mut sessions = Self {
            comp_id: settings.comp_id.map(Text::from),
            limits: settings.limits,
            protocol: settings.protocol,
            manual_clock: settings.manual_clock,
            closed: !settings.sessions.is_empty(),
            sessions: Vec::new(),
            by_comp_id: Map::default(),
            by_identity: Map::default(),
            connections: Map::default(),
            alarms: BTreeSet::new(),
            happenings: VecDeque::new(),
            recovering: Vec::new(),
            clock: Clock::default(),
        };
        for (index, config) in settings.sessions.into_iter().enumerate() {
            sessions.configure(config, services, now).map_err(|(key, message)| SettingsError {
                path: format!("session[{index}].{key}"),
                message,
            })?;
        }
        Ok(sessions)
    }

    fn configure(
        &mut self,
        config: SessionConfig,
        services: &[Service],
        now: Timestamp,
    ) -> Result<(), (&'static str, String)> {
        let version = config.check(services)?;
        if self.find_on(config.port, config.comp_id.as_bytes()).is_some() {
            return Err(("comp_id", format!("there is already a session called {:?}", config.comp_id)));
        }
        if let Some(statements) = &config.dictionary {
            let venue = (Service::on(config.port, services).dictionary)(version);
            venue.extended(statements).map_err(|error| ("dictionary", error.to_string()))?;
        }
        let identity = Identity {
            port: config.port,
            comp_id: config.comp_id.as_str().into(),
            exchange_comp_id: self.comp_id.clone().unwrap_or_else(|| UNNAMED_EXCHANGE.into()),
            version,
            fixt: version.is_fixt(),
        };
        let id = self.add(Session::new(identity, Some(config)));
        self.arm_schedule(id, now);
        Ok(())
    }

    pub(crate) fn add(&mut self, session: Session) -> SessionId {
        let id = SessionId(self.sessions.len() as u32);
        self.by_comp_id.insert((session.port(), session.comp_id().clone()), id);
        if !session.configured {
            self.by_identity.insert(session.identity.clone(), id);
        }
        self.sessions.push(session);
        id
    }

    pub fn get(&self, id: SessionId) -> Option<&Session> {
        self.sessions.get(id.0 as usize)
    }

    /// The session of this CompID: on the main port if it has one there, and the latest to log on if several.
    pub fn find(&self, comp_id: &[u8]) -> Option<SessionId> {
        self.find_on(Port::Main, comp_id).or_else(|| self.find_on(Port::Feed, comp_id))
    }

    pub fn find_on(&self, port: Port, comp_id: &[u8]) -> Option<SessionId> {
        self.by_comp_id.get(&(port, Text::new(comp_id))).copied()
    }

    /// The session that is logged on over this connection.
    pub fn session_of(&self, connection: ConnectionId) -> Option<SessionId> {
        match self.connections.get(&connection)? {
            Connection::Linked(id) => Some(*id),
            Connection::AwaitingLogon { .. } => None,
        }
    }

    /// Whether the connection is open, logged on or not.
    pub fn is_connected(&self, connection: ConnectionId) -> bool {
        self.connections.contains_key(&connection)
    }

    /// Whether only configured sessions may log on.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn iter(&self) -> impl Iterator<Item = (SessionId, &Session)> {
        self.ids().zip(&self.sessions)
    }

    pub fn status(&self) -> Vec<SessionStatus> {
        self.sessions.iter().map(Session::status).collect()
    }

    pub fn dictionary(&self, services: &[Service], id: SessionId) -> &Dictionary {
        self[id].dictionary(services)
    }

    /// Reads a frame as this session's dictionary has it.
    pub fn parse<'m>(&self, services: &[Service], id: SessionId, frame: &'m [u8]) -> Option<Message<'m>> {
        self.dictionary(services, id).parse(frame).ok()
    }

    pub fn connected(&mut self, step: &mut Step, connection: ConnectionId, port: Port) {
        if self.is_connected(connection) {
            return;
        }
        let until = step.now + Duration::from_secs(self.limits.logon_timeout_s.into());
        self.connections.insert(connection, Connection::AwaitingLogon { port, until });
        self.alarms.insert((until, Alarm::Logon(connection)));
        if !step.services.iter().any(|service| service.port == port) {
            self.turn_away(step, connection, format_args!("this venue has no {} port", port.name()));
        } else if self.connections.len() > self.limits.connections_max {
            let limit = self.limits.connections_max;
            self.turn_away(
                step,
                connection,
                format_args!("{limit} connections are open (limits.connections_max)"),
            );
        }
    }

    /// The socket has closed.
    pub fn disconnected(&mut self, step: &mut Step, connection: ConnectionId) {
        match self.session_of(connection) {
            Some(id) => self.unlink(step, id, Parting::Lost, "disconnected without a Logout"),
            None => self.forget(connection),
        }
    }

    /// The next thing that the application must hear of. Call it after every event until it gives `None`.
    pub fn poll(&mut self, step: &mut Step) -> Option<Happening> {
        loop {
            if let Some(happening) = self.happenings.pop_front() {
                return Some(happening);
            }
            let id = self.recovering.pop()?;
            self.recover(step, id);
        }
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = SessionId> + use<> {
        (0..self.sessions.len() as u32).map(SessionId)
    }

    pub(crate) fn session_mut(&mut self, id: SessionId) -> &mut Session {
        &mut self.sessions[id.0 as usize]
    }

    pub(crate) fn link_mut(&mut self, id: SessionId) -> Option<&mut Link> {
        self.session_mut(id).link.as_mut()
    }

    pub(crate) fn notice(&self, step: &mut Step, id: SessionId, news: impl Display) {
        step.outputs.notice(format!("{} {news}", self[id].comp_id()));
    }

    /// Hangs up on a connection that has not logged on.
    pub(crate) fn turn_away(&mut self, step: &mut Step, connection: ConnectionId, why: impl Display) {
        self.forget(connection);
        step.outputs.list.push(Output::Close { connection });
        step.outputs.notice(format!("refused connection {}: {why}", connection.0));
    }

    pub(crate) fn forget(&mut self, connection: ConnectionId) {
        if let Some(Connection::AwaitingLogon { until, .. }) = self.connections.swap_remove(&connection) {
            self.alarms.remove(&(until, Alarm::Logon(connection)));
        }
    }

    pub(crate) fn unlink(&mut self, step: &mut Step, id: SessionId, parting: Parting, news: impl Display) {
        if parting != Parting::Lost {
            self.release_held(step, id);
        }
        let Some(link) = self.session_mut(id).link.take() else { return };
        self.forget(link.connection);
        if let Some(time) = link.alarm {
            self.alarms.remove(&(time, Alarm::Link(id)));
        }
        if parting != Parting::Lost {
            step.outputs.list.push(Output::Close { connection: link.connection });
        }
        self.notice(step, id, news);
        self.happenings.push_back(Happening::LoggedOut { session: id, orderly: parting == Parting::Orderly });
        if self[id].config.reset_on_disconnect {
            self.reset(id);
        }
    }

    /// Starts both series again.
    pub(crate) fn reset(&mut self, id: SessionId) {
        let session = self.session_mut(id);
        session.next_inbound = 1;
        session.set_next_outbound(1);
        self.happenings.push_back(Happening::Reset { session: id });
    }
}

impl Index<SessionId> for Sessions {
    type Output = Session;

    fn index(&self, id: SessionId) -> &Session {
        &self.sessions[id.0 as usize]
    }
}
