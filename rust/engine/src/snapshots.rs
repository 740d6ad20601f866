//! When the state is saved to the journal's cache, and which saved state to start from.

use std::path::Path;

use xchg_journal::{Cache, LastRecord, Reader};

use crate::state::State;

const BUILD: u32 = match u32::from_str_radix(env!("XCHG_BUILD"), 10) {
    Ok(fingerprint) => fingerprint,
    Err(_) => panic!("build.rs gives a number"),
};
const SUFFIX: &str = ".snapshot";
const EVENTS_APART_MIN: u64 = 50_000;

/// The cache of the journal at `path`, as this build sees it.
pub(crate) fn cache_of(path: &Path) -> Cache {
    Cache::beside(path, BUILD)
}

pub(crate) struct Snapshots {
    cache: Cache,
    /// Where the last one stored or loaded was taken, and its size.
    latest: (LastRecord, u64),
}

impl Snapshots {
    pub(crate) fn of(journal: &Path) -> Self {
        Self { cache: cache_of(journal), latest: Default::default() }
    }

    /// Saves `state` if it is far enough on. The journal must have grown by as much as the last snapshot took, so
    /// all of them together cost about what the journal does, in time and in space, however large the state.
    #[inline]
    pub(crate) fn store_if_due(&mut self, state: &State, last: LastRecord) {
        let (latest, bytes) = self.latest;
        if last.end.events >= latest.end.events + EVENTS_APART_MIN
            && last.end.offset >= latest.end.offset + bytes
        {
            self.store(state, last);
        }
    }

    pub(crate) fn store(&mut self, state: &State, last: LastRecord) {
        let bytes = self.cache.store(&format!("{}{SUFFIX}", last.end.events), last, state);
        self.latest = (last, bytes.unwrap_or(u64::MAX / 2));
    }

    /// The latest usable state from after one of the events in `range`.
    pub(crate) fn load(
        &mut self,
        journal: &Reader,
        range: std::ops::RangeInclusive<u64>,
    ) -> Option<(State, LastRecord)> {
        let numbered =
            self.cache.names().filter_map(|name| Some((name.strip_suffix(SUFFIX)?.parse().ok()?, name)));
        let mut candidates: Vec<(u64, String)> =
            numbered.filter(|(event, _)| range.contains(event)).collect();
        candidates.sort_unstable();
        let (state, last, bytes) = candidates.iter().rev().find_map(|(event, name)| {
            self.cache.load(name, journal).filter(|(_, last, _)| last.end.events == *event)
        })?;
        self.latest = (last, bytes);
        Some((state, last))
    }
}
