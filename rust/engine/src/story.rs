//! One order's life: its messages through every replace, and where it stood after each.
//!
//! Reading records is far quicker than running them. So the journal is searched for the messages that name the order,
//! and the exchange is rebuilt only at those events.

use std::path::Path;

use serde::Serialize;
use xchg_exchange::{Exchange, NamedOrder};
use xchg_market::{OrderId, QueuePosition, Side, TradeId};
use xchg_units::{Decimal, Set, Text};
use xchg_venues::{Venue, is_quote, session_of};

use crate::mentions::{Mention, Names, Said, next_mention};
use crate::{Browser, Error, Replayer, Scope};

/// Clients reuse ClOrdIDs, between them and from day to day. So many of the orders with one name are told.
const STORIES_MAX: usize = 20;

#[derive(Debug, Serialize)]
pub struct Story {
    pub session: Text,
    /// It is about a privately negotiated trade, which has no order.
    pub is_trade_report: bool,
    pub moments: Vec<Moment>,
}

/// One event that concerns the order.
#[derive(Debug, Serialize)]
pub struct Moment {
    #[serde(flatten)]
    pub mention: Mention,
    pub fills: Vec<Fill>,
    /// As it stood afterwards; `None` if it was rejected, or its day is over.
    pub order: Option<NamedOrder>,
    pub queue: Option<QueuePosition>,
}

#[derive(Debug, Serialize)]
pub struct Fill {
    pub trade: TradeId,
    /// The leg, for a multileg order's trade in one.
    pub leg: Option<Text>,
    pub price: Decimal,
    pub quantity: Decimal,
    pub counterparty: Option<NamedOrder>,
}

/// The orders that were ever called `name`, as a ClOrdID, an OrderID or a ListID, and the sides of quotes and the
/// trade reports that were.
pub fn stories(path: &Path, name: &[u8], scope: Scope) -> Result<Vec<Story>, Error> {
    let mut teller = Teller { browser: Browser::open(path)?, replayer: Replayer::open(path)?, scope };
    let only = || Set::from_iter([Text::new(name)]);
    let names = Names {
        cl_ord_ids: only(),
        order_ids: only(),
        quote_ids: only(),
        report_ids: only(),
        list_ids: only(),
    };
    let mut told_sides = Set::default();
    let (mut stories, mut told, mut after) = (Vec::new(), Set::<(u64, Vec<u8>)>::default(), 0);
    while stories.len() < STORIES_MAX
        && let Some(mention) = next_mention(&mut teller.browser, after, &names, scope)?
    {
        after = mention.event;
        for said in &mention.messages {
            let sides = teller.quote_sides(mention.event, said, name)?;
            for &side in sides
                .iter()
                .filter(|&&side| told_sides.insert(side))
                .take(STORIES_MAX.saturating_sub(stories.len()))
            {
                stories.push(teller.tell_quote_side(mention.event, &said.session, side)?);
            }
            if sides.is_empty()
                && !told.contains(&(mention.event, said.bytes.clone()))
                && let Some(story) = teller.tell(mention.event, said)?
            {
                for Moment { mention, .. } in &story.moments {
                    told.extend(mention.messages.iter().map(|said| (mention.event, said.bytes.clone())));
                }
                stories.push(story);
            }
        }
    }
    Ok(stories)
}

struct Teller<'a> {
    browser: Browser,
    replayer: Replayer,
    scope: Scope<'a>,
}

