"""A moment in a CSV file, as spreadsheets and data vendors write it."""

import datetime
import re
from decimal import Decimal

from xchg.spreadsheet import Row

_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_SERIAL_EPOCH = datetime.datetime(1899, 12, 30)
_CLOCK = re.compile(
    r"(?:(?P<day>.+?)[-T ,_]+)??(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:](?P<fraction>\d{1,9}))?)?"
    r" ?(?P<half>[AP]M)? ?(?P<utc>Z|UTC|GMT)?(?P<offset>[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
# Between 2001 and 2262, the number of digits tells the unit of a count from 1970.
_NANOSECONDS_BY_DIGITS = {10: 10**9, 13: 10**6, 16: 10**3, 19: 1}


def instant_ns(
    row: Row, time_column: str, date_column: str, zone: datetime.tzinfo, *, needs_date: bool
) -> int:
    """Nanoseconds since 1970, from either column or both. A time that names no zone is in `zone`."""
    column = time_column if row.text(time_column) else date_column
    if (cell := row.text(column)) is None:
        raise row.error(f"the {time_column} is missing.")
    if count := re.fullmatch(r"([0-9]+)(?:[.,]([0-9]+))?", cell):
        number = Decimal(f"{count[1]}.{count[2] or 0}")
        if unit_ns := _NANOSECONDS_BY_DIGITS.get(len(count[1])):
            return _checked(row, cell, int(number * unit_ns))
        if len(count[1]) == 5 and count[2]:  # A spreadsheet's count of days, good to a millisecond.
            local = _SERIAL_EPOCH + datetime.timedelta(milliseconds=round(number * 86_400_000))
            return _checked(row, cell, _nanoseconds(local.replace(tzinfo=zone)))
    clock = _CLOCK.fullmatch(cell)
    if clock is None and column == time_column and row.text(date_column):
        raise row.error(f'{column} "{cell}" is not a time such as 09:30:00.250.')
    day = (
        row.date(column, clock["day"])
        if clock and clock["day"]
        else row.date(date_column if clock else column)
    )
    if day is None and needs_date:
        raise row.error(f'{column} "{cell}" has no date.')
    try:
        time = datetime.time(tzinfo=zone) if clock is None else _time(clock, zone)
    except ValueError as error:
        raise row.error(f'{column} "{cell}" is not a time: {error}.') from None
    fraction_ns = int(((clock and clock["fraction"]) or "").ljust(9, "0"))
    # With no date only the gaps between times matter, so any day will do.
    return _checked(
        row,
        cell,
        _nanoseconds(datetime.datetime.combine(day or datetime.date(2000, 1, 3), time)) + fraction_ns,
    )


def _time(clock: re.Match[str], zone: datetime.tzinfo) -> datetime.time:
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].upper() == "PM")
    if clock["offset"] or clock["utc"]:
        zone = datetime.time.fromisoformat(f"00:00{clock['offset'] or 'Z'}").tzinfo or zone
    return datetime.time(hour, int(clock["minute"]), int(clock["second"] or 0), tzinfo=zone)


def _nanoseconds(moment: datetime.datetime) -> int:
    return (moment - _EPOCH) // datetime.timedelta(microseconds=1) * 1000


def _checked(row: Row, cell: str, time_ns: int) -> int:
    if not 0 <= time_ns < 2**63:
        raise row.error(f'"{cell}" is not between the years 1970 and 2262.')
    return time_ns
