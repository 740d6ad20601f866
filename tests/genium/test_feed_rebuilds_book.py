"""A reader that applies a feed's entries by their positions alone holds the visible book, in every view."""

import random

import pytest
import xchg

NEW, CHANGE, DELETE = "0", "1", "2"
BID, OFFER = "0", "1"
VIEWS = {
    "ORDERS": {"book": "order_depth"},
    "ORDERS3": {"book": "order_depth", "depth": 3},
    "PRICES": {"book": "price_depth"},
    "PRICES3": {"book": "price_depth", "depth": 3},
    "TOP": {"book": "price_depth", "depth": 1},
}
STEPS = 250


class Reader:
    """Section 14.2.3.1's rules: an insertion shifts later entries down, and a deletion shifts them up."""

    def __init__(self, exchange, name):
        self.client = exchange.logon(name, ResetSeqNumFlag="Y")
        self.depth = VIEWS[name].get("depth")
        self.sides = {BID: [], OFFER: []}

    def catch_up(self):
        for message in self.client.drain():
            for entry in message.group("NoMDEntries"):
                self.apply(entry)

    def apply(self, entry):
        levels = self.sides[entry["MDEntryType"]]
        level, position = int(entry["MDPriceLevel"]) - 1, int(entry.get("MDEntryPositionNo") or 1) - 1
        price, action = entry.decimal("MDEntryPx"), entry["MDUpdateAction"]
        if action == NEW and (level == len(levels) or levels[level][0] != price):
            levels.insert(level, (price, []))
        held_price, entries = levels[level]
        assert held_price == price
        if action != NEW:
            assert entries.pop(position)[0] == entry["MDEntryID"]
        if action != DELETE:
            assert position <= len(entries)
            entries.insert(position, (entry["MDEntryID"], entry.decimal("MDEntrySize")))
        elif not entries:
            del levels[level]

    def levels(self, side):
        return [(price, sum(size for _, size in entries)) for price, entries in self.sides[side]]


def act(exchange, trader, chance, number, entered):
    side = chance.choice(["Buy", "Sell"])
    terms = {"OrderQty": chance.randint(1, 60), "Price": chance.randint(1, 8) + (4 if side == "Sell" else 0)}
    if chance.random() < 0.25:
        terms |= {"DisplayQty": 5, "DisplayMethod": 1, "DisplayWhen": chance.choice([1, 2])}
    if chance.random() < 0.1:
        terms |= {"ExecInst": chance.choice("SG")}
    roll = chance.random()
    if roll < 0.55 or not entered:
        trader.send("D", ClOrdID=number, Side=side, **terms)
    elif roll < 0.8:
        trader.send("G", ClOrdID=number, **chance.choice(entered[-20:]), **terms)
    elif roll < 0.95:
        trader.send("F", ClOrdID=number, **chance.choice(entered[-20:]))
    else:
        exchange.ctl("phase", chance.choice(["continuous", "continuous", "intraday_auction"]))
    reports = [message for message in trader.drain() if message.get("ExecType") == "0"]
    entered += [{"OrderID": report["OrderID"], "Side": report["Side"]} for report in reports]


@pytest.mark.parametrize("seed", range(3))
def test_each_view_equals_the_visible_book(seed):
    feeds = [{"comp_id": name, "content": ["books"], **view} for name, view in VIEWS.items()]
    exchange = xchg.Exchange("genium", config={"instrument": [{"symbol": "ACME"}], "genium": {"feed": feeds}})
    readers = {name: Reader(exchange, name) for name in VIEWS}
    trader = exchange.logon("TRADER")
    trader.default(Symbol="ACME")
    trader.default("D", OrdType="Limit")
    trader.default("G", OrdType="Limit")
    chance, entered, deepest = random.Random(seed), [], 0

    for number in range(STEPS):
        act(exchange, trader, chance, number, entered)
        if number == STEPS // 2:
            readers["ORDERS"].catch_up()
            readers["ORDERS"].client.logout()
            readers["ORDERS"] = Reader(exchange, "ORDERS")
        book = exchange.book("ACME")
        deepest = max(deepest, len(book.bids))
        for reader in readers.values():
            reader.catch_up()
            for side, levels in ((BID, book.bids), (OFFER, book.asks)):
                visible = [(level.price, level.quantity) for level in levels]
                assert reader.levels(side) == visible[: reader.depth]

    assert deepest > 3, "the views with a depth never had to leave anything out"
