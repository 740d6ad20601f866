//! One alias for each name, wherever the name appears.

use aho_corasick::{AhoCorasick, MatchKind};
use xchg_units::{Map, Text};

/// A shorter name is as likely to be a part of some other value by chance.
const EMBEDDED_BYTES_MIN: usize = 3;
const NUMBER_DIGITS_MAX: usize = 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// CompIDs and parties are one kind, because a CompID often stands for its firm.
    Party,
    Account,
    Symbol,
    Text,
    /// A field that the user asked to have replaced.
    Other,
}

impl Kind {
    /// Short, because venues limit the lengths of these fields.
    fn prefix(self) -> &'static str {
        match self {
            Self::Party => "P",
            Self::Account => "A",
            Self::Symbol => "S",
            Self::Text => "T",
            Self::Other => "X",
        }
    }
}

pub struct Aliases {
    /// The fields to replace besides the standard ones: the venue's own, and the user's choice.
    pub extra_tags: Map<u32, Kind>,
    aliases: Map<Text, Text>,
    counts: Map<Kind, u64>,
    /// How many numbers of each length have been given out.
    numbers: [u64; NUMBER_DIGITS_MAX + 1],
    /// The names worth seeking inside other values, as a firm's is often inside its ClOrdIDs.
    embeddable: Vec<Text>,
    finder: Option<AhoCorasick>,
}

impl Aliases {
    pub fn new(extra_tags: Map<u32, Kind>) -> Self {
        Self {
            extra_tags,
            aliases: Map::default(),
            counts: Map::default(),
            numbers: Default::default(),
            embeddable: Vec::new(),
            finder: None,
        }
    }

    pub fn of(&mut self, kind: Kind, original: &[u8]) -> Text {
        if let Some(alias) = self.aliases.get(original) {
            return alias.clone();
        }
        let is_number = original.len() <= NUMBER_DIGITS_MAX && original.iter().all(u8::is_ascii_digit);
        let alias = if is_number { self.next_number(original.len()) } else { self.next_name(kind) };
        self.aliases.insert(original.into(), alias.clone());
        let is_name = matches!(kind, Kind::Party | Kind::Account | Kind::Symbol);
        if is_name && original.len() >= EMBEDDED_BYTES_MIN && original.iter().any(u8::is_ascii_alphabetic) {
            self.embeddable.push(original.into());
        }
        alias
    }

    fn next_name(&mut self, kind: Kind) -> Text {
        let count = self.counts.entry(kind).or_default();
        *count += 1;
        format!("{}{count}", kind.prefix()).into()
    }

    /// Some venues want a number of just so many digits.
    fn next_number(&mut self, digits: usize) -> Text {
        self.numbers[digits] += 1;
        format!("{:0digits$}", self.numbers[digits] % 10u64.pow(digits as u32)).into()
    }

    /// Every name is now known.
    pub fn seek_within_values(&mut self) {
        self.finder =
            AhoCorasick::builder().match_kind(MatchKind::LeftmostLongest).build(&self.embeddable).ok();
    }

    /// The alias of a whole value in a setting of unknown meaning. One that could as well be a price, a code or a
    /// word of the configuration's own is left.
    pub fn known(&self, value: &[u8]) -> Option<Vec<u8>> {
        let is_distinctive =
            value.len() > 1 && value.iter().any(|byte| byte.is_ascii_uppercase() || *byte == b' ');
        self.aliases.get(value).filter(|_| is_distinctive).map(|alias| alias.to_vec())
    }

    /// A value with the names inside it replaced, if it has any.
    pub fn within(&self, value: &[u8]) -> Option<Vec<u8>> {
        let finder = self.finder.as_ref().filter(|finder| finder.is_match(value))?;
        let mut replaced = Vec::new();
        finder.replace_all_with_bytes(value, &mut replaced, |_, name, replaced| {
            replaced.extend_from_slice(&self.aliases[name]);
            true
        });
        Some(replaced)
    }

    pub fn into_pairs(self) -> Vec<(Text, Text)> {
        self.aliases.into_iter().collect()
    }
}
