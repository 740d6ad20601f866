"""Verbs that run the market: its phases, its instruments, the house's orders and the day's trades."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from xchg.verbs.verb import Command, Verb, argument, choice, flag, option, whole_number

_TIMES_IN_FORCE = {"gtc": "good_till_cancel", "ioc": "immediate_or_cancel", "fok": "fill_or_kill"}
_PLAIN_SETTINGS = (
    *("description", "segment", "currency", "security_type", "tick", "lot", "quantity_min", "quantity_max"),
    *("notional_max", "reference_price", "static_band_percent", "dynamic_band_percent", "volatility_auction"),
)


def _pair(first: str, sign: str, second: str) -> Callable[[str], dict[str, str]]:
    def read(word: str) -> dict[str, str]:
        left, found, right = word.partition(sign)
        if not found:
            raise ValueError(f"is not of the form {first.upper()}{sign}{second.upper()}")
        return {first: left, second: right}

    return read


def _leg(word: str) -> dict[str, Any]:
    found = re.fullmatch(r"(?:(buy)|sell):(?:(\d{1,9})\*)?(.+)", word, re.IGNORECASE)
    if found is None:
        raise ValueError("is not of the form buy:SYMBOL or sell:SYMBOL, or with a ratio as in sell:2*SYMBOL")
    return {"symbol": found[3], "side": "buy" if found[1] else "sell", "ratio": int(found[2] or 1)}


def _time_in_force(word: str) -> str:
    return _TIMES_IN_FORCE.get(word.lower(), choice(word))


def _instrument(fields: dict[str, Any]) -> Command:
    for single, plural in (("identifier", "identifiers"), ("attribute", "attributes")):
        fields[plural] = {entry["name"]: entry["value"] for entry in fields.pop(single, [])}
    for single, plural in (("bid", "bids"), ("ask", "asks"), ("leg", "legs"), ("tick_from", "tick_table")):
        fields[plural] = fields.pop(single, [])
    return {"market": {"instrument": fields}}


_list = partial(option, repeated=True)

VERBS = [
    Verb(
        "phase",
        "Move the market, a segment or an instrument to a phase. An auction that this ends uncrosses.",
        "market.phase",
        [argument("phase", choice), argument("symbol", required=False), option("segment")],
    ),
    Verb(
        "instrument",
        "List an instrument, or change the settings given.",
        _instrument,
        [
            argument("symbol"),
            *map(option, _PLAIN_SETTINGS),
            option("allocation", choice),
            flag("negative_prices"),
            _list("tick_from", _pair("from", ":", "tick")),
            _list("identifier", _pair("name", ":", "value")),
            _list("attribute", _pair("name", ":", "value")),
            _list("bid", _pair("quantity", "@", "price")),
            _list("ask", _pair("quantity", "@", "price")),
            _list("leg", _leg),
        ],
    ),
    Verb("delist", "Cancel an instrument's orders and take no more.", "market.delist", [argument("symbol")]),
    Verb(
        "reference-price",
        "Set the price that bands and auctions start from.",
        "market.reference-price",
        [argument("symbol"), argument("price")],
    ),
    Verb(
        "order",
        "Enter an order for the house: a market order if it has no price.",
        "market.order",
        [
            argument("side", choice),
            argument("quantity"),
            argument("symbol"),
            argument("price", required=False),
            option("time_in_force", _time_in_force),
        ],
    ),
    Verb(
        "trades",
        "List today's latest trades, with their numbers.",
        "query.trades",
        [argument("symbol", required=False)],
    ),
    Verb("bust", "Undo one of today's trades.", "market.bust", [argument("trade", whole_number)]),
    Verb(
        "correct",
        "Change a trade's price, or lower its quantity.",
        "market.correct",
        [argument("trade", whole_number), option("price"), option("quantity")],
    ),
]
