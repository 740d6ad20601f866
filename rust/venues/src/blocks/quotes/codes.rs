//! The values of the enumerated fields of quotes, as the newest FIX has them.

use serde::{Deserialize, Serialize};
use xchg_fix::values;
use xchg_market::Reason;

use crate::blocks::refusal::Cause;

values! {
    pub enum QuoteType { Indicative = b"0", Tradeable = b"1" }

    pub enum QuoteStatus {
        Accepted = b"0",
        Rejected = b"5",
        Removed = b"6",
        Expired = b"7",
        Query = b"8",
        NotFound = b"9",
        Active = b"16",
        Canceled = b"17",
        Replenished = b"18",
    }

    /// QuoteCancelType. Up to 4, the same value of QuoteStatus accepts it.
    pub enum CancelType { Symbols = b"1", SecurityTypes = b"2", Underlyings = b"3", All = b"4", Named = b"5" }

    /// QuoteResponseLevel.
    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    pub enum ResponseLevel { None = b"0", Errors = b"1", Each = b"2", Summary = b"3" }

    /// The values that QuoteRejectReason and QuoteEntryRejectReason share.
    pub enum RejectReason {
        UnknownSymbol = b"1",
        Closed = b"2",
        ExceedsLimit = b"3",
        TooLate = b"4",
        UnknownQuote = b"5",
        Duplicate = b"6",
        InvalidSpread = b"7",
        InvalidPrice = b"8",
        NotAuthorised = b"9",
        Locked = b"10",
        Other = b"99",
    }
}

impl QuoteType {
    pub fn of(is_tradeable: bool) -> Self {
        if is_tradeable { Self::Tradeable } else { Self::Indicative }
    }
}

impl ResponseLevel {
    pub fn answers(self, is_error: bool) -> bool {
        self != Self::None && (is_error || self != Self::Errors)
    }
}

impl RejectReason {
    /// The nearest value, and then the one for a dictionary that lacks it.
    pub fn candidates(cause: Cause) -> [Self; 2] {
        let nearest = match cause {
            Cause::DuplicateClOrdId => Self::Duplicate,
            Cause::Unauthorised | Cause::Party => Self::NotAuthorised,
            Cause::Market(Reason::UnknownInstrument) => Self::UnknownSymbol,
            Cause::Market(Reason::Closed | Reason::Halted | Reason::WrongPhase) => Self::Closed,
            Cause::Market(Reason::Limit) => Self::ExceedsLimit,
            Cause::Market(Reason::Expiry) => Self::TooLate,
            Cause::Market(Reason::UnknownOrder) => Self::UnknownQuote,
            Cause::Market(Reason::Spread) => Self::InvalidSpread,
            Cause::Market(Reason::Price | Reason::Tick | Reason::PriceBand) => Self::InvalidPrice,
            Cause::Market(Reason::Locked) => Self::Locked,
            Cause::Scripted(Some(code)) => {
                xchg_fix::FromFix::from_fix(code.to_string().as_bytes()).unwrap_or(Self::Other)
            }
            _ => Self::Other,
        };
        [nearest, Self::Other]
    }
}
