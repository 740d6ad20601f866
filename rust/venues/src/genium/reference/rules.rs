//! The components that state trading rules (tables 181 to 199).

use xchg_fix::{ToFix, Writer, values};
use xchg_market::{Allocation, InstrumentConfig, InstrumentId, Market};
use xchg_units::Decimal;

use crate::genium::config::{SegmentConfig, admits};
use crate::genium::dictionary::tag;
use crate::genium::multileg;
use crate::genium::orders::terms::{ExecInst, ORDER_TYPES, TIMES_IN_FORCE};
use crate::genium::securities::attributes::Attributes;
use crate::genium::states::DAY_SESSION;
use crate::genium::trades::MatchType;

values! {
    enum LotType { Round = b"2" }
    enum PriceLimitType { Price = b"0" }
    enum AttributeType { Text = b"99" }
}

const EXEC_INSTRUCTIONS: [ExecInst; 5] = [
    ExecInst::AllOrNone,
    ExecInst::Suspend,
    ExecInst::ImbalanceOnly,
    ExecInst::Release,
    ExecInst::SuspendOnConnectionLoss,
];

/// The tags of a set of price limits: their type, low, high and reference.
pub type LimitTags = [u32; 4];

pub const PRICE_LIMITS: LimitTags =
    [tag::PRICE_LIMIT_TYPE, tag::LOW_LIMIT_PRICE, tag::HIGH_LIMIT_PRICE, tag::TRADING_REFERENCE_PRICE];
pub const SECONDARY_PRICE_LIMITS: LimitTags = [
    tag::SECONDARY_PRICE_LIMIT_TYPE,
    tag::SECONDARY_LOW_LIMIT_PRICE,
    tag::SECONDARY_HIGH_LIMIT_PRICE,
    tag::SECONDARY_TRADING_REFERENCE_PRICE,
];

/// SecurityTradingRules.
pub fn write_security(
    writer: &mut Writer,
    market: &Market,
    instrument: InstrumentId,
    segment: &SegmentConfig,
) {
    let config = market.instrument(instrument);
    write_ticks(writer, config);
    if let Some(lot) = config.lot {
        writer
            .field(tag::NO_LOT_TYPE_RULES, 1_u32)
            .field(tag::LOT_TYPE, LotType::Round)
            .field(tag::MIN_LOT_SIZE, lot);
    }
    write_limits(writer, market, instrument, PRICE_LIMITS);
    writer
        .optional(tag::MIN_TRADE_VOL, config.quantity_min)
        .optional(tag::MAX_TRADE_VOL, config.quantity_max);
    multileg::write_rules(writer, !config.legs.is_empty(), |writer| {
        writer
            .optional(tag::ROUND_LOT, config.lot)
            .optional(tag::PRICE_TYPE, Attributes::price_type_of(config));
    });
    writer.field(tag::NO_TRADING_SESSION_RULES, 1_u32).field(tag::TRADING_SESSION_ID, DAY_SESSION);
    write_orders(writer, segment);
    let algorithm = match config.allocation.unwrap_or_default() {
        Allocation::PriceTime => "PriceTime",
        Allocation::ProRata => "ProRata",
    };
    writer
        .field(tag::NO_MATCH_RULES, 1_u32)
        .field(tag::MATCH_ALGORITHM, algorithm)
        .field(tag::MATCH_TYPE, MatchType::Auto);
    write_other_limits(writer, config);
}

/// The limits that no field holds, as text attributes under the names of their settings.
fn write_other_limits(writer: &mut Writer, config: &InstrumentConfig) {
    let limits =
        [("notional_max", config.notional_max), ("dynamic_band_percent", config.dynamic_band_percent)];
    let set = limits.into_iter().filter_map(|(name, limit)| Some((name, limit?)));
    writer.optional(tag::NO_NESTED_INSTR_ATTRIB, Some(set.clone().count()).filter(|&count| count > 0));
    for (name, limit) in set {
        writer.field(tag::NESTED_INSTR_ATTRIB_TYPE, AttributeType::Text);
        writer.field(tag::NESTED_INSTR_ATTRIB_VALUE, format_args!("{name} {limit}"));
    }
}

/// OrdTypeRules, TimeInForceRules and ExecInstRules.
pub fn write_orders(writer: &mut Writer, segment: &SegmentConfig) {
    let types = ORDER_TYPES.iter().filter(|(kind, _)| admits(&segment.order_types, kind));
    write_list(writer, tag::NO_ORD_TYPE_RULES, tag::ORD_TYPE, types.map(|(_, code)| code));
    let times = TIMES_IN_FORCE.iter().filter(|(kind, _)| admits(&segment.times_in_force, kind));
    write_list(writer, tag::NO_TIME_IN_FORCE_RULES, tag::TIME_IN_FORCE, times.map(|(_, code)| code));
    write_list(writer, tag::NO_EXEC_INST_RULES, tag::EXEC_INST_VALUE, EXEC_INSTRUCTIONS.iter());
}

pub fn write_limits(
    writer: &mut Writer,
    market: &Market,
    instrument: InstrumentId,
    [kind, low, high, reference]: LimitTags,
) {
    if let Some((least, most)) = market.price_band(instrument) {
        writer.field(kind, PriceLimitType::Price).field(low, least).field(high, most);
    }
    writer.optional(reference, market.reference_price(instrument));
}

/// Each range runs from its start up to, but not including, its end. The last has no end.
fn write_ticks(writer: &mut Writer, config: &InstrumentConfig) {
    let above_zero = config.tick_table.iter().map(|band| band.from).filter(|from| from.is_positive());
    let starts: Vec<_> = [Decimal::ZERO].into_iter().chain(above_zero).collect();
    if config.tick_at(Decimal::ZERO).is_none() {
        return;
    }
    writer.field(tag::NO_TICK_RULES, starts.len());
    for (index, &start) in starts.iter().enumerate() {
        writer
            .field(tag::START_TICK_PRICE_RANGE, start)
            .optional(tag::END_TICK_PRICE_RANGE, starts.get(index + 1));
        writer.optional(tag::TICK_INCREMENT, config.tick_at(start));
    }
}

fn write_list(
    writer: &mut Writer,
    count_tag: u32,
    tag: u32,
    values: impl Iterator<Item = impl ToFix> + Clone,
) {
    writer.field(count_tag, values.clone().count());
    for value in values {
        writer.field(tag, value);
    }
}
