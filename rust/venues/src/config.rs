//! The settings that venues read. The exchange's configuration holds each field under the same key.

use serde::{Deserialize, Serialize};
use xchg_market::SelfTrade;
use xchg_session::Sessions;

use crate::chix::ChixConfig;
use crate::genium::GeniumConfig;
use crate::xstream::XstreamConfig;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub order_entry: Vec<OrderEntryConfig>,
    pub drop_copy: Vec<DropCopyConfig>,
    pub xstream: XstreamConfig,
    pub genium: GeniumConfig,
    pub chix: ChixConfig,
}

/// `[[order_entry]]`: how one session's orders are treated.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OrderEntryConfig {
    /// Without one, the table is for every session that has none of its own.
    pub comp_id: Option<String>,
    pub on_disconnect: OnDisconnect,
    /// What becomes of an order that meets one of its own, unless it says. The default lets them trade.
    pub self_trade: Option<SelfTrade>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OnDisconnect {
    #[default]
    Keep,
    Cancel,
    Suspend,
}

/// `[[drop_copy]]`: a session that is sent copies of what other sessions are told.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DropCopyConfig {
    pub comp_id: String,
    /// The CompIDs of the sessions to copy. The default is all.
    pub sessions: Vec<String>,
    pub reports: CopiedReports,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CopiedReports {
    /// Every execution report that changes an order.
    #[default]
    Orders,
    /// Only the execution reports of trades, with their busts and corrections.
    Fills,
    /// Trade Capture Reports in place of execution reports.
    TradeCapture,
}

/// A setting that cannot work, with its path in the configuration, such as `drop_copy[0].comp_id`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{path}: {cause}")]
pub struct ConfigError {
    pub path: String,
    pub cause: String,
}

impl ConfigError {
    pub fn new(path: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { path: path.into(), cause: cause.into() }
    }

    /// A setting may name any CompID on an open exchange, and only a configured one otherwise.
    pub fn check_comp_id(sessions: &Sessions, comp_id: &str, path: String) -> Result<(), Self> {
        if comp_id.is_empty() {
            Err(Self::new(path, "the CompID of a session is needed here"))
        } else if !sessions.is_closed() || sessions.find(comp_id.as_bytes()).is_some() {
            Ok(())
        } else {
            Err(Self::new(path, format!("no [[session]] has the comp_id {comp_id:?}")))
        }
    }
}
