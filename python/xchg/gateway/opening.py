"""Starting a journal, or carrying on from one."""

import time
from typing import Any

from xchg import _core
from xchg.config import Configuration, ServerSettings
from xchg.config.schema import ungrouped
from xchg.config.setting import Place, Table, wrong
from xchg.errors import XchgError


def open_engine(configuration: Configuration, server: ServerSettings, asked: Table) -> _core.Engine:
    """`asked` holds the settings that the user gave for this run, which a journal to be resumed must agree with."""
    journal, is_manual = server.journal, server.clock == "manual"
    if server.start is not None and not is_manual:
        raise XchgError("Only a manual clock has a start: add --clock manual.")
    if not journal.exists() or journal.stat().st_size == 0:
        return _core.Engine.create(
            configuration.settings,
            journal,
            time.time_ns() if server.start is None else _core.parse_time(server.start),
            manual_clock=is_manual,
            passwords=configuration.passwords,
            fsync=server.fsync,
        )
    recorded = _core.Reader(journal).header["config"]
    if (place := _first_difference(asked, {key: recorded[key] for key in asked}, ())) is not None:
        cause = wrong(ungrouped(place), "was something else when this journal began")
        raise XchgError(
            f"{journal}: {cause} A journal keeps its first configuration: "
            "serve it with that one, or start another with --journal."
        )
    return _core.Engine.resume(
        journal,
        0 if is_manual else time.time_ns(),
        manual_clock=is_manual,
        passwords=configuration.passwords,
        fsync=server.fsync,
    )


def _first_difference(asked: Any, recorded: Any, place: Place) -> Place | None:
    if asked == recorded:
        return None
    if isinstance(asked, list) and isinstance(recorded, list):
        asked, recorded = dict(enumerate(asked)), dict(enumerate(recorded))
    if isinstance(asked, dict) and isinstance(recorded, dict) and asked.keys() == recorded.keys():
        key = next(key for key in asked if asked[key] != recorded[key])
        return _first_difference(asked[key], recorded[key], (*place, key))
    return place
