//! Passwords: judged here and then masked, so that the core and the journal only ever see a verdict.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::{self, Finder};
use subtle::ConstantTimeEq;
use xchg_exchange::Verdict;
use xchg_fix::{Field, Fields, Message, SOH, checksum, msg_type, tag};
use xchg_units::{Map, Text};

const MASK: u8 = b'*';
const CHECK_SUM_FIELD_BYTES: usize = b"10=000\x01".len();

const PASSWORD_TAGS: [u32; 4] =
    [tag::PASSWORD, tag::NEW_PASSWORD, tag::ENCRYPTED_PASSWORD, tag::ENCRYPTED_NEW_PASSWORD];
/// Before FIX 4.3 gave Logon a Password field, these held it.
const LOGON_SECRET_TAGS: [u32; 2] = [tag::RAW_DATA, tag::SECURE_DATA];
/// These say whose Logon it is, and so stay readable even where one is the same as a password.
const NAMING_TAGS: [u32; 7] = [
    tag::BEGIN_STRING,
    tag::BODY_LENGTH,
    tag::MSG_TYPE,
    tag::SENDER_COMP_ID,
    tag::TARGET_COMP_ID,
    tag::DEFAULT_APPL_VER_ID,
    tag::CHECK_SUM,
];

/// Each protected session's password, by its CompID.
#[derive(Clone, Default)]
pub struct Passwords(Map<Text, Vec<u8>>);

impl FromIterator<(String, String)> for Passwords {
    fn from_iter<I: IntoIterator<Item = (String, String)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(comp_id, password)| (comp_id.into(), password.into())).collect())
    }
}

impl Passwords {
    pub(crate) fn sessions(&self) -> impl Iterator<Item = String> {
        self.0.keys().map(Text::to_string)
    }

    pub(crate) fn covers(&self, comp_id: &str) -> bool {
        self.0.contains_key(comp_id.as_bytes())
    }

    /// The verdict on a well-framed message, and the message with nothing secret left in it.
    #[inline]
    pub(crate) fn screen<'a>(&self, frame: &'a [u8]) -> (Verdict, Cow<'a, [u8]>) {
        if !may_hold_secret(frame) {
            return (Verdict::Unchecked, frame.into());
        }
        let mut masked = frame.to_vec();
        let verdict = match Message::parse(frame) {
            Ok(message) => {
                let verdict = self.judge(&message);
                // A client that is refused may have put its password in another field, such as its Username.
                if verdict == Verdict::Refused && message.msg_type() == msg_type::LOGON {
                    for (_, place) in places(&message).filter(|(field, _)| !NAMING_TAGS.contains(&field.tag))
                    {
                        self.mask_known(&mut masked[place]);
                    }
                }
                verdict
            }
            Err(_) => {
                self.mask_known(&mut masked);
                Verdict::Unchecked
            }
        };
        mask_secrets(&mut masked);
        if masked != frame {
            reseal(&mut masked);
        }
        (verdict, masked.into())
    }

    /// Garbled bytes with nothing left that is a known password or is labelled as one.
    pub(crate) fn screen_garbled(&self, bytes: &[u8]) -> Vec<u8> {
        let mut masked = bytes.to_vec();
        self.mask_known(&mut masked);
        mask_labelled(&mut masked);
        masked
    }

    fn judge(&self, message: &Message) -> Verdict {
        let Some(expected) = message.get(tag::SENDER_COMP_ID).and_then(|comp_id| self.0.get(comp_id)) else {
            return Verdict::Unchecked;
        };
        let offered = message.get(tag::PASSWORD).or(message.get(tag::RAW_DATA)).unwrap_or_default();
        if offered.ct_eq(expected).into() { Verdict::Accepted } else { Verdict::Refused }
    }

    fn mask_known(&self, bytes: &mut [u8]) {
        for password in self.0.values() {
            let starts: Vec<usize> = memmem::find_iter(bytes, password).collect();
            starts.into_iter().for_each(|start| bytes[start..start + password.len()].fill(MASK));
        }
    }
}

/// Overwrites the passwords in a message, or in bytes that are meant as one. The length stays, so a BodyLength
/// holds, and so does a CheckSum that held before.
pub fn mask_secrets(bytes: &mut [u8]) {
    if !may_hold_secret(bytes) {
        return;
    }
    let was_sealed = sum_place(bytes).is_some_and(|place| bytes[place] == sum_digits(bytes));
    match Message::parse(bytes).map(|message| secret_places(&message)) {
        Ok(places) => places.into_iter().for_each(|place| bytes[place].fill(MASK)),
        Err(_) => mask_labelled(bytes),
    }
    if was_sealed {
        reseal(bytes);
    }
}

