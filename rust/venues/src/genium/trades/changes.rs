//! Requests to break or amend a confirmed trade (sections 13.5.3 and 13.5.4).
//!
//! One side proposes, and the change is made when the other accepts it or proposes the same. In the pass-through
//! model the other side is told of the proposal; in the matching model it is not. Whoever reported both sides of a
//! trade may also change both.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, FromFix, Message, Writer, values};
use xchg_market::{Market, Reason, Side, Trade, TradeId};
use xchg_session::SessionId;
use xchg_units::{Date, Decimal, Text};

use super::{Handling, ReportId, ReportType, Subject, TransType};
use crate::Context;
use crate::blocks::refusal::Cause;
use crate::blocks::terms;
use crate::genium::Genium;
use crate::genium::config::TradeChangePolicy;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::orders;
use crate::genium::ownership::write_route;
use crate::genium::parties::{PARTIES, PartyRole, PartyTags, ROOT_PARTIES};
use crate::genium::rejection::{Fault, Rejection};
use crate::genium::securities::INSTRUMENT;

values! {
    pub enum ReportStatus { Accepted = b"0", Rejected = b"1" }
    pub enum MatchStatus { Matched = b"0", Unmatched = b"1" }
    enum RejectReason { InvalidParty = b"1", UnknownInstrument = b"2", NotAuthorised = b"3", InvalidTradeType = b"4", Other = b"99" }
}

/// The fields of a report that its acknowledgement repeats.
const REPEATED: [u32; 14] = [
    tag::TRADE_REPORT_ID,
    tag::TRADE_REPORT_TRANS_TYPE,
    tag::TRADE_REPORT_TYPE,
    tag::TRD_TYPE,
    tag::TRD_SUB_TYPE,
    tag::SECONDARY_TRD_TYPE,
    tag::TRADE_HANDLING_INSTR,
    tag::TRADE_REPORT_REF_ID,
    tag::LAST_QTY,
    tag::LAST_PX,
    tag::TRADE_DATE,
    tag::SETTL_DATE,
    tag::SECONDARY_EXEC_ID,
    tag::PUBLISH_TRD_INDICATOR,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Alteration {
    Break,
    Amend { price: Decimal, quantity: Decimal },
}

/// A change that waits for the other side.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proposal {
    alteration: Alteration,
    session: SessionId,
    report_id: Option<Text>,
    is_alleged: bool,
}

impl Genium {
    pub(in crate::genium) fn change_trade(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        if !request.has(tag::TRADE_ID) {
            Rejection::require(request, tag::TRADE_REPORT_ID, "in a trade report that has no TradeID")?;
        }
        let actor = self.authorise(context, session, request, acting_parties(request))?;
        self.reported.check_unused(session, request)?;
        let trade = self.named_trade(context.market, session, request)?;
        let owns = |side| {
            let half = self.half(&trade, side);
            half.ownership.is_some_and(|ownership| self.is_own(session, &actor, half.session, &ownership))
        };
        let stated = orders::side(request)?;
        let has_both = request.group(tag::NO_SIDES).count() > 1;
        let side = if has_both && !owns(stated) { stated.opposite() } else { stated };
        if !owns(side) || self.config.trade_changes == TradeChangePolicy::Never {
            return Err(Rejection::new(
                Fault::NotAuthorised,
                format!("{} may not change this side of trade {}", actor.firm, trade.id),
            ));
        }
        let speaks_for_both = has_both
            && matches!(request.optional(tag::TRADE_HANDLING_INSTR)?, None | Some(Handling::TwoParty))
            && self.reported.confirmed(trade.id).is_some_and(|it| it.report_id(side.opposite()).is_none());
        let needs_consent = self.config.trade_changes == TradeChangePolicy::BothSides
            && !owns(side.opposite())
            && !speaks_for_both
            && self.half(&trade, side.opposite()).session.is_some();
        let status = self.answer_or_propose(context, session, request, (&trade, side), needs_consent)?;
        self.reported.spend(session, request);
        self.acknowledge(context, session, request, |writer| {
            writer.field(tag::TRADE_ID, trade.id.0).field(tag::TRD_RPT_STATUS, ReportStatus::Accepted);
            writer.field(tag::MATCH_STATUS, status);
        });
        Ok(())
    }

