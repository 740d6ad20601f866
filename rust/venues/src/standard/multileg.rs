//! Multileg orders, from FIX 4.3: for a listed combination, or for a strategy that the order spells out.

use serde::{Deserialize, Serialize};
use xchg_fix::{Entry, Fields, Message, Version, Writer, tag, values};
use xchg_market::{InstrumentId, Leg, LegFill, Market, OrderId, OrderState, Reason};
use xchg_session::SessionId;
use xchg_units::{Decimal, Map, Notional, Text};

use super::echoed::{Echoed, INSTRUMENT_FIELDS};
use super::order_entry::{OrderEntry, Vet};
use super::report::{Execution, Report};
use crate::Context;
use crate::blocks::codes::{NO_SYMBOL, OrderSide};
use crate::blocks::excerpt::Excerpt;
use crate::blocks::legs::{self, AskedLeg};
use crate::blocks::refusal::Refusal;
use crate::blocks::{instrument, terms};

values! {
    /// MultiLegRptTypeReq (563): how fills are reported.
    #[derive(Serialize, Deserialize)]
    enum Wanted { Multileg = b"0", Both = b"1", Legs = b"2" }

    enum ReportingType { Leg = b"2", Multileg = b"3" }
}

const LEG_AS_INSTRUMENT: [(u32, u32); 3] = [
    (tag::LEG_SYMBOL, tag::SYMBOL),
    (tag::LEG_SECURITY_ID, tag::SECURITY_ID),
    (tag::LEG_SECURITY_ID_SOURCE, tag::SECURITY_ID_SOURCE),
];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Multileg {
    /// What the order called its strategy.
    symbol: Option<Text>,
    wanted: Option<Wanted>,
    references: Map<InstrumentId, Text>,
    /// Each leg's filled quantity, and what that came to.
    traded: Map<InstrumentId, (Decimal, Notional)>,
}

/// Which part of a multileg order a report is about.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Whole(Option<&'a Multileg>),
    Leg,
}

impl OrderEntry {
    pub fn try_enter_multileg(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        vet: impl Vet,
    ) -> Result<OrderId, Refusal> {
        let asked = read_legs(context, request)?;
        let listed =
            instrument::find(context.market, request).filter(|&it| !context.market.legs(it).is_empty());
        let (book, quantity) = match listed {
            Some(book) => (book, legs::check_restated(context.market, book, &asked).map(|()| None)?),
            None if asked.len() < 2 => {
                let text = "Give the Symbol (55) of a listed combination, or two or more legs";
                return Err(Refusal::because(Reason::UnknownInstrument, text));
            }
            None => {
                let (legs, quantity) = legs::strategy(&asked, terms::quantity(request, tag::ORDER_QTY)?)?;
                (context.market.strategy(&legs)?, Some(quantity))
            }
        };
        let multileg = Multileg::read(context.market, book, request)?;
        let order = as_single_order(request, quantity);
        let id = self.try_enter(context, session, &order.message()?, |_| Ok(book), vet)?;
        self.multilegs.insert(id, multileg);
        Ok(id)
    }

    pub fn try_replace_multileg(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        vet: impl Vet,
    ) -> Result<(), Refusal> {
        let order = self.order_to_change(context.market, session, request)?;
        if context.market.legs(order.instrument).is_empty() {
            return Err(Refusal::because(Reason::Terms, "The order has no legs: replace it with MsgType G"));
        }
        let asked = read_legs(context, request)?;
        legs::check_restated(context.market, order.instrument, &asked)?;
        let mut quantity = None;
        if !request.has(tag::ORDER_QTY) && !asked.is_empty() {
            let (restated, units) = legs::strategy(&asked, None)?;
            let is_same = restated.iter().all(|leg| context.market.legs(order.instrument).contains(leg));
            quantity = is_same.then_some(units);
        }
        let multileg = Multileg::read(context.market, order.instrument, request)?;
        self.try_replace(context, session, &as_single_order(request, quantity).message()?, vet)?;
        let kept = self.multilegs.entry(order.id).or_default();
        *kept = Multileg { symbol: kept.symbol.take(), traded: std::mem::take(&mut kept.traded), ..multileg };
        Ok(())
    }

    /// `None` for an order with no legs.
    #[inline]
    pub fn multileg_part(&self, market: &Market, order: &OrderState) -> Option<Part<'_>> {
        (!market.legs(order.instrument).is_empty()).then(|| Part::Whole(self.multilegs.get(&order.id)))
    }

    /// Reports one leg's trade as if the order were for that leg alone.
    pub fn report_leg(&mut self, context: &mut Context, order: &OrderState, leg_fill: &LegFill) {
        let LegFill { instrument, side, ref fill } = *leg_fill;
        let Some(leg) = context.market.legs(order.instrument).iter().find(|leg| leg.instrument == instrument)
        else {
            return;
        };
        let multileg = self.multilegs.entry(order.id).or_default();
        let wanted = multileg.wanted;
        let (filled, value) = multileg.traded.entry(instrument).or_insert((Decimal::ZERO, Notional::ZERO));
        *filled += fill.quantity;
        *value += Notional::of(fill.price, fill.quantity);
        let part = as_far_as(leg, order, *filled, value.average(*filled));
        let exec_id = self.exec_ids.of(fill, side);
        let Some(report) = self.report(context, &part, Execution::Trade(fill), exec_id) else { return };
        let fields = Message::parse_fields(report.echoed.fields).map_or_else(
            |_| Excerpt::default(),
            |all| Excerpt::default().with(all.iter().filter(|field| !INSTRUMENT_FIELDS.contains(&field.tag))),
        );
        let echoed = Echoed { fields: fields.bytes(), ..report.echoed };
        let report = Report { side: side.into(), echoed, multileg: Some(Part::Leg), ..report };
        if wanted != Some(Wanted::Multileg) && report.suits(context.version(report.owner)) {
            report.send(context);
        }
        self.send_copies(context, &report);
    }
}

