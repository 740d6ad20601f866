//! Settings and commands as plain data: maps, lists, text, whole numbers and truth values.
//!
//! Python and the journal both go by way of this one form. It is strict where Python's own conversions oblige ("no"
//! is true, and a string is a list of letters), and serde's code for these large types is compiled once.

pub use serde_json::Value;

use crate::{Command, Config, ConfigError};

pub trait Data: Sized {
    /// The error has the path of the value that does not fit, and serde's words for why.
    fn from_data(data: Value) -> Result<Self, ConfigError>;
    fn to_data(&self) -> Value;
}

macro_rules! plain_data {
    ($($type:ty),+) => {$(
        impl Data for $type {
            fn from_data(data: Value) -> Result<Self, ConfigError> {
                serde_path_to_error::deserialize(data)
                    .map_err(|error| ConfigError { path: error.path().to_string(), cause: error.inner().to_string() })
            }

            fn to_data(&self) -> Value {
                serde_json::to_value(self).expect("its maps have text for keys")
            }
        }
    )+};
}

plain_data!(Config, Command);

/// For `#[serde(with)]`.
pub mod as_data {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{Data, Value};

    pub fn serialize<S: Serializer>(value: &impl Data, serializer: S) -> Result<S::Ok, S::Error> {
        value.to_data().serialize(serializer)
    }

    pub fn deserialize<'de, T: Data, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        T::from_data(Value::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}