impl Teller<'_> {
    /// The story of the order that `said`, at `event`, is about; `None` if it is only a copy of another's report.
    fn tell(&mut self, event: u64, said: &Said) -> Result<Option<Story>, Error> {
        if said.inbound && !said.report_ids.is_empty() {
            return self.tell_trade_report(event, said).map(Some);
        }
        self.replayer.seek(event)?;
        let (scope, mut names) = (Scope { comp_id: Some(&said.session), ..self.scope }, Names::default());
        let order = order_meant_by(self.replayer.exchange(), said);
        if order.is_none() && scope.observed && said.quote_ids.is_empty() {
            return self.tell_from_messages(event, said).map(Some);
        }
        let mut after = match order {
            Some(order) => self.go_to_entry(order, event)? - 1,
            None if said.inbound => event - 1,
            None => return Ok(None),
        };
        let identity = order.and_then(|order| {
            self.replayer.exchange().venue().identify_order(self.replayer.exchange().market(), order)
        });
        match identity {
            Some(identity) => names.cl_ord_ids.extend([identity.cl_ord_id.into()]),
            None if said.cl_ord_ids.is_empty() => names.quote_ids.extend(said.quote_ids.iter().cloned()),
            None => names.cl_ord_ids.extend(said.cl_ord_ids.iter().cloned()),
        }
        let (mut moments, mut last_trade, mut is_forgotten) = (Vec::new(), TradeId(0), false);
        while !is_forgotten && let Some(mention) = next_mention(&mut self.browser, after, &names, scope)? {
            after = mention.event;
            self.replayer.seek(mention.event)?;
            let moment = describe(mention, self.replayer.exchange(), order, &mut last_trade);
            let Mention { messages, .. } = &moment.mention;
            is_forgotten = moment.order.is_none() && messages.iter().any(|said| !said.inbound);
            // Once the exchange has forgotten an order, its names are free for another.
            if moment.order.is_none() && !moments.is_empty() && messages[0].inbound {
                break;
            }
            messages.iter().for_each(|said| names.learn(said));
            moments.push(moment);
        }
        Ok(Some(Story { session: said.session.clone(), is_trade_report: false, moments }))
    }

    /// Another venue's account of an order that xchg does not have, as when it was placed before the log begins.
    fn tell_from_messages(&mut self, event: u64, first: &Said) -> Result<Story, Error> {
        let scope = Scope { comp_id: Some(&first.session), ..self.scope };
        let mut moments = self.follow_names(event, first, scope)?;
        // A later ClOrdID leads to the OrderID, and that leads back to the earlier ones.
        let said = moments.iter().flat_map(|moment| &moment.mention.messages);
        let order_ids = said.filter(|said| !said.inbound).filter_map(|said| said.order_id.clone()).take(1);
        let names = Names { order_ids: order_ids.collect(), ..Names::default() };
        if !first.is_new_order
            && let Some(earlier) =
                next_mention(&mut self.browser, 0, &names, Scope { last_event: event - 1, ..scope })?
        {
            moments = self.follow_names(earlier.event, &earlier.messages[0], scope)?;
        }
        Ok(Story { session: first.session.clone(), is_trade_report: false, moments })
    }

    /// The messages from `first` on that share a name with an earlier one, until a new order takes one of them.
    fn follow_names(&mut self, event: u64, first: &Said, scope: Scope) -> Result<Vec<Moment>, Error> {
        let (mut names, mut moments, mut after) = (Names::default(), Vec::new(), event - 1);
        names.learn(first);
        while let Some(mention) = next_mention(&mut self.browser, after, &names, scope)?
            && (moments.is_empty() || !mention.messages[0].is_new_order)
        {
            after = mention.event;
            mention.messages.iter().for_each(|said| names.learn(said));
            moments.push(Moment { mention, fills: Vec::new(), order: None, queue: None });
        }
        Ok(moments)
    }

    /// Each message about a report refers to the one before it.
    fn tell_trade_report(&mut self, event: u64, first: &Said) -> Result<Story, Error> {
        let mut names = Names { report_ids: first.report_ids.iter().cloned().collect(), ..Names::default() };
        let scope = Scope { comp_id: Some(&first.session), ..self.scope };
        let (mut moments, mut after) = (Vec::new(), event - 1);
        while let Some(mention) = next_mention(&mut self.browser, after, &names, scope)? {
            after = mention.event;
            names.report_ids.extend(mention.messages.iter().flat_map(|said| said.report_ids.iter().cloned()));
            moments.push(Moment { mention, fills: Vec::new(), order: None, queue: None });
        }
        Ok(Story { session: first.session.clone(), is_trade_report: true, moments })
    }

    /// The orders that are the sides of the quote that `said`, at `event`, calls `name`.
    fn quote_sides(&mut self, event: u64, said: &Said, name: &[u8]) -> Result<Vec<OrderId>, Error> {
        if said.quote_ids.is_empty() {
            return Ok(Vec::new());
        }
        self.replayer.seek(event)?;
        let exchange = self.replayer.exchange();
        let (market, session) = (exchange.market(), exchange.sessions().find(&said.session));
        let mut orders = exchange.venue().find_orders(market, name);
        orders.retain(|&id| {
            market.order(id).is_some_and(|it| is_quote(&it) && session_of(it.owner) == session)
        });
        Ok(orders)
    }

    /// A quote keeps one name while its messages come and go, so the story follows that name until the side is gone.
    fn tell_quote_side(&mut self, event: u64, session: &Text, order: OrderId) -> Result<Story, Error> {
        self.replayer.seek(event)?;
        let mut after = self.go_to_entry(order, event)? - 1;
        let exchange = self.replayer.exchange();
        let name = exchange.venue().identify_order(exchange.market(), order).map(|it| it.cl_ord_id.into());
        let names = Names { quote_ids: name.into_iter().collect(), ..Names::default() };
        let scope = Scope { comp_id: Some(session), ..self.scope };
        let (mut moments, mut last_trade, mut is_open) = (Vec::new(), TradeId(0), true);
        while is_open && let Some(mention) = next_mention(&mut self.browser, after, &names, scope)? {
            after = mention.event;
            self.replayer.seek(mention.event)?;
            let mut moment = describe(mention, self.replayer.exchange(), Some(order), &mut last_trade);
            is_open = moment.order.as_ref().is_some_and(|order| order.status.is_open());
            // The other side has the same name, and so may a quote in another book.
            let traded_side =
                moment.order.as_ref().filter(|_| !moment.fills.is_empty()).map(|order| order.side);
            let is_own = |said: &Said| traded_side.is_some_and(|side| (side == Side::Buy) == said.is_buy);
            moment.mention.messages.retain(|said| said.cl_ord_ids.is_empty() || is_own(said));
            if !moment.mention.messages.is_empty() {
                moments.push(moment);
            }
        }
        Ok(Story { session: session.clone(), is_trade_report: false, moments })
    }

    /// Stands after the event that entered `order`, which is no later than `known_at`, and gives its number.
    fn go_to_entry(&mut self, order: OrderId, known_at: u64) -> Result<u64, Error> {
        let is_entered = |replayer: &Replayer| replayer.exchange().market().next_order_id() > order;
        let mut back = 1;
        while is_entered(&self.replayer) && self.replayer.events() > 0 {
            self.replayer.seek(known_at.saturating_sub(back))?;
            back = back.saturating_mul(1000);
        }
        while !is_entered(&self.replayer) && self.replayer.step()? {}
        Ok(self.replayer.events().max(1))
    }
}

