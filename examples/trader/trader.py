"""A small FIX 4.4 trading client, written with the standard library alone.

It enters and cancels limit orders, keeps its positions, and recovers what it misses. It has no thread: `sync` reads
until the exchange has answered everything sent so far.
"""

import re
import socket
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import IntEnum, StrEnum
from uuid import uuid4

MESSAGE = re.compile(rb"8=FIX.*?\x0110=(\d{3})\x01", re.DOTALL)
TRAILER_BYTES = len("10=000\x01")


class Tag(IntEnum):
    BEGIN_SEQ_NO = 7
    CL_ORD_ID = 11
    END_SEQ_NO = 16
    LAST_QTY = 32
    MSG_SEQ_NUM = 34
    MSG_TYPE = 35
    NEW_SEQ_NO = 36
    ORDER_QTY = 38
    ORD_TYPE = 40
    ORIG_CL_ORD_ID = 41
    PRICE = 44
    SENDER_COMP_ID = 49
    SENDING_TIME = 52
    SIDE = 54
    SYMBOL = 55
    TARGET_COMP_ID = 56
    TEXT = 58
    TIME_IN_FORCE = 59
    TRANSACT_TIME = 60
    ENCRYPT_METHOD = 98
    HEART_BT_INT = 108
    TEST_REQ_ID = 112
    EXEC_TYPE = 150
    LEAVES_QTY = 151


class MsgType(StrEnum):
    HEARTBEAT = "0"
    TEST_REQUEST = "1"
    RESEND_REQUEST = "2"
    SEQUENCE_RESET = "4"
    EXECUTION_REPORT = "8"
    ORDER_CANCEL_REJECT = "9"
    LOGON = "A"
    NEW_ORDER_SINGLE = "D"
    ORDER_CANCEL_REQUEST = "F"


BUY, SELL = "1", "2"
LIMIT = "2"
DAY, GOOD_TILL_CANCEL = "0", "1"
TRADE = "F"

Fields = dict[int, str]


@dataclass
class Order:
    id: str
    symbol: str
    side: str
    quantity: int
    open_quantity: int = 0
    problem: str | None = None


class Trader:
    def __init__(self, comp_id: str, host: str, port: int) -> None:
        self.positions = Counter[str]()
        self._orders: dict[str, Order] = {}
        self._comp_id = comp_id
        self._address = host, port
        self._next_out = self._next_in = 1
        self.connect()

    def connect(self) -> None:
        """Logs on, carrying on from the last connection's sequence numbers."""
        self._socket = socket.create_connection(self._address, timeout=10)
        self._unread = b""
        self._has_asked_from = 0
        self._send(MsgType.LOGON, {Tag.ENCRYPT_METHOD: 0, Tag.HEART_BT_INT: 30})
        self._take(self._read())
        self.sync()

    def close(self) -> None:
        self._socket.close()

    def enter(self, side: str, quantity: int, symbol: str, price: str, time_in_force: str = DAY) -> Order:
        order = Order(uuid4().hex[:12], symbol, side, quantity)
        terms = {Tag.ORD_TYPE: LIMIT, Tag.PRICE: price, Tag.TIME_IN_FORCE: time_in_force}
        self._request(MsgType.NEW_ORDER_SINGLE, order.id, order, terms)
        return order

    def cancel(self, order: Order) -> None:
        self._request(MsgType.ORDER_CANCEL_REQUEST, uuid4().hex[:12], order, {Tag.ORIG_CL_ORD_ID: order.id})

    def sync(self) -> None:
        """Reads up to the answer to a TestRequest. If that shows a gap, it recovers and asks again."""
        while True:
            token = uuid4().hex
            self._send(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: token})
            while (message := self._read()).get(Tag.TEST_REQ_ID) != token:
                self._take(message)
            if self._take(message):
                return

    def _request(self, msg_type: MsgType, cl_ord_id: str, order: Order, more: dict[Tag, str]) -> None:
        self._orders[cl_ord_id] = order
        fields = {Tag.SYMBOL: order.symbol, Tag.SIDE: order.side, Tag.ORDER_QTY: order.quantity}
        self._send(msg_type, {Tag.CL_ORD_ID: cl_ord_id, **fields, **more, Tag.TRANSACT_TIME: _now()})
        self.sync()

    def _take(self, message: Fields) -> bool:
        """Acts on a message if it is the next one, and says whether it was."""
        sequence = int(message[Tag.MSG_SEQ_NUM])
        if sequence > self._next_in and self._has_asked_from != self._next_in:
            self._has_asked_from = self._next_in
            self._send(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: self._next_in, Tag.END_SEQ_NO: 0})
        if sequence != self._next_in:
            return False
        self._next_in += 1
        match message[Tag.MSG_TYPE]:
            case MsgType.SEQUENCE_RESET:
                self._next_in = int(message[Tag.NEW_SEQ_NO])
            case MsgType.TEST_REQUEST:
                self._send(MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: message[Tag.TEST_REQ_ID]})
            case MsgType.EXECUTION_REPORT:
                self._on_report(self._orders[message[Tag.CL_ORD_ID]], message)
            case MsgType.ORDER_CANCEL_REJECT:
                self._orders[message[Tag.CL_ORD_ID]].problem = message.get(Tag.TEXT)
        return True

    def _on_report(self, order: Order, report: Fields) -> None:
        order.open_quantity = int(report[Tag.LEAVES_QTY])
        if report[Tag.EXEC_TYPE] == TRADE:
            self.positions[order.symbol] += int(report[Tag.LAST_QTY]) * (1 if order.side == BUY else -1)

    def _send(self, msg_type: MsgType, fields: dict[Tag, object]) -> None:
        header = {
            Tag.MSG_TYPE: msg_type,
            Tag.SENDER_COMP_ID: self._comp_id,
            Tag.TARGET_COMP_ID: "XCHG",
            Tag.MSG_SEQ_NUM: self._next_out,
            Tag.SENDING_TIME: _now(),
        }
        body = "".join(f"{tag}={value}\x01" for tag, value in (header | fields).items()).encode()
        start = b"8=FIX.4.4\x019=%d\x01%b" % (len(body), body)
        self._socket.sendall(b"%b10=%03d\x01" % (start, sum(start) % 256))
        self._next_out += 1

    def _read(self) -> Fields:
        """The next message whose CheckSum is right."""
        while True:
            while not (found := MESSAGE.search(self._unread)):
                if not (data := self._socket.recv(65536)):
                    raise ConnectionError("the exchange hung up")
                self._unread += data
            self._unread = self._unread[found.end() :]
            if sum(found[0][:-TRAILER_BYTES]) % 256 == int(found[1]):
                pairs = (field.split("=", 1) for field in found[0].decode().split("\x01")[:-1])
                return {int(tag): value for tag, value in pairs}


def _now() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]
