"""The market that `xchg demo` shows.

An exchange that had only just opened would have no chart and nothing to go back to. So its first half hour is played
on a manual clock, with two sample clients at work, and the demo resumes that journal.
"""

import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path

from xchg import config as configs
from xchg.api.client import Client
from xchg.api.exchange import Exchange

INSTRUMENTS = {
    "ACME": ("Acme Anvils", "100"),
    "BOLT": ("Bolt Fasteners", "42.50"),
    "CRUX": ("Crux Navigation", "187.20"),
    "DUNE": ("Dune Glassworks", "23.75"),
    "ECHO": ("Echo Acoustics", "64.10"),
    "FERN": ("Fern Nurseries", "31.40"),
}
CONFIGURATION = configs.resolve(
    {"seed": 1, "traders": {"preset": "volatile", "volatility_percent": 1, "spread_ticks": 2, "levels": 14}}
)

_CLIENTS = {"SAMPLE1": "FIX.4.4", "SAMPLE2": "FIX.4.2"}
_TURNS, _TURN = 15, timedelta(minutes=2)
_TICK = Decimal("0.01")


def record_opening(journal: Path) -> None:
    with Exchange(config=CONFIGURATION, start=datetime.now(UTC) - _TURNS * _TURN) as exchange:
        # Not in the configuration, which would close the exchange to the symbols of the user's own client.
        for symbol, (description, price) in INSTRUMENTS.items():
            exchange.ctl("instrument", symbol, description=description, tick=_TICK, reference_price=price)
        clients = [exchange.logon(name, version) for name, version in _CLIENTS.items()]
        chance = random.Random(1)
        for turn in range(1, _TURNS + 1):
            exchange.advance(_TURN)
            for client in clients:
                if turn == _TURNS or chance.random() < 0.6:
                    # The last orders rest far enough away to be there still when the page opens.
                    ticks_away = chance.randint(8, 14) if turn == _TURNS else chance.randint(-3, 12)
                    _place_order(exchange, client, f"order-{turn}", ticks_away, chance)
        for client in clients:
            client.disconnect()
        exchange.save(journal)


def _place_order(
    exchange: Exchange, client: Client, name: str, ticks_away: int, chance: random.Random
) -> None:
    quote = exchange.status()["instruments"][0]
    side, best, away = chance.choice([("Buy", "bid", -_TICK), ("Sell", "ask", _TICK)])
    client.send(
        "NewOrderSingle|HandlInst=1|OrdType=Limit",
        ClOrdID=name,
        Symbol=quote["symbol"],
        Side=side,
        OrderQty=100 * chance.randint(1, 9),
        Price=Decimal(quote[best] or quote["last"]) + ticks_away * away,
    )
