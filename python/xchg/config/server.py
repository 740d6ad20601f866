"""`[server]`: how one run listens and writes. None of it shapes an output, so the journal does not hold it."""

from pathlib import Path
from typing import NamedTuple

from xchg.config.setting import SettingError, Table, take, wrong
from xchg.errors import XchgError, did_you_mean
from xchg.textfile import named_path

CLOCKS = ("wall", "manual")
PORT_MAX = 65535


class ServerSettings(NamedTuple):
    host: str = "127.0.0.1"
    port: int = 9878
    feed_port: int | None = None
    journal: Path = Path("xchg.xj")
    clock: str = "wall"
    start: str | None = None
    fsync: bool = False
    tls_certificate: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None
    console: bool = False
    console_host: str | None = None
    console_port: int | None = None
    console_name: str | None = None

    @property
    def feed_port_or_next(self) -> int:
        if self.feed_port is not None:
            return self.feed_port
        return (self.port + 1) % (PORT_MAX + 1) if self.port else 0


_PORTS = ("port", "feed_port", "console_port")
_SWITCHES = ("fsync", "console")
_PATHS = ("journal", "tls_certificate", "tls_key", "tls_client_ca")


def take_server(settings: Table, base: Path) -> ServerSettings:
    """Paths are taken from `base`, the folder of the configuration."""
    table = take(settings, ("server",), dict) or {}
    values: Table = {}
    for key in list(table):
        place = ("server", key)
        if key not in ServerSettings._fields:
            raise SettingError(
                place, f'unknown key "{key}" in [server].{did_you_mean(key, ServerSettings._fields)}'
            )
        value = take(table, place, int if key in _PORTS else bool if key in _SWITCHES else str)
        if key in _PORTS and value not in range(PORT_MAX + 1):
            raise wrong(place, f"must be from 0 to {PORT_MAX}")
        if key == "clock" and (value := str(value).lower()) not in CLOCKS:
            raise wrong(place, 'must be "wall" or "manual"')
        try:
            values[key] = named_path(base, str(value)) if key in _PATHS else value
        except XchgError as error:
            raise wrong(place, str(error)) from None
    return ServerSettings(**values)
