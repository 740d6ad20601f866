//! All that the console draws of the market at one event.

use serde::{Deserialize, Serialize};
use xchg_engine::Replayer;
use xchg_exchange::{Exchange, NamedTrade, Outcome, Query};
use xchg_market::{InstrumentId, Market, Phase, Side, Uncross};
use xchg_session::SessionStatus;
use xchg_units::{Decimal, Text};

use crate::chart::Chart;
use crate::ladder::Ladder;

const QUOTES_MAX: usize = 200;
const TRADES_MAX: usize = 60;

/// What the viewer is looking at.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Focus {
    /// The first instrument, if not given.
    pub symbol: Option<String>,
    /// Lists only the instruments whose symbols hold this, in any case.
    pub search: String,
    pub interval_s: Option<i64>,
}

#[derive(Debug, Serialize)]
pub struct Scene {
    event: u64,
    time: String,
    manual_clock: bool,
    sessions: Vec<SessionStatus>,
    faults: Option<Outcome>,
    instruments: Vec<Quote>,
    instrument_count: usize,
    /// `None` if it is not listed yet.
    instrument: Option<Instrument>,
}

#[derive(Debug, Serialize)]
struct Quote {
    symbol: Text,
    phase: Phase,
    tick: Option<Decimal>,
    last: Option<Decimal>,
    /// What a change is measured from: the previous close, or else the open.
    base: Option<Decimal>,
}

#[derive(Debug, Serialize)]
struct Instrument {
    #[serde(flatten)]
    quote: Quote,
    description: Option<String>,
    lot: Option<Decimal>,
    open: Option<Decimal>,
    high: Option<Decimal>,
    low: Option<Decimal>,
    vwap: Option<Decimal>,
    volume: Decimal,
    indicative: Option<Uncross>,
    #[serde(flatten)]
    ladder: Ladder,
    chart: Chart,
    /// Newest first.
    trades: Vec<Print>,
}

#[derive(Debug, Serialize)]
struct Print {
    #[serde(flatten)]
    named: NamedTrade,
    aggressor: Option<Side>,
    busted: bool,
}

impl Scene {
    pub fn of(replayer: &Replayer, focus: &Focus) -> Self {
        let exchange = replayer.exchange();
        let (market, search) = (exchange.market(), focus.search.to_lowercase());
        let is_sought = |&id: &InstrumentId| {
            search.is_empty() || market.instrument(id).symbol.to_string().to_lowercase().contains(&search)
        };
        let shown = match &focus.symbol {
            Some(symbol) => market.find(symbol.as_bytes()),
            None => market.instruments().next(),
        };
        let sought = market.instruments().filter(is_sought).take(QUOTES_MAX);
        Self {
            event: replayer.events(),
            time: exchange.now().to_string(),
            manual_clock: exchange.has_manual_clock(),
            sessions: exchange.sessions().status(),
            faults: exchange.answer(&Query::Faults {}).ok(),
            instruments: sought.map(|id| Quote::of(market, id)).collect(),
            instrument_count: market.instruments().count(),
            instrument: shown.and_then(|id| Instrument::of(exchange, id, focus.interval_s)),
        }
    }
}

impl Quote {
    fn of(market: &Market, id: InstrumentId) -> Self {
        let (config, statistics) = (market.instrument(id), market.statistics(id));
        Self {
            symbol: config.symbol.clone(),
            phase: market.phase(id),
            tick: config.tick_at(statistics.last.or(market.reference_price(id)).unwrap_or_default()),
            last: statistics.last,
            base: statistics.previous_close.or(statistics.open),
        }
    }
}

impl Instrument {
    fn of(exchange: &Exchange, id: InstrumentId, interval_s: Option<i64>) -> Option<Self> {
        let market = exchange.market();
        let (config, statistics) = (market.instrument(id), market.statistics(id));
        let latest = market.trades().iter().rev().filter(|trade| trade.instrument == id).take(TRADES_MAX);
        let prints = latest.map(|trade| Print {
            named: exchange.named_trade(trade),
            aggressor: trade.aggressor,
            busted: trade.busted,
        });
        Some(Self {
            quote: Quote::of(market, id),
            description: config.description.clone(),
            lot: config.lot,
            open: statistics.open,
            high: statistics.high,
            low: statistics.low,
            vwap: statistics.vwap(),
            volume: statistics.volume,
            indicative: market.indicative(id),
            ladder: Ladder::of(exchange, &market.view(&config.symbol)?),
            chart: Chart::of(market.trades(), id, interval_s),
            trades: prints.collect(),
        })
    }
}
