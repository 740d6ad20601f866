"""The steps that belong to no client: the operator's commands, and checks on the book."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path

from xchg import verbs
from xchg.api.network import Network, NoOperatorError
from xchg.errors import XchgError, did_you_mean
from xchg.notation.terms import CAPTURE, Memory

Action = Callable[[Network], object]
_Levels = list[tuple[Decimal, Decimal]]

_LEVEL = re.compile(r"([0-9]+(?:\.[0-9]+)?)@(-?[0-9]+(?:\.[0-9]+)?),?")
_BOOK_FORM = "Write: book SYMBOL bids 60@10.50 100@10.40 asks none"


def action(words: list[str], folder: Path) -> Action:
    """A file that the words name is looked for from `folder`."""
    match words:
        case ["restart"]:
            return lambda network: network.restart()
        case ["restart", *_]:
            raise XchgError("Nothing follows restart.")
        case ["book", *rest]:
            return _book(rest)
        case ["fails", *rest]:
            return _refusal(rest, folder)
    if not any(CAPTURE.search(word) for word in words):
        verbs.parse(verbs.located(words, folder))
    return lambda network: _succeed(network, words, folder)


def _substituted(words: list[str], memory: Memory) -> list[str]:
    return [CAPTURE.sub(lambda capture: memory.captured(capture[1]), word) for word in words]


def _refusal_of(network: Network, words: list[str], folder: Path) -> str | None:
    words = _substituted(words, network.memory)
    try:
        network.ctl(*verbs.located(words, folder))
    except NoOperatorError:
        raise
    except XchgError as error:
        return str(error)
    return None


def _succeed(network: Network, words: list[str], folder: Path) -> None:
    if refusal := _refusal_of(network, words, folder):
        raise network.conversation.failure(f"The command was refused: {refusal}")


def _refusal(words: list[str], folder: Path) -> Action:
    words = words[1:] if words[:1] == ["ctl"] else words
    has_text = len(words) > 1 and words[1].lower() in verbs.names() and words[0] not in verbs.names()
    text, command = (words[0], words[1:]) if has_text else ("", words)
    # A misspelt verb is refused too, and would pass for the wrong reason.
    if not command or command[0].lower() not in verbs.names():
        close = did_you_mean(command[0], verbs.names()) if command else ""
        raise XchgError(f'A command must follow. Write: fails ["TEXT"] COMMAND\n{close.strip()}')

    def check(network: Network) -> None:
        refusal = _refusal_of(network, command, folder)
        if refusal is None:
            raise network.conversation.failure("The command succeeded.")
        if text.casefold() not in refusal.casefold():
            raise network.conversation.failure(f'The refusal does not say "{text}": {refusal}')

    return check


def _book(words: list[str]) -> Action:
    sides: dict[str, _Levels] = {}
    levels = None
    for word in words[1:]:
        if word.lower() in ("bids", "asks"):
            levels = sides.setdefault(word.lower(), [])
        elif levels is not None and (level := _LEVEL.fullmatch(word)):
            levels.append((Decimal(level[1]), Decimal(level[2])))
        elif levels != [] or word.lower() != "none":
            raise XchgError(f'"{word}" does not belong here. {_BOOK_FORM}')
    if not sides:
        raise XchgError(f"Give a side to check. {_BOOK_FORM}")

    def check(network: Network) -> None:
        try:
            book = network.book(words[0])
        except NoOperatorError:
            raise
        except XchgError as error:
            raise network.conversation.failure(str(error)) from None
        for side, expected in sides.items():
            actual = [(level.quantity, level.price) for level in (book.bids if side == "bids" else book.asks)]
            if actual != expected:
                detail = f"  expected  {_written(expected)}\n  actual    {_written(actual)}"
                raise network.conversation.failure(f"The {side} of {words[0]} are not as expected.", detail)

    return check


def _written(levels: Iterable[tuple[Decimal, Decimal]]) -> str:
    return " ".join(f"{quantity}@{price}" for quantity, price in levels) or "none"
