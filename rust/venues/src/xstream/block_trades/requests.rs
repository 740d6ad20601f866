//! Inbound Trade Capture Reports (tables 23 and 25), and the trades that Market Control enters.

use xchg_fix::{Entry, Fields, Message, quoted, tag};
use xchg_market::{InstrumentId, Market, Reason, Reject, Side};
use xchg_session::SessionId;
use xchg_units::{Decimal, Notional};

use super::{BlockTrade, Entered, Leg, Origin, State, acknowledge};
use crate::blocks::refusal::{Cause, Refusal};
use crate::blocks::terms::{price, quantity};
use crate::xstream::codes::{TradeReportTransType, TradeReportType, TrdType};
use crate::xstream::entry::buy_and_sell;
use crate::xstream::ownership::Ownership;
use crate::xstream::parties::Named;
use crate::xstream::terms::{blame_plain, needed};
use crate::xstream::{Xstream, board};
use crate::{Context, ControlTrade};

impl Xstream {
    pub(in crate::xstream) fn take_trade_report(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Refusal> {
        use {TradeReportTransType as Trans, TradeReportType as Type};
        let transaction = request.optional(tag::TRADE_REPORT_TRANS_TYPE)?;
        let kind = request
            .optional(tag::TRADE_REPORT_TYPE)?
            .unwrap_or_else(|| self.implied_type(transaction, request));
        let (block, sender) = match (transaction, kind) {
            (None | Some(Trans::New), Type::Submit) => self.submit(context, session, request)?,
            (None | Some(Trans::Replace), Type::Accept) => self.accept(context, session, request)?,
            (None | Some(Trans::Replace | Trans::Cancel), Type::Decline | Type::Cancel) => {
                self.back_out(context, session, request)?
            }
            _ => {
                let text = "TradeReportTransType (487) and TradeReportType (856) must be 0 and 0 to report, \
                            2 and 2 to accept, or 2 and 3 to decline or withdraw";
                return Err(Refusal::new(Cause::Mismatch, text));
            }
        };
        if self.edition.rules().acknowledges_accepted_reports {
            acknowledge(context, session, request, Ok(block.exec_id));
        }
        self.publish(context, block, Some(sender));
        Ok(())
    }

    pub(in crate::xstream) fn enter_control_trade(
        &mut self,
        context: &mut Context,
        trade: &ControlTrade,
    ) -> Result<(), Refusal> {
        let buyer = self.control_leg(context.sessions, &trade.buyer, Side::Buy)?;
        let seller = self.control_leg(context.sessions, &trade.seller, Side::Sell)?;
        let book = context.market.find_or_list(trade.symbol.as_bytes(), context.events)?;
        let mut block =
            self.draft(context, Origin::MarketControl, book, (trade.quantity, trade.price), [buyer, seller]);
        block.trd_type = if trade.impact { TrdType::WithImpact } else { TrdType::WithoutImpact };
        confirm(context, &mut block)?;
        block.exec_id = self.exec_ids.take();
        self.publish(context, block, None);
        Ok(())
    }

    /// TradeReportType is optional. Only a counterparty can accept, and table 25 has it give an Account to do so.
    fn implied_type(&self, transaction: Option<TradeReportTransType>, request: &Message) -> TradeReportType {
        let accepts = |id| {
            let initiated =
                |(block, side): (&BlockTrade, Side)| block.origin == Origin::OneParty { initiator: side };
            only_side(request).is_ok_and(|side| side.has(tag::ACCOUNT))
                && !self.block_trades.find(id).is_some_and(initiated)
        };
        match (transaction, request.get(tag::TRADE_REPORT_REF_ID)) {
            (Some(TradeReportTransType::New), _) | (None, None) => TradeReportType::Submit,
            (None | Some(TradeReportTransType::Replace), Some(id)) if accepts(id) => TradeReportType::Accept,
            _ => TradeReportType::Decline,
        }
    }

    fn submit(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(BlockTrade, Side), Refusal> {
        let (origin, legs) = match request.group(tag::NO_SIDES).count() {
            2 => (Origin::Cross, self.cross_legs(context, session, request)?),
            _ => self.one_party_legs(context, session, request)?,
        };
        let size = needed(quantity(request, tag::LAST_QTY)?, tag::LAST_QTY, "a trade")?;
        let price = needed(price(request, tag::LAST_PX)?, tag::LAST_PX, "a trade")?;
        let book = board::find_or_list(context, request)?;
        let mut block = self.draft(context, origin, book, (size, price), legs);
        block.settlement_date = request.optional(tag::SETTL_DATE)?.unwrap_or(block.settlement_date);
        if block.settlement_date < block.trade_date {
            return Err(Refusal::because(Reason::Terms, "SettlDate (64) is before the day of the trade"));
        }
        context.market.check_report(&block.for_market()).map_err(blame)?;
        let sender = match origin {
            Origin::OneParty { initiator } => initiator,
            _ => confirm(context, &mut block).map(|()| Side::Buy)?,
        };
        block.exec_id = self.exec_ids.take();
        if block.state == State::Waiting {
            self.block_trades.waiting.push_back((context.now + self.config.block_timeout, block.exec_id));
            self.block_trades.await_absentee(&block);
        }
        let leg = block.leg_mut(sender);
        leg.latest_report = request.optional(tag::TRADE_REPORT_ID)?;
        self.members.note(&leg.trader, session, &leg.firm);
        self.block_trades.note_arrival(&leg.trader);
        Ok((block, sender))
    }

    fn accept(
        &self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(BlockTrade, Side), Refusal> {
        let (mut block, side) = self.referred_to(context, session, request)?;
        if block.origin == (Origin::OneParty { initiator: side }) {
            return Err(Refusal::new(Cause::Unauthorised, "Only the counterparty may accept a trade report"));
        }
        let entry = only_side(request)?;
        let (named, leg) = (Named::read_optional(&entry)?, block.leg_mut(side));
        let named = Named { trader: named.trader.or(Some(leg.trader.as_bytes())), ..named };
        let own = self.entered_leg(context, session, &entry, &named)?;
        *leg = Leg {
            // Table 25 leaves the Side unverified, so it can do no more than say which kind of buy or sell.
            side: if own.side.in_market() == side { own.side } else { leg.side },
            give_up: own.give_up.or(leg.give_up.take()),
            latest_report: leg.latest_report.take(),
            ..own
        };
        confirm(context, &mut block).map_err(blame)?;
        Ok((block, side))
    }

    fn back_out(
        &self,
        context: &Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(BlockTrade, Side), Refusal> {
        let (mut block, side) = self.referred_to(context, session, request)?;
        let is_initiator = block.origin == Origin::OneParty { initiator: side };
        block.state = if is_initiator { State::Withdrawn } else { State::Declined };
        Ok((block, side))
    }

    /// A copy of the waiting trade that a request refers to, and the sender's side of it.
    fn referred_to(
        &self,
        context: &Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(BlockTrade, Side), Refusal> {
        let id =
            needed(request.get(tag::TRADE_REPORT_REF_ID), tag::TRADE_REPORT_REF_ID, "an answer to a report")?;
        let firm = self.members.authorise(context.sessions, session, &Named::read(&only_side(request)?)?)?;
        let own = self.block_trades.find(id).filter(|(block, side)| {
            let leg = block.leg(*side);
            leg.session.is_some_and(|owner| {
                self.members.may_act(context.sessions, (session, &firm), (owner, &leg.firm))
            })
        });
        let (block, side) = own.ok_or_else(|| {
            let text = format!(
                "TradeReportRefID (572) {} is not a TradeReportID that this firm was sent today",
                quoted(id)
            );
            Refusal::because(Reason::UnknownTrade, text)
        })?;
        let fate = match block.state {
            State::Waiting => {
                let mut block = block.clone();
                let leg = block.leg_mut(side);
                (leg.session, leg.latest_report) = (Some(session), request.optional(tag::TRADE_REPORT_ID)?);
                return Ok((block, side));
            }
            State::Confirmed => "is confirmed",
            State::Declined => "was declined",
            State::Withdrawn => "was withdrawn",
            State::TimedOut => "has timed out",
            State::Busted => "was cancelled by Market Control",
        };
        Err(Refusal::because(Reason::State, format!("Too late: the trade report {fate}")))
    }

    fn one_party_legs(
        &self,
        context: &Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(Origin, [Leg; 2]), Refusal> {
        let entry = only_side(request)?;
        let named = Named::read(&entry)?;
        let own = self.entered_leg(context, session, &entry, &named)?;
        let initiator = own.side.in_market();
        let other = self.contra_leg(context.sessions, &named, initiator.opposite())?;
        Ok((Origin::OneParty { initiator }, if initiator == Side::Buy { [own, other] } else { [other, own] }))
    }

    /// Table 23: a cross has one Executing Trader, the buy side's.
    fn cross_legs(
        &self,
        context: &Context,
        session: SessionId,
        request: &Message,
    ) -> Result<[Leg; 2], Refusal> {
        let [buy, sell] = buy_and_sell(request)?;
        let buyer = Named::read(&buy)?;
        let seller = Named { give_up: Named::read(&sell)?.give_up, ..buyer };
        Ok([
            self.entered_leg(context, session, &buy, &buyer)?,
            self.entered_leg(context, session, &sell, &seller)?,
        ])
    }

    fn entered_leg(
        &self,
        context: &Context,
        session: SessionId,
        entry: &Entry,
        named: &Named,
    ) -> Result<Leg, Refusal> {
        let Ownership { trader, firm, give_up, last_user: user, account, capacity, .. } =
            Ownership::read(entry, named, &self.members, context.sessions, session)?;
        let entered = Some(Entered { user, account, capacity, text: entry.optional(tag::TEXT)? });
        Ok(Leg {
            session: Some(session),
            side: entry.required(tag::SIDE)?,
            trader,
            firm,
            give_up,
            entered,
            latest_report: None,
        })
    }

    /// A trade that has no ExecID yet, since it may still be refused.
    fn draft(
        &self,
        context: &Context,
        origin: Origin,
        instrument: InstrumentId,
        (quantity, price): (Decimal, Decimal),
        [buyer, seller]: [Leg; 2],
    ) -> BlockTrade {
        let value = Notional::of(price, quantity).amount();
        let is_special = self.config.special_block_value.is_some_and(|least| value >= least);
        BlockTrade {
            exec_id: 0,
            origin,
            state: State::Waiting,
            trd_type: if is_special { TrdType::SpecialBlock } else { TrdType::RegularBlock },
            instrument,
            price,
            quantity,
            trade_date: context.market.trading_date(context.now),
            settlement_date: self.settlement_date(context.market, context.now),
            trade: None,
            buyer,
            seller,
        }
    }
}

fn confirm(context: &mut Context, block: &mut BlockTrade) -> Result<(), Reject> {
    let report = match block.trd_type {
        TrdType::WithImpact => Market::report_trade_with_impact,
        _ => Market::report_trade,
    };
    block.trade = Some(report(context.market, context.now, &block.for_market(), context.events)?);
    block.state = State::Confirmed;
    Ok(())
}

fn only_side<'a, 'm>(request: &'m Message<'a>) -> Result<Entry<'a, 'm>, Refusal> {
    let mut sides = request.group(tag::NO_SIDES);
    match (sides.next(), sides.next()) {
        (Some(side), None) => Ok(side),
        _ => Err(Refusal::because(Reason::Terms, "NoSides (552) must be 1, or 2 to report a cross")),
    }
}

fn blame(reject: Reject) -> Refusal {
    blame_plain(reject, tag::LAST_PX, tag::LAST_QTY)
}
