"""Walks a journal, writes a line for each thing that happens, and plays that line at once."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from xchg import _core, clock, framing, msg_type, tag, verbs
from xchg.api.client import HEARTBEAT_INTERVAL_S
from xchg.api.conversation import ExpectationError
from xchg.api.exchange import Exchange
from xchg.api.version import version_announced
from xchg.errors import XchgError
from xchg.export.commands import command_line
from xchg.export.fields import Speller, raw
from xchg.export.setup import configuration_lines
from xchg.export.survey import Survey
from xchg.message import Message, Pair
from xchg.printing.text import printable
from xchg.scenario.lines import logical_lines
from xchg.scenario.setup import read_setup
from xchg.scenario.steps import SETUP_WORDS, StepReader
from xchg.vocabulary import Vocabulary, vocabulary_of

_PATH = Path("the scenario")
_FRAMING = (tag.BODY_LENGTH, tag.CHECK_SUM, tag.MSG_TYPE)
_ROUTE = (tag.SENDER_COMP_ID, tag.TARGET_COMP_ID, tag.SENDER_SUB_ID, tag.TARGET_SUB_ID)
_NUMBERING_FIELDS = ("RefSeqNum", "NextExpectedMsgSeqNum")
_TELLING_HEADER_FIELDS = ("PossDupFlag", "PossResend")
_KEYWORDS = (*SETUP_WORDS, "include", "ctl", "fails", "restart")
_DURATION_UNITS = (
    ("h", 3600 * 10**9),
    ("m", 60 * 10**9),
    ("s", 10**9),
    ("ms", 10**6),
    ("us", 10**3),
    ("ns", 1),
)
_RECORDS_BETWEEN_REPORTS = 1024


class Fidelity(Enum):
    TIDY = auto()
    """Clients keep themselves alive, and time passes in whole seconds."""
    TIMED = auto()
    """Every heartbeat and every nanosecond."""
    RAW = auto()
    """Every byte that a client sent."""


@dataclass
class _Client:
    name: str
    route: dict[int, str]
    """The CompIDs and SubIDs that a scenario would fill in."""
    vocabulary: Vocabulary = field(default_factory=vocabulary_of)
    last_sequence: int = 0
    unwritten_connection: str | None = None
    """The words after `connect`, held back since they may become a `logon`."""


class Writer:
    def __init__(self, survey: Survey, title: str, fidelity: Fidelity) -> None:
        settings, start_ns = survey.header["config"], survey.header["start"]
        self.failure: str | None = None
        self.lines = [
            f"# {printable(title)}",
            f"venue {settings['venue']}",
            f"start {clock.to_datetime(start_ns):%Y-%m-%d %H:%M:%S}",
            *configuration_lines(settings, survey.passwords),
            "",
        ]
        setup, _ = read_setup(logical_lines("\n".join(self.lines), _PATH))
        self._exchange = Exchange(config=setup.configuration, start=setup.start)
        self._steps = StepReader(setup.venue)
        self._survey, self._fidelity, self._is_tidy = survey, fidelity, fidelity is Fidelity.TIDY
        self._speller = Speller(survey.mentioned)
        self._clients: dict[tuple[object, ...], list[_Client]] = {}
        self._connected: dict[int, _Client] = {}
        self._names: set[str] = set()

    def write(self, journal: Path, show: Callable[[int], None]) -> None:
        """Gives up at a failure, unless there is no more faithful form to try."""
        reader, setup_lines = _core.Reader(journal), len(self.lines)
        for record in reader:
            self._take(record)
            if self.failure and self._fidelity is not Fidelity.RAW:
                return
            if record.number % _RECORDS_BETWEEN_REPORTS == 0:
                show(reader.offset)
        if len(self.lines) == setup_lines:
            self._say("advance 0s")
        try:
            for client in self._exchange.clients.values():
                client.expect_all_read()
        except ExpectationError as failure:
            self.failure = self.failure or f"at its end: {failure}"

    def _play(self, text: str) -> None:
        for line in logical_lines(text, _PATH):
            self._steps.read(line).action(self._exchange)

    def _say(self, text: str) -> None:
        self.lines.append(text)
        try:
            self._play(text)
        except (ExpectationError, XchgError) as failure:
            self.failure = self.failure or f"at line {len(self.lines)}: {failure}"

    def _take(self, record: _core.Record) -> None:
        client = self._connected.get(record.connection or 0)
        answers = list(self._answers(record))
        if record.kind == "connected":
            self._connect(record)
        elif record.kind == "in" and client:
            answers = self._send(client, record, answers)
        elif record.kind == "garbled" and client:
            self._prepare(client, record)
            self._say(f"{client.name} raw {raw(record.data or b'')}")
        elif record.kind == "disconnected" and client:
            if self._is_connected(client):
                self._prepare(client, record)
                self._say(f"{client.name} disconnect")
            del self._connected[record.connection or 0]
        elif record.kind in ("command", "stopped", "restarted"):
            self._operate(record, answers)
        elif answers:
            self._pass_time(record.time_ns, must_reach=True)
        for connection, message in answers:
            self._expect(connection, message)

    def _answers(self, record: _core.Record) -> Iterator[tuple[int, Message | None]]:
        """Those that a line must expect. None is a hanging up."""
        for connection, _, _, data in record.outputs:
            client = self._connected.get(connection or 0)
            if connection and client:
                message = None if data is None else Message(data, client.vocabulary)
                if message is None or not (self._is_tidy and _only_keeps_alive(message)):
                    yield connection, message

    def _is_connected(self, client: _Client) -> bool:
        return self._exchange.client(client.name).connected

    def _pass_time(self, time_ns: int, *, must_reach: bool = False) -> None:
        gap_ns = time_ns - self._exchange.now_ns
        if self._is_tidy:
            gap_ns += -gap_ns % clock.MILLISECOND_NS if must_reach else -(gap_ns % clock.SECOND_NS)
        words = ""
        for unit, unit_ns in _DURATION_UNITS if gap_ns > 0 else ():
            count, gap_ns = divmod(gap_ns, unit_ns)
            words += f"{count}{unit}" if count else ""
        if words:
            self._say(f"advance {words}")

    def _connect(self, record: _core.Record) -> None:
        connection, port = record.connection or 0, record.detail
        first = self._survey.first_messages.get(connection) or Message(b"")
        client = self._connected[connection] = self._client_for(first, port)
        version = version_announced(first.get(tag.BEGIN_STRING), first.get(tag.DEFAULT_APPL_VER_ID))
        client.vocabulary = vocabulary_of(self._exchange.venue, port, version and version.name)
        words = [version.name if version else "", "" if port == "main" else f"on {port}"]
        client.unwritten_connection = " ".join(filter(None, words))
        if not self._is_tidy or not first.raw:
            self._prepare(client, record)

    def _client_for(self, first: Message, port: str) -> _Client:
        """The client that last spoke for that session, unless it still does."""
        comp_id = first.get(tag.SENDER_COMP_ID) or "STRANGER"
        key = (port, comp_id, first.get(tag.TARGET_COMP_ID), first.get(tag.BEGIN_STRING))
        known = self._clients.setdefault(key, [])
        for client in known:
            if not any(client is busy for busy in self._connected.values()):
                return client
        name = re.sub(r"[^A-Za-z0-9_.-]", "_", comp_id)
        if name in self._names or name in verbs.names() or name.lower() in _KEYWORDS:
            name = f"{name}_{len(self._names) + 1}"
        self._names.add(name)
        known.append(_Client(name, {tag.SENDER_COMP_ID: name, tag.TARGET_COMP_ID: self._exchange.comp_id}))
        return known[-1]

    def _prepare(self, client: _Client, record: _core.Record) -> None:
        """Brings the scenario to the moment at which the client acts."""
        self._pass_time(record.time_ns)
        if client.unwritten_connection is not None:
            self._say(f"{client.name} connect {client.unwritten_connection}".rstrip())
            client.unwritten_connection = None
            if not self._is_tidy and not self._exchange.client(client.name).muted:
                self._say(f"{client.name} mute")

    def _send(
        self, client: _Client, record: _core.Record, answers: list[tuple[int, Message | None]]
    ) -> list[tuple[int, Message | None]]:
        """Gives the answers that are still to be expected."""
        message = self._with_password(Message(record.data or b"", client.vocabulary), record.detail)
        previous, client.last_sequence = client.last_sequence, message.whole(tag.MSG_SEQ_NUM)
        is_in_turn = client.last_sequence == previous + 1
        if self._is_tidy and message.msg_type == msg_type.HEARTBEAT and is_in_turn and not answers:
            return answers
        connection, first = answers[0] if answers else (0, None)
        is_welcomed = (
            first is not None and first.msg_type == msg_type.LOGON and connection == record.connection
        )
        words = client.unwritten_connection
        if words and is_welcomed and message.msg_type == msg_type.LOGON:
            self._pass_time(record.time_ns)
            client.unwritten_connection = None
            terms = self._sent_terms(client, message, is_in_turn=is_in_turn)
            self._say(f"{client.name} logon {words} {'|'.join(terms)}".rstrip())
            return answers[1:]
        self._prepare(client, record)
        if self._fidelity is Fidelity.RAW:
            self._say(f"{client.name} raw {raw(message.raw)}")
        else:
            terms = self._sent_terms(client, message, is_in_turn=is_in_turn)
            self._say(f"{client.name} > {'|'.join([self._type_term(message), *terms])}")
        return answers

    def _with_password(self, message: Message, is_right: bool | None) -> Message:
        """A masked password becomes the stand-in, or else stays wrong."""
        if not is_right:
            return message
        secret = tag.PASSWORD if tag.PASSWORD in message else tag.RAW_DATA
        password = self._survey.passwords[message[tag.SENDER_COMP_ID]]
        body = "".join(
            f"{key}={password if key == secret else value}\x01" for key, value in message.pairs[2:-1]
        )
        return Message(framing.envelop(message[tag.BEGIN_STRING], body), message.vocabulary)

    def _sent_terms(self, client: _Client, message: Message, *, is_in_turn: bool) -> list[str]:
        """All that differs from what a scenario fills in. None stands for any value that it might."""
        playing, vocabulary = self._exchange.client(client.name), message.vocabulary
        version = version_announced(message.get(tag.BEGIN_STRING), message.get(tag.DEFAULT_APPL_VER_ID))
        is_logon = message.msg_type == msg_type.LOGON
        is_reset = is_logon and message.get(tag.RESET_SEQ_NUM_FLAG) == "Y"
        begin_string = version.begin_string if is_logon and version else playing.version.begin_string
        filled: dict[int, str | None] = {
            tag.BEGIN_STRING: begin_string,
            **client.route,
            tag.SENDING_TIME: None,
        }
        filled[tag.MSG_SEQ_NUM] = "1" if is_reset else str(playing.next_sequence)
        if self._is_tidy and is_in_turn and not is_reset:
            filled[tag.MSG_SEQ_NUM] = None
        if message.get(tag.POSS_DUP_FLAG) == "Y":
            filled[tag.ORIG_SENDING_TIME] = None
        if is_logon:
            filled |= {tag.ENCRYPT_METHOD: "0", tag.HEART_BT_INT: str(HEARTBEAT_INTERVAL_S)}
            if version and version.appl_ver_id:
                filled[tag.DEFAULT_APPL_VER_ID] = version.appl_ver_id
            client.route |= {key: value for key in _ROUTE if (value := message.get(key))}
        elif vocabulary.has_field(message.msg_type, tag.TRANSACT_TIME):
            filled[tag.TRANSACT_TIME] = None
        given = [
            (key, value)
            for key, value in message
            if key not in _FRAMING and not (key in filled and filled[key] in (None, value))
        ]
        return self._speller.sent(
            [*given, *((key, None) for key in filled if key not in message)], vocabulary
        )

    def _type_term(self, message: Message) -> str:
        (term,) = self._speller.sent([(tag.MSG_TYPE, message.msg_type)], message.vocabulary)
        name = term.partition("=")[2]
        return name if name.isalnum() and name != message.msg_type else term

    def _expect(self, connection: int, message: Message | None) -> None:
        client = self._connected[connection]
        if message is None:
            self._say(f"{client.name} < disconnect")
            del self._connected[connection]
        elif message.garbled:
            self._say(f"{client.name} < garbled")
        else:
            pairs = [pair for pair in message if self._is_worth_expecting(pair, message.vocabulary)]
            terms = [self._type_term(message), *self._speller.expected(pairs, message.vocabulary)]
            self._say(f"{client.name} < {'|'.join(terms)}")

    def _is_worth_expecting(self, pair: Pair, vocabulary: Vocabulary) -> bool:
        found = vocabulary.field(pair[0])
        if found.in_header or found.in_trailer:
            return found.name in _TELLING_HEADER_FIELDS
        return not (found.reads_a_clock or (self._is_tidy and found.name in _NUMBERING_FIELDS))

    def _operate(self, record: _core.Record, answers: list[tuple[int, Message | None]]) -> None:
        if record.kind == "command" and "advance" in record.detail:
            return
        self._pass_time(record.time_ns)
        if record.kind == "restarted":
            self._say("restart")
            self._connected.clear()
        elif record.kind == "stopped":
            self._stop(answers)
        else:
            first = answers[0][1] if answers and self._is_tidy else None
            line = command_line(_by_cl_ord_id(record.detail, first))
            try:
                self._play(line)
            except ExpectationError:
                line = f"fails {line}"
            self.lines.append(line)

    def _stop(self, answers: list[tuple[int, Message | None]]) -> None:
        """A scenario cannot stop its exchange, but it can log each client out in the same words."""
        for _, message in answers:
            if message and message.msg_type == msg_type.LOGOUT:
                action = {"logout": {"text": message.get("Text") or ""}}
                self._say(
                    command_line({"session": {"comp_id": message[tag.TARGET_COMP_ID], "action": action}})
                )
        # What is left are connections that had not logged on.
        spoken_to = {connection for connection, message in answers if message}
        for connection in [connection for connection, _ in answers if connection not in spoken_to]:
            answers.remove((connection, None))
            if self._is_connected(client := self._connected.pop(connection)):
                self._say(f"{client.name} disconnect")


def _by_cl_ord_id(command: verbs.Command, report: Message | None) -> verbs.Command:
    """The importer names an order by the market's own number, which no verb takes. The report gives its name."""
    for action in ("fill", "cancel"):
        with suppress(KeyError):
            terms = {key: value for key, value in command["market"][action].items() if key != "order"}
            if report:
                # A number could be another order's OrderID as well.
                name = f"11={report['ClOrdID']}" if report["ClOrdID"].isdigit() else report["ClOrdID"]
                order = {"id": name, "session": report[tag.TARGET_COMP_ID]}
                return {"order": order | {"action": {action: terms}}}
    return command


def _only_keeps_alive(message: Message) -> bool:
    is_idle = message.msg_type == msg_type.HEARTBEAT and tag.TEST_REQ_ID not in message
    return (is_idle or message.msg_type == msg_type.TEST_REQUEST) and not message.garbled
