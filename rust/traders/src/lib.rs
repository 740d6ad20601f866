//! The other side of the market: simulated traders around a seeded price, or a recorded day played back.
//!
//! Both are accounts of the house. They enter ordinary orders, which the market checks and matches as it does a
//! client's, and they act only on timers, so the same seed and inputs give the same journal.
//!
//! This crate knows the market and nothing above it: no FIX, no session and no venue.

mod config;
mod crowd;
mod desk;
mod history;
mod maker;
mod price;
mod traders;

pub use config::{HistoryConfig, Preset, Shock, TradersConfig};
pub use traders::Traders;
