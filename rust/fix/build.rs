//! Turns the standard dictionaries that `hotfix-dictionary` ships into constants, and into the text in which
//! venues declare theirs. Starting the exchange then parses no XML.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

use hotfix_dictionary::{Dictionary, Field, FixDatatype, LayoutItem, LayoutItemKind};

fn main() {
    // Oldest first, so that a tag's newest name wins.
    let standards = [
        ("FIX.4.0", Dictionary::fix40()),
        ("FIX.4.1", Dictionary::fix41()),
        ("FIX.4.2", Dictionary::fix42()),
        ("FIX.4.3", Dictionary::fix43()),
        ("FIX.4.4", Dictionary::fix44()),
        ("FIXT.1.1", Dictionary::fixt11()),
        ("FIX.5.0", Dictionary::fix50()),
        ("FIX.5.0SP1", Dictionary::fix50sp1()),
        ("FIX.5.0SP2", Dictionary::fix50sp2()),
    ];
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let write = |name: &str, text| std::fs::write(folder.join(name), text).expect("OUT_DIR is writable");
    for (name, standard) in &standards {
        write(&format!("{name}.dict"), declaration(standard));
    }
    let standards = standards.map(|(_, standard)| standard);
    write("tag.rs", tags(&standards));
    write("msg_type.rs", msg_types(&standards));
    println!("cargo::rerun-if-changed=build.rs");
}

/// `NoPartyIDs` becomes `NO_PARTY_IDS`, and `MDEntryPx` becomes `MD_ENTRY_PX`.
fn constant_name(name: &str) -> String {
    let name = name.replace("IDs", "Ids").replace("IOIID", "IoiId").replace("IOIid", "IoiId");
    let letters: Vec<char> = name.chars().collect();
    let mut constant = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let next_is_lower = letters.get(index + 1).is_some_and(char::is_ascii_lowercase);
        if index > 0
            && letter.is_ascii_uppercase()
            && (next_is_lower || !letters[index - 1].is_ascii_uppercase())
        {
            constant.push('_');
        }
        constant.push(letter.to_ascii_uppercase());
    }
    constant
}

fn length_field<'a>(standard: &'a Dictionary, data: &Field) -> Option<Field<'a>> {
    let is_data = matches!(data.fix_datatype(), FixDatatype::Data | FixDatatype::XmlData);
    let named = |suffix| standard.field_by_name(&format!("{}{suffix}", data.name()));
    is_data.then(|| named("Len").or_else(|| named("Length"))).flatten()
}

fn tags(standards: &[Dictionary]) -> String {
    let (mut constants, mut names, mut pairs) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
    for standard in standards {
        for field in standard.fields() {
            constants.insert(constant_name(field.name()), field.tag());
            names.insert(field.tag(), field.name().to_owned());
            if let Some(length) = length_field(standard, &field) {
                pairs.insert(length.tag(), field.tag());
            }
        }
    }
    let constants: String =
        constants.iter().map(|(name, tag)| format!("pub const {name}: u32 = {tag};\n")).collect();
    let (names, pairs) = (Vec::from_iter(names), Vec::from_iter(pairs));
    format!(
        "{constants}static NAMES: &[(u32, &str)] = &{names:?};\nconst DATA_FIELDS: &[(u32, u32)] = &{pairs:?};\n"
    )
}

fn msg_types(standards: &[Dictionary]) -> String {
    let messages = standards.iter().flat_map(Dictionary::messages);
    let constants: BTreeMap<_, _> =
        messages.map(|message| (constant_name(message.name()), message.msg_type().to_owned())).collect();
    constants.iter().map(|(name, value)| format!("pub const {name}: &[u8] = b{value:?};\n")).collect()
}

fn declaration(standard: &Dictionary) -> String {
    let mut fields = standard.fields();
    fields.sort_by_key(Field::tag);
    let mut text: String = fields.iter().map(|field| field_statement(standard, field)).collect();
    let mut components = standard.components();
    components.sort_by(|a, b| a.name().cmp(b.name()));
    for component in components {
        let members = members(component.items());
        match component.name() {
            "StandardHeader" | "StandardTrailer" if members.is_empty() => Ok(()),
            "StandardHeader" => writeln!(text, "header{members}"),
            "StandardTrailer" => writeln!(text, "trailer{members}"),
            name => writeln!(text, "component {name}{members}"),
        }
        .expect("a string grows");
    }
    let mut messages = standard.messages();
    messages.sort_by_key(|message| (message.msg_type().len(), message.msg_type().to_owned()));
    for message in messages {
        text +=
            &format!("message {} {} both{}\n", message.msg_type(), message.name(), members(message.layout()));
    }
    text
}

fn field_statement(standard: &Dictionary, field: &Field) -> String {
    let mut text = format!("field {} {} {}", field.tag(), field.name(), field.fix_datatype().name());
    if let Some(length) = length_field(standard, field) {
        text += &format!(" length {}", length.name());
    }
    if let Some(values) = field.enums() {
        text += " only";
        for value in values {
            let name = value.description().replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
            text += &format!(" '{}'={name}", value.value().trim());
        }
    }
    text + "\n"
}

fn members<'a>(items: impl IntoIterator<Item = LayoutItem<'a>>) -> String {
    let member = |item: LayoutItem| {
        let mark = if item.required() { "!" } else { "" };
        match item.kind() {
            LayoutItemKind::Field(field) => format!(" {}{mark}", field.tag()),
            LayoutItemKind::Component(component) => format!(" @{}{mark}", component.name()),
            LayoutItemKind::Group(count, items) => format!(" {}{mark} {{{} }}", count.tag(), members(items)),
        }
    };
    items.into_iter().map(member).collect()
}
