"""Which column a heading of a CSV file stands for, and whether one that stands for none is a slip."""

import re
from collections.abc import Collection, Mapping

from xchg.errors import XchgError

_WITH_UNIT = re.compile(r"(.+?)\s*[(\[]\s*(.+?)\s*[)\]]", re.DOTALL)
# The units that leave a value as it is written. Cents, thousands and local time zones do not.
_PLAIN_UNIT_OF_A_NUMBER = re.compile(r"[A-Z]{3}|[Ss]hares|[Uu]nits")
_PLAIN_ZONES = ("UTC", "GMT")


class Headings:
    """`columns` gives each column's other spellings; case, spaces and punctuation never matter."""

    def __init__(self, columns: Mapping[str, Collection[str]], numbers: Collection[str]) -> None:
        self._columns, self._numbers = columns, numbers
        self._names = {
            key(spelling): name for name, others in columns.items() for spelling in (name, *others)
        }

    def column(self, heading: str) -> str | None:
        return self._names.get(key(heading))

    def column_before_unit(self, heading: str) -> str | None:
        """The column of `Tick (USD)`."""
        return self.column(found[1]) if (found := _WITH_UNIT.fullmatch(heading)) else None

    def names(self, headings: list[str], *, keep_others: bool) -> list[str]:
        """Each heading's column, which is empty for one that is passed over."""
        plain = {name for heading in headings if (name := self.column(heading))}
        known = [self.column(heading) or self._despite_unit(heading, plain) for heading in headings]
        names: list[str] = []
        for heading, name in zip(headings, known, strict=True):
            if name is None:
                name = "_".join(re.findall(r"[^\W_]+", heading.lower()))
                if meant := self._misspelt(name, known):
                    raise XchgError(
                        f'unknown column "{heading}". Did you mean "{meant}"? If not, give it a less similar name.'
                    )
                name = name if keep_others else ""
            if name and name in names:
                raise XchgError(f'two columns give "{name}". Keep one.')
            names.append(name)
        return names

    def _despite_unit(self, heading: str, plain: Collection[str]) -> str | None:
        found = _WITH_UNIT.fullmatch(heading)
        if not found or (name := self.column(found[1])) is None or name in plain:
            return None
        unit = found[2]
        if _PLAIN_UNIT_OF_A_NUMBER.fullmatch(unit) if name in self._numbers else unit.upper() in _PLAIN_ZONES:
            return name
        raise XchgError(
            f'column "{heading}" would be read with no regard to "{unit}". If that is right, call it "{name}".'
        )

    def _misspelt(self, name: str, present: Collection[str | None]) -> str | None:
        from difflib import get_close_matches

        if close := get_close_matches(name, self._columns, n=1, cutoff=0.85):
            return close[0]
        absent = ((spelling, column) for spelling, column in self._names.items() if column not in present)
        return next((column for spelling, column in absent if _is_one_slip(key(name), spelling)), None)


def key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.lower())


def _is_one_slip(typed: str, meant: str) -> bool:
    """Two letters swapped, or one added, lost or changed. A short word changes into another: side, size; mid, bid."""
    if len(typed) != len(meant):
        short, long = sorted((typed, meant), key=len)
        return len(short) > 2 and any(long[:at] + long[at + 1 :] == short for at in range(len(long)))
    wrong = [at for at in range(len(meant)) if typed[at] != meant[at]]
    is_swap = len(wrong) == 2 and wrong[1] - wrong[0] == 1 and sorted(typed) == sorted(meant)
    return (is_swap and len(meant) > 2) or (len(wrong) == 1 and len(meant) > 4)
