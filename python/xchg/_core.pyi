"""The Rust core. Times are nanoseconds since 1970 in UTC, decimals are text, and bad input raises XchgError."""

from collections.abc import Callable, Iterator
from os import PathLike
from typing import Any, Literal, Self, TypedDict, final

_Path = str | PathLike[str]
_Data = dict[str, Any]

__version__: str
JOURNAL_MAGIC: bytes
NOTE_PLACES_MAX: int

# Settings

def check_config(settings: _Data) -> _Data:
    """The settings with their defaults filled in, or a SchemaError."""

def ports(venue: str) -> list[str]: ...
def versions(venue: str, port: str) -> list[str]:
    """The default first; none if the venue has no such port."""

def parse_duration(text: str) -> int: ...
def parse_time(text: str) -> int: ...

# A live exchange

_Delivery = tuple[int, bytes, bool, bool]
"""A connection, the bytes to send it, whether to hang up after them, and whether `drained` is wanted."""

@final
class Engine:
    """Each call that takes the time first fires the timers that are due. A time in the past counts as the present."""

    @staticmethod
    def create(
        config: _Data,
        path: _Path | None,
        now_ns: int,
        *,
        manual_clock: bool,
        passwords: dict[str, str] | None = None,
        fsync: bool = False,
    ) -> Engine:
        """With no path, the journal is in memory."""

    @staticmethod
    def resume(
        path: _Path,
        now_ns: int = 0,
        *,
        manual_clock: bool,
        passwords: dict[str, str] | None = None,
        fsync: bool = False,
    ) -> Engine: ...
    def connect(self, now_ns: int, port: str = "main") -> int: ...
    def receive(self, connection: int, data: bytes, now_ns: int) -> None: ...
    def turn(self, connection: int, data: bytes, now_ns: int) -> tuple[list[_Delivery], int, bool]:
        """`receive` and `flush` in one, with the next deadline and whether there are notices."""

    def disconnect(self, connection: int, now_ns: int) -> None: ...
    def drained(self, connection: int, now_ns: int) -> None: ...
    def tick(self, now_ns: int) -> None: ...
    def command(self, command: _Data, now_ns: int) -> Any: ...
    def flush(self) -> list[_Delivery]:
        """Writes the journal, and only then gives what is to be sent."""

    def stop(self, now_ns: int) -> None:
        """Logs every client out."""

    def close(self) -> None:
        """Writes the journal and unlocks it."""

    def save(self, path: _Path) -> None:
        """Copies the journal to a new file."""

    def take_notices(self) -> list[str]: ...
    def status(self) -> _Data: ...
    def book(self, symbol: str) -> _Data: ...
    def tested_connections(self) -> list[int]:
        """Those that owe an answer to a TestRequest."""

    @property
    def session_deadline_ns(self) -> int | None: ...
    @property
    def config(self) -> _Data: ...
    @property
    def deadline_ns(self) -> int | None: ...
    @property
    def now_ns(self) -> int:
        """The time of the last event."""

    @property
    def events(self) -> int: ...
    @property
    def journal_bytes(self) -> int: ...
    @property
    def manual_clock(self) -> bool: ...
    @property
    def failure(self) -> str | None:
        """Why it takes no more events, if it does not."""

# A journal

@final
class Record:
    number: int
    time_ns: int
    kind: str
    """connected, disconnected, in, garbled, drained, timer, command, restarted, stopped or observed."""
    connection: int | None
    data: bytes | None
    detail: Any
    """A command's data, a connection's port, why bytes are garbled, whether an observed message is inbound, or
    whether a password that was checked was right."""
    outputs: list[tuple[int | None, int | None, int | None, bytes | None]]
    """Connection, session, sequence number and bytes. With no bytes, the exchange hung up."""

@final
class Reader:
    def __new__(cls, path: _Path) -> Self: ...
    def __iter__(self) -> Self: ...
    def __next__(self) -> Record: ...
    def seek(self, event: int) -> int:
        """Stands after that event, or after the last, and says which."""

    def event_at(self, time_ns: int) -> int:
        """The last event at or before that time; 0 if all are later."""

    def fork(self, path: _Path) -> None:
        """Writes all that lies before this place as a new journal."""

    @property
    def header(self) -> _Data: ...
    @property
    def offset(self) -> int: ...

@final
class Replayer:
    def __new__(cls, path: _Path) -> Self: ...
    def verify(self, events: int = ...) -> bool:
        """Replays so many more events, or all. False once it has met the end or a difference."""

    def approach(self, event: int) -> None:
        """Goes to the nearest snapshot before that event, if that is quicker than going on from here."""

    def seek(self, event: int) -> None: ...
    def status(self) -> _Data: ...
    def book(self, symbol: str) -> _Data: ...
    @property
    def difference(self) -> _Data | None:
        """The first met: its event, output, summary, and the recorded and replayed messages."""

    @property
    def events(self) -> int: ...
    @property
    def offset(self) -> int: ...

