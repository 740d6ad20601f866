//! New Order Multileg and Multileg Order Cancel Replace.

use xchg_fix::{Entry, Field, Fields, Message, quoted, values};
use xchg_market::{InstrumentId, Leg, Market, OrderId, Reason, Side};
use xchg_session::SessionId;
use xchg_units::{Decimal, Text};

use super::LegNote;
use crate::Context;
use crate::blocks::codes::{NO_SYMBOL, OrderSide, Validity};
use crate::blocks::excerpt::Excerpt;
use crate::blocks::legs::{self, AskedLeg};
use crate::blocks::terms;
use crate::genium::config::MultilegReports;
use crate::genium::dictionary::{DICTIONARY, tag};
use crate::genium::parties::{NESTED_2_PARTIES, NESTED_3_PARTIES, NESTED_PARTIES, PARTIES};
use crate::genium::rejection::Rejection;
use crate::genium::securities::INSTRUMENT;
use crate::genium::{Genium, allocations, orders};

values! {
    pub enum Model { Predefined = b"0", Strategy = b"2" }
    pub enum PriceMethod { Net = b"1" }
    enum ReportsAsked { Multileg = b"0", Both = b"1", Legs = b"2" }
}

/// Table 76 allows these only for a product.
const FOR_PRODUCTS: [u32; 4] =
    [tag::SECURITY_ID, tag::DISPLAY_QTY, tag::NO_TRADING_SESSIONS, tag::REF_ORDER_ID];

const LEG_ALLOCATIONS: [(u32, u32); 5] = [
    (tag::LEG_ALLOC_ID, tag::ALLOC_ID),
    (tag::NO_LEG_ALLOCS, tag::NO_ALLOCS),
    (tag::LEG_ALLOC_ACCOUNT, tag::ALLOC_ACCOUNT),
    (tag::LEG_ALLOC_ACCT_ID_SOURCE, tag::ALLOC_ACCT_ID_SOURCE),
    (tag::LEG_INDIVIDUAL_ALLOC_ID, tag::INDIVIDUAL_ALLOC_ID),
];

/// The fields and groups that a report repeats of a leg, in the order of table 78.
const ECHOED: [u32; 8] = [
    tag::NO_LEG_ALLOCS,
    tag::LEG_ALLOC_ID,
    tag::LEG_POSITION_EFFECT,
    NESTED_PARTIES.count,
    tag::LEG_PRICE,
    tag::LEG_VOLATILITY,
    tag::LEG_DIVIDEND_YIELD,
    tag::LEG_CURRENCY_RATIO,
];

/// The entries of LegOrdGrp, read.
#[derive(Default)]
struct Legs {
    asked: Vec<AskedLeg>,
    notes: Vec<(InstrumentId, LegNote)>,
    reports: Option<MultilegReports>,
}

impl Genium {
    pub(in crate::genium) fn new_multileg(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        let legs = self.read_legs(context, request)?;
        let has_product = request.has(tag::SECURITY_ID) || request.get(tag::SYMBOL) != Some(NO_SYMBOL);
        let by_default = if has_product { Model::Predefined } else { Model::Strategy };
        let (book, side, quantity) = match request.optional(tag::MULTILEG_MODEL)?.unwrap_or(by_default) {
            Model::Predefined => (self.product(context, request, &legs)?, orders::side(request)?, None),
            Model::Strategy => {
                let (book, quantity) = strategy(context.market, request, &legs)?;
                (book, Side::Buy, Some(quantity))
            }
        };
        let order = as_single_order(request, quantity);
        if let Some(order) = self.enter_order(context, session, &order.message()?, &actor, (book, side))? {
            self.keep_leg_notes(context.market, order, book, legs);
        }
        Ok(())
    }

    pub(in crate::genium) fn replace_multileg(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        self.authorise(context, session, request, PARTIES)?;
        if self.answer_resend(context, session, request, None) {
            return Ok(());
        }
        let order = self.named_order(context, session, request)?;
        let legs = self.read_legs(context, request)?;
        check_product(context.market, order.instrument, request, &legs)?;
        self.replace_order(context, session, &as_single_order(request, None).message()?)?;
        self.keep_leg_notes(context.market, order.id, order.instrument, legs);
        Ok(())
    }

    fn product(
        &mut self,
        context: &mut Context,
        request: &Message,
        legs: &Legs,
    ) -> Result<InstrumentId, Rejection> {
        let is_open = context.market.lists_on_first_use();
        let book = match self.securities.find(context.market, request) {
            Err(why) if is_open && !why.is_from_gateway() => self.list_product(context, request, legs)?,
            found => found?,
        };
        check_product(context.market, book, request, legs).map(|()| book)
    }

