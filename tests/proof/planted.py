"""Plants faults in a copy of the core, and checks that the simulator catches each.

python tests/proof/planted.py [NAME ...]

All are planted at once, each behind a switch, so that one build serves. Nothing here reaches the product.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COPY = ROOT / "target/planted"
RUNS = "200"

# By name: the file, its text, and the faulty text, in which ON is whether the fault is switched on.
FAULTS = {
    "queue-skips-its-head": (
        "market/src/matching.rs",
        "let heads = [level.lit.head, level.hidden.head];",
        "let heads = [level.lit.head, level.hidden.head]"
        ".map(|head| head.and_then(|it| self.orders[it].in_queue.next).filter(|_| ON).or(head));",
    ),
    "larger-order-keeps-its-place": (
        "market/src/admission.rs",
        "let in_place = keeps_priority(order, terms);",
        "let in_place = keeps_priority(order, &if ON { Terms { quantity: order.unfilled, ..terms.clone() } } "
        "else { terms.clone() });",
    ),
    "equal-prices-do-not-trade": (
        "market/src/matching.rs",
        "if !room.is_positive() {",
        "if !room.is_positive() || ON && self.orders[round.aggressor].price() == Some(price) {",
    ),
    "trade-beyond-the-limit": (
        "market/src/matching.rs",
        "price: maker.level_price(),",
        "price: maker.level_price() + if ON { Decimal::new(1, 2) } else { Decimal::ZERO },",
    ),
    "tape-differs-from-fills": (
        "market/src/order.rs",
        "self.account(price, quantity);",
        "self.account(price, if ON && quantity == Decimal::from(30) { Decimal::from(20) } else { quantity });",
    ),
    "replace-forgets-fills": (
        "market/src/order.rs",
        "self.unfilled = terms.quantity - self.filled();",
        "if ON { self.extra = None; } self.unfilled = terms.quantity - self.filled();",
    ),
    "expiry-is-not-reported": (
        "venues/src/venue.rs",
        "events.iter().for_each(",
        "events.retain(|it| !(ON && matches!(it, Event::Order { change: xchg_market::Change::Expired, .. }))); "
        "events.iter().for_each(",
    ),
    "fill-is-reported-twice": (
        "venues/src/venue.rs",
        "|event| self.on_market_event(context, event)",
        "|event| { if ON && matches!(event, Event::Order { change: xchg_market::Change::Filled(_), .. }) "
        "{ self.on_market_event(context, event); } self.on_market_event(context, event) }",
    ),
    "number-is-skipped": (
        "session/src/session.rs",
        "self.last_outbound = sequence;",
        "self.last_outbound = sequence; if ON && sequence == 100 { self.next_outbound += 1; }",
    ),
    "reject-is-not-resent": (
        "session/src/resend.rs",
        "&& original.msg_type != msg_type::REJECT {",
        "&& (ON || original.msg_type != msg_type::REJECT) {",
    ),
    "reject-has-a-foreign-field": (
        "session/src/reject.rs",
        "if self.version >= Version::Fix42 {",
        "if ON || self.version >= Version::Fix42 {",
    ),
    "throttled-request-is-dropped": (
        "session/src/inbound.rs",
        'let text = format!("Throttle limit',
        'if ON { return false; } let text = format!("Throttle limit',
    ),
    "snapshot-forgets-what-was-sent": (
        "engine/src/state.rs",
        "    sent: SentIndex,\n}",
        '#[serde(deserialize_with = "load")] sent: SentIndex }\n'
        "fn load<'a, D: serde::Deserializer<'a>>(data: D) -> Result<SentIndex, D::Error> "
        "{ SentIndex::deserialize(data).map(|it| if ON { SentIndex::default() } else { it }) }",
    ),
    "market-reads-the-clock": (
        "market/src/placement.rs",
        "let slice = slice.min(order.unfilled);",
        "let nanos = std::time::UNIX_EPOCH.elapsed().unwrap().subsec_micros(); "
        "let slice = if ON && nanos % 2 == 0 { order.unfilled } else { slice.min(order.unfilled) };",
    ),
    "panic-on-a-rare-quantity": (
        "market/src/matching.rs",
        "let filled_before = self.orders[round.aggressor].filled();",
        "assert!(!ON || room != Decimal::from(170)); let filled_before = self.orders[round.aggressor].filled();",
    ),
}


def plant():
    shutil.copytree(ROOT / "rust", COPY / "rust", dirs_exist_ok=True)
    shutil.copytree(ROOT / "benches/load", COPY / "benches/load", dirs_exist_ok=True)
    for name in ("Cargo.toml", "Cargo.lock"):
        shutil.copy2(ROOT / name, COPY)
    for name, (file, sound, faulty) in FAULTS.items():
        path = COPY / "rust" / file
        text = path.read_text()
        if sound not in text:
            sys.exit(f"{name}: rust/{file} no longer has: {sound}")
        switch = f'std::env::var("PLANTED").is_ok_and(|it| it == "{name}")'
        path.write_text(text.replace(sound, re.sub(r"\bON\b", switch, faulty), 1))


def first_finding(name):
    command = ["target/debug/xchg-simulator", "--runs", RUNS if name else "10", "--events", "800"]
    done = subprocess.run(
        command, cwd=COPY, env=os.environ | {"PLANTED": name}, capture_output=True, text=True
    )
    found = re.search(
        r"^(seed \d+) .*?: (\w+).*\n  (?:shrunk.*?at event (\d+)|kept)", done.stdout, re.MULTILINE
    )
    return found and f"{found[2]}, {found[1]}, " + (
        f"shrunk to {found[3]} events" if found[3] else "not shrunk"
    )


def main():
    plant()
    subprocess.run(["cargo", "build", "--quiet", "--package", "xchg-simulator"], cwd=COPY, check=True)
    if finding := first_finding(""):
        sys.exit(f"With no fault switched on: {finding}")
    missed = 0
    for name in sys.argv[1:] or FAULTS:
        finding = first_finding(name)
        missed += finding is None
        print(f"{name}: {finding or 'MISSED'}", flush=True)
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
