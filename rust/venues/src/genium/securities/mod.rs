//! Finding the order book that a request names, and naming it in turn (section 4.2.2).

pub mod attributes;
mod series;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, FromFix, Writer, quoted};
use xchg_market::{InstrumentConfig, InstrumentId, Leg, ListingChange, Market, Reason};
use xchg_units::{Map, Set, Text};

use self::attributes::Attributes;
use self::series::Series;
use super::dictionary::tag;
use super::rejection::Rejection;
use crate::Context;
use crate::blocks::codes::NO_SYMBOL;

/// The SecurityIDSource of the marketplace's own numbers.
const MARKETPLACE_ASSIGNED: &[u8] = b"99";
/// The key among an instrument's `identifiers` that overrides its number.
pub const ASSIGNED_SCHEME: &str = "exchange";
/// Where to look for a SecurityID for a book whose own number a client has given to another.
const SPARE_NUMBERS_START: u64 = 1_000_000;
/// Joins Symbol and SymbolSfx into the market's one symbol.
const SUFFIX_SEPARATOR: u8 = b'.';

/// The tags with which one component names a security.
#[derive(Clone, Copy)]
pub struct SecurityTags {
    pub symbol: u32,
    pub suffix: u32,
    pub id: u32,
    pub source: u32,
}

pub const INSTRUMENT: SecurityTags = SecurityTags {
    symbol: tag::SYMBOL,
    suffix: tag::SYMBOL_SFX,
    id: tag::SECURITY_ID,
    source: tag::SECURITY_ID_SOURCE,
};
pub const UNDERLYING: SecurityTags = SecurityTags {
    symbol: tag::UNDERLYING_SYMBOL,
    suffix: tag::UNDERLYING_SYMBOL_SFX,
    id: tag::UNDERLYING_SECURITY_ID,
    source: tag::UNDERLYING_SECURITY_ID_SOURCE,
};
pub const LEG: SecurityTags = SecurityTags {
    symbol: tag::LEG_SYMBOL,
    suffix: tag::LEG_SYMBOL_SFX,
    id: tag::LEG_SECURITY_ID,
    source: tag::LEG_SECURITY_ID_SOURCE,
};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Securities {
    /// The books that a request with a SymbolSfx has caused an open exchange to list.
    listed_with_suffix: Set<InstrumentId>,
    /// The derivatives by the symbol of their underlying, built when first needed.
    #[serde(skip)]
    derivatives: Option<Derivatives>,
}

type Derivatives = Map<Text, Map<InstrumentId, Series>>;

impl SecurityTags {
    /// The listed book with this SecurityID, or else with this Symbol and SymbolSfx.
    pub fn find<'a>(self, market: &Market, fields: &impl Fields<'a>) -> Result<InstrumentId, Rejection> {
        if let Some(id) = self.assigned_id(fields) {
            return by_assigned_id(market, id);
        }
        let symbol = self.full_symbol(fields)?;
        market.find(&symbol).ok_or_else(|| unknown(format!("Unknown symbol {}", quoted(&symbol))))
    }

    /// The market's symbol for a security that need not be listed, as an underlying need not.
    pub fn symbol_of<'a>(self, market: &Market, fields: &impl Fields<'a>) -> Result<Text, Rejection> {
        match self.assigned_id(fields) {
            Some(id) => Ok(market.instrument(by_assigned_id(market, id)?).symbol.clone()),
            None => self.full_symbol(fields),
        }
    }

    /// For a reject, which must say what it was asked even when that names no book.
    pub fn echo<'a>(self, writer: &mut Writer, fields: &impl Fields<'a>) {
        writer.field(self.symbol, fields.get(self.symbol).unwrap_or(NO_SYMBOL));
        for tag in [self.suffix, self.id, self.source] {
            writer.optional(tag, fields.get(tag));
        }
    }

    pub fn is_present<'a>(self, fields: &impl Fields<'a>) -> bool {
        fields.has(self.symbol) || fields.has(self.id)
    }

    fn assigned_id<'a>(self, fields: &impl Fields<'a>) -> Option<&'a [u8]> {
        fields.get(self.id).filter(|_| fields.get(self.source) == Some(MARKETPLACE_ASSIGNED))
    }

    fn full_symbol<'a>(self, fields: &impl Fields<'a>) -> Result<Text, Rejection> {
        let symbol = fields.get(self.symbol).filter(|&symbol| symbol != NO_SYMBOL);
        let symbol =
            symbol.ok_or_else(|| unknown("Give a Symbol, or a SecurityID with SecurityIDSource 99"))?;
        Ok(match fields.get(self.suffix) {
            Some(suffix) => Text::new(&[symbol, &[SUFFIX_SEPARATOR], suffix].concat()),
            None => Text::new(symbol),
        })
    }
}

