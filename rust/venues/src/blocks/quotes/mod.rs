//! What a venue remembers of its clients' quotes, and how Quote, Mass Quote and Quote Cancel reach the market.
//!
//! A quote has two names: its own, which lasts, and that of the message that last changed it. The orders that are
//! its sides have no records of their own. Their token has its top bit set, and the rest is the quote's place here.

pub mod acks;
pub mod codes;
pub mod requests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xchg_fix::{Entry, Fields, Message, quoted, tag};
use xchg_market::{
    CancelReason, Change, Instructions, InstrumentId, Market, OrderId, OrderState, QuoteId, QuoteUpdate,
    QuotedSide, Reason, SideUpdate,
};
use xchg_session::SessionId;
use xchg_units::{Map, Text, Timestamp};

use self::codes::QuoteStatus;
use self::requests::{Scope, Sides};
use crate::blocks::codes::NO_SYMBOL;
use crate::blocks::refusal::{Cause, Refusal};
use crate::blocks::terms;
use crate::{Context, OrderIdentity, participant_of, session_of};

const QUOTE_BIT: u32 = 1 << 31;
/// In one Mass Quote, over all its sets.
pub const ENTRIES_MAX: usize = 1000;

/// Whether the order is one side of a client's quote.
#[inline]
pub fn is_quote(order: &OrderState) -> bool {
    order.token & QUOTE_BIT != 0 && order.owner.as_client().is_some()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Quote<T> {
    pub session: SessionId,
    pub instrument: InstrumentId,
    /// The QuoteID of a Quote, or the QuoteEntryID of a Mass Quote.
    pub name: Text,
    /// The QuoteMsgID of a Quote, or the QuoteID of a Mass Quote.
    pub message_id: Text,
    /// What its issuer has called its underlying, if anything. A book listed on first use knows of none.
    pub underlying: Text,
    pub is_tradeable: bool,
    pub backing: Backing,
    pub details: T,
}

/// What a quote is in the market.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Backing {
    Standing {
        quote: QuoteId,
        message_number: u64,
    },
    /// One party's order in the trade that ended a private negotiation.
    Negotiated(OrderId),
}

/// What the quotes of one message have in common.
pub struct Submission<'a, T> {
    pub session: SessionId,
    /// Whose quotes replace each other.
    pub issuer: &'a [u8],
    pub message_id: Text,
    pub is_tradeable: bool,
    /// With one, any quote replaces the issuer's last. With more, only a quote of the same name does.
    pub quotes_per_book: usize,
    pub instructions: Option<Arc<Instructions>>,
    pub details: T,
}

/// One quote of a message.
pub struct Asked<'a> {
    pub instrument: InstrumentId,
    pub name: &'a [u8],
    pub underlying: Option<&'a [u8]>,
    pub sides: Sides,
    pub valid_until: Option<Timestamp>,
}

/// Accepted or Canceled, or else why the quote has changed nothing.
pub type Outcome = Result<QuoteStatus, Refusal>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Quotes<T> {
    records: Vec<Quote<T>>,
    /// Tokens.
    by_issuer: Map<Text, Map<InstrumentId, Vec<u32>>>,
    message_number: u64,
    /// The quotes that have changed unasked, whose owners have yet to be told.
    #[serde(skip)]
    notices: Map<u32, QuoteStatus>,
}

impl<T> Default for Quotes<T> {
    fn default() -> Self {
        Self { records: Vec::new(), by_issuer: Map::default(), message_number: 0, notices: Map::default() }
    }
}

impl<T: Copy> Quotes<T> {
    /// Also gives the quote as it was entered, before anything that it traded.
    pub fn enter(
        &mut self,
        context: &mut Context,
        submission: &Submission<T>,
        asked: &Asked,
    ) -> Result<(QuoteStatus, [Option<QuotedSide>; 2]), Refusal> {
        self.message_number += 1;
        let token = self.apply(context, submission, asked)?;
        let standing = token.and_then(|token| self.get(token)).map(|quote| quote.sides(context.market));
        let mut sides = standing.unwrap_or_default();
        for (side, update) in sides.iter_mut().zip(asked.sides) {
            if let SideUpdate::Set(quoted) = update {
                *side = Some(quoted);
            }
        }
        Ok((self.status_after(context.market, token, asked), sides))
    }

