//! When each crowd and each history acts.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use xchg_market::{DefinitionError, Event, InstrumentConfig, InstrumentId, Market};
use xchg_units::{Decimal, Duration, Text, Timestamp};

use crate::config::Habits;
use crate::crowd::Crowd;
use crate::desk::Desk;
use crate::history::History;
use crate::price::Walk;
use crate::{HistoryConfig, TradersConfig};

/// What they trade on an open exchange that has nothing listed, so that there is something to see.
const FIRST_SYMBOL: &[u8] = b"ACME";
/// While nothing is trading they look this seldom, so that a night adds little to the journal.
const IDLE_INTERVAL: Duration = Duration::from_secs(5);

/// With nothing configured it has no deadline, and so costs nothing.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Traders {
    simulation: Option<Simulation>,
    histories: Vec<History>,
    /// When each history's next row is due, with its index.
    rows_due: BTreeSet<(Timestamp, usize)>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Simulation {
    habits: Habits,
    walk: Walk,
    seed: u64,
    symbols: Vec<Text>,
    /// Those that a history drives.
    left_alone: BTreeSet<Text>,
    /// The latest first.
    shocks: Vec<(Timestamp, Decimal, Option<Text>)>,
    crowds: BTreeMap<InstrumentId, Crowd>,
    next: Timestamp,
}

impl Traders {
    pub fn new(
        config: Option<&TradersConfig>,
        histories: &[HistoryConfig],
        market: &Market,
        seed: u64,
        now: Timestamp,
    ) -> Result<Self, DefinitionError> {
        let named = config.into_iter().flat_map(|config| {
            let shocked =
                config.shock.iter().filter_map(|shock| Some(("traders.shock", shock.symbol.as_ref()?)));
            config.symbols.iter().map(|symbol| ("traders.symbols", symbol)).chain(shocked)
        });
        for (path, symbol) in named.chain(histories.iter().map(|history| ("history", &history.symbol))) {
            if symbol.is_empty() || !market.lists_on_first_use() && market.find(symbol).is_none() {
                return Err(DefinitionError {
                    path: path.into(),
                    cause: format!("no [[instrument]] has the symbol {symbol:?}"),
                });
            }
        }
        let histories: Vec<_> = histories.iter().map(|history| History::new(history, now)).collect();
        let due = histories
            .iter()
            .enumerate()
            .filter_map(|(index, history)| Some((history.next_deadline()?, index)));
        let simulation = config.map(|config| Simulation::new(config, &histories, seed, now)).transpose()?;
        Ok(Self { simulation, rows_due: due.collect(), histories })
    }

    #[inline]
    pub fn next_deadline(&self) -> Option<Timestamp> {
        let simulated = self.simulation.as_ref().map(|simulation| simulation.next);
        simulated.into_iter().chain(self.rows_due.first().map(|&(due, _)| due)).min()
    }

    pub fn on_timer(&mut self, market: &mut Market, now: Timestamp, events: &mut Vec<Event>) {
        while let Some(&(due, index)) = self.rows_due.first().filter(|&&(due, _)| due <= now) {
            self.rows_due.remove(&(due, index));
            let history = &mut self.histories[index];
            let listed = market.find_or_list(&history.symbol, events).ok();
            history.play(now, listed.map(|instrument| Desk { market, events, now, instrument }).as_mut());
            self.rows_due.extend(history.next_deadline().map(|due| (due, index)));
        }
        if let Some(simulation) = self.simulation.as_mut().filter(|simulation| simulation.next <= now) {
            simulation.act(market, now, events);
        }
    }
}

impl Simulation {
    fn new(
        config: &TradersConfig,
        histories: &[History],
        seed: u64,
        now: Timestamp,
    ) -> Result<Self, DefinitionError> {
        let habits = config.habits()?;
        let time_of = |shock: &crate::Shock| shock.at.unwrap_or(now + shock.after.unwrap_or_default());
        let mut shocks: Vec<_> =
            config.shock.iter().map(|shock| (time_of(shock), shock.percent, shock.symbol.clone())).collect();
        shocks.sort_by(|one, other| other.cmp(one));
        Ok(Self {
            habits,
            walk: Walk::of(&habits),
            seed,
            symbols: config.symbols.clone(),
            left_alone: histories.iter().map(|history| history.symbol.clone()).collect(),
            shocks,
            crowds: BTreeMap::new(),
            next: now,
        })
    }

    fn act(&mut self, market: &mut Market, now: Timestamp, events: &mut Vec<Event>) {
        let first_shock = self.shocks.partition_point(|&(time, ..)| time > now);
        let (shocks, mut is_trading) = (self.shocks.split_off(first_shock), false);
        for instrument in self.instruments(market, events) {
            let desk = &mut Desk { market, events, now, instrument };
            let crowd =
                self.crowds.entry(instrument).or_insert_with(|| Crowd::new(desk, &self.habits, self.seed));
            for (_, percent, symbol) in &shocks {
                if symbol.as_ref().is_none_or(|symbol| *symbol == desk.config().symbol) {
                    crowd.shock(*percent);
                }
            }
            is_trading |= crowd.act(desk, &self.habits, self.walk);
        }
        self.next = now + self.habits.interval;
        if !is_trading {
            let wake = market.next_deadline().unwrap_or(Timestamp::MAX).min(now + IDLE_INTERVAL);
            self.next = self.next.max(wake);
        }
    }

    fn instruments(&self, market: &mut Market, events: &mut Vec<Event>) -> Vec<InstrumentId> {
        if !self.symbols.is_empty() {
            return self
                .symbols
                .iter()
                .filter_map(|symbol| market.find_or_list(symbol, events).ok())
                .collect();
        }
        if market.instruments().next().is_none() {
            let _ = market.find_or_list(FIRST_SYMBOL, events);
        }
        // A combination's price is that of its legs, and a walk of its own would drag them about.
        let is_traded =
            |config: &InstrumentConfig| config.legs.is_empty() && !self.left_alone.contains(&config.symbol);
        market.instruments().filter(|&id| is_traded(market.instrument(id))).collect()
    }
}
