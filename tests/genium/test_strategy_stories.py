"""Multileg orders, lists and reported trades in `xchg book` and `xchg order`."""

from pathlib import Path

import pytest
import xchg

SCENARIOS = Path(__file__).parents[1] / "scenarios" / "genium"


@pytest.fixture
def play(tmp_path):
    def run(name):
        xchg.Scenario.load(SCENARIOS / f"{name}.scenario").run().save(tmp_path / "day.xj")

    return run


def test_a_multileg_order_shows_in_its_leg_and_tells_of_each(play, cli):
    play("06_multileg/table_75_reports_for_both")
    implied = cli("book", "day.xj", "NEAR", "--orders").stdout.splitlines()[-1].split()
    assert implied[:5] == ["sell", "implied", "working", "A", "X"]
    story = cli("order", "day.xj", "X").stdout
    assert "traded 4 NEAR at 101 with M's m2" in story
    assert "traded 4 FAR at 99 with M's m1" in story


@pytest.mark.parametrize(("name", "symbol", "other"), [("A", "ACME", "BETA"), ("B", "BETA", "ACME")])
def test_an_order_of_a_list_starts_with_its_own_entry(play, cli, name, symbol, other):
    play("07_lists/section_7.5.2.1_one_updates_the_other")
    story = cli("order", "day.xj", name).stdout
    assert f"> NewOrderList ClOrdID={name} Symbol={symbol}" in story
    assert other not in story


def test_a_list_id_tells_of_each_of_its_orders_once(play, cli):
    play("07_lists/section_7.5.2.3_cancel")
    titles = [line for line in cli("order", "day.xj", "L").stdout.splitlines() if line.startswith("T: ")]
    assert titles[:2] == ["T: order 1 (A)", "T: order 2 (B)"]
    assert len(set(titles)) == len(titles)


def test_a_trade_report_is_followed_to_its_confirmation(play, cli):
    play("12_reported/section_12.5.2_pass_through")
    story = cli("order", "day.xj", "a1").stdout
    assert story.startswith("A: a trade report")
    assert "< TradeCaptureReport TradeID=1 LastQty=5000 LastPx=10" in story
    assert cli("book", "day.xj", "ACME").stdout.startswith("ACME: continuous, volume 5000\n")
