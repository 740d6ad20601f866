//! Which fields of a message name somebody or something.
//!
//! FIX repeats each idea under many tags (Symbol, LegSymbol, UnderlyingSymbol), so they are known by how their
//! names end.

use xchg_exchange::Config;
use xchg_fix::{Dictionary, Fields, Message, tag};

use super::aliases::{Aliases, Kind};
use crate::import::envelope::enveloped;

/// A frame whose fields cannot be found, and which is therefore garbled just as the original was.
const UNREADABLE: &[u8] = b"8=FIX.4.4\x019=11\x01(redacted)\x0110=000\x01";
/// Stand-ins for "there is none", which a venue must still recognise.
const PLACEHOLDERS: [&[u8]; 3] = [b"", b"[N/A]", b"N/A"];

const ENDINGS: [(Kind, &[&str]); 4] = [
    (
        Kind::Party,
        &[
            "CompID",
            "SubID",
            "LocationID",
            "PartyID",
            "ClientID",
            "Username",
            "Broker",
            "BrokerOfCredit",
            "Firm",
            "Trader",
            "MDEntryOriginator",
            "MDEntryBuyer",
            "MDEntrySeller",
            "DeskID",
            "IntermediaryID",
            "ContraTradePA",
        ],
    ),
    (
        Kind::Account,
        &["Account", "AcctID", "AcctName", "AcctNum", "ClientCrossRef", "OriginOfTrans", "OriginofTrans"],
    ),
    (Kind::Symbol, &["Symbol", "SecurityID", "SecurityAltID"]),
    (
        Kind::Text,
        &["Text", "Headline", "Subject", "Desc", "Issuer", "URLLink", "RawData", "XmlData", "Email"],
    ),
];

enum Treatment {
    Replace(Kind),
    /// An identifier or a private field, in which a name may be embedded.
    Search,
    Keep,
}

pub fn kind_of_field(name: &str) -> Option<Kind> {
    // A name such as NoLinesOfText is a count.
    let is_count = name.strip_prefix("No").is_some_and(|rest| rest.starts_with(char::is_uppercase));
    let found = ENDINGS.iter().find(|(_, endings)| endings.iter().any(|ending| name.ends_with(ending)));
    found.filter(|_| !is_count && name != "LinesOfText").map(|&(kind, _)| kind)
}

/// The fields that a venue has beyond the standard ones, and that name somebody or something.
pub fn naming_fields(config: &Config) -> impl Iterator<Item = (u32, Kind)> {
    let services = config.venue.profile().services.iter();
    let dictionaries =
        services.filter_map(|service| Some((service.dictionary)(*service.rules.versions.first()?)));
    let own = dictionaries.flat_map(Dictionary::fields).filter(|field| tag::name(field.tag).is_none());
    own.filter_map(|field| Some((field.tag, kind_of_field(&field.name)?)))
}

fn treatment(tag: u32, aliases: &Aliases) -> Treatment {
    let name = tag::name(tag);
    match aliases.extra_tags.get(&tag).copied().or_else(|| kind_of_field(name?)) {
        Some(kind) => Treatment::Replace(kind),
        None if name.is_none_or(|name| name.ends_with("ID")) => Treatment::Search,
        None => Treatment::Keep,
    }
}

pub fn redact(bytes: &[u8], aliases: &mut Aliases) -> Vec<u8> {
    let Ok(fields) = Message::parse_fields(bytes) else { return UNREADABLE.to_vec() };
    let mut announced = None;
    enveloped(&fields, |field, writer| {
        // The length of a data field waits for its data, whose alias has another.
        if let Some(data_tag) = tag::data_after(field.tag).filter(|&data_tag| fields.has(data_tag)) {
            announced = Some((field.tag, data_tag));
            return;
        }
        let replacement = match treatment(field.tag, aliases) {
            _ if PLACEHOLDERS.contains(&field.value) => None,
            Treatment::Replace(kind) => Some(aliases.of(kind, field.value).to_vec()),
            Treatment::Search => aliases.within(field.value),
            Treatment::Keep => None,
        };
        match (announced.take_if(|(_, data_tag)| *data_tag == field.tag), replacement) {
            (Some((length_tag, data_tag)), data) => {
                writer.data(length_tag, data_tag, data.as_deref().unwrap_or(field.value))
            }
            (None, Some(value)) => writer.field(field.tag, value.as_slice()),
            (None, None) => writer.raw(field.bytes),
        };
    })
}
