//! Whose an order or a trade is, and what its owner said about it that every report repeats.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Writer};
use xchg_session::Route;

use super::allocations;
use super::dictionary::tag;
use super::parties::{self, Actor, NESTED_PARTIES, PARTIES, Party, PartyRole};
use crate::blocks::echo::{Echo, Echoes};

/// Kept in runs, since an execution report and a trade confirmation put them in different places.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Ownership {
    /// The bare mnemonic.
    pub firm: Echo,
    /// The DeliverTo fields of the header.
    pub route: Echo,
    /// OrderCapacity and OrderRestrictions.
    pub capacity: Echo,
    /// AllocID and PreAllocGrp.
    pub allocations: Echo,
    /// The fields of the session's `echo_tags`, which only an order has.
    pub named: Echo,
    parties: Echo,
    party_count: u32,
}

impl Ownership {
    pub fn keep(echoes: &mut Echoes, actor: &Actor, request: &Message) -> Self {
        let mut party_count = 0;
        let parties = echoes.keep_written(|out| {
            let writer = &mut Writer::new(out);
            party_count = parties::echo_entries(writer, request);
            if !actor.is_named {
                Party::firm(&actor.firm, PartyRole::ExecutingFirm).write(writer, PARTIES);
                party_count += 1;
            }
        });
        Self {
            firm: echoes.keep(&actor.firm),
            route: Route::answering(request).map(|route| echoes.keep(route.bytes())).unwrap_or_default(),
            capacity: echoes.keep_written(|out| {
                Writer::new(out)
                    .optional(tag::ORDER_CAPACITY, request.get(tag::ORDER_CAPACITY))
                    .optional(tag::ORDER_RESTRICTIONS, request.get(tag::ORDER_RESTRICTIONS));
            }),
            allocations: echoes.keep_written(|out| {
                allocations::write(&mut Writer::new(out), request, NESTED_PARTIES, |_| true)
            }),
            named: Echo::default(),
            parties,
            party_count,
        }
    }

    /// Writes the Parties group, with `further` at its end.
    pub fn write_parties(&self, writer: &mut Writer, echoes: &Echoes, further: Option<Party>) {
        let count = self.party_count + u32::from(further.is_some());
        writer
            .optional(tag::NO_PARTY_IDS, Some(count).filter(|&count| count > 0))
            .raw(echoes.get(self.parties));
        if let Some(party) = further {
            party.write(writer, PARTIES);
        }
    }

    pub fn echoes_mut(&mut self) -> [&mut Echo; 6] {
        [
            &mut self.firm,
            &mut self.route,
            &mut self.capacity,
            &mut self.allocations,
            &mut self.named,
            &mut self.parties,
        ]
    }
}

/// Starts the direct answer to a request: its OnBehalfOf fields come back as DeliverTo fields (section 3.7.2).
pub fn write_route(writer: &mut Writer, request: &Message) {
    if let Some(route) = Route::answering(request) {
        writer.raw(route.bytes());
    }
}

/// Repeats a request's Parties as they were sent.
pub fn echo_parties(writer: &mut Writer, request: &Message) {
    let count = PARTIES.read(request).count();
    writer.optional(tag::NO_PARTY_IDS, Some(count).filter(|&count| count > 0));
    parties::echo_entries(writer, request);
}
