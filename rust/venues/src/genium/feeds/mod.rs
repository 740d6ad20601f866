//! Market data (chapter 14), pushed to the sessions that are configured as feeds.
//!
//! A feed's first logon starts its stream, from empty books. The stream runs on while the feed is away, since what
//! is pushed is never lost (section 3.4), and ends only if the session's numbers are reset meanwhile.

mod books;
mod implied;
mod indicative;
mod ladder;
mod statistics;
mod ticker;

use serde::{Deserialize, Serialize};
use xchg_fix::{Precision, TimeOnly, Writer, values};
use xchg_market::{BookAction, BookChange, IndicativeSide, InstrumentId, Market, OrderId, OrderState};
use xchg_session::SessionId;
use xchg_units::{Decimal, Map, Set, Timestamp};

pub use self::books::least_fill;
use self::ladder::Ladder;
pub use self::ticker::ReferencePrice;
use super::Genium;
use super::config::{BookType, Content, FeedConfig, admits};
use super::dictionary::tag;
use super::securities::INSTRUMENT;
use super::securities::attributes::Attributes;
use crate::Context;
use crate::blocks::book_view::Changes;

values! {
    enum UpdateAction { New = b"0", Change = b"1", Delete = b"2" }
    enum EntryType { Bid = b"0", Offer = b"1", Trade = b"2", IndexValue = b"3", ClosingPrice = b"5", MidPrice = b"H" }
    #[derive(Serialize, Deserialize)]
    pub enum MdBookType { PriceDepth = b"2", OrderDepth = b"3" }
}

/// Keeps a message within the buffers that FIX engines have by default.
pub const ENTRIES_PER_MESSAGE_MAX: usize = 100;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Feed {
    config: FeedConfig,
    /// While its stream runs.
    session: Option<SessionId>,
    is_away: bool,
    /// The bids and offers of each book that it is being shown.
    books: Map<InstrumentId, [Ladder; 2]>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Feeds {
    feeds: Vec<Feed>,
    /// The books to look at when the market is next at rest.
    #[serde(skip)]
    touched: Map<InstrumentId, Changes>,
    /// An order whose entry reads differently now, which the market does not report as a change to its book.
    #[serde(skip)]
    redescribed: Option<OrderId>,
    #[serde(skip)]
    indicative: Vec<(IndicativeSide, BookAction)>,
    implied: implied::ImpliedEntries,
    stale_statistics: Set<InstrumentId>,
    pub statistics_due: Option<Timestamp>,
}

impl Feeds {
    pub fn new(configured: &[FeedConfig]) -> Self {
        let feed = |config: &FeedConfig| Feed {
            config: config.clone(),
            session: None,
            is_away: true,
            books: Map::default(),
        };
        Self { feeds: configured.iter().map(feed).collect(), ..Self::default() }
    }

    /// Whether the session is a feed whose stream starts now.
    pub fn connect(&mut self, context: &mut Context, session: SessionId) -> bool {
        let comp_id = context.sessions[session].comp_id();
        let mut starts = false;
        for feed in self.feeds.iter_mut().filter(|feed| feed.config.comp_id.as_bytes() == comp_id.as_bytes())
        {
            feed.is_away = false;
            starts |= feed.session.replace(session).is_none();
        }
        if starts {
            self.ask_for_books(context.market);
            context.market.instruments().for_each(|instrument| self.note_visibility(instrument));
        }
        starts
    }

    pub fn disconnect(&mut self, session: SessionId) {
        for feed in self.feeds.iter_mut().filter(|feed| feed.session == Some(session)) {
            feed.is_away = true;
        }
    }

    pub fn stop_if_away(&mut self, market: &mut Market, session: SessionId) {
        for feed in self.feeds.iter_mut().filter(|feed| feed.session == Some(session) && feed.is_away) {
            (feed.session, feed.books) = (None, Map::default());
        }
        self.ask_for_books(market);
    }

    pub fn note_book_change(&mut self, change: &BookChange) {
        self.touched.entry(change.instrument).or_default().record(change);
    }

    pub fn note_description(&mut self, order: &OrderState) {
        self.redescribed = Some(order.id);
        self.touched.entry(order.instrument).or_default();
    }

    /// A book may have become hidden or visible.
    pub fn note_visibility(&mut self, instrument: InstrumentId) {
        if self.feeds.iter().any(|feed| feed.session.is_some()) {
            self.touched.entry(instrument).or_default();
        }
    }

    pub fn configs(&self) -> impl Iterator<Item = &FeedConfig> + Clone {
        self.feeds.iter().map(|feed| &feed.config)
    }

    /// The running feeds that carry this content. `None` is for what belongs to no one segment.
    pub fn carrying<'a>(
        &'a self,
        content: Content,
        segment: Option<&'a str>,
    ) -> impl Iterator<Item = (SessionId, &'a FeedConfig)> {
        let feeds = self.feeds.iter().filter(move |feed| feed.config.carries(content, segment));
        feeds.filter_map(|feed| Some((feed.session?, &feed.config)))
    }

    /// Their sessions, each once, for a message that does not name its feed.
    pub fn audience(&self, content: Content, segment: Option<&str>) -> Set<SessionId> {
        self.audience_within(content, segment, None)
    }

    /// The same, or just one of them.
    pub fn audience_within(
        &self,
        content: Content,
        segment: Option<&str>,
        only: Option<SessionId>,
    ) -> Set<SessionId> {
        let sessions = self.carrying(content, segment).map(|(session, _)| session);
        sessions.filter(|&session| only.is_none_or(|only| only == session)).collect()
    }

    fn ask_for_books(&self, market: &mut Market) {
        market.publish_books(self.carrying(Content::Books, None).next().is_some());
    }
}

impl FeedConfig {
    pub fn carries(&self, content: Content, segment: Option<&str>) -> bool {
        admits(&self.content, &content) && segment.is_none_or(|segment| admits(&self.segments, segment))
    }

    pub fn feed_type(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.comp_id)
    }

    pub fn book_type(&self) -> MdBookType {
        match self.book {
            BookType::OrderDepth => MdBookType::OrderDepth,
            BookType::PriceDepth => MdBookType::PriceDepth,
        }
    }

    /// Zero is the whole book.
    pub fn market_depth(&self) -> usize {
        self.depth.unwrap_or(0)
    }
}

impl Genium {
    fn write_head(&self, writer: &mut Writer, market: &Market, now: Timestamp, feed: &FeedConfig) {
        writer
            .field(tag::MD_FEED_TYPE, feed.feed_type())
            .field(tag::TRADE_DATE, self.trade_date(market, now));
    }

    /// The part of an entry from its instrument to its PriceType.
    fn write_priced(&self, writer: &mut Writer, market: &Market, instrument: InstrumentId, price: Decimal) {
        self.securities.write(writer, market, instrument, INSTRUMENT);
        writer
            .field(tag::MD_ENTRY_PX, price)
            .optional(tag::PRICE_TYPE, Attributes::price_type_of(market.instrument(instrument)));
    }
}

fn write_entry_time(writer: &mut Writer, now: Timestamp) {
    writer.field(tag::MD_ENTRY_DATE, now.date()).field(tag::MD_ENTRY_TIME, TimeOnly(now, Precision::Millis));
}
