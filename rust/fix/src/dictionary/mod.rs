//! Which fields each message has, and which values each field takes.
//!
//! A declaration is read into definitions. A message's definition is compiled into a layout when the first
//! such message arrives, and validation reads only that.

mod data_type;
mod declaration;
mod definitions;
mod field_statement;
mod glance;
mod groups;
mod layout;
mod outline;
mod quickfix;
mod reference;
mod standard;
mod syntax;
mod validation;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use xchg_units::{Map, Text};

pub use data_type::DataType;
use declaration::Author;
use definitions::Definitions;
pub use definitions::{Direction, FieldDefinition, Member, MessageDefinition, Part, ValueDefinition};
use layout::{Layout, Section};
pub use outline::Placed;
pub use syntax::DictionaryError;
pub use validation::Strictness;
use validation::Validation;

use crate::{Garbled, Message, RejectReason, Version, Violation, quoted, tag};

#[derive(Clone)]
pub struct Dictionary {
    definitions: Definitions,
    /// The definitions of each MsgType, as indexes: two if it differs by direction, and then `In` is first.
    by_msg_type: Map<Text, Vec<usize>>,
    /// The same for a MsgType of one byte, which spares nearly every message a hash.
    by_short_msg_type: Vec<Vec<usize>>,
    layouts: Vec<OnceLock<Layout>>,
    /// The header and the trailer alone.
    bare_layout: OnceLock<Layout>,
    /// The data fields beyond the standard ones, by the tag of their length.
    own_data_fields: BTreeMap<u32, u32>,
}

impl Dictionary {
    /// Reads a venue's declaration.
    pub fn declare(text: &str) -> Result<Self, DictionaryError> {
        declaration::declare(text).map(Self::new)
    }

    /// This dictionary after further statements of a declaration.
    pub fn amended(&self, text: &str) -> Result<Self, DictionaryError> {
        declaration::amend(self.definitions.clone(), text, Author::Venue).map(Self::new)
    }

    /// This dictionary with a user's additions. Those to messages that it lacks are passed over.
    pub fn extended(&self, extension: &str) -> Result<Self, DictionaryError> {
        declaration::amend(self.definitions.clone(), extension, Author::User).map(Self::new)
    }

    fn new(mut definitions: Definitions) -> Self {
        definitions
            .messages
            .sort_by_key(|message| (!message.is_admin(), message.direction == Direction::Out));
        let mut by_msg_type: Map<Text, Vec<usize>> = Map::default();
        for (index, message) in definitions.messages.iter().enumerate() {
            by_msg_type.entry(Text::from(&*message.msg_type)).or_default().push(index);
        }
        let indexes_of = |byte| by_msg_type.get(&[byte][..]).cloned().unwrap_or_default();
        let by_short_msg_type = (0..=u8::MAX).map(indexes_of).collect();
        let pairs = definitions.fields.values().filter_map(|field| Some((field.length_tag?, field.tag)));
        let own_data_fields = pairs.filter(|&(length, data)| tag::data_after(length) != Some(data)).collect();
        let layouts = vec![OnceLock::new(); definitions.messages.len()];
        Self {
            definitions,
            by_msg_type,
            by_short_msg_type,
            layouts,
            bare_layout: OnceLock::new(),
            own_data_fields,
        }
    }

