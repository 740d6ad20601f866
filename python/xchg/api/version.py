"""FIX versions as a client announces them."""

import re
from functools import cache
from typing import NamedTuple

from xchg.errors import XchgError, did_you_mean
from xchg.vocabulary import versions_of

_FIXT = "FIXT.1.1"


class Version(NamedTuple):
    name: str
    begin_string: str
    appl_ver_id: str | None = None
    has_milliseconds: bool = True


_VERSIONS = (
    Version("FIX.4.0", "FIX.4.0", has_milliseconds=False),
    Version("FIX.4.1", "FIX.4.1", has_milliseconds=False),
    Version("FIX.4.2", "FIX.4.2"),
    Version("FIX.4.3", "FIX.4.3"),
    Version("FIX.4.4", "FIX.4.4"),
    Version("FIX.5.0", _FIXT, "7"),
    Version("FIX.5.0SP1", _FIXT, "8"),
    Version("FIX.5.0SP2", _FIXT, "9"),
)


def _bare(name: str) -> str:
    return re.sub(r"^FIX|[^A-Z0-9]", "", name.upper())


_BY_NAME = {_bare(version.name): version for version in _VERSIONS}
_USUAL_OVER_FIXT = _BY_NAME["50SP1"]


@cache
def version_named(name: str | None, venue: str, port: str) -> Version:
    """None is the port's usual version, and `FIXT.1.1` its usual one of those that travel that way."""
    spoken = [_BY_NAME[_bare(known)] for known in versions_of(venue, port)]
    if name is None:
        return spoken[0]
    if _bare(name) == _bare(_FIXT):
        over_fixt = [version for version in spoken if version.appl_ver_id]
        return over_fixt[0] if over_fixt and _USUAL_OVER_FIXT not in over_fixt else _USUAL_OVER_FIXT
    if _bare(name) not in _BY_NAME:
        known = [version.name for version in _VERSIONS]
        raise XchgError(f'"{name}" is not a FIX version.{did_you_mean(name, [*known, _FIXT])}')
    return _BY_NAME[_bare(name)]


def version_announced(begin_string: str | None, appl_ver_id: str | None) -> Version | None:
    """The version that a Logon with these fields asks for, if there is such a one."""
    found = (version for version in _VERSIONS if version.begin_string == begin_string)
    return next((version for version in found if version.appl_ver_id in (None, appl_ver_id)), None)
