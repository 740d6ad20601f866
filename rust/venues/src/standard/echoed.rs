//! Which fields of an order come back on its execution reports.

use std::sync::OnceLock;

use smallvec::SmallVec;
use xchg_fix::{Dictionary, Field, Message, Version, Writer, msg_type, tag};
use xchg_session::Session;

use crate::blocks::echo::{Selection, Tags};

/// Those that the version's ExecutionReport has are always copied.
const FIELDS: &[u32] = &[
    tag::SECONDARY_CL_ORD_ID,
    tag::CL_ORD_LINK_ID,
    tag::CLIENT_ID,
    tag::EXEC_BROKER,
    tag::ACCOUNT,
    tag::ACCT_ID_SOURCE,
    tag::ACCOUNT_TYPE,
    tag::CLEARING_FIRM,
    tag::CLEARING_ACCOUNT,
    tag::SETTL_TYPE,
    tag::SETTL_DATE,
    tag::CURRENCY,
    tag::ORD_TYPE,
    tag::STOP_PX,
    tag::PEG_OFFSET_VALUE,
    tag::PEG_PRICE_TYPE,
    tag::TIME_IN_FORCE,
    tag::EXPIRE_DATE,
    tag::EXPIRE_TIME,
    tag::EXEC_INST,
    tag::RULE80_A,
    tag::ORDER_CAPACITY,
    tag::ORDER_RESTRICTIONS,
    tag::CUST_ORDER_CAPACITY,
    tag::POSITION_EFFECT,
    tag::MIN_QTY,
    tag::MATCH_INCREMENT,
    tag::MAX_FLOOR,
    tag::DISPLAY_QTY,
    tag::DISPLAY_WHEN,
    tag::DISPLAY_METHOD,
    tag::DISPLAY_LOW_QTY,
    tag::DISPLAY_HIGH_QTY,
    tag::REFRESH_QTY,
];

/// Copied likewise, but not into the report of a leg, which is about another instrument.
pub const INSTRUMENT_FIELDS: &[u32] = &[
    tag::SYMBOL_SFX,
    tag::SECURITY_ID,
    tag::SECURITY_ID_SOURCE,
    tag::SECURITY_TYPE,
    tag::CFI_CODE,
    tag::MATURITY_MONTH_YEAR,
    tag::MATURITY_DAY,
    tag::MATURITY_DATE,
    tag::PUT_OR_CALL,
    tag::STRIKE_PRICE,
    tag::SECURITY_EXCHANGE,
];

/// The fields of an order that its reports have anyway. To echo one as well would repeat a tag.
const REPORTED: &[u32] = &[
    tag::ORDER_ID,
    tag::CL_ORD_ID,
    tag::ORIG_CL_ORD_ID,
    tag::SYMBOL,
    tag::SIDE,
    tag::ORDER_QTY,
    tag::PRICE,
    tag::TRANSACT_TIME,
];

/// Appends the fields to remember. `dictionary` is the one that validated the request.
pub fn copy(session: &Session, dictionary: &Dictionary, request: &Message, out: &mut Vec<u8>) {
    let version = session.version();
    let named = session.echo_tags().iter().copied();
    let named: SmallVec<[u32; 8]> =
        named.filter(|tag| !REPORTED.contains(tag) && !dictionary.is_header(*tag)).collect();
    let groups: &[u32] = if version >= Version::Fix43 { &[tag::NO_PARTY_IDS] } else { &[] };
    Selection { fields: fields_in(version), groups, named: &named, dictionary }.copy(request, out);
}

fn fields_in(version: Version) -> &'static Tags {
    const VERSIONS: usize = Version::Fix50Sp2 as usize + 1;
    static FIELDS_BY_VERSION: [OnceLock<Tags>; VERSIONS] = [const { OnceLock::new() }; VERSIONS];
    FIELDS_BY_VERSION[version as usize].get_or_init(|| {
        let dictionary = Dictionary::standard(version);
        FIELDS
            .iter()
            .chain(INSTRUMENT_FIELDS)
            .copied()
            .filter(|&tag| dictionary.has_field(msg_type::EXECUTION_REPORT, tag))
            .collect()
    })
}

/// Remembered fields, and the version in which they were sent.
#[derive(Clone, Copy)]
pub struct Echoed<'a> {
    pub fields: &'a [u8],
    pub version: Version,
}

impl Echoed<'_> {
    /// Writes them into an execution report. An echoed Text gives way to the report's own.
    #[inline]
    pub fn write(self, body: &mut Writer, reader: &Session, has_text: bool) {
        let version = reader.version();
        if version == self.version && !has_text {
            body.raw(self.fields);
        } else {
            self.write_where(body, |field| {
                let is_readable = version == self.version
                    || reader.echo_tags().contains(&field.tag)
                    || self.fits(field, version);
                is_readable && !(has_text && field.tag == tag::TEXT)
            });
        }
    }

    /// Writes the Parties and then the Account, as one side of a trade has them.
    pub fn write_owners(self, body: &mut Writer, version: Version) {
        const PARTIES: &[u32] = &[tag::NO_PARTY_IDS, tag::PARTY_ID, tag::PARTY_ID_SOURCE, tag::PARTY_ROLE];
        self.write_where(body, |field| PARTIES.contains(&field.tag) && self.fits(field, version));
        self.write_where(body, |field| field.tag == tag::ACCOUNT);
    }

    fn write_where(self, body: &mut Writer, keep: impl Fn(&Field) -> bool) {
        match Message::parse_fields(self.fields) {
            Ok(fields) => fields.iter().filter(keep).for_each(|field| _ = body.raw(field.bytes)),
            // Only a data field of the user's own defeats the parser, and whoever named it can read it.
            Err(_) => _ = body.raw(self.fields),
        }
    }

    fn fits(self, field: &Field, version: Version) -> bool {
        // FIX 4.3 has PartySubID outside any group of its own.
        const SUB_IDS: &[u32] = &[tag::NO_PARTY_SUB_IDS, tag::PARTY_SUB_ID, tag::PARTY_SUB_ID_TYPE];
        let is_misshapen = SUB_IDS.contains(&field.tag) && [version, self.version].contains(&Version::Fix43);
        let dictionary = Dictionary::standard(version);
        !is_misshapen
            && dictionary.has_field(msg_type::EXECUTION_REPORT, field.tag)
            && dictionary.field(field.tag).is_some_and(|definition| definition.admits(field.value))
    }
}
