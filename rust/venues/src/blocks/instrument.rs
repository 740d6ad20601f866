//! Finding the instrument that the standard fields name.

use xchg_fix::{Fields, quoted, tag};
use xchg_market::{InstrumentConfig, InstrumentId, Market, Reason};

use crate::Context;
use crate::blocks::codes::NO_SYMBOL;
use crate::blocks::refusal::Refusal;

/// Each SecurityIDSource, with its key among an instrument's `identifiers`, in order of preference.
const SCHEMES: [(&str, &str); 6] =
    [("4", "isin"), ("1", "cusip"), ("2", "sedol"), ("5", "ric"), ("8", "exchange"), ("A", "bloomberg")];

/// Whether the fields name an instrument at all.
pub fn is_named<'a>(fields: &impl Fields<'a>) -> bool {
    symbol(fields).is_some() || fields.has(tag::SECURITY_ID)
}

/// The listed instrument with that Symbol, or else with that SecurityID.
pub fn find<'a>(market: &Market, fields: &impl Fields<'a>) -> Option<InstrumentId> {
    symbol(fields)
        .and_then(|symbol| market.find(symbol))
        .or_else(|| by_security_id(market, fields))
        .or_else(|| market.find(fields.get(tag::SECURITY_ID).filter(|_| symbol(fields).is_none())?))
}

/// As [`find`], but an open exchange lists what it has not seen before.
pub fn find_or_list<'a>(context: &mut Context, fields: &impl Fields<'a>) -> Result<InstrumentId, Refusal> {
    let Some(instrument) = find(context.market, fields) else {
        let name = symbol(fields).or_else(|| fields.get(tag::SECURITY_ID)).ok_or_else(|| {
            Refusal::because(Reason::UnknownInstrument, "Give a Symbol (55) or a SecurityID (48)")
        })?;
        return Ok(context.market.find_or_list(name, context.events)?);
    };
    match by_security_id(context.market, fields) {
        Some(other) if other != instrument => {
            let [named, other] =
                [instrument, other].map(|id| quoted(context.market.instrument(id).symbol.as_bytes()));
            let text = format!("Symbol is {named}, but SecurityID is that of {other}");
            Err(Refusal::because(Reason::UnknownInstrument, text))
        }
        _ => Ok(instrument),
    }
}

/// An instrument's SecurityIDs, each after its SecurityIDSource.
pub fn security_ids(instrument: &InstrumentConfig) -> impl Iterator<Item = (&'static str, &[u8])> {
    SCHEMES.iter().filter_map(|(source, key)| Some((*source, instrument.identifiers.get(*key)?.as_bytes())))
}

fn symbol<'a>(fields: &impl Fields<'a>) -> Option<&'a [u8]> {
    fields.get(tag::SYMBOL).filter(|&symbol| symbol != NO_SYMBOL)
}

fn by_security_id<'a>(market: &Market, fields: &impl Fields<'a>) -> Option<InstrumentId> {
    let (id, source) = (fields.get(tag::SECURITY_ID)?, fields.get(tag::SECURITY_ID_SOURCE)?);
    let (_, key) = SCHEMES.iter().find(|(code, _)| code.as_bytes() == source)?;
    market.find_by(key, id)
}
