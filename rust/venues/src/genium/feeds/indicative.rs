//! Indicative quotes, which order-depth feeds carry in a sub-book of their own, unranked (section 14.2.4.2).

use xchg_fix::Writer;
use xchg_market::{BookAction, IndicativeSide, Market, Side};
use xchg_session::SessionId;
use xchg_units::Timestamp;

use super::{ENTRIES_PER_MESSAGE_MAX, EntryType, Feeds, UpdateAction, write_entry_time};
use crate::Context;
use crate::blocks::quotes::codes::QuoteType;
use crate::genium::Genium;
use crate::genium::config::{BookType, Content};
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::parties::{PARTIES, Party, PartyRole};
use crate::genium::segments::segment_of;

/// The book itself is the first, and goes unnamed.
const INDICATIVE_SUB_BOOK: u32 = 2;

impl Feeds {
    pub fn note_indicative(&mut self, side: IndicativeSide, action: BookAction) {
        if self.carrying(Content::Books, None).next().is_some() {
            self.indicative.push((side, action));
        }
    }
}

impl Genium {
    #[inline]
    pub(in crate::genium) fn publish_indicative_quotes(&mut self, context: &mut Context) {
        if !self.feeds.indicative.is_empty() {
            let changes = std::mem::take(&mut self.feeds.indicative);
            self.send_indicative(context, &changes, None);
        }
    }

    pub(in crate::genium) fn download_indicative_quotes(&self, context: &mut Context, session: SessionId) {
        let standing: Vec<_> =
            context.market.indicative_sides().map(|side| (side, BookAction::Added)).collect();
        self.send_indicative(context, &standing, Some(session));
    }

    fn send_indicative(
        &self,
        context: &mut Context,
        changes: &[(IndicativeSide, BookAction)],
        only: Option<SessionId>,
    ) {
        let Context { now, market, outbox, .. } = context;
        for (session, feed) in self.feeds.carrying(Content::Books, None) {
            if feed.book != BookType::OrderDepth || only.is_some_and(|only| only != session) {
                continue;
            }
            let is_carried = |side: &IndicativeSide| {
                feed.carries(Content::Books, Some(segment_of(market, side.instrument)))
            };
            let carried: Vec<_> = changes.iter().filter(|(side, _)| is_carried(side)).collect();
            for entries in carried.chunks(ENTRIES_PER_MESSAGE_MAX) {
                outbox.send(session, msg_type::MARKET_DATA_INCREMENTAL_REFRESH, |writer| {
                    self.write_head(writer.field(tag::MD_BOOK_TYPE, feed.book_type()), market, *now, feed);
                    writer.field(tag::NO_MD_ENTRIES, entries.len());
                    for (side, action) in entries {
                        self.write_indicative(writer, market, side, *action, *now);
                    }
                });
            }
        }
    }

    fn write_indicative(
        &self,
        writer: &mut Writer,
        market: &Market,
        side: &IndicativeSide,
        action: BookAction,
        now: Timestamp,
    ) {
        let action = match action {
            BookAction::Added => UpdateAction::New,
            BookAction::Changed => UpdateAction::Change,
            BookAction::Removed => UpdateAction::Delete,
        };
        let (entry_type, letter) = EntryType::of(side.side);
        writer.field(tag::MD_UPDATE_ACTION, action).field(tag::MD_SUB_BOOK_TYPE, INDICATIVE_SUB_BOOK);
        writer.field(tag::MD_ENTRY_TYPE, entry_type);
        writer.field(tag::MD_ENTRY_ID, format_args!("Q{}{letter}", side.quote.0 + 1));
        self.write_priced(writer, market, side.instrument, side.quoted.price);
        writer.optional(tag::MD_ENTRY_SIZE, side.quoted.quantity.filter(|_| action != UpdateAction::Delete));
        write_entry_time(writer, now);
        writer.field(tag::MD_QUOTE_TYPE, QuoteType::Indicative);
        let quote = self
            .quotes
            .get(side.token)
            .filter(|_| !self.segments.rules_of(market, side.instrument).anonymous);
        let firm =
            quote.map(|quote| Party::firm(self.echoes.get(quote.details.firm), PartyRole::ExecutingFirm));
        PARTIES.write(writer, firm.into_iter());
    }
}

impl EntryType {
    /// With the letter that stands for the side in an MDEntryID.
    pub(super) fn of(side: Side) -> (Self, char) {
        if side == Side::Buy { (Self::Bid, 'B') } else { (Self::Offer, 'S') }
    }
}
