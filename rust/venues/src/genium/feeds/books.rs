//! The order-depth and price-depth views of a book, as incremental refreshes.

use xchg_fix::Writer;
use xchg_market::{InstrumentId, Market, OrderState, Side};
use xchg_units::{Decimal, Timestamp};

use super::implied::IMPLIED_PRICE;
use super::ladder::{Ladder, Step};
use super::{ENTRIES_PER_MESSAGE_MAX, EntryType, Feed, UpdateAction, write_entry_time};
use crate::Context;
use crate::blocks::book_view::{Action, Changes, Shape};
use crate::blocks::quotes::codes::QuoteType;
use crate::blocks::quotes::is_quote;
use crate::genium::Genium;
use crate::genium::config::{BookType, Content};
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::orders::PublicId;
use crate::genium::parties::{PARTIES, Party, PartyRole};
use crate::genium::securities::number_of;
use crate::genium::segments::segment_of;
use crate::genium::states::is_call_auction;

impl Feed {
    /// What its reader must be told to hold the book as it is now, or to hold none of it.
    fn steps(
        &mut self,
        market: &Market,
        instrument: InstrumentId,
        changes: &Changes,
        is_shown: bool,
    ) -> Vec<Step> {
        let mut steps = Vec::new();
        match (self.books.get_mut(&instrument), is_shown) {
            (Some(sides), true) => {
                sides.iter_mut().for_each(|side| side.update(market, instrument, changes, &mut steps))
            }
            (Some(_), false) => self
                .books
                .swap_remove(&instrument)
                .into_iter()
                .flatten()
                .for_each(|side| side.close(&mut steps)),
            (None, true) => {
                let shape =
                    Shape { by_order: self.config.book == BookType::OrderDepth, depth: self.config.depth };
                let sides = Side::BOTH.map(|side| Ladder::open(market, instrument, side, shape, &mut steps));
                self.books.insert(instrument, sides);
            }
            (None, false) => {}
        }
        // Each side's deletions lead it already. Ahead of the other side too, they never let the book seem crossed.
        steps.sort_by_key(|step| step.action != Action::Delete);
        steps
    }

    /// Adds a change to an order's entry, unless one of the steps describes it already.
    fn redescribe(&mut self, order: &OrderState, steps: &mut Vec<Step>) {
        if steps.iter().all(|step| step.rank != Some(order.rank)) {
            let sides = self.books.get_mut(&order.instrument).into_iter().flatten();
            steps.extend(sides.filter_map(|side| side.repeat(order)));
        }
    }
}

impl Genium {
    pub(in crate::genium) fn publish_books(&mut self, context: &mut Context) {
        if self.feeds.touched.is_empty() {
            return;
        }
        let market = &*context.market;
        let redescribed = self.feeds.redescribed.take().and_then(|order| market.order(order));
        for (instrument, changes) in std::mem::take(&mut self.feeds.touched) {
            let segment = segment_of(market, instrument);
            let is_hidden =
                self.segments.rules(segment).hidden_auctions && is_call_auction(market, instrument);
            for index in 0..self.feeds.feeds.len() {
                let feed = &mut self.feeds.feeds[index];
                let Some(session) = feed.session else { continue };
                let is_hidden =
                    self.auctions.hides(instrument, Some(feed.config.book_type())).unwrap_or(is_hidden);
                let is_shown = feed.config.carries(Content::Books, Some(segment)) && !is_hidden;
                let mut steps = feed.steps(market, instrument, &changes, is_shown);
                if let Some(order) = redescribed.as_ref().filter(|order| order.instrument == instrument) {
                    feed.redescribe(order, &mut steps);
                }
                self.feeds.implied.note(market, &steps);
                let config = &self.feeds.feeds[index].config;
                for steps in steps.chunks(ENTRIES_PER_MESSAGE_MAX) {
                    context.outbox.send(session, msg_type::MARKET_DATA_INCREMENTAL_REFRESH, |writer| {
                        self.write_head(
                            writer.field(tag::MD_BOOK_TYPE, config.book_type()),
                            market,
                            context.now,
                            config,
                        );
                        writer.field(tag::NO_MD_ENTRIES, steps.len());
                        for (index, step) in steps.iter().enumerate() {
                            writer.field(tag::MD_UPDATE_ACTION, UpdateAction::from(step.action));
                            writer.optional(tag::MARKET_DEPTH, (index == 0).then(|| config.market_depth()));
                            self.write_step(writer, market, instrument, step, context.now);
                        }
                    });
                }
            }
        }
        self.feeds.implied.forget_withdrawn(market);
    }

