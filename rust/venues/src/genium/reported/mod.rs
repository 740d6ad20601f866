//! Privately negotiated trades (chapter 12): agreed elsewhere, and reported with Trade Capture Reports.
//!
//! A two-party report is a trade at once. A one-party report waits until the end of the day: for the other side's
//! report of the same trade or, in the pass-through model, for the other side to accept it. The market hears only
//! of a complete trade, which is then confirmed, amended and broken as any other (chapter 13).

mod publication;
mod relay;
mod requests;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Writer, quoted};
use xchg_market::{InstrumentId, Side, TradeId};
use xchg_session::SessionId;
use xchg_units::{Date, Decimal, Map, Text, Timestamp};

use self::publication::Publication;
pub use self::publication::Withheld;
use super::dictionary::tag;
use super::ownership::Ownership;
use super::rejection::{Fault, Rejection};
use crate::blocks::excerpt::Excerpt;
use crate::blocks::refusal::Cause;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReportedTrades {
    /// Every TradeReportID of the day, whether a session sent it or was sent it.
    names: Map<(SessionId, Text), Named>,
    /// By serial number, and so oldest first.
    waiting: BTreeMap<u64, Waiting>,
    /// Those that wait in the matching model.
    unmatched: BTreeSet<(Essentials, Side, u64)>,
    confirmed: Map<TradeId, Confirmed>,
    pub withheld: Withheld,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Named {
    Report(u64),
    Allegation(u64),
    Trade(TradeId),
    Spent,
}

/// What the two sides of a trade must agree on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Essentials {
    instrument: InstrumentId,
    price: Decimal,
    quantity: Decimal,
    trade_date: Date,
    trd_type: Text,
    buyer: Text,
    seller: Text,
}

/// One party's part in a report.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct ReportedSide {
    session: Option<SessionId>,
    /// `None` if the other side reported for it.
    report_id: Option<Text>,
    ownership: Ownership,
    agreed_at: Option<Timestamp>,
    publication: Publication,
    /// The fields of the trade that the marketplace passes on unread.
    particulars: Text,
    /// The OrderID and ClOrdID fields of its side.
    references: Text,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Waiting {
    essentials: Essentials,
    side: Side,
    reporter: ReportedSide,
    /// In the pass-through model, the counterparty's session and the TradeReportID that it was sent.
    alleged: Option<(SessionId, Text)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Confirmed {
    pub trade_date: Date,
    pub trd_type: Text,
    /// The side that was reported first.
    first: Side,
    buyer: ReportedSide,
    seller: ReportedSide,
    publication: Publication,
    particulars: Text,
}

impl ReportedSide {
    /// Its own particulars, and those that only the later report gives.
    fn particulars_with(&self, later: &Self) -> Text {
        let [own, other] = [self, later].map(|side| Message::parse_fields(&side.particulars).ok());
        let is_own = |tag| own.as_ref().is_some_and(|own| own.has(tag));
        let added = other.iter().flat_map(|other| other.iter()).filter(|field| !is_own(field.tag));
        Text::new(&[self.particulars.as_bytes(), Excerpt::default().with(added).bytes()].concat())
    }
}

impl Essentials {
    fn firm(&self, side: Side) -> &Text {
        if side == Side::Buy { &self.buyer } else { &self.seller }
    }
}

impl ReportedTrades {
    #[inline]
    pub fn confirmed(&self, trade: TradeId) -> Option<&Confirmed> {
        self.confirmed.get(&trade)
    }

    /// The trade that came of a session's own report.
    pub fn trade_named(&self, session: SessionId, report_id: &[u8]) -> Option<TradeId> {
        match self.named(session, report_id)? {
            Named::Trade(trade) => Some(trade),
            _ => None,
        }
    }

    pub fn check_unused(&self, session: SessionId, report: &Message) -> Result<(), Rejection> {
        let used = report.get(tag::TRADE_REPORT_ID).filter(|id| self.named(session, id).is_some());
        let Some(id) = used else { return Ok(()) };
        let text = format!("Duplicate TradeReportID {}", quoted(id));
        Err(Rejection::new(Fault::Engine(Cause::DuplicateClOrdId), text))
    }

    /// Uses up the TradeReportID of a request that has been accepted.
    pub fn spend(&mut self, session: SessionId, report: &Message) {
        self.names
            .extend(report.get(tag::TRADE_REPORT_ID).map(|id| ((session, Text::new(id)), Named::Spent)));
    }

    fn named(&self, session: SessionId, report_id: &[u8]) -> Option<Named> {
        self.names.get(&(session, Text::new(report_id))).copied()
    }

    fn name(&mut self, side: &ReportedSide, named: Named) {
        if let Some(key) = side.session.zip(side.report_id.clone()) {
            self.names.insert(key, named);
        }
    }

    fn wait(&mut self, serial: u64, waiting: Waiting) {
        self.name(&waiting.reporter, Named::Report(serial));
        match &waiting.alleged {
            Some(key) => drop(self.names.entry(key.clone()).or_insert(Named::Allegation(serial))),
            None => drop(self.unmatched.insert((waiting.essentials.clone(), waiting.side, serial))),
        }
        self.waiting.insert(serial, waiting);
    }

    fn remove(&mut self, serial: u64) -> Option<Waiting> {
        let waiting = self.waiting.remove(&serial)?;
        self.unmatched.remove(&(waiting.essentials.clone(), waiting.side, serial));
        Some(waiting)
    }

    /// The oldest report of this side of the same trade.
    fn oldest_unmatched(&self, essentials: &Essentials, side: Side) -> Option<u64> {
        let mut same =
            self.unmatched.range((essentials.clone(), side, 0)..=(essentials.clone(), side, u64::MAX));
        same.next().map(|&(.., serial)| serial)
    }
}

impl Confirmed {
    fn side(&self, side: Side) -> &ReportedSide {
        if side == Side::Buy { &self.buyer } else { &self.seller }
    }

    pub fn ownership(&self, side: Side) -> Ownership {
        self.side(side).ownership
    }

    pub fn report_id(&self, side: Side) -> Option<&Text> {
        self.side(side).report_id.as_ref()
    }

    pub fn references(&self, side: Side) -> &[u8] {
        &self.side(side).references
    }

    /// Whether the trade ends a quote negotiation (section 9.2.3.3).
    fn is_of_quote(&self) -> bool {
        const OTC_QUOTE: &[u8] = b"97";
        Message::parse_fields(&self.particulars).is_ok_and(|it| it.get(tag::TRD_SUB_TYPE) == Some(OTC_QUOTE))
    }

    /// TransBkdTime.
    pub fn agreed_at(&self, side: Option<Side>) -> Option<Timestamp> {
        let side = side.unwrap_or(self.first);
        self.side(side).agreed_at.or(self.side(side.opposite()).agreed_at)
    }

    /// What a confirmation says of a reported trade and of no other.
    pub fn write(&self, writer: &mut Writer) {
        writer.raw(&self.particulars);
        writer.optional(tag::PUBLISH_TRD_INDICATOR, self.publication.by_default);
    }
}
