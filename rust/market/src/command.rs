//! What the operator can ask of the market, in the operator's own terms: symbols, not ids.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Text, Timestamp};

use crate::market::Step;
use crate::reject::require;
use crate::transition::{Scope, TradingState};
use crate::{
    CancelReason, Event, InstrumentConfig, Market, NewOrder, OrderId, OrderKind, Participant, Phase, Reason,
    Reject, Side, Terms, TimeInForce, TradeId,
};

/// Where a symbol or a segment is optional, giving neither means the whole market.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Command {
    Halt {
        symbol: Option<Text>,
        segment: Option<String>,
        reason: Option<String>,
    },
    Resume {
        symbol: Option<Text>,
        segment: Option<String>,
    },
    /// Holds until the schedule's next phase.
    Phase {
        phase: Phase,
        symbol: Option<Text>,
        segment: Option<String>,
    },
    EndOfDay {},
    /// Lists an instrument, or changes the settings given.
    Instrument(Box<InstrumentConfig>),
    Delist {
        symbol: Text,
    },
    ReferencePrice {
        symbol: Text,
        price: Decimal,
    },
    ClosingPrice {
        symbol: Text,
        price: Decimal,
    },
    Order(OperatorOrder),
    Fill {
        order: OrderId,
        quantity: Option<Decimal>,
        price: Option<Decimal>,
    },
    Cancel {
        order: OrderId,
    },
    Suspend {
        order: OrderId,
    },
    Release {
        order: OrderId,
    },
    Bust {
        trade: TradeId,
    },
    Correct {
        trade: TradeId,
        price: Option<Decimal>,
        quantity: Option<Decimal>,
    },
}

/// An order of the house: a market order if it has no price.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OperatorOrder {
    pub side: Side,
    pub quantity: Decimal,
    pub symbol: Text,
    pub price: Option<Decimal>,
    #[serde(default)]
    pub time_in_force: TimeInForce,
}

/// What a command made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Outcome {
    pub order: Option<OrderId>,
    pub trade: Option<TradeId>,
}

impl Market {
    pub fn execute(
        &mut self,
        now: Timestamp,
        command: &Command,
        events: &mut Vec<Event>,
    ) -> Result<Outcome, Reject> {
        let mut outcome = Outcome::default();
        match *command {
            Command::Halt { ref symbol, ref segment, ref reason } => {
                let scope = self.scope(symbol, segment, events)?;
                for instrument in self.covered(scope) {
                    self.books[instrument].halt_reason.clone_from(reason);
                }
                self.change_state(scope, |state| state.moved_to(Phase::Halted), &mut Step { now, events });
            }
            Command::Resume { ref symbol, ref segment } => {
                let scope = self.scope(symbol, segment, events)?;
                self.change_state(scope, TradingState::resumed, &mut Step { now, events });
            }
            Command::Phase { phase, ref symbol, ref segment } => {
                require!(
                    !phase.is_one_sided(),
                    Reason::Terms,
                    "only its auctioneer starts a one-sided auction"
                );
                let scope = self.scope(symbol, segment, events)?;
                self.change_state(scope, |state| state.resumed().moved_to(phase), &mut Step { now, events });
            }
            Command::EndOfDay {} => self.end_day(now, events),
            Command::Instrument(ref config) => drop(self.define(now, (**config).clone(), events)?),
            Command::Delist { ref symbol } => {
                let instrument = self.find_or_list(symbol, events)?;
                self.delist(now, instrument, events);
            }
            Command::ReferencePrice { ref symbol, price } => {
                self.find_or_list(symbol, events)?;
                let change = InstrumentConfig {
                    reference_price: Some(price),
                    ..InstrumentConfig::named(symbol.clone())
                };
                self.define(now, change, events)?;
            }
            Command::ClosingPrice { ref symbol, price } => {
                let instrument = self.find_or_list(symbol, events)?;
                self.set_closing_price(now, instrument, price, events)?;
            }
            Command::Order(ref order) => outcome.order = Some(self.submit_for_house(now, order, events)?),
            Command::Fill { order, quantity, price } => {
                outcome.trade = Some(self.fill(now, order, quantity, price, events)?);
            }
            Command::Cancel { order } => self.cancel(now, order, CancelReason::Operator, events)?,
            Command::Suspend { order } => self.suspend(now, order, events)?,
            Command::Release { order } => self.release(now, order, events)?,
            Command::Bust { trade } => self.bust(now, trade, events)?,
            Command::Correct { trade, price, quantity } => {
                self.correct(now, trade, price, quantity, events)?
            }
        }
        Ok(outcome)
    }

    fn scope<'a>(
        &mut self,
        symbol: &Option<Text>,
        segment: &'a Option<String>,
        events: &mut Vec<Event>,
    ) -> Result<Scope<'a>, Reject> {
        match (symbol, segment) {
            (None, None) => Ok(Scope::Market),
            (Some(symbol), None) => Ok(Scope::Instrument(self.find_or_list(symbol, events)?)),
            (None, Some(name)) => {
                let scope = Scope::Segment(name);
                require!(
                    !self.covered(scope).is_empty(),
                    Reason::UnknownInstrument,
                    "no instrument is in segment {name}"
                );
                Ok(scope)
            }
            (Some(_), Some(_)) => Err(Reject::new(Reason::Terms, "name a symbol or a segment, not both")),
        }
    }

    fn submit_for_house(
        &mut self,
        now: Timestamp,
        order: &OperatorOrder,
        events: &mut Vec<Event>,
    ) -> Result<OrderId, Reject> {
        let OperatorOrder { side, quantity, price, time_in_force, .. } = *order;
        let instrument = self.find_or_list(&order.symbol, events)?;
        let kind = if price.is_some() { OrderKind::Limit } else { OrderKind::Market };
        let terms = Terms { kind, price, quantity, time_in_force, instructions: None };
        self.submit(now, NewOrder::new(Participant::HOUSE, instrument, side, terms), events)
    }
}
