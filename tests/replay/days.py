"""Journals to work on, for each venue."""

import random

import xchg
from xchg import _core

# What each venue wants in a Logon, in every request, and in a new order.
_NEEDS = {
    "standard": ("", "", ""),
    "xstream": ("553=user|554=word", "762=N", "1=ACCOUNT|453=1|448=FIRM|447=C|452=12"),
    "xstream-2.0": ("553=user|554=word", "762=N", "1=ACCOUNT|453=1|448=FIRM|447=C|452=12"),
    "genium": ("553=user|554=word", "", ""),
    "chix": ("", "", ""),
}
VENUES = _core.venues()


class Trader:
    def __init__(self, network, name):
        logon, self._every_request, self._new_order = _NEEDS[network.venue]
        self.client = network.logon(name, None, logon)

    def order(self, name, side, quantity, price, symbol="ACME"):
        terms = f"55={symbol}|54={side}|38={quantity}|40=2|44={price}"
        self.client.send(f"35=D|11={name}|{terms}|{self._every_request}|{self._new_order}")

    def replace(self, name, names, side, quantity, price):
        terms = f"55=ACME|54={side}|38={quantity}|40=2|44={price}"
        self.client.send(f"35=G|11={name}|{names}|{terms}|{self._every_request}")

    def cancel(self, name, names, side, quantity):
        self.client.send(f"35=F|11={name}|{names}|55=ACME|54={side}|38={quantity}|{self._every_request}")

    def last_order_id(self):
        return self.client.drain()[-1][37]


class Noise:
    """Three sessions whose orders trade in other symbols, and rest far from the price in ACME."""

    def __init__(self, exchange):
        self.exchange = exchange
        self.traders = [Trader(exchange, name) for name in ("BUYER", "SELLER", "OTHER")]
        self._chance, self._count = random.Random(5), 0

    def make(self, orders=30):
        for _ in range(orders):
            self._count += 1
            side, symbol = self._chance.choice((1, 2)), self._chance.choice(("ACME", "BETA", "GAMMA"))
            price = (5 if side == 1 else 15) if symbol == "ACME" else self._chance.randint(9, 11)
            self._chance.choice(self.traders).order(f"n{self._count}", side, 100, price, symbol)
        self.exchange.advance("100s")


def late_cancel(venue):
    """Among noise, an order is amended three times and partly filled, and then cancelled by its OrderID."""
    exchange = xchg.Exchange(venue)
    noise = Noise(exchange)
    buyer, seller, _ = noise.traders
    noise.make()
    buyer.order("b0", 1, 100, 10)
    for step in (1, 2, 3):
        order_id = buyer.last_order_id()
        noise.make(10)
        buyer.replace(f"b{step}", f"41=b{step - 1}|37={order_id}", 1, 100 + step, 10)
    order_id = buyer.last_order_id()
    noise.make()
    seller.order("s1", 2, 37, 10)
    noise.make()
    buyer.cancel("c1", f"41=b3|37={order_id}", 1, 103)
    noise.make()
    return exchange.save("day.xj")


def requests(path):
    """The type and ClOrdID of all that the clients sent."""
    entries = xchg.load_journal(path).entries()
    return [
        f"{entry.message[35]} {entry.message.get(11) or ''}".strip()
        for entry in entries
        if entry.direction == "in"
    ]


def answers(path):
    return [entry.message for entry in xchg.load_journal(path).entries() if entry.direction == "out"]
