//! The FIX session protocol, as an acceptor for FIX 4.0 to 5.0 SP2, with no I/O in it.
//!
//! [`Sessions`] takes frames, connections and the time, and appends what to send to [`Outputs`]. It hands
//! its caller valid application messages, in sequence and once each. The states and what moves between
//! them are the table at the top of `link.rs`. What differs by venue is a [`Rules`] table and dictionaries.
//!
//! It knows no order, socket, clock or password, and it keeps no sent message: resends read an [`Archive`].

mod admin;
mod config;
mod inbound;
mod link;
mod logon;
mod operator;
mod outbound;
mod outputs;
mod reject;
mod resend;
mod route;
mod rules;
mod schedule;
mod session;
mod sessions;
mod timers;

use serde::{Deserialize, Serialize};
use xchg_units::Timestamp;

pub use config::{Limits, Protocol, SessionConfig, Settings, SettingsError};
pub use outbound::shortened;
pub use outputs::{Archive, Output, Outputs};
pub use reject::{BusinessRejectReason, business_reject};
pub use route::Route;
pub use rules::{BadPassword, DefaultApplVerId, HeartbeatRule, Overnight, Port, Rules, Service};
pub use schedule::TimeOfDay;
pub use session::{Session, SessionStatus};
pub use sessions::Sessions;

/// A pair of sequence numbers and the client that they belong to. It outlives connections.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SessionId(pub u32);

/// One socket's life. The gateway chooses the number and never uses it again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ConnectionId(pub u64);

/// What the gateway found when it checked a message's password, which the core never sees.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// The message is no Logon, or its session has no password.
    #[default]
    Unchecked,
    Accepted,
    Refused,
}

/// The world as one event finds it.
pub struct Step<'a> {
    pub now: Timestamp,
    pub services: &'a [Service],
    pub archive: &'a mut dyn Archive,
    pub outputs: &'a mut Outputs,
}

/// What [`Sessions::poll`] has for the application.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Happening {
    /// `reset` says that the session's numbers start from 1 with this Logon.
    LoggedOn { session: SessionId, reset: bool },
    /// `orderly` says that Logout messages were exchanged.
    LoggedOut { session: SessionId, orderly: bool },
    /// Both numbers went back to 1, and nothing sent before can be resent.
    Reset { session: SessionId },
    /// A valid application message that had waited for a gap to be filled. [`Sessions::parse`] reads it.
    Message { session: SessionId, frame: Vec<u8> },
}
