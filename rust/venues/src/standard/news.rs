//! The News message.

use xchg_fix::{Version, msg_type, tag};

use super::reply::Address;
use crate::blocks::fitted::Fitted;
use crate::{CommandError, Context, News};

pub fn publish(context: &mut Context, news: &News) -> Result<(), CommandError> {
    for session in news.audience(context)? {
        Address::of(context, session).send(context.outbox, msg_type::NEWS, |body| {
            body.time(tag::ORIG_TIME, context.now).field(tag::URGENCY, news.urgency.code());
            match body.version {
                Version::Fix40 => write_without_groups(body, news),
                _ => write(body, news),
            }
        });
    }
    Ok(())
}

fn write(body: &mut Fitted, news: &News) {
    let symbols: Vec<_> = news.symbols.iter().filter(|symbol| !symbol.is_empty()).collect();
    let symbol_tag = if body.version >= Version::Fix43 { tag::SYMBOL } else { tag::RELATD_SYM };
    body.field(tag::HEADLINE, &news.headline)
        .optional(tag::NO_RELATED_SYM, Some(symbols.len()).filter(|&count| count > 0));
    symbols.iter().for_each(|symbol| _ = body.field(symbol_tag, symbol));
    let lines = news.lines();
    body.field(tag::LINES_OF_TEXT, lines.len());
    lines.iter().for_each(|line| _ = body.field(tag::TEXT, line));
    body.optional(tag::URL_LINK, news.url.as_ref());
}

/// FIX 4.0 has no Headline, and engines take one symbol and one line.
fn write_without_groups(body: &mut Fitted, news: &News) {
    let lines = news.lines().join(" ");
    let text = if lines == news.headline { lines } else { format!("{}: {lines}", news.headline) };
    body.optional(tag::RELATD_SYM, news.symbols.first()).field(tag::LINES_OF_TEXT, 1).field(tag::TEXT, text);
}
