//! The standard dictionaries, each built when it is first asked for.

use std::sync::OnceLock;

use super::declaration::{Author, amend};
use super::definitions::Definitions;
use super::{DataType, Dictionary};
use crate::Version;

macro_rules! generated {
    ($name:literal) => {
        include_str!(concat!(env!("OUT_DIR"), "/", $name, ".dict"))
    };
}

/// Where the dictionaries that the build starts from depart from the standard: the first version, the last, and
/// what puts it right.
const CORRECTIONS: &[(Version, Version, &str)] = &[
    (Version::Fix40, Version::Fix50Sp2, "field MsgType any"),
    // Any market's code will do, beside the two values that are listed.
    (Version::Fix40, Version::Fix40, "field ExDestination any"),
    (Version::Fix40, Version::Fix41, "field 18 ExecInst MultipleCharValue"),
    (Version::Fix42, Version::Fix50Sp2, "field MessageEncoding values Shift_JIS=SHIFT_JIS any"),
    (Version::Fix44, Version::Fix44, "field 139 MiscFeeType String\nfield 532 MassCancelRejectReason String"),
    (Version::Fix50, Version::Fix50Sp2, include_str!("fixt.dict")),
    (Version::Fix50, Version::Fix50Sp2, "field 1079 MaturityTime TZTimeOnly"),
    (Version::Fix50, Version::Fix50Sp2, "field 1132 TZTransactTime TZTimestamp"),
    (Version::Fix50Sp1, Version::Fix50Sp2, "field 1212 LegMaturityTime TZTimeOnly"),
    (Version::Fix50Sp1, Version::Fix50Sp2, "field 1213 UnderlyingMaturityTime TZTimeOnly"),
    (Version::Fix50Sp1, Version::Fix50Sp2, "field 1253 DerivativeMaturityTime TZTimeOnly"),
    (Version::Fix50Sp1, Version::Fix50Sp2, "field 1405 UnderlyingLegMaturityTime TZTimeOnly"),
    // The listed values are suggestions: each market names its own sessions.
    (Version::Fix50Sp1, Version::Fix50Sp2, "field TradingSessionID any\nfield TradingSessionSubID any"),
    (Version::Fix50, Version::Fix50Sp1, "extend component InstrumentLeg LegPrice"),
];

impl Dictionary {
    pub fn standard(version: Version) -> &'static Self {
        static STANDARDS: [OnceLock<Dictionary>; Version::ALL.len()] =
            [const { OnceLock::new() }; Version::ALL.len()];
        STANDARDS[version as usize].get_or_init(|| Self::new(definitions(version)))
    }
}

fn definitions(version: Version) -> Definitions {
    let application = match version {
        Version::Fix40 => generated!("FIX.4.0"),
        Version::Fix41 => generated!("FIX.4.1"),
        Version::Fix42 => generated!("FIX.4.2"),
        Version::Fix43 => generated!("FIX.4.3"),
        Version::Fix44 => generated!("FIX.4.4"),
        Version::Fix50 => generated!("FIX.5.0"),
        Version::Fix50Sp1 => generated!("FIX.5.0SP1"),
        Version::Fix50Sp2 => generated!("FIX.5.0SP2"),
    };
    let transport = if version.is_fixt() { generated!("FIXT.1.1") } else { "" };
    let corrections = CORRECTIONS.iter().filter(|(first, last, _)| (first..=last).contains(&&version));
    let texts = [transport, application].into_iter().chain(corrections.map(|&(.., text)| text));
    let mut definitions = texts.fold(Definitions::empty(version), |definitions, text| {
        amend(definitions, text, Author::Venue).expect("the standard dictionaries are sound")
    });
    if version < Version::Fix42 {
        // Until FIX 4.2, `char` was the type of all text.
        let texts = definitions.fields.values_mut().filter(|field| field.data_type == DataType::Char);
        texts.for_each(|field| field.data_type = DataType::String);
    }
    definitions
}
