"""Pipelined orders, cancels and replaces over TCP, beside a QuickFIX C++ acceptor that only acknowledges them."""

from benches import rig
from benches.figures import show, show_ratio, side_by_side

OURS, THEIRS = 1_000_000, 100_000


def rates(runs):
    return [run["rate"] for run in runs]


def compare(sessions):
    ours, theirs = side_by_side(
        lambda: rig.measure(rig.xchg(), OURS, sessions=sessions),
        lambda: rig.measure(rig.quickfix(sessions), THEIRS, sessions=sessions),
    )
    show(f"{sessions} sessions: xchg", rates(ours), "a second")
    show(f"{sessions} sessions: QuickFIX", rates(theirs), "a second")
    show_ratio(f"{sessions} sessions: xchg over QuickFIX", rates(ours), rates(theirs), at_least=25)
    show(f"{sessions} sessions: share of the time that the client was busy", [run["busy"] for run in ours])


def main():
    for sessions in (1, 10, 500):
        compare(sessions)
    few, many = side_by_side(
        lambda: rig.measure(rig.xchg(), OURS, symbols=100),
        lambda: rig.measure(rig.xchg(), OURS, symbols=1000),
    )
    show_ratio("rate with 1,000 instruments over that with 100", rates(many), rates(few))
