//! The `[genium]` table.

use serde::{Deserialize, Serialize};
use xchg_market::TimeInForce;
use xchg_units::Duration;

use super::auctions::AuctionsConfig;
use super::quotes::QuotingConfig;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct GeniumConfig {
    /// The MarketID, and the firm behind the house's orders.
    pub market_id: String,
    pub description: Option<String>,
    /// Whether a halt cancels every order in the book.
    pub cancel_on_halt: bool,
    pub require_order_capacity: bool,
    pub trade_changes: TradeChangePolicy,
    pub multileg_reports: MultilegReports,
    /// How long market data waits for a reported trade that asks for deferred publication.
    pub deferred_publication: Duration,
    /// The longest that a feed waits for the statistics of a trade.
    pub statistics_interval: Duration,
    /// The LanguageCodes in which news may be published. The default is any.
    pub news_languages: Vec<String>,
    /// The firms to which indications of interest are passed on. The default is all.
    pub indications_to: Vec<String>,
    pub quoting: QuotingConfig,
    pub auctions: AuctionsConfig,
    pub segment: Vec<SegmentConfig>,
    pub participant: Vec<ParticipantConfig>,
    pub feed: Vec<FeedConfig>,
}

impl Default for GeniumConfig {
    fn default() -> Self {
        Self {
            market_id: "XCHG".to_owned(),
            description: None,
            cancel_on_halt: false,
            require_order_capacity: false,
            trade_changes: TradeChangePolicy::default(),
            multileg_reports: MultilegReports::default(),
            deferred_publication: Duration::from_secs(3600),
            statistics_interval: Duration::from_secs(60),
            news_languages: Vec::new(),
            indications_to: Vec::new(),
            quoting: QuotingConfig::default(),
            auctions: AuctionsConfig::default(),
            segment: Vec::new(),
            participant: Vec::new(),
            feed: Vec::new(),
        }
    }
}

/// What it takes for a participant to break or amend a confirmed trade.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TradeChangePolicy {
    #[default]
    BothSides,
    OneSide,
    Never,
}

/// What a multileg order's execution reports are about: the rows of table 75.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MultilegReports {
    #[default]
    Multileg,
    Both,
    Legs,
}

/// `[[genium.segment]]`: the rules of the instruments whose `segment` is this `id`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SegmentConfig {
    pub id: String,
    pub description: Option<String>,
    pub parent: Option<String>,
    pub currency: Option<String>,
    pub transitions: Transitions,
    /// Whether feeds withhold the book during a call auction.
    pub hidden_auctions: bool,
    /// Whether feeds and confirmations withhold the firms behind orders and trades.
    pub anonymous: bool,
    /// The default is all.
    pub order_types: Vec<OrderType>,
    /// The default is all.
    pub times_in_force: Vec<TimeInForce>,
}

/// How a segment's move to another phase is announced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Transitions {
    /// For the segment and for each of its securities.
    #[default]
    Staggered,
    /// For the segment alone.
    Simultaneous,
    /// For each security alone.
    BySecurity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OrderType {
    Market,
    Limit,
    HitTake,
}

/// `[[genium.participant]]`. Naming one closes the exchange to other firms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ParticipantConfig {
    /// Its PartyID under PartyIDSource C. The other settings name it by this.
    pub mnemonic: String,
    /// Its PartyID under PartyIDSource D. The default is the mnemonic.
    pub id: Option<String>,
    pub name: Option<String>,
    pub role: Role,
    /// The CompIDs of the sessions that may speak for it. The default is any.
    pub sessions: Vec<String>,
    /// The default is any.
    pub traders: Vec<String>,
    /// The default is any.
    pub units: Vec<String>,
    /// The firms on whose behalf it may enter requests.
    pub enters_for: Vec<String>,
    /// The firms whose trades it clears unless an order gives them up.
    pub clears_for: Vec<String>,
    /// The CompID of the session that gets the trade confirmations to which its role entitles it.
    pub confirmations: Option<String>,
    pub publishes_news: bool,
    pub suspended: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    #[default]
    Member,
    ClearingFirm,
    ClearingHouse,
    Depository,
    Regulator,
    AccessProvider,
    Vendor,
}

/// `[[genium.feed]]`: a session to which market data is pushed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FeedConfig {
    pub comp_id: String,
    /// The MDFeedType.
    pub name: Option<String>,
    /// The default is everything.
    pub content: Vec<Content>,
    /// The default is all.
    pub segments: Vec<String>,
    pub book: BookType,
    /// How many prices on each side. The default is all.
    pub depth: Option<usize>,
    pub ticker: Ticker,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    Books,
    Trades,
    Statistics,
    States,
    News,
    ReferenceData,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BookType {
    #[default]
    OrderDepth,
    PriceDepth,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ticker {
    /// An entry for each trade.
    #[default]
    Trades,
    /// An entry for all that one round traded at one price.
    Deals,
}

/// Whether a list that is empty by default, to mean "all", lets `item` in.
pub fn admits<T: PartialEq<U>, U: ?Sized>(list: &[T], item: &U) -> bool {
    list.is_empty() || list.iter().any(|listed| listed == item)
}
