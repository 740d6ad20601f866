import pytest
import xchg


def test_trades_lists_what_can_still_be_busted(exchange):
    exchange.ctl("order sell 10 ACME 5 time-in-force=gtc")
    exchange.logon("BUYER", "FIX.4.4").send("35=D|11=b|55=ACME|54=1|38=3|40=1")
    exchange.ctl("order buy 4 ACME")
    exchange.ctl("bust 2")
    [trade] = exchange.ctl("trades ACME")
    assert (trade["trade"], trade["quantity"], trade["buyer"], trade["seller"]) == (1, "3", "BUYER", None)


def test_a_segment_halts_alone():
    listed = [{"symbol": "A", "segment": "MAIN"}, {"symbol": "B"}]
    with xchg.Exchange(config={"instrument": listed}) as exchange:
        exchange.ctl("halt segment=MAIN reason=News")
        assert [exchange.book(symbol).phase for symbol in "AB"] == ["halted", "continuous"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("bust 1", "nothing has traded today"),
        ("phase contineous", "continuous"),
        ("instrument ACME tick=0", "tick must be greater than zero"),
        ("instrument ACME bid=5", "QUANTITY@PRICE"),
        ("order buy 0 ACME 1", "quantity 0 must be greater than zero"),
        ("halt segment=NONE", "is in segment NONE"),
    ],
)
def test_a_refused_verb_says_why(exchange, words, cause):
    with pytest.raises(xchg.XchgError, match=cause):
        exchange.ctl(words)
