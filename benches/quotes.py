"""A two-sided entry of a mass quote of 100, beside a single order: on genium, in one process, journal included."""

import time

from xchg import _core
from xchg.framing import SOH, envelop

from benches import rig
from benches.dialects import DIALECTS
from benches.figures import show, show_ratio, side_by_side

ENTRIES, ROUNDS_OF_QUOTES = 100, 1000
NOW = "20260302-09:30:00.000"
GENIUM = DIALECTS["genium"]
ACCEPTED_ENTRY, NEW_ORDER = b"\x011167=0\x01", b"\x01150=0\x01"


def order(number):
    fields = {"id": number, "symbol": f"S{number % ENTRIES}", "side": 1, "price": 90 + number % 7}
    return GENIUM["order"].format(time=NOW, **fields)


def mass_quote(number):
    """Each moves both sides of every quote."""
    sides = f"132={90 + number % 7}|133={110 + number % 7}|134=100|135=100"
    entries = "".join(f"|299={entry}|55=S{entry}|{sides}" for entry in range(ENTRIES))
    return f"35=i|117={number}|537=1|301=2|296=1|302=1|304={ENTRIES}|295={ENTRIES}{entries}"


def framed(bodies):
    for sequence, body in enumerate(bodies, start=1):
        msg_type, fields = body.split("|", 1)
        message = f"{msg_type}|49=LOAD|56=XCHG|34={sequence}|52={NOW}|{fields}|"
        yield envelop(GENIUM["begin_string"], message.replace("|", SOH))


def each_ns(bodies, acknowledgement, *, per_read):
    """The time for each order or entry. The first round of orders lists the instruments, and is not timed."""
    messages = list(framed([GENIUM["logon"], *(order(-number) for number in range(1, ENTRIES + 1)), *bodies]))
    opening, rest = messages[: -len(bodies)], messages[-len(bodies) :]
    reads = [b"".join(rest[start : start + per_read]) for start in range(0, len(rest), per_read)]
    with rig.scratch() as folder:
        engine = _core.Engine.create({"venue": "genium"}, folder / "day.xj", 0, manual_clock=True)
        connection = engine.connect(0)
        engine.turn(connection, b"".join(opening), 0)
        started_ns = time.perf_counter_ns()
        answers = [engine.turn(connection, read, 0)[0] for read in reads]
        elapsed_ns = time.perf_counter_ns() - started_ns
    assert sum(data.count(acknowledgement) for ((_, data, _, _),) in answers) == ENTRIES * ROUNDS_OF_QUOTES
    return elapsed_ns / (ENTRIES * ROUNDS_OF_QUOTES)


def main():
    orders = [order(number) for number in range(10_000, 10_000 + ENTRIES * ROUNDS_OF_QUOTES)]
    quotes = [mass_quote(number) for number in range(ROUNDS_OF_QUOTES)]
    entry, single = side_by_side(
        lambda: each_ns(quotes, ACCEPTED_ENTRY, per_read=1),
        lambda: each_ns(orders, NEW_ORDER, per_read=ENTRIES),
    )
    show("an entry", entry, "ns")
    show("a single order", single, "ns")
    show_ratio("an entry over an order", entry, single, at_most=1)
