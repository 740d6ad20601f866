//! Writing a message once for every version of FIX: the dictionary decides which fields and values it gets.

use xchg_fix::{Dictionary, Precision, Stamp, ToFix, Version, Writer};
use xchg_units::Timestamp;

/// A writer that leaves out whatever the reader's dictionary lacks. It asks the dictionary about each field, so
/// the reports of plain orders do without it.
pub struct Fitted<'w, 'b> {
    pub writer: &'w mut Writer<'b>,
    pub version: Version,
    dictionary: &'w Dictionary,
    msg_type: &'w [u8],
}

impl<'w, 'b> Fitted<'w, 'b> {
    pub fn new(
        writer: &'w mut Writer<'b>,
        version: Version,
        dictionary: &'w Dictionary,
        msg_type: &'w [u8],
    ) -> Self {
        Self { writer, version, dictionary, msg_type }
    }

    pub fn has(&self, tag: u32) -> bool {
        self.dictionary.has_field(self.msg_type, tag)
    }

    pub fn field(&mut self, tag: u32, value: impl ToFix) -> &mut Self {
        if self.has(tag) {
            self.writer.field(tag, value);
        }
        self
    }

    pub fn optional(&mut self, tag: u32, value: Option<impl ToFix>) -> &mut Self {
        match value {
            Some(value) => self.field(tag, value),
            None => self,
        }
    }

    pub fn knows(&self, tag: u32, value: impl ToFix) -> bool {
        let mut spelling = Vec::new();
        value.write(&mut spelling);
        self.dictionary.has_value(tag, &spelling)
    }

    /// Writes the first of these values that the dictionary has, or nothing.
    pub fn code(&mut self, tag: u32, candidates: impl IntoIterator<Item = impl ToFix>) -> &mut Self {
        let known = candidates.into_iter().find(|candidate| self.knows(tag, candidate));
        self.optional(tag, known)
    }

    pub fn time(&mut self, tag: u32, time: Timestamp) -> &mut Self {
        self.field(tag, stamp(time, self.version))
    }
}

/// A time to the millisecond, or to the second in the versions that go no finer.
pub fn stamp(time: Timestamp, version: Version) -> Stamp {
    Stamp(time, Precision::Millis.in_version(version))
}
