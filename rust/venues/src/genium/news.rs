//! News, from the operator or on a participant's request (chapter 16).

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, FromFix, Message, Writer, quoted, values};
use xchg_market::{Market, Reason};
use xchg_session::{Route, SessionId};
use xchg_units::{Map, Set, Text, Timestamp};

use super::Genium;
use super::command::listed;
use super::config::{Content, admits};
use super::dictionary::{DICTIONARY, msg_type, tag};
use super::ownership::{echo_parties, write_route};
use super::parties::PARTIES;
use super::rejection::{Fault, Rejection};
use super::securities::{INSTRUMENT, UNDERLYING};
use super::segments::segment_of;
use crate::blocks::refusal::Cause;
use crate::{CommandError, Context, News};

values! {
    enum Action { New = b"1", Change = b"2", Delete = b"3" }
    enum Category { Company = b"1", Marketplace = b"2", FinancialMarket = b"3", Technical = b"4", Other = b"99" }

    enum RejectReason {
        UnknownSymbol = b"1",
        Duplicate = b"2",
        UnknownReference = b"3",
        NotPermitted = b"4",
        UnsupportedAction = b"5",
        UnknownExchange = b"6",
        UnknownSegment = b"7",
        UnsupportedLanguage = b"8",
        Other = b"99",
    }
}

/// The fields and groups of a request that make the news.
const FIELDS: [u32; 8] = [
    tag::ORIG_TIME,
    tag::URGENCY,
    tag::NEWS_CATEGORY,
    tag::MARKET_ID,
    tag::MARKET_SEGMENT_ID,
    tag::LANGUAGE_CODE,
    tag::HEADLINE,
    tag::URL_LINK,
];
const GROUPS: [u32; 5] =
    [tag::NO_RELATED_SYM, tag::NO_LEGS, tag::NO_UNDERLYINGS, tag::NO_LINES_OF_TEXT, tag::NO_REF_NEWS];
const WAITING_MAX: usize = 10_000;

