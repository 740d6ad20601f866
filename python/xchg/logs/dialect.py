"""Recognises the venue that an imported log came from, by whose dictionary its reports fit."""

from itertools import chain, islice
from pathlib import Path

from xchg import _core
from xchg.printing.message import Message, batches

_MESSAGES_SAMPLED = 500
_EXECUTION_REPORT = "8"


def likely_venue(journal: Path) -> str | None:
    """A venue with reports of its own shape, which every one at the start of the log has."""
    messages = islice(
        chain.from_iterable(batches(_core.Messages.of_journal(journal, "venue"))), _MESSAGES_SAMPLED
    )
    reports = [it for it in messages if it.direction == "out" and it.msg_type == _EXECUTION_REPORT.encode()]
    others = [venue for venue in _core.venues() if venue != "standard"] if reports else []
    return next((venue for venue in others if _is_sent_by(venue, reports)), None)


def _is_sent_by(venue: str, reports: list[Message]) -> bool:
    for version in _core.versions(venue, "main"):
        own, standard = _core.Dictionary(version, venue), _core.Dictionary(version)
        start = f"8={own.begin_string}\x01".encode()
        if all(it.data.startswith(start) and own.validate(it.data, sent=True) is None for it in reports):
            return own.layout(_EXECUTION_REPORT) != standard.layout(_EXECUTION_REPORT)
    return False
