//! Market data: requests, snapshots, and one refresh for each subscriber when the market has come to rest.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, ToFix, msg_type, tag, values};
use xchg_market::{Event, InstrumentId, Market, Side};
use xchg_session::SessionId;
use xchg_units::{Map, Set};

use super::entries::{Entry, EntryType, Figure};
use super::reply::{Address, Enquiry, NO_SUBSCRIPTION};
use crate::Context;
use crate::blocks::book_view::{Action, BookView, Changes, Shape};
use crate::blocks::codes::SubscriptionRequestType;
use crate::blocks::subscriptions::{SubscribeError, Subscriptions};
use crate::blocks::{instrument, terms};

values! {
    enum RejectReason {
        UnknownSymbol = b"0",
        DuplicateRequestId = b"1",
        InsufficientBandwidth = b"2",
        UnsupportedMarketDepth = b"5",
        UnsupportedUpdateType = b"6",
        UnsupportedEntryType = b"8",
    }

    enum UpdateType { FullRefresh = b"0", IncrementalRefresh = b"1" }
}

type Rejection = (Option<RejectReason>, String);

/// What a request asks to be shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Wanted {
    types: Vec<EntryType>,
    shape: Shape,
    is_incremental: bool,
}

/// What one subscriber has been told of one instrument.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Feed {
    wanted: Wanted,
    views: Vec<BookView>,
    figures: Vec<Figure>,
}

/// What has happened to one instrument since the market was last at rest.
#[derive(Clone, Debug, Default)]
struct Activity {
    book: Changes,
    trades: Vec<(Action, Entry)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MarketData {
    feeds: Subscriptions<InstrumentId, Feed>,
    #[serde(skip)]
    activity: Map<InstrumentId, Activity>,
}

impl MarketData {
    pub fn request(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        if let Err((reason, text)) = self.try_request(context, session, request) {
            reject(context, session, request, reason, &text);
        }
        context.market.publish_books(!self.feeds.is_empty());
    }

    pub fn on_logout(&mut self, context: &mut Context, session: SessionId) {
        self.feeds.remove_session(session);
        context.market.publish_books(!self.feeds.is_empty());
    }

    pub fn on_market_event(&mut self, event: &Event) {
        if self.feeds.is_empty() {
            return;
        }
        let mut traded = |action, trade: &xchg_market::Trade| {
            self.note(trade.instrument, |activity| activity.trades.push((action, trade.into())));
        };
        match event {
            Event::Trade(trade) => traded(Action::New, trade),
            Event::TradeCorrected { trade, .. } => traded(Action::Change, trade),
            Event::TradeBusted(trade) => traded(Action::Delete, trade),
            Event::Book(change) => self.note(change.instrument, |activity| activity.book.record(change)),
            Event::Indicative { instrument, .. } | Event::Phase { instrument, .. } => {
                self.note(*instrument, |_| {})
            }
            Event::DayEnded { .. } | Event::DayStarted { .. } => {
                self.feeds.topics().for_each(|instrument| _ = self.activity.entry(instrument).or_default());
            }
            _ => {}
        }
    }

    pub fn publish(&mut self, context: &mut Context) {
        if self.activity.is_empty() {
            return;
        }
        for (instrument, activity) in self.activity.drain(..) {
            for (subscriber, feed) in self.feeds.of_mut(instrument) {
                let updates = feed.update(context.market, instrument, &activity);
                let (address, id) = (Address::of(context, subscriber.session), &subscriber.request_id);
                match (updates.is_empty(), feed.wanted.is_incremental) {
                    (true, _) => {}
                    (false, true) => send_refresh(context, &address, id, instrument, &updates),
                    (false, false) => send_snapshot(context, &address, id, instrument, &feed.wanted),
                }
            }
        }
    }

    fn note(&mut self, instrument: InstrumentId, note: impl FnOnce(&mut Activity)) {
        if self.feeds.is_followed(instrument) {
            note(self.activity.entry(instrument).or_default());
        }
    }

    fn try_request(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let enquiry = Enquiry::read(session, request, tag::MD_REQ_ID);
        let subscriber = &enquiry.subscriber;
        if enquiry.kind == SubscriptionRequestType::Unsubscribe {
            return if self.feeds.remove(subscriber) {
                Ok(())
            } else {
                Err((None, NO_SUBSCRIPTION.to_owned()))
            };
        }
        self.feeds.check_new(subscriber).map_err(|error| match error {
            SubscribeError::Duplicate(_) => (Some(RejectReason::DuplicateRequestId), error.to_string()),
            SubscribeError::TooMany => (Some(RejectReason::InsufficientBandwidth), error.to_string()),
        })?;
        let wanted = Wanted::read(request)?;
        let address = Address::answering(context, session, request);
        for instrument in instruments(context, request)? {
            send_snapshot(context, &address, &subscriber.request_id, instrument, &wanted);
            if enquiry.subscribes() {
                self.feeds.add(subscriber, instrument, Feed::new(context.market, instrument, wanted.clone()));
            }
        }
        Ok(())
    }
}

fn instruments(context: &mut Context, request: &Message) -> Result<Set<InstrumentId>, Rejection> {
    let unknown = |text| (Some(RejectReason::UnknownSymbol), text);
    let found = request.group(tag::NO_RELATED_SYM).map(|entry| instrument::find_or_list(context, &entry));
    let instruments: Set<_> = found.collect::<Result<_, _>>().map_err(|refusal| unknown(refusal.text))?;
    if instruments.is_empty() {
        return Err(unknown("Name at least one instrument in NoRelatedSym (146)".to_owned()));
    }
    Ok(instruments)
}

impl Wanted {
    fn read(request: &Message) -> Result<Self, Rejection> {
        let accepted = "0 (bid), 1 (offer), 2 (trade), 4, 5, 7, 8, 9, B (statistics), A or Q (auction)";
        let mut types = Vec::new();
        for entry in request.group(tag::NO_MD_ENTRY_TYPES) {
            let kind = terms::supported(&entry, tag::MD_ENTRY_TYPE, accepted)
                .map_err(|refusal| (Some(RejectReason::UnsupportedEntryType), refusal.text))?;
            types.extend(kind.filter(|kind| !types.contains(kind)));
        }
        if types.is_empty() {
            return Err((
                Some(RejectReason::UnsupportedEntryType),
                format!("Give an MDEntryType (269): {accepted}"),
            ));
        }
        let depth = request.required(tag::MARKET_DEPTH).map_err(|_| {
            let text = "MarketDepth (264) must be 0 for the whole book, or a number of price levels";
            (Some(RejectReason::UnsupportedMarketDepth), text.to_owned())
        })?;
        let updates = terms::supported(request, tag::MD_UPDATE_TYPE, "0 (full) or 1 (incremental)")
            .map_err(|refusal| (Some(RejectReason::UnsupportedUpdateType), refusal.text))?;
        let by_order = request.has(tag::AGGREGATED_BOOK) && !request.flag(tag::AGGREGATED_BOOK);
        let shape = Shape { by_order, depth: Some(depth).filter(|&depth| depth > 0) };
        Ok(Self { types, shape, is_incremental: updates != Some(UpdateType::FullRefresh) })
    }

