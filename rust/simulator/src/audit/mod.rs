//! Replaying a journal, and checking after each event all that must be true of any exchange.

mod books;
mod ledger;
mod tally;
mod views;
mod wire;

use std::path::Path;

use xchg_engine::Replayer;
use xchg_exchange::{Event, Exchange, Output, Outputs, SessionId};
use xchg_fix::{Dictionary, Fields, Message, tag};
use xchg_journal::Reader;
use xchg_session::Service;
use xchg_units::Decimal;

pub use self::tally::Tally;
use self::{books::Books, ledger::Ledger, views::Views, wire::Wire};
use crate::finding::ensure;
use crate::{Check, Finding};

/// One event, and the exchange just after it.
struct Moment<'a> {
    event: &'a Event<'a>,
    exchange: &'a Exchange,
    outputs: &'a Outputs,
    services: &'static [Service],
}

/// A first sending: what its client will have read once it has recovered every gap.
struct Sent<'a> {
    session: SessionId,
    sequence: u64,
    message: Message<'a>,
}

impl Sent<'_> {
    /// A reject may repeat a quantity below zero, which is no fill.
    fn last_qty(&self) -> Decimal {
        self.message.required(tag::LAST_QTY).map_or(Decimal::ZERO, |it: Decimal| it.max(Decimal::ZERO))
    }
}

struct Auditor {
    wire: Wire,
    ledger: Ledger,
    books: Books,
    views: Views,
    tally: Tally,
}

/// Gives the first thing that is wrong in the journal at `path`, or else a count of what it holds.
pub fn audit(path: &Path) -> Result<Tally, Finding> {
    let (journal, mut replayer) = (Reader::open(path)?, Replayer::open(path)?);
    let config = &journal.header().config;
    let mut auditor = Auditor {
        wire: Wire::new(config),
        ledger: Ledger::new(replayer.exchange().market()),
        books: Books::new(replayer.exchange().market()),
        views: Views::new(config),
        tally: Tally::of(config.venue),
    };
    let (mut cursor, services) = (journal.start(), config.venue.profile().services);
    while let Some(record) = journal.next(&mut cursor)? {
        let placed = |finding| Finding { event: Some(record.number), ..finding };
        replayer.step()?;
        if let Some(difference) = replayer.difference() {
            return Err(placed(Finding::new(Check::Replay, difference.to_string())));
        }
        let (exchange, outputs) = (replayer.exchange(), replayer.outputs());
        auditor.check(&Moment { event: &record.event, exchange, outputs, services }).map_err(placed)?;
    }
    Ok(auditor.tally)
}

impl Auditor {
    fn check(&mut self, moment: &Moment) -> Result<(), Finding> {
        let (market, sent) = (moment.exchange.market(), moment.first_sendings()?);
        self.wire.check(moment, &sent)?;
        let changes = self.ledger.update(moment, &sent)?;
        if !changes.is_empty() || moment.is_from_above() {
            market.check_invariants().map_err(|text| Finding::new(Check::Structure, text))?;
            self.books.check(market, &changes)?;
        }
        self.views.check(moment, &sent, &changes)?;
        self.tally.count(moment.event, &sent, changes.trades.len());
        Ok(())
    }
}

impl<'a> Moment<'a> {
    /// Only such an event can change a phase or end the day.
    fn is_from_above(&self) -> bool {
        matches!(self.event, Event::Timer | Event::Command(_))
    }

    fn dictionary(&self, session: SessionId) -> &'a Dictionary {
        self.exchange.sessions().dictionary(self.services, session)
    }

    fn first_sendings(&self) -> Result<Vec<Sent<'a>>, Finding> {
        let mut sent = Vec::new();
        for output in self.outputs.list() {
            if let Output::Message { session, sequence: Some(sequence), ref bytes, .. } = *output {
                let bytes = self.outputs.bytes(bytes);
                let parsed = session.and_then(|id| Some((id, self.dictionary(id).parse(bytes).ok()?)));
                ensure!(parsed.is_some(), Dictionary, "this is no message: {}", bytes.escape_ascii());
                sent.extend(parsed.map(|(session, message)| Sent { session, sequence, message }));
            }
        }
        Ok(sent)
    }
}
