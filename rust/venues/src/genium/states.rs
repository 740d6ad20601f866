//! Trading Session Status for a segment, and Security Status for an order book (chapter 15).

use serde::{Deserialize, Serialize};
use xchg_fix::{Writer, values};
use xchg_market::{InstrumentId, Market, Phase, TradeKind};
use xchg_session::SessionId;
use xchg_units::{Map, Set, Timestamp};

use super::Genium;
use super::command::Alert;
use super::config::{Content, Transitions};
use super::dictionary::{msg_type, tag};
use super::securities::INSTRUMENT;
use super::segments::{instruments_in, segment_of};
use crate::Context;

/// The only TradingSessionID.
pub const DAY_SESSION: &[u8] = b"1";

values! {
    #[derive(Serialize, Deserialize)]
    pub enum SubSession {
        PreTrading = b"1",
        Opening = b"2",
        Continuous = b"3",
        Closing = b"4",
        PostTrading = b"5",
        IntradayAuction = b"6",
        Quiescent = b"7",
    }

    #[derive(Serialize, Deserialize)]
    pub enum SessionStatus { Halted = b"1", Open = b"2", Closed = b"3" }

    enum SessionEvent { TradingResumes = b"1" }
    enum TradingStatus { Halt = b"2", NotAvailable = b"18", FastMarket = b"23", HiddenAuction = b"100", OpenAuction = b"101", IssuerModification = b"102" }
    enum TradingEvent { VolatilityInterruption = b"2", TradingResumes = b"3", StatusChange = b"6", SessionChangeAlert = b"100" }
}

/// HaltReason, with the word that selects it in the operator's reason.
const HALT_REASONS: [(&str, &[u8]); 3] = [("news", b"D"), ("influx", b"E"), ("information", b"M")];

type SegmentState = (SubSession, SessionStatus);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct States {
    announced: Map<String, SegmentState>,
    /// Each halted book, with the phase under its halt that was last announced.
    halted: Map<InstrumentId, SubSession>,
    /// The schedule moves on under a halt with no event, but the market's next deadline moves with it.
    deadline_seen: Option<Timestamp>,
    /// The segments that are changing phase as a whole in this step.
    #[serde(skip)]
    moving: Set<String>,
    /// Announcements that follow those of the segment's securities.
    #[serde(skip)]
    deferred: Vec<(String, SegmentState)>,
}

impl SubSession {
    pub fn of(phase: Phase) -> Self {
        match phase {
            Phase::PreOpen => Self::PreTrading,
            Phase::OpeningAuction => Self::Opening,
            Phase::Continuous | Phase::Halted => Self::Continuous,
            Phase::IntradayAuction | Phase::VolatilityAuction => Self::IntradayAuction,
            Phase::OneSidedAuction | Phase::IssuerModification => Self::IntradayAuction,
            Phase::ClosingAuction => Self::Closing,
            Phase::Quiescent => Self::Quiescent,
            Phase::PostClose | Phase::Closed => Self::PostTrading,
        }
    }

    /// It follows the schedule even during a halt.
    pub fn now(market: &Market, instrument: InstrumentId) -> Self {
        Self::of(market.scheduled_phase(instrument))
    }

    /// An auction's trades belong to the auction, though the book has moved on when they are reported.
    pub fn of_trade(market: &Market, instrument: InstrumentId, kind: TradeKind) -> Self {
        match kind {
            TradeKind::Auction(Phase::PreOpen) => Self::Opening,
            TradeKind::Auction(phase) => Self::of(phase),
            TradeKind::Continuous { .. } => Self::Continuous,
            _ => Self::now(market, instrument),
        }
    }

    /// The phases in which an order for this sub-session is in the book.
    pub fn trading_phases(self) -> &'static [Phase] {
        match self {
            Self::PreTrading => &[Phase::PreOpen],
            Self::Opening => &[Phase::PreOpen, Phase::OpeningAuction],
            Self::Continuous => &[Phase::Continuous],
            Self::Closing => &[Phase::ClosingAuction],
            Self::IntradayAuction => &[Phase::IntradayAuction, Phase::VolatilityAuction],
            Self::PostTrading | Self::Quiescent => &[],
        }
    }
}

/// Pre-trading gathers orders too, but table 157 does not call it an auction.
pub fn is_call(phase: Phase) -> bool {
    phase.is_auction() && phase != Phase::PreOpen || phase.is_one_sided()
}

