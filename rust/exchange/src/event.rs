//! Everything that can happen to an exchange.

use std::borrow::Cow;

use xchg_session::{ConnectionId, Port, Verdict};

use crate::Command;

#[derive(Clone, Debug)]
pub enum Event<'a> {
    Connected {
        connection: ConnectionId,
        port: Port,
    },
    Disconnected {
        connection: ConnectionId,
    },
    /// One frame whose BodyLength and CheckSum hold. A password in it has been judged, and masked.
    Inbound {
        connection: ConnectionId,
        bytes: &'a [u8],
        password: Verdict,
    },
    /// Bytes that are no message.
    Garbled {
        connection: ConnectionId,
        bytes: &'a [u8],
        cause: Cow<'a, str>,
    },
    /// The socket has room for the next batch of a long resend.
    Drained {
        connection: ConnectionId,
    },
    /// A deadline has come.
    Timer,
    Command(Cow<'a, Command>),
    /// The process has started again, perhaps with another kind of clock, and every connection is gone.
    Restarted {
        manual_clock: bool,
    },
    /// The process has been told to stop.
    Stopped,
    /// A message from the log of a real venue, kept beside xchg's own. It changes nothing.
    Observed {
        inbound: bool,
        bytes: &'a [u8],
    },
}

impl Event<'_> {
    /// Its name in the journal.
    #[inline]
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Connected { .. } => "connected",
            Self::Disconnected { .. } => "disconnected",
            Self::Inbound { .. } => "in",
            Self::Garbled { .. } => "garbled",
            Self::Drained { .. } => "drained",
            Self::Timer => "timer",
            Self::Command(_) => "command",
            Self::Restarted { .. } => "restarted",
            Self::Stopped => "stopped",
            Self::Observed { .. } => "observed",
        }
    }

    pub fn connection(&self) -> Option<ConnectionId> {
        match *self {
            Self::Connected { connection, .. }
            | Self::Disconnected { connection }
            | Self::Inbound { connection, .. }
            | Self::Garbled { connection, .. }
            | Self::Drained { connection } => Some(connection),
            _ => None,
        }
    }

    /// What was on the wire.
    pub fn bytes(&self) -> Option<&[u8]> {
        match *self {
            Self::Inbound { bytes, .. } | Self::Garbled { bytes, .. } | Self::Observed { bytes, .. } => {
                Some(bytes)
            }
            _ => None,
        }
    }
}
