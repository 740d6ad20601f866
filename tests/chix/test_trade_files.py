"""A day's feed from a CSV file."""

from pathlib import Path

import pytest
import xchg
from xchg.scenario import Scenario

EXAMPLE = Path(__file__).parents[2] / "examples" / "chix-trades.csv"


@pytest.fixture
def exchange():
    return xchg.Exchange("chix")


@pytest.fixture
def feed(exchange):
    return exchange.logon("FEED", port="feed")


def test_each_row_is_published_for_both_sides(exchange, feed):
    exchange.ctl("publish-trades", EXAMPLE)
    for buy, sell in [
        ("55=BHP|32=1500|31=45.1|30=CXAC|76=1011|1=FUND1|29=1|60=20260104-23:00:01", "54=2|76=2021|!1|!29"),
        ("30=CXAP|6833=Y|29=3|8183=102", "76=1012|8183=102"),
        ("55=RIO|30=CXAN", "54=5"),
        ("30=CXAM|40=5", "40=5"),
        ("6808=Y|8181=B|75=20260102|29=5", "6808=Y|75=20260102"),
    ]:
        feed.expect(f"35=8|54=1|{buy}")
        feed.expect(f"35=8|{sell}")
    feed.expect_all_read()
    exchange.journal().replay()


def test_a_spreadsheet_from_the_continent_reads_the_same(exchange, feed, tmp_path):
    path = tmp_path / "day.csv"
    text = "Trades\r\n\r\nTicker;Qty;Price;Report Type;Trade Date;Buyer\r\nBHP;1.500;45,10;p;02.01.2026;1.011\r\n"
    path.write_bytes(text.encode("utf-16"))
    exchange.ctl("publish-trades", path)
    feed.expect('35=8|55=BHP|32=1500|31=45.1|8181="p"|75=20260102|76=1011')


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("time,Remarks,Trade ID", "2026-01-13T09:00:00Z,checked,17"),
        ("Trade Time", "13/01/2026 9:00"),
        ("Date,Time", "1/13/2026,8:00:00 PM +11:00"),
        ("time", "46035.375"),
    ],
)
def test_a_time_is_read_as_spreadsheets_save_it_and_other_columns_are_passed_over(
    exchange, feed, tmp_path, headings, cells
):
    (tmp_path / "day.csv").write_text(f"symbol,quantity,price,{headings}\nBHP,10,45,{cells}\n")
    exchange.ctl("publish-trades", tmp_path / "day.csv")
    feed.expect("35=8|55=BHP|32=10|31=45|60=20260113-09:00:00")


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("knid", 'Did you mean "kind"'),
        ("byuer", 'Did you mean "buyer"'),
        ("Buy Acount", 'Did you mean "buy_account"'),
        ("Account", 'Call it "buy_account" or "sell_account"'),
        ("Date", 'call the column "trade_date"'),
    ],
)
def test_a_column_that_was_meant_as_a_term_is_not_passed_over(exchange, tmp_path, heading, cause):
    (tmp_path / "day.csv").write_text(f"symbol,quantity,price,{heading}\nBHP,10,45,x\n")
    with pytest.raises(xchg.XchgError, match=cause):
        exchange.ctl("publish-trades", tmp_path / "day.csv")


@pytest.mark.parametrize(
    "words", ["day.csv", "file=day.csv", "--file ../steps/day.csv", "'..\\steps\\day.csv'"]
)
def test_a_scenario_finds_the_file_beside_the_line_that_names_it(tmp_path, words):
    (tmp_path / "steps").mkdir()
    (tmp_path / "steps/day.csv").write_text("symbol,quantity,price\nBHP,10,45\n")
    (tmp_path / "steps/a.steps").write_text(
        f'publish-trades {words}\nhalt BHP\nfails "halted" publish-trades {words}\n'
    )
    text = "venue chix\nFEED logon on feed\ninclude steps/a.steps\nFEED < 35=8|54=1|32=10\nFEED < 35=8|54=2\n"
    Scenario.parse(text, tmp_path / "a.scenario").run()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("BHP,ten,45,,", '"ten" is not a number'),
        ("BHP,10,,,", "price is missing"),
        ("BHP,10,45,dark,", 'kind "dark" is not one of lit'),
        ("BHP,0,45,,", "greater than zero"),
        ("BHP,10,45.00000001,,", "7 decimal places"),
        ("BHP,10,45,,12345678901", "longer than the 10"),
        ('BHP,10,45,,"A\n35=D"', "control characters"),
        ("HALTED,10,45,,", "halted"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_published(exchange, feed, tmp_path, row, cause):
    path = tmp_path / "day.csv"
    path.write_text(f"symbol,quantity,price,kind,buy_account\nBHP,10,45,,\n{row}\nBHP,10,45,,\n")
    exchange.ctl("halt HALTED")
    with pytest.raises(xchg.XchgError, match=rf"day\.csv, line 3: .*{cause}"):
        exchange.ctl("publish-trades", path)
    assert feed.drain() == []
    assert exchange.ctl("trades") == []
