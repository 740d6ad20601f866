//! One order's life: its messages through every replace, and where it stood after each.
//!
//! Reading records is far quicker than running them. So the journal is searched for the messages that name the order,
//! and the exchange is rebuilt only at those events.

use std::path::Path;

use memchr::memmem;
use serde::Serialize;
use xchg_exchange::{Event, Exchange, NamedOrder};
use xchg_fix::{Fields, Message, SOH, tag};
use xchg_journal::{Record, StoredOutput};
use xchg_market::{OrderId, QueuePosition, Side, TradeId};
use xchg_units::{Decimal, Set, Text, Timestamp};
use xchg_venues::{Venue, session_of};

use crate::{Browser, Error, Replayer};

/// Clients reuse ClOrdIDs, between them and from day to day. So many of the orders with one name are told.
const STORIES_MAX: usize = 20;
const NAMING_TAGS: [u32; 3] = [tag::CL_ORD_ID, tag::ORIG_CL_ORD_ID, tag::ORDER_ID];

#[derive(Debug, Serialize)]
pub struct Story {
    pub session: Text,
    pub moments: Vec<Moment>,
}

/// One event that concerns the order.
#[derive(Debug, Serialize)]
pub struct Moment {
    pub event: u64,
    pub time_ns: Timestamp,
    pub messages: Vec<Said>,
    pub fills: Vec<Fill>,
    /// As it stood afterwards; `None` if it was rejected, or is not yet or no longer known.
    pub order: Option<NamedOrder>,
    pub queue: Option<QueuePosition>,
}

#[derive(Debug, Serialize)]
pub struct Said {
    pub inbound: bool,
    /// From the real venue's log, in an imported journal.
    pub observed: bool,
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
}

#[derive(Debug, Serialize)]
pub struct Fill {
    pub trade: TradeId,
    pub price: Decimal,
    pub quantity: Decimal,
    pub counterparty: Option<NamedOrder>,
}

/// The orders that were ever called `name`, as a ClOrdID or an OrderID, up to the event `last`.
pub fn stories(path: &Path, name: &[u8], comp_id: Option<&[u8]>, last: u64) -> Result<Vec<Story>, Error> {
    let mut teller = Teller { browser: Browser::open(path)?, replayer: Replayer::open(path)?, last };
    let (mut stories, mut after) = (Vec::<Story>::new(), 0);
    let mut told = Set::<(u64, Text)>::default();
    let names = Set::from_iter([Text::new(name)]);
    while stories.len() < STORIES_MAX
        && let Some(mention) = teller.next_mention(after, &names, comp_id)?
    {
        after = mention.event;
        for session in mention.messages.iter().filter_map(Said::session) {
            if told.contains(&(mention.event, session.clone())) {
                continue;
            }
            let Some(story) = teller.tell(&mention, name, &session)? else { continue };
            told.extend(story.moments.iter().map(|moment| (moment.event, session.clone())));
            stories.push(story);
        }
    }
    Ok(stories)
}

impl Said {
    fn session(&self) -> Option<Text> {
        let message = Message::parse(&self.bytes).ok()?;
        message.get(if self.inbound { tag::SENDER_COMP_ID } else { tag::TARGET_COMP_ID }).map(Text::new)
    }

    fn names(&self) -> Vec<Text> {
        let Ok(message) = Message::parse(&self.bytes) else { return Vec::new() };
        // A rejection has no order, and says so with an OrderID that all rejections share.
        let names = NAMING_TAGS.iter().filter_map(|&tag| message.get(tag));
        names.filter(|name| !name.eq_ignore_ascii_case(b"NONE")).map(Text::new).collect()
    }
}

struct Teller {
    browser: Browser,
    replayer: Replayer,
    last: u64,
}

impl Teller {
    /// The story that `mention` belongs to; `None` if `session` only had a copy of another's message.
    fn tell(&mut self, mention: &Moment, name: &[u8], session: &Text) -> Result<Option<Story>, Error> {
        self.replayer.seek(mention.event)?;
        let order = owned_order(self.replayer.exchange(), name, session);
        let asked =
            mention.messages.iter().any(|said| said.inbound && said.session().as_ref() == Some(session));
        if order.is_none() && !asked {
            return Ok(None);
        }
        let mut after = match order {
            Some(order) => self.birth(order, mention.event)? - 1,
            None => mention.event - 1,
        };
        let (mut names, mut moments, mut last_trade) =
            (Set::from_iter([Text::new(name)]), Vec::new(), TradeId(0));
        if let Some(order) = order {
            self.replayer.seek(after + 1)?;
            names.extend(names_of(self.replayer.exchange(), order));
        }
        while let Some(mut moment) = self.next_mention(after, &names, Some(session))? {
            after = moment.event;
            let Some(order) = order else {
                moments.push(moment);
                break;
            };
            self.replayer.seek(moment.event)?;
            let exchange = self.replayer.exchange();
            let is_forgotten = exchange.market().order(order).is_none();
            // After the end of its day, its names are free for another order.
            if is_forgotten && moment.messages.iter().any(|said| said.inbound) {
                break;
            }
            describe(&mut moment, exchange, order, &mut last_trade);
            names.extend(names_of(exchange, order));
            moments.push(moment);
            if is_forgotten {
                break;
            }
        }
        Ok(Some(Story { session: session.clone(), moments }))
    }

