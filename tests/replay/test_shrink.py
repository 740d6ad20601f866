import shlex
import sys
from pathlib import Path

import pytest
import xchg
from logs.writing import Talk

from replay.days import VENUES, Noise, Trader, answers, late_cancel, requests


def shrunk(run, journal, keep):
    run("shrink", journal, "--keep", keep, "-o", "small.xj")
    run("replay", "small.xj")
    return requests("small.xj")


@pytest.mark.parametrize("venue", VENUES)
def test_only_the_causes_are_left_and_the_cancel_still_finds_its_order(run, venue):
    assert shrunk(run, late_cancel(venue), "35=8|39=4|14=37") == ["A", "A", "D b0", "D s1", "F c1"]
    assert not [message for message in answers("small.xj") if message[35] in ("2", "3", "5", "9", "j")]


@pytest.mark.parametrize("venue", VENUES)
def test_the_result_can_be_a_scenario(run, venue):
    run("shrink", late_cancel(venue), "--keep", "OrdStatus=Canceled|CumQty=37", "-o", "small.scenario")
    run("test", "small.scenario")
    assert Path("small.scenario").read_text().count(" > ") == 3


def test_an_amendment_that_matters_stays(run):
    assert shrunk(run, late_cancel("standard"), "150=5|38=102") == ["A", "D b0", "G b2"]


def test_a_cause_that_no_message_names_is_found(run):
    exchange = xchg.Exchange()
    noise = Noise(exchange)
    noise.traders[1].order("ask", 2, 100, 12)
    noise.make(100)
    exchange.ctl("halt BETA")
    exchange.ctl("halt ACME")
    noise.make()
    exchange.ctl("resume ACME")
    noise.traders[0].client.send("35=V|262=m1|263=0|264=1|267=1|269=1|146=1|55=ACME")
    assert shrunk(run, exchange.save("day.xj"), "35=W|270=12") == ["A", "A", "D ask", "V"]


def test_a_bust_follows_its_trade(run):
    exchange = xchg.Exchange()
    noise = Noise(exchange)
    noise.make()
    noise.traders[0].order("b1", 1, 7, 10)
    exchange.ctl("order sell 7 ACME 10")
    trade = exchange.ctl("trades ACME")[0]["trade"]
    noise.make()
    exchange.ctl("bust", trade)
    assert shrunk(run, exchange.save("day.xj"), "ExecType=TradeCancel") == ["A", "D b1"]


def test_a_hit_follows_its_order(run):
    exchange = xchg.Exchange("genium")
    client = exchange.logon("A")
    for number in range(1, 5):
        client.send(f"35=D|11=b{number}|55=ACME|54=1|38=1|40=2|44={number}")
    client.send(f"35=D|11=hit|55=ACME|54=2|38=1|40=Q|1080={client.drain()[-1]['SecondaryOrderID']}")
    assert shrunk(run, exchange.save("day.xj"), "MatchType=6") == ["A", "D b4", "D hit"]


def test_one_connection_does_for_many(run):
    exchange = xchg.Exchange()
    for name in ("a", "b", "c", "a"):
        trader = Trader(exchange, "BUYER")
        trader.order(name, 1, 100, 10)
        trader.client.drain()
        trader.client.logout()
    assert shrunk(run, exchange.save("day.xj"), "39=8") == ["A", "D a", "D a"]


def test_a_gap_stays_if_it_is_the_fault(run):
    exchange = xchg.Exchange()
    noise = Noise(exchange)
    noise.make()
    noise.traders[0].client.next_sequence += 3
    noise.traders[0].order("early", 1, 100, 10)
    assert shrunk(run, exchange.save("day.xj"), "35=2") == ["A", "D early"]
    assert answers("small.xj")[-1][7] == "2"


def test_a_silence_stays_if_it_is_the_fault(run):
    exchange = xchg.Exchange()
    noise = Noise(exchange)
    noise.make()
    noise.traders[0].client.muted = True
    exchange.advance("2m")
    assert shrunk(run, exchange.save("day.xj"), "35=1") == ["A"]


def test_a_command_can_be_the_judge(run):
    exchange = xchg.Exchange()
    Noise(exchange).make(12)
    # The journal holds messages as they are, so their bytes can be sought in it.
    command = "grep -qa 11=n4 {} && grep -qa 11=n9 {}"
    run("shrink", exchange.save("day.xj"), "--command", command, "-o", "small.xj")
    assert [request for request in requests("small.xj") if request != "A"] == ["D n4", "D n9"]


def test_a_real_venue_s_order_is_kept_whole(run):
    talk = Talk().logon()
    for number in range(20):
        talk.order(f"o{number}").report(f"o{number}", f"V-{number}")
    talk.fill("o3", "V-3", 10, 10).fill("o7", "V-7", 60, 60).fill("o7", "V-7", 60, 120)
    run("import", talk.write(), "-o", "day.xj", "--counterparty")
    assert "--side venue" in run("shrink", "day.xj", "--keep", "14=120", "-o", "small.xj", status=2).err
    run("shrink", "day.xj", "--keep", "14=120", "--side", "venue", "-o", "small.xj")
    shown = run("log", "small.xj", "--side", "venue", "-f", "fix").values(35, 34, 11, 14)
    assert shown == ["A 1 - -", "A 1 - -", "D 2 o7 -", "8 2 o7 0", "8 3 o7 60", "8 4 o7 120"]
    assert "overfill" in run("check", "small.xj", status=1).out
    judged = run("shrink", "small.xj", "--command", "grep -qa 14=120", "-o", "judged.xj")
    assert "0 messages from clients and 1 in answer" in judged.err
    run("shrink", "day.xj", "--keep", "11=o7|14=60", "-o", "ours.scenario")
    assert "fill o7 60 10" in Path("ours.scenario").read_text()


def test_the_best_so_far_is_written_when_time_is_up(run):
    done = run("shrink", late_cancel("standard"), "--keep", "39=4", "--time-limit", "0s", "-o", "small.xj")
    assert "stopped early" in done.err
    assert answers("small.xj")[-1][39] == "4"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "Say what must still happen"),
        (["--keep", "|"], "needs a field"),
        (["--keep", "Sid=1"], 'Did you mean "Side"'),
        (["--keep", "35=9"], "never sends a message with 35=9"),
        (["--command", "no-such-program"], "cannot be run"),
        (["--command", f"{shlex.quote(sys.executable)} -c 'exit(3)'"], "exited with 3"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_file(run, options, cause):
    exchange = xchg.Exchange()
    Trader(exchange, "BUYER").order("b1", 1, 100, 10)
    assert cause in run("shrink", exchange.save("day.xj"), *options, "-o", "small.xj", status=2).err
    assert not Path("small.xj").exists()
