//! The `field` statement of a declaration, and finding the field that a word names.

use super::definitions::{Definitions, FieldDefinition, ValueDefinition};
use super::syntax::{Result, Statement, value_and_name};
use super::{DataType, Dictionary};
use crate::Version;

/// Lists are searched from end to end.
const VALUES_MAX: usize = 2000;

impl Definitions {
    /// Reads `NAME` or `TAG NAME TYPE`, and says whether the tag is new.
    pub(super) fn name_field(&mut self, statement: &mut Statement) -> Result<(u32, bool)> {
        let word = statement.expect("the field's name or tag")?;
        let Ok(tag @ 1..) = word.parse() else { return Ok((self.tag(word, statement)?, false)) };
        let name = statement.expect("the field's name")?;
        let type_name = statement.expect("the field's type")?;
        let Some(data_type) = DataType::from_name(type_name) else {
            return statement.fail(format_args!("{type_name:?} is not a FIX type"));
        };
        let is_new = !self.fields.contains_key(&tag);
        let field = self.fields.entry(tag).or_insert_with(|| FieldDefinition::new(tag, name, data_type));
        name.clone_into(&mut field.name);
        field.data_type = data_type;
        self.tags.insert(name.to_owned(), tag);
        Ok((tag, is_new))
    }

    pub(super) fn describe_field(&mut self, statement: &mut Statement, tag: u32, is_new: bool) -> Result<()> {
        let mut field = self.fields[&tag].clone();
        loop {
            if statement.peek().is_some_and(|word| word.starts_with('"')) {
                field.note = statement.note();
            }
            match statement.next() {
                None => break,
                Some("any") => field.is_closed = false,
                Some("max") => field.bytes_max = Some(read_length(statement)?),
                Some("length") => {
                    field.length_tag = Some(self.tag(statement.expect("the length field")?, statement)?);
                }
                Some("only") => {
                    field.values = read_values(statement, &field)?;
                    field.is_closed = true;
                }
                Some("values") => {
                    for value in read_values(statement, &field)? {
                        match field.values.iter_mut().find(|listed| listed.value == value.value) {
                            Some(listed) => *listed = value,
                            None => field.values.push(value),
                        }
                    }
                    field.is_closed |= is_new;
                }
                Some(word) => {
                    return statement
                        .fail(format_args!("expected max, only, values, any or length, not {word:?}"));
                }
            }
        }
        self.fields.insert(tag, field);
        Ok(())
    }

    /// The tag of a field given by name or number. One that only another version has is brought in.
    pub(super) fn tag(&mut self, word: &str, statement: &Statement) -> Result<u32> {
        let find = |definitions: &Definitions| match word.parse() {
            Ok(tag) => definitions.fields.contains_key(&tag).then_some(tag),
            Err(_) => definitions.tags.get(word).copied(),
        };
        if let Some(tag) = find(self) {
            return Ok(tag);
        }
        let mut others =
            Version::ALL.into_iter().rev().map(|version| &Dictionary::standard(version).definitions);
        let Some((other, tag)) = others.find_map(|other| Some((other, find(other)?))) else {
            return statement.fail(format_args!("no field is called {word:?}"));
        };
        for tag in [Some(tag), other.fields[&tag].length_tag].into_iter().flatten() {
            let field = &other.fields[&tag];
            self.fields.entry(tag).or_insert_with(|| field.clone());
            self.tags.entry(field.name.clone()).or_insert(tag);
        }
        Ok(tag)
    }
}

fn read_values(statement: &mut Statement, field: &FieldDefinition) -> Result<Vec<ValueDefinition>> {
    let mut values = Vec::new();
    while let Some(word) =
        statement.next_if(|word| !matches!(word, "max" | "only" | "values" | "any" | "length"))
    {
        if values.len() == VALUES_MAX {
            return statement.fail(format_args!("a field may list at most {VALUES_MAX} values"));
        }
        let (value, name) = value_and_name(word);
        let name = name.or_else(|| Some(&field.value(value.as_bytes())?.name)).unwrap_or(value);
        values.push(ValueDefinition {
            value: value.to_owned(),
            name: name.to_owned(),
            note: statement.note(),
        });
    }
    Ok(values)
}

pub(super) fn read_length(statement: &mut Statement) -> Result<usize> {
    statement.expect("the length")?.parse().or_else(|_| statement.fail("\"max\" takes a number of bytes"))
}
