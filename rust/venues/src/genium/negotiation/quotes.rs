//! Private quotes, and their withdrawal (section 9.2.2.2).

use xchg_fix::{Fields, Message, quoted};
use xchg_market::{Dialogue, Negotiator, Proposal, QuotedSide, Reason, SideUpdate};
use xchg_session::SessionId;
use xchg_units::Text;

use super::{PrivateQuote, pass_on, unambiguous, write_sender};
use crate::blocks::quotes::Asked;
use crate::blocks::quotes::codes::{QuoteStatus, QuoteType};
use crate::blocks::quotes::requests::{SIDE_TAGS, Scope};
use crate::blocks::refusal::Cause;
use crate::blocks::terms;
use crate::genium::Genium;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::ownership::Ownership;
use crate::genium::parties::Actor;
use crate::genium::quotes::is_tradeable;
use crate::genium::rejection::{Fault, Rejection};
use crate::genium::securities::INSTRUMENT;
use crate::{Context, participant_of};

use Negotiator::{Initiator, Respondent};

impl Genium {
    /// Replaces the whole of the session's last quote for the request, and sends it to the initiator.
    pub(in crate::genium) fn quote_privately(
        &mut self,
        context: &mut Context,
        session: SessionId,
        actor: &Actor,
        asked: &Asked,
        quote: &Message,
    ) -> Result<(QuoteStatus, [Option<QuotedSide>; 2]), Rejection> {
        let dialogue =
            Dialogue { enquiry: self.open_request(session, quote)?, respondent: participant_of(session) };
        let proposal = Proposal {
            sides: asked
                .sides
                .map(|side| if let SideUpdate::Set(quoted) = side { Some(quoted) } else { None }),
            is_tradeable: is_tradeable(quote),
            min_quantity: terms::quantity(quote, tag::MIN_QTY)?,
            valid_until: quote.optional(tag::VALID_UNTIL_TIME)?,
        };
        if proposal.sides == [None, None] {
            self.withdraw(context, dialogue);
            return Ok((QuoteStatus::Canceled, proposal.sides));
        }
        self.check_private_quote(session, dialogue, asked, &proposal)?;
        let proposed = context.market.propose(context.now, dialogue, Respondent, proposal);
        proposed.map_err(|reject| self.explain(context, reject))?;

        let is_anonymous = self.segments.rules_of(context.market, asked.instrument).anonymous;
        let firm = Some(actor.firm.as_bytes()).filter(|_| !is_anonymous);
        let (replaced, serial) = (self.negotiations.forget_quote(dialogue), self.next_report_id());
        let initiator = self.negotiations.requests[&dialogue.enquiry].initiator;
        let shown_name = match &replaced {
            Some(old) if *old.names[Respondent as usize] == *asked.name => {
                old.names[Initiator as usize].clone()
            }
            _ => {
                let is_taken = |name: &[u8]| {
                    [Initiator, Respondent]
                        .iter()
                        .any(|&who| self.negotiations.find_quote(who, initiator, name).is_some())
                };
                unambiguous(asked.name, firm, is_taken, serial)
            }
        };
        let message_id = Text::new(quote.get(tag::QUOTE_MSG_ID).unwrap_or_default());
        let remembered = PrivateQuote {
            sessions: [initiator, session],
            names: [shown_name, Text::new(asked.name)],
            is_tradeable: proposal.is_tradeable,
            latest: [None, Some((message_id, Ownership::keep(&mut self.echoes, actor, quote)))],
        };
        self.negotiations.remember_quote(dialogue, remembered);
        let counter_id = replaced.as_ref().and_then(|old| old.message_id(Initiator));
        self.forward_quote(context, dialogue, quote, counter_id, firm);
        Ok((QuoteStatus::Accepted, proposal.sides))
    }

