//! Who is behind a request, and whether they may make it (sections 3.11.1 and 4.2.1).

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, FromFix, Message, Writer, quoted, values};
use xchg_units::{Map, Text};

use super::config::{ParticipantConfig, Role, admits};
use super::dictionary::tag;
use super::rejection::{Fault, Rejection};
use crate::blocks::refusal::Cause;

values! {
    pub enum PartyRole {
        ExecutingFirm = b"1",
        ClearingFirm = b"4",
        EnteringFirm = b"7",
        SettlementLocation = b"10",
        ExecutingTrader = b"12",
        GiveUpClearingFirm = b"14",
        ContraFirm = b"17",
        ClearingOrganization = b"21",
        RegulatoryBody = b"34",
        EnteringTrader = b"36",
        EnteringUnit = b"58",
        ExecutingUnit = b"59",
        MarketDataOriginator = b"74",
        AccessProvider = b"1000",
        Vendor = b"1001",
    }

    pub enum IdSource { Mnemonic = b"C", Assigned = b"D", ClearingCode = b"H" }
}

/// The tags of one of the groups that list parties.
#[derive(Clone, Copy)]
pub struct PartyTags {
    pub count: u32,
    pub id: u32,
    pub source: u32,
    pub role: u32,
}

pub const PARTIES: PartyTags = PartyTags {
    count: tag::NO_PARTY_IDS,
    id: tag::PARTY_ID,
    source: tag::PARTY_ID_SOURCE,
    role: tag::PARTY_ROLE,
};
pub const ROOT_PARTIES: PartyTags = PartyTags {
    count: tag::NO_ROOT_PARTY_IDS,
    id: tag::ROOT_PARTY_ID,
    source: tag::ROOT_PARTY_ID_SOURCE,
    role: tag::ROOT_PARTY_ROLE,
};
pub const NESTED_PARTIES: PartyTags = PartyTags {
    count: tag::NO_NESTED_PARTY_IDS,
    id: tag::NESTED_PARTY_ID,
    source: tag::NESTED_PARTY_ID_SOURCE,
    role: tag::NESTED_PARTY_ROLE,
};
pub const NESTED_2_PARTIES: PartyTags = PartyTags {
    count: tag::NO_NESTED2_PARTY_IDS,
    id: tag::NESTED2_PARTY_ID,
    source: tag::NESTED2_PARTY_ID_SOURCE,
    role: tag::NESTED2_PARTY_ROLE,
};

pub const NESTED_3_PARTIES: PartyTags = PartyTags {
    count: tag::NO_NESTED3_PARTY_IDS,
    id: tag::NESTED3_PARTY_ID,
    source: tag::NESTED3_PARTY_ID_SOURCE,
    role: tag::NESTED3_PARTY_ROLE,
};

/// One entry of such a group, as it was sent.
#[derive(Clone, Copy, Debug)]
pub struct Party<'a> {
    pub id: &'a [u8],
    pub source: Option<&'a [u8]>,
    pub role: Option<&'a [u8]>,
}

impl<'a> Party<'a> {
    pub fn firm(mnemonic: &'a [u8], role: PartyRole) -> Self {
        Self { id: mnemonic, source: Some(IdSource::Mnemonic.as_bytes()), role: Some(role.as_bytes()) }
    }

    pub fn known_role(&self) -> Option<PartyRole> {
        PartyRole::from_fix(self.role?)
    }

    pub fn write(&self, writer: &mut Writer, tags: PartyTags) {
        writer.field(tags.id, self.id).optional(tags.source, self.source).optional(tags.role, self.role);
    }
}

