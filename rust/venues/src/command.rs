//! The operator's commands that a venue interprets.

use serde::{Deserialize, Serialize};
use xchg_units::Decimal;

use crate::chix::ChixCommand;
use crate::genium::GeniumCommand;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Command {
    News(News),
    ControlTrade(ControlTrade),
    Genium(GeniumCommand),
    Chix(ChixCommand),
}

impl Command {
    pub fn not_for_this_venue(&self) -> CommandError {
        let venues = match self {
            Self::News(_) => "venues that have a News message",
            Self::ControlTrade(_) => "the venues xstream and xstream-2.0",
            Self::Genium(_) => "the venue genium",
            Self::Chix(_) => "the venue chix",
        };
        CommandError(format!("that command is only for {venues}"))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct News {
    pub headline: String,
    /// The body. Without one the headline stands in, since FIX requires a line of text.
    pub text: Option<String>,
    pub symbols: Vec<String>,
    pub urgency: Urgency,
    /// A NewsCategory, by a code or a name of the venue's own.
    pub category: Option<String>,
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

/// A trade that the operator enters for two traders.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ControlTrade {
    pub symbol: String,
    pub quantity: Decimal,
    pub price: Decimal,
    pub buyer: String,
    pub seller: String,
    /// Whether it sets the last price, and so can fire triggers.
    #[serde(default)]
    pub impact: bool,
}

/// Why a command was not carried out, as a sentence for the operator.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CommandError(pub String);
