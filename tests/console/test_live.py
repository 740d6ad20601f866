"""The HTTP API of an exchange that is trading."""

import os
import socket
import subprocess
import sys

import xchg
from serving import PATIENCE_S, order


def test_verbs_act_on_the_exchange_in_each_of_their_three_forms(live):
    server, console = live("--clock=manual")
    assert [one["name"] for one in console.json("/api/verbs")] == xchg.verbs.names()
    with server.remote() as remote:
        buyer = remote.logon("BUYER", "FIX.4.4")
        buyer.send(order("b1"))
        buyer.expect("150=0")
        # More digits than a float holds.
        console.json("/api/ctl/fill", '{"id": "b1", "quantity": 10, "price": 123456789.123456789}')
        buyer.expect("150=F|32=10|31=123456789.123456789")
        console.json("/api/ctl/order", '{"side": "sell", "quantity": 1E+3, "symbol": "ACME", "price": 2.5e1}')
        assert console.json("/api/ctl", "book ACME")["reply"]["asks"][0]["price"] == "25"
        console.json("/api/ctl", "order sell 30 ACME 10.5")
        buyer.expect("150=F|32=30|151=60")
        console.json("/api/command", '{"market": {"halt": {"symbol": "ACME"}}}')
        status = console.json("/api/ctl/status", "")["reply"]
        assert status["instruments"][0]["phase"] == "halted"
        assert console.json("/api/scene")["instrument"]["bids"][0]["quantity"] == "60"
        console.json(
            "/api/ctl/instrument", r'{"symbol": "A\"B", "bid": ["5@2", "7@3"], "negative_prices": false}'
        )
        metrics = console.read("/metrics").decode().splitlines()
    session = 'comp_id="BUYER",exchange_comp_id="XCHG",version="FIX.4.4",port="main"'
    assert f"xchg_session_next_inbound{{{session}}} 3" in metrics
    assert r'xchg_instrument_bid{symbol="A\"B"} 3' in metrics
    assert console.request("/health") == (200, b'{"status": "ok", "live": true}')
    for path, body, cause in [
        ("/api/ctl/halt", '{"symbl": "ACME"}', 'Did you mean "symbol"?'),
        ("/api/ctl/hlat", "", 'Did you mean "halt"?'),
        ("/api/ctl/halt", "[1]", "must be a JSON object"),
        ("/api/ctl/halt", "{", "not JSON"),
        ("/api/ctl", b"halt \xff", "not UTF-8"),
        ("/api/ctl", "cancel b9", '"b9"'),
        ("/api/command", '{"markt": {}}', 'Did you mean "market"?'),
    ]:
        assert cause in console.refusal(path, body)
    assert "Traceback" not in server.errors


def test_the_console_takes_its_settings_and_ends_with_a_killed_exchange(live):
    token = "one-token-for-every-run"
    server, console = live("--console-name=venue.test", env=os.environ | {"XCHG_CONSOLE_TOKEN": token})
    assert console.request(f"/metrics?token={token}", Host="venue.test:80")[0] == 200
    with socket.create_connection(("127.0.0.1", console.address.port), PATIENCE_S) as stalled:
        stalled.sendall(b"GET /api/scene HTTP/1.1\r\n")
        console.json("/api/ctl", "end-of-day")
        server.kill()
        assert stalled.recv(1) == b""


def test_a_console_port_that_is_taken_leaves_no_journal(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("serve", "--port=0", f"--console-port={taken.getsockname()[1]}", status=2)
    assert "Choose another with --console-host or --console-port" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_the_exchanges_own_process_never_loads_the_web_server():
    check = "import sys, xchg.cli.serve, xchg.cli.demo; sys.exit('aiohttp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_the_demo_has_a_past_and_trades_with_any_client(launch, cli, tmp_path):
    console = launch("demo", "--journal", tmp_path / "demo.xj", last="listening on ")
    instrument = console.json("/api/scene")["instrument"]
    assert len(instrument["chart"]["candles"]) >= 60
    with xchg.Remote("127.0.0.1", int(console.last_line.rpartition(":")[2]), timeout_s=PATIENCE_S) as remote:
        client = remote.logon("ANYONE", "FIX.4.4")
        client.send("NewOrderSingle|ClOrdID=1|Symbol=ACME|Side=Buy|OrderQty=100|OrdType=Market")
        client.skip_to("OrdStatus=Filled")
    console.process.terminate()
    assert console.process.wait(PATIENCE_S) == 0
    cli("replay", "demo.xj")
