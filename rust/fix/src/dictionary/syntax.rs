//! The words of a declaration, and the statements that they form. docs/dictionaries.md describes the language.

use std::fmt::Display;

/// Why a dictionary's text cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct DictionaryError {
    pub line: usize,
    pub cause: String,
}

pub(super) type Result<T> = std::result::Result<T, DictionaryError>;

pub(super) fn fail<T>(line: usize, cause: impl Display) -> Result<T> {
    Err(DictionaryError { line, cause: cause.to_string() })
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'a> {
    /// Quotes are kept, so that a quoted word is never taken for a keyword.
    pub text: &'a str,
    pub line: usize,
}

/// The words of one statement that have not been read yet.
#[derive(Debug)]
pub(super) struct Statement<'a> {
    pub keyword: &'a str,
    /// The line of the word read last.
    pub line: usize,
    words: std::collections::VecDeque<Word<'a>>,
}

impl<'a> Statement<'a> {
    pub fn peek(&self) -> Option<&'a str> {
        self.words.front().map(|word| word.text)
    }

    pub fn next(&mut self) -> Option<&'a str> {
        let word = self.words.pop_front()?;
        self.line = word.line;
        Some(word.text)
    }

    pub fn next_if(&mut self, is_wanted: impl FnOnce(&str) -> bool) -> Option<&'a str> {
        self.peek().filter(|word| is_wanted(word)).and_then(|_| self.next())
    }

    pub fn expect(&mut self, what: &str) -> Result<&'a str> {
        self.next().map_or_else(|| self.fail(format_args!("{what} is missing")), Ok)
    }

    /// The notes that come next, as one line; empty if there are none.
    pub fn note(&mut self) -> String {
        let notes = std::iter::from_fn(|| self.next_if(|word| word.starts_with('"')));
        notes.flat_map(|note| note.trim_matches('"').split_whitespace()).collect::<Vec<_>>().join(" ")
    }

    pub fn fail<T>(&self, cause: impl Display) -> Result<T> {
        fail(self.line, cause)
    }
}

pub(super) fn statements(text: &str) -> Result<Vec<Statement<'_>>> {
    let mut statements: Vec<Statement> = Vec::new();
    let (mut rest, mut line, mut in_first_column) = (text, 1, true);
    while let Some(&first) = rest.as_bytes().first() {
        let length = match first {
            b'#' => rest.find('\n').unwrap_or(rest.len()),
            _ if first.is_ascii_whitespace() => 1,
            _ => {
                let Some(length) = word_length(rest) else { return fail(line, "a quote is never closed") };
                let text = &rest[..length];
                match statements.last_mut() {
                    Some(statement) if !in_first_column => statement.words.push_back(Word { text, line }),
                    _ => statements.push(Statement { keyword: text, line, words: Default::default() }),
                }
                length
            }
        };
        line += rest.bytes().take(length).filter(|&byte| byte == b'\n').count();
        in_first_column = first == b'\n';
        rest = &rest[length..];
    }
    Ok(statements)
}

fn word_length(text: &str) -> Option<usize> {
    let end_from = |start: usize| {
        let is_end = |byte: u8| byte.is_ascii_whitespace() || matches!(byte, b'{' | b'}' | b'"');
        start + text.bytes().skip(start).take_while(|&byte| !is_end(byte)).count()
    };
    match text.as_bytes()[0] {
        b'{' | b'}' => Some(1),
        b'"' => text[1..].find('"').map(|inner| inner + 2),
        b'\'' => text[1..].find('\'').map(|inner| end_from(inner + 2)),
        _ => Some(end_from(0)),
    }
}

/// Splits `1=Buy` or `'two words'=Name` into the value and its name, if it has one.
pub(super) fn value_and_name(word: &str) -> (&str, Option<&str>) {
    match word.strip_prefix('\'').and_then(|quoted| quoted.split_once('\'')) {
        Some((value, rest)) => (value, rest.strip_prefix('=')),
        None => word.split_once('=').map_or((word, None), |(value, name)| (value, Some(name))),
    }
}
