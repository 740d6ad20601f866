//! Reporting a trade, and accepting, declining, replacing or cancelling a report that waits.

use xchg_fix::{Entry, Fields, Message, quoted};
use xchg_market::{Market, Participant, Reason, Side, TradeId, TradeReport};
use xchg_session::SessionId;
use xchg_units::{Date, Text, Timestamp};

use super::publication::Publication;
use super::relay::{self, News};
use super::{Confirmed, Essentials, Named, ReportedSide, Waiting};
use crate::blocks::excerpt::Excerpt;
use crate::blocks::refusal::Cause;
use crate::blocks::terms;
use crate::genium::config::ParticipantConfig;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::ownership::Ownership;
use crate::genium::parties::{
    Actor, NESTED_2_PARTIES, NESTED_PARTIES, PARTIES, Party, PartyRole, ROOT_PARTIES, refuse_root_sub_parties,
};
use crate::genium::rejection::{Fault, Rejection};
use crate::genium::trades::{
    Handling, MatchStatus, ReportStatus, ReportType, TransType, TrdType, acting_parties,
};
use crate::genium::{Genium, allocations, orders};
use crate::{Context, participant_of};

const PARTICULARS: [u32; 8] = [
    tag::TRD_SUB_TYPE,
    tag::SECONDARY_TRD_TYPE,
    tag::YIELD,
    tag::SETTL_DATE,
    tag::VOLATILITY,
    tag::DIVIDEND_YIELD,
    tag::RISKFREE_RATE,
    tag::CURRENCY_RATIO,
];

/// A report, and who has sent it.
struct Sent<'r, 'a> {
    session: SessionId,
    actor: Actor,
    report: &'r Message<'a>,
}

impl Genium {
    /// A Trade Capture Report is about a confirmed trade unless it is new or names a report that waits.
    pub(in crate::genium) fn on_trade_report(
        &mut self,
        context: &mut Context,
        session: SessionId,
        report: &Message,
    ) -> Result<(), Rejection> {
        let named = report.get(tag::TRADE_REPORT_REF_ID).and_then(|id| self.reported.named(session, id));
        let trans_type = report.optional(tag::TRADE_REPORT_TRANS_TYPE)?.unwrap_or(TransType::New);
        let is_submitted =
            report.get(tag::TRADE_REPORT_TYPE).is_none_or(|it| it == ReportType::Submit.as_bytes());
        let is_new = trans_type == TransType::New && is_submitted;
        let waits = matches!(named, Some(Named::Report(it) | Named::Allegation(it)) if self.reported.waiting.contains_key(&it));
        if !is_new && !waits {
            return self.change_trade(context, session, report);
        }
        Rejection::require(report, tag::TRADE_REPORT_ID, "in a trade report")?;
        let actor = self.authorise(context, session, report, acting_parties(report))?;
        self.reported.check_unused(session, report)?;
        let sent = Sent { session, actor, report };
        match (named, trans_type) {
            _ if is_new => self.submit_report(context, &sent, None),
            (Some(Named::Report(serial)), TransType::Replace) => {
                self.submit_report(context, &sent, Some(serial))
            }
            (Some(Named::Report(serial)), TransType::Cancel) => {
                self.end_report(context, &sent, serial, News::Withdrawn)
            }
            (Some(Named::Allegation(serial)), _) => match report.optional(tag::TRADE_REPORT_TYPE)? {
                Some(ReportType::Accept) => self.accept_report(context, &sent, serial),
                Some(ReportType::Decline) => self.end_report(context, &sent, serial, News::Declined),
                _ => Err(unsupported("Answer an alleged trade with TradeReportType (856) 2 or 3")),
            },
            _ => Err(unsupported("Replace or cancel a report with TradeReportTransType (487) 2 or 1")),
        }
    }

    fn submit_report(
        &mut self,
        context: &mut Context,
        sent: &Sent,
        replaced: Option<u64>,
    ) -> Result<(), Rejection> {
        let sides: Vec<Entry> = sent.report.group(tag::NO_SIDES).take(3).collect();
        let by_default = if sides.len() == 2 { Handling::TwoParty } else { Handling::ForMatching };
        let earlier = replaced.map(|serial| self.own_report(sent, serial)).transpose()?;
        let was = earlier
            .map(|it| if it.alleged.is_some() { Handling::PassThrough } else { Handling::ForMatching });
        let handling = sent.report.optional(tag::TRADE_HANDLING_INSTR)?.or(was).unwrap_or(by_default);
        match (handling, sides.as_slice()) {
            _ if was.is_some_and(|was| was != handling) => {
                Err(unsupported("TradeHandlingInstr (1123) cannot change"))
            }
            (Handling::Confirmation, _) => {
                Err(unsupported("Trades that are locked in elsewhere cannot be reported"))
            }
            (Handling::TwoParty, [one, other]) => self.report_both_sides(context, sent, [one, other]),
            (Handling::TwoParty, _) => Err(unsupported("A two-party report has two sides")),
            (_, [own]) => self.report_one_side(context, sent, own, handling, replaced),
            _ => Err(unsupported("A one-party report has one side")),
        }
    }