/// Runs on every inbound message, so it parses nothing: an application message of an ordinary shape is let through
/// unless it has a Password field.
#[inline]
fn may_hold_secret(frame: &[u8]) -> bool {
    static PASSWORD: LazyLock<Finder> = LazyLock::new(|| Finder::new(b"554="));
    let is_ordinary =
        frame.splitn(4, |&byte| byte == SOH).nth(2).and_then(|third| third.strip_prefix(b"35="));
    let is_ordinary = is_ordinary.is_some_and(|kind| {
        !may_be_logon(kind) && !matches!(kind, msg_type::USER_REQUEST | msg_type::USER_RESPONSE)
    });
    !is_ordinary || PASSWORD.find(frame).is_some()
}

/// A Logon's MsgType may be lost, or may have run into the next field.
#[inline]
fn may_be_logon(kind: &[u8]) -> bool {
    matches!(kind, msg_type::LOGON | [] | [b'A', _, _, ..])
}

fn secret_places(message: &Message) -> Vec<Range<usize>> {
    let is_logon = may_be_logon(message.msg_type());
    let is_for_access = is_logon || message.msg_type() == msg_type::USER_REQUEST;
    let is_secret = |tag| PASSWORD_TAGS.contains(&tag) || is_logon && LOGON_SECRET_TAGS.contains(&tag);
    let secret_in = |(field, place): (Field, Range<usize>)| {
        if is_secret(field.tag) || is_for_access && field.tag == Field::INVALID_TAG {
            return Some(place);
        }
        let start = if is_for_access { after_label(field.value)? } else { return None };
        Some(place.start + start..place.end)
    };
    places(message).filter_map(secret_in).collect()
}

/// Where a secret starts in a value that has swallowed it, for want of a delimiter between the two.
fn after_label(value: &[u8]) -> Option<usize> {
    let ends = PASSWORD_TAGS.iter().chain(&LOGON_SECRET_TAGS).filter_map(|tag| {
        let label = format!("{tag}=");
        memmem::find(value, label.as_bytes()).map(|found| found + label.len())
    });
    ends.min()
}

/// Each field, and where its value lies.
fn places<'m>(message: &'m Message) -> impl Iterator<Item = (Field<'m>, Range<usize>)> {
    let mut end = 0;
    message.iter().map(move |field| {
        end += field.bytes.len();
        (field, end - 1 - field.value.len()..end - 1)
    })
}

/// With the structure in doubt, a secret runs from its tag to the next SOH, or else to the end.
fn mask_labelled(bytes: &mut [u8]) {
    let looks_like_logon = memmem::find(bytes, b"108=").is_some();
    for tag in PASSWORD_TAGS.iter().chain(&LOGON_SECRET_TAGS) {
        let (label, mut from) = (format!("{tag}="), 0);
        while let Some(found) = memmem::find(&bytes[from..], label.as_bytes()).map(|offset| from + offset) {
            from = found + label.len();
            // A longer tag may end in the same digits; but after a lost delimiter, so may the value before.
            if PASSWORD_TAGS.contains(tag)
                || looks_like_logon
                || !bytes[..found].last().is_some_and(u8::is_ascii_digit)
            {
                let end = memchr::memchr(SOH, &bytes[from..]).map_or(bytes.len(), |offset| from + offset);
                bytes[from..end].fill(MASK);
                from = end;
            }
        }
    }
}

fn sum_place(frame: &[u8]) -> Option<Range<usize>> {
    let start = frame.len().checked_sub(CHECK_SUM_FIELD_BYTES)?;
    frame[start..].starts_with(b"10=").then(|| start + b"10=".len()..frame.len() - 1)
}

fn sum_digits(frame: &[u8]) -> [u8; 3] {
    let sum = checksum(&frame[..frame.len() - CHECK_SUM_FIELD_BYTES]);
    [sum / 100, sum / 10 % 10, sum % 10].map(|digit| b'0' + digit)
}

fn reseal(frame: &mut [u8]) {
    if let Some(place) = sum_place(frame) {
        let digits = sum_digits(frame);
        frame[place].copy_from_slice(&digits);
    }
}
