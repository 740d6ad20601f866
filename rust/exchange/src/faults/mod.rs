//! Scripted behaviour and faults: what a venue's test environment cannot be made to do on demand.
//!
//! Rules stand at two places on a message's way. `requests.rs` stands between the sessions and the venue, and
//! `replies.rs` between the sessions and the sockets. Neither layer knows of them, so they work for every venue.
//! They are state like any other, and chance comes from the seed, so a run with faults replays exactly.

mod agenda;
mod lines;
mod names;
mod parts;
mod pattern;
mod replies;
mod requests;
mod rule;
mod session_action;
mod template;

use serde::{Deserialize, Serialize};
use xchg_fix::{Dictionary, Message, Version};
use xchg_session::{ConnectionId, Service, Sessions, Step};
use xchg_units::{Random, Text, Timestamp};

use crate::{CommandError, ConfigError, Exchange, Outcome, Reply};
use agenda::Agenda;
use lines::Lines;
use requests::Waiting;
pub use rule::FaultConfig;
use rule::{Action, Direction, Mistake, Rule};
pub use session_action::{SessionAction, SessionCommand};

const RULES_MAX: usize = 10_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum FaultCommand {
    Add(Box<FaultConfig>),
    /// Removes one rule, or all. What they have already set going carries on.
    Clear {
        #[serde(default)]
        number: Option<u64>,
    },
    /// Lets held requests go on and ends a silence, for one session or for all.
    Proceed {
        #[serde(default)]
        session: Option<String>,
    },
}

/// A rule that is in force.
#[derive(Debug, Serialize)]
pub struct FaultStatus {
    pub number: u64,
    /// How many messages it has acted on.
    pub acted: u64,
    #[serde(flatten)]
    pub rule: FaultConfig,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Faults {
    rules: Vec<Rule>,
    last_number: u64,
    random: Random,
    agenda: Agenda,
    waiting: Waiting,
    lines: Lines,
}

/// What the rules want done with one message. A delay goes together with any other action.
#[derive(Default)]
struct Ruling {
    delay: Option<xchg_units::Duration>,
    action: Option<Action>,
}

impl Faults {
    pub fn new(
        configs: &[FaultConfig],
        seed: u64,
        sessions: &Sessions,
        services: &[Service],
    ) -> Result<Self, ConfigError> {
        let mut faults = Self { random: Random::for_purpose(seed, "faults"), ..Self::default() };
        for (index, config) in configs.iter().enumerate() {
            let error = |(key, cause)| ConfigError { path: format!("fault[{index}].{key}"), cause };
            faults.add(config, sessions, services).map_err(error)?;
        }
        Ok(faults)
    }

    /// Whether messages can pass without a look.
    #[inline]
    pub fn are_idle(&self) -> bool {
        self.rules.is_empty() && self.waiting.is_empty() && self.lines.are_sound()
    }

    #[inline]
    pub fn next_deadline(&self) -> Option<Timestamp> {
        self.agenda.next_deadline().into_iter().chain(self.lines.next_deadline()).min()
    }

    pub fn disconnected(&mut self, connection: ConnectionId) {
        self.lines.forget(connection);
    }

    /// Rules and held requests outlive a restart. What was on the lines does not.
    pub fn restarted(&mut self) {
        self.lines = Lines::default();
    }

    pub fn status(&self) -> Vec<FaultStatus> {
        self.rules.iter().map(Rule::status).collect()
    }

    fn add(
        &mut self,
        config: &FaultConfig,
        sessions: &Sessions,
        services: &[Service],
    ) -> Result<FaultStatus, Mistake> {
        if self.rules.len() == RULES_MAX {
            return Err(("action", format!("there are {RULES_MAX} rules already")));
        }
        let session = config.session.as_ref().map(|comp_id| (comp_id, sessions.find(comp_id.as_bytes())));
        // Names are read as the rule's session has them, or else as the venue usually does.
        let dictionary = match (session, services.first()) {
            (Some((_, Some(id))), _) => sessions.dictionary(services, id),
            (Some((comp_id, None)), _) if sessions.is_closed() => {
                return Err(("session", format!("no [[session]] has comp_id {comp_id:?}")));
            }
            (
                _,
                Some(Service {
                    rules: xchg_session::Rules { versions: [usual, ..], .. }, dictionary, ..
                }),
            ) => dictionary(*usual),
            _ => Dictionary::standard(Version::Fix44),
        };
        let rule = Rule::new(self.last_number + 1, config.clone(), dictionary)?;
        let status = rule.status();
        self.last_number += 1;
        self.rules.push(rule);
        Ok(status)
    }

    /// Asks the rules in the order in which they were made. The first to act wins.
    fn rule_on(&mut self, direction: Direction, comp_id: &Text, message: &Message) -> Ruling {
        let mut ruling = Ruling::default();
        for rule in self.rules.iter_mut().filter(|rule| rule.direction == direction) {
            let is_settled = if matches!(rule.action, Action::Delay(_)) {
                ruling.delay.is_some()
            } else {
                ruling.action.is_some()
            };
            if !is_settled && rule.matches(comp_id, message) && rule.draw(&mut self.random) {
                match &rule.action {
                    Action::Delay(delay) => ruling.delay = Some(*delay),
                    action => ruling.action = Some(action.clone()),
                }
            }
        }
        self.rules.retain(|rule| !rule.is_spent());
        ruling
    }
}

impl Exchange {
    pub(crate) fn act_on_faults(&mut self, step: &mut Step, command: &FaultCommand) -> Reply {
        match command {
            FaultCommand::Add(config) => {
                let added = self.faults.add(config, &self.sessions, step.services);
                let refused = |(key, cause)| CommandError(format!("The rule's {key} will not do: {cause}."));
                return added.map(|status| Outcome::Faults(vec![status])).map_err(refused);
            }
            FaultCommand::Clear { number: None } => self.faults.rules.clear(),
            FaultCommand::Clear { number: Some(number) } => {
                let index = self.faults.rules.iter().position(|rule| rule.number == *number);
                let index = index
                    .ok_or_else(|| CommandError(format!("No rule in force has the number {number}.")))?;
                self.faults.rules.remove(index);
            }
            FaultCommand::Proceed { session } => {
                let only = session.as_deref().map(|comp_id| self.find_session(comp_id)).transpose()?;
                let chosen = self.sessions.iter().filter(|&(id, _)| only.is_none_or(|only| only == id));
                for connection in chosen.filter_map(|(_, session)| session.connection()) {
                    self.faults.lines.end_silence(connection);
                }
                self.release_all(step, only);
            }
        }
        Ok(Outcome::Done)
    }
}
