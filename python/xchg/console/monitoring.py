"""The health route, and metrics in Prometheus's text format."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from aiohttp import web

from xchg import verbs
from xchg.console.operator import Operator
from xchg.console.requests import NotServed
from xchg.console.timeline import Timeline

_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_LABEL_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})

_SESSION_LABELS = ("comp_id", "exchange_comp_id", "version", "port")
_SESSION_GAUGES = {
    "logged_on": "1 while the session is logged on.",
    "next_inbound": "The next sequence number expected from the client.",
    "next_outbound": "The next sequence number to be sent to the client.",
}
_INSTRUMENT_GAUGES = {
    "bid": "The best displayed bid.",
    "ask": "The best displayed offer.",
    "last": "The last price traded on the book today.",
    "volume": "The quantity traded today.",
}

_Sample = tuple[dict[str, Any], Any]
"""Its labels, and its value or None."""


class Monitoring:
    def __init__(self, journal: Path, operator: Operator, timeline: Timeline) -> None:
        self._journal, self._operator, self._timeline = journal, operator, timeline

    async def health(self, _: web.Request) -> web.Response:
        return web.json_response({"status": "ok", "live": self._operator.is_served()})

    async def metrics(self, _: web.Request) -> web.Response:
        # The exchange is asked itself, so that being monitored never makes the console replay its journal.
        try:
            status, is_live = await self._operator.send(verbs.parse(["status"])), True
        except NotServed:
            status, is_live = await self._timeline.status(), False
        text = "".join(f"{line}\n" for line in _lines(status, is_live, self._journal.stat().st_size))
        return web.Response(body=text.encode(errors="replace"), headers={"Content-Type": _CONTENT_TYPE})


def _lines(status: dict[str, Any], is_live: bool, journal_bytes: int) -> Iterator[str]:
    sessions, instruments = status["sessions"], status["instruments"]
    yield from _family(
        "live", "1 while an exchange is serving the journal.", [({"venue": status["venue"]}, is_live)]
    )
    yield from _family("events_total", "The number of the last event.", [({}, status["events"])])
    yield from _family("journal_bytes", "The size of the journal.", [({}, journal_bytes)])
    yield from _family("time_seconds", "The time of the last event.", [({}, status["time_ns"] / 1e9)])
    for key, meaning in _SESSION_GAUGES.items():
        samples = [({label: one[label] for label in _SESSION_LABELS}, one[key]) for one in sessions]
        yield from _family(f"session_{key}", meaning, samples)
    for key, meaning in _INSTRUMENT_GAUGES.items():
        samples = [({"symbol": one["symbol"]}, one[key]) for one in instruments]
        yield from _family(f"instrument_{key}", meaning, samples)
    phases = [({"symbol": one["symbol"], "phase": one["phase"]}, 1) for one in instruments]
    yield from _family("instrument_phase", "1 for the phase that the instrument is in.", phases)


def _family(name: str, meaning: str, samples: list[_Sample]) -> Iterator[str]:
    yield f"# HELP xchg_{name} {meaning}"
    yield f"# TYPE xchg_{name} {'counter' if name.endswith('_total') else 'gauge'}"
    for labels, value in samples:
        if value is not None:
            pairs = ",".join(f'{key}="{str(text).translate(_LABEL_ESCAPES)}"' for key, text in labels.items())
            yield f"xchg_{name}{f'{{{pairs}}}' if pairs else ''} {int(value) if isinstance(value, bool) else value}"