    /// As [`Message::parse`], but knowing this dictionary's own data fields too.
    #[inline]
    pub fn parse<'a>(&self, bytes: &'a [u8]) -> Result<Message<'a>, Garbled> {
        let mut message = Message::default();
        self.parse_into(bytes, &mut message)?;
        Ok(message)
    }

    /// As [`Self::parse`], for the hot path: a message is too large to be handed back through several calls.
    pub fn parse_into<'a>(&self, bytes: &'a [u8], message: &mut Message<'a>) -> Result<(), Garbled> {
        match self.own_data_fields.first_key_value() {
            None => message.read(bytes, tag::data_after),
            Some((&lowest, _)) => message
                .read(bytes, |tag| if tag < lowest { tag::data_after(tag) } else { self.data_after(tag) }),
        }
    }

    /// For showing damaged messages: a stretch that is not tag=value becomes a field with an invalid tag.
    pub fn parse_leniently<'a>(&self, bytes: &'a [u8]) -> Message<'a> {
        Message::salvage(bytes, |tag| self.data_after(tag))
    }

    /// The data field whose length this field gives.
    pub fn data_after(&self, length_tag: u32) -> Option<u32> {
        self.own_data_fields.get(&length_tag).copied().or_else(|| tag::data_after(length_tag))
    }

    /// Checks a message that the exchange received. Of one that exists but that the venue does not take, only
    /// the header is checked: it is due a Business Message Reject, for which see [`Self::accepts`].
    pub fn validate(&self, message: &Message, strictness: Strictness) -> Result<(), Violation> {
        match self.layout(message.msg_type(), Direction::In) {
            Some(layout) => Validation::new(self, layout, message, strictness).run(),
            None if self.message(message.msg_type()).is_some() => {
                Validation::new(self, self.bare_layout(), message, Strictness::Tolerant).run()
            }
            None => Err(invalid_msg_type(message)),
        }
    }

    /// Checks, strictly, a message that the exchange sent.
    pub fn validate_sent(&self, message: &Message) -> Result<(), Violation> {
        let layout =
            self.layout(message.msg_type(), Direction::Out).ok_or_else(|| invalid_msg_type(message))?;
        Validation::new(self, layout, message, Strictness::Strict).run()
    }

    /// Whether a client may send this type of message.
    #[inline]
    pub fn accepts(&self, msg_type: &[u8]) -> bool {
        self.index(msg_type, Direction::In).is_some()
    }

    /// Whether this type of message can hold the field, in a group or not. Where the two directions differ, it
    /// answers for what the exchange sends.
    #[inline]
    pub fn has_field(&self, msg_type: &[u8], tag: u32) -> bool {
        let layout = self.layout(msg_type, Direction::Out).or_else(|| self.layout(msg_type, Direction::In));
        layout.is_some_and(|layout| layout.holds(tag))
    }

    /// Whether the field exists and its list of values, if it is a closed one, has this value.
    pub fn has_value(&self, tag: u32, value: &[u8]) -> bool {
        self.field(tag).is_some_and(|field| !field.is_closed || field.lists(value))
    }

    pub fn is_header(&self, tag: u32) -> bool {
        self.bare_layout().holds(tag) && !self.is_trailer(tag)
    }

    pub fn is_trailer(&self, tag: u32) -> bool {
        let top = &self.bare_layout().top;
        top.find(tag).is_some_and(|index| top.slots[index].section == Section::Trailer)
    }

    pub fn version(&self) -> Version {
        self.definitions.version
    }

    pub fn field(&self, tag: u32) -> Option<&FieldDefinition> {
        self.definitions.fields.get(&tag)
    }

    pub fn field_named(&self, name: &str) -> Option<&FieldDefinition> {
        self.field(*self.definitions.tags.get(name)?)
    }

    pub fn fields(&self) -> impl Iterator<Item = &FieldDefinition> {
        self.definitions.fields.values()
    }

    /// How a message to a person names the field: `Price (44)`, or `tag 9001`.
    pub fn label(&self, tag: u32) -> String {
        self.field(tag).map_or_else(|| tag::label(tag), |field| format!("{} ({tag})", field.name))
    }

    /// The name of a field's value. For a MsgType it is the message's.
    pub fn meaning(&self, tag: u32, value: &[u8]) -> Option<String> {
        match tag {
            tag::MSG_TYPE | tag::REF_MSG_TYPE => self.message(value).map(|message| message.name.clone()),
            _ => self.field(tag)?.meaning(value),
        }
    }

    /// The definition of a MsgType, supported or not; the inbound one if there are two.
    pub fn message(&self, msg_type: &[u8]) -> Option<&MessageDefinition> {
        Some(&self.definitions.messages[*self.by_msg_type.get(msg_type)?.first()?])
    }

    /// Every message, those that the venue does not support included.
    pub fn messages(&self) -> &[MessageDefinition] {
        &self.definitions.messages
    }

    /// A message's members. If they differ by direction, those of both, required only where both require them.
    pub fn members_either_way(&self, msg_type: &[u8]) -> Vec<Member> {
        let members = |index: usize| &self.messages()[index].members;
        match self.by_msg_type.get(msg_type).map(Vec::as_slice) {
            Some(&[only]) => members(only).clone(),
            Some(&[inward, outward]) => {
                definitions::union(self.expand(members(outward)), &self.expand(members(inward)))
            }
            _ => Vec::new(),
        }
    }

    pub fn header(&self) -> &[Member] {
        &self.definitions.header
    }

    pub fn trailer(&self) -> &[Member] {
        &self.definitions.trailer
    }

    /// The members with each component, at any depth, replaced by its contents.
    pub fn expand(&self, members: &[Member]) -> Vec<Member> {
        self.definitions.expand(members)
    }

    #[inline]
    fn index(&self, msg_type: &[u8], way: Direction) -> Option<usize> {
        let indexes = match msg_type {
            &[byte] => &self.by_short_msg_type[usize::from(byte)],
            _ => self.by_msg_type.get(msg_type)?,
        };
        indexes.iter().copied().find(|&index| self.definitions.messages[index].direction.overlaps(way))
    }

    #[inline]
    fn layout(&self, msg_type: &[u8], way: Direction) -> Option<&Layout> {
        let index = self.index(msg_type, way)?;
        Some(
            self.layouts[index]
                .get_or_init(|| Layout::new(&self.definitions, &self.messages()[index].members)),
        )
    }

    fn bare_layout(&self) -> &Layout {
        self.bare_layout.get_or_init(|| Layout::new(&self.definitions, &[]))
    }
}

impl std::fmt::Debug for Dictionary {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Dictionary").field("version", &self.version()).finish_non_exhaustive()
    }
}

#[cold]
fn invalid_msg_type(message: &Message) -> Violation {
    match message.msg_type() {
        [] => Violation::new(RejectReason::TagWithoutValue, tag::MSG_TYPE, ""),
        msg_type => Violation::untagged(
            RejectReason::InvalidMsgType,
            format_args!(
                "{} is {}, which this session does not know",
                tag::label(tag::MSG_TYPE),
                quoted(msg_type)
            ),
        ),
    }
}
