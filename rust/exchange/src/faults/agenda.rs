//! What rules have set going for later.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xchg_market::{CancelReason, OrderId};
use xchg_session::Step;
use xchg_units::Timestamp;

use super::parts::Part;
use super::requests::{HoldKey, Request};
use crate::Exchange;

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Task {
    /// A delayed request reaches the venue.
    Arrive(Request),
    /// The hold that has this number ends, unless it already has.
    Release(HoldKey, u64),
    Fill(OrderId, Part),
    /// The script for an order is over, so whatever is left of an immediate order meets the book.
    LetGo(OrderId),
    Cancel(OrderId),
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Agenda {
    /// Tasks for one moment are done in the order in which they were added.
    tasks: BTreeMap<(Timestamp, u64), Task>,
    added: u64,
}

impl Agenda {
    pub fn add(&mut self, due: Timestamp, task: Task) {
        self.added += 1;
        self.tasks.insert((due, self.added), task);
    }

    pub fn next_deadline(&self) -> Option<Timestamp> {
        self.tasks.first_key_value().map(|(&(due, _), _)| due)
    }

    fn take_due(&mut self, now: Timestamp) -> Option<Task> {
        self.tasks.first_entry().filter(|first| first.key().0 <= now).map(|first| first.remove())
    }
}

impl Exchange {
    pub(crate) fn do_scripted_tasks(&mut self, step: &mut Step) {
        while let Some(task) = self.faults.agenda.take_due(step.now) {
            match task {
                Task::Arrive(request) => self.end_delay(step, request),
                Task::Release(key, number) => self.release(step, &key, number),
                Task::Fill(order, part) => self.fill_part(step, order, part),
                Task::LetGo(order) => {
                    self.with_market(step, |market, now, events| market.let_go(now, order, events))
                }
                Task::Cancel(order) => {
                    // It is refused only for an order that has closed meanwhile, which is as good.
                    let _ = self.with_market(step, |market, now, events| {
                        market.cancel(now, order, CancelReason::Operator, events)
                    });
                }
            }
        }
    }

    fn fill_part(&mut self, step: &mut Step, id: OrderId, part: Part) {
        let Some(order) = self.market.order(id).filter(|order| order.status.is_open()) else { return };
        let lot = self.market.instrument(order.instrument).lot_or_one();
        let quantity = Some(part.quantity(order.terms.quantity, order.leaves, lot));
        if let Err(reject) =
            self.with_market(step, |market, now, events| market.fill(now, id, quantity, part.price, events))
        {
            step.outputs.notice(format!("a rule could not fill order {id}: {}", reject.text));
        }
    }
}
