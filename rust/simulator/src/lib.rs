//! A seeded simulator, which tests the exchange and is no part of it. `docs/proof.md` says how to run it.
//!
//! [`simulate`] builds a `world` from a seed (a configuration, clients, an operator, a clock and crashes) and lets
//! it loose on a real engine. [`audit`] then replays the journal and checks, after every event, all that must be
//! true of any exchange. The engine that wrote the journal crashed and resumed from snapshots, and the one that
//! audits it does not, so anything that a snapshot leaves out shows as a difference. [`shrink`] cuts a failing
//! journal down.
//!
//! The audit knows nothing of the world, so it takes any served journal, and it names no venue.

mod audit;
mod finding;
mod shrink;
mod world;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use xchg_venues::VenueName;

pub use audit::{Tally, audit};
pub use finding::{Check, Finding};
pub use shrink::shrink;

/// Each seed is a run of one venue, in turn.
pub fn venue_of(seed: u64) -> VenueName {
    VenueName::ALL[(seed % VenueName::ALL.len() as u64) as usize]
}

/// Plays a seed for about so many events into a journal at `path`, which it replaces, and audits that.
pub fn simulate(seed: u64, events: u64, path: &Path) -> Result<Tally, Finding> {
    remove_journal(path);
    let played = catch_unwind(AssertUnwindSafe(|| world::play(seed, events, path)))
        .unwrap_or_else(|_| Err(Finding::new(Check::Panic, "a panic outside the exchange's step")));
    // The audit comes first, since it can name the event.
    let tally = audit(path)?;
    played.map(|()| tally)
}

/// Removes a journal and its snapshots, if they are there.
pub fn remove_journal(path: &Path) {
    let _ = std::fs::remove_file(path);
    let _ = std::fs::remove_dir_all(path.with_added_extension("cache"));
}
