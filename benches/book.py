"""The book alone, for each request, beside other order-book crates."""

from benches.contenders import CRATES, build_crates, race, show_lead
from benches.figures import show_ratio

prepare = build_crates


def compare(resting):
    label = f"{resting:,} resting"
    times = race(label, [CRATES, "book", str(resting)])
    show_lead(label, times, ["lobster", "rust-order-book"], at_least=2)
    return times["xchg"]


def main():
    few, many = compare(1_000), compare(1_000_000)
    show_ratio("xchg's time with a million, over that with a thousand", many, few)
