"""An eight-hour day of ten busy instruments, on a manual clock."""

import time

import xchg

from benches.figures import ROUNDS, show


def day_s():
    started = time.perf_counter()
    exchange = xchg.Exchange(
        config={"traders": {"preset": "volatile", "symbols": [f"S{n}" for n in range(10)]}}
    )
    exchange.advance("8h")
    assert all(instrument["volume"] != "0" for instrument in exchange.status()["instruments"])
    return time.perf_counter() - started


def main():
    show("the volatile preset", [day_s() for _ in range(min(ROUNDS, 3))], "s", at_most=10)
