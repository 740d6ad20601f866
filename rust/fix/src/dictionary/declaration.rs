//! Carries out the statements of a declaration.

use xchg_units::Map;

use super::Dictionary;
use super::definitions::{Definitions, Direction, Member, MessageDefinition, Part};
use super::field_statement::read_length;
use super::syntax::{Result, Statement, fail, statements};
use crate::Version;

/// How deep groups and components may nest.
const DEPTH_MAX: usize = 32;
/// How many members a list may have once its components are expanded.
const MEMBERS_MAX: usize = 10_000;

/// Who wrote the statements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Author {
    Venue,
    /// A user's additions go to every version and port of a venue, so they pass over messages that one lacks.
    User,
}

/// Starts from the standard that the `base` statement names.
pub(super) fn declare(text: &str) -> Result<Definitions> {
    let mut statements = statements(text)?;
    if statements.first().is_none_or(|first| first.keyword != "base") {
        return fail(
            statements.first().map_or(1, |first| first.line),
            "the first statement must be \"base\"",
        );
    }
    let mut base = statements.remove(0);
    let version: Version = base.expect("the version")?.parse().or_else(|cause| base.fail(cause))?;
    let mut definitions = Dictionary::standard(version).definitions.clone();
    for message in definitions.messages.iter_mut().filter(|message| !message.is_admin()) {
        message.direction = Direction::Neither;
    }
    Declarer { definitions, author: Author::Venue }.run(statements)
}

pub(super) fn amend(definitions: Definitions, text: &str, author: Author) -> Result<Definitions> {
    Declarer { definitions, author }.run(statements(text)?)
}

struct Declarer {
    definitions: Definitions,
    author: Author,
}

/// A list of members that a statement addresses.
enum Target {
    Header,
    Trailer,
    Component(String),
    Message(usize),
}

impl Declarer {
    /// Works in stages, so that a statement may use what a later one defines.
    fn run(mut self, mut statements: Vec<Statement>) -> Result<Definitions> {
        let stage = |statement: &Statement| match statement.keyword {
            "field" if statement.peek().is_some_and(|word| word.parse::<u32>().is_ok()) => 0,
            "field" => 1,
            "extend" | "trim" | "drop" => 3,
            _ => 2,
        };
        statements.sort_by_key(stage);
        for statement in statements.iter().filter(|statement| statement.keyword == "component") {
            self.definitions.components.entry(statement.peek().unwrap_or_default().to_owned()).or_default();
        }
        let mut fields = Vec::new();
        for statement in statements.iter_mut().filter(|statement| statement.keyword == "field") {
            fields.push(self.definitions.name_field(statement)?);
        }
        let (field_statements, rest) = statements.split_at_mut(fields.len());
        for (statement, (tag, is_new)) in field_statements.iter_mut().zip(fields) {
            self.definitions.describe_field(statement, tag, is_new)?;
        }
        let (lists, changes) = rest.split_at_mut(rest.partition_point(|statement| stage(statement) == 2));
        let mut defined = Vec::new();
        for statement in lists {
            defined.push((statement.line, self.define(statement)?));
        }
        defined.iter().try_for_each(|(line, members)| self.check_size(*line, members))?;
        changes.iter_mut().try_for_each(|statement| self.change(statement))?;
        Ok(self.definitions)
    }

    fn members(&mut self, statement: &mut Statement, depth: usize) -> Result<Vec<Member>> {
        let mut members = Vec::new();
        while let Some(word) = statement.next() {
            if word == "}" && depth > 0 {
                return if members.is_empty() {
                    statement.fail("a group has no members")
                } else {
                    Ok(members)
                };
            }
            let (name, required) = word.strip_suffix('!').map_or((word, false), |name| (name, true));
            let bytes_max =
                statement.next_if(|word| word == "max").map(|_| read_length(statement)).transpose()?;
            let mut note = statement.note();
            let part = match name.strip_prefix('@') {
                Some(name) if self.definitions.components.contains_key(name) => {
                    Part::Component(name.to_owned())
                }
                Some(name) => return statement.fail(format_args!("no component is called {name:?}")),
                None if statement.next_if(|word| word == "{").is_none() => {
                    Part::Field(self.definitions.tag(name, statement)?)
                }
                None if depth == DEPTH_MAX => return statement.fail("groups are nested too deeply"),
                None => {
                    Part::Group(self.definitions.tag(name, statement)?, self.members(statement, depth + 1)?)
                }
            };
            note += &statement.note();
            members.push(Member { part, required, bytes_max, note });
        }
        if depth > 0 { statement.fail("a group is never closed") } else { Ok(members) }
    }

    fn define(&mut self, statement: &mut Statement) -> Result<Vec<Member>> {
        let target = match statement.keyword {
            "message" => return self.define_message(statement),
            "header" => Target::Header,
            "trailer" => Target::Trailer,
            "component" => Target::Component(statement.expect("the component's name")?.to_owned()),
            word => {
                return statement.fail(format_args!("{word:?} starts no statement. Should it be indented?"));
            }
        };
        statement.note();
        *self.list(&target) = self.members(statement, 0)?;
        Ok(self.list(&target).clone())
    }

