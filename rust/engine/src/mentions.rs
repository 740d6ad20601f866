//! Searching a journal for the messages that name an order.

use memchr::memmem::Finder;
use serde::Serialize;
use xchg_exchange::Event;
use xchg_fix::{Fields, Message, SOH, msg_type, tag};
use xchg_journal::{Error, Record, StoredOutput};
use xchg_units::{Set, Text, Timestamp};

use crate::Browser;

/// An order that is replaced all day has many names, of which only the latest few are still in use.
const NAMES_IN_USE: usize = 3;

const QUOTE_ID_TAGS: [u32; 5] =
    [tag::QUOTE_ID, tag::QUOTE_ENTRY_ID, tag::QUOTE_MSG_ID, tag::QUOTE_RESP_ID, tag::SECONDARY_CL_ORD_ID];
const REJECTS: [&[u8]; 2] = [msg_type::REJECT, msg_type::BUSINESS_MESSAGE_REJECT];
const BUY: &[u8] = b"1";

/// Which messages to look through.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    pub comp_id: Option<&'a [u8]>,
    /// In an imported journal, take the real venue's answers in place of xchg's.
    pub observed: bool,
    pub last_event: u64,
}

/// The kinds are kept apart, since clients and venues both like to count from 1.
#[derive(Default)]
pub(crate) struct Names {
    pub(crate) cl_ord_ids: Set<Text>,
    pub(crate) order_ids: Set<Text>,
    pub(crate) quote_ids: Set<Text>,
    pub(crate) report_ids: Set<Text>,
    pub(crate) list_ids: Set<Text>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Said {
    pub inbound: bool,
    pub session: Text,
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
    /// In a message about a list, the ClOrdID of the entry that was looked for.
    pub entry: Option<Text>,
    /// Its ClOrdID and OrigClOrdID.
    #[serde(skip)]
    pub(crate) cl_ord_ids: Vec<Text>,
    #[serde(skip)]
    pub(crate) order_id: Option<Text>,
    /// Whatever in it can name a quote, or a message about one.
    #[serde(skip)]
    pub(crate) quote_ids: Vec<Text>,
    /// The TradeReportID and TradeReportRefID of a message about a trade that no order made.
    #[serde(skip)]
    pub(crate) report_ids: Vec<Text>,
    /// Of a message that also names an order.
    #[serde(skip)]
    list_id: Option<Text>,
    #[serde(skip)]
    pub(crate) is_buy: bool,
    #[serde(skip)]
    pub(crate) is_new_order: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Mention {
    pub event: u64,
    pub time_ns: Timestamp,
    pub messages: Vec<Said>,
}

impl Said {
    fn read(inbound: bool, bytes: &[u8], names: &Names) -> Option<Self> {
        let message = Message::parse(bytes).ok()?;
        let text = |tag| message.get(tag).map(Text::new);
        let mut listed = message.group(tag::NO_ORDERS).filter_map(|entry| entry.get(tag::CL_ORD_ID));
        let entry = listed.find(|&id| names.cl_ord_ids.contains(id)).map(Text::new);
        let report_ids = [tag::TRADE_REPORT_ID, tag::TRADE_REPORT_REF_ID].into_iter().filter_map(text);
        Some(Self {
            inbound,
            session: text(if inbound { tag::SENDER_COMP_ID } else { tag::TARGET_COMP_ID })?,
            bytes: bytes.into(),
            cl_ord_ids: match &entry {
                Some(id) => vec![id.clone()],
                None => [tag::CL_ORD_ID, tag::ORIG_CL_ORD_ID].into_iter().filter_map(text).collect(),
            },
            entry,
            report_ids: report_ids
                .filter(|_| !message.has(tag::ORDER_ID) && !message.has(tag::CL_ORD_ID))
                .collect(),
            // Every rejection shares the first, and the fill of a quote may have the client's own name for it here.
            order_id: text(tag::ORDER_ID).filter(|id| {
                !id.eq_ignore_ascii_case(b"NONE") && message.get(tag::SECONDARY_CL_ORD_ID) != Some(id)
            }),
            quote_ids: message
                .iter()
                .filter(|it| QUOTE_ID_TAGS.contains(&it.tag))
                .map(|it| it.value.into())
                .collect(),
            list_id: text(tag::LIST_ID).filter(|_| message.has(tag::CL_ORD_ID)),
            is_buy: message.get(tag::SIDE) == Some(BUY),
            is_new_order: message.msg_type() == msg_type::NEW_ORDER_SINGLE,
        })
    }
}

impl Names {
    /// Takes the names that a message gives its order. A client may be wrong about an OrderID.
    pub(crate) fn learn(&mut self, said: &Said) {
        self.cl_ord_ids.extend(said.cl_ord_ids.iter().cloned());
        self.order_ids.extend(said.order_id.clone().filter(|_| !said.inbound));
    }

    fn are_in(&self, said: &Said) -> bool {
        said.cl_ord_ids.iter().any(|id| self.cl_ord_ids.contains(id))
            || said.order_id.as_ref().is_some_and(|id| self.order_ids.contains(id))
            || said.quote_ids.iter().chain(&said.cl_ord_ids).any(|id| self.quote_ids.contains(id))
            || said.report_ids.iter().any(|id| self.report_ids.contains(id))
            || said.list_id.as_ref().is_some_and(|id| self.list_ids.contains(id))
    }

    /// What a message that names the order must hold, which is far quicker to find than fields are to parse.
    fn finders(&self) -> Vec<Finder<'static>> {
        let in_use = [&self.cl_ord_ids, &self.order_ids, &self.quote_ids, &self.report_ids, &self.list_ids]
            .into_iter()
            .flat_map(|ids| ids.iter().rev().take(NAMES_IN_USE));
        in_use.map(|name| Finder::new(&[b"=", &name[..], &[SOH]].concat()).into_owned()).collect()
    }
}

/// The first event after the event `after` with messages that hold one of `names`.
pub(crate) fn next_mention(
    browser: &mut Browser,
    after: u64,
    names: &Names,
    scope: Scope,
) -> Result<Option<Mention>, Error> {
    let finders = names.finders();
    browser.seek(after)?;
    while let Some(record) = browser.next_record()?.filter(|record| record.number <= scope.last_event) {
        let mut messages: Vec<_> = messages_of(&record, scope.observed)
            .filter(|(_, bytes)| finders.iter().any(|finder| finder.find(bytes).is_some()))
            .filter_map(|(inbound, bytes)| Said::read(inbound, bytes, names))
            .filter(|said| {
                scope.comp_id.is_none_or(|comp_id| *said.session == *comp_id) && names.are_in(said)
            })
            .collect();
        if matches!(&messages[..], [Said { inbound: true, .. }]) {
            // A reject by the session layer names the request by its number alone.
            let is_reject = |bytes| Message::parse(bytes).is_ok_and(|it| REJECTS.contains(&it.msg_type()));
            let rejects =
                messages_of(&record, scope.observed).filter(|&(inbound, bytes)| !inbound && is_reject(bytes));
            messages.extend(rejects.filter_map(|(inbound, bytes)| Said::read(inbound, bytes, names)));
        }
        if !messages.is_empty() {
            return Ok(Some(Mention { event: record.number, time_ns: record.time, messages }));
        }
    }
    Ok(None)
}

/// Each message with whether it is inbound. A resend says nothing new, and is left out.
fn messages_of<'a>(record: &'a Record, observed: bool) -> impl Iterator<Item = (bool, &'a [u8])> {
    let event = match record.event {
        Event::Inbound { bytes, .. } => Some((true, bytes)),
        Event::Observed { inbound: false, bytes } if observed => Some((false, bytes)),
        _ => None,
    };
    event.into_iter().chain(record.outputs.iter().filter_map(move |output| match *output {
        StoredOutput::Message { sequence: Some(_), bytes, .. } if !observed => Some((false, bytes)),
        _ => None,
    }))
}
