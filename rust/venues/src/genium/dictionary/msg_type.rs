//! The standard message types, and the venue's own.

pub use xchg_fix::msg_type::*;

pub const MARKET_DATA_STATISTICS: &[u8] = b"U0";
pub const MARKET_SEGMENT: &[u8] = b"U1";
pub const ONE_SIDED_AUCTION_REQUEST: &[u8] = b"U2";
pub const ONE_SIDED_AUCTION_REQUEST_ACK: &[u8] = b"U3";
pub const ONE_SIDED_AUCTION_REPORT: &[u8] = b"U4";
pub const NEWS_PUBLICATION_REQUEST: &[u8] = b"U7";
pub const NEWS_PUBLICATION_REQUEST_REJECT: &[u8] = b"U8";
pub const PARTICIPANT_LIST: &[u8] = b"U9";
pub const ONE_SIDED_AUCTION_INFO: &[u8] = b"UB";
pub const MARKET_SEGMENT_UPDATE_REPORT: &[u8] = b"UD";
pub const TRADING_SESSION_LIST_UPDATE_REPORT: &[u8] = b"UE";
pub const ORDER_MASS_SUSPEND_OR_RELEASE_REQUEST: &[u8] = b"UF";
pub const ORDER_MASS_SUSPEND_OR_RELEASE_REPORT: &[u8] = b"UG";
pub const DERIVATIVE_SECURITY_LIST_UPDATE_REPORT: &[u8] = b"UH";
pub const PARTICIPANT_LIST_UPDATE_REPORT: &[u8] = b"UJ";
