"""From terms to the bytes of a message."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xchg import framing, tag
from xchg.errors import XchgError
from xchg.notation.terms import Form, Memory, Term, Terms

_ENVELOPE = frozenset({tag.BEGIN_STRING, tag.BODY_LENGTH, tag.MSG_TYPE, tag.CHECK_SUM})
_NO_TYPE = "A message needs a type. Start it with one, such as 35=D or NewOrderSingle."


@dataclass
class Draft:
    """The fields that a sender gave, before anything is filled in."""

    given: dict[int, str | None] = field(default_factory=dict)
    """The first value of each field outside groups. None asks to leave the field out."""
    header: list[tuple[int, str]] = field(default_factory=list)
    body: list[tuple[int, str]] = field(default_factory=list)

    def encode(self, begin_string: str, header: Mapping[int, str], body: Mapping[int, str]) -> bytes:
        """The message, with those fields of `header` and `body` that the sender did not mention."""
        given = self.given
        if tag.MSG_TYPE not in given:
            raise XchgError(_NO_TYPE)
        pairs = [(tag.MSG_TYPE, given[tag.MSG_TYPE])]
        pairs += [pair for pair in header.items() if pair[0] not in given]
        pairs += self.header
        # After a closing group, a field such as TransactTime could be taken for part of its last entry.
        pairs += [pair for pair in body.items() if pair[0] not in given]
        pairs += self.body
        text = "".join([f"{number}={value}\x01" for number, value in pairs if value is not None])
        if tag.BEGIN_STRING in given or tag.BODY_LENGTH in given or tag.CHECK_SUM in given:
            return self._envelop_as_given(begin_string, framing.to_bytes(text))
        return framing.envelop(begin_string, text)

    def _envelop_as_given(self, begin_string: str, body: bytes) -> bytes:
        def written(number: int, default: str) -> bytes:
            value = self.given.get(number, default)
            return b"" if value is None else framing.to_bytes(f"{number}={value}\x01")

        start = written(tag.BEGIN_STRING, begin_string) + written(tag.BODY_LENGTH, str(len(body))) + body
        return start + written(tag.CHECK_SUM, f"{framing.checksum(start):03}")


def compose(terms: Terms, memory: Memory) -> Draft:
    draft = Draft()
    for term in terms:
        number = term.tag
        if term.is_literal:
            value = term.text
        elif term.form is Form.ABSENT:
            draft.given.setdefault(number, None)
            continue
        else:
            value = _value(term, memory)
        if number not in _ENVELOPE or number in draft.given:
            pairs = draft.header if term.field.in_header else draft.body
            pairs.append((number, value))
            if term.entries:
                _add_entries(term, memory, pairs)
        draft.given.setdefault(number, value)
    return draft


def _add_entries(group: Term, memory: Memory, pairs: list[tuple[int, str]]) -> None:
    for entry in group.entries:
        for term in entry:
            if term.form is not Form.ABSENT:
                pairs.append((term.tag, _value(term, memory)))
                _add_entries(term, memory, pairs)


def check_sendable(terms: Terms) -> None:
    """Raises what sending the terms would, captures aside."""
    if tag.MSG_TYPE not in [term.tag for term in terms]:
        raise XchgError(_NO_TYPE)
    _check_values(terms)


def _check_values(terms: Terms) -> None:
    for term in terms:
        if not term.is_literal:
            _check_value(term)
        for entry in term.entries:
            _check_values(entry)


def _check_value(term: Term) -> None:
    if term.operator != "=":
        raise XchgError(f"{term.operator} compares, so it cannot be sent. Write {term.field.name}=VALUE.")
    if term.form is Form.OPEN_GROUP:
        raise XchgError(f"... stands for any entries, so it cannot be sent. List all of {term.field.name}.")


def _value(term: Term, memory: Memory) -> str:
    _check_value(term)
    return memory.value(term)
