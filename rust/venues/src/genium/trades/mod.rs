//! Confirmed trades (chapter 13): their publication, and requests to break or amend them.

mod changes;
mod confirmations;

use serde::{Deserialize, Serialize};
use xchg_fix::{FromFix, ToFix, Writer, values};
use xchg_market::{Market, OrderId, Phase, Side, Trade, TradeId, TradeKind};
use xchg_session::SessionId;
use xchg_units::{Date, Map, Text};

pub use self::changes::{MatchStatus, ReportStatus, acting_parties};
use super::Genium;
use super::config::ParticipantConfig;
use super::dictionary::tag;
use super::ownership::Ownership;
use crate::blocks::echo::Echo;
use crate::session_of;

values! {
    pub enum TransType { New = b"0", Cancel = b"1", Replace = b"2" }

    pub enum ReportType {
        Submit = b"0",
        Accept = b"2",
        Decline = b"3",
        Addendum = b"4",
        NoWas = b"5",
        Break = b"7",
        AllegedNew = b"11",
        AllegedAddendum = b"12",
        AllegedCancel = b"14",
        AllegedBreak = b"15",
    }

    pub enum Handling { Confirmation = b"0", TwoParty = b"1", ForMatching = b"2", PassThrough = b"3" }

    pub enum MatchType { OneParty = b"1", Auto = b"4", CrossAuction = b"5", CounterOrder = b"6", CallAuction = b"7", OneSidedAuction = b"8" }
    pub enum OrderCategory {
        Order = b"1",
        Quote = b"2",
        PrivatelyNegotiated = b"3",
        Multileg = b"4",
        Linked = b"5",
        QuoteRequest = b"6",
        Cross = b"8",
    }
    pub enum TrdType { Regular = b"0" }
}

/// What the venue adds to the market's own record of today's trades. An ordinary trade adds nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trades {
    /// The mnemonics of the participants that have a session for confirmations.
    downstream: Vec<Text>,
    /// As they were at the fill, since an amendment of the order applies only to later ones.
    allocations: Map<(TradeId, Side), Echo>,
    /// How often each has been changed.
    revisions: Map<TradeId, u32>,
    proposals: Map<(TradeId, Side), changes::Proposal>,
}

impl Trades {
    pub fn new(participants: &[ParticipantConfig]) -> Self {
        let downstream = participants.iter().filter(|participant| participant.confirmations.is_some());
        Self { downstream: downstream.map(|it| it.mnemonic.as_str().into()).collect(), ..Self::default() }
    }

    pub fn forget(&mut self) {
        *self = Self { downstream: std::mem::take(&mut self.downstream), ..Self::default() };
    }
}

/// One side of a trade.
#[derive(Clone, Copy)]
pub struct Half<'a> {
    pub side: Side,
    pub session: Option<SessionId>,
    pub order: Option<OrderId>,
    pub cl_ord_id: Option<&'a [u8]>,
    /// For a side of a quote: its QuoteID or QuoteEntryID.
    pub quote_name: Option<&'a [u8]>,
    pub exec_id: Option<u64>,
    /// The mnemonic. The house trades under the MarketID.
    pub firm: &'a [u8],
    pub ownership: Option<Ownership>,
}

/// A TradeReportID of the marketplace: `12B` for the buyer of trade 12, and `12B1` once it has been changed.
#[derive(Clone, Copy)]
struct ReportId {
    trade: TradeId,
    subject: Subject,
    serial: u64,
}

#[derive(Clone, Copy)]
#[repr(u8)]
enum Subject {
    Buyer = b'B',
    Seller = b'S',
    Both = b'T',
    /// What one side has asked of the other.
    Allegation = b'A',
}

impl ReportId {
    fn trade_of(id: &[u8]) -> Option<TradeId> {
        let subjects =
            [Subject::Buyer, Subject::Seller, Subject::Both, Subject::Allegation].map(|it| it as u8);
        let end = id.iter().position(|byte| subjects.contains(byte))?;
        u64::from_fix(&id[..end]).map(TradeId)
    }
}

