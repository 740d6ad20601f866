"""`xchg init`."""

import shlex
import sys
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from xchg import config
from xchg.config.client import client_settings
from xchg.dictionaries.export import dictionary_files, write_files
from xchg.errors import XchgError

_DICTIONARIES = "dictionaries"


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it is not there.")] = Path(),
    venue: Annotated[str, typer.Option(help="The venue to behave as.")] = "standard",
    force: Annotated[bool, typer.Option("--force", help="Replace files that are there already.")] = False,
) -> None:
    """Write a commented xchg.toml, with QuickFIX client settings and dictionaries to match."""
    venue = config.resolve({"venue": venue}).settings["venue"]
    template = _template(venue)
    dictionaries = dictionary_files(venue)
    texts = {
        "xchg.toml": template,
        "client.cfg": client_settings(config.loads(template), dictionaries, _DICTIONARIES),
    }
    for name in [*texts, *(f"{_DICTIONARIES}/{name}" for name in dictionaries)]:
        if (folder / name).exists() and not force:
            raise XchgError(
                f"{folder / name}: exists already. Choose another folder, or replace it with --force."
            )
    written = write_files(texts, folder) + write_files(dictionaries, folder / _DICTIONARIES)
    print(*written, sep="\n")
    print(f"Start it with: xchg serve {shlex.quote(str(written[0]))}", file=sys.stderr)


def _template(venue: str) -> str:
    """The versions of a venue, such as xstream and xstream-2.0, share one."""
    family = venue.partition("-")[0]
    template = (files("xchg") / "templates" / f"{family}.toml").read_text(encoding="utf-8")
    return template.replace(f'venue = "{family}"', f'venue = "{venue}"')