    /// Applies each entry of a Mass Quote in turn, whatever became of those before it.
    pub fn enter_mass(
        &mut self,
        context: &mut Context,
        submission: &Submission<T>,
        request: &Message,
        mut find: impl FnMut(&mut Context, &Entry) -> Result<InstrumentId, Refusal>,
    ) -> Result<Vec<Outcome>, Refusal> {
        let mut outcomes = Vec::with_capacity(requests::count_entries(request)?);
        let sizes =
            [terms::quantity(request, tag::DEF_BID_SIZE)?, terms::quantity(request, tag::DEF_OFFER_SIZE)?];
        let is_timed = request.has(tag::VALID_UNTIL_TIME) || request.has(tag::QUOTE_SET_VALID_UNTIL_TIME);
        let has_series = request.has(tag::STRIKE_PRICE);
        self.message_number += 1;
        for set in request.group(tag::NO_QUOTE_SETS) {
            let underlying = set.get(tag::UNDERLYING_SYMBOL).filter(|&symbol| symbol != NO_SYMBOL);
            let set_until = if is_timed { set.optional(tag::QUOTE_SET_VALID_UNTIL_TIME) } else { Ok(None) };
            for entry in set.group(tag::NO_QUOTE_ENTRIES) {
                let mut enter = || {
                    let own_until = if is_timed { entry.optional(tag::VALID_UNTIL_TIME)? } else { None };
                    let asked = Asked {
                        name: entry.required(tag::QUOTE_ENTRY_ID)?,
                        underlying: underlying
                            .or_else(|| has_series.then(|| requests::series_root(&entry))?),
                        sides: requests::sides(&entry, sizes)?,
                        valid_until: own_until.or(set_until.clone()?),
                        instrument: find(context, &entry)?,
                    };
                    let token = self.apply(context, submission, &asked)?;
                    Ok(self.status_after(context.market, token, &asked))
                };
                outcomes.push(enter());
            }
        }
        Ok(outcomes)
    }

    /// Withdrawing its only side cancels a quote, as withdrawing both does.
    fn status_after(&self, market: &Market, token: Option<u32>, asked: &Asked) -> QuoteStatus {
        let stands = asked.sides.iter().any(|side| matches!(side, SideUpdate::Set(_)))
            || token.and_then(|token| self.get(token)).is_some_and(|quote| quote.is_in(market));
        if stands { QuoteStatus::Accepted } else { QuoteStatus::Canceled }
    }

    /// Gives the quote's token, unless it withdraws a quote that there never was.
    fn apply(
        &mut self,
        context: &mut Context,
        submission: &Submission<T>,
        asked: &Asked,
    ) -> Result<Option<u32>, Refusal> {
        let Submission { session, issuer, is_tradeable, details, .. } = *submission;
        let Asked { instrument, sides, valid_until, .. } = *asked;
        let replaced = self.replaced(context.market, submission, asked)?;
        if replaced.is_none() && asked.withdraws_both() {
            return Ok(None);
        }
        let token = replaced.unwrap_or(self.next_token());
        let update = QuoteUpdate {
            quote: self.get(token).and_then(Quote::in_market),
            owner: participant_of(session),
            token,
            instrument,
            is_tradeable,
            sides,
            valid_until,
            instructions: &submission.instructions,
        };
        let quote = context.market.quote(context.now, &update, context.events)?;
        let backing = Backing::Standing { quote, message_number: self.message_number };
        let (name, message_id) = (Text::new(asked.name), submission.message_id.clone());
        let known = || self.get(token).map(|quote| quote.underlying.clone());
        let underlying = asked.underlying.map(Text::new).or_else(known).unwrap_or_default();
        let record =
            Quote { session, instrument, name, message_id, underlying, is_tradeable, backing, details };
        if replaced.is_some() {
            self.records[(token & !QUOTE_BIT) as usize] = record;
        } else {
            self.by_issuer.entry(issuer.into()).or_default().entry(instrument).or_default().push(token);
            self.records.push(record);
        }
        Ok(Some(token))
    }

    /// The quote whose place this one takes: its namesake, the only one, or one that has no side left.
    fn replaced(
        &self,
        market: &Market,
        submission: &Submission<T>,
        asked: &Asked,
    ) -> Result<Option<u32>, Refusal> {
        let tokens = self.by_issuer.get(submission.issuer).and_then(|books| books.get(&asked.instrument));
        let tokens = tokens.map_or(&[][..], Vec::as_slice);
        let find = |holds: &dyn Fn(&Quote<T>) -> bool| {
            tokens.iter().copied().find(|&token| self.get(token).is_some_and(holds))
        };
        let is_of_this_message = |quote: &Quote<T>| matches!(quote.backing, Backing::Standing { message_number, .. } if message_number == self.message_number);
        let most = submission.quotes_per_book;
        let namesake = if most == 1 { tokens.first().copied() } else { find(&|it| *it.name == *asked.name) };
        match namesake {
            Some(token) if self.get(token).is_some_and(is_of_this_message) => Err(Refusal::new(
                Cause::DuplicateClOrdId,
                "An earlier entry of this message is for the same quote",
            )),
            None if tokens.len() >= most && !asked.withdraws_both() => {
                let spent = find(&|quote| !is_of_this_message(quote) && !quote.is_in(market));
                let text =
                    || format!("{} would be one more than the {most} quotes allowed", quoted(asked.name));
                spent.map(Some).ok_or_else(|| Refusal::because(Reason::Limit, text()))
            }
            namesake => Ok(namesake),
        }
    }
}

impl<T> Quotes<T> {
    /// `None` for the token of an order.
    #[inline]
    pub fn get(&self, token: u32) -> Option<&Quote<T>> {
        self.records.get(token.checked_sub(QUOTE_BIT)? as usize)
    }

    /// The quote that an order is a side of.
    #[inline]
    pub fn of(&self, order: &OrderState) -> Option<&Quote<T>> {
        self.get(order.token).filter(|_| is_quote(order))
    }

