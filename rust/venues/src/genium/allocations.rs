//! Pre-allocation and give-ups (section 4.5). The marketplace passes them on and does not know the accounts.

use xchg_fix::{Entry, Fields, Writer};

use super::dictionary::tag;
use super::parties::{NESTED_PARTIES, PartyRole, PartyTags};
use super::rejection::{Fault, Rejection};

/// The back office, a depository, a clearing house, a clearing firm and a take-up firm.
const ENTRIES_MAX: usize = 5;

/// An order is allocated whole, so each entry must serve another purpose, which its party's role tells.
pub fn check<'a>(order: &impl Fields<'a>) -> Result<(), Rejection> {
    let mut purposes = Vec::new();
    for entry in order.group(tag::NO_ALLOCS) {
        let purpose = NESTED_PARTIES.read(&entry).next().and_then(|party| party.role);
        if purposes.contains(&purpose) || purposes.len() == ENTRIES_MAX {
            let text =
                "An order cannot be split between accounts: give at most one allocation for each party role";
            return Err(Rejection::new(Fault::Allocation, text));
        }
        purposes.push(purpose);
    }
    Ok(())
}

/// Writes AllocID and the allocations that `entitled` lets through, with their parties under `tags`.
pub fn write<'a>(
    writer: &mut Writer,
    order: &impl Fields<'a>,
    tags: PartyTags,
    entitled: impl Fn(&Entry) -> bool,
) {
    writer.optional(tag::ALLOC_ID, order.get(tag::ALLOC_ID));
    let entries = order.group(tag::NO_ALLOCS).filter(|entry| entitled(entry));
    writer.optional(tag::NO_ALLOCS, Some(entries.clone().count()).filter(|&count| count > 0));
    for entry in entries {
        for tag in [tag::ALLOC_ACCOUNT, tag::ALLOC_ACCT_ID_SOURCE, tag::INDIVIDUAL_ALLOC_ID] {
            writer.optional(tag, entry.get(tag));
        }
        tags.write(writer, NESTED_PARTIES.read(&entry));
    }
}

/// Whether a downstream party of this role sees an allocation: its own, and those that say who clears.
pub fn is_seen_by(entry: &Entry, reader: PartyRole) -> bool {
    let mut roles = NESTED_PARTIES.read(entry).filter_map(|party| party.known_role());
    reader != PartyRole::RegulatoryBody && roles.any(|role| role == reader || is_clearing(role))
}

pub fn is_clearing(role: PartyRole) -> bool {
    matches!(role, PartyRole::ClearingFirm | PartyRole::GiveUpClearingFirm)
}
