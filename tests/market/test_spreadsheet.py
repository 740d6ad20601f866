import datetime

import pytest
from xchg.config.instruments import read_instruments
from xchg.errors import XchgError
from xchg.spreadsheet.sheet import Sheet


@pytest.fixture
def rows(tmp_path):
    def read(content):
        path = tmp_path / "prices.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Sheet(
            path, {"symbol": ("ticker",), "price": (), "date": ()}, ["symbol"], numbers=["price"]
        ).rows

    return read


@pytest.mark.parametrize(
    "content",
    [
        "symbol,price\n007,1234.5\n",
        "\ufeffSYMBOL , Price\r\n\r\n 007 , 1234.5 \r\n,\r\n",
        'Ticker,Price\n="007","1,234.5"',
        "```csv\nsymbol,price\n007,1234.5\nTotal,1234.5\n```\n",
        "| Symbol | Price (USD) |\n|---|--:|\n| 007 | 1234.5 |\n",
        'symbol,"Price\n[EUR]"\n007,1234.5\nSYMBOL,PRICE (EUR)\n',
        "symbol,note,price,note\n007,a,1234.5,b\n\nSource: a vendor\n(1 row)\n\x1a",
        "sep=;\nsymbol;price\n007;1.234,5\n",
        "symbol;price\n'007;1\u00a0234,5 €\n",
        "Symbol\nPrices, 2 March\n\nsymbol|price||\n007|1.2345E+03||\nsymbol|price||\n",
        "symbol\tprice\n# A note\n007\t$1'234.5\n".encode("utf-16"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(rows, content):
    assert [(row.text("symbol"), row.number("price")) for row in rows(content)] == [("007", "1234.5")]


@pytest.mark.parametrize(("other", "expected"), [("0,5", "1.250"), ("0.5", "1250")])
def test_other_numbers_settle_what_a_comma_means(rows, other, expected):
    assert rows(f"symbol;price\nA;1,250\nB;{other}\n")[0].number("price") == expected


@pytest.mark.parametrize(
    "date",
    [
        "2026-03-02",
        "20260302",
        "46083",
        "2026/3/2 00:00:00",
        "2.3.2026",
        "2-Mar-26",
        '"March 2, 2026"',
        '"Monday, March 2, 2026"',
        "03.02.2026\nB,03.13.2026",
        "3/2/26\nB,3/13/26",
    ],
)
def test_dates_are_read_in_the_usual_spellings(rows, date):
    assert rows(f"symbol,date\nA,{date}\n")[0].date("date") == datetime.date(2026, 3, 2)


def test_a_year_of_two_digits_may_be_of_the_last_century(rows):
    assert rows("symbol,date\nA,13/03/99\n")[0].date("date") == datetime.date(1999, 3, 13)


def test_lines_that_two_editors_saved_each_keep_their_letters(rows):
    content = "symbol\nÄ\n".encode("utf-8-sig") + "é\n".encode("cp1252")
    assert [row.text("symbol") for row in rows(content)] == ["Ä", "é"]


@pytest.mark.parametrize("other", ["static band\nA;1.000;7,5%", "bids\nA;1.000;2000@9,99 1000@9,98"])
def test_a_percentage_or_a_list_shows_the_decimal_mark(tmp_path, other):
    (tmp_path / "listed.csv").write_text(f"symbol;lot;{other}\n")
    assert read_instruments(tmp_path / "listed.csv")[0]["lot"] == "1000"


@pytest.mark.parametrize(("cell", "cause"), [("3.78331E+07", "was turned into a number"), ("#N/A", "error")])
def test_an_identifier_that_a_spreadsheet_spoilt_is_refused(tmp_path, cell, cause):
    (tmp_path / "listed.csv").write_text(f"symbol,cusip\nA,12345E101\nB,{cell}\n")
    with pytest.raises(XchgError, match=f"line 3: cusip .*{cause}"):
        read_instruments(tmp_path / "listed.csv")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("symbol;price\nA;1,250\n", 'line 2: price "1,250" could be 1250 or 1.250'),
        ("symbol,date\nA,3/2/2026\n", 'line 2: date "3/2/2026" does not show which is the month'),
        ("symbol,date\nA,2026-02-30\n", "is not a date"),
        ("symbol,price\nA,#N/A\n", 'line 2: price "#N/A" is not a number'),
        ("symbol,price\nA,1,5\n", "line 2: has more values than there are columns"),
        ('symbol,price\n"A,1\nB,2\n', "line 2: a quotation mark is never closed"),
        ("symbol,prise\nA,1\n", 'line 1: unknown column "prise". Did you mean "price"'),
        ("symbol,dtae\nA,1\n", 'line 1: unknown column "dtae". Did you mean "date"'),
        ("tciker,price\nA,1\n", 'line 1: unknown column "tciker". Did you mean "symbol"'),
        ("name,price\nA,1\n", 'line 1: no column is called "symbol"'),
        ("symbol,Price (cents)\nA,1\n", 'line 1: .* no regard to "cents". If that is right, call it "price"'),
        ("symbol,price,\nA,1,5\n", "line 2: has more values than there are columns"),
        ("symbol;price\n7203.1;1,250\n", 'line 2: price "1,250" could be 1250 or 1.250'),
        ("symbol,date\nA,26-03-02\n", 'line 2: date "26-03-02" does not show which is the year'),
        ("symbol,ticker\nA,B\n", 'two columns give "symbol"'),
        ("A,1\n", "has no line of column headings"),
        ("", "has no line of column headings"),
        (b"PK\x03\x04\x14\x00\x06\x00", "is a workbook"),
    ],
)
def test_what_cannot_be_read_is_named(rows, content, cause):
    with pytest.raises(XchgError, match=cause):
        [(row.number("price"), row.date("date")) for row in rows(content)]
