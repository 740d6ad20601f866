"""What a client needs of its surroundings, and what a test may ask of the exchange behind them."""

import shlex
from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, Self

from xchg import clock, verbs
from xchg.api.book import Book
from xchg.api.client import Client
from xchg.api.conversation import Conversation
from xchg.errors import XchgError
from xchg.notation.terms import Given, Memory

DEFAULT_COMP_ID = "XCHG"


class NoOperatorError(XchgError):
    """The acceptor is not an xchg that we can command."""


class Network(ABC):
    """Carries the bytes of its clients, and keeps their time."""

    def __init__(self, venue: str, comp_id: str | None) -> None:
        self.venue = venue
        self.comp_id = comp_id or DEFAULT_COMP_ID
        self.clients: dict[str, Client] = {}
        self.conversation = Conversation()
        self.memory = Memory()
        self.resets_first_logon = False
        """Whether a client's first Logon asks to start from 1, for an acceptor that remembers an earlier run."""

    @property
    @abstractmethod
    def now_ns(self) -> int:
        """The time that clients put in their messages."""

    @property
    def now(self) -> datetime:
        return clock.to_datetime(self.now_ns)

    def client(self, name: str) -> Client:
        """The client of that name, made if it is new. It is not connected yet."""
        if name not in self.clients:
            self.clients[name] = Client(self, name)
        return self.clients[name]

    def logon(
        self,
        name: str,
        version: str | None = None,
        fields: str = "",
        *,
        port: str | None = None,
        **named: Given,
    ) -> Client:
        """A client that is connected and logged on."""
        client = self.client(name)
        client.logon(version, fields, port=port, **named)
        return client

    def advance(self, duration: str | timedelta) -> None:
        """Lets time pass. Timers fire in order, and clients keep their sessions alive."""
        duration_ns = clock.duration_ns(duration)
        self.conversation.add(self.now_ns, "", "", f"advance {duration}")
        self._pass_time(duration_ns)

    def ctl(self, line: str, /, *words: object, **options: object) -> Any:
        """Runs an `xchg ctl` command and returns its reply. `line` is split into words; what follows it is not."""
        split = [*split_words(line), *map(_word, words)]
        split += [f"{name}={_word(value)}" for name, value in options.items() if value is not None]
        command = verbs.parse(split)
        if "advance" in command:
            return self.advance(command["advance"]["duration"])
        self.conversation.add(self.now_ns, "", "", shlex.join(split))
        return self._command(command)

    def fault(self, action: str, /, **options: object) -> Any:
        """Adds a rule of scripted behaviour, with the keys of a `[[fault]]` table (docs/faults.md)."""
        return self.ctl("fault", action, **options)

    def status(self) -> dict[str, Any]:
        """What `xchg ctl status` shows."""
        return dict(self._command(verbs.parse(["status"])))

    def book(self, symbol: str) -> Book:
        """The visible book as it stands."""
        return Book.from_view(self._command(verbs.parse(["book", f"symbol={symbol}"])))

    def _heartbeat_due_ns(self) -> int | None:
        times_ns = [due_ns for client in self.clients.values() if (due_ns := client.heartbeat_due_ns)]
        return min(times_ns) if times_ns else None

    def _keep_alive(self) -> None:
        for client in self.clients.values():
            client.keep_alive()

    @abstractmethod
    def restart(self) -> None:
        """Kills the exchange and resumes it from its journal."""

    @abstractmethod
    def close(self) -> None:
        """Lets go of sockets, processes and files."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @abstractmethod
    def _pass_time(self, duration_ns: int) -> None: ...

    @abstractmethod
    def _command(self, command: dict[str, Any]) -> Any: ...

    # The rest is for clients.

    @abstractmethod
    def attach(self, client: Client, port: str) -> None:
        """Opens a connection, and from then on calls the client's `on_` methods."""

    @abstractmethod
    def detach(self, client: Client) -> None:
        """Closes the client's connection."""

    @abstractmethod
    def carry(self, client: Client, data: bytes) -> None:
        """Takes the client's bytes to the exchange."""

    @abstractmethod
    def patience(self) -> float:
        """The deadline for a wait that starts now."""

    @abstractmethod
    def wait(self, until: Callable[[], object], deadline: float) -> None:
        """Delivers what comes until the condition holds or the deadline passes."""

    @abstractmethod
    def settle(self) -> None:
        """Delivers whatever is still on its way."""


def _word(value: object) -> str:
    return f"{clock.duration_ns(value)}ns" if isinstance(value, timedelta) else str(value)


def split_words(line: str) -> list[str]:
    """A command's words, as a shell would split them."""
    if not any(quote in line for quote in "\"'\\"):
        return line.split()
    try:
        return shlex.split(line)
    except ValueError as error:
        raise XchgError(f"{error} in: {line}") from None
