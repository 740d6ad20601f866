//! Makes a logged message fit for a journal: well framed, and with no password in it.

use memchr::memmem;
use xchg_engine::mask_secrets;
use xchg_fix::{Field, Fields, Message, Writer, envelope, msg_type, tag};
use xchg_units::{Set, Text};

use crate::Logged;

/// A shorter password is as likely to be a part of some word.
const QUOTED_PASSWORD_BYTES_MIN: usize = 4;
const PASSWORDS_MAX: usize = 1024;

/// The passwords seen so far, because a venue may quote one back in the Text of a refusal.
#[derive(Default)]
pub struct Passwords(Set<Text>);

pub fn repair(message: &mut Logged, passwords: &mut Passwords) {
    let msg_type = message.heading.msg_type.as_bytes();
    let is_about_access = msg_type::is_admin(msg_type)
        || matches!(
            msg_type,
            msg_type::USER_REQUEST | msg_type::USER_RESPONSE | msg_type::BUSINESS_MESSAGE_REJECT
        );
    if message.flaw.is_some() || is_about_access {
        let fields = message.fields();
        let raw_data = message.is(msg_type::LOGON).then_some(tag::RAW_DATA);
        let secrets =
            [tag::PASSWORD, tag::NEW_PASSWORD].into_iter().chain(raw_data).filter_map(|tag| fields.get(tag));
        let secrets = secrets.filter(|secret| secret.len() >= QUOTED_PASSWORD_BYTES_MIN);
        passwords.0.extend(secrets.map(Text::new).take(PASSWORDS_MAX.saturating_sub(passwords.0.len())));
        let text = fields.get(tag::TEXT).and_then(|text| passwords.masked(text));
        if message.flaw.is_some() || text.is_some() {
            let repaired = rewritten(&fields, |field| text.as_deref().filter(|_| field.tag == tag::TEXT));
            drop(fields);
            message.bytes = repaired;
        }
    }
    mask_secrets(&mut message.bytes);
}

impl Passwords {
    fn masked(&self, text: &[u8]) -> Option<Vec<u8>> {
        let mut masked = text.to_vec();
        for password in &self.0 {
            memmem::find_iter(text, password)
                .for_each(|start| masked[start..start + password.len()].fill(b'*'));
        }
        // It may quote a whole Logon that the log does not hold, with any separator.
        for label in [tag::PASSWORD, tag::NEW_PASSWORD].map(|tag| format!("{tag}=")) {
            if let Some(start) = memmem::find(text, label.as_bytes()) {
                masked[start + label.len()..].fill(b'*');
            }
        }
        (masked != text).then_some(masked)
    }
}

/// The message in a new envelope, with the values that `replacement` gives.
pub fn rewritten<'v>(fields: &Message, mut replacement: impl FnMut(&Field) -> Option<&'v [u8]>) -> Vec<u8> {
    enveloped(fields, |field, writer| {
        match replacement(field) {
            Some(value) => writer.field(field.tag, value),
            None => writer.raw(field.bytes),
        };
    })
}

/// A new envelope around whatever `write` makes of each field that was inside the old one.
pub fn enveloped(fields: &Message, mut write: impl FnMut(&Field, &mut Writer)) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(fields.bytes().len());
    envelope(&mut bytes, fields.begin_string(), |writer| {
        let is_inside =
            |field: &Field| !matches!(field.tag, tag::BEGIN_STRING | tag::BODY_LENGTH | tag::CHECK_SUM);
        fields.iter().filter(is_inside).for_each(|field| write(&field, writer));
    });
    bytes
}
