//! The `[[order_entry]]` table that holds for each session.

use serde::{Deserialize, Serialize};
use xchg_session::{SessionId, Sessions};
use xchg_units::{Map, Text};

use crate::{ConfigError, OrderEntryConfig};

/// The tables by CompID, which is empty for the default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EntrySettings(Map<Text, OrderEntryConfig>);

impl EntrySettings {
    pub fn new(tables: &[OrderEntryConfig]) -> Result<Self, ConfigError> {
        let mut settings = Map::default();
        for (index, table) in tables.iter().enumerate() {
            let comp_id = table.comp_id.as_deref().unwrap_or_default();
            if settings.insert(Text::from(comp_id), table.clone()).is_some() {
                let cause = "an earlier [[order_entry]] is for the same sessions: merge the two";
                return Err(ConfigError::new(format!("order_entry[{index}]"), cause));
            }
        }
        Ok(Self(settings))
    }

    pub fn check(&self, sessions: &Sessions) -> Result<(), ConfigError> {
        for (index, table) in self.0.values().enumerate() {
            if let Some(comp_id) = &table.comp_id {
                ConfigError::check_comp_id(sessions, comp_id, format!("order_entry[{index}].comp_id"))?;
            }
        }
        Ok(())
    }

    pub fn of(&self, sessions: &Sessions, session: SessionId) -> Option<&OrderEntryConfig> {
        self.0.get(sessions[session].comp_id()).or_else(|| self.0.get(&Text::default()))
    }
}
