"""Reading a line as a step: something to do on a network."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from xchg import clock, framing, verbs
from xchg.api.client import Client
from xchg.api.network import split_words
from xchg.api.version import version_named
from xchg.errors import XchgError, did_you_mean
from xchg.notation import terms
from xchg.notation.compose import check_sendable
from xchg.scenario import operator
from xchg.scenario.lines import Line
from xchg.scenario.operator import Action
from xchg.vocabulary import Vocabulary, vocabulary_of

ClientAction = Callable[[Client], object]

SETUP_WORDS = ("venue", "start", "config")

_ARROW_STEP = re.compile(r"([^\s<>]+)\s*(<<|<|>)\s*(.*)", re.DOTALL)
_WORDS = re.compile(r"(\S+)\s*(\S*)\s*(.*)", re.DOTALL)
_CONNECTION = re.compile(
    r"(?:(?!on\s)([\w.]+)(?:\s+|\s*\||$))?\s*(?:on\s+(\w+)\b)?(.*)", re.DOTALL | re.IGNORECASE
)
_NOTHING = re.compile(r"nothing(?:\s+(?:for\s+)?(.+))?", re.IGNORECASE)
_BARE_ACTIONS: dict[str, ClientAction] = {
    "logout": Client.logout,
    "disconnect": Client.disconnect,
    "mute": lambda client: setattr(client, "muted", True),
    "unmute": lambda client: setattr(client, "muted", False),
}
_FIELD_METHODS: dict[str, Callable[[Client, str], object]] = {
    ">": Client.send,
    "<": Client.expect,
    "<<": Client.expect_exactly,
    "ignore": Client.ignore,
    "default": Client.default,
}
_WORD_EXPECTATIONS: dict[str, ClientAction] = {
    "garbled": Client.expect_garbled,
    "disconnect": Client.expect_disconnect,
}
_CLIENT_WORDS = ("logon", "connect", "raw", "ignore", "default", *_BARE_ACTIONS)
_OPERATOR_WORDS = ("ctl", "fails", "book", "restart")


class Step(NamedTuple):
    line: Line
    action: Action


@dataclass
class _Speech:
    """How a client last connected, which decides the names that its lines may use."""

    version: str | None = None
    port: str = "main"
    vocabulary: Vocabulary | None = None


def is_client_step(text: str) -> bool:
    words = text.split(maxsplit=2)
    if _ARROW_STEP.match(text):
        return True
    is_keyword = words[0] in verbs.names() or words[0] in _OPERATOR_WORDS
    return len(words) > 1 and words[1].lower() in _CLIENT_WORDS and not is_keyword


class StepReader:
    """Reads the steps of one scenario in order, and notes what they will need."""

    def __init__(self, venue: str) -> None:
        self.clients: dict[str, _Speech] = {}
        self.needs_operator = False
        self.waiting_ns = 0
        self._venue = venue

    def read(self, line: Line) -> Step:
        try:
            return Step(line, self._action(line.text, line.path.parent))
        except XchgError as error:
            raise line.error(error) from None

    def _action(self, text: str, folder: Path) -> Action:
        step = _ARROW_STEP.fullmatch(text) or (is_client_step(text) and _WORDS.fullmatch(text))
        if not step:
            return self._operator_action(text, folder)
        name, word, rest = step.groups()
        act = self._client_action(name, word.lower(), rest)
        return lambda network: act(network.client(name))

    def _client_action(self, name: str, word: str, rest: str) -> ClientAction:
        if word in ("logon", "connect"):
            return self._connection(name, word, rest)
        if name not in self.clients and word not in ("default", "ignore"):
            close = did_you_mean(name, self.clients)
            raise XchgError(
                f"{name} has not logged on. First write: {name} logon FIX.4.4"
                + (close and f"\n{close.strip()}")
            )
        if word in _BARE_ACTIONS:
            if rest:
                raise XchgError(f"Nothing follows {word}. Write: {name} {word}")
            return _BARE_ACTIONS[word]
        if not (rest if word == "raw" else rest.strip("|\x01 ")):
            raise XchgError(f"Fields must follow {word}. Write, for example: {name} {word} 35=D|ClOrdID=a1")
        if word == "raw":
            data = framing.to_bytes(terms.unescape(rest.replace("|", framing.SOH).replace("^A", framing.SOH)))
            return lambda client: client.send_raw(data)
        if word == "<" and (special := self._special_expectation(name, rest)):
            return special
        fields = self._fields(name, rest)
        if word == ">":
            check_sendable(fields)
        method = _FIELD_METHODS[word]
        return lambda client: method(client, rest)

    def _special_expectation(self, name: str, text: str) -> ClientAction | None:
        if text.startswith("..."):
            if not self._fields(name, text[3:]):
                raise XchgError(
                    f"Fields must follow the dots. Write, for example: {name} < ... OrdStatus=Filled"
                )
            return lambda client: client.skip_to(text[3:])
        if nothing := _NOTHING.fullmatch(text):
            self.waiting_ns += clock.duration_ns(nothing[1]) if nothing[1] else 0
            return lambda client: client.expect_nothing(nothing[1])
        return _WORD_EXPECTATIONS.get(text.lower())

    def _connection(self, name: str, word: str, rest: str) -> ClientAction:
        parts = _CONNECTION.fullmatch(rest)
        version, port, fields = parts.groups() if parts else (None, None, rest)
        speech = self.clients.setdefault(name, _Speech())
        speech.version, speech.port = version or speech.version, (port or speech.port).lower()
        port = speech.port
        speech.vocabulary = vocabulary_of(
            self._venue, port, version_named(speech.version, self._venue, port).name
        )
        if self._fields(name, fields) and word == "connect":
            raise XchgError(f"connect sends nothing. Write: {name} connect [VERSION] [on feed]")
        if word == "connect":
            return lambda client: client.connect(version, port=port)
        return lambda client: client.logon(version, fields, port=port)

    def _fields(self, name: str, text: str) -> terms.Terms:
        speech = self.clients.get(name)
        return terms.parse(text, (speech and speech.vocabulary) or vocabulary_of(self._venue))

    def _operator_action(self, text: str, folder: Path) -> Action:
        word, *rest = text.split(maxsplit=1)
        known = [*verbs.names(), *_OPERATOR_WORDS]
        if word.lower() in SETUP_WORDS:
            raise XchgError(f"{word} must come before the first step.")
        if word.lower() not in known:
            raise XchgError(self._unknown(word, rest[0].split()[0] if rest else "", known))
        words = split_words(text)
        words[0] = word.lower()
        if words[0] == "ctl":
            del words[0]
        if words[:1] == ["advance"] and "$" not in text:
            duration = verbs.parse(words)["advance"]["duration"]
            self.waiting_ns += clock.duration_ns(duration)
            return lambda network: network.advance(duration)
        self.needs_operator = True
        return operator.action(words, folder)

    def _unknown(self, first: str, second: str, known: list[str]) -> str:
        if first[0] in "<>":
            name = next(iter(self.clients), "BUYER")
            return f"A step starts with its client's name. Write: {name} {first[0]} FIELDS"
        close = did_you_mean(first, [*known, *SETUP_WORDS, "include"])
        could_be_client = first in self.clients or (first.isupper() and second)
        if close.startswith(" Did") and not could_be_client:
            return f'"{first}" is not a step.{close}'
        close = did_you_mean(second, _CLIENT_WORDS) if second else ""
        return (
            f'"{first} {second[:40]}'.rstrip()
            + f'" is not a step.{close if close.startswith(" Did") else ""}\n'
            f"Write {first} logon, {first} > FIELDS to send, {first} < FIELDS to expect, or an xchg ctl command."
        )
