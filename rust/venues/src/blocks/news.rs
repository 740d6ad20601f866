//! The parts of the `news` command that no venue does differently.

use xchg_session::{Port, SessionId};

use crate::{CommandError, Context, News, Urgency};

impl News {
    /// Checks the news, and says who is to have it.
    pub fn audience(&self, context: &Context) -> Result<Vec<SessionId>, CommandError> {
        if self.headline.trim().is_empty() {
            return Err(CommandError("news needs a headline".to_owned()));
        }
        let Some(comp_id) = &self.session else {
            let listeners =
                context.sessions.iter().filter(|(_, it)| it.is_logged_on() && it.port() == Port::Main);
            return Ok(listeners.map(|(id, _)| id).collect());
        };
        let session = context.sessions.find_on(Port::Main, comp_id.as_bytes());
        Ok(vec![session.ok_or_else(|| CommandError(format!("no session has the CompID {comp_id:?}")))?])
    }

    /// The lines that are not blank, of which there is at least one.
    pub fn lines(&self) -> Vec<&str> {
        let text = self.text.as_deref().filter(|text| !text.trim().is_empty()).unwrap_or(&self.headline);
        text.lines().filter(|line| !line.trim().is_empty()).collect()
    }
}

impl Urgency {
    /// The value of Urgency (61).
    pub fn code(self) -> u32 {
        match self {
            Self::Normal => 0,
            Self::Flash => 1,
            Self::Background => 2,
        }
    }
}
