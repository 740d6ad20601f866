//! Private negotiation: an enquiry, a quote from each respondent, counters, and the hit that ends it.
//!
//! Nothing here touches a book. Each respondent has one [`Dialogue`] with the initiator, which holds its latest quote
//! and the initiator's latest counter to it. Either party can hit what the other has proposed. The trade is made by
//! two orders that are filled as they are accepted, so it is reported, busted and corrected like any other.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Map, Timestamp};

use crate::day::Timer;
use crate::market::Step;
use crate::quotes::{check_spread, check_validity};
use crate::reject::require;
use crate::{
    Event, InstrumentId, Market, NewOrder, Participant, QuotedSide, Reason, Reject, Side, Terms, TradeId,
    TradeKind,
};

/// Counts from 1, and is never used twice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct EnquiryId(pub u64);

/// A request for quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Enquiry {
    pub initiator: Participant,
    pub instrument: InstrumentId,
    /// What the initiator wants to do. `None` asks for both sides.
    pub side: Option<Side>,
    pub quantity: Option<Decimal>,
    pub price: Option<Decimal>,
    /// After this no new respondent may join. The quotes that stand keep their own times.
    pub expires: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Dialogue {
    pub enquiry: EnquiryId,
    pub respondent: Participant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Negotiator {
    Initiator,
    Respondent,
}

/// A respondent's quote, or the initiator's counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proposal {
    /// What its maker would buy, then what it would sell.
    pub sides: [Option<QuotedSide>; 2],
    pub is_tradeable: bool,
    pub min_quantity: Option<Decimal>,
    pub valid_until: Option<Timestamp>,
}

