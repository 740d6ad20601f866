"""What must be known of a whole journal before its first line is written."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from xchg import _core, tag
from xchg.identifiers import VENUE_FAMILIES, families
from xchg.message import Message


@dataclass
class Survey:
    header: dict[str, Any]
    first_messages: dict[int, Message] = field(default_factory=dict)
    """By connection. Each says whose the connection is."""
    mentioned: set[tuple[str, str]] = field(default_factory=set)
    """The family and value of each identifier that a client sends and a venue may have given it."""
    passwords: dict[str, str] = field(default_factory=dict)
    """A journal holds none, so each is a stand-in of the same length."""

    @classmethod
    def of(cls, journal: Path) -> "Survey":
        reader = _core.Reader(journal)
        survey = cls(reader.header)
        survey.passwords = dict.fromkeys(survey.header["protected_sessions"], "x")
        for record in reader:
            if record.kind == "in" and record.data and record.connection is not None:
                survey._take(
                    record.connection, Message(record.data), has_right_password=record.detail is True
                )
        return survey

    def _take(self, connection: int, message: Message, *, has_right_password: bool) -> None:
        self.first_messages.setdefault(connection, message)
        for number, value in message:
            if (family := families().get(number, "")) in VENUE_FAMILIES:
                self.mentioned.add((family, value))
        if has_right_password:
            masked = message.get(tag.PASSWORD) or message.get(tag.RAW_DATA) or "x"
            self.passwords[message[tag.SENDER_COMP_ID]] = "x" * len(masked)
