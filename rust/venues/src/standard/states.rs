//! SecurityStatus and TradingSessionStatus: the phase of one instrument, and of the market.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, Version, msg_type, tag, values};
use xchg_market::{Event, InstrumentId, ListingChange, Market, Phase, Side, Uncross};
use xchg_session::SessionId;
use xchg_units::{Decimal, Text};

use super::reply::{Address, Enquiry};
use crate::Context;
use crate::blocks::codes::NO_SYMBOL;
use crate::blocks::fitted::Fitted;
use crate::blocks::instrument;
use crate::blocks::subscriptions::Subscriptions;

/// The TradingSessionID of the one session that a day has, unless a request has its own name for it.
const DAY: &[u8] = b"1";

values! {
    enum TradingStatus {
        OpeningDelay = b"1",
        Halt = b"2",
        Resume = b"3",
        PriceIndication = b"5",
        ReadyToTrade = b"17",
        NotAvailable = b"18",
        NotTradedOnThisMarket = b"19",
        Unknown = b"20",
        PreOpen = b"21",
        OpeningRotation = b"22",
        PreCross = b"24",
    }

    enum SessionStatus { Halted = b"1", Open = b"2", Closed = b"3", PreOpen = b"4", PreClose = b"5" }

    enum SessionSubId {
        PreTrading = b"1",
        OpeningAuction = b"2",
        Continuous = b"3",
        ClosingAuction = b"4",
        PostTrading = b"5",
        IntradayAuction = b"6",
        Quiescent = b"7",
    }
}

