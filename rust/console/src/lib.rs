//! What the console shows of an exchange and its journal, in pieces that fit a screen.
//!
//! A [`Scene`] is the market at one event: a ladder, a chart, the latest trades and the sessions. A [`Pager`] reads
//! messages backwards from any event. However large the book or the journal, what they give is small, so that Python
//! and the browser only ever handle a screenful.
//!
//! This crate changes nothing, and knows no HTTP. It is given a replayed exchange, never the one that is trading.

mod chart;
mod ladder;
mod pager;
mod scene;

pub use pager::{Page, Pager};
pub use scene::{Focus, Scene};
