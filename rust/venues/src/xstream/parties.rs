//! The Parties component, in both directions.

use xchg_fix::{Fields, Writer, tag};
use xchg_units::Text;

use super::codes::{PartyIdSource, Role};
use crate::blocks::refusal::{Cause, Refusal};

/// The limit on a PartyID, which a CompID that stands in for one may pass.
pub const PARTY_ID_BYTES_MAX: usize = 30;

/// The parties that a request names. The exchange works out the other roles for itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Named<'a> {
    pub trader: Option<&'a [u8]>,
    pub firm: Option<&'a [u8]>,
    pub give_up: Option<&'a [u8]>,
    pub contra_trader: Option<&'a [u8]>,
    pub contra_firm: Option<&'a [u8]>,
    pub contra_give_up: Option<&'a [u8]>,
}

impl<'a> Named<'a> {
    pub fn read(fields: &impl Fields<'a>) -> Result<Self, Refusal> {
        let mut named = Self::default();
        let mut entering_firm = None;
        for party in fields.group(tag::NO_PARTY_IDS) {
            let role = party.required(tag::PARTY_ROLE)?;
            let slot = match role {
                Role::ExecutingTrader => &mut named.trader,
                Role::ExecutingFirm => &mut named.firm,
                Role::EnteringFirm => &mut entering_firm,
                Role::GiveUpFirm => &mut named.give_up,
                Role::ContraTrader => &mut named.contra_trader,
                Role::ContraFirm => &mut named.contra_firm,
                Role::ContraGiveUpFirm => &mut named.contra_give_up,
                Role::OriginationTrader | Role::EnteringTrader => continue,
            };
            if slot.replace(party.required(tag::PARTY_ID)?).is_some() {
                let role = role.as_bytes().escape_ascii();
                return Err(invalid(format!("Parties has PartyRole (452) {role} more than once")));
            }
        }
        named.firm = named.firm.or(entering_firm);
        Ok(named)
    }

    /// As [`Self::read`], where the component is optional. Once it has an entry, it needs an Executing Trader.
    pub fn read_optional(fields: &impl Fields<'a>) -> Result<Self, Refusal> {
        let named = Self::read(fields)?;
        if fields.group(tag::NO_PARTY_IDS).next().is_some() {
            named.required_trader()?;
        }
        Ok(named)
    }

    pub fn required_trader(&self) -> Result<&'a [u8], Refusal> {
        self.trader.ok_or_else(|| invalid("Parties needs an Executing Trader: PartyRole (452) 12"))
    }
}

pub fn invalid(text: impl Into<String>) -> Refusal {
    Refusal::new(Cause::Party, text)
}

/// Roles, each with whoever has it. One that nobody has is left out of a message.
pub type Roles<'a> = [(Role, Option<&'a Text>)];

pub fn count(roles: &Roles) -> usize {
    roles.iter().filter(|(_, id)| id.is_some()).count()
}

pub fn write_entries(writer: &mut Writer, roles: &Roles) {
    for (role, id) in roles.iter().filter_map(|(role, id)| Some((role, (*id)?))) {
        writer
            .field(tag::PARTY_ID, &id[..id.len().min(PARTY_ID_BYTES_MAX)])
            .field(tag::PARTY_ID_SOURCE, PartyIdSource::Participant)
            .field(tag::PARTY_ROLE, role);
    }
}
