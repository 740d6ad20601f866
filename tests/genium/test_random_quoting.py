"""Quotes, negotiations and auctions in any order, among halts and nights."""

import random
from collections import Counter
from decimal import Decimal

import pytest
import xchg
from xchg import _core

CONFIG = {
    "protocol": {"keep_alive": False},
    "genium": {
        "quoting": {"quotes_per_book": 2, "replenish": {"quantity": 3, "step": 1}},
        "auctions": {"length": "20s"},
        "feed": [{"comp_id": "C"}],
    },
}
COMMANDS = [*["advance 4s"] * 6, "halt X", *["resume X"] * 3, "end-of-day"]


def request(rng, number):
    """Names and prices come from few enough that requests often meet."""
    pick = rng.randint
    symbol, name, asked = f"55={rng.choice('XXY')}", f"117=q{pick(1, 2)}", f"131=r{number // 25}"
    until = rng.choice(["", "|62=@now+5s"])

    def sides():
        return f"132={pick(1, 4)}|133={pick(3, 6)}|134={pick(0, 4)}|135={pick(0, 4)}"

    terms = f"54={pick(1, 2)}|38={pick(1, 2)}"
    response = f"35=AJ|693={number}|{name}|{symbol}|{terms}{until}"
    entries = "|".join(f"299=q{pick(1, 3)}|55={rng.choice('XY')}|{sides()}" for _ in range(3))
    return rng.choice(
        [
            f"35=S|{name}|537={pick(0, 1)}|301=2|{symbol}|{sides()}",
            f"35=i|117={number}|537=1|301={pick(0, 3)}|296=1|302=1|304=3|295=3|{entries}",
            f"35=Z|{name}|298={rng.choice('45')}",
            f"35=R|{asked}|1171=Y|1172=1|146=1|{symbol}|126=@now+9s",
            *[f"35=S|{asked}|{name}|537=1|1171=Y|{symbol}|{sides()}{until}"] * 3,
            *[f"{response}|694=1", f"{response}|694=2|44=3", f"{response}|694={rng.choice('16')}"],
            f"35=D|11={number}|{symbol}|{terms}|40=2|44={pick(2, 5)}",
            f"35=U2|20047={number}|55=Y|20048={pick(1, 2)}",
        ]
    )


@pytest.mark.parametrize("seed", range(2))
def test_every_fill_has_a_counterpart_and_a_confirmation(seed, tmp_path):
    rng = random.Random(seed)
    exchange = xchg.Exchange(venue="genium", config=CONFIG)
    clients = [exchange.logon(name) for name in "ABC"]
    for number in range(1200):
        rng.choice(clients).send(request(rng, number))
        if rng.random() < 0.1:
            exchange.ctl(rng.choice(COMMANDS))

    dictionary, traded, categories = _core.Dictionary("FIX.5.0SP1", "genium"), Counter(), set()
    for record in _core.Reader(exchange.save(tmp_path / "day.xj")):
        for data in filter(None, (data for *_, data in record.outputs)):
            assert dictionary.validate(data, strict=True, sent=True) is None, data
            fields = dict(field.split("=", 1) for field in data.decode().split("\x01")[:-1])
            assert fields["35"] != "3", fields["58"]
            if fields["35"] in ("8", "AE") and "880" in fields:
                traded[fields["35"], fields["54"]] += Decimal(fields["32"])
                categories.add(fields["1115"])
    assert len(traded) == 4
    assert len(set(traded.values())) == 1
    assert categories == {"1", "2", "6"}
