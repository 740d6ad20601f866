"""A book rebuilt from market data alone equals the visible book, in every view and after every event."""

from contextlib import suppress
from decimal import Decimal
from itertools import product
from random import Random

import pytest
import xchg

SIDES = {"0": "bids", "1": "asks"}
KINDS = [
    *["40=2|44={price}"] * 6,
    "40=2|44={price}|59=1",
    "40=2|44={price}|59=3",
    "40=2|44={price}|111=3",
    "40=2|44={price}|1138=4|1083=1",
    "40=2|44={price}|111=0",
    "40=2|44={price}|18=G",
    "40=2|44={price}|110=2",
    "40=2|44={price}|18=S",
    "40=2|44={price}|2964=4",
    "40=4|44={price}|99={price}",
    "40=P|18=R",
    "40=P|18=M",
    "40=K",
    "40=1",
]
COMMANDS = ["phase intraday-auction", *["phase continuous"] * 3, "halt", *["resume"] * 3, "end-of-day"]


class Subscriber:
    """Keeps lists of (price, OrderID or number of orders, size), as a client that trusts the feed would."""

    def __init__(self, exchange, name, version, by_order, depth, incremental):
        self.by_order, self.depth = by_order, depth
        self.sides = {side: [] for side in SIDES}
        self.client = exchange.logon(name, version)
        view = f"264={depth}|265={int(incremental)}|266={'N' if by_order else 'Y'}"
        self.client.send(f"V|262=book|263=1|{view}|267=[269=0][269=1]|146=[55=ACME]")

    def catch_up(self):
        for message in self.client.drain():
            if message.msg_type == "W":
                self.sides = {side: [] for side in SIDES}
            for entry in message.group(268):
                self.apply(entry.get(279) or "0", self.sides[entry[269]], entry)

    def apply(self, action, side, entry):
        price, position = entry.decimal(270), entry.get(290)
        places = [
            at for at, it in enumerate(side) if (it[1] == entry[37] if self.by_order else it[0] == price)
        ]
        assert len(places) == (action != "0"), "an entry is added once, and changed only while it is there"
        if places:
            del side[place := places[0]]
        elif position:
            place = int(position) - 1
        else:
            sign = -1 if entry[269] == "0" else 1
            place = sum(sign * it[0] <= sign * price for it in side)
        assert position is None or int(position) == place + 1
        if action != "2":
            side.insert(place, (price, entry[37] if self.by_order else entry[346], entry.decimal(271)))

    def expected(self, levels):
        shown = [
            (Decimal(level["price"]), orders)
            for level in levels
            if level["price"] and (orders := [it for it in level["orders"] if Decimal(it["displayed"])])
        ][: self.depth or None]
        if self.by_order:
            return [
                (price, it["order_id"], Decimal(it["displayed"])) for price, orders in shown for it in orders
            ]
        return [
            (price, str(len(orders)), sum(Decimal(it["displayed"]) for it in orders))
            for price, orders in shown
        ]


def act(random, exchange, trader, number):
    book = exchange.ctl("book ACME")
    resting = [it for side in SIDES.values() for level in book[side] for it in level["orders"]] + book[
        "outside"
    ]
    order = random.choice(resting) if resting and random.random() < 0.3 else None
    is_buy = order["side"] == "buy" if order else random.random() < 0.5
    named = f"11={number}|55=ACME|54={1 if is_buy else 2}"
    price = random.randint(6, 11) if is_buy else random.randint(9, 14)
    terms = f"38={random.randint(1, 20)}|{random.choice(KINDS).format(price=price)}"
    if random.random() < 0.08:
        # The operator may name a trade that there is not.
        with suppress(xchg.XchgError):
            exchange.ctl(random.choice([*COMMANDS, *(f"bust {random.randint(1, 30)}" for _ in range(4))]))
    elif order and random.random() < 0.4:
        trader.send(f"F|{named}|41={order['cl_ord_id']}")
    else:
        trader.send(f"G|{named}|41={order['cl_ord_id']}|{terms}" if order else f"D|{named}|{terms}")


@pytest.mark.parametrize("seed", range(4))
def test_a_book_rebuilt_from_market_data_is_the_visible_book(seed):
    random = Random(seed)
    exchange = xchg.Exchange(config={"instrument": [{"symbol": "ACME", "tick": "1", "lot": 1}]})
    trader = exchange.logon("TRADER", "FIX.5.0SP1")
    views = [*product((False, True), (0, 1, 3), (True,)), (False, 2, False), (True, 2, False)]
    random.shuffle(views)
    subscribers, longest = [], 0
    for number in range(250):
        # Subscribers join one by one, so that most start from a snapshot with something in it.
        if views and number % 10 == 0:
            version = random.choice(["FIX.4.2", "FIX.4.4", "FIX.5.0SP2"])
            subscribers.append(Subscriber(exchange, f"WATCH{number}", version, *views.pop()))
        act(random, exchange, trader, number)
        book = exchange.ctl("book ACME")
        for subscriber in subscribers:
            subscriber.catch_up()
            for code, side in SIDES.items():
                assert subscriber.sides[code] == subscriber.expected(book[side]), f"after step {number}"
                longest = max(longest, len(subscriber.sides[code]))
    assert longest > 5
    assert any(message.get(150) == "F" for message in trader.drain())
