import asyncio
import ssl
import time

import pytest
import xchg
from logs.writing import Talk, trading
from xchg.playback.pace import Recorded
from xchg.playback.recording import Cue

from replay.days import VENUES, Trader, requests

ORDER = "35=D|21=1|55=ACME|54=1|38=100|40=2|44=10"
CANCEL = "35=F|55=ACME|54=1|38=100"


def imported(run, talk):
    run("import", talk.write(), "-o", "day.xj", "--counterparty")
    return "day.xj"


def part_filled_and_cancelled(venue):
    exchange = xchg.Exchange(venue)
    buyer, seller = Trader(exchange, "BUYER"), Trader(exchange, "SELLER")
    buyer.order("b1", 1, 100, 10)
    exchange.advance("5m")
    seller.order("s1", 2, 40, 10)
    buyer.cancel("b2", f"41=b1|37={buyer.last_order_id()}", 1, 100)
    return exchange.save("day.xj")


@pytest.mark.parametrize("venue", VENUES)
def test_a_client_with_new_identifiers_gets_the_recorded_answers(playback, venue):
    played = playback(part_filled_and_cancelled(venue), "--session", "BUYER")
    with played.remote(venue=venue) as remote:
        buyer = Trader(remote, "BUYER")
        buyer.order("new-1", 1, 100, "10.00")
        order_id = buyer.client.expect("35=8|39=0|11=new-1")[37]
        buyer.client.expect("35=8|39=1|11=new-1|14=40")
        buyer.cancel("new-2", f"41=new-1|37={order_id}", 1, 100)
        buyer.client.skip_to("35=8|39=4|11=new-2|41=new-1")
    assert "Played to the end" in played.end()


def test_it_stops_with_the_fields_where_the_client_departs(run, playback):
    played = playback(imported(run, trading()))
    with played.remote() as remote:
        client = remote.logon("ANYONE")
        client.send(ORDER.replace("38=100", "38=200"), ClOrdID="x", Account="mine")
        client.expect("Logout")
    marked = [line.split()[1:] for line in played.end(status=1).splitlines() if "✗" in line]
    assert marked == [["OrderQty", "(38)", "100", "200"], ["Account", "(1)", "(absent)", "mine"]]


@pytest.mark.parametrize(("orders", "cause"), [(0, "hung up, where the recording has"), (2, "after the end")])
def test_too_few_messages_or_too_many_are_departures(run, playback, orders, cause):
    played = playback(imported(run, trading()), "--ignore", "Text")
    with played.remote() as remote:
        client = remote.logon("CLIENT")
        for number in range(orders):
            client.send(ORDER, ClOrdID=number + 1, Text="set aside")
        if orders:
            client.skip_to("Logout")
    assert cause in played.end(status=1)


def test_the_session_is_live_and_outlasts_a_connection(run, playback):
    talk = trading().logon().cancel("o2", "41=o1").venue("3", "45=4|373=5")
    played = playback(imported(run, talk))
    with played.remote() as remote:
        client = remote.logon("CLIENT")
        client.send("35=1|112=ping")
        client.expect("35=0|112=ping")
        client.send(ORDER, ClOrdID="a")
        client.skip_to("150=F|37=V-1")
        client.send("35=2|7=1|16=0")
        client.expect("35=4|34=1|36=3")
        client.expect("35=8|34=3|43=Y|11=a|150=0")
        client.expect("35=8|34=4|43=Y|11=a|150=F")
        client.logout()
        client.logon()
        cancel = client.send(CANCEL, ClOrdID="b", OrigClOrdID="a")
        client.expect("Reject", RefSeqNum=cancel.sequence)
    played.end()


def test_each_step_waits_for_enter(run, playback):
    played = playback(imported(run, trading()), "--step")
    with played.remote() as remote:
        client = remote.logon("CLIENT")
        client.send(ORDER, ClOrdID="a")
        for report in ("150=0", "150=F"):
            assert report in played.process.stderr.readline()
            assert "Enter" in played.process.stderr.readline()
            client.expect_nothing()
            print(file=played.process.stdin, flush=True)
            client.expect(report)
    played.end()


