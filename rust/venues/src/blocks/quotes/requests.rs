//! Reading the sides of a quote, and which quotes a cancel covers.

use xchg_fix::{Entry, Fields, Message, tag};
use xchg_market::{InstrumentConfig, InstrumentId, Market, QuotedSide, Reason, SideUpdate};
use xchg_units::{Decimal, Set, Text};

use super::ENTRIES_MAX;
use super::codes::{CancelType, ResponseLevel};
use crate::blocks::codes::NO_SYMBOL;
use crate::blocks::refusal::Refusal;
use crate::blocks::terms;

/// The bid, then the offer.
pub type Sides = [SideUpdate; 2];

/// The price and the size of each side.
pub const SIDE_TAGS: [(u32, u32); 2] = [(tag::BID_PX, tag::BID_SIZE), (tag::OFFER_PX, tag::OFFER_SIZE)];

/// A side that is left out stays as it is, and one of size zero is withdrawn.
pub fn sides<'a>(quote: &impl Fields<'a>, default_sizes: [Option<Decimal>; 2]) -> Result<Sides, Refusal> {
    let read = |index: usize| {
        let (price_tag, size_tag) = SIDE_TAGS[index];
        Ok(match (terms::price(quote, price_tag)?, terms::quantity(quote, size_tag)?) {
            (None, None) => SideUpdate::Keep,
            (_, Some(zero)) | (Some(zero), None) if zero.is_zero() => SideUpdate::Withdraw,
            (Some(price), size) => {
                SideUpdate::Set(QuotedSide { price, quantity: size.or(default_sizes[index]) })
            }
            (None, Some(_)) => {
                let text = format!("{} needs {}", tag::label(size_tag), tag::label(price_tag));
                return Err(Refusal::because(Reason::Price, text));
            }
        })
    };
    match [read(0)?, read(1)?] {
        [SideUpdate::Keep, SideUpdate::Keep] => {
            Err(Refusal::because(Reason::Price, "Give BidPx (132), OfferPx (133) or both"))
        }
        sides => Ok(sides),
    }
}

pub fn response_level(request: &Message) -> Option<ResponseLevel> {
    request.optional(tag::QUOTE_RESPONSE_LEVEL).ok().flatten()
}

/// Refuses a Mass Quote that has no entries, or too many.
pub fn count_entries(request: &Message) -> Result<usize, Refusal> {
    let counts = request.iter().filter(|field| field.tag == tag::NO_QUOTE_ENTRIES);
    let counts = counts.filter_map(|field| <u32 as xchg_fix::FromFix>::from_fix(field.value));
    let count = counts.map(|count| count as usize).sum();
    if (1..=ENTRIES_MAX).contains(&count) {
        return Ok(count);
    }
    Err(Refusal::because(
        Reason::Limit,
        format!("A Mass Quote takes 1 to {ENTRIES_MAX} entries, not {count}"),
    ))
}

/// The symbol of what an instrument is a derivative of, or else its own.
pub fn underlying_of(instrument: &InstrumentConfig) -> &Text {
    instrument.attributes.get("underlying").unwrap_or(&instrument.symbol)
}

/// Where an option is named by its terms, Symbol is that of its underlying.
pub fn series_root<'a>(quote: &impl Fields<'a>) -> Option<&'a [u8]> {
    quote.get(tag::SYMBOL).filter(|&symbol| symbol != NO_SYMBOL && quote.has(tag::STRIKE_PRICE))
}

/// The entries of a cancel by symbol. A market maker may start with one, so an open exchange lists them.
pub fn cancelled_symbols<'a, 'm>(request: &'m Message<'a>) -> Vec<Entry<'a, 'm>> {
    let is_by_symbol = request.optional(tag::QUOTE_CANCEL_TYPE) == Ok(Some(CancelType::Symbols));
    request.group(tag::NO_QUOTE_ENTRIES).filter(|_| is_by_symbol).collect()
}

/// Which of an issuer's quotes a request is about.
pub enum Scope {
    All,
    Books(Set<InstrumentId>),
    SecurityTypes(Set<Text>),
    Underlyings(Set<Text>),
    /// In these books or, if there are none, in any.
    Named(Text, Set<InstrumentId>),
}

impl Scope {
    /// The scope of a Quote Cancel. `find` gives the book of an entry, and `find_underlying` the symbol of an
    /// underlying that is named in some other way than by it.
    pub fn read(
        request: &Message,
        find: impl FnMut(Entry) -> Result<InstrumentId, Refusal>,
        find_underlying: impl Fn(&Entry) -> Option<Text>,
    ) -> Result<Self, Refusal> {
        let accepted = "1 (symbols), 2 (security types), 3 (underlyings), 4 (all) or 5 (one quote)";
        let entries = request.group(tag::NO_QUOTE_ENTRIES);
        let symbol = |entry: &Entry, tag| entry.get(tag).filter(|&it| it != NO_SYMBOL).map(Text::new);
        let (scope, needed) = match terms::supported(request, tag::QUOTE_CANCEL_TYPE, accepted)? {
            Some(CancelType::All) | None => return Ok(Self::All),
            Some(CancelType::Named) => {
                let books = entries.map(find).collect::<Result<_, _>>()?;
                return Ok(Self::Named(Text::new(request.required(tag::QUOTE_ID)?), books));
            }
            Some(CancelType::Symbols) => {
                (Self::Books(entries.map(find).collect::<Result<_, _>>()?), tag::SYMBOL)
            }
            Some(CancelType::SecurityTypes) => {
                let types = entries.filter_map(|entry| symbol(&entry, tag::SECURITY_TYPE));
                (Self::SecurityTypes(types.collect()), tag::SECURITY_TYPE)
            }
            Some(CancelType::Underlyings) => {
                let underlying =
                    |it: &Entry| find_underlying(it).or_else(|| symbol(it, tag::UNDERLYING_SYMBOL));
                let mut symbols = Set::default();
                for entry in entries {
                    symbols.extend(entry.group(tag::NO_UNDERLYINGS).filter_map(|it| underlying(&it)));
                    // FIX 4.2 has no group for it, and 4.3 no field at all.
                    symbols.extend(underlying(&entry).or_else(|| symbol(&entry, tag::SYMBOL)));
                }
                (Self::Underlyings(symbols), tag::UNDERLYING_SYMBOL)
            }
        };
        let is_empty = match &scope {
            Self::SecurityTypes(names) | Self::Underlyings(names) => names.is_empty(),
            _ => scope.books().is_none(),
        };
        if is_empty {
            let text = format!("This QuoteCancelType needs an entry with {}", tag::label(needed));
            return Err(Refusal::because(Reason::Terms, text));
        }
        Ok(scope)
    }

    /// `None` if it is not confined to certain books.
    pub fn books(&self) -> Option<&Set<InstrumentId>> {
        match self {
            Self::Books(books) | Self::Named(_, books) if !books.is_empty() => Some(books),
            _ => None,
        }
    }

    pub fn covers(&self, market: &Market, instrument: InstrumentId, name: &Text) -> bool {
        let config = market.instrument(instrument);
        self.books().is_none_or(|books| books.contains(&instrument))
            && match self {
                Self::All | Self::Books(_) => true,
                Self::SecurityTypes(types) => {
                    config.security_type.as_ref().is_some_and(|kind| types.contains(kind.as_bytes()))
                }
                Self::Underlyings(symbols) => symbols.contains(underlying_of(config)),
                Self::Named(wanted, _) => wanted == name,
            }
    }
}
