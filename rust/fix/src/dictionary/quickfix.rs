//! A dictionary as the XML that the QuickFIX engines load.

use std::collections::{BTreeMap, BTreeSet};

use super::{DataType, Dictionary, Direction, FieldDefinition, Member, MessageDefinition, Part};
use crate::Version;

impl Dictionary {
    /// Each file's usual name and its text. From FIX 5.0 on there are two, and the transport's is first.
    pub fn quickfix_files(&self) -> Vec<(String, String)> {
        let version = self.version();
        let name = format!("{}.xml", version.name().replace('.', ""));
        let (major, minor, pack) = version.numbers();
        let root = format!("type='FIX' major='{major}' minor='{minor}' servicepack='{pack}'");
        let messages = self.merged_messages();
        if !version.is_fixt() {
            return vec![(name, self.document(&root, self.header(), self.trailer(), &messages))];
        }
        let (admin, application): (Vec<_>, Vec<_>) =
            messages.into_iter().partition(MessageDefinition::is_admin);
        let transport = "type='FIXT' major='1' minor='1' servicepack='0'";
        vec![
            ("FIXT11.xml".to_owned(), self.document(transport, self.header(), self.trailer(), &admin)),
            (name, self.document(&root, &[], &[], &application)),
        ]
    }

    /// QuickFIX has one layout for a MsgType, so two that differ by direction become one that admits both.
    fn merged_messages(&self) -> Vec<MessageDefinition> {
        let messages = self.by_msg_type.keys().filter_map(|msg_type| self.message(msg_type));
        let supported = messages.filter(|message| message.direction != Direction::Neither);
        let merged = |message: &MessageDefinition| MessageDefinition {
            members: self.members_either_way(message.msg_type.as_bytes()),
            ..message.clone()
        };
        supported.map(merged).collect()
    }

    fn document(
        &self,
        root: &str,
        header: &[Member],
        trailer: &[Member],
        messages: &[MessageDefinition],
    ) -> String {
        let (mut tags, mut components) = (BTreeSet::new(), BTreeSet::new());
        for members in messages.iter().map(|message| &*message.members).chain([header, trailer]) {
            self.definitions.visit(members, &mut |member| match &member.part {
                Part::Field(tag) | Part::Group(tag, _) => _ = tags.insert(*tag),
                Part::Component(name) => _ = components.insert(name),
            });
        }
        let mut xml = Xml { text: String::new(), depth: 0, names: self.distinct_names(&tags) };
        xml.element("fix", root, |xml| {
            xml.element("header", "", |xml| xml.members(header));
            xml.element("messages", "", |xml| messages.iter().for_each(|message| xml.message(message)));
            xml.element("trailer", "", |xml| xml.members(trailer));
            xml.element("components", "", |xml| {
                for name in components {
                    let members = &self.definitions.components[name];
                    xml.element("component", &format!("name='{}'", escaped(name)), |xml| {
                        xml.members(members)
                    });
                }
            });
            xml.element("fields", "", |xml| {
                tags.iter().for_each(|tag| xml.field(&self.definitions.fields[tag], self.version()));
            });
        });
        xml.text
    }

    /// The XML refers to fields by name. One whose name a venue gave to another gets its tag appended.
    fn distinct_names(&self, tags: &BTreeSet<u32>) -> BTreeMap<u32, String> {
        let name = |tag: u32| {
            let name = &self.definitions.fields[&tag].name;
            let is_taken =
                self.field_named(name).is_some_and(|owner| owner.tag != tag && tags.contains(&owner.tag));
            escaped(&if is_taken { format!("{name}{tag}") } else { name.clone() })
        };
        tags.iter().map(|&tag| (tag, name(tag))).collect()
    }
}

struct Xml {
    text: String,
    depth: usize,
    names: BTreeMap<u32, String>,
}

impl Xml {
    fn element(&mut self, name: &str, attributes: &str, content: impl FnOnce(&mut Self)) {
        let (indent, space) = (" ".repeat(self.depth), if attributes.is_empty() { "" } else { " " });
        self.text += &format!("{indent}<{name}{space}{attributes}>\n");
        let length = self.text.len();
        self.depth += 1;
        content(self);
        self.depth -= 1;
        if self.text.len() == length {
            self.text.replace_range(length - ">\n".len().., " />\n");
        } else {
            self.text += &format!("{indent}</{name}>\n");
        }
    }

    fn message(&mut self, message: &MessageDefinition) {
        let category = if message.is_admin() { "admin" } else { "app" };
        let (name, msg_type) = (escaped(&message.name), escaped(&message.msg_type));
        let attributes = format!("name='{name}' msgtype='{msg_type}' msgcat='{category}'");
        self.element("message", &attributes, |xml| xml.members(&message.members));
    }

    fn members(&mut self, members: &[Member]) {
        for member in members {
            let (kind, name) = match &member.part {
                Part::Field(tag) => ("field", self.names[tag].clone()),
                Part::Group(tag, _) => ("group", self.names[tag].clone()),
                Part::Component(name) => ("component", escaped(name)),
            };
            let required = if member.required { 'Y' } else { 'N' };
            self.element(kind, &format!("name='{name}' required='{required}'"), |xml| {
                xml.members(member.entry())
            });
        }
    }

    fn field(&mut self, field: &FieldDefinition, version: Version) {
        let data_type = match field.data_type {
            DataType::TagNum => "int",
            multiple if multiple.is_multiple() && !version.is_fixt() => "MultipleValueString",
            data_type => data_type.name(),
        };
        let (tag, data_type) = (field.tag, data_type.to_ascii_uppercase());
        let attributes = format!("number='{tag}' name='{}' type='{data_type}'", self.names[&tag]);
        self.element("field", &attributes, |xml| {
            // QuickFIX takes any list of values to be a closed one.
            for listed in field.values.iter().filter(|_| field.is_closed) {
                let attributes =
                    format!("enum='{}' description='{}'", escaped(&listed.value), escaped(&listed.name));
                xml.element("value", &attributes, |_| {});
            }
        });
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('\'', "&apos;")
}