    fn report_one_side(
        &mut self,
        context: &mut Context,
        sent: &Sent,
        own: &Entry,
        handling: Handling,
        replaced: Option<u64>,
    ) -> Result<(), Rejection> {
        let (side, contra) = (orders::side(own)?, self.contra_firm(sent.report, None)?);
        let essentials = self.essentials(context, sent, side, &contra)?;
        let reader =
            self.session_of_firm(context.sessions, &contra).filter(|_| handling == Handling::PassThrough);
        if handling == Handling::PassThrough && reader.is_none() {
            return Err(invalid_party(format!(
                "{contra} has no session to which the report could be passed"
            )));
        }
        let reporter = self.reported_side(sent, own, &sent.actor.firm)?;
        let earlier = replaced.and_then(|serial| self.reported.remove(serial));
        let other = self.reported.oldest_unmatched(&essentials, side.opposite()).filter(|_| reader.is_none());
        if let Some(other) = other.and_then(|serial| self.reported.remove(serial)) {
            return self.confirm_report(context, sent, essentials, (other.side, other.reporter), reporter);
        }
        let serial = self.next_report_id();
        let alleged = reader.map(|reader| (reader, relay::report_id(serial)));
        let waiting = Waiting { essentials, side, reporter, alleged };
        self.accept(context, sent, None);
        let (same_reader, other_reader): (Vec<_>, Vec<_>) =
            earlier.iter().partition(|it| it.alleged.as_ref().map(|(session, _)| *session) == reader);
        other_reader.into_iter().for_each(|earlier| self.relay_report(context, earlier, News::Withdrawn));
        let earlier_id = same_reader.first().and_then(|it| it.alleged.as_ref()).map(|(_, id)| id);
        self.relay_report(context, &waiting, News::Alleged(earlier_id));
        self.reported.wait(serial, waiting);
        Ok(())
    }

    /// The reporter's own side is the first, unless it is named on the second alone.
    fn report_both_sides(
        &mut self,
        context: &mut Context,
        sent: &Sent,
        sides: [&Entry; 2],
    ) -> Result<(), Rejection> {
        let firm = |side: &Entry| {
            PARTIES.find(side, PartyRole::ExecutingFirm).map(|it| self.firm_named(&it)).transpose()
        };
        let firms = [firm(sides[0])?, firm(sides[1])?];
        let is_own = |index: usize| firms[index].as_ref() == Some(&sent.actor.firm);
        let first = usize::from(!is_own(0) && (is_own(1) || firms[0].is_some()));
        if firms[first].is_some() && !is_own(first) {
            return Err(invalid_party(format!("{} must be the Executing Firm of one side", sent.actor.firm)));
        }
        let (own, other) = (sides[first], sides[1 - first]);
        let (side, contra) = (orders::side(own)?, self.contra_firm(sent.report, firms[1 - first].clone())?);
        if orders::side(other)? == side {
            return Err(unsupported("A two-party report has a buyer and a seller"));
        }
        let may_report = |it: &ParticipantConfig| it.enters_for.iter().any(|it| it.as_bytes() == &*contra);
        if contra != sent.actor.firm
            && self.participants.get(&sent.actor.firm).is_some_and(|it| !may_report(it))
        {
            let text = format!("{} may not report the side of {contra}", sent.actor.firm);
            return Err(Rejection::new(Fault::NotAuthorised, text));
        }
        let essentials = self.essentials(context, sent, side, &contra)?;
        let reporter = self.reported_side(sent, own, &sent.actor.firm)?;
        let mut counterparty = self.reported_side(sent, other, &contra)?;
        if contra != sent.actor.firm {
            (counterparty.session, counterparty.report_id) =
                (self.session_of_firm(context.sessions, &contra), None);
            counterparty.ownership.route = Default::default();
        }
        self.confirm_report(context, sent, essentials, (side, reporter), counterparty)
    }