    fn define_message(&mut self, statement: &mut Statement) -> Result<Vec<Member>> {
        let msg_type = statement.expect("the MsgType")?.to_owned();
        let name = statement.next_if(|word| direction(word).is_none());
        let Some(way) = statement.next().and_then(direction) else {
            return statement.fail("a message needs a direction: in, out or both");
        };
        let note = statement.note();
        let mut members = self.members(statement, 0)?;
        let messages = &mut self.definitions.messages;
        let earlier = messages.iter().find(|message| message.msg_type == msg_type);
        let Some(name) = name.or(earlier.map(|message| &*message.name)).map(str::to_owned) else {
            return statement
                .fail(format_args!("message {msg_type} is not a standard one, so it needs a name"));
        };
        if self.author == Author::User && earlier.is_some() {
            return Ok(members);
        }
        if members.is_empty() {
            members = earlier.map(|message| message.members.clone()).unwrap_or_default();
        }
        // A user can make a message known, but not teach the venue what to do with it.
        let direction = if self.author == Author::User { Direction::Neither } else { way };
        messages.retain_mut(|message| message.msg_type != msg_type || keeps_other_way(message, way));
        messages.push(MessageDefinition { msg_type, name, direction, members: members.clone(), note });
        Ok(members)
    }

    fn change(&mut self, statement: &mut Statement) -> Result<()> {
        let targets = self.targets(statement)?;
        let members = self.members(statement, 0)?;
        self.check_size(statement.line, &members)?;
        let mut absent: Vec<&Member> = members.iter().collect();
        for target in &targets {
            let mut list = self.list(target).clone();
            match (statement.keyword, target) {
                ("extend", _) => self.definitions.merge(&mut list, members.clone()),
                ("trim", _) => {
                    let removed = members.iter().filter(|member| self.definitions.remove(&mut list, member));
                    removed.for_each(|removed| absent.retain(|member| *member != removed));
                }
                (_, &Target::Message(index)) => {
                    self.definitions.messages[index].direction = Direction::Neither
                }
                _ => return statement.fail("only a message can be dropped"),
            }
            *self.list(target) = list.clone();
            self.check_size(statement.line, &list)?;
        }
        match absent.first() {
            Some(member) if statement.keyword == "trim" => {
                let name = match &member.part {
                    Part::Component(name) => name,
                    Part::Field(tag) | Part::Group(tag, _) => &self.definitions.fields[tag].name,
                };
                statement.fail(format_args!("there is no {name} to trim"))
            }
            _ => Ok(()),
        }
    }

    fn targets(&self, statement: &mut Statement) -> Result<Vec<Target>> {
        let kind = statement.expect("header, trailer, component or message")?;
        let name = match kind {
            "header" => return Ok(vec![Target::Header]),
            "trailer" => return Ok(vec![Target::Trailer]),
            _ => statement.expect("the name")?,
        };
        if kind == "component" && self.definitions.components.contains_key(name) {
            return Ok(vec![Target::Component(name.to_owned())]);
        }
        let way = statement.next_if(|word| direction(word).is_some()).and_then(direction);
        let is_meant = |message: &MessageDefinition| {
            kind == "message"
                && message.msg_type == name
                && message.direction.overlaps(way.unwrap_or(Direction::Both))
        };
        let messages = self.definitions.messages.iter().enumerate().filter(|(_, message)| is_meant(message));
        let targets: Vec<_> = messages.map(|(index, _)| Target::Message(index)).collect();
        if targets.is_empty() && self.author == Author::Venue {
            return statement.fail(format_args!("{kind} {name} is not declared"));
        }
        Ok(targets)
    }

    fn list(&mut self, target: &Target) -> &mut Vec<Member> {
        match target {
            Target::Header => &mut self.definitions.header,
            Target::Trailer => &mut self.definitions.trailer,
            Target::Component(name) => &mut self.definitions.components[name],
            Target::Message(index) => &mut self.definitions.messages[*index].members,
        }
    }

    /// Everything else may then walk the list by plain recursion.
    fn check_size(&self, line: usize, members: &[Member]) -> Result<()> {
        let mut allowance = MEMBERS_MAX;
        measure(&self.definitions.components, members, 0, &mut allowance).or_else(|cause| fail(line, cause))
    }
}

fn measure(
    components: &Map<String, Vec<Member>>,
    members: &[Member],
    depth: usize,
    allowance: &mut usize,
) -> std::result::Result<(), &'static str> {
    if depth > DEPTH_MAX {
        return Err("a component holds itself, or components are nested too deeply");
    }
    *allowance = allowance.checked_sub(members.len()).ok_or("it has more than 10,000 members")?;
    members.iter().try_for_each(|member| match &member.part {
        Part::Field(_) => Ok(()),
        Part::Component(name) => measure(components, &components[name], depth + 1, allowance),
        Part::Group(_, entry) => measure(components, entry, depth + 1, allowance),
    })
}

fn direction(word: &str) -> Option<Direction> {
    match word {
        "in" => Some(Direction::In),
        "out" => Some(Direction::Out),
        "both" => Some(Direction::Both),
        _ => None,
    }
}

/// Takes one direction away from a message, and says whether the other is left.
fn keeps_other_way(message: &mut MessageDefinition, taken: Direction) -> bool {
    message.direction = match (message.direction, taken) {
        (Direction::Both | Direction::Out, Direction::In) => Direction::Out,
        (Direction::Both | Direction::In, Direction::Out) => Direction::In,
        _ => Direction::Neither,
    };
    message.direction != Direction::Neither
}
