//! Every setting that shapes an output. A journal's header holds them, with the defaults filled in.

use serde::{Deserialize, Serialize};
use xchg_market::{InstrumentConfig, Schedule};
use xchg_session::{Protocol, SessionConfig};
use xchg_traders::{HistoryConfig, TradersConfig};
pub use xchg_venues::ConfigError;
use xchg_venues::VenueName;

use crate::FaultConfig;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub venue: VenueName,
    pub comp_id: Option<String>,
    /// Where all chance comes from.
    pub seed: u64,
    pub session: Vec<SessionConfig>,
    pub instrument: Vec<InstrumentConfig>,
    pub schedule: Option<Schedule>,
    pub fault: Vec<FaultConfig>,
    pub traders: Option<TradersConfig>,
    pub history: Vec<HistoryConfig>,
    pub protocol: Protocol,
    pub limits: Limits,
    /// In a file, these keys stand at the top level.
    pub venues: xchg_venues::Config,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub message_bytes_max: usize,
    /// How much a client may leave unread before its connection is cut.
    pub unsent_bytes_max: usize,
    /// In a file, the keys of these two stand in `[limits]` itself.
    pub sessions: xchg_session::Limits,
    pub market: xchg_market::Limits,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            message_bytes_max: 1 << 20,
            unsent_bytes_max: 64 << 20,
            sessions: Default::default(),
            market: Default::default(),
        }
    }
}

impl Limits {
    pub(crate) fn check(&self) -> Result<(), ConfigError> {
        let bounded = [
            ("message_bytes_max", self.message_bytes_max, 256..=64 << 20),
            ("unsent_bytes_max", self.unsent_bytes_max, 4096..=2 << 30),
        ];
        match bounded.into_iter().find(|(_, value, range)| !range.contains(value)) {
            Some((key, _, range)) => Err(ConfigError {
                path: format!("limits.{key}"),
                cause: format!("must be from {} to {}", range.start(), range.end()),
            }),
            None => Ok(()),
        }
    }
}
