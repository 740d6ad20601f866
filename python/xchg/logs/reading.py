"""Several files as one conversation, and the account of how reading them went."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from xchg import _core
from xchg.errors import XchgError
from xchg.logs.remarks import REMARKS
from xchg.logs.sources import Source, find_sources
from xchg.printing.text import counted, printable

_PLACES_SHOWN = 10


class Logs:
    def __init__(
        self, paths: Sequence[Path], venue_comp_ids: Sequence[str] = (), *, verbatim: bool = False
    ) -> None:
        """With `verbatim`, every copy of a message is kept, and each is given as soon as a pipe delivers it."""
        self.sources = find_sources(paths)
        reading = {
            "venues": list(venue_comp_ids),
            "is_live": verbatim and self.size_bytes is None,
            "drops_duplicates": not verbatim,
        }
        self.messages = _core.Messages.of_logs([source.pieces() for source in self.sources], reading)
        if self.messages.is_empty:
            raise XchgError(" ".join(self._excuses()))

    @property
    def size_bytes(self) -> int | None:
        sizes = [source.size_bytes for source in self.sources]
        return None if None in sizes else sum(filter(None, sizes))

    @property
    def bytes_read(self) -> int:
        return sum(source.bytes_read for source in self.sources)

    @property
    def names(self) -> list[str]:
        return [source.name for source in self.sources]

    def place(self, source_index: int, number: int) -> str:
        source = self.sources[source_index]
        return f"{printable(source.name)}, {_unit(source)} {number}"

    def report(self, *, every_place: bool = False) -> Iterator[str]:
        """For each file, what was read, and where anything was repaired, skipped or supplied."""
        notes: dict[int, list[_core.Note]] = {}
        for note in self.messages.notes():
            notes.setdefault(note["source"], []).append(note)
        for index, (source, count) in enumerate(zip(self.sources, self.messages.counts(), strict=True)):
            read = f"read {counted(count, 'message')}" if count else "found no FIX message"
            yield f"{printable(source.name)}: {read}"
            yield from (f"  {problem}" for problem in source.problems)
            for note in notes.get(index, ()):
                yield f"  {_worded(note, source, None if every_place else _PLACES_SHOWN)}"

    def check_read_through(self) -> None:
        """For a script, which would otherwise take part of a file for all of it."""
        if source := next((source for source in self.sources if source.is_broken_off), None):
            raise XchgError(f"{printable(source.name)}: was not read to its end, as {source.problems[-1]}.")

    def _excuses(self) -> Iterator[str]:
        first = self.sources[0]
        others = f" or in {counted(len(self.sources) - 1, 'other file')}" if len(self.sources) > 1 else ""
        if first.problems and not others:
            yield f"{printable(first.name)}: no FIX message was found, as {first.problems[0]}."
            return
        yield f"No FIX message was found in {printable(first.name)}{others}."
        if first.is_capture:
            yield "Its TCP streams may be encrypted."
        elif damage := [note for note in self.messages.notes() if note["remark"] != "no_message"]:
            yield f"A message runs from 8=FIX to 10=: {_worded(damage[0], first, _PLACES_SHOWN)}."


def _unit(source: Source) -> str:
    return "packet" if source.is_capture else "line"


def _worded(note: "_core.Note", source: Source, places_max: int | None) -> str:
    verb, noun, explanation = REMARKS[note["remark"]]
    places = note["places"][:places_max]
    unit = _unit(source) + ("s" if len(places) > 1 else "")
    more = ", ..." if len(places) < len(note["places"]) or len(places) == _core.NOTE_PLACES_MAX else ""
    return f"{verb} {counted(note['count'], noun)} {explanation} ({unit} {', '.join(map(str, places))}{more})"


def is_journal(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return file.read(len(_core.JOURNAL_MAGIC)) == _core.JOURNAL_MAGIC or path.suffix == ".xj"
    except OSError:
        return False
