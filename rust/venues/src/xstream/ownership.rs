//! Whose an order is. A client names the same few parties and accounts again and again, so each combination is
//! kept, and encoded for its reports, once.

use std::ops::Index;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Writer, tag};
use xchg_session::{SessionId, Sessions};
use xchg_units::{Map, Text};

use super::codes::Role;
use super::members::{self, Members};
use super::parties::{self, Named, Roles};
use crate::blocks::refusal::Refusal;

/// Whose an order, or one side of a block trade, is.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Ownership {
    pub trader: Text,
    pub firm: Text,
    pub give_up: Option<Text>,
    pub first_user: Text,
    pub last_user: Text,
    pub account: Text,
    pub capacity: Option<u8>,
}

impl Ownership {
    /// From an order, or from one side of a cross or a trade report.
    pub fn read<'a>(
        fields: &impl Fields<'a>,
        named: &Named,
        members: &Members,
        sessions: &Sessions,
        session: SessionId,
    ) -> Result<Self, Refusal> {
        let user = members::user(sessions, session);
        Ok(Self {
            trader: named.required_trader()?.into(),
            firm: members.authorise(sessions, session, named)?,
            give_up: named.give_up.map(Text::new),
            first_user: user.clone(),
            last_user: user.clone(),
            account: fields.required(tag::ACCOUNT)?,
            capacity: fields.get(tag::ORDER_CAPACITY).and_then(|capacity| capacity.first().copied()),
        })
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OwnershipId(u32);

/// Each with the count and the bytes of its entries in Parties.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ownerships(Map<Ownership, (usize, Text)>);

impl Ownerships {
    pub fn keep(&mut self, ownership: Ownership) -> OwnershipId {
        let entry = self.0.entry(ownership);
        let id = OwnershipId(entry.index() as u32);
        entry.or_insert_with_key(|own| {
            let roles = [
                (Role::OriginationTrader, Some(&own.first_user)),
                (Role::EnteringTrader, Some(&own.last_user)),
                (Role::ExecutingTrader, Some(&own.trader)),
                (Role::ExecutingFirm, Some(&own.firm)),
                (Role::GiveUpFirm, own.give_up.as_ref()),
            ];
            let mut entries = Vec::new();
            parties::write_entries(&mut Writer::new(&mut entries), &roles);
            (parties::count(&roles), Text::new(&entries))
        });
        id
    }

    /// The Parties of an Execution Report: the order's own, then `others`.
    pub fn write_parties(&self, writer: &mut Writer, id: OwnershipId, others: &Roles) {
        let (count, entries) = &self.0[id.0 as usize];
        writer.field(tag::NO_PARTY_IDS, count + parties::count(others)).raw(entries);
        parties::write_entries(writer, others);
    }

    /// Forgets all but those in use, which are renumbered.
    pub fn retain<'a>(&mut self, in_use: impl Iterator<Item = &'a mut OwnershipId>) {
        let old = std::mem::take(self);
        in_use.for_each(|id| *id = self.keep(old[*id].clone()));
    }
}

impl Index<OwnershipId> for Ownerships {
    type Output = Ownership;

    fn index(&self, id: OwnershipId) -> &Ownership {
        self.0.get_index(id.0 as usize).expect("an ownership outlives the orders that have it").0
    }
}
