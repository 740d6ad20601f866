//! FIX as bytes: tag=value, data types and dictionaries.
//!
//! A [`Framer`] cuts a stream into frames. [`Message`] finds a frame's fields without copying them, and
//! [`Fields`] reads them as typed values. [`Writer`] and [`envelope`] go the other way. A [`Dictionary`] says what
//! a message may hold, and a [`Violation`] says how one fell short.
//!
//! This crate knows no session, no order and no exchange.

pub mod dictionary;
mod fields;
mod frame;
mod message;
pub mod msg_type;
pub mod tag;
mod time;
mod value;
mod version;
mod violation;
mod writer;

pub use dictionary::{DataType, Dictionary, DictionaryError, Strictness};
pub use fields::{Entry, Field, Fields, Group};
pub use frame::{Frame, Framer, Garbled};
pub use message::Message;
pub use time::{Precision, Stamp, TimeOnly};
pub use value::{FromFix, ToFix, unpadded};
pub use version::Version;
pub use violation::{RejectReason, Violation, quoted};
pub use writer::{Writer, checksum, envelope};

/// The byte that ends every field.
pub const SOH: u8 = 1;
