//! Market Data Statistics (section 14.2.4.7.2): at logon, a while after a book's figures change, and at the close.

use xchg_fix::{Writer, values};
use xchg_market::{InstrumentId, Market};
use xchg_session::SessionId;
use xchg_units::{Date, Decimal};

use super::ENTRIES_PER_MESSAGE_MAX;
use crate::Context;
use crate::genium::Genium;
use crate::genium::config::Content;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::reported::Withheld;
use crate::genium::securities::INSTRUMENT;
use crate::genium::segments::segment_of;

values! {
    enum StatType {
        Opening = b"4",
        Closing = b"5",
        High = b"7",
        Low = b"8",
        Vwap = b"9",
        Volume = b"B",
        ExchangeLast = b"ZS",
        Turnover = b"ZU",
        AuctionPrice = b"ZW",
        NumberOfTrades = b"ZY",
    }
}

struct Figure {
    kind: StatType,
    price: Option<Decimal>,
    size: Option<Decimal>,
}

struct Figures {
    instrument: InstrumentId,
    net_change: Option<Decimal>,
    figures: Vec<Figure>,
}

impl Genium {
    pub(in crate::genium) fn note_statistics(&mut self, context: &Context, instrument: InstrumentId) {
        if self.feeds.carrying(Content::Statistics, None).next().is_some() {
            self.feeds.stale_statistics.insert(instrument);
            self.feeds.statistics_due.get_or_insert(context.now + self.config.statistics_interval);
        }
    }

    pub(in crate::genium) fn publish_statistics(&mut self, context: &mut Context) {
        let stale = self.take_stale_statistics();
        let figures: Vec<_> = stale
            .into_iter()
            .map(|instrument| figures_of(context.market, &self.reported.withheld, instrument))
            .collect();
        self.send_statistics(context, &figures, context.market.trading_date(context.now), None);
    }

    pub(in crate::genium) fn download_statistics(&mut self, context: &mut Context, session: SessionId) {
        let market = &*context.market;
        let active = market.instruments().filter(|&id| {
            self.reported.withheld.public_statistics(market, id).trades > 0 || market.indicative(id).is_some()
        });
        let figures: Vec<_> =
            active.map(|instrument| figures_of(market, &self.reported.withheld, instrument)).collect();
        self.send_statistics(context, &figures, market.trading_date(context.now), Some(session));
    }

    pub(in crate::genium) fn publish_closing_statistics(&mut self, context: &mut Context, date: Date) {
        self.take_stale_statistics();
        let market = &*context.market;
        let closing = |instrument| {
            if market.schedule().is_some() {
                return Some(figures_of(market, &self.reported.withheld, instrument));
            }
            // With no schedule the next day has begun already, and only the close is left of this one.
            let price = Some(market.statistics(instrument).previous_close?);
            Some(Figures {
                instrument,
                net_change: None,
                figures: vec![Figure { kind: StatType::Closing, price, size: None }],
            })
        };
        let figures: Vec<_> = market.instruments().filter_map(closing).collect();
        self.send_statistics(context, &figures, date, None);
    }

    fn take_stale_statistics(&mut self) -> xchg_units::Set<InstrumentId> {
        self.feeds.statistics_due = None;
        std::mem::take(&mut self.feeds.stale_statistics)
    }

    fn send_statistics(
        &mut self,
        context: &mut Context,
        all: &[Figures],
        date: Date,
        only: Option<SessionId>,
    ) {
        let market = &*context.market;
        let feeds = self.feeds.carrying(Content::Statistics, None);
        for (session, feed) in feeds.filter(|(session, _)| only.is_none_or(|only| only == *session)) {
            let is_carried =
                |it: &&Figures| feed.carries(Content::Statistics, Some(segment_of(market, it.instrument)));
            let carried: Vec<_> = all.iter().filter(is_carried).collect();
            for instruments in carried.chunks(ENTRIES_PER_MESSAGE_MAX) {
                self.last_report_id += 1;
                context.outbox.send(session, msg_type::MARKET_DATA_STATISTICS, |writer| {
                    writer
                        .field(tag::MD_REPORT_ID, self.last_report_id)
                        .field(tag::MD_FEED_TYPE, feed.feed_type());
                    writer.field(tag::TRADE_DATE, date).field(tag::NO_MD_STAT_INSTRUMENTS, instruments.len());
                    for figures in instruments {
                        self.securities.write(writer, market, figures.instrument, INSTRUMENT);
                        figures.write(writer);
                    }
                });
            }
        }
    }
}

impl Figures {
    fn write(&self, writer: &mut Writer) {
        writer.optional(tag::NET_CHG_PREV_DAY, self.net_change).field(tag::NO_MD_STATS, self.figures.len());
        for figure in &self.figures {
            writer.field(tag::MD_STAT_TYPE, figure.kind);
            writer.optional(tag::MD_ENTRY_PX, figure.price).optional(tag::MD_ENTRY_SIZE, figure.size);
        }
    }
}

fn figures_of(market: &Market, withheld: &Withheld, instrument: InstrumentId) -> Figures {
    let (day, auction) = (withheld.public_statistics(market, instrument), market.indicative(instrument));
    let rows = [
        (StatType::Opening, day.open, None),
        (StatType::Closing, day.close, None),
        (StatType::High, day.high, None),
        (StatType::Low, day.low, None),
        (StatType::Vwap, day.vwap(), None),
        (StatType::Volume, None, Some(day.volume)),
        (StatType::ExchangeLast, day.last, day.last.map(|_| day.last_quantity)),
        (StatType::Turnover, Some(day.turnover.amount()), None),
        (StatType::AuctionPrice, auction.map(|it| it.price), auction.map(|it| it.volume)),
        (StatType::NumberOfTrades, None, i64::try_from(day.trades).ok().map(Decimal::from)),
    ];
    let known = rows.into_iter().filter(|(_, price, size)| price.is_some() || size.is_some());
    Figures {
        instrument,
        net_change: day.last.zip(day.previous_close).map(|(last, close)| last - close),
        figures: known.map(|(kind, price, size)| Figure { kind, price, size }).collect(),
    }
}
