//! Why the market refused. A refusal changes nothing and causes no event.

use crate::Status;

/// A reason for a venue to map to its own codes, and a sentence that says what would be accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text}")]
pub struct Reject {
    pub reason: Reason,
    pub text: String,
}

impl Reject {
    pub fn new(reason: Reason, text: impl Into<String>) -> Self {
        Self { reason, text: text.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    UnknownInstrument,
    UnknownOrder,
    UnknownTrade,
    /// The order is closed, with this status.
    TooLate(Status),
    Closed,
    Halted,
    /// The phase does not take this kind of order.
    WrongPhase,
    /// Not positive, not a whole number of lots, or no more than what is filled.
    Quantity,
    /// Outside the instrument's limits on quantity or value.
    Limit,
    /// Missing, unwanted or not positive.
    Price,
    Tick,
    PriceBand,
    /// Terms that contradict each other.
    Terms,
    /// An expiry that is missing or has passed.
    Expiry,
    /// A post-only order that would trade at once.
    WouldTake,
    /// A market-to-limit order with no price to take.
    NoPrice,
    CounterOrderGone,
    CounterOrderPrice,
    /// Already suspended, not suspended, already busted and the like.
    State,
    /// An instrument's or a schedule's definition.
    Definition,
}

/// Returns a [`Reject`] with this reason and formatted text unless the condition holds.
macro_rules! require {
    ($condition:expr, $reason:expr, $($text:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Reject::new($reason, format!($($text)+)));
        }
    }};
}
pub(crate) use require;