/// The acceptance of the other party's proposal.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub by: Negotiator,
    /// What the hitter does.
    pub side: Side,
    pub quantity: Decimal,
    /// If given, it must be the proposal's.
    pub price: Option<Decimal>,
    /// For the hitter's order, and for that of the proposal's maker.
    pub token: u32,
    pub maker_token: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NegotiationEvent {
    DialogueEnded {
        dialogue: Dialogue,
        why: Ending,
    },
    CounterExpired(Dialogue),
    /// Follows the end of its last dialogue.
    EnquiryEnded {
        enquiry: EnquiryId,
        was_quoted: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Traded,
    /// The initiator has traded with another respondent.
    Overtaken,
    LeftBy(Negotiator),
    Expired,
}

/// What a timer of a negotiation ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Lapse {
    Enquiry(EnquiryId),
    Proposal(Dialogue, Negotiator),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Negotiations {
    last: EnquiryId,
    open: Map<EnquiryId, Negotiation>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Negotiation {
    enquiry: Enquiry,
    takes_respondents: bool,
    was_quoted: bool,
    /// By respondent, and then by [`Negotiator`]: the counter and the quote.
    proposals: Map<Participant, [Option<Proposal>; 2]>,
}

impl Negotiator {
    pub fn other(self) -> Self {
        if self == Self::Initiator { Self::Respondent } else { Self::Initiator }
    }
}

impl Market {
    /// What [`Market::enquire`] would say.
    pub fn check_enquiry(&self, now: Timestamp, enquiry: &Enquiry) -> Result<(), Reject> {
        let book = &self.books[enquiry.instrument];
        self.check_takes_orders(book)?;
        check_validity(now, enquiry.expires)?;
        enquiry.price.map_or(Ok(()), |price| book.config.check_price("price", price))?;
        enquiry.quantity.map_or(Ok(()), |quantity| book.config.check_size(quantity, enquiry.price))
    }

    pub fn enquire(&mut self, now: Timestamp, enquiry: Enquiry) -> Result<EnquiryId, Reject> {
        self.check_enquiry(now, &enquiry)?;
        self.negotiations.last.0 += 1;
        let id = self.negotiations.last;
        let negotiation =
            Negotiation { enquiry, takes_respondents: true, was_quoted: false, proposals: Map::default() };
        self.negotiations.open.insert(id, negotiation);
        self.move_timer(Timer::Negotiation(Lapse::Enquiry(id)), None, enquiry.expires);
        Ok(id)
    }

    /// A quote replaces the respondent's last one and answers any counter. A counter replaces the last counter.
    pub fn propose(
        &mut self,
        now: Timestamp,
        dialogue: Dialogue,
        by: Negotiator,
        proposal: Proposal,
    ) -> Result<(), Reject> {
        let negotiation = self.negotiation(dialogue.enquiry)?;
        let may_start = by == Negotiator::Respondent && negotiation.takes_respondents;
        let has_started = negotiation.proposals.contains_key(&dialogue.respondent);
        require!(has_started || may_start, Reason::Expiry, "the request for quotes has expired");
        self.check_proposal(now, &negotiation.enquiry, by, &proposal)?;
        self.negotiations.open[&dialogue.enquiry].was_quoted = true;
        self.set_proposal(dialogue, Negotiator::Initiator, None);
        self.set_proposal(dialogue, by, Some(proposal));
        Ok(())
    }

    /// Trades, and ends the whole negotiation.
    pub fn hit(
        &mut self,
        now: Timestamp,
        dialogue: Dialogue,
        hit: Hit,
        events: &mut Vec<Event>,
    ) -> Result<TradeId, Reject> {
        let Enquiry { initiator, instrument, .. } = self.negotiation(dialogue.enquiry)?.enquiry;
        let Some(proposal) = self.proposal(dialogue, hit.by.other()) else {
            return Err(Reject::new(Reason::State, "the other party has proposed nothing that could be hit"));
        };
        let price = proposal.price_for(&hit)?;
        let book = &self.books[instrument];
        self.check_takes_orders(book)?;
        let (symbol, phase) = (&book.config.symbol, book.state.phase());
        require!(
            book.is_trading(),
            Reason::WrongPhase,
            "{symbol} is {phase}; a hit needs continuous trading"
        );
        let [hitter, maker] = [hit.by, hit.by.other()]
            .map(|who| if who == Negotiator::Initiator { initiator } else { dialogue.respondent });
        let order = |owner, side, token| NewOrder {
            token,
            ..NewOrder::new(owner, instrument, side, Terms::limit(hit.quantity, price))
        };
        let (one, other) =
            (order(hitter, hit.side, hit.token), order(maker, hit.side.opposite(), hit.maker_token));
        let (buy, sell) = if hit.side == Side::Buy { (one, other) } else { (other, one) };
        let step = &mut Step { now, events };
        let trade = self.trade_pair(buy, sell, TradeKind::Negotiated, step)?;
        self.end_dialogue(dialogue, Ending::Traded, step);
        self.end_negotiation(dialogue.enquiry, Ending::Overtaken, step);
        Ok(trade)
    }

    /// Ends the whole negotiation, since these two parties have reported a trade instead of hitting a proposal.
    pub fn conclude(&mut self, now: Timestamp, dialogue: Dialogue, events: &mut Vec<Event>) {
        let Some(negotiation) = self.negotiations.open.get_mut(&dialogue.enquiry) else { return };
        negotiation.was_quoted = true;
        let step = &mut Step { now, events };
        self.end_dialogue(dialogue, Ending::Traded, step);
        self.end_negotiation(dialogue.enquiry, Ending::Overtaken, step);
    }

    /// One party passes, or withdraws. The respondent may start again while the enquiry is open.
    pub fn leave(&mut self, now: Timestamp, dialogue: Dialogue, by: Negotiator, events: &mut Vec<Event>) {
        self.end_dialogue(dialogue, Ending::LeftBy(by), &mut Step { now, events });
    }

    pub fn proposal(&self, dialogue: Dialogue, by: Negotiator) -> Option<Proposal> {
        self.negotiations.open.get(&dialogue.enquiry)?.proposals.get(&dialogue.respondent)?[by as usize]
    }

    pub(crate) fn lapse(&mut self, lapse: Lapse, step: &mut Step) {
        match lapse {
            Lapse::Enquiry(id) => {
                let negotiation = &mut self.negotiations.open[&id];
                negotiation.takes_respondents = false;
                let (due, is_idle) = (negotiation.enquiry.expires, negotiation.proposals.is_empty());
                self.move_timer(Timer::Negotiation(lapse), due, None);
                if is_idle {
                    self.end_negotiation(id, Ending::Expired, step);
                }
            }
            Lapse::Proposal(dialogue, Negotiator::Respondent) => {
                self.end_dialogue(dialogue, Ending::Expired, step);
            }
            Lapse::Proposal(dialogue, Negotiator::Initiator) => {
                self.set_proposal(dialogue, Negotiator::Initiator, None);
                step.events.push(Event::Negotiation(NegotiationEvent::CounterExpired(dialogue)));
            }
        }
    }

    pub(crate) fn expire_negotiations(&mut self, step: &mut Step) {
        for id in self.negotiations.open.keys().copied().collect::<Vec<_>>() {
            self.end_negotiation(id, Ending::Expired, step);
        }
    }

    fn negotiation(&self, id: EnquiryId) -> Result<&Negotiation, Reject> {
        self.negotiations.open.get(&id).ok_or_else(|| Reject::new(Reason::Expiry, "the negotiation is over"))
    }

    fn check_proposal(
        &self,
        now: Timestamp,
        enquiry: &Enquiry,
        by: Negotiator,
        proposal: &Proposal,
    ) -> Result<(), Reject> {
        let book = &self.books[enquiry.instrument];
        self.check_takes_orders(book)?;
        check_validity(now, proposal.valid_until)?;
        for quoted in proposal.sides.iter().flatten() {
            quoted.check(&book.config, proposal.is_tradeable)?;
            if let Some((least, size)) = proposal.min_quantity.zip(quoted.quantity) {
                require!(
                    least <= size,
                    Reason::Quantity,
                    "minimum quantity {least} is above the size {size}"
                );
            }
        }
        let [bid, offer] = proposal.sides.map(|quoted| quoted.map(|it| it.price));
        let (is_there, wanted) = match enquiry.side.filter(|_| by == Negotiator::Respondent) {
            Some(Side::Buy) => (offer.is_some(), "an offer, since the initiator wants to buy"),
            Some(Side::Sell) => (bid.is_some(), "a bid, since the initiator wants to sell"),
            None => (bid.or(offer).is_some(), "a bid or an offer"),
        };
        require!(is_there, Reason::Price, "the quote needs {wanted}");
        check_spread(bid, offer)
    }

    fn set_proposal(&mut self, dialogue: Dialogue, by: Negotiator, proposal: Option<Proposal>) {
        let proposals = self.negotiations.open[&dialogue.enquiry].proposals.entry(dialogue.respondent);
        let old = std::mem::replace(&mut proposals.or_default()[by as usize], proposal);
        let [old, new] = [old, proposal].map(|proposal| proposal.and_then(|it| it.valid_until));
        self.move_timer(Timer::Negotiation(Lapse::Proposal(dialogue, by)), old, new);
    }

    fn end_dialogue(&mut self, dialogue: Dialogue, why: Ending, step: &mut Step) {
        if self.proposal(dialogue, Negotiator::Respondent).is_none() {
            return;
        }
        self.set_proposal(dialogue, Negotiator::Initiator, None);
        self.set_proposal(dialogue, Negotiator::Respondent, None);
        step.events.push(Event::Negotiation(NegotiationEvent::DialogueEnded { dialogue, why }));
        let negotiation = &mut self.negotiations.open[&dialogue.enquiry];
        negotiation.proposals.shift_remove(&dialogue.respondent);
        if negotiation.proposals.is_empty() && !negotiation.takes_respondents {
            self.forget_negotiation(dialogue.enquiry, step);
        }
    }

    fn end_negotiation(&mut self, enquiry: EnquiryId, why: Ending, step: &mut Step) {
        let Some(negotiation) = self.negotiations.open.get(&enquiry) else { return };
        for respondent in negotiation.proposals.keys().copied().collect::<Vec<_>>() {
            self.end_dialogue(Dialogue { enquiry, respondent }, why, step);
        }
        self.forget_negotiation(enquiry, step);
    }

    fn forget_negotiation(&mut self, id: EnquiryId, step: &mut Step) {
        if let Some(Negotiation { enquiry, was_quoted, .. }) = self.negotiations.open.swap_remove(&id) {
            self.move_timer(Timer::Negotiation(Lapse::Enquiry(id)), enquiry.expires, None);
            step.events.push(Event::Negotiation(NegotiationEvent::EnquiryEnded { enquiry: id, was_quoted }));
        }
    }
}

impl Proposal {
    fn price_for(&self, hit: &Hit) -> Result<Decimal, Reject> {
        require!(
            self.is_tradeable,
            Reason::State,
            "the quote is indicative; counter it, or ask for a firm one"
        );
        let Some(QuotedSide { price, quantity: Some(size) }) = self.sides[hit.side.opposite() as usize]
        else {
            let missing = if hit.side == Side::Buy { "offer to lift" } else { "bid to hit" };
            return Err(Reject::new(Reason::Terms, format!("there is no {missing}")));
        };
        let (quantity, least) = (hit.quantity, self.min_quantity.unwrap_or_default());
        require!(
            hit.price.is_none_or(|asked| asked == price),
            Reason::Price,
            "the price on offer is {price}"
        );
        require!(quantity <= size, Reason::Quantity, "quantity {quantity} is above the {size} on offer");
        require!(quantity >= least, Reason::Quantity, "quantity {quantity} is below the minimum of {least}");
        Ok(price)
    }
}
