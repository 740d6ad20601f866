//! What the runs that passed had in them, which shows whether they tried anything.

use std::collections::BTreeMap;
use std::fmt;

use xchg_exchange::Event;
use xchg_fix::{Fields, tag};
use xchg_units::Text;
use xchg_venues::VenueName;

use super::Sent;

#[derive(Debug, Default)]
pub struct Tally {
    pub events: u64,
    pub trades: u64,
    /// Events, by their names in the journal.
    pub kinds: BTreeMap<&'static str, u64>,
    /// First sendings, by venue, MsgType and ExecType.
    pub sent: BTreeMap<&'static str, BTreeMap<(Text, Text), u64>>,
}

impl Tally {
    pub(super) fn of(venue: VenueName) -> Self {
        Self { sent: [(venue.as_str(), BTreeMap::new())].into(), ..Self::default() }
    }

    pub(super) fn count(&mut self, event: &Event, sent: &[Sent], trades: usize) {
        self.events += 1;
        self.trades += trades as u64;
        *self.kinds.entry(event.kind()).or_default() += 1;
        for counts in self.sent.values_mut() {
            for Sent { message, .. } in sent {
                let exec_type = message.get(tag::EXEC_TYPE).unwrap_or_default();
                *counts.entry((Text::new(message.msg_type()), Text::new(exec_type))).or_default() += 1;
            }
        }
    }

    pub fn add(&mut self, other: Self) {
        self.events += other.events;
        self.trades += other.trades;
        add_counts(&mut self.kinds, other.kinds);
        for (venue, counts) in other.sent {
            add_counts(self.sent.entry(venue).or_default(), counts);
        }
    }
}

fn add_counts<K: Ord>(totals: &mut BTreeMap<K, u64>, counts: BTreeMap<K, u64>) {
    for (key, count) in counts {
        *totals.entry(key).or_default() += count;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (venue, counts) in &self.sent {
            write!(out, "{venue} sent")?;
            for ((msg_type, exec_type), count) in counts {
                write!(out, " {msg_type}{}{exec_type}:{count}", if exec_type.is_empty() { "" } else { "/" })?;
            }
            writeln!(out)?;
        }
        let kinds: Vec<_> = self.kinds.iter().map(|(kind, count)| format!("{kind} {count}")).collect();
        writeln!(out, "{} events passed ({}), with {} trades", self.events, kinds.join(", "), self.trades)
    }
}
