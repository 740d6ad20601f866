"""`xchg view` on a small day whose every figure can be worked out by hand, and who may see it."""

import json
from pathlib import Path

import pytest
import xchg

BUY = "NewOrderSingle|Symbol=ACME|Side=Buy|OrdType=Limit"
SELL = "NewOrderSingle|Symbol=ACME|Side=Sell|OrdType=Limit"


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    exchange = xchg.Exchange(start="2026-03-02 09:30:00")
    buyer, seller = exchange.logon("BUYER", "FIX.4.4"), exchange.logon("SELLER", "FIX.4.4")
    buyer.send(BUY, ClOrdID="b1", OrderQty=100, Price="10.5")
    buyer.send(BUY, ClOrdID="b2", OrderQty=200, Price="10.4")
    exchange.ctl("order buy 50 ACME 10.4")
    exchange.advance("2s")
    seller.send(SELL, ClOrdID="s1", OrderQty=130, Price="10.4")
    exchange.advance("10s")
    seller.send(SELL, ClOrdID="s2", OrderQty=70, Price="10.7")
    exchange.ctl("order buy 20 ACME")
    exchange.ctl("order buy 5 ACME")
    exchange.ctl("bust 4")
    for number in range(300):
        buyer.send(BUY.replace("ACME", "BETA"), ClOrdID=f"x{number}", OrderQty=1, Price=1)
    return exchange.save(tmp_path_factory.mktemp("recorded") / "day.xj")


@pytest.fixture(scope="module")
def console(launch, journal):
    return launch("view", journal)


def event_of(console, cl_ord_id):
    return console.json("/api/messages", where=f"11={cl_ord_id}", direction="in")["messages"][0]["event"]


def rungs(side):
    return [(one["price"], one["quantity"], one["orders"], one["clients_quantity"]) for one in side]


def test_the_ladder_tells_clients_from_the_house_at_any_event(console):
    before = console.json("/api/scene", at=event_of(console, "s1") - 1)["instrument"]
    assert rungs(before["bids"]) == [("10.5", "100", 1, "100"), ("10.4", "250", 2, "200")]
    assert (before["asks"], before["trades"]) == ([], [])
    by_time = console.json("/api/scene", at="09:30:05")["instrument"]
    assert rungs(by_time["bids"]) == [("10.4", "220", 2, "170")]
    assert [(one["cl_ord_id"], one["filled"]) for one in by_time["orders"]] == [("b2", "30")]
    assert console.json("/api/scene", at=0)["instrument"] is None


def test_candles_leave_out_a_busted_trade_which_the_list_still_shows(console):
    instrument = console.json("/api/scene", interval_s=10)["instrument"]
    keys = ("open", "high", "low", "close", "volume", "clients_bought", "clients_sold")
    candles = instrument["chart"]["candles"]
    assert [[one[key] for key in keys] for one in candles] == [
        ["10.5", "10.5", "10.4", "10.4", "130", "130", "130"],
        ["10.7", "10.7", "10.7", "10.7", "20", "0", "20"],
    ]
    assert candles[1]["start_s"] - candles[0]["start_s"] == 10
    assert [(one["quantity"], one["aggressor"], one["busted"]) for one in instrument["trades"]] == [
        ("5", "buy", True),
        ("20", "buy", False),
        ("30", "sell", False),
        ("100", "sell", False),
    ]


def test_a_large_book_is_cut_to_its_newest_orders(console):
    scene = console.json("/api/scene", symbol="BETA", search="et")
    assert [one["symbol"] for one in scene["instruments"]] == ["BETA"]
    assert scene["instrument"]["order_count"] == 300
    assert [one["cl_ord_id"] for one in scene["instrument"]["orders"]] == [
        f"x{n}" for n in range(299, 199, -1)
    ]


@pytest.mark.parametrize("count", [1, 50, 1000])
def test_pages_add_up_to_the_log(console, journal, cli, count):
    until = event_of(console, "x5" if count == 1 else "x299")
    logged = [
        json.loads(line)
        for line in cli("log", journal, "--format=json", f"--until={until}").stdout.splitlines()
    ]
    paged = []
    while until is not None:
        page = console.json("/api/messages", until=until, count=count)
        paged[:0], until = page["messages"], page["earlier"]
    assert [(one["event"], one["fix"]) for one in paged] == [(one["event"], one["fix"]) for one in logged]


