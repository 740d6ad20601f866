//! Undoes what JSON, CSV, XML and string literals do to the text of a message.

/// The text without CSV's doubled quotes, or `None` if it has none.
pub fn unquoted(text: &[u8]) -> Option<Vec<u8>> {
    memchr::memchr(b'"', text)?;
    let mut is_second = false;
    let once = |byte: &u8| {
        let is_dropped = *byte == b'"' && is_second;
        is_second = *byte == b'"' && !is_dropped;
        !is_dropped
    };
    Some(text.iter().copied().filter(once).collect::<Vec<u8>>()).filter(|plain| plain != text)
}

/// The text without its backslash escapes, or `None` if it has none.
pub fn unescaped(text: &[u8]) -> Option<Vec<u8>> {
    memchr::memchr(b'\\', text)?;
    let mut plain = Vec::with_capacity(text.len());
    let mut rest = text;
    while let [first, tail @ ..] = rest {
        let (byte, after) = match (first, tail) {
            (b'\\', [quoted @ (b'"' | b'\'' | b'\\' | b'/'), after @ ..]) => (*quoted, after),
            (b'\\', [b'n', after @ ..]) => (b'\n', after),
            (b'\\', [b'r', after @ ..]) => (b'\r', after),
            (b'\\', [b't', after @ ..]) => (b'\t', after),
            (b'\\', [b'x', digits @ ..]) => {
                hexadecimal(digits, 2).map_or((b'\\', tail), |(n, after)| (n as u8, after))
            }
            (b'\\', [b'u', ..]) => {
                rest = push_characters(rest, &mut plain);
                continue;
            }
            _ => (*first, tail),
        };
        plain.push(byte);
        rest = after;
    }
    (plain != text).then_some(plain)
}

/// The text without XML's entities, or `None` if it has none.
pub fn without_entities(text: &[u8]) -> Option<Vec<u8>> {
    const ENTITIES: [(&str, u8); 7] = [
        ("&amp;", b'&'),
        ("&lt;", b'<'),
        ("&gt;", b'>'),
        ("&quot;", b'"'),
        ("&apos;", b'\''),
        ("&#39;", b'\''),
        ("&#x27;", b'\''),
    ];
    memchr::memchr(b'&', text)?;
    let mut plain = Vec::with_capacity(text.len());
    let mut rest = text;
    while let [first, tail @ ..] = rest {
        let entity =
            ENTITIES.iter().find_map(|&(name, byte)| Some((byte, rest.strip_prefix(name.as_bytes())?)));
        let (byte, after) = entity.unwrap_or((*first, tail));
        plain.push(byte);
        rest = after;
    }
    (plain != text).then_some(plain)
}

/// Decodes a run of `\uXXXX`, which are UTF-16 and so may come in pairs. Returns what follows the run.
fn push_characters<'a>(text: &'a [u8], plain: &mut Vec<u8>) -> &'a [u8] {
    let mut units = Vec::new();
    let mut rest = text;
    while let Some((unit, after)) = rest.strip_prefix(b"\\u").and_then(|digits| hexadecimal(digits, 4)) {
        units.push(unit);
        rest = after;
    }
    if units.is_empty() {
        plain.push(b'\\');
        return &text[1..];
    }
    plain.extend_from_slice(String::from_utf16_lossy(&units).as_bytes());
    rest
}

fn hexadecimal(text: &[u8], digit_count: usize) -> Option<(u16, &[u8])> {
    let (digits, rest) = text.split_at_checked(digit_count)?;
    Some((u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?, rest))
}
