//! Carrying out the operator's commands. One that is refused changes nothing.

use xchg_market::{CancelReason, Reject};
use xchg_session::Step;
use xchg_venues::Venue;

use crate::{Command, CommandError, Exchange, OrderAction, OrderCommand, Outcome, Reply};

impl Exchange {
    pub(crate) fn execute(&mut self, step: &mut Step, command: &Command) -> Reply {
        match command {
            Command::Query(query) => return self.answer(query),
            Command::Advance { .. } => {}
            Command::Market(command) => {
                let outcome =
                    self.with_market(step, |market, now, events| market.execute(now, command, events));
                return outcome.map(Outcome::Market).map_err(refused);
            }
            Command::Venue(command) => {
                self.with_venue(step, |venue, context| venue.on_command(context, command))?
            }
            Command::Order(command) => self.act_on_order(step, command)?,
            Command::Session(command) => self.act_on_session(step, command)?,
            Command::Fault(command) => return self.act_on_faults(step, command),
        }
        Ok(Outcome::Done)
    }

    fn act_on_order(&mut self, step: &mut Step, command: &OrderCommand) -> Result<(), CommandError> {
        let order = self.find_order(&command.id, command.session.as_deref())?;
        let done = self.with_market(step, |market, now, events| match command.action {
            OrderAction::Fill { quantity, price } => {
                market.fill(now, order, quantity, price, events).map(drop)
            }
            OrderAction::Cancel {} => market.cancel(now, order, CancelReason::Operator, events),
            OrderAction::Suspend {} => market.suspend(now, order, events),
            OrderAction::Release {} => market.release(now, order, events),
        });
        done.map_err(refused)
    }
}

fn refused(reject: Reject) -> CommandError {
    CommandError(reject.text)
}
