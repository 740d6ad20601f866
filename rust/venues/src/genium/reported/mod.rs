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
use xchg_fix::Writer;
use xchg_market::{InstrumentId, Side, TradeId};
use xchg_session::SessionId;
use xchg_units::{Date, Decimal, Map, Text, Timestamp};

use self::publication::Publication;
pub use self::publication::Withheld;
use super::dictionary::tag;
use super::ownership::Ownership;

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

    /// TransBkdTime.
    pub fn agreed_at(&self, side: Option<Side>) -> Option<Timestamp> {
        let side = side.unwrap_or(self.first);
        self.side(side).agreed_at.or(self.side(side.opposite()).agreed_at)
    }

    /// What a confirmation says of a reported trade and of no other.
    pub fn write(&self, writer: &mut Writer) {
        writer.raw(&self.side(self.first).particulars);
        writer.optional(tag::PUBLISH_TRD_INDICATOR, self.publication.by_default);
    }
}
