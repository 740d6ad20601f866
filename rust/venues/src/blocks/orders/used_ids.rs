//! The identifiers that one client has used today, which can run to many millions.
//!
//! Nearly every client counts upwards. An identifier that is greater than all before it is known to be new without a
//! search, and is simply appended; the recent ones, which are those that get cancelled, are found near the end, in
//! memory that is still warm. Only those that come out of order pay for hashing. They are spread over many
//! tables, so that none is large when it has to grow.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use xchg_units::{Map, Text};

/// Where an identifier is kept. It never moves.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Place(u32);

const OUT_OF_ORDER: u32 = 1 << 31;
const TABLES: usize = 128;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UsedIds<T> {
    ascending: Vec<(Text, T)>,
    /// As many tables as have been needed so far.
    others: Vec<Map<Text, T>>,
}

impl<T> Default for UsedIds<T> {
    fn default() -> Self {
        Self { ascending: Vec::new(), others: Vec::new() }
    }
}

/// The order in which counters run, with or without a prefix or padding: "9" comes before "10".
#[inline]
fn counting_order(one: &[u8], other: &[u8]) -> Ordering {
    one.len().cmp(&other.len()).then_with(|| one.cmp(other))
}

fn table_of(id: &[u8]) -> usize {
    id.iter().fold(0, |sum: usize, &byte| sum.wrapping_mul(31).wrapping_add(byte.into())) % TABLES
}

impl<T> UsedIds<T> {
    #[inline]
    pub fn get(&self, id: &[u8]) -> Option<&T> {
        if self.is_beyond_all(id) {
            return None;
        }
        let other = (!self.others.is_empty()).then(|| self.others.get(table_of(id))?.get(id));
        other.flatten().or_else(|| self.search(id).map(|index| &self.ascending[index].1))
    }

    /// Gives `id` this value, in place of any that it had.
    #[inline]
    pub fn insert(&mut self, id: &[u8], value: T) -> Place {
        if self.is_beyond_all(id) {
            self.ascending.push((Text::new(id), value));
            return Place(self.ascending.len() as u32 - 1);
        }
        match self.search(id) {
            Some(index) => {
                self.ascending[index].1 = value;
                Place(index as u32)
            }
            None => {
                let table = table_of(id);
                self.others.resize_with(self.others.len().max(table + 1), Map::default);
                let (index, _) = self.others[table].insert_full(Text::new(id), value);
                Place((index * TABLES + table) as u32 | OUT_OF_ORDER)
            }
        }
    }

    #[inline]
    pub fn at(&self, Place(place): Place) -> &Text {
        let index = (place & !OUT_OF_ORDER) as usize;
        match place & OUT_OF_ORDER {
            0 => &self.ascending[index].0,
            _ => self.others[index % TABLES].get_index(index / TABLES).expect("nothing is ever removed").0,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Text, &T)> {
        self.ascending.iter().map(|(id, value)| (id, value)).chain(self.others.iter().flatten())
    }

    /// Each of the others was below the greatest when it came, so this rules them out too.
    #[inline]
    fn is_beyond_all(&self, id: &[u8]) -> bool {
        self.ascending.last().is_none_or(|(greatest, _)| counting_order(id, greatest).is_gt())
    }

    /// Looks back from the end in growing strides, and then by halves.
    fn search(&self, id: &[u8]) -> Option<usize> {
        let (mut start, mut end, mut stride) = (self.ascending.len(), self.ascending.len(), 16);
        while start > 0 {
            (start, end) = (start.saturating_sub(stride), start);
            if counting_order(&self.ascending[start].0, id).is_le() {
                break;
            }
            stride *= 8;
        }
        let found = self.ascending[start..end].binary_search_by(|(known, _)| counting_order(known, id));
        found.ok().map(|index| start + index)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use xchg_units::Random;

    use super::*;

    #[test]
    fn it_agrees_with_a_map_however_the_identifiers_come() {
        let (mut random, mut ids, mut model) = (Random::new(1), UsedIds::default(), BTreeMap::new());
        for step in 0..5000 {
            let number = if random.below(4) == 0 { random.below(step + 20) } else { step };
            let id = format!("c{number}").into_bytes();
            assert_eq!(ids.get(&id), model.get(&id).map(|(step, _)| step));
            let place = ids.insert(&id, step);
            model.insert(id, (step, place));
        }
        assert!(
            model.iter().all(|(id, (step, place))| ids.get(id) == Some(step) && **ids.at(*place) == **id)
        );
        assert_eq!(ids.iter().count(), model.len());
    }
}
