"""The recorded venue, towards live clients. Each session is played as its client goes."""

import asyncio
import socket
import ssl
import sys
from contextlib import suppress

from xchg import msg_type, tag
from xchg.gateway.listening import accepting, address_of
from xchg.message import Message
from xchg.playback.actor import Actor
from xchg.playback.link import Link, Wire
from xchg.printing.text import printable
from xchg.vocabulary import vocabulary_of

_LOGON_WAIT_S = 10.0
_STRAGGLER_WAIT_S = 2.0
_AS_THE_CLIENT_ASKS = (tag.HEART_BT_INT, tag.RESET_SEQ_NUM_FLAG, tag.DEFAULT_APPL_VER_ID)


class Venue:
    def __init__(self, actor: Actor, *, awaits_all: bool) -> None:
        self.links: dict[str, Link] = {}
        self.unfinished: set[str] = set()
        """The sessions that have begun, and have cues left."""
        self._actor, self._sessions, self._awaits_all = actor, actor.recording.sessions, awaits_all
        self._arrivals: asyncio.Queue[str] = asyncio.Queue()

    async def serve(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        """Ends when the clients have finished and gone."""

        def stream() -> asyncio.Protocol:
            return asyncio.StreamReaderProtocol(asyncio.StreamReader(), self._accept)

        try:
            async with accepting(listener, stream, tls, _note):
                print(f"listening on {address_of(listener)}", flush=True)
                await self._play_all()
        finally:
            await asyncio.gather(*(link.log_out() for link in self.links.values()))

    async def _play_all(self) -> None:
        playing: set[asyncio.Task[None]] = set()
        arrival = asyncio.create_task(self._arrivals.get())
        try:
            while (
                playing
                or arrival.done()
                or not self._arrivals.empty()
                or len(self.links) < len(self._sessions)
            ):
                is_idle = self.links and not playing and not self._awaits_all
                done, _ = await asyncio.wait(
                    [arrival, *playing],
                    timeout=_STRAGGLER_WAIT_S if is_idle else None,
                    return_when=asyncio.FIRST_COMPLETED,
                )
                if not done:
                    return
                for task in playing & done:
                    playing.remove(task)
                    task.result()
                if arrival.done():
                    playing.add(asyncio.create_task(self._play(arrival.result())))
                    arrival = asyncio.create_task(self._arrivals.get())
        finally:
            for unfinished in (arrival, *playing):
                unfinished.cancel()

    async def _play(self, session: str) -> None:
        link = self.links[session]
        for cue in self._actor.recording.cues([session]):
            if cue.session == session and cue.message.msg_type != msg_type.LOGON:
                await self._actor.play(cue, link)
        self.unfinished.discard(session)
        if link.is_connected:
            _note(f"{session}: the recording has ended. Waiting for the client to leave.")
        await link.until(lambda: link.inbox or not link.is_connected)
        self._actor.check_nothing_more(session, link)

    async def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        wire, logon = Wire(reader, writer, vocabulary_of(self._actor.recording.venue)), None
        with suppress(TimeoutError, asyncio.CancelledError):
            logon = await asyncio.wait_for(wire.read(), _LOGON_WAIT_S)
        if logon is None or logon.msg_type != msg_type.LOGON:
            writer.close()
            return
        sender = logon.get(tag.SENDER_COMP_ID) or ""
        link = Link(logon[tag.BEGIN_STRING], logon.get(tag.TARGET_COMP_ID) or "", sender)
        # With only one part to play, the client need not have the name that it has in production.
        session = next(iter(self._sessions)) if len(self._sessions) == 1 else sender
        if session not in self._sessions:
            refusal = f"The recording has no session {sender}. It has: {', '.join(self._sessions)}."
            _note(refusal)
            link.attach(wire, 0)
            link.send(msg_type.LOGOUT, [(tag.TEXT, printable(refusal))])
            link.hang_up()
            return
        if self.links.setdefault(session, link) is link:
            self.unfinished.add(session)
            self._arrivals.put_nowait(session)
        self._welcome(session, wire, logon)

    def _welcome(self, session: str, wire: Wire, logon: Message) -> None:
        link, recorded = self.links[session], self._sessions[session].welcome
        link.attach(wire, logon.whole(tag.HEART_BT_INT))
        if logon.whole(tag.MSG_SEQ_NUM) == 1:
            link.number_from(1)
        elif not link.logons:
            link.number_from(logon.whole(tag.NEXT_EXPECTED_MSG_SEQ_NUM) or 1)
        fields = list(recorded or [(tag.ENCRYPT_METHOD, "0")])
        fields = [pair for pair in fields if pair[0] not in _AS_THE_CLIENT_ASKS]
        link.send(msg_type.LOGON, [*fields, *(pair for pair in logon if pair[0] in _AS_THE_CLIENT_ASKS)])
        link.take(logon)


def _note(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)