impl Securities {
    /// The book that an Instrument component names. An open exchange lists it if it is new.
    pub fn find_or_list<'a>(
        &mut self,
        context: &mut Context,
        fields: &impl Fields<'a>,
    ) -> Result<InstrumentId, Rejection> {
        match self.identify(context.market, fields) {
            Ok(Ok(instrument)) => Ok(instrument),
            Ok(Err(symbol)) => self.list(context, INSTRUMENT, fields, &symbol),
            Err(why) => self.list_under_id(context, INSTRUMENT, fields, why),
        }
    }

    /// Likewise for an InstrumentLeg, which has no fields for an option's terms.
    pub fn find_or_list_leg<'a>(
        &mut self,
        context: &mut Context,
        fields: &impl Fields<'a>,
    ) -> Result<InstrumentId, Rejection> {
        LEG.find(context.market, fields).or_else(|why| match LEG.assigned_id(fields) {
            Some(_) => self.list_under_id(context, LEG, fields, why),
            None => self.list(context, LEG, fields, &LEG.full_symbol(fields)?),
        })
    }

    pub fn find<'a>(&mut self, market: &Market, fields: &impl Fields<'a>) -> Result<InstrumentId, Rejection> {
        self.identify(market, fields)?
            .map_err(|symbol| unknown(format!("Unknown symbol {}", quoted(&symbol))))
    }

    /// Lists a combination under the names that an Instrument component gives it, which no book has.
    pub fn list_combination<'a>(
        &mut self,
        context: &mut Context,
        fields: &impl Fields<'a>,
        legs: &[Leg],
    ) -> Result<InstrumentId, Rejection> {
        let id = INSTRUMENT.assigned_id(fields).and_then(u64::from_fix);
        let symbol =
            INSTRUMENT.full_symbol(fields).or_else(|why| id.map(|id| id.to_string().into()).ok_or(why))?;
        context.market.list_combination(context.now, &symbol, legs, context.events)?;
        let instrument = self.list(context, INSTRUMENT, fields, &symbol)?;
        if let Some(id) = id.filter(|&id| id != number_of(instrument)) {
            assign(context, instrument, id);
        }
        Ok(instrument)
    }

    /// Writes the symbol and the marketplace's own identifier.
    pub fn write(&self, writer: &mut Writer, market: &Market, instrument: InstrumentId, tags: SecurityTags) {
        if market.is_strategy(instrument) {
            writer.field(tags.symbol, NO_SYMBOL);
            return;
        }
        let config = market.instrument(instrument);
        let has_suffix =
            config.attributes.contains_key("suffix") || self.listed_with_suffix.contains(&instrument);
        match has_suffix.then(|| config.symbol.iter().rposition(|&byte| byte == SUFFIX_SEPARATOR)).flatten() {
            Some(end) => {
                writer.field(tags.symbol, &config.symbol[..end]).field(tags.suffix, &config.symbol[end + 1..])
            }
            None => writer.field(tags.symbol, &config.symbol),
        };
        match config.identifiers.get(ASSIGNED_SCHEME) {
            Some(id) => writer.field(tags.id, id),
            None => writer.field(tags.id, number_of(instrument)),
        };
        writer.field(tags.source, MARKETPLACE_ASSIGNED);
    }

    pub fn on_listing_changed(
        &mut self,
        context: &mut Context,
        instrument: InstrumentId,
        change: ListingChange,
    ) {
        let market = &*context.market;
        match &mut self.derivatives {
            Some(derivatives) if change == ListingChange::Listed => index(derivatives, market, instrument),
            _ => self.derivatives = None,
        }
        let is_taken = |number: u64| market.find_by(ASSIGNED_SCHEME, number.to_string().as_bytes()).is_some();
        if is_numbered(market, instrument)
            && is_taken(number_of(instrument))
            && let Some(spare) =
                (SPARE_NUMBERS_START + number_of(instrument)..).find(|&number| !is_taken(number))
        {
            assign(context, instrument, spare);
        }
    }

    fn list<'a>(
        &mut self,
        context: &mut Context,
        tags: SecurityTags,
        fields: &impl Fields<'a>,
        symbol: &Text,
    ) -> Result<InstrumentId, Rejection> {
        let instrument = context.market.find_or_list(symbol, context.events)?;
        let Ok(root) = tags.full_symbol(fields) else { return Ok(instrument) };
        if root == *symbol && fields.has(tags.suffix) {
            self.listed_with_suffix.insert(instrument);
        }
        if let Some(series) = Series::requested(fields)?.filter(|_| root != *symbol) {
            // The listing has yet to be announced, and will be with these terms.
            context.market.define(context.now, series.listing(&root), &mut Vec::new()).ok();
            self.derivatives.iter_mut().for_each(|it| index(it, context.market, instrument));
        }
        Ok(instrument)
    }

    /// Lists a book under the SecurityID that a client has for it, so that one set up for a real marketplace trades.
    /// `why` is the answer of an exchange that is not open.
    fn list_under_id<'a>(
        &mut self,
        context: &mut Context,
        tags: SecurityTags,
        fields: &impl Fields<'a>,
        why: Rejection,
    ) -> Result<InstrumentId, Rejection> {
        let may_list = context.market.lists_on_first_use() && !why.is_from_gateway();
        let id = tags.assigned_id(fields).and_then(u64::from_fix).filter(|_| may_list).ok_or(why)?;
        if let Ok(instrument) = by_assigned_id(context.market, id.to_string().as_bytes()) {
            return Ok(instrument);
        }
        let mut symbol = tags.full_symbol(fields).unwrap_or_else(|_| id.to_string().into());
        if let Some(series) = Series::requested(fields)?.filter(|series| series.is_option) {
            symbol = series.symbol(&symbol).into();
        }
        if context.market.find(&symbol).is_some() {
            return Err(unknown(format!("Unknown SecurityID {id}: {} has another", quoted(&symbol))));
        }
        let instrument = self.list(context, tags, fields, &symbol)?;
        assign(context, instrument, id);
        Ok(instrument)
    }

    /// The book, or else the symbol that it would be listed under.
    fn identify<'a>(
        &mut self,
        market: &Market,
        fields: &impl Fields<'a>,
    ) -> Result<Result<InstrumentId, Text>, Rejection> {
        Rejection::require(fields, tag::SYMBOL, "(give [N/A] if there is none)")?;
        if fields.has(tag::SECURITY_ID) {
            Rejection::require(fields, tag::SECURITY_ID_SOURCE, "with a SecurityID")?;
        }
        if let Some(id) = INSTRUMENT.assigned_id(fields) {
            return by_assigned_id(market, id).map(Ok);
        }
        let mut symbol = INSTRUMENT.full_symbol(fields)?;
        if let Some(series) = Series::requested(fields)? {
            let own_name = (series.is_option && market.lists_on_first_use()).then(|| series.symbol(&symbol));
            if let Some(instrument) = own_name.and_then(|name| market.find(name.as_bytes())) {
                return Ok(Ok(instrument));
            }
            match self.find_series(market, &symbol, &series)? {
                Some(instrument) => return Ok(Ok(instrument)),
                None if series.is_option => symbol = series.symbol(&symbol).into(),
                None => {}
            }
        }
        let Some(instrument) = market.find(&symbol) else { return Ok(Err(symbol)) };
        check_exchange(market, instrument, fields)?;
        Ok(Ok(instrument))
    }

    /// `symbol` is the underlying's, or the series' own.
    fn find_series(
        &mut self,
        market: &Market,
        symbol: &Text,
        asked: &Series,
    ) -> Result<Option<InstrumentId>, Rejection> {
        let derivatives = self.derivatives.get_or_insert_with(|| {
            let mut derivatives = Derivatives::default();
            market.instruments().for_each(|instrument| index(&mut derivatives, market, instrument));
            derivatives
        });
        let Some(candidates) = derivatives.get(symbol) else { return Ok(None) };
        let mut matches = candidates.iter().filter(|(_, listed)| asked.admits(listed));
        match (matches.next(), matches.next()) {
            (Some((instrument, _)), None) => Ok(Some(*instrument)),
            (None, _) if market.lists_on_first_use() => Ok(None),
            (None, _) => Err(unknown(format!("No series of {} has these terms", quoted(symbol)))),
            _ => Err(unknown(
                "Several series have these terms: give PutOrCall, ExerciseStyle and MaturityDate",
            )),
        }
    }
}

