"""`xchg ctl`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from xchg import control, verbs
from xchg.config import ServerSettings
from xchg.printing.state import book_lines, status_lines
from xchg.printing.text import printable

# A verb's own options, and negative prices, are its words and not this command's.
CONTEXT_SETTINGS = {"ignore_unknown_options": True}


def command(
    words: Annotated[list[str], typer.Argument(metavar="VERB")],
    journal: Annotated[
        Path, typer.Option(help="The journal that is being served.")
    ] = ServerSettings().journal,  # noqa: B008
    as_json: Annotated[bool, typer.Option("--json", help="Print the reply as JSON.")] = False,
) -> None:
    request = verbs.parse(words)
    reply = control.send(journal, request)
    query = request.get("query", {})
    if as_json:
        print(json.dumps(reply))
    elif "status" in query or "book" in query:
        print(*(status_lines(reply) if "status" in query else book_lines(reply)), sep="\n")
    else:
        for row in reply if isinstance(reply, list) else [reply]:
            if line := _line(row):
                print(printable(line))


def _line(reply: object) -> str:
    if isinstance(reply, dict):
        return ", ".join(f"{key} {value}" for key, value in reply.items() if value is not None)
    return "" if reply is None else str(reply)


# A paragraph that starts with a backspace is not wrapped.
command.__doc__ = "Command the exchange that is serving a journal.\n\n\b\nVerbs:\n" + "\n".join(
    f"  {verb.usage}\n      {verb.summary}" for verb in verbs.VERBS.values()
)
