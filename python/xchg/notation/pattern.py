"""Comparing terms with a message that came."""

import operator
import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from xchg import clock
from xchg.errors import XchgError
from xchg.message import Fields
from xchg.notation.terms import Form, Memory, Term, Terms
from xchg.vocabulary import Field, Kind

_NUMBER = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_HOLDS = operator.attrgetter("holds")
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Row(NamedTuple):
    """One line of a comparison. `term` is None for a field that nothing asked for."""

    field: Field
    term: Term | None
    actual: str | None
    holds: bool
    entry: tuple[int, ...] = ()


class Comparison:
    """Terms against fields. What it captures stays in its own `memory` until the caller keeps it."""

    def __init__(self, terms: Terms, fields: Fields, memory: Memory, *, exact: bool = False) -> None:
        self.memory = Memory(dict(memory.captures), memory.now_ns, memory.run_id)
        self.rows: list[Row] = []
        self._exact = exact
        self._compare(terms, fields, ())
        self.holds = all(map(_HOLDS, self.rows))

    def _compare(self, terms: Terms, fields: Fields, entry: tuple[int, ...]) -> None:
        outside_groups = fields
        for term in terms:
            if term.entries:
                outside_groups = outside_groups.without_group(term.tag)
        named: dict[int, int] = {}
        for term in terms:
            number = term.tag
            # `Price=9|Price=11` is about two values, where `Price>9|Price<11` is about one.
            if number not in named or term.operator == "=":
                named[number] = named.get(number, 0) + 1
            actual = outside_groups.get(number, occurrence=named[number] - 1)
            if term.form is Form.OPEN_GROUP:
                self._compare_some_entries(term, fields.group(number), entry)
                continue
            self.rows.append(Row(term.field, term, actual, self._holds(term, actual), entry))
            if term.entries:
                for place, pair in enumerate(zip(term.entries, fields.group(number), strict=False), 1):
                    self._compare(*pair, (*entry, place))
        if self._exact:
            self.rows += _unasked(outside_groups, named, entry)

    def _compare_some_entries(self, term: Term, entries: list[Fields], entry: tuple[int, ...]) -> None:
        memory = _assign(term.entries, entries, self.memory, exact=self._exact)
        self.rows.append(Row(term.field, term, str(len(entries)) if entries else None, bool(memory), entry))
        self.memory = memory or self.memory

    def _holds(self, term: Term, actual: str | None) -> bool:
        if term.form is Form.ABSENT:
            return actual is None
        if actual is None:
            return term.form is Form.GROUP and not term.entries
        if term.form is Form.CAPTURE and term.operator == "=":
            self.memory.captures.setdefault(term.text, actual)
        expected = self.memory.value(term)
        if term.operator == "=":
            return actual == expected or _same(term, expected, actual)
        if term.operator == "!=":
            return not _same(term, expected, actual)
        return _ordered(term, expected, actual)


def has_literally(terms: Terms, fields: Fields) -> bool:
    """The short way for most lines: True only where a `Comparison` would hold and capture nothing."""
    for term in terms:
        if not term.is_literal or fields.get(term.tag) != term.text:
            return False
    return len({term.tag for term in terms}) == len(terms)


def _assign(
    wanted: tuple[Terms, ...], entries: list[Fields], memory: Memory, *, exact: bool
) -> Memory | None:
    """Gives each wanted entry a different one that matches it, by augmenting paths."""
    fits = [
        [at for at, entry in enumerate(entries) if Comparison(terms, entry, memory, exact=exact).holds]
        for terms in wanted
    ]
    taken_by: dict[int, int] = {}

    def place(index: int, tried: set[int]) -> bool:
        for at in sorted(fits[index], key=taken_by.__contains__):
            if at not in tried:
                tried.add(at)
                if at not in taken_by or place(taken_by[at], tried):
                    taken_by[at] = index
                    return True
        return False

    if not all(place(index, set()) for index in range(len(wanted))):
        return None
    for at, index in sorted(taken_by.items(), key=lambda pair: pair[1]):
        comparison = Comparison(wanted[index], entries[at], memory, exact=exact)
        if not comparison.holds:
            return None
        memory = comparison.memory
    return memory


def _unasked(fields: Fields, named: dict[int, int], entry: tuple[int, ...]) -> Iterator[Row]:
    seen = Counter[int]()
    for number, value in fields:
        seen[number] += 1
        field = fields.vocabulary.field(number)
        if seen[number] > named.get(number, 0) and not field.in_header and not field.in_trailer:
            yield Row(field, None, value, False, entry)


def _same(term: Term, expected: str, actual: str) -> bool:
    if term.form is Form.WILDCARD:
        return _fits_wildcard(expected.casefold(), actual.casefold())
    if term.form is not Form.QUOTED:
        if term.field.kind is Kind.NUMBER and _NUMBER.fullmatch(expected) and _NUMBER.fullmatch(actual):
            return Decimal(expected) == Decimal(actual)
        if term.field.kind is Kind.TIMESTAMP and (time := clock.sortable_timestamp(expected)):
            return time == clock.sortable_timestamp(actual)
    return expected == actual


def _fits_wildcard(pattern: str, text: str) -> bool:
    first, *middle, last = pattern.split("*")
    position = len(first)
    for part in middle:
        found = text.find(part, position)
        if found < 0:
            return False
        position = found + len(part)
    return text.startswith(first) and text[position:].endswith(last)


def _ordered(term: Term, expected: str, actual: str) -> bool:
    in_order = _ORDERINGS[term.operator]
    if _NUMBER.fullmatch(expected):
        return bool(_NUMBER.fullmatch(actual) and in_order(Decimal(actual), Decimal(expected)))
    if bound := clock.sortable_timestamp(expected):
        time = clock.sortable_timestamp(actual)
        return bool(time and in_order(time, bound))
    raise XchgError(f'{term.operator} compares numbers and timestamps, and "{expected}" is neither.')
