"""Goldens: comparing the messages of this run with those of a run that someone approved."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path

from xchg import framing, tag
from xchg.api.conversation import ExpectationError, hides_from_pytest
from xchg.api.journal import Journal
from xchg.files import write_text
from xchg.message import Message, Pair
from xchg.notation import report
from xchg.notation.terms import unescape
from xchg.textfile import read_text
from xchg.vocabulary import Key, Kind

__tracebackhide__ = hides_from_pytest

_DERIVED = frozenset({tag.BODY_LENGTH, tag.CHECK_SUM})
_IGNORED = "*"


def compare_journals(journal: Journal, golden: Journal) -> None:
    """Every message, in and out, must be the golden's to the byte."""
    sides = ((entry.message for entry in each.entries()) for each in (golden, journal))
    for number, (expected, actual) in enumerate(zip_longest(*sides), 1):
        if expected != actual:
            raise _difference(golden.path, number, expected, actual, "xchg test --update")


def compare_with_golden(
    messages: Iterable[Message], path: str | Path, *, ignore: Iterable[Key] = (), update: bool = False
) -> None:
    """Compares messages with a text file of them, or with `update` writes that file.

    A field in `ignore` must be there but may have any value. So may timestamps.
    """
    path, ignore = Path(path), list(ignore)
    actual = [_masked(message, ignore) for message in messages]
    if update:
        _write(actual, path)
        return
    if not path.exists():
        raise ExpectationError(f"{path}: there is no golden yet. To write it: pytest --xchg-update")
    lines = [line for line in read_text(path).split("\n") if line.strip() and not line.startswith("#")]
    for number, (line, message) in enumerate(zip_longest(lines, actual), 1):
        expected = _masked(_read(line, message), ignore) if line else None
        if expected != message:
            raise _difference(path, number, expected, message, "pytest --xchg-update")


def _masked(message: Message, ignore: list[Key]) -> Message:
    vocabulary = message.vocabulary
    ignored = {vocabulary.field(key).tag for key in ignore} | report.SECRETS

    def shown(number: int, value: str) -> str:
        return _IGNORED if number in ignored or vocabulary.field(number).kind is Kind.TIMESTAMP else value

    pairs = [(number, shown(number, value)) for number, value in message if number not in _DERIVED]
    return Message.from_pairs(pairs, vocabulary)


def _write(messages: list[Message], path: Path) -> None:
    def escaped(value: str) -> str:
        plain = value.replace("\\", "\\\\").replace("|", "\\x7c")
        return "".join(letter if letter.isprintable() else _byte_escapes(letter) for letter in plain)

    lines = (
        "".join(f"{number}={escaped(value)}|" for number, value in message) + "\n" for message in messages
    )
    write_text(path, "".join(lines))


def _byte_escapes(letter: str) -> str:
    return "".join(f"\\x{byte:02x}" for byte in framing.to_bytes(letter))


def _read(line: str, like: Message | None) -> Message:
    wire = unescape(line.strip().replace("|", framing.SOH))
    return Message(framing.to_bytes(wire), like.vocabulary if like else None)


def _difference(
    path: Path, number: int, expected: Message | None, actual: Message | None, update_command: str
) -> ExpectationError:
    if expected is None or actual is None:
        present = expected or actual
        summary = "is not in the golden" if expected is None else "of the golden did not come"
        detail = report.listing(present) if present else ""
    else:
        summary, detail = f"differs from the golden ({report.title(actual)})", _table(expected, actual)
    return ExpectationError(
        f"{path}: message {number:,} {summary}.\n\n{detail}\n\nIf that is right: {update_command}"
    )


def _table(expected: Message, actual: Message) -> str:
    before, after = _by_occurrence(expected.pairs), _by_occurrence(actual.pairs)
    rows: list[tuple[str, ...]] = [("", "field", "golden", "actual")]
    for key in before | after:
        field, values = actual.vocabulary.field(key[0]), (before.get(key), after.get(key))
        if key[0] not in _DERIVED:
            mark = "" if values[0] == values[1] else "✗"
            rows.append((mark, str(field), *(report.named_value(field, value) for value in values)))
    note = (
        ""
        if any(row[0] for row in rows)
        else "\n  The fields are the same, but their order or the envelope is not."
    )
    return report.columns(rows) + note


def _by_occurrence(pairs: Sequence[Pair]) -> dict[tuple[int, int], str]:
    seen = Counter[int]()
    values = {}
    for number, value in pairs:
        seen[number] += 1
        values[number, seen[number]] = value
    return values