def stories(path: _Path, name: str, session: str | None, observed: bool, last_event: int) -> list[_Data]:
    """The life of each order that had this ClOrdID or OrderID: its session and its moments."""

class FieldInfo(TypedDict):
    tag: int
    name: str
    type: str
    values: dict[str, str]
    closed: bool
    length_tag: int | None

class MessageInfo(TypedDict):
    msg_type: str
    name: str
    admin: bool
    direction: Literal["in", "out", "both", "neither"]

class MemberInfo(TypedDict):
    tag: int
    required: bool
    members: list[MemberInfo]

class Dictionary:
    def __init__(self, version: str, venue: str = "standard", port: str | None = None) -> None: ...
    @property
    def version(self) -> str: ...
    @property
    def begin_string(self) -> str: ...
    @property
    def appl_ver_id(self) -> str: ...
    def fields(self) -> list[FieldInfo]: ...
    def messages(self) -> list[MessageInfo]: ...
    def message_name(self, msg_type: str) -> str | None: ...
    def layout(self, msg_type: str) -> list[MemberInfo]: ...
    def header(self) -> list[MemberInfo]: ...
    def trailer(self) -> list[MemberInfo]: ...
    def describe(self, data: bytes) -> list[tuple[int, int, str | None, bytes, str | None, bool]]:
        """Each field's depth, tag, name, value, the value's name, and whether it starts an entry.

        What is not tag=value has tag 0, and all its bytes as the value.
        """

    def validate(self, data: bytes, *, strict: bool = False, sent: bool = False) -> str | None: ...
    def extension_fault(self, extension: str) -> tuple[int, str] | None: ...
    def quickfix_files(self) -> list[tuple[str, str]]: ...
    def reference_page(self, title: str) -> str: ...

def venues() -> list[str]: ...
def data_type(name: str) -> str | None: ...
def envelope(begin_string: bytes, fields: bytes) -> bytes: ...

# Logs

_Piece = tuple[bytes, int, int | None, int | None, bool | None]
"""The fields of `xchg.logs.pieces.Piece`."""
_Row = tuple[Any, ...]
"""The fields of `xchg.printing.message.Message`."""
_Progress = Callable[[int], None]
"""Called between batches with how many bytes of the journal, if it is one, have been read."""
Difference = tuple[tuple[_Row | None, _Row | None], list[tuple[int, list[bytes | None]]], bool]
"""Both messages, each differing tag with both values, and whether they come in different orders."""

class Note(TypedDict):
    source: int
    remark: str
    count: int
    places: list[int]

class Tally(TypedDict):
    pairs: int
    difference_count: int
    unshared_tags: tuple[list[int], list[int]]
    unheard_sessions: list[str]
    pending_count: int

@final
class Messages:
    @staticmethod
    def of_logs(sources: list[Iterator[_Piece]], reading: _Data) -> Messages: ...
    @staticmethod
    def of_journal(path: _Path, speaker: str) -> Messages:
        """The speaker is "xchg" or, for the log that a journal was imported from, "venue"."""
    def select(self, filter: _Data) -> None: ...
    def read(self) -> list[_Row] | None:
        """Those of the next batch that pass the filter, or None at the end."""
    @property
    def is_empty(self) -> bool: ...
    @property
    def is_spent(self) -> bool:
        """Whether the filter's last event has been passed."""
    def counts(self) -> list[int]: ...
    def notes(self) -> list[Note]: ...
    def check(self, progress: _Progress) -> tuple[list[_Data], list[tuple[str, str]]]:
        """The findings, and each sender and target of which only one direction was seen."""
    def import_to(self, path: _Path, config: _Data, options: _Data, progress: _Progress) -> _Data: ...

def compare(
    first: _Path, second: _Path | None, leniency: _Data, differences_max: int, progress: _Progress
) -> tuple[Tally, list[Difference]]: ...
def shrink(journal: _Path, output: _Path, goal: _Data | None, watcher: object) -> _Data:
    """The watcher is a `xchg.shrinking.Watcher`. Gives one key: never_sent, not_reproduced or written."""

def redact(journal: _Path, output: _Path, extra_tags: list[int], progress: _Progress) -> _Data: ...

# The console

def scene(replayer: Replayer, focus: _Data) -> _Data:
    """The market as the replayer has it, cut to what fits a screen."""

@final
class Pager:
    def __new__(cls, path: _Path, speaker: str) -> Self: ...
    def page(self, filter: _Data, until: int, count: int) -> tuple[list[_Row], int | None]:
        """The last messages up to an event that pass the filter, and the event from which to go on backwards."""
