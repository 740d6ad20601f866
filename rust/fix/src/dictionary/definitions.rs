//! What a dictionary says, in the shape in which it was declared.

use serde::Serialize;
use xchg_units::Map;

use super::DataType;
use super::data_type::items;
use crate::value::unpadded;
use crate::{Version, msg_type};

#[derive(Clone, Debug, PartialEq)]
pub struct FieldDefinition {
    pub tag: u32,
    pub name: String,
    pub data_type: DataType,
    pub values: Vec<ValueDefinition>,
    /// Whether `values` are the only ones allowed.
    pub is_closed: bool,
    pub bytes_max: Option<usize>,
    /// For a data field, the field that gives its length.
    pub length_tag: Option<u32>,
    pub note: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ValueDefinition {
    pub value: String,
    pub name: String,
    pub note: String,
}

impl FieldDefinition {
    pub(super) fn new(tag: u32, name: &str, data_type: DataType) -> Self {
        let (name, values, note) = (name.to_owned(), Vec::new(), String::new());
        Self { tag, name, data_type, values, is_closed: false, bytes_max: None, length_tag: None, note }
    }

    /// One listed value. A number is the same with leading zeros.
    pub fn value(&self, value: &[u8]) -> Option<&ValueDefinition> {
        let listed = |value: &[u8]| self.values.iter().find(|listed| listed.value.as_bytes() == value);
        listed(value).or_else(|| self.data_type.is_integer().then(|| listed(unpadded(value)))?)
    }

    /// Whether the value, or each item of a multiple value, is listed.
    pub fn lists(&self, value: &[u8]) -> bool {
        self.value(value).is_some()
            || (self.data_type.is_multiple() && items(value).all(|item| self.value(item).is_some()))
    }

    /// Whether a strict reader would take the value.
    pub fn admits(&self, value: &[u8]) -> bool {
        let is_well_formed = || self.data_type.admits(value) && self.data_type.is_exact(value);
        self.bytes_max.is_none_or(|bytes_max| value.len() <= bytes_max)
            && (self.lists(value) || !self.is_closed && is_well_formed())
    }

    /// The name of a listed value, or the names of a multiple value's items.
    pub fn meaning(&self, value: &[u8]) -> Option<String> {
        let name = |item| self.value(item).map(|listed| listed.name.clone());
        let names = || Some(items(value).map(name).collect::<Option<Vec<_>>>()?.join(" "));
        name(value).or_else(|| self.data_type.is_multiple().then(names)?)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub part: Part,
    pub required: bool,
    /// A limit that holds here, in place of the field's own.
    pub bytes_max: Option<usize>,
    pub note: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Field(u32),
    Component(String),
    /// The tag of its count, and the members of an entry.
    Group(u32, Vec<Member>),
}

impl Member {
    /// A component has none.
    pub fn tag(&self) -> Option<u32> {
        match self.part {
            Part::Field(tag) | Part::Group(tag, _) => Some(tag),
            Part::Component(_) => None,
        }
    }

