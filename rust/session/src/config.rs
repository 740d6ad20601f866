//! The settings of the session layer, as `xchg.toml` spells them.

use std::fmt;

use serde::{Deserialize, Serialize};
use xchg_fix::Version;

use crate::{Port, Service, TimeOfDay};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Settings {
    /// The exchange's own CompID. Without one it answers as whatever the client addressed.
    pub comp_id: Option<String>,
    /// Naming any session closes the exchange to all others.
    pub sessions: Vec<SessionConfig>,
    pub limits: Limits,
    pub protocol: Protocol,
    /// Clients cannot know the time on a manual clock, so their SendingTime is not judged against it.
    pub manual_clock: bool,
}

/// One `[[session]]`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SessionConfig {
    /// The client's SenderCompID.
    pub comp_id: String,
    /// The Username that a Logon must have.
    pub username: Option<String>,
    pub port: Port,
    /// The only version that may log on. Without it, each Logon chooses.
    pub version: Option<Version>,
    /// Reject tags that the dictionary lacks.
    pub strict: bool,
    pub reset_on_disconnect: bool,
    /// The session's daily hours. At `end_time` the client is logged out and both numbers go back to 1.
    pub start_time: Option<TimeOfDay>,
    pub end_time: Option<TimeOfDay>,
    pub heartbeat_interval_min_s: Option<u32>,
    pub heartbeat_interval_max_s: Option<u32>,
    /// Application messages beyond this many in any one second are rejected.
    pub messages_per_second_max: Option<u32>,
    /// Statements that extend the venue's dictionary for this session.
    pub dictionary: Option<String>,
    /// Tags of an order that its execution reports repeat.
    pub echo_tags: Vec<u32>,
}

/// `[protocol]`: duties that a test or an imported log may want the exchange to be let off.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Protocol {
    pub check_sending_time: bool,
    /// Send heartbeats and test requests, and hang up on a silent client.
    pub keep_alive: bool,
}

impl Default for Protocol {
    fn default() -> Self {
        Self { check_sending_time: true, keep_alive: true }
    }
}

/// The session layer's part of `[limits]`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub connections_max: usize,
    pub sessions_max: usize,
    /// How much a connection may have waiting behind a gap. The client's resend brings the rest again.
    pub queued_messages_max: usize,
    pub queued_bytes_max: usize,
    /// In all the repeating groups of one message together.
    pub group_entries_max: usize,
    /// How many sequence numbers a connection is resent before the others get their turn.
    pub resend_batch_max: u64,
    pub logon_timeout_s: u32,
    /// How long the exchange waits for the answer to its own Logout.
    pub logout_timeout_s: u32,
    /// How far a client's SendingTime may be from the exchange's clock.
    pub sending_time_skew_s: u32,
    /// The throttle of sessions that do not set their own.
    pub messages_per_second_max: Option<u32>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections_max: 10_000,
            sessions_max: 100_000,
            queued_messages_max: 10_000,
            queued_bytes_max: 8 << 20,
            group_entries_max: 20_000,
            resend_batch_max: 1_000,
            logon_timeout_s: 10,
            logout_timeout_s: 2,
            sending_time_skew_s: 120,
            messages_per_second_max: None,
        }
    }
}

/// A setting that cannot work. `path` is its place in the configuration, such as `session[1].comp_id`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SettingsError {
    pub path: String,
    pub message: String,
}

impl fmt::Display for SettingsError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.path, self.message)
    }
}

impl std::error::Error for SettingsError {}

const COMP_ID_FORM: &str = "a CompID needs at least one character, and none may be a control character";

fn is_comp_id(text: &str) -> bool {
    !text.is_empty() && !text.chars().any(char::is_control)
}

impl Settings {
    /// Checks all but the sessions.
    pub(crate) fn check(&self) -> Result<(), SettingsError> {
        let error =
            |path: &str, message: &str| Err(SettingsError { path: path.into(), message: message.into() });
        if self.comp_id.as_deref().is_some_and(|comp_id| !is_comp_id(comp_id)) {
            return error("comp_id", COMP_ID_FORM);
        }
        let limits = &self.limits;
        // Zero may look like "no limit", and would let nobody log on or recover.
        let is_zero = [
            ("resend_batch_max", limits.resend_batch_max == 0),
            ("connections_max", limits.connections_max == 0),
            ("logon_timeout_s", limits.logon_timeout_s == 0),
        ];
        if let Some((key, _)) = is_zero.into_iter().find(|&(_, is_zero)| is_zero) {
            return error(&format!("limits.{key}"), "must be at least 1");
        }
        Ok(())
    }
}

impl SessionConfig {
    /// Gives the version to assume until the client logs on, or else the key that is wrong and why.
    pub(crate) fn check(&self, services: &[Service]) -> Result<Version, (&'static str, String)> {
        if !is_comp_id(&self.comp_id) {
            return Err(("comp_id", COMP_ID_FORM.into()));
        }
        match (self.start_time, self.end_time) {
            (Some(_), None) => return Err(("start_time", "start_time needs an end_time".into())),
            (None, Some(_)) => return Err(("end_time", "end_time needs a start_time".into())),
            _ => {}
        }
        if self.heartbeat_interval_min_s.unwrap_or(0) > self.heartbeat_interval_max_s.unwrap_or(u32::MAX) {
            return Err(("heartbeat_interval_min_s", "is above heartbeat_interval_max_s".into()));
        }
        let Some(service) = services.iter().find(|service| service.port == self.port) else {
            return Err(("port", format!("this venue has no {} port", self.port.name())));
        };
        let spoken = service.rules.versions;
        self.version
            .or(spoken.first().copied())
            .filter(|version| spoken.contains(version))
            .ok_or_else(|| ("version", format!("this venue speaks {}", service.rules.version_names())))
    }
}