def test_an_event_has_its_cause_and_its_effects_decoded(console):
    cause, *effects = console.json(f"/api/events/{event_of(console, 's1')}")["messages"]
    assert {"depth": 0, "tag": 54, "name": "Side", "value": "2", "meaning": "Sell"} in cause["fields"]
    fills = {
        (one["session"], one["summary"].get("LastQty"))
        for one in effects
        if one["summary"]["ExecType"] == "Trade"
    }
    assert fills == {("BUYER", "100"), ("SELLER", "100"), ("BUYER", "30"), ("SELLER", "30")}


def test_an_orders_life_is_the_events_that_concern_it(console):
    (life,) = console.json("/api/orders", id="b1")
    assert [one["event"] for one in life["moments"]] == [event_of(console, "b1"), event_of(console, "s1")]
    assert "traded 100 at 10.5 with SELLER's s1" in life["moments"][1]["lines"]


def test_downloads_are_what_the_commands_write(console, journal, cli, tmp_path):
    event = event_of(console, "s2")
    cli("fork", journal, "--at", event, "-o", "fork.xj")
    assert console.read("/api/fork", at=event) == (tmp_path / "fork.xj").read_bytes()
    log = cli("log", journal, "--format=csv", "--session=SELLER", f"--until={event}").stdout
    assert console.read("/api/export", at=event, format="csv", session="SELLER").decode() == log


def test_a_journal_at_rest_takes_no_commands_and_has_metrics(console):
    assert "no exchange of yours is serving it" in console.refusal("/api/ctl", "halt", status=409)
    metrics = console.read("/metrics").decode().splitlines()
    assert {'xchg_live{venue="standard"} 0', 'xchg_instrument_volume{symbol="ACME"} 150'} <= set(metrics)


@pytest.mark.parametrize(
    ("path", "parameters", "cause"),
    [
        ("/api/scene", {"at": "99999"}, "has no event 99999"),
        ("/api/scene", {"at": "noon"}, "neither an event number nor a time"),
        ("/api/scene", {"symbl": "ACME"}, 'Did you mean "symbol"?'),
        ("/api/scene", {"interval_s": "-1"}, "is not a whole number"),
        ("/api/messages", {"where": "Sid=Buy"}, "Side"),
        ("/api/events/0", {}, "has no event 0"),
        ("/api/events/99999", {}, "has no event 99999"),
        ("/api/orders", {}, "id is missing"),
        ("/api/export", {"format": "cvs"}, '"csv"'),
    ],
)
def test_a_bad_question_gets_its_cause(console, path, parameters, cause):
    assert cause in console.refusal(path, **parameters)


def test_a_damaged_journal_is_shown_as_far_as_it_is_intact(launch, journal, tmp_path):
    data = bytearray(journal.read_bytes())
    data[data.index(b"11=s2")] ^= 1
    (tmp_path / "damaged.xj").write_bytes(data)
    console = launch("view", tmp_path / "damaged.xj")
    facts = console.json("/api/journal")
    assert f"Events 1 to {facts['events']} are intact" in facts["warning"]
    assert console.json("/api/scene")["instrument"]["volume"] == "130"
    assert (
        console.json("/api/messages", until=facts["events"], type="D")["messages"][-1]["summary"]["ClOrdID"]
        == "s1"
    )


def test_what_is_not_a_journal_is_refused_at_once(cli):
    done = cli("view", __file__, "--port=0", status=2)
    assert "is not an xchg journal" in done.stderr
    assert done.stdout == ""


def test_every_documented_route_but_health_needs_the_token(console):
    manual = (Path(__file__).parents[2] / "docs/http.md").read_text()
    routes = [
        line.split("`")[1].split() for line in manual.splitlines() if line.startswith(("| `GET", "| `POST"))
    ]
    assert len(routes) > 10
    for method, path in [*routes, ("GET", "/"), ("GET", "/static/wrong/main.js")]:
        body = "" if method == "POST" else None
        for wrong in ({}, {"Authorization": "Bearer wrong"}):
            assert console.request(path, body, **wrong)[0] == (200 if path == "/health" else 401), path
        if "wrong" not in path:
            assert console.request(f"{path}?token={console.token}", body)[0] in (200, 400, 409), path


def test_it_listens_on_loopback_and_refuses_other_names_and_origins(console):
    assert console.address.hostname == "127.0.0.1"
    path, port = f"/api/journal?token={console.token}", console.address.port
    assert console.request(path, Host=f"localhost:{port}", Origin=f"http://localhost:{port}")[0] == 200
    for host in ("other.example", f"localhost.other.example:{port}", "192.0.2.1", ""):
        assert console.request(path, Host=host)[0] == 403
    for origin in ("http://other.example", "null", f"http://127.0.0.1:{port + 1}"):
        assert console.request(path, Origin=origin)[0] == 403