    fn accept_report(&mut self, context: &mut Context, sent: &Sent, serial: u64) -> Result<(), Rejection> {
        let waiting = self.alleged_report(sent, serial)?.clone();
        let (side, firm) = (waiting.side.opposite(), waiting.essentials.firm(waiting.side.opposite()));
        let stated = self.essentials(context, sent, side, waiting.essentials.firm(waiting.side))?;
        let core = |it: &Essentials| (it.instrument, it.price, it.quantity, it.trade_date);
        let own = sent.report.group(tag::NO_SIDES).find(|it| orders::side(it).is_ok_and(|it| it == side));
        let Some(own) = own.filter(|_| core(&stated) == core(&waiting.essentials)) else {
            let text =
                "An acceptance must repeat the alleged instrument, LastQty, LastPx, TradeDate and Side";
            return Err(Rejection::new(Fault::Engine(Cause::Mismatch), text));
        };
        let acceptor = self.reported_side(sent, &own, firm)?;
        self.reported.remove(serial);
        self.confirm_report(context, sent, waiting.essentials, (waiting.side, waiting.reporter), acceptor)
    }

    fn end_report(
        &mut self,
        context: &mut Context,
        sent: &Sent,
        serial: u64,
        news: News,
    ) -> Result<(), Rejection> {
        let is_declined = matches!(news, News::Declined);
        let waiting =
            if is_declined { self.alleged_report(sent, serial) } else { self.own_report(sent, serial) }?
                .clone();
        self.reported.remove(serial);
        self.accept(context, sent, None);
        self.relay_report(context, &waiting, news);
        Ok(())
    }

    fn confirm_report(
        &mut self,
        context: &mut Context,
        sent: &Sent,
        essentials: Essentials,
        (first, earlier): (Side, ReportedSide),
        later: ReportedSide,
    ) -> Result<(), Rejection> {
        let publication = earlier.publication.with(later.publication);
        let particulars = earlier.particulars_with(&later);
        let (buyer, seller) = if first == Side::Buy { (earlier, later) } else { (later, earlier) };
        let report = essentials.for_market([buyer.session, seller.session]);
        let trade = context.market.report_trade(context.now, &report, context.events)?;
        self.accept(context, sent, Some(trade));
        for side in [&buyer, &seller] {
            self.reported.name(side, Named::Trade(trade));
        }
        if let Some(trade) = context.market.trade(trade) {
            self.reported.withheld.add(trade, publication, context.now + self.config.deferred_publication);
        }
        let Essentials { instrument, trade_date, trd_type, .. } = essentials;
        let confirmed = Confirmed { trade_date, trd_type, first, buyer, seller, publication, particulars };
        if confirmed.is_of_quote()
            && let (Some(buyer), Some(seller)) = (confirmed.buyer.session, confirmed.seller.session)
            && let Some(dialogue) = self.negotiations.between([buyer, seller], instrument)
        {
            context.market.conclude(context.now, dialogue, context.events);
        }
        self.reported.confirmed.insert(trade, confirmed);
        Ok(())
    }

    /// Acknowledges a report, whose TradeReportID is then used up.
    fn accept(&mut self, context: &mut Context, sent: &Sent, trade: Option<TradeId>) {
        self.reported.spend(sent.session, sent.report);
        self.acknowledge(context, sent.session, sent.report, |writer| {
            let status = if trade.is_some() { MatchStatus::Matched } else { MatchStatus::Unmatched };
            writer.optional(tag::TRADE_ID, trade.map(|trade| trade.0));
            writer.field(tag::TRD_RPT_STATUS, ReportStatus::Accepted).field(tag::MATCH_STATUS, status);
        });
    }

    fn own_report(&self, sent: &Sent, serial: u64) -> Result<&Waiting, Rejection> {
        self.report_of(sent, serial, |waiting| waiting.side)
    }

    fn alleged_report(&self, sent: &Sent, serial: u64) -> Result<&Waiting, Rejection> {
        self.report_of(sent, serial, |waiting| waiting.side.opposite())
    }

    /// The session has been told of the report, but it may speak for several firms.
    fn report_of(&self, sent: &Sent, serial: u64, side: fn(&Waiting) -> Side) -> Result<&Waiting, Rejection> {
        let is_party =
            |it: &&Waiting| !sent.actor.is_named || *it.essentials.firm(side(it)) == sent.actor.firm;
        self.reported.waiting.get(&serial).filter(is_party).ok_or_else(|| {
            Rejection::new(
                Fault::NotAuthorised,
                format!("This side of the report is not {}'s", sent.actor.firm),
            )
        })
    }

