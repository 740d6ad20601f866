//! The values of appendix C, where they are not simply those of standard FIX.

use serde::{Deserialize, Serialize};
use xchg_fix::values;
use xchg_market::{Side, TimeInForce};

values! {
    #[derive(Serialize, Deserialize)]
    pub enum OrderSide { Buy = b"1", Sell = b"2", ShortSell = b"5", BuyBack = b"Z" }

    #[derive(Serialize, Deserialize)]
    pub enum OrdType { Market = b"1", Limit = b"2", Stop = b"3", StopLimit = b"4" }

    /// TimeInForce (59). Only the dictionary of version 2.0 lets `Session` through.
    pub enum Validity {
        Day = b"0",
        GoodTillCancel = b"1",
        ImmediateOrCancel = b"3",
        GoodTillDate = b"6",
        Session = b"8",
    }

    pub enum ExecInst { Suspend = b"S", Unsuspend = b"q" }

    pub enum ExecType {
        New = b"0",
        Cancelled = b"4",
        Replaced = b"5",
        PendingCancel = b"6",
        Stopped = b"7",
        Rejected = b"8",
        Expired = b"C",
        Trade = b"F",
        TradeCancel = b"H",
    }

    pub enum OrdStatus {
        New = b"0",
        PartiallyFilled = b"1",
        Filled = b"2",
        Cancelled = b"4",
        Replaced = b"5",
        PendingCancel = b"6",
        Rejected = b"8",
        Expired = b"C",
        Unplaced = b"U",
        Untriggered = b"X",
        Private = b"Z",
    }

    pub enum RejectReason { DuplicateOrder = b"6", Other = b"99" }

    pub enum PartyIdSource { Participant = b"C" }

    pub enum Role {
        ExecutingFirm = b"1",
        EnteringFirm = b"7",
        OriginationTrader = b"11",
        ExecutingTrader = b"12",
        GiveUpFirm = b"14",
        ContraFirm = b"17",
        ContraGiveUpFirm = b"20",
        EnteringTrader = b"36",
        ContraTrader = b"37",
    }

    pub enum TriggerType { PartialExecution = b"1" }
    pub enum TriggerPriceType { LastTrade = b"2" }

    pub enum TradeReportTransType { New = b"0", Cancel = b"1", Replace = b"2" }

    pub enum TradeReportType {
        Submit = b"0",
        Alleged = b"1",
        Accept = b"2",
        Decline = b"3",
        Cancel = b"6",
        Defaulted = b"8",
    }

    #[derive(Serialize, Deserialize)]
    pub enum TrdType { RegularBlock = b"0", SpecialBlock = b"1", WithoutImpact = b"46", WithImpact = b"52" }

    pub enum MatchStatus { Matched = b"0", Unmatched = b"1" }
    pub enum MatchType { OneParty = b"1", TwoParty = b"2" }
    pub enum TrdRptStatus { Accepted = b"0", Rejected = b"1" }
}

/// Stands for an identifier that a message must have and cannot give.
pub const NONE: &[u8] = b"NONE";

/// The limit on the Text of what the exchange sends.
pub const TEXT_BYTES_MAX: usize = 200;

/// As much of a reason as its Text has room for.
pub fn fitting(text: &str) -> &str {
    xchg_session::shortened(text, TEXT_BYTES_MAX)
}

impl OrderSide {
    pub fn in_market(self) -> Side {
        match self {
            Self::Buy | Self::BuyBack => Side::Buy,
            Self::Sell | Self::ShortSell => Side::Sell,
        }
    }

    pub fn plain(side: Side) -> Self {
        match side {
            Side::Buy => Self::Buy,
            Side::Sell => Self::Sell,
        }
    }
}

impl Validity {
    pub fn in_market(self) -> TimeInForce {
        match self {
            Self::Day => TimeInForce::Day,
            Self::GoodTillCancel => TimeInForce::GoodTillCancel,
            Self::ImmediateOrCancel => TimeInForce::ImmediateOrCancel,
            Self::GoodTillDate => TimeInForce::GoodTillDate,
            Self::Session => TimeInForce::GoodForPhase,
        }
    }

    pub fn of(time_in_force: TimeInForce) -> Self {
        match time_in_force {
            TimeInForce::GoodTillCancel => Self::GoodTillCancel,
            TimeInForce::ImmediateOrCancel => Self::ImmediateOrCancel,
            TimeInForce::GoodTillDate => Self::GoodTillDate,
            TimeInForce::GoodForPhase => Self::Session,
            _ => Self::Day,
        }
    }
}
