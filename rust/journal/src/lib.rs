//! The journal's file format, with its writer and its reader. `docs/journal.md` describes the bytes.
//!
//! A journal is a signature, a [`Header`], and then a [`Record`] for each event with the messages that it caused.
//! Each record's checksum continues the one before, so a [`Position`] vouches for everything ahead of it. That is
//! what lets the [`Cache`] of snapshots be trusted or ignored, never believed in error.
//!
//! This is the only crate that touches a disk. It knows what an event is, but never runs one.

mod cache;
mod error;
mod frame;
mod header;
mod landmarks;
mod pack;
mod reader;
mod record;
mod sent;
mod source;
mod writer;

pub use cache::{Cache, LastRecord};
pub use error::{Error, Fault};
pub use frame::Position;
pub use header::{FORMAT_VERSION, Header, SIGNATURE};
pub use landmarks::Landmarks;
pub use reader::{Cursor, Reader};
pub use record::{Record, StoredOutput, StoredOutputs};
pub use sent::{SentArchive, SentIndex};
pub use source::Source;
pub use writer::{Durability, Writer};
