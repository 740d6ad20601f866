//! Finds a few of a journal's events that still show a fault.
//!
//! A candidate is a list of the journal's steps. Each is performed on a new exchange in memory, with its sessions kept
//! valid and its identifiers followed, so what comes out is a journal like any other. A candidate costs as much as it
//! is long, so the search starts from the narrowest slice that still shows the fault and only then removes parts of it.

mod identifiers;
mod numbers;
mod performance;
mod recording;
mod slices;

use std::path::Path;

use serde::{Deserialize, Serialize};
use xchg_engine::Engine;
use xchg_units::{Map, Set};

use crate::{Error, Filter, SourceError, Speaker};
use performance::{Manner, Performance};
use recording::{Group, Recording, Step};

/// Longer candidates seldom come up twice, and would cost much to remember.
const REMEMBERED_STEPS_MAX: usize = 256;

/// A message that must still be sent.
#[derive(Clone, Debug, Deserialize)]
pub struct Goal {
    pub filter: Filter,
    pub speaker: Speaker,
}

/// Whoever asked for the shrinking.
pub trait Client {
    /// Told how many bytes of the journal have been read, in each of two passes.
    fn reading(&mut self, bytes: u64) -> Result<(), SourceError>;
    /// Told how many steps the best candidate has. False asks for that one, now.
    fn wants_more(&mut self, steps: usize) -> Result<bool, SourceError>;
    /// The last word on a candidate that meets the goal.
    fn accepts(&mut self, candidate: &Engine) -> Result<bool, SourceError>;
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Shrunk {
    /// No message of the journal meets the goal.
    NeverSent {},
    /// The whole journal, run again, does not show the fault.
    NotReproduced {},
    Written {
        events: u64,
        candidates: u64,
        /// False if the client stopped the search.
        is_minimal: bool,
    },
}

/// Writes to `output` a part of `journal` that meets the goal, if there is one, and that the client accepts.
pub fn shrink(
    journal: &Path,
    output: &Path,
    goal: Option<&Goal>,
    client: &mut dyn Client,
) -> Result<Shrunk, Error> {
    let Some(recording) = Recording::read(journal, goal, client)? else { return Ok(Shrunk::NeverSent {}) };
    let Some(mut search) = Search::start(&recording, goal, client)? else {
        return Ok(Shrunk::NotReproduced {});
    };
    search.reduce()?;
    search.restore_keep_alive()?;
    let engine = Performance::give(&recording, &search.best, search.manner, goal)?.engine;
    engine.save(output)?;
    Ok(Shrunk::Written {
        events: engine.events(),
        candidates: search.candidates,
        is_minimal: !search.is_stopped,
    })
}

struct Search<'a> {
    recording: &'a Recording,
    goal: Option<&'a Goal>,
    client: &'a mut dyn Client,
    manner: Manner,
    /// The shortest candidate that has shown the fault.
    best: Vec<usize>,
    failed: Set<Vec<usize>>,
    candidates: u64,
    is_stopped: bool,
}

impl<'a> Search<'a> {
    /// Finds the plainest manner, and in it the narrowest slice, that shows the fault.
    fn start(
        recording: &'a Recording,
        goal: Option<&'a Goal>,
        client: &'a mut dyn Client,
    ) -> Result<Option<Self>, Error> {
        let (manner, best, failed, candidates, is_stopped) = Default::default();
        let mut search = Self { recording, goal, client, manner, best, failed, candidates, is_stopped };
        for manner in Manner::PLAINEST_FIRST {
            (search.manner, search.failed) = (manner, Set::default());
            for slice in slices::narrowest_first(recording, goal.is_some(), manner) {
                search.client.reading(0)?;
                if search.attempt(slice)? {
                    return Ok(Some(search));
                }
            }
        }
        Ok(None)
    }

    /// Ends when no session, instrument, order or single step can go.
    fn reduce(&mut self) -> Result<(), Error> {
        // A real venue's answer needs no cause to stay in a journal, so taking its order apart would leave it alone.
        let keeps_orders_whole = self.goal.is_some_and(|goal| goal.speaker == Speaker::Venue);
        loop {
            let before = self.best.len();
            self.remove(|step| step.session, false)?;
            self.remove(|step| step.symbol, false)?;
            self.remove(|step| step.chain, true)?;
            if !keeps_orders_whole {
                self.remove(|_| None, true)?;
            }
            if self.best.len() == before {
                return Ok(());
            }
        }
    }

    /// Delta debugging: tries to do without each half of the groups, then each quarter, and so on to each one.
    /// A step that is in no group is a group of its own if `parts_loners`, and otherwise stays.
    fn remove(&mut self, group_of: fn(&Step) -> Group, parts_loners: bool) -> Result<(), Error> {
        let mut groups: Map<Result<u32, usize>, Vec<usize>> = Map::default();
        for &index in &self.best {
            let group = group_of(&self.recording.steps[index]).ok_or(index);
            if group.is_ok() || parts_loners {
                groups.entry(group).or_default().push(index);
            }
        }
        let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
        let mut width = groups.len().div_ceil(2);
        while width > 0 {
            let mut kept = Vec::new();
            for chunk in groups.chunks(width) {
                if !self.can_do_without(chunk.concat())? {
                    kept.extend_from_slice(chunk);
                }
            }
            groups = kept;
            width = if width == 1 || self.is_stopped { 0 } else { width.min(groups.len()).div_ceil(2) };
        }
        Ok(())
    }

    fn can_do_without(&mut self, mut steps: Vec<usize>) -> Result<bool, Error> {
        self.is_stopped = self.is_stopped || !self.client.wants_more(self.best.len())?;
        if self.is_stopped {
            return Ok(false);
        }
        steps.sort_unstable();
        let rest: Vec<usize> =
            self.best.iter().copied().filter(|index| steps.binary_search(index).is_err()).collect();
        Ok(rest.len() == self.best.len() || self.attempt(rest)?)
    }

    /// Makes a candidate the best, up to the step that meets the goal, if it shows the fault.
    fn attempt(&mut self, mut candidate: Vec<usize>) -> Result<bool, Error> {
        if self.failed.contains(&candidate) {
            return Ok(false);
        }
        self.candidates += 1;
        let performance = Performance::give(self.recording, &candidate, self.manner, self.goal)?;
        if self.shows_fault(&performance)? {
            candidate.retain(|&index| performance.met_at.is_none_or(|last| index <= last));
            self.best = candidate;
            return Ok(true);
        }
        if candidate.len() <= REMEMBERED_STEPS_MAX {
            self.failed.insert(candidate);
        }
        Ok(false)
    }

    fn shows_fault(&mut self, performance: &Performance) -> Result<bool, Error> {
        Ok((self.goal.is_none() || performance.met_at.is_some())
            && self.client.accepts(&performance.engine)?)
    }

    /// The result keeps the journal's own configuration, unless its silences would then draw heartbeats.
    fn restore_keep_alive(&mut self) -> Result<(), Error> {
        let manner = Manner { keeps_alive: true, ..self.manner };
        let best = self.best.clone();
        let without = Performance::give(self.recording, &best, self.manner, self.goal)?;
        let with = Performance::give(self.recording, &best, manner, self.goal)?;
        if with.sent == without.sent && self.shows_fault(&with)? {
            self.manner = manner;
        }
        Ok(())
    }
}
