"""Keeping a busy journal's snapshots fresh, so that a restart after a crash has little to replay.

Saving the state would pause the exchange. So another process, at the lowest priority, follows the journal and saves
the state that it arrives at, which is the same.
"""

import asyncio
import subprocess
import sys
from pathlib import Path

from xchg import _core

_EVENTS_APART = 1_000_000
_CHECK_EVERY_S = 30.0


async def keep_indexed(engine: _core.Engine, journal: Path) -> None:
    indexed, indexer = engine.events, None
    try:
        while True:
            await asyncio.sleep(_CHECK_EVERY_S)
            if engine.events - indexed >= _EVENTS_APART and (indexer is None or indexer.poll() is not None):
                indexed = engine.events
                command = [sys.executable, "-m", "xchg", "index", "--background", "--", str(journal)]
                indexer = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    finally:
        if indexer is not None:
            indexer.kill()
            indexer.wait()
