//! What a run can find wrong.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    Panic,
    /// A timer falls due for ever.
    Stall,
    /// The same events gave other outputs, from the start or from a snapshot.
    Replay,
    /// The journal could not be written, read or resumed.
    Journal,
    /// The market's own check of its queues and totals.
    Structure,
    /// Bought equals sold, trade by trade and order by order.
    Conservation,
    Overfill,
    Revival,
    Limit,
    Crossed,
    Priority,
    /// What a client can work out from its messages is not what the exchange holds.
    View,
    Unanswered,
    Sequence,
    Resend,
    Dictionary,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub check: Check,
    /// The number of the event after which it was seen, if that is known.
    pub event: Option<u64>,
    pub text: String,
}

impl Finding {
    pub(crate) fn new(check: Check, text: impl Into<String>) -> Self {
        Self { check, event: None, text: text.into() }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let place = self.event.map(|event| format!(" at event {event}")).unwrap_or_default();
        write!(formatter, "{:?}{place}: {}", self.check, self.text.escape_debug())
    }
}

impl From<xchg_engine::Error> for Finding {
    fn from(error: xchg_engine::Error) -> Self {
        match error {
            xchg_engine::Error::Panicked { event, cause, .. } => {
                Self { check: Check::Panic, event: Some(event), text: cause }
            }
            xchg_engine::Error::Diverged { difference, .. } => {
                Self::new(Check::Replay, format!("after a snapshot: {difference}"))
            }
            other => Self::new(Check::Journal, other.to_string()),
        }
    }
}

impl From<xchg_journal::Error> for Finding {
    fn from(error: xchg_journal::Error) -> Self {
        Self::new(Check::Journal, error.to_string())
    }
}

/// Returns a [`Finding`] of this check, with formatted text, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $check:ident, $($text:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Finding::new($crate::Check::$check, format!($($text)+)));
        }
    }};
}
pub(crate) use ensure;
