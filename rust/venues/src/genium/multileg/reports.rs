//! What execution reports and reference data say of legs (tables 75 and 78).

use xchg_fix::Writer;
use xchg_market::{CancelReason, Change, InstrumentId, Leg, Market, OrderState};

use super::requests::{Model, PriceMethod};
use crate::Context;
use crate::blocks::codes::OrderSide;
use crate::genium::Genium;
use crate::genium::config::MultilegReports;
use crate::genium::dictionary::tag;
use crate::genium::orders::Report;
use crate::genium::securities::LEG;

/// The ImpliedMarketIndicator of a combination whose orders show in its legs, and not the other way round.
const IMPLIED_OUT: &[u8] = b"2";

impl Genium {
    /// Adds a change of a multileg order to the round, for the whole and for each leg that is reported.
    pub(in crate::genium) fn note_multileg(
        &mut self,
        context: &mut Context,
        order: &OrderState,
        change: &Change,
    ) {
        // Its fill against the legs' books comes before the trades, and may be the first of a new round.
        if matches!(change, Change::Filled(fill) if self.round.is_ended_by(fill.round)) {
            self.report_round(context);
        }
        if matches!(change, Change::Filled(_) | Change::LegFilled(_)) {
            self.round.multilegs.insert(order.id);
        }
        if !matches!(change, Change::LegFilled(_)) {
            self.round.add(order, change);
        }
        if self.reports_of(order) == MultilegReports::Multileg {
            return;
        }
        for leg in context.market.legs(order.instrument) {
            match change {
                Change::LegFilled(part) if part.instrument == leg.instrument => {
                    self.round.add_leg(&leg.part_of(order), &Change::Filled(part.fill.clone()));
                }
                Change::LegFilled(_) | Change::Filled(_) => {}
                _ => self.round.add_leg(&leg.part_of(order), change),
            }
        }
    }

    /// Where legs alone are reported, the whole is reported only in answer to a request.
    pub(in crate::genium) fn is_wanted(&self, market: &Market, report: &Report) -> bool {
        market.legs(report.order.instrument).is_empty()
            || self.reports_of(&report.order) != MultilegReports::Legs
            || matches!(
                report.change,
                Change::Accepted | Change::Amended { .. } | Change::Cancelled(CancelReason::Requested)
            )
    }

    fn reports_of(&self, order: &OrderState) -> MultilegReports {
        self.leg_notes.reports.get(&order.id).copied().unwrap_or(self.config.multileg_reports)
    }

    /// InstrmtLegExecGrp.
    pub(in crate::genium) fn write_order_legs(
        &self,
        writer: &mut Writer,
        market: &Market,
        order: &OrderState,
    ) {
        self.write_legs(writer, market, order.instrument, |writer, leg| {
            writer.field(tag::LEG_ORDER_QTY, leg.quantity(order.terms.quantity));
            writer
                .raw(self.leg_notes.by_leg.get(&(order.id, leg.instrument)).map_or(&[], |note| &note.echoed));
        });
    }

    /// InstrmtLegGrp, with `more` at the end of each entry; nothing for an instrument with no legs.
    pub(in crate::genium) fn write_legs(
        &self,
        writer: &mut Writer,
        market: &Market,
        instrument: InstrumentId,
        more: impl Fn(&mut Writer, &Leg),
    ) {
        let legs = market.legs(instrument);
        writer.optional(tag::NO_LEGS, Some(legs.len()).filter(|&count| count > 0));
        for leg in legs {
            self.securities.write(writer, market, leg.instrument, LEG);
            writer.field(tag::LEG_RATIO_QTY, leg.ratio).field(tag::LEG_SIDE, OrderSide::from(leg.side));
            more(writer, leg);
        }
    }
}

/// A combination's part of BaseTradingRules, around the fields that `between` writes.
pub fn write_rules(writer: &mut Writer, is_combination: bool, between: impl FnOnce(&mut Writer)) {
    between(writer.optional(tag::IMPLIED_MARKET_INDICATOR, is_combination.then_some(IMPLIED_OUT)));
    if is_combination {
        writer
            .field(tag::MULTILEG_PRICE_METHOD, PriceMethod::Net)
            .field(tag::MULTILEG_MODEL, Model::Predefined);
    }
}
