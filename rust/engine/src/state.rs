//! All that is a function of the journal, and the one place where it is stepped.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::{Deserialize, Serialize};
use xchg_exchange::{ConfigError, Event, Exchange, Outputs, Reply};
use xchg_journal::{Fault, Header, Position, SentArchive, SentIndex, Source};
use xchg_units::Timestamp;

#[derive(Serialize, Deserialize)]
pub(crate) struct State {
    pub(crate) exchange: Exchange,
    sent: SentIndex,
}

/// A step that did not finish. The state is then good for nothing.
pub(crate) enum Failure {
    Resend(Fault),
    Panic(String),
}

impl State {
    pub(crate) fn new(header: &Header) -> Result<Self, ConfigError> {
        let exchange = Exchange::new(&header.config, header.start, header.manual_clock)?;
        Ok(Self { exchange, sent: SentIndex::default() })
    }

    /// Takes the step whose record starts, or is about to, at `record` in `journal`.
    #[inline]
    pub(crate) fn step(
        &mut self,
        journal: &dyn Source,
        record: Position,
        time: Timestamp,
        event: &Event,
        outputs: &mut Outputs,
    ) -> Result<Reply, Failure> {
        outputs.clear();
        let mut archive = SentArchive::new(&self.sent, journal);
        let reply = catch_unwind(AssertUnwindSafe(|| {
            #[cfg(test)]
            crate::panics::spring_trap(event);
            self.exchange.step(time, event, &mut archive, outputs)
        }));
        let reply = reply.map_err(|panic| {
            let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref().map(String::as_str));
            Failure::Panic(text.unwrap_or("a panic").into())
        })?;
        archive.finish().map_err(Failure::Resend)?;
        self.sent.note(record, outputs);
        Ok(reply)
    }
}
