"""How each thing that `xchg check` can find is worded."""

from collections.abc import Mapping
from typing import Any

from xchg import tag
from xchg.vocabulary import vocabulary_of

_SENTENCES = {
    "overfill": "overfill: order {order} is for {quantity} and has {filled} filled",
    "cum_qty_backwards": "CumQty goes backwards: order {order} had {before} and now has {after}",
    "fill_after_cancel": "fill after cancel: order {order} trades {quantity} after it ended",
    "unanswered": "unanswered request: {request} {id}",
    "unfilled_gap": "unfilled gap: MsgSeqNum {numbers} never came",
    "sequence_backwards": "sequence number used twice: MsgSeqNum is {found} where {expected} was due",
}


def describe_finding(finding: Mapping[str, Any]) -> str:
    words = dict(finding)
    if msg_type := finding.get("msg_type"):
        words["request"] = vocabulary_of().field(tag.MSG_TYPE).value_names.get(msg_type, msg_type)
    if first := finding.get("first"):
        words["numbers"] = first if first == finding["last"] else f"{first} to {finding['last']}"
    return _SENTENCES[finding["kind"]].format_map(words)
