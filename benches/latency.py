"""Round trips, beside a bare uvloop echo server and the QuickFIX acceptor; and latency under a steady load."""

from statistics import median

from benches import rig
from benches.figures import ROUNDS, show, show_ratio, side_by_side

ROUND_TRIPS = 30_000
STEADY_S = 4


def each(runs, key):
    return [run[key] for run in runs]


def main():
    starts = (rig.xchg, rig.echo, rig.quickfix)
    ours, echo, quickfix = side_by_side(
        *(lambda start=start: rig.measure(start(), ROUND_TRIPS, pace="one_at_a_time") for start in starts)
    )
    for name, goal in (("p50", 1.2), ("p99", 1.5)):
        key = f"{name}_us"
        for server, runs in (("xchg", ours), ("echo", echo), ("QuickFIX", quickfix)):
            show(f"{name}: {server}", each(runs, key), "µs")
        show_ratio(f"{name}: xchg over the echo", each(ours, key), each(echo, key), at_most=goal)
        show_ratio(f"{name}: xchg over QuickFIX", each(ours, key), each(quickfix, key), at_most=1)

    rate = rig.measure(rig.xchg(), 1_000_000)["rate"] / 2
    steady = [rig.measure(rig.xchg(), int(rate * STEADY_S), pace={"schedule": rate}) for _ in range(ROUNDS)]
    for key, name in (("p50_us", "p50"), ("p99_us", "p99"), ("p999_us", "p99.9")):
        show(f"at {rate:,.0f} a second, half the top rate: {name}", each(steady, key), "µs")
    idle = [median(each(ours, "p50_us"))] * ROUNDS
    show_ratio("that p99.9 over the idle p50", each(steady, "p999_us"), idle, at_most=20)
