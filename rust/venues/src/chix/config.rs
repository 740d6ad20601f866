//! `[chix]`: the participants, and what each reader of the feed is sent.

use serde::{Deserialize, Serialize};
use xchg_session::{Port, Sessions};
use xchg_units::{Set, Text};

use super::carried::check_typed;
use super::codes::tag;
use crate::ConfigError;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ChixConfig {
    pub participant: Vec<ParticipantConfig>,
    pub feed: Vec<FeedConfig>,
    /// The symbols, besides those of ETFs, whose reports name the other participant.
    pub attributed: Vec<Text>,
    /// For a side whose order and participant name none.
    pub clearing_firm: Text,
    /// Sent with an ISIN, unless the instrument has an attribute of this name.
    pub security_exchange: Text,
}

impl Default for ChixConfig {
    fn default() -> Self {
        Self {
            participant: Vec::new(),
            feed: Vec::new(),
            attributed: Vec::new(),
            clearing_firm: "00000".into(),
            security_exchange: "CHIA".into(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ParticipantConfig {
    /// Its ExecBroker.
    pub id: Text,
    /// The CompIDs that trade for it. A service provider's session is listed under each of its participants.
    pub sessions: Vec<String>,
    pub clearing_firm: Option<Text>,
    /// Its orders meet each other ahead of their turn.
    pub broker_preferencing: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FeedConfig {
    pub comp_id: String,
    /// The session gets the sides that these traded or those clear. With neither list, it gets all.
    pub participants: Option<Set<Text>>,
    pub clearing_firms: Option<Set<Text>>,
    pub isin: bool,
}

impl FeedConfig {
    pub fn entitles(&self, participant: &[u8], clearing_firm: &[u8]) -> bool {
        let has = |list: &Option<Set<Text>>, id| list.as_ref().is_some_and(|list| list.contains::<[u8]>(id));
        self.participants.is_none() && self.clearing_firms.is_none()
            || has(&self.participants, participant)
            || has(&self.clearing_firms, clearing_firm)
    }
}

impl ChixConfig {
    pub fn check(&self, sessions: &Sessions) -> Result<(), ConfigError> {
        check_field("chix.clearing_firm", tag::CLEARING_FIRM, [&self.clearing_firm])?;
        check_field("chix.security_exchange", tag::SECURITY_EXCHANGE, [&self.security_exchange])?;
        check_field("chix.attributed", tag::SYMBOL, &self.attributed)?;
        let mut ids = Set::default();
        for (index, participant) in self.participant.iter().enumerate() {
            let (id, path) = (&participant.id, |key| format!("chix.participant[{index}].{key}"));
            check_field(&path("id"), tag::EXEC_BROKER, [id])?;
            check_field(&path("clearing_firm"), tag::CLEARING_FIRM, &participant.clearing_firm)?;
            if !ids.insert(id) {
                return Err(ConfigError::new(path("id"), format!("{id:?} is listed twice")));
            }
            for comp_id in &participant.sessions {
                check_session(sessions, comp_id, Port::Main, path("sessions"))?;
            }
        }
        let mut comp_ids = Set::default();
        for (index, feed) in self.feed.iter().enumerate() {
            let (comp_id, path) = (&feed.comp_id, |key| format!("chix.feed[{index}].{key}"));
            check_session(sessions, comp_id, Port::Feed, path("comp_id"))?;
            check_field(&path("participants"), tag::EXEC_BROKER, feed.participants.iter().flatten())?;
            check_field(&path("clearing_firms"), tag::CLEARING_FIRM, feed.clearing_firms.iter().flatten())?;
            if !comp_ids.insert(comp_id) {
                return Err(ConfigError::new(path("comp_id"), format!("{comp_id:?} is listed twice")));
            }
        }
        Ok(())
    }
}

fn check_field<'a>(
    path: &str,
    tag: u32,
    values: impl IntoIterator<Item = &'a Text>,
) -> Result<(), ConfigError> {
    let checked = values.into_iter().try_for_each(|value| check_typed(tag, value));
    checked.map_err(|refusal| ConfigError::new(path, refusal.text))
}

fn check_session(sessions: &Sessions, comp_id: &str, port: Port, path: String) -> Result<(), ConfigError> {
    ConfigError::check_comp_id(sessions, comp_id, path.clone())?;
    if sessions.is_closed() && sessions.find_on(port, comp_id.as_bytes()).is_none() {
        let cause = format!("the [[session]] {comp_id:?} needs port = {:?}", port.name());
        return Err(ConfigError::new(path, cause));
    }
    Ok(())
}
