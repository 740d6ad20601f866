//! The trade ticker, and the prices that no order book made (sections 14.2.4.5 and 14.2.4.6).

use serde::{Deserialize, Serialize};
use xchg_fix::{Writer, values};
use xchg_market::{InstrumentId, Market, Side, Trade, TradeKind};
use xchg_units::{Decimal, Timestamp};

use super::{ENTRIES_PER_MESSAGE_MAX, EntryType, UpdateAction, write_entry_time};
use crate::Context;
use crate::blocks::quotes::codes::QuoteType;
use crate::genium::Genium;
use crate::genium::config::{Content, Ticker};
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::parties::{IdSource, PARTIES, Party, PartyRole};
use crate::genium::segments::segment_of;

values! {
    enum StatsType { ExchangeLast = b"1", HighLow = b"2", AveragePrice = b"3", Turnover = b"4" }
    enum TradeCondition { MultilegToMultileg = b"ZY" }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ReferencePrice {
    /// A streaming exchange or interest rate.
    Mid,
    Fixing,
    Index,
}

impl Genium {
    pub(in crate::genium) fn publish_round(&mut self, context: &mut Context) {
        if self.feeds.feeds.is_empty() {
            return;
        }
        let trades = std::mem::take(&mut self.round.trades);
        for trades in trades.chunk_by(|one, next| one.instrument == next.instrument) {
            // A reported trade is a round by itself.
            if !self.reported.withheld.holds(&trades[0]) {
                self.publish_trades(context, trades);
            }
        }
        self.round.trades = trades;
    }

    /// Publishes new trades of one book.
    pub(in crate::genium) fn publish_trades(&mut self, context: &mut Context, trades: &[Trade]) {
        let Some(first) = trades.first() else { return };
        self.note_statistics(context, first.instrument);
        let Context { now, market, outbox, .. } = context;
        for (session, feed) in
            self.feeds.carrying(Content::Trades, Some(segment_of(market, first.instrument)))
        {
            let is_one_entry =
                |one: &Trade, next: &Trade| feed.ticker == Ticker::Deals && one.price == next.price;
            let entries: Vec<_> = trades.chunk_by(is_one_entry).collect();
            for entries in entries.chunks(ENTRIES_PER_MESSAGE_MAX) {
                outbox.send(session, msg_type::MARKET_DATA_INCREMENTAL_REFRESH, |writer| {
                    self.write_head(writer, market, *now, feed);
                    writer.field(tag::NO_MD_ENTRIES, entries.len());
                    for entry in entries {
                        self.write_trades(writer, market, entry, feed.ticker, UpdateAction::New, *now);
                    }
                });
            }
        }
    }

    /// A ticker of deals gets the single trade too, and tells its deal by the time of matching.
    pub(in crate::genium) fn publish_trade_change(&mut self, context: &mut Context, trade: &Trade) {
        self.note_statistics(context, trade.instrument);
        let Context { now, market, outbox, .. } = context;
        let action = if trade.busted { UpdateAction::Delete } else { UpdateAction::Change };
        for (session, feed) in
            self.feeds.carrying(Content::Trades, Some(segment_of(market, trade.instrument)))
        {
            outbox.send(session, msg_type::MARKET_DATA_INCREMENTAL_REFRESH, |writer| {
                self.write_head(writer, market, *now, feed);
                writer.field(tag::NO_MD_ENTRIES, 1_u32);
                self.write_trades(writer, market, std::slice::from_ref(trade), Ticker::Trades, action, *now);
            });
        }
    }

    pub(in crate::genium) fn publish_price(
        &self,
        context: &mut Context,
        instrument: InstrumentId,
        price: Decimal,
        kind: ReferencePrice,
        source: Option<&str>,
    ) {
        let Context { now, market, outbox, .. } = context;
        let entry_type = match kind {
            ReferencePrice::Mid => EntryType::MidPrice,
            ReferencePrice::Fixing => EntryType::ClosingPrice,
            ReferencePrice::Index => EntryType::IndexValue,
        };
        let source = source.filter(|source| !source.is_empty()).map(|source| Party {
            source: Some(IdSource::Assigned.as_bytes()),
            ..Party::firm(source.as_bytes(), PartyRole::MarketDataOriginator)
        });
        for (session, feed) in self.feeds.carrying(Content::Statistics, Some(segment_of(market, instrument)))
        {
            outbox.send(session, msg_type::MARKET_DATA_INCREMENTAL_REFRESH, |writer| {
                self.write_head(writer, market, *now, feed);
                writer.field(tag::NO_MD_ENTRIES, 1_u32).field(tag::MD_UPDATE_ACTION, UpdateAction::New);
                self.write_priced(writer.field(tag::MD_ENTRY_TYPE, entry_type), market, instrument, price);
                write_entry_time(writer, *now);
                writer.optional(
                    tag::MD_QUOTE_TYPE,
                    (kind == ReferencePrice::Mid).then_some(QuoteType::Indicative),
                );
                PARTIES.write(writer, source.into_iter());
            });
        }
    }

    /// One entry, for trades at one price.
    fn write_trades(
        &self,
        writer: &mut Writer,
        market: &Market,
        trades: &[Trade],
        ticker: Ticker,
        action: UpdateAction,
        now: Timestamp,
    ) {
        let Some(trade) = trades.first() else { return };
        writer.field(tag::MD_UPDATE_ACTION, action).field(tag::MD_ENTRY_TYPE, EntryType::Trade);
        writer.field(tag::MD_ENTRY_ID, format_args!("T{}", trade.id));
        self.write_priced(writer, market, trade.instrument, trade.price);
        writer.field(tag::MD_ENTRY_SIZE, trades.iter().map(|trade| trade.quantity).sum::<Decimal>());
        write_entry_time(writer, now);
        writer.optional(
            tag::TRADE_CONDITION,
            (trade.kind == TradeKind::Leg).then_some(TradeCondition::MultilegToMultileg),
        );
        writer.field(tag::TRD_TYPE, self.trd_type(trade));
        writer
            .optional(tag::MATCH_TYPE, (action == UpdateAction::New).then(|| self.match_type(trade.kind).0));
        if ticker == Ticker::Trades {
            writer.field(tag::TRADE_ID, trade.id.0);
            if !self.segments.rules_of(market, trade.instrument).anonymous {
                writer.field(tag::MD_ENTRY_BUYER, self.half(trade, Side::Buy).firm);
                writer.field(tag::MD_ENTRY_SELLER, self.half(trade, Side::Sell).firm);
            }
        }
        writer.optional(
            tag::TRANS_BKD_TIME,
            self.reported.confirmed(trade.id).and_then(|it| it.agreed_at(None)),
        );
        writer.field(tag::TRANSACT_TIME, trade.time);
        let counted_in: &[_] = match trade.kind.is_on_book() {
            true => {
                &[StatsType::ExchangeLast, StatsType::HighLow, StatsType::AveragePrice, StatsType::Turnover]
            }
            false => &[StatsType::AveragePrice, StatsType::Turnover],
        };
        writer.field(tag::NO_STATS_INDICATORS, counted_in.len());
        for statistic in counted_in {
            writer.field(tag::STATS_TYPE, statistic);
        }
    }
}
