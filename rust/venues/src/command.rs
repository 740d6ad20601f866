//! The operator's commands that a venue interprets.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Command {
    News(News),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct News {
    pub headline: String,
    /// The body. Without one the headline stands in, since FIX requires a line of text.
    pub text: Option<String>,
    pub symbols: Vec<String>,
    pub urgency: Urgency,
    pub url: Option<String>,
    /// The CompID of the only session to tell. The default is all that are logged on.
    pub session: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Urgency {
    #[default]
    Normal,
    Flash,
    Background,
}

/// Why a command was not carried out, as a sentence for the operator.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CommandError(pub String);
