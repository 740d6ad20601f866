//! Quote Request, and the ways in which it comes to nothing (sections 9.2.2.1 and 9.2.2.5).

use xchg_fix::{Fields, FromFix, Message, Writer, quoted, values};
use xchg_market::{Enquiry, Market, Negotiator, Reason};
use xchg_session::{Route, SessionId};
use xchg_units::{Text, Timestamp};

use super::{Request, pass_on, unambiguous, write_sender};
use crate::blocks::refusal::Cause;
use crate::blocks::terms;
use crate::genium::Genium;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::orders::side;
use crate::genium::ownership::write_route;
use crate::genium::parties::{Actor, PARTIES, PartyRole, ROOT_PARTIES, refuse_root_sub_parties};
use crate::genium::rejection::{Fault, Rejection};
use crate::genium::securities::INSTRUMENT;
use crate::{Context, participant_of};

values! {
    enum RespondentType { All = b"1", Specified = b"2", MarketMakers = b"3", PrimaryMarketMakers = b"4" }

    enum RejectReason {
        UnknownSymbol = b"1",
        Closed = b"2",
        ExceedsLimit = b"3",
        InvalidPrice = b"5",
        NotAuthorised = b"6",
        NoMatch = b"7",
        NoMarket = b"8",
        Other = b"99",
    }
}

/// The terms that respondents are told, in the order of table 126.
const TERMS: [u32; 8] = [
    tag::QUOTE_TYPE,
    tag::SIDE,
    tag::ORDER_QTY,
    tag::MIN_QTY,
    tag::VALID_UNTIL_TIME,
    tag::EXPIRE_TIME,
    tag::TRANSACT_TIME,
    tag::PRICE,
];

/// Those that a reject repeats, in the order of table 127.
const REJECTED_TERMS: [u32; 5] = [tag::QUOTE_TYPE, tag::SIDE, tag::ORDER_QTY, tag::EXPIRE_TIME, tag::PRICE];

impl Genium {
    pub(in crate::genium) fn request_quotes(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise_either(context, session, request)?;
        self.request_ids.check(session, request, tag::QUOTE_REQ_ID)?;
        refuse_root_sub_parties(request)?;
        let enquiry = self.read_enquiry(context, session, request)?;
        let valid_until: Option<Timestamp> = request.optional(tag::VALID_UNTIL_TIME)?;
        let respondents = self.respondents(context, session, request)?;
        let by_default = self.segments.rules_of(context.market, enquiry.instrument).anonymous;
        let is_anonymous = request.optional(tag::PRE_TRADE_ANONYMITY)?.unwrap_or(by_default);
        let firm = Some(actor.firm.as_bytes()).filter(|_| !is_anonymous);
        let (id, serial) = (request.required(tag::QUOTE_REQ_ID)?, self.next_report_id());
        let shown_id = unambiguous(id, firm, |id| self.negotiations.by_request_id.contains_key(id), serial);
        for &respondent in &respondents {
            context.outbox.send(respondent, msg_type::QUOTE_REQUEST, |writer| {
                writer.field(tag::QUOTE_REQ_ID, &shown_id);
                pass_on(
                    writer,
                    request,
                    &[tag::PRIVATE_QUOTE, tag::RESPONDENT_TYPE, tag::PRE_TRADE_ANONYMITY, tag::TEXT],
                );
                writer.field(tag::NO_RELATED_SYM, 1_u32);
                self.securities.write(writer, context.market, enquiry.instrument, INSTRUMENT);
                pass_on(writer, request, &TERMS);
                write_sender(writer, firm);
            });
        }
        self.request_ids.take(session, request, tag::QUOTE_REQ_ID);
        // What answers a public request is an ordinary quote, so there is nothing to remember.
        if request.flag(tag::PRIVATE_QUOTE) {
            let number = context.market.enquire(context.now, enquiry)?;
            let mut terms = Vec::new();
            pass_on(&mut Writer::new(&mut terms), request, &REJECTED_TERMS);
            let remembered = Request {
                terms: Text::new(&terms),
                initiator: session,
                route: Route::answering(request)
                    .map(|route| self.echoes.keep(route.bytes()))
                    .unwrap_or_default(),
                instrument: enquiry.instrument,
                ids: [Text::new(id), shown_id.clone()],
                respondent_type: Text::new(request.required(tag::RESPONDENT_TYPE)?),
                respondents: respondents.into_iter().collect(),
                valid_until,
                is_anonymous,
            };
            self.negotiations.requests.insert(number, remembered);
            self.negotiations.by_request_id.insert(shown_id, number);
        }
        Ok(())
    }

