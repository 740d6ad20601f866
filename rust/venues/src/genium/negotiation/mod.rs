//! Quote negotiation (chapter 9). The market holds the prices; this holds the names, and passes messages on.
//!
//! Identifiers are unique only within a session, so two parties may choose the same. One is passed on as it is unless
//! its reader has another of that name, and then with its sender's firm before it, as an IOIID is.

mod quotes;
mod requests;
mod responses;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Writer};
use xchg_market::{Dialogue, Ending, EnquiryId, InstrumentId, Market, NegotiationEvent, Negotiator};
use xchg_session::SessionId;
use xchg_units::{Map, Set, Text, Timestamp};

pub use self::requests::reject_request;
use super::Genium;
use super::dictionary::tag;
use super::ownership::Ownership;
use super::parties::{PARTIES, Party, PartyRole};
use super::quotes::reports::StatusReport;
use crate::blocks::echo::Echo;
use crate::blocks::quotes::codes::QuoteStatus;
use crate::{Context, participant_of};

/// Nothing here outlasts the day, and so neither do its echoes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Negotiations {
    requests: Map<EnquiryId, Request>,
    /// By the QuoteReqID that respondents were given.
    by_request_id: Map<Text, EnquiryId>,
    quotes: Map<Dialogue, PrivateQuote>,
    /// For each [`Negotiator`], by the QuoteID under which its session knows the quote.
    by_quote_id: [Map<(SessionId, Text), Dialogue>; 2],
}

