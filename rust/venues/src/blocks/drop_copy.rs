//! Who is sent copies of what a session is told.

use serde::{Deserialize, Serialize};
use xchg_session::{Port, SessionId, Sessions};
use xchg_units::{Map, Set, Text};

use crate::{ConfigError, CopiedReports, DropCopyConfig};

/// The `[[drop_copy]]` tables, by the session that they copy. They hold CompIDs, since on an open exchange a
/// session exists only once it has logged on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DropCopies {
    tables: Vec<DropCopyConfig>,
    /// Places in `tables`.
    of_everyone: Vec<usize>,
    by_source: Map<Text, Vec<usize>>,
    recipients: Set<Text>,
}

impl DropCopies {
    pub fn new(tables: &[DropCopyConfig]) -> Self {
        let mut copies = Self { tables: tables.to_vec(), ..Self::default() };
        for (index, table) in tables.iter().enumerate() {
            copies.recipients.insert(table.comp_id.as_str().into());
            if table.sessions.is_empty() {
                copies.of_everyone.push(index);
            }
            for source in &table.sessions {
                let places = copies.by_source.entry(source.as_str().into()).or_default();
                places.push(index);
                places.dedup();
            }
        }
        copies
    }

    pub fn check(&self, sessions: &Sessions) -> Result<(), ConfigError> {
        for (index, table) in self.tables.iter().enumerate() {
            ConfigError::check_comp_id(sessions, &table.comp_id, format!("drop_copy[{index}].comp_id"))?;
            for source in &table.sessions {
                ConfigError::check_comp_id(sessions, source, format!("drop_copy[{index}].sessions"))?;
            }
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }

    pub fn is_recipient(&self, sessions: &Sessions, session: SessionId) -> bool {
        self.recipients.contains(sessions[session].comp_id())
    }

    /// The sessions that copy `source`, each with the reports that it wants. One that is away gets them when it
    /// asks for a resend.
    pub fn recipients<'a>(
        &'a self,
        sessions: &'a Sessions,
        source: SessionId,
    ) -> impl Iterator<Item = (SessionId, CopiedReports)> + 'a {
        let named = self.by_source.get(sessions[source].comp_id()).into_iter().flatten();
        self.of_everyone.iter().chain(named).filter_map(move |&index| {
            let table = &self.tables[index];
            let recipient = sessions.find_on(Port::Main, table.comp_id.as_bytes())?;
            // A session has its own execution reports already.
            (recipient != source || table.reports == CopiedReports::TradeCapture)
                .then_some((recipient, table.reports))
        })
    }

    /// Whether `reader` may see the orders and trades of `source`.
    pub fn entitles(&self, sessions: &Sessions, reader: SessionId, source: SessionId) -> bool {
        reader == source || self.recipients(sessions, source).any(|(recipient, _)| recipient == reader)
    }
}
