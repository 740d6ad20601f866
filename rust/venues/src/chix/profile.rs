//! The two ports, their dictionaries, and the market's rules.

use std::sync::{LazyLock, OnceLock};

use xchg_fix::{Dictionary, Version};
use xchg_market::{Bounds, MarketOnClose};
use xchg_session::{Overnight, Port, Service};
use xchg_units::Decimal;

use crate::{Profile, standard};

pub const BOUNDS: Bounds = Bounds {
    symbol_bytes_max: 20,
    price_step: Decimal::new(1, 7),
    price_max: Decimal::new(100_000_000_000, 0),
    quantity_step: Decimal::ONE,
    quantity_max: Decimal::new(i32::MAX as i64, 0),
};

const TEXT_BYTES_MAX: usize = 255;

const FEED: Service = Service {
    port: Port::Feed,
    rules: xchg_session::Rules {
        versions: &[Version::Fix42],
        third_party_routing: false,
        overnight: Overnight::Reset,
        logout_text_bytes_max: TEXT_BYTES_MAX,
        reject_text_bytes_max: TEXT_BYTES_MAX,
        unsupported_text: "The feed port only publishes trades: send orders and requests to the main port, \
                           which xchg serve prints after 'listening on'",
        ..xchg_session::Rules::STANDARD
    },
    dictionary: |_| &FEED_DICTIONARY,
};

pub static PROFILE: Profile = Profile {
    services: &[Service { dictionary: order_dictionary, ..standard::SERVICE }, FEED],
    market_rules: xchg_market::Rules {
        market_on_close: MarketOnClose::MatchEarly,
        // Three of table 4's report types are for trades outside the trading hours.
        takes_reports_while_closed: true,
        bounds: Some(BOUNDS),
        ..xchg_market::Rules::STANDARD
    },
};

const DECLARED: &str = "the tests export every declaration";

pub static FEED_DICTIONARY: LazyLock<Dictionary> = LazyLock::new(|| {
    Dictionary::declare(concat!(include_str!("feed.dict"), include_str!("fields.dict"))).expect(DECLARED)
});

pub fn order_dictionary(version: Version) -> &'static Dictionary {
    const ADDITIONS: &str = concat!(include_str!("orders.dict"), include_str!("fields.dict"));
    const VERSIONS: usize = Version::ALL.len();
    static BY_VERSION: [OnceLock<Dictionary>; VERSIONS] = [const { OnceLock::new() }; VERSIONS];
    BY_VERSION[version as usize]
        .get_or_init(|| Dictionary::standard(version).amended(ADDITIONS).expect(DECLARED))
}