impl ToFix for ReportId {
    fn write(&self, out: &mut Vec<u8>) {
        self.trade.0.write(out);
        out.push(self.subject as u8);
        if self.serial > 0 {
            self.serial.write(out);
        }
    }
}

impl Genium {
    pub(in crate::genium) fn half(&self, trade: &Trade, side: Side) -> Half<'_> {
        let party = trade.party(side);
        let record = party.order.and_then(|order| self.orders.records.at(party.token, order));
        let quote = session_of(party.owner).and_then(|_| self.quotes.get(party.token));
        let ownership = self.ownership_of(trade, side);
        Half {
            side,
            session: session_of(party.owner),
            order: party.order,
            cl_ord_id: record.map(|record| self.orders.cl_ord_id(record)).or(quote.map(|it| &*it.message_id)),
            quote_name: quote.map(|quote| &*quote.name),
            exec_id: party.order.and_then(|order| self.round.exec_id_of(order, trade.instrument)),
            firm: ownership.map_or(self.config.market_id.as_bytes(), |it| self.echoes.get(it.firm)),
            ownership,
        }
    }

    /// Of the order, the quote or the report behind one side of a trade.
    fn ownership_of(&self, trade: &Trade, side: Side) -> Option<Ownership> {
        if trade.kind.is_reported() {
            return self.reported.confirmed(trade.id).map(|reported| reported.ownership(side));
        }
        let party = trade.party(side);
        session_of(party.owner)?;
        let record = self.orders.records.at(party.token, party.order?);
        record.map(|record| record.details.ownership).or_else(|| Some(self.quotes.get(party.token)?.details))
    }

    pub(in crate::genium) fn trd_type(&self, trade: &Trade) -> &[u8] {
        self.reported.confirmed(trade.id).map_or(TrdType::Regular.as_bytes(), |reported| &reported.trd_type)
    }

    /// A reported trade may have been made on an earlier day.
    fn date_of(&self, market: &Market, trade: &Trade) -> Date {
        self.reported
            .confirmed(trade.id)
            .map_or_else(|| self.trade_date(market, trade.time), |it| it.trade_date)
    }

    /// How a trade of the current round came about.
    pub(in crate::genium) fn match_type(&self, kind: TradeKind) -> (MatchType, OrderCategory) {
        match kind {
            TradeKind::Auction(Phase::OneSidedAuction) => (MatchType::OneSidedAuction, OrderCategory::Order),
            TradeKind::Negotiated => (MatchType::Auto, OrderCategory::QuoteRequest),
            TradeKind::Auction(_) => (MatchType::CallAuction, OrderCategory::Order),
            TradeKind::Cross => (MatchType::CrossAuction, OrderCategory::Cross),
            _ if kind.is_reported() => (MatchType::OneParty, OrderCategory::PrivatelyNegotiated),
            _ if self.round.is_hit => (MatchType::CounterOrder, OrderCategory::Order),
            _ => (MatchType::Auto, OrderCategory::Order),
        }
    }

    /// What kind of interest an order of the current round is.
    pub(in crate::genium) fn category_of(&self, order: Option<OrderId>, is_quote: bool) -> OrderCategory {
        match order {
            _ if is_quote => OrderCategory::Quote,
            Some(order) if self.round.multilegs.contains(&order) => OrderCategory::Multileg,
            Some(order) if self.lists.of(order).is_some() => OrderCategory::Linked,
            _ => OrderCategory::Order,
        }
    }

    /// `own` is the category of the reader's side, which holds unless the kind of trade has one.
    pub(in crate::genium) fn write_match_type(
        &self,
        writer: &mut Writer,
        kind: TradeKind,
        own: OrderCategory,
    ) {
        let (match_type, category) = self.match_type(kind);
        let category = if category == OrderCategory::Order { own } else { category };
        writer.field(tag::MATCH_TYPE, match_type).field(tag::ORDER_CATEGORY, category);
    }
}
