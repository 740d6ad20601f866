"""The lines before the first step: the venue, the time and the configuration."""

from typing import NamedTuple

from xchg import clock, config
from xchg.api.exchange import configuration_of
from xchg.config import Configuration, Source
from xchg.errors import XchgError
from xchg.scenario.lines import Line
from xchg.scenario.steps import SETUP_WORDS, is_client_step
from xchg.textfile import read_text

_FORMS = {"venue": "venue standard", "start": "start 2026-03-02 09:30:00"}


class Setup(NamedTuple):
    configuration: Configuration
    start: str | None

    @property
    def venue(self) -> str:
        return str(self.configuration.settings["venue"])

    @property
    def comp_id(self) -> str | None:
        return self.configuration.settings["comp_id"] or None


def read_setup(lines: list[Line]) -> tuple[Setup, list[Line]]:
    """The setup, and the lines after it."""
    venue = start = None
    sources = []
    count = 0
    for line in lines:
        word, _, value = " ".join(line.text.split(maxsplit=1)).partition(" ")
        if word.lower() not in SETUP_WORDS or is_client_step(line.text):
            break
        count += 1
        try:
            if word.lower() == "config":
                sources.append(_source(line, value))
            elif not value:
                raise XchgError(f"A value must follow. Write, for example: {_FORMS[word.lower()]}")
            elif word.lower() == "venue":
                configuration_of(venue := value.lower(), None)
            else:
                clock.time_ns(start := value)
        except XchgError as error:
            raise line.error(error) from None
    configuration = config.combine(sources, venue=venue) if sources else configuration_of(venue, None)
    return Setup(configuration, start), lines[count:]


def _source(line: Line, name: str) -> Source:
    if line.block is not None:
        return Source(line.block, str(line.path), line.path.parent, line.number + 1)
    path = line.neighbour(name)
    return Source(read_text(path), str(path), path.parent)
