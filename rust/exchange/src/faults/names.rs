//! Fields as people write them in a rule: by tag or by name, with values as on the wire or by name.

use xchg_fix::dictionary::FieldDefinition;
use xchg_fix::{Dictionary, Version};

/// The separator of a run of fields. SOH wins, so a pasted message may hold `|` in a value.
pub(super) fn separator(text: &str) -> char {
    if text.contains('\x01') { '\x01' } else { '|' }
}

fn is_spelt(name: &str, written: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = u8> {
        text.bytes().filter(|&byte| byte != b'_').map(|byte| byte.to_ascii_lowercase())
    }
    letters(name).eq(letters(written))
}

/// The venue's dictionary, then standard FIX in its newest and oldest spellings. Each is built only if reached.
fn sources(venue: &Dictionary) -> impl Iterator<Item = &Dictionary> {
    let standard =
        [Version::Fix50Sp2, Version::Fix42].into_iter().map(|version| Dictionary::standard(version));
    std::iter::once(venue).chain(standard)
}

pub(super) fn tag(written: &str, venue: &Dictionary) -> Result<u32, String> {
    let written = written.trim();
    let by_name = || sources(venue).flat_map(Dictionary::fields).find(|field| is_spelt(&field.name, written));
    written.parse().ok().or_else(|| Some(by_name()?.tag)).ok_or_else(|| {
        format!("{written:?} is not a tag or the name of a field; write fields as 35=D|Side=Buy")
    })
}

/// The value on the wire. One that the dictionary does not name stands for itself.
pub(super) fn value(tag: u32, written: &str, venue: &Dictionary) -> String {
    if tag == xchg_fix::tag::MSG_TYPE {
        return msg_type(written, venue).unwrap_or_else(|| written.into());
    }
    let named = |field: &FieldDefinition| {
        let listed = field.value(written.as_bytes());
        Some(
            listed
                .or_else(|| field.values.iter().find(|value| is_spelt(&value.name, written)))?
                .value
                .clone(),
        )
    };
    venue.field(tag).and_then(named).unwrap_or_else(|| written.into())
}

/// The MsgType that `D` or `NewOrderSingle` stands for.
pub(super) fn msg_type(written: &str, venue: &Dictionary) -> Option<String> {
    let written = written.trim();
    let named = || venue.messages().iter().find(|message| is_spelt(&message.name, written));
    Some(venue.message(written.as_bytes()).or_else(named)?.msg_type.clone())
}
