//! Rules for what the exchange sends. They act on a step's outputs, when each message has its number and is bound
//! for the journal, so the client can always recover what a rule has spoilt.

use std::ops::Range;

use xchg_session::{ConnectionId, Output, SessionId, Step};
use xchg_units::Timestamp;

use super::Ruling;
use super::rule::{Action, Direction};
use crate::{Exchange, SessionAction};

/// A message on its way to a client.
struct Sending {
    session: SessionId,
    connection: ConnectionId,
    sequence: Option<u64>,
    bytes: Range<usize>,
}

/// An action that a message has set off, to be taken when the step's messages have all been ruled on.
type Sequel = (SessionId, SessionAction, Vec<u8>);

impl Exchange {
    /// Passes the outputs from `first` on through the rules and over the lines.
    pub(crate) fn script_replies(&mut self, step: &mut Step, first: usize) {
        let mut sequels = Vec::new();
        self.pass_outputs(step, first, Some(&mut sequels));
        // No rule sees what rules send, or one could set itself off for ever.
        let first = step.outputs.list().len();
        for (session, action, frame) in sequels {
            if let Some(cause) = self.sessions.parse(step.services, session, &frame) {
                self.follow_rule(step, session, &action, &cause);
            }
        }
        self.hear_sessions(step);
        self.pass_outputs(step, first, None);
        self.faults.lines.deliver(step.now, step.outputs);
    }

    /// The rules are asked only if there is somewhere to put their sequels.
    fn pass_outputs(&mut self, step: &mut Step, first: usize, mut sequels: Option<&mut Vec<Sequel>>) {
        for output in step.outputs.take_from(first) {
            match output {
                Output::Message { session: Some(session), connection: Some(connection), sequence, bytes } => {
                    self.pass_message(
                        step,
                        Sending { session, connection, sequence, bytes },
                        sequels.as_deref_mut(),
                    );
                }
                Output::Close { connection } => self.faults.lines.close(connection, step.now, step.outputs),
                other => step.outputs.push(other),
            }
        }
    }

    fn pass_message(&mut self, step: &mut Step, sending: Sending, sequels: Option<&mut Vec<Sequel>>) {
        let Sending { session, connection, sequence, bytes } = sending;
        let Ruling { delay, action } = if self.faults.lines.is_silent(connection, step.now) {
            Ruling { delay: None, action: Some(Action::Drop) }
        } else if sequels.is_some()
            && let Some(message) = self.sessions.parse(step.services, session, step.outputs.bytes(&bytes))
        {
            self.faults.rule_on(Direction::Out, self.sessions[session].comp_id(), &message)
        } else {
            Ruling::default()
        };
        let is_late = delay.is_some() || self.faults.lines.is_slow(connection);
        let goes_now = !is_late && !matches!(action, Some(Action::Drop | Action::Garble));
        if goes_now || sequence.is_some() {
            let (session, connection) = (Some(session), goes_now.then_some(connection));
            step.outputs.push(Output::Message { session, connection, sequence, bytes: bytes.clone() });
        }
        if goes_now && action.is_none() {
            return;
        }

        let mut frame = step.outputs.bytes(&bytes).to_vec();
        let copies = match action {
            Some(Action::Drop) => 0,
            Some(Action::Duplicate) => 2,
            _ => 1,
        };
        if matches!(action, Some(Action::Garble)) {
            spoil_checksum(&mut frame);
        }
        for _ in usize::from(goes_now)..copies {
            if is_late {
                self.faults.lines.delay(session, connection, &frame, step.now, delay.unwrap_or_default());
            } else {
                step.outputs.repeat(session, connection, &frame);
            }
        }
        if let (Some(Action::Session(action)), Some(sequels)) = (action, sequels) {
            if matches!(action, SessionAction::Silence { .. } | SessionAction::Disconnect {}) {
                // This message is the last to arrive, even of those that the same event caused.
                self.faults.lines.silence(connection, Timestamp::MAX);
            }
            sequels.push((session, action, frame));
        }
    }
}

/// Changes the last digit of the CheckSum. Every engine must then ignore the message, and can still find the next.
fn spoil_checksum(frame: &mut [u8]) {
    if let [.., digit, _delimiter] = frame {
        *digit = if *digit == b'0' { b'1' } else { *digit - 1 };
    }
}
