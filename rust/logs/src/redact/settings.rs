//! Replaces the names in a configuration or an operator's command, which are plain data with named fields.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::aliases::{Aliases, Kind};
use super::messages::kind_of_field;

const PARTIES: &[&str] = &[
    "auctioneers",
    "buyer",
    "clearing_firm",
    "clearing_firms",
    "clears_for",
    "comp_id",
    "comp_ids",
    "confirmations",
    "enters_for",
    "firm",
    "firms",
    "indications_to",
    "market_makers",
    "mnemonic",
    "participants",
    "primary_market_makers",
    "seller",
    "session",
    "sessions",
    "trader",
    "traders",
    "units",
    "username",
];

/// `table` is the key of the table that has `key`. Some commands have FIX's own field names for keys.
fn kind_of(table: &str, key: &str) -> Option<Kind> {
    Some(match (table, key) {
        ("participant" | "firm", "id") => Kind::Party,
        ("participant", "name") | (_, "text" | "reason" | "headline" | "description" | "url" | "file") => {
            Kind::Text
        }
        (_, "account" | "accounts") => Kind::Account,
        // The keys of `identifiers` are schemes such as "isin".
        ("identifiers", _) | (_, "symbol" | "symbols" | "underlying" | "attributed") => Kind::Symbol,
        _ if PARTIES.contains(&key) => Kind::Party,
        _ => return kind_of_field(key),
    })
}

pub fn redact<T: Serialize + DeserializeOwned>(data: &T, aliases: &mut Aliases) -> serde_json::Result<T> {
    let mut value = serde_json::to_value(data)?;
    replace(&mut value, "", "", aliases);
    serde_json::from_value(value)
}

fn replace(value: &mut Value, table: &str, key: &str, aliases: &mut Aliases) {
    match value {
        // Nothing, or zeros, is how a setting says that there is none.
        Value::String(text) if text.bytes().any(|byte| byte != b'0') => {
            let replacement = match kind_of(table, key) {
                Some(kind) => Some(aliases.of(kind, text.as_bytes()).to_vec()),
                None => aliases.known(text.as_bytes()).or_else(|| aliases.within(text.as_bytes())),
            };
            if let Some(replacement) = replacement {
                *text = String::from_utf8_lossy(&replacement).into();
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| replace(item, table, key, aliases)),
        Value::Object(items) => {
            for (inner, item) in
                items.iter_mut().filter(|(inner, item)| !(*inner == "venue" && item.is_string()))
            {
                replace(item, key, inner, aliases);
            }
        }
        _ => {}
    }
}
