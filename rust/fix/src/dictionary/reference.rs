//! A dictionary as a Markdown page for people.

use std::collections::BTreeSet;

use super::{Dictionary, Direction, FieldDefinition, Member};

impl Dictionary {
    /// Each supported message with its fields, then each field that they use with its values.
    pub fn reference_page(&self, title: &str) -> String {
        let mut page =
            Page { dictionary: self, text: format!("# {}\n", plain(title)), tags: BTreeSet::new() };
        page.section("Header", "", self.header());
        page.section("Trailer", "", self.trailer());
        for message in self.messages() {
            let direction = match message.direction {
                Direction::In => "To the exchange.",
                Direction::Out => "From the exchange.",
                Direction::Both => "Both ways.",
                Direction::Neither => continue,
            };
            let heading = format!("{} ({})", message.name, message.msg_type);
            page.section(&heading, &format!("{direction} {}", message.note), &message.members);
        }
        page.text +=
            "\n## Fields\n\n| tag | field | type | values | note |\n| --- | --- | --- | --- | --- |\n";
        for tag in &page.tags {
            page.text += &field_row(&self.definitions.fields[tag]);
        }
        page.text
    }
}

struct Page<'a> {
    dictionary: &'a Dictionary,
    text: String,
    /// The fields that have been mentioned.
    tags: BTreeSet<u32>,
}

impl Page<'_> {
    fn section(&mut self, heading: &str, note: &str, members: &[Member]) {
        self.text += &format!("\n## {}\n", plain(heading));
        if !note.is_empty() {
            self.text += &format!("\n{}\n", plain(note.trim_end()));
        }
        if !members.is_empty() {
            self.text += "\n| tag | field | required | note |\n| --- | --- | --- | --- |\n";
            self.rows(&self.dictionary.expand(members), 0);
        }
    }

    fn rows(&mut self, members: &[Member], depth: usize) {
        for member in members {
            let Some(field) = member.tag().and_then(|tag| self.dictionary.field(tag)) else { continue };
            self.tags.insert(field.tag);
            let name = "→ ".repeat(depth) + &field.name;
            let required = if member.required { "yes" } else { "" };
            self.text +=
                &row(&[&field.tag.to_string(), &name, required, &note(member.bytes_max, &member.note)]);
            self.rows(member.entry(), depth + 1);
        }
    }
}

fn field_row(field: &FieldDefinition) -> String {
    let values = field.values.iter().map(|listed| {
        let name = if listed.name == listed.value { String::new() } else { format!(" = {}", listed.name) };
        let note = if listed.note.is_empty() { String::new() } else { format!(" ({})", listed.note) };
        format!("{}{name}{note}", listed.value)
    });
    let others = (!field.is_closed && !field.values.is_empty()).then(|| "or any other".to_owned());
    let values = values.chain(others).collect::<Vec<_>>().join("; ");
    let note = note(field.bytes_max, &field.note);
    row(&[&field.tag.to_string(), &field.name, field.data_type.name(), &values, &note])
}

fn note(bytes_max: Option<usize>, note: &str) -> String {
    let limit = bytes_max.map(|bytes| format!("At most {bytes} characters.")).unwrap_or_default();
    format!("{limit} {note}").trim().to_owned()
}

fn row(cells: &[&str]) -> String {
    format!("| {} |\n", cells.iter().map(|cell| plain(cell)).collect::<Vec<_>>().join(" | "))
}

fn plain(text: &str) -> String {
    text.replace('\\', "\\\\").replace('|', "\\|").replace('*', "\\*").replace('<', "&lt;")
}