    fn sides(&self) -> impl Iterator<Item = Side> {
        Side::BOTH.into_iter().filter(|&side| self.types.contains(&EntryType::of_side(side)))
    }

    fn figures(&self, market: &Market, instrument: InstrumentId) -> Vec<Figure> {
        self.types.iter().filter_map(|&kind| Figure::of(market, instrument, kind)).collect()
    }
}

impl Feed {
    fn new(market: &Market, instrument: InstrumentId, wanted: Wanted) -> Self {
        let views =
            wanted.sides().map(|side| BookView::new(market, instrument, side, wanted.shape)).collect();
        Self { views, figures: wanted.figures(market, instrument), wanted }
    }

    /// The trades, then what they left of the book, then the figures that have moved.
    fn update(
        &mut self,
        market: &Market,
        instrument: InstrumentId,
        activity: &Activity,
    ) -> Vec<(Action, Entry)> {
        let wants_trades = self.wanted.types.contains(&EntryType::Trade);
        let mut updates = if wants_trades { activity.trades.clone() } else { Vec::new() };
        let mut deltas = Vec::new();
        self.views.iter_mut().for_each(|view| view.update(market, instrument, &activity.book, &mut deltas));
        // With both sides' deletions first, the subscriber's book is never crossed on the way.
        deltas.sort_by_key(|delta| delta.action != Action::Delete);
        updates.extend(
            deltas
                .iter()
                .map(|it| (it.action, Entry::Book { side: it.side, entry: it.entry, position: it.position })),
        );
        let before = std::mem::replace(&mut self.figures, self.wanted.figures(market, instrument));
        for &kind in &self.wanted.types {
            let find = |figures: &[Figure]| figures.iter().copied().find(|figure| figure.kind == kind);
            updates.extend(match (find(&before), find(&self.figures)) {
                (None, Some(figure)) => Some((Action::New, Entry::Figure(figure))),
                (Some(old), Some(figure)) if old != figure => Some((Action::Change, Entry::Figure(figure))),
                (Some(old), None) => Some((Action::Delete, Entry::Figure(old))),
                _ => None,
            });
        }
        updates
    }
}

fn send_snapshot(
    context: &mut Context,
    address: &Address,
    id: &[u8],
    instrument: InstrumentId,
    wanted: &Wanted,
) {
    let market = &*context.market;
    let mut entries = Vec::new();
    for side in wanted.sides() {
        let book = wanted.shape.entries(market, instrument, side).into_iter().zip(1..);
        entries.extend(book.map(|(entry, position)| Entry::Book { side, entry, position: Some(position) }));
    }
    let last_trade =
        Figure::last_trade(market, instrument).filter(|_| wanted.types.contains(&EntryType::Trade));
    entries.extend(last_trade.into_iter().chain(wanted.figures(market, instrument)).map(Entry::Figure));
    address.send(context.outbox, msg_type::MARKET_DATA_SNAPSHOT_FULL_REFRESH, |body| {
        body.field(tag::MD_REQ_ID, id)
            .field(tag::SYMBOL, &market.instrument(instrument).symbol)
            .field(tag::NO_MD_ENTRIES, entries.len());
        entries.iter().for_each(|entry| entry.write_in_snapshot(body));
    });
}

fn send_refresh(
    context: &mut Context,
    address: &Address,
    id: &[u8],
    instrument: InstrumentId,
    updates: &[(Action, Entry)],
) {
    let symbol = &context.market.instrument(instrument).symbol;
    address.send(context.outbox, msg_type::MARKET_DATA_INCREMENTAL_REFRESH, |body| {
        body.field(tag::MD_REQ_ID, id).field(tag::NO_MD_ENTRIES, updates.len());
        updates.iter().for_each(|(action, entry)| entry.write_in_refresh(body, *action, symbol));
    });
}

pub fn reject(
    context: &mut Context,
    session: SessionId,
    request: &Message,
    reason: Option<impl ToFix>,
    text: &str,
) {
    Address::answering(context, session, request).send(
        context.outbox,
        msg_type::MARKET_DATA_REQUEST_REJECT,
        |body| {
            body.optional(tag::MD_REQ_ID, request.get(tag::MD_REQ_ID))
                .optional(tag::MD_REQ_REJ_REASON, reason)
                .field(tag::TEXT, text);
        },
    );
}