    /// A respondent will not quote, and the initiator is told so.
    pub(in crate::genium) fn decline_request(
        &mut self,
        context: &mut Context,
        session: SessionId,
        refusal: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise_either(context, session, refusal)?;
        let enquiry = self.open_request(session, refusal)?;
        let request = &self.negotiations.requests[&enquiry];
        let is_anonymous = self.segments.rules_of(context.market, request.instrument).anonymous;
        context.outbox.send(request.initiator, msg_type::QUOTE_REQUEST_REJECT, |writer| {
            writer.raw(self.echoes.get(request.route));
            pass_on(writer, refusal, &[tag::QUOTE_REQUEST_REJECT_REASON, tag::TEXT]);
            self.write_request(writer, context.market, request);
            write_sender(writer, Some(actor.firm.as_bytes()).filter(|_| !is_anonymous));
        });
        Ok(())
    }

    /// The private request that a message names, if this session was asked.
    pub(super) fn open_request(
        &self,
        session: SessionId,
        message: &Message,
    ) -> Result<xchg_market::EnquiryId, Rejection> {
        let id = Rejection::require(message, tag::QUOTE_REQ_ID, "for a private quote")?;
        let enquiry = self.negotiations.by_request_id.get(id).copied();
        enquiry
            .filter(|enquiry| self.negotiations.requests[enquiry].respondents.contains(&session))
            .ok_or_else(|| {
                let text = format!("No request for private quotes {} is open to this session", quoted(id));
                Rejection::because(Reason::UnknownOrder, text)
            })
    }

    pub(super) fn report_unanswered(&self, context: &mut Context, request: &Request) {
        let why = Rejection::because(Reason::Expiry, "The request has expired with no quote");
        context.outbox.send(request.initiator, msg_type::QUOTE_REQUEST_REJECT, |writer| {
            writer.raw(self.echoes.get(request.route));
            writer.field(tag::QUOTE_REQUEST_REJECT_REASON, RejectReason::NoMatch).field(tag::TEXT, &why);
            self.write_request(writer, context.market, request);
        });
    }

    fn write_request(&self, writer: &mut Writer, market: &Market, request: &Request) {
        writer.field(tag::QUOTE_REQ_ID, &request.ids[Negotiator::Initiator as usize]);
        writer.field(tag::PRIVATE_QUOTE, true).field(tag::RESPONDENT_TYPE, &request.respondent_type);
        self.securities.write(
            writer.field(tag::NO_RELATED_SYM, 1_u32),
            market,
            request.instrument,
            INSTRUMENT,
        );
        writer.raw(&request.terms);
    }

    /// These messages have a place for their sender both in RootParties and beside the instrument.
    fn authorise_either(
        &mut self,
        context: &Context,
        session: SessionId,
        request: &Message,
    ) -> Result<Actor, Rejection> {
        let is_at_root = ROOT_PARTIES.find(request, PartyRole::ExecutingFirm).is_some();
        self.authorise(context, session, request, if is_at_root { ROOT_PARTIES } else { PARTIES })
    }

