"""Checking settings against the core's schema, and saying what it found in the file's own terms."""

from functools import cache

from xchg import _core
from xchg.config.setting import Place, SettingError, Table, parse_place, table_name, wrong
from xchg.errors import SchemaError, did_you_mean

# The core groups some settings by the layer that reads them. A file does not: these tables' keys stand in their parent.
_GROUPS: dict[Place, tuple[str, ...]] = {(): ("venues",), ("limits",): ("sessions", "market")}

# Keys that are resolved before the core sees the settings, by the table that holds them.
_RESOLVED_KEYS: dict[Place, tuple[str, ...]] = {
    (): ("server", "instruments"),
    ("session",): ("password", "password_env"),
}


def check(settings: Table) -> Table:
    """The settings as the journal will hold them, with every default filled in."""
    try:
        return _core.check_config(_grouped(settings, (), _defaults()))
    except SchemaError as error:
        raise _explained(error) from None


def ungrouped(place: Place) -> Place:
    """A place in the core's settings as the file has it."""
    return tuple(key for depth, key in enumerate(place) if key not in _GROUPS.get(place[:depth], ()))


@cache
def _defaults() -> Table:
    return _core.check_config({})


def _grouped(table: Table, place: Place, defaults: Table) -> Table:
    groups = [group for group in _GROUPS[place] if group in defaults]
    result: Table = {}
    for key, value in table.items():
        if key in groups:
            raise _unknown_key((*place, key), list(defaults))
        if (*place, key) in _GROUPS and isinstance(value, dict):
            value = _grouped(value, (*place, key), defaults[key])
        group = next((group for group in groups if key in defaults[group]), None)
        (result if group is None else result.setdefault(group, {}))[key] = value
    return result


def _explained(error: SchemaError) -> SettingError:
    place = ungrouped(parse_place(error.path))
    if error.unknown and error.cause.startswith("unknown field"):
        key, known = error.unknown
        return _unknown_key(place if place[-1:] == (key,) else (*place, key), known)
    if error.plain_cause == "must be a list" and len(place) == 1:
        return wrong(place, f"there can be several, so each has the header [[{place[0]}]]")
    return wrong(place, error.plain_cause)


def _unknown_key(place: Place, known: list[str]) -> SettingError:
    table, key = place[:-1], str(place[-1])
    known += _RESOLVED_KEYS.get(tuple(part for part in table if isinstance(part, str)), ())
    for group in _GROUPS.get(table, ()):
        if group in known:
            known.remove(group)
            known += (_defaults()[str(table[0])] if table else _defaults())[group]
    return SettingError(place, f'unknown key "{key}"{table_name(table)}.{did_you_mean(key, known)}')