    fn read_legs(&mut self, context: &mut Context, request: &Message) -> Result<Legs, Rejection> {
        terms::supported::<PriceMethod>(request, tag::MULTILEG_PRICE_METHOD, "1 (net price)")?;
        refuse_any(
            request,
            &[tag::LEG_EXEC_INST],
            "is not supported: no leg can be neutral in duration or FX",
        )?;
        let reports = request.optional(tag::MULTI_LEG_RPT_TYPE_REQ)?.map(|asked| match asked {
            ReportsAsked::Multileg => MultilegReports::Multileg,
            ReportsAsked::Both => MultilegReports::Both,
            ReportsAsked::Legs => MultilegReports::Legs,
        });
        let mut legs = Legs { reports, ..Legs::default() };
        for entry in legs::entries(request)? {
            let instrument = self.securities.find_or_list_leg(context, &entry)?;
            legs.asked.push(AskedLeg::read(&entry, instrument)?);
            legs.notes.push((instrument, note(request, &entry)?));
        }
        Ok(legs)
    }

    /// An open exchange learns a product's legs from its first order. If that gives none, it trades as one book.
    fn list_product(
        &mut self,
        context: &mut Context,
        request: &Message,
        legs: &Legs,
    ) -> Result<InstrumentId, Rejection> {
        if legs.asked.is_empty() {
            let book = self.securities.find_or_list(context, request)?;
            legs::allow_net_prices(context, book)?;
            return Ok(book);
        }
        let quantity = terms::quantity(request, tag::ORDER_QTY)?.unwrap_or(Decimal::ONE);
        let (legs, _) = legs::strategy(&legs.asked, Some(quantity))?;
        check_unskewed(context.market, &legs)?;
        self.securities.list_combination(context, request, &legs)
    }

    /// A replacement inherits nothing.
    fn keep_leg_notes(&mut self, market: &Market, order: OrderId, book: InstrumentId, legs: Legs) {
        for leg in market.legs(book) {
            self.leg_notes.by_leg.swap_remove(&(order, leg.instrument));
        }
        let notes = legs.notes.into_iter().filter(|(_, note)| !note.echoed.is_empty());
        self.leg_notes.by_leg.extend(notes.map(|(leg, note)| ((order, leg), note)));
        self.leg_notes.reports.swap_remove(&order);
        self.leg_notes.reports.extend(legs.reports.map(|reports| (order, reports)));
    }
}

/// What an order for a product says of its legs must be so.
fn check_product(
    market: &Market,
    book: InstrumentId,
    request: &Message,
    legs: &Legs,
) -> Result<(), Rejection> {
    refuse_any(
        request,
        &[tag::CURRENCY, tag::LEG_PRICE, tag::LEG_CURRENCY_RATIO],
        "is only for a strategy order",
    )?;
    if market.legs(book).is_empty() && !market.lists_on_first_use() {
        let text = format!("{} is not a multileg security", quoted(&market.instrument(book).symbol));
        return Err(Rejection::because(Reason::UnknownInstrument, text));
    }
    legs::check_restated(market, book, &legs.asked)?;
    if let Some(units) = terms::quantity(request, tag::ORDER_QTY)? {
        for (entry, (instrument, _)) in request.group(tag::NO_LEGS).zip(&legs.notes) {
            let leg = market.legs(book).iter().find(|leg| leg.instrument == *instrument);
            let due = leg.map(|leg| leg.quantity(units));
            if terms::quantity(&entry, tag::LEG_ORDER_QTY)?.is_some_and(|given| Some(given) != due) {
                let text = "A LegOrderQty (685) is not OrderQty (38) times the leg's ratio";
                return Err(Rejection::because(Reason::Quantity, text));
            }
        }
    }
    check_unskewed(market, market.legs(book))
}

