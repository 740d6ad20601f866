"""Reading `xchg.toml`.

The settings have one schema, which is the core's. This package reads the file, resolves whatever needs the world
outside it (other files, time zones, the environment), keeps the passwords apart, and gives an error its line.
"""

from xchg.config.loading import Configuration, Source, combine, load, loads, resolve
from xchg.config.server import ServerSettings
from xchg.config.setting import SettingError

__all__ = ["Configuration", "ServerSettings", "SettingError", "Source", "combine", "load", "loads", "resolve"]
