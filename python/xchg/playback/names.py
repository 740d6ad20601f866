"""What each identifier of the recording is called in this run.

An identifier belongs to the side that mentioned it first. Where that is the peer, whatever it now sends in that place
stands for the recorded one from then on, in both directions.
"""

from collections import defaultdict
from collections.abc import Iterable

from xchg import tag
from xchg.identifiers import PLACEHOLDERS, families
from xchg.message import Message, Pair


class Names:
    def __init__(self, prefix: str = "") -> None:
        """`prefix` goes before each identifier of our own."""
        self._prefix = prefix
        self._live: dict[tuple[str, str], str] = {}
        self._sequences: dict[tuple[bool, str], str] = {}

    def learn(self, recorded: Message, live: Message) -> None:
        """From a message of the peer's."""
        offered: defaultdict[int, list[str]] = defaultdict(list)
        for number, value in reversed(live.pairs):
            offered[number].append(value)
        for number, value in recorded:
            if number in families() and offered[number]:
                name = offered[number].pop()
                if value not in PLACEHOLDERS:
                    self._live.setdefault((families()[number], value), name)
        self.note_number(recorded, live.whole(tag.MSG_SEQ_NUM), is_ours=False)

    def note_number(self, recorded: Message, sequence: int, *, is_ours: bool) -> None:
        self._sequences[is_ours, recorded.get(tag.MSG_SEQ_NUM) or ""] = str(sequence)

    def translated(self, pairs: Iterable[Pair], *, is_ours: bool) -> list[Pair]:
        return [(number, self._value(number, value, is_ours)) for number, value in pairs]

    def _value(self, number: int, value: str, is_ours: bool) -> str:
        if number == tag.REF_SEQ_NUM:
            return self._sequences.get((not is_ours, value), value)
        if number == tag.BUSINESS_REJECT_REF_ID:
            names = (self._live.get((family, value)) for family in families().values())
            return next(filter(None, names), value)
        if number not in families() or (
            value in PLACEHOLDERS and (families()[number], value) not in self._live
        ):
            return value
        return self._live.setdefault((families()[number], value), self._prefix * is_ours + value)
