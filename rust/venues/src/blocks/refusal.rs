//! Why a request is turned down, before any venue has put a number on it.

use xchg_fix::Violation;
use xchg_market::{Reason, Reject};

use crate::ScriptedRejection;
use crate::blocks::codes::{CxlRejReason, OrdRejReason};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub cause: Cause,
    /// Names the field at fault and says what would be accepted.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A rule of the market, whether the market or the venue found it broken.
    Market(Reason),
    DuplicateClOrdId,
    /// The request names an order, but not as that order now is.
    Mismatch,
    /// A party that is missing, unknown or not the sender's to name.
    Party,
    /// The request is somebody else's to make.
    Unauthorised,
    /// An earlier cancel or replace of the order has yet to be answered.
    AlreadyPending,
    /// A script's choice of reason code.
    Scripted(Option<u32>),
}

impl Refusal {
    #[cold]
    pub fn new(cause: Cause, text: impl Into<String>) -> Self {
        Self { cause, text: text.into() }
    }

    #[cold]
    pub fn because(reason: Reason, text: impl Into<String>) -> Self {
        Self::new(Cause::Market(reason), text)
    }
}

impl From<Reject> for Refusal {
    fn from(reject: Reject) -> Self {
        Self::because(reject.reason, reject.text)
    }
}

impl From<Violation> for Refusal {
    fn from(violation: Violation) -> Self {
        Self::because(Reason::Terms, violation.text)
    }
}

impl From<&ScriptedRejection> for Refusal {
    fn from(scripted: &ScriptedRejection) -> Self {
        Self::new(Cause::Scripted(scripted.reason), &scripted.text)
    }
}

impl Cause {
    /// The nearest value in the newest FIX.
    pub fn ord_rej_reason(self) -> OrdRejReason {
        match self {
            Self::DuplicateClOrdId => OrdRejReason::DuplicateOrder,
            Self::Market(Reason::UnknownInstrument) => OrdRejReason::UnknownSymbol,
            Self::Market(Reason::UnknownOrder | Reason::CounterOrderGone) => OrdRejReason::UnknownOrder,
            Self::Market(Reason::Closed | Reason::Halted) => OrdRejReason::ExchangeClosed,
            Self::Market(Reason::WrongPhase | Reason::Expiry) => OrdRejReason::TooLateToEnter,
            Self::Market(Reason::Quantity) => OrdRejReason::IncorrectQuantity,
            Self::Market(Reason::Limit) => OrdRejReason::ExceedsLimit,
            Self::Market(Reason::Tick) => OrdRejReason::InvalidPriceIncrement,
            Self::Market(Reason::PriceBand) => OrdRejReason::PriceExceedsBand,
            Self::Market(Reason::Terms) => OrdRejReason::UnsupportedCharacteristic,
            _ => OrdRejReason::Other,
        }
    }

    /// The nearest value in the newest FIX.
    pub fn cxl_rej_reason(self) -> CxlRejReason {
        match self {
            Self::DuplicateClOrdId => CxlRejReason::DuplicateClOrdId,
            Self::AlreadyPending => CxlRejReason::AlreadyPending,
            Self::Market(Reason::TooLate(_)) => CxlRejReason::TooLate,
            Self::Market(Reason::UnknownOrder) => CxlRejReason::UnknownOrder,
            Self::Market(Reason::Closed | Reason::Halted | Reason::WrongPhase) => {
                CxlRejReason::ExchangeOption
            }
            Self::Market(Reason::Tick) => CxlRejReason::InvalidPriceIncrement,
            Self::Market(Reason::PriceBand) => CxlRejReason::PriceExceedsBand,
            _ => CxlRejReason::Other,
        }
    }
}
