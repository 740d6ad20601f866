"""The formats of `xchg log` and `xchg decode`. Each turns one message into text that ends a line."""

import csv
import io
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from xchg.fixml import DOCUMENT_END, DOCUMENT_START, write_message
from xchg.printing.glossary import Glossary
from xchg.printing.message import Message
from xchg.printing.style import Style
from xchg.printing.text import barred, decoded, iso_time, printable, shown, spreadsheet_cell

DEFAULT_COLUMNS = (
    "MsgSeqNum,ClOrdID,OrigClOrdID,OrderID,Symbol,Side,OrderQty,Price,"
    "ExecType,OrdStatus,LastQty,LastPx,CumQty,LeavesQty,Text"
)
# What a message's heading already says, or what only frames it.
_HEADING_FIELDS = frozenset(
    ["BeginString", "BodyLength", "MsgType", "SenderCompID", "TargetCompID", "SendingTime", "CheckSum"]
)
_DELIVERY_NOTES = {"sent": "", "held": "(held: the client was away)", "garbled": "(garbled)"}


class Format(StrEnum):
    PRETTY = "pretty"
    BRIEF = "brief"
    FIX = "fix"
    JSON = "json"
    CSV = "csv"
    FIXML = "fixml"


@dataclass
class Printer:
    glossary: Glossary
    style: Style
    file_names: Sequence[str] = ()
    """Of the logs that the messages come from. A journal's messages are placed by their event alone."""
    columns: Sequence[int] = ()

    def heading(self, message: Message) -> str:
        time = "" if message.time_ns is None else iso_time(message.time_ns)
        route = f"{shown(message.sender)} -> {shown(message.target)}"
        parts = (
            self.style.dim(f"#{message.event} {time}".rstrip()),
            self.style.direction(route, message.direction),
            self.style.bold(self.glossary.message_name(message)),
            _DELIVERY_NOTES[message.delivery],
        )
        return "  ".join(filter(None, parts))

    def pretty(self, message: Message) -> str:
        lines = [self.heading(message)]
        if self.file_names:
            lines[0] += self.style.dim(f"  {printable(self.file_names[message.source])}:{message.line}")
        fields = self.glossary.describe(message)
        for depth, tag, name, value, meaning, starts_entry in fields:
            indent = "  " * (depth - 1) + ("- " if starts_entry else "  ") if depth else ""
            label = f"{tag or '':>7} {indent + (name or ''):<28}"
            line = f"{self.style.dim(label)} {shown(value)}"
            lines.append(f"{line}  {self.style.meaning(f'({meaning})')}" if meaning else line)
        if not fields:
            lines.append(f"    {shown(message.data)}")
        return "\n".join(lines) + "\n\n"

    def brief(self, message: Message) -> str:
        words = [
            f"{self.style.dim(f'{name or tag}=')}{meaning or shown(value)}"
            for _, tag, name, value, meaning, _ in self.glossary.describe(message)
            if name not in _HEADING_FIELDS
        ]
        return f"{self.heading(message)}  {' '.join(words) or shown(message.data)}\n"

    def fix(self, message: Message) -> str:
        return shown(message.data) + "\n"

    def fixml(self, message: Message) -> str:
        return write_message(message.data, self.glossary.dictionary(message))

    def json(self, message: Message) -> str:
        entry: dict[str, object] = {
            "event": message.event,
            "time": None if message.time_ns is None else iso_time(message.time_ns),
            "direction": message.direction,
            "session": decoded(message.session),
            "type": self.glossary.message_name(message),
            "fix": barred(message.data),
        }
        if message.delivery != "sent":
            entry["delivery"] = message.delivery
        if self.file_names:
            entry |= {"file": self.file_names[message.source], "line": message.line}
        return json.dumps(entry) + "\n"

    def csv_header(self) -> str:
        names = map(self.glossary.field_name, self.columns)
        return _csv_row(["event", "time", "direction", "session", "type", *names, "fix"])

    def csv(self, message: Message) -> str:
        values = {tag: value for _, tag, _, value, _, _ in reversed(self.glossary.describe(message))}
        return _csv_row(
            [
                str(message.event),
                "" if message.time_ns is None else iso_time(message.time_ns),
                message.direction or "",
                shown(message.session),
                self.glossary.message_name(message),
                *(shown(values.get(tag, b"")) for tag in self.columns),
                shown(message.data),
            ]
        )


def _csv_row(cells: Iterable[str]) -> str:
    row = io.StringIO()
    csv.writer(row, lineterminator="\n").writerow(map(spreadsheet_cell, cells))
    return row.getvalue()


def print_messages(batches: Iterable[Sequence[Message]], output_format: Format, printer: Printer) -> int:
    """Writes to standard output, flushing after each batch so that a pipe stays live. Returns the count."""
    render: Callable[[Message], str] = getattr(printer, output_format.value)
    is_fixml = output_format is Format.FIXML
    header = printer.csv_header() if output_format is Format.CSV else DOCUMENT_START if is_fixml else ""
    count = 0
    for batch in batches:
        sys.stdout.write(header + "".join(map(render, batch)))
        sys.stdout.flush()
        header = ""
        count += len(batch)
    if is_fixml:
        sys.stdout.write(header + DOCUMENT_END)
    return count
