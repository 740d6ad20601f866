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
    /// A quote whose bid is not below its offer.
    Spread,
    /// Bidding has closed, and the order is binding.
    Locked,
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
    /// An instrument's definition.
    Definition,
}

/// A setting that cannot work.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{path} {cause}")]
pub struct DefinitionError {
    /// The keys that lead to it, such as `instrument[2].tick`.
    pub path: String,
    /// The rest of a sentence that starts with the setting's name.
    pub cause: String,
}

impl DefinitionError {
    pub(crate) fn new(path: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { path: path.into(), cause: cause.into() }
    }

    pub(crate) fn within(self, table: &str) -> Self {
        Self { path: format!("{table}.{}", self.path), ..self }
    }
}

impl From<DefinitionError> for Reject {
    fn from(error: DefinitionError) -> Self {
        Self::new(Reason::Definition, error.to_string())
    }
}

/// Returns a [`DefinitionError`] with this path and formatted cause unless the condition holds.
macro_rules! demand {
    ($condition:expr, $path:expr, $($cause:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::DefinitionError::new($path, format!($($cause)+)));
        }
    }};
}
pub(crate) use demand;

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
