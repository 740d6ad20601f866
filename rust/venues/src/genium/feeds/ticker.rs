//! The trade ticker, and the prices that no order book made (sections 14.2.4.5 and 14.2.4.6).

use std::hash::Hash;

use serde::{Deserialize, Serialize};
use xchg_fix::{Writer, values};
use xchg_market::{InstrumentId, Market, Side, Trade, TradeKind};
use xchg_units::{Decimal, Map, Timestamp};

use super::{ENTRIES_PER_MESSAGE_MAX, EntryType, UpdateAction, write_entry_time};
use crate::Context;
use crate::blocks::quotes::codes::QuoteType;
use crate::genium::Genium;
use crate::genium::config::{Content, Ticker};
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::parties::{IdSource, PARTIES, Party, PartyRole};
use crate::genium::securities::number_of;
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
        for trades in &grouped(&self.round.trades, |trade| trade.instrument) {
            // A reported trade is a round by itself.
            if !self.reported.withheld.holds(&trades[0]) {
                self.publish_trades(context, trades);
            }
        }
    }

    /// Publishes new trades of one book.
    pub(in crate::genium) fn publish_trades(&mut self, context: &mut Context, trades: &[Trade]) {
        let Some(first) = trades.first() else { return };
        self.note_statistics(context, first.instrument);
        let Context { now, market, outbox, .. } = context;
        for (session, feed) in
            self.feeds.carrying(Content::Trades, Some(segment_of(market, first.instrument)))
        {
            let entries = match feed.ticker {
                Ticker::Trades => grouped(trades, |trade| trade.id),
                Ticker::Deals => grouped(trades, |trade| (trade.round.0, trade.price)),
            };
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

    /// A break or an amendment of a trade that was at `old_price`.
    pub(in crate::genium) fn publish_trade_change(
        &mut self,
        context: &mut Context,
        trade: &Trade,
        old_price: Decimal,
    ) {
        self.note_statistics(context, trade.instrument);
        let Context { now, market, outbox, .. } = context;
        for (session, feed) in
            self.feeds.carrying(Content::Trades, Some(segment_of(market, trade.instrument)))
        {
            let entries = match feed.ticker {
                Ticker::Trades if trade.busted => vec![(UpdateAction::Delete, vec![trade.clone()])],
                Ticker::Trades => vec![(UpdateAction::Change, vec![trade.clone()])],
                Ticker::Deals => changed_deals(market, trade, old_price),
            };
            outbox.send(session, msg_type::MARKET_DATA_INCREMENTAL_REFRESH, |writer| {
                self.write_head(writer, market, *now, feed);
                writer.field(tag::NO_MD_ENTRIES, entries.len());
                for (action, trades) in &entries {
                    self.write_trades(writer, market, trades, feed.ticker, *action, *now);
                }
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
        match ticker {
            Ticker::Trades => writer.field(tag::MD_ENTRY_ID, format_args!("T{}", trade.id)),
            Ticker::Deals => writer.field(
                tag::MD_ENTRY_ID,
                format_args!("{}D{}@{}", number_of(trade.instrument), trade.round.0, trade.price),
            ),
        };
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

/// The deal that a changed trade was part of and, if its price has moved, the deal that it joins.
fn changed_deals(market: &Market, trade: &Trade, old_price: Decimal) -> Vec<(UpdateAction, Vec<Trade>)> {
    let today = market.trades();
    let round = &today[today.partition_point(|other| other.round.0 < trade.round.0)..];
    let deal_at = |price| -> Vec<Trade> {
        let round = round.iter().take_while(|other| other.round == trade.round);
        round
            .filter(|it| it.instrument == trade.instrument && it.price == price && !it.busted)
            .cloned()
            .collect()
    };
    let mut entries = vec![match deal_at(old_price) {
        left if left.is_empty() => (UpdateAction::Delete, vec![Trade { price: old_price, ..trade.clone() }]),
        left => (UpdateAction::Change, left),
    }];
    if trade.price != old_price {
        let joined = deal_at(trade.price);
        entries.push((if joined.len() == 1 { UpdateAction::New } else { UpdateAction::Change }, joined));
    }
    entries
}

/// The trades that share each key, in the order of each key's first.
fn grouped<K: Hash + Eq>(trades: &[Trade], key: impl Fn(&Trade) -> K) -> Vec<Vec<Trade>> {
    let mut groups: Map<K, Vec<Trade>> = Map::default();
    for trade in trades {
        groups.entry(key(trade)).or_default().push(trade.clone());
    }
    groups.into_values().collect()
}
