"""Reading a CSV file as spreadsheets and data vendors save it.

The separator, the title lines above the headings, the decimal mark and the order of day and month are worked out
from the file. Where the file leaves a value open to two readings, that is an error and never a guess.
"""

import csv
import datetime
import io
import re
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from itertools import islice
from pathlib import Path

from xchg.errors import XchgError, did_you_mean
from xchg.textfile import read_text

_SEPARATORS = ",;\t|"
_TITLE_LINES_MAX = 50
# Not in capitals, in which one could be a symbol.
_TOTAL_LABELS = ("Total", "total", "Totals", "Grand Total", "Grand total", "Sum")
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BLANKS = " \t\n\u00a0\u202f\u200b\ufeff"

_NUMBER = re.compile(r"([-+]?)[$€£¥]? ?([\d.,' ]+?)(?:[eE]([-+]?\d{1,2}))? ?[$€£¥]?", re.ASCII)
_NUMBER_SPELLINGS = str.maketrans({"\u2212": "-", "\u2019": "'", "\u00a0": " ", "\u202f": " "})
# Digits, by the decimal mark that they use. Grouping is by thousands, or by the Indian lakh and crore.
_DIGITS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(?:[,' ]\d{2,3})*[,' ]\d{3})(?:\.(\d*))?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,(\d*))?"),
}
_MIDNIGHT = re.compile(r"[ T](?:0?0:00(?::00(?:\.0+)?)?Z?|12:00(?::00)? ?AM)$", re.IGNORECASE)
_NUMERIC_DATE = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)", re.ASCII)
_DATE_FORMATS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_SERIAL_EPOCH = datetime.date(1899, 12, 30)
_FLAGS = {
    "true": True,
    "yes": True,
    "y": True,
    "1": True,
    "false": False,
    "no": False,
    "n": False,
    "0": False,
}