    /// Withdraws those of the session's private quotes that a Quote Cancel covers, and says how many. Each has a
    /// report of its own.
    pub(in crate::genium) fn cancel_private_quotes(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        scope: &Scope,
    ) -> usize {
        let mut dialogues: Vec<Dialogue> = match scope {
            Scope::Named(name, _) => {
                self.negotiations.find_quote(Respondent, session, name).into_iter().collect()
            }
            _ => self
                .negotiations
                .quotes
                .keys()
                .filter(|it| it.respondent == participant_of(session))
                .copied()
                .collect(),
        };
        dialogues.retain(|dialogue| {
            let name = &self.negotiations.quotes[dialogue].names[Respondent as usize];
            scope.covers(context.market, self.negotiations.requests[&dialogue.enquiry].instrument, name)
        });
        for &dialogue in &dialogues {
            self.withdraw(context, dialogue);
            if let Some((_, report)) =
                self.status_for(context.market, dialogue, Respondent, QuoteStatus::Canceled)
                && self.response_level(request).answers(false)
            {
                self.answer_with_status(context, session, request, &report);
            }
        }
        dialogues.len()
    }

    fn withdraw(&self, context: &mut Context, dialogue: Dialogue) {
        context.market.leave(context.now, dialogue, Respondent, context.events);
        self.tell(
            context,
            dialogue,
            Initiator,
            QuoteStatus::Canceled,
            "The respondent has withdrawn the quote",
        );
    }

    fn check_private_quote(
        &self,
        session: SessionId,
        dialogue: Dialogue,
        asked: &Asked,
        proposal: &Proposal,
    ) -> Result<(), Rejection> {
        let request = &self.negotiations.requests[&dialogue.enquiry];
        if request.instrument != asked.instrument {
            return Err(Rejection::new(
                Fault::Engine(Cause::Mismatch),
                "The request is for another instrument",
            ));
        }
        if self
            .negotiations
            .find_quote(Respondent, session, asked.name)
            .is_some_and(|other| other != dialogue)
        {
            let text = format!("QuoteID {} is that of a quote for another request", quoted(asked.name));
            return Err(Rejection::new(Fault::Engine(Cause::DuplicateClOrdId), text));
        }
        match request.valid_until.zip(proposal.valid_until) {
            Some((wanted, given)) if given < wanted => Err(Rejection::because(
                Reason::Expiry,
                format!("The request is for a quote that holds until {wanted}"),
            )),
            _ => Ok(()),
        }
    }

    fn forward_quote(
        &self,
        context: &mut Context,
        dialogue: Dialogue,
        quote: &Message,
        counter_id: Option<&Text>,
        firm: Option<&[u8]>,
    ) {
        let request = &self.negotiations.requests[&dialogue.enquiry];
        let sides = context.market.proposal(dialogue, Respondent).map(|it| it.sides).unwrap_or_default();
        context.outbox.send(request.initiator, msg_type::QUOTE, |writer| {
            self.address_negotiator(writer, dialogue, Initiator);
            writer
                .field(tag::QUOTE_REQ_ID, &request.ids[Initiator as usize])
                .field(tag::QUOTE_ID, &self.negotiations.quotes[&dialogue].names[Initiator as usize])
                .optional(tag::QUOTE_RESP_ID, counter_id)
                .field(tag::QUOTE_TYPE, QuoteType::of(is_tradeable(quote)))
                .field(tag::PRIVATE_QUOTE, true);
            write_sender(writer, firm);
            self.securities.write(writer, context.market, request.instrument, INSTRUMENT);
            for ((price_tag, size_tag), side) in SIDE_TAGS.into_iter().zip(sides) {
                writer
                    .optional(price_tag, side.map(|it| it.price))
                    .optional(size_tag, side.and_then(|it| it.quantity));
            }
            pass_on(writer, quote, &[tag::QUOTE_MSG_ID, tag::MIN_QTY, tag::VALID_UNTIL_TIME]);
            writer.field(tag::TRANSACT_TIME, context.now);
        });
    }
}