impl Report<'_> {
    /// Before FIX 4.2 nothing marks a leg's report, and its reader would count it as a further fill of the order.
    pub fn suits(&self, version: Version) -> bool {
        version >= Version::Fix42 || !matches!(self.multileg, Some(Part::Leg))
    }
}

/// The order in one leg when so much of that has been reported. The rest of a fill may be yet to come.
fn as_far_as(leg: &Leg, order: &OrderState, filled: Decimal, average_price: Decimal) -> OrderState {
    let mut part = leg.part_of(order);
    if filled < part.filled {
        part.status = xchg_market::Status::Working;
        part.leaves = part.terms.quantity - filled;
    }
    (part.filled, part.average_price, part.terms.price) = (filled, average_price, None);
    part
}

impl Multileg {
    fn read(market: &Market, book: InstrumentId, request: &Message) -> Result<Self, Refusal> {
        const NET_PRICE: &[u8] = b"0";
        if request.get(tag::MULTILEG_PRICE_METHOD).is_some_and(|method| method != NET_PRICE) {
            return Err(Refusal::because(
                Reason::Terms,
                "The only MultilegPriceMethod (1378) is 0 (net price)",
            ));
        }
        if request.has(tag::LEG_PRICE) {
            return Err(Refusal::because(
                Reason::Terms,
                "LegPrice (566) is not supported: give the net Price (44)",
            ));
        }
        let reference = |entry: Entry| {
            let leg = instrument::find(market, &as_instrument(&entry).message().ok()?)?;
            Some((leg, Text::new(entry.get(tag::LEG_REF_ID)?)))
        };
        Ok(Self {
            symbol: request.get(tag::SYMBOL).filter(|_| market.is_strategy(book)).map(Text::new),
            wanted: terms::supported(request, tag::MULTI_LEG_RPT_TYPE_REQ, "0, 1 or 2")?,
            references: request.group(tag::NO_LEGS).filter_map(reference).collect(),
            traded: Map::default(),
        })
    }
}

impl<'a> Part<'a> {
    /// Whether the client has asked to hear of fills by leg alone.
    pub fn is_unwanted(self, execution: Execution) -> bool {
        execution.fill().is_some() && matches!(self, Self::Whole(Some(it)) if it.wanted == Some(Wanted::Legs))
    }

    /// A strategy has no symbol but what its order called it.
    pub fn symbol(self, market: &'a Market, book: InstrumentId) -> &'a [u8] {
        match self {
            Self::Whole(Some(Multileg { symbol: Some(symbol), .. })) => symbol,
            _ if market.is_strategy(book) => NO_SYMBOL,
            _ => &market.instrument(book).symbol,
        }
    }

    pub fn write(self, body: &mut Writer, version: Version, market: &Market, book: InstrumentId) {
        let kind = if matches!(self, Self::Leg) { ReportingType::Leg } else { ReportingType::Multileg };
        body.optional(tag::MULTI_LEG_REPORTING_TYPE, (version >= Version::Fix42).then_some(kind));
        if let Self::Whole(multileg) = self
            && version >= Version::Fix43
        {
            body.field(tag::NO_LEGS, market.legs(book).len());
            for leg in market.legs(book) {
                write_leg(body, market, leg);
                body.optional(tag::LEG_REF_ID, multileg.and_then(|it| it.references.get(&leg.instrument)));
            }
        }
    }
}

pub fn write_leg(body: &mut Writer, market: &Market, leg: &Leg) {
    body.field(tag::LEG_SYMBOL, &market.instrument(leg.instrument).symbol)
        .field(tag::LEG_RATIO_QTY, leg.ratio)
        .field(tag::LEG_SIDE, OrderSide::from(leg.side));
}

fn read_legs(context: &mut Context, request: &Message) -> Result<Vec<AskedLeg>, Refusal> {
    let read = |entry: &Entry| {
        let instrument = instrument::find_or_list(context, &as_instrument(entry).message()?)?;
        AskedLeg::read(entry, instrument)
    };
    legs::entries(request)?.iter().map(read).collect()
}

fn as_instrument(leg: &Entry) -> Excerpt {
    Excerpt::default().with_renamed(leg.iter(), &LEG_AS_INSTRUMENT)
}

/// A strategy may leave its OrderQty to be worked out from its legs.
fn as_single_order(request: &Message, quantity: Option<Decimal>) -> Excerpt {
    let order = Excerpt::default().with(request.iter());
    quantity.into_iter().fold(order, |order, quantity| order.field(tag::ORDER_QTY, quantity))
}
