//! The venue's dictionary, a file for each chapter of the specification, and the names that the code has for it.

pub mod msg_type;
pub mod tag;

use std::sync::LazyLock;

use xchg_fix::Dictionary;

pub static DICTIONARY: LazyLock<Dictionary> = LazyLock::new(|| {
    Dictionary::declare(concat!(
        include_str!("03_session.dict"),
        include_str!("05_orders.dict"),
        include_str!("06_multileg.dict"),
        include_str!("07_lists.dict"),
        include_str!("08_quotes.dict"),
        include_str!("09_negotiation.dict"),
        include_str!("10_indications.dict"),
        include_str!("11_auctions.dict"),
        include_str!("13_trades.dict"),
        include_str!("14_market_data.dict"),
        include_str!("15_states.dict"),
        include_str!("16_news.dict"),
        include_str!("17_reference_data.dict"),
        include_str!("18_general.dict"),
        include_str!("19_components.dict"),
        include_str!("20_fields.dict"),
    ))
    .expect("the declaration is part of the source, and every scenario loads it")
});
