"""Reading XML that nobody vouches for: nothing outside it is fetched, and it cannot grow much as it is read."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from xchg.errors import XchgError

DEPTH_MAX = 100
ENTITY_CHARACTERS_MAX = 256
ELEMENTS_MAX = 500_000
"""In one record, or in a whole document that has none."""
_GROWTH_MAX = 10

# The text has been decoded already, so the declaration has nothing to add, and editors leave blank lines above it.
_DECLARATION = re.compile(r"\A\ufeff?(\s*)(?:<\?xml\s[^>]*\?>)?")


class XmlError(XchgError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


@dataclass(slots=True)
class Element:
    name: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def __getitem__(self, attribute: str) -> str:
        """An attribute that must be there and hold something."""
        if not (value := self.attributes.get(attribute, "").strip()):
            self.fail(f'<{self.name}> needs the attribute "{attribute}"')
        return value

    def fail(self, cause: str) -> NoReturn:
        raise XmlError(self.line, cause)


def read_elements(texts: Iterable[str], record: str | None = None) -> Iterator[Element]:
    """Each element called `record` as soon as it ends, and last the root without them."""
    builder = _Builder(record)
    try:
        for index, text in enumerate(texts):
            builder.feed(text if index else _DECLARATION.sub(r"\1", text))
            yield from builder.take()
        builder.feed("", is_last=True)
    except XmlError:
        yield from builder.take()
        raise
    yield from builder.take()


class _Builder:
    def __init__(self, record: str | None) -> None:
        self._record = record
        self._open: list[tuple[Element, list[str]]] = []
        self._finished: list[Element] = []
        self._elements = 0
        self._allowance = 0
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._declare_entity
        parser.SkippedEntityHandler = self._skip_entity

    def feed(self, text: str, *, is_last: bool = False) -> None:
        self._allowance += _GROWTH_MAX * len(text)
        try:
            self._parser.Parse(text, is_last)
        except expat.ExpatError as error:
            raise XmlError(
                error.lineno, f"this is not well-formed XML ({expat.ErrorString(error.code)})"
            ) from None

    def take(self) -> list[Element]:
        finished, self._finished = self._finished, []
        return finished

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._spend(sum(len(key) + len(value) for key, value in attributes.items()))
        self._elements += 1
        if len(self._open) == DEPTH_MAX:
            self._fail(f"elements are nested more than {DEPTH_MAX} deep")
        if self._elements > ELEMENTS_MAX:
            self._fail(f"there are more than {ELEMENTS_MAX:,} elements")
        self._open.append((Element(name.rpartition(":")[2], attributes, self._parser.CurrentLineNumber), []))

    def _end(self, _name: str) -> None:
        element, texts = self._open.pop()
        element.text = "".join(texts)
        if self._open and element.name != self._record:
            self._open[-1][0].children.append(element)
        else:
            self._finished.append(element)
            self._elements = 0
            if self._open:
                self._open[-1][1].clear()

    def _text(self, text: str) -> None:
        self._spend(len(text))
        self._open[-1][1].append(text)

    def _declare_entity(self, name: str, is_parameter: bool, value: str | None, *_: str | None) -> None:
        # FIXML is customised through parameter entities. They shape only the DTD, which is not applied.
        if is_parameter:
            return
        if value is None:
            self._fail(f"the entity {name} is outside the document, and nothing outside it is read")
        if "&" in value or "<" in value or len(value) > ENTITY_CHARACTERS_MAX:
            self._fail(f"the entity {name} must be plain text of at most {ENTITY_CHARACTERS_MAX} characters")

    def _skip_entity(self, name: str, is_parameter: bool) -> None:
        if not is_parameter:
            self._fail(f"the entity {name} is not declared in the document")

    def _spend(self, characters: int) -> None:
        self._allowance -= characters
        if self._allowance < 0:
            self._fail(f"entities and defaults make the document more than {_GROWTH_MAX} times as long")

    def _fail(self, cause: str) -> NoReturn:
        raise XmlError(self._parser.CurrentLineNumber, cause)
