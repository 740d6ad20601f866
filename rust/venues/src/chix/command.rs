//! The operator's commands: trades that need no order client, and the primary market's prices.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Version, Writer};
use xchg_market::{OrderKind, Participant, Party, Peg, Reason, Side, TradeKind, TradeReport};
use xchg_units::{Date, Decimal, Text, Timestamp};

use super::Chix;
use super::carried::{self, Made};
use super::codes::tag;
use super::entered::Entered;
use super::profile::{BOUNDS, order_dictionary};
use super::report::Quote;
use super::tickets::{HOUSE, Ticket};
use crate::blocks::codes::OrderSide;
use crate::blocks::refusal::Refusal;
use crate::{CommandError, Context};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum ChixCommand {
    /// Publishes all of them or, if one is refused, none.
    Trades { file: Option<String>, trades: Vec<OperatorTrade> },
    /// A price that is left out is no longer quoted.
    PrimaryQuote { symbol: Text, bid: Option<Decimal>, offer: Option<Decimal> },
}

/// What an order or a trade report would have said, by the names of its FIX fields.
type SideFields = BTreeMap<String, String>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OperatorTrade {
    /// Where it stands in the file.
    pub line: Option<u32>,
    pub symbol: Text,
    pub quantity: Decimal,
    pub price: Decimal,
    pub kind: Kind,
    pub aggressor: Option<Side>,
    pub time: Option<Timestamp>,
    /// The date of that time where the trade was made, which in the morning is not its date in UTC.
    pub date: Option<Date>,
    pub buy: SideFields,
    pub sell: SideFields,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Lit,
    Hidden,
    MidPoint,
    NearPoint,
    FarPoint,
    MarketOnClose,
    OffExchange,
}

impl Kind {
    fn in_market(self) -> TradeKind {
        let against = |resting, hidden| TradeKind::Continuous { resting, hidden };
        match self {
            Self::Lit => against(OrderKind::Limit, false),
            Self::Hidden => against(OrderKind::Limit, true),
            Self::MidPoint => against(OrderKind::Pegged(Peg::Mid), true),
            Self::NearPoint => against(OrderKind::Pegged(Peg::Primary), false),
            Self::FarPoint => against(OrderKind::Pegged(Peg::Market), false),
            Self::MarketOnClose => TradeKind::AtClose,
            Self::OffExchange => TradeKind::Reported,
        }
    }

    fn made(self) -> Made {
        if self == Self::OffExchange { Made::OffExchange } else { Made::OnBook }
    }
}

impl Chix {
    pub(super) fn execute(
        &mut self,
        context: &mut Context,
        command: &ChixCommand,
    ) -> Result<(), CommandError> {
        match command {
            ChixCommand::Trades { file, trades } => self.enter_trades(context, file.as_deref(), trades),
            ChixCommand::PrimaryQuote { symbol, bid, offer } => {
                let quote = Quote { bid: *bid, offer: *offer };
                self.set_quote(context, symbol, quote).map_err(|refusal| CommandError(refusal.text))
            }
        }
    }

    fn set_quote(&mut self, context: &mut Context, symbol: &[u8], quote: Quote) -> Result<(), Refusal> {
        for price in [quote.bid, quote.offer].into_iter().flatten() {
            BOUNDS.check_price(price)?;
            if !price.is_positive() {
                return Err(mistake(format!("price {price} must be greater than zero")));
            }
        }
        self.primary_quotes.insert(context.market.find_or_list(symbol, context.events)?, quote);
        Ok(())
    }

