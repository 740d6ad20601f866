//! What can be wrong with a journal, said with its place and the way out.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::FORMAT_VERSION;

/// A fault and the journal that has it.
#[derive(Debug, thiserror::Error)]
pub struct Error {
    pub path: PathBuf,
    pub fault: Fault,
}

#[derive(Debug)]
pub enum Fault {
    Unreadable(io::Error),
    Unwritable(io::Error),
    Exists,
    InUse,
    NotAJournal,
    UnknownVersion(u8),
    Header(String),
    Damaged {
        record: u64,
        offset: u64,
        cause: &'static str,
    },
    /// The record is whole, but this release cannot make sense of it.
    Unknown {
        record: u64,
        cause: String,
    },
}

impl Fault {
    pub(crate) fn of(self, path: &Path) -> Error {
        Error { path: path.into(), fault: self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let path = self.path.display();
        write!(f, "{path}: ")?;
        match &self.fault {
            Fault::Unreadable(error) => write!(f, "cannot be read: {}.", plain(error)),
            Fault::Unwritable(error) => write!(f, "cannot be written: {}.", plain(error)),
            Fault::Exists => write!(f, "exists already. Choose another name, or remove it first."),
            Fault::InUse => {
                write!(f, "is being written by another process. Stop it, or choose another journal.")
            }
            Fault::NotAJournal => {
                write!(f, "is not an xchg journal. To make one from a FIX log, use xchg import.")
            }
            Fault::UnknownVersion(version) => write!(
                f,
                "has format version {version}, and this xchg reads version {FORMAT_VERSION}. Upgrade xchg to open it."
            ),
            Fault::Header(cause) => write!(f, "its header {cause}, so none of its events can be used."),
            Fault::Damaged { record: 1, offset, cause } => {
                write!(f, "record 1 {cause} at byte {offset}. No event is intact.")
            }
            Fault::Damaged { record, offset, cause } => {
                let last = record - 1;
                write!(f, "record {record} {cause} at byte {offset}. Events 1 to {last} are intact: ")?;
                write!(f, "xchg fork {path} --at {last} -o intact.xj")
            }
            Fault::Unknown { record, cause } => {
                write!(f, "record {record} cannot be understood ({cause}). A later xchg may have written it.")
            }
        }
    }
}

/// The system's words without its error number.
fn plain(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
