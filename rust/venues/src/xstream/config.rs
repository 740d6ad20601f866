//! `[xstream]`: what the specification leaves to each exchange.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Duration};

use crate::ConfigError;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct XstreamConfig {
    pub duplicate_cl_ord_id: DuplicateClOrdId,
    pub order_id_on_amend: OrderIdOnAmend,
    /// Business days from a trade to its settlement.
    pub settlement_days: u8,
    /// How long a block trade waits for its counterparty.
    pub block_timeout: Duration,
    /// The value from which a block sale is special. Without one, all are regular.
    pub special_block_value: Option<Decimal>,
    pub firm: Vec<FirmConfig>,
}

impl Default for XstreamConfig {
    fn default() -> Self {
        Self {
            duplicate_cl_ord_id: DuplicateClOrdId::Reject,
            order_id_on_amend: OrderIdOnAmend::Renew,
            settlement_days: 3,
            block_timeout: Duration::from_secs(5 * 60),
            special_block_value: None,
            firm: Vec::new(),
        }
    }
}

impl XstreamConfig {
    pub(super) fn check(&self) -> Result<(), ConfigError> {
        if self.block_timeout <= Duration::ZERO {
            return Err(ConfigError::new("xstream.block_timeout", "it must be longer than zero"));
        }
        if self.special_block_value.is_some_and(|value| !value.is_positive()) {
            return Err(ConfigError::new("xstream.special_block_value", "it must be more than zero"));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DuplicateClOrdId {
    Reject,
    Accept,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OrderIdOnAmend {
    /// An amendment that loses priority gives the order a new OrderID.
    Renew,
    Keep,
}

/// `[[xstream.firm]]`: a member of the exchange.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FirmConfig {
    pub id: String,
    /// The CompIDs of its connections.
    pub sessions: Vec<String>,
    /// Its Executing Traders. With none listed, it may name any.
    pub traders: Vec<String>,
}
