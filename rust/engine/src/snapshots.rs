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
/// Orders count too, since simulated traders enter many in one event.
const ORDERS_APART_MIN: u64 = 200_000;
/// How much of a snapshot each earns. At these rates, replaying up to the next costs less than loading one.
const BYTES_FOR_AN_EVENT: u64 = 512;
const BYTES_FOR_AN_ORDER: u64 = 128;

/// The cache of the journal at `path`, as this build sees it.
pub(crate) fn cache_of(path: &Path) -> Cache {
    Cache::beside(path, BUILD)
}

pub(crate) struct Snapshots {
    cache: Cache,
    latest: Latest,
}

/// Where the last one stored or loaded was taken, and its size.
#[derive(Clone, Copy, Default)]
struct Latest {
    events: u64,
    orders: u64,
    bytes: u64,
}

impl Latest {
    fn of(state: &State, last: LastRecord, bytes: u64) -> Self {
        Self { events: last.end.events, orders: orders_entered(state), bytes }
    }
}

#[inline]
fn orders_entered(state: &State) -> u64 {
    state.exchange.market().next_order_id().0
}

impl Snapshots {
    pub(crate) fn of(journal: &Path) -> Self {
        Self { cache: cache_of(journal), latest: Default::default() }
    }

    /// Saves `state` if enough has happened since the last time. The larger the state, the more that must be, so all
    /// the snapshots together grow no faster than the day does.
    #[inline]
    pub(crate) fn store_if_due(&mut self, state: &State, last: LastRecord) {
        let Latest { events, orders, bytes } = self.latest;
        let (events, orders) = (last.end.events - events, orders_entered(state) - orders);
        let is_far = events >= EVENTS_APART_MIN || orders >= ORDERS_APART_MIN;
        if is_far && events * BYTES_FOR_AN_EVENT + orders * BYTES_FOR_AN_ORDER >= bytes {
            self.store(state, last);
        }
    }

    pub(crate) fn store(&mut self, state: &State, last: LastRecord) {
        let bytes = self.cache.store(&format!("{}{SUFFIX}", last.end.events), last, state);
        self.latest = Latest::of(state, last, bytes.unwrap_or(u64::MAX));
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
        self.latest = Latest::of(&state, last, bytes);
        Some((state, last))
    }
}
