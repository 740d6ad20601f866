//! Listing, changing, finding and delisting instruments.

use std::mem::take;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Map, Text, Timestamp};

use crate::book::Book;
use crate::market::Step;
use crate::reject::{demand, require};
use crate::{
    CancelReason, DefinitionError, Event, InstrumentConfig, InstrumentId, ListingChange, Market, NewOrder,
    Participant, Reason, Reject, Selection, Side, Terms, TimeInForce,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Listings {
    lists_on_first_use: bool,
    books: Map<Text, Book>,
    by_scheme: Map<String, Map<Text, InstrumentId>>,
}

impl Listings {
    pub fn new(lists_on_first_use: bool) -> Self {
        Self { lists_on_first_use, books: Map::default(), by_scheme: Map::default() }
    }

    pub fn count(&self) -> usize {
        self.books.len()
    }

    /// Delisted ones too.
    pub fn ids(&self) -> impl Iterator<Item = InstrumentId> + use<> {
        (0..self.books.len() as u32).map(InstrumentId)
    }

    /// Whether it is listed or not.
    pub fn named(&self, symbol: &[u8]) -> Option<InstrumentId> {
        self.books.get_index_of(symbol).map(|index| InstrumentId(index as u32))
    }

    pub fn add(&mut self, book: Book) -> InstrumentId {
        InstrumentId(self.books.insert_full(book.config.symbol.clone(), book).0 as u32)
    }

    /// One name can stand for several listings, as an ISIN does for two currencies. The first keeps it.
    fn add_identifiers(&mut self, id: InstrumentId) {
        for (scheme, value) in &self.books[id.index()].config.identifiers {
            self.by_scheme.entry(scheme.clone()).or_default().entry(value.clone()).or_insert(id);
        }
    }

    fn remove_identifiers(&mut self, id: InstrumentId) {
        for (scheme, value) in &self.books[id.index()].config.identifiers {
            if let Some(names) = self.by_scheme.get_mut(scheme).filter(|names| names.get(value) == Some(&id))
            {
                names.swap_remove(value);
            }
        }
    }
}

impl Index<InstrumentId> for Listings {
    type Output = Book;

    fn index(&self, id: InstrumentId) -> &Book {
        &self.books[id.index()]
    }
}

impl IndexMut<InstrumentId> for Listings {
    fn index_mut(&mut self, id: InstrumentId) -> &mut Book {
        &mut self.books[id.index()]
    }
}

impl Market {
    pub fn find(&self, symbol: &[u8]) -> Option<InstrumentId> {
        let (index, _, book) = self.books.books.get_full(symbol)?;
        book.is_listed.then_some(InstrumentId(index as u32))
    }

    /// Finds an instrument by one of its `identifiers`.
    pub fn find_by(&self, scheme: &str, value: &[u8]) -> Option<InstrumentId> {
        self.books.by_scheme.get(scheme)?.get(value).copied()
    }

    /// Finds an instrument, listing it first if the market is open to any symbol.
    pub fn find_or_list(&mut self, symbol: &[u8], events: &mut Vec<Event>) -> Result<InstrumentId, Reject> {
        if let Some(id) = self.find(symbol) {
            return Ok(id);
        }
        let unknown = Reason::UnknownInstrument;
        let config = InstrumentConfig::named(symbol);
        self.check_definition(&config).map_err(|fault| Reject::new(unknown, fault.to_string()))?;
        let name = &config.symbol;
        require!(!self.books.books.contains_key(symbol), unknown, "symbol {name} has been delisted");
        require!(
            self.books.lists_on_first_use,
            unknown,
            "unknown symbol {name}; {}",
            self.name_some_symbols()
        );
        self.check_room_for_instrument().map_err(|fault| Reject::new(unknown, fault.to_string()))?;
        Ok(self.list(config, events))
    }

    fn name_some_symbols(&self) -> String {
        const NAMED_MAX: usize = 5;
        let mut symbols = self.instruments().map(|id| self.instrument(id).symbol.to_string());
        let named = symbols.by_ref().take(NAMED_MAX).collect::<Vec<_>>().join(", ");
        match symbols.next() {
            _ if named.is_empty() => "nothing is listed".to_owned(),
            Some(_) => format!("the exchange lists {named} and others"),
            None => format!("the exchange lists {named}"),
        }
    }

    pub fn lists_on_first_use(&self) -> bool {
        self.books.lists_on_first_use
    }

    /// False for one that has been delisted, and for a number that no instrument has.
    pub fn is_listed(&self, id: InstrumentId) -> bool {
        self.books.books.get_index(id.index()).is_some_and(|(_, book)| book.is_listed)
    }

    /// In the order of listing.
    pub fn instruments(&self) -> impl Iterator<Item = InstrumentId> {
        self.books.ids().filter(|&id| self.books[id].is_listed)
    }

    pub fn instrument(&self, id: InstrumentId) -> &InstrumentConfig {
        &self.books[id].config
    }

    /// Lists an instrument, or changes the settings that `config` gives. Resting orders stay as they are.
    pub fn define(
        &mut self,
        now: Timestamp,
        mut config: InstrumentConfig,
        events: &mut Vec<Event>,
    ) -> Result<InstrumentId, DefinitionError> {
        let (listed, new_reference) = (self.find(&config.symbol), config.reference_price);
        let combination = match self.books.named(&config.symbol).map(|id| &self.books[id]) {
            None => self.resolve_legs(&mut config, events)?,
            Some(book) => {
                demand!(!book.is_strategy(), "symbol", "is the name of a strategy");
                let keeps_legs = config.legs.is_empty() || config.legs == book.config.legs;
                demand!(keeps_legs, "legs", "cannot change: list the combination under a new symbol");
                config.legs.clone_from(&book.config.legs);
                if listed.is_some() { None } else { self.resolve_legs(&mut config, events)? }
            }
        };
        if let Some(id) = listed {
            config = self.instrument(id).clone().updated(config);
        }
        self.check_definition(&config)?;
        if !self.books.books.contains_key(&config.symbol) {
            self.check_room_for_instrument()?;
        }
        let starting_book = [(Side::Buy, take(&mut config.bids)), (Side::Sell, take(&mut config.asks))];
        let instrument = match listed {
            Some(id) => self.relist(id, config, new_reference, events),
            None => self.list(config, events),
        };
        if combination.is_some() {
            self.books[instrument].combination = combination;
        }
        let step = &mut Step { now, events };
        for (side, orders) in starting_book {
            for order in orders {
                let terms = Terms::limit(order.quantity, order.price).lasting(TimeInForce::GoodTillCancel);
                self.admit(NewOrder::new(Participant::HOUSE, instrument, side, terms), step);
            }
        }
        self.settle(instrument, step);
        Ok(instrument)
    }

    fn check_definition(&self, config: &InstrumentConfig) -> Result<(), DefinitionError> {
        config.validate()?;
        self.rules.bounds.map_or(Ok(()), |bounds| bounds.check_definition(config))
    }

    fn list(&mut self, config: InstrumentConfig, events: &mut Vec<Event>) -> InstrumentId {
        let mut book = Book::new(config, self.state);
        book.auction = self.state.auction(None, &self.rules);
        let instrument = self.books.add(book);
        self.books.add_identifiers(instrument);
        events.push(Event::Instrument { instrument, change: ListingChange::Listed });
        instrument
    }

    fn relist(
        &mut self,
        instrument: InstrumentId,
        config: InstrumentConfig,
        new_reference: Option<Decimal>,
        events: &mut Vec<Event>,
    ) -> InstrumentId {
        self.books.remove_identifiers(instrument);
        let book = &mut self.books[instrument];
        // A new tick can move a peg though the touch has not moved.
        (book.config, book.pegged_to) = (config, None);
        if let Some(price) = new_reference {
            book.set_reference_price(price);
        }
        self.books.add_identifiers(instrument);
        events.push(Event::Instrument { instrument, change: ListingChange::Changed });
        instrument
    }

    /// Cancels the instrument's orders, and those of its combinations, and takes no more.
    pub fn delist(&mut self, now: Timestamp, instrument: InstrumentId, events: &mut Vec<Event>) {
        for book in self.books[instrument].dependants.clone().into_iter().chain([instrument]) {
            let selection = Selection { instrument: Some(book), ..Selection::default() };
            self.cancel_all(now, &selection, CancelReason::Delisted, events);
        }
        let step = &mut Step { now, events };
        self.expire_quotes(Some(instrument), step);
        self.call_off_one_sided(instrument, step);
        self.books.remove_identifiers(instrument);
        self.books[instrument].is_listed = false;
        self.set_interruption_timer(instrument, None);
        events.push(Event::Instrument { instrument, change: ListingChange::Delisted });
    }
}
