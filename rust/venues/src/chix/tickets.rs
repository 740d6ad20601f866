//! What the feed knows of one side of a trade, taken from its order, its trade report or the operator.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Writer};
use xchg_market::{OrderId, Party, Reason, Side, Terms, Visibility};
use xchg_units::Text;

use super::carried::{self, Made, checked, fitted, party};
use super::codes::{BOOKING_PURPOSE, Capacity, LastMkt, NEXT_DAY, PartyRole, tag};
use super::participants::Participants;
use crate::blocks::codes::OrderSide;
use crate::blocks::echo::{Echo, Echoes};
use crate::blocks::refusal::Refusal;
use crate::blocks::terms;

/// The participant of the orders that no session entered.
pub const HOUSE: &[u8] = b"HOUSE";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ticket {
    /// The first of its replace chain.
    pub cl_ord_id: Text,
    pub participant: Echo,
    pub clearing_firm: Echo,
    /// Whole fields, which a report copies in one move.
    pub carried: Echo,
    pub side: OrderSide,
    pub capacity: Option<Capacity>,
    pub market: LastMkt,
    pub is_undisclosed: bool,
    pub is_for_booking: bool,
    pub is_preferenced: bool,
    pub settles_next_day: bool,
}

impl Ticket {
    /// Gives an order the terms that Chi-X's own fields ask for, and notes what kind of order that makes it.
    pub fn shape(&mut self, mut terms: Terms, preference_group: Option<u32>) -> Terms {
        let preference_group = preference_group.filter(|_| !terms.is_conditional());
        (self.market, self.is_preferenced) = (LastMkt::of(&terms), preference_group.is_some());
        if self.is_undisclosed || self.is_for_booking || self.is_preferenced {
            let mut instructions = terms.instructions.take().map(Arc::unwrap_or_clone).unwrap_or_default();
            instructions.preference_group = preference_group;
            instructions.self_trade.take_if(|_| self.is_for_booking);
            if self.is_undisclosed {
                instructions.visibility = Visibility::Hidden;
            }
            terms.instructions = instructions.shared();
        }
        terms
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tickets {
    pub participants: Participants,
    pub echoes: Echoes,
    /// At the place of each order's token.
    of_orders: Vec<Option<(OrderId, Ticket)>>,
}

impl Tickets {
    pub fn new(participants: Participants) -> Self {
        Self { participants, echoes: Echoes::default(), of_orders: Vec::new() }
    }

    /// `comp_id` is the sender's, if a session sent the request.
    pub fn read(&mut self, request: &Message, comp_id: &[u8], made: Made) -> Result<Ticket, Refusal> {
        // To ignore it would put a trade that has been agreed into the book, as a live order.
        if made == Made::OnBook && request.has(tag::OFF_EXCH_TRADE_REPORT_TYPE) {
            let text = "OffExchTradeReportType (8181) is for a trade report: add OffExchangeTrade (6808) Y";
            return Err(Refusal::because(Reason::Terms, text));
        }
        let named = party(request, tag::EXEC_BROKER, PartyRole::ExecutingFirm)?;
        let participant = self.participants.responsible(comp_id, named)?;
        let clearing_firm = party(request, tag::CLEARING_FIRM, PartyRole::ClearingFirm)?;
        let clearing_firm = clearing_firm.unwrap_or_else(|| self.participants.clearing_firm(participant));
        let connection = if comp_id.is_empty() && made == Made::OnBook { participant } else { comp_id };
        let client_id = party(request, tag::CLIENT_ID, PartyRole::ClientId)?;
        let client_id = client_id.unwrap_or_else(|| fitted(tag::CLIENT_ID, connection));
        Ok(Ticket {
            cl_ord_id: checked(tag::CL_ORD_ID, request.get(tag::CL_ORD_ID))?.unwrap_or_default().into(),
            side: side(request)?,
            capacity: capacity(request)?,
            market: LastMkt::Limit,
            is_undisclosed: request.flag(tag::UNDISCLOSED),
            is_for_booking: request.get(tag::NO_TRADE_FEAT) == Some(BOOKING_PURPOSE),
            is_preferenced: false,
            settles_next_day: settles_next_day(request),
            carried: keep_carried(&mut self.echoes, client_id, request, None, made)?,
            participant: self.echoes.keep(participant),
            clearing_firm: self.echoes.keep(clearing_firm),
        })
    }

    /// The ticket after a replace. What the request leaves out stays as it was.
    pub fn replaced(&mut self, old: Ticket, request: &Message) -> Result<Ticket, Refusal> {
        checked(tag::CL_ORD_ID, request.get(tag::CL_ORD_ID))?;
        let earlier = Text::new(self.echoes.get(old.carried));
        let earlier = Message::parse_fields(&earlier).expect("carried fields came from a message");
        let client_id = earlier.get(tag::CLIENT_ID).unwrap_or_default();
        let mentions_settlement = request.has(tag::SHORTENED_SETTLEMENT) || request.has(tag::SETTL_TYPE);
        Ok(Ticket {
            side: side(request)?,
            capacity: capacity(request)?.or(old.capacity),
            is_undisclosed: request.optional(tag::UNDISCLOSED)?.unwrap_or(old.is_undisclosed),
            is_for_booking: old.is_for_booking || request.has(tag::NO_TRADE_FEAT),
            settles_next_day: if mentions_settlement {
                settles_next_day(request)
            } else {
                old.settles_next_day
            },
            carried: keep_carried(&mut self.echoes, client_id, request, Some(&earlier), Made::OnBook)?,
            ..old
        })
    }

    pub fn preference_group(&self, ticket: &Ticket) -> Option<u32> {
        self.participants.preference_group(self.echoes.get(ticket.participant))
    }

    pub fn keep(&mut self, token: u32, order: OrderId, ticket: Ticket) {
        let place = token as usize;
        if self.of_orders.len() <= place {
            self.of_orders.resize(place + 1, None);
        }
        self.of_orders[place] = Some((order, ticket));
    }

    /// `None` for an order that no session entered.
    pub fn at(&self, token: u32, order: OrderId) -> Option<&Ticket> {
        let (owner, ticket) = self.of_orders.get(token as usize)?.as_ref()?;
        (*owner == order).then_some(ticket)
    }

    pub fn of_party(&mut self, party: Party, side: Side) -> Ticket {
        match party.order.and_then(|order| self.at(party.token, order)) {
            Some(ticket) => ticket.clone(),
            None => self.of_house(party.order, side),
        }
    }

    /// Forgets all but the tickets of the orders that `lives`.
    pub fn retain(&mut self, lives: impl Fn(u32, OrderId) -> bool) {
        for (token, place) in self.of_orders.iter_mut().enumerate() {
            place.take_if(|(order, _)| !lives(token as u32, *order));
        }
        self.of_orders.truncate(self.of_orders.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        self.of_orders.shrink_to_fit();
        let tickets = self.of_orders.iter_mut().flatten();
        self.echoes.retain(
            tickets.flat_map(|(_, it)| [&mut it.participant, &mut it.clearing_firm, &mut it.carried]),
        );
    }

    fn of_house(&mut self, order: Option<OrderId>, side: Side) -> Ticket {
        Ticket {
            cl_ord_id: order.map_or(HOUSE.into(), |order| order.to_string().into()),
            participant: self.echoes.keep(HOUSE),
            clearing_firm: self.echoes.keep(self.participants.clearing_firm(HOUSE)),
            carried: self.echoes.keep_written(|out| _ = Writer::new(out).field(tag::CLIENT_ID, HOUSE)),
            side: side.into(),
            capacity: None,
            market: LastMkt::Limit,
            is_undisclosed: false,
            is_for_booking: false,
            is_preferenced: false,
            settles_next_day: false,
        }
    }
}

fn keep_carried(
    echoes: &mut Echoes,
    client_id: &[u8],
    request: &Message,
    earlier: Option<&Message>,
    made: Made,
) -> Result<Echo, Refusal> {
    let mut copied = Ok(());
    let echo = echoes.keep_written(|out| {
        copied = carried::copy(request, earlier, made, Writer::new(out).field(tag::CLIENT_ID, client_id));
    });
    copied.map(|()| echo)
}

fn side(request: &Message) -> Result<OrderSide, Refusal> {
    match terms::side(request) {
        Ok(side @ (OrderSide::Buy | OrderSide::Sell | OrderSide::SellShort)) => Ok(side),
        _ => Err(Refusal::because(Reason::Terms, "Side (54) must be 1 (buy), 2 (sell) or 5 (sell short)")),
    }
}

fn capacity(request: &Message) -> Result<Option<Capacity>, Refusal> {
    let tag = if request.has(tag::ORDER_CAPACITY) { tag::ORDER_CAPACITY } else { tag::RULE80_A };
    terms::supported(request, tag, "A (agent), P (principal) or M (mixed)")
}

fn settles_next_day(request: &Message) -> bool {
    request.flag(tag::SHORTENED_SETTLEMENT) || request.get(tag::SETTL_TYPE) == Some(NEXT_DAY)
}
