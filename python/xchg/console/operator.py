"""The operator's verbs over HTTP."""

import asyncio
import socket
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from aiohttp import web

from xchg import control, verbs
from xchg.api.network import split_words
from xchg.console.requests import NotServed, body_object, body_text
from xchg.errors import XchgError
from xchg.verbs.verb import yes_or_no

_PROBE_EVERY_S = 1.0


class Operator:
    def __init__(self, journal: Path) -> None:
        self._journal = journal
        self._was_served, self._probe_due_s = False, 0.0

    def is_served(self) -> bool:
        """Whether an exchange is writing the journal. However often it is asked, it knocks once a second."""
        if time.monotonic() >= self._probe_due_s:
            self._was_served, self._probe_due_s = self._knock(), time.monotonic() + _PROBE_EVERY_S
        return self._was_served

    def _knock(self) -> bool:
        with socket.socket(socket.AF_UNIX) as channel:
            channel.setblocking(False)
            try:
                channel.connect(str(control.socket_path(self._journal)))
            except BlockingIOError:
                return True
            except (OSError, XchgError):
                return False
        return True

    async def send(self, command: verbs.Command) -> Any:
        try:
            return await asyncio.to_thread(control.send, self._journal, command)
        except XchgError as error:
            raise error if self._knock() else NotServed(str(error)) from None

    async def catalogue(self, _: web.Request) -> web.Response:
        return web.json_response([_described(verb) for verb in verbs.VERBS.values()])

    async def line(self, request: web.Request) -> web.Response:
        return await self._answer(verbs.parse(split_words(await body_text(request))))

    async def verb(self, request: web.Request) -> web.Response:
        return await self._answer(
            verbs.parse([request.match_info["verb"], *_words(await body_object(request))])
        )

    async def command(self, request: web.Request) -> web.Response:
        return await self._answer(await body_object(request))

    async def _answer(self, command: verbs.Command) -> web.Response:
        return web.json_response({"reply": await self.send(command)})


def _words(fields: dict[str, Any]) -> Iterator[str]:
    for name, given in fields.items():
        for value in given if isinstance(given, list) else [given]:
            if isinstance(value, dict | list):
                raise XchgError(f'"{name}" must be text, a number, true or false, or a list of those.')
            if value is not None:
                yield f"--{name}={value}"


def _described(verb: verbs.Verb) -> dict[str, Any]:
    parameters = [
        {"name": one.name, "required": one.required, "repeated": one.repeated, "flag": one.read is yes_or_no}
        for one in verb.parameters
    ]
    return {"name": verb.name, "summary": verb.summary, "usage": verb.usage, "parameters": parameters}
