//! Rules for what clients ask of the venue.
//!
//! A request that waits is never overtaken by one that depends on it. A delay keeps back all that its session sends
//! afterwards, and a hold keeps back the requests that name the held one's ClOrdID.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use xchg_fix::{Fields, Message, tag};
use xchg_market::OrderId;
use xchg_session::{BusinessRejectReason, SessionId, Step};
use xchg_units::{Duration, Map, Text, Timestamp};
use xchg_venues::{Venue, participant_of};

use super::agenda::Task;
use super::parts::Part;
use super::rule::{Action, Direction};
use crate::{Exchange, SessionAction};

/// Beyond this much of delayed and held requests, new ones are rejected.
const WAITING_BYTES_MAX: usize = 64 << 20;

/// A request that has been received and ruled on, and that the venue has yet to see.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Request {
    session: SessionId,
    frame: ByteBuf,
    action: Option<Action>,
}

/// A session and a ClOrdID. Requests that have none share the empty one.
pub(super) type HoldKey = (SessionId, Text);

#[derive(Debug, Serialize, Deserialize)]
struct Hold {
    number: u64,
    /// The held request, then those that depend on it.
    requests: Vec<Request>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Waiting {
    /// For each session with delayed requests, how many there are and when the last arrives.
    delayed: Map<SessionId, (usize, Timestamp)>,
    holds: Map<HoldKey, Hold>,
    last_hold: u64,
    bytes: usize,
}

impl Waiting {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.bytes == 0
    }

    fn keep(&mut self, session: SessionId, message: &Message, action: Option<Action>) -> Request {
        self.bytes += message.bytes().len();
        Request { session, frame: message.bytes().to_vec().into(), action }
    }

    fn hold_in_the_way(&self, session: SessionId, message: &Message) -> Option<usize> {
        let named = [tag::ORIG_CL_ORD_ID, tag::CL_ORD_ID].into_iter().filter_map(|tag| message.get(tag));
        named.map(Text::new).find_map(|cl_ord_id| self.holds.get_index_of(&(session, cl_ord_id)))
    }
}

impl Exchange {
    /// Takes an application message in the venue's place.
    pub(crate) fn script_request(&mut self, step: &mut Step, session: SessionId, message: &Message) {
        if self.faults.waiting.bytes > WAITING_BYTES_MAX {
            let (reason, text) =
                (BusinessRejectReason::ApplicationNotAvailable, "Too many requests are being held");
            return self
                .with_venue(step, |_, context| context.business_reject(session, message, reason, text));
        }
        let ruling = self.faults.rule_on(Direction::In, self.sessions[session].comp_id(), message);
        let waiting = &mut self.faults.waiting;
        if ruling.delay.is_some() || waiting.delayed.contains_key(&session) {
            let request = waiting.keep(session, message, ruling.action);
            let (count, due) = waiting.delayed.entry(session).or_insert((0, step.now));
            (*count, *due) = (*count + 1, (step.now + ruling.delay.unwrap_or_default()).max(*due));
            self.faults.agenda.add(*due, Task::Arrive(request));
        } else {
            self.carry_out(step, session, message, ruling.action);
        }
        self.do_scripted_tasks(step);
    }

    pub(super) fn end_delay(&mut self, step: &mut Step, request: Request) {
        let delayed = &mut self.faults.waiting.delayed;
        match delayed.get_mut(&request.session) {
            Some((count @ 2.., _)) => *count -= 1,
            _ => drop(delayed.swap_remove(&request.session)),
        }
        self.resume(step, request);
    }

    fn resume(&mut self, step: &mut Step, request: Request) {
        self.faults.waiting.bytes -= request.frame.len();
        if let Some(message) = self.sessions.parse(step.services, request.session, &request.frame) {
            self.carry_out(step, request.session, &message, request.action);
        }
    }

