//! A few seconds of the simulator. A longer run is `cargo run --profile simulation -p xchg-simulator`.

use std::path::Path;

use xchg_simulator::{Tally, simulate};
use xchg_venues::VenueName;

const RUNS_FOR_EACH_VENUE: u64 = 3;
const EVENTS: u64 = 800;

#[test]
fn every_venue_passes_the_audit_of_a_busy_run() {
    let (path, mut total) = (Path::new(env!("CARGO_TARGET_TMPDIR")).join("seeds.xj"), Tally::default());
    for seed in 0..RUNS_FOR_EACH_VENUE * VenueName::ALL.len() as u64 {
        total.add(simulate(seed, EVENTS, &path).unwrap_or_else(|finding| {
            panic!("{finding}\ncargo run -p xchg-simulator -- --seed {seed} --runs 1 --events {EVENTS}")
        }));
    }

    // A world whose every request was refused would pass too.
    assert!(total.trades > total.events / 50, "{total}");
    for kind in ["in", "garbled", "timer", "command", "disconnected", "restarted"] {
        assert!(total.kinds.contains_key(kind), "no event is {kind}: {total}");
    }
    for (venue, sent) in &total.sent {
        assert!(sent.len() >= 12, "{venue} has said little: {total}");
    }
}
