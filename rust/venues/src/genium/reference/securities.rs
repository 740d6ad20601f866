//! Security Definition, Security List and Derivative Security List, with their update reports.

use xchg_fix::{Writer, values};
use xchg_market::{InstrumentId, ListingChange, Market};
use xchg_session::SessionId;
use xchg_units::Map;

use super::{Fragment, UpdateAction, VALID_REQUEST, rules};
use crate::Context;
use crate::blocks::codes::NO_SYMBOL;
use crate::blocks::instrument::security_ids;
use crate::genium::Genium;
use crate::genium::config::Content;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::securities::attributes::Attributes;
use crate::genium::securities::{ASSIGNED_SCHEME, INSTRUMENT, UNDERLYING};
use crate::genium::segments::{instruments_in, segment_of};

values! {
    enum ListType { TradedSecurities = b"0" }
    enum SecurityStatus { Active = b"1", Inactive = b"2" }
}

/// A family of derivatives: the underlying's symbol, and their SecurityType.
type Class = (String, Option<String>);

impl Genium {
    pub(super) fn send_definition(
        &mut self,
        context: &mut Context,
        instrument: InstrumentId,
        only: Option<SessionId>,
    ) {
        let segment = segment_of(context.market, instrument).to_owned();
        let date = context.market.trading_date(context.now);
        self.send_reference(
            context,
            (Some(&segment), only),
            msg_type::SECURITY_DEFINITION,
            |venue, writer, market, id| {
                writer.field(tag::SECURITY_REPORT_ID, id).field(tag::CLEARING_BUSINESS_DATE, date);
                venue.write_described(writer, market, instrument);
                if let Some((underlying, _)) = class_of(market, instrument) {
                    venue.write_underlying(writer.field(tag::NO_UNDERLYINGS, 1_u32), market, &underlying);
                }
                venue.write_trading(writer, market, instrument);
            },
        );
    }

    pub(super) fn send_security_lists(
        &mut self,
        context: &mut Context,
        segment: &str,
        only: Option<SessionId>,
    ) {
        let books: Vec<_> = instruments_in(context.market, segment).collect();
        for part in Fragment::split(&books) {
            self.send_reference(
                context,
                (Some(segment), only),
                msg_type::SECURITY_LIST,
                |venue, writer, market, id| {
                    venue.write_list_head(writer.field(tag::SECURITY_RESPONSE_ID, id), segment);
                    part.write_counts(writer, tag::TOT_NO_RELATED_SYM, tag::NO_RELATED_SYM);
                    for &book in part.entries {
                        venue.write_listed(writer, market, book);
                        writer.optional(tag::CURRENCY, venue.currency(market, book));
                    }
                },
            );
        }
        let mut classes: Map<Class, Vec<InstrumentId>> = Map::default();
        for (book, class) in books.iter().filter_map(|&book| Some((book, class_of(context.market, book)?))) {
            classes.entry(class).or_default().push(book);
        }
        for (class, series) in &classes {
            for part in Fragment::split(series) {
                self.send_reference(
                    context,
                    (Some(segment), only),
                    msg_type::DERIVATIVE_SECURITY_LIST,
                    |venue, writer, market, id| {
                        venue.write_place(writer, segment);
                        venue.write_class(writer, market, class, segment, id);
                        part.write_counts(writer, tag::TOT_NO_RELATED_SYM, tag::NO_RELATED_SYM);
                        for &book in part.entries {
                            venue.write_described(writer, market, book);
                            writer.optional(tag::CURRENCY, venue.currency(market, book));
                            rules::write_limits(writer, market, book, rules::SECONDARY_PRICE_LIMITS);
                        }
                    },
                );
            }
        }
    }