fn order_meant_by(exchange: &Exchange, said: &Said) -> Option<OrderId> {
    let session = exchange.sessions().find(&said.session)?;
    said.cl_ord_ids.iter().find_map(|id| exchange.venue().order_of(session, id))
}

fn describe(
    mention: Mention,
    exchange: &Exchange,
    order: Option<OrderId>,
    last_trade: &mut TradeId,
) -> Moment {
    let (market, mut fills) = (exchange.market(), Vec::new());
    let named = |order| market.order(order).map(|state| exchange.named(&state));
    let trades = market.trades();
    for trade in &trades[trades.partition_point(|trade| trade.id <= *last_trade)..] {
        if let Some(side) =
            Side::BOTH.into_iter().find(|&side| order.is_some() && trade.party(side).order == order)
        {
            let counterparty = trade.party(side.opposite()).order.and_then(named);
            let book = order.and_then(|order| market.order(order)).map(|order| order.instrument);
            let leg =
                (book != Some(trade.instrument)).then(|| market.instrument(trade.instrument).symbol.clone());
            fills.push(Fill {
                trade: trade.id,
                leg,
                price: trade.price,
                quantity: trade.quantity,
                counterparty,
            });
        }
        *last_trade = trade.id;
    }
    Moment {
        mention,
        fills,
        order: order.and_then(named),
        queue: order.and_then(|order| market.queue_position(order)),
    }
}