    pub(in crate::genium) fn reject_trade_report(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &Rejection,
    ) {
        let firm = acting_parties(request).find(request, PartyRole::ExecutingFirm);
        let is_stranger =
            self.participants.is_closed() && firm.is_some_and(|it| self.participants.find(&it).is_none());
        let reason = match (why.fault, why.market_reason()) {
            (Fault::NotAuthorised, _) if is_stranger => RejectReason::InvalidParty,
            (Fault::NotAuthorised, _) => RejectReason::NotAuthorised,
            (Fault::Engine(Cause::Party), _) => RejectReason::InvalidParty,
            (_, Some(Reason::UnknownInstrument)) => RejectReason::UnknownInstrument,
            (_, Some(Reason::Terms)) => RejectReason::InvalidTradeType,
            _ => RejectReason::Other,
        };
        self.acknowledge(context, session, request, |writer| {
            writer
                .optional(tag::TRADE_ID, request.get(tag::TRADE_ID))
                .field(tag::TRD_RPT_STATUS, ReportStatus::Rejected);
            match why.scripted_code() {
                Some(code) => writer.field(tag::TRADE_REPORT_REJECT_REASON, code),
                None => writer.field(tag::TRADE_REPORT_REJECT_REASON, reason),
            };
            writer.field(tag::TEXT, why);
        });
    }

    fn named_trade(
        &mut self,
        market: &Market,
        session: SessionId,
        request: &Message,
    ) -> Result<Trade, Rejection> {
        let reference = request.get(tag::TRADE_REPORT_REF_ID);
        let id = match (request.get(tag::TRADE_ID).or(request.get(tag::ORIG_TRADE_ID)), reference) {
            (Some(id), _) => u64::from_fix(id).map(TradeId),
            (None, Some(reference)) => {
                let mut proposals = self.trades.proposals.iter();
                let own = proposals
                    .find(|(_, it)| it.session == session && it.report_id.as_deref() == Some(reference));
                let own = own.map(|((trade, _), _)| *trade).or(self.reported.trade_named(session, reference));
                own.or_else(|| ReportId::trade_of(reference))
            }
            (None, None) => {
                return Err(Rejection::because(
                    Reason::Terms,
                    "Name a confirmed trade by its TradeID (1003)",
                ));
            }
        };
        let instrument = self.securities.find(market, request)?;
        let date = request.optional(tag::TRADE_DATE)?;
        let is_named = |trade: &&Trade| {
            trade.instrument == instrument
                && date.is_none_or(|date: Date| date == self.date_of(market, trade))
        };
        match id.and_then(|id| market.trade(id)).filter(is_named) {
            Some(trade) if trade.busted => {
                Err(Rejection::because(Reason::State, format!("Trade {} is already broken", trade.id)))
            }
            Some(trade) => Ok(trade.clone()),
            None => Err(Rejection::because(
                Reason::UnknownTrade,
                "No such trade has been made today in this order book, and no such report waits",
            )),
        }
    }

    fn answer_or_propose(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        (trade, side): (&Trade, Side),
        needs_consent: bool,
    ) -> Result<MatchStatus, Rejection> {
        let (own_key, other_key) = ((trade.id, side), (trade.id, side.opposite()));
        let others = self.trades.proposals.get(&other_key).cloned();
        let own = self.trades.proposals.get(&own_key).cloned();
        let report_id = request.get(tag::TRADE_REPORT_ID).map(Text::new);
        let own = own.filter(|own| own.report_id.is_some());
        let trans_type = request.optional(tag::TRADE_REPORT_TRANS_TYPE)?;
        let own = own.filter(|own| request.get(tag::TRADE_REPORT_REF_ID) == own.report_id.as_deref());
        let unasked =
            || Rejection::because(Reason::State, "The other side has asked for no change to this trade");
        let alteration = match (request.optional(tag::TRADE_REPORT_TYPE)?, own) {
            (Some(ReportType::Accept), _) => others.as_ref().ok_or_else(unasked)?.alteration,
            (Some(ReportType::Decline), _) => {
                let declined = self.trades.proposals.swap_remove(&other_key).ok_or_else(unasked)?;
                self.relay(context, trade, side.opposite(), &declined, ReportType::Decline);
                return Ok(MatchStatus::Unmatched);
            }
            (_, Some(withdrawn)) if trans_type == Some(TransType::Cancel) => {
                self.trades.proposals.swap_remove(&own_key);
                self.allege(context, trade, side, &withdrawn, ReportType::AllegedCancel);
                return Ok(MatchStatus::Unmatched);
            }
            (report_type, _) => read_alteration(context.market, trade, request, report_type, trans_type)?,
        };
        if !needs_consent || others.is_some_and(|others| others.alteration == alteration) {
            let Context { now, market, events, .. } = context;
            match alteration {
                Alteration::Break => market.bust(*now, trade.id, events)?,
                Alteration::Amend { price, quantity } => {
                    market.correct(*now, trade.id, Some(price), Some(quantity), events)?
                }
            }
            return Ok(MatchStatus::Matched);
        }
        let is_alleged = request.optional(tag::TRADE_HANDLING_INSTR)? != Some(Handling::ForMatching);
        let proposal = Proposal { alteration, session, report_id, is_alleged };
        let kind = if alteration == Alteration::Break {
            ReportType::AllegedBreak
        } else {
            ReportType::AllegedAddendum
        };
        self.allege(context, trade, side, &proposal, kind);
        self.trades.proposals.insert(own_key, proposal);
        Ok(MatchStatus::Unmatched)
    }

