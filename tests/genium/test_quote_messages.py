"""What the exchange sends in the scenarios of chapters 8 to 11, and how quotes look in `book` and `order`."""

import json
from pathlib import Path

import pytest
import xchg
from xchg import _core

SCENARIOS = Path(__file__).parents[1] / "scenarios" / "genium"
CHAPTERS = ["08_quotes", "09_negotiation", "10_indications", "11_auctions"]


def journal_of(name, folder):
    return xchg.Scenario.load(SCENARIOS / f"{name}.scenario").run().save(folder / "day.xj")


def test_a_mass_quote_takes_a_thousand_entries_and_no_more():
    exchange = xchg.Exchange(venue="genium")
    maker = exchange.logon("MM")

    def mass_quote(size):
        entries = "|".join(f"299=1|55=S{number}|132=1|133=2" for number in range(size))
        maker.send(f"35=i|117=m{size}|537=1|301=3|293=5|294=5|296=1|302=1|304={size}|295={size}|{entries}")

    mass_quote(1001)
    maker.expect("35=b|297=5|58=*1000*")
    mass_quote(1000)
    maker.expect("35=b|297=0")
    maker.send("35=S|117=last|537=1|55=ONE_MORE|132=1|134=5")
    maker.send("35=Z|298=4|301=2")
    maker.expect("35=b|297=0|296=1|1168=1001|!295")


@pytest.mark.parametrize("name", ["q", "m1"])
def test_each_side_of_a_quote_has_its_story(cli, tmp_path, name):
    journal_of("08_quotes/table_111_restatement", tmp_path)
    bid, offer = cli("order", "day.xj", name).stdout.split("\n\n")[:2]
    assert bid.startswith("MM: the bid of quote q")
    assert "traded 60 at 10 with T's t1" in bid
    assert "filled, 100 of 100 filled" in bid
    assert offer.startswith("MM: the offer of quote q")
    assert "ExecutionReport" not in offer


def test_a_private_quote_and_the_hit_on_it_are_titled_as_such(cli, tmp_path):
    exchange = xchg.Exchange(venue="genium")
    fund, bank = exchange.logon("FUND"), exchange.logon("BANK")
    fund.send("35=R|131=r1|PrivateQuote=Y|RespondentType=1|NoRelatedSym=[55=ACME|54=1|38=500]")
    bank.send("35=S|131=r1|117=q1|537=1|55=ACME|133=10|135=500")
    fund.send("35=AJ|693=h1|117=q1|694=1|55=ACME|54=1|38=500|44=10")
    exchange.save(tmp_path / "day.xj")
    titles = [story.partition(",")[0] for story in cli("order", "day.xj", "q1").stdout.split("\n\n")]
    assert titles == ["BANK: quote q1", "FUND: the hit on quote q1", "BANK: the offer of quote q1"]


def test_the_book_names_quotes_and_lists_indicative_ones(cli, tmp_path):
    exchange = xchg.Exchange(venue="genium")
    exchange.logon("FIRM").send("35=S|117=firm|537=1|55=ACME|132=9|134=5")
    exchange.logon("SOFT").send("35=S|117=soft|55=ACME|133=11")
    exchange.save(tmp_path / "day.xj")
    book = json.loads(cli("book", "day.xj", "ACME", "--format=json").stdout)
    assert book["indicative_quotes"] == [{"session": "SOFT", "side": "sell", "price": "11", "quantity": None}]
    rows = [line.split() for line in cli("book", "day.xj", "ACME", "--orders").stdout.splitlines()]
    assert ["buy", "quote", "working", "FIRM", "firm", "1", "9", "5", "5", "0"] in rows
    assert ["sell", "SOFT", "11"] in rows


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_all_that_is_sent_follows_the_dictionary(chapter, tmp_path):
    dictionary, checked = _core.Dictionary("FIX.5.0SP1", "genium"), 0
    for path in sorted((SCENARIOS / chapter).glob("*.scenario")):
        (folder := tmp_path / path.stem).mkdir()
        for record in _core.Reader(journal_of(f"{chapter}/{path.stem}", folder)):
            for data in filter(None, (data for *_, data in record.outputs)):
                assert dictionary.validate(data, strict=True, sent=True) is None, (path.name, data)
                checked += 1
    assert checked