    pub fn next_token(&self) -> u32 {
        QUOTE_BIT | self.records.len() as u32
    }

    /// Remembers, under the next token, something that is reported as a quote and never replaced.
    pub fn push(&mut self, record: Quote<T>) {
        self.records.push(record);
    }

    /// The issuer's quotes in the scope that have a side in the market.
    pub fn select(&self, market: &Market, issuer: &[u8], scope: &Scope) -> Vec<&Quote<T>> {
        let Some(books) = self.by_issuer.get(issuer) else { return Vec::new() };
        let tokens: Vec<&u32> = match scope.books() {
            Some(named) => named.iter().filter_map(|book| books.get(book)).flatten().collect(),
            None => books.values().flatten().collect(),
        };
        let quotes = tokens.into_iter().filter_map(|&token| self.get(token));
        quotes.filter(|it| it.is_within(market, scope) && it.is_in(market)).collect()
    }

    /// Withdraws what [`Quotes::select`] gives. Each is Canceled, or else locked in.
    pub fn cancel(&self, context: &mut Context, issuer: &[u8], scope: &Scope) -> Vec<(&Quote<T>, Outcome)> {
        let quotes = self.select(context.market, issuer, scope).into_iter();
        quotes.map(|quote| (quote, quote.withdraw(context, CancelReason::Requested))).collect()
    }

    pub fn cancel_on_disconnect(&self, context: &mut Context, session: SessionId) {
        for quote in self.records.iter().filter(|quote| quote.session == session) {
            // The market refuses only what the quote's owner asks for.
            quote.withdraw(context, CancelReason::Disconnected).ok();
        }
    }

    /// Takes note of what has happened to a side, if its owner did not ask for it and it is no fill.
    #[inline]
    pub fn note_change(&mut self, order: &OrderState, change: &Change) {
        match change {
            Change::Cancelled(CancelReason::Requested) => {}
            Change::Cancelled(_) | Change::Suspended => self.note(order.token, QuoteStatus::Removed),
            Change::Expired => self.note(order.token, QuoteStatus::Expired),
            Change::Released | Change::Restated(_) => self.note(order.token, QuoteStatus::Active),
            _ => {}
        }
    }

    pub fn note(&mut self, token: u32, status: QuoteStatus) {
        self.notices.insert(token, status);
    }

    #[inline]
    pub fn has_notices(&self) -> bool {
        !self.notices.is_empty()
    }

    /// One for each quote, however many of its sides have changed.
    pub fn take_notices(&mut self) -> Map<u32, QuoteStatus> {
        std::mem::take(&mut self.notices)
    }

    /// For [`Venue::find_orders`](crate::Venue::find_orders): the sides of the quotes that have either name.
    pub fn find(&self, market: &Market, id: &[u8]) -> Vec<OrderId> {
        let named = self.records.iter().filter(|quote| *quote.name == *id || *quote.message_id == *id);
        let orders = named.flat_map(|quote| match quote.backing {
            Backing::Standing { quote, .. } => market.quote_orders(quote).collect(),
            Backing::Negotiated(order) => vec![order],
        });
        orders.collect()
    }

    /// For [`Venue::identify_order`](crate::Venue::identify_order). A side goes by its quote's lasting name.
    pub fn identify(&self, market: &Market, order: OrderId) -> Option<OrderIdentity> {
        let order = market.order(order)?;
        let cl_ord_id = self.of(&order)?.name.to_string();
        Some(OrderIdentity { session: session_of(order.owner)?, order_id: order.id.to_string(), cl_ord_id })
    }
}

impl<T> Quote<T> {
    pub fn in_market(&self) -> Option<QuoteId> {
        match self.backing {
            Backing::Standing { quote, .. } => Some(quote),
            Backing::Negotiated(_) => None,
        }
    }

    /// The bid and the offer as they now stand.
    pub fn sides(&self, market: &Market) -> [Option<QuotedSide>; 2] {
        self.in_market().map(|quote| market.quoted(quote)).unwrap_or_default()
    }

    /// That of its book's definition, or else what its issuer said, or else the book itself.
    fn underlying<'a>(&'a self, market: &'a Market) -> &'a Text {
        let book = market.instrument(self.instrument);
        let listed = requests::underlying_of(book);
        if *listed == book.symbol && !self.underlying.is_empty() { &self.underlying } else { listed }
    }

    fn is_within(&self, market: &Market, scope: &Scope) -> bool {
        scope.covers(market, self.instrument, &self.name)
            || matches!(scope, Scope::Underlyings(symbols) if symbols.contains(self.underlying(market)))
    }

    fn is_in(&self, market: &Market) -> bool {
        self.sides(market) != [None, None]
    }

    fn withdraw(&self, context: &mut Context, reason: CancelReason) -> Outcome {
        if let Some(quote) = self.in_market() {
            context.market.withdraw_quote(context.now, quote, reason, context.events)?;
        }
        Ok(QuoteStatus::Canceled)
    }
}

impl Asked<'_> {
    fn withdraws_both(&self) -> bool {
        self.sides == [SideUpdate::Withdraw; 2]
    }
}
