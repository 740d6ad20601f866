"""The errors that xchg raises for bad input."""

import re
from collections.abc import Iterable


class XchgError(Exception):
    """Bad input or usage. Its text is a sentence that names the place and the cause."""


class SchemaError(XchgError):
    """Data that does not fit one of the core's types. The core raises it with a path and a cause in serde's words."""

    def __init__(self, path: str, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        key = self.path.rpartition(".")[2]
        return f"{key}{': ' * bool(key)}{self.plain_cause.removesuffix('.')}.".replace("?.", "?")

    @property
    def unknown(self) -> tuple[str, list[str]] | None:
        """If the cause is a key or a value that is not known: that one, and those that are."""
        found = re.match(r"unknown (?:field|variant) `(.*?)`, (.*)", self.cause, re.DOTALL)
        return found and (found[1], re.findall("`(.*?)`", found[2]))

    @property
    def plain_cause(self) -> str:
        """The cause without the names of Rust's types."""
        if unknown := self.unknown:
            return f'"{unknown[0]}" is not known.{did_you_mean(*unknown)}'
        if missing := re.match(r"missing field `(.*?)`", self.cause):
            return f'needs "{missing[1]}"'
        for pattern, words in _EXPECTED.items():
            if re.search(pattern, self.cause):
                return f"must be {words}"
        return re.sub(r"^invalid (type|value): ", "found ", self.cause).replace("`", "")


_EXPECTED = {
    r"expected u\w{1,4}$": "a whole number that is not negative, and not too large",
    r"expected i\w{1,4}$|number out of range|int too (large|big)": "a whole number that is not too large",
    r"expected a boolean": "true or false",
    r"expected a string": "text in quotes",
    r"expected a sequence": "a list",
    r"expected (a map|struct)": "a table",
}


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of an error about an unknown word: the nearest known one, or else a list of them all."""
    from difflib import get_close_matches

    spellings = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), spellings, n=1):
        return f' Did you mean "{spellings[close[0]]}"?'
    return f" Expected one of: {', '.join(spellings.values())}." if 0 < len(spellings) <= 40 else ""
