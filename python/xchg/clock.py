"""Times as people and FIX write them, to and from nanoseconds since 1970."""

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from xchg import _core
from xchg.errors import XchgError

SECOND_NS = 1_000_000_000
MILLISECOND_NS = 1_000_000
_MICROSECOND_NS = 1_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEARS = range(1970, 2262)
LATEST_NS = (datetime(_YEARS.stop, 1, 1, tzinfo=UTC) - _EPOCH).days * 86_400 * SECOND_NS
_YEAR_FIRST = re.compile(r"\A(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:(?:T|\s+)(\d\d?)(?=:))?")
_FIX_TIMESTAMP = re.compile(r"(\d{8})-(\d\d:\d\d:\d\d)(?:\.(\d{1,12}))?")


def duration_ns(duration: str | timedelta) -> int:
    """A length of time, such as `"1h30m"`."""
    if isinstance(duration, timedelta):
        if duration < timedelta(0):
            raise XchgError("A length of time cannot be negative.")
        return duration // timedelta(microseconds=1) * _MICROSECOND_NS
    try:
        return _core.parse_duration(str(duration))
    except ValueError:
        raise XchgError(f'"{duration}" is not a length of time such as 250ms, 30s, 5m or 1h30m.') from None


def duration_s(duration: str) -> float:
    return duration_ns(duration) / SECOND_NS


def time_ns(time: str | datetime) -> int:
    """A moment in ISO 8601 or as FIX writes it. With no offset it is in UTC."""
    try:
        moment = datetime.fromisoformat(_as_iso(time)) if isinstance(time, str) else time
    except ValueError:
        raise XchgError(f'"{time}" is not a time such as 2026-03-02 09:30:00.') from None
    if moment.year not in _YEARS:
        raise XchgError(f"{time} is outside the years {_YEARS[0]} to {_YEARS[-1]}.")
    since_epoch = moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH
    return since_epoch // timedelta(microseconds=1) * _MICROSECOND_NS


def _as_iso(time: str) -> str:
    """`2026/3/2 9:30` has only one reading."""

    def padded(parts: re.Match[str]) -> str:
        return f"{parts[1]}-{parts[2]:0>2}-{parts[3]:0>2}" + (f" {parts[4]:0>2}" if parts[4] else "")

    return _YEAR_FIRST.sub(padded, time.upper().removesuffix(" UTC"))


def to_datetime(moment_ns: int) -> datetime:
    return _EPOCH + timedelta(microseconds=moment_ns // _MICROSECOND_NS)


@lru_cache(maxsize=64)
def fix_timestamp(moment_ns: int) -> str:
    """A UTCTimestamp to the millisecond, which every version since FIX 4.2 accepts."""
    minute, rest_ms = divmod(moment_ns // MILLISECOND_NS, 60_000)
    hour, minute = divmod(minute, 60)
    return f"{_fix_hour(hour)}:{minute:02}:{rest_ms // 1000:02}.{rest_ms % 1000:03}"


@lru_cache(maxsize=64)
def _fix_hour(hour: int) -> str:
    return f"{_EPOCH + timedelta(hours=hour):%Y%m%d-%H}"


def fix_date(moment_ns: int) -> str:
    return f"{to_datetime(moment_ns):%Y%m%d}"


def sortable_timestamp(text: str) -> str | None:
    """A UTCTimestamp with every decimal place written, so that text order is time order. None if it is not one."""
    match = _FIX_TIMESTAMP.fullmatch(text)
    return match and f"{match[1]}-{match[2]}.{match[3] or '':0<12}"
