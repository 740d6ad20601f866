"""The recorded clients, towards a live acceptor. All sessions keep the recorded order, since their orders may meet."""

import asyncio
import os
import ssl
from dataclasses import dataclass, field

from xchg import msg_type, tag
from xchg.api.client import HEARTBEAT_INTERVAL_S
from xchg.api.version import version_named
from xchg.errors import XchgError
from xchg.message import Pair
from xchg.playback.actor import Actor
from xchg.playback.link import Link, Wire
from xchg.playback.recording import Cue
from xchg.tls import cause_of
from xchg.vocabulary import vocabulary_of

Address = tuple[str, int]

_NOT_SAID_AGAIN = (tag.RESET_SEQ_NUM_FLAG, tag.NEW_PASSWORD)


@dataclass
class Clients:
    actor: Actor
    address: Address
    feed_address: Address | None
    password: str | None
    target: str | None
    """The acceptor's CompID, if it is not the recorded venue's."""
    tls: ssl.SSLContext | None
    _links: dict[str, Link] = field(default_factory=dict)
    _on_feed: set[str] = field(default_factory=set)

    async def play(self) -> None:
        recording = self.actor.recording
        self._on_feed = recording.feed_sessions()
        try:
            for cue in recording.cues():
                is_logon = cue.message.msg_type == msg_type.LOGON
                if cue.session not in self._links or (is_logon and cue.is_from_client):
                    await self._log_on(cue)
                if not is_logon:
                    await self.actor.play(cue, self._links[cue.session])
        finally:
            await asyncio.gather(*(link.log_out() for link in self._links.values()))

    async def _log_on(self, cue: Cue) -> None:
        message = cue.message
        if cue.session not in self._links:
            venue = message.get(tag.TARGET_COMP_ID if cue.is_from_client else tag.SENDER_COMP_ID) or ""
            self._links[cue.session] = Link(message[tag.BEGIN_STRING], cue.session, self.target or venue)
        link = self._links[cue.session]
        logons = link.logons
        await link.drop()
        fields = self._logon_fields(cue)
        link.attach(await self._connect(cue.session), message.whole(tag.HEART_BT_INT) or HEARTBEAT_INTERVAL_S)
        if not logons or message.whole(tag.MSG_SEQ_NUM) == 1:
            link.number_from(1)
            fields.append((tag.RESET_SEQ_NUM_FLAG, "Y"))
        link.send(msg_type.LOGON, fields)
        await link.until(lambda: link.logons > logons or not link.is_connected, self.actor.timeout_s)
        if link.logons == logons:
            raise self.actor.departure(cue, "did not accept its Logon", link)

    def _logon_fields(self, cue: Cue) -> list[Pair]:
        """As recorded; or the least that will do, where the recording starts in mid-session."""
        message, venue = cue.message, self.actor.recording.venue
        if message.msg_type == msg_type.LOGON and cue.is_from_client:
            fields = [pair for pair in message if pair[0] not in _NOT_SAID_AGAIN]
        else:
            fields = [(tag.ENCRYPT_METHOD, "0"), (tag.HEART_BT_INT, str(HEARTBEAT_INTERVAL_S))]
            if appl_ver_id := version_named(message[tag.BEGIN_STRING], venue, "main").appl_ver_id:
                fields += [
                    (tag.USERNAME, cue.session),
                    (tag.PASSWORD, "*"),
                    (tag.DEFAULT_APPL_VER_ID, appl_ver_id),
                ]
        if self.password is None:
            return fields
        if tag.RAW_DATA in message:
            secret = {tag.RAW_DATA_LENGTH: str(len(self.password.encode())), tag.RAW_DATA: self.password}
            return [(number, secret.get(number, value)) for number, value in fields]
        return [*(pair for pair in fields if pair[0] != tag.PASSWORD), (tag.PASSWORD, self.password)]

    async def _connect(self, session: str) -> Wire:
        address = self.feed_address if session in self._on_feed else self.address
        if address is None:
            raise XchgError(f"{session} is a session of the feed. Give its address with --feed HOST:PORT.")
        try:
            opening = asyncio.open_connection(*address, ssl=self.tls)
            reader, writer = await asyncio.wait_for(opening, self.actor.timeout_s)
        except ssl.SSLError as error:
            raise XchgError(f"Cannot connect to {address[0]}:{address[1]}: {cause_of(error)}.") from None
        except (OSError, UnicodeError) as error:
            number = getattr(error, "errno", None) or 0
            cause = os.strerror(number) if number > 0 else getattr(error, "strerror", None) or "no answer"
            raise XchgError(f"Cannot connect to {address[0]}:{address[1]}: {cause}.") from None
        return Wire(reader, writer, vocabulary_of(self.actor.recording.venue))
