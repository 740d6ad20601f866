//! The states of a connection, and all that a session knows only while it has one.
//!
//! | state          | on                         | the exchange                       | next           |
//! | -------------- | -------------------------- | ---------------------------------- | -------------- |
//! | awaiting Logon | a good Logon               | answers it                         | `Active`       |
//! | awaiting Logon | anything else, or too long | hangs up; no session changes       | closed         |
//! | `Active`       | nothing sent for a while   | sends Heartbeat                    | `Active`       |
//! | `Active`       | nothing heard for a while  | sends TestRequest                  | `Testing`      |
//! | `Testing`      | any message                |                                    | `Active`       |
//! | `Testing`      | nothing heard for a while  | hangs up                           | closed         |
//! | either         | Logout                     | answers it and hangs up            | closed         |
//! | either         | a fatal fault              | says why in a Logout and hangs up  | closed         |
//! | either         | an order to log out        | sends Logout                       | `LoggingOut`   |
//! | `LoggingOut`   | Logout, or too long        | hangs up                           | closed         |
//!
//! Recovery runs beside these states, once for each direction: a [`Gap`] while the client owes messages, and a
//! [`Resend`] while the exchange does.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use xchg_units::{Duration, Timestamp};

use crate::resend::Resend;
use crate::{ConnectionId, Limits, Port, SessionId};

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Connection {
    AwaitingLogon { port: Port, until: Timestamp },
    Linked(SessionId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum State {
    Active,
    Testing { since: Timestamp },
    LoggingOut { until: Timestamp },
}

/// A session's hold on a connection.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Link {
    pub connection: ConnectionId,
    pub state: State,
    /// Zero means no heartbeats.
    pub heartbeat_interval_s: u32,
    pub last_sent: Timestamp,
    pub last_received: Timestamp,
    /// When this link's alarm is set for. Traffic leaves the alarm alone, so it may ring early, never late.
    pub alarm: Option<Timestamp>,
    pub gap: Option<Gap>,
    pub resend: Resend,
    /// When each application message of the last second came, if the session has a throttle.
    pub recent: VecDeque<Timestamp>,
}

impl Link {
    pub fn new(connection: ConnectionId, heartbeat_interval_s: u32, now: Timestamp) -> Self {
        Self {
            connection,
            state: State::Active,
            heartbeat_interval_s,
            last_sent: now,
            last_received: now,
            alarm: None,
            gap: None,
            resend: Resend::default(),
            recent: VecDeque::new(),
        }
    }

    pub fn heartbeat_interval(&self) -> Duration {
        Duration::from_secs(self.heartbeat_interval_s.into())
    }

    pub fn is_logging_out(&self) -> bool {
        matches!(self.state, State::LoggingOut { .. })
    }

    /// Counts an application message against the throttle, unless it is one too many.
    pub fn admit(&mut self, now: Timestamp, per_second_max: u32) -> bool {
        while self.recent.front().is_some_and(|&time| now - time >= Duration::from_secs(1)) {
            self.recent.pop_front();
        }
        let has_room = self.recent.len() < per_second_max as usize;
        if has_room {
            self.recent.push_back(now);
        }
        has_room
    }
}

/// Inbound messages are missing, and the client has been asked for them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Gap {
    /// The last number that the request is sure to bring.
    pub asked_through: u64,
    /// When the request went out or last brought a message.
    pub progress: Timestamp,
    early: BTreeMap<u64, Early>,
    early_bytes: usize,
}

/// A message that came before its turn.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Early {
    Waiting(ByteBuf),
    /// A Logon or ResendRequest, which cannot wait. Its turn only moves the sequence on.
    Answered,
}

impl Early {
    fn len(&self) -> usize {
        match self {
            Early::Waiting(frame) => frame.len(),
            Early::Answered => 0,
        }
    }
}

impl Gap {
    pub fn new(asked_through: u64, now: Timestamp) -> Self {
        Self { asked_through, progress: now, early: BTreeMap::new(), early_bytes: 0 }
    }

    /// Keeps a message if there is room. One that is let go is not lost, for its number will be asked for.
    pub fn keep(&mut self, sequence: u64, early: Early, limits: &Limits) {
        let has_room = self.early.len() < limits.queued_messages_max
            && self.early_bytes + early.len() <= limits.queued_bytes_max;
        if has_room && !self.early.contains_key(&sequence) {
            self.early_bytes += early.len();
            self.early.insert(sequence, early);
        }
    }

    /// Takes the message whose turn it is, and forgets those that a resend or gap fill has passed.
    pub fn take(&mut self, expected: u64) -> Option<Early> {
        while let Some(first) = self.early.first_entry().filter(|first| *first.key() <= expected) {
            let (sequence, early) = first.remove_entry();
            self.early_bytes -= early.len();
            if sequence == expected {
                return Some(early);
            }
        }
        None
    }

    pub fn first_early(&self) -> Option<u64> {
        self.early.keys().next().copied()
    }
}
