//! What a journal says before its first event.

use serde::{Deserialize, Serialize};
use xchg_exchange::Config;
use xchg_units::Timestamp;

use crate::frame::{self, PREFIX_BYTES, Prefix};
use crate::{Fault, Position, Source};

pub const FORMAT_VERSION: u8 = 1;

/// The MessagePack for `["xchg journal", `, which the format version completes.
pub const SIGNATURE: &[u8] = b"\x92\xacxchg journal";
const OPENING_BYTES: usize = SIGNATURE.len() + 1 + PREFIX_BYTES;

/// All that is needed to rebuild the exchange as it was before the first event.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    pub start: Timestamp,
    pub manual_clock: bool,
    /// Made from another venue's logs rather than served.
    pub imported: bool,
    /// The sessions that had a password, so that resuming without it cannot leave them open by accident.
    pub protected_sessions: Vec<String>,
    #[serde(with = "xchg_exchange::as_data")]
    pub config: Config,
}

impl Header {
    pub fn new(config: Config, start: Timestamp) -> Self {
        Self { start, manual_clock: false, imported: false, protected_sessions: Vec::new(), config }
    }

    /// Starts a journal in the empty `out`, and gives the place of its first event.
    pub(crate) fn write(&self, out: &mut Vec<u8>) -> Position {
        out.extend_from_slice(SIGNATURE);
        out.push(FORMAT_VERSION);
        let checksum = frame::append(out, 0, |out| {
            rmp_serde::encode::write_named(out, self).expect("a configuration is plain data");
        });
        Position { events: 0, offset: out.len() as u64, checksum }
    }

    pub(crate) fn read(source: &dyn Source) -> Result<(Self, Position), Fault> {
        let broken = |cause: &str| Fault::Header(cause.into());
        let opening = read_up_to(source, 0, OPENING_BYTES)?;
        let (&version, prefix) =
            opening.strip_prefix(SIGNATURE).and_then(<[u8]>::split_first).ok_or(Fault::NotAJournal)?;
        if version != FORMAT_VERSION {
            return Err(Fault::UnknownVersion(version));
        }
        let prefix = prefix.try_into().map_err(|_| broken("is cut short"))?;
        let Prefix { length, checksum } =
            Prefix::decode(prefix).ok_or_else(|| broken("has a damaged length"))?;
        let payload = read_up_to(source, OPENING_BYTES as u64, length as usize)?;
        if payload.len() < length as usize {
            return Err(broken("is cut short"));
        }
        if frame::checksum(0, &payload) != checksum {
            return Err(broken("fails its checksum"));
        }
        let header = rmp_serde::from_slice(&payload).map_err(|error| {
            Fault::Header(format!("may be from a later xchg: it cannot be understood ({error})"))
        })?;
        Ok((header, Position { events: 0, offset: (OPENING_BYTES + payload.len()) as u64, checksum }))
    }
}

/// Grows with what is there, not with what a length claims.
fn read_up_to(source: &dyn Source, offset: u64, count: usize) -> Result<Vec<u8>, Fault> {
    let (mut bytes, mut chunk) = (Vec::new(), [0; 8192]);
    while bytes.len() < count {
        let wanted = chunk.len().min(count - bytes.len());
        match source.read_at(offset + bytes.len() as u64, &mut chunk[..wanted]).map_err(Fault::Unreadable)? {
            0 => break,
            read => bytes.extend_from_slice(&chunk[..read]),
        }
    }
    Ok(bytes)
}