    pub(in crate::genium) fn update_security(
        &mut self,
        context: &mut Context,
        instrument: InstrumentId,
        change: ListingChange,
    ) {
        if self.feeds.audience(Content::ReferenceData, None).is_empty() {
            return;
        }
        let segment = segment_of(context.market, instrument).to_owned();
        if !self.reference.segments.contains(&segment) {
            self.update_segment(context, &segment);
        }
        let former = self.reference.segment_of.insert(instrument, segment.clone());
        let (action, in_list) = match change {
            ListingChange::Listed => (UpdateAction::Add, UpdateAction::Add),
            ListingChange::Delisted => (UpdateAction::Delete, UpdateAction::Delete),
            ListingChange::Changed if former.as_ref() == Some(&segment) => {
                (UpdateAction::Modify, UpdateAction::Modify)
            }
            ListingChange::Changed => (UpdateAction::Modify, UpdateAction::Add),
        };
        self.send_reference(
            context,
            (Some(&segment), None),
            msg_type::SECURITY_DEFINITION_UPDATE_REPORT,
            |venue, writer, market, id| {
                writer.field(tag::SECURITY_REPORT_ID, id).field(tag::SECURITY_UPDATE_ACTION, action);
                venue.write_described(writer, market, instrument);
                if let Some((underlying, _)) = class_of(market, instrument) {
                    venue.write_underlying(writer, market, &underlying);
                }
                venue.write_trading(writer, market, instrument);
            },
        );
        if let Some(former) = former.filter(|former| *former != segment) {
            self.update_lists(context, instrument, &former, UpdateAction::Delete);
        }
        self.update_lists(context, instrument, &segment, in_list);
    }

    /// An auction moves the reference price, and the limits with it.
    pub(in crate::genium) fn update_price_limits(&mut self, context: &mut Context, instrument: InstrumentId) {
        if context.market.price_band(instrument).is_some() {
            self.update_security(context, instrument, ListingChange::Changed);
        }
    }

    fn update_lists(
        &mut self,
        context: &mut Context,
        instrument: InstrumentId,
        segment: &str,
        action: UpdateAction,
    ) {
        self.send_reference(
            context,
            (Some(segment), None),
            msg_type::SECURITY_LIST_UPDATE_REPORT,
            |venue, writer, market, id| {
                venue.write_list_head(writer.field(tag::SECURITY_REPORT_ID, id), segment);
                writer.field(tag::SECURITY_UPDATE_ACTION, action).field(tag::NO_RELATED_SYM, 1_u32);
                venue.write_listed(writer, market, instrument);
            },
        );
        let Some(class) = class_of(context.market, instrument) else { return };
        let kind = msg_type::DERIVATIVE_SECURITY_LIST_UPDATE_REPORT;
        self.send_reference(context, (Some(segment), None), kind, |venue, writer, market, id| {
            venue.write_class(
                writer.field(tag::SECURITY_UPDATE_ACTION, UpdateAction::Modify),
                market,
                &class,
                segment,
                id,
            );
            writer.field(tag::NO_RELATED_SYM, 1_u32).field(tag::LIST_UPDATE_ACTION, action);
            venue.write_described(writer, market, instrument);
            rules::write_limits(writer, market, instrument, rules::SECONDARY_PRICE_LIMITS);
            writer.optional(tag::CURRENCY, venue.currency(market, instrument));
        });
    }

