"""Moving a manual clock on while real clients are connected.

An hour that passed in an instant would send each client a TestRequest and, in the same instant, drop it for not
answering. So the clock stops at each of the sessions' deadlines, and gives a moment of real time to whoever owes an
answer. A client that is alive stays; one that is silent is dropped, as it would have been.
"""

import asyncio
import time
from typing import Any

from xchg import _core
from xchg.gateway.hub import Hub

_ANSWER_WAIT_S = 1.0
_LOOK_EVERY_S = 0.001


async def carry_out(hub: Hub, command: dict[str, Any]) -> Any:
    """`Hub.command`, with an `advance` taken in steps."""
    duration = isinstance(command.get("advance"), dict) and command["advance"].get("duration")
    if not (isinstance(duration, str) and hub.engine.manual_clock):
        return hub.command(command)
    async with hub.clock_lock:
        end_ns, silent = hub.engine.now_ns + _core.parse_duration(duration), set[int]()
        while (
            (due_ns := hub.engine.session_deadline_ns) is not None
            and due_ns <= end_ns
            and not hub.ended.done()
        ):
            silent = await _wait_for_answers(hub.engine, silent)
            hub.call(lambda _: hub.engine.tick(due_ns))
        return hub.command({"advance": {"duration": f"{max(end_ns - hub.engine.now_ns, 0)}ns"}})


async def _wait_for_answers(engine: _core.Engine, silent: set[int]) -> set[int]:
    """Gives the connections that have not answered. Those already known as `silent` are not waited for again."""
    patience = time.monotonic() + _ANSWER_WAIT_S
    await asyncio.sleep(0)
    while (tested := set(engine.tested_connections())) - silent and time.monotonic() < patience:
        await asyncio.sleep(_LOOK_EVERY_S)
    return tested
