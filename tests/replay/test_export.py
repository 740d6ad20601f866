import shlex
from pathlib import Path

import pytest
import xchg
from serving import frame, logon, order, read_until
from xchg import verbs
from xchg.export.commands import command_line

from replay.days import answers

SCENARIOS = sorted((Path(__file__).parents[1] / "scenarios").rglob("*.scenario"))
# The first of each folder, and all that are about sessions going wrong.
FIRSTS = {path.parent: path for path in reversed(SCENARIOS)}.values()
SAMPLE = [path for path in SCENARIOS if path in FIRSTS or path.parent.name in ("session", "faults")]


def told(journal):
    """All that the exchange said of orders and mistakes."""
    said = [message for message in answers(journal) if message[35] not in "01245A"]
    return [[message.get(tag) for tag in (35, 56, 11, 39, 14, 151, 44)] for message in said]


@pytest.mark.parametrize("path", SAMPLE, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_journal_becomes_a_scenario_that_gets_the_same_answers(run, path):
    xchg.Scenario.load(path).run().save("first.xj")
    run("export", "first.xj", "-o", "again.scenario")
    xchg.Scenario.load("again.scenario").run().save("second.xj")
    assert told("second.xj") == told("first.xj")


def test_it_reads_as_if_someone_had_written_it(run):
    instruments = [{"symbol": "ACME", "tick": "0.05"}]
    exchange = xchg.Exchange(config={"instrument": instruments}, start="2026-03-02 09:30:00")
    buyer = exchange.logon("BUYER", "FIX.4.4")
    buyer.send("35=D|11=b1|55=ACME|54=1|38=100|40=2|44=10.5", Text="a|b # ^A $c")
    exchange.advance("90s")
    exchange.ctl("halt ACME")
    buyer.send(f"35=F|11=b2|41=b1|37={buyer.receive()[37]}|55=ACME|54=1|38=100")
    lines = run("export", exchange.save("day.xj")).lines
    assert [line for line in lines if " < " not in line] == [
        "# Exported from day.xj.",
        "venue standard",
        "start 2026-03-02 09:30:00",
        *("config", "  [[instrument]]", '  symbol = "ACME"', '  tick = "0.05"', "end", ""),
        "BUYER logon FIX.4.4",
        "BUYER > NewOrderSingle|ClOrdID=b1|Symbol=ACME|Side=Buy|OrderQty=100|OrdType=Limit|Price=10.5"
        '|Text="a|b # \\x5eA $c"',
        "advance 1m30s",
        "halt ACME",
        "BUYER > OrderCancelRequest|ClOrdID=b2|OrigClOrdID=b1|OrderID=$order1|Symbol=ACME|Side=Buy|OrderQty=100",
    ]


@pytest.mark.parametrize(
    "line",
    [
        "participant ABC suspended=no",
        "order sell 5 ACME 10.5 time_in_force=good_till_cancel",
        "halt segment=MAIN",
        "logout BUYER 'go away'",
        """command '{"market":{"fill":{"order":7}}}'""",
    ],
)
def test_a_command_is_spelt_as_it_was_given(line):
    assert command_line(verbs.parse(shlex.split(line))) == line


def test_a_served_journal_with_a_password_noise_a_stop_and_a_restart(run, serve):
    Path("xchg.toml").write_text('[[session]]\ncomp_id = "BUYER"\npassword = "hunter2"\n')
    for sequence in (1, 5):
        server = serve("xchg.toml")
        with server.connect() as stranger, server.connect() as buyer:
            stranger.sendall(logon("BUYER", "554=wrong"))
            read_until(stranger, None)
            buyer.sendall(frame("BUYER", sequence, "35=A|98=0|108=30|554=hunter2") + b"noise\x01")
            buyer.sendall(
                frame("BUYER", sequence + 1, "35=0") + frame("BUYER", sequence + 2, order(sequence))
            )
            read_until(buyer, b"\x0135=8\x01")
            server.process.terminate()
            read_until(buyer, b"\x0135=5\x01")
            buyer.sendall(frame("BUYER", sequence + 3, "35=5"))
            server.wait()
    run("export", "day.xj", "-o", "day.scenario")
    assert "hunter2" not in Path("day.scenario").read_text()
    assert xchg.Scenario.load("day.scenario").run().book("ACME").bids[0].quantity == 200


def test_what_no_scenario_can_do_is_said(run, serve):
    server = serve()
    with server.connect() as buyer:
        stale = xchg.Message.build("35=0|49=BUYER|56=XCHG|34=2|52=20200101-00:00:00")
        buyer.sendall(logon("BUYER") + stale.raw)
        read_until(buyer, b"\x0135=5\x01")
    server.stop()
    assert "does not pass, at line" in run("export", "day.xj", "-o", "day.scenario", status=1).err
    run("test", "day.scenario", status=1)


def test_a_message_type_is_named_however_long_its_name(run):
    exchange = xchg.Exchange()
    exchange.logon("BUYER", "FIX.4.4").send("35=G|11=r1|41=b1|55=ACME|54=1|38=100|40=2|44=10")
    assert "BUYER > OrderCancelReplaceRequest|" in run("export", exchange.save("day.xj")).out
