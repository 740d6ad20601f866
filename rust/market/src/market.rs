//! The market's state. Its behaviour is in the modules beside this one, a subject to each.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use xchg_units::{Map, Random, Timestamp};

use crate::contingency::Lists;
use crate::day::{Calendar, Timer};
use crate::listing::Listings;
use crate::negotiation::Negotiations;
use crate::one_sided::Running;
use crate::quotes::Quote;
use crate::reject::demand;
use crate::store::{Orders, Slot};
use crate::trades::Tape;
use crate::transition::TradingState;
use crate::{DefinitionError, Event, InstrumentConfig, InstrumentId, Limits, Rules, Schedule};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Market {
    pub(crate) rules: Rules,
    pub(crate) limits: Limits,
    pub(crate) books: Listings,
    pub(crate) orders: Orders,
    pub(crate) tape: Tape,
    pub(crate) quotes: Vec<Quote>,
    pub(crate) negotiations: Negotiations,
    pub(crate) one_sided: Map<InstrumentId, Running>,
    pub(crate) calendar: Calendar,
    /// The state of the market as a whole, which a new listing starts in.
    pub(crate) state: TradingState,
    pub(crate) timers: BTreeSet<(Timestamp, Timer)>,
    pub(crate) random: Random,
    pub(crate) publishes_books: bool,
    pub(crate) holds_immediate_orders: bool,
    pub(crate) lists: Lists,
    /// How many books there are for strategies.
    pub(crate) strategies: usize,
    /// The books that a change to another has reached, and that have yet to settle.
    #[serde(skip)]
    pub(crate) disturbed: BTreeSet<InstrumentId>,
    /// The icebergs that have traded in the round under way.
    #[serde(skip)]
    pub(crate) traded_icebergs: Vec<Slot>,
}

/// The time of the request in hand, and where its events go.
pub(crate) struct Step<'a> {
    pub now: Timestamp,
    pub events: &'a mut Vec<Event>,
}

impl Market {
    /// With no instruments, the market lists any symbol on first use. With no schedule, it trades continuously.
    pub fn new(
        rules: Rules,
        instruments: &[InstrumentConfig],
        schedule: Option<Schedule>,
        seed: u64,
        now: Timestamp,
    ) -> Result<Self, DefinitionError> {
        let calendar = Calendar::new(schedule, now).map_err(|error| error.within("schedule"))?;
        let mut market = Self {
            rules,
            // Until `with_limits`, which has the better words for a configuration that lists too much.
            limits: Limits { instruments_max: usize::MAX, ..Limits::default() },
            books: Listings::new(instruments.is_empty()),
            orders: Orders::default(),
            tape: Tape::default(),
            quotes: Vec::new(),
            negotiations: Negotiations::default(),
            one_sided: Map::default(),
            state: TradingState::new(calendar.phase()),
            calendar,
            timers: BTreeSet::new(),
            random: Random::for_purpose(seed, "market"),
            publishes_books: false,
            holds_immediate_orders: false,
            lists: Lists::default(),
            strategies: 0,
            disturbed: BTreeSet::new(),
            traded_icebergs: Vec::new(),
        };
        for (index, config) in instruments.iter().enumerate() {
            let (table, symbol) = (format!("instrument[{index}]"), &config.symbol);
            demand!(market.find(symbol).is_none(), format!("{table}.symbol"), "{symbol} is listed twice");
            market.define(now, config.clone(), &mut Vec::new()).map_err(|error| error.within(&table))?;
        }
        Ok(market)
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Switches [`Event::Book`] on or off. It starts off, so that nobody pays for a feed that nobody reads.
    pub fn publish_books(&mut self, publish: bool) {
        self.publishes_books = publish;
    }
}
