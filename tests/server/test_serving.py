"""A server's life: starting, stopping, being killed, and being commanded."""

import json
import os
import resource
import signal
import stat

import pytest
import xchg
from serving import frame, logon, order, read_until
from xchg import control


def test_a_client_carries_on_after_sigkill_and_the_day_replays(serve, cli):
    server = serve()
    with server.connect() as buyer:
        buyer.sendall(logon("BUYER") + frame("BUYER", 2, order("b1")))
        read_until(buyer, b"\x01150=0\x01")
        server.kill()

    server = serve()
    with server.remote() as remote, server.connect() as buyer:
        seller = remote.logon("SELLER", "FIX.4.2")
        seller.send(order("s1", side=2, quantity=40) + "|21=1")
        seller.expect("35=8|150=0|37=2")
        seller.expect("35=8|150=2|32=40")
        # The fill took number 3 while the buyer was away, so the Logon's answer is 4.
        buyer.sendall(frame("BUYER", 3, "35=A|98=0|108=30"))
        assert b"\x0134=4\x01" in read_until(buyer, b"\x01108=30\x01")
        buyer.sendall(frame("BUYER", 4, "35=2|7=3|16=0"))
        resent = read_until(buyer, b"\x01151=60\x01")
        assert b"\x0143=Y\x01" in resent and b"\x0111=b1\x01" in resent
    assert server.stop() == 0
    assert "all identical" in cli("replay", "day.xj").stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_logs_clients_out_and_ends_cleanly(serve, number):
    server = serve()
    with server.connect() as client:
        client.sendall(logon("BUYER"))
        read_until(client, b"\x01108=30\x01")
        server.process.send_signal(number)
        read_until(client, b"\x0135=5\x01")
        client.sendall(frame("BUYER", 2, "35=5"))
        read_until(client, None)
    assert server.wait() == 0
    assert not control.socket_path(server.journal).exists()


def test_heartbeats_come_on_the_wall_clock(serve):
    with serve().connect() as client:
        client.sendall(frame("BUYER", 1, "35=A|98=0|108=1"))
        assert b"\x0135=0\x01" in read_until(client, b"\x0135=1\x01")


def test_two_servers_cannot_write_one_journal(serve, cli):
    before = serve().journal.read_bytes()
    refusal = cli("serve", "--port=0", "--journal=day.xj", status=2).stderr
    assert "day.xj: is being written by another process" in refusal
    assert cli("ctl", "--journal=day.xj", "status").stdout.startswith("standard venue, event 0,")
    assert before.startswith(b"\x92\xacxchg journal\x01")


def test_a_port_that_is_taken_leaves_no_journal(serve, cli, tmp_path):
    port = serve().port
    assert f"127.0.0.1:{port}" in cli("serve", f"--port={port}", "--journal=other.xj", status=2).stderr
    assert not (tmp_path / "other.xj").exists()


def test_a_journal_that_cannot_be_made_is_named(cli):
    refusal = cli("serve", "--port=0", "--journal=absent/day.xj", status=2).stderr
    assert refusal == "absent/day.xj: cannot be written: No such file or directory.\n"


def test_a_journal_given_as_the_configuration_is_pointed_out(cli):
    assert "--journal day.xj" in cli("serve", "day.xj", "--port=0", status=2).stderr


def test_a_failed_write_stops_the_server_and_nothing_unjournaled_is_sent(serve, cli):
    server = serve(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000)))
    received = b""
    with server.connect() as client:
        client.sendall(logon("BUYER"))
        for sequence in range(2, 100):
            if not (reply := client.recv(4096)):
                break
            received += reply
            client.sendall(frame("BUYER", sequence, order(f"b{sequence}")))
    assert server.wait() == 2
    assert "cannot be written: File too large" in server.errors
    journaled = cli("log", "day.xj", "--format=fix", "--direction=out").stdout
    assert received.count(b"\x0135=8\x01") > 5
    assert journaled.replace("\n", "") == received.decode().replace("\x01", "|")
    assert serve().port


