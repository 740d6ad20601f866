//! The envelope around each payload: `[length, length check, checksum, payload]`.
//!
//! The three numbers have fixed widths, so the envelope is both plain MessagePack and a prefix that can be filled in
//! after its payload. The length has a check of its own because a damaged length would otherwise look like a record
//! that runs off the end of the file, and all that follows it would be dropped as torn.

use rmp::Marker;
use serde::{Deserialize, Serialize};

pub(crate) const PREFIX_BYTES: usize = 14;

/// A place between two records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// How many events lie before it.
    pub events: u64,
    pub offset: u64,
    /// The CRC-32 of every payload before it, the header's included.
    pub checksum: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Prefix {
    pub(crate) length: u32,
    pub(crate) checksum: u32,
}

impl Prefix {
    #[inline]
    fn encode(self) -> [u8; PREFIX_BYTES] {
        let [l0, l1, l2, l3] = self.length.to_be_bytes();
        let [c0, c1, c2, c3] = self.checksum.to_be_bytes();
        let [array, wide, narrow] =
            [Marker::FixArray(4), Marker::U32, Marker::U16].map(|marker| marker.to_u8());
        [array, wide, l0, l1, l2, l3, narrow, !(l0 ^ l2), !(l1 ^ l3), wide, c0, c1, c2, c3]
    }

    /// `None` if it is damaged.
    #[inline]
    pub(crate) fn decode(bytes: &[u8; PREFIX_BYTES]) -> Option<Self> {
        let number_at =
            |at: usize| u32::from_be_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
        let prefix = Self { length: number_at(2), checksum: number_at(10) };
        (prefix.encode() == *bytes).then_some(prefix)
    }
}

#[inline]
pub(crate) fn checksum(previous: u32, payload: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(previous);
    hasher.update(payload);
    hasher.finalize()
}

/// Appends the frame of whatever `write_payload` appends, and gives its checksum.
#[inline]
pub(crate) fn append(out: &mut Vec<u8>, previous: u32, write_payload: impl FnOnce(&mut Vec<u8>)) -> u32 {
    let start = out.len();
    out.extend_from_slice(&[0; PREFIX_BYTES]);
    write_payload(out);
    let (prefix, payload) = out[start..].split_at_mut(PREFIX_BYTES);
    let length = u32::try_from(payload.len()).expect("the limits keep a step's output far below 4 GiB");
    let checksum = checksum(previous, payload);
    prefix.copy_from_slice(&Prefix { length, checksum }.encode());
    checksum
}
