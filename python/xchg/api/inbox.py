"""The messages that have come to a client, and what a test may expect of them."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from xchg import msg_type
from xchg.api.conversation import ExpectationError, hides_from_pytest
from xchg.message import Message
from xchg.notation import report
from xchg.notation.pattern import Comparison, has_literally
from xchg.notation.terms import Terms, msg_type_of

if TYPE_CHECKING:
    from xchg.api.network import Network

__tracebackhide__ = hides_from_pytest


class Inbox:
    def __init__(self, network: "Network", name: str, is_connected: Callable[[], bool]) -> None:
        self.unread: deque[Message] = deque()
        self.ignored: list[Terms] = []
        self._network = network
        self._name = name
        self._is_connected = is_connected

    def receive(self) -> Message:
        """The next message that is not passed over."""
        for message in self._arrivals():
            if not self._passes_over(message):
                return message
        raise self._nothing_came()

    def drain(self) -> list[Message]:
        self._network.settle()
        messages = [message for message in self.unread if not self._passes_over(message)]
        self.unread.clear()
        return messages

    def expect(self, terms: Terms, *, exact: bool = False, skip: bool = False) -> Message:
        wanted_type = msg_type_of(terms)
        memory = self._network.memory
        nearest = None
        for message in self._arrivals():
            if message.msg_type in msg_type.KEEP_ALIVE and message.msg_type != wanted_type:
                continue
            if not exact and has_literally(terms, message) and not message.garbled:
                return message
            memory.now_ns = self._network.now_ns
            comparison = Comparison(terms, message, memory, exact=exact)
            if comparison.holds and not message.garbled:
                memory.captures = comparison.memory.captures
                return message
            if not skip and not self._passes_over(message):
                raise self._mismatch(comparison, message, "next")
            if wanted_type in (None, message.msg_type):
                nearest = comparison, message
        raise self._mismatch(*nearest, "last such") if nearest else self._nothing_came()

    def expect_garbled(self) -> Message:
        for message in self._arrivals():
            if message.garbled:
                return message
            if not self._passes_over(message):
                raise self._unexpected(message, "in place of garbled bytes")
        raise self._nothing_came()

    def expect_nothing(self) -> None:
        for message in self.drain():
            raise self._unexpected(message, "where silence was expected")

    def expect_disconnect(self) -> None:
        for message in self._arrivals():
            if not self._passes_over(message):
                raise self._unexpected(message, "in place of a disconnect")
        if self._is_connected():
            raise self._failure(f"{self._name} is still connected.")

    def forget_housekeeping(self) -> None:
        """Drops the session messages of a connection that has ended."""
        kept = [message for message in self.unread if message.msg_type not in msg_type.HOUSEKEEPING]
        self.unread = deque(kept)

    def expect_all_read(self) -> None:
        self.forget_housekeeping()
        for message in self.unread:
            if not self._passes_over(message):
                raise self._unexpected(message, "that was never expected")

    def _arrivals(self) -> Iterator[Message]:
        """Takes messages for as long as they come."""
        deadline = self._network.patience()
        while True:
            if not self.unread:
                self._network.wait(lambda: self.unread or not self._is_connected(), deadline)
            if not self.unread:
                return
            yield self.unread.popleft()

    def _passes_over(self, message: Message) -> bool:
        if message.msg_type in msg_type.KEEP_ALIVE:
            return True
        return any(Comparison(terms, message, self._network.memory).holds for terms in self.ignored)

    def _mismatch(self, comparison: Comparison, message: Message, which: str) -> ExpectationError:
        fault = "is garbled" if message.garbled else "is not as expected"
        summary = f"{self._name}'s {which} message, {report.title(message)}, {fault}."
        return self._failure(summary, report.side_by_side(comparison, message))

    def _unexpected(self, message: Message, circumstance: str) -> ExpectationError:
        return self._failure(
            f"{self._name} got a message {circumstance}: {report.title(message)}.", report.listing(message)
        )

    def _nothing_came(self) -> ExpectationError:
        reason = "" if self._is_connected() else ": it is not connected"
        return self._failure(f"No message came to {self._name}{reason}.")

    def _failure(self, summary: str, detail: str = "") -> ExpectationError:
        return self._network.conversation.failure(summary, detail)