/// When a story is due, and a number that keeps the order of requests.
type Slot = (Timestamp, u64);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Story {
    author: SessionId,
    route: Option<Route>,
    segment: Option<String>,
    /// Encoded fields, those of the header first.
    #[serde(with = "serde_bytes")]
    fields: Vec<u8>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Newsroom {
    last_news_id: u64,
    waiting: BTreeMap<Slot, Story>,
    /// The day's accepted requests, each with the slot that its story has or had.
    requests: Map<(SessionId, Text), Slot>,
}

impl Category {
    /// Without one, news about a symbol is about its company.
    fn of(news: &News) -> Result<Self, CommandError> {
        let implied = if news.symbols.is_empty() { "marketplace" } else { "company" };
        match news.category.as_deref().unwrap_or(implied) {
            "company" => Ok(Self::Company),
            "marketplace" => Ok(Self::Marketplace),
            "financial" => Ok(Self::FinancialMarket),
            "technical" => Ok(Self::Technical),
            "other" => Ok(Self::Other),
            code => Self::from_fix(code.as_bytes()).ok_or_else(|| {
                CommandError(
                    "the category must be company, marketplace, financial, technical or other".to_owned(),
                )
            }),
        }
    }
}

impl Newsroom {
    pub fn next_deadline(&self) -> Option<Timestamp> {
        self.waiting.first_key_value().map(|((due, _), _)| *due)
    }

    pub fn forget_requests(&mut self) {
        self.requests.retain(|_, slot| self.waiting.contains_key(slot));
    }

    fn next_id(&mut self) -> u64 {
        self.last_news_id += 1;
        self.last_news_id
    }

    /// The slot of the story that a change or a deletion names.
    fn slot_named(&self, session: SessionId, request: &Message) -> Result<Slot, Rejection> {
        let id = Rejection::require(request, tag::ORIG_NEWS_PUBL_REQ_ID, "to change or delete news")?;
        match self.requests.get(&(session, Text::new(id))) {
            Some(slot) if self.waiting.contains_key(slot) => Ok(*slot),
            Some(_) => Err(Rejection::because(
                Reason::State,
                "That news has been published, changed or deleted already",
            )),
            None => {
                Err(Rejection::new(Fault::UnknownNews, format!("Unknown OrigNewsPublReqID {}", quoted(id))))
            }
        }
    }
}

impl Genium {
    pub(super) fn request_news(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let id = request.get(tag::NEWS_PUBL_REQ_ID).map(|id| (session, Text::new(id)));
        let actor = self.authorise(context, session, request, PARTIES)?;
        if self.participants.get(&actor.firm).is_some_and(|firm| !firm.publishes_news) {
            return Err(Rejection::new(Fault::NotAuthorised, format!("{} may not publish news", actor.firm)));
        }
        if id.as_ref().is_some_and(|id| self.news.requests.contains_key(id)) {
            return Err(Rejection::new(Fault::Engine(Cause::DuplicateClOrdId), "Duplicate NewsPublReqID"));
        }
        let action = request.optional(tag::NEWS_UPD_ACTION)?.unwrap_or(Action::New);
        let replaced = (action != Action::New).then(|| self.news.slot_named(session, request)).transpose()?;
        let story = (action != Action::Delete)
            .then(|| self.read_story(context.market, session, request))
            .transpose()?;
        let due = request.optional(tag::PUBL_TIME)?.unwrap_or(context.now).max(context.now);
        if due > context.now && replaced.is_none() && self.news.waiting.len() >= WAITING_MAX {
            return Err(Rejection::because(
                Reason::Limit,
                format!("No more than {WAITING_MAX} stories may wait"),
            ));
        }
        let slot = (due, self.next_report_id());
        self.news.requests.extend(id.map(|id| (id, slot)));
        replaced.and_then(|slot| self.news.waiting.remove(&slot));
        self.news.waiting.extend(story.map(|story| (slot, story)));
        self.publish_due_news(context);
        Ok(())
    }

    /// The author gets the news too: nothing else tells it the NewsID, which a later story may refer to.
    pub(super) fn publish_due_news(&mut self, context: &mut Context) {
        while let Some(entry) = self.news.waiting.first_entry().filter(|entry| entry.key().0 <= context.now) {
            let (story, news_id) = (entry.remove(), self.news.next_id());
            let mut audience = self.feeds.audience(Content::News, story.segment.as_deref());
            audience.insert(story.author);
            for session in audience {
                let route = story.route.as_ref().filter(|_| session == story.author);
                context.outbox.send(session, msg_type::NEWS, |writer| {
                    writer
                        .raw(route.map_or(&[], Route::bytes))
                        .raw(&story.fields)
                        .field(tag::NEWS_ID, news_id);
                });
            }
        }
    }

    /// It goes to the news feeds or, on an exchange that has none, to everyone.
    pub(super) fn publish_operator_news(
        &mut self,
        context: &mut Context,
        news: &News,
    ) -> Result<(), CommandError> {
        let mut audience: Set<_> = news.audience(context)?.into_iter().collect();
        let (market, category) = (&*context.market, Category::of(news)?);
        let known =
            news.symbols.iter().filter(|_| !market.lists_on_first_use()).map(|symbol| listed(market, symbol));
        let segments: Set<_> =
            known.map(|book| Ok(segment_of(market, book?))).collect::<Result<_, CommandError>>()?;
        if news.session.is_none() && self.feeds.configs().any(|feed| feed.carries(Content::News, None)) {
            let places =
                segments.iter().map(|&segment| Some(segment)).chain(segments.is_empty().then_some(None));
            audience = places.flat_map(|segment| self.feeds.audience(Content::News, segment)).collect();
        }
        let news_id = self.news.next_id();
        for session in audience {
            context.outbox.send(session, msg_type::NEWS, |writer| {
                writer.field(tag::NEWS_ID, news_id).field(tag::ORIG_TIME, context.now);
                self.write_operator_news(writer.field(tag::NEWS_CATEGORY, category), market, news);
            });
        }
        Ok(())
    }

    fn write_operator_news(&self, writer: &mut Writer, market: &Market, news: &News) {
        let symbols: Vec<_> = news.symbols.iter().filter(|symbol| !symbol.is_empty()).collect();
        writer
            .field(tag::URGENCY, news.urgency.code())
            .field(tag::MARKET_ID, &self.config.market_id)
            .field(tag::HEADLINE, &news.headline)
            .optional(tag::NO_RELATED_SYM, Some(symbols.len()).filter(|&count| count > 0));
        for symbol in symbols {
            match market.find(symbol.as_bytes()) {
                Some(instrument) => self.securities.write(writer, market, instrument, INSTRUMENT),
                None => drop(writer.field(tag::SYMBOL, symbol)),
            }
        }
        let lines = news.lines();
        writer.field(tag::NO_LINES_OF_TEXT, lines.len());
        for line in lines {
            writer.field(tag::TEXT, line);
        }
        writer.optional(tag::URL_LINK, news.url.as_ref());
    }

    fn read_story(&self, market: &Market, author: SessionId, request: &Message) -> Result<Story, Rejection> {
        let headline = Rejection::require(request, tag::HEADLINE, "to publish news")?;
        self.check_story(market, request)?;
        let mut fields = Vec::new();
        let writer = &mut Writer::new(&mut fields);
        writer.data(tag::XML_DATA_LEN, tag::XML_DATA, request.get(tag::XML_DATA).unwrap_or_default());
        write_encoding(writer, request);
        write_content(writer, request);
        if !request.has(tag::NO_LINES_OF_TEXT) {
            writer.field(tag::NO_LINES_OF_TEXT, 1_u32).field(tag::TEXT, headline);
        }
        let segment = request.get(tag::MARKET_SEGMENT_ID).map(|id| String::from_utf8_lossy(id).into_owned());
        Ok(Story { author, route: Route::answering(request), segment, fields })
    }

    fn check_story(&self, market: &Market, request: &Message) -> Result<(), Rejection> {
        self.check_market_and_segment(market, request)?;
        let language = request.get(tag::LANGUAGE_CODE).map(String::from_utf8_lossy);
        if language.is_some_and(|language| !admits(&self.config.news_languages, language.as_ref())) {
            let text = format!("News is published in {}", self.config.news_languages.join(", "));
            return Err(Rejection::new(Fault::UnsupportedLanguage, text));
        }
        for (count_tag, tags) in [(tag::NO_RELATED_SYM, INSTRUMENT), (tag::NO_UNDERLYINGS, UNDERLYING)] {
            for entry in request.group(count_tag).filter(|_| !market.lists_on_first_use()) {
                tags.find(market, &entry)?;
            }
        }
        for id in request.group(tag::NO_REF_NEWS).filter_map(|entry| entry.get(tag::REF_NEWS_ID)) {
            if !u64::from_fix(id).is_some_and(|id| (1..=self.news.last_news_id).contains(&id)) {
                return Err(Rejection::new(Fault::UnknownNews, format!("Unknown RefNewsID {}", quoted(id))));
            }
        }
        Ok(())
    }
}

/// The reject has no Text, so its reason is all that the author learns.
pub fn reject(context: &mut Context, session: SessionId, request: &Message, why: &Rejection) {
    let reason = match why.fault {
        Fault::Engine(Cause::Market(Reason::UnknownInstrument)) => RejectReason::UnknownSymbol,
        Fault::Engine(Cause::Market(Reason::State)) => RejectReason::UnsupportedAction,
        Fault::Engine(Cause::DuplicateClOrdId) => RejectReason::Duplicate,
        Fault::UnknownNews => RejectReason::UnknownReference,
        Fault::NotAuthorised => RejectReason::NotPermitted,
        Fault::UnknownMarket => RejectReason::UnknownExchange,
        Fault::UnknownSegment => RejectReason::UnknownSegment,
        Fault::UnsupportedLanguage => RejectReason::UnsupportedLanguage,
        _ => RejectReason::Other,
    };
    context.outbox.send(session, msg_type::NEWS_PUBLICATION_REQUEST_REJECT, |writer| {
        write_route(writer, request);
        write_encoding(writer, request);
        for tag in [tag::NEWS_PUBL_REQ_ID, tag::ORIG_NEWS_PUBL_REQ_ID, tag::NEWS_UPD_ACTION, tag::PUBL_TIME] {
            writer.optional(tag, request.get(tag));
        }
        match why.scripted_code() {
            Some(code) => writer.field(tag::NEWS_PUBL_REJ_REASON, code),
            None => writer.field(tag::NEWS_PUBL_REJ_REASON, reason),
        };
        echo_parties(writer, request);
        write_content(writer, request);
    });
}

/// Readers need it beside any encoded field, even if the author has left it out.
fn write_encoding(writer: &mut Writer, request: &Message) {
    let is_encoded = |tag| DICTIONARY.field(tag).is_some_and(|field| field.name.starts_with("Encoded"));
    let assumed = || request.iter().any(|field| is_encoded(field.tag)).then_some(&b"UTF-8"[..]);
    writer.optional(tag::MESSAGE_ENCODING, request.get(tag::MESSAGE_ENCODING).or_else(assumed));
}

fn write_content(writer: &mut Writer, request: &Message) {
    for tag in FIELDS {
        writer.optional(tag, request.get(tag));
    }
    for count_tag in GROUPS {
        writer.raw(&DICTIONARY.group_bytes(request, count_tag).unwrap_or_default());
    }
    writer.data(tag::RAW_DATA_LENGTH, tag::RAW_DATA, request.get(tag::RAW_DATA).unwrap_or_default());
}
