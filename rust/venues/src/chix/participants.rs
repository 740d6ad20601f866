//! Which participant answers for an order, and who clears it.

use serde::{Deserialize, Serialize};
use xchg_fix::quoted;
use xchg_units::{Map, Text};

use super::carried::fitted;
use super::codes::tag;
use super::config::ChixConfig;
use crate::blocks::refusal::{Cause, Refusal};

/// Participants whose numbers start with the same digits, as many as this, are one firm.
const FIRM_DIGITS: usize = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Arrangements {
    clearing_firm: Option<Text>,
    broker_preferencing: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Participants {
    by_id: Map<Text, Arrangements>,
    /// The participants that each CompID trades for, the usual one first.
    by_comp_id: Map<Text, Vec<Text>>,
    clearing_firm: Text,
}

impl Participants {
    pub fn new(config: &ChixConfig) -> Self {
        let (mut by_id, mut by_comp_id) = (Map::default(), Map::<Text, Vec<Text>>::default());
        for it in &config.participant {
            let (clearing_firm, broker_preferencing) = (it.clearing_firm.clone(), it.broker_preferencing);
            by_id.insert(it.id.clone(), Arrangements { clearing_firm, broker_preferencing });
            for comp_id in &it.sessions {
                by_comp_id.entry(comp_id.as_str().into()).or_default().push(it.id.clone());
            }
        }
        Self { by_id, by_comp_id, clearing_firm: config.clearing_firm.clone() }
    }

    /// A session that is no participant's may name any, and otherwise is its own.
    pub fn responsible<'a>(
        &'a self,
        comp_id: &'a [u8],
        named: Option<&'a [u8]>,
    ) -> Result<&'a [u8], Refusal> {
        match (self.by_comp_id.get(comp_id), named) {
            (None, named) => Ok(named.unwrap_or_else(|| fitted(tag::EXEC_BROKER, comp_id))),
            (Some(ids), None) => Ok(&ids[0]),
            (Some(ids), Some(named)) if ids.iter().any(|id| id.as_bytes() == named) => Ok(named),
            (Some(ids), Some(named)) => {
                let ids = ids.iter().map(|id| quoted(id)).collect::<Vec<_>>().join(" or ");
                let text = format!("ExecBroker (76) is {}, but this session trades for {ids}", quoted(named));
                Err(Refusal::new(Cause::Party, text))
            }
        }
    }

    pub fn clearing_firm(&self, id: &[u8]) -> &Text {
        self.by_id.get(id).and_then(|it| it.clearing_firm.as_ref()).unwrap_or(&self.clearing_firm)
    }

    /// A number that the participant's orders share, if they prefer each other.
    pub fn preference_group(&self, id: &[u8]) -> Option<u32> {
        let (index, _, it) = self.by_id.get_full(id)?;
        it.broker_preferencing.then_some(index as u32)
    }
}

/// Only numbers are compared by their start. CLIENT1 and CLIENT2 are two firms.
pub fn are_one_firm(one: &[u8], other: &[u8]) -> bool {
    let firm_number = one.get(..FIRM_DIGITS).filter(|start| start.iter().all(u8::is_ascii_digit));
    firm_number.map_or(one == other, |number| other.starts_with(number))
}