    fn carry_out(&mut self, step: &mut Step, session: SessionId, message: &Message, action: Option<Action>) {
        let waiting = &mut self.faults.waiting;
        if let Some(index) = waiting.hold_in_the_way(session, message) {
            let request = waiting.keep(session, message, action);
            return waiting.holds[index].requests.push(request);
        }
        match action {
            None | Some(Action::Delay(_) | Action::Duplicate | Action::Garble) => {
                self.ask_venue(step, session, message)
            }
            Some(Action::Drop) => {}
            Some(Action::Reject(why)) => {
                self.with_venue(step, |venue, context| venue.reject(context, session, message, &why))
            }
            Some(Action::Answer(answer)) => {
                self.follow_rule(step, session, &SessionAction::Send { message: answer }, message);
            }
            Some(Action::Hold(duration)) => self.hold(step, session, message, duration),
            Some(Action::Fill(parts)) => self.fill_in_parts(step, session, message, &parts),
            Some(Action::Cancel(after)) => {
                for order in self.enter_orders(step, session, message) {
                    self.faults.agenda.add(step.now + after, Task::Cancel(order));
                }
            }
            // These follow the venue's answer. The others come first, so that it is the answer that suffers.
            Some(Action::Session(action @ (SessionAction::Logout { .. } | SessionAction::Send { .. }))) => {
                self.ask_venue(step, session, message);
                self.follow_rule(step, session, &action, message);
            }
            Some(Action::Session(action)) => {
                self.follow_rule(step, session, &action, message);
                self.ask_venue(step, session, message);
            }
        }
    }

    /// Lets the venue handle a request, and gives the orders that it made for the session.
    fn enter_orders(&mut self, step: &mut Step, session: SessionId, message: &Message) -> Vec<OrderId> {
        let first = self.market.next_order_id();
        self.ask_venue(step, session, message);
        let is_theirs =
            |&id: &OrderId| self.market.order(id).is_some_and(|order| order.owner == participant_of(session));
        (first.0..self.market.next_order_id().0).map(OrderId).filter(is_theirs).collect()
    }

    fn fill_in_parts(&mut self, step: &mut Step, session: SessionId, message: &Message, parts: &[Part]) {
        self.market.hold_immediate_orders(true);
        let orders = self.enter_orders(step, session, message);
        self.market.hold_immediate_orders(false);
        let end = step.now + parts.last().map_or(Duration::ZERO, |part| part.after);
        for order in orders {
            for &part in parts {
                self.faults.agenda.add(step.now + part.after, Task::Fill(order, part));
            }
            self.faults.agenda.add(end, Task::LetGo(order));
        }
    }

    fn hold(&mut self, step: &mut Step, session: SessionId, message: &Message, duration: Option<Duration>) {
        self.with_venue(step, |venue, context| venue.report_pending(context, session, message));
        let key = (session, Text::new(message.get(tag::CL_ORD_ID).unwrap_or_default()));
        let waiting = &mut self.faults.waiting;
        let request = waiting.keep(session, message, None);
        waiting.last_hold += 1;
        let hold = waiting
            .holds
            .entry(key.clone())
            .or_insert(Hold { number: waiting.last_hold, requests: Vec::new() });
        hold.requests.push(request);
        if let Some(duration) = duration {
            self.faults.agenda.add(step.now + duration, Task::Release(key, hold.number));
        }
    }

    pub(super) fn release(&mut self, step: &mut Step, key: &HoldKey, number: u64) {
        let holds = &mut self.faults.waiting.holds;
        if holds.get(key).is_some_and(|hold| hold.number == number)
            && let Some(hold) = holds.swap_remove(key)
        {
            hold.requests.into_iter().for_each(|request| self.resume(step, request));
        }
    }

    /// Ends the holds of one session or of all, oldest first.
    pub(super) fn release_all(&mut self, step: &mut Step, only: Option<SessionId>) {
        let holds = self
            .faults
            .waiting
            .holds
            .iter()
            .filter(|((session, _), _)| only.is_none_or(|only| only == *session));
        let mut chosen: Vec<_> = holds.map(|(key, hold)| (hold.number, key.clone())).collect();
        chosen.sort();
        for (number, key) in chosen {
            self.release(step, &key, number);
        }
        self.do_scripted_tasks(step);
    }
}