    /// The event that entered `order`, which is no later than `known_at`.
    fn birth(&mut self, order: OrderId, known_at: u64) -> Result<u64, Error> {
        let is_born = |replayer: &Replayer| replayer.exchange().market().next_order_id() > order;
        let mut back = 1;
        while is_born(&self.replayer) && self.replayer.events() > 0 {
            self.replayer.seek(known_at.saturating_sub(back))?;
            back = back.saturating_mul(1000);
        }
        while !is_born(&self.replayer) && self.replayer.step()? {}
        Ok(self.replayer.events().max(1))
    }

    /// The first event after `after` with messages that hold one of `names`, and are those of `comp_id` if given.
    fn next_mention(
        &mut self,
        after: u64,
        names: &Set<Text>,
        comp_id: Option<&[u8]>,
    ) -> Result<Option<Moment>, Error> {
        // An order that is replaced all day has many names, and only the latest few are still in use.
        let recent = names.first().into_iter().chain(names.iter().skip(1).rev().take(3));
        let needles: Vec<_> = recent.map(|name| [b"=", &name[..], &[SOH]].concat()).collect();
        let finders: Vec<_> = needles.iter().map(memmem::Finder::new).collect();
        self.browser.seek(after)?;
        while let Some(record) = self.browser.next_record()?.filter(|record| record.number <= self.last) {
            if !messages_of(&record)
                .any(|(.., bytes)| finders.iter().any(|finder| finder.find(bytes).is_some()))
            {
                continue;
            }
            let said = messages_of(&record).map(|(inbound, observed, bytes)| Said {
                inbound,
                observed,
                bytes: bytes.into(),
            });
            let messages: Vec<_> = said
                .filter(|said| {
                    comp_id.is_none_or(|comp_id| said.session().is_some_and(|session| *session == *comp_id))
                })
                .filter(|said| said.names().iter().any(|name| names.contains(name)))
                .collect();
            if !messages.is_empty() {
                let (event, time_ns) = (record.number, record.time);
                return Ok(Some(Moment {
                    event,
                    time_ns,
                    messages,
                    fills: Vec::new(),
                    order: None,
                    queue: None,
                }));
            }
        }
        Ok(None)
    }
}

/// Whether each is inbound, whether it was observed, and its bytes. A resend says nothing new, and is left out.
fn messages_of<'a>(record: &'a Record) -> impl Iterator<Item = (bool, bool, &'a [u8])> {
    let event = match record.event {
        Event::Inbound { bytes, .. } => Some((true, false, bytes)),
        Event::Observed { inbound, bytes } => Some((inbound, true, bytes)),
        _ => None,
    };
    event.into_iter().chain(record.outputs.iter().filter_map(|output| match *output {
        StoredOutput::Message { sequence: Some(_), bytes, .. } => Some((false, false, bytes)),
        _ => None,
    }))
}

fn owned_order(exchange: &Exchange, name: &[u8], comp_id: &Text) -> Option<OrderId> {
    exchange.venue().find_orders(exchange.market(), name).into_iter().rfind(|&order| {
        let owner = exchange.market().order(order).and_then(|order| session_of(order.owner));
        owner.is_some_and(|owner| exchange.sessions()[owner].comp_id() == comp_id)
    })
}

fn names_of(exchange: &Exchange, order: OrderId) -> impl Iterator<Item = Text> {
    let identity = exchange.venue().identify_order(exchange.market(), order);
    identity.into_iter().flat_map(|identity| [identity.order_id.into(), identity.cl_ord_id.into()])
}

fn describe(moment: &mut Moment, exchange: &Exchange, order: OrderId, last_trade: &mut TradeId) {
    let market = exchange.market();
    let named = |order| market.order(order).map(|state| exchange.named(&state));
    let trades = market.trades();
    for trade in &trades[trades.partition_point(|trade| trade.id <= *last_trade)..] {
        if let Some(side) = Side::BOTH.into_iter().find(|&side| trade.party(side).order == Some(order)) {
            let counterparty = trade.party(side.opposite()).order.and_then(named);
            moment.fills.push(Fill {
                trade: trade.id,
                price: trade.price,
                quantity: trade.quantity,
                counterparty,
            });
        }
        *last_trade = trade.id;
    }
    (moment.order, moment.queue) = (named(order), market.queue_position(order));
}
