//! One-sided auctions (chapter 11): the request, its announcement and its reports. Bids are ordinary orders.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, FromFix, Message, Writer, values};
use xchg_market::{
    AuctionPricing, AuctionResult, InstrumentId, Market, OneSidedAuction, OneSidedEvent, Phase, Reason,
    RoundId, Side, Trade, TradeKind,
};
use xchg_session::SessionId;
use xchg_units::{Date, Duration, Map, Text, Timestamp};

use super::Genium;
use super::config::admits;
use super::dictionary::{msg_type, tag};
use super::feeds::MdBookType;
use super::ownership::{Ownership, echo_parties, write_route};
use super::parties::{PARTIES, Party, PartyRole};
use super::rejection::{Fault, Rejection};
use super::securities::INSTRUMENT;
use crate::blocks::echo::Echo;
use crate::{Context, participant_of};

values! {
    #[derive(Serialize, Deserialize)]
    enum AuctionType { Issue = b"1", BuyBack = b"2" }

    #[derive(Serialize, Deserialize)]
    enum Transparency { Default = b"0", None = b"1", AsSpecified = b"2" }

    enum RejectReason { NotAuthorised = b"1", BookNotFound = b"2", Other = b"99" }
}

/// `[genium.auctions]`: what the specification leaves to the marketplace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AuctionsConfig {
    /// The firms that may hold one. The default is all.
    pub auctioneers: Vec<String>,
    pub pricing: AuctionPricing,
    /// For a request that has no AuctionTime.
    pub length: Duration,
    /// How long before the execution bidding closes. It is never more than half of the auction.
    pub issuer_period: Duration,
}

