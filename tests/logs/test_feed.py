"""A log does not name its ports, yet the feed's messages are read and imported as the feed's."""

from pathlib import Path

import pytest
from xchg import Scenario

DAY = """
venue chix
OFFICE logon on feed
BUYER  logon FIX.4.2
SELLER logon FIX.4.2
BUYER  > 35=D|11=b1|21=1|55=BHP|54=1|38=100|40=2|44=45
SELLER > 35=D|11=s1|21=1|55=BHP|54=2|38=40|40=2|44=45
BUYER  < ... 35=8|150=1
SELLER < ... 35=8|150=2
OFFICE < 35=8|11=s1
OFFICE < 35=8|11=b1
"""
CLOSED = """
venue = "chix"
session = [{ comp_id = "BUYER" }, { comp_id = "SELLER" }, { comp_id = "OFFICE", port = "feed" }]
"""


def test_the_fields_of_the_feed_have_their_names(run):
    exchange = Scenario.parse(DAY).run()
    exchange.save("day.xj")
    shown = run("log", "day.xj", "--where", "TradeLiquidityIndicator=Added").out
    fields = [" ".join(line.split()) for line in shown.splitlines()]
    assert {"11 ClOrdID b1", "6807 TransactID C000000001", "30 LastMkt CXAC (Limit)"} <= set(fields)
    assert "11 ClOrdID s1" not in fields
    assert [report["TransactID"] for report in exchange.journal().sent_to("OFFICE")] == ["C000000001"] * 2


@pytest.mark.parametrize("options", [("--venue", "chix"), ("--config", "closed.toml")])
def test_the_feed_of_an_imported_day_is_sent_again(run, options):
    Path("closed.toml").write_text(CLOSED)
    Scenario.parse(DAY).run().save("recorded.xj")
    Path("day.log").write_text(run("log", "recorded.xj", "-f", "fix").out)

    assert "does not show being placed" not in run("import", "day.log", "-o", "day.xj", *options).err
    reports = run("log", "day.xj", "-f", "fix", "-t", "8", "--session", "OFFICE")
    assert reports.values(11, 32, 9882) == ["s1 40 R", "b1 40 A"]
    run("diff", "day.xj")
