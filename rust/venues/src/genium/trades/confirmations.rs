//! The Trade Capture Reports that confirm a trade, its amendment or its break, to all who are entitled.

use xchg_fix::{Fields, Message, Writer};
use xchg_market::{Market, Side, Trade};
use xchg_units::{Set, Timestamp};

use super::{Half, Handling, OrderCategory, ReportId, ReportType, Subject, TransType};
use crate::blocks::codes::OrderSide;
use crate::blocks::echo::Echo;
use crate::genium::config::{ParticipantConfig, Role};
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::parties::{NESTED_2_PARTIES, NESTED_PARTIES, PARTIES, Party, PartyRole};
use crate::genium::securities::INSTRUMENT;
use crate::genium::states::{DAY_SESSION, SubSession};
use crate::genium::{Genium, allocations};
use crate::{Context, CopiedReports};

/// What one reader is told of a trade.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub halves: &'a [Half<'a>],
    /// Named when one side is shown alone, unless the segment is anonymous.
    pub contra_firm: Option<&'a [u8]>,
    /// The role that limits the allocations shown. A party to the trade sees all of its own.
    pub downstream: Option<PartyRole>,
}

impl Genium {
    pub(in crate::genium) fn confirm_round(&mut self, context: &mut Context) {
        for index in 0..self.round.trades.len() {
            // What changes hands in a combination's own book is its legs, whose trades follow.
            if !context.market.legs(self.round.trades[index].instrument).is_empty() {
                continue;
            }
            for side in Side::BOTH {
                let trade = &self.round.trades[index];
                let of_leg =
                    trade.party(side).order.and_then(|it| self.leg_notes.allocations(it, trade.instrument));
                let allocations = match of_leg {
                    Some(fields) => self.echoes.keep(fields),
                    None => self.ownership_of(trade, side).map(|it| it.allocations).unwrap_or_default(),
                };
                if allocations != Echo::default() {
                    self.trades.allocations.insert((trade.id, side), allocations);
                }
            }
            self.confirm(context, &self.round.trades[index], 0);
        }
    }

    pub(in crate::genium) fn confirm_change(&mut self, context: &mut Context, trade: &Trade) {
        let revision = self.trades.revisions.entry(trade.id).or_default();
        *revision += 1;
        let revision = *revision;
        for side in Side::BOTH {
            self.trades.proposals.swap_remove(&(trade.id, side));
        }
        self.confirm(context, trade, revision);
    }

    fn confirm(&self, context: &mut Context, trade: &Trade, revision: u32) {
        let Context { now, market, sessions, outbox, .. } = context;
        let halves = Side::BOTH.map(|side| self.half(trade, side));
        let mut send = |session, view: View, route: &[u8], is_copy: bool| {
            outbox.send(session, msg_type::TRADE_CAPTURE_REPORT, |writer| {
                self.write_status(writer.raw(route), trade, revision, view.halves);
                self.write_trade(writer, market, trade, if revision == 0 { trade.time } else { *now });
                self.write_sides(writer, market, trade, view);
                writer.optional(tag::COPY_MSG_INDICATOR, is_copy.then_some(true));
            });
        };
        for side in Side::BOTH {
            let view = self.one_sided(market, trade, &halves, side);
            let Half { session: Some(session), ownership, .. } = view.halves[0] else { continue };
            send(session, view, ownership.map_or(&[], |it| self.echoes.get(it.route)), false);
            for (recipient, wanted) in self.drop_copies.recipients(sessions, session) {
                if wanted == CopiedReports::TradeCapture && recipient != session {
                    send(recipient, view, &[], true);
                }
            }
        }
        for reader in self.trades.downstream.iter().filter_map(|mnemonic| self.participants.get(mnemonic)) {
            let Some(session) = reader.confirmations.as_ref().and_then(|id| sessions.find(id.as_bytes()))
            else {
                continue;
            };
            if self.reported.confirmed(trade.id).is_some_and(|it| !it.is_confirmed_to(reader.role)) {
                continue;
            }
            if matches!(reader.role, Role::ClearingHouse | Role::Depository | Role::Regulator) {
                send(
                    session,
                    View { halves: &halves, contra_firm: None, downstream: Some(reader.role.into()) },
                    &[],
                    false,
                );
                continue;
            }
            for half in halves.iter().filter(|half| half.session != Some(session)) {
                let is_own = half.firm == reader.mnemonic.as_bytes();
                if is_own || self.clears(reader, trade, half) {
                    let downstream = (!is_own).then_some(PartyRole::ClearingFirm);
                    send(
                        session,
                        View { downstream, ..self.one_sided(market, trade, &halves, half.side) },
                        &[],
                        false,
                    );
                }
            }
        }
    }

