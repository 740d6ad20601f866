//! What the exchange does to its sessions of its own accord.

use xchg_units::Duration;

use crate::inbound::SEQUENCE_MAX;
use crate::link::{Connection, State};
use crate::sessions::Parting;
use crate::{ConnectionId, Output, Overnight, SessionId, Sessions, Step};

impl Sessions {
    /// Sends a Logout, and hangs up when it is answered or has waited long enough.
    pub fn log_out(&mut self, step: &mut Step, id: SessionId, text: &str) {
        if self[id].link.as_ref().is_none_or(|link| link.is_logging_out()) {
            return;
        }
        self.send_logout(step, id, text);
        let until = step.now + Duration::from_secs(self.limits.logout_timeout_s.into());
        if let Some(link) = self.link_mut(id) {
            link.state = State::LoggingOut { until };
        }
        self.arm_link(id);
    }

    /// Hangs up with no Logout, as a broken line does.
    pub fn cut(&mut self, step: &mut Step, id: SessionId) {
        self.unlink(step, id, Parting::HangUp, "had its connection cut");
    }

    /// Sets the number that the client's next message must have, up or down.
    pub fn set_next_inbound(&mut self, _step: &mut Step, id: SessionId, sequence: u64) {
        let session = self.session_mut(id);
        session.next_inbound = sequence.clamp(1, SEQUENCE_MAX);
        session.may_restart = false;
        if let Some(link) = &mut session.link {
            link.gap = None;
        }
    }

    /// Sets the number of the exchange's next message. Numbers that it skips are gap-filled on request.
    pub fn set_next_outbound(&mut self, step: &mut Step, id: SessionId, sequence: u64) {
        if sequence < self[id].next_outbound {
            self.abandon_resend(step, id);
        }
        self.session_mut(id).set_next_outbound(sequence.clamp(1, SEQUENCE_MAX));
    }

    /// The process has started again, perhaps on another kind of clock, and every connection is gone.
    pub fn restarted(&mut self, step: &mut Step, manual_clock: bool) {
        self.manual_clock = manual_clock;
        for (connection, state) in self.open_connections() {
            match state {
                Connection::Linked(id) => {
                    self.unlink(step, id, Parting::Lost, "lost its connection in the restart")
                }
                Connection::AwaitingLogon { .. } => self.forget(connection),
            }
        }
    }

    /// Logs every client out. The connections close as their Logouts are answered.
    pub fn shut_down(&mut self, step: &mut Step) {
        for (connection, state) in self.open_connections() {
            match state {
                Connection::Linked(id) => self.log_out(step, id, "The exchange is shutting down"),
                Connection::AwaitingLogon { .. } => {
                    self.forget(connection);
                    step.outputs.push(Output::Close { connection });
                }
            }
        }
    }

    /// Applies each port's [`Overnight`] rule. Call it after the day's last message.
    pub fn end_of_day(&mut self, step: &mut Step) {
        for id in self.ids() {
            let session = self.session_mut(id);
            session.last_valid_heartbeat_s = None;
            match session.rules(step.services).overnight {
                Overnight::Keep => {}
                Overnight::ForgetMessages => {
                    session.resend_floor = session.next_outbound;
                    session.may_restart = true;
                }
                Overnight::Reset => self.close_and_reset(step, id, "End of the trading day"),
            }
        }
    }

    pub(crate) fn close_and_reset(&mut self, step: &mut Step, id: SessionId, why: &str) {
        self.abort(step, id, why);
        self.reset(id);
    }

    fn open_connections(&self) -> Vec<(ConnectionId, Connection)> {
        let mut open: Vec<_> =
            self.connections.iter().map(|(&connection, &state)| (connection, state)).collect();
        open.sort_by_key(|&(connection, _)| connection);
        open
    }
}
