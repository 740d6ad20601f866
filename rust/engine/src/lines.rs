//! The two ends of each open connection: bytes that are not yet a message, and messages not yet handed over.

use xchg_exchange::{ConnectionId, Output, Outputs};
use xchg_fix::Framer;
use xchg_units::Map;

/// A buffer that a burst has grown past this is given back rather than kept for the next.
const KEPT_BYTES_MAX: usize = 1 << 20;

/// What the gateway is to do with one connection.
#[derive(Clone, Copy, Debug)]
pub struct Delivery<'a> {
    pub connection: ConnectionId,
    pub bytes: &'a [u8],
    /// Hang up after the bytes.
    pub close: bool,
    /// Tell the engine when the socket has room for more.
    pub more: bool,
}

#[derive(Default)]
struct Line {
    /// Lent out while a read is being taken apart.
    framer: Option<Framer>,
    unsent: Vec<u8>,
    close: bool,
    more: bool,
    waiting: bool,
}

#[derive(Default)]
pub(crate) struct Lines {
    open: Map<ConnectionId, Line>,
    /// Those with something to deliver, so that a flush never walks the idle ones.
    waiting: Vec<ConnectionId>,
}

impl Lines {
    pub(crate) fn open(&mut self, connection: ConnectionId, message_bytes_max: usize) {
        self.open
            .insert(connection, Line { framer: Some(Framer::new(message_bytes_max)), ..Line::default() });
    }

    pub(crate) fn remove(&mut self, connection: ConnectionId) {
        self.open.swap_remove(&connection);
    }

    /// False once either side has hung up.
    #[inline]
    pub(crate) fn is_open(&self, connection: ConnectionId) -> bool {
        self.open.get(&connection).is_some_and(|line| !line.close)
    }

    #[inline]
    pub(crate) fn lend_framer(&mut self, connection: ConnectionId) -> Option<Framer> {
        self.open.get_mut(&connection)?.framer.take()
    }

    #[inline]
    pub(crate) fn return_framer(&mut self, connection: ConnectionId, framer: Framer) {
        if let Some(line) = self.open.get_mut(&connection) {
            line.framer = Some(framer);
        }
    }

    #[inline]
    pub(crate) fn queue(&mut self, output: &Output, outputs: &Outputs) {
        let (Output::Message { connection: Some(connection), .. }
        | Output::Close { connection }
        | Output::More { connection }) = output
        else {
            return;
        };
        let Some(line) = self.open.get_mut(connection) else { return };
        match output {
            Output::Message { bytes, .. } => line.unsent.extend_from_slice(outputs.bytes(bytes)),
            Output::Close { .. } => line.close = true,
            _ => line.more = true,
        }
        if !std::mem::replace(&mut line.waiting, true) {
            self.waiting.push(*connection);
        }
    }

    #[inline]
    pub(crate) fn deliver(&mut self, mut each: impl FnMut(Delivery)) {
        for connection in self.waiting.drain(..) {
            let Some(line) = self.open.get_mut(&connection) else { continue };
            each(Delivery { connection, bytes: &line.unsent, close: line.close, more: line.more });
            line.unsent.clear();
            line.unsent.shrink_to(KEPT_BYTES_MAX);
            (line.more, line.waiting) = (false, false);
            if line.close {
                self.open.swap_remove(&connection);
            }
        }
    }
}
