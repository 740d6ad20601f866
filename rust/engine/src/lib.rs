//! An exchange joined to its journal.
//!
//! An [`Engine`] runs forward: it cuts reads into events, steps the exchange, records each step, and gives out bytes
//! to send only once their cause is in the journal. A [`Replayer`] runs over what was recorded: it takes the same
//! steps and compares their outputs with the stored ones. Resuming is the second followed by the first.
//!
//! This crate owns no socket and reads no clock. Its caller brings the bytes and the time.

mod browser;
mod difference;
mod engine;
mod error;
mod lines;
mod mentions;
#[cfg(test)]
mod panics;
mod replayer;
mod secrets;
mod snapshots;
mod state;
mod story;

pub use browser::Browser;
pub use difference::Difference;
pub use engine::{Engine, Options};
pub use error::Error;
pub use lines::Delivery;
pub use mentions::Scope;
pub use replayer::Replayer;
pub use secrets::{Passwords, mask_secrets};
pub use story::{Story, stories};
