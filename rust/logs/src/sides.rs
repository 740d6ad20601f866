//! Works out which of two CompIDs is the venue. A log seldom says, and whoever wrote it may have been either.

use xchg_fix::msg_type::*;
use xchg_units::{Map, Set, Text};

use crate::{Direction, Logged};

/// How strongly a message says that its sender is the client (above zero) or the venue (below).
fn weight(msg_type: &[u8]) -> i64 {
    match msg_type {
        NEW_ORDER_SINGLE | ORDER_CANCEL_REQUEST | ORDER_CANCEL_REPLACE_REQUEST | NEW_ORDER_MULTILEG => 100,
        EXECUTION_REPORT | ORDER_CANCEL_REJECT => -50,
        NEW_ORDER_LIST
        | NEW_ORDER_CROSS
        | ORDER_STATUS_REQUEST
        | ORDER_MASS_CANCEL_REQUEST
        | ORDER_MASS_STATUS_REQUEST
        | MASS_QUOTE
        | QUOTE_CANCEL
        | MARKET_DATA_REQUEST
        | SECURITY_LIST_REQUEST
        | SECURITY_DEFINITION_REQUEST
        | SECURITY_STATUS_REQUEST
        | TRADING_SESSION_STATUS_REQUEST
        | TRADE_CAPTURE_REPORT_REQUEST
        | USER_REQUEST => 5,
        ORDER_MASS_CANCEL_REPORT
        | MARKET_DATA_SNAPSHOT_FULL_REFRESH
        | MARKET_DATA_INCREMENTAL_REFRESH
        | MARKET_DATA_REQUEST_REJECT
        | SECURITY_LIST
        | SECURITY_DEFINITION
        | SECURITY_STATUS
        | TRADING_SESSION_STATUS
        | TRADE_CAPTURE_REPORT_REQUEST_ACK
        | USER_RESPONSE => -5,
        _ => 0,
    }
}

/// What is known of two CompIDs. Each tally is above zero if the first in order of name seems to be the client.
#[derive(Default)]
struct Evidence {
    roles: i64,
    connections: i64,
    /// Who sent the first Logon, and whether the other answered it.
    first_logon: i64,
    is_logon_answered: bool,
    /// Once a message has been labelled, the rest must be labelled alike.
    verdict: Option<i64>,
}

#[derive(Default)]
pub struct Sides {
    named_venues: Set<Text>,
    found_venues: Set<Text>,
    pairs: Map<(Text, Text), Evidence>,
}

impl Sides {
    /// With any venue named, nothing is worked out.
    pub fn new(venues: &[Text]) -> Self {
        Self { named_venues: venues.iter().cloned().collect(), ..Self::default() }
    }

    pub fn are_named(&self) -> bool {
        !self.named_venues.is_empty()
    }

    /// Weighs a message as evidence. Gives its direction if that is already settled.
    pub fn learn(&mut self, message: &Logged) -> Option<Direction> {
        if self.are_named() {
            let is_venue = |comp_id| self.named_venues.contains::<Text>(comp_id);
            let outward = is_venue(&message.heading.sender).then_some(Direction::Out);
            return outward.or(is_venue(&message.heading.target).then_some(Direction::In));
        }
        let (pair, sign) = pair_of(message);
        let evidence = self.pairs.entry(pair).or_default();
        if let Some(verdict) = evidence.verdict {
            return Some(direction(verdict * sign));
        }
        evidence.roles += sign * weight(&message.heading.msg_type);
        evidence.connections +=
            message.from_acceptor.map_or(0, |accepted| if accepted { -sign } else { sign });
        if message.is(LOGON) {
            evidence.is_logon_answered |= evidence.first_logon == -sign;
            evidence.first_logon = if evidence.first_logon == 0 { sign } else { evidence.first_logon };
        }
        None
    }

    /// Settles a message's direction if the evidence allows. Who logged on first counts only `at_last`.
    pub fn settle(&mut self, message: &Logged, at_last: bool) -> Option<Direction> {
        let (pair, sign) = pair_of(message);
        let evidence = self.pairs.get_mut(&pair)?;
        let known =
            i64::from(self.found_venues.contains(&pair.1)) - i64::from(self.found_venues.contains(&pair.0));
        let logons = if at_last && evidence.is_logon_answered { evidence.first_logon } else { 0 };
        let tallies = [evidence.verdict.unwrap_or(0), evidence.roles, evidence.connections, known, logons];
        let verdict = tallies.into_iter().find(|&tally| tally != 0)?.signum();
        evidence.verdict = Some(verdict);
        self.found_venues.insert(if verdict > 0 { pair.1 } else { pair.0 });
        Some(direction(verdict * sign))
    }
}

/// The CompIDs in order of name, and 1 if the first is the sender or else -1.
fn pair_of(message: &Logged) -> ((Text, Text), i64) {
    let (sender, target) = (message.heading.sender.clone(), message.heading.target.clone());
    if sender <= target { ((sender, target), 1) } else { ((target, sender), -1) }
}

fn direction(sender_is_client: i64) -> Direction {
    if sender_is_client > 0 { Direction::In } else { Direction::Out }
}
