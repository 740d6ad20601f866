"""Reading a journal from Python."""

from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from xchg import _core, clock, framing, msg_type
from xchg.api.book import Book
from xchg.api.conversation import ExpectationError
from xchg.errors import XchgError
from xchg.files import Scratch
from xchg.message import Message
from xchg.moments import END
from xchg.printing.message import batches
from xchg.vocabulary import vocabulary_of


class Entry(NamedTuple):
    """One message of a journal."""

    event: int
    time: datetime
    direction: Literal["in", "out"]
    """As the exchange sees it."""
    session: str
    """The client's CompID."""
    message: Message


class Journal:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._header = _core.Reader(self.path).header
        self._scratch: Scratch | None = None

    @classmethod
    def temporary(cls, save: Callable[[Path], object]) -> "Journal":
        """What `save` writes, in a file that lasts as long as the result."""
        scratch = Scratch()
        save(path := scratch.new_journal())
        journal = cls(path)
        journal._scratch = scratch
        return journal

    @property
    def venue(self) -> str:
        return str(self._header["config"]["venue"])

    def entries(self) -> Iterator[Entry]:
        """Every message in order: resends, garbled ones and those held for a client that was away among them."""
        vocabulary = vocabulary_of(self.venue)
        for batch in batches(_core.Messages.of_journal(self.path, "xchg")):
            for row in batch:
                time, session = clock.to_datetime(row.time_ns or 0), framing.to_text(row.session)
                yield Entry(row.event, time, row.direction or "in", session, Message(row.data, vocabulary))

    def sent_by(self, session: str, *, admin: bool = False) -> list[Message]:
        """A client's application messages and Rejects; with `admin`, all that it sent."""
        return self._of_session(session, "in", admin=admin)

    def sent_to(self, session: str, *, admin: bool = False) -> list[Message]:
        """The exchange's application messages and Rejects to a client; with `admin`, all of them."""
        return self._of_session(session, "out", admin=admin)

    def _of_session(self, session: str, direction: str, *, admin: bool) -> list[Message]:
        return [
            entry.message
            for entry in self.entries()
            if (entry.session, entry.direction) == (session, direction)
            and (admin or entry.message.msg_type not in msg_type.HOUSEKEEPING)
        ]

    def book(self, symbol: str, at: int | None = None) -> Book:
        """The book as it stood after that event, or at the end."""
        if at is not None and at < 0:
            raise XchgError(f"{self.path}: events count from 1, so there is no event {at}.")
        replayer = _core.Replayer(self.path)
        replayer.seek(END if at is None else min(at, END))
        if at is not None and replayer.events < at:
            raise XchgError(f"{self.path}: there is no event {at:,}. The last is {replayer.events:,}.")
        return Book.from_view(replayer.book(symbol))

    def replay(self) -> None:
        """Rebuilds the exchange. Raises `ExpectationError` if it sends anything but what was recorded."""
        replayer = _core.Replayer(self.path)
        replayer.verify()
        if found := replayer.difference:
            raise ExpectationError(
                f"{self.path}: event {found['event']}, output {found['output']}: {found['summary']}.\n"
                f"  recorded: {found['recorded']}\n  replayed: {found['replayed']}"
            )

    def __repr__(self) -> str:
        return f"<Journal {self.path}>"


def load_journal(path: str | Path) -> Journal:
    return Journal(path)
