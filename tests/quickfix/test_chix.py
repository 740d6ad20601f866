"""The real QuickFIX reads the Chi-X feed, validating against the dictionaries that xchg exports."""

from pathlib import Path

import pytest
from xchg import ServedExchange
from xchg.dictionaries.export import dictionary_files, write_files

EXAMPLE = Path(__file__).parents[2] / "examples" / "chix-trades.csv"
ORDER = "35=D|21=1|55=BHP|38=100|60=<TIME>|76=1011|439=01011|8080=Y|8138=ACN|8139=AFSL|8140=N|8177=N|6802=REF"
TRANSACT_ID, SIDE, POSS_DUP_FLAG = 6807, 54, 43


@pytest.fixture
def folder(tmp_path):
    write_files(dictionary_files("chix"), tmp_path)
    return tmp_path


@pytest.mark.parametrize("version", ["FIX42", "FIX44"])
def test_every_kind_of_report_passes_validation(quickfix, folder, version):
    config = {"chix": {"attributed": ["BHP"], "feed": [{"comp_id": "FEED", "isin": True}]}}
    with ServedExchange("chix", config=config) as server:
        server.ctl("instrument BHP identifier=isin:AU000000BHP4")
        server.ctl("primary-quote BHP 44 46")
        feed = quickfix.connect(server.feed_port, "FEED", folder / "FIX42-feed.xml")
        trader = quickfix.connect(server.port, "TRADER", folder / f"{version}.xml")

        trader.send(f"{ORDER}|11=b1|54=1|40=2|44=45|528=M|1=ACC|440=Desk|6801=Y|110=5")
        trader.send(f"{ORDER}|11=s1|54=5|40=2|44=45|47=A|6803=1|6804=2|6805=3|7713=X")
        feed.expect("35=8|11=s1|29=2|8184=X|63=2|22=4|9862=1011")
        feed.expect("35=8|11=b1|29=6|6801=Y")
        trader.send(f"{ORDER}|11=r1|54=1|40=2|44=45|6808=Y|8181=p|9862=2021|75=20260102|820=L|4805=V|8141=C")
        trader.send("35=F|11=r2|41=r1|55=BHP|54=1|38=100|60=<TIME>")
        assert [message[11] for message in trader.drain()] == ["b1", "s1", "s1", "b1", "r1", "r2"]
        for command in (f"publish-trades {EXAMPLE}", "closing-price RIO 119", "bust 1", "correct 7 price=44"):
            server.ctl(command)
        transactions = "".join(message[20] for message in feed.drain())
        assert transactions == "0011" + "00" * 5 + "22" + "11" + "1100"

        feed.send(f"{ORDER}|11=lost|54=1|40=1")
        feed.expect("35=j|380=3")
        trader.drain()


def test_a_reader_that_loses_its_line_and_the_server_has_each_report_once(quickfix, folder):
    trades, path = 1500, folder / "burst.csv"
    path.write_text("symbol,quantity,price\n" + "BHP,100,45\n" * trades)
    with ServedExchange("chix") as server:
        feed = quickfix.connect(server.feed_port, "FEED", folder / "FIX42-feed.xml")
        server.ctl("fault", "disconnect", on="out", match="35=8|6807=C000000400|54=2", times=1)
        server.ctl("publish-trades", path)
        server.restart()
        server.ctl("publish-trades", path)
        reports = [feed.receive() for _ in range(4 * trades)]
        assert feed.drain() == []

    expected = [(f"C{number:09}", side) for number in range(1, 2 * trades + 1) for side in "12"]
    assert [(report[TRANSACT_ID], report[SIDE]) for report in reports] == expected
    assert reports[0].get(POSS_DUP_FLAG) is None
    assert reports[2 * trades - 1][POSS_DUP_FLAG] == "Y"
