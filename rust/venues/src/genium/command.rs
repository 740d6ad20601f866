//! What the operator can do on this venue alone.

use serde::{Deserialize, Serialize};
use xchg_market::{InstrumentId, Market};
use xchg_units::Decimal;

use super::Genium;
use super::config::{ParticipantConfig, Role, SegmentConfig};
use super::dictionary::{DICTIONARY, tag};
use super::feeds::ReferencePrice;
use super::reference::UpdateAction;
use super::segments::instruments_in;
use crate::{CommandError, Context};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum GeniumCommand {
    /// Admits a participant, or changes the settings given.
    Participant(ParticipantChange),
    RemoveParticipant {
        mnemonic: String,
    },
    /// Adds a segment, or changes the settings given.
    Segment(SegmentChange),
    RemoveSegment {
        id: String,
    },
    /// Publishes a price that no order book made.
    PublishPrice {
        symbol: String,
        price: Decimal,
        kind: ReferencePrice,
        source: Option<String>,
    },
    Alert(Alert),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ParticipantChange {
    pub mnemonic: String,
    pub id: Option<String>,
    pub name: Option<String>,
    pub role: Option<Role>,
    pub suspended: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SegmentChange {
    pub id: String,
    pub description: Option<String>,
    pub parent: Option<String>,
    pub currency: Option<String>,
}

/// A Security Status that informs, and changes no rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Alert {
    pub symbol: String,
    pub text: Option<String>,
    /// A value of CorporateAction (292).
    pub corporate_action: Option<String>,
    pub fast_market: bool,
}

impl Genium {
    pub(super) fn obey(
        &mut self,
        context: &mut Context,
        command: &GeniumCommand,
    ) -> Result<(), CommandError> {
        match command {
            GeniumCommand::Participant(change) => self.change_participant(context, change)?,
            GeniumCommand::RemoveParticipant { mnemonic } => {
                let removed = self.participants.remove(mnemonic.as_bytes());
                let removed = removed
                    .ok_or_else(|| CommandError(format!("no participant has the mnemonic {mnemonic:?}")))?;
                self.update_participant(context, &removed, UpdateAction::Delete);
            }
            GeniumCommand::Segment(change) => self.change_segment(context, change)?,
            GeniumCommand::RemoveSegment { id } => self.remove_segment(context, id)?,
            GeniumCommand::PublishPrice { symbol, price, kind, source } => {
                let instrument = listed(context.market, symbol)?;
                self.publish_price(context, instrument, *price, *kind, source.as_deref());
            }
            GeniumCommand::Alert(alert) => {
                let is_known =
                    |action: &String| DICTIONARY.has_value(tag::CORPORATE_ACTION, action.as_bytes());
                demand(
                    alert.corporate_action.iter().all(is_known),
                    "the corporate action must be a value of CorporateAction (292), such as A for ex-dividend",
                )?;
                self.alert(context, listed(context.market, &alert.symbol)?, alert);
            }
        }
        Ok(())
    }

    fn change_participant(
        &mut self,
        context: &mut Context,
        change: &ParticipantChange,
    ) -> Result<(), CommandError> {
        demand(
            self.participants.is_closed(),
            "this exchange admits every firm; give it a [[genium.participant]] to keep a list",
        )?;
        let old = self.participants.get(change.mnemonic.as_bytes()).cloned();
        let action = if old.is_some() { UpdateAction::Modify } else { UpdateAction::Add };
        let old = old.unwrap_or_default();
        let participant = ParticipantConfig {
            mnemonic: change.mnemonic.clone(),
            id: change.id.clone().or(old.id),
            name: change.name.clone().or(old.name),
            role: change.role.unwrap_or(old.role),
            suspended: change.suspended.unwrap_or(old.suspended),
            ..old
        };
        let id = participant.assigned_id();
        demand(
            !change.mnemonic.is_empty() && !id.is_empty(),
            "a participant needs a mnemonic and an id that are not empty",
        )?;
        let is_taken = self
            .participants
            .iter()
            .any(|other| other.assigned_id() == id && other.mnemonic != change.mnemonic);
        demand(!is_taken, format!("another participant has the id {id:?}"))?;
        self.update_participant(context, &participant, action);
        self.participants.put(participant);
        Ok(())
    }

    fn change_segment(&mut self, context: &mut Context, change: &SegmentChange) -> Result<(), CommandError> {
        demand(!change.id.is_empty(), "a segment needs an id")?;
        if let Some(parent) = &change.parent {
            demand(
                self.segments.exists(context.market, parent.as_bytes()),
                format!("there is no segment {parent:?}"),
            )?;
            demand(
                self.segments.lineage(parent).all(|id| id != change.id),
                "a segment cannot be part of itself",
            )?;
        }
        let old = self.segments.rules(&change.id).clone();
        self.segments.put(SegmentConfig {
            id: change.id.clone(),
            description: change.description.clone().or(old.description),
            parent: change.parent.clone().or(old.parent),
            currency: change.currency.clone().or(old.currency),
            ..old
        });
        self.update_segment(context, &change.id);
        Ok(())
    }

    fn remove_segment(&mut self, context: &mut Context, id: &str) -> Result<(), CommandError> {
        let market = &*context.market;
        demand(self.segments.exists(market, id.as_bytes()), format!("there is no segment {id:?}"))?;
        demand(instruments_in(market, id).next().is_none(), format!("segment {id} still has instruments"))?;
        let has_parts = self
            .segments
            .ids(market)
            .iter()
            .any(|other| self.segments.rules(other).parent.as_deref() == Some(id));
        demand(!has_parts, format!("segment {id} is the parent of another"))?;
        self.withdraw_segment(context, id);
        self.segments.remove(id);
        Ok(())
    }
}

pub fn listed(market: &Market, symbol: &str) -> Result<InstrumentId, CommandError> {
    market.find(symbol.as_bytes()).ok_or_else(|| CommandError(format!("unknown symbol {symbol}")))
}

fn demand(holds: bool, otherwise: impl Into<String>) -> Result<(), CommandError> {
    if holds { Ok(()) } else { Err(CommandError(otherwise.into())) }
}
