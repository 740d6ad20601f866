"""Tests of the trading client, against things that a venue's test environment cannot be made to do."""

from contextlib import closing

import pytest
from trader import BUY, GOOD_TILL_CANCEL, Trader


@pytest.fixture
def trader(served_exchange):
    with closing(Trader("TRADER", served_exchange.host, served_exchange.port)) as trader:
        yield trader


def sell(exchange, quantity, price):
    """Another participant sells into the book."""
    seller = exchange.logon("SELLER")
    seller.send(
        "NewOrderSingle|ClOrdID=s1|Symbol=ACME|Side=Sell|OrdType=Limit", OrderQty=quantity, Price=price
    )
    seller.skip_to("ExecutionReport", OrdStatus="Filled")


def test_a_late_fill_moves_the_position(served_exchange, trader):
    served_exchange.fault("fill", parts="30+1s, rest+20s")
    order = trader.enter(BUY, 100, "ACME", "10.50")

    served_exchange.advance("5s")
    trader.sync()
    assert (trader.positions["ACME"], order.open_quantity) == (30, 70)

    served_exchange.advance("20s")
    trader.sync()
    assert (trader.positions["ACME"], order.open_quantity) == (100, 0)


@pytest.mark.parametrize("fault", ["drop", "garble"])
def test_a_lost_fill_is_recovered_and_counted_once(served_exchange, trader, fault):
    trader.enter(BUY, 100, "ACME", "10.50")
    served_exchange.fault(fault, session="TRADER", match="ExecType=Trade", times=1)
    sell(served_exchange, 40, "10.50")

    trader.sync()

    assert trader.positions["ACME"] == 40
    sent = served_exchange.journal().sent_by("TRADER", admin=True)
    assert [message.name("MsgType") for message in sent].count("ResendRequest") == 1


def test_a_fill_during_an_outage_comes_after_the_next_logon(served_exchange, trader):
    trader.enter(BUY, 100, "ACME", "10.50")
    served_exchange.restart()
    sell(served_exchange, 100, "10.50")

    trader.close()
    trader.connect()

    assert trader.positions["ACME"] == 100


def test_a_rejected_cancel_leaves_the_order_open(served_exchange, trader):
    served_exchange.fault("reject", match="35=F", text="Too late")
    order = trader.enter(BUY, 100, "ACME", "10.50")

    trader.cancel(order)

    assert (order.open_quantity, order.problem) == (100, "Too late")


def test_the_end_of_the_day_closes_day_orders_only(served_exchange, trader):
    for_today = trader.enter(BUY, 100, "ACME", "10.50")
    lasting = trader.enter(BUY, 50, "ACME", "10.40", GOOD_TILL_CANCEL)

    served_exchange.ctl("end-of-day")
    trader.sync()

    assert (for_today.open_quantity, lasting.open_quantity) == (0, 50)
    assert [level.quantity for level in served_exchange.book("ACME").bids] == [50]


def test_it_sends_what_it_has_always_sent(served_exchange, trader, fix_golden):
    trader.cancel(trader.enter(BUY, 100, "ACME", "10.50"))

    fix_golden(served_exchange.journal().sent_by("TRADER"), ignore=["ClOrdID", "OrigClOrdID"])