    fn read_enquiry(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<Enquiry, Rejection> {
        if request.group(tag::NO_RELATED_SYM).count() != 1 {
            return Err(Rejection::because(Reason::Limit, "A Quote Request is for one instrument"));
        }
        let enquiry = Enquiry {
            initiator: participant_of(session),
            side: request.has(tag::SIDE).then(|| side(request)).transpose()?,
            quantity: terms::quantity(request, tag::ORDER_QTY)?,
            price: terms::price(request, tag::PRICE)?,
            expires: request.optional(tag::EXPIRE_TIME)?,
            instrument: self.securities.find_or_list(context, request)?,
        };
        if terms::quantity(request, tag::MIN_QTY)?
            .zip(enquiry.quantity)
            .is_some_and(|(least, all)| least > all)
        {
            return Err(Rejection::because(Reason::Quantity, "MinQty (110) is above OrderQty (38)"));
        }
        context
            .market
            .check_enquiry(context.now, &enquiry)
            .map_err(|reject| self.explain(context, reject))?;
        Ok(enquiry)
    }

    fn respondents(
        &self,
        context: &Context,
        session: SessionId,
        request: &Message,
    ) -> Result<Vec<SessionId>, Rejection> {
        let quoting = &self.config.quoting;
        let firms: Vec<&[u8]> = match request.required(tag::RESPONDENT_TYPE)? {
            RespondentType::All => Vec::new(),
            RespondentType::PrimaryMarketMakers if !quoting.primary_market_makers.is_empty() => {
                quoting.primary_market_makers.iter().map(String::as_bytes).collect()
            }
            RespondentType::MarketMakers | RespondentType::PrimaryMarketMakers => {
                quoting.all_market_makers().into_iter().map(str::as_bytes).collect()
            }
            RespondentType::Specified => self.specified_firms(request)?,
        };
        let mut sessions = self.audience(context.sessions, session, &firms);
        if firms.is_empty() {
            let is_feed = |id| {
                self.feeds.configs().any(|it| *it.comp_id.as_bytes() == **context.sessions[id].comp_id())
            };
            sessions.retain(|&id| !is_feed(id));
        }
        if sessions.is_empty() {
            return Err(Rejection::because(
                Reason::NoPrice,
                "None of these respondents has a session logged on",
            ));
        }
        Ok(sessions)
    }

    /// Table 120.
    fn specified_firms<'a>(&'a self, request: &'a Message) -> Result<Vec<&'a [u8]>, Rejection> {
        let named =
            ROOT_PARTIES.read(request).filter(|party| party.known_role() == Some(PartyRole::ContraFirm));
        let firms = named.map(|party| match self.participants.find(&party) {
            Some(firm) => Ok(firm.mnemonic.as_bytes()),
            None if !self.participants.is_closed() => Ok(party.id),
            None => {
                Err(Rejection::new(Fault::Engine(Cause::Party), format!("Unknown firm {}", quoted(party.id))))
            }
        });
        match firms.collect::<Result<Vec<_>, _>>()? {
            firms if firms.is_empty() => {
                let text = "RespondentType 2 needs RootParties with a Contra Firm (role 17)";
                Err(Rejection::new(Fault::FieldMissing, text))
            }
            firms => Ok(firms),
        }
    }
}

pub fn reject_request(context: &mut Context, session: SessionId, request: &Message, why: &Rejection) {
    let scripted = why.scripted_code().and_then(|code| RejectReason::from_fix(code.to_string().as_bytes()));
    let reason = scripted.unwrap_or(match (why.fault, why.market_reason()) {
        (Fault::NotAuthorised, _) => RejectReason::NotAuthorised,
        (Fault::MarketClosed, _) | (_, Some(Reason::Closed | Reason::Halted)) => RejectReason::Closed,
        (_, Some(Reason::UnknownInstrument)) => RejectReason::UnknownSymbol,
        (_, Some(Reason::Limit)) => RejectReason::ExceedsLimit,
        (_, Some(Reason::Price | Reason::Tick)) => RejectReason::InvalidPrice,
        (_, Some(Reason::NoPrice)) => RejectReason::NoMarket,
        _ => RejectReason::Other,
    });
    context.outbox.send(session, msg_type::QUOTE_REQUEST_REJECT, |writer| {
        write_route(writer, request);
        pass_on(
            writer,
            request,
            &[tag::QUOTE_REQ_ID, tag::RFQ_REQ_ID, tag::PRIVATE_QUOTE, tag::RESPONDENT_TYPE],
        );
        writer.field(tag::QUOTE_REQUEST_REJECT_REASON, reason).field(tag::TEXT, why);
        // Of a request for several instruments, the first.
        let first = request.group(tag::NO_RELATED_SYM).next().unwrap_or(request.scope());
        INSTRUMENT.echo(writer.field(tag::NO_RELATED_SYM, 1_u32), &first);
        for tag in REJECTED_TERMS {
            writer.optional(tag, first.get(tag));
        }
    });
}
