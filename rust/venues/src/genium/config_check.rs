//! Whether the `[genium]` table names only what exists.

use xchg_market::Market;
use xchg_session::Sessions;
use xchg_units::{Duration, Set};

use super::config::GeniumConfig;
use super::securities::attributes::Attributes;
use super::securities::{ASSIGNED_SCHEME, number_of};
use super::segments::Segments;
use crate::ConfigError;

pub fn check(
    config: &GeniumConfig,
    segments: &Segments,
    market: &Market,
    sessions: &Sessions,
) -> Result<(), ConfigError> {
    demand(!config.market_id.is_empty(), "genium.market_id", "cannot be empty")?;
    demand(config.statistics_interval >= Duration::ZERO, "genium.statistics_interval", "cannot be negative")?;
    check_segments(config)?;
    check_participants(config, sessions)?;
    check_quoting_and_auctions(config)?;
    check_feeds(config, segments, market, sessions)?;
    check_instruments(market)
}

fn check_segments(config: &GeniumConfig) -> Result<(), ConfigError> {
    let mut ids = Set::default();
    for (index, segment) in config.segment.iter().enumerate() {
        let path = |key| format!("genium.segment[{index}].{key}");
        demand(!segment.id.is_empty(), path("id"), "is missing")?;
        if let Some(parent) = &segment.parent {
            demand(
                ids.contains(parent),
                path("parent"),
                format!("no earlier segment has the id {parent:?}"),
            )?;
        }
        demand(
            ids.insert(segment.id.clone()),
            path("id"),
            format!("two segments have the id {:?}", segment.id),
        )?;
    }
    Ok(())
}

fn check_participants(config: &GeniumConfig, sessions: &Sessions) -> Result<(), ConfigError> {
    let known: Set<_> = config.participant.iter().map(|participant| &participant.mnemonic).collect();
    let (mut mnemonics, mut ids) = (Set::default(), Set::default());
    for (index, participant) in config.participant.iter().enumerate() {
        let path = |key| format!("genium.participant[{index}].{key}");
        let (mnemonic, id) = (&participant.mnemonic, participant.assigned_id());
        demand(!mnemonic.is_empty(), path("mnemonic"), "is missing")?;
        demand(
            mnemonics.insert(mnemonic),
            path("mnemonic"),
            format!("two participants are called {mnemonic:?}"),
        )?;
        demand(!id.is_empty(), path("id"), "cannot be empty")?;
        demand(ids.insert(id), path("id"), format!("two participants have the id {id:?}"))?;
        for (key, firms) in [("enters_for", &participant.enters_for), ("clears_for", &participant.clears_for)]
        {
            for firm in firms {
                demand(
                    known.contains(&firm),
                    path(key),
                    format!("no participant has the mnemonic {firm:?}"),
                )?;
            }
        }
        for comp_id in &participant.sessions {
            ConfigError::check_comp_id(sessions, comp_id, path("sessions"))?;
        }
        if let Some(comp_id) = &participant.confirmations {
            ConfigError::check_comp_id(sessions, comp_id, path("confirmations"))?;
        }
    }
    Ok(())
}

fn check_quoting_and_auctions(config: &GeniumConfig) -> Result<(), ConfigError> {
    let GeniumConfig { quoting, auctions, participant, .. } = config;
    if let Some(replenish) = quoting.replenish {
        demand(replenish.quantity.is_positive(), "genium.quoting.replenish.quantity", "must be above zero")?;
        demand(!replenish.step.is_negative(), "genium.quoting.replenish.step", "cannot be negative")?;
    }
    demand(auctions.length > Duration::ZERO, "genium.auctions.length", "must be above zero")?;
    demand(auctions.issuer_period >= Duration::ZERO, "genium.auctions.issuer_period", "cannot be negative")?;
    let lists = [
        ("genium.indications_to", &config.indications_to),
        ("genium.quoting.market_makers", &quoting.market_makers),
        ("genium.quoting.primary_market_makers", &quoting.primary_market_makers),
        ("genium.auctions.auctioneers", &auctions.auctioneers),
    ];
    for (path, firms) in lists {
        for firm in firms {
            let is_known = participant.is_empty() || participant.iter().any(|it| it.mnemonic == *firm);
            demand(is_known, path, format!("no participant has the mnemonic {firm:?}"))?;
        }
    }
    Ok(())
}

fn check_feeds(
    config: &GeniumConfig,
    segments: &Segments,
    market: &Market,
    sessions: &Sessions,
) -> Result<(), ConfigError> {
    let known = segments.ids(market);
    for (index, feed) in config.feed.iter().enumerate() {
        let path = |key| format!("genium.feed[{index}].{key}");
        ConfigError::check_comp_id(sessions, &feed.comp_id, path("comp_id"))?;
        demand(feed.depth != Some(0), path("depth"), "must be at least 1; leave it out for the whole book")?;
        demand(feed.name.as_deref() != Some(""), path("name"), "cannot be empty")?;
        for segment in &feed.segments {
            demand(
                known.contains(segment.as_str()),
                path("segments"),
                format!("there is no segment {segment:?}"),
            )?;
        }
    }
    Ok(())
}

fn check_instruments(market: &Market) -> Result<(), ConfigError> {
    let mut security_ids = Set::default();
    for instrument in market.instruments() {
        let path = |key: &str| format!("instrument[{}].{key}", instrument.index());
        let config = market.instrument(instrument);
        if let (_, Some((key, cause))) = Attributes::read(config) {
            return Err(ConfigError::new(path(&format!("attributes.{key}")), cause));
        }
        let assigned = config.identifiers.get(ASSIGNED_SCHEME);
        let id = assigned.map_or_else(|| number_of(instrument).to_string(), ToString::to_string);
        let cause =
            format!("two instruments have the SecurityID {id}; give each its own identifiers.exchange");
        demand(security_ids.insert(id), path("symbol"), cause)?;
    }
    Ok(())
}

fn demand(holds: bool, path: impl Into<String>, cause: impl Into<String>) -> Result<(), ConfigError> {
    if holds { Ok(()) } else { Err(ConfigError::new(path, cause)) }
}
