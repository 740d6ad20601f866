//! Why a request fails, and how the reject says so (sections 3.8, 4.7 and 4.8).

use std::fmt;

use xchg_fix::{Fields, Message, ToFix, Violation, Writer};
use xchg_market::{Reason, Reject};
use xchg_session::{BusinessRejectReason, SessionId};

use super::dictionary::tag;
use super::ownership::write_route;
use crate::blocks::refusal::{Cause, Refusal};
use crate::{Context, ScriptedRejection};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    pub fault: Fault,
    pub description: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The trading engine had the request, and refused it.
    Engine(Cause),
    Allocation,
    /// The order has been reported on since the time that an update gives.
    Stale,
    UnknownMarket,
    UnknownSegment,
    UnknownNews,
    UnsupportedLanguage,
    /// A field that the request's other fields call for.
    FieldMissing,
    NotAuthorised,
    MarketClosed,
    UnknownExecution,
    UnsupportedMessage,
}

impl Rejection {
    #[cold]
    pub fn new(fault: Fault, description: impl Into<String>) -> Self {
        Self { fault, description: description.into() }
    }

    #[cold]
    pub fn because(reason: Reason, description: impl Into<String>) -> Self {
        Self::new(Fault::Engine(Cause::Market(reason)), description)
    }

    /// `tag` must be present, for the reason that `condition` gives, as in "for a limit order".
    pub fn require<'a>(fields: &impl Fields<'a>, tag: u32, condition: &str) -> Result<&'a [u8], Self> {
        fields.get(tag).ok_or_else(|| {
            Self::new(Fault::FieldMissing, format!("{} is required {condition}", tag::name_and_number(tag)))
        })
    }

    pub fn market_reason(&self) -> Option<Reason> {
        match self.fault {
            Fault::Engine(Cause::Market(reason)) => Some(reason),
            _ => None,
        }
    }

    /// The reason code that a script chose.
    pub fn scripted_code(&self) -> Option<u32> {
        match self.fault {
            Fault::Engine(Cause::Scripted(code)) => code,
            _ => None,
        }
    }

    /// Whether the request was stopped short of the trading engine, so that only a Business Message Reject fits.
    pub fn is_from_gateway(&self) -> bool {
        matches!(
            self.fault,
            Fault::FieldMissing
                | Fault::NotAuthorised
                | Fault::MarketClosed
                | Fault::UnknownExecution
                | Fault::UnsupportedMessage
        )
    }

    pub fn send_business_reject(&self, context: &mut Context, session: SessionId, request: &Message) {
        let reason = match self.fault {
            Fault::FieldMissing => BusinessRejectReason::ConditionallyRequiredFieldMissing,
            Fault::MarketClosed => BusinessRejectReason::ApplicationNotAvailable,
            Fault::UnknownExecution | Fault::Engine(Cause::Market(Reason::UnknownOrder)) => {
                BusinessRejectReason::UnknownId
            }
            Fault::UnsupportedMessage => BusinessRejectReason::UnsupportedMessageType,
            Fault::Engine(Cause::Market(Reason::UnknownInstrument)) => BusinessRejectReason::UnknownSecurity,
            _ => BusinessRejectReason::Other,
        };
        let version = context.version(session);
        context.outbox.send_chosen(session, |body| {
            write_route(&mut Writer::new(body), request);
            xchg_session::business_reject(version, request, reason, &self.to_string(), body)
        });
    }

    /// The specification leaves the numbers to the marketplace. The venue's page lists them.
    fn code(&self) -> u32 {
        match self.fault {
            Fault::FieldMissing => 1001,
            Fault::NotAuthorised => 1002,
            Fault::MarketClosed => 1003,
            Fault::UnknownExecution => 1004,
            Fault::UnsupportedMessage => 1005,
            Fault::Engine(Cause::Market(reason)) => market_code(reason),
            Fault::Engine(Cause::DuplicateClOrdId) => 2101,
            Fault::Engine(Cause::Mismatch) => 2102,
            Fault::Allocation => 2103,
            Fault::UnknownMarket | Fault::UnknownSegment => 2104,
            Fault::UnknownNews => 2105,
            Fault::UnsupportedLanguage => 2106,
            Fault::Stale => 2107,
            Fault::Engine(Cause::Unauthorised) => 2121,
            Fault::Engine(_) => OTHER_CODE,
        }
    }
}

const OTHER_CODE: u32 = 2999;

fn market_code(reason: Reason) -> u32 {
    match reason {
        Reason::UnknownInstrument => 2001,
        Reason::UnknownOrder | Reason::TooLate(_) => 2002,
        Reason::UnknownTrade => 2003,
        Reason::Closed | Reason::Halted | Reason::WrongPhase => 2004,
        Reason::Quantity => 2005,
        Reason::Limit => 2006,
        Reason::Price => 2007,
        Reason::Tick => 2008,
        Reason::PriceBand => 2009,
        Reason::Terms => 2010,
        Reason::Expiry => 2011,
        Reason::CounterOrderGone => 2012,
        Reason::CounterOrderPrice => 2013,
        Reason::State => 2014,
        Reason::Spread => 2021,
        Reason::Locked => 2022,
        _ => OTHER_CODE,
    }
}

/// The Text of every reject: system, error code and description.
impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Fault::Engine(Cause::Scripted(_)) = self.fault {
            // A script stands in for a real marketplace's text, so it is sent as written.
            return f.write_str(&self.description);
        }
        let system = if self.is_from_gateway() { "GW" } else { "ME" };
        write!(f, "{system};{};{}", self.code(), self.description)
    }
}

impl ToFix for Rejection {
    fn write(&self, out: &mut Vec<u8>) {
        format_args!("{self}").write(out);
    }
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Self {
        Self::new(Fault::Engine(refusal.cause), refusal.text)
    }
}

impl From<Reject> for Rejection {
    fn from(reject: Reject) -> Self {
        Refusal::from(reject).into()
    }
}

impl From<Violation> for Rejection {
    fn from(violation: Violation) -> Self {
        Refusal::from(violation).into()
    }
}

impl From<&ScriptedRejection> for Rejection {
    fn from(scripted: &ScriptedRejection) -> Self {
        Refusal::from(scripted).into()
    }
}
