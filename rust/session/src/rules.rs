//! How one venue's session layer differs from another's.

use serde::{Deserialize, Serialize};
use xchg_fix::{Dictionary, Version};

use crate::SessionConfig;

/// A listener of the exchange.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Port {
    #[default]
    Main,
    Feed,
}

/// What a venue speaks on one port.
#[derive(Clone, Copy)]
pub struct Service {
    pub port: Port,
    pub rules: Rules,
    /// The dictionary for each of `rules.versions`.
    pub dictionary: fn(Version) -> &'static Dictionary,
}

#[derive(Debug, Clone, Copy)]
pub struct Rules {
    /// The versions that may log on. A configured session is taken to speak the first until it says otherwise.
    pub versions: &'static [Version],
    pub default_appl_ver_id: DefaultApplVerId,
    pub heartbeat: HeartbeatRule,
    pub bad_password: BadPassword,
    /// Whether rejects reverse the OnBehalfOf and DeliverTo fields of the message that they answer.
    pub third_party_routing: bool,
    pub overnight: Overnight,
    pub logout_text_bytes_max: usize,
    pub reject_text_bytes_max: usize,
    /// The Text that answers a message type which FIX defines and this port's dictionary does not.
    pub unsupported_text: &'static str,
}

impl Rules {
    pub const STANDARD: Rules = Rules {
        versions: &[
            Version::Fix44,
            Version::Fix40,
            Version::Fix41,
            Version::Fix42,
            Version::Fix43,
            Version::Fix50,
            Version::Fix50Sp1,
            Version::Fix50Sp2,
        ],
        default_appl_ver_id: DefaultApplVerId::Chooses,
        heartbeat: HeartbeatRule::Any,
        bad_password: BadPassword::Logout,
        third_party_routing: true,
        overnight: Overnight::Keep,
        logout_text_bytes_max: 500,
        reject_text_bytes_max: 500,
        unsupported_text: "Unsupported Message Type",
    };

    pub(crate) fn version_names(&self) -> String {
        let mut versions = self.versions.to_vec();
        versions.sort();
        versions.iter().map(Version::to_string).collect::<Vec<_>>().join(", ")
    }
}

/// What DefaultApplVerID means on a FIXT.1.1 Logon. It must be present either way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DefaultApplVerId {
    /// It names the session's version, which must be one of the port's.
    Chooses,
    /// Any value gets the first FIXT.1.1 version of the port.
    Ignored,
}

/// Which HeartBtInt answers the one that a client asks for. A session's configuration may change the range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HeartbeatRule {
    Any,
    /// Outside the range, its nearer end.
    Clamp {
        min_s: u32,
        max_s: u32,
    },
    /// Outside the range, the session's last valid value of the day, or else the default.
    LastValid {
        min_s: u32,
        max_s: u32,
        default_s: u32,
    },
}

impl HeartbeatRule {
    pub(crate) fn answer(self, asked_s: u32, config: &SessionConfig, last_valid_s: Option<u32>) -> u32 {
        let (min_s, max_s) = match self {
            Self::Any => (0, u32::MAX),
            Self::Clamp { min_s, max_s } | Self::LastValid { min_s, max_s, .. } => (min_s, max_s),
        };
        let min_s = config.heartbeat_interval_min_s.unwrap_or(min_s);
        let max_s = config.heartbeat_interval_max_s.unwrap_or(max_s);
        let nearest_s = asked_s.max(min_s).min(max_s);
        match self {
            Self::LastValid { default_s, .. } if nearest_s != asked_s => last_valid_s.unwrap_or(default_s),
            _ => nearest_s,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BadPassword {
    /// Say why in a Logout, then hang up.
    Logout,
    /// Hang up without a word.
    Disconnect,
}

/// What the end of the trading day does to a session.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Overnight {
    Keep,
    /// The day's messages are never resent. The next Logon may carry on with its numbers or start again from 1.
    ForgetMessages,
    /// The client is logged out and both numbers start again from 1.
    Reset,
}

impl Port {
    pub fn name(self) -> &'static str {
        match self {
            Port::Main => "main",
            Port::Feed => "feed",
        }
    }
}

impl Service {
    /// A session exists only on a port that has a service, so the fallback serves a gateway's mistake alone.
    pub(crate) fn on(port: Port, services: &[Service]) -> &Service {
        const STANDARD: Service =
            Service { port: Port::Main, rules: Rules::STANDARD, dictionary: Dictionary::standard };
        services.iter().find(|service| service.port == port).unwrap_or(&STANDARD)
    }
}