/// A request for private quotes. Arrays are by [`Negotiator`].
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Request {
    initiator: SessionId,
    route: Echo,
    instrument: InstrumentId,
    ids: [Text; 2],
    respondent_type: Text,
    /// The fields that a reject repeats after the instrument.
    terms: Text,
    respondents: Set<SessionId>,
    /// Until when a quote must hold.
    valid_until: Option<Timestamp>,
    is_anonymous: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct PrivateQuote {
    sessions: [SessionId; 2],
    names: [Text; 2],
    is_tradeable: bool,
    /// The QuoteRespID of the counter and the QuoteMsgID of the quote, each with its sender.
    latest: [Option<(Text, Ownership)>; 2],
}

impl Negotiations {
    /// A quote that does not say is private if the request that it answers was.
    pub fn is_private(&self, quote: &Message) -> bool {
        match quote.get(tag::PRIVATE_QUOTE) {
            Some(_) => quote.flag(tag::PRIVATE_QUOTE),
            None => quote.get(tag::QUOTE_REQ_ID).is_some_and(|id| self.by_request_id.contains_key(id)),
        }
    }

    /// The oldest negotiation of a book in which one of these sessions has asked the other, a quoted one first.
    pub fn between(&self, [one, other]: [SessionId; 2], instrument: InstrumentId) -> Option<Dialogue> {
        let requests = self.requests.iter().filter(|(_, request)| request.instrument == instrument);
        let dialogues = requests.filter_map(|(&enquiry, request)| {
            let (_, asked) = [(one, other), (other, one)].into_iter().find(|it| it.0 == request.initiator)?;
            request
                .respondents
                .contains(&asked)
                .then(|| Dialogue { enquiry, respondent: participant_of(asked) })
        });
        dialogues.min_by_key(|dialogue| (!self.quotes.contains_key(dialogue), dialogue.enquiry))
    }

    fn find_quote(&self, who: Negotiator, session: SessionId, name: &[u8]) -> Option<Dialogue> {
        self.by_quote_id[who as usize].get(&(session, Text::new(name))).copied()
    }

    fn remember_quote(&mut self, dialogue: Dialogue, quote: PrivateQuote) {
        for (who, names) in self.by_quote_id.iter_mut().enumerate() {
            names.insert((quote.sessions[who], quote.names[who].clone()), dialogue);
        }
        self.quotes.insert(dialogue, quote);
    }

    fn forget_quote(&mut self, dialogue: Dialogue) -> Option<PrivateQuote> {
        let quote = self.quotes.swap_remove(&dialogue)?;
        for (who, names) in self.by_quote_id.iter_mut().enumerate() {
            names.swap_remove(&(quote.sessions[who], quote.names[who].clone()));
        }
        Some(quote)
    }
}

impl PrivateQuote {
    fn message_id(&self, who: Negotiator) -> Option<&Text> {
        self.latest[who as usize].as_ref().map(|(id, _)| id)
    }
}

impl Genium {
    pub(super) fn on_negotiation_event(&mut self, context: &mut Context, event: NegotiationEvent) {
        match event {
            NegotiationEvent::DialogueEnded { dialogue, why } => {
                match why {
                    Ending::Expired => {
                        self.tell_both(context, dialogue, QuoteStatus::Expired, "The quote has expired")
                    }
                    Ending::Overtaken => {
                        self.tell_both(
                            context,
                            dialogue,
                            QuoteStatus::Removed,
                            "The initiator has traded elsewhere",
                        );
                    }
                    // A fill says so, or else the message of the party that left.
                    Ending::Traded | Ending::LeftBy(_) => {}
                }
                self.negotiations.forget_quote(dialogue);
            }
            NegotiationEvent::CounterExpired(dialogue) => {
                self.tell_both(context, dialogue, QuoteStatus::Active, "The counter has expired");
                if let Some(quote) = self.negotiations.quotes.get_mut(&dialogue) {
                    quote.latest[Negotiator::Initiator as usize] = None;
                }
            }
            NegotiationEvent::EnquiryEnded { enquiry, was_quoted } => {
                let Some(request) = self.negotiations.requests.swap_remove(&enquiry) else { return };
                self.negotiations.by_request_id.swap_remove(&request.ids[Negotiator::Respondent as usize]);
                if !was_quoted {
                    self.report_unanswered(context, &request);
                }
            }
        }
    }

    fn tell_both(&self, context: &mut Context, dialogue: Dialogue, status: QuoteStatus, text: &str) {
        for who in [Negotiator::Respondent, Negotiator::Initiator] {
            self.tell(context, dialogue, who, status, text);
        }
    }

    /// An unsolicited Quote Status Report.
    fn tell(
        &self,
        context: &mut Context,
        dialogue: Dialogue,
        who: Negotiator,
        status: QuoteStatus,
        text: &str,
    ) {
        let Some((quote, report)) = self.status_for(context.market, dialogue, who, status) else { return };
        self.send_status(context, quote.sessions[who as usize], &report, |writer| {
            self.address_negotiator(writer, dialogue, who);
            writer.field(tag::QUOTE_REQ_ID, &self.negotiations.requests[&dialogue.enquiry].ids[who as usize]);
            writer.optional(tag::QUOTE_MSG_ID, quote.message_id(Negotiator::Respondent));
            writer
                .optional(tag::QUOTE_RESP_ID, quote.message_id(Negotiator::Initiator))
                .field(tag::TEXT, text);
        });
    }

    fn status_for(
        &self,
        market: &Market,
        dialogue: Dialogue,
        who: Negotiator,
        status: QuoteStatus,
    ) -> Option<(&PrivateQuote, StatusReport<'_>)> {
        let (quote, request) =
            (self.negotiations.quotes.get(&dialogue)?, self.negotiations.requests.get(&dialogue.enquiry)?);
        let sides = market.proposal(dialogue, Negotiator::Respondent).map(|it| it.sides).unwrap_or_default();
        let name = &quote.names[who as usize];
        Some((quote, StatusReport::new(name, request.instrument, quote.is_tradeable, sides, status)))
    }

    /// Writes the header fields that take a message back through the hub by which that party came.
    fn address_negotiator(&self, writer: &mut Writer, dialogue: Dialogue, who: Negotiator) {
        let route = match who {
            Negotiator::Initiator => self.negotiations.requests.get(&dialogue.enquiry).map(|it| it.route),
            Negotiator::Respondent => {
                let quote = self.negotiations.quotes.get(&dialogue);
                quote.and_then(|it| it.latest[who as usize].as_ref()).map(|(_, sender)| sender.route)
            }
        };
        writer.raw(self.echoes.get(route.unwrap_or_default()));
    }
}

/// The name under which a reader is told of something. `firm` is `None` for a sender that is anonymous.
fn unambiguous(id: &[u8], firm: Option<&[u8]>, is_taken: impl Fn(&[u8]) -> bool, serial: u64) -> Text {
    let prefixed = |prefix: &[u8]| Text::new(&[prefix, b"-", id].concat());
    let numbered = (serial..).map(|number| prefixed(number.to_string().as_bytes()));
    let mut names = std::iter::once(Text::new(id)).chain(firm.map(prefixed)).chain(numbered);
    names.find(|name| !is_taken(name)).unwrap_or_default()
}

fn write_sender(writer: &mut Writer, firm: Option<&[u8]>) {
    PARTIES.write(writer, firm.map(|firm| Party::firm(firm, PartyRole::ExecutingFirm)).into_iter());
}

fn pass_on(writer: &mut Writer, message: &Message, tags: &[u32]) {
    for &tag in tags {
        writer.optional(tag, message.get(tag));
    }
}
