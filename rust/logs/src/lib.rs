//! FIX conversations that were written down, by xchg or by anybody else.
//!
//! A [`Log`] finds the messages in files and captures and merges them by time, and a [`Conversation`] adds which
//! way each went. A [`Transcript`] gives the same [`Logged`] messages from a journal. Filters, the [`Checker`] and
//! the [`Comparison`] work on either. The [`Importer`] turns a conversation into a journal, and the
//! [`Redactor`] turns a journal into one that can be shared. [`shrink`] cuts one down to a fault.
//!
//! This crate opens no log: the caller brings the bytes. It prints nothing and words no report.

mod check;
mod conversation;
mod diff;
mod filter;
mod import;
mod logged;
mod merge;
mod notes;
mod numbering;
mod redact;
mod report;
mod scan;
mod shrink;
mod sides;
mod transcript;

pub use check::{Checker, Finding, Wrong};
pub use conversation::{Conversation, Reading};
pub use diff::{Comparison, Difference, FieldDifference, Leniency, Outcome};
pub use filter::Filter;
pub use import::{ImportOptions, Imported, Importer};
pub use logged::{Delivery, Direction, Heading, Logged};
pub use merge::{Log, Piece, Source, SourceError};
pub use notes::{Note, Notes, Place, Remark};
pub use redact::{Redacted, Redactor};
pub use shrink::{Client, Goal, Shrunk, shrink};
pub use transcript::{Speaker, Transcript};

/// What stops the work altogether. A bad line is only a [`Note`].
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Source(#[from] SourceError),
    #[error(transparent)]
    Journal(#[from] xchg_journal::Error),
    #[error(transparent)]
    Engine(#[from] xchg_engine::Error),
    #[error(
        "The log does not show whether {} or {} is the venue. Say which with --venue-comp-id.",
        sender.escape_ascii(),
        target.escape_ascii()
    )]
    UnknownVenue { sender: xchg_units::Text, target: xchg_units::Text },
    #[error(
        "A name in the journal is also a word of its configuration or commands, and cannot be replaced: {0}."
    )]
    Unredactable(#[from] serde_json::Error),
}
