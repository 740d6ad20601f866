import subprocess
import sys

import pytest
import xchg


@pytest.fixture
def journal(tmp_path):
    exchange = xchg.Exchange(start="2026-03-02 09:30:00")
    buyer, seller = exchange.logon("BUYER"), exchange.logon("SELLER")
    buyer.send("35=D|11=b1|55=ACME|54=1|38=100|40=2|44=10")
    buyer.disconnect()
    exchange.advance("5s")
    seller.send_raw(b"8=FIX.4.4\x019=5\x0135=0\x0110=000\x01")
    seller.send("35=D|11=s1|55=ACME|54=2|38=100|40=2|44=10")
    exchange.save(tmp_path / "day.xj")
    return tmp_path / "day.xj"


def test_messages_come_in_order_with_their_events_and_fates(run, journal):
    entries = run("log", journal, "--format", "json", "--no-admin").objects
    assert sorted((e["event"], e["direction"], e["session"], e.get("delivery", "")) for e in entries) == [
        (5, "in", "BUYER", ""),
        (5, "out", "BUYER", ""),
        (8, "in", "SELLER", "garbled"),
        (9, "in", "SELLER", ""),
        (9, "out", "BUYER", "held"),
        (9, "out", "SELLER", ""),
        (9, "out", "SELLER", ""),
    ]


def test_an_event_or_a_time_picks_the_same_messages(run, journal):
    by_event = run("log", journal, "-f", "fix", "--since", "8").lines
    assert len(by_event) == 5
    assert run("log", journal, "-f", "fix", "--at", "09:30:05").lines == by_event
    assert run("log", journal, "-f", "fix", "--at", "5", "--follow").values(35) == ["D", "8"]


def test_what_comes_before_damage_is_printed(run, journal):
    damaged = bytearray(journal.read_bytes())
    damaged[damaged.index(b"11=s1")] ^= 1
    journal.write_bytes(damaged)
    done = run("log", journal, "-f", "fix", "-t", "D", status=2)
    assert done.values(11) == ["b1"]
    assert "record 9 fails its checksum" in done.err


def test_a_served_journal_has_no_other_side(run, journal):
    assert "was not imported" in run("log", journal, "--side", "venue", status=2).err
    assert "Name a second journal" in run("diff", journal, status=2).err
    assert "is a journal" in run("decode", journal, status=2).err
    run("check", journal)


def test_a_closed_pipe_ends_it_quietly(journal):
    command = [sys.executable, "-m", "xchg", "log", journal]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
