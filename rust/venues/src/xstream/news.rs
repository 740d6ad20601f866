//! News (B).

use xchg_fix::{Writer, msg_type, tag};

use crate::{CommandError, Context, News};

/// Each NewsCategory, with the exchange's name for it.
const CATEGORIES: [(&str, &str); 8] = [
    ("1", "XCHG"),
    ("3", "TECH"),
    ("94", "DISC"),
    ("95", "BLCK"),
    ("96", "NSEN"),
    ("97", "SENS"),
    ("98", "SYST"),
    ("99", "OTHR"),
];

pub fn publish(context: &mut Context, news: &News) -> Result<(), CommandError> {
    let (lines, now) = (news.lines(), context.now);
    let category = news.category.as_deref().and_then(category);
    let is_ascii = news.headline.is_ascii() && lines.iter().all(|line| line.is_ascii());
    for session in news.audience(context)? {
        context.outbox.send(session, msg_type::NEWS, |writer| {
            // A field of the header, which a body may continue.
            writer.optional(tag::MESSAGE_ENCODING, (!is_ascii).then_some("UTF-8"));
            writer.field(tag::ORIG_TIME, now).field(tag::URGENCY, news.urgency.code());
            write_text(
                writer,
                [tag::HEADLINE, tag::ENCODED_HEADLINE_LEN, tag::ENCODED_HEADLINE],
                &news.headline,
            );
            writer.optional(tag::NEWS_CATEGORY, category);
            let symbols = news.symbols.iter().filter(|symbol| !symbol.is_empty());
            writer.optional(tag::NO_RELATED_SYM, Some(symbols.clone().count()).filter(|&count| count > 0));
            for symbol in symbols {
                writer.field(tag::SYMBOL, symbol.as_str());
            }
            writer.field(tag::NO_LINES_OF_TEXT, lines.len());
            for line in &lines {
                write_text(writer, [tag::TEXT, tag::ENCODED_TEXT_LEN, tag::ENCODED_TEXT], line);
            }
            writer.optional(tag::URL_LINK, news.url.as_deref());
        });
    }
    Ok(())
}

/// By its code or its name. Appendix C has an unknown one left out.
fn category(given: &str) -> Option<&'static str> {
    let known = CATEGORIES.iter().find(|(code, name)| given == *code || given.eq_ignore_ascii_case(name));
    known.map(|(code, _)| *code)
}

/// The plain field is ASCII, and the encoded one follows if that loses something.
fn write_text(writer: &mut Writer, [plain, length, encoded]: [u32; 3], text: &str) {
    writer.field(plain, text.replace(|character: char| !character.is_ascii(), "?").as_str());
    if !text.is_ascii() {
        writer.data(length, encoded, text.as_bytes());
    }
}
