//! Chi-X's own tags and values.

use serde::{Deserialize, Serialize};
use xchg_fix::values;
use xchg_market::{OrderKind, Peg, Terms, TimeInForce};

/// The standard tags, and Chi-X's beside them.
pub mod tag {
    pub use xchg_fix::tag::*;

    pub const EXEC_VENUE: u32 = 4805;
    pub const UNDISCLOSED: u32 = 6801;
    pub const CLIENT_CROSS_REF: u32 = 6802;
    pub const SHORT_SELL_NAKED_QTY: u32 = 6803;
    pub const SHORT_SELL_COVERED_QTY: u32 = 6804;
    pub const SHORT_SELL_LONG_QTY: u32 = 6805;
    pub const TRANSACT_ID: u32 = 6807;
    pub const OFF_EXCHANGE_TRADE: u32 = 6808;
    pub const MID_POINT_EXEC: u32 = 6833;
    pub const NO_TRADE_FEAT: u32 = 7713;
    pub const SHORTENED_SETTLEMENT: u32 = 8080;
    pub const ORIGIN_OF_TRANS: u32 = 8138;
    pub const INTERMEDIARY_ID: u32 = 8139;
    pub const DIRECTED_WHOLESALE_INDIC: u32 = 8140;
    pub const CONTRA_ORIGIN_OF_TRANS: u32 = 8141;
    pub const CONTRA_INTERMEDIARY_ID: u32 = 8142;
    pub const CONTRA_DIRECTED_WHOLESALE: u32 = 8143;
    pub const REMOVE_CROSSING_FROM_CLEARING: u32 = 8177;
    pub const OFF_EXCH_TRADE_REPORT_TYPE: u32 = 8181;
    /// Chi-X calls it CrossType, a name that later FIX gave to another tag.
    pub const CROSSING_TYPE: u32 = 8183;
    /// Likewise TradeReportType.
    pub const BOOKING_PURPOSE_TYPE: u32 = 8184;
    pub const CONTRA_TRADE_PA: u32 = 9862;
    pub const TRADE_LIQUIDITY_INDICATOR: u32 = 9882;
}

/// Of NoTradeFeat (7713) and TradeReportType (8184).
pub const BOOKING_PURPOSE: &[u8] = b"X";
/// Of SettlmntTyp (63).
pub const NEXT_DAY: &[u8] = b"2";
/// Of IDSource (22).
pub const ISIN: &[u8] = b"4";

values! {
    /// LastMkt (30): the part of the market that an order rests in.
    #[derive(Serialize, Deserialize)]
    pub enum LastMkt {
        Limit = b"CXAC",
        MidPoint = b"CXAP",
        NearPoint = b"CXAN",
        FarPoint = b"CXAF",
        MarketOnClose = b"CXAM",
    }

    /// OrderCapacity (528) and Rule80A (47).
    #[derive(Serialize, Deserialize)]
    pub enum Capacity {
        Agency = b"A",
        Individual = b"I",
        AgentForOtherMember = b"W",
        Principal = b"P",
        Proprietary = b"G",
        RisklessPrincipal = b"R",
        Mixed = b"M",
    }

    pub enum LastCapacity {
        Agent = b"1",
        CrossAsAgent = b"2",
        CrossAsPrincipal = b"3",
        Principal = b"4",
        Mixed = b"5",
        CrossAsMixed = b"6",
    }

    pub enum CrossType { BrokerPreferred = b"101", Other = b"102" }

    pub enum TradeLiquidityIndicator { Added = b"A", Removed = b"R" }

    pub enum PartyRole { ExecutingFirm = b"1", ClientId = b"3", ClearingFirm = b"4" }
}

impl LastMkt {
    pub fn of_kind(kind: OrderKind) -> Self {
        match kind {
            OrderKind::Pegged(Peg::Mid) => Self::MidPoint,
            OrderKind::Pegged(Peg::Primary) => Self::NearPoint,
            OrderKind::Pegged(Peg::Market) => Self::FarPoint,
            OrderKind::Limit | OrderKind::Market | OrderKind::MarketToLimit => Self::Limit,
        }
    }

    pub fn of(terms: &Terms) -> Self {
        match (terms.kind, terms.time_in_force) {
            (OrderKind::Market, TimeInForce::AtTheClose) => Self::MarketOnClose,
            (kind, _) => Self::of_kind(kind),
        }
    }
}

impl Capacity {
    pub fn on_trade(self, is_crossing: bool) -> LastCapacity {
        let (alone, crossing) = match self {
            Self::Agency | Self::Individual | Self::AgentForOtherMember => {
                (LastCapacity::Agent, LastCapacity::CrossAsAgent)
            }
            Self::Principal | Self::Proprietary | Self::RisklessPrincipal => {
                (LastCapacity::Principal, LastCapacity::CrossAsPrincipal)
            }
            Self::Mixed => (LastCapacity::Mixed, LastCapacity::CrossAsMixed),
        };
        if is_crossing { crossing } else { alone }
    }
}
