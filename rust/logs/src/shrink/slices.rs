//! Guesses at the part of a recording that its last step depends on.

use xchg_units::Set;

use super::performance::Manner;
use super::recording::{Action, Group, Recording, Step};

/// Each stretch of the recent past is so many times as long as the last, so that together they cost little more than
/// the longest.
const RECENT_GROWTH: usize = 8;

/// The last slice is the whole recording. It is the only one unless `ends_in_fault`.
pub fn narrowest_first(
    recording: &Recording,
    ends_in_fault: bool,
    manner: Manner,
) -> impl Iterator<Item = Vec<usize>> {
    let guesses = if ends_in_fault { guesses(recording) } else { Vec::new() };
    let steps = move || {
        recording.steps.iter().enumerate().filter(|(_, step)| !matches!(step.action, Action::Nothing))
    };
    let slices = guesses.into_iter().map(move |guess| {
        let is_in = |&(index, step): &(usize, &Step)| {
            let is_idle = matches!(&step.action, Action::Send(sending) if sending.is_heartbeat);
            index + 1 == recording.steps.len()
                || if is_idle { manner.keeps_alive } else { guess(index, step) }
        };
        steps().filter(is_in).map(|(index, _)| index).collect()
    });
    slices.chain(std::iter::once_with(move || steps().map(|(index, _)| index).collect()))
}

type Guess = Box<dyn Fn(usize, &Step) -> bool>;

/// The orders that the last step spoke of; all that they traded with; the recent past of their instruments; all of its
/// past; and the last step's session.
fn guesses(recording: &Recording) -> Vec<Guess> {
    let Some((last, earlier)) = recording.steps.split_last() else { return Vec::new() };
    let (end, session) = (earlier.len(), last.session);
    let touched = recording.touches.iter().rev().take_while(|&&(step, _)| step == end);
    let chains: Set<u32> = touched.map(|&(_, chain)| chain).chain(last.chain).collect();
    let is_in = |chains: &Set<u32>, step: &Step| step.chain.is_some_and(|chain| chains.contains(&chain));
    let of_chains = earlier.iter().filter(|step| is_in(&chains, step));
    let symbols: Set<Group> = of_chains.map(|step| step.symbol).chain([last.symbol, None]).collect();
    // What belongs to no order, such as a logon, a halt or a subscription, is in every slice of its instrument.
    let around = |chains: Set<u32>, since: usize| -> Guess {
        let symbols = symbols.clone();
        Box::new(move |index, step| {
            is_in(&chains, step)
                || ((step.chain.is_none() || index >= since) && symbols.contains(&step.symbol))
        })
    };
    let mut guesses =
        vec![around(chains.clone(), end), around(counterparties(recording, chains.clone()), end)];
    let lengths = std::iter::successors(Some(RECENT_GROWTH), |length| Some(length * RECENT_GROWTH));
    guesses.extend(
        lengths.take_while(|&length| length < end).map(|length| around(chains.clone(), end - length)),
    );
    guesses.push(around(chains, 0));
    guesses.push(Box::new(move |_, step| step.session.is_none() || step.session == session));
    guesses
}

/// With every order that met one of these, and every order that had met one of those before.
fn counterparties(recording: &Recording, mut chains: Set<u32>) -> Set<u32> {
    for touches in recording.touches.chunk_by(|first, second| first.0 == second.0).rev() {
        let met = touches.iter().map(|&(_, chain)| chain).chain(recording.steps[touches[0].0].chain);
        if met.clone().any(|chain| chains.contains(&chain)) {
            chains.extend(met);
        }
    }
    chains
}
