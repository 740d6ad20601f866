//! Finding the session of a party whom somebody else has named. An open exchange knows nobody in advance, so it
//! keeps a report until its counterparty appears.

use xchg_fix::quoted;
use xchg_market::Side;
use xchg_session::{SessionId, Sessions};
use xchg_units::Text;

use super::{BlockTrade, BlockTrades, Leg, Origin, State};
use crate::Context;
use crate::blocks::refusal::Refusal;
use crate::xstream::Xstream;
use crate::xstream::codes::OrderSide;
use crate::xstream::parties::{self, Named};

impl BlockTrades {
    pub fn note_arrival(&mut self, name: &[u8]) {
        self.claimed.extend(self.unclaimed.swap_remove(name).into_iter().flatten());
    }

    pub(super) fn await_absentee(&mut self, block: &BlockTrade) {
        let absent = [&block.buyer, &block.seller].into_iter().filter(|leg| leg.session.is_none());
        for name in absent.flat_map(|leg| [&leg.trader, &leg.firm]) {
            self.unclaimed.entry(name.clone()).or_default().push(block.exec_id);
        }
    }
}

impl Xstream {
    /// Passes on the reports that were waiting for somebody who has just appeared.
    pub(in crate::xstream) fn deliver_block_trades(&mut self, context: &mut Context) {
        for exec_id in std::mem::take(&mut self.block_trades.claimed) {
            let mut block = self.block_trades.by_exec_id[&exec_id].clone();
            let (State::Waiting, Origin::OneParty { initiator }) = (block.state, block.origin) else {
                continue;
            };
            let leg = block.leg_mut(initiator.opposite());
            if let (None, Some((session, firm))) = (leg.session, self.locate(context.sessions, leg)) {
                (leg.session, leg.firm) = (Some(session), firm);
                self.tell(context, &block, initiator.opposite());
                self.block_trades.store(block);
            }
        }
    }

    /// The other side of a one-party report. Where it names only a trader or only a firm, that stands for both.
    pub(super) fn contra_leg(&self, sessions: &Sessions, named: &Named, side: Side) -> Result<Leg, Refusal> {
        let trader = named.contra_trader.or(named.contra_firm).ok_or_else(|| {
            parties::invalid(
                "Parties needs a Contra Trader, PartyRole (452) 37, unless the report has both sides",
            )
        })?;
        let firm = named.contra_firm.unwrap_or(trader);
        let leg = Leg { give_up: named.contra_give_up.map(Text::new), ..unplaced(side, trader, firm) };
        self.placed(sessions, &leg)
            .or_else(|unknown| if sessions.is_closed() { Err(unknown) } else { Ok(leg) })
    }

    /// One side of a trade of Market Control.
    pub(super) fn control_leg(&self, sessions: &Sessions, trader: &str, side: Side) -> Result<Leg, Refusal> {
        self.placed(sessions, &unplaced(side, trader.as_bytes(), trader.as_bytes()))
    }

    fn placed(&self, sessions: &Sessions, leg: &Leg) -> Result<Leg, Refusal> {
        let (session, firm) = self.locate(sessions, leg).ok_or_else(|| {
            parties::invalid(format!(
                "Unknown trader {}: name a session's CompID or Username, a trader who has entered an order, \
                 or one that a firm lists",
                quoted(&leg.trader)
            ))
        })?;
        Ok(Leg { session: Some(session), firm, ..leg.clone() })
    }

    fn locate(&self, sessions: &Sessions, leg: &Leg) -> Option<(SessionId, Text)> {
        self.members.reach(sessions, &leg.trader).or_else(|| self.members.reach_firm(sessions, &leg.firm))
    }
}

fn unplaced(side: Side, trader: &[u8], firm: &[u8]) -> Leg {
    let (side, trader, firm) = (OrderSide::plain(side), Text::new(trader), Text::new(firm));
    Leg { session: None, side, trader, firm, give_up: None, entered: None, latest_report: None }
}
