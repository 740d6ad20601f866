"""Shows how two accounts of one message differ."""

from xchg import _core
from xchg.printing.formats import Printer
from xchg.printing.message import Message
from xchg.printing.text import shown

# Enough to tell which order a message is about, and what it says of it.
_TELLING_FIELDS = (
    "ClOrdID",
    "OrigClOrdID",
    "RefSeqNum",
    "Symbol",
    "ExecType",
    "OrdStatus",
    "LastQty",
    "LastPx",
    "CumQty",
    "Text",
)


def describe_difference(difference: "_core.Difference", names: tuple[str, str], printer: Printer) -> str:
    rows, fields, is_reordered = difference
    present = [(side, Message._make(row)) for side, row in enumerate(rows) if row]
    side, message = present[0]
    if len(present) == 1:
        only = printer.style.side(f"only in {names[side]}:", side)
        return f"{printer.heading(message)}\n    {only} {_gist(message, _TELLING_FIELDS, printer)}"
    partner = present[1][1]
    also = f"  (#{partner.event} in {names[1]})" if partner.event != message.event else ""
    lines = [f"{printer.heading(message)}  {_gist(message, _TELLING_FIELDS[:1], printer)}".rstrip() + also]
    if is_reordered:
        lines.append("    comes in another order")
    meanings = [_meanings(message, printer) for _, message in present]
    for number, values in fields:
        sides = (
            printer.style.side(f"{names[side]} {_value(value, meanings[side].get((number, value)))}", side)
            for side, value in enumerate(values)
        )
        label = f"{printer.glossary.field_name(number)} ({number})" if number else "bytes"
        lines.append(f"    {label}: {', '.join(sides)}")
    return "\n".join(lines)


def _meanings(message: Message, printer: Printer) -> dict[tuple[int, bytes | None], str | None]:
    return {
        (number, value): meaning for _, number, _, value, meaning, _ in printer.glossary.describe(message)
    }


def _value(value: bytes | None, meaning: str | None) -> str:
    if value is None:
        return "(absent)"
    return f"{shown(value)} ({meaning})" if meaning else shown(value)


def _gist(message: Message, names: tuple[str, ...], printer: Printer) -> str:
    fields = printer.glossary.describe(message)
    return " ".join(
        f"{name}={meaning or shown(value)}"
        for wanted in map(printer.glossary.tag_named, names)
        for _, number, name, value, meaning, _ in fields
        if number == wanted
    )
