//! The versions of FIX, and how each is spelt.

use std::fmt;
use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A version of the application messages. From 5.0 on they travel over the FIXT.1.1 session protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Version {
    Fix40,
    Fix41,
    Fix42,
    Fix43,
    Fix44,
    Fix50,
    Fix50Sp1,
    Fix50Sp2,
}

impl Version {
    pub const ALL: [Self; 8] = [
        Self::Fix40,
        Self::Fix41,
        Self::Fix42,
        Self::Fix43,
        Self::Fix44,
        Self::Fix50,
        Self::Fix50Sp1,
        Self::Fix50Sp2,
    ];

    /// The BeginString of FIX 5.0 and later.
    pub const FIXT: &'static [u8] = b"FIXT.1.1";

    pub const fn name(self) -> &'static str {
        ["FIX.4.0", "FIX.4.1", "FIX.4.2", "FIX.4.3", "FIX.4.4", "FIX.5.0", "FIX.5.0SP1", "FIX.5.0SP2"]
            [self as usize]
    }

    /// The major and minor numbers, and the service pack.
    pub const fn numbers(self) -> (u8, u8, u8) {
        if self.is_fixt() { (5, 0, self as u8 - Self::Fix50 as u8) } else { (4, self as u8, 0) }
    }

    pub const fn is_fixt(self) -> bool {
        self as u8 >= Self::Fix50 as u8
    }

    pub const fn begin_string(self) -> &'static [u8] {
        if self.is_fixt() { Self::FIXT } else { self.name().as_bytes() }
    }

    /// The value that ApplVerID and DefaultApplVerID take for this version.
    pub const fn appl_ver_id(self) -> &'static [u8] {
        [b"2", b"3", b"4", b"5", b"6", b"7", b"8", b"9"][self as usize]
    }

    /// FIXT.1.1 gives `None`: it leaves the version to ApplVerID.
    pub fn from_begin_string(begin_string: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|version| !version.is_fixt() && version.begin_string() == begin_string)
    }

    /// Also takes the version's name, which some engines send in place of its number, and FIX Latest, which
    /// only adds to 5.0 SP2.
    pub fn from_appl_ver_id(value: &[u8]) -> Option<Self> {
        const FIX_LATEST: &[u8] = b"10";
        if value == FIX_LATEST {
            return Some(Self::Fix50Sp2);
        }
        Self::ALL
            .into_iter()
            .find(|version| version.appl_ver_id() == value || version.name().as_bytes() == value)
    }
}

impl FromStr for Version {
    type Err = String;

    /// Letter case, punctuation and the leading `FIX` make no difference: `fix44` and `5.0 SP1` will do.
    fn from_str(text: &str) -> Result<Self, String> {
        let bare =
            |text: &str| text.to_ascii_uppercase().replace("FIX", "").replace(['.', ' ', '-', '_'], "");
        Self::ALL.into_iter().find(|version| bare(version.name()) == bare(text)).ok_or_else(|| {
            format!("{text:?} is not a FIX version. Choose from {}", Self::ALL.map(Self::name).join(", "))
        })
    }
}

/// People read its name. A snapshot has one for each order, and holds a byte.
impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.serialize_str(self.name())
        } else {
            serializer.serialize_u8(*self as u8)
        }
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            return String::deserialize(deserializer)?.parse().map_err(D::Error::custom);
        }
        let version = Self::ALL.get(usize::from(u8::deserialize(deserializer)?));
        version.copied().ok_or_else(|| D::Error::custom("no such version"))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
