//! Which messages a rule is for: `NewOrderSingle|Symbol=AC*|OrderQty>1000|!Account`.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use xchg_fix::{Dictionary, Fields, Message, tag};
use xchg_units::Decimal;

use super::names;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Pattern(Vec<(u32, Test)>);

#[derive(Debug, Clone, Serialize, Deserialize)]
enum Test {
    Absent,
    /// `*` stands for any text.
    Like(String),
    Unlike(String),
    /// Which of less than, equal to and greater than the number will do.
    Compares {
        number: Decimal,
        less: bool,
        equal: bool,
        greater: bool,
    },
}

impl Pattern {
    pub fn read(text: &str, dictionary: &Dictionary) -> Result<Self, String> {
        let terms = text.split(names::separator(text)).map(str::trim).filter(|term| !term.is_empty());
        terms.map(|term| read_term(term, dictionary)).collect::<Result<_, _>>().map(Self)
    }

    pub fn mentions(&self, tag: u32) -> bool {
        self.0.iter().any(|&(tested, _)| tested == tag)
    }

    pub fn msg_type(&self) -> Option<&[u8]> {
        self.0.iter().find_map(|term| match term {
            (tag::MSG_TYPE, Test::Like(msg_type)) => Some(msg_type.as_bytes()),
            _ => None,
        })
    }

    /// A field that a group repeats matches if any of its values does.
    pub fn matches(&self, message: &Message) -> bool {
        self.0.iter().all(|(tag, test)| match test {
            Test::Absent => !message.has(*tag),
            test => message.iter().any(|field| field.tag == *tag && test.passes(field.value)),
        })
    }
}

fn read_term(term: &str, dictionary: &Dictionary) -> Result<(u32, Test), String> {
    if let Some(name) = term.strip_prefix('!') {
        return Ok((names::tag(name, dictionary)?, Test::Absent));
    }
    let Some(at) = term.find(['=', '!', '<', '>']) else {
        let msg_type = names::msg_type(term, dictionary)
            .ok_or_else(|| format!("{term:?} is neither a message type nor a field such as Side=Buy"))?;
        return Ok((tag::MSG_TYPE, Test::Like(msg_type)));
    };
    let tag = names::tag(&term[..at], dictionary)?;
    let (operator, written) = term[at..].split_at(if term[at + 1..].starts_with('=') { 2 } else { 1 });
    let written = written.trim();
    let is_decimal = dictionary.field(tag).is_some_and(|field| field.data_type.is_decimal());
    let test = match (operator, written.parse::<Decimal>()) {
        ("=" | "==", Ok(number)) if is_decimal => {
            Test::Compares { number, less: false, equal: true, greater: false }
        }
        ("!=", Ok(number)) if is_decimal => {
            Test::Compares { number, less: true, equal: false, greater: true }
        }
        ("=" | "==", _) => Test::Like(names::value(tag, written, dictionary)),
        ("!=", _) => Test::Unlike(names::value(tag, written, dictionary)),
        ("<" | "<=" | ">" | ">=", Ok(number)) => Test::Compares {
            number,
            less: operator.starts_with('<'),
            equal: operator.ends_with('='),
            greater: operator.starts_with('>'),
        },
        _ => return Err(format!("{term:?} is not a comparison such as OrderQty>=100")),
    };
    Ok((tag, test))
}

impl Test {
    fn passes(&self, value: &[u8]) -> bool {
        match *self {
            Test::Absent => false,
            Test::Like(ref wanted) => is_like(value, wanted),
            Test::Unlike(ref unwanted) => !is_like(value, unwanted),
            Test::Compares { number, less, equal, greater } => {
                Decimal::parse(value).is_ok_and(|value| match value.cmp(&number) {
                    Ordering::Less => less,
                    Ordering::Equal => equal,
                    Ordering::Greater => greater,
                })
            }
        }
    }
}

fn is_like(value: &[u8], pattern: &str) -> bool {
    let Some((head, starred)) = pattern.split_once('*') else { return value == pattern.as_bytes() };
    let (middle, tail) = starred.rsplit_once('*').unwrap_or(("", starred));
    let value = String::from_utf8_lossy(value);
    let inside = value.strip_prefix(head).and_then(|rest| rest.strip_suffix(tail));
    inside
        .and_then(|inside| middle.split('*').try_fold(inside, |rest, piece| Some(rest.split_once(piece)?.1)))
        .is_some()
}
