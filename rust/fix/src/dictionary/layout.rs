//! A message's definition compiled for speed: components are gone, and a tag finds its rules in one step.

use std::ops::Range;

use xchg_units::{Map, Set};

use super::DataType;
use super::definitions::{Definitions, Member, Part};
use super::glance::Glance;

/// Tags below this are found in an array, and the rest by their hash.
const DENSE_TAGS: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Section {
    Header,
    Body,
    Trailer,
}

/// A field's place in a level, with as much of its definition as a sound value needs.
#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub tag: u32,
    pub section: Section,
    pub data_type: DataType,
    pub is_closed: bool,
    pub glance: Glance,
    pub bytes_max: usize,
    /// The entries, if the field counts a group.
    pub group: Option<Box<Level>>,
}

/// The fields of a message outside its groups, or those of one entry of a group.
#[derive(Clone, Debug, Default)]
pub(super) struct Level {
    pub slots: Vec<Slot>,
    pub required: Vec<usize>,
    /// The slots of an optional component, and those that it requires once it is used.
    pub conditional: Vec<(Range<usize>, Vec<usize>)>,
    /// One more than each tag's slot, or zero.
    dense: Vec<u16>,
    sparse: Map<u32, usize>,
}

impl Level {
    pub fn of_message(definitions: &Definitions, body: &[Member]) -> Self {
        let sections = [
            (Section::Header, &*definitions.header),
            (Section::Body, body),
            (Section::Trailer, &definitions.trailer),
        ];
        let mut level = Self::default();
        level.required = sections
            .into_iter()
            .flat_map(|(section, members)| level.add(definitions, section, members))
            .collect();
        level
    }

    #[inline]
    pub fn find(&self, tag: u32) -> Option<usize> {
        match self.dense.get(tag as usize) {
            Some(&slot) => usize::from(slot).checked_sub(1),
            None => self.find_sparse(tag),
        }
    }

    #[inline(never)]
    fn find_sparse(&self, tag: u32) -> Option<usize> {
        self.sparse.get(&tag).copied()
    }

    /// Whether the tag is here or in a group below.
    pub fn holds(&self, tag: u32) -> bool {
        self.find(tag).is_some() || self.group_holding(tag).is_some()
    }

    pub fn group_holding(&self, tag: u32) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.group.as_ref().is_some_and(|entry| entry.holds(tag)))
    }

    /// The level of a group's entries, at whatever depth the group is.
    pub fn entry_counted_by(&self, count_tag: u32) -> Option<&Level> {
        match self.find(count_tag) {
            Some(index) => self.slots[index].group.as_deref(),
            None => self.group_holding(count_tag)?.group.as_ref()?.entry_counted_by(count_tag),
        }
    }

    /// Gives the slots that the members require.
    fn add(&mut self, definitions: &Definitions, section: Section, members: &[Member]) -> Vec<usize> {
        let mut required = Vec::new();
        for member in members {
            let start = self.slots.len();
            let needs = match &member.part {
                Part::Field(tag) | Part::Group(tag, _) => {
                    vec![self.add_slot(definitions, section, *tag, member)]
                }
                Part::Component(name) => self.add(definitions, section, &definitions.components[name]),
            };
            if member.required {
                required.extend(needs);
            } else if member.tag().is_none() && !needs.is_empty() {
                self.conditional.push((start..self.slots.len(), needs));
            }
        }
        required
    }

    fn add_slot(&mut self, definitions: &Definitions, section: Section, tag: u32, member: &Member) -> usize {
        if let Some(index) = self.find(tag) {
            return index;
        }
        let mut entry = Self::default();
        entry.required = entry.add(definitions, section, member.entry());
        let field = &definitions.fields[&tag];
        self.slots.push(Slot {
            tag,
            section,
            data_type: field.data_type,
            is_closed: field.is_closed,
            glance: if entry.slots.is_empty() { Glance::at(field) } else { Glance::None },
            bytes_max: member.bytes_max.or(field.bytes_max).unwrap_or(usize::MAX),
            group: (!entry.slots.is_empty()).then(|| Box::new(entry)),
        });
        let index = self.slots.len() - 1;
        if (tag as usize) < DENSE_TAGS {
            self.dense.resize(self.dense.len().max(tag as usize + 1), 0);
            self.dense[tag as usize] = self.slots.len() as u16;
        } else {
            self.sparse.insert(tag, index);
        }
        index
    }
}

/// A message's top level, and every tag that it can hold.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub top: Level,
    grouped: Set<u32>,
}

impl Layout {
    pub fn new(definitions: &Definitions, body: &[Member]) -> Self {
        let top = Level::of_message(definitions, body);
        let mut grouped = Set::default();
        for members in [&definitions.header, body, &definitions.trailer] {
            definitions.visit(members, &mut |member| {
                grouped.extend(member.tag().filter(|&tag| top.find(tag).is_none()))
            });
        }
        Self { top, grouped }
    }

    #[inline]
    pub fn holds(&self, tag: u32) -> bool {
        self.top.find(tag).is_some() || self.grouped.contains(&tag)
    }
}
