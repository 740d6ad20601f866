//! All that surrounds an exchange: clients, an operator, a clock, and a machine that crashes.

mod client;
mod composer;
mod damage;
mod dice;
mod operator;
mod recipes;
mod setup;
mod values;

use std::fs::OpenOptions;
use std::path::Path;

use xchg_engine::{Engine, Options};
use xchg_exchange::{Event, Query};
use xchg_journal::Header;
use xchg_units::{Duration, Timestamp};

use self::{client::Client, composer::Composer, dice::Dice, operator::Operator, values::Values};
use crate::finding::ensure;
use crate::{Check, Finding, venue_of};

const TIMERS_AT_ONE_INSTANT_MAX: usize = 10_000;

#[derive(Clone, Copy)]
enum Act {
    Client,
    Command,
    Look,
    Jump,
    Snapshot,
    Crash,
}

const ACTS: [(usize, Act); 6] = [
    (930, Act::Client),
    (50, Act::Command),
    (3, Act::Look),
    (10, Act::Jump),
    (4, Act::Snapshot),
    (3, Act::Crash),
];

struct World<'a> {
    path: &'a Path,
    engine: Engine,
    values: Values,
    composer: Composer,
    operator: Operator,
    clients: Vec<Client>,
}

pub(crate) fn play(seed: u64, events: u64, path: &Path) -> Result<(), Finding> {
    let mut dice = Dice::new(seed);
    let setup = setup::draw(&mut dice, venue_of(seed), seed);
    let header = Header { manual_clock: dice.one_in(4), ..Header::new(setup.config, setup.start) };
    let mut world = World {
        path,
        engine: Engine::create(header, Some(path), Options::default())?,
        composer: Composer::new(&mut dice),
        operator: Operator::new(&mut dice, venue_of(seed)),
        clients: setup.clients,
        values: Values::new(dice, setup.start),
    };
    while world.engine.events() < events {
        world.act()?;
    }
    Ok(world.engine.close()?)
}

/// As [`Engine::tick`], but a timer that never stops falling due is a finding and not a hang.
pub(crate) fn fire_timers(engine: &mut Engine, now: Timestamp) -> Result<(), Finding> {
    let mut repeats = 0;
    while let Some(deadline) = engine.exchange().next_deadline().filter(|&deadline| deadline <= now) {
        repeats = if deadline <= engine.now() { repeats + 1 } else { 0 };
        ensure!(repeats < TIMERS_AT_ONE_INSTANT_MAX, Stall, "a timer for {deadline} does not go away");
        engine.apply(deadline, &Event::Timer)?.ok();
    }
    Ok(())
}

impl World<'_> {
    fn act(&mut self) -> Result<(), Finding> {
        let pause = Duration::from_nanos(self.values.dice.pick(&[0, 1, 1_000_000, 7_000_000, 150_000_000]));
        self.pass(pause)?;
        match self.values.dice.weighted(ACTS.into_iter()).unwrap_or(Act::Client) {
            Act::Client => self.let_a_client_act()?,
            Act::Command => self.give_a_command()?,
            Act::Look => self.look(),
            Act::Jump => self.jump()?,
            Act::Snapshot => self.engine.snapshot()?,
            Act::Crash => return self.crash(),
        }
        self.deliver()
    }

    fn pass(&mut self, time: Duration) -> Result<(), Finding> {
        self.values.now = self.values.now + time;
        fire_timers(&mut self.engine, self.values.now)
    }

    fn let_a_client_act(&mut self) -> Result<(), Finding> {
        let eager = self.clients.iter().map(Client::eagerness).zip(0..);
        let index = self.values.dice.weighted(eager).unwrap_or(0);
        self.clients[index].act(&mut self.engine, &mut self.composer, &mut self.values)
    }

    fn give_a_command(&mut self) -> Result<(), Finding> {
        let command = self.operator.command(&mut self.values, self.engine.exchange());
        match command.map(|command| self.engine.command(&command, self.values.now)) {
            None | Some(Ok(_) | Err(xchg_engine::Error::Command(_))) => Ok(()),
            Some(Err(error)) => Err(error.into()),
        }
    }

    /// Queries are no events, but they can panic.
    fn look(&mut self) {
        let symbol = self.values.symbol().to_owned();
        for query in
            [Query::Status {}, Query::Faults {}, Query::Trades { symbol: None }, Query::Book { symbol }]
        {
            self.engine.exchange().answer(&query).ok();
        }
    }

    /// The clock leaps ahead, to the market's next deadline or back.
    fn jump(&mut self) -> Result<(), Finding> {
        let to_deadline = self.engine.exchange().market().next_deadline().map(|it| it - self.values.now);
        let leap = Duration::from_secs(self.values.dice.pick(&[-5, 1, 3, 3, 10, 10, 40]));
        let is_near = |wait: &Duration| *wait < Duration::from_secs(120) && self.values.dice.one_in(3);
        let leap = to_deadline.filter(is_near).unwrap_or(leap);
        self.pass(leap)
    }

    fn deliver(&mut self) -> Result<(), Finding> {
        let (clients, dice) = (&mut self.clients, &mut self.values.dice);
        self.engine.take_notices();
        Ok(self.engine.flush(|delivery| {
            if let Some(client) = clients.iter_mut().find(|client| client.is_on(delivery.connection)) {
                client.hear(delivery, dice);
            }
        })?)
    }

    /// Stops in order, or dies at any byte of its last write, and starts again up to some days later.
    fn crash(&mut self) -> Result<(), Finding> {
        if self.values.dice.one_in(4) {
            self.engine.stop(self.values.now)?;
        }
        self.deliver()?;
        let (events, safe_bytes) = (self.engine.events(), self.engine.journal_bytes());
        self.let_a_client_act()?;
        self.engine.close()?;
        let written_bytes =
            self.values.dice.below((self.engine.journal_bytes() - safe_bytes) as usize * 2 + 1);
        let length = self.engine.journal_bytes().min(safe_bytes + written_bytes as u64);
        let torn = OpenOptions::new().write(true).open(self.path).and_then(|file| file.set_len(length));
        torn.map_err(|error| Finding::new(Check::Journal, error.to_string()))?;

        let down_s = self.values.dice.pick(&[-60, 0, 0, 1, 1, 30, 600, 86_000, 86_400, 3 * 86_400]);
        let now = self.values.now + Duration::from_secs(down_s);
        let manual_clock = self.engine.exchange().has_manual_clock() != self.values.dice.one_in(8);
        self.engine = Engine::resume(self.path, now, manual_clock, Options::default())?;
        ensure!(self.engine.events() > events, Journal, "a restart has lost events up to {events}");
        self.values.now = self.engine.now();
        self.clients.iter_mut().for_each(Client::lose_connection);
        Ok(())
    }
}