pub fn is_call_auction(market: &Market, instrument: InstrumentId) -> bool {
    is_call(market.scheduled_phase(instrument))
}

impl Genium {
    pub(super) fn on_market_phase(&mut self, context: &mut Context, segment: Option<&str>, phase: Phase) {
        self.finish_states(context);
        let moved: Vec<String> = match segment {
            Some(segment) => vec![segment.to_owned()],
            None => self.segments.ids(context.market).into_iter().map(str::to_owned).collect(),
        };
        for segment in moved {
            let state = self.segment_state(context.market, &segment, phase);
            self.states.moving.insert(segment.clone());
            // In table 157 the segment follows its books into these two phases, and leads them into the others.
            if matches!(phase, Phase::Quiescent | Phase::Closed) {
                self.states.deferred.push((segment, state));
            } else {
                self.announce_segment(context, segment, state);
            }
        }
    }

    pub(super) fn on_phase(
        &mut self,
        context: &mut Context,
        instrument: InstrumentId,
        phase: Phase,
        previous: Phase,
    ) {
        if phase == Phase::Halted {
            self.states.halted.insert(instrument, SubSession::now(context.market, instrument));
        } else {
            self.states.halted.swap_remove(&instrument);
        }
        let segment = segment_of(context.market, instrument);
        if self.segments.rules(segment).transitions == Transitions::Simultaneous
            && self.states.moving.contains(segment)
        {
            return;
        }
        let event = match (previous, phase) {
            (Phase::Halted, _) => Some(TradingEvent::TradingResumes),
            (_, Phase::VolatilityAuction) => Some(TradingEvent::VolatilityInterruption),
            _ => None,
        };
        self.announce_security(context, instrument, phase, None, |writer| {
            writer.optional(tag::SECURITY_TRADING_EVENT, event);
        });
    }

    pub(super) fn finish_states(&mut self, context: &mut Context) {
        if !self.states.halted.is_empty() && self.states.deadline_seen != context.market.next_deadline() {
            self.states.deadline_seen = context.market.next_deadline();
            self.follow_schedule_under_halts(context);
        }
        if !self.states.moving.is_empty() {
            self.states.moving = Set::default();
            for (segment, state) in std::mem::take(&mut self.states.deferred) {
                self.announce_segment(context, segment, state);
            }
        }
    }

    /// Tells a feed that has logged on where everything stands.
    pub(super) fn download_states(&mut self, context: &mut Context, session: SessionId) {
        let segments: Vec<String> =
            self.segments.ids(context.market).into_iter().map(str::to_owned).collect();
        for segment in segments {
            let usual = self.segment_state(context.market, &segment, context.market.market_phase());
            let state = *self.states.announced.entry(segment.clone()).or_insert(usual);
            self.send_session_status(context, &segment, state, None, Some(session));
            let is_implied = |phase| {
                self.segments.rules(&segment).transitions == Transitions::Simultaneous
                    && self.segment_state(context.market, &segment, phase) == state
            };
            let books =
                instruments_in(context.market, &segment).map(|book| (book, context.market.phase(book)));
            for (book, phase) in books.filter(|(_, phase)| !is_implied(*phase)).collect::<Vec<_>>() {
                self.announce_security(context, book, phase, Some(session), |_| {});
            }
        }
    }

    pub(super) fn alert(&self, context: &mut Context, instrument: InstrumentId, alert: &Alert) {
        let phase = context.market.phase(instrument);
        let is_fast = alert.fast_market && phase == Phase::Continuous;
        let is_change = is_fast || alert.corporate_action.is_some();
        self.announce_security(context, instrument, phase, None, |writer| {
            writer
                .optional(tag::SECURITY_TRADING_STATUS, is_fast.then_some(TradingStatus::FastMarket))
                .field(
                    tag::SECURITY_TRADING_EVENT,
                    if is_change { TradingEvent::StatusChange } else { TradingEvent::SessionChangeAlert },
                )
                .optional(tag::CORPORATE_ACTION, alert.corporate_action.as_ref())
                .optional(tag::TEXT, alert.text.as_ref().filter(|_| phase != Phase::Halted));
        });
    }

    fn follow_schedule_under_halts(&mut self, context: &mut Context) {
        for index in 0..self.states.halted.len() {
            let Some((&instrument, announced)) = self.states.halted.get_index_mut(index) else { continue };
            let sub_session = SubSession::now(context.market, instrument);
            if std::mem::replace(announced, sub_session) != sub_session {
                self.announce_security(context, instrument, Phase::Halted, None, |_| {});
            }
        }
    }

