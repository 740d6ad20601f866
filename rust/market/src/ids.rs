//! The names of things. Numbers count from 1 and are never used twice.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! serial_number {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

serial_number! {
    /// An order's private name, which it keeps for life.
    OrderId
}
serial_number! {
    /// An order's public name and its time priority: it gets a new, higher one whenever it is re-ranked.
    Rank
}
serial_number! {
    /// One execution between a buyer and a seller.
    TradeId
}
serial_number! {
    /// One round of matching: all the trades of one aggressor, or of one uncross.
    RoundId
}

/// An instrument's place in the order of listing, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct InstrumentId(pub u32);

impl InstrumentId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Who owns an order: a client, whom a venue reports to, or an account of the house, which hears nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Participant(u32);

impl Participant {
    const HOUSE_BIT: u32 = 1 << 31;

    /// The owner of starting books and of the operator's orders.
    pub const HOUSE: Self = Self::house(0);

    /// The owner of implied orders, which stand in a leg's book for multileg orders.
    pub const IMPLIED: Self = Self::house(u32::MAX);

    pub const fn client(number: u32) -> Self {
        Self(number & !Self::HOUSE_BIT)
    }

    /// A further account of the house, such as a simulated trader.
    pub const fn house(number: u32) -> Self {
        Self(number | Self::HOUSE_BIT)
    }

    /// The number given to [`Participant::client`], or `None` for the house.
    pub const fn as_client(self) -> Option<u32> {
        if self.0 & Self::HOUSE_BIT == 0 { Some(self.0) } else { None }
    }
}