    /// Tells the other side of a proposal in the pass-through model, or of its withdrawal.
    fn allege(
        &mut self,
        context: &mut Context,
        trade: &Trade,
        proposer: Side,
        proposal: &Proposal,
        kind: ReportType,
    ) {
        if proposal.is_alleged {
            self.relay(context, trade, proposer.opposite(), proposal, kind);
        }
    }

    fn relay(
        &mut self,
        context: &mut Context,
        trade: &Trade,
        reader: Side,
        proposal: &Proposal,
        kind: ReportType,
    ) {
        let report_id =
            ReportId { trade: trade.id, subject: Subject::Allegation, serial: self.next_report_id() };
        let proposed = match proposal.alteration {
            Alteration::Break => trade.clone(),
            Alteration::Amend { price, quantity } => Trade { price, quantity, ..trade.clone() },
        };
        let halves = Side::BOTH.map(|side| self.half(trade, side));
        let view = self.one_sided(context.market, trade, &halves, reader);
        let is_answer = kind == ReportType::Decline;
        let Some(session) = (if is_answer { Some(proposal.session) } else { view.halves[0].session }) else {
            return;
        };
        let route =
            view.halves[0].ownership.filter(|_| view.halves[0].session == Some(session)).map(|it| it.route);
        context.outbox.send(session, msg_type::TRADE_CAPTURE_REPORT, |writer| {
            writer
                .raw(self.echoes.get(route.unwrap_or_default()))
                .field(tag::TRADE_REPORT_ID, report_id)
                .field(
                    tag::TRADE_REPORT_TRANS_TYPE,
                    if kind == ReportType::AllegedCancel { TransType::Cancel } else { TransType::New },
                )
                .field(tag::TRADE_REPORT_TYPE, kind)
                .field(tag::TRADE_HANDLING_INSTR, Handling::PassThrough)
                .optional(tag::TRADE_REPORT_REF_ID, proposal.report_id.as_ref().filter(|_| is_answer));
            self.write_trade(writer, context.market, &proposed, context.now);
            self.write_sides(writer, context.market, &proposed, view);
        });
    }

    pub(in crate::genium) fn acknowledge(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        outcome: impl FnOnce(&mut Writer),
    ) {
        let instrument = self.securities.find(context.market, request);
        context.outbox.send(session, msg_type::TRADE_CAPTURE_REPORT_ACK, |writer| {
            write_route(writer, request);
            for tag in REPEATED {
                writer.optional(tag, request.get(tag));
            }
            ROOT_PARTIES.write(writer, ROOT_PARTIES.read(request));
            match instrument {
                Ok(instrument) => self.securities.write(writer, context.market, instrument, INSTRUMENT),
                Err(_) => INSTRUMENT.echo(writer, request),
            }
            outcome(writer.field(tag::TRANSACT_TIME, context.now));
        });
    }
}

/// Where a trade report names those who answer for it: at its root, or else in its first side.
pub fn acting_parties(report: &Message) -> PartyTags {
    if ROOT_PARTIES.find(report, PartyRole::ExecutingFirm).is_some() { ROOT_PARTIES } else { PARTIES }
}

fn read_alteration(
    market: &Market,
    trade: &Trade,
    request: &Message,
    report_type: Option<ReportType>,
    trans_type: Option<TransType>,
) -> Result<Alteration, Rejection> {
    match (report_type.unwrap_or(ReportType::Submit), trans_type) {
        (ReportType::Break, _) | (ReportType::Submit, Some(TransType::Cancel)) => {
            return Ok(Alteration::Break);
        }
        (ReportType::Addendum | ReportType::NoWas, _) | (ReportType::Submit, Some(TransType::Replace)) => {}
        _ => {
            let text = "Give TradeReportType (856) 7 to break a confirmed trade, or 4 or 5 to amend it";
            return Err(Rejection::because(Reason::Terms, text));
        }
    }
    let price = terms::price(request, tag::LAST_PX)?.unwrap_or(trade.price);
    let quantity = terms::quantity(request, tag::LAST_QTY)?.unwrap_or(trade.quantity);
    market.check_correction(trade.id, price, quantity)?;
    // A reported trade was never bound to ticks and lots, and what stays as it is needs no second check.
    let instrument = market.instrument(trade.instrument);
    if !trade.kind.is_reported() && price != trade.price {
        instrument.check_price("LastPx", price)?;
    }
    if !trade.kind.is_reported() && quantity != trade.quantity {
        instrument.check_lots("LastQty", quantity)?;
    }
    if (price, quantity) == (trade.price, trade.quantity) {
        return Err(Rejection::because(Reason::State, "An amendment must change LastPx or LastQty"));
    }
    Ok(Alteration::Amend { price, quantity })
}
