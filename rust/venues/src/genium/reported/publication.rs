//! Who hears of a reported trade, and when (sections 12.2.3.5 and 13.5.6).

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, values};
use xchg_market::{InstrumentId, Market, Statistics, Trade, TradeId};
use xchg_units::{Map, Timestamp};

use super::Confirmed;
use crate::Context;
use crate::blocks::terms;
use crate::genium::Genium;
use crate::genium::config::Role;
use crate::genium::dictionary::tag;
use crate::genium::rejection::Rejection;

values! {
    /// PublishTrdIndicator, from the least public to the most.
    #[derive(PartialOrd, Ord, Serialize, Deserialize)]
    pub enum Publish { Never = b"0", Later = b"2", Now = b"1" }

    /// The section gives a regulator 23, and the dictionary's PartyRole gives it 34.
    enum Reader { Depository = b"10", ClearingHouse = b"21", MarketData = b"22", Regulator = b"23", RegulatoryBody = b"34" }
    enum Indicator { DoNotReport = b"0", Report = b"1" }
}

/// What a report asks for. `None` is no wish.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Publication {
    pub by_default: Option<Publish>,
    market_data: Option<bool>,
    depository: Option<bool>,
    clearing_house: Option<bool>,
    regulator: Option<bool>,
}

/// The trades that market data has not been told of.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Withheld {
    /// As each now stands.
    trades: Map<InstrumentId, Map<TradeId, Trade>>,
    /// All wait equally long, so the first is the next.
    deferred: VecDeque<(Timestamp, InstrumentId, TradeId)>,
}

impl Publication {
    pub fn read(report: &Message) -> Result<Self, Rejection> {
        let mut asked = Self { by_default: report.optional(tag::PUBLISH_TRD_INDICATOR)?, ..Self::default() };
        for entry in report.group(tag::NO_TRD_REP_INDICATORS) {
            Rejection::require(&entry, tag::TRD_REP_INDICATOR, "for each TrdRepPartyRole")?;
            let wish = match terms::supported(&entry, tag::TRD_REP_PARTY_ROLE, "10, 21, 22 or 23")? {
                Some(Reader::Depository) => &mut asked.depository,
                Some(Reader::ClearingHouse) => &mut asked.clearing_house,
                Some(Reader::MarketData) => &mut asked.market_data,
                Some(Reader::Regulator | Reader::RegulatoryBody) => &mut asked.regulator,
                None => continue,
            };
            *wish = Some(entry.required::<Indicator>(tag::TRD_REP_INDICATOR)? == Indicator::Report);
        }
        Ok(asked)
    }

    /// Where both sides have a wish, the more public one holds.
    pub fn with(self, other: Self) -> Self {
        Self {
            by_default: self.by_default.max(other.by_default),
            market_data: self.market_data.max(other.market_data),
            depository: self.depository.max(other.depository),
            clearing_house: self.clearing_house.max(other.clearing_house),
            regulator: self.regulator.max(other.regulator),
        }
    }

    fn in_market_data(self) -> Publish {
        match (self.market_data, self.by_default) {
            (Some(false), _) | (None, Some(Publish::Never)) => Publish::Never,
            (_, Some(Publish::Later)) => Publish::Later,
            _ => Publish::Now,
        }
    }
}

impl Confirmed {
    pub fn is_confirmed_to(&self, role: Role) -> bool {
        let wish = match role {
            Role::Depository => self.publication.depository,
            Role::ClearingHouse => self.publication.clearing_house,
            Role::Regulator => self.publication.regulator,
            _ => Some(true),
        };
        wish.unwrap_or(self.publication.by_default != Some(Publish::Never))
    }
}

impl Withheld {
    pub fn add(&mut self, trade: &Trade, publication: Publication, due: Timestamp) {
        let publish = publication.in_market_data();
        if publish != Publish::Now {
            self.trades.entry(trade.instrument).or_default().insert(trade.id, trade.clone());
        }
        if publish == Publish::Later {
            self.deferred.push_back((due, trade.instrument, trade.id));
        }
    }

    pub fn holds(&self, trade: &Trade) -> bool {
        self.trades.get(&trade.instrument).is_some_and(|trades| trades.contains_key(&trade.id))
    }

    /// Takes note of a break or an amendment, and says whether the trade is one of these.
    pub fn update(&mut self, trade: &Trade) -> bool {
        let kept = self.trades.get_mut(&trade.instrument).and_then(|trades| trades.get_mut(&trade.id));
        kept.map(|kept| kept.clone_from(trade)).is_some()
    }

    /// The day's figures, which would otherwise give these trades away.
    pub fn public_statistics(&self, market: &Market, instrument: InstrumentId) -> Statistics {
        let trades = self.trades.get(&instrument).into_iter().flat_map(Map::values);
        market.statistics(instrument).without(trades)
    }

    pub fn next_deadline(&self) -> Option<Timestamp> {
        self.deferred.front().map(|&(due, ..)| due)
    }
}

impl Genium {
    /// Publishes the deferred trades that are due by then. One that was broken meanwhile is never published.
    pub(in crate::genium) fn publish_deferred(&mut self, context: &mut Context, by: Timestamp) {
        while self.reported.withheld.next_deadline().is_some_and(|due| due <= by)
            && let Some((_, book, id)) = self.reported.withheld.deferred.pop_front()
        {
            let trade =
                self.reported.withheld.trades.get_mut(&book).and_then(|trades| trades.swap_remove(&id));
            self.publish_trades(context, trade.filter(|trade| !trade.busted).as_slice());
        }
    }
}
