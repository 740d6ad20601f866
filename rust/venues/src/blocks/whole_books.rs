//! FIX 4.0 and 4.1 cannot report a fraction, so their orders and fractional ones never share a book.

use serde::{Deserialize, Serialize};
use xchg_fix::Version;
use xchg_market::{InstrumentId, Market, OrderState, Reason, RefreshTo, Selection, Terms, Visibility};
use xchg_units::{Decimal, Set};

use super::refusal::Refusal;

/// The books that have had an order of those versions since their last fractional one. A book is searched only
/// when an order would change its kind.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct WholeBooks(Set<InstrumentId>);

impl WholeBooks {
    /// `version_of` gives the version in which an open order is reported.
    #[inline]
    pub fn check(
        &self,
        market: &Market,
        book: InstrumentId,
        (version, terms): (Version, &Terms),
        version_of: impl Fn(&OrderState) -> Option<Version>,
    ) -> Result<(), Refusal> {
        let text = if needs_whole(version) {
            let has_fractions = !market.instrument(book).lot.is_none_or(is_whole)
                || !self.0.contains(&book)
                    && holds(market, book, |order| !is_whole(order.leaves) || has_fraction(&order.terms));
            has_fractions.then_some("This book has fractional quantities, which need FIX 4.2 or later")
        } else {
            let needs_whole = self.0.contains(&book)
                && has_fraction(terms)
                && holds(market, book, |order| version_of(order).is_some_and(needs_whole));
            needs_whole.then_some("Quantities must be whole while this book has an order of FIX 4.0 or 4.1")
        };
        text.map_or(Ok(()), |text| Err(Refusal::because(Reason::Quantity, text)))
    }

    /// Follows an order that has been accepted or replaced.
    #[inline]
    pub fn note(&mut self, version: Version, order: impl FnOnce() -> Option<OrderState>) {
        if self.0.is_empty() && !needs_whole(version) {
            return;
        }
        match order() {
            Some(order) if needs_whole(version) => _ = self.0.insert(order.instrument),
            Some(order) if has_fraction(&order.terms) => _ = self.0.swap_remove(&order.instrument),
            _ => {}
        }
    }
}

fn needs_whole(version: Version) -> bool {
    version < Version::Fix42
}

fn holds(market: &Market, book: InstrumentId, is_wanted: impl Fn(&OrderState) -> bool) -> bool {
    let open = market.select(&Selection { instrument: Some(book), ..Selection::default() });
    open.into_iter().filter_map(|id| market.order(id)).any(|order| is_wanted(&order))
}

fn has_fraction(terms: &Terms) -> bool {
    let instructions = terms.instructions();
    let slices = match instructions.visibility {
        Visibility::Iceberg(iceberg) => match iceberg.refresh_to {
            RefreshTo::Peak => [Some(iceberg.peak), None],
            RefreshTo::Quantity(slice) | RefreshTo::Random { low: slice, .. } => {
                [Some(iceberg.peak), Some(slice)]
            }
        },
        Visibility::Full | Visibility::Hidden => [None; 2],
    };
    ![Some(terms.quantity), instructions.match_increment].into_iter().chain(slices).flatten().all(is_whole)
}

fn is_whole(quantity: Decimal) -> bool {
    quantity.is_multiple_of(Decimal::ONE)
}
