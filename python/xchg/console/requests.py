"""Reading a request's parameters and body, and answering a bad one with a sentence."""

import json
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from xchg.errors import XchgError, did_you_mean
from xchg.verbs.verb import whole_number, yes_or_no


class NotServed(XchgError):
    """A command was given, and there is no exchange to take it."""


def refusal(status: int, sentence: str) -> web.Response:
    return web.json_response({"error": sentence}, status=status)


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except XchgError as error:
        return refusal(409 if isinstance(error, NotServed) else 400, str(error))
    except OSError as error:
        return refusal(500, f"{error.filename or 'xchg'}: {error.strerror or error}.")
    except web.HTTPClientError as error:
        return refusal(error.status, f"{request.method} {request.path}: {error.reason}.")


class Parameters:
    """A query string. One that is misspelt is refused, since ignoring it would answer another question."""

    def __init__(self, request: web.Request, *known: str) -> None:
        self._query = request.query
        for name in self._query:
            if name not in (*known, "token"):
                raise XchgError(f'"{name}" is not a parameter of {request.path}.{did_you_mean(name, known)}')

    def text(self, name: str) -> str | None:
        return self._query.get(name) or None

    def all(self, name: str) -> list[str]:
        return self._query.getall(name, [])

    def number(self, name: str) -> int | None:
        text = self.text(name)
        return None if text is None else number_in(name, text)

    def flag(self, name: str) -> bool:
        try:
            return name in self._query and yes_or_no(self._query[name] or "yes")
        except ValueError as error:
            raise XchgError(f'{name} "{self._query[name]}" {error}.') from None

    def choice(self, name: str, choices: Sequence[str]) -> str | None:
        text = self.text(name)
        if text is not None and text not in choices:
            raise XchgError(f'{name} "{text}" is not known.{did_you_mean(text, choices)}')
        return text


def number_in(name: str, text: str) -> int:
    try:
        return whole_number(text)
    except ValueError as error:
        raise XchgError(f'{name} "{text}" {error}.') from None


async def body_text(request: web.Request) -> str:
    try:
        return (await request.read()).decode("utf-8-sig")
    except UnicodeDecodeError:
        raise XchgError("The body is not UTF-8.") from None


def _without_exponent(number: str) -> str:
    """Many languages write 0.00001 as 1e-05. An exponent of three digits is left to be refused."""
    return f"{Decimal(number):f}" if re.search(r"[eE][-+]?\d\d?\Z", number) else number


async def body_object(request: web.Request) -> dict[str, Any]:
    """A fraction stays the text that it was written as, so that no price passes through a float."""
    try:
        body = json.loads(
            (await body_text(request)).strip() or "{}", parse_float=_without_exponent, parse_constant=str
        )
    except (ValueError, RecursionError) as error:
        raise XchgError(f"The body is not JSON: {error}.") from None
    if not isinstance(body, dict):
        raise XchgError('The body must be a JSON object, such as {"symbol": "ACME"}.')
    return body
