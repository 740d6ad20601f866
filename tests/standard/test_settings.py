"""The venue's own settings, and its limits."""

import pytest
import xchg

SESSIONS = [{"comp_id": "BUYER"}, {"comp_id": "RISK"}]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"drop_copy": [{"comp_id": "RSIK"}]}, 'no .*session.* has the comp_id "RSIK"'),
        ({"drop_copy": [{"comp_id": "RISK", "sessions": ["BYER"]}]}, '"BYER"'),
        ({"drop_copy": [{}]}, "CompID"),
        ({"order_entry": [{"comp_id": "BYER"}]}, '"BYER"'),
        ({"order_entry": [{"comp_id": "BUYER"}] * 2}, "merge the two"),
        ({"order_entry": [{"on_disconnect": "cancle"}]}, "cancel"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(tables, cause):
    with pytest.raises(xchg.XchgError, match=cause):
        xchg.Exchange(config={"session": SESSIONS, **tables})


def test_a_long_security_list_comes_in_fragments():
    symbols = [f"S{number}" for number in range(250)]
    client = xchg.Exchange(config={"instrument": [{"symbol": it} for it in symbols]}).logon("A", "FIX.4.4")
    client.send("SecurityListRequest", SecurityReqID="all", SecurityListRequestType=4)
    fragments = client.drain()
    assert [(it["TotNoRelatedSym"], it["LastFragment"]) for it in fragments] == [
        ("250", last) for last in "NNY"
    ]
    assert [symbol for it in fragments for symbol in it.all("Symbol")] == symbols


def test_each_line_of_news_is_an_entry_and_stays_text(exchange):
    client = exchange.logon("A", "FIX.4.4")
    exchange.ctl("news", "Results\x0135=5", "text=One\r\n\r\nTwo")
    news = client.expect("News", Headline="Results 35=5")
    assert [line["Text"] for line in news.group(33)] == ["One", "Two"]
