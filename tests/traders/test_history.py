"""A book driven from a file of quotes and trades."""

import pytest
import xchg
from xchg import config

QUOTES = """time,bid,bid_size,ask,ask_size
2026-03-13T09:30:00Z,10.00,1500,10.10,400
2026-03-13T09:30:01.5Z,10.20,100,10.30,200
2026-03-13T09:30:03Z,9.80,300,9.90,50
"""


@pytest.fixture
def history(tmp_path):
    def settings(text, **more):
        (tmp_path / "day.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return {"history": [{"file": str(tmp_path / "day.csv"), "symbol": "ACME"} | more]}

    return settings


def top(exchange):
    book = exchange.book("ACME")
    return [f"{level.quantity}@{level.price}" for level in book.bids + book.asks]


def test_quotes_come_at_their_times_and_trade_with_a_client(history, tmp_path):
    exchange = xchg.Exchange(config=history(QUOTES))
    client = exchange.logon("BUYER", "FIX.4.4")
    assert top(exchange) == ["1500@10", "400@10.1"]
    client.send("35=D|11=b|55=ACME|54=1|38=80|40=2|44=9.95")
    client.expect("35=8|150=0")
    exchange.advance("1499ms")
    assert top(exchange) == ["1500@10", "80@9.95", "400@10.1"]
    exchange.advance("1ms")
    assert top(exchange) == ["100@10.2", "80@9.95", "200@10.3"]
    exchange.advance("2s")
    client.expect("35=8|150=F|32=50|31=9.95")
    (tmp_path / "day.csv").unlink()
    exchange.journal().replay()


def test_trades_print_at_their_prices_and_a_better_order_is_filled_first(history):
    exchange = xchg.Exchange(
        config=history("Time,Price,Qty\n09:30:00,10,100\n09:30:10,10.5,30\n09:30:20,10.2,70\n", speed=10)
    )
    client = exchange.logon("SELLER", "FIX.4.4")
    assert top(exchange) == ["100@9.99", "100@10.01"]
    client.send("35=D|11=s|55=ACME|54=2|38=10|40=2|44=10.4")
    exchange.advance("2s")
    client.skip_to("35=8|39=2|31=10.4")
    trades = [(trade["quantity"], trade["price"]) for trade in exchange.ctl("trades")]
    assert trades == [("100", "10"), ("10", "10.4"), ("20", "10.5"), ("70", "10.2")]


def test_at_recorded_times_follows_the_exchanges_clock(history):
    text = QUOTES.replace("T09", " 04").replace("Z", "")
    settings = history(text, at_recorded_times=True, time_zone="America/New_York")
    exchange = xchg.Exchange(config=settings, start="2026-03-13 08:30:02")
    exchange.advance("1ms")
    assert top(exchange) == ["100@10.2", "200@10.3"]


@pytest.mark.parametrize(
    "saved",
    [
        QUOTES.replace("\n", "\r\n").encode("utf-8-sig"),
        "ACME quotes\n\nDate;Time;Bid;Bid Size;Offer;Offer Size\n13.03.2026;09:30:00;10,00;1.500;10,10;400\n;;;;;\n"
        "13.03.2026;09:30:01,5;10,20;100;10,30;200\n13.03.2026;09:30:03;9,80;300;9,90;50\n",
        "Timestamp\tBID\tBIDSIZ\tASK\tASKSIZ\tEX\n3/13/2026 9:30:03 AM\t9.8\t300\t9.9\t50\tN\n"
        "3/13/2026 9:30:01.500 AM\t10.2\t100\t10.3\t200\tN\n3/13/2026 9:30:00 AM\t10\t1500\t10.1\t400\tN\n",
        "ts,bid_px,bid_qty,ask_px,ask_qty\n1773394200000,10,1500,10.1,400\n1773394201.5,10.2,100,10.3,200\n"
        "1773394203000000000,9.8,300,9.9,50\n",
        QUOTES.replace("T09:30", " 10:30").replace("Z", "+01:00").replace("2026-03-13", "20260313"),
        QUOTES.replace("2026-03-13T09:30:", "20260313 0930").replace("time", "Time (UTC)"),
        QUOTES.replace("2026-03-13T09:30:", "202603130930").replace("Z", ""),
        QUOTES.replace("2026-03-13T", "Fri 13 Mar 2026 ").replace("Z", "\u202fa.m."),
        QUOTES.replace("T09", " 04").replace("Z", " UTC-5"),
        "date," + QUOTES.replace("T", ",1899-12-30 "),
        "date," + QUOTES.replace("T09:30:00Z", ",0.395833333").replace("T", ","),
        QUOTES.replace("time", "symbol,time").replace("\n2", "\n,2").replace("\n,", "\nACME,", 1),
        QUOTES.replace("size\n", "size,side,mid,note,note\n"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(history, saved):
    def resolved(text):
        return config.resolve(history(text, at_recorded_times=True)).settings["history"]

    assert resolved(saved) == resolved(QUOTES)
    assert resolved(saved)[0]["rows"][1] == [1773394201_500_000_000, ["10.2", "100"], ["10.3", "200"], None]


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("10.20", "ten", 'line 3: bid "ten" is not a number'),
        ("09:30:03", "29:30:03", "line 4: time .* is not a time"),
        ("2026-03-13T", "01/02/2026 ", "line 2: .* does not show which is the month"),
        (",400", ",-400", "line 2: ask_size .* is negative"),
        ("time,", "when,", 'line 1: no column is called "time" or "date"'),
        (",ask,", ",aks,", 'line 1: unknown column "aks". Did you mean "ask"'),
        ("time,", "Time (ET),", 'line 1: .* no regard to "ET"'),
        ("09:30:03Z", "13:30:03 AM", "line 4: time .* is not a time"),
        ("09:30:03Z", "09:30:03 EST", "line 4: .* EST can mean several zones"),
        ("2026-03-13T09:30:03Z", "34203.5", 'line 4: time "34203.5" could count seconds or days'),
    ],
)
def test_a_bad_row_is_named(history, old, new, error):
    with pytest.raises(xchg.XchgError, match=error):
        config.resolve(history(QUOTES.replace(old, new)))


@pytest.mark.parametrize(
    ("row", "error"),
    [
        ("acme,2026-03-13,09:31,1", 'symbol "acme" is "ACME" on line 2'),
        (",2026-03-13,09:31,1", "the symbol is missing"),
        ("ACME,2026-03-13,,1", "the time is missing"),
        ("ACME,2026-03-13,40000.5,1", 'time "40000.5" could count seconds or days'),
    ],
)
def test_a_row_is_neither_dropped_nor_moved_in_silence(history, row, error):
    text = f"symbol,date,time,price\nACME,2026-03-13,09:30,1\nBETA,2026-03-13,09:30,1\n{row}\n"
    with pytest.raises(xchg.XchgError, match=f"line 4: {error}"):
        config.resolve(history(text))


@pytest.mark.parametrize("empty", ["NaN", "NA", "#N/A", "null"])
def test_a_mark_for_no_value_is_an_empty_cell(history, empty):
    exchange = xchg.Exchange(config=history(QUOTES.replace("10.00,1500", f"{empty},{empty}")))
    assert top(exchange) == ["400@10.1"]