/// How FIX speaks of a phase.
fn codes(phase: Phase) -> (TradingStatus, SessionStatus, SessionSubId) {
    use {SessionStatus as Session, SessionSubId as SubId, TradingStatus as Security};
    match phase {
        Phase::Closed | Phase::Quiescent => (Security::NotAvailable, Session::Closed, SubId::Quiescent),
        Phase::PreOpen => (Security::PreOpen, Session::PreOpen, SubId::PreTrading),
        Phase::OpeningAuction => (Security::OpeningRotation, Session::PreOpen, SubId::OpeningAuction),
        Phase::Continuous => (Security::ReadyToTrade, Session::Open, SubId::Continuous),
        Phase::IntradayAuction
        | Phase::VolatilityAuction
        | Phase::OneSidedAuction
        | Phase::IssuerModification => (Security::PreCross, Session::Open, SubId::IntradayAuction),
        Phase::ClosingAuction => (Security::PreCross, Session::PreClose, SubId::ClosingAuction),
        Phase::PostClose => (Security::NotAvailable, Session::Closed, SubId::PostTrading),
        Phase::Halted => (Security::Halt, Session::Halted, SubId::Quiescent),
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct States {
    securities: Subscriptions<InstrumentId, ()>,
    /// With the TradingSessionID that each asked about.
    market: Subscriptions<(), Text>,
}

impl States {
    pub fn request_security(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let enquiry = Enquiry::read(session, request, tag::SECURITY_STATUS_REQ_ID);
        if !enquiry.admit(context, request, &mut self.securities) {
            return;
        }
        let (address, id) =
            (Address::answering(context, session, request), Some(&*enquiry.subscriber.request_id));
        match instrument::find_or_list(context, request) {
            Ok(instrument) => {
                let (phase, uncross) =
                    (context.market.phase(instrument), context.market.indicative(instrument));
                let text = describe(context.market, instrument, phase);
                send_status(context, &address, id, instrument, |body| {
                    write_phase(body, phase, codes(phase).0, &text);
                    write_uncross(body, uncross);
                });
                if enquiry.subscribes() {
                    self.securities.add(&enquiry.subscriber, instrument, ());
                }
            }
            Err(refusal) => address.send(context.outbox, msg_type::SECURITY_STATUS, |body| {
                body.optional(tag::SECURITY_STATUS_REQ_ID, id)
                    .field(tag::SYMBOL, request.get(tag::SYMBOL).unwrap_or(NO_SYMBOL))
                    .field(tag::SECURITY_TRADING_STATUS, TradingStatus::Unknown)
                    .field(tag::TEXT, &refusal.text);
            }),
        }
    }

    pub fn request_session(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        let enquiry = Enquiry::read(session, request, tag::TRAD_SES_REQ_ID);
        if !enquiry.admit(context, request, &mut self.market) {
            return;
        }
        let (name, phase) =
            (request.get(tag::TRADING_SESSION_ID).unwrap_or(DAY), context.market.market_phase());
        Address::answering(context, session, request).send(
            context.outbox,
            msg_type::TRADING_SESSION_STATUS,
            |body| {
                write_session(body, &enquiry.subscriber.request_id, name, phase);
            },
        );
        if enquiry.subscribes() {
            self.market.add(&enquiry.subscriber, (), name.into());
        }
    }

    pub fn on_logout(&mut self, session: SessionId) {
        self.securities.remove_session(session);
        self.market.remove_session(session);
    }

    pub fn on_market_event(&self, context: &mut Context, event: &Event) {
        match *event {
            Event::Phase { instrument, phase, previous } if self.securities.is_followed(instrument) => {
                let has_resumed = (previous, phase) == (Phase::Halted, Phase::Continuous);
                let status = if has_resumed { TradingStatus::Resume } else { codes(phase).0 };
                let text = describe(context.market, instrument, phase);
                self.tell(context, instrument, |body| write_phase(body, phase, status, &text));
            }
            Event::Indicative { instrument, uncross } if context.market.phase(instrument).is_auction() => {
                self.tell(context, instrument, |body| {
                    write_uncross(
                        body.field(tag::SECURITY_TRADING_STATUS, TradingStatus::PriceIndication),
                        uncross,
                    );
                });
            }
            Event::Instrument { instrument, change: ListingChange::Delisted } => {
                for (subscriber, ()) in self.securities.of(instrument) {
                    let address = Address::of(context, subscriber.session);
                    send_delisted(context, &address, Some(&subscriber.request_id), instrument);
                }
            }
            Event::MarketPhase { ref segment, phase } => self.tell_market(context, segment.as_deref(), phase),
            _ => {}
        }
    }

    fn tell(&self, context: &mut Context, instrument: InstrumentId, write: impl Fn(&mut Fitted)) {
        for (subscriber, ()) in self.securities.of(instrument) {
            let address = Address::of(context, subscriber.session);
            send_status(context, &address, Some(&subscriber.request_id), instrument, |body| {
                write(body.field(tag::UNSOLICITED_INDICATOR, true));
            });
        }
    }

    /// One segment's phase is told only in the versions that can say which segment.
    fn tell_market(&self, context: &mut Context, segment: Option<&str>, phase: Phase) {
        for (subscriber, name) in self.market.of(()) {
            let address = Address::of(context, subscriber.session);
            if segment.is_none() || address.version >= Version::Fix50Sp1 {
                address.send(context.outbox, msg_type::TRADING_SESSION_STATUS, |body| {
                    write_session(body, &subscriber.request_id, name, phase);
                    body.optional(tag::MARKET_SEGMENT_ID, segment).field(tag::UNSOLICITED_INDICATOR, true);
                });
            }
        }
    }
}

pub fn send_delisted(
    context: &mut Context,
    address: &Address,
    request_id: Option<&[u8]>,
    instrument: InstrumentId,
) {
    send_status(context, address, request_id, instrument, |body| {
        body.field(tag::UNSOLICITED_INDICATOR, true)
            .field(tag::SECURITY_TRADING_STATUS, TradingStatus::NotTradedOnThisMarket)
            .field(tag::TEXT, "The instrument has been delisted");
    });
}

fn send_status(
    context: &mut Context,
    address: &Address,
    request_id: Option<&[u8]>,
    instrument: InstrumentId,
    write: impl FnOnce(&mut Fitted),
) {
    address.send(context.outbox, msg_type::SECURITY_STATUS, |body| {
        body.optional(tag::SECURITY_STATUS_REQ_ID, request_id)
            .field(tag::SYMBOL, &context.market.instrument(instrument).symbol);
        write(body);
        body.optional(tag::LAST_PX, context.market.statistics(instrument).last)
            .time(tag::TRANSACT_TIME, context.now);
    });
}

fn describe(market: &Market, instrument: InstrumentId, phase: Phase) -> String {
    match market.halt_reason(instrument) {
        Some(reason) => format!("The instrument is {phase}: {reason}"),
        None => format!("The instrument is {phase}"),
    }
}

fn write_phase(body: &mut Fitted, phase: Phase, status: TradingStatus, text: &str) {
    // Only the statuses of auctions are missing from old versions.
    body.field(tag::TRADING_SESSION_ID, DAY)
        .field(tag::TRADING_SESSION_SUB_ID, codes(phase).2)
        .code(tag::SECURITY_TRADING_STATUS, [status, TradingStatus::PreOpen, TradingStatus::OpeningDelay])
        .field(tag::TEXT, text);
}

/// The indicative price, as a range with equal ends, and how much would buy and sell at it.
fn write_uncross(body: &mut Fitted, uncross: Option<Uncross>) {
    let Some(Uncross { price, volume, surplus, surplus_side }) = uncross else { return };
    let interest = |side| volume + if surplus_side == Some(side) { surplus } else { Decimal::ZERO };
    body.field(tag::BUY_VOLUME, interest(Side::Buy))
        .field(tag::SELL_VOLUME, interest(Side::Sell))
        .field(tag::HIGH_PX, price)
        .field(tag::LOW_PX, price);
}

fn write_session(body: &mut Fitted, request_id: &[u8], name: &[u8], phase: Phase) {
    let (_, status, sub_id) = codes(phase);
    body.field(tag::TRAD_SES_REQ_ID, request_id)
        .field(tag::TRADING_SESSION_ID, name)
        .field(tag::TRADING_SESSION_SUB_ID, sub_id)
        .field(tag::TRAD_SES_STATUS, status)
        .field(tag::TEXT, format_args!("The market is {phase}"));
}
