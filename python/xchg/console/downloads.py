"""Taking the journal up to an event away: as a journal of its own, or as a log."""

from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import quote

from aiohttp import hdrs, web

from xchg import _core
from xchg.console.lane import Lane
from xchg.console.messages import FILTER_PARAMETERS, filter_of, speaker_of
from xchg.console.requests import Parameters
from xchg.errors import XchgError
from xchg.moments import event_at
from xchg.printing.formats import DEFAULT_COLUMNS, Printer
from xchg.printing.glossary import Glossary
from xchg.printing.message import Message, batches
from xchg.printing.style import Style

_CHUNK_BYTES = 1 << 20
_SUFFIXES = {"fix": "fix", "csv": "csv", "json": "jsonl", "pretty": "txt"}


class Downloads:
    def __init__(self, journal: Path) -> None:
        self._journal, self._lane = journal, Lane(journal)

    async def fork(self, request: web.Request) -> web.StreamResponse:
        """A journal cut after any record is a journal, so the file's own bytes are sent."""
        event, end_bytes = await self._place(Parameters(request, "at"))

        def chunks() -> Iterator[bytes]:
            with self._journal.open("rb") as file:
                while chunk := file.read(min(_CHUNK_BYTES, end_bytes - file.tell())):
                    yield chunk

        return await self._send(request, f"{event}.xj", chunks())

    async def export(self, request: web.Request) -> web.StreamResponse:
        parameters = Parameters(request, *FILTER_PARAMETERS, "at", "format")
        form = parameters.choice("format", list(_SUFFIXES)) or "fix"
        event, _ = await self._place(parameters)
        glossary = Glossary(_core.Reader(self._journal).header["config"]["venue"])
        columns = [glossary.tag_named(name) for name in DEFAULT_COLUMNS.split(",")]
        printer = Printer(glossary, Style(False), columns=columns)
        render: Callable[[Message], str] = getattr(printer, form)
        messages = _core.Messages.of_journal(self._journal, speaker_of(parameters))
        conditions = filter_of(parameters, glossary, until=str(event))

        def chunks() -> Iterator[bytes]:
            messages.select(conditions)
            yield printer.csv_header().encode() if form == "csv" else b""
            for batch in batches(messages):
                yield "".join(map(render, batch)).encode()

        return await self._send(request, f"{event}.{_SUFFIXES[form]}", chunks())

    async def _place(self, parameters: Parameters) -> tuple[int, int]:
        def find() -> tuple[int, int]:
            event = event_at(self._journal, parameters.text("at"))
            reader = _core.Reader(self._journal)
            return reader.seek(event), reader.offset

        return await self._lane.run(find)

    async def _send(self, request: web.Request, ending: str, chunks: Iterator[bytes]) -> web.StreamResponse:
        name = quote(f"{self._journal.stem}-{ending}", errors="replace")
        disposition = f"attachment; filename*=UTF-8''{name}"
        response = web.StreamResponse(headers={hdrs.CONTENT_DISPOSITION: disposition})
        await response.prepare(request)
        try:
            while (chunk := await self._lane.run(lambda: next(chunks, None))) is not None:
                await response.write(chunk)
        except (XchgError, OSError):
            # It is too late for an error's status, and a file that is cut short must not look whole.
            if request.transport:
                request.transport.abort()
        return response
