//! What can be done to a session, at once by the operator or by a rule when a message matches.

use serde::{Deserialize, Serialize};
use xchg_fix::Message;
use xchg_session::{SessionId, Step};
use xchg_units::{Duration, Timestamp};

use super::template::Template;
use crate::query::unknown;
use crate::{CommandError, Exchange};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SessionCommand {
    pub comp_id: String,
    pub action: SessionAction,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum SessionAction {
    Logout {
        #[serde(default)]
        text: String,
    },
    Disconnect {},
    /// Sets the next number expected from the client, the next sent to it, or both.
    Sequence {
        #[serde(default)]
        inbound: Option<u64>,
        #[serde(default)]
        outbound: Option<u64>,
    },
    /// Leaves outbound numbers unused: one, unless told.
    Skip {
        #[serde(default)]
        count: Option<u64>,
    },
    /// Loses all that is sent: for a time, or else until the connection ends or the operator says to proceed.
    Silence {
        #[serde(default)]
        duration: Option<Duration>,
    },
    Send {
        message: String,
    },
}

impl SessionAction {
    pub(super) fn check(&self) -> Result<(), &'static str> {
        let mistake = match *self {
            Self::Sequence { inbound: None, outbound: None } => {
                "give the next inbound number, the next outbound one, or both"
            }
            Self::Sequence { inbound: Some(0), .. } | Self::Sequence { outbound: Some(0), .. } => {
                "sequence numbers start from 1"
            }
            Self::Skip { count: Some(0) } => "the count of numbers to skip must be at least 1",
            _ => return Ok(()),
        };
        Err(mistake)
    }
}

impl Exchange {
    pub(crate) fn act_on_session(
        &mut self,
        step: &mut Step,
        command: &SessionCommand,
    ) -> Result<(), CommandError> {
        let session = self.find_session(&command.comp_id)?;
        command.action.check().map_err(|cause| CommandError(format!("That will not do: {cause}.")))?;
        self.take_session_action(step, session, &command.action, None)
    }

    pub(crate) fn find_session(&self, comp_id: &str) -> Result<SessionId, CommandError> {
        let known = self.sessions.iter().map(|(_, session)| session.comp_id().to_string());
        self.sessions.find(comp_id.as_bytes()).ok_or_else(|| unknown("session", comp_id, known))
    }

    /// Nobody waits for a rule's outcome, so a failure is a notice.
    pub(super) fn follow_rule(
        &mut self,
        step: &mut Step,
        session: SessionId,
        action: &SessionAction,
        cause: &Message,
    ) {
        if let Err(error) = self.take_session_action(step, session, action, Some(cause)) {
            step.outputs.notice(format!("a rule could not act: {error}"));
        }
    }

    fn take_session_action(
        &mut self,
        step: &mut Step,
        id: SessionId,
        action: &SessionAction,
        cause: Option<&Message>,
    ) -> Result<(), CommandError> {
        let session = &self.sessions[id];
        match (action, session.connection()) {
            (SessionAction::Sequence { inbound, outbound }, _) => {
                inbound.iter().for_each(|&next| self.sessions.set_next_inbound(step, id, next));
                outbound.iter().for_each(|&next| self.sessions.set_next_outbound(step, id, next));
            }
            (SessionAction::Skip { count }, _) => {
                let next = session.next_outbound().saturating_add(count.unwrap_or(1));
                self.sessions.set_next_outbound(step, id, next);
            }
            (SessionAction::Send { message }, _) => {
                let template = Template::read(message, session.dictionary(step.services))
                    .map_err(|cause| CommandError(format!("The message will not do: {cause}.")))?;
                self.sessions.send(step, id, template.msg_type(), &template.body(step.now, cause));
            }
            (_, None) => return Err(CommandError(format!("{} is not logged on.", session.comp_id()))),
            (SessionAction::Logout { text }, Some(_)) => self.sessions.log_out(step, id, text),
            (SessionAction::Disconnect {}, Some(_)) => self.sessions.cut(step, id),
            (SessionAction::Silence { duration }, Some(connection)) => {
                self.faults
                    .lines
                    .silence(connection, duration.map_or(Timestamp::MAX, |duration| step.now + duration));
            }
        }
        Ok(())
    }
}
