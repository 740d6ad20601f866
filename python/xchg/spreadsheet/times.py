"""A moment in a CSV file, as spreadsheets and data vendors write it."""

import datetime
import re
from decimal import Decimal

from xchg.spreadsheet.sheet import Row

_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_SERIAL_EPOCH = datetime.datetime(1899, 12, 30)
# The years 2000 to 2039. Five digits beyond them are more likely seconds from midnight, or 93000 for 09:30.
_SERIAL_DAYS = range(36_526, 51_136)
# The day that a spreadsheet or a database gives to a time that has none.
_NO_DAYS = (datetime.date(1899, 12, 30), datetime.date(1899, 12, 31), datetime.date(1900, 1, 1))
_CLOCK = re.compile(
    r"(?:(?P<day>.+?)[-T ,_]+)??(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:](?P<fraction>\d{1,9}))?)?"
    r" ?(?:(?P<half>[AP])\.?M\.?)? ?(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?",
    re.IGNORECASE | re.ASCII,
)
_WITHOUT_COLONS = re.compile(
    r"\A(\d{8}(?=\d{6}(?!\d))|\d{8}[-T ]|\d{4}-\d\d-\d\d[T ])(\d\d)(\d\d)(\d\d)", re.ASCII
)
_ZONE_NAME = re.compile(r".*:\d\d.* (?![AP]M$)([A-Z]{2,5})")
# Between 2001 and 2262, the number of digits tells the unit of a count from 1970.
_NANOSECONDS_BY_DIGITS = {10: 10**9, 13: 10**6, 16: 10**3, 19: 1}

# A datetime holds only microseconds, so nanoseconds to add go beside it.
_Moment = tuple[datetime.datetime, int]


def instant_ns(
    row: Row, time_column: str, date_column: str, zone: datetime.tzinfo, *, needs_date: bool
) -> int:
    """Nanoseconds since 1970, from either column or both. A time that names no zone is in `zone`."""
    return _nanoseconds(_checked(row, time_column, date_column, zone, needs_date))


def local_time(row: Row, time_column: str, date_column: str, zone: datetime.tzinfo) -> datetime.datetime:
    """The same to the microsecond, with the date and the offset as written."""
    moment, extra_ns = _checked(row, time_column, date_column, zone, needs_date=True)
    return moment + datetime.timedelta(microseconds=extra_ns // 1000)


def _checked(
    row: Row, time_column: str, date_column: str, zone: datetime.tzinfo, needs_date: bool
) -> _Moment:
    column = time_column if row.text(time_column) else date_column
    if (cell := row.text(column)) is None:
        raise row.error(f"the {time_column} is missing.")
    moment = _counted(row, column, date_column, zone) or _spelt(row, column, date_column, zone, needs_date)
    if not 0 <= _nanoseconds(moment) < 2**63:
        raise row.error(f'"{cell}" is not between the years 1970 and 2262.')
    return moment


def _counted(row: Row, column: str, date_column: str, zone: datetime.tzinfo) -> _Moment | None:
    """A count from 1970, or a spreadsheet's count of days, which is good to a millisecond."""
    cell = row.cells[column]
    if not (count := re.fullmatch(r"([0-9]+)(?:[.,]([0-9]+))?", cell)):
        return None
    number = Decimal(f"{count[1]}.{count[2] or 0}")
    if unit_ns := _NANOSECONDS_BY_DIGITS.get(len(count[1])):
        return _EPOCH, int(number * unit_ns)
    day = None if column == date_column else row.date(date_column)
    if len(count[1]) == 5:
        is_days = (day - _SERIAL_EPOCH.date()).days == int(number) if day else int(number) in _SERIAL_DAYS
        if column != date_column and not is_days:
            raise row.error(
                f'{column} "{cell}" could count seconds or days. Write it like 2026-03-02 09:30:00.250.'
            )
        start = _SERIAL_EPOCH
    elif count[1] == "0" and count[2] and day:
        start = datetime.datetime.combine(day, datetime.time())
    else:
        return None
    return (start + datetime.timedelta(milliseconds=round(number * 86_400_000))).replace(tzinfo=zone), 0


def _spelt(row: Row, column: str, date_column: str, zone: datetime.tzinfo, needs_date: bool) -> _Moment:
    cell = row.cells[column]
    clock = _CLOCK.fullmatch(_WITHOUT_COLONS.sub(r"\1 \2:\3:\4", " ".join(cell.split())))
    if clock is None:
        if named := _ZONE_NAME.fullmatch(cell):
            raise row.error(
                f'{column} "{cell}": {named[1]} can mean several zones. Write an offset, as -05:00.'
            )
        if ":" in cell or (column != date_column and row.text(date_column)):
            raise row.error(f'{column} "{cell}" is not a time such as 09:30:00.250.')
    day = row.date(column, clock["day"]) if clock and clock["day"] else None if clock else row.date(column)
    if day is None or day in _NO_DAYS:
        day = None if column == date_column else row.date(date_column)
    if day is None and needs_date:
        raise row.error(f'{column} "{cell}" has no date. Write it like 2026-03-02 09:30:00.')
    try:
        time = datetime.time(tzinfo=zone) if clock is None else _time(clock, zone)
    except ValueError as error:
        raise row.error(f'{column} "{cell}" is not a time: {error}.') from None
    fraction_ns = int(((clock and clock["fraction"]) or "").ljust(9, "0"))
    # With no date only the gaps between times matter, so any day will do.
    return datetime.datetime.combine(day or datetime.date(2000, 1, 3), time), fraction_ns


def _time(clock: re.Match[str], zone: datetime.tzinfo) -> datetime.time:
    hour = int(clock["hour"])
    if clock["half"]:
        is_afternoon = clock["half"].upper() == "P"
        if hour > (23 if is_afternoon else 12):
            raise ValueError(f"{hour} is not an hour of that half of the day")
        hour = hour % 12 + 12 * is_afternoon
    if clock["sign"] or clock["utc"]:
        offset = datetime.timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
        if offset.days:
            raise ValueError("its offset is a day or more")
        zone = datetime.timezone(-offset if clock["sign"] == "-" else offset)
    return datetime.time(hour, int(clock["minute"]), int(clock["second"] or 0), tzinfo=zone)


def _nanoseconds(moment: _Moment) -> int:
    return (moment[0] - _EPOCH) // datetime.timedelta(microseconds=1) * 1000 + moment[1]
