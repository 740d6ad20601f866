//! The number by which the public knows an order: its SecondaryOrderID and its MDEntryID (section 5.2.2.1.3).

use xchg_fix::{FromFix, ToFix};
use xchg_market::Rank;

/// Ranks and OrderIDs both count from 1. Kept apart, the one neither discloses the other nor passes for it.
const OFFSET: u64 = 1_000_000_000;

#[derive(Clone, Copy)]
pub struct PublicId(pub Rank);

impl PublicId {
    pub fn rank_of(id: &[u8]) -> Option<Rank> {
        u64::from_fix(id)?.checked_sub(OFFSET).map(Rank)
    }
}

impl ToFix for PublicId {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        (self.0.0 + OFFSET).write(out);
    }
}