    /// Where books open and close one by one, the segment is simply trading throughout their auctions.
    fn segment_state(&self, market: &Market, segment: &str, phase: Phase) -> SegmentState {
        let status = match phase {
            Phase::Halted => SessionStatus::Halted,
            Phase::Closed => SessionStatus::Closed,
            _ => SessionStatus::Open,
        };
        let under_halt =
            || instruments_in(market, segment).next().map_or(phase, |book| market.scheduled_phase(book));
        let phase = if phase == Phase::Halted { under_halt() } else { phase };
        let is_staggered = self.segments.rules(segment).transitions == Transitions::Staggered;
        (if is_staggered && is_call(phase) { SubSession::Continuous } else { SubSession::of(phase) }, status)
    }

    fn announce_segment(&mut self, context: &mut Context, segment: String, state: SegmentState) {
        let previous = self.states.announced.get(&segment).copied();
        if previous != Some(state) {
            let resumes = previous.is_some_and(|(_, status)| status == SessionStatus::Halted)
                && state.1 == SessionStatus::Open;
            self.send_session_status(
                context,
                &segment,
                state,
                resumes.then_some(SessionEvent::TradingResumes),
                None,
            );
            self.states.announced.insert(segment, state);
        }
    }

    fn send_session_status(
        &self,
        context: &mut Context,
        segment: &str,
        (sub_session, status): SegmentState,
        event: Option<SessionEvent>,
        only: Option<SessionId>,
    ) {
        if self.segments.rules(segment).transitions == Transitions::BySecurity {
            return;
        }
        for session in self.feeds.audience_within(Content::States, Some(segment), only) {
            context.outbox.send(session, msg_type::TRADING_SESSION_STATUS, |writer| {
                self.write_place(writer, segment);
                writer
                    .field(tag::TRADING_SESSION_ID, DAY_SESSION)
                    .field(tag::TRADING_SESSION_SUB_ID, sub_session);
                writer.field(tag::TRAD_SES_STATUS, status).optional(tag::TRAD_SES_EVENT, event);
            });
        }
    }

    fn announce_security(
        &self,
        context: &mut Context,
        instrument: InstrumentId,
        phase: Phase,
        only: Option<SessionId>,
        further: impl Fn(&mut Writer),
    ) {
        let market = &*context.market;
        let segment = segment_of(market, instrument);
        let status = match phase {
            Phase::Halted => Some(TradingStatus::Halt),
            Phase::Closed => Some(TradingStatus::NotAvailable),
            _ if !is_call(phase) => None,
            Phase::IssuerModification => Some(TradingStatus::IssuerModification),
            _ if self
                .auctions
                .hides(instrument, None)
                .unwrap_or(self.segments.rules(segment).hidden_auctions) =>
            {
                Some(TradingStatus::HiddenAuction)
            }
            _ => Some(TradingStatus::OpenAuction),
        };
        let sub_session =
            if phase == Phase::Halted { SubSession::now(market, instrument) } else { SubSession::of(phase) };
        let reason = market.halt_reason(instrument).filter(|_| phase == Phase::Halted);
        for session in self.feeds.audience_within(Content::States, Some(segment), only) {
            context.outbox.send(session, msg_type::SECURITY_STATUS, |writer| {
                self.write_place(writer, segment);
                self.securities.write(writer, market, instrument, INSTRUMENT);
                writer
                    .field(tag::TRADING_SESSION_ID, DAY_SESSION)
                    .field(tag::TRADING_SESSION_SUB_ID, sub_session);
                writer
                    .optional(tag::SECURITY_TRADING_STATUS, status)
                    .optional(tag::HALT_REASON_CHAR, reason.and_then(halt_code));
                further(writer.field(tag::TRANSACT_TIME, context.now).optional(tag::TEXT, reason));
            });
        }
    }

    pub(super) fn write_place(&self, writer: &mut Writer, segment: &str) {
        writer.field(tag::MARKET_ID, &self.config.market_id).field(tag::MARKET_SEGMENT_ID, segment);
    }
}

fn halt_code(reason: &str) -> Option<&'static [u8]> {
    let reason = reason.to_lowercase();
    HALT_REASONS.iter().find(|(word, _)| reason.contains(word)).map(|(_, code)| *code)
}
