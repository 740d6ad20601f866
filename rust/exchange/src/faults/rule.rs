//! A rule as users write it, and as the exchange runs it.

use serde::{Deserialize, Serialize};
use xchg_fix::{Dictionary, Fields, Message, msg_type, tag};
use xchg_units::{Decimal, Duration, Random, Text};
use xchg_venues::ScriptedRejection;

use super::FaultStatus;
use super::parts::{self, Part};
use super::pattern::Pattern;
use super::template::Template;
use crate::SessionAction;

/// One `[[fault]]`, or one `fault` command.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FaultConfig {
    pub action: ActionName,
    /// The CompID of the only session that the rule is for.
    pub session: Option<String>,
    /// The fields that a message must have.
    #[serde(rename = "match")]
    pub pattern: Option<String>,
    pub on: Option<Direction>,
    /// How many matching messages pass before the rule starts.
    pub after: Option<u64>,
    /// How often the rule acts. The default is always.
    pub times: Option<u64>,
    pub chance: Option<Decimal>,
    pub reason: Option<u32>,
    pub text: Option<String>,
    pub parts: Option<String>,
    pub duration: Option<Duration>,
    pub count: Option<u64>,
    pub message: Option<String>,
    pub inbound: Option<u64>,
    pub outbound: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ActionName {
    Reject,
    Fill,
    Hold,
    Cancel,
    Answer,
    Delay,
    Drop,
    Duplicate,
    Garble,
    Skip,
    Silence,
    Logout,
    Disconnect,
    Send,
    Sequence,
}