/// The book and the quantity of a strategy order.
fn strategy(
    market: &mut Market,
    request: &Message,
    legs: &Legs,
) -> Result<(InstrumentId, Decimal), Rejection> {
    refuse_any(request, &FOR_PRODUCTS, "is not for a strategy order")?;
    let wrong = [
        (INSTRUMENT.symbol, NO_SYMBOL, "A strategy order must have Symbol (55) [N/A]"),
        (tag::SIDE, OrderSide::AsDefined.as_bytes(), "A strategy order must have Side (54) B (as defined)"),
        (
            tag::TIME_IN_FORCE,
            Validity::FillOrKill.as_bytes(),
            "A strategy order must have TimeInForce (59) 4",
        ),
    ];
    if let Some((.., text)) = wrong.into_iter().find(|&(tag, value, _)| request.get(tag) != Some(value)) {
        return Err(Rejection::because(Reason::Terms, text));
    }
    if legs.asked.len() < 2 {
        return Err(Rejection::because(Reason::UnknownInstrument, "A strategy needs two legs or more"));
    }
    for entry in request.group(tag::NO_LEGS) {
        Rejection::require(&entry, tag::LEG_ORDER_QTY, "in each leg of a strategy order")?;
    }
    let (mut legs, quantity) = legs::strategy(&legs.asked, None)?;
    if terms::quantity(request, tag::ORDER_QTY)?.is_some_and(|given| given != quantity) {
        let text = format!("The legs make a quantity of {quantity}: give that as OrderQty (38), or none");
        return Err(Rejection::because(Reason::Quantity, text));
    }
    for (leg, entry) in legs.iter_mut().zip(request.group(tag::NO_LEGS)) {
        leg.limit = terms::price(&entry, tag::LEG_PRICE)?;
        leg.currency_ratio = terms::price(&entry, tag::LEG_CURRENCY_RATIO)?;
    }
    check_unskewed(market, &legs)?;
    check_currencies(market, request, &legs)?;
    Ok((market.strategy(&legs)?, quantity))
}

/// Every leg must be the same number of round lots (section 6.2.1).
fn check_unskewed(market: &Market, legs: &[Leg]) -> Result<(), Rejection> {
    let lot = |leg: &Leg| market.instrument(leg.instrument).lot_or_one();
    if legs.windows(2).all(|pair| pair[0].quantity(lot(&pair[1])) == pair[1].quantity(lot(&pair[0]))) {
        return Ok(());
    }
    Err(Rejection::because(
        Reason::Quantity,
        "The order is skewed: every leg must be the same number of round lots",
    ))
}

/// The marketplace has no exchange rates of its own (section 6.2.3.10).
fn check_currencies(market: &Market, request: &Message, legs: &[Leg]) -> Result<(), Rejection> {
    let unconverted = legs.iter().filter(|leg| leg.currency_ratio.is_none());
    let currencies = unconverted.filter_map(|leg| market.instrument(leg.instrument).currency.as_deref());
    let mut currencies = request.get(tag::CURRENCY).into_iter().chain(currencies.map(str::as_bytes));
    let first = currencies.next();
    match currencies.find(|&currency| Some(currency) != first) {
        None => Ok(()),
        Some(other) => {
            let text = format!("The leg in {} needs a LegCurrencyRatio (20234)", quoted(other));
            Err(Rejection::because(Reason::Terms, text))
        }
    }
}

fn note(request: &Message, leg: &Entry) -> Result<LegNote, Rejection> {
    let renamed = [LEG_ALLOCATIONS.as_slice(), &NESTED_2_PARTIES.renamed(NESTED_PARTIES)].concat();
    let allocations = Excerpt::default().with_renamed(leg.iter(), &renamed);
    allocations::check(&allocations.message()?)?;
    let alone = Excerpt::of(request, request.msg_type()).with(leg.iter());
    let (alone, mut echoed) = (alone.message()?, Vec::new());
    for field in ECHOED.iter().filter_map(|&tag| alone.iter().find(|field| field.tag == tag)) {
        echoed.extend_from_slice(&DICTIONARY.group_bytes(&alone, field.tag).unwrap_or(field.bytes.into()));
    }
    Ok(LegNote { echoed: Text::new(&echoed), allocations: Text::new(allocations.bytes()) })
}

/// The order with its allocations' parties under a single order's tags, which its legs had taken.
fn as_single_order(request: &Message, quantity: Option<Decimal>) -> Excerpt {
    let renamed = NESTED_3_PARTIES.renamed(NESTED_PARTIES);
    let add = |order: Excerpt, field: Field| match renamed
        .iter()
        .find(|(old, new)| [*old, *new].contains(&field.tag))
    {
        Some(&(old, new)) if old == field.tag => order.field(new, field.value),
        Some(_) => order,
        None => order.with([field].into_iter()),
    };
    let order = request.iter().fold(Excerpt::default(), add);
    quantity.into_iter().fold(order, |order, quantity| order.field(tag::ORDER_QTY, quantity))
}

fn refuse_any(request: &Message, tags: &[u32], fault: &str) -> Result<(), Rejection> {
    match tags.iter().find(|&&tag| request.has(tag)) {
        Some(&tag) => {
            Err(Rejection::because(Reason::Terms, format!("{} {fault}", tag::name_and_number(tag))))
        }
        None => Ok(()),
    }
}
