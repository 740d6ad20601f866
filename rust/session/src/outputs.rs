//! What a step produces, and where resends come from.

use std::ops::Range;

use crate::{ConnectionId, SessionId};

/// One thing for the gateway and the journal to do, in order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Output {
    Message {
        /// `None` for the refusal of a stranger.
        session: Option<SessionId>,
        /// `None` when nothing goes on the wire, as when the client is away.
        connection: Option<ConnectionId>,
        /// `Some` for a first sending, which the archive must keep. `None` for a resend, gap fill or refusal.
        sequence: Option<u64>,
        /// The message's place in [`Outputs::bytes`].
        bytes: Range<usize>,
    },
    /// Hang up, after writing what came before.
    Close { connection: ConnectionId },
    /// Call `Sessions::drained` when this connection's socket has room.
    More { connection: ConnectionId },
    /// A line for whoever runs the exchange. It holds no control character.
    Notice { text: String },
}

/// The outputs of a step. The messages share one buffer, so a reused `Outputs` allocates nothing.
#[derive(Debug, Default, Clone)]
pub struct Outputs {
    pub(crate) arena: Vec<u8>,
    pub(crate) list: Vec<Output>,
}

impl Outputs {
    pub fn list(&self) -> &[Output] {
        &self.list
    }

    pub fn bytes(&self, place: &Range<usize>) -> &[u8] {
        &self.arena[place.clone()]
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn clear(&mut self) {
        self.arena.clear();
        self.list.clear();
    }

    /// Puts bytes on a connection that the archive has already, or is not to have.
    pub fn repeat(&mut self, session: SessionId, connection: ConnectionId, message: &[u8]) {
        let start = self.arena.len();
        self.arena.extend_from_slice(message);
        self.list.push(Output::Message {
            session: Some(session),
            connection: Some(connection),
            sequence: None,
            bytes: start..self.arena.len(),
        });
    }

    pub fn push(&mut self, output: Output) {
        self.list.push(output);
    }

    /// Takes back the outputs from `index` on, to be pushed again with changes. Their bytes stay in place.
    pub fn take_from(&mut self, index: usize) -> Vec<Output> {
        self.list.split_off(index)
    }

    /// Adds a notice. Notices quote what clients sent, so anything that could drive a terminal is escaped.
    pub fn notice(&mut self, text: impl AsRef<str>) {
        const CHARACTERS_MAX: usize = 500;
        let mut plain = String::new();
        for character in text.as_ref().chars().take(CHARACTERS_MAX) {
            if character.is_control() {
                plain.extend(character.escape_default())
            } else {
                plain.push(character)
            }
        }
        self.list.push(Output::Notice { text: plain });
    }
}

/// The messages that were sent before this step. The sessions keep none themselves.
pub trait Archive {
    /// Calls `each` with the latest first sending of every number from `from_sequence` to `to_sequence`, both
    /// included, in order. Sending a lower number again forgets all above it. Skipped numbers are left out.
    fn scan(
        &mut self,
        session: SessionId,
        from_sequence: u64,
        to_sequence: u64,
        each: &mut dyn FnMut(u64, &[u8]),
    );
}
