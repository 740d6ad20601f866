//! The one matching engine: books, auctions, the trading day and its trades.
//!
//! A [`Market`] takes requests, each with the time, and appends [`Event`]s to the caller's list. A request is
//! first checked (`admission`), so that a [`Reject`] changes nothing. An order is then put where it belongs
//! (`placement`), trading on the way if it can (`matching`). Last, the book settles (`settling`): stops fire, pegs
//! move and conditional orders try again, until nothing more happens. Timers are data: ask
//! [`Market::next_deadline`] and come back with [`Market::on_timer`].
//!
//! A `combination` or a `contingency` ties books together, and then settling goes on from one to the next.
//!
//! It knows no FIX tag, session or venue. Owners are opaque [`Participant`]s, and venues differ by [`Rules`].

mod admission;
mod at_close;
mod auction;
mod book;
mod bounds;
mod combination;
mod command;
mod contingency;
mod corrections;
mod day;
mod entry;
mod event;
mod fillable;
mod ids;
mod implied;
mod instrument;
mod invariants;
mod legs;
mod limits;
mod listing;
mod market;
mod matching;
mod negotiation;
mod one_sided;
mod order;
mod phase;
mod placement;
mod quotes;
mod reject;
mod rules;
mod schedule;
mod settling;
mod statistics;
mod store;
mod terms;
mod trades;
mod transition;
mod view;

pub use bounds::Bounds;
pub use combination::{LEGS_MAX, Leg, LegConfig, RATIO_MAX, units_and_ratios};
pub use command::{Command, OperatorOrder, Outcome};
pub use contingency::{Contingency, LIST_ORDERS_MAX};
pub use event::{
    BookAction, BookChange, CancelReason, Change, Event, Fill, LegFill, Liquidity, ListingChange, OrderState,
    Party, PriceLevel, Restatement, Status, Trade, TradeKind, Uncross,
};
pub use ids::{InstrumentId, OrderId, Participant, Rank, RoundId, TradeId};
pub use instrument::{Allocation, InstrumentConfig, StartingOrder, TickBand};
pub use limits::Limits;
pub use market::Market;
pub use negotiation::{Dialogue, Ending, Enquiry, EnquiryId, Hit, NegotiationEvent, Negotiator, Proposal};
pub use one_sided::{AuctionPricing, AuctionResult, Clearing, OneSidedAuction, OneSidedEvent};
pub use phase::Phase;
pub use quotes::{IndicativeSide, QuoteEvent, QuoteId, QuoteUpdate, QuotedSide, Replenishment, SideUpdate};
pub use reject::{DefinitionError, Reason, Reject};
pub use rules::{AfterTradeChange, AmendToFilled, DuringHalt, MarketOnClose, Rules};
pub use schedule::{Schedule, ScheduledPhase, TimeOfDay, Weekday};
pub use statistics::Statistics;
pub use terms::{
    Expiry, Iceberg, Instructions, NewOrder, OrderKind, Peg, RefreshTo, RefreshWhen, Selection, SelfTrade,
    Side, Terms, TimeInForce, Visibility,
};
pub use trades::TradeReport;
pub use view::{BookView, DisplayedOrder, QueuePosition};
