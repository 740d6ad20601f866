//! Turns a conversation with another venue into a journal.
//!
//! What the clients sent is run through xchg. What the venue sent is kept beside xchg's answers as `Observed` events,
//! which change nothing. Whatever else it takes to keep xchg in step with the log (a Logon, a sequence number, a
//! fill) is an ordinary event too, so the journal replays like any other.

mod counterparty;
mod days;
mod desk;
pub(crate) mod envelope;
mod orders;
mod sessions;

use std::path::Path;

use serde::{Deserialize, Serialize};
use xchg_exchange::{Config, Port};
use xchg_fix::msg_type;
use xchg_units::{Map, Text};

use crate::{Conversation, Direction, Error, Logged, Remark};
pub(crate) use counterparty::REFUSAL_TEXT;
use days::Calendar;
use desk::Desk;
use envelope::Passwords;
use orders::Orders;
use sessions::Session;

#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct ImportOptions {
    /// Fill and cancel orders as the venue did, where the log does not show who traded with them.
    pub supplies_counterparty: bool,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Imported {
    pub events: u64,
    pub from_clients: u64,
    pub from_venue: u64,
    /// Each client and its venue.
    pub sessions: Vec<(Text, Text)>,
}

pub struct Importer<'a> {
    conversation: &'a mut Conversation,
    options: ImportOptions,
    desk: Desk,
    calendar: Calendar,
    passwords: Passwords,
    sessions: Map<Text, Session>,
    orders: Orders,
    imported: Imported,
}

impl<'a> Importer<'a> {
    /// Starts a new journal at `path`, from the time of the first message.
    pub fn create(
        conversation: &'a mut Conversation,
        config: Config,
        path: &Path,
        options: ImportOptions,
    ) -> Result<Self, Error> {
        let start = days::start_of(conversation.look_ahead()?);
        let desk = Desk::open(config, start, path)?;
        let (passwords, sessions, orders, imported) = Default::default();
        Ok(Self {
            conversation,
            options,
            desk,
            calendar: Calendar::new(start),
            passwords,
            sessions,
            orders,
            imported,
        })
    }

    /// Takes up to so many messages. False when the log has ended.
    pub fn advance(&mut self, messages: usize) -> Result<bool, Error> {
        for _ in 0..messages {
            let Some(message) = self.conversation.next_message()? else { return Ok(false) };
            let place = message.place;
            self.take(message)?;
            self.desk.remarks.drain(..).for_each(|remark| self.conversation.log.notes.add(place, remark));
        }
        self.desk.flush()?;
        Ok(true)
    }

    pub fn finish(self) -> Result<Imported, Error> {
        let sessions = self.sessions.into_iter().map(|(comp_id, session)| (comp_id, session.venue));
        Ok(Imported { sessions: sessions.collect(), events: self.desk.close()?, ..self.imported })
    }

    fn take(&mut self, mut message: Logged) -> Result<(), Error> {
        let Some((client, direction)) = self.place(&message)? else { return Ok(()) };
        envelope::repair(&mut message, &mut self.passwords);
        if self.calendar.keep_time(&message, self.conversation, &mut self.desk)? {
            self.orders.forget_closed(self.desk.market());
        }
        match direction {
            Direction::In => self.run_client(client, &message),
            Direction::Out => self.hear_venue(client, &message),
        }
    }

    fn run_client(&mut self, client: usize, message: &Logged) -> Result<(), Error> {
        self.imported.from_clients += 1;
        let (session, orders, desk) = (&mut self.sessions[client], &mut self.orders, &mut self.desk);
        let request = orders.read_request(message, session.has_heard_venue());
        let mut liquidity = Vec::new();
        if self.options.supplies_counterparty && self.conversation.has_report_ahead() {
            liquidity = counterparty::anticipate(message, &request, orders, self.conversation, desk)?;
        }
        let is_refused = self.options.supplies_counterparty
            && counterparty::must_refuse(message, &request, self.conversation, desk);
        let next_order = desk.market().next_order_id();
        let rule = if is_refused { desk.refuse_next(message.session(), REFUSAL_TEXT)? } else { None };
        session.send(message, request.rewritten.as_deref(), self.conversation, desk)?;
        orders.note_answers(message, &request, next_order, desk);
        if let Some(rule) = rule
            && !desk.withdraw_rule(rule)?
        {
            desk.remarks.push(Remark::RefusalSupplied);
        }
        liquidity.into_iter().try_for_each(|order| desk.cancel(order).map(drop))
    }

    fn hear_venue(&mut self, client: usize, message: &Logged) -> Result<(), Error> {
        self.imported.from_venue += 1;
        // What a report tells of comes before the report. A feed tells of the orders of other sessions.
        if message.is(msg_type::EXECUTION_REPORT) && self.sessions[client].port == Port::Main {
            counterparty::follow(
                message,
                &mut self.orders,
                self.options.supplies_counterparty,
                &mut self.desk,
            )?;
        }
        self.sessions[client].hear(message, &mut self.desk)
    }

    /// The index of the client whose session a message belongs to, or `None` if it is skipped.
    fn place(&mut self, message: &Logged) -> Result<Option<(usize, Direction)>, Error> {
        let remark = match message.direction {
            Some(direction) => {
                let entry = self.sessions.entry(message.session().clone());
                let index = entry.index();
                let session = entry.or_insert_with(|| Session::new(message, self.conversation, &self.desk));
                if session.venue == *message.venue() {
                    return Ok(Some((index, direction)));
                }
                Remark::OtherVenue
            }
            None if !message.heading.is_complete() => Remark::NoHeader,
            None if self.conversation.has_named_venues() => Remark::OtherVenue,
            None => {
                return Err(Error::UnknownVenue {
                    sender: message.heading.sender.clone(),
                    target: message.heading.target.clone(),
                });
            }
        };
        self.desk.remarks.push(remark);
        Ok(None)
    }
}
