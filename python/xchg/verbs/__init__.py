"""The operator's verbs, declared once for `xchg ctl`, scenarios, the Python API and HTTP.

A verb only turns words into a command. What the command does, and whether its values make sense, is the core's.
"""

from collections.abc import Sequence
from pathlib import Path

from xchg.errors import XchgError, did_you_mean
from xchg.verbs import chix, exchange, faults, genium, market, venues
from xchg.verbs.verb import Command, Verb

__all__ = ["VERBS", "Command", "Verb", "located", "names", "parse"]

VERBS: dict[str, Verb] = {
    verb.name: verb for module in (exchange, market, venues, genium, chix, faults) for verb in module.VERBS
}


def names() -> list[str]:
    return list(VERBS)


def parse(words: Sequence[str]) -> Command:
    """The command that `["halt", "ACME"]` and the like stand for."""
    return _verb(words).parse(words[1:])


def located(words: Sequence[str], folder: Path) -> list[str]:
    """A command's words, with the files that it names looked for from `folder`."""
    return [*words[:1], *_verb(words).located(words[1:], folder)]


def _verb(words: Sequence[str]) -> Verb:
    if not words:
        raise XchgError(f"A verb is needed: {', '.join(VERBS)}.")
    verb = VERBS.get(words[0].lower().replace("_", "-"))
    if verb is None:
        raise XchgError(f'"{words[0]}" is not a verb.{did_you_mean(words[0], VERBS)}')
    return verb