/// Which way the messages that a rule looks at are going, as the exchange sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    In,
    Out,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) enum Action {
    Reject(ScriptedRejection),
    Fill(Vec<Part>),
    /// Without a duration, until `release`.
    Hold(Option<Duration>),
    Cancel(Duration),
    Answer(String),
    Delay(Duration),
    Drop,
    Duplicate,
    Garble,
    Session(SessionAction),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Rule {
    pub number: u64,
    config: FaultConfig,
    pub direction: Direction,
    pub action: Action,
    pattern: Pattern,
    matched: u64,
    acted: u64,
}

/// The key that is wrong, and why.
pub(super) type Mistake = (&'static str, String);

impl ActionName {
    /// The directions in which the action works, the usual one first, and the settings that it takes.
    fn form(self) -> (&'static [Direction], &'static [&'static str]) {
        use Direction::{In, Out};
        match self {
            Self::Reject => (&[In], &["reason", "text"]),
            Self::Fill => (&[In], &["parts"]),
            Self::Hold | Self::Cancel => (&[In], &["duration"]),
            Self::Answer => (&[In], &["message"]),
            Self::Delay => (&[Out, In], &["duration"]),
            Self::Drop => (&[Out, In], &[]),
            Self::Duplicate | Self::Garble => (&[Out], &[]),
            Self::Skip => (&[In, Out], &["count"]),
            Self::Silence => (&[In, Out], &["duration"]),
            Self::Logout => (&[In, Out], &["text"]),
            Self::Disconnect => (&[In, Out], &[]),
            Self::Send => (&[In, Out], &["message"]),
            Self::Sequence => (&[In, Out], &["inbound", "outbound"]),
        }
    }
}

impl FaultConfig {
    fn check_settings(&self) -> Result<(), Mistake> {
        let given = [
            ("reason", self.reason.is_some()),
            ("text", self.text.is_some()),
            ("parts", self.parts.is_some()),
            ("duration", self.duration.is_some()),
            ("count", self.count.is_some()),
            ("message", self.message.is_some()),
            ("inbound", self.inbound.is_some()),
            ("outbound", self.outbound.is_some()),
        ];
        let (_, taken) = self.action.form();
        if let Some((key, _)) = given.into_iter().find(|(key, is_given)| *is_given && !taken.contains(key)) {
            let others =
                if taken.is_empty() { String::new() } else { format!(", only {}", taken.join(" and ")) };
            return Err((key, format!("this action takes no {key}{others}")));
        }
        if self.chance.is_some_and(|chance| chance < Decimal::from(0) || chance > Decimal::from(1)) {
            return Err(("chance", "a chance is from 0 to 1".into()));
        }
        if self.times == Some(0) {
            return Err(("times", "times must be at least 1; leave it out for always".into()));
        }
        if self.duration.is_some_and(|duration| duration < Duration::ZERO) {
            return Err(("duration", "a duration cannot be negative".into()));
        }
        Ok(())
    }

    fn direction(&self) -> Result<Direction, Mistake> {
        match (self.on, self.action.form().0) {
            (None, directions) => Ok(directions[0]),
            (Some(direction), directions) if directions.contains(&direction) => Ok(direction),
            (Some(Direction::In), _) => {
                Err(("on", "this action works only on what the exchange sends".into()))
            }
            (Some(Direction::Out), _) => Err(("on", "this action works only on what a client sends".into())),
        }
    }

    fn action(&self, dictionary: &Dictionary) -> Result<Action, Mistake> {
        let needed = |key: &'static str| (key, format!("this action needs a {key}"));
        let message = || {
            let message = self.message.as_ref().ok_or_else(|| needed("message"))?;
            Template::read(message, dictionary).map(|_| message.clone()).map_err(|why| ("message", why))
        };
        let text = |default: &str| self.text.clone().unwrap_or_else(|| default.into());
        Ok(match self.action {
            ActionName::Reject => {
                Action::Reject(ScriptedRejection { reason: self.reason, text: text("Rejected by a rule") })
            }
            ActionName::Fill => Action::Fill(
                parts::read(self.parts.as_deref().unwrap_or("rest")).map_err(|why| ("parts", why))?,
            ),
            ActionName::Hold => Action::Hold(self.duration),
            ActionName::Cancel => Action::Cancel(self.duration.unwrap_or_default()),
            ActionName::Answer => Action::Answer(message()?),
            ActionName::Delay => Action::Delay(self.duration.ok_or_else(|| needed("duration"))?),
            ActionName::Drop => Action::Drop,
            ActionName::Duplicate => Action::Duplicate,
            ActionName::Garble => Action::Garble,
            ActionName::Skip => Action::Session(SessionAction::Skip { count: self.count }),
            ActionName::Silence => Action::Session(SessionAction::Silence { duration: self.duration }),
            ActionName::Logout => Action::Session(SessionAction::Logout { text: text("") }),
            ActionName::Disconnect => Action::Session(SessionAction::Disconnect {}),
            ActionName::Send => Action::Session(SessionAction::Send { message: message()? }),
            ActionName::Sequence => {
                Action::Session(SessionAction::Sequence { inbound: self.inbound, outbound: self.outbound })
            }
        })
    }
}

impl Rule {
    pub fn new(number: u64, config: FaultConfig, dictionary: &Dictionary) -> Result<Self, Mistake> {
        config.check_settings()?;
        let (direction, action) = (config.direction()?, config.action(dictionary)?);
        if let Action::Session(action) = &action {
            action.check().map_err(|why| ("action", why.into()))?;
        }
        let pattern = Pattern::read(config.pattern.as_deref().unwrap_or(""), dictionary)
            .map_err(|why| ("match", why))?;
        if direction == Direction::In && pattern.msg_type().is_some_and(msg_type::is_admin) {
            let why = "rules see only a client's application messages; match the exchange's answer, with on = \"out\"";
            return Err(("match", why.into()));
        }
        Ok(Self { number, config, direction, action, pattern, matched: 0, acted: 0 })
    }

    pub fn matches(&self, comp_id: &Text, message: &Message) -> bool {
        let is_for_orders = matches!(self.action, Action::Fill(_) | Action::Cancel(_));
        self.config.session.as_ref().is_none_or(|session| session.as_bytes() == comp_id.as_bytes())
            && (!is_for_orders || enters_orders(message.msg_type()))
            && (self.direction == Direction::In || !self.spares(message))
            && self.pattern.matches(message)
    }

    /// A rule that caught session messages and resends unasked would leave a client no way to recover from it.
    fn spares(&self, sent: &Message) -> bool {
        (msg_type::is_admin(sent.msg_type()) && !self.pattern.mentions(tag::MSG_TYPE))
            || (sent.flag(tag::POSS_DUP_FLAG) && !self.pattern.mentions(tag::POSS_DUP_FLAG))
    }

    /// Counts a message that matches, and says whether the rule acts on it.
    pub fn draw(&mut self, random: &mut Random) -> bool {
        self.matched += 1;
        let acts = self.matched > self.config.after.unwrap_or(0)
            && self.config.chance.is_none_or(|chance| random.chance(chance));
        self.acted += u64::from(acts);
        acts
    }

    pub fn status(&self) -> FaultStatus {
        FaultStatus { number: self.number, acted: self.acted, rule: self.config.clone() }
    }

    pub fn is_spent(&self) -> bool {
        Some(self.acted) == self.config.times
    }
}

fn enters_orders(kind: &[u8]) -> bool {
    matches!(kind, msg_type::NEW_ORDER_SINGLE | msg_type::NEW_ORDER_LIST | msg_type::NEW_ORDER_MULTILEG)
}
