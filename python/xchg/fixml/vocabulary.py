"""The elements of FIXML that are more than a field under its own name."""

from enum import IntEnum
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from xchg import _core

if TYPE_CHECKING:
    from xchg._core import MemberInfo


class Tag(IntEnum):
    UNPARSED = 0
    """Stands for a stretch of a damaged message that is not tag=value."""
    ADV_REF_ID = 3
    ADV_TRANS_TYPE = 5
    BEGIN_STRING = 8
    BODY_LENGTH = 9
    CHECK_SUM = 10
    EXEC_REF_ID = 19
    EXEC_TRANS_TYPE = 20
    IOI_REF_ID = 26
    IOI_TRANS_TYPE = 28
    LAST_PX = 31
    LAST_QTY = 32
    MSG_TYPE = 35
    TIME_IN_FORCE = 59
    ALLOC_STATUS = 87
    ALLOC_REJ_CODE = 88
    EXPIRE_TIME = 126
    SECURITY_TYPE = 167
    STRIKE_PRICE = 202
    OPT_ATTRIBUTE = 206
    EXPIRE_DATE = 432


Field = tuple[int, bytes]

PARTIES = {
    "Sender": {"CompID": 49, "SubID": 50, "LocationID": 142},
    "Target": {"CompID": 56, "SubID": 57, "LocationID": 143},
    "OnBehalfOf": {"CompID": 115, "SubID": 116, "LocationID": 144},
    "DeliverTo": {"CompID": 128, "SubID": 129, "LocationID": 145},
}


class Choice(NamedTuple):
    """A value that is an element of its own, holding the fields that the value calls for."""

    container: str
    name: str
    dependents: tuple[int, ...] = ()


_CORRECTED = (Tag.EXEC_REF_ID, Tag.LAST_QTY, Tag.LAST_PX)

CHOICES: dict[Field, Choice] = {
    (Tag.EXEC_TRANS_TYPE, b"0"): Choice("ExecTransType", "ExecNew"),
    (Tag.EXEC_TRANS_TYPE, b"1"): Choice("ExecTransType", "ExecCancel", _CORRECTED),
    (Tag.EXEC_TRANS_TYPE, b"2"): Choice("ExecTransType", "ExecCorrect", _CORRECTED),
    (Tag.EXEC_TRANS_TYPE, b"3"): Choice("ExecTransType", "ExecStatus"),
    (Tag.ALLOC_STATUS, b"0"): Choice("AllocStatus", "AllocStatusAccept"),
    (Tag.ALLOC_STATUS, b"1"): Choice("AllocStatus", "AllocStatusReject", (Tag.ALLOC_REJ_CODE,)),
    (Tag.ALLOC_STATUS, b"2"): Choice("AllocStatus", "AllocPartialAccept"),
    (Tag.ALLOC_STATUS, b"3"): Choice("AllocStatus", "AllocStatusReceived"),
    (Tag.ADV_TRANS_TYPE, b"N"): Choice("AdvTransType", "AdvNew"),
    (Tag.ADV_TRANS_TYPE, b"C"): Choice("AdvTransType", "AdvCancel", (Tag.ADV_REF_ID,)),
    (Tag.ADV_TRANS_TYPE, b"R"): Choice("AdvTransType", "AdvReplace", (Tag.ADV_REF_ID,)),
    (Tag.IOI_TRANS_TYPE, b"N"): Choice("IOI_TransType", "IOINew"),
    (Tag.IOI_TRANS_TYPE, b"C"): Choice("IOI_TransType", "IOICancel", (Tag.IOI_REF_ID,)),
    (Tag.IOI_TRANS_TYPE, b"R"): Choice("IOI_TransType", "IOIReplace", (Tag.IOI_REF_ID,)),
    (Tag.SECURITY_TYPE, b"OPT"): Choice("SecurityType", "Option", (Tag.STRIKE_PRICE, Tag.OPT_ATTRIBUTE)),
    (Tag.TIME_IN_FORCE, b"6"): Choice("OrderDuration", "GTDTimeInForce", (Tag.EXPIRE_DATE, Tag.EXPIRE_TIME)),
}

CONTAINERS = {Tag.TIME_IN_FORCE.value: "OrderDuration"}
"""Where a field stands when its value is no choice."""


class Shape(NamedTuple):
    """What a list of members says of each tag in it, at any depth."""

    ranks: dict[int, int]
    counts: dict[int, int]
    """The count of the group that the tag is in."""


def shape_of(members: list["MemberInfo"]) -> Shape:
    shape = Shape({}, {})

    def add(members: list["MemberInfo"], count: int | None) -> None:
        for member in members:
            shape.ranks.setdefault(member["tag"], len(shape.ranks))
            if count:
                shape.counts.setdefault(member["tag"], count)
            add(member["members"], member["tag"])

    add(members, None)
    return shape


# A log can have any number of made-up message types.
@lru_cache(maxsize=512)
def message_shape(dictionary: _core.Dictionary, msg_type: str) -> Shape:
    return shape_of([*dictionary.header(), *dictionary.layout(msg_type), *dictionary.trailer()])


def in_sent_order(fields: list[Field], order: list[int]) -> list[Field]:
    """The fields in the order of those tags. If they are not the same fields, someone has edited the document."""
    if sorted(order) != sorted(tag for tag, _ in fields):
        return fields
    waiting: dict[int, list[Field]] = {}
    for field in reversed(fields):
        waiting.setdefault(field[0], []).append(field)
    return [waiting[tag].pop() for tag in order]


def encode(fields: list[Field]) -> bytes:
    """A message's bytes. It is given a BodyLength and a CheckSum unless it has either."""
    pieces = [(b"%d=" % tag if tag else b"") + value + b"\x01" for tag, value in fields]
    if (
        not fields
        or fields[0][0] != Tag.BEGIN_STRING
        or any(tag in (Tag.BODY_LENGTH, Tag.CHECK_SUM) for tag, _ in fields)
    ):
        return b"".join(pieces)
    return _core.envelope(fields[0][1], b"".join(pieces[1:]))
