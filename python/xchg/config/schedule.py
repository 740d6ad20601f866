"""Resolving `[schedule]`: its time zone becomes a list of clock changes, and its holidays a list of dates."""

import datetime
from bisect import bisect_left
from functools import cache
from pathlib import Path

from xchg.config.setting import Place, SettingError, Table, wrong
from xchg.errors import XchgError, did_you_mean
from xchg.textfile import named_path

# The years whose clock changes a journal carries. Outside them, the nearest known offset holds.
_FIRST_YEAR, _LAST_YEAR = 2000, 2099
# No zone has changed its clocks and changed them back within less than this.
_STEP_S = 6 * 24 * 3600
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def resolve_schedule(settings: Table, base: Path) -> None:
    """Anything of the wrong shape is left for the core to refuse."""
    schedule = settings.get("schedule")
    if not isinstance(schedule, dict):
        return
    if isinstance(zone := schedule.get("time_zone"), str) and not schedule.get("utc_offsets"):
        schedule["utc_offsets"] = [list(change) for change in _clock_changes(zone)]
    if isinstance(days := schedule.get("days"), list):
        schedule["days"] = [_day(day) for day in days]
    if isinstance(name := schedule.get("holidays"), str):
        try:
            schedule["holidays"] = read_holidays(named_path(base, name))
        except XchgError as error:
            raise SettingError(("schedule", "holidays"), str(error)) from None
    for entry in phases if isinstance(phases := schedule.get("phases"), list) else []:
        if isinstance(entry, dict) and isinstance(phase := entry.get("phase"), str):
            entry["phase"] = "_".join(phase.lower().replace("-", " ").split())


def read_holidays(path: Path) -> list[str]:
    from xchg.spreadsheet.sheet import Sheet

    rows = Sheet(path, {"date": ("holiday date",)}, ["date"]).rows
    for row in rows:
        if "date" not in row.cells:
            raise row.error("the date is missing.")
    return [str(row.date("date")) for row in rows]


def _day(day: object) -> object:
    name = str(day).strip().lower()
    return name[:3] if len(name) >= 3 and any(full.startswith(name) for full in _DAYS) else day


@cache
def _clock_changes(name: str) -> list[tuple[int, int]]:
    """When each offset from UTC starts, and the offset, both in seconds."""
    zone = zone_named(name, ("schedule", "time_zone"))

    def offset_at(time_s: int) -> int:
        return int(
            (
                datetime.datetime.fromtimestamp(time_s, zone).utcoffset() or datetime.timedelta()
            ).total_seconds()
        )

    start_s, end_s = (
        int(datetime.datetime(year, 1, 1, tzinfo=datetime.UTC).timestamp())
        for year in (_FIRST_YEAR, _LAST_YEAR + 1)
    )
    changes = [(start_s, offset_at(start_s))]
    for time_s in range(start_s, end_s, _STEP_S):
        if offset_at(time_s + _STEP_S) != changes[-1][1]:
            seconds = range(time_s, time_s + _STEP_S + 1)
            change_s = seconds[
                bisect_left(seconds, True, key=lambda second: offset_at(second) != changes[-1][1])
            ]
            changes.append((change_s, offset_at(change_s)))
    return changes


def zone_named(name: str, place: Place) -> datetime.tzinfo:
    import zoneinfo

    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        names = sorted(zoneinfo.available_timezones())
    spelt = name.strip().lower().replace(" ", "_")
    for known in names:
        if known.lower() == spelt:
            return zoneinfo.ZoneInfo(known)
    city = next((known for known in names if known.lower().endswith(f"/{spelt}")), name)
    hint = did_you_mean(city, names) or ' Use a name such as "Europe/London".'
    raise wrong(place, f'"{name}" is not a time zone.{hint}')
