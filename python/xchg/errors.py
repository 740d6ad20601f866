"""The error that xchg raises for bad input."""

from collections.abc import Iterable


class XchgError(Exception):
    """Bad input or usage. Its text is a sentence that names the place and the cause."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of an error about an unknown word: the nearest known one, or else a list of them all."""
    from difflib import get_close_matches

    spellings = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), spellings, n=1):
        return f' Did you mean "{spellings[close[0]]}"?'
    return f" Expected one of: {', '.join(spellings.values())}." if 0 < len(spellings) <= 40 else ""
