//! The states of an instrument's day.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    /// Takes cancels alone.
    Closed,
    /// Collects orders for the opening auction.
    PreOpen,
    OpeningAuction,
    #[default]
    Continuous,
    IntradayAuction,
    /// Started by a price band, and ended by a timer.
    VolatilityAuction,
    ClosingAuction,
    /// The bidding of a one-sided auction.
    OneSidedAuction,
    /// After that bidding, when only the auctioneer may change its orders.
    IssuerModification,
    /// A pause within the day, which takes cancels alone.
    Quiescent,
    /// Takes cancels, amendments that keep priority, and reported trades.
    PostClose,
    Halted,
}

impl Phase {
    /// Whether orders gather without trading, to be uncrossed when the phase ends.
    pub fn is_auction(self) -> bool {
        self.is_opening()
            || matches!(self, Self::IntradayAuction | Self::VolatilityAuction | Self::ClosingAuction)
    }

    /// Such a phase comes and goes with its auction, and cannot be set or scheduled.
    pub fn is_one_sided(self) -> bool {
        matches!(self, Self::OneSidedAuction | Self::IssuerModification)
    }

    pub(crate) fn is_opening(self) -> bool {
        matches!(self, Self::PreOpen | Self::OpeningAuction)
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Closed => "closed",
            Self::PreOpen => "in pre-open",
            Self::OpeningAuction => "in its opening auction",
            Self::Continuous => "in continuous trading",
            Self::IntradayAuction => "in an intraday auction",
            Self::VolatilityAuction => "in a volatility auction",
            Self::ClosingAuction => "in its closing auction",
            Self::OneSidedAuction => "in a one-sided auction",
            Self::IssuerModification => "closed for bidding",
            Self::Quiescent => "paused",
            Self::PostClose => "past its close",
            Self::Halted => "halted",
        })
    }
}
