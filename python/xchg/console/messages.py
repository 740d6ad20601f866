"""The journal's messages: a filtered page of them, one event in full, and an order's life."""

from pathlib import Path
from typing import Any

from aiohttp import web

from xchg import _core
from xchg.console.lane import Lane
from xchg.console.requests import Parameters, number_in
from xchg.errors import XchgError
from xchg.moments import END
from xchg.printing.glossary import Glossary
from xchg.printing.message import Message
from xchg.printing.selection import build_filter
from xchg.printing.story import moment_lines, story_title
from xchg.printing.text import decoded, iso_time, shown

FILTER_PARAMETERS = ("session", "type", "where", "direction", "no_admin", "since", "side")

_PAGE_MESSAGES, _MESSAGES_MAX = 50, 1000
# What a row of the page has room for.
_SUMMARY_FIELDS = frozenset(
    "MsgSeqNum ClOrdID OrderID Symbol SecurityID Side OrderQty Price ExecType OrdStatus "  # noqa: SIM905
    "LastQty LastShares LastPx Headline Text".split()
)


def filter_of(parameters: Parameters, glossary: Glossary, until: str | None = None) -> dict[str, Any]:
    """The same conditions as the options of `xchg log`."""
    return build_filter(
        glossary,
        sessions=parameters.all("session"),
        types=parameters.all("type"),
        where=parameters.all("where"),
        direction=parameters.choice("direction", ["in", "out"]),
        since=parameters.text("since"),
        until=until,
        hides_admin=parameters.flag("no_admin"),
    )


def speaker_of(parameters: Parameters) -> str:
    return parameters.choice("side", ["xchg", "venue"]) or "xchg"


class Messages:
    def __init__(self, journal: Path) -> None:
        self._journal, self._reader = journal, _core.Reader(journal)
        self._glossary = Glossary(self._reader.header["config"]["venue"])
        self._pagers = {speaker: _core.Pager(journal, speaker) for speaker in ("xchg", "venue")}
        # A life is searched for through the whole journal, and the list must not stand still meanwhile.
        self._lane, self._stories_lane = Lane(journal), Lane(journal)

    async def page(self, request: web.Request) -> web.Response:
        parameters = Parameters(request, *FILTER_PARAMETERS, "until", "count")
        conditions, pager = filter_of(parameters, self._glossary), self._pagers[speaker_of(parameters)]
        until, count = (
            parameters.number("until"),
            min(parameters.number("count") or _PAGE_MESSAGES, _MESSAGES_MAX),
        )

        def read() -> dict[str, Any]:
            rows, earlier = pager.page(conditions, END if until is None else until, count)
            messages = [self._brief(Message._make(row)) for row in rows[-2 * _MESSAGES_MAX :]]
            return {"messages": messages, "earlier": earlier}

        return web.json_response(await self._lane.run(read))

    async def event(self, request: web.Request) -> web.Response:
        number = number_in("The event", request.match_info["number"])
        pager = self._pagers[speaker_of(Parameters(request, "side"))]

        def read() -> dict[str, Any]:
            is_there = number > 0 and self._reader.seek(number - 1) == number - 1
            if (record := next(self._reader, None) if is_there else None) is None:
                raise XchgError(f"{self._journal.name}: has no event {number}.")
            rows, _ = pager.page({"since": {"event": number}}, number, 1)
            return {
                "event": number,
                "time": iso_time(record.time_ns),
                "kind": record.kind,
                "detail": record.detail,
                "message_count": len(rows),
                "messages": [self._in_full(Message._make(row)) for row in rows[:_MESSAGES_MAX]],
            }

        return web.json_response(await self._lane.run(read))

    async def orders(self, request: web.Request) -> web.Response:
        parameters = Parameters(request, "id", "session", "until", "side")
        if (name := parameters.text("id")) is None:
            raise XchgError("id is missing: an OrderID, or any ClOrdID that the order has had.")
        session, is_observed = parameters.text("session"), speaker_of(parameters) == "venue"
        until = parameters.number("until") or END

        def read() -> list[dict[str, Any]]:
            return list(map(self._life, _core.stories(self._journal, name, session, is_observed, until)))

        return web.json_response(await self._stories_lane.run(read))

    def _life(self, story: dict[str, Any]) -> dict[str, Any]:
        moments = [
            {
                "event": moment["event"],
                "time": iso_time(moment["time_ns"]),
                "order": moment["order"],
                "lines": [line.strip() for line in moment_lines(moment, self._glossary)],
            }
            for moment in story["moments"]
        ]
        return {"title": story_title(story), "moments": moments}

    def _brief(self, message: Message) -> dict[str, Any]:
        fields = reversed(self._glossary.describe(message))
        return {
            "event": message.event,
            "time": iso_time(message.time_ns or 0),
            "direction": message.direction,
            "session": decoded(message.session),
            "type": self._glossary.message_name(message),
            "delivery": message.delivery,
            "fix": shown(message.data),
            "summary": {
                name: meaning or shown(value)
                for _, _, name, value, meaning, _ in fields
                if name in _SUMMARY_FIELDS
            },
        }

    def _in_full(self, message: Message) -> dict[str, Any]:
        fields = [
            {"depth": depth, "tag": tag, "name": name, "value": shown(value), "meaning": meaning}
            for depth, tag, name, value, meaning, _ in self._glossary.describe(message)
        ]
        return self._brief(message) | {"fields": fields}
