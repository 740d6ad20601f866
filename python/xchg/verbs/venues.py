"""Verbs that the venue interprets. One that has no use for a verb says so."""

from typing import Any

from xchg.verbs.verb import Command, Verb, argument, choice, flag, option


def _news(fields: dict[str, Any]) -> Command:
    symbols = fields.pop("symbol", [])
    return {"venue": {"news": fields | {"headline": " ".join(fields["headline"]), "symbols": symbols}}}


VERBS = [
    Verb(
        "news",
        "Send News to every session that is logged on, or to one.",
        _news,
        [
            argument("headline", repeated=True),
            option("text"),
            option("symbol", repeated=True),
            option("urgency", choice),
            option("category"),
            option("url"),
            option("session"),
        ],
    ),
    Verb(
        "control-trade",
        "Enter a trade for two traders, as X-stream's Market Control does.",
        "venue.control-trade",
        [
            argument("symbol"),
            argument("quantity"),
            argument("price"),
            option("buyer", required=True),
            option("seller", required=True),
            flag("impact"),
        ],
    ),
]
