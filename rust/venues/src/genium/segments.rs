//! The market's segments, and the rules of each.

use serde::{Deserialize, Serialize};
use xchg_market::{InstrumentId, Market};
use xchg_units::{Map, Set};

use super::config::SegmentConfig;

/// The segment of the instruments that name none.
pub const MAIN: &str = "MAIN";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Segments {
    configured: Map<String, SegmentConfig>,
    /// The rules of a segment that only an instrument names.
    unconfigured: SegmentConfig,
}

impl Segments {
    pub fn new(configured: &[SegmentConfig]) -> Self {
        let configured = configured.iter().map(|segment| (segment.id.clone(), segment.clone())).collect();
        Self { configured, unconfigured: SegmentConfig::default() }
    }

    pub fn rules(&self, id: &str) -> &SegmentConfig {
        self.configured.get(id).unwrap_or(&self.unconfigured)
    }

    pub fn rules_of(&self, market: &Market, instrument: InstrumentId) -> &SegmentConfig {
        self.rules(segment_of(market, instrument))
    }

    /// Those that are configured, then those that instruments name. There is always one.
    pub fn ids<'a>(&'a self, market: &'a Market) -> Set<&'a str> {
        let named = market.instruments().map(|instrument| segment_of(market, instrument));
        let ids: Set<_> = self.configured.keys().map(String::as_str).chain(named).collect();
        if ids.is_empty() { Set::from_iter([MAIN]) } else { ids }
    }

    pub fn exists(&self, market: &Market, id: &[u8]) -> bool {
        self.ids(market).iter().any(|known| known.as_bytes() == id)
    }

    /// A segment, and then each that it is part of.
    pub fn lineage<'a>(&'a self, id: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(id), |id| self.rules(id).parent.as_deref())
    }

    pub fn put(&mut self, segment: SegmentConfig) {
        self.configured.insert(segment.id.clone(), segment);
    }

    pub fn remove(&mut self, id: &str) {
        self.configured.shift_remove(id);
    }
}

pub fn segment_of(market: &Market, instrument: InstrumentId) -> &str {
    market.instrument(instrument).segment.as_deref().unwrap_or(MAIN)
}

pub fn instruments_in<'a>(market: &'a Market, segment: &'a str) -> impl Iterator<Item = InstrumentId> + 'a {
    market.instruments().filter(move |&instrument| segment_of(market, instrument) == segment)
}
