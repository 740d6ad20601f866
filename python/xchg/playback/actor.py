"""Sends one side's messages, and holds the peer to the other side's."""

import time
from collections import defaultdict
from dataclasses import dataclass, field

from xchg import msg_type, tag
from xchg.message import Message, Pair
from xchg.notation import report
from xchg.notation.pattern import Comparison
from xchg.notation.terms import Form, Memory, Term
from xchg.playback.link import Link
from xchg.playback.names import Names
from xchg.playback.pace import Mark, Pace
from xchg.playback.recording import Cue, Recording
from xchg.printing.text import printable


class DepartureError(Exception):
    """The peer has not done what the recording has it do."""


@dataclass
class Actor:
    recording: Recording
    plays_client: bool
    pace: Pace
    ignored_tags: frozenset[int]
    timeout_s: float | None
    prefix: str = ""
    sent: int = 0
    matched: int = 0
    _names: dict[str, Names] = field(init=False)
    _marks: dict[str, Mark] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._names = defaultdict(lambda: Names(self.prefix))

    async def play(self, cue: Cue, link: Link) -> None:
        """Any cue but a Logon. The peer's Logout needs no waiting for, since the link answers it."""
        # A client's sessions keep one time; a venue's are each played as their client goes.
        timeline = "" if self.plays_client else cue.session
        if cue.is_from_client == self.plays_client:
            await self.pace.before(cue, self._marks.get(timeline))
            await self._send(cue, link)
        elif cue.message.msg_type != msg_type.LOGOUT:
            self._check(cue, await self._receive(cue, link))
        self._marks[timeline] = cue.time_ns, time.monotonic()

    def check_nothing_more(self, session: str, link: Link) -> None:
        if link.inbox:
            extra = link.inbox[0]
            summary = f"{self._peer(session)} sent {report.title(extra)} after the end of the recording."
            raise DepartureError(f"{self.recording.journal}: {summary}\n{report.listing(extra)}")

    def departure(self, cue: Cue, what: str, link: Link | None = None, detail: str = "") -> DepartureError:
        reason = f' It said: "{printable(link.farewell)}"' if link and link.farewell else ""
        place = f"{self.recording.journal}, event {cue.event}"
        return DepartureError(f"{place}: {self._peer(cue.session)} {what}.{reason}\n{detail}".rstrip())

    def _peer(self, session: str) -> str:
        return f"the acceptor of {printable(session)}" if self.plays_client else printable(session)

    async def _send(self, cue: Cue, link: Link) -> None:
        names = self._names[cue.session]
        fields = names.translated(cue.message, is_ours=True)
        if cue.message.msg_type == msg_type.LOGOUT:
            await link.log_out(fields)
            return
        if not await self._is_there(cue, link):
            raise self.departure(cue, f"hung up before it was sent {report.title(cue.message)}", link)
        if self.plays_client:
            fields = [
                (number, link.now() if number == tag.TRANSACT_TIME else value) for number, value in fields
            ]
        names.note_number(cue.message, link.send(cue.message.msg_type, fields), is_ours=True)
        self.sent += 1
        await link.drain()

    def _may_return(self, cue: Cue, link: Link) -> bool:
        return not self.plays_client and link.logons < self.recording.sessions[cue.session].logons

    async def _is_there(self, cue: Cue, link: Link) -> bool:
        await link.until(lambda: link.is_connected or not self._may_return(cue, link), self.timeout_s)
        return link.is_connected

    async def _receive(self, cue: Cue, link: Link) -> Message:
        def is_settled() -> bool:
            return bool(link.inbox) or not (link.is_connected or self._may_return(cue, link))

        has_ended = await link.until(is_settled, self.timeout_s)
        if link.inbox:
            return link.inbox.popleft()
        what = "hung up" if has_ended else f"sent nothing for {self.timeout_s:g} s"
        detail = report.listing(cue.message)
        raise self.departure(
            cue, f"{what}, where the recording has {report.title(cue.message)}", link, detail
        )

    def _check(self, cue: Cue, live: Message) -> None:
        names, vocabulary = self._names[cue.session], live.vocabulary
        names.learn(cue.message, live)
        expected = names.translated(self._compared(cue.message), is_ours=False)
        actual = self._compared(live)
        if expected != actual:
            terms = tuple(Term(vocabulary.field(number), Form.PLAIN, value) for number, value in expected)
            # Each venue adds fields of its own choosing, but a client that adds one has changed.
            fields = Message.from_pairs(actual, vocabulary)
            comparison = Comparison(terms, fields, Memory(), exact=not self.plays_client)
            if not comparison.holds:
                what = f"departs from the recorded {report.title(cue.message)}"
                raise self.departure(cue, what, detail=report.side_by_side(comparison, fields))
        self.matched += 1

    def _compared(self, message: Message) -> list[Pair]:
        def is_compared(number: int) -> bool:
            found = message.vocabulary.field(number)
            is_set_aside = found.in_header or found.in_trailer or found.reads_a_clock
            return number == tag.MSG_TYPE or not (is_set_aside or number in self.ignored_tags)

        return [pair for pair in message if is_compared(pair[0])]
