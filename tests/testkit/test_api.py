"""What the three kinds of exchange have in common, and journals."""

import os
import select
import subprocess
import sys
from datetime import timedelta
from decimal import Decimal

import pytest
import xchg

BID = "NewOrderSingle|Symbol=ACME|Side=Buy|OrdType=Limit"


@pytest.fixture(params=["exchange", "served_exchange"])
def either(request):
    return request.getfixturevalue(request.param)


def test_a_session_lives_through_time_a_restart_and_its_journal(either):
    buyer, started = either.logon("BUYER", HeartBtInt=60), either.now
    for name, quantity, price in [("a", 5, "9.5"), ("b", 7, "10"), ("c", 1, "10.0")]:
        buyer.send(BID, ClOrdID=name, OrderQty=quantity, Price=Decimal(price))
        buyer.expect("ExecutionReport", ClOrdID=name, LastQty=None)

    buyer.expect_nothing(timedelta(minutes=10))
    assert either.now - started == timedelta(minutes=10)
    assert buyer.logged_on

    either.restart()
    buyer.expect_disconnect()
    assert either.now - started == timedelta(minutes=10)
    buyer.logon()
    assert either.book("ACME").bids == [(10, 8, 2), (Decimal("9.5"), 5, 1)]

    journal = either.journal()
    journal.replay()
    first = next(entry for entry in journal.entries() if entry.message.get("ClOrdID") == "a")
    assert (first.direction, first.session, first.time) == ("in", "BUYER", started)
    assert journal.book("ACME", at=first.event).bids == [(Decimal("9.5"), 5, 1)]
    assert [report["ClOrdID"] for report in journal.sent_to("BUYER")] == ["a", "b", "c"]
    with pytest.raises(xchg.XchgError, match="no event 9,999"):
        journal.book("ACME", at=9999)


def test_a_book_leaves_out_what_is_hidden(exchange):
    buyer = exchange.logon("BUYER")
    buyer.send(BID, ClOrdID="iceberg", OrderQty=100, MaxFloor=10, Price=10)
    buyer.send(BID, ClOrdID="hidden", OrderQty=100, MaxFloor=0, Price=11)
    assert [report.name("ExecType") for report in buyer.drain()] == ["New", "New"]
    assert exchange.book("ACME").bids == [(10, 10, 1)]


def test_a_resend_longer_than_a_batch_comes_whole():
    buyer = xchg.Exchange(config={"limits": {"resend_batch_max": 3}}).logon("BUYER")
    for number in range(10):
        buyer.send(BID, ClOrdID=number, OrderQty=1, Price=1)
    buyer.drain()
    buyer.send("ResendRequest", BeginSeqNo=2, EndSeqNo=0)
    assert [report.sequence for report in buyer.drain()] == list(range(2, 12))


def test_a_garbled_message_matches_no_fields(exchange):
    buyer = exchange.logon("BUYER")
    exchange.fault("garble", match="35=8")
    for name in "ab":
        buyer.send(BID, ClOrdID=name, OrderQty=1, Price=1)
    assert buyer.expect_garbled()["ClOrdID"] == "a"
    with pytest.raises(xchg.ExpectationError, match="is garbled"):
        buyer.expect("ExecutionReport", ClOrdID="b")


def test_a_server_that_cannot_start_says_why(tmp_path):
    (tmp_path / "notes.xj").write_text("not a journal")
    with pytest.raises(xchg.XchgError, match=r"notes\.xj"):
        xchg.ServedExchange(journal=tmp_path / "notes.xj")
    assert (tmp_path / "notes.xj").read_text() == "not a journal"


@pytest.mark.skipif(sys.platform != "linux", reason="waits on a pidfd")
def test_a_server_ends_with_the_process_that_started_it():
    code = (
        "import os, xchg; served = xchg.ServedExchange(); print(served._process.pid, flush=True); os._exit(0)"
    )
    pid = int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout)
    try:
        ended = os.pidfd_open(pid)
    except ProcessLookupError:
        return
    assert select.select([ended], [], [], 30)[0]
    os.close(ended)


def test_every_public_name_can_be_imported():
    assert [getattr(xchg, name).__name__ for name in xchg.__all__] == xchg.__all__


def test_a_command_takes_a_timedelta_and_a_bare_number_is_no_length_of_time(exchange):
    client = exchange.logon("A")
    exchange.fault("delay", match="Heartbeat", duration=timedelta(milliseconds=1500))
    client.send("TestRequest", TestReqID="late")
    exchange.ctl("advance", timedelta(seconds=1))
    with pytest.raises(xchg.ExpectationError):
        client.expect("Heartbeat")
    exchange.advance("500ms")
    client.expect("Heartbeat", TestReqID="late")
    with pytest.raises(xchg.XchgError, match="not a length of time"):
        exchange.advance(5)