    fn write_step(
        &self,
        writer: &mut Writer,
        market: &Market,
        instrument: InstrumentId,
        step: &Step,
        now: Timestamp,
    ) {
        let (entry_type, letter) = EntryType::of(step.side);
        writer.field(tag::MD_ENTRY_TYPE, entry_type);
        match step.rank {
            Some(rank) => writer.field(tag::MD_ENTRY_ID, PublicId(rank)),
            None => writer
                .field(tag::MD_ENTRY_ID, format_args!("{}{letter}{}", number_of(instrument), step.price)),
        };
        self.write_priced(writer, market, instrument, step.price);
        writer.optional(tag::MD_ENTRY_SIZE, step.entry.map(|entry| entry.quantity));
        write_entry_time(writer, now);
        let order = step
            .entry
            .and_then(|entry| entry.order)
            .and_then(|(_, id)| market.order(market.source_of(id).unwrap_or(id)));
        let source = step.rank.and_then(|rank| self.feeds.implied.source_of(rank));
        writer
            .optional(tag::QUOTE_CONDITION, source.map(|_| IMPLIED_PRICE))
            .optional(tag::MIN_QTY, order.as_ref().and_then(least_fill))
            .optional(tag::SECONDARY_ORDER_ID, source.or(step.rank).map(PublicId))
            .optional(
                tag::NUMBER_OF_ORDERS,
                step.entry.filter(|_| step.rank.is_none()).map(|entry| entry.orders),
            )
            .optional(tag::MD_ENTRY_POSITION_NO, step.rank.map(|_| step.position))
            .field(tag::MD_PRICE_LEVEL, step.level);
        writer.optional(
            tag::MD_QUOTE_TYPE,
            order.as_ref().is_some_and(is_quote).then_some(QuoteType::Tradeable),
        );
        let firm = order.and_then(|order| self.disclosed_firm(market, &order));
        PARTIES.write(writer, firm.map(|firm| Party::firm(firm, PartyRole::ExecutingFirm)).into_iter());
    }

    /// PreTradeAnonymity overrides the segment's rule, either way (section 5.2.2.9).
    fn disclosed_firm(&self, market: &Market, order: &OrderState) -> Option<&[u8]> {
        let details = self.orders.records.get(order).map(|record| &record.details);
        let by_default = self.segments.rules_of(market, order.instrument).anonymous;
        let ownership = details.map(|it| &it.ownership).or_else(|| Some(&self.quotes.of(order)?.details));
        let firm = ownership.map_or(self.config.market_id.as_bytes(), |it| self.echoes.get(it.firm));
        (!details.and_then(|details| details.anonymous).unwrap_or(by_default)).then_some(firm)
    }
}

/// The least that the order's next round can trade, if it has a condition on its quantity.
pub fn least_fill(order: &OrderState) -> Option<Decimal> {
    let conditions = order.terms.instructions();
    let first = conditions.min_quantity.filter(|_| order.filled.is_zero());
    conditions.all_or_none.then_some(order.leaves).or(first.max(conditions.match_increment))
}

impl From<Action> for UpdateAction {
    fn from(action: Action) -> Self {
        match action {
            Action::New => Self::New,
            Action::Change => Self::Change,
            Action::Delete => Self::Delete,
        }
    }
}
