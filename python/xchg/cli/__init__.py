"""The `xchg` command.

Each command is a module here with a function `command`. Only the one that is asked for is imported, so that
neither help nor a server's start pays for the others.
"""

import importlib
import io
import keyword
import os
import sys
from collections.abc import Callable
from typing import NoReturn

import typer

from xchg.errors import XchgError

COMMANDS = {
    "demo": "Show a busy market in a browser, with no set-up.",
    "init": "Write a commented xchg.toml, with client settings and dictionaries to match.",
    "serve": "Run the exchange, resuming its journal if there is one.",
    "ctl": "Command the exchange that is serving a journal.",
    "replay": "Rebuild the exchange and compare its outputs with the recorded ones.",
    "log": "Print a journal's messages.",
    "view": "Show a journal in a browser, at any event.",
    "book": "Show a book as it stood.",
    "order": "Tell one order's life.",
    "decode": "Print the messages of any log, capture or paste.",
    "import": "Turn logs and captures into a journal.",
    "check": "Find what cannot be right in a log or a journal.",
    "diff": "Compare two journals, or the real venue with xchg.",
    "redact": "Replace the names in a journal, so that it can be shared.",
    "fork": "Make a journal that ends at an event, to be served.",
    "shrink": "Find a minimal journal that still shows a fault.",
    "export": "Write a journal as a scenario.",
    "playback": "Act as the recorded venue towards a live client, or the reverse.",
    "dictionary": "Write a venue's QuickFIX XML dictionaries.",
    "test": "Run scenarios and journals.",
    "index": "Take the snapshots that make restarts and seeks quick.",
}

BAD_INPUT = 2
INTERRUPTED = 130


def main() -> NoReturn:
    """Runs the command line and exits. Bad input ends in a sentence, never a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Messages hold text in any language, and FIXML declares UTF-8, whatever the locale is.
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    try:
        try:
            application(sys.argv[1:2])(prog_name="xchg")
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        _end_quietly()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except XchgError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename or 'xchg'}: {error.strerror or error}.")
    sys.exit(0)


def application(loaded: list[str]) -> typer.Typer:
    """The commands named in `loaded`; if it names none, all of them in name only, for the help."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    names = [name for name in loaded if name in COMMANDS]
    for name in names:
        module = importlib.import_module(f"{__name__}.{name}{'_' * keyword.iskeyword(name)}")
        settings = getattr(module, "CONTEXT_SETTINGS", None)
        app.command(name, context_settings=settings)(_quiet_on_closed_pipe(module.command))
    if not names:
        for name, summary in COMMANDS.items():
            app.command(name, short_help=summary)(lambda: None)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from xchg._core import __version__

        print(f"xchg {__version__}")
        raise typer.Exit


def _root(
    version: bool = typer.Option(False, "--version", callback=_print_version, help="Print the version."),
) -> None:
    """A FIX exchange whose whole state is a function of its journal."""


def _quiet_on_closed_pipe(command: Callable[..., None]) -> Callable[..., None]:
    """Left alone, typer would exit with 1, which here means that something differs."""
    from functools import wraps

    @wraps(command)
    def guarded(*arguments: object, **options: object) -> None:
        try:
            command(*arguments, **options)
        except BrokenPipeError:
            _end_quietly()

    return guarded


def _end_quietly() -> NoReturn:
    # Python flushes standard output once more as it exits, and would complain.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(0)


def _fail(sentence: str) -> NoReturn:
    print(sentence, file=sys.stderr)
    sys.exit(BAD_INPUT)
