//! The standard tags, and the venue's own. Many of these later entered FIX under the same name and another number,
//! and here they take the name over.

pub use xchg_fix::tag::*;

pub const MULTILEG_PRICE_METHOD: u32 = 20004;
pub const MULTILEG_MODEL: u32 = 20016;
pub const NO_MD_STAT_INSTRUMENTS: u32 = 20030;
pub const NO_MD_STATS: u32 = 20031;
pub const MD_STAT_TYPE: u32 = 20032;
pub const MD_REPORT_ID: u32 = 20034;
pub const MARKET_SEGMENT_ID: u32 = 20036;
pub const MARKET_SEGMENT_DESC: u32 = 20037;
pub const PARENT_MKT_SEGM_ID: u32 = 20040;
pub const AUCTION_REQ_ID: u32 = 20047;
pub const AUCTION_TYPE: u32 = 20048;
pub const AUCTION_TIME: u32 = 20049;
pub const AUCTION_REJECT_REASON: u32 = 20053;
pub const AUCTION_RESULT_ID: u32 = 20054;
pub const NUMBER_OF_MATCH_ORDERS: u32 = 20056;
pub const CONTRA_QTY: u32 = 20057;
pub const TRADE_QTY: u32 = 20058;
pub const TRADE_VWAP: u32 = 20060;
pub const PCT_MATCH_QTY: u32 = 20062;
pub const NEWS_ID: u32 = 20063;
pub const NEWS_CATEGORY: u32 = 20064;
pub const LANGUAGE_CODE: u32 = 20065;
pub const NO_REF_NEWS: u32 = 20066;
pub const REF_NEWS_ID: u32 = 20067;
pub const NEWS_PUBL_REQ_ID: u32 = 20072;
pub const ORIG_NEWS_PUBL_REQ_ID: u32 = 20073;
pub const NEWS_UPD_ACTION: u32 = 20074;
pub const PUBL_TIME: u32 = 20075;
pub const NEWS_PUBL_REJ_REASON: u32 = 20076;
pub const CONTINGENCY_TYPE: u32 = 20077;
pub const PARTY_REPORT_ID: u32 = 20080;
pub const PARTY_REQUEST_RESULT: u32 = 20081;
pub const TOT_NO_REL_PARTIES: u32 = 20082;
pub const SUSPENDED: u32 = 20083;
pub const MARKET_ID: u32 = 20084;
pub const NO_TRD_REP_INDICATORS: u32 = 20087;
pub const TRD_REP_PARTY_ROLE: u32 = 20088;
pub const TRAD_SES_EVENT: u32 = 20089;
pub const LEG_ALLOC_ID: u32 = 20090;
pub const AUCTION_INFO_ID: u32 = 20091;
pub const EXERCISE_STYLE: u32 = 20096;
pub const NO_MARKET_SEGMENTS: u32 = 20107;
pub const NO_TICK_RULES: u32 = 20108;
pub const START_TICK_PRICE_RANGE: u32 = 20109;
pub const END_TICK_PRICE_RANGE: u32 = 20110;
pub const TICK_INCREMENT: u32 = 20111;
pub const DERIVATIVE_SYMBOL: u32 = 20117;
pub const DERIVATIVE_SECURITY_TYPE: u32 = 20127;
pub const NO_ORD_TYPE_RULES: u32 = 20180;
pub const NO_TIME_IN_FORCE_RULES: u32 = 20181;
pub const NO_EXEC_INST_RULES: u32 = 20182;
pub const EXEC_INST_VALUE: u32 = 20183;
pub const NO_MATCH_RULES: u32 = 20184;
pub const NO_LOT_TYPE_RULES: u32 = 20185;
pub const NO_MARKET_DATA_FEED_TYPES: u32 = 20187;
pub const MIN_LOT_SIZE: u32 = 20197;
pub const NO_TRADING_SESSION_RULES: u32 = 20204;
pub const SECONDARY_LOW_LIMIT_PRICE: u32 = 20205;
pub const SECONDARY_HIGH_LIMIT_PRICE: u32 = 20206;
pub const SECONDARY_TRADING_REFERENCE_PRICE: u32 = 20207;
pub const PRICE_LIMIT_TYPE: u32 = 20208;
pub const SECONDARY_PRICE_LIMIT_TYPE: u32 = 20209;
pub const LIST_UPDATE_ACTION: u32 = 20223;
pub const TRAD_SES_UPDATE_ACTION: u32 = 20225;
pub const MKT_SEGM_MSG_ID: u32 = 20226;
pub const MKT_SEGM_UPDATE_ACTION: u32 = 20227;
pub const VOLATILITY: u32 = 20228;
pub const LEG_VOLATILITY: u32 = 20229;
pub const DIVIDEND_YIELD: u32 = 20230;
pub const LEG_DIVIDEND_YIELD: u32 = 20231;
pub const RISKFREE_RATE: u32 = 20232;
pub const CURRENCY_RATIO: u32 = 20233;
pub const LEG_CURRENCY_RATIO: u32 = 20234;
pub const SEC_LIST_ID: u32 = 20235;
pub const SEC_LIST_TYPE: u32 = 20237;
pub const MASS_ACTION_TYPE: u32 = 20239;
pub const MASS_ACTION_REQUEST_SCOPE: u32 = 20240;
pub const MASS_ACTION_RESPONSE: u32 = 20241;
pub const MASS_ACTION_REJECT_REASON: u32 = 20242;
pub const MASS_SUSP_REL_REPORT_ID: u32 = 20243;
pub const LIST_REJECT_REASON: u32 = 20244;
pub const TRD_REP_INDICATOR: u32 = 20245;
pub const BOOK_TRANSPARENCY: u32 = 20246;
pub const LEG_EXEC_INST: u32 = 20247;
pub const NO_PARTY_ALT_ID: u32 = 20248;
pub const PARTY_ALT_ID: u32 = 20249;
pub const PARTY_ALT_ID_SOURCE: u32 = 20250;
pub const PARTY_LIST_UPDATE_ACTION: u32 = 20251;

/// How a reject names a field: `Price (44)`.
pub fn name_and_number(tag: u32) -> String {
    super::DICTIONARY.field(tag).map_or_else(|| label(tag), |field| format!("{} ({tag})", field.name))
}
