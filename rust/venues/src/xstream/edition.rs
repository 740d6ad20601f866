//! Version 2.2 of the specification, and version 2.0 as its differences from that.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use xchg_fix::{Dictionary, Version};
use xchg_session::{DefaultApplVerId, HeartbeatRule, Port, Service};

use super::codes::{TEXT_BYTES_MAX, TradeReportType};
use crate::Profile;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Edition {
    V2_2,
    V2_0,
}

/// What the editions do differently above the session layer and the dictionary.
pub struct Rules {
    pub profile: &'static Profile,
    pub has_news: bool,
    /// Between Buy and Buy Back, and between Sell and Short Sell.
    pub side_is_amendable: bool,
    /// Otherwise only a trade report that is rejected gets an Ack.
    pub acknowledges_accepted_reports: bool,
    /// Whether the counterparty of a block trade, like its initiator, gets a TradeReportRefID.
    pub refers_to_counterparty_report: bool,
    pub timed_out_report: TradeReportType,
}

impl Edition {
    pub fn rules(self) -> &'static Rules {
        match self {
            Self::V2_2 => &RULES,
            Self::V2_0 => &RULES_2_0,
        }
    }
}

static RULES: Rules = Rules {
    profile: &PROFILE,
    has_news: true,
    side_is_amendable: true,
    acknowledges_accepted_reports: true,
    refers_to_counterparty_report: false,
    timed_out_report: TradeReportType::Defaulted,
};

static RULES_2_0: Rules = Rules {
    profile: &PROFILE_2_0,
    has_news: false,
    side_is_amendable: false,
    acknowledges_accepted_reports: false,
    refers_to_counterparty_report: true,
    timed_out_report: TradeReportType::Cancel,
};

pub const SESSION: xchg_session::Rules = xchg_session::Rules {
    versions: &[Version::Fix50Sp1, Version::Fix44],
    default_appl_ver_id: DefaultApplVerId::Ignored,
    heartbeat: HeartbeatRule::Clamp { min_s: 10, max_s: 60 },
    third_party_routing: false,
    logout_text_bytes_max: 30,
    reject_text_bytes_max: TEXT_BYTES_MAX,
    ..xchg_session::Rules::STANDARD
};

const SESSION_2_0: xchg_session::Rules = xchg_session::Rules {
    default_appl_ver_id: DefaultApplVerId::Chooses,
    heartbeat: HeartbeatRule::LastValid { min_s: 10, max_s: 60, default_s: 60 },
    ..SESSION
};

pub static PROFILE: Profile = Profile {
    services: &[Service { port: Port::Main, rules: SESSION, dictionary }],
    market_rules: xchg_market::Rules::STANDARD,
};

pub static PROFILE_2_0: Profile = Profile {
    services: &[Service { port: Port::Main, rules: SESSION_2_0, dictionary: dictionary_2_0 }],
    market_rules: xchg_market::Rules::STANDARD,
};

const OVER_FIXT: &str = concat!("base FIX.5.0SP1\n", include_str!("xstream.dict"), include_str!("fixt.dict"));
const OVER_FIX_44: &str = concat!("base FIX.4.4\n", include_str!("xstream.dict"));
const DECLARED: &str = "the scenarios load every declaration";

fn dictionary(version: Version) -> &'static Dictionary {
    static FIXT: LazyLock<Dictionary> = LazyLock::new(|| Dictionary::declare(OVER_FIXT).expect(DECLARED));
    static FIX_44: LazyLock<Dictionary> = LazyLock::new(|| Dictionary::declare(OVER_FIX_44).expect(DECLARED));
    if version.is_fixt() { &FIXT } else { &FIX_44 }
}

fn dictionary_2_0(version: Version) -> &'static Dictionary {
    fn amended(version: Version) -> Dictionary {
        dictionary(version).amended(include_str!("xstream-2.0.dict")).expect(DECLARED)
    }
    static FIXT: LazyLock<Dictionary> = LazyLock::new(|| amended(Version::Fix50Sp1));
    static FIX_44: LazyLock<Dictionary> = LazyLock::new(|| amended(Version::Fix44));
    if version.is_fixt() { &FIXT } else { &FIX_44 }
}
