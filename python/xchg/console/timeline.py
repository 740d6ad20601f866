"""The exchange as it stood at any event, rebuilt from its journal."""

import time
from functools import partial
from pathlib import Path
from typing import Any

from aiohttp import web

from xchg import _core
from xchg.console.lane import Lane
from xchg.console.operator import Operator
from xchg.console.requests import Parameters
from xchg.errors import XchgError
from xchg.moments import END, event_at

_EVENTS_AT_A_TIME = 2000
_SLICE_S = 0.1


class Timeline:
    """One replayer follows the journal's end and another roams the past, so that coming back costs nothing."""

    def __init__(self, journal: Path, operator: Operator) -> None:
        self._journal, self._operator, self._lane = journal, operator, Lane(journal)
        self._header = _core.Reader(journal).header
        self._latest, self._past = _core.Replayer(journal), _core.Replayer(journal)
        self._damage: str | None = None

    async def journal(self, request: web.Request) -> web.Response:
        parameters = Parameters(request, "hurry")
        has_arrived = await self._travel(self._latest, END, hurry=parameters.flag("hurry"))
        facts = await self._lane.run(lambda: self._facts(has_arrived))
        return web.json_response(facts | {"live": self._operator.is_served()})

    async def scene(self, request: web.Request) -> web.Response:
        parameters = Parameters(request, "at", "symbol", "search", "interval_s", "hurry")
        focus = {
            "symbol": parameters.text("symbol"),
            "search": parameters.text("search") or "",
            "interval_s": parameters.number("interval_s"),
        }
        event = await self._lane.run(lambda: event_at(self._journal, parameters.text("at")))
        replayer, end_bytes = self._latest if event == END else self._past, self._journal.stat().st_size

        def look() -> dict[str, Any]:
            # In one job, so that no other viewer's request can move the replayer in between.
            has_arrived = self._advance(replayer, event, end_bytes)
            return _core.scene(replayer, focus) | {"arrived": has_arrived}

        while not (scene := await self._lane.run(look))["arrived"] and not parameters.flag("hurry"):
            await self._travel(replayer, event, hurry=False)
        return web.json_response(scene)

    async def status(self) -> dict[str, Any]:
        await self._travel(self._latest, END, hurry=False)
        return await self._lane.run(self._latest.status)

    async def _travel(self, replayer: _core.Replayer, event: int, *, hurry: bool) -> bool:
        end_bytes = self._journal.stat().st_size
        advance = partial(self._advance, replayer, event, end_bytes)
        while not (has_arrived := await self._lane.run(advance)) and not hurry:
            pass
        return has_arrived

    def _advance(self, replayer: _core.Replayer, event: int, end_bytes: int) -> bool:
        """Works for one slice of time, and says whether that was enough.

        A busy exchange is never caught up with, so the end is `end_bytes`: what it had written when we were asked.
        """
        if replayer is self._latest and self._damage:
            return True
        replayer.approach(event)
        until_s = time.monotonic() + _SLICE_S
        while replayer.events < event and time.monotonic() < until_s:
            goal = min(replayer.events + _EVENTS_AT_A_TIME, event)
            try:
                replayer.seek(goal)
            except XchgError as error:
                if replayer is self._past:
                    raise
                # What comes before the damage is still worth seeing.
                self._damage = str(error)
                return True
            if replayer.events < goal:
                return True
        return replayer.events == event or (event == END and replayer.offset >= end_bytes)

    def _facts(self, has_arrived: bool) -> dict[str, Any]:
        difference = self._latest.difference
        divergence = difference and (
            f"From event {difference['event']} on, the market is what today's xchg makes of the events, "
            f"not what was recorded: {difference['summary']}."
        )
        return {
            "name": self._journal.name,
            "venue": self._header["config"]["venue"],
            "imported": self._header["imported"],
            "events": self._latest.events,
            "arrived": has_arrived,
            "bytes": self._journal.stat().st_size,
            "bytes_read": self._latest.offset,
            "warning": self._damage or divergence,
        }
