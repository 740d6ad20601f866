"""Who is let in.

The token keeps out other users of the machine. The checks of Host and Origin keep out other sites that are open in the
same browser, even one whose name has been pointed at this address. There is no cookie, so a request never carries more
authority than its sender put in it.
"""

import ipaddress
import secrets

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler, Middleware

from xchg.console.launch import Door
from xchg.console.requests import refusal

OPEN_PATH = "/health"

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guard(door: Door) -> Middleware:
    own_address = ipaddress.ip_address(door.listener.getsockname()[0])

    def is_ours(host: str) -> bool:
        # Any port will do, since a tunnel or a container may change it.
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        try:
            address = ipaddress.ip_address(name)
        except ValueError:
            return name.lower() in ("localhost", *door.names)
        return address.is_loopback or address == own_address or own_address.is_unspecified

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        host, origin = request.headers.get(hdrs.HOST, ""), request.headers.get(hdrs.ORIGIN)
        if not is_ours(host):
            return refusal(
                403, "The console does not answer to that host name. Allow one with --console-name."
            )
        if origin not in (None, f"http://{host}", f"https://{host}"):
            return refusal(403, "The console does not answer pages from another origin.")
        if request.path != OPEN_PATH and not secrets.compare_digest(_token_of(request), door.token.encode()):
            response = refusal(401, "This needs the token. Open the whole address that follows `console on`.")
            response.headers[hdrs.WWW_AUTHENTICATE] = "Bearer"
            return response
        return await handler(request)

    return check


def _token_of(request: web.Request) -> bytes:
    scheme, _, bearer = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
    elsewhere = request.match_info.get("token") or request.query.get("token", "")
    return (bearer.strip() if scheme.lower() == "bearer" else elsewhere).encode(errors="replace")


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
