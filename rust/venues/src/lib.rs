//! What each venue makes of FIX and of the market.
//!
//! A venue is a folder: a [`Profile`] of dictionaries and rules, and the two mappings of the [`Venue`] trait, from
//! a message to a market command and from a market event to messages. It acts through a [`Context`] and speaks
//! into an [`Outbox`]. What several venues need, from ClOrdID chains to views of a book, is in [`blocks`], where
//! their differences are tables and no venue is named. [`AnyVenue`] is whichever one the configuration chose.
//!
//! This crate knows no socket, file or clock. It sees only messages that the session layer has validated, and
//! writes only their bodies.

pub mod blocks;
mod chix;
mod command;
mod config;
mod context;
mod genium;
mod outbox;
mod registry;
mod standard;
mod venue;
mod xstream;

pub use blocks::quotes::is_quote;
pub use command::{Command, CommandError, ControlTrade, News, Urgency};
pub use config::{Config, ConfigError, CopiedReports, DropCopyConfig, OnDisconnect, OrderEntryConfig};
pub use context::{Context, participant_of, session_of};
pub use outbox::{Letter, Outbox};
pub use registry::{AnyVenue, VenueName};
pub use venue::{OrderIdentity, Profile, ScriptedRejection, Venue};