def test_recorded_speed_keeps_the_recorded_gaps(monkeypatch):
    waits_s = []

    async def sleep(seconds):
        waits_s.append(seconds)

    cue = Cue(1, 70 * 10**9, "CLIENT", False, xchg.Message(b""))
    monkeypatch.setattr(asyncio, "sleep", sleep)
    for speed, played_ago_s in ((1, 0), (10, 2), (1, 100)):
        asyncio.run(Recorded(speed).before(cue, (10 * 10**9, time.monotonic() - played_ago_s)))
    assert waits_s == pytest.approx([60, 4, 0], abs=1)


@pytest.mark.parametrize("venue", VENUES)
def test_the_recorded_clients_can_be_played_at_an_acceptor_again_and_again(run, serve, venue):
    journal = part_filled_and_cancelled(venue).rename("recorded.xj")
    server = serve("--venue", venue)
    for prefix in ("one-", "two-"):
        run(
            "playback", journal, "--connect", f"127.0.0.1:{server.port}", "--prefix", prefix, "--speed", "1e9"
        )
    server.stop()
    sent = [request for request in requests("day.xj") if " " in request]
    assert sent == ["D one-b1", "D one-s1", "F one-b2", "D two-b1", "D two-s1", "F two-b2"]


def test_it_listens_with_tls(run, playback, certificate):
    ours = certificate("venue")
    played = playback(imported(run, trading()), "--tls-certificate", ours)
    with played.remote(tls=ssl.create_default_context(cafile=ours)) as remote:
        client = remote.logon("CLIENT")
        client.send(ORDER, ClOrdID="a")
        client.skip_to("150=F|11=a")
    assert "Played to the end" in played.end()


def test_it_connects_and_reconnects_with_tls_only_if_it_trusts_the_acceptor(run, serve, certificate):
    theirs, ours = certificate("exchange"), certificate("buyer")
    exchange = xchg.Exchange()
    for name in ("a", "b"):
        client = exchange.logon("BUYER", "FIX.4.4")
        client.send(ORDER, ClOrdID=name)
        client.expect("150=0")
        client.disconnect()
    server = serve(f"--tls-certificate={theirs}", f"--tls-client-ca={ours}")
    playing = ("playback", exchange.save("recorded.xj"), "--connect", server.port, "--tls-certificate", ours)
    assert "certificate verify failed" in run(*playing, status=2).err
    assert "2 messages sent, 2 as recorded" in run(*playing, "--tls-ca", theirs).err


def test_an_acceptor_that_answers_otherwise_is_shown(run, serve):
    talk = Talk().order("o1").report("o1", "V-1").cancel("o2", "41=o1|37=V-1")
    run("import", talk.report("o2", "V-1", "150=4|39=4|14=25").write(), "-o", "recorded.xj")
    done = run("playback", "recorded.xj", "--connect", serve().port, status=1)
    assert [line.split()[1:] for line in done.lines if "✗" in line] == [["CumQty", "(14)", "25", "0"]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--session", "CLEINT"], 'Did you mean "CLIENT"'),
        (["--since", "999"], "has no message to play"),
        (["--speed", "0"], "above 0"),
        (["--prefix", "a"], "go with --connect"),
        (["--connect", "nowhere"], "is not an address"),
    ],
)
def test_a_mistake_is_named(run, options, cause):
    assert cause in run("playback", imported(run, trading()), *options, status=2).err


def test_the_log_of_a_real_quickfix_client_plays_back_to_that_client(run, playback, quickfix, shared):
    dictionary = shared / "reference/quickfix/dictionaries/FIX44.xml"

    def trade(port, name):
        buyer = quickfix.connect(port, "BUYER", dictionary, ResetOnLogon="Y")
        buyer.send(f"35=D|11={name}1|55=ACME|54=1|38=100|40=2|44=10.5|60=<TIME>")
        order_id = buyer.expect(f"35=8|150=0|11={name}1")[37]
        buyer.expect(f"35=8|150=F|32=40|11={name}1")
        buyer.send(f"35=F|11={name}2|41={name}1|37={order_id}|55=ACME|54=1|38=100|60=<TIME>")
        buyer.expect(f"35=8|150=4|14=40|11={name}2|41={name}1")
        buyer.drain()
        buyer.stop()
        return buyer.directory

    with xchg.ServedExchange(clock="wall") as server:
        server.ctl("order sell 40 ACME 10.5")
        folder = trade(server.port, "first-")
    run("import", *folder.rglob("*.messages.current.log"), "-o", "day.xj")
    played = playback("day.xj")
    trade(played.port, "second-")
    assert "3 messages sent, 2 as recorded" in played.end()
