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

from xchg.errors import XchgError
from xchg.spreadsheet.headings import Headings, key
from xchg.textfile import read_text

_SEPARATORS = ",;\t|"
_TITLE_LINES_MAX = 50
_HEADING_LINES_MAX = 20
# Not in capitals, in which one could be a symbol.
_TOTAL_LABELS = ("Total", "total", "Totals", "Grand Total", "Grand total", "Sum")
_FOOTNOTE = re.compile(r"[^\W\d][\w ]*: .*|\(?\d+ (?:rows?|records?)\b.*", re.DOTALL)
_RULE = re.compile(r":?[-=]{2,}[-=+]*:?")
_LOST_DIGITS = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")
_FORMULA_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL)!|#+)")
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
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[,. ]+", re.IGNORECASE)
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

    `columns` gives each column's other spellings. The headings are the first line that has all of `required`, in
    which a tuple is a choice. Only the columns in `numbers` show the file's decimal mark. Other columns are passed
    over unless `keep_others` is true, but one that looks like a slip for a known one is an error.
    """

    def __init__(
        self,
        path: str | Path,
        columns: Mapping[str, Collection[str]],
        required: Collection[str | tuple[str, ...]],
        *,
        numbers: Collection[str] = (),
        keep_others: bool = False,
    ) -> None:
        self.path = path
        self._numbers, self._headings = numbers, Headings(columns, numbers)
        text = _read(path)
        choices = [(choice,) if isinstance(choice, str) else choice for choice in required]
        self._separator, heading_line, headings = self._find_headings(text, choices)
        try:
            self.columns = self._headings.names(headings, keep_others=keep_others)
        except XchgError as error:
            raise self.error(heading_line, str(error)) from None
        if missing := [choice for choice in choices if not set(choice) & set(self.columns)]:
            raise self.error(heading_line, f"no column is called {_listed(missing)}. Add or rename one.")
        self._named_width = max(index for index, heading in enumerate(headings, 1) if heading)
        records = [
            (line, cells)
            for line, cells in self._records(text, self._separator, after=heading_line)
            if not _is_decoration(cells, headings)
        ]
        while records and _is_footnote(records[-1][1]):
            records.pop()
        if records and next(filter(None, records[-1][1])).rstrip(":") in _TOTAL_LABELS:
            records.pop()
        self.rows = [self._row(line, cells) for line, cells in records]

    def check_one_spelling(self, column: str) -> None:
        """`acme` beside `ACME` would be a second name. `CpK` beside `CPK` is one: a preferred share."""
        first_rows = {name: row for row in reversed(self.rows) if (name := row.text(column))}
        for name, row in first_rows.items():
            if name != name.upper() and name in (name.lower(), name.title()) and name.upper() in first_rows:
                other = f'"{name.upper()}" on line {first_rows[name.upper()].line}'
                raise row.error(f'{column} "{name}" is {other}. Spell them alike.')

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

    def _find_headings(self, text: str, choices: list[tuple[str, ...]]) -> tuple[str, int, list[str]]:
        """The separator, the line on which the headings end, and the headings."""
        length_max = csv.field_size_limit() // _HEADING_LINES_MAX
        lines = list(islice(io.StringIO(text), _TITLE_LINES_MAX + _HEADING_LINES_MAX))
        found = []
        for index, content in enumerate(lines[:_TITLE_LINES_MAX]):
            # A heading that wraps in its cell goes on over the next lines.
            following = [line[:length_max] for line in lines[index + 1 : index + _HEADING_LINES_MAX]]
            for separator in _SEPARATORS:
                reader = csv.reader([content, *following], delimiter=separator, skipinitialspace=True)
                try:
                    cells = [_clean(cell) for cell in next(reader)]
                except csv.Error:
                    continue
                known = {
                    self._headings.column(cell) or self._headings.column_before_unit(cell) for cell in cells
                }
                if known := known - {None}:
                    is_whole = all(known.intersection(choice) for choice in choices)
                    # A title can happen to be a column's name, but the headings name more of them.
                    rank = (is_whole, len(known), -index, -reader.line_num)
                    found.append((rank, separator, index + reader.line_num, cells))
        if not found:
            raise XchgError(
                f"{self.path}: has no line of column headings. It needs at least {_listed(choices)}."
            )
        return max(found, key=lambda candidate: candidate[0])[1:]

    def _row(self, line: int, cells: list[str]) -> "Row":
        # Digits under a trailing separator of the headings are the rest of a number such as 1,5.
        if any(cells[len(self.columns) :]) or "".join(cells[self._named_width :][:1]).isdigit():
            cause = f'has more values than there are columns. A value with "{self._separator}" in it needs quotes.'
            raise self.error(line, cause)
        return Row(
            self, line, {name: cell for name, cell in zip(self.columns, cells, strict=False) if name and cell}
        )

    def _cells(self) -> Iterator[str]:
        """Every number, with those in a percentage or in a list such as `100@9,99 200@9,98`."""
        for cell in {row.cells.get(column, "") for row in self.rows for column in self._numbers}:
            if "@" in cell or ":" in cell:
                yield from (part.rstrip(",") for part in re.split(r"[@:;\s]+", cell))
            else:
                yield cell.removesuffix("%").strip()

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
            _NUMERIC_DATE.fullmatch(re.split(r"[ T_]|, ", cell, maxsplit=1)[0])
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

    def name(self, column: str) -> str | None:
        """A symbol or an identifier, which must not be what a spreadsheet left of one."""
        cell = self.cells.get(column)
        if cell and _LOST_DIGITS.fullmatch(cell):
            raise self.error(
                f'{column} "{cell}" was turned into a number. Format the column as text, and type it again.'
            )
        if cell and _FORMULA_ERROR.fullmatch(cell):
            raise self.error(
                f'{column} "{cell}" is a spreadsheet\'s error. Give the value, or empty the cell.'
            )
        if cell and re.search(r"[\x00-\x1f]", cell):
            raise self.error(f"{column} {cell!r} holds control characters. Remove them.")
        return cell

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
                f'{column} "{cell}" could be {" or ".join(readings.values())}. '
                "Write it without grouping or, if it is a fraction, with a fourth decimal."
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
        text = _WEEKDAY.sub("", _MIDNIGHT.sub("", " ".join(cell.split())))
        if re.fullmatch(r"[0-9]{5}", text):  # A date that lost its format is a count of days.
            return _SERIAL_EPOCH + datetime.timedelta(int(text))
        if numeric := _NUMERIC_DATE.fullmatch(text):
            text = self._year_first(column, numeric)
        text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text)
        for form in _DATE_FORMATS:
            try:
                return datetime.datetime.strptime(re.sub(r"[-/., ]+", " ", text), form).date()
            except ValueError:
                continue
        raise self.error(f'{column} "{cell}" is not a date such as 2026-03-02.')

    def _year_first(self, column: str, date: re.Match[str]) -> str:
        day, month, year = int(date[1]), int(date[3]), int(date[4])
        if re.fullmatch(r"\d\d-(?:0\d|1[0-2])-(?:[0-2]\d|3[01])", date[0]):
            raise self.error(
                f'{column} "{date[0]}" does not show which is the year. Write it like 2026-03-02.'
            )
        day_first = day > 12 if max(day, month) > 12 else self._sheet.day_first
        if day_first is None and day != month and date[2] != ".":
            raise self.error(
                f'{column} "{date[0]}" does not show which is the month. Write it like 2026-03-02.'
            )
        if year < 100:
            year += 2000 if year < 69 else 1900
        return f"{year} {day} {month}" if day_first is False else f"{year} {month} {day}"


def _read(path: str | Path) -> str:
    try:
        return read_text(path).rstrip("\n") + "\n"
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


def _listed(choices: list[tuple[str, ...]]) -> str:
    return ", ".join(" or ".join(f'"{name}"' for name in choice) for choice in choices)


def _is_decoration(cells: list[str], headings: list[str]) -> bool:
    """An empty row, a rule under the headings, or the headings again."""
    return all(not cell or _RULE.fullmatch(cell) for cell in cells) or (
        len(cells) == len(headings)
        and all(key(cell) == key(heading) for cell, heading in zip(cells, headings, strict=True))
    )


def _is_footnote(cells: list[str]) -> bool:
    return not any(cells[1:]) and _FOOTNOTE.fullmatch(cells[0]) is not None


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