    /// The members of a group's entry. Anything else has none.
    pub fn entry(&self) -> &[Member] {
        match &self.part {
            Part::Group(_, members) => members,
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    /// Towards the exchange.
    In,
    Out,
    Both,
    /// The standard defines the message, but the venue neither takes nor sends it.
    Neither,
}

impl Direction {
    pub fn overlaps(self, other: Self) -> bool {
        self != Self::Neither
            && other != Self::Neither
            && (self == other || self == Self::Both || other == Self::Both)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct MessageDefinition {
    pub msg_type: String,
    pub name: String,
    pub direction: Direction,
    pub members: Vec<Member>,
    pub note: String,
}

impl MessageDefinition {
    pub fn is_admin(&self) -> bool {
        msg_type::is_admin(self.msg_type.as_bytes())
    }
}

/// Every member names a field or a component that is here, and no component holds itself.
#[derive(Clone, Debug)]
pub(super) struct Definitions {
    pub version: Version,
    pub fields: Map<u32, FieldDefinition>,
    /// A name that two fields have had means the later one.
    pub tags: Map<String, u32>,
    pub header: Vec<Member>,
    pub trailer: Vec<Member>,
    pub components: Map<String, Vec<Member>>,
    pub messages: Vec<MessageDefinition>,
}

impl Definitions {
    pub fn empty(version: Version) -> Self {
        let (fields, tags, components) = Default::default();
        Self {
            version,
            fields,
            tags,
            components,
            header: Vec::new(),
            trailer: Vec::new(),
            messages: Vec::new(),
        }
    }

    /// What a component brings to its place. An optional one makes nothing required.
    pub fn contents(&self, component: &str, required: bool) -> Vec<Member> {
        let members = self.components.get(component).into_iter().flatten();
        members.map(|member| Member { required: required && member.required, ..member.clone() }).collect()
    }

    /// The members with each component, at any depth, replaced by its contents.
    pub fn expand(&self, members: &[Member]) -> Vec<Member> {
        let expand = |member: &Member| match &member.part {
            Part::Field(_) => vec![member.clone()],
            Part::Component(name) => self.expand(&self.contents(name, member.required)),
            Part::Group(count, entry) => {
                let part = Part::Group(*count, self.expand(entry));
                vec![Member { part, note: member.note.clone(), ..*member }]
            }
        };
        members.iter().flat_map(expand).collect()
    }

    /// Shows `visitor` every member, those within groups and components too.
    pub fn visit<'a>(&'a self, members: &'a [Member], visitor: &mut impl FnMut(&'a Member)) {
        for member in members {
            visitor(member);
            match &member.part {
                Part::Field(_) => {}
                Part::Component(name) => self.visit(&self.components[name], visitor),
                Part::Group(_, entry) => self.visit(entry, visitor),
            }
        }
    }

    /// Adds members. One that is present can become required, or take more members into its entries; a new one
    /// goes after the one named before it.
    pub fn merge(&self, members: &mut Vec<Member>, additions: Vec<Member>) {
        let mut place = None;
        for addition in additions {
            let is_same = |member: &Member| is_same(member, &addition);
            self.open_components(members, &|contents| self.expand(contents).iter().any(is_same));
            if let Some(index) = members.iter().position(is_same) {
                let member = &mut members[index];
                member.required |= addition.required;
                member.bytes_max = addition.bytes_max.or(member.bytes_max);
                if !addition.note.is_empty() {
                    member.note = addition.note;
                }
                match (&mut member.part, addition.part) {
                    (Part::Group(_, entry), Part::Group(_, more)) => self.merge(entry, more),
                    (part, group @ Part::Group(..)) => *part = group,
                    _ => {}
                }
                place = Some(index + 1);
            } else {
                let index = place.unwrap_or(members.len());
                members.insert(index, addition);
                place = Some(index + 1);
            }
        }
    }

    /// Removes a member wherever it is, and says whether it was anywhere.
    pub fn remove(&self, members: &mut Vec<Member>, unwanted: &Member) -> bool {
        self.open_components(members, &|contents| {
            let mut found = false;
            self.visit(contents, &mut |member| found |= is_same(member, unwanted));
            found
        });
        let count = members.len();
        members.retain(|member| !is_same(member, unwanted));
        let mut removed = members.len() < count;
        for member in members {
            if let Part::Group(_, entry) = &mut member.part {
                removed |= self.remove(entry, unwanted);
            }
        }
        removed
    }

    /// Replaces chosen components by their contents, so that a change here does not reach their other users.
    fn open_components(&self, members: &mut Vec<Member>, is_chosen: &dyn Fn(&[Member]) -> bool) {
        let mut index = 0;
        while let Some(member) = members.get(index) {
            match &member.part {
                Part::Component(name) if is_chosen(&self.components[name]) => {
                    members.splice(index..=index, self.contents(name, member.required));
                }
                _ => index += 1,
            }
        }
    }
}

fn is_same(member: &Member, other: &Member) -> bool {
    member.tag().map_or_else(|| member.part == other.part, |tag| other.tag() == Some(tag))
}

/// The members of either list, required only where both require them.
pub(super) fn union(mut members: Vec<Member>, others: &[Member]) -> Vec<Member> {
    for member in &mut members {
        let other = others.iter().find(|other| other.tag() == member.tag());
        member.required &= other.is_some_and(|other| other.required);
        if let (Part::Group(_, entry), Some(other)) = (&mut member.part, other) {
            *entry = union(std::mem::take(entry), other.entry());
        }
    }
    let mut place = members.len().min(1);
    for other in others {
        place = 1 + members.iter().position(|member| member.tag() == other.tag()).unwrap_or_else(|| {
            members.insert(place, Member { required: false, ..other.clone() });
            place
        });
    }
    members
}
