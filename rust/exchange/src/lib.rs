//! The exchange as one state machine: [`Exchange::step`] takes an [`Event`] and gives [`Outputs`].
//!
//! It joins the layers and adds nothing of its own to the conversation: a frame goes to the sessions, an application
//! message to the venue, the market's events back to the venue, and what the venue says out through the sessions.
//! Serving, replay, scenarios and time travel all call that one function.
//!
//! It knows no clock, socket or file. Time comes with each event, and [`Exchange::next_deadline`] says when the
//! next [`Event::Timer`] is wanted.

mod book;
mod command;
mod config;
mod data;
mod event;
mod exchange;
mod faults;
mod operator;
mod query;
mod tape;

pub use book::{Book, Level, NamedOrder};
pub use command::{Command, CommandError, OrderAction, OrderCommand, Outcome, Reply};
pub use config::{Config, ConfigError, Limits};
pub use data::{Data, Value, as_data};
pub use event::Event;
pub use exchange::Exchange;
pub use faults::{FaultCommand, FaultConfig, FaultStatus, SessionAction, SessionCommand};
pub use query::{Query, Status};
pub use tape::NamedTrade;
pub use xchg_session::{Archive, ConnectionId, Output, Outputs, Port, SessionId, Verdict};
