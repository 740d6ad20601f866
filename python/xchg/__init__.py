"""A FIX exchange whose whole state is a function of its journal.

The names in `__all__` are the public API (docs/python.md). Each is imported at its first use, so that the command line
and the pytest plugin start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xchg.api.book import Book, Level
    from xchg.api.client import Client
    from xchg.api.conversation import ExpectationError
    from xchg.api.exchange import Exchange
    from xchg.api.journal import Entry, Journal, load_journal
    from xchg.api.remote import Remote
    from xchg.api.served import ServedExchange
    from xchg.errors import XchgError
    from xchg.golden import compare_with_golden
    from xchg.message import Fields, Message
    from xchg.scenario import Scenario

__all__ = [
    "Book",
    "Client",
    "Entry",
    "Exchange",
    "ExpectationError",
    "Fields",
    "Journal",
    "Level",
    "Message",
    "Remote",
    "Scenario",
    "ServedExchange",
    "XchgError",
    "compare_with_golden",
    "load_journal",
]

_HOMES = {
    "api.book": ("Book", "Level"),
    "api.client": ("Client",),
    "api.conversation": ("ExpectationError",),
    "api.exchange": ("Exchange",),
    "api.journal": ("Entry", "Journal", "load_journal"),
    "api.remote": ("Remote",),
    "api.served": ("ServedExchange",),
    "errors": ("XchgError",),
    "golden": ("compare_with_golden",),
    "message": ("Fields", "Message"),
    "scenario": ("Scenario",),
}

if not TYPE_CHECKING:  # A type checker that saw this would accept any name.

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"xchg.{module}"), name)
        raise AttributeError(f"module 'xchg' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