impl PartyTags {
    pub fn read<'a>(self, fields: &impl Fields<'a>) -> impl Iterator<Item = Party<'a>> + Clone {
        fields.group(self.count).filter_map(move |entry| self.party(&entry))
    }

    pub fn find<'a>(self, fields: &impl Fields<'a>, role: PartyRole) -> Option<Party<'a>> {
        self.read(fields).find(|party| party.role == Some(role.as_bytes()))
    }

    /// Each of these tags, with its like among the others.
    pub fn renamed(self, other: Self) -> [(u32, u32); 4] {
        [(self.count, other.count), (self.id, other.id), (self.source, other.source), (self.role, other.role)]
    }

    /// Writes the whole group, or nothing if it is empty.
    pub fn write<'a>(self, writer: &mut Writer, parties: impl Iterator<Item = Party<'a>> + Clone) {
        writer.optional(self.count, Some(parties.clone().count()).filter(|&count| count > 0));
        parties.for_each(|party| party.write(writer, self));
    }

    fn party<'a>(self, entry: &impl Fields<'a>) -> Option<Party<'a>> {
        Some(Party { id: entry.get(self.id)?, source: entry.get(self.source), role: entry.get(self.role) })
    }
}

/// Writes the entries of a request's Parties without their count, which it returns.
pub fn echo_entries(writer: &mut Writer, request: &Message) -> u32 {
    let mut count = 0;
    for entry in request.group(tag::NO_PARTY_IDS) {
        let Some(party) = PARTIES.party(&entry) else { continue };
        party.write(writer, PARTIES);
        let subs = entry.group(tag::NO_PARTY_SUB_IDS);
        writer.optional(tag::NO_PARTY_SUB_IDS, Some(subs.clone().count()).filter(|&count| count > 0));
        for sub in subs {
            writer.optional(tag::PARTY_SUB_ID, sub.get(tag::PARTY_SUB_ID));
            writer.optional(tag::PARTY_SUB_ID_TYPE, sub.get(tag::PARTY_SUB_ID_TYPE));
        }
        count += 1;
    }
    count
}

/// The firm that answers for a request.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Actor {
    /// Its mnemonic.
    pub firm: Text,
    /// False when an open exchange has let the session's CompID stand in.
    pub is_named: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Participants {
    /// Stays true when the operator removes the last participant.
    is_closed: bool,
    by_mnemonic: Map<Text, ParticipantConfig>,
    mnemonics_by_id: Map<Text, Text>,
}

