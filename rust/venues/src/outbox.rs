//! What a venue has said and the session layer has yet to send.

use std::ops::Range;

use xchg_fix::Writer;
use xchg_session::SessionId;

/// Message bodies in the order in which they were written, in one buffer that is reused.
#[derive(Debug, Default)]
pub struct Outbox {
    bodies: Vec<u8>,
    letters: Vec<(SessionId, &'static [u8], Range<usize>)>,
}

/// One message without its header and trailer.
#[derive(Clone, Copy, Debug)]
pub struct Letter<'a> {
    pub session: SessionId,
    pub msg_type: &'static [u8],
    pub body: &'a [u8],
}

impl Outbox {
    pub fn send(&mut self, session: SessionId, msg_type: &'static [u8], write: impl FnOnce(&mut Writer)) {
        self.send_chosen(session, |body| {
            write(&mut Writer::new(body));
            msg_type
        });
    }

    /// For a writer that appends a body and then says which type of message it is.
    pub fn send_chosen(&mut self, session: SessionId, write: impl FnOnce(&mut Vec<u8>) -> &'static [u8]) {
        let start = self.bodies.len();
        let msg_type = write(&mut self.bodies);
        self.letters.push((session, msg_type, start..self.bodies.len()));
    }

    pub fn letters(&self) -> impl Iterator<Item = Letter<'_>> {
        self.letters.iter().map(|(session, msg_type, body)| Letter {
            session: *session,
            msg_type,
            body: &self.bodies[body.clone()],
        })
    }

    pub fn is_empty(&self) -> bool {
        self.letters.is_empty()
    }

    pub fn clear(&mut self) {
        self.bodies.clear();
        self.letters.clear();
    }
}
