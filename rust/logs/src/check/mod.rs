//! Finds what cannot be right in a conversation, whatever the venue's rules.

mod orders;
mod requests;

use serde::Serialize;
use xchg_fix::msg_type;
use xchg_units::{Decimal, Map, Text};

use crate::numbering::{Arrival, Numbering};
use crate::{Delivery, Logged, Place};
use orders::Orders;
use requests::Requests;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case", tag = "kind")]
pub enum Wrong {
    Overfill { order: Text, filled: Decimal, quantity: Decimal },
    CumQtyBackwards { order: Text, before: Decimal, after: Decimal },
    FillAfterCancel { order: Text, quantity: Decimal },
    Unanswered { msg_type: Text, id: Text },
    UnfilledGap { first: u64, last: u64 },
    SequenceBackwards { expected: u64, found: u64 },
}

/// Something wrong in what `sender` sent to `target`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Finding {
    pub place: Place,
    pub sender: Text,
    pub target: Text,
    #[serde(flatten)]
    pub wrong: Wrong,
}

/// All that one CompID sent to another.
#[derive(Default)]
struct Flow {
    numbering: Numbering,
    orders: Orders,
    requests: Requests,
    /// The index of the flow the other way, if the log has it.
    opposite: Option<usize>,
}

#[derive(Default)]
pub struct Checker {
    flows: Map<(Text, Text), Flow>,
    findings: Vec<Finding>,
}

impl Checker {
    pub fn take(&mut self, message: &Logged) {
        let heading = &message.heading;
        if !heading.is_complete() || message.delivery == Delivery::Garbled {
            return;
        }
        let index = self.flow_of(&heading.sender, &heading.target);
        let mut find = |wrong| {
            let (sender, target) = (heading.sender.clone(), heading.target.clone());
            self.findings.push(Finding { place: message.place, sender, target, wrong });
        };
        let flow = &mut self.flows[index];
        let mut is_late = flow.numbering.next() > heading.sequence;
        match flow.numbering.take(message) {
            Arrival::Repeat => return,
            // A new day restarts the numbers of a client that is away, with no Logon to show it.
            Arrival::Backwards { .. } if message.delivery == Delivery::Held => is_late = false,
            Arrival::Backwards { expected } => {
                return find(Wrong::SequenceBackwards {
                    expected,
                    found: heading.sequence.unwrap_or_default(),
                });
            }
            Arrival::New | Arrival::AfterGap => {}
        }
        let fields = message.fields();
        flow.requests.ask(message, &fields);
        if message.is(msg_type::EXECUTION_REPORT) {
            flow.orders.take(message, &fields, is_late, &mut find);
        }
        if let Some(opposite) = flow.opposite {
            let opposite = &mut self.flows[opposite];
            opposite.requests.answer(message, &fields);
            if message.is(msg_type::NEW_ORDER_SINGLE) || message.is(msg_type::NEW_ORDER_MULTILEG) {
                opposite.orders.reuse(&heading.cl_ord_id, &fields);
            }
        }
    }

    /// The findings in order of place, and the senders and targets whose requests could not be checked because the
    /// log holds nothing in the other direction.
    pub fn finish(mut self) -> (Vec<Finding>, Vec<(Text, Text)>) {
        let mut one_way = Vec::new();
        for ((sender, target), flow) in self.flows {
            let finding =
                |(place, wrong)| Finding { place, sender: sender.clone(), target: target.clone(), wrong };
            let gaps = flow.numbering.into_gaps();
            let gaps = gaps.map(|gap| (gap.place, Wrong::UnfilledGap { first: gap.first, last: gap.last }));
            self.findings.extend(gaps.map(finding));
            let mut unanswered = flow.requests.into_unanswered();
            if flow.opposite.is_some() {
                self.findings.extend(unanswered.map(finding));
            } else if unanswered.next().is_some() {
                one_way.push((sender, target));
            }
        }
        self.findings.sort_by_key(|finding| finding.place);
        (self.findings, one_way)
    }

    fn flow_of(&mut self, sender: &Text, target: &Text) -> usize {
        let key = (sender.clone(), target.clone());
        self.flows.get_index_of(&key).unwrap_or_else(|| {
            let opposite = self.flows.get_index_of(&(target.clone(), sender.clone()));
            let (index, _) = self.flows.insert_full(key, Flow { opposite, ..Flow::default() });
            opposite.inspect(|&opposite| self.flows[opposite].opposite = Some(index));
            index
        })
    }
}
