"""The console's routes, and the files of its page."""

import os
import signal
from collections.abc import Callable
from pathlib import Path

from aiohttp import web

from xchg.console import access
from xchg.console.downloads import Downloads
from xchg.console.launch import Door
from xchg.console.messages import Messages
from xchg.console.monitoring import Monitoring
from xchg.console.operator import Operator
from xchg.console.requests import errors_as_json
from xchg.console.timeline import Timeline

_STATIC = Path(__file__).with_name("static")
# Not from the system's table, which on some machines calls a script plain text.
_CONTENT_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def run(journal: Path, door: Door, on_ready: Callable[[], None] = lambda: None) -> None:
    """Serves until SIGINT or SIGTERM."""
    app = application(journal, door)
    # It has nothing to save, and must not wait for a long search or a stalled download to finish.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    on_ready()
    web.run_app(app, sock=door.listener, print=None, access_log=None, handle_signals=False)


def application(journal: Path, door: Door) -> web.Application:
    operator = Operator(journal)
    timeline, messages, downloads = Timeline(journal, operator), Messages(journal), Downloads(journal)
    monitoring = Monitoring(journal, operator, timeline)
    page = (_STATIC / "index.html").read_text("utf-8").replace("{token}", door.token)

    async def index(_: web.Request) -> web.Response:
        return web.Response(text=page, content_type="text/html")

    app = web.Application(middlewares=[errors_as_json, access.guard(door)])
    app.on_response_prepare.append(access.add_headers)
    app.add_routes(
        [
            web.get("/", index),
            # A module's imports carry neither a header nor a query, so here the token is in the path.
            web.get("/static/{token}/{name}", _static_file),
            web.get(access.OPEN_PATH, monitoring.health),
            web.get("/metrics", monitoring.metrics),
            web.get("/api/verbs", operator.catalogue),
            web.post("/api/ctl", operator.line),
            web.post("/api/ctl/{verb}", operator.verb),
            web.post("/api/command", operator.command),
            web.get("/api/journal", timeline.journal),
            web.get("/api/scene", timeline.scene),
            web.get("/api/messages", messages.page),
            web.get("/api/events/{number}", messages.event),
            web.get("/api/orders", messages.orders),
            web.get("/api/fork", downloads.fork),
            web.get("/api/export", downloads.export),
        ]
    )
    return app


async def _static_file(request: web.Request) -> web.Response:
    for path in _STATIC.iterdir():
        if path.name == request.match_info["name"] and path.suffix in _CONTENT_TYPES:
            return web.Response(
                body=path.read_bytes(), content_type=_CONTENT_TYPES[path.suffix], charset="utf-8"
            )
    raise web.HTTPNotFound
