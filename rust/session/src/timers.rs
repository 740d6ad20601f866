//! What happens when nothing does: heartbeats, test requests, time-outs and the end of a session's hours.

use serde::{Deserialize, Serialize};
use xchg_fix::{msg_type, tag};
use xchg_units::{Duration, Timestamp};

use crate::link::{Link, State};
use crate::sessions::Parting;
use crate::{ConnectionId, SessionId, Sessions, Step};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Alarm {
    Logon(ConnectionId),
    Schedule(SessionId),
    Link(SessionId),
}

enum Duty {
    Heartbeat,
    TestRequest,
    GiveUpOnSilence,
    GiveUpOnLogout,
}

/// The next thing to do on a link if no message passes, and when.
fn next_duty(link: &Link, keep_alive: bool) -> Option<(Timestamp, Duty)> {
    // FIX allows the heartbeat interval "plus a reasonable transmission time", and suggests a fifth of it.
    let patience =
        link.heartbeat_interval() + Duration::from_millis(i64::from(link.heartbeat_interval_s) * 200);
    let (heartbeat, test) = (link.last_sent + link.heartbeat_interval(), link.last_received + patience);
    match link.state {
        State::LoggingOut { until } => Some((until, Duty::GiveUpOnLogout)),
        _ if !keep_alive || link.heartbeat_interval_s == 0 => None,
        State::Testing { since } => Some((since + patience, Duty::GiveUpOnSilence)),
        State::Active if heartbeat < test => Some((heartbeat, Duty::Heartbeat)),
        State::Active => Some((test, Duty::TestRequest)),
    }
}

impl Sessions {
    pub fn next_deadline(&self) -> Option<Timestamp> {
        self.alarms.first().map(|&(time, _)| time)
    }

    pub fn on_timer(&mut self, step: &mut Step) {
        while self.next_deadline().is_some_and(|time| time <= step.now) {
            match self.alarms.pop_first() {
                Some((_, Alarm::Logon(connection))) => {
                    let why = format!("it sent no whole Logon within {} s", self.limits.logon_timeout_s);
                    self.turn_away(step, connection, why);
                }
                Some((_, Alarm::Schedule(id))) => {
                    self.close_and_reset(step, id, "End of session hours");
                    self.arm_schedule(id, step.now);
                }
                Some((_, Alarm::Link(id))) => {
                    self.do_duty(step, id);
                    self.arm_link(id);
                }
                None => {}
            }
        }
    }

    fn do_duty(&mut self, step: &mut Step, id: SessionId) {
        let keep_alive = self.protocol.keep_alive;
        let Some(link) = self.link_mut(id) else { return };
        let Some((_, duty)) = next_duty(link, keep_alive).filter(|(time, _)| *time <= step.now) else {
            return;
        };
        match duty {
            Duty::Heartbeat => self.transmit(step, id, msg_type::HEARTBEAT, |_| {}),
            Duty::TestRequest => {
                link.state = State::Testing { since: step.now };
                self.transmit(step, id, msg_type::TEST_REQUEST, |writer| {
                    writer.field(tag::TEST_REQ_ID, "TEST");
                });
            }
            Duty::GiveUpOnSilence => {
                let silence_s = (step.now - link.last_received).as_secs();
                let news =
                    format!("was disconnected: silent for {silence_s} s, with a TestRequest unanswered");
                self.unlink(step, id, Parting::HangUp, news);
            }
            Duty::GiveUpOnLogout => {
                self.unlink(step, id, Parting::HangUp, "was disconnected: no answer to the Logout")
            }
        }
    }

    /// Sets the link's alarm for its next duty. A duty at the end of time never falls due.
    pub(crate) fn arm_link(&mut self, id: SessionId) {
        let Some(link) = self.sessions[id.0 as usize].link.as_mut() else { return };
        if let Some(time) = link.alarm {
            self.alarms.remove(&(time, Alarm::Link(id)));
        }
        link.alarm = next_duty(link, self.protocol.keep_alive)
            .map(|(time, _)| time)
            .filter(|&time| time < Timestamp::MAX);
        self.alarms.extend(link.alarm.map(|time| (time, Alarm::Link(id))));
    }

    pub(crate) fn arm_schedule(&mut self, id: SessionId, now: Timestamp) {
        let end = self[id].config.end_time.map(|end| end.next_after(now)).filter(|&time| time > now);
        self.alarms.extend(end.map(|time| (time, Alarm::Schedule(id))));
    }
}
