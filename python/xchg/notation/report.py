"""Showing comparisons and messages to a person."""

from collections import Counter
from collections.abc import Sequence

from xchg import tag
from xchg.message import Fields
from xchg.notation.pattern import Comparison, Row
from xchg.notation.terms import Form, Memory, Term, Terms
from xchg.printing.text import printable
from xchg.vocabulary import Field

SECRETS = frozenset({tag.PASSWORD, tag.NEW_PASSWORD, tag.RAW_DATA})
_ROUTINE = frozenset(
    {
        tag.BEGIN_STRING,
        tag.BODY_LENGTH,
        tag.SENDER_COMP_ID,
        tag.TARGET_COMP_ID,
        tag.SENDING_TIME,
        tag.CHECK_SUM,
    }
)
_COLUMN_WIDTH_MAX = 40


def one_line(fields: Fields) -> str:
    """A message as a scenario would write it: no routine header, and no password."""
    shown = (
        f"{number}={'***' if number in SECRETS else value}"
        for number, value in fields
        if number not in _ROUTINE
    )
    return printable("|".join(shown))


def title(fields: Fields) -> str:
    """The name of a message's type."""
    return printable(fields.vocabulary.field(tag.MSG_TYPE).value_names.get(fields.msg_type, "message"))


def side_by_side(comparison: Comparison, fields: Fields) -> str:
    """Expected and actual values with their names, then the message's other fields."""
    table = [("", "field", "expected", "actual")]
    table += [_cells(row, comparison.memory) for row in comparison.rows]
    shown = Counter((row.field.tag, row.actual) for row in comparison.rows)
    for number, value in fields:
        shown[number, value] -= 1
        if shown[number, value] < 0 and number not in _ROUTINE:
            field = fields.vocabulary.field(number)
            table.append(("", str(field), "", named_value(field, value)))
    return columns(table)


def listing(fields: Fields) -> str:
    """A message's fields with their names, one a line."""
    named = ((fields.vocabulary.field(number), value) for number, value in fields if number not in _ROUTINE)
    return columns([(str(field), named_value(field, value)) for field, value in named])


def columns(table: Sequence[Sequence[str]]) -> str:
    widths = [min(max(map(len, column)), _COLUMN_WIDTH_MAX) for column in zip(*table, strict=True)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in table)
    return "\n".join(f"  {line}".rstrip() for line in lines)


def named_value(field: Field, value: str | None) -> str:
    if value is None:
        return "(absent)"
    if field.tag in SECRETS:
        return "***"
    name = field.value_names.get(value)
    return printable(f"{value} ({name})" if name else value)


def _cells(row: Row, memory: Memory) -> tuple[str, str, str, str]:
    place = "".join(f"[{number}]" for number in row.entry)
    expected = _expected(row.term, memory) if row.term else "(absent)"
    label = f"{place} {row.field}".lstrip()
    return ("" if row.holds else "✗", label, expected, named_value(row.field, row.actual))


def _expected(term: Term, memory: Memory) -> str:
    operator = "" if term.operator == "=" else f"{term.operator} "
    match term.form:
        case Form.ABSENT:
            return "(absent)"
        case Form.OPEN_GROUP:
            return "".join(f"[{_entry(entry, memory)}]" for entry in term.entries) + "..."
        case Form.CAPTURE if term.text not in memory.captures:
            return f"{operator}${term.text}"
        case Form.CAPTURE:
            return f"{operator}{named_value(term.field, memory.value(term))} (${term.text})"
        case _:
            return operator + named_value(term.field, memory.value(term))


def _entry(terms: Terms, memory: Memory) -> str:
    return "|".join(f"{term.field.name} {_expected(term, memory)}" for term in terms)
