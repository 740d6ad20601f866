//! Sequence numbers, which move when messages before them are removed.

use xchg_exchange::{ConnectionId, Exchange, Port};
use xchg_fix::{Field, Fields, Message, msg_type, tag};

use crate::logged::fields_of;

/// Where a session stands as a message arrives.
#[derive(Clone, Copy, Debug)]
pub struct Numbers {
    inbound: u64,
    outbound: u64,
    /// The connection that it is logged on by.
    pub link: Option<ConnectionId>,
}

impl Default for Numbers {
    fn default() -> Self {
        Self { inbound: 1, outbound: 1, link: None }
    }
}

impl Numbers {
    /// Of the session that `connection` has, or else of the one that `message` would log on to.
    pub fn of(exchange: &Exchange, connection: ConnectionId, port: Port, message: &[u8]) -> Self {
        let sessions = exchange.sessions();
        let addressed = || {
            let logon = fields_of(message);
            let comp_id = logon.get(tag::SENDER_COMP_ID)?;
            let found = sessions.find_on(port, comp_id)?;
            // On an open exchange, one CompID has a session for each version and each CompID that it addresses.
            let is_addressed = |&id: &_| {
                let session = &sessions[id];
                let is_same_route = logon.get(tag::TARGET_COMP_ID) == Some(session.exchange_comp_id())
                    && (logon.has(tag::DEFAULT_APPL_VER_ID)
                        || logon.begin_string() == session.version().begin_string());
                (session.port(), session.comp_id().as_bytes()) == (port, comp_id)
                    && (session.is_configured() || is_same_route)
            };
            std::iter::once(found).chain(sessions.iter().map(|(id, _)| id)).find(is_addressed)
        };
        sessions.session_of(connection).or_else(addressed).map_or_else(Self::default, |id| {
            let session = &sessions[id];
            Self {
                inbound: session.next_inbound(),
                outbound: session.next_outbound(),
                link: session.connection(),
            }
        })
    }

    /// The value that stands to these numbers as the field's did to `then`. `None` if the field is no such number.
    pub fn moved(self, then: Self, message: &Message, field: &Field, keeps_gaps: bool) -> Option<u64> {
        let (from, to) = match field.tag {
            tag::MSG_SEQ_NUM | tag::NEW_SEQ_NO => (then.inbound, self.inbound),
            tag::BEGIN_SEQ_NO | tag::END_SEQ_NO | tag::NEXT_EXPECTED_MSG_SEQ_NUM => {
                (then.outbound, self.outbound)
            }
            _ => return None,
        };
        let is_logon = message.msg_type() == msg_type::LOGON;
        if is_logon && message.flag(tag::RESET_SEQ_NUM_FLAG) {
            return None;
        }
        // An EndSeqNo of zero means "all".
        let value = message.required::<u64>(field.tag).ok().filter(|&value| value > 0)?;
        if field.tag == tag::MSG_SEQ_NUM && !keeps_gaps && (is_logon || value > from) {
            return Some(to);
        }
        Some(value.saturating_add(to).saturating_sub(from).max(1))
    }
}