impl Default for AuctionsConfig {
    fn default() -> Self {
        let (length, issuer_period) = (Duration::from_secs(600), Duration::from_secs(60));
        Self { auctioneers: Vec::new(), pricing: AuctionPricing::default(), length, issuer_period }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Auctions {
    running: Map<InstrumentId, Auction>,
    /// Of those that have executed today.
    settlement_dates: Map<RoundId, Date>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Auction {
    session: SessionId,
    request_id: Text,
    ownership: Ownership,
    kind: AuctionType,
    transparency: Transparency,
    book_type: Option<MdBookType>,
    executes: Timestamp,
    settlement_date: Option<Date>,
}

impl Auctions {
    /// Whether the auctioneer has the book withheld from a feed of this type, or from all. `None` leaves it to
    /// the segment.
    pub fn hides(&self, instrument: InstrumentId, feed: Option<MdBookType>) -> Option<bool> {
        let auction = self.running.get(&instrument)?;
        match auction.transparency {
            Transparency::Default => None,
            Transparency::None => Some(true),
            Transparency::AsSpecified => Some(feed.is_some() && feed != auction.book_type),
        }
    }

    pub fn settlement_date(&self, trade: &Trade) -> Option<Date> {
        if trade.kind != TradeKind::Auction(Phase::OneSidedAuction) {
            return None;
        }
        self.settlement_dates
            .get(&trade.round)
            .copied()
            .or_else(|| self.running.get(&trade.instrument)?.settlement_date)
    }

    /// Gives the echoes that must outlast the night.
    pub fn end_day(&mut self) -> impl Iterator<Item = &mut Echo> {
        self.settlement_dates = Map::default();
        self.running.values_mut().flat_map(|auction| auction.ownership.echoes_mut())
    }
}

impl Genium {
    pub(super) fn request_auction(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        let actor = self.authorise(context, session, request, PARTIES)?;
        if !admits(&self.config.auctions.auctioneers, String::from_utf8_lossy(&actor.firm).as_ref()) {
            return Err(Rejection::new(
                Fault::NotAuthorised,
                format!("{} may not hold an auction", actor.firm),
            ));
        }
        self.request_ids.check(session, request, tag::AUCTION_REQ_ID)?;
        if !INSTRUMENT.is_present(request) {
            return Err(Rejection::because(Reason::UnknownInstrument, "Name the order book to be auctioned"));
        }
        let instrument = self.securities.find_or_list(context, request)?;
        let auction = Auction {
            session,
            request_id: Text::new(request.required(tag::AUCTION_REQ_ID)?),
            kind: request.optional(tag::AUCTION_TYPE)?.unwrap_or(AuctionType::Issue),
            transparency: request.optional(tag::BOOK_TRANSPARENCY)?.unwrap_or(Transparency::Default),
            book_type: request.optional(tag::MD_BOOK_TYPE)?,
            executes: request
                .optional(tag::AUCTION_TIME)?
                .unwrap_or(context.now + self.config.auctions.length),
            settlement_date: request.optional(tag::SETTL_DATE)?,
            ownership: Ownership::keep(&mut self.echoes, &actor, request),
        };
        if auction.transparency == Transparency::AsSpecified {
            Rejection::require(request, tag::MD_BOOK_TYPE, "with BookTransparency 2")?;
        }
        if auction.settlement_date.is_some_and(|date| date < context.market.trading_date(context.now)) {
            return Err(Rejection::because(Reason::Expiry, "SettlDate (64) has passed"));
        }
        let terms = auction.terms(context.now, &self.config.auctions);
        context.market.start_one_sided_auction(context.now, instrument, terms, context.events)?;
        self.request_ids.take(session, request, tag::AUCTION_REQ_ID);
        context.outbox.send(session, msg_type::ONE_SIDED_AUCTION_REQUEST_ACK, |writer| {
            start_ack(writer, request);
            self.write_auction(writer, context.market, instrument, &auction, context.now);
        });
        self.auctions.running.insert(instrument, auction);
        for reader in self.audience(context.sessions, session, EVERYONE) {
            self.announce_auction(context, instrument, reader);
        }
        Ok(())
    }

    /// Bidding can last days, so whoever logs on is told of the auctions under way.
    pub(super) fn download_auctions(&mut self, context: &mut Context, session: SessionId) {
        let of_others = self.auctions.running.iter().filter(|(_, auction)| auction.session != session);
        for instrument in of_others.map(|(&instrument, _)| instrument).collect::<Vec<_>>() {
            if !self.is_back_office(context.sessions, session) {
                self.announce_auction(context, instrument, session);
            }
        }
    }

    pub(super) fn on_auction_event(
        &mut self,
        context: &mut Context,
        instrument: InstrumentId,
        event: &OneSidedEvent,
    ) {
        let id = self.next_report_id();
        let Some(auction) = self.auctions.running.get(&instrument) else { return };
        let (result, others) = match event {
            OneSidedEvent::Foreseen(result) => (result, Vec::new()),
            OneSidedEvent::Executed(result, _) => {
                (result, self.audience(context.sessions, auction.session, EVERYONE))
            }
        };
        for reader in std::iter::once(auction.session).chain(others) {
            context.outbox.send(reader, msg_type::ONE_SIDED_AUCTION_REPORT, |writer| {
                if reader == auction.session {
                    writer
                        .raw(self.echoes.get(auction.ownership.route))
                        .field(tag::AUCTION_REQ_ID, &auction.request_id);
                    auction.ownership.write_parties(writer, &self.echoes, None);
                }
                self.securities.write(
                    writer.field(tag::AUCTION_RESULT_ID, id),
                    context.market,
                    instrument,
                    INSTRUMENT,
                );
                write_result(writer, result);
                writer.field(tag::TRANSACT_TIME, context.now);
            });
        }
        if let OneSidedEvent::Executed(_, round) = event {
            self.auctions.settlement_dates.extend(round.zip(auction.settlement_date));
            self.auctions.running.swap_remove(&instrument);
            self.update_price_limits(context, instrument);
        }
    }

    fn announce_auction(&mut self, context: &mut Context, instrument: InstrumentId, reader: SessionId) {
        let id = self.next_report_id();
        let auction = &self.auctions.running[&instrument];
        context.outbox.send(reader, msg_type::ONE_SIDED_AUCTION_INFO, |writer| {
            let auctioneer = Party::firm(self.echoes.get(auction.ownership.firm), PartyRole::ExecutingFirm);
            PARTIES.write(writer.field(tag::AUCTION_INFO_ID, id), std::iter::once(auctioneer));
            self.write_auction(writer, context.market, instrument, auction, context.now);
        });
    }

    fn write_auction(
        &self,
        writer: &mut Writer,
        market: &Market,
        instrument: InstrumentId,
        auction: &Auction,
        now: Timestamp,
    ) {
        self.securities.write(writer, market, instrument, INSTRUMENT);
        writer
            .field(tag::AUCTION_TYPE, auction.kind)
            .field(tag::BOOK_TRANSPARENCY, auction.transparency)
            .optional(tag::MD_BOOK_TYPE, auction.book_type)
            .field(tag::AUCTION_TIME, auction.executes)
            .optional(tag::SETTL_DATE, auction.settlement_date)
            .field(tag::TRANSACT_TIME, now);
    }
}

const EVERYONE: &[&str] = &[];

impl Auction {
    fn terms(&self, now: Timestamp, config: &AuctionsConfig) -> OneSidedAuction {
        let half = Duration::from_nanos((self.executes - now).as_nanos() / 2);
        OneSidedAuction {
            auctioneer: participant_of(self.session),
            side: if self.kind == AuctionType::Issue { Side::Sell } else { Side::Buy },
            bidding_ends: self.executes - config.issuer_period.min(half),
            executes: self.executes,
            pricing: config.pricing,
        }
    }
}

pub fn reject(context: &mut Context, session: SessionId, request: &Message, why: &Rejection) {
    let scripted = why.scripted_code().and_then(|code| RejectReason::from_fix(code.to_string().as_bytes()));
    let reason = scripted.unwrap_or(match (why.fault, why.market_reason()) {
        (Fault::NotAuthorised, _) => RejectReason::NotAuthorised,
        (_, Some(Reason::UnknownInstrument)) => RejectReason::BookNotFound,
        _ => RejectReason::Other,
    });
    context.outbox.send(session, msg_type::ONE_SIDED_AUCTION_REQUEST_ACK, |writer| {
        start_ack(writer, request);
        INSTRUMENT.echo(writer.field(tag::AUCTION_REJECT_REASON, reason), request);
        writer.field(tag::TRANSACT_TIME, context.now).field(tag::TEXT, why);
    });
}

fn start_ack(writer: &mut Writer, request: &Message) {
    write_route(writer, request);
    echo_parties(writer.optional(tag::AUCTION_REQ_ID, request.get(tag::AUCTION_REQ_ID)), request);
}

fn write_result(writer: &mut Writer, result: &AuctionResult) {
    writer
        .field(tag::NUMBER_OF_ORDERS, result.orders)
        .field(tag::NUMBER_OF_MATCH_ORDERS, result.matched_orders)
        .field(tag::CONTRA_QTY, result.quantity)
        .field(tag::TRADE_QTY, result.traded);
    if let Some((low, high)) = result.price_range {
        writer.field(tag::HIGH_PX, high).field(tag::LOW_PX, low);
    }
    if let Some(clearing) = result.clearing {
        writer.field(tag::TRADE_VWAP, clearing.average_price).field(tag::PCT_MATCH_QTY, clearing.share);
    }
}
