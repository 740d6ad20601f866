"""One end of a FIX session, for tests."""

from datetime import timedelta
from typing import TYPE_CHECKING

from xchg import clock, framing, msg_type, tag
from xchg.api.conversation import hides_from_pytest
from xchg.api.inbox import Inbox
from xchg.api.version import version_named
from xchg.message import Message, whole_or_zero
from xchg.notation.compose import Draft, compose
from xchg.notation.terms import Given, Terms, msg_type_of, terms_of
from xchg.vocabulary import vocabulary_of

if TYPE_CHECKING:
    from xchg.api.network import Network

__tracebackhide__ = hides_from_pytest

HEARTBEAT_INTERVAL_S = 30

_SET_BY_LOGON = (tag.SENDER_COMP_ID, tag.TARGET_COMP_ID, tag.SENDER_SUB_ID, tag.TARGET_SUB_ID)
_WHOLE_SECONDS = slice(len("20260105-10:00:00"))
_TEST_REQ_ID = b"\x01%d=" % tag.TEST_REQ_ID


class Client:
    """Sends messages with their headers filled in, and checks what comes back.

    It keeps its session alive and does nothing else unasked, so that a test sees each gap and each resend.
    Fields are given in the notation of scenarios, as keyword arguments, or both.
    """

    def __init__(self, network: "Network", name: str) -> None:
        self.name = name
        self.network = network
        self.next_sequence = 1
        """The MsgSeqNum of the next message sent."""
        self.muted = False
        """Whether the client has stopped sending Heartbeats and answering TestRequests."""
        self.connected = False
        self.port = "main"
        self.version = version_named(None, network.venue, self.port)
        self._version_asked: str | None = None
        self._vocabulary = vocabulary_of(network.venue, self.port, self.version.name)
        self._route = {tag.SENDER_COMP_ID: name, tag.TARGET_COMP_ID: network.comp_id}
        self._defaults: list[Terms] = []
        self._inbox = Inbox(network, name, lambda: self.connected)
        self._unframed = b""
        self.logged_on = False
        self._heartbeat_interval_ns = 0
        self._last_sent_ns = 0

    def connect(self, version: str | None = None, *, port: str | None = None) -> None:
        """Opens a connection without logging on. The version and the port default to the last ones."""
        if self.connected:
            raise self.network.conversation.failure(f"{self.name} is already connected.")
        self.port, self._version_asked = port or self.port, version or self._version_asked
        self.version = version_named(self._version_asked, self.network.venue, self.port)
        self._vocabulary = vocabulary_of(self.network.venue, self.port, self.version.name)
        self._inbox.forget_housekeeping()
        self.network.attach(self, self.port)

    def logon(
        self, version: str | None = None, fields: str = "", *, port: str | None = None, **named: Given
    ) -> Message:
        """Connects, sends a Logon and returns the Logon that answers it."""
        self.connect(version, port=port)
        self._send(self._terms("Logon", {}) + self._terms(fields, named))
        return self.expect("Logon")

    def logout(self) -> Message:
        """Sends a Logout, returns the one that answers it, and hangs up."""
        self.send("Logout")
        answer = self.expect("Logout")
        self.disconnect()
        return answer

    def disconnect(self) -> None:
        """Drops the line without a word."""
        if self.connected:
            self._end_connection("disconnect")
            self.network.detach(self)

    def send(self, fields: str = "", /, **named: Given) -> Message:
        """Sends a message, and returns it as it went."""
        return self._send(self._terms(fields, named))

    def send_raw(self, data: bytes) -> None:
        """Sends just these bytes. The sequence number stays as it is."""
        self._transmit(Message(data, self._vocabulary))

    def default(self, fields: str = "", /, **named: Given) -> None:
        """Adds these fields to later messages that lack them: to those of one type, or to all application messages."""
        self._defaults.insert(0, self._terms(fields, named))

    def receive(self) -> Message:
        """The next message, Heartbeats and TestRequests aside."""
        return self._inbox.receive()

    def drain(self) -> list[Message]:
        """Every message that is waiting, Heartbeats and TestRequests aside."""
        return self._inbox.drain()

    def expect(self, fields: str = "", /, **named: Given) -> Message:
        """The next message, which must have these fields."""
        return self._inbox.expect(self._terms(fields, named))

    def expect_exactly(self, fields: str = "", /, **named: Given) -> Message:
        """The next message, which must have these fields and no others, header and trailer aside."""
        return self._inbox.expect(self._terms(fields, named), exact=True)

    def skip_to(self, fields: str = "", /, **named: Given) -> Message:
        """The first message that has these fields. Those before it are dropped."""
        return self._inbox.expect(self._terms(fields, named), skip=True)

    def expect_nothing(self, duration: str | timedelta | None = None) -> None:
        """No message is waiting, nor comes while that much time passes."""
        if duration is not None:
            self.network.advance(duration)
        self._inbox.expect_nothing()

    def expect_garbled(self) -> Message:
        """The next bytes, which must have a wrong BodyLength or CheckSum."""
        return self._inbox.expect_garbled()

    def expect_disconnect(self) -> None:
        """The exchange has hung up, and no message is left unread."""
        self._inbox.expect_disconnect()

    def expect_all_read(self) -> None:
        """No application message and no Reject is left unread."""
        self._inbox.expect_all_read()

    def ignore(self, fields: str = "", /, **named: Given) -> None:
        """From now on, passes over such messages unless the expectation at hand matches them."""
        self._inbox.ignored.append(self._terms(fields, named))

    def _terms(self, fields: str, named: dict[str, Given]) -> Terms:
        return terms_of(fields, named, self._vocabulary)

    def _send(self, terms: Terms) -> Message:
        memory = self.network.memory
        memory.now_ns = self.network.now_ns
        draft = compose(self._with_defaults(terms) if self._defaults else terms, memory)
        message = Message(self._fill_in(draft), self._vocabulary)
        self._transmit(message)
        return message

    def _with_defaults(self, terms: Terms) -> Terms:
        sent_type = msg_type_of(terms)
        is_application = sent_type not in msg_type.HOUSEKEEPING and sent_type != msg_type.REJECT
        for defaults in self._defaults:
            meant_for = msg_type_of(defaults)
            if meant_for == sent_type or (meant_for is None and is_application):
                given = {term.tag for term in terms}
                terms += tuple(term for term in defaults if term.tag not in given)
        return terms

    def _fill_in(self, draft: Draft) -> bytes:
        given, sent_type = draft.given, draft.given.get(tag.MSG_TYPE)
        now = self._timestamp()
        body = {}
        if sent_type == msg_type.LOGON:
            body = self._begin_logon(draft)
        elif sent_type and self._vocabulary.has_field(sent_type, tag.TRANSACT_TIME):
            body = {tag.TRANSACT_TIME: now}
        header = {**self._route, tag.MSG_SEQ_NUM: str(self.next_sequence), tag.SENDING_TIME: now}
        if given.get(tag.POSS_DUP_FLAG) == "Y":
            header[tag.ORIG_SENDING_TIME] = given.get(tag.SENDING_TIME) or now
        data = draft.encode(self.version.begin_string, header, body)
        self._count(draft)
        if sent_type == msg_type.LOGOUT:
            self.logged_on = False
        return data

    def _begin_logon(self, draft: Draft) -> dict[int, str]:
        """Adopts what the Logon says of the session, and returns the fields that it lacks."""
        self._route |= {number: value for number in _SET_BY_LOGON if (value := draft.given.get(number))}
        body = {tag.ENCRYPT_METHOD: "0", tag.HEART_BT_INT: str(HEARTBEAT_INTERVAL_S)}
        if draft.given.get(tag.RESET_SEQ_NUM_FLAG) == "Y":
            self.next_sequence = 1
        elif self.network.resets_first_logon and self.next_sequence == 1:
            body[tag.RESET_SEQ_NUM_FLAG] = "Y"
        if self.version.appl_ver_id:
            body[tag.DEFAULT_APPL_VER_ID] = self.version.appl_ver_id
        return body

    def _count(self, draft: Draft) -> None:
        given = draft.given
        if tag.MSG_SEQ_NUM not in given:
            self.next_sequence += 1
        elif given.get(tag.POSS_DUP_FLAG) != "Y" and (sequence := whole_or_zero(given[tag.MSG_SEQ_NUM])):
            self.next_sequence = sequence + 1
        if given[tag.MSG_TYPE] == msg_type.SEQUENCE_RESET:
            self.next_sequence = max(self.next_sequence, whole_or_zero(given.get(tag.NEW_SEQ_NO)))

    def _timestamp(self) -> str:
        now = clock.fix_timestamp(self.network.now_ns)
        return now if self.version.has_milliseconds else now[_WHOLE_SECONDS]

    def _transmit(self, message: Message) -> None:
        if not self.connected:
            raise self.network.conversation.failure(f"{self.name} cannot send: it is not connected.")
        self._last_sent_ns = self.network.now_ns
        self.network.conversation.add(self._last_sent_ns, self.name, ">", message)
        self.network.carry(self, message.raw)

    def _end_connection(self, how: str) -> None:
        if self._unframed:
            self._take(Message(self._unframed, self._vocabulary))
        self.connected = self.logged_on = False
        self._unframed = b""
        self.network.conversation.add(self.network.now_ns, self.name, "", how)

    # The rest is for the network.

    def on_connect(self) -> None:
        self.connected = True

    def on_bytes(self, data: bytes) -> None:
        frames, self._unframed = framing.split(self._unframed + data)
        for frame in frames:
            self._take(Message(frame, self._vocabulary))

    def on_hang_up(self) -> None:
        self._end_connection("is disconnected")

    @property
    def heartbeat_due_ns(self) -> int | None:
        if self.logged_on and self._heartbeat_interval_ns and not self.muted:
            return self._last_sent_ns + self._heartbeat_interval_ns
        return None

    def keep_alive(self) -> None:
        due_ns = self.heartbeat_due_ns
        if due_ns and due_ns <= self.network.now_ns:
            self._send_heartbeat("")

    def _take(self, message: Message) -> None:
        self._inbox.unread.append(message)
        kind = message.msg_type
        # A long wait would otherwise push all that matters out of the conversation.
        if kind != msg_type.HEARTBEAT or self.muted or _TEST_REQ_ID in message.raw:
            self.network.conversation.add(self.network.now_ns, self.name, "<", message)
        if kind == msg_type.LOGON:
            self.logged_on = True
            self._heartbeat_interval_ns = whole_or_zero(message.get(tag.HEART_BT_INT)) * clock.SECOND_NS
        elif kind == msg_type.LOGOUT:
            self.logged_on = False
        elif kind == msg_type.TEST_REQUEST and self.logged_on and not self.muted:
            self._send_heartbeat(f"{tag.TEST_REQ_ID}={message.get(tag.TEST_REQ_ID)}\x01")

    def _send_heartbeat(self, body: str) -> None:
        """A day has thousands of these, so they take a shorter way than `send`."""
        route = "".join([f"{number}={value}\x01" for number, value in self._route.items()])
        header = (
            f"{tag.MSG_TYPE}={msg_type.HEARTBEAT}\x01{route}"
            f"{tag.MSG_SEQ_NUM}={self.next_sequence}\x01{tag.SENDING_TIME}={self._timestamp()}\x01"
        )
        self.next_sequence += 1
        self._last_sent_ns = self.network.now_ns
        self.network.carry(self, framing.envelop(self.version.begin_string, header + body))

    def __repr__(self) -> str:
        return f"<Client {self.name} {self.version.name}{'' if self.connected else ', not connected'}>"