    /// The whole Instrument component, in the order of table 217.
    fn write_described(&self, writer: &mut Writer, market: &Market, instrument: InstrumentId) {
        let config = market.instrument(instrument);
        let attributes = Attributes::of(config);
        self.securities.write(writer, market, instrument, INSTRUMENT);
        let assigned = config.identifiers.get(ASSIGNED_SCHEME);
        let others: Vec<_> = security_ids(config)
            .filter(|(_, id)| assigned.is_none_or(|assigned| assigned.as_bytes() != *id))
            .collect();
        writer.optional(tag::NO_SECURITY_ALT_ID, Some(others.len()).filter(|&count| count > 0));
        for (source, id) in others {
            writer.field(tag::SECURITY_ALT_ID, id).field(tag::SECURITY_ALT_ID_SOURCE, source);
        }
        let is_listed = market.is_listed(instrument);
        writer
            .optional(tag::PRODUCT, attributes.product)
            .optional(tag::CFI_CODE, attributes.cfi_code())
            .optional(tag::SECURITY_TYPE, attributes.kind())
            .optional(
                tag::MATURITY_MONTH_YEAR,
                attributes
                    .maturity
                    .filter(|it| attributes.underlying.is_some() || it.date.is_none())
                    .map(|it| it.month),
            )
            .optional(tag::MATURITY_DATE, attributes.maturity.and_then(|it| it.date))
            .field(
                tag::SECURITY_STATUS,
                if is_listed { SecurityStatus::Active } else { SecurityStatus::Inactive },
            )
            .optional(tag::PUT_OR_CALL, attributes.put_or_call)
            .optional(tag::STRIKE_PRICE, attributes.strike)
            .optional(tag::CONTRACT_MULTIPLIER, attributes.contract_multiplier)
            .optional(tag::MIN_PRICE_INCREMENT, config.tick.filter(|_| config.tick_table.is_empty()))
            .optional(tag::EXERCISE_STYLE, attributes.exercise_style)
            .optional(tag::COUPON_RATE, attributes.coupon_rate)
            .optional(tag::SECURITY_EXCHANGE, attributes.exchange)
            .optional(tag::ISSUER, attributes.issuer)
            .optional(tag::SECURITY_DESC, config.description.as_ref());
    }

    /// An entry of a security list.
    fn write_listed(&self, writer: &mut Writer, market: &Market, instrument: InstrumentId) {
        self.write_described(writer, market, instrument);
        rules::write_security(writer, market, instrument, self.segments.rules_of(market, instrument));
    }

    /// The end of a definition: its currency, and its rules in its one segment.
    fn write_trading(&self, writer: &mut Writer, market: &Market, instrument: InstrumentId) {
        writer.optional(tag::CURRENCY, self.currency(market, instrument));
        self.write_legs(writer, market, instrument, |_, _| {});
        writer.field(tag::NO_MARKET_SEGMENTS, 1_u32);
        self.write_place(writer, segment_of(market, instrument));
        rules::write_security(writer, market, instrument, self.segments.rules_of(market, instrument));
    }

    fn write_list_head(&self, writer: &mut Writer, segment: &str) {
        writer.field(tag::SEC_LIST_ID, segment).field(tag::SEC_LIST_TYPE, ListType::TradedSecurities);
        self.write_place(writer, segment);
    }

    fn write_class(
        &self,
        writer: &mut Writer,
        market: &Market,
        (underlying, kind): &Class,
        segment: &str,
        id: u64,
    ) {
        // The table requires the ID of a request, though there is no way to make one.
        writer.field(tag::SECURITY_REQ_ID, NO_SYMBOL).field(tag::SECURITY_RESPONSE_ID, id);
        self.write_underlying(writer.field(tag::SECURITY_REQUEST_RESULT, VALID_REQUEST), market, underlying);
        writer
            .field(tag::DERIVATIVE_SYMBOL, underlying)
            .optional(tag::DERIVATIVE_SECURITY_TYPE, kind.as_ref());
        self.write_place(writer.field(tag::NO_MARKET_SEGMENTS, 1_u32), segment);
    }

    /// An underlying need not be listed here: an index is not.
    fn write_underlying(&self, writer: &mut Writer, market: &Market, symbol: &str) {
        match market.find(symbol.as_bytes()) {
            Some(instrument) => self.securities.write(writer, market, instrument, UNDERLYING),
            None => drop(writer.field(tag::UNDERLYING_SYMBOL, symbol)),
        }
    }

    fn currency<'a>(&'a self, market: &'a Market, instrument: InstrumentId) -> Option<&'a String> {
        market.instrument(instrument).currency.as_ref().or(self
            .segments
            .rules_of(market, instrument)
            .currency
            .as_ref())
    }
}

fn class_of(market: &Market, instrument: InstrumentId) -> Option<Class> {
    let attributes = Attributes::of(market.instrument(instrument));
    Some((attributes.underlying?.to_owned(), attributes.kind().map(str::to_owned)))
}
