//! Replaces the names in a configuration or an operator's command, which are plain data with named fields.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::aliases::{Aliases, Kind};

fn kind_of(key: &str) -> Option<Kind> {
    Some(match key {
        "comp_id" | "comp_ids" | "session" | "sessions" | "firm" | "firms" | "trader" | "traders"
        | "username" | "buyer" | "seller" => Kind::Party,
        "account" | "accounts" => Kind::Account,
        "symbol" | "symbols" | "identifiers" => Kind::Symbol,
        "text" | "reason" | "headline" | "description" | "url" => Kind::Text,
        _ => return None,
    })
}

pub fn redact<T: Serialize + DeserializeOwned>(data: &T, aliases: &mut Aliases) -> serde_json::Result<T> {
    let mut value = serde_json::to_value(data)?;
    replace(&mut value, None, aliases);
    serde_json::from_value(value)
}

fn replace(value: &mut Value, kind: Option<Kind>, aliases: &mut Aliases) {
    match value {
        Value::String(text) if !text.is_empty() => {
            let replacement = match kind {
                Some(kind) => Some(aliases.of(kind, text.as_bytes()).to_vec()),
                None => aliases.known(text.as_bytes()).or_else(|| aliases.within(text.as_bytes())),
            };
            if let Some(replacement) = replacement {
                *text = String::from_utf8_lossy(&replacement).into();
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| replace(item, kind, aliases)),
        Value::Object(table) => {
            // The keys of `identifiers` are schemes such as "isin". Any other table says what its own keys hold.
            let inherited = kind.filter(|&kind| kind == Kind::Symbol);
            for (key, item) in table.iter_mut().filter(|(key, item)| !(*key == "venue" && item.is_string())) {
                replace(item, kind_of(key).or(inherited), aliases);
            }
        }
        _ => {}
    }
}
