"""Whatever clients and the operator do, every request is answered and every message fits the dictionary."""

import random
from collections import defaultdict
from contextlib import suppress

import pytest
import xchg
from xchg import _core

STEPS = 500
OPEN = set("0156UXZ")
CONFIG = {
    "xstream": {"block_timeout": "3s", "firm": [{"id": "101", "sessions": ["A", "B"]}]},
    "drop_copy": [{"comp_id": "COPY", "sessions": ["C"]}],
}


class Requests:
    """Well-formed requests, many of which the exchange must refuse."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.count = 0
        self.orders = defaultdict(list)
        self.reports = defaultdict(list)
        self.matches = ["1"]

    def pick(self, *choices):
        return self.random.choice(choices)

    def maybe(self, fields, chance=0.15):
        return f"|{fields}" if self.random.random() < chance else ""

    def price(self):
        return self.pick("4.4", "4.5", "4.5", "4.6")

    def terms(self):
        ord_type = self.pick(1, 2, 2, 2, 2, 2, 3, 4)
        return (
            f"38={self.pick(0, 10, 20, 50, 100)}|40={ord_type}|44={self.price()}"
            + self.maybe(f"1100=1|1107=2|1102={self.price()}", 0.9 if ord_type > 2 else 0.05)
            + self.maybe(f"59={self.pick(1, 3, '6|432=20260107')}", 0.4)
            + self.maybe("1138=10")
            + self.maybe("110=20")
            + self.maybe(f"18={self.pick('S', 'q')}", 0.3)
        )

    def next(self, name):
        """The request, and its ClOrdID or TradeReportID."""
        self.count += 1
        id_ = f"r{self.count}"
        book = f"55=MEG|762={self.pick(*'NNNO')}"
        own = f"453=1|448=T{name}|447=C|452=12|1=ACC"
        kind = self.pick("D", "D", "D", "G", "G", "F", "s", "report", "answer")
        if kind in ("F", "G") and self.orders[name]:
            order = self.pick(*self.orders[name][-6:])
            target = self.pick(f"41={order[11]}", f"41=NONE|37={order[37]}")
            terms = self.terms() if kind == "G" else "38=1"
            return f"35={kind}|11={id_}|{target}|55=MEG|762={order[762]}|54={order[54]}|{terms}", id_
        if kind == "s":
            sides = f"552=2|54=1|11={id_}|{own}|38=10|54=2|11={id_}s|{own}|38={self.pick(10, 10, 20)}"
            return f"35=s|548={id_}|549=1|550=0|{sides}|{book}|40=2|44={self.price()}|59=3", id_
        trade = f"35=AE|571={id_}|{book}|31={self.price()}|32=1000"
        if kind == "report":
            parties = f"453=2|448=T{name}|447=C|452=12|448={self.pick(*'ABCZ')}|447=C|452=37"
            return f"{trade}|552=1|54={self.pick(1, 2)}|{parties}|1=ACC", id_
        if kind == "answer" and self.reports[name]:
            return f"{trade}|487=2|856={self.pick(2, 3)}|572={self.reports[name][-1]}|552=1|54=1|{own}", id_
        return f"35=D|11={id_}|{own}|{book}|54={self.pick(*'125Z')}|{self.terms()}", id_

    def command(self):
        order, match = f"r{self.random.randint(self.count - 9, self.count)}", self.matches[-1]
        return self.pick(
            *(f"{verb} {order}" for verb in ("suspend", "unsuspend", "cancel", "fill")),
            *(
                f"bust {match}",
                f"correct {match} price=4.5",
                "control-trade MEG 5 4.5 buyer=A seller=C impact",
            ),
            *("phase intraday-auction", "phase continuous", "phase continuous", "advance 2s", "end-of-day"),
        )

    def learn(self, name, message):
        if message.msg_type == "8" and message[150] != "8":
            self.orders[name].append(message)
        if message.msg_type == "AE":
            self.reports[name].append(message[571])
        self.matches += message.all(880)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("venue", "version"), [("xstream", "FIX.5.0SP1"), ("xstream-2.0", "FIX.4.4")])
def test_random_days(venue, version, seed):
    exchange, requests = xchg.Exchange(venue, config=CONFIG), Requests(f"{venue} {seed}")
    clients = {name: exchange.logon(name, version) for name in ("A", "B", "C", "COPY")}
    dictionary = _core.Dictionary(version, venue)
    kinds = set()

    for _ in range(STEPS):
        name = requests.pick(*"ABC")
        if requests.random.random() < 0.1:
            with suppress(xchg.XchgError):
                exchange.ctl(requests.command())
        request, id_ = requests.next(name)
        clients[name].send(request)

        heard = {each: client.drain() for each, client in clients.items()}
        assert any(id_ in (m.get(11), m.get(571), m.get(572)) for m in heard[name]), request
        for each, messages in heard.items():
            for message in messages:
                assert dictionary.validate(bytes(message), strict=True, sent=True) is None, message
                requests.learn(each, message)
                kinds.add(message.msg_type + (message.get(150) or ""))
                if message.msg_type == "8" and message[150] != "8":
                    is_open = message[39] in OPEN
                    assert message.decimal(151) == (message.decimal(38) - message.decimal(14)) * is_open, (
                        message
                    )
    assert kinds >= {"80", "84", "85", "88", "8F", "9", "AE", "AEF", "AR"}
    exchange.journal().replay()