    fn enter_trades(
        &mut self,
        context: &mut Context,
        file: Option<&str>,
        trades: &[OperatorTrade],
    ) -> Result<(), CommandError> {
        let placed = |trade: &OperatorTrade, cause: String| match file.zip(trade.line) {
            Some((file, line)) => {
                CommandError(format!("{file}, line {line}: {cause}. Nothing was published."))
            }
            None => CommandError(cause),
        };
        let mut checked = Vec::with_capacity(trades.len());
        for trade in trades {
            checked.push(self.check_trade(context, trade).map_err(|refusal| placed(trade, refusal.text))?);
        }
        for (trade, (report, mut tickets)) in trades.iter().zip(checked) {
            let aggressor = (trade.kind.made() == Made::OnBook).then(|| trade.aggressor.unwrap_or(Side::Buy));
            let made = context.market.enter_trade(
                context.now,
                &report,
                trade.kind.in_market(),
                aggressor,
                context.events,
            );
            let id = made.map_err(|reject| CommandError(reject.text))?;
            for (ticket, letter) in
                tickets.iter_mut().zip(['B', 'S']).filter(|(it, _)| it.cl_ord_id.is_empty())
            {
                ticket.cl_ord_id = format!("{letter}{id}").into();
            }
            let entered = Entered::new(id, trade.time.unwrap_or(context.now), tickets);
            self.entered.insert(id, Entered { date: trade.date, ..entered });
        }
        Ok(())
    }

    fn check_trade(
        &mut self,
        context: &mut Context,
        trade: &OperatorTrade,
    ) -> Result<(TradeReport, [Ticket; 2]), Refusal> {
        let made = trade.kind.made();
        if made == Made::OffExchange && trade.aggressor.is_some() {
            return Err(mistake("an off-exchange trade has no aggressor"));
        }
        let (buy, sell) = (encode(&trade.buy, Side::Buy, made)?, encode(&trade.sell, Side::Sell, made)?);
        let tickets = [self.ticket(&buy, &sell, made)?, self.ticket(&sell, &buy, made)?];
        let instrument = context.market.find_or_list(&trade.symbol, context.events)?;
        let (price, quantity, house) =
            (trade.price, trade.quantity, Party::without_order(Participant::HOUSE));
        let report = TradeReport { instrument, price, quantity, buyer: house, seller: house };
        context.market.check_entry(&report, trade.kind.in_market())?;
        Ok((report, tickets))
    }

    fn ticket(&mut self, own: &[u8], other: &[u8], made: Made) -> Result<Ticket, Refusal> {
        const ENCODED: &str = "the values have no delimiter in them";
        let mut fields = own.to_vec();
        if made == Made::OffExchange {
            carried::mirror(&Message::parse_fields(other).expect(ENCODED), &mut Writer::new(&mut fields));
        }
        let fields = Message::parse_fields(&fields).expect(ENCODED);
        if made == Made::OffExchange && !fields.has(tag::OFF_EXCH_TRADE_REPORT_TYPE) {
            return Err(mistake("an off-exchange trade needs a report type"));
        }
        let ticket = self.tickets.read(&fields, b"", made)?;
        Ok(Ticket { is_preferenced: self.tickets.preference_group(&ticket).is_some(), ..ticket })
    }
}

/// The fields in tag=value, so that they are read as an order's are. Of two with one tag, the first counts.
fn encode(named: &SideFields, side: Side, made: Made) -> Result<Vec<u8>, Refusal> {
    let mut fields = Vec::new();
    let mut out = Writer::new(&mut fields);
    for (name, value) in named {
        let field = order_dictionary(Version::Fix42).field_named(name).filter(|it| it.length_tag.is_none());
        let tag = field.ok_or_else(|| mistake(format!("an order has no field called {name:?}")))?.tag;
        carried::check_typed(tag, value.as_bytes())?;
        if carried::only_for(tag).is_some_and(|only| only != made) {
            let trade = if made == Made::OnBook { "a trade of the book" } else { "an off-exchange trade" };
            return Err(mistake(format!("{name} ({tag}) is not for {trade}")));
        }
        if tag == tag::SIDE && (side == Side::Buy) != (value.as_bytes() == OrderSide::Buy.as_bytes()) {
            return Err(mistake("a trade needs one buyer and one seller"));
        }
        out.field(tag, value);
    }
    out.field(tag::SIDE, OrderSide::from(side)).field(tag::EXEC_BROKER, HOUSE);
    Ok(fields)
}

fn mistake(text: impl Into<String>) -> Refusal {
    Refusal::because(Reason::Terms, text)
}