    /// Reads what a report says of the trade, and checks that the market would take it now.
    fn essentials(
        &mut self,
        context: &mut Context,
        sent: &Sent,
        side: Side,
        contra: &Text,
    ) -> Result<Essentials, Rejection> {
        let (report, own) = (sent.report, sent.actor.firm.clone());
        let (buyer, seller) = if side == Side::Buy { (own, contra.clone()) } else { (contra.clone(), own) };
        let essentials = Essentials {
            instrument: self.securities.find_or_list(context, report)?,
            price: terms::price(report, tag::LAST_PX)?.unwrap_or_default(),
            quantity: terms::quantity(report, tag::LAST_QTY)?.unwrap_or_default(),
            trade_date: trade_date(context.market, context.now, report)?,
            trd_type: Text::new(report.get(tag::TRD_TYPE).unwrap_or(TrdType::Regular.as_bytes())),
            buyer,
            seller,
        };
        context
            .market
            .check_report(&essentials.for_market([None; 2]))
            .map_err(|it| self.explain(context, it))?;
        Ok(essentials)
    }

    fn reported_side(&mut self, sent: &Sent, side: &Entry, firm: &Text) -> Result<ReportedSide, Rejection> {
        let renamed = NESTED_2_PARTIES.renamed(NESTED_PARTIES);
        let as_order =
            side.iter().fold(Excerpt::of(sent.report, msg_type::NEW_ORDER_SINGLE), |order, field| {
                match renamed.iter().find(|(old, _)| *old == field.tag) {
                    Some(&(_, new)) => order.field(new, field.value),
                    None => order.with([field].into_iter()),
                }
            });
        let as_order = as_order.message()?;
        allocations::check(&as_order)?;
        let actor =
            Actor { firm: firm.clone(), is_named: PARTIES.find(side, PartyRole::ExecutingFirm).is_some() };
        let particulars = sent.report.iter().filter(|field| PARTICULARS.contains(&field.tag));
        let references =
            [tag::ORDER_ID, tag::CL_ORD_ID].map(|tag| side.iter().find(|field| field.tag == tag));
        Ok(ReportedSide {
            references: Text::new(Excerpt::default().with(references.into_iter().flatten()).bytes()),
            session: Some(sent.session),
            report_id: sent.report.optional(tag::TRADE_REPORT_ID)?,
            agreed_at: side.optional(tag::TRANS_BKD_TIME)?,
            publication: Publication::read(sent.report)?,
            particulars: Text::new(Excerpt::default().with(particulars).bytes()),
            ownership: Ownership::keep(&mut self.echoes, &actor, &as_order),
        })
    }

    /// The Contra Firm of RootParties (table 136). A two-party report may name it on its own side instead.
    fn contra_firm(&self, report: &Message, on_its_side: Option<Text>) -> Result<Text, Rejection> {
        refuse_root_sub_parties(report)?;
        let at_root =
            ROOT_PARTIES.find(report, PartyRole::ContraFirm).map(|it| self.firm_named(&it)).transpose()?;
        match (at_root, on_its_side) {
            (Some(one), Some(other)) if one != other => {
                Err(invalid_party(format!("The Contra Firm is {one}, but the other side is {other}'s")))
            }
            (one, other) => {
                one.or(other).ok_or_else(|| invalid_party("RootParties must name a Contra Firm (role 17)"))
            }
        }
    }

    fn firm_named(&self, party: &Party) -> Result<Text, Rejection> {
        match self.participants.find(party) {
            Some(firm) if !firm.suspended => Ok(firm.mnemonic.as_str().into()),
            None if !self.participants.is_closed() => Ok(Text::new(party.id)),
            _ => Err(invalid_party(format!("{} is not an active participant", quoted(party.id)))),
        }
    }
}

impl Essentials {
    fn for_market(&self, [buyer, seller]: [Option<SessionId>; 2]) -> TradeReport {
        let party = |it: Option<SessionId>| {
            xchg_market::Party::without_order(it.map_or(Participant::HOUSE, participant_of))
        };
        let Self { instrument, price, quantity, .. } = *self;
        TradeReport { instrument, price, quantity, buyer: party(buyer), seller: party(seller) }
    }
}

fn trade_date(market: &Market, now: Timestamp, report: &Message) -> Result<Date, Rejection> {
    let (date, today) = (report.required(tag::TRADE_DATE)?, market.trading_date(now));
    if date > today {
        return Err(Rejection::because(Reason::Expiry, format!("TradeDate (75) is after today, {today}")));
    }
    Ok(date)
}

fn unsupported(description: &str) -> Rejection {
    Rejection::because(Reason::Terms, description)
}

fn invalid_party(description: impl Into<String>) -> Rejection {
    Rejection::new(Fault::Engine(Cause::Party), description)
}