impl Participants {
    pub fn new(configured: &[ParticipantConfig]) -> Self {
        let mut participants = Self { is_closed: !configured.is_empty(), ..Self::default() };
        configured.iter().for_each(|participant| participants.put(participant.clone()));
        participants
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &ParticipantConfig> + Clone {
        self.by_mnemonic.values()
    }

    pub fn get(&self, mnemonic: &[u8]) -> Option<&ParticipantConfig> {
        self.by_mnemonic.get(mnemonic)
    }

    pub fn find(&self, party: &Party) -> Option<&ParticipantConfig> {
        match IdSource::from_fix(party.source?)? {
            IdSource::Mnemonic => self.get(party.id),
            IdSource::Assigned => self.get(self.mnemonics_by_id.get(party.id)?),
            IdSource::ClearingCode => None,
        }
    }

    /// Adds a participant, or replaces the one with its mnemonic.
    pub fn put(&mut self, participant: ParticipantConfig) {
        let (mnemonic, id) = (Text::from(participant.mnemonic.as_str()), participant.assigned_id().into());
        if let Some(old) = self.by_mnemonic.insert(mnemonic.clone(), participant) {
            self.mnemonics_by_id.swap_remove(old.assigned_id().as_bytes());
        }
        self.mnemonics_by_id.insert(id, mnemonic);
    }

    pub fn remove(&mut self, mnemonic: &[u8]) -> Option<ParticipantConfig> {
        let participant = self.by_mnemonic.shift_remove(mnemonic)?;
        self.mnemonics_by_id.swap_remove(participant.assigned_id().as_bytes());
        Some(participant)
    }

    /// Checks the parties of a request that came from the session `comp_id`.
    pub fn authorise(&self, comp_id: &Text, request: &Message, tags: PartyTags) -> Result<Actor, Rejection> {
        let named = |role| tags.find(request, role);
        if !self.is_closed {
            let firm = named(PartyRole::ExecutingFirm).map(|party| Text::new(party.id));
            return Ok(Actor { is_named: firm.is_some(), firm: firm.unwrap_or_else(|| comp_id.clone()) });
        }
        let (Some(firm), Some(trader)) = (named(PartyRole::ExecutingFirm), named(PartyRole::ExecutingTrader))
        else {
            let text = "Every request must name an Executing Firm (role 1) and an Executing Trader (role 12)";
            return Err(Rejection::new(Fault::FieldMissing, text));
        };
        let owner = self.active(&firm)?;
        check_member(owner, "trader", &owner.traders, Some(trader))?;
        check_member(owner, "unit", &owner.units, named(PartyRole::ExecutingUnit))?;
        let enterer = named(PartyRole::EnteringFirm).map_or(Ok(owner), |firm| self.active(&firm))?;
        check_member(enterer, "trader", &enterer.traders, named(PartyRole::EnteringTrader))?;
        check_member(enterer, "unit", &enterer.units, named(PartyRole::EnteringUnit))?;
        if enterer.mnemonic != owner.mnemonic && !enterer.enters_for.contains(&owner.mnemonic) {
            return Err(refuse(format!(
                "{} may not enter requests for {}",
                enterer.mnemonic, owner.mnemonic
            )));
        }
        if !lists(&enterer.sessions, comp_id) {
            return Err(refuse(format!("This session may not speak for {}", enterer.mnemonic)));
        }
        Ok(Actor { firm: owner.mnemonic.as_str().into(), is_named: true })
    }

    fn active(&self, party: &Party) -> Result<&ParticipantConfig, Rejection> {
        match self.find(party) {
            Some(firm) if firm.suspended => Err(refuse(format!("{} is suspended", firm.mnemonic))),
            Some(firm) => Ok(firm),
            None => Err(refuse(format!(
                "Unknown firm {}: give its mnemonic with source C, or its assigned id with source D",
                quoted(party.id)
            ))),
        }
    }
}

impl ParticipantConfig {
    pub fn assigned_id(&self) -> &str {
        self.id.as_deref().unwrap_or(&self.mnemonic)
    }
}

impl From<Role> for PartyRole {
    fn from(role: Role) -> Self {
        match role {
            Role::Member => Self::ExecutingFirm,
            Role::ClearingFirm => Self::ClearingFirm,
            Role::ClearingHouse => Self::ClearingOrganization,
            Role::Depository => Self::SettlementLocation,
            Role::Regulator => Self::RegulatoryBody,
            Role::AccessProvider => Self::AccessProvider,
            Role::Vendor => Self::Vendor,
        }
    }
}

fn check_member(
    firm: &ParticipantConfig,
    kind: &str,
    names: &[String],
    party: Option<Party>,
) -> Result<(), Rejection> {
    match party {
        Some(party) if !lists(names, party.id) => {
            Err(refuse(format!("{} has no {kind} {}", firm.mnemonic, quoted(party.id))))
        }
        _ => Ok(()),
    }
}

fn lists(names: &[String], name: &[u8]) -> bool {
    admits(names, String::from_utf8_lossy(name).as_ref())
}

fn refuse(description: String) -> Rejection {
    Rejection::new(Fault::NotAuthorised, description)
}

/// Tables 120 and 136 let a message be directed to a firm, and no further.
pub fn refuse_root_sub_parties(request: &Message) -> Result<(), Rejection> {
    if !request.has(tag::ROOT_PARTY_SUB_ID) {
        return Ok(());
    }
    let text = "A message cannot be directed to a unit or a trader: leave out RootSubParties";
    Err(Rejection::new(Fault::Engine(Cause::Party), text))
}
