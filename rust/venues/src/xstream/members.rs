//! Firms, their connections and their traders: who may act for whom, and where a trader is reached.

use serde::{Deserialize, Serialize};
use xchg_fix::quoted;
use xchg_session::{SessionId, Sessions};
use xchg_units::{Map, Text};

use super::config::FirmConfig;
use super::parties::{Named, PARTY_ID_BYTES_MAX, invalid};
use crate::ConfigError;
use crate::blocks::refusal::Refusal;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Members {
    firms: Vec<FirmConfig>,
    /// Places in `firms`.
    by_id: Map<Text, usize>,
    by_comp_id: Map<Text, usize>,
    by_trader: Map<Text, usize>,
    /// The session that last logged on as each user or acted for each trader, and for which firm.
    last_seen: Map<Text, (SessionId, Text)>,
}

impl Members {
    pub fn new(firms: &[FirmConfig]) -> Result<Self, ConfigError> {
        let mut members = Self { firms: firms.to_vec(), ..Self::default() };
        for (place, firm) in firms.iter().enumerate() {
            let error = |key, cause| ConfigError::new(format!("xstream.firm[{place}].{key}"), cause);
            if firm.sessions.is_empty() {
                return Err(error("sessions", "a firm needs the CompID of at least one session".to_owned()));
            }
            let indexes = [
                ("id", &mut members.by_id, std::slice::from_ref(&firm.id), PARTY_ID_BYTES_MAX),
                ("sessions", &mut members.by_comp_id, &firm.sessions, usize::MAX),
                ("traders", &mut members.by_trader, &firm.traders, PARTY_ID_BYTES_MAX),
            ];
            for (key, index, names, bytes_max) in indexes {
                for name in names {
                    if name.is_empty() {
                        return Err(error(key, "a name is needed here".to_owned()));
                    } else if name.len() > bytes_max {
                        return Err(error(key, format!("{name:?} is longer than {bytes_max} bytes")));
                    } else if index.insert(name.as_str().into(), place).is_some() {
                        return Err(error(key, format!("{name:?} is listed twice")));
                    }
                }
            }
        }
        Ok(members)
    }

    pub fn check(&self, sessions: &Sessions) -> Result<(), ConfigError> {
        for (place, firm) in self.firms.iter().enumerate() {
            for comp_id in &firm.sessions {
                ConfigError::check_comp_id(sessions, comp_id, format!("xstream.firm[{place}].sessions"))?;
            }
        }
        Ok(())
    }

    /// The firm for which a session acts, if it may act for the parties that it names.
    pub fn authorise(&self, sessions: &Sessions, session: SessionId, named: &Named) -> Result<Text, Refusal> {
        let own = self.firm_of(sessions, session);
        let firm = named.firm.map_or_else(|| self.usual_firm(sessions, session), Text::new);
        if self.by_id.get(&firm).copied() != own {
            return Err(invalid(format!("Parties: this session may not act for the firm {}", quoted(&firm))));
        }
        let may_name = |trader: &[u8]| match self.by_trader.get(trader) {
            Some(&employer) => Some(employer) == own,
            None => own.is_none_or(|own| self.firms[own].traders.is_empty()),
        };
        match named.trader {
            Some(trader) if !may_name(trader) => Err(invalid(format!(
                "Parties: the Executing Trader {} does not belong to the firm {}",
                quoted(trader),
                quoted(&firm)
            ))),
            _ => Ok(firm),
        }
    }

    /// The other connections of a session's configured firm.
    pub fn colleagues(&self, sessions: &Sessions, session: SessionId) -> impl Iterator<Item = SessionId> {
        let comp_ids = self.firm_of(sessions, session).into_iter().flat_map(|own| &self.firms[own].sessions);
        comp_ids
            .filter_map(|comp_id| sessions.find(comp_id.as_bytes()))
            .filter(move |&other| other != session)
    }

    /// Whether a session that acts for a firm may touch what another has entered for one. Only an open exchange
    /// takes a session's word for its firm.
    pub fn may_act(&self, sessions: &Sessions, actor: (SessionId, &Text), owner: (SessionId, &Text)) -> bool {
        let is_believed = !sessions.is_closed() || self.by_id.contains_key(actor.1);
        actor.0 == owner.0 || (actor.1 == owner.1 && is_believed)
    }

    pub fn note_logon(&mut self, sessions: &Sessions, session: SessionId) {
        let user = user(sessions, session);
        if self.by_trader.get(user).is_none_or(|&employer| Some(employer) == self.firm_of(sessions, session))
        {
            self.note(user, session, &self.usual_firm(sessions, session));
        }
    }

    pub fn note(&mut self, trader: &Text, session: SessionId, firm: &Text) {
        self.last_seen.insert(trader.clone(), (session, firm.clone()));
    }

    /// The session at which a trader hears of a block trade, and the trader's firm.
    pub fn reach(&self, sessions: &Sessions, trader: &[u8]) -> Option<(SessionId, Text)> {
        let configured = || self.reach_member(sessions, self.by_trader.get(trader), trader);
        self.last_seen.get(trader).cloned().or_else(configured)
    }

    /// As [`Self::reach`], for whoever trades at a firm.
    pub fn reach_firm(&self, sessions: &Sessions, firm: &[u8]) -> Option<(SessionId, Text)> {
        self.reach_member(sessions, self.by_id.get(firm), firm)
    }

    /// Every name under which a session is reached as soon as it logs on.
    pub fn names<'a>(&'a self, sessions: &'a Sessions, session: SessionId) -> impl Iterator<Item = &'a [u8]> {
        let firm = self.firm_of(sessions, session).map(|own| &self.firms[own]);
        let listed = firm.into_iter().flat_map(|firm| firm.traders.iter().chain([&firm.id]));
        let own = [user(sessions, session), sessions[session].comp_id()];
        own.into_iter().map(Text::as_bytes).chain(listed.map(String::as_bytes))
    }

    /// The first session of a configured firm, or else the one with this CompID.
    fn reach_member(
        &self,
        sessions: &Sessions,
        firm: Option<&usize>,
        comp_id: &[u8],
    ) -> Option<(SessionId, Text)> {
        let session = match firm {
            Some(&firm) => self.firms[firm].sessions.iter().find_map(|it| sessions.find(it.as_bytes()))?,
            None => sessions.find(comp_id)?,
        };
        Some((session, self.usual_firm(sessions, session)))
    }

    fn firm_of(&self, sessions: &Sessions, session: SessionId) -> Option<usize> {
        self.by_comp_id.get(sessions[session].comp_id()).copied()
    }

    fn usual_firm(&self, sessions: &Sessions, session: SessionId) -> Text {
        match self.firm_of(sessions, session) {
            Some(firm) => self.firms[firm].id.as_str().into(),
            None => sessions[session].comp_id().clone(),
        }
    }
}

/// Who is at the other end of a session.
pub fn user(sessions: &Sessions, session: SessionId) -> &Text {
    sessions[session].username().unwrap_or(sessions[session].comp_id())
}