def test_a_refused_logon_is_explained(serve, tmp_path):
    (tmp_path / "xchg.toml").write_text('[[session]]\ncomp_id = "BUYER"\n')
    server = serve("xchg.toml")
    with server.connect() as client:
        client.sendall(logon("BUYRE"))
        read_until(client, None)
    server.stop()
    assert "BUYRE" in server.errors and "refused" in server.errors


def test_resuming_with_another_configuration_names_the_setting(serve, cli, tmp_path):
    config = tmp_path / "xchg.toml"
    config.write_text('[[instrument]]\nsymbol = "ACME"\ntick = "0.01"\n')
    serve("xchg.toml").stop()
    serve("xchg.toml").stop()
    serve().stop()
    config.write_text('[[instrument]]\nsymbol = "ACME"\ntick = "0.05"\n')
    refusal = cli("serve", "xchg.toml", "--port=0", "--journal=day.xj", status=2).stderr
    assert refusal.startswith('day.xj: "tick" in [[instrument]]: was something else')


def test_ctl_halts_resumes_and_ends_the_day(serve, cli):
    with serve("--clock=manual", "--start=2026-03-02T09:30:00Z").remote() as remote:
        buyer = remote.logon("BUYER", "FIX.4.4")
        cli("ctl", "--journal=day.xj", "halt", "ACME")
        buyer.send(order("b1"))
        buyer.expect("35=8|150=8")
        cli("ctl", "--journal=day.xj", "resume", "ACME")
        buyer.send(order("b2"))
        buyer.expect("35=8|150=0")
        cli("ctl", "--journal=day.xj", "advance", "5s")
        cli("ctl", "--journal=day.xj", "end-of-day")
        buyer.expect("35=8|11=b2|150=C|60=20260302-09:30:05.000")
        status = json.loads(cli("ctl", "--journal=day.xj", "status", "--json").stdout)
        assert status["time"] == "2026-03-02T09:30:05Z"


def test_a_long_advance_keeps_a_live_client_and_drops_a_silent_one(serve):
    from concurrent.futures import ThreadPoolExecutor

    server = serve("--clock=manual")
    with server.connect() as live, server.connect() as silent, ThreadPoolExecutor() as threads:
        for client, name in ((live, "LIVE"), (silent, "SILENT")):
            client.sendall(logon(name))
            read_until(client, b"\x01108=30\x01")
        advanced = threads.submit(control.send, server.journal, {"advance": {"duration": "150s"}})
        # A TestRequest comes after 36 s of silence: four of them in 150 s.
        for sequence in range(2, 6):
            read_until(live, b"\x01112=")
            live.sendall(frame("LIVE", sequence, "35=0|112=TEST"))
        advanced.result()
        sessions = control.send(server.journal, {"query": {"status": {}}})["sessions"]
    assert {one["comp_id"]: one["logged_on"] for one in sessions} == {"LIVE": True, "SILENT": False}


def test_only_a_manual_clock_advances(serve, cli):
    serve()
    assert "--clock manual" in cli("ctl", "--journal=day.xj", "advance", "30s", status=2).stderr


def test_ctl_says_when_nothing_is_serving(serve, cli):
    serve().kill()
    assert "no exchange of yours is serving it" in cli("ctl", "--journal=day.xj", "status", status=2).stderr


def test_the_operators_channel_is_closed_to_other_users(serve):
    channel = control.socket_path(serve().journal)
    assert stat.S_IMODE(channel.parent.stat().st_mode) == 0o700
    assert stat.S_IMODE(channel.stat().st_mode) == 0o600
    assert channel.stat().st_uid == os.geteuid()


def test_resuming_on_a_wall_clock_that_is_behind_the_journal_is_warned_of(serve, tmp_path):
    xchg.Exchange(start="2200-01-01").save(tmp_path / "day.xj")
    server = serve()
    assert "has reached 2200-01-01 00:00:00 UTC" in server.errors and "--clock manual" in server.errors


def test_a_configuration_that_is_at_hand_but_not_named_is_warned_of(serve, tmp_path):
    (tmp_path / "xchg.toml").write_text('venue = "genium"\n')
    assert "xchg serve xchg.toml" in serve().errors
