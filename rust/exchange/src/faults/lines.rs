//! Faults of the line: a connection that is slow, or that carries nothing.
//!
//! They act after a message has been numbered and journaled, so whatever a line loses can be resent.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use xchg_session::{ConnectionId, Output, Outputs, SessionId};
use xchg_units::{Duration, Timestamp};

/// Beyond this much, a slow line delivers at once rather than grow.
const DELAYED_BYTES_MAX: usize = 8 << 20;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Lines {
    silent_until: BTreeMap<ConnectionId, Timestamp>,
    slow: BTreeMap<ConnectionId, Slow>,
    arrivals: BTreeSet<(Timestamp, ConnectionId)>,
}

/// What is on its way. As on any TCP connection, nothing overtakes.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Slow {
    parcels: VecDeque<(Timestamp, Parcel)>,
    bytes: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
enum Parcel {
    Message(SessionId, ByteBuf),
    Close,
}

impl Lines {
    pub fn are_sound(&self) -> bool {
        self.silent_until.is_empty() && self.arrivals.is_empty()
    }

    pub fn next_deadline(&self) -> Option<Timestamp> {
        self.arrivals.first().map(|&(time, _)| time)
    }

    pub fn silence(&mut self, connection: ConnectionId, until: Timestamp) {
        self.silent_until.insert(connection, until);
    }

    pub fn is_silent(&mut self, connection: ConnectionId, now: Timestamp) -> bool {
        if self.silent_until.get(&connection).is_some_and(|&until| until <= now) {
            self.silent_until.remove(&connection);
        }
        self.silent_until.contains_key(&connection)
    }

    pub fn is_slow(&self, connection: ConnectionId) -> bool {
        self.slow.contains_key(&connection)
    }

    pub fn delay(
        &mut self,
        session: SessionId,
        connection: ConnectionId,
        message: &[u8],
        now: Timestamp,
        delay: Duration,
    ) {
        let slow = self.slow.entry(connection).or_default();
        slow.bytes += message.len();
        slow.parcels.push_back((now + delay, Parcel::Message(session, message.to_vec().into())));
        self.arrivals.insert((now + delay, connection));
        if slow.bytes > DELAYED_BYTES_MAX {
            self.arrivals.insert((now, connection));
        }
    }

    /// Hangs up, once all that is on its way has arrived.
    pub fn close(&mut self, connection: ConnectionId, now: Timestamp, outputs: &mut Outputs) {
        self.silent_until.remove(&connection);
        match self.slow.get_mut(&connection) {
            Some(slow) => slow.parcels.push_back((now, Parcel::Close)),
            None => outputs.push(Output::Close { connection }),
        }
    }

    /// Hands over what has arrived by `now`.
    pub fn deliver(&mut self, now: Timestamp, outputs: &mut Outputs) {
        while let Some(&(_, connection)) = self.arrivals.first().filter(|(time, _)| *time <= now) {
            self.arrivals.pop_first();
            self.deliver_to(connection, now, outputs);
        }
    }

    fn deliver_to(&mut self, connection: ConnectionId, now: Timestamp, outputs: &mut Outputs) {
        let Some(slow) = self.slow.get_mut(&connection) else { return };
        while slow.parcels.front().is_some_and(|(due, _)| *due <= now || slow.bytes > DELAYED_BYTES_MAX) {
            match slow.parcels.pop_front() {
                Some((_, Parcel::Message(session, message))) => {
                    slow.bytes -= message.len();
                    outputs.repeat(session, connection, &message);
                }
                _ => outputs.push(Output::Close { connection }),
            }
        }
        if slow.parcels.is_empty() {
            self.slow.remove(&connection);
        }
    }

    pub fn end_silence(&mut self, connection: ConnectionId) {
        self.silent_until.remove(&connection);
    }

    /// The socket has gone, and with it all that was on its way.
    pub fn forget(&mut self, connection: ConnectionId) {
        self.silent_until.remove(&connection);
        self.slow.remove(&connection);
    }
}
