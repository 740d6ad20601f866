"""What a journal's sessions said, as cues."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from xchg import _core, framing, msg_type, tag
from xchg.message import Message
from xchg.printing.message import Message as Row
from xchg.printing.message import batches
from xchg.vocabulary import vocabulary_of

_KEPT_UP_LIVE = msg_type.HOUSEKEEPING - {msg_type.LOGON, msg_type.LOGOUT}


class Cue(NamedTuple):
    """An application message, a Reject, a Logon, or a Logout that is no answer."""

    event: int
    time_ns: int
    session: str
    is_from_client: bool
    message: Message


@dataclass
class Session:
    first: Cue
    logons: int = 0
    """How often the client logged on."""
    welcome: Message | None = None
    """The venue's first Logon."""


@dataclass
class Recording:
    journal: Path
    speaker: str
    selection: dict[str, Any]
    """A filter of `xchg log`."""
    venue: str = field(init=False)
    sessions: dict[str, Session] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self.venue = _core.Reader(self.journal).header["config"]["venue"]
        for cue in self.cues():
            session = self.sessions.setdefault(cue.session, Session(cue))
            if cue.message.msg_type == msg_type.LOGON:
                session.logons += cue.is_from_client
                session.welcome = session.welcome or (None if cue.is_from_client else cue.message)

    def cues(self, sessions: Sequence[str] = ()) -> Iterator[Cue]:
        """Each message once, when it first reached the other side. They are read as they are needed."""
        vocabulary = vocabulary_of(self.venue)
        series: dict[tuple[bytes, bytes], Series] = {}
        leaving: set[str] = set()
        for row in self._rows(sessions):
            message, session = Message(row.data, vocabulary), framing.to_text(row.session)
            if not series.setdefault((row.sender, row.target), Series()).is_news(message):
                continue
            is_answer = message.msg_type == msg_type.LOGOUT and session in leaving
            if message.msg_type == msg_type.LOGOUT:
                leaving.add(session)
            elif message.msg_type == msg_type.LOGON:
                leaving.discard(session)
            if message.msg_type not in _KEPT_UP_LIVE and not is_answer:
                yield Cue(row.event, row.time_ns or 0, session, row.direction == "in", message)

    def feed_sessions(self) -> set[str]:
        ports: dict[int | None, str] = {}
        names = set()
        for record in _core.Reader(self.journal) if "feed" in _core.ports(self.venue) else ():
            if record.kind == "connected":
                ports[record.connection] = record.detail
            elif record.kind == "in" and ports.pop(record.connection, None) == "feed":
                names.add(Message(record.data or b"").get(tag.SENDER_COMP_ID) or "")
        return names

    def _rows(self, sessions: Sequence[str]) -> Iterator[Row]:
        messages = _core.Messages.of_journal(self.journal, self.speaker)
        messages.select(self.selection | ({"sessions": list(sessions)} if sessions else {}))
        for batch in batches(messages):
            yield from (row for row in batch if row.delivery == "sent" and row.session)


class Series:
    """The sequence numbers that one side has used, to tell a resend that brings news from one that does not."""

    def __init__(self) -> None:
        self.next = 1
        self.gaps: list[range] = []

    def is_news(self, message: Message) -> bool:
        sequence = message.whole(tag.MSG_SEQ_NUM)
        if message.get(tag.POSS_DUP_FLAG) == "Y" and sequence < self.next:
            is_missing = any(sequence in gap for gap in self.gaps)
            parts = (
                part
                for gap in self.gaps
                for part in (
                    range(gap.start, min(sequence, gap.stop)),
                    range(max(sequence + 1, gap.start), gap.stop),
                )
            )
            self.gaps = [part for part in parts if part]
            return is_missing
        if sequence > self.next:
            self.gaps.append(range(self.next, sequence))
        elif sequence < self.next:
            self.gaps.clear()
        self.next = max(sequence + 1, message.whole(tag.NEW_SEQ_NO))
        return True