class Sheet:
    """The rows of a file, under the columns that its reader knows.

    `columns` gives each column's other spellings; case, spaces and punctuation never matter. The headings are
    the first line that has all of `required`. Other columns are an error, unless `keep_others` is true.
    """

    def __init__(
        self,
        path: str | Path,
        columns: Mapping[str, Collection[str]],
        required: Collection[str],
        *,
        keep_others: bool = False,
    ) -> None:
        self.path = path
        self._names = {
            _key(spelling): name for name, others in columns.items() for spelling in (name, *others)
        }
        text = _read(path)
        self._separator, heading_line, headings = self._find_headings(text, required)
        self.columns = self._name_columns(headings, heading_line, columns, keep_others)
        self.rows = [
            self._row(line, cells)
            for line, cells in self._records(text, self._separator, after=heading_line)
            if any(cells) and cells != headings
        ]
        if self.rows and next(iter(self.rows[-1].cells.values()), "").rstrip(":") in _TOTAL_LABELS:
            self.rows.pop()

    def error(self, line: int, cause: str) -> XchgError:
        return XchgError(f"{self.path}, line {line}: {cause}")

    def _records(self, text: str, separator: str, *, after: int) -> Iterator[tuple[int, list[str]]]:
        """Each record below line `after`, with the line that it starts on."""
        reader = csv.reader(
            islice(io.StringIO(text), after, None), delimiter=separator, skipinitialspace=True
        )
        line = after + 1
        try:
            for cells in reader:
                # An open quote swallows every line to the end of the file.
                if cells and cells[-1].endswith("\n") and after + reader.line_num == text.count("\n"):
                    raise self.error(line, "a quotation mark is never closed.")
                if not (cells and cells[0].startswith(("# ", "```"))):
                    yield line, [_clean(cell) for cell in cells]
                line = after + reader.line_num + 1
        except csv.Error:
            raise self.error(line, "a value is too long. Is a quotation mark left open?") from None

    def _find_headings(self, text: str, required: Collection[str]) -> tuple[str, int, list[str]]:
        found = []
        for line, content in enumerate(islice(io.StringIO(text), _TITLE_LINES_MAX), 1):
            for separator in _SEPARATORS:
                reader = csv.reader(
                    [content[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True
                )
                cells = [_clean(cell) for cell in next(reader)]
                known = {self._names.get(_key(cell)) for cell in cells} - {None}
                if known.issuperset(required) and known:
                    found.append((len(known), -line, separator, cells))
        if not found:
            wanted = ", ".join(f'"{name}"' for name in required)
            raise XchgError(f"{self.path}: has no line of column headings. It needs at least {wanted}.")
        # A title can happen to be a column's name, but the headings name more of them.
        _, line, separator, cells = max(found, key=lambda candidate: candidate[:2])
        return separator, -line, cells

    def _name_columns(
        self, headings: list[str], line: int, known: Collection[str], keep_others: bool
    ) -> list[str]:
        from difflib import get_close_matches

        names: dict[str | int, None] = {}
        for index, heading in enumerate(headings):
            name = self._names.get(_key(heading)) or "_".join(re.findall(r"[^\W_]+", heading.lower()))
            if (
                name
                and name not in known
                and (not keep_others or get_close_matches(name, known, cutoff=0.85))
            ):
                raise self.error(line, f'unknown column "{heading}".{did_you_mean(name, known)}')
            if name in names:
                raise self.error(line, f'two columns give "{name}". Keep one.')
            names[name or index] = None
        return [name if isinstance(name, str) else "" for name in names]

    def _row(self, line: int, cells: list[str]) -> "Row":
        if any(cells[len(self.columns) :]):
            cause = f'has more values than there are columns. A value with "{self._separator}" in it needs quotes.'
            raise self.error(line, cause)
        return Row(
            self, line, {name: cell for name, cell in zip(self.columns, cells, strict=False) if name and cell}
        )

    def _cells(self) -> Iterator[str]:
        known = set(self._names.values())
        return (cell for row in self.rows for name, cell in row.cells.items() if name in known)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the file's numbers agree on, or else the one that its separator implies."""
        marks = {next(iter(readings)) for cell in self._cells() if len(readings := _readings(cell)) == 1}
        if marks:
            return marks.pop() if len(marks) == 1 else None
        return "." if self._separator == "," else None

    @cached_property
    def day_first(self) -> bool | None:
        """Whether the day comes before the month, if some date in the file shows it and none shows otherwise."""
        dates = (
            _NUMERIC_DATE.fullmatch(cell.partition(" ")[0])
            for row in self.rows
            for cell in row.cells.values()
        )
        orders = {int(date[1]) > 12 for date in dates if date and max(int(date[1]), int(date[3])) > 12}
        return orders.pop() if len(orders) == 1 else None


class Row:
    """One row's values by column. An empty cell is absent, and every getter gives `None` for it."""

    __slots__ = ("_sheet", "cells", "line")

    def __init__(self, sheet: Sheet, line: int, cells: dict[str, str]) -> None:
        self._sheet, self.line, self.cells = sheet, line, cells

    def error(self, cause: str) -> XchgError:
        return self._sheet.error(self.line, cause)

    def text(self, column: str) -> str | None:
        return self.cells.get(column)

    def number(self, column: str, part: str | None = None) -> str | None:
        """The cell, or the given part of it, as exact digits with a point: `1.234,50` is `1234.50`."""
        cell = self.cells.get(column) if part is None else part
        if cell is None:
            return None
        readings = _readings(cell)
        if len(values := set(readings.values())) == 1:
            return values.pop()
        if not readings:
            raise self.error(f'{column} "{cell}" is not a number.')
        if (mark := self._sheet.decimal_mark) is None:
            raise self.error(
                f'{column} "{cell}" could be {" or ".join(readings.values())}. Write it without grouping.'
            )
        return readings[mark]

    def flag(self, column: str) -> bool | None:
        cell = self.cells.get(column)
        if cell is not None and cell.lower() not in _FLAGS:
            raise self.error(f'{column} "{cell}" is neither yes nor no.')
        return None if cell is None else _FLAGS[cell.lower()]

    def date(self, column: str, part: str | None = None) -> datetime.date | None:
        if (cell := part or self.cells.get(column)) is None:
            return None
        text = _MIDNIGHT.sub("", cell)
        if re.fullmatch(r"[0-9]{5}", text):  # A date that lost its format is a count of days.
            return _SERIAL_EPOCH + datetime.timedelta(int(text))
        if numeric := _NUMERIC_DATE.fullmatch(text):
            day, month, year = int(numeric[1]), int(numeric[3]), int(numeric[4])
            day_first = day > 12 if max(day, month) > 12 else numeric[2] == "." or self._sheet.day_first
            if day_first is None and day != month:
                raise self.error(
                    f'{column} "{cell}" does not show which is the month. Write it like 2026-03-02.'
                )
            text = f"{year if year > 99 else year + 2000} " + (
                f"{month} {day}" if day_first else f"{day} {month}"
            )
        text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text)
        for form in _DATE_FORMATS:
            try:
                return datetime.datetime.strptime(re.sub(r"[-/., ]+", " ", text), form).date()
            except ValueError:
                continue
        raise self.error(f'{column} "{cell}" is not a date such as 2026-03-02.')


def _read(path: str | Path) -> str:
    try:
        return read_text(path).rstrip("\x1a\n") + "\n"
    except XchgError:
        if _is_workbook(Path(path)):
            raise XchgError(f"{path}: is a workbook. Save the sheet as CSV.") from None
        raise


def _is_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) in _WORKBOOK_MARKS
    except OSError:
        return False


def _key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.lower())


def _clean(cell: str) -> str:
    """Spreadsheets keep a value from turning into a number by writing it as `="007"` or `'007`."""
    cell = cell.strip(_BLANKS)
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:2].isdigit() else cell


def _readings(cell: str) -> dict[str, str]:
    """What the cell is worth under each decimal mark that makes it a number."""
    cell = cell.translate(_NUMBER_SPELLINGS)
    if cell.startswith("(") and cell.endswith(")"):
        cell = "-" + cell[1:-1]
    number = _NUMBER.fullmatch(cell) if len(cell) < 80 else None
    readings = {}
    for mark, pattern in _DIGITS.items():
        if number and (digits := pattern.fullmatch(number[2])) and (digits[1] or digits[2]):
            whole = re.sub(r"\D", "", digits[1])
            readings[mark] = format(Decimal(f"{number[1]}{whole}.{digits[2] or ''}e{number[3] or 0}"), "f")
    return readings
