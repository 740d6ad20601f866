//! One session: who the client is, and the two sequence numbers.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use xchg_fix::{Dictionary, Strictness, Version};
use xchg_units::Text;

use crate::link::Link;
use crate::outbound::Address;
use crate::{ConnectionId, Port, Rules, Service, SessionConfig};

/// What tells sessions apart on an open exchange. A FIX engine keeps one pair of numbers for each of these too.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub port: Port,
    pub comp_id: Text,
    pub exchange_comp_id: Text,
    pub version: Version,
    /// FIXT.1.1 may carry any version's application messages, so the version alone does not settle this.
    pub fixt: bool,
}

impl Identity {
    pub fn begin_string(&self) -> &'static [u8] {
        if self.fixt { Version::FIXT } else { self.version.begin_string() }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Session {
    pub(crate) identity: Identity,
    pub(crate) address: Address,
    pub(crate) config: SessionConfig,
    pub(crate) configured: bool,
    pub(crate) next_inbound: u64,
    pub(crate) next_outbound: u64,
    /// The number of the last message sent. The archive may still hold higher ones from before a reset.
    pub(crate) last_outbound: u64,
    /// Lower numbers are never resent.
    pub(crate) resend_floor: u64,
    /// A day has ended, so a Logon numbered 1 starts afresh even without ResetSeqNumFlag.
    pub(crate) may_restart: bool,
    pub(crate) last_valid_heartbeat_s: Option<u32>,
    pub(crate) username: Option<Text>,
    pub(crate) link: Option<Link>,
    #[serde(skip)]
    amended: OnceLock<Option<Arc<Dictionary>>>,
}

/// A row of `xchg ctl status`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct SessionStatus {
    pub comp_id: String,
    pub exchange_comp_id: String,
    pub port: Port,
    pub version: Version,
    pub logged_on: bool,
    pub next_inbound: u64,
    pub next_outbound: u64,
}

impl Session {
    pub(crate) fn new(identity: Identity, config: Option<SessionConfig>) -> Self {
        Self {
            address: Address::new(&identity),
            identity,
            configured: config.is_some(),
            config: config.unwrap_or_default(),
            next_inbound: 1,
            next_outbound: 1,
            last_outbound: 0,
            resend_floor: 1,
            may_restart: false,
            last_valid_heartbeat_s: None,
            username: None,
            link: None,
            amended: OnceLock::new(),
        }
    }

    /// The client's SenderCompID.
    pub fn comp_id(&self) -> &Text {
        &self.identity.comp_id
    }

    /// The CompID that the exchange has towards this client.
    pub fn exchange_comp_id(&self) -> &Text {
        &self.identity.exchange_comp_id
    }

    /// The version of the application messages.
    pub fn version(&self) -> Version {
        self.identity.version
    }

    /// The Username of the latest Logon.
    pub fn username(&self) -> Option<&Text> {
        self.username.as_ref()
    }

    pub fn port(&self) -> Port {
        self.identity.port
    }

    pub fn is_logged_on(&self) -> bool {
        self.link.is_some()
    }

    /// Whether a TestRequest is waiting for its answer.
    pub fn is_being_tested(&self) -> bool {
        self.link.as_ref().is_some_and(|link| matches!(link.state, crate::link::State::Testing { .. }))
    }

    pub fn is_configured(&self) -> bool {
        self.configured
    }

    pub fn connection(&self) -> Option<ConnectionId> {
        self.link.as_ref().map(|link| link.connection)
    }

    pub fn next_inbound(&self) -> u64 {
        self.next_inbound
    }

    pub fn next_outbound(&self) -> u64 {
        self.next_outbound
    }

    pub fn echo_tags(&self) -> &[u32] {
        &self.config.echo_tags
    }

    /// The venue's dictionary, with this session's own amendments.
    pub fn dictionary(&self, services: &[Service]) -> &Dictionary {
        let venue = (Service::on(self.port(), services).dictionary)(self.version());
        let Some(statements) = &self.config.dictionary else { return venue };
        // The amendments were tried on this version before the session took it.
        self.amended.get_or_init(|| venue.extended(statements).ok().map(Arc::new)).as_deref().unwrap_or(venue)
    }

    pub fn status(&self) -> SessionStatus {
        SessionStatus {
            comp_id: self.comp_id().to_string(),
            exchange_comp_id: self.exchange_comp_id().to_string(),
            port: self.port(),
            version: self.version(),
            logged_on: self.is_logged_on(),
            next_inbound: self.next_inbound,
            next_outbound: self.next_outbound,
        }
    }

    pub(crate) fn rules<'a>(&self, services: &'a [Service]) -> &'a Rules {
        &Service::on(self.port(), services).rules
    }

    pub(crate) fn strictness(&self) -> Strictness {
        if self.config.strict { Strictness::Strict } else { Strictness::Tolerant }
    }

    /// A configured session learns its version, and perhaps the exchange's CompID, from each Logon.
    pub(crate) fn adopt(&mut self, identity: Identity) {
        if identity != self.identity {
            self.address = Address::new(&identity);
            self.identity = identity;
            self.amended = OnceLock::new();
        }
    }

    pub(crate) fn take_outbound_number(&mut self) -> u64 {
        let sequence = self.next_outbound;
        self.next_outbound += 1;
        self.last_outbound = sequence;
        sequence
    }

    pub(crate) fn set_next_outbound(&mut self, sequence: u64) {
        if self.next_outbound <= self.last_outbound && sequence > self.next_outbound {
            // Nothing has been sent since the numbers went back, so the archive still holds the old series.
            self.resend_floor = sequence;
        }
        self.resend_floor = self.resend_floor.min(sequence);
        self.next_outbound = sequence;
    }
}
