"""`book`, `order`, `fork` and the snapshots that make them quick."""

import json
import shutil

import pytest
import xchg
from serving import frame, logon, order
from xchg import _core


@pytest.fixture
def day(tmp_path):
    """Events 5 to 9 come a minute apart from 09:30, each on the minute."""
    exchange = xchg.Exchange(config={"protocol": {"keep_alive": False}}, start="2026-03-02 09:30:00")
    buyer, other = exchange.logon("BUYER", "FIX.4.4"), exchange.logon("OTHER", "FIX.4.4")
    for client, fields in [
        (other, order("2", quantity=30)),
        (buyer, order("b1")),
        (buyer, "35=G|11=b2|41=b1|55=ACME|54=1|38=80|40=2|44=10.5"),
        (other, order("s1", side=2, quantity=50)),
        (buyer, "35=F|11=b3|41=b2|55=ACME|54=1|38=80"),
        (buyer, order("bad", quantity=0)),
    ]:
        client.send(fields)
        exchange.advance("1m")
    return exchange.save(tmp_path / "day.xj")


def bids(cli, *arguments):
    book = json.loads(cli("book", "day.xj", "ACME", "--format=json", *arguments).stdout)
    return [(one["cl_ord_id"], one["leaves"]) for level in book["bids"] for one in level["orders"]]


def test_a_book_is_shown_at_an_event_or_a_time(day, cli):
    assert bids(cli, "--at=4") == []
    assert bids(cli, "--at=5") == [("2", "30")]
    assert bids(cli, "--at=09:32:30") == [("2", "30"), ("b2", "80")]
    assert bids(cli, "--at=2026-03-02T09:33:00Z") == [("b2", "60")]
    assert cli("book", "day.xj", "ACME", "--at=09:31").stdout.splitlines()[2].split() == ["2", "130", "10.5"]


def test_a_book_is_empty_before_its_symbol_is_first_used(day, cli):
    assert cli("book", "day.xj", "ACME", "--at=4").stdout == "ACME: not yet listed\nThe book is empty.\n"


def test_a_place_or_a_symbol_that_is_not_there_is_an_error(day, cli):
    assert "has no event 999" in cli("book", "day.xj", "ACME", "--at=999", status=2).stderr
    assert "There are: ACME" in cli("book", "day.xj", "ACNE", status=2).stderr
    assert '"nope"' in cli("order", "day.xj", "nope", status=2).stderr


@pytest.mark.parametrize("name", ["b1", "b3"])
def test_an_order_is_told_whole_by_any_of_its_names(day, cli, name):
    told = cli("order", "day.xj", name).stdout
    assert told.startswith("BUYER: order 2 (b1 -> b2")
    assert "0 of 100 filled; in the queue at 10.5 behind 1 order for 30" in told
    assert "traded 20 at 10.5 with OTHER's s1" in told
    assert "20 of 80 filled at an average of 10.5; first in the queue" in told
    assert told.rstrip().endswith("cancelled, 20 of 80 filled at an average of 10.5")


def test_one_orders_cl_ord_id_may_be_anothers_order_id(day, cli):
    stories = [json.loads(line) for line in cli("order", "day.xj", "2", "--format=json").stdout.splitlines()]
    assert [(story["session"], len(story["moments"])) for story in stories] == [("OTHER", 2), ("BUYER", 4)]


def test_a_rejected_order_is_told_with_its_reason(day, cli):
    assert "Rejected" in cli("order", "day.xj", "bad").stdout


def test_an_order_that_the_session_layer_refused_is_told_with_its_reject(cli, tmp_path):
    exchange = xchg.Exchange()
    exchange.logon("BUYER", "FIX.4.4").send("35=D|11=bad|55=ACME|54=?|38=1|40=1")
    exchange.save(tmp_path / "day.xj")
    assert "Side (54)" in cli("order", "day.xj", "bad").stdout


def test_a_books_turnover_is_an_amount(day, cli):
    """50 have traded at 10.5."""
    assert '"turnover": "525"' in cli("book", "day.xj", "ACME", "--format=json").stdout


def test_a_journal_that_cannot_be_read_does_not_hide_the_next(day, cli):
    assert "all identical" in cli("replay", "absent.xj", "day.xj", status=2).stderr


def test_a_fork_is_served_from_where_it_ends(day, cli, tmp_path):
    cli("fork", "day.xj", "--at=09:31", "-o", "fork.xj")
    assert "exists already" in cli("fork", "day.xj", "--at=1", "-o", "fork.xj", status=2).stderr
    with xchg.ServedExchange(
        journal=tmp_path / "fork.xj", config={"protocol": {"keep_alive": False}}
    ) as served:
        assert served.book("ACME").bids[0].quantity == 130


def busy_journal(path, price):
    """Long enough for a snapshot at event 50,000: some orders, a great many quiet events, and more orders."""
    engine = _core.Engine.create({}, path, 0, manual_clock=True)
    connection = engine.connect(0)
    early = [frame("BUYER", n, order(n, side=1 + n % 2, price=price + n % 3)) for n in range(2, 40)]
    engine.receive(connection, logon("BUYER") + b"".join(early), 0)
    for _ in range(50_000):
        engine.drained(connection, 0)
    late = [
        order("late", side=2, price=1),
        order(2),
        "35=F|11=c|41=3|55=ACME|54=2|60=20260302-09:30:00",
        "35=2|7=1|16=0",
    ]
    engine.receive(connection, b"".join(frame("BUYER", 40 + n, fields) for n, fields in enumerate(late)), 0)
    engine.flush()
    return engine.status(), engine.book("ACME")


def sought(path):
    replayer = _core.Replayer(path)
    replayer.approach(2**60)
    start = replayer.events
    replayer.seek(2**60)
    assert replayer.difference is None
    return start, (replayer.status(), replayer.book("ACME"))


def test_a_snapshot_and_the_rest_equal_a_full_replay_and_a_bad_one_is_passed_over(tmp_path):
    ours, foreign = tmp_path / "day.xj", tmp_path / "other.xj"
    live, foreign_live = busy_journal(ours, 10), busy_journal(foreign, 20)
    assert sought(ours) == (0, live)
    assert sought(ours) == (50_000, live)

    shutil.copytree(tmp_path / "day.xj.cache", tmp_path / "other.xj.cache")
    assert sought(foreign) == (0, foreign_live)

    snapshot = tmp_path / "day.xj.cache/50000.snapshot"
    snapshot.write_bytes(snapshot.read_bytes().replace(b"BUYER", b"BUYEr"))
    assert sought(ours) == (0, live)

    stale = _core.Reader(ours)
    stale.seek(100)
    stale.fork(tmp_path / "short.xj")
    (tmp_path / "short.xj").replace(ours)
    assert sought(ours)[0] == 0
