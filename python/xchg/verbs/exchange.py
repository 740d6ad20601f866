"""Verbs that look at the exchange, move its clock, stop and start its trading, and act on one order."""

import json
from contextlib import suppress
from typing import Any

from xchg.verbs.verb import Command, Parameter, Verb, argument, option

_SCOPE = [argument("symbol", required=False), option("segment")]


def _on_order(name: str, summary: str, *parameters: Parameter, action: str | None = None) -> Verb:
    """A verb whose first word is a ClOrdID or an OrderID."""

    def build(fields: dict[str, Any]) -> Command:
        return {
            "order": {
                "id": fields.pop("id"),
                "session": fields.pop("session", None),
                "action": {action or name: fields},
            }
        }

    return Verb(name, summary, build, [argument("id"), *parameters, option("session")])


def _data(word: str) -> Command:
    with suppress(ValueError, RecursionError):
        if isinstance(command := json.loads(word), dict) and len(command) == 1 and "advance" not in command:
            return command
    raise ValueError('is not a command in JSON, such as {"market": {"end-of-day": {}}}')


VERBS = [
    Verb("status", "Show the clock, the sessions and the instruments.", "query.status"),
    Verb("book", "Show an instrument's book.", "query.book", [argument("symbol")]),
    Verb(
        "advance",
        "Move a manual clock on, by 30s, 5m or 1h30m.",
        lambda fields: {"advance": {"duration": " ".join(fields["duration"])}},
        [argument("duration", repeated=True)],
    ),
    Verb(
        "halt",
        "Stop trading in an instrument, a segment or the whole market.",
        "market.halt",
        [*_SCOPE, option("reason")],
    ),
    Verb("resume", "End a halt.", "market.resume", _SCOPE),
    Verb("end-of-day", "End the trading day, which expires Day orders.", "market.end-of-day"),
    _on_order(
        "fill",
        "Fill an order with no counterparty.",
        argument("quantity", required=False),
        argument("price", required=False),
    ),
    _on_order("cancel", "Cancel an order unasked."),
    _on_order("suspend", "Take an order out of the book, to be released later."),
    _on_order("unsuspend", "Put a suspended order back in the book.", action="release"),
    Verb(
        "command",
        "Run a command as a journal holds it, in JSON.",
        lambda fields: dict(fields["json"]),
        [argument("json", _data)],
    ),
]
