//! The sessions of the feed port, and which reports each is sent.

use serde::{Deserialize, Serialize};
use xchg_fix::msg_type;
use xchg_market::InstrumentConfig;
use xchg_session::{Port, SessionId, Sessions};
use xchg_units::{Map, Text};

use super::carried::check_typed;
use super::codes::tag;
use super::config::{ChixConfig, FeedConfig};
use super::report::Report;
use crate::Outbox;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Readers {
    tables: Map<Text, FeedConfig>,
    security_exchange: Text,
    /// One that is away is still sent its reports, and gets them when it asks for a resend.
    sessions: Vec<(SessionId, FeedConfig)>,
    /// How many of the exchange's sessions have been looked at.
    seen: u32,
}

impl Readers {
    pub fn new(config: &ChixConfig) -> Self {
        let tables = config.feed.iter().map(|table| (table.comp_id.as_str().into(), table.clone())).collect();
        Self { tables, security_exchange: config.security_exchange.clone(), sessions: Vec::new(), seen: 0 }
    }

    /// Takes in the sessions that are new since the last call, and gives the latest if it is a reader.
    pub fn refresh(&mut self, sessions: &Sessions) -> Option<SessionId> {
        let mut latest = None;
        while let Some(session) = sessions.get(SessionId(self.seen)) {
            latest = (session.port() == Port::Feed).then_some(SessionId(self.seen));
            let table = || self.tables.get(session.comp_id()).cloned().unwrap_or_default();
            self.sessions.extend(latest.map(|id| (id, table())));
            self.seen += 1;
        }
        latest
    }

    pub fn is_empty(&self) -> bool {
        self.sessions.is_empty()
    }

    /// To all who are entitled to it, or to one of them `alone`.
    pub fn send(
        &self,
        outbox: &mut Outbox,
        report: &Report,
        listing: &InstrumentConfig,
        alone: Option<SessionId>,
    ) {
        for (session, table) in self.sessions.iter().filter(|(id, _)| alone.is_none_or(|alone| alone == *id))
        {
            if table.entitles(report.participant(), report.clearing_firm()) {
                let isin = if table.isin { self.isin(listing) } else { None };
                outbox.send(*session, msg_type::EXECUTION_REPORT, |body| report.write(body, isin));
            }
        }
    }

    /// With the market on which it trades. Reference data that the fields cannot hold is left out.
    fn isin<'a>(&'a self, listing: &'a InstrumentConfig) -> Option<(&'a [u8], &'a [u8])> {
        let fits = |tag| move |value: &&Text| check_typed(tag, value).is_ok();
        let isin = listing.identifiers.get("isin").filter(fits(tag::SECURITY_ID))?;
        let exchange = listing.attributes.get("security_exchange").filter(fits(tag::SECURITY_EXCHANGE));
        Some((isin, exchange.unwrap_or(&self.security_exchange)))
    }
}
