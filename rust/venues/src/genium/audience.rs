//! To which sessions the marketplace passes on what a participant has sent.

use serde::{Deserialize, Serialize};
use xchg_session::{SessionId, Sessions};
use xchg_units::{Set, Text};

use super::Genium;

/// Each CompID with the firms that it has named today as Executing Firm.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Speakers(Set<(Text, Text)>);

impl Speakers {
    pub fn note(&mut self, comp_id: &Text, firm: &Text) {
        self.0.insert((comp_id.clone(), firm.clone()));
    }
}

impl Genium {
    /// The logged-on sessions of these firms, other than the sender. With no firms, every session that is not
    /// there only to receive copies or confirmations.
    pub(super) fn audience(
        &self,
        sessions: &Sessions,
        sender: SessionId,
        firms: &[impl AsRef<[u8]>],
    ) -> Vec<SessionId> {
        let others = sessions.iter().filter(|&(id, session)| id != sender && session.is_logged_on());
        let wanted = others.filter(|&(id, session)| match firms {
            [] => !self.is_back_office(sessions, id),
            _ => firms.iter().any(|firm| self.is_session_of(session.comp_id(), firm.as_ref())),
        });
        wanted.map(|(id, _)| id).collect()
    }

    /// The one session to which a message for a firm goes: the first that is logged on, or else the first.
    pub(super) fn session_of_firm(&self, sessions: &Sessions, firm: &[u8]) -> Option<SessionId> {
        let own = sessions.iter().filter(|(_, session)| self.is_session_of(session.comp_id(), firm));
        own.min_by_key(|(_, session)| !session.is_logged_on()).map(|(id, _)| id)
    }

    pub(super) fn is_back_office(&self, sessions: &Sessions, session: SessionId) -> bool {
        let comp_id = sessions[session].comp_id().as_bytes();
        let mut readers = self.participants.iter().filter_map(|firm| firm.confirmations.as_ref());
        self.drop_copies.is_recipient(sessions, session) || readers.any(|reader| reader.as_bytes() == comp_id)
    }

    /// A firm that lists no sessions is reached under its own mnemonic, and wherever it has spoken from.
    fn is_session_of(&self, comp_id: &[u8], firm: &[u8]) -> bool {
        match self.participants.get(firm).map(|firm| firm.sessions.as_slice()) {
            None | Some([]) => {
                comp_id == firm || self.speakers.0.contains(&(Text::new(comp_id), Text::new(firm)))
            }
            Some(listed) => listed.iter().any(|listed| listed.as_bytes() == comp_id),
        }
    }
}