    pub(super) fn one_sided<'a>(
        &self,
        market: &Market,
        trade: &Trade,
        halves: &'a [Half<'a>; 2],
        side: Side,
    ) -> View<'a> {
        let [buyer, seller] = halves;
        let (own, other) = if side == Side::Buy { (buyer, seller) } else { (seller, buyer) };
        let is_anonymous = self.segments.rules_of(market, trade.instrument).anonymous;
        View {
            halves: std::slice::from_ref(own),
            contra_firm: (!is_anonymous).then_some(other.firm),
            downstream: None,
        }
    }

    /// The firms that a side's allocations name clear it. If they name none, its standing arrangement holds.
    fn clears(&self, reader: &ParticipantConfig, trade: &Trade, half: &Half) -> bool {
        let mut named = Set::default();
        for entry in self.allocations_of(trade, half.side).iter().flat_map(|kept| kept.group(tag::NO_ALLOCS))
        {
            let firms = NESTED_PARTIES
                .read(&entry)
                .filter(|it| it.known_role().is_some_and(allocations::is_clearing));
            named.extend(firms.map(|firm| self.participants.find(&firm).map(|firm| firm.mnemonic.as_str())));
        }
        let is_usual = reader.clears_for.iter().any(|firm| firm.as_bytes() == half.firm);
        named.contains(&Some(reader.mnemonic.as_str())) || (named.is_empty() && is_usual)
    }

    fn allocations_of(&self, trade: &Trade, side: Side) -> Option<Message<'_>> {
        let kept = self.trades.allocations.get(&(trade.id, side))?;
        Message::parse_fields(self.echoes.get(*kept)).ok()
    }

    fn write_status(&self, writer: &mut Writer, trade: &Trade, revision: u32, halves: &[Half]) {
        let (subject, exec_id) = match halves {
            [half] => (if half.side == Side::Buy { Subject::Buyer } else { Subject::Seller }, half.exec_id),
            _ => (Subject::Both, None),
        };
        let id = |revision: u32| ReportId { trade: trade.id, subject, serial: revision.into() };
        let (trans_type, report_type) = match (revision, trade.busted) {
            (0, _) => (TransType::New, ReportType::Submit),
            (_, false) => (TransType::Replace, ReportType::NoWas),
            (_, true) => (TransType::Cancel, ReportType::Break),
        };
        writer
            .field(tag::TRADE_REPORT_ID, id(revision))
            .field(tag::TRADE_REPORT_TRANS_TYPE, trans_type)
            .field(tag::TRADE_REPORT_TYPE, report_type)
            .field(tag::TRADE_HANDLING_INSTR, Handling::Confirmation)
            .optional(tag::TRADE_REPORT_REF_ID, revision.checked_sub(1).map(id))
            .optional(tag::EXEC_ID, exec_id);
        if revision == 0 {
            if let (Some(reported), [half]) = (self.reported.confirmed(trade.id), halves) {
                writer.optional(tag::TRADE_REPORT_REF_ID, reported.report_id(half.side));
            }
            let categories =
                halves.iter().map(|half| self.category_of(half.order, half.quote_name.is_some()));
            let shared =
                categories.reduce(|one, other| if one == other { one } else { OrderCategory::Order });
            self.write_match_type(writer, trade.kind, shared.unwrap_or(OrderCategory::Order));
        }
    }

    pub(super) fn write_trade(&self, writer: &mut Writer, market: &Market, trade: &Trade, time: Timestamp) {
        writer.field(tag::TRADE_ID, trade.id.0).field(tag::TRD_TYPE, self.trd_type(trade));
        if let Some(reported) = self.reported.confirmed(trade.id) {
            reported.write(writer);
        }
        writer.field(tag::TRD_MATCH_ID, trade.round.0);
        self.securities.write(writer, market, trade.instrument, INSTRUMENT);
        let date = self.trade_date(market, trade.time);
        writer
            .field(tag::LAST_QTY, trade.quantity)
            .field(tag::LAST_PX, trade.price)
            .field(tag::TRADE_DATE, self.date_of(market, trade))
            .field(tag::CLEARING_BUSINESS_DATE, date)
            .field(tag::TRANSACT_TIME, time)
            .optional(tag::SETTL_DATE, self.auctions.settlement_date(trade));
    }

    pub(super) fn write_sides(&self, writer: &mut Writer, market: &Market, trade: &Trade, view: View) {
        writer.field(tag::NO_SIDES, view.halves.len());
        let reported = self.reported.confirmed(trade.id);
        for half in view.halves {
            writer
                .field(tag::SIDE, OrderSide::from(half.side))
                .raw(reported.map_or(&[], |it| it.references(half.side)))
                .optional(
                    tag::ORDER_ID,
                    half.order.filter(|_| half.quote_name.is_none()).map(|order| order.0),
                )
                .optional(tag::ORDER_ID, half.quote_name)
                .optional(tag::CL_ORD_ID, half.cl_ord_id)
                .optional(tag::SECONDARY_CL_ORD_ID, half.quote_name)
                .optional(tag::EXEC_REF_ID, half.exec_id.filter(|_| view.halves.len() > 1))
                .optional(
                    tag::LIST_ID,
                    half.order.and_then(|order| self.lists.of(order)).map(|list| &list.id),
                );
            let contra = view.contra_firm.map(|firm| Party::firm(firm, PartyRole::ContraFirm));
            match &half.ownership {
                Some(ownership) => {
                    ownership.write_parties(writer, &self.echoes, contra);
                    writer.raw(self.echoes.get(ownership.capacity));
                }
                None => PARTIES.write(
                    writer,
                    [Party::firm(half.firm, PartyRole::ExecutingFirm)].into_iter().chain(contra),
                ),
            }
            writer.optional(tag::TRANS_BKD_TIME, reported.and_then(|it| it.agreed_at(Some(half.side))));
            writer.field(tag::TRADING_SESSION_ID, DAY_SESSION);
            writer.field(
                tag::TRADING_SESSION_SUB_ID,
                SubSession::of_trade(market, trade.instrument, trade.kind),
            );
            if let Some(kept) = self.allocations_of(trade, half.side) {
                let is_seen = |entry: &xchg_fix::Entry| {
                    view.downstream.is_none_or(|role| allocations::is_seen_by(entry, role))
                };
                allocations::write(writer, &kept, NESTED_2_PARTIES, is_seen);
            }
            writer
                .optional(tag::AGGRESSOR_INDICATOR, trade.aggressor.map(|aggressor| aggressor == half.side));
        }
    }
}
