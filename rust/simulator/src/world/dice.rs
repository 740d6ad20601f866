//! The world's chance.

use xchg_units::Random;

pub(super) struct Dice(Random);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Random::for_purpose(seed, "simulator"))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.below(bound as u64) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn choose<T>(&mut self, mut choices: impl Iterator<Item = T> + Clone) -> Option<T> {
        choices.nth(self.below(choices.clone().count()))
    }

    /// One of the choices, each as often as its weight says.
    pub fn weighted<T>(&mut self, mut choices: impl Iterator<Item = (usize, T)> + Clone) -> Option<T> {
        let mut point = self.below(choices.clone().map(|(weight, _)| weight).sum());
        let is_reached =
            |&(weight, _): &(usize, T)| point.checked_sub(weight).map(|rest| point = rest).is_none();
        choices.find(is_reached).map(|(_, choice)| choice)
    }
}
