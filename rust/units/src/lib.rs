//! The values that every other crate shares: exact decimals, time, seeded chance and ordered maps.
//!
//! Each stands in for something that would make a run unrepeatable: a float, a clock, entropy, or a
//! hash map's order. This crate knows neither FIX nor markets.

mod decimal;
pub mod digits;
mod duration;
mod notional;
mod random;
mod text;
mod time;
mod written;

pub use decimal::{Decimal, DecimalError};
pub use duration::Duration;
pub use notional::Notional;
pub use random::Random;
pub use text::Text;
pub use time::{Date, Timestamp};

/// A hash map that iterates in the order of insertion, whatever the keys hash to.
pub type Map<K, V> = indexmap::IndexMap<K, V, foldhash::fast::FixedState>;

/// A hash set that iterates in the order of insertion, whatever the keys hash to.
pub type Set<K> = indexmap::IndexSet<K, foldhash::fast::FixedState>;

pub use indexmap::map::Entry;