/// The SecurityID of an instrument that is given none: its place in the order of listing.
pub fn number_of(instrument: InstrumentId) -> u64 {
    u64::from(instrument.0) + 1
}

/// Whether it is listed, and goes by its number.
fn is_numbered(market: &Market, instrument: InstrumentId) -> bool {
    market.is_listed(instrument) && !market.instrument(instrument).identifiers.contains_key(ASSIGNED_SCHEME)
}

fn assign(context: &mut Context, instrument: InstrumentId, id: u64) {
    let mut change = InstrumentConfig::named(context.market.instrument(instrument).symbol.clone());
    change.identifiers.insert(ASSIGNED_SCHEME.to_owned(), id.to_string().into());
    // The market refuses only the book of a strategy, which no request names by SecurityID.
    context.market.define(context.now, change, context.events).ok();
}

fn by_assigned_id(market: &Market, id: &[u8]) -> Result<InstrumentId, Rejection> {
    let by_number = || {
        let instrument = InstrumentId(u32::from_fix(id)?.checked_sub(1)?);
        is_numbered(market, instrument).then_some(instrument)
    };
    market
        .find_by(ASSIGNED_SCHEME, id)
        .or_else(by_number)
        .ok_or_else(|| unknown(format!("Unknown SecurityID {}", quoted(id))))
}

fn check_exchange<'a>(
    market: &Market,
    instrument: InstrumentId,
    fields: &impl Fields<'a>,
) -> Result<(), Rejection> {
    let Some(asked) = fields.get(tag::SECURITY_EXCHANGE) else { return Ok(()) };
    match Attributes::of(market.instrument(instrument)).exchange {
        Some(listing) if listing.as_bytes() != asked => {
            Err(unknown(format!("This symbol is listed on {listing}, not on {}", quoted(asked))))
        }
        _ => Ok(()),
    }
}

fn index(derivatives: &mut Derivatives, market: &Market, instrument: InstrumentId) {
    let config = market.instrument(instrument);
    let attributes = Attributes::of(config);
    let Some((underlying, series)) = attributes.underlying.zip(Series::of(&attributes)) else { return };
    for symbol in [underlying.as_bytes(), &config.symbol] {
        derivatives.entry(symbol.into()).or_default().insert(instrument, series);
    }
}

fn unknown(description: impl Into<String>) -> Rejection {
    Rejection::because(Reason::UnknownInstrument, description)
}
